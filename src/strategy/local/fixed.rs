//! The bits of a term that no assignment can change, such as the top of a zero extension.
//!
//! A wish that breaks one cannot come true, so it is mended before it is carried further down.

use acdlp_smtlib::{Int, Op};

pub(super) struct FixedBits {
    zeros: Int,
    ones: Int,
}

impl FixedBits {
    /// Those of a term of `width` bits that has `value` now, from the fixed bits and width of each operand.
    pub(super) fn of(op: Op, width: u32, value: &Int, operands: &[(&FixedBits, u32)]) -> FixedBits {
        let known = |operand: &(&FixedBits, u32)| &operand.0.zeros | &operand.0.ones;
        let known_in_all = || operands.iter().map(known).fold(Int::mask(width), |all, next| all & next);
        let mask = match op {
            Op::Const => Int::mask(width),
            Op::BvNot | Op::BvXor => known_in_all(),
            Op::BvAnd => operands.iter().fold(known_in_all(), |mask, operand| mask | &operand.0.zeros),
            Op::BvOr => operands.iter().fold(known_in_all(), |mask, operand| mask | &operand.0.ones),
            Op::Ite => (&operands[1].0.zeros & &operands[2].0.zeros) | (&operands[1].0.ones & &operands[2].0.ones),
            Op::Extract(_, low) => (&known(&operands[0]) >> low).low_bits(width),
            Op::Concat => operands.iter().fold(Int::ZERO, |high, operand| (&high << operand.1) | known(operand)),
            Op::ZeroExtend(extra) => (&Int::mask(extra) << operands[0].1) | known(&operands[0]),
            _ => Int::ZERO,
        };
        let ones = &mask & value;
        FixedBits { zeros: mask - &ones, ones }
    }

    /// `value` with these bits put right.
    pub(super) fn impose(&self, value: &Int) -> Int {
        (value - &(value & &self.zeros)) | &self.ones
    }
}
