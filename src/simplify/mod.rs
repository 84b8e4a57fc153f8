//! Turns assertions into fewer and smaller ones over the engine's operators, keeping the way back to a model.

mod bounds;
mod conjuncts;
mod definitions;
mod implied;
mod lower;
mod rewrite;
mod substitution;
mod term_set;
mod unconstrained;

use acdlp_smtlib::{Op, TermId, Terms};
use hashbrown::HashMap;

use self::bounds::Narrowed;
use self::conjuncts::{Conjunct, Splitter};
use self::definitions::{Definitions, Form};
use self::rewrite::Interval;
pub(crate) use self::rewrite::Rewriter;
pub(crate) use self::substitution::Scope;
use self::substitution::Substitution;
pub(crate) use self::term_set::TermSet;
use self::unconstrained::Unconstrained;
use crate::limits::{Limits, UnknownReason};

/// Each round walks all that is left of a batch. Real queries settle in a handful; this bounds the contrived ones.
const MAX_ROUNDS: usize = 24;

/// Terms that the rounds may rebuild whatever the size of the batch: some tens of milliseconds.
const FREE_STEPS: u64 = 300_000;

/// Beyond that, the rounds together may take this many times the work of the first.
const EFFORT: u64 = 4;

/// A pass frees the terms that the last one left with a single use. Long chains of those are rare.
const MAX_UNCONSTRAINED_PASSES: usize = 4;

/// The assertions of one scope that the engine has yet to get. A simplification that is cut short resumes here.
pub(crate) struct Batch {
    scope: Scope,
    formulas: Vec<TermId>,
    conjuncts: Vec<Conjunct>,
}

impl Batch {
    pub(crate) fn new(scope: Scope) -> Batch {
        Batch { scope, formulas: Vec::new(), conjuncts: Vec::new() }
    }

    pub(crate) fn add(&mut self, formula: TermId) {
        self.formulas.push(formula);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.formulas.is_empty() && self.conjuncts.is_empty()
    }
}

/// What the assertions so far allow later terms to be simplified to.
#[derive(Default)]
pub(crate) struct Simplifier {
    substitution: Substitution,
    definitions: Definitions,
    narrowed: Narrowed,
    unconstrained: Unconstrained,
}

impl Simplifier {
    pub(crate) fn open_scope(&mut self) -> Batch {
        Batch::new(self.substitution.open_scope())
    }

    pub(crate) fn close_scope(&mut self, batch: Batch) {
        self.substitution.close_scope(batch.scope);
    }

    /// The term that gives an eliminated variable its value in a model.
    pub(crate) fn recipe(&self, variable: TermId) -> Option<TermId> {
        self.substitution.binding(variable).or_else(|| self.unconstrained.witness(variable))
    }

    /// Takes back what was only right while no more formulas came, by adding equations to one of `batches`.
    pub(crate) fn reopen<'a>(&mut self, terms: &mut Terms, mut batches: impl Iterator<Item = &'a mut Batch>) {
        if let Some((scope, equations)) = self.unconstrained.undo(&mut self.substitution) {
            let batch = batches.find(|batch| batch.scope == scope).expect("an open scope has a batch");
            batch.formulas.extend(equations.iter().map(|sides| terms.app(Op::Eq, sides)));
        }
    }

    /// Empties `batch` into formulas for the engine. The batches of all outer scopes must be empty. If this
    /// one `is_last`, then [`Simplifier::reopen`] must come before any more terms do.
    pub(crate) fn simplify(
        &mut self,
        rewriter: &mut Rewriter,
        batch: &mut Batch,
        is_last: bool,
        limits: &Limits,
    ) -> Result<Vec<TermId>, UnknownReason> {
        if !rewriter.is_enabled() {
            let formulas = self.translate(rewriter, &batch.formulas, limits)?;
            batch.formulas.clear();
            return Ok(formulas);
        }
        let mut splitter = Splitter::default();
        for formula in batch.formulas.drain(..) {
            splitter.split(&rewriter.terms, formula, &mut batch.conjuncts);
        }
        self.reach_fixed_point(rewriter, batch, Form::Written, limits)?;
        for _ in 0..if is_last { MAX_UNCONSTRAINED_PASSES } else { 0 } {
            if !self.unconstrained.replace(rewriter, &mut self.substitution, &batch.conjuncts, batch.scope, limits)? {
                break;
            }
            // Definitions must wait until the variables that were used up are gone from the conjuncts.
            batch.conjuncts = self.round(rewriter, batch, HashMap::new(), false, limits)?.0;
            self.reach_fixed_point(rewriter, batch, Form::Rewritten, limits)?;
        }
        let formulas: Vec<TermId> = batch.conjuncts.iter().map(|conjunct| conjunct.formula(rewriter)).collect();
        self.substitution.settle(&rewriter.terms, &formulas);
        for Conjunct { subject, value } in batch.conjuncts.drain(..) {
            if subject != TermId::FALSE && self.substitution.binding(subject).is_none() {
                self.substitution.bind(subject, value, batch.scope);
            }
        }
        Ok(formulas)
    }

    /// Terms for the engine that equal `terms` under the assertions. All batches must be empty.
    pub(crate) fn translate(
        &mut self,
        rewriter: &mut Rewriter,
        terms: &[TermId],
        limits: &Limits,
    ) -> Result<Vec<TermId>, UnknownReason> {
        let images = terms.iter().map(|&term| self.substitution.apply(rewriter, term, limits));
        let images = images.collect::<Result<Vec<_>, _>>()?;
        self.substitution.settle(&rewriter.terms, &images);
        Ok(images)
    }

    fn reach_fixed_point(
        &mut self,
        rewriter: &mut Rewriter,
        batch: &mut Batch,
        mut form: Form,
        limits: &Limits,
    ) -> Result<(), UnknownReason> {
        let mut max_steps = u64::MAX;
        for round in 1.. {
            let steps = self.substitution.steps;
            let is_last = round == MAX_ROUNDS || steps > max_steps;
            let (substitution, mut bounds) = (&mut self.substitution, HashMap::new());
            if form == Form::Rewritten {
                let mut splitter = Splitter::default();
                for fact in implied::find(&rewriter.terms, substitution, &batch.conjuncts) {
                    splitter.split_signed(&rewriter.terms, fact, &mut batch.conjuncts);
                }
                bounds = bounds::gather(rewriter, substitution, &mut self.narrowed, &mut batch.conjuncts, batch.scope);
            }
            self.definitions.bind(rewriter, substitution, &mut batch.conjuncts, form, batch.scope);
            // The last round binds nothing on its way, so no eliminated variable is left in its result.
            let (conjuncts, bound) = self.round(rewriter, batch, bounds, !is_last, limits)?;
            let stable = form == Form::Rewritten && !bound && conjuncts == batch.conjuncts;
            batch.conjuncts = conjuncts;
            if stable || is_last || batch.conjuncts.is_empty() || batch.conjuncts == [Conjunct::FALSE] {
                break;
            }
            form = Form::Rewritten;
            max_steps = max_steps.min(steps + FREE_STEPS + EFFORT * (self.substitution.steps - steps));
        }
        Ok(())
    }

    /// Rewrites each conjunct, with the others assumed inside it. With `binds`, a variable that turns out constant is
    /// bound at once, for the conjuncts that follow; the flag in the result tells whether any was.
    fn round(
        &mut self,
        rewriter: &mut Rewriter,
        batch: &Batch,
        bounds: HashMap<TermId, Interval>,
        binds: bool,
        limits: &Limits,
    ) -> Result<(Vec<Conjunct>, bool), UnknownReason> {
        let substitution = &mut self.substitution;
        let refuted = Ok((vec![Conjunct::FALSE], false));
        substitution.start_round();
        substitution.assume_bounds(bounds, batch.scope);
        for &Conjunct { subject, value } in &batch.conjuncts {
            if subject == TermId::FALSE || substitution.assume(subject, value, batch.scope).is_some_and(|v| v != value)
            {
                return refuted;
            }
        }
        let (mut splitter, mut parts) = (Splitter::default(), Vec::new());
        let (mut conjuncts, mut bound) = (Vec::with_capacity(batch.conjuncts.len()), false);
        for &Conjunct { subject, value } in &batch.conjuncts {
            let subject = substitution.apply_below(rewriter, subject, limits)?;
            let formula = Conjunct { subject, value }.formula(rewriter);
            splitter.split(&rewriter.terms, formula, &mut parts);
            for part in parts.drain(..) {
                if part == Conjunct::FALSE {
                    return refuted;
                } else if binds && substitution.is_free(&rewriter.terms, part.subject) {
                    substitution.bind(part.subject, part.value, batch.scope);
                    bound = true;
                } else {
                    conjuncts.push(part);
                }
            }
        }
        Ok((conjuncts, bound))
    }
}
