//! Sorts.

use std::sync::Arc;

use crate::{Format, Record};

/// The widest bit-vector. It bounds one value to 2 MiB.
pub const MAX_WIDTH: u32 = 1 << 24;

/// A float sort has this bit set, with the width of its exponent and then that of its significand below.
const FLOAT_TAG: u32 = 1 << 31;
const SIGNIFICAND_FIELD_BITS: u32 = 16;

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
    /// `(_ FloatingPoint exponent significand)`.
    Float(Format),
    /// `RoundingMode`.
    RoundingMode,
}

impl Sort {
    /// `Bool`.
    pub const BOOL: Sort = Sort(0);

    /// `Int`, the sort of numbers that are computed from words. It is the first in every table of sorts.
    pub const INT: Sort = Sort(MAX_WIDTH + 1);

    /// `RoundingMode`. It is the second in every table of sorts.
    pub const ROUNDING_MODE: Sort = Sort(MAX_WIDTH + 2);

    /// The sort of real constants, which never leave the parser. It is the third in every table of sorts.
    pub(crate) const REAL: Sort = Sort(MAX_WIDTH + 3);

    /// `(_ FloatingPoint exponent significand)`.
    pub fn float(format: Format) -> Sort {
        Sort(FLOAT_TAG | format.exponent_bits() << SIGNIFICAND_FIELD_BITS | format.significand_bits())
    }

    /// The format, if this is a float sort.
    #[inline]
    pub fn format(self) -> Option<Format> {
        let fields = self.0.checked_sub(FLOAT_TAG)?;
        Format::new(fields >> SIGNIFICAND_FIELD_BITS, fields % (1 << SIGNIFICAND_FIELD_BITS))
    }

    /// Whether this is a float sort or `RoundingMode`.
    #[inline]
    pub fn is_floating(self) -> bool {
        self.0 >= FLOAT_TAG || self == Sort::ROUNDING_MODE
    }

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
        (MAX_WIDTH + 1..FLOAT_TAG).contains(&self.0).then(|| (self.0 - MAX_WIDTH - 1) as usize)
    }
}
