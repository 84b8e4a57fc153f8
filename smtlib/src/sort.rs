//! Sorts.

use std::sync::Arc;

use crate::Record;

/// The widest bit-vector. It bounds one value to 2 MiB.
pub const MAX_WIDTH: u32 = 1 << 24;

/// A sort. Array, record and declared sorts belong to the [`Terms`](crate::Terms) that made them.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Sort(u32);

/// What a [`Sort`] stands for.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum SortKind {
    /// `Bool`.
    Bool,
    /// `(_ BitVec width)`.
    BitVec(u32),
    /// `(Array index element)`.
    Array(Sort, Sort),
    /// A sort from `declare-sort`, with its name.
    Declared(String),
    /// `Int`.
    Int,
    /// A datatype with one constructor.
    Record(Arc<Record>),
}

impl Sort {
    /// `Bool`.
    pub const BOOL: Sort = Sort(0);

    /// `Int`, the sort of numbers that are computed from words. It is the first in every table of sorts.
    pub const INT: Sort = Sort(MAX_WIDTH + 1);

    /// `(_ BitVec width)`. Panics unless the width is from 1 to [`MAX_WIDTH`].
    #[inline]
    pub fn bit_vec(width: u32) -> Sort {
        assert!((1..=MAX_WIDTH).contains(&width), "bit-vector width {width} is out of range");
        Sort(width)
    }

    /// The width, if this is a bit-vector sort.
    #[inline]
    pub fn width(self) -> Option<u32> {
        (1..=MAX_WIDTH).contains(&self.0).then_some(self.0)
    }

    /// Whether this is `Bool` or a bit-vector sort.
    #[inline]
    pub fn is_scalar(self) -> bool {
        self.0 <= MAX_WIDTH
    }

    pub(crate) fn from_table(index: usize) -> Sort {
        Sort(MAX_WIDTH + 1 + index as u32)
    }

    pub(crate) fn table_index(self) -> Option<usize> {
        self.0.checked_sub(MAX_WIDTH + 1).map(|index| index as usize)
    }
}
