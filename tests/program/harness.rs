//! Starts the program under caps on memory and time.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_acdlp-smt");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// 2 GiB of address space and a minute of CPU time: a runaway fails its test, and a slow machine does not.
const CAPS: &str = "ulimit -v 2097152; ulimit -t 60";

/// Asks for factors of the prime 2^127 - 1, which no search refutes in a lifetime.
pub const ENDLESS: &str = "(declare-const p (_ BitVec 100)) (declare-const q (_ BitVec 100)) \
    (define-const endless Bool (= (bvmul ((_ zero_extend 100) p) ((_ zero_extend 100) q)) \
    (_ bv170141183460469231731687303715884105727 200)))";

pub struct Ended {
    pub status: i32,
    pub output: String,
    pub diagnostics: String,
}

/// The program with all three streams piped.
pub fn capped(args: &[&str]) -> Command {
    capped_program(Path::new(PROGRAM), args)
}

/// The same, started through a link.
pub fn capped_program(program: &Path, args: &[&str]) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("{CAPS}; exec \"$0\" \"$@\"")]).arg(program).args(args).current_dir(ROOT);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[track_caller]
pub fn run(args: &[&str], input: impl AsRef<[u8]>) -> Ended {
    finish(capped(args), input)
}

#[track_caller]
pub fn finish(mut command: Command, input: impl AsRef<[u8]>) -> Ended {
    let mut child = command.spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let ended = thread::scope(|scope| {
        // The program may rightly stop reading early.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let [output, diagnostics] = [ended.stdout, ended.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(ended.status.code().is_some() && !diagnostics.contains("panicked"), "{}: {diagnostics}", ended.status);
    Ended { status: ended.status.code().unwrap(), output, diagnostics }
}

/// The replies to a script that must run without complaint, joined by spaces.
#[track_caller]
pub fn replies(script: impl AsRef<[u8]>) -> String {
    let ended = run(&[], script);
    assert_eq!((ended.status, ended.diagnostics.as_str()), (0, ""), "{}", ended.output);
    ended.output.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Checks that the only reply is one error, which contains `cause`.
#[track_caller]
pub fn assert_refused(script: impl AsRef<[u8]>, cause: &str) {
    let Ended { status, output, .. } = run(&[], script);
    assert!(output.starts_with("(error \"line ") && output.contains(cause), "expected '{cause}' in: {output}");
    assert_eq!((status, output.lines().count()), (1, 1), "{output}");
}
