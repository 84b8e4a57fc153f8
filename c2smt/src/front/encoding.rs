//! How x86 lays floating-point values out in bits.
//!
//! The width alone tells the format. 32, 64 and 128 bits are IEEE 754's binary formats. 80 bits are the x87's
//! `long double`, which also stores the leading bit of its significand: 1.0 is `3fff 8000000000000000`.

use acdlp_smtlib::{BitVec, Float, FloatOp, Format, Int, RoundingMode, Value};

/// The bits of a `long double` that are not padding.
pub const X87_BITS: u32 = 80;

/// The position of the leading bit of its significand.
pub const X87_LEADING_BIT: u32 = 63;

pub fn format(width: u32) -> Format {
    match width {
        32 => Format::FLOAT32,
        64 => Format::FLOAT64,
        X87_BITS => Format::new(15, 64).expect("it is a format"),
        128 => Format::FLOAT128,
        _ => unreachable!("no floating type has {width} bits"),
    }
}

/// The fields side by side, the first one highest.
fn joined(fields: [BitVec; 3]) -> BitVec {
    let value = fields.iter().fold(Int::ZERO, |top, field| &(&top << field.width()) + field.unsigned());
    BitVec::new(fields.iter().map(BitVec::width).sum(), value)
}

pub fn encode(value: &Float) -> BitVec {
    let bits = value.bits();
    if value.format() != format(X87_BITS) {
        return bits;
    }
    let (top, fraction) = (bits.extract(X87_BITS - 2, X87_LEADING_BIT), bits.extract(X87_LEADING_BIT - 1, 0));
    let is_leading_set = !top.extract(top.width() - 2, 0).is_zero();
    joined([top, BitVec::new(1, is_leading_set), fraction])
}

/// As on the x87, an exponent other than 0 without a leading bit is NaN, and a leading bit makes an exponent of 0 count
/// as 1.
pub fn decode(bits: &BitVec) -> Float {
    let format = format(bits.width());
    if bits.width() != X87_BITS {
        return Float::from_bits(format, bits.unsigned());
    }
    let mut exponent = bits.extract(X87_BITS - 2, X87_LEADING_BIT + 1);
    match (exponent.is_zero(), bits.bit(X87_LEADING_BIT)) {
        (false, false) => return Float::nan(format),
        (true, true) => exponent = BitVec::new(exponent.width(), 1),
        _ => {}
    }
    let fields = joined([BitVec::new(1, bits.msb()), exponent, bits.extract(X87_LEADING_BIT - 1, 0)]);
    Float::from_bits(format, fields.unsigned())
}

/// The bits as the syntax tree and the instructions hold a constant.
pub fn to_constant(bits: &BitVec) -> u128 {
    let half = |word: &Int| word.low_bits(u64::BITS).to::<u128>().expect("64 bits fit");
    half(&(bits.unsigned() >> u64::BITS)) << u64::BITS | half(bits.unsigned())
}

/// The result of an operator that rounds.
pub fn rounded(op: FloatOp, mode: RoundingMode, operands: &[Value]) -> Float {
    let mode = Value::from(mode);
    let arguments: Vec<&Value> = [&mode].into_iter().chain(operands).collect();
    op.apply(&arguments).as_float().expect("the operator gives a float").clone()
}

pub fn from_double(value: f64, format: Format, mode: RoundingMode) -> Float {
    let double = Float::from_bits(Format::FLOAT64, &value.to_bits().into());
    rounded(FloatOp::Convert(format), mode, &[double.into()])
}

pub fn to_double(value: &Float, mode: RoundingMode) -> f64 {
    let double = rounded(FloatOp::Convert(Format::FLOAT64), mode, &[value.clone().into()]);
    f64::from_bits(to_constant(&double.bits()) as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_double_stores_its_leading_bit() {
        let long = |value| from_double(value, format(X87_BITS), RoundingMode::NearestEven);
        for (value, bits) in
            [(1.0, 0x3fff_8000_0000_0000_0000), (-0.0, 1 << 79), (f64::NEG_INFINITY, 0xffff_8000_0000_0000_0000)]
        {
            assert_eq!(to_constant(&encode(&long(value))), bits);
            assert_eq!(decode(&BitVec::new(X87_BITS, bits)), long(value));
        }
        let read = |bits: u128| decode(&BitVec::new(X87_BITS, bits));
        assert!(read(0x3fff_0000_0000_0000_0000).is_nan());
        assert_eq!(read(0x0000_8000_0000_0000_0001), read(0x0001_8000_0000_0000_0001));
    }
}
