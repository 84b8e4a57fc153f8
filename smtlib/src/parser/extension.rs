//! Operators of other solvers' dialects, written with the standard ones.

use crate::{BitVec, FloatOp, Op, SortError, TermId, Terms};

/// An operator that the standard lacks.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Extension {
    /// The negation of an overflow predicate.
    Never(Op),
    /// A signed product does not leave the range upward, or downward.
    SignedProductFits { upward: bool },
    /// A comparison with a one-bit result.
    AsBit(Op),
    /// A rotation by a term.
    Rotate { left: bool },
    /// `ite` on a one-bit condition.
    BitIte,
    /// What a division or remainder gives for a divisor of zero.
    ByZero(Op),
    /// Whether the bit at this index is set.
    BitToBool(u32),
    /// The word with these Booleans as its bits, lowest first.
    FromBools,
}

pub(super) const ALIASES: &[(&str, Op)] = &[
    ("implies", Op::Implies),
    ("iff", Op::Eq),
    ("if", Op::Ite),
    // Z3 prints these once it has dealt with a divisor of zero.
    ("bvudiv_i", Op::BvUdiv),
    ("bvurem_i", Op::BvUrem),
    ("bvsdiv_i", Op::BvSdiv),
    ("bvsrem_i", Op::BvSrem),
    ("bvsmod_i", Op::BvSmod),
    ("bv2nat", Op::UbvToInt),
    ("bv2int", Op::UbvToInt),
    ("to_ieee_bv", Op::Float(FloatOp::ToIeeeBv)),
];

pub(super) const INTEGER_OPS: &[Op] = {
    use Op::*;
    &[UbvToInt, SbvToInt, IntAdd, IntSub, IntMul, IntDiv, IntMod, IntAbs, IntLt, IntLe, IntGt, IntGe]
};

pub(super) const EXTENSIONS: &[(&str, Extension)] = &[
    ("bvumul_noovfl", Extension::Never(Op::BvUmulo)),
    ("bvsmul_noovfl", Extension::SignedProductFits { upward: true }),
    ("bvsmul_noudfl", Extension::SignedProductFits { upward: false }),
    ("bvultbv", Extension::AsBit(Op::BvUlt)),
    ("bvsltbv", Extension::AsBit(Op::BvSlt)),
    ("ext_rotate_left", Extension::Rotate { left: true }),
    ("ext_rotate_right", Extension::Rotate { left: false }),
    ("bvrol", Extension::Rotate { left: true }),
    ("bvror", Extension::Rotate { left: false }),
    ("bvite", Extension::BitIte),
    ("mkbv", Extension::FromBools),
    ("bvudiv0", Extension::ByZero(Op::BvUdiv)),
    ("bvurem0", Extension::ByZero(Op::BvUrem)),
    ("bvsdiv0", Extension::ByZero(Op::BvSdiv)),
    ("bvsrem0", Extension::ByZero(Op::BvSrem)),
    ("bvsmod0", Extension::ByZero(Op::BvSmod)),
];

impl Extension {
    pub(super) fn apply(self, terms: &mut Terms, args: &[TermId]) -> Result<TermId, SortError> {
        match self {
            Extension::Never(op) => {
                let overflows = terms.try_app(op, args)?;
                terms.try_app(Op::Not, &[overflows])
            }
            Extension::SignedProductFits { upward } => {
                let overflows = terms.try_app(Op::BvSmulo, args)?;
                let (signs, zero) = (terms.app(Op::BvXor, args), terms.number(terms.width(args[0]), 0));
                let that_way = terms.app(if upward { Op::BvSge } else { Op::BvSlt }, &[signs, zero]);
                let leaves = terms.app(Op::And, &[overflows, that_way]);
                terms.try_app(Op::Not, &[leaves])
            }
            Extension::AsBit(op) => {
                let choice = [terms.try_app(op, args)?, terms.number(1, 1), terms.number(1, 0)];
                terms.try_app(Op::Ite, &choice)
            }
            Extension::Rotate { left } => {
                let (toward, back) = if left { (Op::BvShl, Op::BvLshr) } else { (Op::BvLshr, Op::BvShl) };
                terms.try_app(toward, args)?;
                let width = terms.bit_vec(BitVec::new(terms.width(args[0]), terms.width(args[0])));
                let count = terms.app(Op::BvUrem, &[args[1], width]);
                let rest = terms.app(Op::BvSub, &[width, count]);
                let parts = [terms.app(toward, &[args[0], count]), terms.app(back, &[args[0], rest])];
                terms.try_app(Op::BvOr, &parts)
            }
            Extension::BitIte => {
                let mut args = args.to_vec();
                if let Some(condition) = args.first_mut() {
                    let one = terms.number(1, 1);
                    *condition = terms.try_app(Op::Eq, &[one, *condition])?;
                }
                terms.try_app(Op::Ite, &args)
            }
            Extension::BitToBool(index) => {
                let sides = [terms.try_app(Op::Extract(index, index), args)?, terms.number(1, 1)];
                terms.try_app(Op::Eq, &sides)
            }
            Extension::FromBools => {
                let [one, zero] = [1, 0].map(|bit| terms.number(1, bit));
                let bits = args.iter().rev().map(|&arg| terms.try_app(Op::Ite, &[arg, one, zero]));
                let bits = bits.collect::<Result<Vec<TermId>, SortError>>()?;
                terms.try_app(Op::Concat, &bits)
            }
            Extension::ByZero(op) => {
                let zero = terms.number(args.first().map_or(1, |&dividend| terms.width(dividend).max(1)), 0);
                terms.try_app(op, &[args, &[zero]].concat())
            }
        }
    }
}

/// The theory that a sort or operator belongs to, if it is one that is not supported.
pub(super) fn foreign_theory(name: &str) -> Option<&'static str> {
    let prefixed = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    match name {
        "Real" | "to_int" | "is_int" | "fp.to_real" => Some("real arithmetic"),
        _ if matches!(name, "String" | "RegLan" | "Seq") || prefixed(&["str.", "re.", "seq."]) => Some("strings"),
        _ if matches!(name, "Set" | "Bag") || prefixed(&["set.", "bag."]) => Some("sets"),
        _ => None,
    }
}
