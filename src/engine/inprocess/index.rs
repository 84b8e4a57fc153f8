//! A read-only index from each literal to the given clauses of three or more literals that hold it.

use crate::engine::Engine;
use crate::trail::{ClauseRef, Lit};

/// It holds until clauses are next collected. Clauses that are added meanwhile are not in it.
pub(super) struct ClauseIndex {
    /// By literal: where its clauses start. One more entry ends the last.
    starts: Vec<u32>,
    clauses: Vec<ClauseRef>,
}

impl ClauseIndex {
    pub(super) fn new(engine: &mut Engine) -> ClauseIndex {
        let store = &engine.clauses;
        let mut starts = vec![0u32; store.watches.len() + 1];
        store.given().flat_map(|clause| store.lits(clause)).for_each(|lit| starts[lit.index()] += 1);
        // Each entry is first made the end of its list, and the list is then filled backwards.
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut clauses = vec![ClauseRef(0); total as usize];
        for clause in store.given().rev() {
            for lit in store.lits(clause) {
                starts[lit.index()] -= 1;
                clauses[starts[lit.index()] as usize] = clause;
            }
        }
        engine.ticks += u64::from(total) / 2;
        ClauseIndex { starts, clauses }
    }

    #[inline]
    pub(super) fn holding(&self, lit: Lit) -> &[ClauseRef] {
        &self.clauses[self.starts[lit.index()] as usize..self.starts[lit.index() + 1] as usize]
    }
}
