//! Rounds an exact result to a format, and converts between formats and words.
//!
//! The significand is not shifted for a subnormal result. A mask marks the bits that must go, and the increment is added
//! just above it. With four bits of precision and two of them lost, `1.011|01` has the mask `0.011|11`, and rounds up
//! to `1.100`. Rounding to an integer is the same with another mask.

use acdlp_smtlib::{Format, Int, Op, RoundingMode, TermId};

use super::unpacked::{Unpacked, exponent_width};
use super::wires::{Wires, signed_width};

/// A rounding mode is its position in [`RoundingMode::ALL`], in a word of this width.
pub(super) const MODE_WIDTH: u32 = 3;

/// The bits after the significand that decide a rounding: the half, and whether anything follows it.
const ROUNDING_BITS: u32 = 2;

impl Wires<'_> {
    pub(super) fn mode(&self, mode: RoundingMode) -> TermId {
        self.number(MODE_WIDTH, mode as u32)
    }

    /// The mode that any word stands for. The spare codes are the last mode.
    pub(super) fn mode_from_word(&self, word: TermId) -> TermId {
        self.ite(self.top_bit(word), self.mode(RoundingMode::TowardZero), word)
    }

    pub(super) fn is_mode(&self, mode: TermId, wanted: RoundingMode) -> TermId {
        self.equal(mode, self.mode(wanted))
    }

    /// The float of `format` that `x` rounds to. The last bit of its significand may stand for bits that were cut off,
    /// if that bit is past the half.
    pub(super) fn round(&self, format: Format, mode: TermId, x: Unpacked) -> Unpacked {
        let rounded = self.quantize(format.significand_bits(), Some(format.least_exponent()), mode, x);
        self.limit_range(format, mode, rounded)
    }

    /// As [`Wires::round`], for a sum of floats of this format. One that is subnormal is exact.
    pub(super) fn round_sum(&self, format: Format, mode: TermId, x: Unpacked) -> Unpacked {
        self.limit_range(format, mode, self.quantize(format.significand_bits(), None, mode, x))
    }

    pub(super) fn round_to_integral(&self, format: Format, mode: TermId, x: Unpacked) -> Unpacked {
        self.limit_range(format, mode, self.quantize(format.significand_bits(), Some(0), mode, x))
    }

    pub(super) fn convert(&self, from: Format, to: Format, mode: TermId, x: Unpacked) -> Unpacked {
        if from == to {
            return x;
        }
        if from.exponent_bits() > to.exponent_bits() || from.significand_bits() > to.significand_bits() {
            return self.round(to, mode, x);
        }
        let significand = self.leading(x.significand, to.significand_bits());
        Unpacked { exponent: self.signed(x.exponent, exponent_width(to)), significand, magnitude: None, ..x }
    }

    /// The exact value of `±magnitude * 2^unit`, for an unsigned word and a signed one.
    pub(super) fn scaled(&self, is_negative: TermId, magnitude: TermId, unit: TermId) -> Unpacked {
        let (significand, shift) = self.normalize(magnitude);
        let width = self.width(unit).max(self.width(shift)) + 1;
        let top = self.offset(self.signed(unit, width), i64::from(self.width(magnitude)) - 1);
        Unpacked {
            is_nan: TermId::FALSE,
            is_infinite: TermId::FALSE,
            is_zero: self.is_zero(magnitude),
            is_negative,
            exponent: self.sub(top, self.unsigned(shift, width)),
            significand,
            magnitude: None,
        }
    }

    pub(super) fn word_to_float(&self, format: Format, mode: TermId, word: TermId, is_signed: bool) -> Unpacked {
        let is_negative = if is_signed { self.top_bit(word) } else { TermId::FALSE };
        let magnitude = self.ite(is_negative, self.apply(Op::BvNeg, &[word]), word);
        self.round_sum(format, mode, self.scaled(is_negative, magnitude, self.number(1, 0)))
    }

    /// The integer that `x` rounds to, if a signed or unsigned word of this width holds it.
    pub(super) fn float_to_word(&self, width: u32, mode: TermId, x: Unpacked) -> TermId {
        let precision = self.width(x.significand);
        let integral = self.quantize(precision, Some(0), mode, x);
        let shifted =
            self.shift(Op::BvShl, self.unsigned(integral.significand, width + precision - 1), integral.exponent);
        let magnitude = self.ite(integral.is_zero, self.number(width, 0), self.leading(shifted, width));
        self.ite(x.is_negative, self.apply(Op::BvNeg, &[magnitude]), magnitude)
    }

    /// Whether the mode rounds every inexact number of this sign away from zero.
    fn is_outward(&self, mode: TermId, is_negative: TermId) -> TermId {
        let [up, down] = [RoundingMode::TowardPositive, RoundingMode::TowardNegative].map(|m| self.is_mode(mode, m));
        self.ite(is_negative, down, up)
    }

    /// `x` with `precision` bits, of which none is worth less than `2^least`. Its exponent has no upper limit.
    fn quantize(&self, precision: u32, least: Option<i64>, mode: TermId, x: Unpacked) -> Unpacked {
        // The lowest exponent at which all the bits are kept.
        let full = least.map(|least| least + i64::from(precision) - 1);
        let widths = least.into_iter().chain(full).map(signed_width).chain([self.width(x.exponent)]);
        let exponent = self.signed(x.exponent, widths.max().expect("there is an exponent") + 1);
        let lost = match full {
            Some(full) => {
                let short = self.sub(self.like(exponent, full), exponent);
                self.low_mask(self.ite(self.is_below(exponent, full), short, self.like(short, 0)), precision + 1)
            }
            None => self.number(precision + 1, 0),
        };
        let digits = self.round_digits(precision, lost, mode, x);
        let carries = self.top_bit(digits);
        let rounded = Unpacked {
            exponent: self.add(exponent, self.flag(carries, self.width(exponent))),
            significand: self.concat(&[self.number(1, 1), self.unsigned(digits, precision - 1)]),
            magnitude: None,
            ..x
        };
        let Some(least) = least else { return rounded };

        // Below the least value, all the bits are lost. Below its half the mask means nothing, and only the mode counts.
        let (is_below_least, is_below_half) = (self.is_below(exponent, least), self.is_below(exponent, least - 1));
        let reaches_least = self.ite(is_below_half, self.is_outward(mode, x.is_negative), carries);
        let vanishes = self.and(&[self.is_ordinary(x), is_below_least, self.not(reaches_least)]);
        Unpacked {
            is_zero: self.or(&[x.is_zero, vanishes]),
            exponent: self.ite(is_below_least, self.like(exponent, least), rounded.exponent),
            significand: self.ite(
                is_below_least,
                self.number(precision, Int::pow2(precision - 1)),
                rounded.significand,
            ),
            ..rounded
        }
    }

    /// The first `precision` bits of the significand after a bit for the carry, rounded so that those in `lost` are clear.
    fn round_digits(&self, precision: u32, lost: TermId, mode: TermId, x: Unpacked) -> TermId {
        let (own_width, width) = (self.width(x.significand), 1 + precision + ROUNDING_BITS);
        let has_tail = match own_width.checked_sub(precision + 1) {
            Some(tail @ 1..) => self.is_nonzero(self.unsigned(x.significand, tail)),
            _ => TermId::FALSE,
        };
        let digits =
            self.concat(&[self.number(1, 0), self.leading(x.significand, precision + 1), self.flag(has_tail, 1)]);
        let dropped = self.concat(&[lost, self.number(ROUNDING_BITS, -1)]);
        let below_half = self.unsigned(self.leading(dropped, width - 1), width);
        let half = self.apply(Op::BvXor, &[dropped, below_half]);
        let unit = self.leading(self.unsigned(half, width - 1), width);
        let [has_half, has_more, is_odd] =
            [half, below_half, unit].map(|mask| self.is_nonzero(self.apply(Op::BvAnd, &[digits, mask])));
        let goes_up = self.or(&[
            self.and(&[self.is_mode(mode, RoundingMode::NearestEven), has_half, self.or(&[has_more, is_odd])]),
            self.and(&[self.is_mode(mode, RoundingMode::NearestAway), has_half]),
            self.and(&[self.is_outward(mode, x.is_negative), self.or(&[has_half, has_more])]),
        ]);
        // With the lost bits set, an increment carries through them to the last bit that stays.
        let filled = self.apply(Op::BvOr, &[self.leading(digits, precision + 1), lost]);
        self.apply(Op::BvAnd, &[self.add(filled, self.flag(goes_up, precision + 1)), self.apply(Op::BvNot, &[lost])])
    }

    /// Turns a number beyond the format into infinity or the largest float, as the mode says.
    fn limit_range(&self, format: Format, mode: TermId, x: Unpacked) -> Unpacked {
        let overflows =
            self.and(&[self.is_ordinary(x), self.not(self.is_below(x.exponent, format.max_exponent() + 1))]);
        let [even, away] = [RoundingMode::NearestEven, RoundingMode::NearestAway].map(|m| self.is_mode(mode, m));
        let reaches_infinity = self.or(&[even, away, self.is_outward(mode, x.is_negative)]);
        let saturates = self.and(&[overflows, self.not(reaches_infinity)]);
        let exponent = self.signed(x.exponent, exponent_width(format));
        Unpacked {
            is_infinite: self.or(&[x.is_infinite, self.and(&[overflows, reaches_infinity])]),
            exponent: self.ite(saturates, self.like(exponent, format.max_exponent()), exponent),
            significand: self.ite(saturates, self.like(x.significand, -1), x.significand),
            ..x
        }
    }
}
