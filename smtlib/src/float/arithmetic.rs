//! The operations on floats: the rules for NaN, infinity and zero, and then an exact result, rounded.

use super::exact::Exact;
use super::{Float, Format, RoundingMode};
use crate::Int;

impl Float {
    /// `numerator / denominator`, rounded. Zero is positive. Panics if the denominator is 0.
    pub fn from_ratio(format: Format, mode: RoundingMode, numerator: &Int, denominator: &Int) -> Float {
        assert!(!denominator.is_zero(), "a ratio has a denominator");
        if numerator.is_zero() {
            return Float::zero(format, false);
        }
        Exact::integer(numerator).over(&Exact::integer(denominator), format).round(format, mode)
    }

    pub(super) fn from_integer(format: Format, mode: RoundingMode, value: &Int) -> Float {
        Exact::integer(value).round(format, mode)
    }

    pub(super) fn convert(&self, format: Format, mode: RoundingMode) -> Float {
        match () {
            _ if self.is_nan() => Float::nan(format),
            _ if self.is_infinite() => Float::infinity(format, self.is_negative),
            _ => Exact::of(self).round(format, mode),
        }
    }

    /// The integer that it rounds to, unless that needs over `width` bits even without its sign, or there is none.
    pub(super) fn to_integer(&self, mode: RoundingMode, width: u32) -> Option<Int> {
        let number = self.is_finite().then(|| Exact::of(self)).filter(|number| number.top() < width.into())?;
        let magnitude = number.rounded_to_units(0, mode);
        Some(if self.is_negative { -magnitude } else { magnitude })
    }

    pub(super) fn neg(&self) -> Float {
        self.with_sign(!self.is_negative)
    }

    pub(super) fn add(&self, other: &Float, mode: RoundingMode) -> Float {
        if self.is_finite() && other.is_finite() {
            return Exact::of(self).plus(&Exact::of(other), self.format, mode).round(self.format, mode);
        }
        if self.is_nan() || other.is_nan() || *self == other.neg() {
            return Float::nan(self.format);
        }
        if self.is_infinite() { self.clone() } else { other.clone() }
    }

    pub(super) fn mul(&self, other: &Float, mode: RoundingMode) -> Float {
        if self.is_finite() && other.is_finite() {
            return Exact::of(self).times(&Exact::of(other)).round(self.format, mode);
        }
        if self.is_nan() || other.is_nan() || self.is_zero() || other.is_zero() {
            return Float::nan(self.format);
        }
        Float::infinity(self.format, self.is_negative != other.is_negative)
    }

    pub(super) fn div(&self, divisor: &Float, mode: RoundingMode) -> Float {
        let (format, is_negative) = (self.format, self.is_negative != divisor.is_negative);
        let is_indeterminate = self.magnitude == divisor.magnitude && (self.is_zero() || self.is_infinite());
        match () {
            _ if self.is_nan() || divisor.is_nan() || is_indeterminate => Float::nan(format),
            _ if self.is_infinite() || divisor.is_zero() => Float::infinity(format, is_negative),
            _ if divisor.is_infinite() => Float::zero(format, is_negative),
            _ => Exact::of(self).over(&Exact::of(divisor), format).round(format, mode),
        }
    }

    /// `self * factor + addend`, with one rounding.
    pub(super) fn fma(&self, factor: &Float, addend: &Float, mode: RoundingMode) -> Float {
        if !self.is_finite() || !factor.is_finite() {
            return self.mul(factor, mode).add(addend, mode);
        }
        if !addend.is_finite() {
            return addend.clone();
        }
        let product = Exact::of(self).times(&Exact::of(factor));
        product.plus(&Exact::of(addend), self.format, mode).round(self.format, mode)
    }

    pub(super) fn sqrt(&self, mode: RoundingMode) -> Float {
        match () {
            _ if self.is_negative && !self.is_zero() => Float::nan(self.format),
            _ if !self.is_finite() => self.clone(),
            _ => Exact::of(self).root(self.format).round(self.format, mode),
        }
    }

    pub(super) fn round_to_integral(&self, mode: RoundingMode) -> Float {
        let Some(number) = self.is_finite().then(|| Exact::of(self)).filter(|number| number.exponent < 0) else {
            return self.clone();
        };
        Exact { significand: number.rounded_to_units(0, mode), exponent: 0, ..number }.round(self.format, mode)
    }

    /// `self - divisor * n`, for the integer `n` nearest to the quotient, and the even one in a tie. It is exact.
    pub(super) fn rem(&self, divisor: &Float) -> Float {
        if !self.is_finite() || divisor.is_nan() || divisor.is_zero() {
            return Float::nan(self.format);
        }
        if divisor.is_infinite() || Exact::of(self).top() < Exact::of(divisor).top() - 1 {
            return self.clone();
        }
        let (dividend, divisor) = (Exact::of(self), Exact::of(divisor));
        let unit = dividend.exponent.min(divisor.exponent);
        let step = divisor.in_units(unit);
        // Modulo two steps, the rest still tells whether the quotient is odd.
        let modulus = &step << 1;
        let rest = (&dividend.significand * power_of_two(dividend.exponent - unit, &modulus)).mod_floor(&modulus);
        let is_odd = rest >= step;
        let rest = if is_odd { rest - &step } else { rest };
        let is_next_nearer = (&rest << 1) + Int::from(is_odd) > step;
        let significand = if is_next_nearer { step - rest } else { rest };
        let remainder = Exact { is_negative: self.is_negative != is_next_nearer, significand, exponent: unit };
        remainder.round(self.format, RoundingMode::NearestEven)
    }
}

/// `2^exponent` modulo `modulus`, by squaring, since the exponent may be huge.
fn power_of_two(exponent: i64, modulus: &Int) -> Int {
    let bits = (0..i64::BITS - exponent.leading_zeros()).rev().map(|index| (exponent >> index & 1) as u32);
    bits.fold(Int::ONE, |power, bit| (&(&power * &power) << bit).mod_floor(modulus))
}
