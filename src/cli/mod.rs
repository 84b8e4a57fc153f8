//! The `acdlp-smt` program.

mod arguments;
mod choices;

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, without_foreign_flags};
use crate::run::{Report, run_in};
use crate::script::{Extras, Session, reply};
use crate::solver::Answer;
use crate::{input, repl};

/// The exit statuses of the SAT competitions.
const SATISFIABLE: u8 = 10;
const UNSATISFIABLE: u8 = 20;

/// The whole program. It is public only so that the binary can call it.
#[doc(hidden)]
pub fn main() -> ExitCode {
    let arguments = Arguments::parse_from(without_foreign_flags(std::env::args_os()));
    match answer(&arguments) {
        Ok(Report { cnf_answer: Some(Answer::Sat), .. }) => SATISFIABLE.into(),
        Ok(Report { cnf_answer: Some(Answer::Unsat), .. }) => UNSATISFIABLE.into(),
        Ok(report) => u8::from(report.errors > 0).into(),
        // The reader has all that it wanted.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(io::stderr(), "acdlp-smt: {error}");
            ExitCode::FAILURE
        }
    }
}

fn answer(arguments: &Arguments) -> io::Result<Report> {
    if let Some(shell) = arguments.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "acdlp-smt", &mut script);
        return io::stdout().write_all(&script).and(Ok(Report::default()));
    }
    let (start, options) = (Instant::now(), arguments.options());
    let file = arguments.file.as_deref().filter(|&path| path != Path::new("-"));
    let mut input: Box<dyn Read> = match file {
        Some(path) => Box::new(input::open_file(path)?),
        None => Box::new(io::stdin()),
    };
    for path in [&arguments.conflict_graph, &arguments.dump_cnf].into_iter().flatten() {
        check_writable(path, file)?;
    }
    let interactive = arguments.file.is_none() && io::stdin().is_terminal() && io::stdout().is_terminal();
    let (conflict_graph, dump_cnf) = (arguments.conflict_graph.clone(), arguments.dump_cnf.clone());
    let extras = Extras { conflict_graph, dump_cnf, decimals: interactive };
    // Freeing millions of terms and clauses would only delay the exit.
    let mut session = ManuallyDrop::new(Session::new(options.clone(), extras));
    let report = if interactive {
        repl::run(&mut session)?;
        Report { statistics: session.statistics(), ..Report::default() }
    } else {
        run_in(&mut session, &mut input, &mut io::stdout().lock(), &options)?
    };
    if arguments.stats {
        writeln!(io::stderr(), "{}", reply::statistics(&report.statistics, Some(start.elapsed())))?;
    }
    Ok(report)
}

/// Finds a bad output path before the search rather than after it.
fn check_writable(path: &Path, input: Option<&Path>) -> io::Result<()> {
    let is_input = |real| input.is_some_and(|input| fs::canonicalize(input).is_ok_and(|input| input == real));
    let opened = match fs::canonicalize(path).is_ok_and(is_input) {
        true => Err(io::Error::other("it is the input")),
        false => File::options().append(true).create(true).open(path).map(drop),
    };
    opened.map_err(|error| io::Error::other(format!("cannot write {}: {error}", path.display())))
}
