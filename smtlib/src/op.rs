//! The operators, under their SMT-LIB names.

use std::fmt;

use crate::{FunId, Sort};

macro_rules! operators {
    ($($op:ident = $name:literal,)*) => {
        /// The head of a term.
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        #[non_exhaustive]
        pub enum Op {
            /// A Boolean or bit-vector literal; see [`Terms::as_bool`](crate::Terms::as_bool) and
            /// [`Terms::as_bit_vec`](crate::Terms::as_bit_vec).
            Const,
            /// A declared constant.
            Var(FunId),
            /// An application of a declared function.
            Apply(FunId),
            /// `(as const sort)`.
            ConstArray(Sort),
            /// `(_ extract high low)`.
            Extract(u32, u32),
            /// `(_ zero_extend extra)`.
            ZeroExtend(u32),
            /// `(_ sign_extend extra)`.
            SignExtend(u32),
            /// `(_ repeat count)`.
            Repeat(u32),
            /// `(_ rotate_left count)`.
            RotateLeft(u32),
            /// `(_ rotate_right count)`.
            RotateRight(u32),
            $(#[doc = concat!("`", $name, "`.")] $op,)*
        }

        impl Op {
            /// Every operator that is a plain symbol, with no index.
            pub const PLAIN: &[Op] = &[$(Op::$op,)*];

            /// Its name, without indices.
            pub fn name(self) -> &'static str {
                match self {
                    Op::Const => "literal",
                    Op::Var(_) => "constant",
                    Op::Apply(_) => "function",
                    Op::ConstArray(_) => "const",
                    Op::Extract(..) => "extract",
                    Op::ZeroExtend(_) => "zero_extend",
                    Op::SignExtend(_) => "sign_extend",
                    Op::Repeat(_) => "repeat",
                    Op::RotateLeft(_) => "rotate_left",
                    Op::RotateRight(_) => "rotate_right",
                    $(Op::$op => $name,)*
                }
            }
        }
    };
}

operators! {
    Not = "not",
    And = "and",
    Or = "or",
    Xor = "xor",
    Implies = "=>",
    Eq = "=",
    Distinct = "distinct",
    Ite = "ite",
    BvNot = "bvnot",
    BvAnd = "bvand",
    BvOr = "bvor",
    BvXor = "bvxor",
    BvNand = "bvnand",
    BvNor = "bvnor",
    BvXnor = "bvxnor",
    BvComp = "bvcomp",
    BvNeg = "bvneg",
    BvAdd = "bvadd",
    BvSub = "bvsub",
    BvMul = "bvmul",
    BvUdiv = "bvudiv",
    BvUrem = "bvurem",
    BvSdiv = "bvsdiv",
    BvSrem = "bvsrem",
    BvSmod = "bvsmod",
    BvShl = "bvshl",
    BvLshr = "bvlshr",
    BvAshr = "bvashr",
    BvUlt = "bvult",
    BvUle = "bvule",
    BvUgt = "bvugt",
    BvUge = "bvuge",
    BvSlt = "bvslt",
    BvSle = "bvsle",
    BvSgt = "bvsgt",
    BvSge = "bvsge",
    BvNego = "bvnego",
    BvUaddo = "bvuaddo",
    BvSaddo = "bvsaddo",
    BvUsubo = "bvusubo",
    BvSsubo = "bvssubo",
    BvUmulo = "bvumulo",
    BvSmulo = "bvsmulo",
    BvSdivo = "bvsdivo",
    BvRedor = "bvredor",
    BvRedand = "bvredand",
    Concat = "concat",
    Select = "select",
    Store = "store",
}

/// Its name, with indices.
impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Op::Extract(high, low) => write!(f, "(_ extract {high} {low})"),
            Op::ZeroExtend(n) | Op::SignExtend(n) | Op::Repeat(n) | Op::RotateLeft(n) | Op::RotateRight(n) => {
                write!(f, "(_ {} {n})", self.name())
            }
            _ => f.write_str(self.name()),
        }
    }
}
