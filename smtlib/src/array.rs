//! Array values.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rpds::RedBlackTreeMapSync;

use crate::{Sort, Terms, Value};

/// A default element and its exceptions. Copies share structure, so a long chain of stores is cheap.
///
/// The default is the commonest element (the least, in a tie), so equal arrays have equal forms.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct ArrayValue {
    index_sort: Sort,
    default: Value,
    exceptions: RedBlackTreeMapSync<Value, Value>,
}

impl ArrayValue {
    /// The array that holds `element` everywhere.
    pub fn constant(index_sort: Sort, element: Value) -> ArrayValue {
        ArrayValue { index_sort, default: element, exceptions: RedBlackTreeMapSync::new_sync() }
    }

    /// The element at every index that [`ArrayValue::exceptions`] leaves out.
    pub fn default_element(&self) -> &Value {
        &self.default
    }

    /// The indices that hold another element, in order, with their elements.
    pub fn exceptions(&self) -> impl Iterator<Item = (&Value, &Value)> {
        self.exceptions.iter()
    }

    /// The element at `index`.
    pub fn select(&self, index: &Value) -> &Value {
        self.exceptions.get(index).unwrap_or(&self.default)
    }

    /// Puts `element` at `index`.
    pub fn store(&mut self, terms: &Terms, index: Value, element: Value) {
        if element == self.default {
            self.exceptions.remove_mut(&index);
        } else {
            self.exceptions.insert_mut(index, element);
        }
        if let Some(size) = Value::count_of(terms, self.index_sort)
            && 2 * self.exceptions.size() >= size as usize
        {
            self.choose_default(terms, size);
        }
    }

    fn choose_default(&mut self, terms: &Terms, size: u32) {
        let mut counts = BTreeMap::from([(&self.default, size as usize - self.exceptions.size())]);
        self.exceptions.values().for_each(|element| *counts.entry(element).or_default() += 1);
        let commonest = counts.into_iter().min_by_key(|&(_, count)| Reverse(count)).map(|(element, _)| element.clone());
        if let Some(default) = commonest.filter(|element| *element != self.default) {
            let entries = (0..size).map(|n| Value::nth(terms, self.index_sort, n)).filter_map(|index| {
                let element = self.select(&index);
                (*element != default).then(|| (index, element.clone()))
            });
            self.exceptions = entries.collect();
            self.default = default;
        }
    }
}
