//! A model checker for C: it unrolls a program into an SMT-LIB script, and explains a solver's answer.
//!
//! ```
//! let options = c2smt::Options::new(["examples/absolute.c"]);
//! let script = c2smt::translate(&options)?;
//! assert!(script.text.contains("(check-sat)"));
//! # Ok::<(), c2smt::Diagnostic>(())
//! ```

#![warn(missing_docs)]

mod formula;
mod front;
mod ir;
mod library;
mod lower;
mod memory;
mod options;
mod proof;
mod report;
mod solve;
mod source;
mod symex;
mod walk;

use std::panic::resume_unwind;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

pub use options::{Checks, DataModel, MallocFailure, Options};
pub use report::{
    Allocations, Counterexample, Coverage, Invariant, InvariantKind, Loop, Phase, Progress, Property, Report,
    Resistance, Scope, Status, Step, StepKind, Verdict,
};
pub use solve::translate::Translation;
pub use solve::verify::Solving;
pub use source::Diagnostic;

use report::properties::Table;
use solve::translate;
use solve::verify::{self, News};

/// The largest bound. A loop that runs longer than this is beyond any solver.
const MAX_UNWIND: u32 = 1_000_000;

/// How long after the time limit we wait for the solver to be stopped in good order.
const GRACE: Duration = Duration::from_millis(300);

/// How often progress is told while nothing changes.
const TICK: Duration = Duration::from_millis(250);

/// Room for the deepest nesting that the parser accepts. Only the part that is used takes memory.
const STACK_BYTES: usize = 256 << 20;

/// Writes the safety formula of a program: a script that is unsatisfiable if no property can fail.
///
/// # Errors
///
/// If the program cannot be read, is not C, or may reach something that is not supported.
pub fn translate(options: &Options) -> Result<Translation, Diagnostic> {
    without_solver(options, translate::translate)
}

/// The properties that the entry function can reach, with the names that [`Options::properties`] takes.
///
/// # Errors
///
/// If the program cannot be read, or is not C.
pub fn properties(options: &Options) -> Result<Vec<Property>, Diagnostic> {
    without_solver(options, |job, options| Ok(Table::new(job, options)?.properties(None)))
}

/// The loops that the entry function can reach, with the names that [`Options::unwindset`] takes.
///
/// # Errors
///
/// If the program cannot be read, or is not C.
pub fn loops(options: &Options) -> Result<Vec<Loop>, Diagnostic> {
    without_solver(options, |job, _| Ok(report::loops(job)))
}

/// Decides whether a property of a program can fail. `progress` is told each bound before it is tried.
///
/// ```no_run
/// use c2smt::{Options, Solving, Verdict};
///
/// let mut options = Options::new(["examples/search.c"]);
/// options.checks.bounds = true;
/// match c2smt::verify(&options, &Solving::default(), |_| {})?.verdict {
///     Verdict::Safe => println!("safe"),
///     Verdict::Unsafe(found) => println!("{}", found.property),
///     _ => println!("undecided"),
/// }
/// # Ok::<(), c2smt::Diagnostic>(())
/// ```
///
/// # Errors
///
/// As [`translate`], and if the solver cannot be started or does not answer.
pub fn verify(options: &Options, solving: &Solving, mut progress: impl FnMut(u32)) -> Result<Report, Diagnostic> {
    let mut last = 0;
    verify_with_progress(options, solving, |now| {
        if std::mem::replace(&mut last, now.unwind) != now.unwind {
            progress(now.unwind);
        }
    })
}

/// The same as [`verify`], but `progress` is told each phase as it starts, and a few times a second while it lasts.
///
/// # Errors
///
/// As [`verify`].
pub fn verify_with_progress(
    options: &Options,
    solving: &Solving,
    mut progress: impl FnMut(Progress),
) -> Result<Report, Diagnostic> {
    let started = Instant::now();
    let deadline = solving.timeout.and_then(|timeout| started.checked_add(timeout));
    let (options, solving, (sender, news)) = (front::with_tasks_read(options)?, solving.clone(), channel());
    let worker = spawn(move || {
        let mut tell = |news| _ = sender.send(news);
        with_job(&options, deadline, true, |job| verify::verify(job, &options, &solving, &mut tell))
    })?;
    let (mut so_far, mut phase, mut unwind) = (Report::out_of_time(), Phase::Reading, 0);
    loop {
        match news.recv_timeout(TICK) {
            Ok(News::SoFar(report)) => so_far = *report,
            Ok(News::Phase(next, bound)) => (phase, unwind) = (next, bound),
            Err(RecvTimeoutError::Timeout) => {
                // The worker is in a phase that does not look at the clock. It stops by itself when it next does.
                // Once it has a verdict, that is worth waiting for.
                if phase != Phase::Explaining && deadline.is_some_and(|deadline| deadline.elapsed() >= GRACE) {
                    return Ok(so_far);
                }
            }
            Err(RecvTimeoutError::Disconnected) => return worker.join().unwrap_or_else(|panic| resume_unwind(panic)),
        }
        progress(Progress { phase, unwind, elapsed: started.elapsed() });
    }
}

fn without_solver<T: Send + 'static>(
    options: &Options,
    work: fn(&symex::Job, &Options) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    let options = front::with_tasks_read(options)?;
    let worker = spawn(move || with_job(&options, None, false, |job| work(job, &options)))?;
    worker.join().unwrap_or_else(|panic| resume_unwind(panic))
}

fn spawn<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<JoinHandle<T>, Diagnostic> {
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
    thread.map_err(|error| Diagnostic::new(format!("cannot reserve a stack: {error}")))
}

/// Reads and lowers the program, and does `work` on it.
fn with_job<T>(
    options: &Options,
    deadline: Option<Instant>,
    keeps_steps: bool,
    work: impl FnOnce(&symex::Job) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    if options.unwind.is_some_and(|unwind| !(1..=MAX_UNWIND).contains(&unwind)) {
        return Err(Diagnostic::new(format!("--unwind must be between 1 and {MAX_UNWIND}")));
    }
    let program = front::read(options)?;
    let code = lower::lower(&program, &options.function)?;
    work(&symex::Job {
        program: &program,
        code: &code,
        checks: options.checks,
        keeps_steps,
        continues_after_failure: false,
        is_hopeful: false,
        watched: &[],
        deadline,
    })
}
