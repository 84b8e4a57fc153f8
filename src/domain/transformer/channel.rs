//! The reduction between known bits and intervals: bits tighten bounds, and bounds fix bits.

use acdlp_smtlib::Int;

use super::{Deductions, Fact, Rule};
use crate::domain::bounds::Past;
use crate::domain::row::Operand;
use crate::trail::Lit;

/// `value` is the unsigned number with these bits, least significant first.
///
/// Complementing every bit mirrors the number, so each rule is written once. A rule is `2 * k + mirrored`: `k` is 0
/// for the lower bound that the set bits give, and `i + 1` where the upper bound clears bit `i`.
pub(crate) struct Channel {
    pub(crate) value: Operand,
    pub(crate) bits: Vec<Lit>,
}

impl Channel {
    fn oriented(&self, mirrored: bool) -> Operand {
        if !mirrored {
            return self.value.clone();
        }
        let mut value = -&self.value;
        value.offset += Int::mask(self.bits.len() as u32);
        value
    }

    pub(super) fn deduce(&self, value: impl Fn(Lit) -> Option<bool>, out: &mut Deductions<'_>) {
        for mirrored in [false, true] {
            let number = self.oriented(mirrored);
            let least = Int::from_bits(self.bits.iter().map(|&bit| value(bit ^ mirrored) == Some(true)));
            out.bound(number.at_least(&least), mirrored.into());
            let room = number.at(out.bounds.upper(number.side)) - least;
            if !room.is_negative() {
                for (index, &bit) in self.bits.iter().enumerate().skip(room.bit_length() as usize) {
                    if value(bit).is_none() {
                        out.found
                            .push((Fact::Lit(!bit ^ mirrored), Rule(2 * (index as u32 + 1) + u32::from(mirrored))));
                    }
                }
            }
        }
    }

    pub(super) fn explain(
        &self,
        Rule(rule): Rule,
        goal: &Fact,
        past: Past<'_>,
        was_true: impl Fn(Lit) -> bool,
        out: &mut Vec<Fact>,
    ) {
        let mirrored = rule % 2 == 1;
        let number = self.oriented(mirrored);
        let cleared = (rule / 2).checked_sub(1);
        let weight = cleared.map_or(Int::ZERO, Int::pow2);
        // The set bits must add up to more than this.
        let exceed = match goal {
            Fact::Bound(goal) => number.at(&goal.complement().bound),
            Fact::Lit(_) => number.at(past.upper(number.side)) - &weight,
        };
        let mut sum = Int::ZERO;
        for (index, &bit) in self.bits.iter().enumerate().rev() {
            if sum > exceed {
                break;
            }
            if was_true(bit ^ mirrored) && cleared != Some(index as u32) {
                sum += Int::pow2(index as u32);
                out.push(Fact::Lit(bit ^ mirrored));
            }
        }
        if cleared.is_some() {
            out.push(Fact::Bound(number.at_most(&(sum + weight - 1))));
        }
    }
}
