//! A table by term.

use crate::TermId;

/// The entries of this many terms in a row are made together.
const PAGE: usize = 128;

/// A map from terms, which grows as it is written. Terms that are far from any entry cost it almost nothing.
#[derive(Clone, Debug)]
pub struct TermMap<T>(Vec<Option<Box<[Option<T>; PAGE]>>>);

impl<T> Default for TermMap<T> {
    fn default() -> Self {
        TermMap(Vec::new())
    }
}

impl<T> TermMap<T> {
    /// The entry for `term`.
    #[inline]
    pub fn get(&self, term: TermId) -> Option<&T> {
        self.0.get(term.index() / PAGE)?.as_ref()?[term.index() % PAGE].as_ref()
    }

    /// Whether `term` has an entry.
    #[inline]
    pub fn contains(&self, term: TermId) -> bool {
        self.get(term).is_some()
    }

    /// The place of `term`'s entry.
    #[inline]
    pub fn slot(&mut self, term: TermId) -> &mut Option<T> {
        let page = term.index() / PAGE;
        if page >= self.0.len() {
            self.0.resize_with(page + 1, || None);
        }
        &mut self.0[page].get_or_insert_with(Self::empty_page)[term.index() % PAGE]
    }

    #[cold]
    fn empty_page() -> Box<[Option<T>; PAGE]> {
        Box::new([const { None }; PAGE])
    }

    /// Sets the entry for `term`, and returns the one before.
    #[inline]
    pub fn insert(&mut self, term: TermId, value: T) -> Option<T> {
        self.slot(term).replace(value)
    }

    /// Takes out the entry for `term`.
    pub fn remove(&mut self, term: TermId) -> Option<T> {
        self.0.get_mut(term.index() / PAGE)?.as_mut()?[term.index() % PAGE].take()
    }
}

impl<T> std::ops::Index<TermId> for TermMap<T> {
    type Output = T;

    #[inline]
    fn index(&self, term: TermId) -> &T {
        self.get(term).expect("the term has an entry")
    }
}
