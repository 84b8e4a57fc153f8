//! The engine of bits as an incremental SAT solver, over literals as DIMACS numbers them.

use std::ops::ControlFlow;

use hashbrown::{HashMap, HashSet};

use crate::engine::{Engine, Status};
use crate::limits::{Limits, Monitor, UnknownReason};
use crate::options::{Domain, Options};
use crate::solver::Answer;
use crate::trail::{Lit, Var};

/// The search between two calls of the observer, about a millisecond.
const SLICE_TICKS: u64 = 40_000;

/// Clauses, and what the last search found. A literal is any `i32` but 0 and the least.
pub struct SatSolver {
    engine: Engine,
    /// The engine's variable for each number that has been used, and the way back.
    variables: HashMap<i32, Var>,
    numbers: HashMap<Var, i32>,
    /// The clauses as given, each ended by 0, to check models against.
    clauses: Vec<i32>,
    /// After `Unsat`: the assumptions that suffice for it.
    failed: HashSet<i32>,
}

impl Default for SatSolver {
    fn default() -> SatSolver {
        SatSolver {
            engine: Engine::new(&Options { domain: Domain::Bits, ..Options::default() }),
            variables: HashMap::new(),
            numbers: HashMap::new(),
            clauses: Vec::new(),
            failed: HashSet::new(),
        }
    }
}

impl SatSolver {
    /// Adds a clause for good.
    pub fn add_clause(&mut self, clause: &[i32]) {
        let lits = self.lits(clause);
        self.engine.add_clause(&lits);
        self.clauses.extend(clause.iter().chain(&[0]));
    }

    /// Has searches show their observer the learnt clauses of up to `max_length` literals.
    pub fn report_learnt_up_to(&mut self, max_length: usize) {
        self.engine.tap_learnts(max_length);
    }

    /// Searches in slices. After each, `observe` gets the new learnt clauses, each ended by 0, and may stop the search.
    pub fn solve(&mut self, assumptions: &[i32], mut observe: impl FnMut(&mut [i32]) -> ControlFlow<()>) -> Answer {
        self.failed.clear();
        let assumed = self.lits(assumptions);
        self.engine.assume(assumed);
        let limits = Limits::none(&Monitor::default());
        loop {
            let status = self.engine.search(SLICE_TICKS, &limits);
            let wish = observe(&mut self.take_learnt());
            match status {
                Ok(Status::Paused) if wish.is_continue() => {}
                Ok(Status::Paused) => return Answer::Unknown(UnknownReason::Interrupted),
                Ok(Status::Sat) if self.model_satisfies(assumptions) => return Answer::Sat,
                Ok(Status::Sat) => return Answer::Unknown(UnknownReason::Incomplete),
                Ok(Status::Unsat(core)) => {
                    self.failed = core.into_iter().map(|lit| self.number(lit)).collect();
                    return Answer::Unsat;
                }
                Err(reason) => return Answer::Unknown(reason),
            }
        }
    }

    /// The value of a literal in the last model. A variable that was never used is false.
    pub fn is_true(&self, literal: i32) -> bool {
        let value = self.variables.get(&literal.abs()).is_some_and(|var| self.engine.model_value(var.lit(true)));
        value == (literal > 0)
    }

    /// Whether the last search answered `Unsat`, with this among the assumptions that suffice for it.
    pub fn has_failed(&self, assumption: i32) -> bool {
        self.failed.contains(&assumption)
    }

    fn lits(&mut self, literals: &[i32]) -> Vec<Lit> {
        let lit = |&literal: &i32| {
            assert!(literal != 0 && literal != i32::MIN, "{literal} is not a literal");
            let var = *self.variables.entry(literal.abs()).or_insert_with(|| {
                let var = self.engine.new_var();
                self.numbers.insert(var, literal.abs());
                var
            });
            var.lit(literal > 0)
        };
        literals.iter().map(lit).collect()
    }

    /// The engine of bits makes no variable of its own, so each literal has a number.
    fn number(&self, lit: Lit) -> i32 {
        let variable = self.numbers[&lit.var()];
        if lit.is_positive() { variable } else { -variable }
    }

    fn take_learnt(&mut self) -> Vec<i32> {
        let clauses = self.engine.take_tapped();
        clauses.iter().flat_map(|clause| clause.iter().map(|&lit| self.number(lit)).chain([0])).collect()
    }

    fn model_satisfies(&self, assumptions: &[i32]) -> bool {
        let holds = |&literal: &i32| literal != 0 && self.is_true(literal);
        let mut clauses = self.clauses.split_inclusive(|&literal| literal == 0);
        assumptions.iter().all(holds) && clauses.all(|clause| clause.iter().any(holds))
    }
}
