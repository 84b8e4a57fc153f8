//! Floating-point values of any format, with the meaning that SMT-LIB gives them.
//!
//! Each operation computes the exact result and rounds it once. A value is its IEEE 754 bit pattern, and all the
//! patterns of NaN are one value.
//!
//! ```
//! use acdlp_smtlib::{Float, Format, RoundingMode};
//!
//! let tenth = |mode| Float::from_ratio(Format::FLOAT32, mode, &1.into(), &10.into());
//! assert_eq!(tenth(RoundingMode::NearestEven).to_string(), "0.1");
//! assert_eq!(tenth(RoundingMode::TowardZero).to_string(), "0.099999994");
//! ```

mod arithmetic;
mod decimal;
mod exact;
mod op;

pub use op::FloatOp;

use crate::{BitVec, Int, Op, TermId, Terms};

/// The widths in `(_ FloatingPoint exponent significand)`. The significand counts its hidden bit.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Format {
    exponent: u16,
    significand: u16,
}

impl Format {
    /// `Float16`.
    pub const FLOAT16: Format = Format { exponent: 5, significand: 11 };
    /// `Float32`.
    pub const FLOAT32: Format = Format { exponent: 8, significand: 24 };
    /// `Float64`.
    pub const FLOAT64: Format = Format { exponent: 11, significand: 53 };
    /// `Float128`.
    pub const FLOAT128: Format = Format { exponent: 15, significand: 113 };

    /// With more, a sum of exponents might not fit in 64 bits.
    pub(crate) const MAX_EXPONENT_BITS: u32 = 60;

    /// The format, if the exponent has from 2 to 60 bits, and the significand from 2 to 65,535.
    pub fn new(exponent_bits: u32, significand_bits: u32) -> Option<Format> {
        let is_valid = (2..=Format::MAX_EXPONENT_BITS).contains(&exponent_bits) && significand_bits >= 2;
        let format = Format { exponent: exponent_bits as u16, significand: significand_bits.try_into().ok()? };
        is_valid.then_some(format)
    }

    /// The width of the exponent.
    #[inline]
    pub fn exponent_bits(self) -> u32 {
        self.exponent.into()
    }

    /// The width of the significand, with its hidden bit.
    #[inline]
    pub fn significand_bits(self) -> u32 {
        self.significand.into()
    }

    /// The width of a bit pattern.
    #[inline]
    pub fn width(self) -> u32 {
        self.exponent_bits() + self.significand_bits()
    }

    /// The exponent of the largest finite value. It is also the bias.
    pub fn max_exponent(self) -> i64 {
        (1 << (self.exponent - 1)) - 1
    }

    /// The exponent of the least normal value.
    pub fn min_exponent(self) -> i64 {
        1 - self.max_exponent()
    }

    /// The exponent of the least subnormal value.
    pub fn least_exponent(self) -> i64 {
        self.min_exponent() - i64::from(self.fraction_bits())
    }

    #[inline]
    fn fraction_bits(self) -> u32 {
        self.significand_bits() - 1
    }

    /// The pattern of positive infinity.
    #[inline]
    fn infinite_magnitude(self) -> Int {
        &Int::mask(self.exponent_bits()) << self.fraction_bits()
    }

    /// How many values there are: two signs for each magnitude up to infinity, and NaN.
    pub(crate) fn count(self) -> Int {
        self.infinite_magnitude() * 2 + 3
    }
}

/// A value of the sort `RoundingMode`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub enum RoundingMode {
    /// `RNE`.
    NearestEven,
    /// `RNA`.
    NearestAway,
    /// `RTP`.
    TowardPositive,
    /// `RTN`.
    TowardNegative,
    /// `RTZ`.
    TowardZero,
}

impl RoundingMode {
    /// All five, in order.
    pub const ALL: [RoundingMode; 5] = {
        use RoundingMode::*;
        [NearestEven, NearestAway, TowardPositive, TowardNegative, TowardZero]
    };

    /// Its long name in SMT-LIB.
    pub fn name(self) -> &'static str {
        match self {
            RoundingMode::NearestEven => "roundNearestTiesToEven",
            RoundingMode::NearestAway => "roundNearestTiesToAway",
            RoundingMode::TowardPositive => "roundTowardPositive",
            RoundingMode::TowardNegative => "roundTowardNegative",
            RoundingMode::TowardZero => "roundTowardZero",
        }
    }
}

/// A floating-point constant. `==` is SMT-LIB's `=`: NaN equals itself, and the two zeros differ. `Ord` is not the
/// numeric order, which [`Float::compare`] gives. It displays as the shortest decimal that reads back as it.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Float {
    format: Format,
    is_negative: bool,
    /// The pattern without its sign. That of NaN has only the highest bit of its fraction set.
    magnitude: Int,
}

impl Float {
    /// The value with this IEEE 754 pattern, of which the low [`Format::width`] bits are read.
    pub fn from_bits(format: Format, bits: &Int) -> Float {
        let magnitude = bits.low_bits(format.width() - 1);
        if magnitude > format.infinite_magnitude() {
            return Float::nan(format);
        }
        Float { format, is_negative: bits.bit(format.width() - 1), magnitude }
    }

    /// NaN.
    pub fn nan(format: Format) -> Float {
        let magnitude = format.infinite_magnitude() + Int::pow2(format.fraction_bits() - 1);
        Float { format, is_negative: false, magnitude }
    }

    /// One of the two zeros.
    pub fn zero(format: Format, is_negative: bool) -> Float {
        Float { format, is_negative, magnitude: Int::ZERO }
    }

    /// One of the two infinities.
    pub fn infinity(format: Format, is_negative: bool) -> Float {
        Float { format, is_negative, magnitude: format.infinite_magnitude() }
    }

    /// The value with this [`Float::rank`]. Panics if there is none.
    pub fn from_rank(format: Format, rank: Int) -> Float {
        let is_negative = rank.is_negative();
        let magnitude = if is_negative { -rank - 1 } else { rank };
        assert!(magnitude <= format.infinite_magnitude(), "the rank is beyond infinity");
        Float { format, is_negative, magnitude }
    }

    /// Value number `n` below [`Format::count`]: `+0`, NaN, `-0`, and then outward from zero.
    pub(crate) fn nth(format: Format, n: u32) -> Float {
        let n = Int::from(n).mod_floor(&format.count());
        if n.is_one() {
            return Float::nan(format);
        }
        let position = if n.is_zero() { n } else { n - 1 };
        Float { format, is_negative: position.bit(0), magnitude: &position >> 1 }
    }

    /// Its format.
    #[inline]
    pub fn format(&self) -> Format {
        self.format
    }

    /// Its IEEE 754 pattern. That of NaN is the positive quiet one with no payload.
    pub fn bits(&self) -> BitVec {
        let sign = &Int::from(self.is_negative) << (self.format.width() - 1);
        BitVec::new(self.format.width(), sign + &self.magnitude)
    }

    /// Its place in the order of its format, unless it is NaN. `+0` has rank 0, `-0` has -1, and neighbours differ by 1.
    pub fn rank(&self) -> Option<Int> {
        (!self.is_nan()).then(|| if self.is_negative { -&self.magnitude - 1 } else { self.magnitude.clone() })
    }

    /// `fp.isNaN`.
    pub fn is_nan(&self) -> bool {
        self.magnitude > self.format.infinite_magnitude()
    }

    /// `fp.isInfinite`.
    pub fn is_infinite(&self) -> bool {
        self.magnitude == self.format.infinite_magnitude()
    }

    /// `fp.isZero`.
    pub fn is_zero(&self) -> bool {
        self.magnitude.is_zero()
    }

    /// `fp.isNegative`, which holds of `-0` and not of NaN.
    pub fn is_negative(&self) -> bool {
        self.is_negative
    }

    fn is_finite(&self) -> bool {
        self.magnitude < self.format.infinite_magnitude()
    }

    fn is_subnormal(&self) -> bool {
        !self.is_zero() && self.magnitude.bit_length() <= self.format.fraction_bits()
    }

    /// The numeric order, in which the zeros are equal and NaN has no place.
    pub fn compare(&self, other: &Float) -> Option<std::cmp::Ordering> {
        let number = |value: &Float| if value.is_negative { -&value.magnitude } else { value.magnitude.clone() };
        (!self.is_nan() && !other.is_nan()).then(|| number(self).cmp(&number(other)))
    }

    fn with_sign(&self, is_negative: bool) -> Float {
        Float { is_negative: is_negative && !self.is_nan(), ..self.clone() }
    }
}

impl Terms {
    /// The literal for a float: [`FloatOp::FromBits`] of its pattern.
    pub fn float(&mut self, value: &Float) -> TermId {
        let bits = self.bit_vec(value.bits());
        self.app(Op::Float(FloatOp::FromBits(value.format)), &[bits])
    }

    /// The literal for a rounding mode.
    pub fn rounding_mode(&mut self, mode: RoundingMode) -> TermId {
        self.app(Op::Float(FloatOp::Mode(mode)), &[])
    }

    /// The value of a float literal.
    pub fn as_float(&self, term: TermId) -> Option<Float> {
        let Op::Float(FloatOp::FromBits(format)) = self.op(term) else { return None };
        Some(Float::from_bits(format, self.as_bit_vec(self.args(term)[0])?.unsigned()))
    }
}
