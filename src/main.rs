fn main() -> std::process::ExitCode {
    pnc::run_command_line()
}
