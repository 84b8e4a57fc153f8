//! A linear equation among rows: the definition of a row, or one step of closure.
//!
//! The upper bounds of the summands add up to some *room* above 0. For the sum to be 0, no summand may fall further
//! than that below its own upper bound. In `x + y + z = 0` with `x <= 5`, `y <= 2` and `z <= -4` the room is 3, so
//! `x >= 2`. The lower bounds give upper bounds in the same way.

use acdlp_smtlib::Int;

use super::{Deductions, Fact, Rule, Subdomain};
use crate::domain::bounds::{Past, Summands};
use crate::domain::row::{End, HalfSpace};

/// The sum of the summands is 0.
pub(in crate::domain) struct Linear {
    pub(in crate::domain) summands: Summands,
    /// How many of the first summands are results; the others are operands. A step of closure has no direction.
    pub(in crate::domain) results: Option<usize>,
}

impl Linear {
    /// The rule that bounds the first summand from below, from the upper bounds of the others.
    pub(in crate::domain) const FIRST_FROM_OTHERS: Rule = Rule::Bound { position: 0, end: End::Lower };

    /// Whether a second application right after the first would add nothing. Only rounding could make it add more.
    pub(super) fn is_idempotent(&self) -> bool {
        self.summands.iter().all(|(_, coefficient)| coefficient.is_one())
    }

    #[inline]
    fn may_bound(&self, position: usize, subdomain: Subdomain) -> bool {
        self.results.is_none_or(|results| if position < results { subdomain.results } else { subdomain.operands })
    }

    #[inline]
    pub(super) fn deduce(&self, subdomain: Subdomain, out: &mut Deductions<'_>) {
        let bounds = out.bounds;
        // By end: how far the sum of the summands' bounds at that end lies beyond 0.
        let mut rooms = [Int::ZERO, Int::ZERO];
        for (side, coefficient) in &self.summands {
            for end in End::BOTH {
                let (room, bound) = (&mut rooms[end as usize], bounds.upper(side.toward(end)));
                *room = if coefficient.is_one() { &*room + bound } else { &*room + coefficient * bound };
            }
        }
        if let Some(end) = End::BOTH.into_iter().find(|&end| rooms[end as usize].is_negative()) {
            return out.bound(HalfSpace::bottom(), Rule::SumMissesZero { end });
        }
        for (position, (side, coefficient)) in self.summands.iter().enumerate() {
            if !self.may_bound(position, subdomain) {
                continue;
            }
            let span = bounds.span(side.row());
            let span = if coefficient.is_one() { span } else { span * coefficient };
            for end in End::BOTH {
                let room = &rooms[end as usize];
                if *room < span {
                    // `side >= upper(side) - room / coefficient`, written as a bound on its negation.
                    let side = side.toward(end);
                    let bound = room.div_floor(coefficient) - bounds.upper(side);
                    out.bound((!side).at_most(bound), Rule::Bound { position: position as u32, end: !end });
                }
            }
        }
    }

    pub(super) fn explain<'a>(&'a self, rule: Rule, goal: &HalfSpace, past: Past<'a>, out: &mut Vec<Fact>) {
        // The premises are bounds at `end` on the summands other than `target`. They must add up to `limit` at most.
        let (target, end, limit) = match rule {
            Rule::SumMissesZero { end } => (None, end, Int::from(-1)),
            Rule::Bound { position, end } => {
                // The others add up to `coefficient * goal.side`, which may be anything below the next multiple.
                let coefficient = &self.summands[position as usize].1;
                (Some(position as usize), !end, (&goal.bound + 1) * coefficient - 1)
            }
            _ => unreachable!("{rule:?} is no rule of an equation"),
        };
        let others = self.summands.iter().enumerate().filter(|&(position, _)| Some(position) != target);
        let others = others.map(|(_, (side, coefficient))| (side.toward(end), coefficient));
        out.extend(past.abduce_sum(others, limit).into_iter().map(Fact::Bound));
    }
}
