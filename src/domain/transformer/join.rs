//! The join at an `ite`: what holds of a row in both branches holds before the condition is known.
//!
//! A branch's own guards count too. In `r = ite(x < 0, -x, x)`, the first value is at least 1 under its guard and the
//! second at least 0, so `r >= 0`.

use acdlp_smtlib::Int;

use super::{Deductions, Fact, Rule};
use crate::domain::bounds::Bounds;
use crate::domain::row::{End, HalfSpace, Operand, Side};
use crate::trail::Lit;

pub(crate) struct Branch {
    pub(crate) value: Operand,
    /// Half-spaces that hold whenever this branch is taken.
    pub(crate) guards: Vec<HalfSpace>,
}

/// `result = ite(condition, branches[0], branches[1])`. Clauses take over once the condition is known.
pub(crate) struct Join {
    pub(crate) condition: Lit,
    pub(crate) result: Operand,
    pub(crate) branches: [Branch; 2],
}

impl Branch {
    /// The tightest bound that the guards put on `side`.
    fn guard_on(&self, side: Side) -> Option<&Int> {
        self.guards.iter().filter(|guard| guard.side == side).map(|guard| &guard.bound).min()
    }

    /// One end of the range of its value, if it is taken.
    fn extreme(&self, end: End, bounds: &Bounds) -> Int {
        let side = self.value.side.toward(end);
        let bound = bounds.upper(side);
        let bound = self.guard_on(side).map_or(bound, |guard| guard.min(bound));
        match end {
            End::Upper => self.value.at(bound),
            End::Lower => self.value.at(&-bound),
        }
    }
}

impl Join {
    pub(super) fn deduce(&self, out: &mut Deductions<'_>) {
        let ([a, b], bounds) = (&self.branches, out.bounds);
        let upper = a.extreme(End::Upper, bounds).max(b.extreme(End::Upper, bounds));
        let lower = a.extreme(End::Lower, bounds).min(b.extreme(End::Lower, bounds));
        out.bound(self.result.at_most(&upper), Rule::Bound { position: 0, end: End::Upper });
        out.bound(self.result.at_least(&lower), Rule::Bound { position: 0, end: End::Lower });
    }

    /// Each branch must meet the goal. One whose guards see to that needs no premise.
    pub(super) fn explain(&self, rule: Rule, goal: &HalfSpace, out: &mut Vec<Fact>) {
        let Rule::Bound { end, .. } = rule else { unreachable!("{rule:?} is no rule of a join") };
        let first_too_high = self.result.toward(end).at(&(&goal.bound + 1));
        let limit = first_too_high - 1;
        for branch in &self.branches {
            let premise = branch.value.toward(end).at_most(&limit);
            if branch.guard_on(premise.side).is_none_or(|guard| *guard > premise.bound) {
                out.push(Fact::Bound(premise));
            }
        }
    }
}
