//! Models of the C library, written in C.

/// A program's own definition of a function replaces the model.
pub const MODELS: &str = include_str!("library.c");
