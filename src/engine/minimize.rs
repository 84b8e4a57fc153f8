//! Shortens a cut: drops the literals that the others imply, then replaces each level's literals by their own UIP
//! where that brings in no new level (Fleury and Biere, "Efficient All-UIP Learned Clause Minimization").
//!
//! In the cut `a, b, c`, where the reason of `c` is `a ∧ b`, the literal `c` is dropped. If `a` and `b` share a level, and
//! both follow from `d` of that level, the cut becomes `d`.

use std::cmp::Reverse;

use super::Engine;
use super::analyze::{Analysis, Mark};
use super::clauses::Clauses;
use crate::testing::Tuned;
use crate::trail::{Lit, Reason, Trail};

/// Bounds the recursion; implications deeper than this are rare.
const MAX_DEPTH: Tuned<u32> = Tuned { usual: 200, shrunk: 2 };

struct Minimizer<'a> {
    trail: &'a Trail,
    clauses: &'a Clauses,
    analysis: &'a mut Analysis,
    max_depth: u32,
    ticks: u64,
}

impl Engine {
    /// Leaves the cut ordered from the latest literal to the earliest.
    pub(super) fn minimize_cut(&mut self) {
        let mut cut = std::mem::take(&mut self.analysis.cut);
        let trail = &self.trail;
        self.analysis.count_levels(trail.level(), cut.iter().map(|&lit| trail.assignment(lit).level));
        let (clauses, analysis) = (&self.clauses, &mut self.analysis);
        let mut minimizer = Minimizer { trail, clauses, analysis, max_depth: MAX_DEPTH.get(), ticks: 0 };
        cut.retain(|&lit| !minimizer.reason_is_implied(lit, 0));
        cut.sort_unstable_by_key(|&lit| Reverse(trail.assignment(lit).position));
        minimizer.shrink_levels(&mut cut);
        self.ticks += minimizer.ticks;
        self.analysis.cut = cut;
    }
}

impl Minimizer<'_> {
    /// Replaces each block of literals that share a level by its UIP, where there is one. The cut runs latest first.
    fn shrink_levels(&mut self, cut: &mut Vec<Lit>) {
        let (mut read, mut write) = (0, 0);
        while read < cut.len() {
            let level = self.trail.assignment(cut[read]).level;
            let len = cut[read..].iter().take_while(|&&lit| self.trail.assignment(lit).level == level).count();
            if len > 1
                && let Some(uip) = self.level_uip(&cut[read..read + len], level)
            {
                cut[write] = uip;
                write += 1;
            } else {
                cut.copy_within(read..read + len, write);
                write += len;
            }
            read += len;
        }
        cut.truncate(write);
    }

    /// Whether `holds` is true of each premise of `lit`. Word-level reasons are too dear to build here.
    #[inline]
    fn all_premises(&mut self, lit: Lit, mut holds: impl FnMut(&mut Self, Lit) -> bool) -> bool {
        match self.trail.assignment(lit).reason {
            Reason::Binary(other) => holds(self, !other),
            Reason::Clause(clause) => {
                self.ticks += 1;
                self.clauses.lits(clause).iter().all(|&other| other == lit || holds(self, !other))
            }
            _ => false,
        }
    }

    fn reason_is_implied(&mut self, lit: Lit, depth: u32) -> bool {
        self.all_premises(lit, |this, premise| this.is_implied(premise, depth + 1))
    }

    /// Whether the cut and the root imply `lit`. It cannot be so at a level that the cut does not have.
    #[inline]
    fn is_implied(&mut self, lit: Lit, depth: u32) -> bool {
        let mark = self.analysis.marks[lit.var().index()];
        if mark != Mark::Unseen {
            return mark == Mark::Seen;
        }
        let level = self.trail.assignment(lit).level;
        if level == 0 {
            return true;
        }
        if depth > self.max_depth || !self.analysis.was_counted(level) {
            return false;
        }
        let implied = self.reason_is_implied(lit, depth);
        self.mark(lit, if implied { Mark::Seen } else { Mark::Poisoned });
        implied
    }

    fn mark(&mut self, lit: Lit, mark: Mark) {
        self.analysis.marks[lit.var().index()] = mark;
        self.analysis.marked.push(lit.var());
    }

    /// One literal of `level` that implies all of `block`, given the cut's lower levels. Levels are taken from the
    /// top down, so the marks that this overwrites are never read again.
    fn level_uip(&mut self, block: &[Lit], level: u32) -> Option<Lit> {
        block.iter().for_each(|&lit| self.mark(lit, Mark::Shrinking));
        let mut open = block.len();
        let latest = self.trail.assignment(block[0]).position as usize;
        for &lit in self.trail.lits()[..=latest].iter().rev() {
            if self.analysis.marks[lit.var().index()] != Mark::Shrinking {
                continue;
            }
            if open == 1 {
                return Some(lit);
            }
            open -= 1;
            let resolved = self.all_premises(lit, |this, premise| {
                if this.trail.assignment(premise).level != level {
                    return this.is_implied(premise, 1);
                }
                if this.analysis.marks[premise.var().index()] != Mark::Shrinking {
                    this.mark(premise, Mark::Shrinking);
                    open += 1;
                }
                true
            });
            if !resolved {
                break;
            }
        }
        None
    }
}
