//! What to check, and how far.

use std::path::PathBuf;

/// The sizes of C's types. Both models are little-endian, with a signed 8-bit `char` and a 32-bit `int`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DataModel {
    /// 64-bit `long` and pointers, as on x86-64 Linux.
    #[default]
    Lp64,
    /// 32-bit `long` and pointers, as on i386 Linux.
    Ilp32,
}

/// Properties to check besides the program's own assertions. All are off by default.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Checks {
    /// Array indices stay within the array.
    pub bounds: bool,
    /// Dereferenced pointers point into a live object.
    pub pointer: bool,
    /// No divisor is zero.
    pub div_by_zero: bool,
    /// Signed arithmetic does not overflow.
    pub signed_overflow: bool,
    /// Shift distances are in range, and no negative value is shifted left.
    pub undefined_shift: bool,
}

/// A program and the question to ask of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The C files, which are linked into one program.
    pub files: Vec<PathBuf>,
    /// Folders for the preprocessor's `-I`.
    pub include_dirs: Vec<PathBuf>,
    /// `NAME` or `NAME=VALUE`, for the preprocessor's `-D`.
    pub defines: Vec<String>,
    /// The sizes of C's types.
    pub data_model: DataModel,
    /// The function at which execution starts.
    pub function: String,
    /// The bound on loops and recursion. `None` lets c2smt choose.
    pub unwind: Option<u32>,
    /// Whether a path that the bound cuts short makes the script satisfiable. [`verify`](crate::verify) ignores it.
    pub unwinding_assertions: bool,
    /// The built-in properties to check.
    pub checks: Checks,
}

impl Options {
    /// Checks the assertions of `files` from `main`, under LP64.
    pub fn new(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            files: files.into_iter().map(Into::into).collect(),
            include_dirs: Vec::new(),
            defines: Vec::new(),
            data_model: DataModel::default(),
            function: "main".to_owned(),
            unwind: None,
            unwinding_assertions: true,
            checks: Checks::default(),
        }
    }
}
