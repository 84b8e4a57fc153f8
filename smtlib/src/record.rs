//! Datatypes with one constructor.

use std::sync::Arc;

use crate::{Sort, SortKind, Terms};

/// A datatype with one constructor, which is a tuple of named fields.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Record {
    /// The name of the datatype, without quoting bars.
    pub name: String,
    /// The sorts that a parametric datatype is applied to; none for any other.
    pub arguments: Vec<Sort>,
    /// The name of the constructor.
    pub constructor: String,
    /// The selector and the sort of each field.
    pub fields: Vec<(String, Sort)>,
}

impl Record {
    /// A datatype without parameters.
    pub fn new(name: &str, constructor: &str, fields: Vec<(String, Sort)>) -> Record {
        Record { name: name.to_owned(), arguments: Vec::new(), constructor: constructor.to_owned(), fields }
    }

    /// The sorts of the fields, in order.
    pub fn field_sorts(&self) -> impl DoubleEndedIterator<Item = Sort> + ExactSizeIterator {
        self.fields.iter().map(|&(_, sort)| sort)
    }
}

impl Terms {
    /// A new record sort, distinct from every other whatever its name.
    pub fn declare_record(&mut self, record: Record) -> Sort {
        self.add_sort(SortKind::Record(Arc::new(record)))
    }

    /// The constructor and fields of a record sort.
    pub fn record(&self, sort: Sort) -> Option<&Arc<Record>> {
        match self.listed_sort(sort)? {
            SortKind::Record(record) => Some(record),
            _ => None,
        }
    }

    /// Whether `test` holds of `sort` or of any sort that it is built from.
    pub fn any_part(&self, sort: Sort, test: &impl Fn(Sort) -> bool) -> bool {
        test(sort)
            || match self.listed_sort(sort) {
                Some(&SortKind::Array(index, element)) => self.any_part(index, test) || self.any_part(element, test),
                Some(SortKind::Record(record)) => record.field_sorts().any(|field| self.any_part(field, test)),
                _ => false,
            }
    }

    /// Whether a sort is built from Booleans, bit-vectors, floats and rounding modes alone, with no integer or declared sort in it.
    pub fn is_finite(&self, sort: Sort) -> bool {
        !self.any_part(sort, &|part| matches!(self.listed_sort(part), Some(SortKind::Int | SortKind::Declared(_))))
    }

    /// How many bits a value takes, if the sort is a Boolean, a bit-vector, or a record of such sorts.
    pub fn packed_width(&self, sort: Sort) -> Option<u64> {
        match self.record(sort) {
            Some(record) => record.field_sorts().map(|field| self.packed_width(field)).sum(),
            None => sort.is_scalar().then(|| sort.width().map_or(1, u64::from)),
        }
    }
}
