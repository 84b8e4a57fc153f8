//! The two ends of `acdlp-cluster`: the run of a script, and a worker's solver for the cubes of one check.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use acdlp_smt::embedding::{self, Address, Delegate, Literal, Verdict};
use acdlp_smt::{Answer, Monitor, Options, UnknownReason};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::error;
use crate::solver::interruptibly;

/// The reasons for `unknown` that travel by name. Any other arrives as `Unsupported`.
const REASONS: [(&str, UnknownReason); 7] = [
    ("timeout", UnknownReason::Timeout),
    ("memout", UnknownReason::Memout),
    ("interrupted", UnknownReason::Interrupted),
    ("incomplete", UnknownReason::Incomplete),
    ("sort size", UnknownReason::SortSize),
    ("instances", UnknownReason::Instances),
    ("division by zero", UnknownReason::DivisionByZero),
];

fn answer_name(answer: Answer) -> &'static str {
    match answer {
        Answer::Sat => "sat",
        Answer::Unsat => "unsat",
        Answer::Unknown(reason) => {
            REASONS.iter().find(|known| known.1 == reason).map_or("unsupported", |known| known.0)
        }
    }
}

fn reason_named(name: &str) -> UnknownReason {
    REASONS.iter().find(|known| known.0 == name).map_or(UnknownReason::Unsupported, |known| known.1)
}

fn duration(seconds: f64) -> PyResult<Duration> {
    Duration::try_from_secs_f64(seconds).map_err(error)
}

fn options(seed: u64, memory_mebibytes: Option<u64>) -> Options {
    let mut options = Options::default();
    (options.seed, options.memory_limit) = (seed, memory_mebibytes);
    options
}

#[pyclass(frozen, module = "acdlp._native")]
pub struct CubeSolver {
    solver: Mutex<embedding::CubeSolver>,
    monitor: Monitor,
}

impl CubeSolver {
    fn solver(&self) -> PyResult<MutexGuard<'_, embedding::CubeSolver>> {
        self.solver.try_lock().map_err(|_| error("the solver is in use, or has met an internal fault"))
    }
}

#[pymethods]
impl CubeSolver {
    #[new]
    fn new(py: Python<'_>, script: &[u8], address: (usize, u64), seed: u64, mebibytes: Option<u64>) -> PyResult<Self> {
        let address = Address { earlier_checks: address.0, fingerprint: address.1 };
        let read = || embedding::CubeSolver::new(script, address, options(seed, mebibytes));
        let solver = interruptibly(py, &Monitor::default(), read)?.map_err(error)?;
        Ok(CubeSolver { monitor: solver.monitor(), solver: Mutex::new(solver) })
    }

    /// `sat`, `unsat`, or the reason for `unknown`.
    fn solve(&self, py: Python<'_>, cube: Vec<Literal>, seconds: f64) -> PyResult<&'static str> {
        let (solver, budget) = (&mut *self.solver()?, duration(seconds)?);
        interruptibly(py, &self.monitor, || solver.solve(&cube, budget))?.map(answer_name).map_err(error)
    }

    fn values(&self, py: Python<'_>) -> PyResult<String> {
        let solver = &mut *self.solver()?;
        interruptibly(py, &self.monitor, || solver.values())?.ok_or_else(|| error("there is no model"))
    }

    fn core(&self) -> PyResult<(Vec<usize>, Vec<usize>)> {
        self.solver()?.core().ok_or_else(|| error("there is no core"))
    }

    fn decisions(&self, py: Python<'_>, count: usize) -> PyResult<Vec<String>> {
        let solver = &mut *self.solver()?;
        interruptibly(py, &self.monitor, || solver.decisions(count))
    }

    fn interrupt(&self) {
        self.monitor.interrupt();
    }
}

/// A Python function that decides hard checks. It returns an answer's name, the values of a model, and a core.
struct Callback {
    decide: Py<PyAny>,
    patience: Duration,
}

impl Delegate for Callback {
    fn patience(&self) -> Duration {
        self.patience
    }

    fn decide(&mut self, script: &[u8], address: Address, time_left: Option<Duration>) -> io::Result<Verdict> {
        let (address, seconds) =
            ((address.earlier_checks, address.fingerprint), time_left.map(|left| left.as_secs_f64()));
        let (answer, values, core): (String, String, Vec<usize>) =
            Python::attach(|py| self.decide.call1(py, (PyBytes::new(py, script), address, seconds))?.extract(py))?;
        Ok(match answer.as_str() {
            "sat" => Verdict::Sat(values),
            "unsat" => Verdict::Unsat(core),
            reason => Verdict::Unknown(reason_named(reason)),
        })
    }
}

/// The standard output. Python's signal handlers run before each reply, so Ctrl-C ends a script of easy checks too.
struct Replies;

impl Write for Replies {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Python::attach(|py| py.check_signals())?;
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Prints what `acdlp-smt` would for the file, or else for the standard input, and returns its exit status.
#[pyfunction]
pub fn run_script(
    py: Python<'_>,
    path: Option<PathBuf>,
    seed: u64,
    timeout: Option<f64>,
    mebibytes: Option<u64>,
    patience: f64,
    decide: Py<PyAny>,
) -> PyResult<u8> {
    let mut options = options(seed, mebibytes);
    options.timeout = timeout.map(duration).transpose()?;
    let mut callback = Callback { decide, patience: duration(patience)? };
    let report = py.detach(|| embedding::run_delegating(path.as_deref(), &mut Replies, &options, &mut callback))?;
    Ok(match report.cnf_answer {
        Some(Answer::Sat) => 10,
        Some(Answer::Unsat) => 20,
        _ => u8::from(report.errors > 0),
    })
}
