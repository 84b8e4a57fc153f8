//! The assertion stack, and one check from assertions to a checked model.
#![allow(unused)]

use std::io;
use std::time::Duration;

use acdlp_smtlib::{FunId, TermId, Terms, Value};

use crate::deduced::Deduced;
use crate::limits::{Monitor, UnknownReason};
use crate::options::Options;
use crate::statistics::Statistics;

/// The reply to a check.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Answer {
    /// There is a model, and it has been checked against the assertions.
    Sat,
    /// There is no model.
    Unsat,
    /// The check gave up.
    Unknown(UnknownReason),
}

/// An incremental solver for QF_AUFBV.
pub struct Solver {
    terms: Terms,
    monitor: Monitor,
}

impl Solver {
    /// A solver with no assertions.
    pub fn new(options: Options) -> Solver {
        Solver { terms: Terms::new(), monitor: Monitor::default() }
    }
    /// The terms.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }
    /// The terms, to build more.
    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.terms
    }
    /// A handle that watches and stops checks from another thread.
    pub fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }
    /// Changes [`Options::timeout`].
    pub fn set_timeout(&mut self, timeout: Option<Duration>) {}
    /// Adds a formula to the innermost scope. Panics unless it is Boolean.
    pub fn assert(&mut self, formula: TermId) {}
    /// Opens a scope.
    pub fn push(&mut self) {}
    /// Drops the innermost scope and its assertions. It is false, and does nothing, if no scope is open.
    pub fn pop(&mut self) -> bool {
        false
    }
    /// Drops every scope and assertion. Terms stay valid.
    pub fn reset_assertions(&mut self) {}
    /// Decides the assertions together with `assumptions`, which may be any formulas.
    pub fn check(&mut self, assumptions: &[TermId]) -> Answer {
        Answer::Unknown(UnknownReason::Incomplete)
    }
    /// The value of any term in the model of the last check, if that was `Sat` and the assertions are unchanged.
    pub fn value(&mut self, term: TermId) -> Option<Value> {
        None
    }
    /// A function's arguments and results in that model. Everywhere else it is [`Value::default_of`] its range.
    pub fn function_table(&mut self, function: FunId) -> Option<Vec<(Vec<Value>, Value)>> {
        None
    }
    /// Assumptions of the last check that suffice for its `Unsat`, if the assertions are unchanged.
    pub fn unsat_assumptions(&self) -> Option<&[TermId]> {
        None
    }
    /// What deduction alone knows of `subjects`, given the assertions and `assumptions`.
    pub fn deduce(&mut self, assumptions: &[TermId], subjects: &[TermId]) -> Result<Deduced, UnknownReason> {
        Err(UnknownReason::Incomplete)
    }
    /// The work done so far.
    pub fn statistics(&self) -> Statistics {
        Statistics::default()
    }
    /// The first [`Options::recorded_conflicts`] conflicts as Graphviz DOT.
    pub fn conflict_graph(&self) -> String {
        String::new()
    }
    /// Writes the simplified assertions and `assumptions` in bit-level form, as DIMACS CNF.
    pub fn write_cnf(&mut self, assumptions: &[TermId], out: &mut dyn io::Write) -> io::Result<()> {
        Ok(())
    }
}
