//! Affine forms: a float as a linear function of others, with a bound on all the rounding errors.
//!
//! For `x` and `y` in `[-1, 1]` as `Float32`, `(x + y) - x` is `y ± 2e-7`, where intervals give `[-3, 3]`. The forms are
//! computed in `f64`, and each step adds what that arithmetic can lose to the error.

use acdlp_smtlib::{Format, RoundingMode};

/// A bound on the relative error of one step in `f64`, which rounds each coefficient at most twice.
const OWN_ERROR: f64 = 1.5 * f64::EPSILON;
/// Makes up for the roundings in a sum of bounds, for any form that is not too long.
const WIDENING: f64 = 1.0 + 1e-9;
/// A longer form is dropped, so that a long chain of sums does not take quadratic time.
const MAX_VARIABLES: usize = 256;
/// Variables are scaled to `[-1, 1]`, so an underflow in a coefficient loses less than this in all.
const UNDERFLOW_ERROR: f64 = f64::MIN_POSITIVE;

/// `constant + sum(coefficient * variable) ± error`, over variables in `[-1, 1]`. It stands for a finite number.
#[derive(Clone, Debug)]
pub(super) struct Affine {
    /// In order of variable.
    pub(super) summands: Vec<(usize, f64)>,
    pub(super) constant: f64,
    pub(super) error: f64,
}

impl Affine {
    pub(super) fn constant(constant: f64) -> Affine {
        Affine { summands: Vec::new(), constant, error: 0.0 }
    }

    /// `scale * variable`.
    pub(super) fn variable(variable: usize, scale: f64) -> Affine {
        Affine { summands: vec![(variable, scale)], constant: 0.0, error: 0.0 }
    }

    pub(super) fn as_constant(&self) -> Option<f64> {
        (self.summands.is_empty() && self.error == 0.0).then_some(self.constant)
    }

    /// A bound on its magnitude. It is infinite or NaN if `f64` overflowed on the way.
    pub(super) fn magnitude(&self) -> f64 {
        let summands: f64 = self.summands.iter().map(|(_, coefficient)| coefficient.abs()).sum();
        (summands + self.constant.abs() + self.error) * WIDENING
    }

    pub(super) fn negated(&self) -> Affine {
        self.mapped(|number| -number)
    }

    pub(super) fn times(&self, factor: f64) -> Affine {
        self.mapped(|number| number * factor).with_own_error()
    }

    pub(super) fn over(&self, divisor: f64) -> Affine {
        self.mapped(|number| number / divisor).with_own_error()
    }

    pub(super) fn plus(&self, other: &Affine) -> Affine {
        let mut summands = [&self.summands[..], &other.summands].concat();
        summands.sort_by_key(|&(variable, _)| variable);
        summands.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            earlier.1 += if is_same { later.1 } else { 0.0 };
            is_same
        });
        summands.retain(|&(_, coefficient)| coefficient != 0.0);
        Affine { summands, constant: self.constant + other.constant, error: self.error + other.error }.with_own_error()
    }

    /// The form of its rounding to `format`, which must be no finer than `f64`; none if that may overflow.
    pub(super) fn rounded(mut self, format: Format, mode: Option<RoundingMode>) -> Option<Affine> {
        let magnitude = self.magnitude();
        let is_finite = magnitude <= power_of_two(format.max_exponent());
        // The error is at most the spacing of floats in the highest binade that it reaches, or half that.
        let top = (magnitude.to_bits() >> (f64::MANTISSA_DIGITS - 1)) as i64 - Format::FLOAT64.max_exponent();
        let spacing = top.max(format.min_exponent()) - i64::from(format.significand_bits()) + 1;
        let is_nearest = matches!(mode, Some(RoundingMode::NearestEven | RoundingMode::NearestAway));
        self.error = (self.error + power_of_two(spacing - i64::from(is_nearest))) * WIDENING;
        (is_finite && self.summands.len() <= MAX_VARIABLES).then_some(self)
    }

    fn mapped(&self, scale: impl Fn(f64) -> f64) -> Affine {
        let summands = self.summands.iter().map(|&(variable, coefficient)| (variable, scale(coefficient))).collect();
        Affine { summands, constant: scale(self.constant), error: scale(self.error).abs() }
    }

    fn with_own_error(self) -> Affine {
        Affine { error: (self.error + OWN_ERROR * self.magnitude() + UNDERFLOW_ERROR) * WIDENING, ..self }
    }
}

/// `2^exponent`, or the nearest normal `f64`.
pub(super) fn power_of_two(exponent: i64) -> f64 {
    let biased =
        exponent.clamp(Format::FLOAT64.min_exponent(), Format::FLOAT64.max_exponent()) + Format::FLOAT64.max_exponent();
    f64::from_bits((biased as u64) << (f64::MANTISSA_DIGITS - 1))
}
