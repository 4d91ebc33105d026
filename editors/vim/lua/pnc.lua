-- Attaches `pnc lsp` to every spec: `require("pnc").setup()`. Needs Neovim 0.7 or later.

local M = {}

local function show_code_lenses(buffer)
  if vim.lsp.codelens.enable then
    vim.lsp.codelens.enable(true, { bufnr = buffer })
    return
  end
  -- Older versions ask for lenses only when told to.
  local function refresh()
    vim.api.nvim_buf_call(buffer, function()
      vim.lsp.codelens.refresh({ bufnr = buffer })
    end)
  end
  local group = vim.api.nvim_create_augroup("pnc_lenses_" .. buffer, {})
  local events = { "BufEnter", "InsertLeave", "TextChanged", "CursorHold" }
  vim.api.nvim_create_autocmd(events, { group = group, buffer = buffer, callback = refresh })
  vim.schedule(refresh)
end

--- @param options table|nil Fields of the client's configuration, such as `cmd` and `on_attach`.
function M.setup(options)
  options = options or {}
  local config = vim.tbl_extend("force", { name = "pnc", cmd = { "pnc", "lsp" } }, options)
  config.root_dir = config.root_dir or vim.fn.getcwd()
  config.on_attach = function(client, buffer)
    show_code_lenses(buffer)
    if options.on_attach then
      options.on_attach(client, buffer)
    end
  end

  local client
  vim.api.nvim_create_autocmd("FileType", {
    group = vim.api.nvim_create_augroup("pnc", {}),
    pattern = "pnc",
    callback = function(event)
      if vim.fn.executable(config.cmd[1]) == 0 then
        vim.notify("pnc: cannot find the program " .. config.cmd[1], vim.log.levels.WARN)
      elseif vim.lsp.start then
        vim.lsp.start(config)
      else
        if not (client and vim.lsp.get_client_by_id(client)) then
          client = vim.lsp.start_client(config)
        end
        vim.lsp.buf_attach_client(event.buf, client)
        vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
        vim.bo[event.buf].tagfunc = "v:lua.vim.lsp.tagfunc"
      end
    end,
  })
end

return M
