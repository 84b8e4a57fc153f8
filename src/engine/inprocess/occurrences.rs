//! Occurrence lists over the given clauses, with unit propagation, subsumption and strengthening on them.
//!
//! `a ∨ b` subsumes `a ∨ b ∨ c`, which is removed, and strengthens `a ∨ ¬b ∨ c` to `a ∨ c`.

use crate::engine::clauses::Header;
use crate::engine::{Change, Engine};
use crate::testing::reached;
use crate::trail::{ClauseRef, Lit, Reason};

/// Longer lists cost more to search for subsumed clauses than they return.
const MAX_SUBSUMPTION_LIST: usize = 1000;

/// While this exists no clause is watched, and no given clause holds an assigned literal for long.
pub(super) struct Occurrences<'a> {
    pub(super) engine: &'a mut Engine,
    /// By literal. Garbage leaves a list only when it is read.
    lists: Vec<Vec<ClauseRef>>,
    /// By literal: how many live clauses hold it.
    pub(super) counts: Vec<u32>,
    /// By literal; all clear between uses.
    pub(super) marks: Vec<bool>,
    /// Clauses that may subsume or strengthen others.
    pending: Vec<ClauseRef>,
    /// How much of the trail has been applied to the lists.
    propagated: usize,
}

impl<'a> Occurrences<'a> {
    /// Call it at the root, at a fixed point.
    pub(super) fn new(engine: &'a mut Engine) -> Occurrences<'a> {
        assert!(engine.trail.level() == 0 && engine.clauses_are_applied());
        engine.clauses.detach_all();
        let (lit_count, propagated) = (engine.clauses.watches.len(), engine.trail.lits().len());
        let mut given = given_clauses_without_assigned_lits(engine);
        let mut counts = vec![0u32; lit_count];
        given.iter().flat_map(|&clause| engine.clauses.lits(clause)).for_each(|lit| counts[lit.index()] += 1);
        let mut lists: Vec<Vec<ClauseRef>> = counts.iter().map(|&count| Vec::with_capacity(count as usize)).collect();
        for &clause in &given {
            engine.clauses.lits(clause).iter().for_each(|lit| lists[lit.index()].push(clause));
        }
        engine.ticks += 3 * given.len() as u64;
        let touched = |lit: &Lit| engine.inprocessing.touched[lit.var().index()];
        given.retain(|&clause| {
            !engine.clauses.header(clause).subsumption_tried && engine.clauses.lits(clause).iter().any(touched)
        });
        Occurrences { engine, lists, counts, marks: vec![false; lit_count], pending: given, propagated }
    }

    /// Drops the learnt clauses of eliminated variables, and watches the rest again.
    pub(super) fn finish(self) {
        let engine = self.engine;
        engine.inprocessing.literals = self.counts.iter().map(|&count| u64::from(count)).sum();
        drop(self.lists);
        for position in 0..engine.clauses.all.len() {
            let clause = engine.clauses.all[position];
            if engine.clauses.lits(clause).iter().any(|lit| engine.is_eliminated(lit.var())) {
                engine.clauses.discard(clause);
            }
        }
        engine.collect_garbage();
    }

    #[inline]
    pub(super) fn lits(&self, clause: ClauseRef) -> &[Lit] {
        self.engine.clauses.lits(clause)
    }

    /// Puts the live clauses that hold `lit` in `out`.
    pub(super) fn holding(&mut self, lit: Lit, out: &mut Vec<ClauseRef>) {
        let list = &mut self.lists[lit.index()];
        if list.len() != self.counts[lit.index()] as usize {
            self.engine.ticks += list.len() as u64;
            list.retain(|&clause| !self.engine.clauses.header(clause).garbage);
        }
        debug_assert_eq!(list.len(), self.counts[lit.index()] as usize);
        out.clone_from(list);
    }

    /// Adds a clause of distinct variables.
    pub(super) fn add(&mut self, lits: &[Lit]) {
        if let [unit] = lits {
            return self.assign(*unit);
        }
        self.engine.log(Change::Add, lits);
        self.engine.refuted |= lits.is_empty();
        let clause = self.engine.clauses.allocate(lits, Header::GIVEN);
        for lit in lits {
            self.lists[lit.index()].push(clause);
            self.counts[lit.index()] += 1;
        }
        self.pending.push(clause);
    }

    pub(super) fn remove(&mut self, clause: ClauseRef) {
        debug_assert!(!self.engine.clauses.header(clause).garbage, "a clause is counted out only once");
        self.engine.clauses.discard(clause);
        for lit in self.engine.clauses.lits(clause) {
            self.counts[lit.index()] -= 1;
            self.engine.inprocessing.touched[lit.var().index()] = true;
        }
    }

    /// Propagates units, and uses new clauses to subsume and strengthen until `deadline`.
    pub(super) fn settle(&mut self, deadline: u64) {
        let mut others = Vec::new();
        while !self.engine.refuted {
            if let Some(&unit) = self.engine.trail.lits().get(self.propagated) {
                self.propagated += 1;
                self.holding(unit, &mut others);
                others.iter().for_each(|&clause| self.remove(clause));
                self.holding(!unit, &mut others);
                self.lists[(!unit).index()].clear();
                others.iter().for_each(|&clause| self.strengthen(clause, !unit));
            } else if self.engine.ticks < deadline
                && let Some(clause) = self.pending.pop()
            {
                self.subsume_with(clause, &mut others);
            } else {
                break;
            }
        }
    }

    pub(super) fn is_settled(&self) -> bool {
        self.pending.is_empty() || self.engine.refuted
    }

    fn assign(&mut self, unit: Lit) {
        self.engine.log(Change::Add, &[unit]);
        match self.engine.trail.value(unit) {
            None => self.engine.trail.assign(unit, Reason::Decision),
            Some(holds) => self.engine.refuted |= !holds,
        }
    }

    /// Takes `lit` out of `clause`.
    fn strengthen(&mut self, clause: ClauseRef, lit: Lit) {
        if let [a, b] = *self.lits(clause) {
            self.remove(clause);
            return self.assign(lit.other_of(a, b));
        }
        self.engine.clauses.remove_lit(clause, lit);
        if self.engine.log.is_some() {
            let shorter = self.lits(clause).to_vec();
            self.engine.log(Change::Add, &shorter);
        }
        let list = &mut self.lists[lit.index()];
        if let Some(position) = list.iter().position(|&other| other == clause) {
            list.swap_remove(position);
        }
        self.counts[lit.index()] -= 1;
        self.engine.inprocessing.touched[lit.var().index()] = true;
        self.pending.push(clause);
    }

    /// Removes or strengthens what `clause` can. Any such clause holds its rarest variable. `others` is scratch space.
    fn subsume_with(&mut self, clause: ClauseRef, others: &mut Vec<ClauseRef>) {
        if self.engine.clauses.header(clause).garbage {
            return;
        }
        self.engine.clauses.update(clause, |header| header.subsumption_tried = true);
        let occurrences = |lit: &Lit| (self.counts[lit.index()] + self.counts[(!*lit).index()]) as usize;
        let rarest = self.lits(clause).iter().copied().min_by_key(occurrences);
        let Some(rarest) = rarest.filter(|lit| occurrences(lit) <= MAX_SUBSUMPTION_LIST) else { return };
        let len = self.lits(clause).len();
        self.set_marks(clause, true);
        for pivot in [rarest, !rarest] {
            self.holding(pivot, others);
            self.engine.ticks += 1 + others.len() as u64;
            for &other in others.iter().filter(|&&other| other != clause) {
                if self.lits(other).len() < len {
                    continue;
                }
                let (mut shared, mut opposed) = (0, None);
                for &lit in self.lits(other) {
                    shared += usize::from(self.marks[lit.index()]);
                    if self.marks[(!lit).index()] {
                        opposed = Some(lit);
                    }
                }
                if shared == len {
                    reached("clause subsumed");
                    self.remove(other);
                } else if let Some(lit) = opposed
                    && shared + 1 == len
                {
                    reached("clause strengthened");
                    self.strengthen(other, lit);
                }
            }
        }
        self.set_marks(clause, false);
    }

    #[inline]
    pub(super) fn set_marks(&mut self, clause: ClauseRef, mark: bool) {
        self.engine.clauses.lits(clause).iter().for_each(|lit| self.marks[lit.index()] = mark);
    }
}

/// Discards the given clauses that hold at the root, strips the others of their false literals, and lists those.
fn given_clauses_without_assigned_lits(engine: &mut Engine) -> Vec<ClauseRef> {
    let mut given = Vec::new();
    for position in 0..engine.clauses.all.len() {
        let clause = engine.clauses.all[position];
        let header = engine.clauses.header(clause);
        if header.learnt || header.garbage {
            continue;
        }
        if engine.clauses.lits(clause).iter().any(|&lit| engine.trail.is_true(lit)) {
            engine.clauses.discard(clause);
            continue;
        }
        while let Some(&lit) = engine.clauses.lits(clause).iter().find(|&&lit| engine.trail.is_false(lit)) {
            engine.clauses.remove_lit(clause, lit);
        }
        debug_assert!(engine.clauses.lits(clause).len() >= 2, "no clause is unit at a fixed point");
        given.push(clause);
    }
    given
}
