//! Turns a log of derived clauses into the steps that a refutation needs, each with the clauses that it rests on.
//!
//! A forward pass adds the clauses and propagates units, up to the first conflict. A backward pass then takes them away
//! again. Each derived clause that a later step has used is checked by unit propagation, which marks the clauses that
//! it uses in turn. Marked clauses propagate first, so that few more are marked. The method is from Heule, Hunt and
//! Wetzler, "Trimming while Checking Clausal Proofs".
//!
//! Literals are numbers, as in DIMACS.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap};
use smallvec::SmallVec;

use crate::limits::{Limits, UnknownReason};

/// Steps between looks at the limits.
const POLL_STEPS: usize = 64;

/// Premises and derived clauses are numbered together, from 0, in the order in which they were added.
pub(crate) type ClauseId = u32;

const NO_REASON: ClauseId = ClauseId::MAX;

/// A clause of the refutation.
pub(crate) struct Step {
    pub(crate) id: ClauseId,
    pub(crate) clause: Vec<i32>,
    /// With `clause` false, each is unit in turn, and the last is false. Each is a premise or an earlier step.
    pub(crate) hints: Vec<ClauseId>,
}

#[derive(Debug)]
pub(crate) enum Failure {
    Limit(UnknownReason),
    /// A clause does not follow by unit propagation.
    Gap,
}

struct Clause {
    start: usize,
    len: u32,
    is_derived: bool,
    /// Whether the refutation uses it.
    is_core: bool,
    is_watched: bool,
}

#[derive(Clone, Copy)]
struct Watch {
    blocker: i32,
    clause: ClauseId,
}

enum Event {
    /// With the length of the trail before it.
    Added(ClauseId, usize),
    Deleted(ClauseId),
}

#[derive(Default)]
pub(crate) struct Derivation {
    /// The first two literals of each clause are the watched ones.
    lits: Vec<i32>,
    clauses: Vec<Clause>,
    events: Vec<Event>,
    /// The derived clauses that have not been deleted, by a hash of their literals.
    by_hash: HashMap<u64, SmallVec<[ClauseId; 1]>>,
    hasher: DefaultHashBuilder,
    /// By literal: those of the clauses outside the core, and those in it.
    watches: Vec<[Vec<Watch>; 2]>,
    is_true: Vec<bool>,
    /// By variable.
    reasons: Vec<ClauseId>,
    positions: Vec<u32>,
    is_marked: Vec<bool>,
    trail: Vec<i32>,
    /// The first clause that became false. Nothing after it is needed.
    conflict: Option<ClauseId>,
}

#[inline]
fn code(lit: i32) -> usize {
    2 * var(lit) + usize::from(lit < 0)
}

#[inline]
fn var(lit: i32) -> usize {
    lit.unsigned_abs() as usize
}

fn sorted(clause: &[i32]) -> SmallVec<[i32; 16]> {
    let mut lits = SmallVec::from_slice(clause);
    lits.sort_unstable_by_key(|&lit| code(lit));
    lits.dedup();
    lits
}

impl Derivation {
    /// The number that the next clause gets.
    pub(crate) fn next_id(&self) -> ClauseId {
        self.clauses.len() as ClauseId
    }

    pub(crate) fn add_premise(&mut self, clause: &[i32]) {
        self.add(&sorted(clause), false);
    }

    /// Adds a clause that follows from those so far by unit propagation.
    pub(crate) fn derive(&mut self, clause: &[i32]) {
        let lits = sorted(clause);
        let id = self.next_id();
        self.by_hash.entry(self.hasher.hash_one(&lits)).or_default().push(id);
        self.add(&lits, true);
    }

    /// Forgets a derived clause, unless it is the reason of a unit.
    pub(crate) fn delete(&mut self, clause: &[i32]) {
        let lits = sorted(clause);
        let Some(mut alike) = self.by_hash.remove(&self.hasher.hash_one(&lits)) else { return };
        let id = alike.pop().expect("no list is empty");
        if !alike.is_empty() {
            self.by_hash.insert(self.hasher.hash_one(&lits), alike);
        }
        let is_reason = |&lit: &i32| self.is_true[code(lit)] && self.reasons[var(lit)] == id;
        if self.conflict.is_none() && self.clauses[id as usize].is_watched && !self.lits_of(id).iter().any(is_reason) {
            self.unwatch(id);
            self.events.push(Event::Deleted(id));
        }
    }

    /// The steps of the refutation, which end with the empty clause.
    pub(crate) fn trim(mut self, limits: &Limits) -> Result<Vec<Step>, Failure> {
        // A unit that propagation gave is a step too, so that its reasons are listed only once.
        let first_unit = self.next_id();
        let mut is_needed = vec![false; self.reasons.len()];
        let conflict = self.conflict.ok_or(Failure::Gap)?;
        let hints = self.hints_of(conflict, 0, self.trail.len(), &mut is_needed);
        let mut steps = vec![Step { id: first_unit, clause: Vec::new(), hints }];
        while let Some(event) = self.events.pop() {
            if self.events.len().is_multiple_of(POLL_STEPS) {
                limits.check().map_err(Failure::Limit)?;
            }
            let (id, trail_before) = match event {
                Event::Added(id, trail_before) => (id, trail_before),
                Event::Deleted(id) => {
                    self.watch(id);
                    continue;
                }
            };
            while let Some(&unit) = self.trail[trail_before..].last() {
                if std::mem::take(&mut is_needed[var(unit)]) {
                    let hints = self.hints_of(self.reasons[var(unit)], unit, self.trail.len(), &mut is_needed);
                    steps.push(Step { id: first_unit + var(unit) as ClauseId, clause: vec![unit], hints });
                }
                self.undo(self.trail.len() - 1);
            }
            if self.clauses[id as usize].is_watched {
                self.unwatch(id);
            }
            if self.clauses[id as usize].is_core && self.clauses[id as usize].is_derived {
                let clause = self.lits_of(id).to_vec();
                steps.push(Step { id, hints: self.check(&clause, &mut is_needed).ok_or(Failure::Gap)?, clause });
            }
        }
        steps.reverse();
        Ok(steps)
    }

    #[inline]
    fn lits_of(&self, id: ClauseId) -> &[i32] {
        let Clause { start, len, .. } = self.clauses[id as usize];
        &self.lits[start..][..len as usize]
    }

    fn add(&mut self, lits: &[i32], is_derived: bool) {
        let (id, start) = (self.next_id(), self.lits.len());
        self.clauses.push(Clause { start, len: lits.len() as u32, is_derived, is_core: false, is_watched: false });
        self.lits.extend_from_slice(lits);
        let variables = lits.last().map_or(0, |&last| var(last) + 1).max(self.reasons.len());
        self.watches.resize_with(2 * variables, Default::default);
        self.is_true.resize(2 * variables, false);
        self.reasons.resize(variables, NO_REASON);
        self.positions.resize(variables, 0);
        self.is_marked.resize(variables, false);
        let is_tautology = lits.windows(2).any(|pair| pair[0] == -pair[1]);
        if self.conflict.is_some() || is_tautology || lits.iter().any(|&lit| self.is_true[code(lit)]) {
            return;
        }
        let before = self.trail.len();
        self.events.push(Event::Added(id, before));
        self.lits[start..].sort_by_key(|&lit| self.is_true[code(-lit)]);
        match self.lits[start..].iter().take_while(|&&lit| !self.is_true[code(-lit)]).count() {
            0 => self.conflict = Some(id),
            1 => {
                self.assign(self.lits[start], id);
                self.conflict = self.propagate(before);
            }
            _ => self.watch(id),
        }
    }

    fn watch(&mut self, id: ClauseId) {
        let (a, b, clause) = (self.lits_of(id)[0], self.lits_of(id)[1], &mut self.clauses[id as usize]);
        clause.is_watched = true;
        for (lit, blocker) in [(a, b), (b, a)] {
            self.watches[code(lit)][usize::from(clause.is_core)].push(Watch { blocker, clause: id });
        }
    }

    fn unwatch(&mut self, id: ClauseId) {
        let (a, b, clause) = (self.lits_of(id)[0], self.lits_of(id)[1], &mut self.clauses[id as usize]);
        clause.is_watched = false;
        for lit in [a, b] {
            let list = &mut self.watches[code(lit)][usize::from(clause.is_core)];
            list.swap_remove(list.iter().rposition(|watch| watch.clause == id).expect("the clause is watched"));
        }
    }

    #[inline]
    fn assign(&mut self, lit: i32, reason: ClauseId) {
        self.is_true[code(lit)] = true;
        (self.reasons[var(lit)], self.positions[var(lit)]) = (reason, self.trail.len() as u32);
        self.trail.push(lit);
    }

    fn undo(&mut self, len: usize) {
        self.trail.drain(len..).for_each(|lit| self.is_true[code(lit)] = false);
    }

    /// Propagates the trail from position `from` on, and gives a clause that is false.
    fn propagate(&mut self, from: usize) -> Option<ClauseId> {
        let mut heads = [from; 2];
        loop {
            let is_core = usize::from(heads[1] < self.trail.len());
            let lit = *self.trail.get(heads[is_core])?;
            heads[is_core] += 1;
            let mut list = std::mem::take(&mut self.watches[code(-lit)][is_core]);
            let mut conflict = None;
            list.retain_mut(|watch| {
                conflict.is_some()
                    || self.is_true[code(watch.blocker)]
                    || self.visit(watch, -lit, is_core, &mut conflict)
            });
            self.watches[code(-lit)][is_core] = list;
            if conflict.is_some() {
                return conflict;
            }
        }
    }

    /// Looks at a clause whose watched literal `falsified` has become false. Tells whether it still watches that.
    #[inline]
    fn visit(&mut self, watch: &mut Watch, falsified: i32, is_core: usize, conflict: &mut Option<ClauseId>) -> bool {
        let Clause { start, len, .. } = self.clauses[watch.clause as usize];
        let lits = &mut self.lits[start..][..len as usize];
        let other = lits[0] ^ lits[1] ^ falsified;
        watch.blocker = other;
        if self.is_true[code(other)] {
            return true;
        }
        if let Some(position) = (2..lits.len()).find(|&position| !self.is_true[code(-lits[position])]) {
            (lits[0], lits[1], lits[position]) = (other, lits[position], falsified);
            self.watches[code(lits[1])][is_core].push(*watch);
            return false;
        }
        if self.is_true[code(-other)] {
            *conflict = Some(watch.clause);
        } else {
            self.assign(other, watch.clause);
        }
        true
    }

    /// The hints for a clause that has no true literal, if it follows by unit propagation.
    fn check(&mut self, clause: &[i32], is_needed: &mut [bool]) -> Option<Vec<ClauseId>> {
        let root = self.trail.len();
        for &lit in clause {
            if !self.is_true[code(-lit)] {
                self.assign(-lit, NO_REASON);
            }
        }
        let hints = self.propagate(root).map(|conflict| self.hints_of(conflict, 0, root, is_needed));
        self.undo(root);
        hints
    }

    /// The hints that make each literal of `last` false, but for `except`, and then `last` itself. The first `root`
    /// literals of the trail are units, and those that are used become needed.
    fn hints_of(&mut self, last: ClauseId, except: i32, root: usize, is_needed: &mut [bool]) -> Vec<ClauseId> {
        let (mut used, mut pending) = (Vec::new(), vec![last]);
        while let Some(id) = pending.pop() {
            let Clause { start, len, .. } = self.clauses[id as usize];
            for &lit in self.lits[start..][..len as usize].iter().filter(|&&lit| lit != except) {
                if !std::mem::replace(&mut self.is_marked[var(lit)], true) {
                    let (position, reason) = (self.positions[var(lit)] as usize, self.reasons[var(lit)]);
                    used.push(position);
                    pending.extend((position >= root && reason != NO_REASON).then_some(reason));
                }
            }
            self.add_to_core(id);
        }
        used.sort_unstable();
        let first_unit = self.next_id();
        let hint = |position: usize| {
            let var = var(self.trail[position]);
            self.is_marked[var] = false;
            is_needed[var] |= position < root;
            if position < root { first_unit + var as ClauseId } else { self.reasons[var] }
        };
        used.into_iter().map(hint).filter(|&hint| hint != NO_REASON).chain([last]).collect()
    }

    fn add_to_core(&mut self, id: ClauseId) {
        let Clause { is_core, is_watched, .. } = self.clauses[id as usize];
        if !is_core && is_watched {
            self.unwatch(id);
        }
        self.clauses[id as usize].is_core = true;
        if !is_core && is_watched {
            self.watch(id);
        }
    }
}
