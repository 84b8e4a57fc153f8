//! The facts of a result, from those of its operands.

use acdlp_smtlib::Op;

use super::{Facts, mask, to_signed, wide};

impl Facts {
    fn complement(&self) -> Facts {
        let (unsigned, signed) = (wide(self.unsigned), wide(self.signed));
        let bits = Facts::any(self.width).with_bits(!self.may, !self.must);
        bits.within((!unsigned.1, !unsigned.0)).within((!signed.1, !signed.0))
    }

    /// `self + other + carry`. A carry is known where the least and the greatest operands agree on it.
    pub(super) fn sum(&self, other: &Facts, carry: u64) -> Facts {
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

    pub(super) fn unary(&self, op: Op, width: u32) -> Facts {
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

    pub(super) fn binary(&self, op: Op, other: &Facts) -> Facts {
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
