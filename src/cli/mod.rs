//! The `acdlp-smt` program.

mod arguments;
mod choices;
mod foreign;
mod links;

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::ExitCode;
use std::ptr;
use std::time::Instant;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches};

use self::arguments::Arguments;
use self::foreign::Parted;
use crate::certify::Certifier;
use crate::input::{self, Kind};
use crate::limits::{Limits, Monitor};
use crate::options::Options;
use crate::run::{Report, answer_input};
use crate::script::{Extras, FileAccess, Session, reply};
use crate::solver::Answer;
use crate::testing::Trial;
use crate::{dialect, repl};

/// The exit statuses of the SAT competitions.
const SATISFIABLE: u8 = 10;
const UNSATISFIABLE: u8 = 20;

/// The whole program. It is public only so that the binary can call it.
#[doc(hidden)]
pub fn main() -> ExitCode {
    let parted = foreign::part(std::env::args_os()).unwrap_or_else(|cause| refuse_command_line(cause));
    let arguments = parse_own_flags(&parted);
    let work = || answer(&arguments, parted);
    match if arguments.shrink_schedules { Trial::new(true, None).run(work) } else { work() } {
        Ok(status) => status,
        // The reader has all that it wanted.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(io::stderr(), "acdlp-smt: {error}");
            ExitCode::FAILURE
        }
    }
}

fn parse_own_flags(parted: &Parted) -> Arguments {
    let mut command = Arguments::command();
    if !ptr::eq(parted.dialect, &dialect::OWN) {
        command = command.after_help(foreign::help(parted.dialect));
    }
    Arguments::from_arg_matches(&command.get_matches_from(&parted.own_words)).unwrap_or_else(|error| error.exit())
}

/// Ends the program with status 2, as clap does.
fn refuse_command_line(cause: impl Display) -> ! {
    Arguments::command().error(ErrorKind::InvalidValue, cause).exit()
}

fn answer(arguments: &Arguments, parted: Parted) -> io::Result<ExitCode> {
    if let Some(shell) = arguments.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "acdlp-smt", &mut script);
        return io::stdout().write_all(&script).and(Ok(ExitCode::SUCCESS));
    }
    if let Some(folder) = &arguments.make_links {
        return writeln!(io::stdout(), "{}", links::make(folder)?).and(Ok(ExitCode::SUCCESS));
    }
    let start = Instant::now();
    let file = arguments.file.as_deref().filter(|&path| path != Path::new("-"));
    let bytes: Box<dyn Read> = match (file.map(input::open_file), &arguments.second_path) {
        (Some(Err(error)), Some(_)) => refuse_command_line(error),
        (Some(opened), _) => Box::new(opened?),
        (None, _) => Box::new(io::stdin()),
    };
    let proving = arguments.proving();
    let proof = proving.as_ref().and_then(|proving| proving.path.clone());
    for path in [&arguments.conflict_graph, &arguments.dump_cnf, &proof].into_iter().flatten() {
        check_writable(path, file)?;
    }
    let interactive = arguments.file.is_none() && io::stdin().is_terminal() && io::stdout().is_terminal();
    let mut settings = parted.settings;
    let options = settings.limit(&arguments.options());
    // The limits of the command line are now in `options`, where no script can loosen them.
    (settings.timeout, settings.memory_limit) = (None, None);
    let extras = Extras {
        conflict_graph: arguments.conflict_graph.clone(),
        dump_cnf: arguments.dump_cnf.clone(),
        decimals: interactive,
        dialect: parted.dialect,
        first_settings: settings,
        files: FileAccess::AnyBut(file.map(Path::to_owned)),
        unpack_mib: arguments.unpack_mib(),
        shows_cnf_model: parted.shows_cnf_model,
    };
    // Freeing millions of terms and clauses would only delay the exit.
    let mut session = ManuallyDrop::new(Session::new(options.clone(), extras));
    if interactive && proof.is_some() {
        refuse_command_line("--proof needs a script to check the certificate against; in the REPL, use --certify");
    }
    session.certifier = proving.map(Certifier::new);
    let report = if interactive {
        repl::run(&mut session)?;
        Report { statistics: session.statistics(), ..Report::default() }
    } else {
        answer_bytes(&mut session, bytes, &options, arguments.second_path.as_deref())?
    };
    if arguments.stats && !session.is_acknowledging_for_another_solver() {
        writeln!(io::stderr(), "{}", reply::statistics(&report.statistics, Some(start.elapsed())))?;
    }
    Ok(match report.cnf_answer {
        Some(Answer::Sat) => SATISFIABLE.into(),
        Some(Answer::Unsat) => UNSATISFIABLE.into(),
        _ => u8::from(report.errors > 0 || session.has_failed_to_write).into(),
    })
}

fn answer_bytes(
    session: &mut Session,
    bytes: impl Read,
    options: &Options,
    second_path: Option<&Path>,
) -> io::Result<Report> {
    let limits = Limits::start(options, &Monitor::default());
    let input = input::open(bytes, session.extras.unpack_mib, &limits)?;
    if let Some(path) = second_path.filter(|_| input.kind != Kind::Dimacs).map(Path::display) {
        refuse_command_line(format!("unexpected argument '{path}': only a CNF takes a second path; use --proof"));
    }
    answer_input(session, input, &mut io::stdout().lock(), options, &limits)
}

/// Finds a bad output path before the search rather than after it, and leaves no empty file behind.
fn check_writable(path: &Path, input: Option<&Path>) -> io::Result<()> {
    let is_new = path.symlink_metadata().is_err();
    let opened = FileAccess::AnyBut(input.map(Path::to_owned)).append_to(path).map(drop::<File>);
    let checked = opened.and_then(|()| if is_new { fs::remove_file(path) } else { Ok(()) });
    checked.map_err(|error| io::Error::other(format!("cannot write {}: {error}", path.display())))
}
