//! The join at an `ite`: what holds of a row in both branches holds before the condition is known.

use acdlp_smtlib::Int;

use super::{Deductions, Fact, Rule};
use crate::domain::row::{HalfSpace, Operand};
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
    /// The tightest of `bound` and the guards on the same side.
    fn guarded<'a>(&'a self, half_space: &'a HalfSpace) -> &'a Int {
        let guards = self.guards.iter().filter(|guard| guard.side == half_space.side);
        guards.map(|guard| &guard.bound).fold(&half_space.bound, Ord::min)
    }
}

impl Join {
    /// Rule 0 gives the upper bound, and rule 1 the lower.
    pub(super) fn deduce(&self, out: &mut Deductions<'_>) {
        let extreme = |branch: &Branch, lower: bool| {
            let side = branch.value.side.negated_if(lower);
            let current = side.at_most(out.bounds.upper(side).clone());
            let bound = branch.guarded(&current);
            if lower { branch.value.at(&-bound) } else { branch.value.at(bound) }
        };
        let [a, b] = &self.branches;
        let (lower, upper) = (extreme(a, true).min(extreme(b, true)), extreme(a, false).max(extreme(b, false)));
        out.bound(self.result.at_most(&upper), 0);
        out.bound(self.result.at_least(&lower), 1);
    }

    pub(super) fn explain(&self, Rule(rule): Rule, goal: &HalfSpace, out: &mut Vec<Fact>) {
        let oriented = |operand: &Operand| if rule == 1 { -operand } else { operand.clone() };
        let limit = oriented(&self.result).at(&(&goal.bound + 1)) - 1;
        for branch in &self.branches {
            let premise = oriented(&branch.value).at_most(&limit);
            if !branch.guards.iter().any(|guard| guard.side == premise.side && guard.bound <= premise.bound) {
                out.push(Fact::Bound(premise));
            }
        }
    }
}
