//! Numbers with no limit on precision or range, and the one rounding that turns them into floats.
//!
//! Where a result has too many digits to hold, such as a third, it is cut two bits or more past the target's precision,
//! and a 1 is appended. That number lies between the same two rounding boundaries as the true one.

use super::{Float, Format, RoundingMode};
use crate::Int;

/// `±significand * 2^exponent`.
#[derive(Clone)]
pub(super) struct Exact {
    pub(super) is_negative: bool,
    pub(super) significand: Int,
    pub(super) exponent: i64,
}

impl Exact {
    /// The number of a finite float.
    pub(super) fn of(value: &Float) -> Exact {
        debug_assert!(value.is_finite());
        let fraction_bits = value.format.fraction_bits();
        let biased: i64 = (&value.magnitude >> fraction_bits).to().expect("an exponent fits in 60 bits");
        // Subnormals have the spacing of the first normal binade, without its hidden bit.
        let binade = (biased - 1).max(0);
        let significand = &value.magnitude - (&Int::from(binade) << fraction_bits);
        Exact { is_negative: value.is_negative, significand, exponent: value.format.least_exponent() + binade }
    }

    pub(super) fn integer(value: &Int) -> Exact {
        Exact { is_negative: value.is_negative(), significand: value.abs(), exponent: 0 }
    }

    /// The exponent of its highest bit.
    pub(super) fn top(&self) -> i64 {
        self.exponent + i64::from(self.significand.bit_length()) - 1
    }

    /// Its magnitude in units of `2^unit`, which must not be above its own exponent, nor far below.
    pub(super) fn in_units(&self, unit: i64) -> Int {
        &self.significand << u32::try_from(self.exponent - unit).expect("the unit is near the exponent")
    }

    pub(super) fn times(&self, other: &Exact) -> Exact {
        Exact {
            is_negative: self.is_negative != other.is_negative,
            significand: &self.significand * &other.significand,
            exponent: self.exponent + other.exponent,
        }
    }

    /// A number that rounds to `format` as the quotient does. `divisor` must not be zero.
    pub(super) fn over(&self, divisor: &Exact, format: Format) -> Exact {
        let scale = format.significand_bits() + 2 + divisor.significand.bit_length();
        let dividend = &self.significand << scale;
        let quotient = dividend.div_floor(&divisor.significand);
        let is_exact = &quotient * &divisor.significand == dividend;
        let exponent = self.exponent - divisor.exponent - i64::from(scale);
        Exact { is_negative: self.is_negative != divisor.is_negative, significand: quotient, exponent }.cut(is_exact)
    }

    /// A number that rounds to `format` as the square root does.
    pub(super) fn root(&self, format: Format) -> Exact {
        let half_exponent = self.exponent.div_euclid(2) - i64::from(format.significand_bits()) - 2;
        let radicand = self.in_units(2 * half_exponent);
        let root = radicand.sqrt();
        let is_exact = &root * &root == radicand;
        Exact { is_negative: self.is_negative, significand: root, exponent: half_exponent }.cut(is_exact)
    }

    /// Appends the bit that tells whether digits were cut off.
    fn cut(self, is_exact: bool) -> Exact {
        Exact { significand: (&self.significand << 1) + Int::from(!is_exact), exponent: self.exponent - 1, ..self }
    }

    /// A number that rounds to `format` as the sum does. The mode gives the sign where the operands cancel.
    pub(super) fn plus(&self, other: &Exact, format: Format, mode: RoundingMode) -> Exact {
        let size = |number: &Exact| (!number.significand.is_zero()).then(|| number.top());
        let (large, mut small) = if size(self) >= size(other) { (self, other.clone()) } else { (other, self.clone()) };
        // The larger operand and every rounding boundary near it are multiples of `2^grain`. So all addends below that
        // have the same effect, and a near one saves a shift by the whole range of exponents.
        let grain = large.exponent.min(large.top() - i64::from(format.significand_bits()) - 2);
        if size(&small).is_none_or(|top| top < grain) {
            small = Exact { significand: Int::from(size(&small).is_some()), exponent: grain - 1, ..small };
        }
        let exponent = large.exponent.min(small.exponent);
        let signed = |number: &Exact| number.in_units(exponent) * if number.is_negative { -1 } else { 1 };
        let sum = signed(large) + signed(&small);
        let is_negative = match sum.is_zero() {
            false => sum.is_negative(),
            true if self.is_negative == other.is_negative => self.is_negative,
            true => mode == RoundingMode::TowardNegative,
        };
        Exact { is_negative, significand: sum.abs(), exponent }
    }

    /// Its magnitude in units of `2^unit`, rounded. The unit must not be far below its exponent.
    pub(super) fn rounded_to_units(&self, unit: i64, mode: RoundingMode) -> Int {
        if unit <= self.exponent {
            return self.in_units(unit);
        }
        let dropped = (unit - self.exponent).min(i64::from(self.significand.bit_length()) + 1) as u32;
        let kept = &self.significand >> dropped;
        let has_half = self.significand.bit(dropped - 1);
        let has_more = self.significand.trailing_zeros().is_some_and(|zeros| zeros < dropped - 1);
        let goes_up = match mode {
            RoundingMode::NearestEven => has_half && (has_more || kept.bit(0)),
            RoundingMode::NearestAway => has_half,
            _ => (has_half || has_more) && self.is_directed_outward(mode),
        };
        kept + Int::from(goes_up)
    }

    fn is_directed_outward(&self, mode: RoundingMode) -> bool {
        mode == if self.is_negative { RoundingMode::TowardNegative } else { RoundingMode::TowardPositive }
    }

    pub(super) fn round(&self, format: Format, mode: RoundingMode) -> Float {
        if self.significand.is_zero() {
            return Float::zero(format, self.is_negative);
        }
        let unit = (self.top() - i64::from(format.fraction_bits())).max(format.least_exponent());
        // The hidden bit, and a carry out of the significand, both add to the exponent field.
        let binades = &Int::from(unit - format.least_exponent()) << format.fraction_bits();
        let magnitude = binades + self.rounded_to_units(unit, mode);
        let is_nearest = matches!(mode, RoundingMode::NearestEven | RoundingMode::NearestAway);
        let may_overflow = is_nearest || self.is_directed_outward(mode);
        let greatest = format.infinite_magnitude() - Int::from(!may_overflow);
        Float { format, is_negative: self.is_negative, magnitude: magnitude.min(greatest) }
    }
}
