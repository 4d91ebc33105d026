" :make checks the current spec.

if exists('current_compiler')
  finish
endif
let current_compiler = 'pnc'

CompilerSet makeprg=pnc\ check\ --message-format\ short\ $*\ %:S
" pnc counts columns in characters. %v comes closer to that than %c, which counts bytes.
CompilerSet errorformat=%f:%l:%v:\ %trror%m,%f:%l:%v:\ %tarning%m
