//! The known bits and ranges that each word has whatever its variables are, for widths up to 64.
//!
//! The three views tighten one another. For a byte `x`, `(x % 10) | 16` has the range 16 to 31, the known bits
//! `0001????`, and so no negative value.

mod operators;
#[cfg(test)]
mod tests;

use acdlp_smtlib::{Int, Op, TermId, TermMap, Terms};

/// Wider words have no facts: machine arithmetic keeps this table cheap enough to fill for every term.
const MAX_WIDTH: u32 = 64;

/// An over-approximation of the values of a word.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct Facts {
    width: u32,
    /// Whether it is a tree of `ite`s over literals and single bits.
    pub(super) is_choice: bool,
    /// The bits that are always set.
    must: u64,
    /// The bits that can be set.
    may: u64,
    unsigned: (u64, u64),
    signed: (i64, i64),
}

/// The `count` lowest bits.
fn mask(count: u32) -> u64 {
    u64::MAX.checked_shr(64 - count.min(64)).unwrap_or(0)
}

impl Facts {
    fn any(width: u32) -> Facts {
        let (all, half) = (mask(width), mask(width - 1) as i64);
        Facts { width, is_choice: width == 1, must: 0, may: all, unsigned: (0, all), signed: (-half - 1, half) }
    }

    fn exactly(width: u32, value: u64) -> Facts {
        let signed = to_signed(width, value);
        Facts { width, is_choice: true, must: value, may: value, unsigned: (value, value), signed: (signed, signed) }
    }

    pub(super) fn leading_zeros(&self) -> u32 {
        self.may.leading_zeros() - (64 - self.width)
    }

    /// How many high bits only repeat the sign.
    pub(super) fn sign_copies(&self) -> u32 {
        let magnitude = self.signed.1.max(!self.signed.0).max(0);
        magnitude.leading_zeros() - 1 - (64 - self.width)
    }

    /// Whether `other` always has each bit that this may have.
    pub(super) fn is_within(&self, other: &Facts) -> bool {
        self.may & !other.must == 0
    }

    /// Whether no bit can be set in both.
    pub(super) fn is_disjoint_from(&self, other: &Facts) -> bool {
        self.may & other.may == 0
    }

    /// The value of `=`, `bvult` or `bvslt`, if all values agree on it.
    pub(super) fn compare(&self, op: Op, other: &Facts) -> Option<bool> {
        fn less<T: Ord>(a: (T, T), b: (T, T)) -> Option<bool> {
            if a.1 < b.0 { Some(true) } else { (a.0 >= b.1).then_some(false) }
        }
        fn apart<T: Ord>(a: (T, T), b: (T, T)) -> bool {
            a.1 < b.0 || b.1 < a.0
        }
        match op {
            Op::BvUlt => less(self.unsigned, other.unsigned),
            Op::BvSlt => less(self.signed, other.signed),
            _ => {
                let clash = self.must & !other.may != 0 || other.must & !self.may != 0;
                (clash || apart(self.unsigned, other.unsigned) || apart(self.signed, other.signed)).then_some(false)
            }
        }
    }

    /// Whether adding `offset` never gives a value of `other`.
    pub(super) fn never_reaches(&self, offset: &Int, other: &Facts) -> bool {
        let moved = offset.to().map(|offset| self.sum(&Facts::exactly(self.width, offset), 0));
        moved.is_some_and(|moved| moved.compare(Op::Eq, other) == Some(false))
    }

    /// The range of the exact product. It saturates far above any word.
    pub(super) fn unsigned_product(&self, other: &Facts) -> (i128, i128) {
        let (a, b) = (wide(self.unsigned), wide(other.unsigned));
        (a.0.saturating_mul(b.0), a.1.saturating_mul(b.1))
    }

    pub(super) fn signed_product(&self, other: &Facts) -> (i128, i128) {
        let (a, b) = (wide(self.signed), wide(other.signed));
        let corners = [a.0 * b.1, a.1 * b.0, a.1 * b.1];
        corners.iter().fold((a.0 * b.0, a.0 * b.0), |(low, high), &corner| (low.min(corner), high.max(corner)))
    }

    fn open_bits(&self) -> u64 {
        self.must ^ self.may
    }

    fn with_bits(self, must: u64, may: u64) -> Facts {
        Facts { must: must & mask(self.width), may: may & mask(self.width), ..self }
    }

    /// Narrows the ranges to the residues of the integers from `low` to `high`, where those do not wrap.
    fn within(mut self, (low, high): (i128, i128)) -> Facts {
        let is_saturated = high == i128::MAX;
        if is_saturated || high.abs_diff(low) > u128::from(mask(self.width)) {
            return self;
        }
        let (low, high) = (low as u64 & mask(self.width), high as u64 & mask(self.width));
        if low <= high {
            self.unsigned = (self.unsigned.0.max(low), self.unsigned.1.min(high));
        }
        let (low, high) = (to_signed(self.width, low), to_signed(self.width, high));
        if low <= high {
            self.signed = (self.signed.0.max(low), self.signed.1.min(high));
        }
        self
    }

    /// Lets the bits and the two ranges tighten one another.
    fn reduced(self) -> Facts {
        let sign = 1 << (self.width - 1);
        // The least signed value sets the sign if it may and no other bit that it need not; the greatest, the reverse.
        let least = to_signed(self.width, self.must | (self.may & sign));
        let greatest = to_signed(self.width, (self.may & !sign) | (self.must & sign));
        let facts = self.within(wide((self.must, self.may))).within(wide((least, greatest)));
        let facts = facts.within(wide(facts.signed));
        let facts = facts.within(wide(facts.unsigned));
        // The high bits on which the ends of the range agree are known.
        let (low, high) = facts.unsigned;
        let free = mask(64 - (low ^ high).leading_zeros());
        facts.with_bits(facts.must | (low & !free), facts.may & (high | free))
    }

    /// The facts of a word that is one or the other.
    fn join(&self, other: &Facts) -> Facts {
        Facts {
            width: self.width,
            is_choice: self.is_choice && other.is_choice,
            must: self.must & other.must,
            may: self.may | other.may,
            unsigned: (self.unsigned.0.min(other.unsigned.0), self.unsigned.1.max(other.unsigned.1)),
            signed: (self.signed.0.min(other.signed.0), self.signed.1.max(other.signed.1)),
        }
    }
}

fn to_signed(width: u32, value: u64) -> i64 {
    (value << (64 - width)) as i64 >> (64 - width)
}

fn wide<T: Into<i128>>((low, high): (T, T)) -> (i128, i128) {
    (low.into(), high.into())
}

/// The facts of the terms that have any.
#[derive(Default)]
pub(super) struct FactsTable {
    /// Into `facts`: most terms are formulas, or words that can be anything.
    slots: TermMap<u32>,
    facts: Vec<Facts>,
}

impl FactsTable {
    pub(super) fn get(&self, terms: &Terms, term: TermId) -> Option<Facts> {
        if let Some(&slot) = self.slots.get(term) {
            return Some(self.facts[slot as usize]);
        }
        let width = terms.sort(term).width().filter(|&width| width <= MAX_WIDTH)?;
        let value = terms.as_bit_vec(term).and_then(|literal| literal.unsigned().to());
        Some(value.map_or_else(|| Facts::any(width), |value| Facts::exactly(width, value)))
    }

    /// Works out the facts of `term` from those of its arguments, and gives its value if they leave only one.
    pub(super) fn record(&mut self, terms: &Terms, term: TermId) -> Option<u64> {
        let width = terms.sort(term).width().filter(|&width| width <= MAX_WIDTH)?;
        let facts = match (terms.op(term), terms.args(term)) {
            (Op::Select | Op::Apply(_), _) | (_, []) => return None,
            (Op::Ite, &[_, a, b]) => self.get(terms, a)?.join(&self.get(terms, b)?),
            (op, &[a]) => self.get(terms, a)?.unary(op, width).reduced(),
            (op, [first, rest @ ..]) => {
                let step = |left: Facts, &right: &TermId| Some(left.binary(op, &self.get(terms, right)?));
                rest.iter().try_fold(self.get(terms, *first)?, step)?.reduced()
            }
        };
        if facts != Facts::any(width) {
            self.slots.insert(term, self.facts.len() as u32);
            self.facts.push(facts);
        }
        (facts.must == facts.may).then_some(facts.must)
    }
}
