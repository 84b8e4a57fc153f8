//! The abductive transformer: for each deduction, the weakest premises that the conflict at hand needs.

use super::transformer::Fact;
use super::{Cause, HalfSpace, Words};
use crate::trail::{Lit, Reason, Trail};

/// A row with this many atoms gets no more from conflicts, since a moving bound must assign each one.
const MAX_ATOMS_PER_ROW: usize = 2000;

impl Words {
    /// Forgets what earlier analyses needed of each bound.
    pub(crate) fn begin_analysis(&mut self) {
        self.analysis += 1;
    }

    /// Begins an analysis, and adds the literals that gave ⊥.
    pub(crate) fn explain_conflict(&mut self, premises: &mut Vec<Lit>) {
        self.begin_analysis();
        let conflict = std::mem::take(&mut self.conflict);
        premises.extend(conflict.iter().filter_map(|fact| self.demand(fact)));
        self.conflict = conflict;
    }

    /// Adds the literals that give as much of `lit` as the analysis has demanded.
    pub(crate) fn explain(&mut self, trail: &Trail, lit: Lit, premises: &mut Vec<Lit>) {
        let mut facts = std::mem::take(&mut self.facts);
        match trail.assignment(lit).reason {
            Reason::Transformer(id) => {
                let cause = self.deductions[id.0 as usize].cause.expect("a deduction has a cause");
                let goal = self.needed_bound(lit).map_or(Fact::Lit(lit), Fact::Bound);
                self.explain_cause(trail, cause, &goal, &mut facts);
            }
            _ => facts.extend(self.atoms.half_space(lit).map(Fact::Bound)),
        }
        premises.extend(facts.drain(..).filter_map(|fact| self.demand(&fact)));
        self.facts = facts;
    }

    /// For the passing variable of a bound, the weakest half-space that serves the analysis.
    pub(crate) fn needed_bound(&self, lit: Lit) -> Option<HalfSpace> {
        let passing = self.passing(lit)?;
        let entry = self.bounds.entry(passing.time);
        Some(entry.side.at_most(if passing.analysis == self.analysis { &passing.needed } else { &entry.bound }.clone()))
    }

    /// Whether a learnt transformer may hold the complement of `lit`. If not, analysis goes on to its reason.
    pub(crate) fn is_learnable(&self, trail: &Trail, lit: Lit) -> bool {
        match trail.assignment(lit).reason {
            Reason::Threshold => !self.atoms.is_late(lit.var()),
            Reason::Transformer(_) => self.needed_bound(lit).is_none_or(|HalfSpace { side, bound }| {
                self.template.admits_bound(side.row(), &bound) && self.atoms.count_on(side.row()) < MAX_ATOMS_PER_ROW
            }),
            _ => true,
        }
    }

    pub(super) fn explain_into_conflict(&mut self, trail: &Trail, cause: Cause, goal: &Fact) {
        let mut conflict = std::mem::take(&mut self.conflict);
        self.explain_cause(trail, cause, goal, &mut conflict);
        self.conflict = conflict;
    }

    pub(super) fn explain_cause(&mut self, trail: &Trail, cause: Cause, goal: &Fact, facts: &mut Vec<Fact>) {
        let transformer = &self.transformers[cause.transformer.0 as usize];
        self.ticks += 3 * transformer.cost();
        let was_true = |lit: Lit| trail.is_true(lit) && trail.assignment(lit).position < cause.trail_len;
        let first = facts.len();
        transformer.explain(cause.rule, goal, self.bounds.at(cause.time), was_true, facts);
        if self.checks_reasons {
            self.check_reason(trail, cause, &facts[first..], goal);
        }
    }

    /// The level from which an entailed half-space has held.
    pub(super) fn level_of(&self, trail: &Trail, half_space: &HalfSpace) -> u32 {
        self.bounds.first_implying(half_space).map_or(0, |time| trail.assignment(self.bounds.entry(time).lit).level)
    }

    /// The earliest literal that gives a fact; none if the root does.
    fn demand(&mut self, fact: &Fact) -> Option<Lit> {
        let half_space = match fact {
            Fact::Lit(lit) => return Some(*lit),
            Fact::Bound(half_space) => half_space,
        };
        let lit = self.bounds.entry(self.bounds.first_implying(half_space)?).lit;
        self.rows[half_space.side.row().index()].last_conflict = self.analysis;
        if let Some(Some(passing)) = self.passing.get_mut(lit.var().index())
            && (passing.analysis != self.analysis || half_space.bound < passing.needed)
        {
            (passing.needed, passing.analysis) = (half_space.bound.clone(), self.analysis);
        }
        Some(lit)
    }
}
