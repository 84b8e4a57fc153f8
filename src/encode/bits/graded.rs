//! Parts of a multiplier or divider, each exact on some operands: lemmas that come before the whole circuit.
//!
//! A wide word in a model is seldom wide: it is a small number, or a small negative one. So a *part* fixes the high bits
//! of an operand to their values in the model, and the circuit for the rest folds to a few rows. If a model has `b = 5`
//! and a wrong value for `a * b`, the lemma is `b < 256 => result = a * b[7:0]`. At 256 bits that takes a sixteenth of
//! the gates.

use acdlp_smtlib::{BitVec, Op};

use super::gates::Gates;
use super::{Bits, Signal, heavy_estimate, significant};
use crate::encode::effort::{Effort, Stop};
use crate::testing::Tuned;

/// A part keeps at least this many low bits of a small operand free.
const MIN_FREE_BITS: Tuned<usize> = Tuned { usual: 8, shrunk: 1 };
/// A part that takes more than this fraction of the whole circuit is no saving.
const PARTS_PER_WHOLE: u64 = 4;

/// The operands of a term, with some bits replaced by constants.
pub(super) struct Part {
    operands: [Bits; 2],
    /// About how many gates it takes.
    pub(super) gates: u64,
}

impl Part {
    /// The most general cheap part that covers operands with these values.
    pub(super) fn covering(op: Op, [a, b]: [&[Signal]; 2], [a_value, b_value]: [&BitVec; 2]) -> Part {
        let part = |a_free: usize, b_free: usize| {
            let operands = [fix_above(a, a_value, a_free), fix_above(b, b_value, b_free)];
            Part { gates: estimate(op, &operands), operands }
        };
        let (all, limit) = (a.len(), heavy_estimate(op, a, b) / PARTS_PER_WHOLE);
        // From the most general down: one operand is small, or one has a single value, or both have.
        let grades = [[(all, small_bits(b_value)), (small_bits(a_value), all)], [(all, 0), (0, all)]];
        for grade in grades {
            let parts = grade.map(|(a_free, b_free)| part(a_free, b_free));
            let cheapest = parts.into_iter().min_by_key(|part| part.gates).expect("two parts");
            if cheapest.gates <= limit {
                return cheapest;
            }
        }
        Part { gates: all as u64, ..part(0, 0) }
    }

    /// The condition that the part covers the `original` operands, and the result that it then gives.
    pub(super) fn build(
        &self,
        op: Op,
        original: [&[Signal]; 2],
        gates: &mut Gates,
        effort: &mut Effort<'_>,
    ) -> Result<(Signal, Bits), Stop> {
        let [a, b] = &self.operands;
        let result = gates.heavy_operator(op, a, b, effort)?;
        let (covers_a, covers_b) = (gates.equal(a, original[0]), gates.equal(b, original[1]));
        Ok((gates.and(covers_a, covers_b), result))
    }
}

/// A number of low bits above which `value` only repeats its sign. Powers of two let parts share their rows.
fn small_bits(value: &BitVec) -> usize {
    let length = value.signed().bit_length() as usize;
    length.max(MIN_FREE_BITS.get()).next_power_of_two()
}

/// `bits`, with all but the lowest `free` replaced by those of `value`.
fn fix_above(bits: &[Signal], value: &BitVec, free: usize) -> Bits {
    let bit = |position: usize| if position < free { bits[position] } else { value.bit(position as u32).into() };
    (0..bits.len()).map(bit).collect()
}

fn estimate(op: Op, [a, b]: &[Bits; 2]) -> u64 {
    let whole = heavy_estimate(op, a, b);
    // An unsigned division skips the steps that are too short to hold a bit which the divisor is known to have.
    match (op, b.iter().rposition(|&bit| bit == Signal::TRUE)) {
        (Op::BvUdiv | Op::BvUrem, Some(top)) => {
            whole * significant(a).saturating_sub(top) as u64 / significant(a).max(1) as u64
        }
        _ => whole,
    }
}
