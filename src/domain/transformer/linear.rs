//! A linear equation among rows: the definition of a row, or one step of closure.

use acdlp_smtlib::Int;

use super::{Deductions, Fact, Rule, Subdomain};
use crate::domain::bounds::{Past, Summands};
use crate::domain::row::HalfSpace;

/// The sum of the summands is 0.
pub(in crate::domain) struct Linear {
    pub(in crate::domain) summands: Summands,
    /// How many of the first summands are results; the others are operands. A step of closure has no direction.
    pub(in crate::domain) results: Option<usize>,
}

impl Linear {
    /// The sum can reach 0 only if no summand falls further below its upper bound than the upper bounds add up to.
    /// A rule is `2 * summand + mirrored`, where the mirror image has every side negated.
    #[inline]
    pub(super) fn deduce(&self, subdomain: Subdomain, out: &mut Deductions<'_>) {
        let bounds = out.bounds;
        let mut rooms = [Int::ZERO, Int::ZERO];
        for (side, coefficient) in &self.summands {
            let uppers = [bounds.upper(*side), bounds.upper(!*side)];
            for (room, upper) in rooms.iter_mut().zip(uppers) {
                *room = if coefficient.is_one() { &*room + upper } else { &*room + coefficient * upper };
            }
        }
        if let Some(mirrored) = rooms.iter().position(Int::is_negative) {
            return out.bound(HalfSpace::bottom(), (2 * self.summands.len() + mirrored) as u32);
        }
        for (position, (side, coefficient)) in self.summands.iter().enumerate() {
            if self
                .results
                .is_some_and(|results| if position < results { !subdomain.results } else { !subdomain.operands })
            {
                continue;
            }
            let span = bounds.span(side.row());
            let span = if coefficient.is_one() { span } else { span * coefficient };
            for (mirrored, room) in rooms.iter().enumerate().filter(|(_, room)| **room < span) {
                let side = side.negated_if(mirrored == 1);
                let bound = room.div_floor(coefficient) - bounds.upper(side);
                out.bound((!side).at_most(bound), (2 * position + mirrored) as u32);
            }
        }
    }

    pub(super) fn explain<'a>(&'a self, Rule(rule): Rule, goal: &HalfSpace, past: Past<'a>, out: &mut Vec<Fact>) {
        let (target, mirrored) = (rule as usize / 2, rule % 2 == 1);
        let limit = self.summands.get(target).map_or(Int::ZERO, |(_, coefficient)| (&goal.bound + 1) * coefficient) - 1;
        let others = self.summands.iter().enumerate().filter(|&(position, _)| position != target);
        let others = others.map(|(_, (side, coefficient))| (side.negated_if(mirrored), coefficient));
        out.extend(past.abduce_sum(others, limit).into_iter().map(Fact::Bound));
    }

    /// The rule that bounds the negation of the first summand from the upper bounds of the others.
    pub(in crate::domain) const FIRST_FROM_OTHERS: Rule = Rule(0);
}
