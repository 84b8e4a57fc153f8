//! The operators, under their SMT-LIB names.

use std::fmt;

use crate::{FloatOp, FunId, Sort};

macro_rules! operators {
    ($($op:ident = $name:literal,)* ; $($(#[$doc:meta])* $extended:ident = $spelling:literal,)*) => {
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
            /// A variable for a binder; see [`Terms::bound_variable`](crate::Terms::bound_variable).
            Bound(FunId),
            /// The constructor of a record sort.
            Construct(Sort),
            /// The selector of the field at this position in a record sort.
            Field(Sort, u32),
            /// `(_ int_to_bv width)`.
            IntToBv(u32),
            /// An operator of the FloatingPoint theory.
            Float(FloatOp),
            $(#[doc = concat!("`", $name, "`.")] $op,)*
            $($(#[$doc])* $extended,)*
        }

        impl Op {
            /// Every operator of QF_AUFBV that is a plain symbol, with no index.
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
                    Op::Bound(_) => "bound variable",
                    Op::Construct(_) => "constructor",
                    Op::Field(..) => "selector",
                    Op::IntToBv(_) => "int_to_bv",
                    Op::Float(op) => op.name(),
                    $(Op::$op => $name,)*
                    $(Op::$extended => $spelling,)*
                }
            }

            /// Whether it is beyond QF_AUFBV: it belongs to records, integers, floats or binders.
            pub fn is_extended(self) -> bool {
                use Op::*;
                matches!(self, Bound(_) | Construct(_) | Field(..) | IntToBv(_) | Float(_) $(| $extended)*)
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
    ;
    /// `forall`. Its arguments are one bound variable and the body.
    Forall = "forall",
    /// `exists`. Its arguments are one bound variable and the body.
    Exists = "exists",
    /// `lambda`, as an array. Its arguments are one bound variable for the index, and the element there.
    Lambda = "lambda",
    /// `ubv_to_int`. A numeral is this operator on a literal; see [`Terms::integer`](crate::Terms::integer).
    UbvToInt = "ubv_to_int",
    /// `sbv_to_int`.
    SbvToInt = "sbv_to_int",
    /// `+`.
    IntAdd = "+",
    /// `-`, which negates a single argument.
    IntSub = "-",
    /// `*`.
    IntMul = "*",
    /// `div`. The standard leaves division by zero open; the evaluator gives 0.
    IntDiv = "div",
    /// `mod`. For a divisor of zero the evaluator gives the dividend.
    IntMod = "mod",
    /// `abs`.
    IntAbs = "abs",
    /// `<`.
    IntLt = "<",
    /// `<=`.
    IntLe = "<=",
    /// `>`.
    IntGt = ">",
    /// `>=`.
    IntGe = ">=",
}

impl Op {
    /// Whether it is `forall`, `exists` or `lambda`.
    pub fn is_binder(self) -> bool {
        matches!(self, Op::Forall | Op::Exists | Op::Lambda)
    }
}

/// Its name, with indices.
impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Op::Extract(high, low) => write!(f, "(_ extract {high} {low})"),
            Op::ZeroExtend(n) | Op::SignExtend(n) | Op::Repeat(n) | Op::RotateLeft(n) | Op::RotateRight(n) => {
                write!(f, "(_ {} {n})", self.name())
            }
            Op::IntToBv(width) => write!(f, "(_ int_to_bv {width})"),
            Op::Float(op) => op.fmt(f),
            _ => f.write_str(self.name()),
        }
    }
}
