//! Values of every sort.

use crate::{ArrayValue, BitVec, Float, Int, RoundingMode, Sort, SortKind, TermId, Terms};

/// The value of a term. Two values of one sort are `==` exactly when SMT-LIB's `=` holds, unless
/// they contain a [`Value::Defined`].
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
#[non_exhaustive]
pub enum Value {
    /// A Boolean.
    Bool(bool),
    /// A bit-vector.
    BitVec(BitVec),
    /// An array.
    Array(Box<ArrayValue>),
    /// A numbered element of a declared sort.
    Abstract(u32),
    /// An integer.
    Int(Int),
    /// The fields of a record.
    Record(Box<[Value]>),
    /// An array with too many different cells to list, as a term that mentions no declared function. It is never an
    /// index or an element of a [`Value::Array`].
    Defined(TermId),
    /// A float.
    Float(Float),
    /// A rounding mode.
    RoundingMode(RoundingMode),
}

impl Value {
    /// The value that a model gives to whatever it leaves open: false, zero, or arrays of those.
    pub fn default_of(terms: &Terms, sort: Sort) -> Value {
        Value::nth(terms, sort, 0)
    }

    /// How many values a sort has, if that is below `2^32`. Declared sorts count as larger.
    pub fn count_of(terms: &Terms, sort: Sort) -> Option<u32> {
        match terms.sort_kind(sort) {
            SortKind::Bool => Some(2),
            SortKind::BitVec(width) => 1u32.checked_shl(width),
            SortKind::Array(index, element) => {
                Value::count_of(terms, element)?.checked_pow(Value::count_of(terms, index)?)
            }
            SortKind::Record(record) => {
                record.field_sorts().try_fold(1u32, |count, field| count.checked_mul(Value::count_of(terms, field)?))
            }
            SortKind::Float(format) => format.count().to(),
            SortKind::RoundingMode => Some(RoundingMode::ALL.len() as u32),
            SortKind::Declared(_) | SortKind::Int => None,
        }
    }

    /// Value number `n` of a sort. Numbers below [`Value::count_of`] give distinct values.
    pub fn nth(terms: &Terms, sort: Sort, mut n: u32) -> Value {
        match terms.sort_kind(sort) {
            SortKind::Bool => Value::Bool(n & 1 == 1),
            SortKind::BitVec(width) => Value::BitVec(BitVec::new(width, n)),
            SortKind::Declared(_) => Value::Abstract(n),
            SortKind::Int => Value::Int(n.into()),
            SortKind::Float(format) => Float::nth(format, n).into(),
            SortKind::RoundingMode => RoundingMode::ALL[n as usize % RoundingMode::ALL.len()].into(),
            SortKind::Record(record) => {
                let next_digit = |field| {
                    let radix = Value::count_of(terms, field).unwrap_or(u32::MAX);
                    let digit = Value::nth(terms, field, n % radix);
                    n /= radix;
                    digit
                };
                Value::Record(record.field_sorts().map(next_digit).collect())
            }
            SortKind::Array(index, element) => {
                let mut array = ArrayValue::constant(index, Value::default_of(terms, element));
                let radix = Value::count_of(terms, element).unwrap_or(u32::MAX);
                let mut position = 0;
                while n > 0 {
                    array.store(terms, Value::nth(terms, index, position), Value::nth(terms, element, n % radix));
                    (n, position) = (n / radix, position + 1);
                }
                array.into()
            }
        }
    }

    /// The Boolean, if it is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(value) = self { Some(*value) } else { None }
    }

    /// The bit-vector, if it is one.
    pub fn as_bit_vec(&self) -> Option<&BitVec> {
        if let Value::BitVec(value) = self { Some(value) } else { None }
    }

    /// The integer, if it is one.
    pub fn as_int(&self) -> Option<&Int> {
        if let Value::Int(value) = self { Some(value) } else { None }
    }

    /// The float, if it is one.
    pub fn as_float(&self) -> Option<&Float> {
        if let Value::Float(value) = self { Some(value) } else { None }
    }

    /// The rounding mode, if it is one.
    pub fn as_rounding_mode(&self) -> Option<RoundingMode> {
        if let Value::RoundingMode(mode) = self { Some(*mode) } else { None }
    }

    /// The fields, if it is a record.
    pub fn as_record(&self) -> Option<&[Value]> {
        if let Value::Record(fields) = self { Some(fields) } else { None }
    }

    /// The array, if it is one.
    pub fn as_array(&self) -> Option<&ArrayValue> {
        if let Value::Array(value) = self { Some(value) } else { None }
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Value {
        Value::Bool(value)
    }
}

impl From<BitVec> for Value {
    fn from(value: BitVec) -> Value {
        Value::BitVec(value)
    }
}

impl From<Float> for Value {
    fn from(value: Float) -> Value {
        Value::Float(value)
    }
}

impl From<RoundingMode> for Value {
    fn from(mode: RoundingMode) -> Value {
        Value::RoundingMode(mode)
    }
}

impl From<ArrayValue> for Value {
    fn from(value: ArrayValue) -> Value {
        Value::Array(Box::new(value))
    }
}
