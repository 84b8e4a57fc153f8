//! The `acdlp-smt` binary.

fn main() -> std::process::ExitCode {
    acdlp_smt::main()
}
