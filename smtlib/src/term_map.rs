//! A table by term.

use crate::TermId;

/// A dense map from terms, which grows as it is written.
#[derive(Clone, Debug)]
pub struct TermMap<T>(Vec<Option<T>>);

impl<T> Default for TermMap<T> {
    fn default() -> Self {
        TermMap(Vec::new())
    }
}

impl<T> TermMap<T> {
    /// The entry for `term`.
    #[inline]
    pub fn get(&self, term: TermId) -> Option<&T> {
        self.0.get(term.index())?.as_ref()
    }

    /// Whether `term` has an entry.
    #[inline]
    pub fn contains(&self, term: TermId) -> bool {
        self.get(term).is_some()
    }

    /// The place of `term`'s entry.
    #[inline]
    pub fn slot(&mut self, term: TermId) -> &mut Option<T> {
        if term.index() >= self.0.len() {
            self.0.resize_with(term.index() + 1, || None);
        }
        &mut self.0[term.index()]
    }

    /// Sets the entry for `term`, and returns the one before.
    #[inline]
    pub fn insert(&mut self, term: TermId, value: T) -> Option<T> {
        self.slot(term).replace(value)
    }

    /// Takes out the entry for `term`.
    pub fn remove(&mut self, term: TermId) -> Option<T> {
        self.0.get_mut(term.index())?.take()
    }
}

impl<T> std::ops::Index<TermId> for TermMap<T> {
    type Output = T;

    #[inline]
    fn index(&self, term: TermId) -> &T {
        self.get(term).expect("the term has an entry")
    }
}
