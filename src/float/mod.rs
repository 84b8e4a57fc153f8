//! Decides floating point.

mod circuit;
mod definitions;

use acdlp_smtlib::{Float, FloatOp, Format, Int, RoundingMode};

pub(crate) use self::circuit::{Circuits, loaded};
use crate::limits::UnknownReason;

type Limited<T> = Result<T, UnknownReason>;

/// The least and the greatest float for which a conversion to a word is specified. Both zeros lie between them.
pub(crate) fn convertible_range(conversion: FloatOp, format: Format, mode: RoundingMode) -> [Float; 2] {
    [true, false].map(|is_negative| {
        let rank = |value: Float| value.rank().expect("it is not NaN");
        let (mut inside, mut outside) =
            (rank(Float::zero(format, is_negative)), rank(Float::infinity(format, is_negative)));
        while (&outside - &inside).abs() > Int::ONE {
            let middle = &(&inside + &outside) >> 1;
            let is_outside =
                conversion.is_unspecified(&[&mode.into(), &Float::from_rank(format, middle.clone()).into()]);
            *if is_outside { &mut outside } else { &mut inside } = middle;
        }
        Float::from_rank(format, inside)
    })
}
