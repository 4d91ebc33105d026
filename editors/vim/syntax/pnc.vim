if exists('b:current_syntax')
  finish
endif
scriptencoding utf-8

syntax keyword pncDeclaration net const place transition def component instance
syntax keyword pncTag ctrl unctrl
syntax keyword pncInclude use import
syntax keyword pncRule invariant forbid goal nextgroup=pncLabel skipwhite
syntax keyword pncConditional if then else in when unless
syntax keyword pncConstant true false initial deadlock
syntax match pncBuiltin /\<\%(all\|any\|sum\|count\|enabled\)\ze\s*(/
syntax match pncType /\%(:\s*\)\@20<=\<\%(int\|bool\|var\|condition\)\ze\s*\%([,;=)[]\|$\)/
syntax match pncLabel /\%(\k\+\|`[^`]*`\)\ze\s*\%(\[[^]]*\]\s*\)\=:/ contained

" These are names too, except where they begin an item or a clause.
let s:start = '\%(\%(^\|[{};]\|\<component\>\)\s*\)\@40<=\<'
let s:name = '\ze\s\+\%(\%(when\|unless\|then\|else\)\>\)\@!\%(\k\|[`(!]\|\.\k\)'
execute 'syntax match pncDeclaration /' . s:start
      \ . '\%(method\|var\|input\|output\|automaton\|requirement\|group\|state\|initially\)' . s:name . '/'
execute 'syntax match pncDeclaration /' . s:start
      \ . '\%(edge\|observe\|trigger\)\%(' . s:name . '\|\ze\[\k\+ in \)/'
execute 'syntax match pncRule /' . s:start . '\%(allow\|require\|assume\)' . s:name
      \ . '/ nextgroup=pncLabel skipwhite'
execute 'syntax match pncConditional /\<\%(do\|after\)' . s:name . '/'
syntax match pncConditional /\<only\ze\s\+when\>/
syntax match pncConstant /\%(=\s*\)\@20<=\<any\ze\s*[,;]/
syntax match pncUnit /\%(\<\%(after\|wait\)\s[^;]*\%(\d\|[])]\|\k\s\)\s*\)\@80<=\%(ms\|s\|min\)\ze\s*;/

syntax match pncOperator /:=\|[-+*/%=<>!→≤≥≠]\|&&\|||\|\.\./
syntax match pncNumber /\<\d[0-9_]*/
syntax match pncQuoted /`[^`]*`/ contains=@NoSpell
syntax region pncString start=/"/ skip=/\\./ end=/"\|$/

syntax keyword pncTodo TODO FIXME XXX contained
syntax match pncComment +//.*+ contains=pncTodo,@Spell
syntax region pncComment start=+/\*+ end=+\*/+ contains=pncTodo,@Spell

" The words of a step are keywords only inside a test.
syntax region pncTest matchgroup=pncDeclaration start=/\<test\>/ matchgroup=NONE end=/}/
      \ contains=pncStep,pncConditional,pncConstant,pncBuiltin,pncOperator,pncNumber,
      \pncUnit,pncQuoted,pncString,pncComment
syntax match pncStep contained
      \ /\%(^\|[{;]\)\s*\zs\%(fire\|set\|scan\|wait\|expect\%(\s\+\%(always\|possible\)\>\)\=\)\>/

syntax sync minlines=200

highlight default link pncDeclaration Keyword
highlight default link pncTag StorageClass
highlight default link pncInclude Include
highlight default link pncRule Statement
highlight default link pncStep Statement
highlight default link pncConditional Conditional
highlight default link pncConstant Constant
highlight default link pncBuiltin Function
highlight default link pncType Type
highlight default link pncLabel Identifier
highlight default link pncOperator Operator
highlight default link pncNumber Number
highlight default link pncUnit Number
highlight default link pncString String
highlight default link pncComment Comment
highlight default link pncTodo Todo

let b:current_syntax = 'pnc'
