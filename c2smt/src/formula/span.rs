//! Strided intervals: a cheap bound on the signed values that a word of up to 64 bits can take.

use acdlp_smtlib::Op;

/// The values `low`, `low + step`, ... up to `high`. A single value has step 0.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Span {
    pub low: i64,
    pub high: i64,
    pub step: u64,
}

fn gcd(mut a: u128, mut b: u128) -> u128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl Span {
    pub fn exactly(value: i64) -> Self {
        Self { low: value, high: value, step: 0 }
    }

    pub fn full(width: u32) -> Self {
        let high = i64::MAX >> (64 - width.clamp(1, 64));
        Self { low: !high, high, step: 1 }
    }

    /// The integers from `low` to `high` by `step`, reduced modulo `2^width`.
    fn wrapped(low: i128, high: i128, step: u128, width: u32) -> Self {
        let full = Self::full(width);
        let turns = |value: i128| (value - i128::from(full.low)) >> width;
        if turns(low) == turns(high) {
            let shift = turns(low) << width;
            let (low, high) = ((low - shift) as i64, (high - shift) as i64);
            return Self { low, high, step: if low == high { 0 } else { step as u64 } };
        }
        // Only the low bits survive wrapping.
        let step = 1_i128 << step.trailing_zeros().min(width - 1);
        let first = i128::from(full.low) + low.rem_euclid(step);
        Self { low: first as i64, high: (first + (1 << width) - step) as i64, step: step as u64 }
    }

    fn between(low: i64, high: i64) -> Self {
        Self { low, high, step: u64::from(low != high) }
    }

    pub fn value(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, value: i64) -> bool {
        self.low <= value && value <= self.high && value.abs_diff(self.low).is_multiple_of(self.step.max(1))
    }

    pub fn is_multiple_of(self, size: u32) -> bool {
        self.low % i64::from(size) == 0 && self.step.is_multiple_of(size.into())
    }

    /// Its values from `low` to `high`, if it has any there.
    pub fn within(self, low: i64, high: i64) -> Option<Self> {
        let (origin, step) = (i128::from(self.low), i128::from(self.step.max(1)));
        let first = origin + (i128::from(low.max(self.low)) - origin + step - 1).div_euclid(step) * step;
        let last = origin + (i128::from(high.min(self.high)) - origin).div_euclid(step) * step;
        (first <= last).then_some(Self {
            low: first as i64,
            high: last as i64,
            step: if first == last { 0 } else { self.step },
        })
    }

    /// The width of the narrowest signed word that holds all its values.
    pub fn bits(self) -> u32 {
        65 - (self.low.max(!self.low) | self.high.max(!self.high)).leading_zeros()
    }

    pub fn count(self) -> u64 {
        (self.high.abs_diff(self.low) / self.step.max(1)).saturating_add(1)
    }

    pub fn values(self) -> impl Iterator<Item = i64> {
        (0..self.count()).map(move |index| self.low.wrapping_add_unsigned(index * self.step))
    }

    pub fn join(self, other: Self) -> Self {
        let step = gcd(gcd(self.step.into(), other.step.into()), self.low.abs_diff(other.low).into());
        Self { low: self.low.min(other.low), high: self.high.max(other.high), step: step as u64 }
    }

    pub fn minus(self, other: Self, width: u32) -> Self {
        let (low, high) =
            (i128::from(self.low) - i128::from(other.high), i128::from(self.high) - i128::from(other.low));
        Self::wrapped(low, high, gcd(self.step.into(), other.step.into()), width)
    }

    /// The span of `op` on operands in the spans `a` and `b`. The first has `from` bits, and the result `width`.
    pub fn apply(op: Op, a: Self, b: Self, from: u32, width: u32) -> Self {
        let [low, high, other_low, other_high] = [a.low, a.high, b.low, b.high].map(i128::from);
        let positive = b.value().filter(|&value| value > 0);
        let distance = b.value().filter(|value| (0..width.into()).contains(value));
        match (op, positive, distance) {
            (Op::BvAdd, ..) => {
                Self::wrapped(low + other_low, high + other_high, gcd(a.step.into(), b.step.into()), width)
            }
            (Op::BvSub, ..) => a.minus(b, width),
            (Op::BvMul, ..) => {
                let corners = [low * other_low, low * other_high, high * other_low, high * other_high];
                let [step, other_step] = [a.step, b.step].map(u128::from);
                let step =
                    gcd(gcd(step * other_low.unsigned_abs(), other_step * low.unsigned_abs()), step * other_step);
                let (least, most) =
                    corners.iter().fold((i128::MAX, i128::MIN), |(least, most), &c| (least.min(c), most.max(c)));
                Self::wrapped(least, most, step, width)
            }
            (Op::BvShl, _, Some(by)) => Self::wrapped(low << by, high << by, u128::from(a.step) << by, width),
            (Op::SignExtend(_), ..) => a,
            (Op::ZeroExtend(_), ..) if a.low >= 0 => a,
            (Op::ZeroExtend(_), ..) => {
                let step = 1_i128 << a.step.trailing_zeros().min(from - 1);
                let first = low.rem_euclid(step);
                Self::wrapped(first, first + (1 << from) - step, step as u128, width)
            }
            (Op::Extract(_, 0), ..) => Self::wrapped(low, high, a.step.into(), width),
            (Op::BvNot, ..) => Self { low: !a.high, high: !a.low, step: a.step },
            (Op::BvAnd, ..) if a.low >= 0 || b.low >= 0 => {
                let most = [a, b].iter().filter(|span| span.low >= 0).fold(i64::MAX, |most, span| most.min(span.high));
                let zeros = [a, b]
                    .iter()
                    .fold(0, |zeros, span| zeros.max((span.low as u64 | span.step).trailing_zeros().min(62)));
                Self::wrapped(0, (most >> zeros << zeros).into(), 1 << zeros, width)
            }
            (Op::BvOr | Op::BvXor, ..) if a.low >= 0 && b.low >= 0 => {
                Self::between(0, (((a.high | b.high) as u64 + 1).next_power_of_two() - 1) as i64)
            }
            (Op::BvAshr, _, Some(by)) => Self::between(a.low >> by, a.high >> by),
            (Op::BvLshr, _, Some(by)) if a.low >= 0 => Self::between(a.low >> by, a.high >> by),
            (Op::BvLshr, _, Some(by @ 1..)) => Self::between(0, Self::full(width).high >> (by - 1)),
            (Op::BvLshr, ..) if a.low >= 0 => Self::between(0, a.high),
            (Op::BvSdiv, Some(by), _) => Self::between(a.low / by, a.high / by),
            (Op::BvUdiv, Some(by), _) if a.low >= 0 => Self::between(a.low / by, a.high / by),
            (Op::BvUrem, ..) if b.low > 0 => Self::between(0, b.high - 1),
            (Op::BvSrem, ..) if b.low > 0 => Self::between(if a.low < 0 { 1 - b.high } else { 0 }, b.high - 1),
            _ => Self::full(width),
        }
    }
}

#[cfg(test)]
mod tests {
    use acdlp_smtlib::{BitVec, Terms, Value, apply_op};

    use super::*;

    #[test]
    fn every_result_lies_in_its_span() {
        use Op::*;
        let mut random = fastrand::Rng::with_seed(1);
        let terms = Terms::new();
        for _ in 0..20_000 {
            let from = *random.choice(&[3, 4, 8, 32, 62, 64]).unwrap();
            let full = Span::full(from);
            let mut span = || {
                let anchor = random.choice([full.low, -2, 0, 1, full.high - 3]).unwrap();
                let low = anchor.saturating_add(random.i64(0..3)).min(full.high);
                let step = random.choice([1, 2, 3, 4, full.high as u64 / 2 + 1]).unwrap();
                let high = i128::from(low) + i128::from(step) * random.i128(0..4);
                Span { low, high: full.high, step }.within(low, high.min(full.high.into()) as i64).unwrap()
            };
            let (a, b) = (span(), span());
            let extra = (64 - from).min(2);
            let unary = [BvNot, Extract(from - 2, 0), ZeroExtend(extra), SignExtend(extra)];
            let binary =
                [BvAdd, BvSub, BvMul, BvShl, BvLshr, BvAshr, BvAnd, BvOr, BvXor, BvUdiv, BvSdiv, BvUrem, BvSrem];
            let op =
                random.choice([&unary[..], &binary[..]].concat()).filter(|&op| op != ZeroExtend(0)).unwrap_or(BvMul);
            for (x, y) in a.values().flat_map(|x| b.values().map(move |y| (x, y))) {
                let [x, y] = [x, y].map(|value| Value::from(BitVec::new(from, value)));
                let result = apply_op(&terms, op, &[&x, &y][..if unary.contains(&op) { 1 } else { 2 }]);
                let result = result.as_bit_vec().unwrap();
                let span = Span::apply(op, a, b, from, result.width());
                assert!(
                    span.contains(result.signed().to().unwrap()),
                    "{op} on {a:?} and {b:?} gave {span:?}, without {result}"
                );
            }
        }
    }
}
