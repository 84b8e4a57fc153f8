//! Asks whether any of some conditions can hold, and remembers those that cannot.

use std::time::Instant;

use acdlp_smtlib::TermId;
use hashbrown::HashSet;

use super::model::{Model, Values};
use super::solver::{Answer, Meanwhile, Solver};
use crate::formula::Formula;
use crate::source::Diagnostic;
use crate::symex::Shortcut;

pub enum Finding {
    /// Under these values, one of the conditions holds. That has been checked.
    Witness(Values),
    Nothing,
    Unknown(Diagnostic),
}

pub struct Oracle {
    solver: Solver,
    /// A deeper unrolling repeats many of these, term for term.
    refuted: HashSet<TermId>,
}

impl Oracle {
    pub fn new(solver: Solver) -> Self {
        Self { solver, refuted: [TermId::FALSE].into() }
    }

    /// Refutes the failures of `shortcut`, if its condition cannot hold.
    pub fn try_shortcut(
        &mut self,
        formula: &Formula,
        shortcut: &Shortcut,
        deadline: Option<Instant>,
    ) -> Result<(), Diagnostic> {
        if matches!(self.find(formula, [shortcut.condition], deadline)?, Finding::Nothing) {
            self.refuted.extend(&shortcut.failures);
        }
        Ok(())
    }

    /// Every call must be given the same formula, which may have grown.
    pub fn find(
        &mut self,
        formula: &Formula,
        conditions: impl IntoIterator<Item = TermId>,
        deadline: Option<Instant>,
    ) -> Result<Finding, Diagnostic> {
        self.find_while(formula, conditions, deadline, None)
    }

    /// The same, with other work done while the solver is busy.
    pub fn find_while(
        &mut self,
        formula: &Formula,
        conditions: impl IntoIterator<Item = TermId>,
        deadline: Option<Instant>,
        meanwhile: Meanwhile,
    ) -> Result<Finding, Diagnostic> {
        let open: Vec<TermId> = conditions.into_iter().filter(|condition| !self.refuted.contains(condition)).collect();
        if open.is_empty() {
            return Ok(Finding::Nothing);
        }
        if open.contains(&TermId::TRUE) {
            return Ok(Finding::Witness(Values::new()));
        }
        match self.solver.solve(formula, &open, deadline, meanwhile)? {
            Answer::Sat(values) => {
                let mut model = Model::new(&formula.terms, &values);
                if !open.iter().any(|&condition| model.holds(condition)) {
                    return Err(self.solver.error("gave a model that does not satisfy the script"));
                }
                Ok(Finding::Witness(values))
            }
            Answer::Unsat => {
                self.refuted.extend(open);
                Ok(Finding::Nothing)
            }
            Answer::Unknown => Ok(Finding::Unknown(self.solver.error("answered `unknown`"))),
            Answer::OutOfTime => Ok(Finding::Unknown(Diagnostic::out_of_time())),
        }
    }
}
