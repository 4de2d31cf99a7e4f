//! The `dendra` program.

fn main() -> std::process::ExitCode {
    dendra::run_command_line()
}
