//! A solver that searches without the interpreter's lock, and stops on Ctrl-C.
//!
//! Changes to the assertions wait for the next check. So the last model can still be had after a `pop`, as in z3py.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;
use std::{mem, panic, thread};

use acdlp_smt::embedding::Check;
use acdlp_smt::smtlib::{Op, TermId};
use acdlp_smt::{Answer, Monitor, Options, UnknownReason};
use hashbrown::HashSet;
use pyo3::prelude::*;

use crate::error;
use crate::model::{Model, facts};
use crate::store::{Images, Names, cone, is_open, shared};
use crate::term::Term;
use crate::values::is_element;

/// How long Ctrl-C can go unnoticed.
const SIGNAL_POLL: Duration = Duration::from_millis(20);
/// The stack of a main thread on Linux, which is what the solver has in its own program.
const STACK_BYTES: usize = 8 << 20;

/// Does `work` on another thread, while this one runs Python's signal handlers. If one raises, `monitor` stops the work.
pub fn interruptibly<T: Send>(py: Python<'_>, monitor: &Monitor, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| {
        thread::scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                let _running = running;
                work()
            })?;
            let mut signalled = Ok(());
            while ended.recv_timeout(SIGNAL_POLL) == Err(RecvTimeoutError::Timeout) {
                signalled = signalled.and_then(|()| Python::attach(|py| py.check_signals()));
                // A check that starts clears the request, so it is repeated.
                if signalled.is_err() {
                    monitor.interrupt();
                }
            }
            let result = worker.join().unwrap_or_else(|fault| panic::resume_unwind(fault));
            signalled.and(Ok(result))
        })
    })
}

/// `sat`, `unsat`, or why the answer is unknown, in Z3's words where it has them.
pub fn answer_name(answer: Answer) -> &'static str {
    match answer {
        Answer::Sat => "sat",
        Answer::Unsat => "unsat",
        Answer::Unknown(UnknownReason::Timeout) => "timeout",
        Answer::Unknown(UnknownReason::Memout) => "max. memory exceeded",
        Answer::Unknown(UnknownReason::Interrupted) => "canceled",
        Answer::Unknown(UnknownReason::Instances) => "(incomplete quantifiers)",
        Answer::Unknown(_) => "incomplete",
    }
}

enum Change {
    Assert(Term),
    Push,
    Pop,
}

struct State {
    solver: acdlp_smt::Solver,
    names: Names,
    /// The solver's copy of each shared term that it has been given.
    images: Images,
    waiting: Vec<Change>,
    /// The assertions that the solver has, and where each of its scopes starts among them.
    assertions: Vec<TermId>,
    scopes: Vec<usize>,
    /// Those of the last check.
    assumptions: Vec<Term>,
}

impl State {
    fn copy(&mut self, formula: Term) -> PyResult<TermId> {
        let copy = self.names.copy(&shared().terms, self.solver.terms_mut(), &mut self.images, formula.0)?;
        if self.solver.terms().is_extended() && is_open(self.solver.terms(), copy) {
            return Err(error("a formula holds a variable outside its quantifier"));
        }
        Ok(copy)
    }

    /// The assertions that the solver has, and the assumptions of the last check.
    fn formulas(&self) -> Vec<TermId> {
        let assumed = self.assumptions.iter().map(|formula| self.images[&formula.0]);
        self.assertions.iter().copied().chain(assumed).collect()
    }

    /// Formulas that keep elements from earlier models apart. To the solver those are constants like any other.
    fn element_distinctions(&mut self) -> Vec<TermId> {
        if !self.names.has_elements(self.solver.terms()) {
            return Vec::new();
        }
        let (formulas, terms) = (self.formulas(), self.solver.terms_mut());
        let mut elements = cone(terms, &formulas);
        elements.retain(|&term| is_element(terms, term));
        elements.sort_by_key(|&element| terms.sort(element));
        let groups: Vec<&[TermId]> = elements.chunk_by(|&a, &b| terms.sort(a) == terms.sort(b)).collect();
        groups.into_iter().filter(|group| group.len() > 1).map(|group| terms.app(Op::Distinct, group)).collect()
    }

    fn catch_up(&mut self) -> PyResult<()> {
        let mut waiting = mem::take(&mut self.waiting).into_iter();
        while let Some(change) = waiting.next() {
            match change {
                Change::Assert(formula) => {
                    // A formula that is refused stays, so that no later check answers without it.
                    let copy = self.copy(formula);
                    let copy = copy.inspect_err(|_| self.waiting.extend([change].into_iter().chain(&mut waiting)))?;
                    self.solver.assert(copy);
                    self.assertions.push(copy);
                }
                Change::Push => {
                    self.solver.push();
                    self.scopes.push(self.assertions.len());
                }
                Change::Pop => {
                    self.solver.pop();
                    self.assertions.truncate(self.scopes.pop().expect("Python counts the scopes"));
                }
            }
        }
        Ok(())
    }
}

#[pyclass(frozen, module = "acdlp._native")]
pub struct Solver {
    state: Mutex<State>,
    monitor: Monitor,
}

impl Solver {
    fn state(&self) -> PyResult<MutexGuard<'_, State>> {
        self.state.try_lock().map_err(|cause| match cause {
            TryLockError::WouldBlock => error("the solver is in use by another thread"),
            TryLockError::Poisoned(_) => error("the solver met an internal fault, and cannot be used again"),
        })
    }
}

#[pymethods]
impl Solver {
    #[new]
    fn new(seed: u64, threads: usize, memory_mebibytes: Option<u64>) -> Solver {
        let mut options = Options::default();
        (options.seed, options.threads, options.memory_limit) = (seed, threads.max(1), memory_mebibytes);
        let solver = acdlp_smt::Solver::new(options);
        let monitor = solver.monitor();
        let state = State {
            solver,
            names: Names::default(),
            images: Images::new(),
            waiting: Vec::new(),
            assertions: Vec::new(),
            scopes: Vec::new(),
            assumptions: Vec::new(),
        };
        Solver { state: Mutex::new(state), monitor }
    }

    fn add(&self, formula: Term) -> PyResult<()> {
        self.state().map(|mut state| state.waiting.push(Change::Assert(formula)))
    }

    fn push(&self) -> PyResult<()> {
        self.state().map(|mut state| state.waiting.push(Change::Push))
    }

    fn pop(&self) -> PyResult<()> {
        let waiting = &mut self.state()?.waiting;
        while matches!(waiting.last(), Some(Change::Assert(_))) {
            waiting.pop();
        }
        // A scope that no check has seen never reaches the solver.
        if waiting.pop_if(|change| matches!(change, Change::Push)).is_none() {
            waiting.push(Change::Pop);
        }
        Ok(())
    }

    fn check(&self, py: Python<'_>, assumptions: Vec<Term>, milliseconds: Option<u64>) -> PyResult<&'static str> {
        let state = &mut *self.state()?;
        state.catch_up()?;
        let mut copies = assumptions.iter().map(|&formula| state.copy(formula)).collect::<PyResult<Vec<_>>>()?;
        state.assumptions = assumptions;
        copies.extend(state.element_distinctions());
        state.solver.set_timeout(milliseconds.map(Duration::from_millis));
        let (check, solver) = (Check::start(&state.solver), &mut state.solver);
        match py.detach(|| check.try_briefly(solver, &copies)) {
            Some(answer) => Ok(answer_name(answer)),
            None => interruptibly(py, &self.monitor, || check.finish(solver, &copies)).map(answer_name),
        }
    }

    fn interrupt(&self) {
        self.monitor.interrupt();
    }

    /// The model of the last check, which must have been `sat`.
    fn model(&self) -> PyResult<Model> {
        let state = &mut *self.state()?;
        let formulas = state.formulas();
        let facts = facts(&mut state.solver, &formulas).ok_or_else(|| error("model is not available"))?;
        Model::new(state.solver.terms(), facts)
    }

    fn core(&self) -> PyResult<Vec<Term>> {
        let state = self.state()?;
        let mut core: HashSet<TermId> = state.solver.unsat_assumptions().unwrap_or_default().iter().copied().collect();
        Ok(state.assumptions.iter().copied().filter(|formula| core.remove(&state.images[&formula.0])).collect())
    }

    fn statistics(&self) -> PyResult<Vec<(&'static str, u64)>> {
        let work = self.state()?.solver.statistics();
        Ok(vec![
            ("conflicts", work.conflicts),
            ("decisions", work.decisions),
            ("propagations", work.propagations),
            ("restarts", work.restarts),
        ])
    }
}
