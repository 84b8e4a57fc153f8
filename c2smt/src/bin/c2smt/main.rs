//! The command line.

mod checks;
mod reporting;
mod translation;

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use c2smt::Diagnostic;
use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use reporting::ReportingFlags;
use translation::TranslationFlags;

const UNDECIDED: u8 = 5;
const REFUSED: u8 = 6;
const UNSAFE: u8 = 10;

const EXAMPLES: &str = "\
Examples:
  c2smt --verify --all-checks prog.c          finds the bound itself, and shows a trace
  c2smt --verify --unwind 20 --bounds-check --pointer-check a.c b.c
  c2smt --verify --harness inputs.c prog.c    then: cc prog.c inputs.c && ./a.out
  c2smt prog.c | acdlp-smt                    `unsat`: no property can fail. `sat`: one can, or the
                                              bound is too small; --verify tells which

Without a check's flag, only the program's assertions are checked.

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

    #[command(flatten)]
    reporting: ReportingFlags,
}

/// What to print, and the exit status.
struct Output {
    text: String,
    status: u8,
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

fn main() -> ExitCode {
    let arguments = Arguments::parse_from(translation::command_line());
    if let Some(shell) = arguments.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "c2smt", &mut script);
        return finish(&script, 0);
    }
    let Output { text, status } = arguments.reporting.run(arguments.translation.options());
    finish(text.as_bytes(), status)
}
