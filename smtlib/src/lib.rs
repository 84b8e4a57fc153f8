//! SMT-LIB sorts, values, hash-consed terms and their meaning. This crate knows nothing of solving.

mod array;
mod bitvec;
mod eval;
mod int;
mod op;
mod sort;
mod term;
mod typing;
mod value;

pub use array::ArrayValue;
pub use bitvec::BitVec;
pub use eval::{Evaluator, Interpretation, apply_op};
pub use int::Int;
pub use op::Op;
pub use sort::{MAX_WIDTH, Sort, SortKind};
pub use term::{FunId, Function, TermId, TermMap, Terms};
pub use typing::SortError;
pub use value::Value;
