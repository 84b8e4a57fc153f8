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
        let unknown = (least ^ greatest) | self.open_bits() | other.open_bits();
        let add = |a: (i128, i128), b: (i128, i128)| (a.0 + b.0 + i128::from(carry), a.1 + b.1 + i128::from(carry));
        let bits = Facts::any(self.width).with_bits(least & !unknown, least | unknown);
        bits.within(add(wide(self.unsigned), wide(other.unsigned))).within(add(wide(self.signed), wide(other.signed)))
    }

    fn product(&self, other: &Facts) -> Facts {
        // The low bits that both factors know are known, and their trailing zeros add up.
        let known = mask((self.open_bits() | other.open_bits()).trailing_zeros());
        let zeros = mask(self.may.trailing_zeros() + other.may.trailing_zeros());
        let low = self.must.wrapping_mul(other.must);
        let bits = Facts::any(self.width).with_bits(low & known, (low | !known) & !zeros);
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
        let any = Facts::any(self.width);
        match op {
            Op::BvAnd => {
                let bits = any.with_bits(self.must & other.must, self.may & other.may);
                bits.within(wide((0, self.unsigned.1.min(other.unsigned.1))))
            }
            Op::BvOr => any.with_bits(self.must | other.must, self.may | other.may),
            Op::BvXor => {
                let differ = (self.must & !other.may) | (other.must & !self.may);
                any.with_bits(differ, (self.may | other.may) & !(self.must & other.must))
            }
            Op::BvAdd => self.sum(other, 0),
            Op::BvSub => self.sum(&other.complement(), 1),
            Op::BvMul => self.product(other),
            Op::BvUdiv | Op::BvUrem => self.unsigned_division(op, other),
            Op::BvSdiv | Op::BvSrem => self.signed_division(op, other),
            Op::BvShl | Op::BvLshr | Op::BvAshr => self.shift(op, other),
            Op::Concat => self.concat(other),
            _ => any,
        }
    }

    fn unsigned_division(&self, op: Op, divisor: &Facts) -> Facts {
        let ((low, high), (smallest, largest)) = (wide(self.unsigned), wide(divisor.unsigned));
        let any = Facts::any(self.width);
        match (op, smallest > 0) {
            (Op::BvUdiv, true) => any.within((low / largest, high / smallest)),
            (Op::BvUdiv, false) => any,
            (_, true) => any.within((0, high.min(largest - 1))),
            (_, false) => any.within((0, high)),
        }
    }

    /// Only a positive divisor tells anything.
    fn signed_division(&self, op: Op, divisor: &Facts) -> Facts {
        let ((low, high), (smallest, largest)) = (wide(self.signed), wide(divisor.signed));
        let any = Facts::any(self.width);
        match op {
            _ if smallest <= 0 => any,
            Op::BvSdiv => any.within(((low / smallest).min(low / largest), (high / smallest).max(high / largest))),
            _ => any.within((low.clamp(1 - largest, 0), high.clamp(0, largest - 1))),
        }
    }

    fn shift(&self, op: Op, count: &Facts) -> Facts {
        let (fewest, most) = (count.unsigned.0.min(64) as u32, count.unsigned.1.min(64) as u32);
        let (low, high) = if op == Op::BvAshr { wide(self.signed) } else { wide(self.unsigned) };
        let any = Facts::any(self.width);
        match op {
            Op::BvShl => {
                let bits = any.with_bits(0, !mask(self.may.trailing_zeros() + fewest));
                let fits_in_i128 = most < 63;
                if fits_in_i128 { bits.within((low << fewest, high << most)) } else { bits }
            }
            Op::BvLshr => any.within((low >> most, high >> fewest)),
            // A longer shift moves a value toward 0 or -1.
            _ => any.within(((low >> fewest).min(0), (high >> fewest).max(-1))),
        }
    }
}
