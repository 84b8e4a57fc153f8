//! Shortens learnt clauses: decides their literals false one at a time, and keeps those that a conflict needs.

use std::cmp::Reverse;

use crate::engine::Engine;
use crate::engine::clauses::Header;
use crate::engine::reduce::MIDDLE_GLUE;
use crate::limits::{Limits, UnknownReason};
use crate::trail::{ClauseRef, Lit, Reason};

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

    fn vivify_clause(&mut self, clause: ClauseRef, lits: &[Lit]) {
        let mut level = 0;
        let mut premises: Vec<Lit> = Vec::new();
        let mut implied = None;
        for &lit in lits {
            if level < self.trail.level() && self.trail.decision(level + 1) == !lit {
                level += 1;
                continue;
            }
            if self.trail.is_false(lit) && self.trail.assignment(lit).level <= level {
                continue;
            }
            self.undo(level);
            if self.trail.is_true(lit) {
                implied = Some(lit);
                premises.push(lit);
                break;
            }
            level += 1;
            self.trail.open_level();
            self.trail.assign(!lit, Reason::Decision);
            if let Err(conflict) = self.apply_aunit() {
                self.conflict_premises(conflict, &mut premises);
                level -= 1;
                break;
            }
        }
        let by_itself = implied.is_some_and(|lit| self.trail.assignment(lit).reason == Reason::Clause(clause));
        let mut shorter: Vec<Lit> = self.decisions_behind(premises).into_iter().map(|lit| !lit).collect();
        shorter.extend(implied);
        self.undo(level);
        let header = self.clauses.header(clause);
        if !shorter.is_empty() && shorter.len() < lits.len() {
            self.undo(0);
            self.clauses.discard(clause);
            self.add_at_root(&shorter, Header { glue: header.glue.min(shorter.len() as u32 - 1), ..header });
            self.deduce_at_root();
        } else if implied.is_some() && !by_itself && header.glue > crate::engine::reduce::CORE_GLUE {
            self.clauses.discard(clause);
        }
    }
}
