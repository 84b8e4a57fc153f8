//! Decides ground formulas with floats, in three ways that take turns.
//!
//! | Way | Finds | Best at |
//! |---|---|---|
//! | [`Search`] | Models, by evaluating at one point after another | Most satisfiable queries |
//! | [`Intervals`] | Refutations, in an engine whose rows are ranks of floats | Claims about ranges |
//! | [`Circuits`] | Both, by lowering to bit-vector terms | Claims about exact bits. It alone is complete. |

mod circuit;
mod definitions;
mod intervals;
mod problem;
mod search;

use acdlp_smtlib::{Float, FloatOp, Format, Int, Op, RoundingMode, TermId};

pub(crate) use self::circuit::{Circuits, loaded};
pub(crate) use self::intervals::{Intervals, Knowledge, Progress};
pub(crate) use self::problem::{Point, Problem};
pub(crate) use self::search::Search;
use crate::limits::UnknownReason;

type Limited<T> = Result<T, UnknownReason>;

/// Puts operands that commute in one order, so that `a * b` and `b * a` come to one term.
fn order_operands(op: Op, args: &mut [TermId]) {
    if matches!(op, Op::Float(FloatOp::Add | FloatOp::Mul | FloatOp::Fma)) {
        args[1..3].sort_unstable();
    }
}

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
