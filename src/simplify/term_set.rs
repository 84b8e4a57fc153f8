//! A dense set of terms.

use acdlp_smtlib::TermId;

/// One bit a term. It grows as it is written.
#[derive(Clone, Default)]
pub(crate) struct TermSet(Vec<u64>);

impl TermSet {
    #[inline]
    pub(crate) fn contains(&self, term: TermId) -> bool {
        self.0.get(term.index() / 64).is_some_and(|word| word >> (term.index() % 64) & 1 == 1)
    }

    /// Adds `term`, and tells whether it is new.
    #[inline]
    pub(crate) fn insert(&mut self, term: TermId) -> bool {
        let (position, bit) = (term.index() / 64, 1 << (term.index() % 64));
        if position >= self.0.len() {
            self.0.resize(position + 1, 0);
        }
        let new = self.0[position] & bit == 0;
        self.0[position] |= bit;
        new
    }
}
