//! Turns a cut into an AUnit transformer and backjumps; or, under DPLL, flips the last decision.
//!
//! Say the analysis finds that the UIP `x >= 9`, at level 5, conflicts with the cut `y <= 2`, at level 3. The learnt
//! clause is `x <= 8 ∨ y >= 3`. The search returns to level 3, where that clause is unit and gives `x <= 8`.

use smallvec::SmallVec;

use super::analyze::Mark;
use super::clauses::Header;
use super::{Change, Conflict, Engine, MeetIrreducible};
use crate::testing::reached;
use crate::trail::{Lit, Reason, Var};

/// The reasons of the cut are bumped too, unless they outnumber the conflict's own variables by more than this.
const MAX_REASONS_PER_ANALYZED: usize = 10;
/// A learnt clause is compared with this many before it, unless they are so long that the quadratic test would show.
const RECENT_CLAUSES: usize = 4;
const MAX_SUBSUMED_LITS: usize = 200;

impl Engine {
    /// Learns that `uip` and the cut cannot all hold. The cut runs from its latest literal to its earliest.
    pub(super) fn learn(&mut self, uip: Lit) {
        let levels: SmallVec<[u32; 64]> =
            self.analysis.cut.iter().map(|&lit| self.trail.assignment(lit).level).collect();
        debug_assert!(levels.is_sorted_by(|later, earlier| later >= earlier));
        let glue = self.analysis.count_levels(self.trail.level(), levels.iter().copied());
        let jump = levels.first().copied().unwrap_or(0);
        debug_assert!(jump < self.trail.assignment(uip).level, "the UIP is alone at its level");
        self.schedule.note_conflict(glue);
        self.bump_analyzed();

        let mut clause = std::mem::take(&mut self.clause_buffer);
        clause.clear();
        clause.extend(std::iter::once(&uip).chain(&self.analysis.cut).map(|&lit| !lit));
        if self.words.is_some() {
            self.backjump_and_generalize(&mut clause, jump);
        } else {
            self.backjump(jump);
        }
        self.check_implied(&clause);
        self.statistics.conflict_literals += clause.len() as u64;
        self.record_learnt(uip, &clause);
        self.outbox.offer(&clause);
        self.tap.offer(&clause);
        self.forks.offer(&clause, glue);
        self.add_asserting(&clause, glue);
        self.clause_buffer = clause;
    }

    /// Adds a learnt clause that is unit, and assigns its first literal. The second is the latest of the false ones.
    fn add_asserting(&mut self, clause: &[Lit], glue: u32) {
        debug_assert!(clause[1..].iter().all(|&lit| self.trail.is_false(lit)));
        if clause.len() == 1 {
            self.add_at_root(clause, Header::GIVEN);
        } else {
            self.log(Change::Add, clause);
            self.discard_subsumed(clause);
            let stored = self.clauses.attach(clause, Header::learnt(glue));
            self.trail.assign(clause[0], stored.map_or(Reason::Binary(clause[1]), Reason::Clause));
        }
    }

    /// A conflict often leads to a stronger form of a clause that has just been learnt, which this discards.
    fn discard_subsumed(&mut self, clause: &[Lit]) {
        for position in self.clauses.all.len().saturating_sub(RECENT_CLAUSES)..self.clauses.all.len() {
            let recent = self.clauses.all[position];
            let lits = self.clauses.lits(recent);
            let is_candidate =
                self.clauses.header(recent).learnt && (clause.len() + 1..MAX_SUBSUMED_LITS).contains(&lits.len());
            if is_candidate && clause.iter().all(|lit| lits.contains(lit)) {
                reached("recent clause subsumed");
                self.clauses.discard(recent);
            }
        }
    }

    /// Gives each deduced bound in `clause` a lasting variable, for the weakest half-space that the conflict needs.
    ///
    /// The bounds are read before the backjump, which frees the variables that they borrow.
    fn backjump_and_generalize(&mut self, clause: &mut Vec<Lit>, jump: u32) {
        let cut: Vec<MeetIrreducible> = clause.drain(..).map(|lit| self.meet_irreducible(!lit)).collect();
        self.backjump(jump);
        let words = self.words.as_mut().expect("a word-level domain");
        for element in cut {
            let lit = match element {
                MeetIrreducible::Lit(lit) => lit,
                MeetIrreducible::HalfSpace(half_space) => {
                    reached("half-space learnt");
                    words.learnt_atom(&mut self.trail, half_space)
                }
            };
            self.statistics.learnt_half_spaces += u64::from(words.half_space(lit).is_some());
            clause.push(!lit);
        }
        self.cover_new_vars();
        for lit in clause.iter() {
            self.order.allow(lit.var());
            self.order.bump_score(lit.var());
        }
        // New atoms joined the trail just now, and two bounds may have become one atom.
        let latest_first = |lit: &Lit| std::cmp::Reverse(self.trail.assignment(*lit).position);
        clause[1..].sort_unstable_by_key(latest_first);
        clause.dedup();
        self.unit_half_spaces += u64::from(clause.len() == 1 && self.words().half_space(clause[0]).is_some());
    }

    /// What a literal on the trail says, as far as the current analysis needs it.
    pub(super) fn meet_irreducible(&self, lit: Lit) -> MeetIrreducible {
        let bound = self.words.as_ref().and_then(|words| words.needed_bound(lit));
        bound.map_or(MeetIrreducible::Lit(lit), MeetIrreducible::HalfSpace)
    }

    /// Makes the variables of this conflict the next to be decided.
    fn bump_analyzed(&mut self) {
        if self.order.uses_scores() && self.words.is_none() {
            self.add_reasons_of_cut();
        }
        self.ticks += self.analysis.analyzed.len() as u64;
        self.order.bump(&mut self.analysis.analyzed);
    }

    /// Counts the reasons of the cut as part of the conflict, since they are likely to meet the next one too.
    fn add_reasons_of_cut(&mut self) {
        let mut premises = Vec::new();
        for position in 0..self.analysis.cut.len() {
            self.premises(self.analysis.cut[position], &mut premises);
        }
        if premises.len() > MAX_REASONS_PER_ANALYZED * self.analysis.analyzed.len() {
            return;
        }
        for premise in premises {
            let mark = &mut self.analysis.marks[premise.var().index()];
            if *mark == Mark::Unseen && self.trail.assignment(premise).level > 0 {
                *mark = Mark::Seen;
                self.analysis.analyzed.push(premise.var());
            }
        }
    }

    /// Takes the other branch of the last decision. It is false if only assumptions are left.
    pub(super) fn flip_last_decision(&mut self, conflict: Conflict) -> bool {
        self.record_conflict(conflict);
        let level = self.trail.level();
        if level as usize <= self.assumptions.len() {
            self.refuted = level == 0;
            return false;
        }
        reached("decision flipped");
        self.statistics.conflicts += 1;
        let mut premises = Vec::new();
        self.conflict_premises(conflict, &mut premises);
        let mut involved: Vec<Var> = premises.iter().map(|lit| lit.var()).collect();
        self.order.bump(&mut involved);
        // The decision is flipped as it was made, not as weakened by the explanation above.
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
