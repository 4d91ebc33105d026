" Tests editors/vim, in Vim and in Neovim. editors/check runs it in an empty folder.

set encoding=utf-8 hidden
scriptencoding utf-8
let s:editors = expand('<sfile>:p:h:h')
let &runtimepath = s:editors . '/vim,' . &runtimepath
filetype plugin indent on
syntax on

" The group of a word on the first line that holds `context`.
function s:Group(context, word) abort
  call cursor(search('\V' . a:context, 'w'), 1)
  let column = match(getline('.'), '\<' . a:word . '\>') + 1
  return synIDattr(synID(line('.'), column, 0), 'name')
endfunction

function s:TestEveryKeywordIsHighlighted() abort
  call assert_equal('pnc', &filetype)
  let missing = split($PNC_KEYWORDS)
  call assert_notequal([], missing)
  while search('\<\l\+\>', 'W')
    let group = synIDattr(synID(line('.'), col('.'), 0), 'name')
    if group !~# '^\%(pnc\%(Comment\|String\|Quoted\|Label\|Test\)\)\=$'
      let word = expand('<cword>')
      call filter(missing, {_, keyword -> keyword !=# word})
    endif
  endwhile
  call assert_equal([], missing, 'missing from syntax/pnc.vim or from sample.pnc')
endfunction

function s:TestGroupsDependOnContext() abort
  call assert_equal('', s:Group('place fire', 'fire'))
  call assert_equal('pncStep', s:Group('fire feed', 'fire'))
  call assert_equal('pncQuoted', s:Group('place idle', 'use'))
  call assert_equal('pncLabel', s:Group('forbid crowd', 'crowd'))
  call assert_equal('', s:Group('forbid feed', 'feed'))
  call assert_equal('', s:Group('place state', 'state'))
  call assert_equal('', s:Group('component Press', 'input'))
  call assert_equal('pncLabel', s:Group('allow gently', 'gently'))
  call assert_equal('pncComment', s:Group('with a guard', 'guard'))
endfunction

function s:TestIndentAgreesWithTheFormatter() abort
  let formatted = getline(1, '$')
  silent %substitute/^ \{4,}//
  silent normal! gg=G
  call assert_equal(formatted, getline(1, '$'))
endfunction

function s:TestMakeFillsTheQuickfixList() abort
  call writefile(['place größe = 1;', 'ctrl transition go: größe -> idel;', 'goal nothing;'], 'my cell.pnc')
  edit my\ cell.pnc
  silent make
  let errors = filter(getqflist(), {_, entry -> entry.valid && entry.type ==# 'e'})
  let places = map(copy(errors), {_, entry -> [bufname(entry.bufnr), entry.lnum, entry.col]})
  call assert_equal([['my cell.pnc', 2, 30], ['my cell.pnc', 3, 6]], places)
  call assert_match('^\[E\d\+\]: .*idel', errors[0].text)
  call assert_equal('idel', matchstr(getline('.'), '\%' . col('.') . 'c\w*'))
endfunction

let s:failed = 0
let s:tests = ['EveryKeywordIsHighlighted', 'GroupsDependOnContext', 'IndentAgreesWithTheFormatter',
      \ 'MakeFillsTheQuickfixList']
let s:report = []
for s:test in s:tests
  let v:errors = []
  try
    execute 'edit!' fnameescape(s:editors . '/tests/sample.pnc')
    call cursor(1, 1)
    call s:Test{s:test}()
  catch
    call add(v:errors, v:throwpoint . ': ' . v:exception)
  endtry
  let s:failed += !empty(v:errors)
  let s:report += [(empty(v:errors) ? 'ok ' : 'FAILED ') . s:test] + v:errors
endfor
let s:report += [printf('%d passed, %d failed', len(s:tests) - s:failed, s:failed)]
call writefile(s:report, 'report')
execute s:failed ? 'cquit!' : 'qall!'
