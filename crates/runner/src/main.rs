//! The `monobench` command.

fn main() -> std::process::ExitCode {
    monobench::main(&monobench::Registry::builtin())
}
