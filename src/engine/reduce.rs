//! Forgets learnt clauses that are not paying, and compacts the arena.

use std::cmp::Reverse;

use super::Engine;
use super::clauses::{Clauses, Header};
use crate::trail::{ClauseRef, Reason};

/// Clauses up to this glue are kept longest.
pub(super) const CORE_GLUE: u32 = 2;
/// Clauses up to this glue get a second chance, and are vivified.
pub(super) const MIDDLE_GLUE: u32 = 6;
/// The share, in percent, of unprotected clauses that a reduction drops.
const DROPPED_PERCENT: usize = 75;

/// How many reductions a clause survives after a use.
#[inline]
pub(super) fn lease(glue: u32) -> u32 {
    if glue <= MIDDLE_GLUE { 2 } else { 1 }
}

impl Engine {
    pub(super) fn reduce(&mut self) {
        if !self.deduce_at_root() {
            return;
        }
        let mut candidates: Vec<(Reverse<(u32, usize)>, ClauseRef)> = Vec::new();
        for position in 0..self.clauses.all.len() {
            let clause = self.clauses.all[position];
            let header = self.clauses.header(clause);
            if !header.learnt || header.garbage {
                continue;
            }
            self.clauses.update(clause, |header| header.used = header.used.saturating_sub(1));
            if header.glue > CORE_GLUE && (header.used == 0 || header.glue > 5 * MIDDLE_GLUE) {
                candidates.push((Reverse((header.glue, self.clauses.lits(clause).len())), clause));
            }
        }
        candidates.sort_unstable();
        let dropped = candidates.len() * DROPPED_PERCENT / 100;
        candidates[..dropped].iter().for_each(|&(_, clause)| self.clauses.discard(clause));
        self.collect_garbage();
        self.release_unused_half_spaces();
    }

    /// Rebuilds the arena and watches without garbage, satisfied clauses and false literals. Call it at the root,
    /// with the watched binary clauses applied. Units that it finds are left for the next deduction.
    pub(super) fn collect_garbage(&mut self) {
        self.trail.forget_clause_reasons();
        let trail = &self.trail;
        for (index, watches) in self.clauses.watches.iter_mut().enumerate() {
            if trail.is_open(crate::trail::Lit::from_index(index).var()) {
                watches.retain(|watch| watch.is_binary() && trail.is_open(watch.blocker.var()));
            } else {
                *watches = Vec::new();
            }
        }
        let arena = Vec::with_capacity(self.clauses.arena.len());
        let old = Clauses {
            arena: std::mem::replace(&mut self.clauses.arena, arena),
            all: std::mem::take(&mut self.clauses.all),
            watches: Vec::new(),
        };
        self.ticks += (old.all.len() + self.clauses.watches.len() / 4) as u64;
        let mut lits = Vec::new();
        // Binary clauses go first, so that they lead each watch list.
        for binary in [true, false] {
            for &clause in old.all.iter().filter(|&&clause| (old.lits(clause).len() <= 2) == binary) {
                let header: Header = old.header(clause);
                if header.garbage || old.lits(clause).iter().any(|&lit| self.trail.is_true(lit)) {
                    continue;
                }
                lits.clear();
                lits.extend(old.lits(clause).iter().filter(|&&lit| !self.trail.is_false(lit)));
                match lits[..] {
                    [] => self.refuted = true,
                    [unit] => self.trail.assign(unit, Reason::Decision),
                    _ => _ = self.clauses.attach(&lits, header),
                }
            }
        }
    }

    /// Frees the variables of learnt half-spaces that no clause holds any more.
    fn release_unused_half_spaces(&mut self) {
        let Some(words) = &mut self.words else { return };
        let mut used = vec![false; self.trail.var_count()];
        let long = self.clauses.all.iter().flat_map(|&clause| self.clauses.lits(clause).iter().copied());
        long.chain(self.clauses.binaries().flatten()).for_each(|lit| used[lit.var().index()] = true);
        for var in words.release_atoms(|var| self.trail.is_open(var) && !used[var.index()]) {
            self.order.retire(var);
        }
    }
}
