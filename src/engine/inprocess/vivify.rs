//! Shortens learnt clauses: decides their literals false one at a time, and keeps those that a conflict needs.
//!
//! For `a ∨ b ∨ c ∨ d`, decide `¬a` and then `¬b`. If that gives a conflict, `a ∨ b` holds. If it gives `d`, then
//! `a ∨ b ∨ d` does. In both cases the decisions that the outcome does not rest on are left out too.

use std::cmp::Reverse;

use crate::engine::Engine;
use crate::engine::clauses::Header;
use crate::engine::reduce::{CORE_GLUE, MIDDLE_GLUE};
use crate::limits::{Limits, UnknownReason};
use crate::testing::reached;
use crate::trail::{ClauseRef, Lit, Reason};

/// What deciding the literals of a clause false came to.
enum Outcome {
    /// All are false, without a conflict.
    Nothing,
    /// This literal of the clause was deduced.
    Implied(Lit),
    /// These true literals give ⊥.
    Conflict(Vec<Lit>),
}

impl Engine {
    pub(super) fn vivify(&mut self, ticks: u64, limits: &Limits) -> Result<(), UnknownReason> {
        if !self.deduce_at_root() {
            return Ok(());
        }
        let deadline = self.ticks + ticks;
        let mut result = Ok(());
        for (lits, clause) in self.vivification_candidates() {
            result = limits.check();
            if self.ticks >= deadline || self.refuted || result.is_err() {
                break;
            }
            self.clauses.update(clause, |header| header.vivified = true);
            self.vivify_clause(clause, &lits);
        }
        self.undo(0);
        result
    }

    /// Common literals come first, and like clauses together, so that one clause reuses the decisions of the last.
    fn vivification_candidates(&self) -> Vec<(Vec<Lit>, ClauseRef)> {
        let is_candidate =
            |header: Header| header.learnt && !header.garbage && !header.vivified && header.glue <= MIDDLE_GLUE;
        let clauses = self.clauses.all.iter().filter(|&&clause| is_candidate(self.clauses.header(clause)));
        let mut candidates: Vec<_> = clauses.map(|&clause| (self.clauses.lits(clause).to_vec(), clause)).collect();
        let mut counts = vec![0u32; self.clauses.watches.len()];
        candidates.iter().flat_map(|(lits, _)| lits).for_each(|lit| counts[lit.index()] += 1);
        let rank = |lit: &Lit| (Reverse(counts[lit.index()]), *lit);
        candidates.iter_mut().for_each(|(lits, _)| lits.sort_unstable_by_key(rank));
        candidates.sort_by(|(a, _), (b, _)| a.iter().map(rank).cmp(b.iter().map(rank)));
        candidates
    }

    /// Leaves its decisions on the trail, as far as they had no conflict, for the next clause to reuse.
    fn vivify_clause(&mut self, clause: ClauseRef, lits: &[Lit]) {
        let (outcome, sound_level) = self.decide_false(lits);
        let (premises, implied) = match outcome {
            Outcome::Nothing => (Vec::new(), None),
            Outcome::Implied(lit) => (vec![lit], Some(lit)),
            Outcome::Conflict(premises) => (premises, None),
        };
        let follows_from_others =
            implied.is_some_and(|lit| self.trail.assignment(lit).reason != Reason::Clause(clause));
        let mut shorter: Vec<Lit> = self.decisions_behind(premises).into_iter().map(|lit| !lit).collect();
        shorter.extend(implied);
        debug_assert!(shorter.iter().all(|lit| lits.contains(lit)));
        self.undo(sound_level);
        let header = self.clauses.header(clause);
        if !shorter.is_empty() && shorter.len() < lits.len() {
            reached("clause vivified");
            self.undo(0);
            self.clauses.discard(clause);
            let glue = header.glue.min(shorter.len() as u32 - 1);
            self.forks.offer(&shorter, glue);
            self.add_at_root(&shorter, Header { glue, ..header });
            self.deduce_at_root();
        } else if follows_from_others && header.glue > CORE_GLUE.get() {
            self.clauses.discard(clause);
        }
    }

    /// Decides `lits` false in turn. Also returns the highest level that belongs to them and has no conflict.
    fn decide_false(&mut self, lits: &[Lit]) -> (Outcome, u32) {
        let mut level = 0;
        for &lit in lits {
            let is_decided_already = level < self.trail.level() && self.trail.decision(level + 1) == !lit;
            if is_decided_already {
                level += 1;
                continue;
            }
            if self.trail.is_false(lit) && self.trail.assignment(lit).level <= level {
                continue;
            }
            self.undo(level);
            if self.trail.is_true(lit) {
                return (Outcome::Implied(lit), level);
            }
            self.trail.open_level();
            self.trail.assign(!lit, Reason::Decision);
            if let Err(conflict) = self.apply_aunit() {
                let mut premises = Vec::new();
                self.conflict_premises(conflict, &mut premises);
                return (Outcome::Conflict(premises), level);
            }
            level += 1;
        }
        (Outcome::Nothing, level)
    }
}
