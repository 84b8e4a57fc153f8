//! Runs a case, and checks every answer, model and core.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use acdlp_smt::smtlib::{Evaluator, Op, TermId};
use acdlp_smt::{Answer, Solver, UnknownReason, testing};

use crate::case::{Assignment, Case, Step};
use crate::coverage::Coverage;
use crate::generate::SMALL_SPACE;
use crate::peer::Peer;
use crate::search::has_model;

pub const NO_ANSWER: &str = "no answer";

/// How the checks so far came out.
#[derive(Debug, Default)]
pub struct Tally {
    pub sat: u64,
    pub unsat: u64,
    pub timeouts: u64,
    /// The `unsat` answers whose certificates the checker accepted. The others ran out of time.
    pub certified: u64,
    /// The `unsat` answers that the peer confirmed.
    pub confirmed: u64,
    /// The furthest that a check ran past its time limit. It depends on the machine, so it is only reported.
    pub overrun: Duration,
}

pub struct Judge {
    peer: Option<Peer>,
    pub tally: Tally,
    pub coverage: Coverage,
}

impl Judge {
    pub fn new(peer: Option<Peer>) -> Judge {
        Judge { peer, tally: Tally::default(), coverage: Coverage::default() }
    }

    /// The first fault of the solver on `case`. A failed assertion inside it is known by its message.
    pub fn fault(&mut self, case: &Case) -> Option<String> {
        let trial = case.trial();
        let result = catch_unwind(AssertUnwindSafe(|| trial.run(|| self.run(case))));
        self.coverage.add_case(trial.reached().into_keys());
        match result {
            Ok(result) => result.err().map(str::to_owned),
            Err(panic) => {
                let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
                Some(format!("a panic: {}", message.and_then(|text| text.lines().next()).unwrap_or_default()))
            }
        }
    }

    fn run(&mut self, case: &Case) -> Result<(), &'static str> {
        let mut solver = Solver::new(case.options.clone());
        *solver.terms_mut() = case.terms.clone();
        let (mut assertions, mut scopes) = (Vec::new(), Vec::new());
        for step in &case.steps {
            match step {
                Step::Assert(formula) => {
                    solver.assert(*formula);
                    assertions.push(*formula);
                }
                Step::Push => {
                    solver.push();
                    scopes.push(assertions.len());
                }
                Step::Pop => {
                    assert_eq!(solver.pop(), !scopes.is_empty());
                    assertions.truncate(scopes.pop().unwrap_or(assertions.len()));
                }
                Step::Check(assumptions) => self.check(case, &mut solver, &assertions, assumptions)?,
            }
        }
        Ok(())
    }

    fn check(
        &mut self,
        case: &Case,
        solver: &mut Solver,
        assertions: &[TermId],
        assumptions: &[TermId],
    ) -> Result<(), &'static str> {
        // A check that is cut short must leave nothing behind that spoils the next.
        if case.interrupts_checks {
            solver.set_timeout(Some(Duration::ZERO));
            solver.check(assumptions);
            solver.set_timeout(case.options.timeout);
        }
        let start = Instant::now();
        let answer = solver.check(assumptions);
        let overrun = start.elapsed().saturating_sub(case.options.timeout.unwrap_or(Duration::MAX));
        self.tally.overrun = self.tally.overrun.max(overrun);
        let formulas = [assertions, solver.unsat_assumptions().unwrap_or(assumptions)].concat();
        match answer {
            Answer::Sat => {
                check_model(case, solver, &formulas)?;
                self.tally.sat += 1;
            }
            Answer::Unsat if !formulas[assertions.len()..].iter().all(|a| assumptions.contains(a)) => {
                return Err("a core with a formula that was not assumed");
            }
            Answer::Unsat if has_model(case, &formulas, SMALL_SPACE) => return Err("a wrong unsat, or a wrong core"),
            Answer::Unsat => {
                self.tally.unsat += 1;
                self.tally.certified += u64::from(is_certified(case, &formulas)?);
            }
            Answer::Unknown(UnknownReason::Timeout) if !case.must_finish => {
                self.tally.timeouts += 1;
                return Ok(());
            }
            Answer::Unknown(UnknownReason::Incomplete) => return Err("a model that failed the solver's own check"),
            Answer::Unknown(_) => return Err(NO_ANSWER),
        }
        // A model is its own proof, and most of a peer's time would go into finding another.
        let peer = self.peer.as_mut().filter(|_| answer == Answer::Unsat);
        match peer.and_then(|peer| peer.is_satisfiable(case, &formulas)) {
            Some(true) => return Err("an unsat that the peer contradicts"),
            Some(false) => self.tally.confirmed += 1,
            None => {}
        }
        Ok(())
    }
}

/// Whether a certificate for `formulas` was found in time. The checker must accept it.
fn is_certified(case: &Case, formulas: &[TermId]) -> Result<bool, &'static str> {
    match testing::certify(&case.terms, formulas, case.options.timeout.unwrap_or(Duration::MAX)) {
        Ok(false) if case.must_finish => Err(NO_ANSWER),
        Ok(is_in_time) => Ok(is_in_time),
        Err(cause) if cause.contains("checker refused") => Err("a certificate that the checker refuses"),
        Err(cause) if cause.contains("justified") => Err("a step of the search that does not follow"),
        Err(_) => Err("an unsat with no certificate"),
    }
}

/// The values of the symbols must satisfy `formulas`, and give every term of the case the value that is reported.
fn check_model(case: &Case, solver: &mut Solver, formulas: &[TermId]) -> Result<(), &'static str> {
    let (terms, missing) = (&case.terms, "a sat with no model");
    let cone = terms.cone(&case.formulas());
    let mut model = Assignment::default();
    for &term in &cone {
        match terms.op(term) {
            Op::Var(constant) => _ = model.0.insert((constant, Vec::new()), solver.value(term).ok_or(missing)?),
            Op::Apply(function) => {
                let table = solver.function_table(function).ok_or(missing)?;
                model.0.extend(table.into_iter().map(|(args, result)| ((function, args), result)));
            }
            _ => {}
        }
    }
    let mut evaluator = Evaluator::default();
    if !cone.iter().all(|&term| Some(evaluator.evaluate(terms, term, &mut model)) == solver.value(term).as_ref()) {
        return Err("a value that does not follow from the model");
    }
    if model.satisfies(terms, formulas) { Ok(()) } else { Err("a wrong model") }
}
