//! Decides assertions that are beyond QF_AUFBV, by the loop of [`crate::lowering`].

use std::mem;

use acdlp_smtlib::{FunId, TermId, Terms, Value};
use hashbrown::HashSet;

use super::floats::Floats;
use super::pipeline::Pipeline;
use super::{Answer, Evidence, Solver};
use crate::limits::{Limits, UnknownReason};
use crate::lowering::{Below, Lowering, Model, Refinement, Table};
use crate::options::Options;
use crate::strategy::Outcome;
use crate::testing::Tuned;
use crate::valuation::Valuation;

/// A round takes time for each axiom that the check has added so far, and this bounds the sum over all rounds. It is
/// enough to try each value of a byte, one a round, and takes some seconds.
const MAX_EFFORT: Tuned<usize> = Tuned { usual: 1 << 17, shrunk: 1 << 12 };
/// Each alternation of quantifiers takes a helper's helper, which runs on the same stack.
const MAX_HELPERS: u32 = 16;

/// The state for terms beyond QF_AUFBV. It holds terms that the solver made, so it goes with the pipeline.
#[derive(Default)]
pub(super) struct Extended {
    pub(super) lowering: Lowering,
    pub(super) floats: Floats,
    /// Whether the pipeline has its formulas from `lowering`. It has all of them that way, or none.
    pub(super) is_lowering: bool,
    /// The solver that searches quantifiers in a model. It borrows the terms for each question, and keeps no assertion.
    pub(super) helper: Option<Box<Solver>>,
    /// How many solvers this one is a helper to.
    pub(super) nesting: u32,
}

impl Extended {
    pub(super) fn new(nesting: u32) -> Extended {
        // A helper works inside one model, in which division by zero has one meaning.
        let lowering = if nesting > 0 { Lowering::with_fixed_division() } else { Lowering::default() };
        Extended { lowering, nesting, ..Extended::default() }
    }
}

impl Solver {
    /// [`Solver::forward`], through the lowering.
    pub(super) fn forward_lowered(&mut self, others: &[TermId], limits: &Limits) -> Result<Vec<TermId>, UnknownReason> {
        if !self.extended.is_lowering && !self.pipeline.is_new() {
            self.start_afresh();
        }
        if !self.survey(others, limits)? {
            self.start_afresh();
            let is_usable = self.survey(others, limits)?;
            assert!(is_usable, "a new lowering has lowered no array");
        }
        while let Some((depth, formula)) = self.next_to_forward() {
            let lowered = self.extended.lowering.lower(&mut self.rewriter.terms, formula, limits)?;
            self.add_axioms(Vec::new(), &[lowered], depth, limits)?;
            self.extended.lowering.note_asserted(lowered, depth);
            self.extended.floats.assert(depth, lowered);
            self.forwarded += 1;
        }
        others.iter().map(|&term| self.extended.lowering.lower(&mut self.rewriter.terms, term, limits)).collect()
    }

    /// Decides the assertions together with `assumptions`, whose images are `lowered`. After `Sat`, the evidence is the
    /// checked model.
    pub(super) fn decide_extended(
        &mut self,
        assumptions: &[TermId],
        lowered: &[TermId],
        limits: &Limits,
    ) -> Result<Outcome, UnknownReason> {
        let (depth, formulas) = (self.scopes.len(), [&self.assertions, assumptions].concat());
        self.add_axioms(Vec::new(), lowered, depth, limits)?;
        let (mut axioms, mut effort) = (0, 0);
        for round in 0.. {
            if let Outcome::Unsat(core) = self.solve_ground(lowered, limits)? {
                if self.extended.lowering.has_fixed_division() {
                    return Err(UnknownReason::DivisionByZero);
                }
                let mut core: HashSet<TermId> = core.into_iter().collect();
                let used = assumptions.iter().zip(lowered).filter(|(_, image)| core.remove(*image));
                return Ok(Outcome::Unsat(used.map(|(&assumption, _)| assumption).collect()));
            }
            self.evidence = Evidence::Model(Box::default());
            let refinement = self.in_model(limits, |model| {
                for &formula in &formulas {
                    if !model.holds(formula)? {
                        return model.refine(lowered, round).map(Some);
                    }
                }
                Ok(None)
            });
            let Some(refinement) = refinement.expect("there is a model")? else { return Ok(Outcome::Sat) };
            effort += axioms;
            if effort > MAX_EFFORT.get() {
                break;
            }
            axioms += self.add_refinement(refinement, limits)?;
        }
        Err(UnknownReason::Instances)
    }

    /// Does `work` in the model of the last check, if there is one.
    pub(crate) fn in_model<T>(&mut self, limits: &Limits, work: impl FnOnce(&mut Model) -> T) -> Option<T> {
        let Evidence::Model(evaluated) = &mut self.evidence else { return None };
        let Extended { lowering, floats, helper, nesting, .. } = &mut self.extended;
        let (pipeline, valuation, options) = (&self.pipeline, &mut evaluated.plain, &self.options);
        let mut below = Candidate { floats, pipeline, valuation, helper, nesting: *nesting, options, limits };
        Some(work(&mut Model::new(&mut self.rewriter.terms, lowering, &mut evaluated.extended, &mut below, limits)))
    }

    /// Shows the lowering the assertions that the pipeline lacks, and `others`. It is false if they call for a new one.
    fn survey(&mut self, others: &[TermId], limits: &Limits) -> Result<bool, UnknownReason> {
        self.extended.is_lowering = true;
        let formulas = [&self.assertions[self.forwarded..], others].concat();
        self.extended.lowering.survey(&mut self.rewriter.terms, &formulas, limits)
    }

    /// Rules out a candidate, and tells how many axioms that took. A choice for a division by zero is the last resort.
    fn add_refinement(&mut self, refinement: Refinement, limits: &Limits) -> Result<usize, UnknownReason> {
        let depth = self.scopes.len();
        let mut added = self.add_axioms(refinement.axioms, &[], depth, limits)?;
        if added == 0 && !refinement.choices.is_empty() {
            self.extended.lowering.note_fixed_division(depth);
            added = self.add_axioms(refinement.choices, &[], depth, limits)?;
        }
        // The candidate fails its check, so some stand-in is wrong in a way that no axiom rules out yet.
        if added == 0 { Err(UnknownReason::Incomplete) } else { Ok(added) }
    }

    /// Asserts `axioms`, and those that the lowered `formulas` call for, inside `depth` scopes. Tells how many were new.
    fn add_axioms(
        &mut self,
        axioms: Vec<TermId>,
        formulas: &[TermId],
        depth: usize,
        limits: &Limits,
    ) -> Result<usize, UnknownReason> {
        let lowered = self.extended.lowering.lower_axioms(&mut self.rewriter.terms, axioms, formulas, depth, limits)?;
        lowered.iter().for_each(|&axiom| self.extended.floats.assert(depth, axiom));
        Ok(lowered.len())
    }

    /// Values of `constants` with which `formula` holds, if there are any. It leaves no assertion behind.
    fn satisfy(
        &mut self,
        formula: TermId,
        constants: &[TermId],
        limits: &Limits,
    ) -> Result<Option<Vec<Value>>, UnknownReason> {
        self.push();
        self.assert(formula);
        let values = match self.check_within(&[], limits) {
            Answer::Sat => {
                let values =
                    self.in_model(limits, |model| constants.iter().map(|&constant| model.value(constant)).collect());
                Some(values.expect("there is a model")).transpose()
            }
            Answer::Unsat => Ok(None),
            Answer::Unknown(reason) => Err(reason),
        };
        self.pop();
        values
    }
}

/// The model in a pipeline, with what it takes to ask about it.
struct Candidate<'a> {
    floats: &'a Floats,
    pipeline: &'a Pipeline,
    valuation: &'a mut Valuation,
    helper: &'a mut Option<Box<Solver>>,
    nesting: u32,
    options: &'a Options,
    limits: &'a Limits,
}

impl Below for Candidate<'_> {
    fn definition(&self, constant: TermId) -> Option<TermId> {
        self.floats.definition(constant)
    }

    fn constant(&mut self, terms: &Terms, constant: TermId) -> Result<Value, UnknownReason> {
        self.floats.constant(terms, self.pipeline, self.valuation, constant, self.limits)
    }

    fn table(&mut self, terms: &Terms, function: FunId) -> Table {
        self.floats.table(terms, self.pipeline, self.valuation, function)
    }

    fn satisfy(
        &mut self,
        terms: &mut Terms,
        formula: TermId,
        constants: &[TermId],
    ) -> Result<Option<Vec<Value>>, UnknownReason> {
        if self.nesting == MAX_HELPERS {
            return Err(UnknownReason::Instances);
        }
        let helper = self.helper.get_or_insert_with(|| {
            // The user's choice of engine is for the assertions. These questions are many and mostly trivial.
            let options =
                Options { seed: self.options.seed, check_reasons: self.options.check_reasons, ..Options::default() };
            Box::new(Solver { extended: Extended::new(self.nesting + 1), ..Solver::new(options) })
        });
        mem::swap(terms, helper.terms_mut());
        let found = helper.satisfy(formula, constants, self.limits);
        mem::swap(terms, helper.terms_mut());
        found
    }
}
