//! The values and types of floating literals. Each is read as an exact ratio, and rounded once.

use acdlp_smtlib::{Float, Format, Int, RoundingMode};

use super::encoding::{encode, format, to_constant};
use super::literal::Number;
use super::types::{Family, Kind, Type};
use crate::options::DataModel;

/// Past this power of 2, or of 10, every format has overflowed or underflowed.
const MAX_EXPONENT: i64 = 17_000;

/// Reads a literal in lower case, such as `1.5e-3f` or `0x1.8p+1`.
pub fn float(text: &str, model: DataModel) -> Option<Number> {
    let (radix, marker, text) = text.strip_prefix("0x").map_or((10, 'e', text), |rest| (16, 'p', rest));
    let (whole, rest) = leading_digits(text, radix);
    let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), |rest| leading_digits(rest, radix));
    let (exponent, suffix) = match rest.strip_prefix(marker) {
        Some(rest) => exponent(rest)?,
        None if radix == 16 => return None,
        None => (0, rest),
    };
    let named = |bytes| Type::from(Kind::Float(bytes, Family::Interchange));
    let ty = match suffix {
        "" | "d" => Type::float(8),
        "f" => Type::float(4),
        "l" | "w" | "f64x" => model.long_double(),
        "f16" => named(2),
        "f32" => named(4),
        "f64" | "f32x" => named(8),
        "f128" | "q" => named(16),
        _ if suffix.contains(['i', 'j']) => Kind::Float(16, Family::Complex).into(),
        _ => return None,
    };
    if !ty.is_real() {
        return Some(Number::Float(0, ty));
    }
    let digits = Int::parse(format!("{whole}{fraction}").as_bytes(), radix)?;
    let places = fraction.len() as i64;
    let (base, exponent) = if radix == 16 { (2, exponent - 4 * places) } else { (10, exponent - places) };
    let value = scaled(format(model.bits(&ty)), &digits, base, exponent);
    Some(Number::Float(to_constant(&encode(&value)), ty))
}

fn leading_digits(text: &str, radix: u32) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_digit(radix)).unwrap_or(text.len()))
}

/// A signed decimal, and the text after it.
fn exponent(text: &str) -> Option<(i64, &str)> {
    let (digits, rest) = leading_digits(text.strip_prefix(['+', '-']).unwrap_or(text), 10);
    let size = i64::from(digits.parse().unwrap_or(i32::MAX));
    (!digits.is_empty()).then_some((if text.starts_with('-') { -size } else { size }, rest))
}

/// The float nearest to `digits * base^exponent`.
fn scaled(format: Format, digits: &Int, base: i32, exponent: i64) -> Float {
    let exponent = exponent.clamp(-MAX_EXPONENT - i64::from(digits.bit_length()), MAX_EXPONENT);
    let (numerator, denominator) = (digits * &power(base, exponent.max(0)), power(base, (-exponent).max(0)));
    Float::from_ratio(format, RoundingMode::NearestEven, &numerator, &denominator)
}

fn power(base: i32, exponent: i64) -> Int {
    if exponent == 0 {
        return Int::ONE;
    }
    let root = power(base, exponent / 2);
    &root * &root * if exponent % 2 == 1 { base } else { 1 }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bits(text: &str) -> Option<u128> {
        let Number::Float(bits, _) = float(text, DataModel::Lp64)? else { return None };
        Some(bits)
    }

    #[test]
    fn decimals_are_read_as_rust_reads_them() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let text = format!("{}.{}e{}", random.u8(..), random.u64(..) >> random.u32(..64), random.i32(-330..310));
            assert_eq!(bits(&text), Some(text.parse::<f64>().unwrap().to_bits().into()), "{text}");
            assert_eq!(bits(&format!("{text}f")), Some(text.parse::<f32>().unwrap().to_bits().into()), "{text}");
        }
    }

    #[test]
    fn odd_literals_are_read_or_rejected() {
        assert_eq!(bits("0x1.8p-1f"), Some(0.75_f32.to_bits().into()));
        assert_eq!(bits("0x.1p-1070"), Some(1));
        assert_eq!(bits("1e99999999999999"), Some(f64::INFINITY.to_bits().into()));
        assert_eq!(bits("1.e-99999999999999"), Some(0));
        for text in ["1e", "0x1.8", "1.0ff", "1.2.3", "0x.p1"] {
            assert_eq!(bits(text), None, "{text}");
        }
    }
}
