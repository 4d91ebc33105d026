//! The language server.

/// Serves one editor on standard input and output.
pub fn serve() -> std::process::ExitCode {
    unimplemented!()
}
