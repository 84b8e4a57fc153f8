//! SMT-LIB sorts, values, hash-consed terms and their meaning. This crate knows nothing of solving.
#![warn(missing_docs)]

mod array;
mod bitvec;
mod command;
mod eval;
mod float;
mod int;
mod op;
mod parser;
mod print;
mod record;
mod sort;
mod symbol;
mod term;
mod term_map;
mod typing;
mod value;

pub use array::ArrayValue;
pub use bitvec::BitVec;
pub use command::{Command, Written};
pub use eval::{Evaluator, Interpretation, apply_op};
pub use float::{Float, FloatOp, Format, RoundingMode};
pub use int::Int;
pub use op::Op;
pub use parser::{ParseError, Parser, Position, Source};
pub use record::Record;
pub use sort::{MAX_WIDTH, Sort, SortKind};
pub use symbol::Symbol;
pub use term::{FunId, Function, TermId, Terms};
pub use term_map::TermMap;
pub use typing::SortError;
pub use value::Value;
