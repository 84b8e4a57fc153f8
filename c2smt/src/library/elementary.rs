//! What is known of the transcendental functions: their values at points, and where they are monotone.
//!
//! C does not say how accurate they are. We take a library to be within [`TOLERANCE`] of the value that the `libm` crate
//! computes in `double`. So `exp(1.0f)` is any float in about [2.718277, 2.718287].

use std::f64::consts::{FRAC_PI_2, PI};

use acdlp_smtlib::RoundingMode::{NearestEven, TowardNegative, TowardPositive};
use acdlp_smtlib::{Float, Format};

use crate::front::encoding::{from_double, to_double};

/// In units of the last place of the result's type, or of `double` if that is coarser. The manual of glibc lists errors
/// of up to 10 for these functions, and most are below 3.
const TOLERANCE: f64 = 16.0;

/// Up to here, the ends of a period can be computed to within [`PERIOD_MARGIN`].
const MAX_PERIODIC: f64 = 1e6;
const PERIOD_MARGIN: f64 = 1e-9;

const INFINITY: f64 = f64::INFINITY;
const LEAST_POSITIVE: f64 = f64::from_bits(1);

/// Where `lgamma` and `tgamma` turn from falling to rising. They are so flat there that its rounding does not matter.
const GAMMA_MINIMUM: f64 = 1.461_632_144_968_362_2;

/// The intervals on which a function is monotone in an argument.
#[derive(Clone, Copy)]
enum Pieces {
    One(f64, f64),
    /// The negative numbers, and the positive ones.
    Signs,
    /// Those of length π that start at this number plus a multiple of π.
    Waves(f64),
    /// Those between the poles of `tan`.
    Poles,
    Gamma,
}

#[derive(Clone, Copy)]
enum Evaluation {
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
}

const FUNCTIONS: [(&str, Evaluation, Pieces); 28] = {
    use Evaluation::{Binary, Unary};
    const ALL: Pieces = Pieces::One(-INFINITY, INFINITY);
    const POSITIVE: Pieces = Pieces::One(0.0, INFINITY);
    const UNIT: Pieces = Pieces::One(-1.0, 1.0);
    [
        ("sin", Unary(libm::sin), Pieces::Waves(FRAC_PI_2)),
        ("cos", Unary(libm::cos), Pieces::Waves(0.0)),
        ("tan", Unary(libm::tan), Pieces::Poles),
        ("asin", Unary(libm::asin), UNIT),
        ("acos", Unary(libm::acos), UNIT),
        ("atan", Unary(libm::atan), ALL),
        ("atan2", Binary(libm::atan2), Pieces::Signs),
        ("sinh", Unary(libm::sinh), ALL),
        ("cosh", Unary(libm::cosh), Pieces::Signs),
        ("tanh", Unary(libm::tanh), ALL),
        ("asinh", Unary(libm::asinh), ALL),
        ("acosh", Unary(libm::acosh), Pieces::One(1.0, INFINITY)),
        ("atanh", Unary(libm::atanh), UNIT),
        ("exp", Unary(libm::exp), ALL),
        ("exp2", Unary(libm::exp2), ALL),
        ("exp10", Unary(libm::exp10), ALL),
        ("expm1", Unary(libm::expm1), ALL),
        ("log", Unary(libm::log), POSITIVE),
        ("log2", Unary(libm::log2), POSITIVE),
        ("log10", Unary(libm::log10), POSITIVE),
        ("log1p", Unary(libm::log1p), Pieces::One(-1.0, INFINITY)),
        ("pow", Binary(libm::pow), Pieces::Signs),
        ("cbrt", Unary(libm::cbrt), ALL),
        ("hypot", Binary(libm::hypot), Pieces::Signs),
        ("erf", Unary(libm::erf), ALL),
        ("erfc", Unary(libm::erfc), ALL),
        ("tgamma", Unary(libm::tgamma), Pieces::Gamma),
        ("lgamma", Unary(libm::lgamma), Pieces::Gamma),
    ]
};

/// One of the functions, for any floating type.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Elementary(usize);

impl Elementary {
    pub fn named(name: &str) -> Option<Self> {
        FUNCTIONS.iter().position(|&(own, ..)| own == name).map(Self)
    }

    pub fn name(self) -> &'static str {
        FUNCTIONS[self.0].0
    }

    pub fn arity(self) -> usize {
        if matches!(FUNCTIONS[self.0].1, Evaluation::Unary(_)) { 1 } else { 2 }
    }

    pub fn at(self, arguments: &[f64]) -> f64 {
        match FUNCTIONS[self.0].1 {
            Evaluation::Unary(function) => function(arguments[0]),
            Evaluation::Binary(function) => function(arguments[0], arguments[1]),
        }
    }

    /// What a good library gives.
    pub fn value(self, arguments: &[Float]) -> Float {
        let doubles: Vec<f64> = arguments.iter().map(|argument| to_double(argument, NearestEven)).collect();
        from_double(self.at(&doubles), arguments[0].format(), NearestEven)
    }

    /// The least and the greatest number that a library for `format` may give, if we know them.
    pub fn bounds(self, arguments: &[f64], format: Format) -> Option<[f64; 2]> {
        let value = self.at(arguments);
        // Near their zeros and poles below 0, the gamma functions of libraries lose all accuracy.
        if value.is_nan() || matches!(FUNCTIONS[self.0].2, Pieces::Gamma) && arguments[0] < 0.0 {
            return None;
        }
        let (epsilon, least) = match format {
            Format::FLOAT32 => (f32::EPSILON.into(), f32::from_bits(1).into()),
            _ => (f64::EPSILON, LEAST_POSITIVE),
        };
        let finite = value.clamp(f64::MIN, f64::MAX);
        let error = TOLERANCE * (finite.abs() * epsilon).max(least);
        Some([finite - error, finite + error])
    }

    /// [`Self::bounds`] in the arguments' own format.
    pub fn enclosure(self, arguments: &[Float]) -> Option<[Float; 2]> {
        let format = arguments[0].format();
        let [below, above] = [TowardNegative, TowardPositive]
            .map(|mode| arguments.iter().map(|argument| to_double(argument, mode)).collect::<Vec<_>>());
        if below == above && self.is_exact(&below) {
            let [low, high] = [TowardNegative, TowardPositive].map(|mode| from_double(self.at(&below), format, mode));
            if low == high {
                return Some([low, high]);
            }
        }
        // A `long double` lies between two doubles, and so do the values if the function is monotone there.
        let differing: Vec<usize> = (0..below.len()).filter(|&position| below[position] != above[position]).collect();
        match differing[..] {
            [] => {}
            [position] if self.piece(&below, position).is_some_and(|[_, end]| above[position] <= end) => {}
            _ => return None,
        }
        let ([a, b], [c, d]) = (self.bounds(&below, format)?, self.bounds(&above, format)?);
        Some([from_double(a.min(c), format, TowardNegative), from_double(b.max(d), format, TowardPositive)])
    }

    /// Whether the result is a whole power, such as `pow(10, 3)`, or its exponent. Libraries get those right, and
    /// programs count on it.
    fn is_exact(self, arguments: &[f64]) -> bool {
        let value = self.at(arguments);
        match self.name() {
            "pow" => exact_power(arguments[0], arguments[1]) == Some(value),
            "exp2" => exact_power(2.0, arguments[0]) == Some(value),
            "log2" => exact_power(2.0, value) == Some(arguments[0]),
            _ => false,
        }
    }

    /// An interval around the argument at `position` on which the function is monotone, with any other argument fixed.
    pub fn piece(self, arguments: &[f64], position: usize) -> Option<[f64; 2]> {
        let x = arguments[position];
        let period = |start: f64, margin: f64| {
            let first = start + ((x - start) / PI).floor() * PI;
            (x.abs() <= MAX_PERIODIC).then_some([first - margin, first + PI + margin])
        };
        let [low, high] = match FUNCTIONS[self.0].2 {
            // The sign of a negative number's power alternates.
            _ if self.name() == "pow" && position == 1 && arguments[0].is_sign_negative() => return None,
            Pieces::One(low, high) => [low, high],
            Pieces::Signs if x < 0.0 => [-INFINITY, -LEAST_POSITIVE],
            Pieces::Signs => [LEAST_POSITIVE, INFINITY],
            // A wave is flat at its crest, so the margin changes a value by far less than the tolerance.
            Pieces::Waves(start) => period(start, PERIOD_MARGIN)?,
            Pieces::Poles => period(FRAC_PI_2, -PERIOD_MARGIN)?,
            Pieces::Gamma if x < GAMMA_MINIMUM => [LEAST_POSITIVE, GAMMA_MINIMUM],
            Pieces::Gamma => [GAMMA_MINIMUM, INFINITY],
        };
        (low..=high).contains(&x).then_some([low, high])
    }
}

/// `base` to a whole power, if no multiplication on the way rounds.
fn exact_power(base: f64, exponent: f64) -> Option<f64> {
    // Far from the ends of the range, the error of a product is a double too, which `mul_add` then finds.
    let product =
        |a: f64, b: f64| Some(a * b).filter(|&c| (1e-280..1e300).contains(&c.abs()) && a.mul_add(b, -c) == 0.0);
    if exponent.fract() != 0.0 || exponent.abs() > f64::MAX_EXP.into() {
        return None;
    }
    let power = (0..exponent.abs() as u32).try_fold(1.0, |power, _| product(power, base))?;
    if exponent >= 0.0 {
        Some(power)
    } else {
        Some(1.0 / power).filter(|&inverse| product(inverse, power) == Some(1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_piece_is_monotone_within_the_tolerance() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut number = || (random.f64() - 0.5) * 10_f64.powi(random.i32(-1..4));
        let mut tried = 0;
        for function in (0..FUNCTIONS.len()).map(Elementary).cycle().take(30_000) {
            let mut arguments = [number(), number().round()];
            for position in 0..function.arity() {
                let Some([low, high]) = function.piece(&arguments, position) else { continue };
                let mut points = [low, high, arguments[position], (arguments[position] + number()).clamp(low, high)];
                points.sort_by(f64::total_cmp);
                let bounds = points.map(|point| {
                    arguments[position] = point;
                    function.bounds(&arguments, Format::FLOAT64)
                });
                arguments[position] = points[1];
                let Some(bounds) = bounds.into_iter().collect::<Option<Vec<_>>>() else { continue };
                let rises = bounds.windows(2).all(|pair| pair[0][0] <= pair[1][1]);
                let falls = bounds.windows(2).all(|pair| pair[0][1] >= pair[1][0]);
                assert!(rises || falls, "{} at {points:?}", function.name());
                tried += 1;
            }
        }
        assert!(tried > 15_000);
    }

    #[test]
    fn only_whole_powers_are_exact() {
        assert_eq!(exact_power(10.0, 22.0), Some(1e22));
        assert_eq!(exact_power(-2.0, -3.0), Some(-0.125));
        for (base, exponent) in [(10.0, 23.0), (10.0, -1.0), (4.0, 0.5), (f64::NAN, 2.0), (2.0, INFINITY)] {
            assert_eq!(exact_power(base, exponent), None);
        }
    }
}
