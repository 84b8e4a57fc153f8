//! The abductive transformer: for each deduction, the weakest premises that the conflict at hand needs.
//!
//! Analysis walks the trail backward. Each reason *demands* some bounds, and each demand goes to the earliest literal
//! that implies it. By the time that the walk reaches that literal, all its demands are in, and only the tightest of
//! them has to be explained. If `x <= 3` gave `y <= 8` through `y = x + 5`, and only `y <= 20` is demanded, then the
//! reason demands `x <= 15`.

use super::transformer::Fact;
use super::{Cause, HalfSpace, Words};
use crate::testing::{self, Tuned};
use crate::trail::{Lit, Reason, Trail};

/// A row with this many atoms gets no more from conflicts, since a moving bound must assign each one.
const MAX_ATOMS_PER_ROW: Tuned<usize> = Tuned { usual: 2000, shrunk: 6 };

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
                let deduction = &self.deductions[id.0 as usize];
                assert_eq!(deduction.lit, lit, "the number of a deduction was reused while it was on the trail");
                let cause = deduction.cause.expect("a deduction has a cause");
                let goal = self.needed_bound(lit).map_or(Fact::Lit(lit), Fact::Bound);
                self.explain_cause(trail, cause, &goal, &mut facts);
            }
            Reason::Threshold => facts.push(Fact::Bound(self.atoms.half_space(lit).expect("a bound assigns atoms"))),
            reason => unreachable!("{reason:?} is not the domain's"),
        }
        premises.extend(facts.drain(..).filter_map(|fact| self.demand(&fact)));
        self.facts = facts;
    }

    /// For the passing variable of a bound, the weakest half-space that serves the analysis.
    pub(crate) fn needed_bound(&self, lit: Lit) -> Option<HalfSpace> {
        let passing = self.passing.get(lit.var())?;
        let entry = self.entry_of(lit, passing);
        let bound = passing.needed_by(self.analysis).unwrap_or(&entry.bound);
        debug_assert!(*bound >= entry.bound, "a bound implies what is demanded of it");
        Some(entry.side.at_most(bound.clone()))
    }

    /// Whether a learnt transformer may hold the complement of `lit`. If not, analysis goes on to its reason.
    pub(crate) fn is_learnable(&self, trail: &Trail, lit: Lit) -> bool {
        match trail.assignment(lit).reason {
            // A late atom sits at a higher level than the bound behind it, so that bound is the better premise.
            Reason::Threshold => !self.atoms.is_late(lit.var()),
            Reason::Transformer(_) => self.needed_bound(lit).is_none_or(|needed| self.may_get_atom(&needed)),
            _ => true,
        }
    }

    fn may_get_atom(&self, HalfSpace { side, bound }: &HalfSpace) -> bool {
        let is_full = self.atoms.count_on(side.row()) >= MAX_ATOMS_PER_ROW.get();
        if is_full {
            testing::reached("row full of atoms");
        }
        !is_full && self.template.admits_bound(side.row(), bound)
    }

    /// Adds premises from which the rule of `cause` gives `goal`.
    pub(super) fn explain_cause(&mut self, trail: &Trail, cause: Cause, goal: &Fact, facts: &mut Vec<Fact>) {
        debug_assert!(
            cause.time <= self.bounds.now() && cause.trail_len as usize <= trail.lits().len(),
            "a cause does not outlive the trail that it was deduced from"
        );
        let transformer = &self.transformers[cause.transformer.index()];
        self.ticks += 3 * transformer.cost();
        let first = facts.len();
        transformer.explain(cause.rule, goal, self.bounds.at(cause.time), |lit| cause.saw(trail, lit), facts);
        if self.checks_reasons {
            self.check_reason(trail, cause, &facts[first..], goal);
        }
        self.note_reason(cause, &facts[first..], goal);
    }

    /// The level from which an entailed half-space has held.
    pub(super) fn level_of(&self, trail: &Trail, half_space: &HalfSpace) -> u32 {
        self.bounds.first_implying(half_space).map_or(0, |time| trail.assignment(self.bounds.entry(time).lit).level)
    }

    /// Records that the analysis needs a fact, and gives the earliest literal that implies it; none if the root does.
    fn demand(&mut self, fact: &Fact) -> Option<Lit> {
        let half_space = match fact {
            Fact::Lit(lit) => return Some(*lit),
            Fact::Bound(half_space) => half_space,
        };
        let lit = self.bounds.entry(self.bounds.first_implying(half_space)?).lit;
        self.rows[half_space.side.row().index()].last_conflict = self.analysis;
        if let Some(passing) = self.passing.get_mut(lit.var()) {
            passing.demand(self.analysis, &half_space.bound);
        }
        Some(lit)
    }
}
