//! Abstract conflict analysis: abduction back through the trail to the first unique implication point (UIP).
//!
//! The analysis keeps a set of true literals that together give ⊥, starting with the premises of the conflict. Those of
//! the conflict's level are *open*, and the rest are the *cut*. It replaces the latest open literal by its premises,
//! until one is left: the UIP. With `a` and `b` open, both deduced from `d` and `b` also from the older `c`, it ends
//! with the UIP `d` and the cut `c`.
//!
//! A word-level premise is the weakest bound that serves, so it can lie at a lower level than the one that was used.

use std::collections::BinaryHeap;

use super::reduce::lease;
use super::{Conflict, Engine, Status};
use crate::options::Learning;
use crate::testing::reached;
use crate::trail::{ClauseRef, Lit, Reason, Trail, Var};

/// As the level of a conflict, it opens no literal.
const NO_LEVEL: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Mark {
    #[default]
    Unseen,
    /// In the cut, or implied by it.
    Seen,
    /// Found not to be implied by the cut.
    Poisoned,
    /// Open in the search for one level's own UIP.
    Shrinking,
}

#[derive(Default)]
pub(super) struct Analysis {
    pub(super) marks: Vec<Mark>,
    /// The variables that took part in the conflict.
    pub(super) analyzed: Vec<Var>,
    /// Other variables whose marks must be cleared.
    pub(super) marked: Vec<Var>,
    /// The true literals of the cut, below the level of the UIP.
    pub(super) cut: Vec<Lit>,
    /// By level: the `stamp` of the last [`Analysis::count_levels`] that met it.
    level_stamps: Vec<u64>,
    stamp: u64,
    /// How many literals of the conflict's level are still to be explained.
    open: usize,
    premises: Vec<Lit>,
}

impl Analysis {
    pub(super) fn cover(&mut self, vars: usize) {
        self.marks.resize(vars, Mark::Unseen);
    }

    pub(super) fn clear(&mut self) {
        for var in self.analyzed.drain(..).chain(self.marked.drain(..)) {
            self.marks[var.index()] = Mark::Unseen;
        }
        self.cut.clear();
    }

    /// Adds a true literal to the open ones or to the cut, unless its variable is there already or is fixed at the root.
    #[inline]
    fn visit(&mut self, trail: &Trail, lit: Lit, conflict_level: u32) {
        let mark = &mut self.marks[lit.var().index()];
        if *mark != Mark::Unseen {
            return;
        }
        debug_assert!(trail.is_true(lit), "a premise holds");
        let level = trail.assignment(lit).level;
        if level > 0 {
            *mark = Mark::Seen;
            self.analyzed.push(lit.var());
            if level == conflict_level {
                self.open += 1;
            } else {
                self.cut.push(lit);
            }
        }
    }

    /// Counts the distinct `levels`, none above `top`, and leaves them for [`Analysis::was_counted`].
    #[inline]
    pub(super) fn count_levels(&mut self, top: u32, levels: impl Iterator<Item = u32>) -> u32 {
        self.stamp += 1;
        if self.level_stamps.len() <= top as usize {
            self.level_stamps.resize(top as usize + 1, 0);
        }
        let mut count = 0;
        for level in levels {
            let last_met = std::mem::replace(&mut self.level_stamps[level as usize], self.stamp);
            count += u32::from(last_met != self.stamp);
        }
        count
    }

    #[inline]
    pub(super) fn was_counted(&self, level: u32) -> bool {
        self.level_stamps[level as usize] == self.stamp
    }
}

impl Engine {
    /// Learns a transformer from `conflict` and backjumps, or finds that the conflict rests on the root alone.
    pub(super) fn analyze_conflict(&mut self, conflict: Conflict) {
        debug_assert!(self.analysis.analyzed.is_empty() && self.analysis.cut.is_empty(), "marks are clear");
        self.record_conflict(conflict);
        match self.find_uip(conflict) {
            Some(uip) => {
                self.statistics.conflicts += 1;
                if self.words.is_some() {
                    self.explain_unlearnable();
                }
                self.minimize_cut();
                self.learn(uip);
            }
            None => self.refuted = true,
        }
        self.analysis.clear();
    }

    /// Gives the UIP, and leaves the cut in `analysis.cut`. There is none if the conflict rests on the root alone.
    fn find_uip(&mut self, conflict: Conflict) -> Option<Lit> {
        let mut level = self.trail.level();
        self.analysis.open = 0;
        if let Conflict::Clause(clause) = conflict {
            self.note_use(clause);
        }
        let mut premises = std::mem::take(&mut self.analysis.premises);
        self.conflict_premises(conflict, &mut premises);
        let mut position = self.trail.lits().len();
        let uip = loop {
            premises.drain(..).for_each(|premise| self.analysis.visit(&self.trail, premise, level));
            if self.analysis.open == 0 {
                // Generalised reasons can leave the level altogether.
                reached("conflict below its level");
                let Some(lower) = self.reopen_highest_level() else { break None };
                level = lower;
            }
            let seen = |lit: &Lit| self.analysis.marks[lit.var().index()] == Mark::Seen;
            position = self.trail.lits()[..position].iter().rposition(seen).expect("an open literal is on the trail");
            let lit = self.trail.lits()[position];
            self.analysis.open -= 1;
            if self.analysis.open == 0 && self.is_learnable(lit) {
                break Some(lit);
            }
            match self.trail.assignment(lit).reason {
                // The commonest reason is read in place. Its deduced literal is marked, and so is passed over.
                Reason::Clause(clause) => {
                    self.ticks += 1;
                    self.note_use(clause);
                    for &other in self.clauses.lits(clause) {
                        self.analysis.visit(&self.trail, !other, level);
                    }
                }
                _ => self.premises(lit, &mut premises),
            }
        };
        self.analysis.premises = premises;
        uip
    }

    /// Opens the literals of the cut's highest level, and returns that level.
    fn reopen_highest_level(&mut self) -> Option<u32> {
        let level_of = |lit: &Lit| self.trail.assignment(*lit).level;
        let level = self.analysis.cut.iter().map(level_of).max()?;
        let before = self.analysis.cut.len();
        self.analysis.cut.retain(|lit| level_of(lit) != level);
        self.analysis.open = before - self.analysis.cut.len();
        Some(level)
    }

    #[inline]
    fn is_learnable(&self, lit: Lit) -> bool {
        self.words.as_ref().is_none_or(|words| words.is_learnable(&self.trail, lit))
    }

    /// Replaces each half-space of the cut that lies outside the template by its reason, latest first.
    fn explain_unlearnable(&mut self) {
        let mut pending = BinaryHeap::new();
        let (mut kept, mut premises) = (Vec::new(), Vec::new());
        loop {
            for lit in std::mem::take(&mut self.analysis.cut) {
                if self.is_learnable(lit) {
                    kept.push(lit);
                } else {
                    pending.push((self.trail.assignment(lit).position, lit));
                }
            }
            let Some((_, lit)) = pending.pop() else { break };
            reached("half-space outside the template explained");
            self.premises(lit, &mut premises);
            premises.drain(..).for_each(|premise| self.analysis.visit(&self.trail, premise, NO_LEVEL));
        }
        self.analysis.cut = kept;
    }

    /// Adds the true literals that gave ⊥.
    pub(super) fn conflict_premises(&mut self, conflict: Conflict, premises: &mut Vec<Lit>) {
        match conflict {
            Conflict::Binary([a, b]) => premises.extend([!a, !b]),
            Conflict::Clause(clause) => premises.extend(self.clauses.lits(clause).iter().map(|&lit| !lit)),
            Conflict::Words => self.words.as_mut().expect("a word-level domain").explain_conflict(premises),
        }
    }

    /// Adds the true literals that gave `lit`.
    #[inline]
    pub(super) fn premises(&mut self, lit: Lit, premises: &mut Vec<Lit>) {
        match self.trail.assignment(lit).reason {
            Reason::Decision | Reason::Flipped => {}
            Reason::Binary(other) => premises.push(!other),
            Reason::Clause(clause) => {
                self.ticks += 1;
                premises.extend(self.clauses.lits(clause).iter().filter(|&&other| other != lit).map(|&other| !other));
            }
            Reason::Threshold | Reason::Transformer(_) => {
                self.words.as_mut().expect("a word-level domain").explain(&self.trail, lit, premises);
            }
        }
    }

    /// Protects a learnt clause from the next reduction, and lowers its glue if it now spans fewer levels.
    #[inline]
    fn note_use(&mut self, clause: ClauseRef) {
        let header = self.clauses.header(clause);
        if header.learnt {
            let levels = self.clauses.lits(clause).iter().map(|&lit| self.trail.assignment(lit).level);
            // As when it was learnt, the level at which the clause is unit does not count.
            let glue = header.glue.min(self.analysis.count_levels(self.trail.level(), levels) - 1);
            self.clauses.update(clause, |header| (header.glue, header.lease) = (glue, lease(glue)));
        }
    }

    /// The decisions that the true literals in `premises` rest on.
    pub(super) fn decisions_behind(&mut self, mut premises: Vec<Lit>) -> Vec<Lit> {
        let mut decisions = Vec::new();
        self.analysis.open = 0;
        let mut position = self.trail.lits().len();
        loop {
            premises.drain(..).for_each(|premise| self.analysis.visit(&self.trail, premise, NO_LEVEL));
            let seen = |lit: &Lit| self.analysis.marks[lit.var().index()] == Mark::Seen;
            let root = self.trail.len_at(0);
            let Some(found) = self.trail.lits()[root..position].iter().rposition(seen) else { break };
            position = root + found;
            let lit = self.trail.lits()[position];
            match self.trail.assignment(lit).reason {
                Reason::Decision => decisions.push(lit),
                _ => self.premises(lit, &mut premises),
            }
        }
        self.analysis.clear();
        decisions
    }

    /// The assumptions behind one that is false.
    pub(super) fn explain_failed_assumption(&mut self, assumption: Lit) -> Status {
        if self.options.learning == Learning::Dpll {
            return self.refute_assumptions();
        }
        self.words.iter_mut().for_each(|words| words.begin_analysis());
        let mut core = self.decisions_behind(vec![!assumption]);
        core.push(assumption);
        debug_assert!(core.iter().all(|lit| self.assumptions.contains(lit)), "only assumptions have been decided");
        for witness in &self.witnesses {
            let holds = core.iter().all(|&lit| witness.holds(self.words.as_deref(), lit));
            assert!(!holds, "a core holds in a planted model");
        }
        Status::Unsat(core)
    }

    /// DPLL keeps no reason for a flipped decision, so it blames every assumption.
    pub(super) fn refute_assumptions(&mut self) -> Status {
        self.backjump(0);
        Status::Unsat(self.assumptions.clone())
    }
}
