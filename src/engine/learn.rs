//! Turns a cut into an AUnit transformer and backjumps; or, under DPLL, flips the last decision.

use super::analyze::Mark;
use super::clauses::Header;
use super::{Conflict, Engine, MeetIrreducible, reduce};
use crate::trail::{Lit, Reason};

/// Clauses up to this long are offered to other configurations, and at most this many wait to be taken.
const SHARED_LITS: usize = 4;
const MAX_UNSHARED: usize = 10_000;

impl Engine {
    /// Learns that `uip` and the cut cannot all hold.
    pub(super) fn learn(&mut self, uip: Lit) {
        let levels = self
            .analysis
            .cut
            .iter()
            .map(|&lit| self.trail.assignment(lit).level)
            .collect::<smallvec::SmallVec<[u32; 64]>>();
        let glue = self.analysis.count_levels(self.trail.level(), levels.iter().copied());
        let jump = levels.first().copied().unwrap_or(0);
        self.schedule.note_glue(glue);
        self.bump_analyzed();

        let mut clause = std::mem::take(&mut self.clause_buffer);
        clause.clear();
        clause.extend(std::iter::once(&uip).chain(&self.analysis.cut).map(|&lit| !lit));
        if self.words.is_some() {
            self.backjump_and_generalize(&mut clause, jump);
        } else {
            self.backjump(jump);
        }
        self.statistics.conflict_literals += clause.len() as u64;
        self.record_learnt(uip, &clause);
        if (2..=SHARED_LITS).contains(&clause.len()) && self.short_learnts.len() < MAX_UNSHARED {
            self.short_learnts.push(clause[..].into());
        }
        if clause.len() == 1 {
            self.add_at_root(&clause, Header::default());
        } else {
            let header = Header { learnt: true, glue, used: reduce::lease(glue), ..Header::default() };
            let reason = self.clauses.attach(&clause, header).map_or(Reason::Binary(clause[1]), Reason::Clause);
            self.trail.assign(clause[0], reason);
        }
        self.clause_buffer = clause;
    }

    /// Gives each deduced bound in `clause` a lasting variable, for the weakest half-space that the conflict needs.
    fn backjump_and_generalize(&mut self, clause: &mut Vec<Lit>, jump: u32) {
        let cut: Vec<MeetIrreducible> = clause.drain(..).map(|lit| self.meet_irreducible(!lit)).collect();
        self.backjump(jump);
        let words = self.words.as_mut().expect("a word-level domain");
        for element in cut {
            let lit = match element {
                MeetIrreducible::Lit(lit) => lit,
                MeetIrreducible::HalfSpace(half_space) => words.learnt_atom(&mut self.trail, half_space),
            };
            self.statistics.learnt_half_spaces += u64::from(words.half_space(lit).is_some());
            clause.push(!lit);
        }
        self.cover_new_vars();
        for lit in clause.iter() {
            self.order.allow(lit.var());
            self.order.bump_score(lit.var());
        }
        let latest_first = |lit: &Lit| std::cmp::Reverse(self.trail.assignment(*lit).position);
        clause[1..].sort_unstable_by_key(latest_first);
        clause.dedup();
        self.unit_half_spaces += u64::from(clause.len() == 1 && self.words().half_space(clause[0]).is_some());
    }

    pub(super) fn meet_irreducible(&self, lit: Lit) -> MeetIrreducible {
        let bound = self.words.as_ref().and_then(|words| words.needed_bound(lit));
        bound.map_or(MeetIrreducible::Lit(lit), MeetIrreducible::HalfSpace)
    }

    fn bump_analyzed(&mut self) {
        // The reasons of the cut are likely to meet the next conflict too.
        if self.order.uses_scores() && self.words.is_none() {
            let mut premises = Vec::new();
            for position in 0..self.analysis.cut.len() {
                self.premises(self.analysis.cut[position], &mut premises);
            }
            if premises.len() <= 10 * self.analysis.analyzed.len() {
                for premise in premises {
                    let mark = &mut self.analysis.marks[premise.var().index()];
                    if *mark == Mark::Unseen && self.trail.assignment(premise).level > 0 {
                        *mark = Mark::Seen;
                        self.analysis.analyzed.push(premise.var());
                    }
                }
            }
        }
        self.ticks += self.analysis.analyzed.len() as u64;
        self.order.bump(&mut self.analysis.analyzed);
    }

    /// Takes the other branch of the last decision. It is false if only assumptions are left.
    pub(super) fn flip_last_decision(&mut self, conflict: Conflict) -> bool {
        self.record_conflict(conflict);
        let level = self.trail.level();
        if level as usize <= self.assumptions.len() {
            self.refuted = level == 0;
            return false;
        }
        self.statistics.conflicts += 1;
        let mut premises = Vec::new();
        self.conflict_premises(conflict, &mut premises);
        self.order.bump(&mut premises.iter().map(|lit| lit.var()).collect::<Vec<_>>());
        self.words.iter_mut().for_each(|words| words.begin_analysis());
        let complement = match self.meet_irreducible(self.trail.decision(level)) {
            MeetIrreducible::Lit(lit) => MeetIrreducible::Lit(!lit),
            MeetIrreducible::HalfSpace(half_space) => MeetIrreducible::HalfSpace(half_space.complement()),
        };
        self.backjump(level - 1);
        self.put_on_trail(complement, Reason::Flipped);
        true
    }
}
