//! Models of the C library, written in C.

use crate::ir::Function;

/// A program's own definition of a function replaces the model.
pub const MODELS: &str = include_str!("library.c");

/// Whether the loops of `function` ignore the bound while constants control them, as one over a literal format does.
pub fn is_unrolled(function: &Function) -> bool {
    function.is_hidden && function.name.starts_with("unrolled_")
}
