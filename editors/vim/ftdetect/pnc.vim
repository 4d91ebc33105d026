autocmd BufNewFile,BufRead *.pnc setfiletype pnc
