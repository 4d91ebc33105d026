//! The command line.

pub fn run_command_line() -> std::process::ExitCode {
    unimplemented!()
}
