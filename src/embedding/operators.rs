//! Operators by their SMT-LIB names, so that a binding needs one function for all of them.
//!
//! `(_ extract 7 4)` has the name `extract` and the indices 7 and 4.

use std::sync::LazyLock;

use acdlp_smtlib::{FloatOp, Format, Op, RoundingMode, Sort};
use hashbrown::HashMap;

/// The operators that have no index.
static PLAIN: LazyLock<HashMap<&str, Op>> = LazyLock::new(|| {
    use Op::*;
    let integers = [UbvToInt, SbvToInt, IntAdd, IntSub, IntMul, IntDiv, IntMod, IntAbs, IntLt, IntLe, IntGt, IntGe];
    let floats = FloatOp::PLAIN.iter().copied().chain(RoundingMode::ALL.map(FloatOp::Mode)).map(Float);
    Op::PLAIN.iter().copied().chain(integers).chain(floats).map(|op| (op.name(), op)).collect()
});

/// The operator `(_ name indices...)`. `to_fp` stands for three, and `last_argument` and `arity` tell them apart.
pub fn operator_named(name: &str, indices: &[u32], arity: usize, last_argument: Option<Sort>) -> Result<Op, String> {
    let format = |exponent, significand| {
        Format::new(exponent, significand).ok_or_else(|| format!("there is no float format {exponent} {significand}"))
    };
    Ok(match (name, indices) {
        (_, []) if PLAIN.contains_key(name) => PLAIN[name],
        ("extract", &[high, low]) => Op::Extract(high, low),
        ("zero_extend", &[extra]) => Op::ZeroExtend(extra),
        ("sign_extend", &[extra]) => Op::SignExtend(extra),
        ("repeat", &[count]) => Op::Repeat(count),
        ("rotate_left", &[count]) => Op::RotateLeft(count),
        ("rotate_right", &[count]) => Op::RotateRight(count),
        ("int_to_bv", &[width]) => Op::IntToBv(width),
        ("fp.to_ubv", &[width]) => Op::Float(FloatOp::ToUbv(width)),
        ("fp.to_sbv", &[width]) => Op::Float(FloatOp::ToSbv(width)),
        ("to_fp_unsigned", &[exponent, significand]) => {
            Op::Float(FloatOp::FromUnsigned(format(exponent, significand)?))
        }
        ("to_fp", &[exponent, significand]) => {
            let format = format(exponent, significand)?;
            Op::Float(match last_argument.and_then(Sort::format) {
                _ if arity == 1 => FloatOp::FromBits(format),
                Some(_) => FloatOp::Convert(format),
                None => FloatOp::FromSigned(format),
            })
        }
        _ => return Err(format!("there is no operator {name} with {} indices", indices.len())),
    })
}

/// The indices that [`operator_named`] takes for `op`.
pub fn indices_of(op: Op) -> Vec<u32> {
    use FloatOp::*;
    match op {
        Op::Extract(high, low) => vec![high, low],
        Op::ZeroExtend(n) | Op::SignExtend(n) | Op::Repeat(n) | Op::RotateLeft(n) | Op::RotateRight(n) => vec![n],
        Op::IntToBv(width) | Op::Float(ToUbv(width) | ToSbv(width)) => vec![width],
        Op::Float(FromBits(format) | Convert(format) | FromSigned(format) | FromUnsigned(format)) => {
            vec![format.exponent_bits(), format.significand_bits()]
        }
        _ => Vec::new(),
    }
}
