//! The unpacked form of a float, the way to and from its bit pattern, and the circuits that need no rounding.

use acdlp_smtlib::{Float, FloatOp, Format, Int, Op, TermId};

use super::wires::{Wires, signed_width};

/// `±significand * 2^exponent`, with the point after the first bit, unless a flag is set.
///
/// The significand is normalised even for a subnormal, so arithmetic has no such case. At most one flag is set; the
/// exponent and significand then mean nothing, nor does the sign of NaN. Between an operation and its rounding, the two
/// words may have any widths.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Unpacked {
    pub(super) is_nan: TermId,
    pub(super) is_infinite: TermId,
    pub(super) is_zero: TermId,
    pub(super) is_negative: TermId,
    /// A signed word.
    pub(super) exponent: TermId,
    pub(super) significand: TermId,
    /// Its bit pattern without the sign, if it came from one. Comparisons prefer that, as it needs no normalising.
    pub(super) magnitude: Option<TermId>,
}

/// The width of the exponent in an [`Unpacked`] of this format.
pub(super) fn exponent_width(format: Format) -> u32 {
    signed_width(format.least_exponent()).max(signed_width(format.max_exponent()))
}

impl Wires<'_> {
    pub(super) fn unpack(&self, format: Format, bits: TermId) -> Unpacked {
        let (precision, width) = (format.significand_bits(), exponent_width(format));
        let magnitude = self.unsigned(bits, format.width() - 1);
        let (biased, fraction) = (self.leading(magnitude, format.exponent_bits()), self.unsigned(bits, precision - 1));
        let (is_top, is_bottom) = (self.equal(biased, self.like(biased, -1)), self.is_zero(biased));
        let (normalized, shift) = self.normalize(fraction);
        let subnormal_exponent = self.sub(self.number(width, format.min_exponent() - 1), self.unsigned(shift, width));
        let normal_exponent = self.offset(self.unsigned(biased, width), -format.max_exponent());
        let trailing = self.ite(is_bottom, self.unsigned(self.leading(normalized, precision), precision - 1), fraction);
        Unpacked {
            is_nan: self.and(&[is_top, self.is_nonzero(fraction)]),
            is_infinite: self.and(&[is_top, self.is_zero(fraction)]),
            is_zero: self.and(&[is_bottom, self.is_zero(fraction)]),
            is_negative: self.top_bit(bits),
            exponent: self.ite(is_bottom, subnormal_exponent, normal_exponent),
            significand: self.concat(&[self.number(1, 1), trailing]),
            magnitude: Some(magnitude),
        }
    }

    /// The bit pattern. NaN has that of [`Float::bits`], so equal floats have equal patterns.
    pub(super) fn pack(&self, format: Format, x: Unpacked) -> TermId {
        let magnitude = x.magnitude.unwrap_or_else(|| self.pack_magnitude(format, x));
        let nan = self.number(format.width(), Float::nan(format).bits().unsigned().clone());
        self.ite(x.is_nan, nan, self.concat(&[self.flag(x.is_negative, 1), magnitude]))
    }

    fn pack_magnitude(&self, format: Format, x: Unpacked) -> TermId {
        let (fraction_bits, width) = (format.significand_bits() - 1, format.width() - 1);
        let biased = self.unsigned(self.offset(x.exponent, format.max_exponent()), format.exponent_bits());
        let normal = self.concat(&[biased, self.unsigned(x.significand, fraction_bits)]);
        let shift = self.sub(self.like(x.exponent, format.min_exponent()), x.exponent);
        let subnormal = self.unsigned(self.shift(Op::BvLshr, x.significand, shift), width);
        let finite = self.ite(self.is_below(x.exponent, format.min_exponent()), subnormal, normal);
        let infinity = self.number(width, &Int::mask(format.exponent_bits()) << fraction_bits);
        self.ite(x.is_infinite, infinity, self.ite(x.is_zero, self.number(width, 0), finite))
    }

    pub(super) fn choose(&self, condition: TermId, a: Unpacked, b: Unpacked) -> Unpacked {
        Unpacked {
            is_nan: self.ite(condition, a.is_nan, b.is_nan),
            is_infinite: self.ite(condition, a.is_infinite, b.is_infinite),
            is_zero: self.ite(condition, a.is_zero, b.is_zero),
            is_negative: self.ite(condition, a.is_negative, b.is_negative),
            exponent: self.ite(condition, a.exponent, b.exponent),
            significand: self.ite(condition, a.significand, b.significand),
            magnitude: a.magnitude.zip(b.magnitude).map(|(a, b)| self.ite(condition, a, b)),
        }
    }

    pub(super) fn negate(&self, x: Unpacked) -> Unpacked {
        Unpacked { is_negative: self.not(x.is_negative), ..x }
    }

    /// Whether it is finite and not zero, so that its words mean something.
    pub(super) fn is_ordinary(&self, x: Unpacked) -> TermId {
        self.none(&[x.is_nan, x.is_infinite, x.is_zero])
    }

    pub(super) fn classify(&self, class: FloatOp, format: Format, x: Unpacked) -> TermId {
        let is_small = match x.magnitude {
            Some(magnitude) => self.is_zero(self.leading(magnitude, format.exponent_bits())),
            None => self.is_below(x.exponent, format.min_exponent()),
        };
        match class {
            FloatOp::IsNormal => self.and(&[self.is_ordinary(x), self.not(is_small)]),
            FloatOp::IsSubnormal => self.and(&[self.is_ordinary(x), is_small]),
            FloatOp::IsZero => x.is_zero,
            FloatOp::IsInfinite => x.is_infinite,
            FloatOp::IsNan => x.is_nan,
            FloatOp::IsNegative => self.and(&[x.is_negative, self.not(x.is_nan)]),
            FloatOp::IsPositive => self.none(&[x.is_negative, x.is_nan]),
            _ => unreachable!("{class} is no class"),
        }
    }

    /// SMT-LIB's `=`.
    pub(super) fn identical(&self, a: Unpacked, b: Unpacked) -> TermId {
        if a == b {
            return TermId::TRUE;
        }
        self.ite(self.or(&[a.is_nan, b.is_nan]), self.and(&[a.is_nan, b.is_nan]), self.same_number(a, b))
    }

    /// `fp.lt`, `fp.leq` or `fp.eq`.
    pub(super) fn compare(&self, relation: FloatOp, a: Unpacked, b: Unpacked) -> TermId {
        let holds = match relation {
            FloatOp::Lt => self.less(a, b),
            FloatOp::Leq => self.not(self.less(b, a)),
            FloatOp::Eq => self.or(&[self.and(&[a.is_zero, b.is_zero]), self.same_number(a, b)]),
            _ => unreachable!("{relation} is written with another"),
        };
        self.and(&[self.not(a.is_nan), self.not(b.is_nan), holds])
    }

    /// The exponent and significand as one signed word, which orders ordinary floats by magnitude.
    pub(super) fn size(&self, x: Unpacked) -> TermId {
        self.concat(&[x.exponent, self.unsigned(x.significand, self.width(x.significand) - 1)])
    }

    /// For floats other than NaN, whether they have one sign and magnitude.
    fn same_number(&self, a: Unpacked, b: Unpacked) -> TermId {
        let same_magnitude = match a.magnitude.zip(b.magnitude) {
            Some((a, b)) => self.equal(a, b),
            None => {
                let same_words = self.or(&[a.is_infinite, a.is_zero, self.equal(self.size(a), self.size(b))]);
                self.and(&[self.equal(a.is_infinite, b.is_infinite), self.equal(a.is_zero, b.is_zero), same_words])
            }
        };
        self.and(&[self.equal(a.is_negative, b.is_negative), same_magnitude])
    }

    /// For floats other than NaN, whether `a < b`.
    fn less(&self, a: Unpacked, b: Unpacked) -> TermId {
        let if_negative = self.ite(b.is_negative, self.is_smaller(b, a), self.not(self.and(&[a.is_zero, b.is_zero])));
        self.ite(a.is_negative, if_negative, self.and(&[self.not(b.is_negative), self.is_smaller(a, b)]))
    }

    /// For floats other than NaN, whether `|a| < |b|`.
    fn is_smaller(&self, a: Unpacked, b: Unpacked) -> TermId {
        if let Some((a, b)) = a.magnitude.zip(b.magnitude) {
            return self.apply(Op::BvUlt, &[a, b]);
        }
        let by_words = self.apply(Op::BvSlt, &[self.size(a), self.size(b)]);
        self.and(&[self.not(a.is_infinite), self.not(b.is_zero), self.or(&[b.is_infinite, a.is_zero, by_words])])
    }
}
