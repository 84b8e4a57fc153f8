//! Forgets learnt clauses that are not paying, and compacts the arena.
//!
//! A learnt clause has a lease: the number of reductions that it survives without taking part in a conflict. Each use
//! renews it. A reduction drops the worst of the clauses whose lease has run out, by glue and then by length. Clauses of
//! very low glue are never dropped.
//!
//! A reduction moves every clause and frees variables. So no [`ClauseRef`] may be held across one, and whatever holds
//! the literal of a learnt half-space must be told here.

use std::cmp::Reverse;

use super::clauses::Clauses;
use super::{Change, Engine};
use crate::testing::{Tuned, reached};
use crate::trail::{ClauseRef, Lit, Reason};

/// Clauses up to this glue are kept for good.
pub(super) const CORE_GLUE: Tuned<u32> = Tuned { usual: 2, shrunk: 0 };
/// Clauses up to this glue get a longer lease, and are vivified.
pub(super) const MIDDLE_GLUE: u32 = 6;
/// Clauses above this glue may be dropped even while their lease runs.
const HOPELESS_GLUE: Tuned<u32> = Tuned { usual: 30, shrunk: 1 };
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
        let mut unprotected = self.age_learnt_clauses();
        unprotected.sort_unstable();
        let dropped = unprotected.len() * DROPPED_PERCENT / 100;
        for &(_, clause) in &unprotected[..dropped] {
            reached("learnt clause dropped");
            self.clauses.discard(clause);
        }
        self.collect_garbage();
        self.release_unused_half_spaces();
    }

    /// Shortens every lease. Returns the clauses that may be dropped, each under a key that sorts the worst first.
    fn age_learnt_clauses(&mut self) -> Vec<(Reverse<(u32, usize)>, ClauseRef)> {
        let (core_glue, hopeless_glue) = (CORE_GLUE.get(), HOPELESS_GLUE.get());
        let mut unprotected = Vec::new();
        for position in 0..self.clauses.all.len() {
            let clause = self.clauses.all[position];
            let header = self.clauses.header(clause);
            if !header.learnt || header.garbage {
                continue;
            }
            self.clauses.update(clause, |header| header.lease = header.lease.saturating_sub(1));
            if header.glue > core_glue && (header.lease == 0 || header.glue > hopeless_glue) {
                unprotected.push((Reverse((header.glue, self.clauses.lits(clause).len())), clause));
            }
        }
        unprotected
    }

    /// Deduces at the root until no clause holds an assigned literal. Tells whether that ended without a conflict.
    pub(super) fn deduce_and_collect(&mut self) -> bool {
        while self.deduce_at_root() && self.root_lits_at_collection < self.trail.lits().len() {
            self.collect_garbage();
        }
        !self.refuted
    }

    /// Rebuilds the arena and watches without garbage, satisfied clauses and false literals. Call it at the root,
    /// with the watched binary clauses applied. Units that it finds are left for the next deduction.
    pub(super) fn collect_garbage(&mut self) {
        assert_eq!(self.trail.level(), 0, "reasons above the root refer to clauses that are about to move");
        // In a log, the units must outlive the clauses that gave them.
        for position in
            std::mem::replace(&mut self.root_lits_at_collection, self.trail.lits().len())..self.trail.lits().len()
        {
            self.log(Change::Add, &[self.trail.lits()[position]]);
        }
        self.trail.forget_clause_reasons();
        self.keep_only_open_binary_watches();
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
                let header = old.header(clause);
                if header.garbage || old.lits(clause).iter().any(|&lit| self.trail.is_true(lit)) {
                    if header.learnt && old.lits(clause).len() > 2 {
                        self.log(Change::Delete, old.lits(clause));
                    }
                    continue;
                }
                self.check_implied(old.lits(clause));
                lits.clear();
                lits.extend(old.lits(clause).iter().filter(|&&lit| !self.trail.is_false(lit)));
                if header.learnt && lits.len() < old.lits(clause).len() {
                    self.log(Change::Add, &lits);
                    self.log(Change::Delete, old.lits(clause));
                }
                match lits[..] {
                    [] => self.refuted = true,
                    [unit] => self.trail.assign(unit, Reason::Decision),
                    _ => _ = self.clauses.attach(&lits, header),
                }
            }
        }
    }

    /// A binary clause with an assigned literal is satisfied, since it has been applied.
    fn keep_only_open_binary_watches(&mut self) {
        let trail = &self.trail;
        for (index, watches) in self.clauses.watches.iter_mut().enumerate() {
            let lit = Lit::from_index(index);
            debug_assert!(
                !trail.is_false(lit) || watches.iter().all(|watch| !watch.is_binary() || trail.is_true(watch.blocker)),
                "a binary clause has not been applied"
            );
            if trail.is_open(lit.var()) && !self.inprocessing.is_eliminated(lit.var()) {
                watches.retain(|watch| watch.is_binary() && trail.is_open(watch.blocker.var()));
            } else {
                *watches = Vec::new();
            }
        }
    }

    /// Frees the variables of learnt half-spaces that no clause holds any more. Later atoms reuse them.
    fn release_unused_half_spaces(&mut self) {
        let Some(words) = &mut self.words else { return };
        let mut used = vec![false; self.trail.var_count()];
        let in_long_clauses = self.clauses.all.iter().flat_map(|&clause| self.clauses.lits(clause).iter().copied());
        let in_binary_clauses = self.clauses.binaries().flatten();
        in_long_clauses.chain(in_binary_clauses).for_each(|lit| used[lit.var().index()] = true);
        let freed = words.release_atoms(|var| self.trail.is_open(var) && !used[var.index()]);
        for &var in &freed {
            reached("atom freed");
            debug_assert!(!self.order.is_required(var), "the encoder holds an atom that was freed");
            debug_assert!(self.assumptions.iter().all(|lit| lit.var() != var), "an assumed atom was freed");
            self.order.retire(var);
        }
        self.outbox.forget(&freed);
    }
}
