//! Carries assertions through the simplifier to one engine that lives across checks.

use acdlp_smtlib::{TermId, Terms, Value};

use super::model::Source;
use crate::limits::{Limits, UnknownReason};
use crate::options::Options;
use crate::simplify::{Batch, Rewriter, Scope, Simplifier};
use crate::strategy::{Outcome, Strategy};

/// One scope of the assertion stack.
struct Frame {
    batch: Batch,
    /// Its simplified formulas.
    formulas: Vec<TermId>,
    refuted: bool,
}

impl Frame {
    fn new(batch: Batch) -> Frame {
        Frame { batch, formulas: Vec::new(), refuted: false }
    }
}

/// Everything that is derived from the assertions, and so can be dropped and built again.
pub(super) struct Pipeline {
    simplifier: Simplifier,
    pub(super) strategy: Strategy,
    /// The base scope, then the open ones.
    frames: Vec<Frame>,
    /// How many formulas of the base scope the engine has.
    asserted: usize,
    /// Whether the last check needed the engine.
    pub(super) engine_ran: bool,
}

impl Pipeline {
    pub(super) fn new(options: &Options) -> Pipeline {
        Pipeline {
            simplifier: Simplifier::default(),
            strategy: Strategy::new(options),
            frames: vec![Frame::new(Batch::new(Scope::BASE))],
            asserted: 0,
            engine_ran: false,
        }
    }

    pub(super) fn assert(&mut self, formula: TermId) {
        self.frames.last_mut().expect("the base scope stays").batch.add(formula);
    }

    pub(super) fn push(&mut self) {
        self.frames.push(Frame::new(self.simplifier.open_scope()));
    }

    pub(super) fn pop(&mut self) {
        let frame = self.frames.pop().expect("a scope is open");
        self.simplifier.close_scope(frame.batch);
    }

    /// Decides the assertions together with `assumptions`. A core is drawn from `assumptions`.
    pub(super) fn solve(
        &mut self,
        rewriter: &mut Rewriter,
        assumptions: &[TermId],
        limits: &Limits,
    ) -> Result<Outcome, UnknownReason> {
        self.engine_ran = false;
        if !self.simplify(rewriter, limits)? {
            return Ok(Outcome::Unsat(Vec::new()));
        }
        let images = self.simplifier.translate(rewriter, assumptions, limits)?;
        if let Some(position) = images.iter().position(|&image| image == TermId::FALSE) {
            return Ok(Outcome::Unsat(vec![assumptions[position]]));
        }
        let scoped = self.frames[1..].iter().flat_map(|frame| &frame.formulas);
        let assumed: Vec<TermId> = scoped.chain(&images).copied().filter(|&formula| formula != TermId::TRUE).collect();
        let base = &self.frames[0].formulas;
        if base.is_empty() && assumed.is_empty() {
            return Ok(Outcome::Sat);
        }
        base[self.asserted..].iter().for_each(|&formula| self.strategy.assert(formula));
        self.asserted = base.len();
        self.engine_ran = true;
        Ok(match self.strategy.solve(&rewriter.terms, &assumed, limits)? {
            Outcome::Sat => Outcome::Sat,
            Outcome::Unsat(core) => {
                let mut core: hashbrown::HashSet<TermId> = core.into_iter().collect();
                let used = assumptions.iter().zip(&images).filter(|(_, image)| core.remove(*image));
                Outcome::Unsat(used.map(|(&assumption, _)| assumption).collect())
            }
        })
    }

    /// The assertions as the engine would get them, and `others` likewise.
    pub(super) fn export(
        &mut self,
        rewriter: &mut Rewriter,
        others: &[TermId],
        limits: &Limits,
    ) -> Result<(Vec<TermId>, Vec<TermId>), UnknownReason> {
        if !self.simplify(rewriter, limits)? {
            return Ok((vec![TermId::FALSE], Vec::new()));
        }
        let others = self.simplifier.translate(rewriter, others, limits)?;
        Ok((self.frames.iter().flat_map(|frame| &frame.formulas).copied().collect(), others))
    }

    /// Simplifies the new assertions, outermost first. It is false if that refutes them.
    fn simplify(&mut self, rewriter: &mut Rewriter, limits: &Limits) -> Result<bool, UnknownReason> {
        for frame in &mut self.frames {
            if !frame.refuted && !frame.batch.is_empty() {
                let formulas = self.simplifier.simplify(rewriter, &mut frame.batch, limits)?;
                frame.refuted = formulas.contains(&TermId::FALSE);
                frame.formulas.extend(formulas.into_iter().filter(|&formula| formula != TermId::TRUE));
            }
            if frame.refuted {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Source for Pipeline {
    fn recipe(&self, variable: TermId) -> Option<TermId> {
        self.simplifier.recipe(variable)
    }

    fn symbol(&self, terms: &Terms, term: TermId, args: &[&Value]) -> Value {
        if self.engine_ran && args.is_empty() && terms.sort(term).is_scalar() {
            self.strategy.value(terms, term)
        } else {
            Value::default_of(terms, terms.sort(term))
        }
    }
}
