if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=s1:/*,mb:*,ex:*/,:// commentstring=//\ %s
setlocal formatoptions-=t formatoptions+=croql textwidth=100
setlocal expandtab shiftwidth=4 softtabstop=4
setlocal suffixesadd=.pnc
let &l:include = '^\s*use\>'
compiler pnc

let b:undo_ftplugin = 'setlocal comments< commentstring< formatoptions< textwidth< expandtab<'
      \ . ' shiftwidth< softtabstop< suffixesadd< include< makeprg< errorformat<'
