//! Exact integers that stay inline while they fit in 128 bits.

mod operators;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::ToPrimitive;

/// An integer of any size. Bitwise operators see it in two's complement, and `>>` rounds down.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// `Big` holds only what `Small` cannot, so equal numbers have equal forms.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i128),
    Big(Arc<BigInt>),
}

use Repr::{Big, Small};

impl Int {
    /// The number 0.
    pub const ZERO: Int = Int(Small(0));
    /// The number 1.
    pub const ONE: Int = Int(Small(1));

    /// `2^exponent`.
    #[inline]
    pub fn pow2(exponent: u32) -> Int {
        if exponent < 127 { Int(Small(1 << exponent)) } else { Int::from_big(BigInt::from(1) << exponent) }
    }

    /// `2^width - 1`.
    #[inline]
    pub fn mask(width: u32) -> Int {
        Int::pow2(width) - 1
    }

    /// Reads unsigned digits in a radix from 2 to 36.
    pub fn parse(digits: &[u8], radix: u32) -> Option<Int> {
        if digits.is_empty() {
            return None;
        }
        let digit = |byte: &u8| char::from(*byte).to_digit(radix);
        if digits.len() * radix.next_power_of_two().trailing_zeros() as usize <= 127 {
            let fold = |value: i128, byte: &u8| Some(value * i128::from(radix) + i128::from(digit(byte)?));
            return digits.iter().try_fold(0, fold).map(Int::from);
        }
        let digits: Vec<u8> = digits.iter().map(|byte| Some(digit(byte)? as u8)).collect::<Option<_>>()?;
        BigInt::from_radix_be(Sign::Plus, &digits, radix).map(Int::from_big)
    }

    /// The non-negative number with these bits, least significant first.
    pub fn from_bits(bits: impl ExactSizeIterator<Item = bool>) -> Int {
        if bits.len() <= 127 {
            return Int(Small(bits.enumerate().fold(0, |value, (i, bit)| value | i128::from(bit) << i)));
        }
        let mut digits = vec![0u32; bits.len().div_ceil(32)];
        bits.enumerate().for_each(|(i, bit)| digits[i / 32] |= u32::from(bit) << (i % 32));
        Int::from_big(BigInt::new(Sign::Plus, digits))
    }

    /// Its digits in a radix from 2 to 36.
    pub fn to_str_radix(&self, radix: u32) -> String {
        self.big().to_str_radix(radix)
    }

    /// The number as a machine integer, if it fits.
    #[inline]
    pub fn to<T: TryFrom<i128>>(&self) -> Option<T> {
        match self.0 {
            Small(value) => T::try_from(value).ok(),
            Big(_) => None,
        }
    }

    /// Whether it is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0))
    }

    /// Whether it is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1))
    }

    /// Whether it is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Small(value) => *value < 0,
            Big(value) => value.sign() == Sign::Minus,
        }
    }

    /// Whether it is above 0.
    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    /// Its magnitude.
    #[inline]
    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// Bit `index` in two's complement.
    #[inline]
    pub fn bit(&self, index: u32) -> bool {
        match &self.0 {
            Small(value) => value >> index.min(127) & 1 == 1,
            Big(value) => value.bit(index.into()),
        }
    }

    /// How many bits its magnitude needs; 0 for 0.
    #[inline]
    pub fn bit_length(&self) -> u32 {
        match &self.0 {
            Small(value) => 128 - value.unsigned_abs().leading_zeros(),
            Big(value) => value.bits() as u32,
        }
    }

    /// How often 2 divides it; `None` for 0.
    pub fn trailing_zeros(&self) -> Option<u32> {
        match &self.0 {
            Small(0) => None,
            Small(value) => Some(value.trailing_zeros()),
            Big(value) => value.trailing_zeros().map(|count| count as u32),
        }
    }

    /// How many bits of its magnitude are set.
    pub fn count_ones(&self) -> u32 {
        match &self.0 {
            Small(value) => value.unsigned_abs().count_ones(),
            Big(value) => value.magnitude().count_ones() as u32,
        }
    }

    /// The number modulo `2^width`, never negative.
    #[inline]
    pub fn low_bits(&self, width: u32) -> Int {
        match self.0 {
            Small(value) if width < 127 => Int(Small(value & ((1 << width) - 1))),
            _ if !self.is_negative() && self.bit_length() <= width => self.clone(),
            _ => self & &Int::mask(width),
        }
    }

    /// The quotient, rounded down. Panics if `divisor` is 0.
    #[inline]
    pub fn div_floor(&self, divisor: &Int) -> Int {
        if divisor.is_one() { self.clone() } else { self.divide_down(divisor) }
    }

    fn divide_down(&self, divisor: &Int) -> Int {
        match (&self.0, &divisor.0) {
            (Small(a), Small(b)) if *b > 0 && b & (b - 1) == 0 => Int(Small(a >> b.trailing_zeros())),
            (Small(a), Small(b)) if *b != -1 => Int(Small(Integer::div_floor(a, b))),
            _ => self.slowly(divisor, Integer::div_floor),
        }
    }

    /// The quotient, rounded up. Panics if `divisor` is 0.
    pub fn div_ceil(&self, divisor: &Int) -> Int {
        -(-self).div_floor(divisor)
    }

    /// What [`Int::div_floor`] leaves; it has the sign of `divisor`.
    pub fn mod_floor(&self, divisor: &Int) -> Int {
        self - self.div_floor(divisor) * divisor
    }

    /// The greatest common divisor, never negative.
    pub fn gcd(&self, other: &Int) -> Int {
        match (&self.0, &other.0) {
            (Small(1 | -1), _) | (_, Small(1 | -1)) => Int::ONE,
            (Small(a), Small(b)) => match (u64::try_from(a.unsigned_abs()), u64::try_from(b.unsigned_abs())) {
                (Ok(a), Ok(b)) => Int::from(a.gcd(&b)),
                _ => Int::from(a.unsigned_abs().gcd(&b.unsigned_abs())),
            },
            _ => {
                // Large numbers are mostly multiples of each other, for which Euclid needs far fewer steps than Stein.
                let (mut a, mut b) = (self.abs(), other.abs());
                while !b.is_zero() && !matches!((&a.0, &b.0), (Small(_), Small(_))) {
                    (a, b) = (b.clone(), a.mod_floor(&b));
                }
                if b.is_zero() { a } else { a.gcd(&b) }
            }
        }
    }

    /// The square root, rounded down. Panics if the number is negative.
    pub fn sqrt(&self) -> Int {
        match &self.0 {
            Small(value) => Int(Small(value.isqrt())),
            Big(value) => Int::from_big(value.sqrt()),
        }
    }

    fn from_big(value: BigInt) -> Int {
        Int(value.to_i128().map_or_else(|| Big(Arc::new(value)), Small))
    }

    fn big(&self) -> Cow<'_, BigInt> {
        match &self.0 {
            Small(value) => Cow::Owned(BigInt::from(*value)),
            Big(value) => Cow::Borrowed(value),
        }
    }

    #[cold]
    #[inline(never)]
    fn compare_slowly(&self, other: &Int) -> Ordering {
        let beyond_small = |big: &BigInt| if big.sign() == Sign::Minus { Ordering::Less } else { Ordering::Greater };
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => a.cmp(b),
            (Big(a), Small(_)) => beyond_small(a),
            (Small(_), Big(b)) => beyond_small(b).reverse(),
            (Big(a), Big(b)) => a.cmp(b),
        }
    }

    #[cold]
    #[inline(never)]
    fn slowly(&self, other: &Int, operation: fn(&BigInt, &BigInt) -> BigInt) -> Int {
        Int::from_big(operation(&self.big(), &other.big()))
    }
}

macro_rules! from_machine_integer {
    ($($type:ty),*) => {$(
        impl From<$type> for Int {
            #[inline]
            fn from(value: $type) -> Int {
                Int(Small(value as i128))
            }
        }
    )*};
}

from_machine_integer!(bool, u8, i32, u32, i64, u64, usize, i128);

impl From<u128> for Int {
    fn from(value: u128) -> Int {
        i128::try_from(value).map_or_else(|_| Int::from_big(value.into()), Int::from)
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Small(value) => value.fmt(f),
            Big(value) => value.fmt(f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
