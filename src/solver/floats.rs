//! Carries ground formulas, which may have floats, to the pipeline.

use acdlp_smtlib::{FunId, TermId, Terms, Value};
use hashbrown::HashSet;

use super::Solver;
use super::pipeline::Pipeline;
use super::turns::Way;
use crate::float::{Circuits, Point, loaded};
use crate::limits::{Limits, UnknownReason};
use crate::lowering::Table;
use crate::options::Domain;
use crate::strategy::Outcome;
use crate::valuation::Valuation;

/// The formulas that the lowering gave, and what was derived from them.
#[derive(Default)]
pub(super) struct Floats {
    /// Each formula after the number of scopes around it, which never falls.
    formulas: Vec<(usize, TermId)>,
    /// How many of `formulas` the pipeline has.
    forwarded: usize,
    circuits: Circuits,
    /// What answered the last check, if that took turns.
    pub(super) winner: Option<Way>,
    /// The last model, unless that is the pipeline's.
    pub(super) point: Option<Point>,
}

impl Floats {
    /// Adds a formula inside `depth` scopes.
    pub(super) fn assert(&mut self, depth: usize, formula: TermId) {
        debug_assert!(self.formulas.last().is_none_or(|&(last, _)| last <= depth));
        self.formulas.push((depth, formula));
    }

    pub(super) fn assertions(&self) -> Vec<TermId> {
        self.formulas.iter().map(|&(_, formula)| formula).collect()
    }

    /// What answered the last check, unless that was the pipeline.
    pub(super) fn answered_by(&self) -> Option<&'static str> {
        match self.winner? {
            Way::Intervals => Some("float-intervals"),
            Way::Search => Some("float-search"),
            Way::Circuits => None,
        }
    }

    /// Forgets what was asserted inside more than `depth` scopes.
    pub(super) fn pop(&mut self, depth: usize) {
        self.formulas.truncate(self.formulas.partition_point(|&(own, _)| own <= depth));
        self.forwarded = self.forwarded.min(self.formulas.len());
        self.circuits.pop(depth);
    }

    /// The term that a constant equals in the last model, if it has no value of its own.
    pub(super) fn definition(&self, constant: TermId) -> Option<TermId> {
        match &self.point {
            Some(point) => point.definitions.get(&constant).copied(),
            None => self.circuits.definition(constant),
        }
    }

    /// The value of any other constant in the last model.
    pub(super) fn constant(
        &self,
        terms: &Terms,
        pipeline: &Pipeline,
        valuation: &mut Valuation,
        constant: TermId,
        limits: &Limits,
    ) -> Result<Value, UnknownReason> {
        let sort = terms.sort(constant);
        if let Some(point) = &self.point {
            return Ok(point.values.get(&constant).cloned().unwrap_or_else(|| Value::default_of(terms, sort)));
        }
        match self.circuits.stored_constant(constant) {
            Some(stored) => Ok(loaded(terms, sort, pipeline.value_within(terms, valuation, stored, limits)?)),
            None if terms.any_part(sort, &|part| part.is_floating()) => Ok(Value::default_of(terms, sort)),
            None => pipeline.value_within(terms, valuation, constant, limits).cloned(),
        }
    }

    /// The table of a function in the last model.
    pub(super) fn table(
        &self,
        terms: &Terms,
        pipeline: &Pipeline,
        valuation: &mut Valuation,
        function: FunId,
    ) -> Table {
        if self.point.is_some() {
            return Table::new();
        }
        self.circuits.table(terms, function, |stored| pipeline.table(terms, valuation, stored)).into_iter().collect()
    }
}

impl Solver {
    /// Decides the ground formulas together with `assumptions`. A core is drawn from `assumptions`.
    pub(super) fn solve_ground(&mut self, assumptions: &[TermId], limits: &Limits) -> Result<Outcome, UnknownReason> {
        self.extended.floats.point = None;
        if self.terms().has_floats() && self.options.domain != Domain::Bits {
            return self.take_turns(assumptions, limits);
        }
        self.solve_circuits(assumptions, limits, limits)
    }

    /// As [`Solver::solve_ground`], by the pipeline alone, which must keep to `turn`.
    pub(super) fn solve_circuits(
        &mut self,
        assumptions: &[TermId],
        limits: &Limits,
        turn: &Limits,
    ) -> Result<Outcome, UnknownReason> {
        let images = self.forward_ground(assumptions, limits)?;
        let Outcome::Unsat(core) = self.pipeline.solve(&mut self.rewriter, &images, turn)? else {
            return Ok(Outcome::Sat);
        };
        if self.extended.floats.circuits.may_rest_on_spare_cells(&self.rewriter.terms) {
            return Err(UnknownReason::SortSize);
        }
        let mut core: HashSet<TermId> = core.into_iter().collect();
        let used = assumptions.iter().zip(&images).filter(|(_, image)| core.remove(*image));
        Ok(Outcome::Unsat(used.map(|(&assumption, _)| assumption).collect()))
    }

    /// Gives the pipeline the ground formulas that it lacks, and returns `others` as it must get them.
    pub(super) fn forward_ground(&mut self, others: &[TermId], limits: &Limits) -> Result<Vec<TermId>, UnknownReason> {
        let (Floats { formulas, forwarded, circuits, .. }, rewriter) = (&mut self.extended.floats, &mut self.rewriter);
        let has_floats = rewriter.terms.has_floats();
        for scope in formulas[*forwarded..].chunk_by(|a, b| a.0 == b.0) {
            let (depth, mut images) = (scope[0].0, scope.iter().map(|&(_, formula)| formula).collect::<Vec<_>>());
            if has_floats {
                images = circuits.lower_assertions(&mut rewriter.terms, &images, depth, limits)?;
                while let Some(axiom) = circuits.next_axiom(&mut rewriter.terms, depth, limits)? {
                    self.pipeline.assert(rewriter, depth, axiom);
                }
            }
            images.into_iter().for_each(|image| self.pipeline.assert(rewriter, depth, image));
            *forwarded += scope.len();
        }
        if !has_floats {
            return Ok(others.to_vec());
        }
        let images = others.iter().map(|&term| circuits.lower(&mut rewriter.terms, term, limits)).collect();
        while let Some(axiom) = circuits.next_axiom(&mut rewriter.terms, self.scopes.len(), limits)? {
            self.pipeline.assert(rewriter, self.scopes.len(), axiom);
        }
        images
    }
}
