//! How floats and rounding modes are held in constants, arrays and functions: as words.
//!
//! Some words are *spare*: the other patterns of NaN, and the codes past the last mode. Nothing writes one, or uses one
//! as an index or an argument. One that is read stands for NaN, or for the last mode.

use acdlp_smtlib::{ArrayValue, Float, RoundingMode, Sort, Terms, Value};

use super::round::MODE_WIDTH;

pub(super) fn holds_floats(terms: &Terms, sort: Sort) -> bool {
    terms.any_part(sort, &Sort::is_floating)
}

/// The sort that holds the values of `sort`. The recursion is on the sort.
pub(super) fn stored_sort(terms: &mut Terms, sort: Sort) -> Sort {
    match (sort.format(), terms.array_parts(sort)) {
        (Some(format), _) => Sort::bit_vec(format.width()),
        (_, Some((index, element))) => {
            let (index, element) = (stored_sort(terms, index), stored_sort(terms, element));
            terms.array_sort(index, element)
        }
        _ if sort == Sort::ROUNDING_MODE => Sort::bit_vec(MODE_WIDTH),
        _ => sort,
    }
}

/// The value of `sort` that `stored` holds. The recursion is on the sort.
pub(crate) fn loaded(terms: &Terms, sort: Sort, stored: &Value) -> Value {
    match (stored, sort.format(), terms.array_parts(sort)) {
        (Value::BitVec(bits), Some(format), _) => Float::from_bits(format, bits.unsigned()).into(),
        (Value::BitVec(code), ..) if sort == Sort::ROUNDING_MODE => {
            let mode = code.unsigned().to().and_then(|code: usize| RoundingMode::ALL.get(code));
            mode.copied().unwrap_or(RoundingMode::TowardZero).into()
        }
        (Value::Array(cells), _, Some((index_sort, element_sort))) if holds_floats(terms, sort) => {
            let mut array = ArrayValue::constant(index_sort, loaded(terms, element_sort, cells.default_element()));
            for (index, element) in cells.exceptions().filter(|(index, _)| !is_spare(index_sort, index)) {
                array.store(terms, loaded(terms, index_sort, index), loaded(terms, element_sort, element));
            }
            array.into()
        }
        _ => stored.clone(),
    }
}

pub(super) fn is_spare(sort: Sort, stored: &Value) -> bool {
    let Value::BitVec(word) = stored else { return false };
    match sort.format() {
        Some(format) => Float::from_bits(format, word.unsigned()).bits() != *word,
        None => sort == Sort::ROUNDING_MODE && *word.unsigned() >= RoundingMode::ALL.len().into(),
    }
}
