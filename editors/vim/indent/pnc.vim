" One level inside brackets, and one for the further lines of an item.

if exists('b:did_indent')
  finish
endif
let b:did_indent = 1

setlocal autoindent indentexpr=PncIndent(v:lnum) indentkeys=0},0),0],!^F,o,O
let b:undo_indent = 'setlocal autoindent< indentexpr< indentkeys<'

if exists('*PncIndent')
  finish
endif

function s:Group(line, column) abort
  return synIDattr(synID(a:line, a:column, 0), 'name')
endfunction

function s:InText() abort
  return s:Group(line('.'), col('.')) =~# '^pnc\%(Comment\|Todo\|String\|Quoted\)$'
endfunction

" The last character of code above a line; empty at the top of the file.
function s:CodeAbove(line) abort
  call cursor(a:line, 1)
  while search('\S\ze\s*\%($\|/[/*]\)', 'bW')
    if s:Group(line('.'), col('.')) !~# '^pnc\%(Comment\|Todo\)$'
      return getline('.')[col('.') - 1]
    endif
  endwhile
  return ''
endfunction

function PncIndent(line) abort
  let text = getline(a:line)
  if s:Group(a:line, 1) ==# 'pncComment' && text !~# '^/[/*]'
    return -1
  endif
  let above = s:CodeAbove(a:line)
  call cursor(a:line, 1)
  let [opener, column] = searchpairpos('[[({]', '', '[])}]', 'bnW', 's:InText()')
  if text =~# '^\s*[])}]'
    return opener ? indent(opener) : 0
  endif
  let inside = opener ? indent(opener) + shiftwidth() : 0
  let among_items = !opener || getline(opener)[column - 1] ==# '{'
  return among_items && above =~# '[^;{}]' ? inside + shiftwidth() : inside
endfunction
