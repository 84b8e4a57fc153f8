//! A check in two parts, for a caller that moves a long check to another thread but would lose time by moving a short one.

use acdlp_smtlib::TermId;

use crate::limits::{Limits, UnknownReason};
use crate::solver::{Answer, Solver};

/// The first part ends after this many looks at the limits: some milliseconds, and the same work on every run.
const BRIEF_POLLS: u64 = 100;

/// The limits that both parts share.
pub struct Check(Limits);

impl Check {
    /// Starts the clock.
    pub fn start(solver: &Solver) -> Check {
        Check(solver.start_limits())
    }

    /// The answer, if it comes at once. Floats and quantifiers take turns of their own, so those are left to the second part.
    pub fn try_briefly(&self, solver: &mut Solver, assumptions: &[TermId]) -> Option<Answer> {
        if solver.terms().is_extended() {
            return None;
        }
        let answer = solver.check_within(assumptions, &self.0.for_turn(BRIEF_POLLS));
        (answer != Answer::Unknown(UnknownReason::Timeout)).then_some(answer)
    }

    /// Goes on to the answer.
    pub fn finish(self, solver: &mut Solver, assumptions: &[TermId]) -> Answer {
        solver.check_within(assumptions, &self.0)
    }
}
