//! The operators of the FloatingPoint theory: their names and their meaning.

use std::cmp::Ordering;
use std::fmt;

use super::{Float, Format, RoundingMode};
use crate::{BitVec, Value};

macro_rules! float_operators {
    ($($(#[$doc:meta])* $op:ident = $name:literal,)*) => {
        /// An operator of the FloatingPoint theory. One that rounds takes the mode as its first argument.
        ///
        /// The standard leaves some results open; see [`FloatOp::is_unspecified`].
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        #[non_exhaustive]
        pub enum FloatOp {
            /// A rounding mode. It has no arguments.
            Mode(RoundingMode),
            /// `(_ to_fp e s)` of a bit pattern. A float literal is this operator on a bit-vector literal.
            FromBits(Format),
            /// `(_ to_fp e s)` of a float.
            Convert(Format),
            /// `(_ to_fp e s)` of a signed word.
            FromSigned(Format),
            /// `(_ to_fp_unsigned e s)`.
            FromUnsigned(Format),
            /// `(_ fp.to_ubv width)`. Out of range, the evaluator gives 0.
            ToUbv(u32),
            /// `(_ fp.to_sbv width)`. Out of range, the evaluator gives 0.
            ToSbv(u32),
            $(#[doc = concat!("`", $name, "`.")] $(#[$doc])* $op,)*
        }

        impl FloatOp {
            /// Every operator that is a plain symbol with arguments.
            pub const PLAIN: &[FloatOp] = &[$(FloatOp::$op,)*];

            /// Its name, without indices.
            pub fn name(self) -> &'static str {
                match self {
                    FloatOp::Mode(mode) => mode.name(),
                    FloatOp::FromBits(_) | FloatOp::Convert(_) | FloatOp::FromSigned(_) => "to_fp",
                    FloatOp::FromUnsigned(_) => "to_fp_unsigned",
                    FloatOp::ToUbv(_) => "fp.to_ubv",
                    FloatOp::ToSbv(_) => "fp.to_sbv",
                    $(FloatOp::$op => $name,)*
                }
            }
        }
    };
}

float_operators! {
    /// It takes a sign, a biased exponent and a fraction.
    FromFields = "fp",
    /// It is Z3's. For NaN the evaluator gives [`Float::bits`].
    ToIeeeBv = "fp.to_ieee_bv",
    Abs = "fp.abs",
    Neg = "fp.neg",
    Add = "fp.add",
    Sub = "fp.sub",
    Mul = "fp.mul",
    Div = "fp.div",
    Fma = "fp.fma",
    Sqrt = "fp.sqrt",
    Rem = "fp.rem",
    RoundToIntegral = "fp.roundToIntegral",
    /// Of two zeros, the evaluator gives the first.
    Min = "fp.min",
    /// Of two zeros, the evaluator gives the first.
    Max = "fp.max",
    Leq = "fp.leq",
    Lt = "fp.lt",
    Geq = "fp.geq",
    Gt = "fp.gt",
    Eq = "fp.eq",
    IsNormal = "fp.isNormal",
    IsSubnormal = "fp.isSubnormal",
    IsZero = "fp.isZero",
    IsInfinite = "fp.isInfinite",
    IsNan = "fp.isNaN",
    IsNegative = "fp.isNegative",
    IsPositive = "fp.isPositive",
}

impl FloatOp {
    /// Whether the standard leaves its result at `args` open: for `fp.min` and `fp.max` of opposite zeros, a conversion
    /// to a word that cannot hold the number, and the pattern of NaN. A model may then differ from the evaluator.
    pub fn is_unspecified(self, args: &[&Value]) -> bool {
        let float = |position: usize| args[position].as_float().expect("a float argument");
        match self {
            FloatOp::Min | FloatOp::Max => float(0).is_zero() && float(1).is_zero() && float(0) != float(1),
            FloatOp::ToUbv(_) | FloatOp::ToSbv(_) => self.to_word(args).is_none(),
            FloatOp::ToIeeeBv => float(0).is_nan(),
            _ => false,
        }
    }

    /// The value of `(op args...)`. Panics if it is ill sorted.
    pub fn apply(self, args: &[&Value]) -> Value {
        let float = |position: usize| args[position].as_float().expect("a float argument");
        let word = |position: usize| args[position].as_bit_vec().expect("a bit-vector argument");
        let mode = || args[0].as_rounding_mode().expect("a rounding mode");
        let chain = |holds: fn(Ordering) -> bool| {
            (1..args.len()).all(|next| float(next - 1).compare(float(next)).is_some_and(holds))
        };
        let second_if = |order: Ordering| {
            let is_second = float(0).is_nan() || float(1).compare(float(0)) == Some(order);
            args[usize::from(is_second)].clone()
        };
        match self {
            FloatOp::Mode(mode) => mode.into(),
            FloatOp::FromBits(format) => Float::from_bits(format, word(0).unsigned()).into(),
            FloatOp::FromFields => {
                let format = Format::new(word(1).width(), word(2).width() + 1).expect("the fields make a format");
                Float::from_bits(format, word(0).concat(word(1)).concat(word(2)).unsigned()).into()
            }
            FloatOp::Convert(format) => float(1).convert(format, mode()).into(),
            FloatOp::FromSigned(format) => Float::from_integer(format, mode(), &word(1).signed()).into(),
            FloatOp::FromUnsigned(format) => Float::from_integer(format, mode(), word(1).unsigned()).into(),
            FloatOp::ToUbv(width) | FloatOp::ToSbv(width) => self.to_word(args).unwrap_or(BitVec::zero(width)).into(),
            FloatOp::ToIeeeBv => float(0).bits().into(),
            FloatOp::Abs => float(0).with_sign(false).into(),
            FloatOp::Neg => float(0).neg().into(),
            FloatOp::Add => float(1).add(float(2), mode()).into(),
            FloatOp::Sub => float(1).add(&float(2).neg(), mode()).into(),
            FloatOp::Mul => float(1).mul(float(2), mode()).into(),
            FloatOp::Div => float(1).div(float(2), mode()).into(),
            FloatOp::Fma => float(1).fma(float(2), float(3), mode()).into(),
            FloatOp::Sqrt => float(1).sqrt(mode()).into(),
            FloatOp::Rem => float(0).rem(float(1)).into(),
            FloatOp::RoundToIntegral => float(1).round_to_integral(mode()).into(),
            FloatOp::Min => second_if(Ordering::Less),
            FloatOp::Max => second_if(Ordering::Greater),
            FloatOp::Leq => chain(Ordering::is_le).into(),
            FloatOp::Lt => chain(Ordering::is_lt).into(),
            FloatOp::Geq => chain(Ordering::is_ge).into(),
            FloatOp::Gt => chain(Ordering::is_gt).into(),
            FloatOp::Eq => chain(Ordering::is_eq).into(),
            FloatOp::IsNormal => (float(0).is_finite() && !float(0).is_zero() && !float(0).is_subnormal()).into(),
            FloatOp::IsSubnormal => float(0).is_subnormal().into(),
            FloatOp::IsZero => float(0).is_zero().into(),
            FloatOp::IsInfinite => float(0).is_infinite().into(),
            FloatOp::IsNan => float(0).is_nan().into(),
            FloatOp::IsNegative => float(0).is_negative().into(),
            FloatOp::IsPositive => (!float(0).is_negative() && !float(0).is_nan()).into(),
        }
    }

    /// The result of a conversion to a word, if the word can hold it.
    fn to_word(self, args: &[&Value]) -> Option<BitVec> {
        let (FloatOp::ToUbv(width) | FloatOp::ToSbv(width), [Value::RoundingMode(mode), Value::Float(float)]) =
            (self, args)
        else {
            panic!("{self} is no well sorted conversion to a word");
        };
        let integer = float.to_integer(*mode, width)?;
        let word = BitVec::new(width, integer.clone());
        let held = if self == FloatOp::ToSbv(width) { word.signed() } else { word.unsigned().clone() };
        (held == integer).then_some(word)
    }
}

/// Its name, with indices.
impl fmt::Display for FloatOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use FloatOp::*;
        match *self {
            FromBits(format) | Convert(format) | FromSigned(format) | FromUnsigned(format) => {
                write!(f, "(_ {} {} {})", self.name(), format.exponent_bits(), format.significand_bits())
            }
            ToUbv(width) | ToSbv(width) => write!(f, "(_ {} {width})", self.name()),
            _ => f.write_str(self.name()),
        }
    }
}
