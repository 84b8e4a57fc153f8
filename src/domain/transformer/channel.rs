//! The reduction between known bits and intervals: bits tighten bounds, and bounds fix bits.
//!
//! The set bits add up to a lower bound. An open bit is clear if setting it would take that sum past the upper bound.
//! For four bits `1???` and `x <= 10`, the first rule gives `x >= 8`, and the second gives `10??`.
//!
//! Complementing every bit mirrors the number, so the same two rules also work from the clear bits.

use acdlp_smtlib::Int;

use super::{Deductions, Fact, Rule};
use crate::domain::bounds::Past;
use crate::domain::row::{End, Operand};
use crate::trail::Lit;

/// `value` is the unsigned number with these bits, least significant first.
pub(crate) struct Channel {
    pub(crate) value: Operand,
    pub(crate) bits: Vec<Lit>,
}

impl Channel {
    /// The number, or its mirror image, whose set bits push the value away from `end`.
    fn counted_from(&self, end: End) -> Operand {
        let mut number = self.value.toward(!end);
        if end == End::Upper {
            number.offset += Int::mask(self.bits.len() as u32);
        }
        number
    }

    /// The bits of [`Channel::counted_from`].
    fn bits_from(&self, end: End) -> impl DoubleEndedIterator<Item = Lit> + ExactSizeIterator {
        self.bits.iter().map(move |&bit| bit ^ (end == End::Upper))
    }

    pub(super) fn deduce(&self, value: impl Fn(Lit) -> Option<bool>, out: &mut Deductions<'_>) {
        for end in [End::Lower, End::Upper] {
            let number = self.counted_from(end);
            let least = Int::from_bits(self.bits_from(end).map(|bit| value(bit) == Some(true)));
            out.bound(number.at_least(&least), Rule::Bound { position: 0, end });
            let room = number.at(out.bounds.upper(number.side)) - least;
            if room.is_negative() {
                // The bound just deduced is a conflict already.
                continue;
            }
            for (index, bit) in self.bits_from(end).enumerate().skip(room.bit_length() as usize) {
                if value(bit).is_none() {
                    out.found.push((Fact::Lit(!bit), Rule::Bit { index: index as u32, end }));
                }
            }
        }
    }

    pub(super) fn explain(
        &self,
        rule: Rule,
        goal: &Fact,
        past: Past<'_>,
        was_true: impl Fn(Lit) -> bool,
        out: &mut Vec<Fact>,
    ) {
        match (rule, goal) {
            (Rule::Bound { end, .. }, Fact::Bound(goal)) => {
                let too_low = self.counted_from(end).at(&goal.complement().bound);
                self.explain_sum(end, &too_low, |_, bit| was_true(bit), out);
            }
            (Rule::Bit { index: cleared, end }, Fact::Lit(_)) => {
                // With the cleared bit's weight, the set bits must pass the upper bound.
                let (number, weight) = (self.counted_from(end), Int::pow2(cleared));
                let too_low = number.at(past.upper(number.side)) - &weight;
                let sum = self.explain_sum(end, &too_low, |index, bit| index != cleared && was_true(bit), out);
                out.push(Fact::Bound(number.at_most(&(sum + weight - 1))));
            }
            _ => unreachable!("{rule:?} of a channel does not give {goal:?}"),
        }
    }

    /// Adds the highest `usable` bits as premises until their sum is above `too_low`, and returns that sum.
    fn explain_sum(&self, end: End, too_low: &Int, usable: impl Fn(u32, Lit) -> bool, out: &mut Vec<Fact>) -> Int {
        let mut sum = Int::ZERO;
        for (index, bit) in self.bits_from(end).enumerate().rev() {
            if sum > *too_low {
                break;
            }
            if usable(index as u32, bit) {
                sum += Int::pow2(index as u32);
                out.push(Fact::Lit(bit));
            }
        }
        assert!(sum > *too_low, "the bits of the time imply the goal");
        sum
    }
}
