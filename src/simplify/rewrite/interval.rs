//! Formulas that confine one word to an interval, which may wrap around.
//!
//! Values lie on a circle, so signed and unsigned comparisons are intervals alike. For a byte, `x <s 3` is the 131
//! values from 128 on, and `!(x <u 10)` is the 246 values from 10 on. Their intersection, 128 to 255, is `x <s 0`.

use acdlp_smtlib::{Int, Op, TermId};

use super::Rewriter;
use super::boolean::Signed;

/// The `length` values from `start` upwards, modulo `2^width`.
#[derive(Clone, Debug)]
pub(crate) struct Interval {
    width: u32,
    start: Int,
    length: Int,
    /// Whether it came from a signed comparison, and so should be written with them.
    is_signed: bool,
}

impl Interval {
    /// The values of `x` for which `(op x k)` holds.
    fn of_atom(op: Op, width: u32, k: &Int) -> Interval {
        let (start, length) = match op {
            Op::Eq => (k.clone(), Int::ONE),
            Op::BvUlt => (Int::ZERO, k.clone()),
            // Flipping the sign bit counts from the least signed value.
            _ => (Int::pow2(width - 1), k ^ Int::pow2(width - 1)),
        };
        Interval { width, start, length, is_signed: op == Op::BvSlt }
    }

    fn complement(&self) -> Interval {
        let start = (&self.start + &self.length).low_bits(self.width);
        Interval { start, length: Int::pow2(self.width) - &self.length, ..*self }
    }

    /// The values in both, unless they make two intervals.
    pub(crate) fn intersect(&self, other: &Interval) -> Option<Interval> {
        debug_assert_eq!(self.width, other.width);
        let modulus = Int::pow2(self.width);
        // Where `other` starts and ends, counted from the start of `self`.
        let first = (&other.start - &self.start).low_bits(self.width);
        let end = &first + &other.length;
        let (starts_inside, wraps_into_start) = (first < self.length, end > modulus);
        let (start, length) = match (starts_inside, wraps_into_start) {
            _ if self.length == modulus => (&other.start, other.length.clone()),
            _ if other.length == modulus => (&self.start, self.length.clone()),
            (true, true) => return None,
            (true, false) => (&other.start, end.min(self.length.clone()) - first),
            (false, true) => (&self.start, (end - modulus).min(self.length.clone())),
            (false, false) => (&self.start, Int::ZERO),
        };
        Some(Interval { width: self.width, start: start.clone(), length, is_signed: self.is_signed || other.is_signed })
    }

    /// Whether all its values are in `other`, or all are outside.
    pub(crate) fn is_in(&self, other: &Interval) -> Option<bool> {
        let common = self.intersect(other)?.length;
        if common.is_zero() { Some(false) } else { (common == self.length).then_some(true) }
    }

    /// The extension of the narrowest word that has all its values, and the width of that word.
    pub(crate) fn narrowest(&self) -> (Op, u32) {
        let modulus = Int::pow2(self.width);
        let last = &self.start + &self.length - 1;
        let unsigned = last.bit_length().clamp(1, self.width);
        // Read as signed, it runs from `start - modulus` to `last - modulus`. A negative `n` takes the bits of `-n - 1`.
        let (most_negative, most_positive) = (&modulus - &self.start - 1, last - modulus);
        let signed = most_negative.max(most_positive).bit_length() + 1;
        if signed < unsigned {
            (Op::SignExtend(self.width - signed), signed)
        } else {
            (Op::ZeroExtend(self.width - unsigned), unsigned)
        }
    }
}

impl Rewriter {
    /// The word that a comparison with a literal, or a conjunction of two, is about.
    pub(crate) fn bounded_word(&self, formula: TermId) -> Option<TermId> {
        let of_atom = |atom: TermId| match (self.terms.op(atom), self.terms.args(atom)) {
            (Op::Eq | Op::BvUlt | Op::BvSlt, &[word, k]) if self.is_literal(k) && self.width(k) > 1 => Some(word),
            _ => None,
        };
        let Some([a, b]) = self.operands(Op::And, formula) else { return of_atom(formula) };
        of_atom(self.signed(a).0).filter(|&word| of_atom(self.signed(b).0) == Some(word))
    }

    /// The values of its [`Rewriter::bounded_word`] at which a formula has this value.
    pub(crate) fn interval(&self, (formula, holds): Signed) -> Option<Interval> {
        let interval = match (self.terms.op(formula), self.terms.args(formula)) {
            (Op::And, &[a, b]) => self.interval(self.signed(a))?.intersect(&self.interval(self.signed(b))?)?,
            (op, &[_, k]) => Interval::of_atom(op, self.width(k), self.terms.as_bit_vec(k)?.unsigned()),
            _ => return None,
        };
        Some(if holds { interval } else { interval.complement() })
    }

    /// The formula that `word` is in `interval`.
    pub(crate) fn confine(&mut self, word: TermId, interval: &Interval) -> TermId {
        let Interval { width, start, length, is_signed } = interval;
        let (op, least) = if *is_signed { (Op::BvSlt, Int::pow2(width - 1)) } else { (Op::BvUlt, Int::ZERO) };
        // The values from `start` up to the greatest in that order.
        let room = Int::pow2(*width) - (start - least).low_bits(*width);
        if length.is_zero() {
            TermId::FALSE
        } else if length.is_one() {
            self.with_number(Op::Eq, word, start.clone())
        } else if *length > room || *length >= Int::mask(*width) {
            // It wraps in that order, or leaves out at most one value, so its complement is the simpler.
            let outside = self.confine(word, &interval.complement());
            self.not(outside)
        } else {
            let below = self.with_number(op, word, start.clone());
            let not_above = if *length == room { TermId::TRUE } else { self.with_number(op, word, start + length) };
            self.and_not(not_above, below)
        }
    }

    /// Rules for `a & b`.
    pub(super) fn interval_rules(&mut self, a: TermId, b: TermId) -> Option<TermId> {
        let (a, b) = (self.signed(a), self.signed(b));
        let word = self.bounded_word(a.0).filter(|&word| self.bounded_word(b.0) == Some(word))?;
        let both = self.interval(a)?.intersect(&self.interval(b)?)?;
        let result = self.confine(word, &both);
        self.by("merged bounds: x in I & x in J = x in K, where K is the intersection", result)
    }

    /// Rules for `(op sum k)`, where `op` is `bvult` or `bvslt`.
    pub(super) fn offset_rules(&mut self, op: Op, sum: TermId, k: TermId) -> Option<TermId> {
        let (word, offset) = self.with_literal(Op::BvAdd, sum)?;
        let mut interval = Interval::of_atom(op, self.width(k), self.terms.as_bit_vec(k)?.unsigned());
        interval.start = (interval.start - self.terms.as_bit_vec(offset)?.unsigned()).low_bits(interval.width);
        let result = self.confine(word, &interval);
        self.by("offset bound: (x + j < k) = x in [min - j, k - j)", result)
    }
}
