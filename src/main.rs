//! The `acdlp-smt` binary.

fn main() -> std::process::ExitCode {
    // A fault on any thread ends the program, so that a client never waits for a reply that cannot come.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |fault| {
        report(fault);
        std::process::abort();
    }));
    acdlp_smt::main()
}
