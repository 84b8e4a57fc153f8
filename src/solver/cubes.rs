//! What it takes to share one check between solvers: decisions as the caller's terms, and a core found elsewhere.
//!
//! The engine decides bits of simplified terms, whose variables may be unknown to the caller. So the caller's own terms
//! are carried forward to the engine, and it chooses among those that arrive at one of its variables.

use acdlp_smtlib::{Op, TermId};

use super::{Evidence, Solver};
use crate::limits::UnknownReason;

impl Solver {
    /// After a check that ran out of time: up to `count` formulas on which to split it, best first. Each is one of the
    /// `subjects`, or says that one bit of one is set. Those must be formulas or words, without quantifiers.
    pub(crate) fn decisions(&mut self, subjects: &[TermId], count: usize) -> Result<Vec<TermId>, UnknownReason> {
        self.evidence = Evidence::None;
        let limits = self.start_limits();
        let lowered = self.forward(subjects, &limits)?;
        let ground = self.forward_ground(&lowered, &limits)?;
        let images = self.pipeline.known_images(&mut self.rewriter, &ground, &limits)?;
        let chosen = self.pipeline.strategy.choose_splits(&self.rewriter.terms, &images, count);
        let terms = self.terms_mut();
        let as_formula = |(position, bit): (usize, u32)| {
            let subject = subjects[position];
            if terms.width(subject) == 0 {
                return subject;
            }
            let sides = [terms.app(Op::Extract(bit, bit), &[subject]), terms.number(1, 1)];
            terms.app(Op::Eq, &sides)
        };
        Ok(chosen.into_iter().map(as_formula).collect())
    }

    /// Takes it on trust that the assertions have no model together with `core`, as if a check had found that.
    pub(crate) fn adopt_core(&mut self, core: Vec<TermId>) {
        self.evidence = Evidence::Core(core);
    }
}
