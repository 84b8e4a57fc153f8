//! The circuits for arithmetic. Each gives an unrounded result that rounds as the exact one does.

use acdlp_smtlib::{Format, Op, RoundingMode, TermId};

use super::unpacked::{Unpacked, exponent_width};
use super::wires::{Wires, bit_length};

/// A sum keeps this many bits past its operands: two, and one that stands for all the rest. If it loses more than one
/// leading bit, the operands were so close that nothing was shifted out.
const GUARD_BITS: u32 = 3;

impl Wires<'_> {
    /// The mode gives the sign where the operands cancel.
    pub(super) fn sum(&self, mode: TermId, a: Unpacked, b: Unpacked) -> Unpacked {
        let precision = self.width(a.significand).max(self.width(b.significand));
        let exponent_bits = self.width(a.exponent).max(self.width(b.exponent));
        let [a, b] = [a, b].map(|x| Unpacked {
            exponent: self.signed(x.exponent, exponent_bits),
            significand: self.leading(x.significand, precision),
            ..x
        });
        let is_smaller = self.apply(Op::BvSlt, &[self.size(a), self.size(b)]);
        let swaps = self.or(&[a.is_zero, self.and(&[self.not(b.is_zero), is_smaller])]);
        let (large, small) = (self.choose(swaps, b, a), self.choose(swaps, a, b));

        let width = 1 + precision + GUARD_BITS;
        let spread = |x: Unpacked| self.unsigned(self.leading(x.significand, width - 1), width);
        let addend = self.shift_sticky(spread(small), self.sub(large.exponent, small.exponent));
        let addend = self.ite(self.or(&[a.is_zero, b.is_zero]), self.number(width, 0), addend);
        let subtracts = self.xor(a.is_negative, b.is_negative);
        let addend = self.ite(subtracts, self.apply(Op::BvNot, &[addend]), addend);
        let digits = self.apply(Op::BvAdd, &[spread(large), addend, self.flag(subtracts, width)]);
        let (significand, shift) = self.normalize(digits);
        let wide = exponent_bits.max(self.width(shift)) + 1;
        let exponent = self.sub(self.offset(self.signed(large.exponent, wide), 1), self.unsigned(shift, wide));

        let is_nan = self.or(&[a.is_nan, b.is_nan, self.and(&[a.is_infinite, b.is_infinite, subtracts])]);
        let is_infinite = self.and(&[self.not(is_nan), self.or(&[a.is_infinite, b.is_infinite])]);
        let vanishes = self.or(&[self.and(&[a.is_zero, b.is_zero]), self.is_zero(digits)]);
        let cancels = self.and(&[subtracts, vanishes]);
        let finite_sign = self.ite(cancels, self.is_mode(mode, RoundingMode::TowardNegative), large.is_negative);
        Unpacked {
            is_nan,
            is_infinite,
            is_zero: self.and(&[vanishes, self.none(&[a.is_nan, b.is_nan, a.is_infinite, b.is_infinite])]),
            is_negative: self.ite(a.is_infinite, a.is_negative, self.ite(b.is_infinite, b.is_negative, finite_sign)),
            exponent,
            significand,
            magnitude: None,
        }
    }

    /// A nonzero word shifted right by an unsigned count, with its last bit set if any set bit was shifted out.
    fn shift_sticky(&self, word: TermId, count: TermId) -> TermId {
        let width = self.width(word);
        let wide_count = self.unsigned(count, self.width(count) + 1);
        let loses = self.is_nonzero(self.apply(Op::BvAnd, &[word, self.low_mask(count, width)]));
        let shifted = self.apply(Op::BvOr, &[self.shift(Op::BvLshr, word, count), self.flag(loses, width)]);
        self.ite(self.is_below(wide_count, width.into()), shifted, self.number(width, 1))
    }

    /// It is exact.
    pub(super) fn times(&self, a: Unpacked, b: Unpacked) -> Unpacked {
        let product = self.product(a.significand, b.significand);
        let (carries, width) = (self.top_bit(product), self.width(a.exponent) + 1);
        let summands = [self.signed(a.exponent, width), self.signed(b.exponent, width), self.flag(carries, width)];
        let [a_by_b, b_by_a] = [(a, b), (b, a)].map(|(x, y)| self.and(&[x.is_infinite, y.is_zero]));
        let is_nan = self.or(&[a.is_nan, b.is_nan, a_by_b, b_by_a]);
        Unpacked {
            is_nan,
            is_infinite: self.and(&[self.not(is_nan), self.or(&[a.is_infinite, b.is_infinite])]),
            is_zero: self.and(&[self.not(is_nan), self.or(&[a.is_zero, b.is_zero])]),
            is_negative: self.xor(a.is_negative, b.is_negative),
            exponent: self.apply(Op::BvAdd, &summands),
            significand: self.normalize_once(product),
            magnitude: None,
        }
    }

    /// A word with one of its two highest bits set, shifted so that the highest is.
    fn normalize_once(&self, word: TermId) -> TermId {
        let width = self.width(word);
        let after_first = self.leading(self.unsigned(word, width - 2), width - 1);
        let trailing = self.ite(self.top_bit(word), self.unsigned(word, width - 1), after_first);
        self.concat(&[self.number(1, 1), trailing])
    }

    /// Long division. `bvudiv` would need words of twice the width, and so four times the gates.
    pub(super) fn quotient(&self, a: Unpacked, b: Unpacked) -> Unpacked {
        let precision = self.width(a.significand);
        let divisor = self.unsigned(b.significand, precision + 1);
        let (mut rest, mut digits) = (self.unsigned(a.significand, precision + 1), Vec::new());
        // The first digit may be 0, and the rounding needs one past the precision.
        for _ in 0..precision + 2 {
            let (fits, reduced) = self.subtract_if_fits(rest, divisor);
            digits.push(self.flag(fits, 1));
            rest = self.leading(self.unsigned(reduced, precision), precision + 1);
        }
        let (digits, width) = (self.concat(&digits), self.width(a.exponent) + 1);
        let difference = self.sub(self.signed(a.exponent, width), self.signed(b.exponent, width));
        let is_indeterminate = [self.and(&[a.is_zero, b.is_zero]), self.and(&[a.is_infinite, b.is_infinite])];
        let is_nan = self.or(&[a.is_nan, b.is_nan, self.or(&is_indeterminate)]);
        Unpacked {
            is_nan,
            is_infinite: self.and(&[self.not(is_nan), self.or(&[a.is_infinite, b.is_zero])]),
            is_zero: self.and(&[self.not(is_nan), self.or(&[a.is_zero, b.is_infinite])]),
            is_negative: self.xor(a.is_negative, b.is_negative),
            exponent: self.sub(difference, self.flag(self.not(self.top_bit(digits)), width)),
            significand: self.concat(&[self.normalize_once(digits), self.flag(self.is_nonzero(rest), 1)]),
            magnitude: None,
        }
    }

    /// Whether `amount <= rest`, and `rest` less that amount if so.
    fn subtract_if_fits(&self, rest: TermId, amount: TermId) -> (TermId, TermId) {
        let width = self.width(rest);
        let difference = self.sub(self.unsigned(rest, width + 1), self.unsigned(amount, width + 1));
        let fits = self.not(self.top_bit(difference));
        (fits, self.ite(fits, self.unsigned(difference, width), rest))
    }

    /// The square root, a digit at a time: with the root `r` so far, the next digit is 1 if `4r + 1` fits in the rest.
    pub(super) fn root(&self, x: Unpacked) -> Unpacked {
        let (precision, exponent_bits) = (self.width(x.significand), self.width(x.exponent));
        let digits = precision + 1;
        let doubled = self.leading(x.significand, 2 * digits);
        let plain = self.unsigned(self.leading(x.significand, 2 * digits - 1), 2 * digits);
        let radicand = self.ite(self.bit(x.exponent, 0), doubled, plain);
        let mut root = self.number(1, 1);
        let mut rest = self.offset(self.leading(radicand, 2), -1);
        for next in (0..digits - 1).rev() {
            // The rest is at most twice the root.
            let extended = self.concat(&[rest, self.slice(radicand, 2 * next + 1, 2 * next)]);
            let trial = self.unsigned(self.concat(&[root, self.number(2, 1)]), self.width(extended));
            let (fits, reduced) = self.subtract_if_fits(extended, trial);
            root = self.concat(&[root, self.flag(fits, 1)]);
            rest = self.unsigned(reduced, self.width(root) + 1);
        }
        let is_nan = self.or(&[x.is_nan, self.and(&[x.is_negative, self.not(x.is_zero)])]);
        Unpacked {
            is_nan,
            is_infinite: self.and(&[x.is_infinite, self.not(x.is_negative)]),
            exponent: self.leading(x.exponent, exponent_bits - 1),
            significand: self.concat(&[root, self.flag(self.is_nonzero(rest), 1)]),
            magnitude: None,
            ..x
        }
    }

    /// `fp.rem`, which needs no rounding.
    ///
    /// The unit is half the last place of `b`. Then `b` is a *step* of twice its significand, and `a` is its significand
    /// times a power of two. Modulo two steps, that still tells whether the quotient is odd.
    pub(super) fn remainder(&self, format: Format, a: Unpacked, b: Unpacked) -> Unpacked {
        let (precision, exponent_bits) = (format.significand_bits(), exponent_width(format));
        let [a_exponent, b_exponent] = [a, b].map(|x| self.signed(x.exponent, exponent_bits + 2));
        let gap = self.offset(self.sub(a_exponent, b_exponent), 1);
        let modulus = self.leading(b.significand, precision + 2);
        let step = self.unsigned(self.leading(b.significand, precision + 1), precision + 2);
        let greatest_gap = format.max_exponent() - format.least_exponent() + 1;
        let power = self.power_of_two(self.unsigned(gap, bit_length(greatest_gap as u64)), modulus);
        let (is_odd, rest) = self.subtract_if_fits(self.reduce(self.product(a.significand, power), modulus), step);
        let half_step = self.unsigned(b.significand, precision + 2);
        let is_past_half = self.apply(Op::BvUlt, &[half_step, rest]);
        let is_next_nearer = self.or(&[is_past_half, self.and(&[is_odd, self.equal(half_step, rest)])]);
        let distance = self.unsigned(self.ite(is_next_nearer, self.sub(step, rest), rest), precision);
        let reduced = self.scaled(TermId::FALSE, distance, self.offset(b_exponent, -i64::from(precision)));
        let reduced = Unpacked {
            is_negative: self.xor(a.is_negative, is_next_nearer),
            exponent: self.signed(reduced.exponent, exponent_bits),
            ..reduced
        };
        let result = self.choose(self.or(&[a.is_zero, b.is_infinite, self.top_bit(gap)]), a, reduced);
        let is_nan = self.or(&[a.is_nan, b.is_nan, a.is_infinite, b.is_zero]);
        let is_zero = self.and(&[self.not(is_nan), result.is_zero]);
        Unpacked { is_nan, is_infinite: TermId::FALSE, is_zero, magnitude: None, ..result }
    }

    /// `2^exponent` modulo a word whose highest bit is set, by squaring. So its size grows with the width of the
    /// exponent, and not with its range.
    fn power_of_two(&self, exponent: TermId, modulus: TermId) -> TermId {
        let width = self.width(modulus);
        // The first bits of the exponent give a power that is still below the modulus.
        let first_bits = (width - 1).ilog2().min(self.width(exponent));
        let mut power = self.shift(Op::BvShl, self.number(width, 1), self.leading(exponent, first_bits));
        for index in (0..self.width(exponent) - first_bits).rev() {
            let square = self.product(power, power);
            let doubled = self.leading(square, 2 * width + 1);
            let next = self.ite(self.bit(exponent, index), doubled, self.unsigned(square, 2 * width + 1));
            power = self.reduce(next, modulus);
        }
        power
    }

    /// A wide word modulo one whose highest bit is set.
    fn reduce(&self, word: TermId, modulus: TermId) -> TermId {
        let width = self.width(modulus);
        let first = self.unsigned(self.leading(word, width - 1), width);
        (0..=self.width(word) - width).rev().fold(first, |rest, index| {
            let extended = self.concat(&[rest, self.slice(word, index, index)]);
            self.unsigned(self.subtract_if_fits(extended, self.unsigned(modulus, width + 1)).1, width)
        })
    }
}
