//! The known bits and ranges that each word has whatever its variables are, for widths up to 64.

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
                let clash = (self.must & !other.may) | (other.must & !self.may) != 0;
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

    fn with_bits(self, must: u64, may: u64) -> Facts {
        Facts { must: must & mask(self.width), may: may & mask(self.width), ..self }
    }

    /// Narrows the ranges to the residues of the integers from `low` to `high`, where those do not wrap.
    fn within(mut self, (low, high): (i128, i128)) -> Facts {
        if high == i128::MAX || high.abs_diff(low) > u128::from(mask(self.width)) {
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
        let least = to_signed(self.width, self.must | (self.may & sign));
        let greatest = to_signed(self.width, (self.may & !sign) | (self.must & sign));
        let facts = self.within(wide((self.must, self.may))).within(wide((least, greatest)));
        let facts = facts.within(wide(facts.signed));
        let facts = facts.within(wide(facts.unsigned));
        let (low, high) = facts.unsigned;
        let free = mask(64 - (low ^ high).leading_zeros());
        facts.with_bits(facts.must | (low & !free), facts.may & (high | free))
    }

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

    fn complement(&self) -> Facts {
        let (unsigned, signed) = (wide(self.unsigned), wide(self.signed));
        let bits = Facts::any(self.width).with_bits(!self.may, !self.must);
        bits.within((!unsigned.1, !unsigned.0)).within((!signed.1, !signed.0))
    }

    /// `self + other + carry`. A carry is known where the least and the greatest operands agree on it.
    fn sum(&self, other: &Facts, carry: u64) -> Facts {
        let least = self.must.wrapping_add(other.must).wrapping_add(carry);
        let greatest = self.may.wrapping_add(other.may).wrapping_add(carry);
        let unknown = (least ^ greatest) | (self.must ^ self.may) | (other.must ^ other.may);
        let add = |a: (i128, i128), b: (i128, i128)| (a.0 + b.0 + i128::from(carry), a.1 + b.1 + i128::from(carry));
        let bits = Facts::any(self.width).with_bits(least & !unknown, least | unknown);
        bits.within(add(wide(self.unsigned), wide(other.unsigned))).within(add(wide(self.signed), wide(other.signed)))
    }

    fn product(&self, other: &Facts) -> Facts {
        let known = mask(((self.must ^ self.may) | (other.must ^ other.may)).trailing_zeros());
        let (low, zeros) = (self.must.wrapping_mul(other.must), self.may.trailing_zeros() + other.may.trailing_zeros());
        let bits = Facts::any(self.width).with_bits(low & known, (low | !known) & !mask(zeros));
        bits.within(self.unsigned_product(other)).within(self.signed_product(other))
    }

    fn concat(&self, low: &Facts) -> Facts {
        let join = |(a, b): (i128, i128)| {
            ((a << low.width) + i128::from(low.unsigned.0), (b << low.width) + i128::from(low.unsigned.1))
        };
        let any = Facts { is_choice: self.must == self.may && low.is_choice, ..Facts::any(self.width + low.width) };
        let bits = any.with_bits(self.must << low.width | low.must, self.may << low.width | low.may);
        bits.within(join(wide(self.unsigned))).within(join(wide(self.signed)))
    }

    fn unary(&self, op: Op, width: u32) -> Facts {
        let any = Facts::any(width);
        match op {
            Op::BvNot => self.complement(),
            Op::BvNeg => self.complement().sum(&Facts::exactly(width, 0), 1),
            Op::Extract(_, low) => {
                let shift = |(a, b): (i128, i128)| (a >> low, b >> low);
                let bits = any.with_bits(self.must >> low, self.may >> low);
                bits.within(shift(wide(self.unsigned))).within(shift(wide(self.signed)))
            }
            Op::SignExtend(_) => {
                let extend = |bits: u64| to_signed(self.width, bits) as u64;
                let any = Facts { is_choice: self.is_choice, ..any };
                any.with_bits(extend(self.must), extend(self.may)).within(wide(self.signed))
            }
            _ => any,
        }
    }

    fn binary(&self, op: Op, other: &Facts) -> Facts {
        let (any, (a, b)) = (Facts::any(self.width), (wide(self.unsigned), wide(other.unsigned)));
        let (x, y) = (wide(self.signed), wide(other.signed));
        let (least_shift, most_shift) = (b.0.min(64) as u32, b.1.min(64) as u32);
        match op {
            Op::BvAnd => any.with_bits(self.must & other.must, self.may & other.may).within((0, a.1.min(b.1))),
            Op::BvOr => any.with_bits(self.must | other.must, self.may | other.may),
            Op::BvXor => any.with_bits(
                (self.must & !other.may) | (other.must & !self.may),
                (self.may | other.may) & !(self.must & other.must),
            ),
            Op::BvAdd => self.sum(other, 0),
            Op::BvSub => self.sum(&other.complement(), 1),
            Op::BvMul => self.product(other),
            Op::BvUdiv if b.0 > 0 => any.within((a.0 / b.1, a.1 / b.0)),
            Op::BvUrem => any.within((0, if b.0 > 0 { a.1.min(b.1 - 1) } else { a.1 })),
            Op::BvSdiv if y.0 > 0 => any.within(((x.0 / y.0).min(x.0 / y.1), (x.1 / y.0).max(x.1 / y.1))),
            Op::BvSrem if y.0 > 0 => any.within((x.0.clamp(1 - y.1, 0), x.1.clamp(0, y.1 - 1))),
            Op::BvShl => {
                let bits = any.with_bits(0, !mask(self.may.trailing_zeros() + least_shift));
                if most_shift < 63 { bits.within((a.0 << least_shift, a.1 << most_shift)) } else { bits }
            }
            Op::BvLshr => any.within((a.0 >> most_shift, a.1 >> least_shift)),
            Op::BvAshr => any.within(((x.0 >> least_shift).min(0), (x.1 >> least_shift).max(-1))),
            Op::Concat => self.concat(other),
            _ => any,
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

#[cfg(test)]
mod tests {
    use acdlp_smtlib::{BitVec, Value, apply_op};

    use super::*;

    impl Facts {
        fn contains(&self, value: &Value) -> bool {
            let value: u64 = value.as_bit_vec().unwrap().unsigned().to().unwrap();
            self.join(&Facts::exactly(self.width, value)) == *self
        }
    }

    /// The facts of each pair of `numbers`, beside all of `numbers` that they allow.
    fn operands(width: u32, numbers: &[u64]) -> Vec<(Facts, Vec<Value>)> {
        let values: Vec<Value> = numbers.iter().map(|&number| BitVec::new(width, number).into()).collect();
        let pairs = numbers.iter().flat_map(|&a| numbers.iter().filter(move |&&b| a <= b).map(move |&b| (a, b)));
        let facts = pairs.map(|(a, b)| Facts::exactly(width, a).join(&Facts::exactly(width, b)));
        let facts = facts.chain([Facts::any(width)]);
        facts.map(|facts| (facts, values.iter().filter(|value| facts.contains(value)).cloned().collect())).collect()
    }

    fn check(width: u32, numbers: &[u64]) {
        let (terms, operands) = (Terms::new(), operands(width, numbers));
        let slices = [(0, 0), (width - 1, width / 2), (width / 2, 0)].map(|(h, l)| (Op::Extract(h, l), h - l + 1));
        let others = [(Op::BvNot, width), (Op::BvNeg, width), (Op::SignExtend(64 - width), 64)];
        for (a, left) in &operands {
            for (op, width) in slices.into_iter().chain(others) {
                let facts = a.unary(op, width).reduced();
                assert!(left.iter().all(|x| facts.contains(&apply_op(&terms, op, &[x]))), "{op} {a:?}");
            }
            for (b, right) in &operands {
                let results = |op| left.iter().flat_map(|x| right.iter().map(move |y| [x, y])).map(move |xy| (op, xy));
                let results = |op| results(op).map(|(op, args)| apply_op(&terms, op, &args));
                use Op::*;
                let ops =
                    [BvAnd, BvOr, BvXor, BvAdd, BvSub, BvMul, BvUdiv, BvUrem, BvSdiv, BvSrem, BvShl, BvLshr, BvAshr];
                for op in ops.into_iter().chain((width <= 32).then_some(Concat)) {
                    let facts = a.binary(op, b).reduced();
                    assert!(results(op).all(|value| facts.contains(&value)), "{op} {a:?} {b:?}");
                }
                for (op, known) in [Eq, BvUlt, BvSlt].into_iter().filter_map(|op| Some((op, a.compare(op, b)?))) {
                    assert!(results(op).all(|value| value == known.into()), "{op} {a:?} {b:?}");
                }
            }
        }
    }

    #[test]
    fn facts_cover_every_result() {
        (1..=4).for_each(|width| check(width, &(0..1 << width).collect::<Vec<_>>()));
        for width in [32, 63, 64] {
            let (ones, half) = (mask(width), mask(width - 1));
            check(width, &[0, 1, 2, 31, 1 << (width / 2), half, half + 1, half + 2, ones - 1, ones]);
        }
    }
}
