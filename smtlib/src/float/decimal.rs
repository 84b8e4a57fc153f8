//! Floats in decimal, for people.

use std::fmt;

use super::exact::Exact;
use super::{Float, RoundingMode};
use crate::Int;

/// Beyond the exponents of `Float128`, the powers of ten get too long, and a number is shown as `3*2^100000`.
const MAX_BINARY_EXPONENT: i64 = 17_000;
/// The powers of ten at which a number is written without an exponent.
const PLAIN_EXPONENTS: std::ops::Range<i64> = -4..16;

impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_negative { "-" } else { "" })?;
        match () {
            _ if self.is_nan() => return f.write_str("NaN"),
            _ if self.is_infinite() => return f.write_str("inf"),
            _ if self.is_zero() => return f.write_str("0.0"),
            _ => {}
        }
        let number = Exact::of(self);
        if number.top().abs() > MAX_BINARY_EXPONENT {
            let zeros = number.significand.trailing_zeros().expect("it is not zero");
            return write!(f, "{}*2^{}", &number.significand >> zeros, number.exponent + i64::from(zeros));
        }
        let (digits, last_place) = self.with_sign(false).shortest_digits();
        let digits = digits.to_string();
        f.write_str(&lay_out(digits.trim_end_matches('0'), last_place + digits.len() as i64 - 1))
    }
}

impl Float {
    /// The fewest digits that read back as this positive float, and the power of ten of the last one.
    fn shortest_digits(&self) -> (Int, i64) {
        let number = Exact::of(self);
        let place_of = |exponent: i64| (exponent as f64 * std::f64::consts::LOG10_2).floor() as i64;
        // Digits down to `fine` are closer together than floats, and so read back. At `coarse` there is no digit.
        let (mut fine, mut coarse) = (place_of(number.exponent) - 2, place_of(number.top()) + 3);
        while coarse - fine > 1 {
            let middle = (fine + coarse) >> 1;
            *if self.digits_down_to(middle).is_some() { &mut fine } else { &mut coarse } = middle;
        }
        (self.digits_down_to(fine).expect("the fine digits read back"), fine)
    }

    /// The nearest multiple of `10^place` that reads back as this positive float, in those units.
    fn digits_down_to(&self, place: i64) -> Option<Int> {
        let number = Exact::of(self);
        let (unit_above, unit_below) = (power_of_ten(place.max(0)), power_of_ten((-place).max(0)));
        let numerator = number.in_units(number.exponent.min(0)) * &unit_below;
        let denominator = &unit_above << (-number.exponent).max(0) as u32;
        let below = numerator.div_floor(&denominator);
        let is_above_nearer = &(numerator - &below * &denominator) << 1 >= denominator;
        let neighbours = [is_above_nearer, !is_above_nearer].map(|is_above| &below + Int::from(is_above));
        neighbours.into_iter().find(|digits| {
            Float::from_ratio(self.format, RoundingMode::NearestEven, &(digits * &unit_above), &unit_below) == *self
        })
    }
}

fn power_of_ten(exponent: i64) -> Int {
    if exponent == 0 {
        return Int::ONE;
    }
    let root = power_of_ten(exponent / 2);
    &root * &root * if exponent % 2 == 1 { 10 } else { 1 }
}

/// The number with these digits, of which the first stands for `10^exponent`.
fn lay_out(digits: &str, exponent: i64) -> String {
    if !PLAIN_EXPONENTS.contains(&exponent) {
        let point = if digits.len() > 1 { "." } else { "" };
        return format!("{}{point}{}e{exponent}", &digits[..1], &digits[1..]);
    }
    if exponent < 0 {
        return format!("0.{}{digits}", "0".repeat((-exponent - 1) as usize));
    }
    let whole_digits = exponent as usize + 1;
    let padded = format!("{digits:0<width$}", width = whole_digits + 1);
    format!("{}.{}", &padded[..whole_digits], &padded[whole_digits..])
}
