//! The command line.

mod translation;

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use c2smt::{Diagnostic, Report, Solving, Verdict};
use clap::{CommandFactory, Parser, ValueHint};
use clap_complete::Shell;
use translation::TranslationFlags;

const UNDECIDED: u8 = 5;
const REFUSED: u8 = 6;
const UNSAFE: u8 = 10;

/// Deepening on a program that never ends would itself never end.
const DEEPENING_TIMEOUT: Duration = Duration::from_secs(60);

const EXAMPLES: &str = "\
Examples:
  c2smt prog.c | acdlp-smt                    prints `unsat` if no assertion can fail
  c2smt --verify prog.c                       finds the bound itself, and shows a trace
  c2smt --verify --unwind 20 --bounds-check --pointer-check a.c b.c
  c2smt --verify --harness inputs.c prog.c    then: cc prog.c inputs.c && ./a.out

Exit status:
  0 safe, or the script was written    10 unsafe    5 undecided    6 refused, or an error    2 bad usage";

/// Unrolls a C program into an SMT-LIB script that is unsatisfiable if no assertion can fail
#[derive(Parser)]
#[command(version, args_override_self = true, after_help = EXAMPLES)]
struct Arguments {
    /// Print a completion script for a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    completions: Option<Shell>,

    #[command(flatten)]
    translation: TranslationFlags,

    /// Run a solver and print a verdict, with a trace if a property fails
    #[arg(long, help_heading = "Verifying")]
    verify: bool,
    /// A solver that reads SMT-LIB from its standard input [default: acdlp-smt]
    #[arg(long, value_name = "CMD", requires = "verify", help_heading = "Verifying")]
    solver: Option<String>,
    /// Give up after this long [default: 60 without --unwind]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "verify", help_heading = "Verifying")]
    timeout: Option<Duration>,
    /// Print the verdict as JSON
    #[arg(long, requires = "verify", help_heading = "Verifying")]
    json: bool,
    /// Write C stubs that feed a counterexample's inputs to the compiled program
    #[arg(long, value_name = "FILE", requires = "verify", help_heading = "Verifying", value_hint = ValueHint::FilePath)]
    harness: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds")
}

/// Writes to the standard error, which may be closed too.
fn complain(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "c2smt: {message}");
}

fn warn(warnings: &[Diagnostic]) {
    warnings.iter().for_each(|warning| complain(format_args!("warning: {warning}")));
}

/// Prints the result. A reader that has gone away is no error.
fn finish(output: &[u8], status: u8) -> ExitCode {
    match io::stdout().write_all(output).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            complain(format_args!("error: cannot write the output: {error}"));
            REFUSED.into()
        }
        _ => status.into(),
    }
}

fn verify(arguments: &Arguments) -> Result<Report, Diagnostic> {
    let mut solving = Solving::default();
    solving.command.clone_from(&arguments.solver);
    solving.timeout =
        arguments.timeout.or(arguments.translation.options().unwind.is_none().then_some(DEEPENING_TIMEOUT));
    let is_watched = io::stderr().is_terminal();
    let show = |line: &str| _ = is_watched.then(|| write!(io::stderr(), "\r\x1b[K{line}"));
    let report = c2smt::verify(&arguments.translation.options(), &solving, |unwind| {
        show(&format!("checking --unwind {unwind} ..."))
    });
    show("");
    report
}

fn write_harness(arguments: &Arguments, report: &Report) -> Result<(), String> {
    let (Some(path), Verdict::Unsafe(found)) = (&arguments.harness, &report.verdict) else { return Ok(()) };
    let target = path.canonicalize().ok();
    if target.is_some() && arguments.translation.options().files.iter().any(|file| file.canonicalize().ok() == target) {
        return Err(format!("the harness would overwrite the program's file {}", path.display()));
    }
    if !found.unreplayed.is_empty() {
        complain(format_args!("warning: the harness cannot set {}", found.unreplayed.join(", ")));
    }
    std::fs::write(path, &found.harness).map_err(|error| format!("cannot write {}: {error}", path.display()))
}

fn print_report(arguments: &Arguments, report: &Report) -> ExitCode {
    warn(&report.warnings);
    let mut status = match report.verdict {
        Verdict::Safe => 0,
        Verdict::Unsafe(_) => UNSAFE,
        _ => UNDECIDED,
    };
    if let Err(message) = write_harness(arguments, report) {
        complain(format_args!("error: {message}"));
        status = REFUSED;
    }
    let text = if arguments.json {
        serde_json::to_string_pretty(report).expect("a report is plain data")
    } else {
        report.to_string()
    };
    finish((text + "\n").as_bytes(), status)
}

fn main() -> ExitCode {
    let arguments = Arguments::parse_from(translation::command_line());
    if let Some(shell) = arguments.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "c2smt", &mut script);
        return finish(&script, 0);
    }
    let done = if arguments.verify {
        verify(&arguments).map(|report| print_report(&arguments, &report))
    } else {
        c2smt::translate(&arguments.translation.options()).map(|translation| {
            warn(&translation.warnings);
            finish(translation.text.as_bytes(), 0)
        })
    };
    done.unwrap_or_else(|error| {
        complain(format_args!("error: {error}"));
        let json = format!("{:#}\n", serde_json::json!({ "verdict": "refused", "reason": error }));
        finish(if arguments.json { json.as_bytes() } else { b"" }, REFUSED)
    })
}
