//! Bounded variable elimination (Eén and Biere): replaces a variable's clauses by their resolvents, if those are few.
//!
//! The clauses `x ∨ a`, `x ∨ b` and `¬x ∨ c` become `a ∨ c` and `b ∨ c`. The cheapest variables go first.
//!
//! Resolvents that are more or longer than the clauses that they replace slow propagation down, and each elimination costs
//! the learnt clauses of its variable. That pays only in a long search. So at first an elimination may add no clause and
//! few literals, and the allowance grows while the search goes on without new clauses.

use super::occurrences::Occurrences;
use crate::engine::Engine;
use crate::limits::Limits;
use crate::testing::{Tuned, reached};
use crate::trail::{ClauseRef, Lit, Var};

/// A variable in more clauses than this is hardly ever eliminated.
const MAX_OCCURRENCES: u32 = 200;
/// With no allowance, a resolvent is at most this long, or as long as the longest clause that it replaces.
const MAX_RESOLVENT: Tuned<usize> = Tuned { usual: 8, shrunk: 4 };
/// And all the resolvents have at most this many literals, in percent of those that they replace.
const MAX_LITERALS_PERCENT: usize = 120;
/// The most clauses that one elimination may add, once smaller allowances are used up.
const MAX_GROWTH: usize = 16;
/// The allowance doubles after this many ticks of search, a few seconds, if every candidate has been tried by then.
const GROWTH_TICKS: Tuned<u64> = Tuned { usual: 100_000_000, shrunk: 0 };
/// Later passes over the touched variables find little.
const PASSES: usize = 3;
/// Subsumption looks at the limits after this many ticks.
const SLICE_TICKS: Tuned<u64> = Tuned { usual: 1 << 16, shrunk: 8 };
/// Subsumption before the first elimination gets one part in this many of the budget.
const SUBSUMPTION_SHARE: u64 = 3;

#[derive(Default)]
struct Scratch {
    /// The clauses that hold the variable, and those that hold its negation.
    with: Vec<ClauseRef>,
    against: Vec<ClauseRef>,
    /// Resolvents, end to end, and where each ends.
    lits: Vec<Lit>,
    ends: Vec<usize>,
}

impl Engine {
    /// Stops early, with the clauses in order, at a limit.
    pub(super) fn eliminate(&mut self, ticks: u64, limits: &Limits) {
        if !self.deduce_at_root() {
            return;
        }
        let frozen = self.frozen_vars();
        let mut occurrences = Occurrences::new(self);
        let start = occurrences.engine.ticks;
        let subsume_until = start + ticks / SUBSUMPTION_SHARE;
        while !occurrences.is_settled() && occurrences.engine.ticks < subsume_until && limits.check().is_ok() {
            occurrences.settle(occurrences.engine.ticks + SLICE_TICKS.get());
        }
        let complete = occurrences.eliminate_touched(&frozen, start + ticks, limits);
        occurrences.finish();
        let state = &mut self.inprocessing;
        if complete && state.growth < MAX_GROWTH && state.ticks_at_this_growth >= GROWTH_TICKS.get() {
            reached("allowance for elimination raised");
            state.growth = (2 * state.growth).max(1);
            state.ticks_at_this_growth = 0;
            state.touched.fill(true);
        }
    }
}

/// How much the resolvents of one variable may come to.
struct Allowance {
    clauses: usize,
    literals: usize,
    length: usize,
}

impl Occurrences<'_> {
    /// Tells whether it tried every candidate.
    fn eliminate_touched(&mut self, frozen: &[bool], deadline: u64, limits: &Limits) -> bool {
        let mut scratch = Scratch::default();
        for _ in 0..PASSES {
            let engine = &*self.engine;
            let is_candidate = |var: &Var| engine.inprocessing.touched[var.index()] && !frozen[var.index()];
            let mut candidates: Vec<(u64, Var)> =
                engine.trail.vars().filter(is_candidate).map(|var| (self.cost(var), var)).collect();
            candidates.sort_unstable();
            for (_, var) in candidates {
                if self.engine.ticks >= deadline || self.engine.refuted || limits.check().is_err() {
                    return false;
                }
                if self.engine.trail.is_open(var) && !self.engine.is_eliminated(var) {
                    self.try_to_eliminate(var, &mut scratch);
                    self.settle(self.engine.ticks + SLICE_TICKS.get());
                }
                self.engine.inprocessing.touched[var.index()] = false;
            }
        }
        true
    }

    fn counts_of(&self, var: Var) -> [u32; 2] {
        [true, false].map(|value| self.counts[var.lit(value).index()])
    }

    /// About how many pairs of clauses the elimination of `var` must look at.
    fn cost(&self, var: Var) -> u64 {
        let [positive, negative] = self.counts_of(var).map(u64::from);
        positive * negative + positive + negative
    }

    fn try_to_eliminate(&mut self, var: Var, scratch: &mut Scratch) {
        let [positive, negative] = self.counts_of(var);
        if positive.min(negative) > 0 && positive.max(negative) > MAX_OCCURRENCES {
            return;
        }
        let pivot = var.lit(true);
        self.holding(pivot, &mut scratch.with);
        self.holding(!pivot, &mut scratch.against);
        if !self.resolve_all(pivot, scratch) {
            return;
        }
        reached("variable eliminated");
        let engine = &mut *self.engine;
        debug_assert!(engine.assumptions.iter().all(|lit| lit.var() != var), "an assumed variable stays");
        let clauses = || scratch.with.iter().chain(&scratch.against).copied();
        let stored = clauses().map(|clause| engine.clauses.lits(clause).iter().copied());
        engine.inprocessing.extension.eliminate(var, stored);
        engine.order.retire(var);
        clauses().for_each(|clause| self.remove(clause));
        let mut start = 0;
        for &end in &scratch.ends {
            self.add(&scratch.lits[start..end]);
            start = end;
        }
    }

    fn allowance(&self, with: &[ClauseRef], against: &[ClauseRef]) -> Allowance {
        let lengths = || with.iter().chain(against).map(|&clause| self.lits(clause).len());
        let growth = self.engine.inprocessing.growth;
        let length = (MAX_RESOLVENT.get() + 2 * growth).max(lengths().max().unwrap_or(0));
        let literals = lengths().sum::<usize>() * MAX_LITERALS_PERCENT / 100 + growth * length;
        Allowance { clauses: with.len() + against.len() + growth, literals, length }
    }

    /// Puts the resolvents in `scratch`, unless they are too many or too long.
    ///
    /// If some clauses define the pivot as a gate, only pairs of a gate clause and another clause are resolved. Two gate
    /// clauses give a tautology, and the resolvent of two others follows from the rest.
    fn resolve_all(&mut self, pivot: Lit, scratch: &mut Scratch) -> bool {
        let Scratch { with, against, lits, ends } = scratch;
        let gate = self.find_gate(pivot, with, against);
        let allowed = self.allowance(with, against);
        lits.clear();
        ends.clear();
        self.engine.ticks += allowed.clauses as u64;
        for &first in with.iter() {
            self.set_marks(first, true);
            let first_in_gate = gate.contains(&first);
            let mut within_bounds = true;
            let is_needed = |second: &&ClauseRef| gate.is_empty() || gate.contains(second) != first_in_gate;
            for &second in against.iter().filter(is_needed) {
                self.engine.ticks += 1;
                let rest = || self.lits(second).iter().filter(|&&lit| lit != !pivot);
                let is_tautology = rest().any(|&lit| self.marks[(!lit).index()]);
                if is_tautology {
                    continue;
                }
                let start = lits.len();
                lits.extend(self.lits(first).iter().filter(|&&lit| lit != pivot));
                lits.extend(rest().filter(|lit| !self.marks[lit.index()]));
                ends.push(lits.len());
                within_bounds = ends.len() <= allowed.clauses
                    && lits.len() <= allowed.literals
                    && lits.len() - start <= allowed.length;
                if !within_bounds {
                    break;
                }
            }
            self.set_marks(first, false);
            if !within_bounds {
                return false;
            }
        }
        true
    }
}
