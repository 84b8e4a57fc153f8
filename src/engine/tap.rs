//! Copies of learnt clauses, for a caller that has asked to see them.

use super::Engine;
use crate::trail::Lit;

#[derive(Default)]
pub(super) struct Tap {
    /// With 0 it keeps nothing.
    max_length: usize,
    clauses: Vec<Vec<Lit>>,
}

impl Tap {
    #[inline]
    pub(super) fn offer(&mut self, clause: &[Lit]) {
        if clause.len() <= self.max_length {
            self.clauses.push(clause.to_vec());
        }
    }
}

impl Engine {
    /// Keeps a copy of each clause of up to `max_length` literals that a conflict gives from now on.
    pub(crate) fn tap_learnts(&mut self, max_length: usize) {
        debug_assert!(self.words.is_none(), "the word level gives variables new meanings");
        self.tap.max_length = max_length;
    }

    /// The copies since the last call.
    pub(crate) fn take_tapped(&mut self) -> Vec<Vec<Lit>> {
        std::mem::take(&mut self.tap.clauses)
    }
}
