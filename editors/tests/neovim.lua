-- Drives Neovim's own client against `pnc lsp`. editors/check runs it in an empty folder.

local editors = vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h:h")
vim.opt.runtimepath:prepend(editors .. "/vim")
vim.cmd("runtime ftdetect/pnc.vim | filetype plugin indent on | set hidden")

local report = {}

local function await(what, condition)
  assert(vim.wait(60000, condition, 10), "gave up waiting: " .. what)
  table.insert(report, "ok " .. what)
end

local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end

local function run()
  require("pnc").setup()
  vim.fn.writefile({ "place idle = 1, busy;" }, "the parts.pnc")
  vim.fn.writefile({
    'use "the parts.pnc";',
    "/* 🤖 */ ctrl transition start: idel -> busy;",
    "forbid busy;",
  }, "cell.pnc")
  vim.cmd("edit cell.pnc")
  local cell = vim.api.nvim_get_current_buf()

  await("a misspelt name gets a diagnostic", function()
    return #errors() == 1
  end)
  local found = errors()[1]
  local marked = vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col)
  assert(marked == "idel", "the diagnostic marks " .. marked)

  vim.api.nvim_buf_set_text(0, found.lnum, found.col, found.lnum, found.end_col, { "idle" })
  await("an unsaved edit clears it", function()
    return #errors() == 0
  end)

  await("a code lens shows the controller", function()
    local lens = vim.lsp.codelens.get(cell)[1]
    if lens and lens.command.title:find("1 marking authorized, 1 control place", 1, true) then
      return true
    end
    vim.cmd("doautocmd CursorHold")
  end)

  vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
  vim.lsp.buf.definition()
  await("a jump reaches the definition in another file", function()
    return vim.fn.expand("%:t") == "the parts.pnc" and vim.fn.expand("<cword>") == "idle"
  end)

  vim.lsp.buf.rename("ready")
  await("a rename changes both files", function()
    return vim.fn.getline(1) == "place ready = 1, busy;"
      and vim.fn.getbufline(cell, 2)[1] == "/* 🤖 */ ctrl transition start: ready -> busy;"
  end)
end

local passed, failure = pcall(run)
table.insert(report, passed and ("%d passed, 0 failed"):format(#report) or "FAILED " .. failure)
vim.fn.writefile(report, "report")
vim.cmd(passed and "qall!" or "cquit!")
