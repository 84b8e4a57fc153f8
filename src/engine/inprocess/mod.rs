//! Simplifies the clauses between stretches of search, at a cost in proportion to the search so far.
//!
//! A round merges equivalent literals and congruent gates, sweeps, probes, vivifies and eliminates variables. Each technique adds only clauses that
//! the others imply. What elimination takes away is kept in the [`Extension`], and comes back when a later clause or
//! assumption names the variable. So every round is sound whatever is asserted next.

mod classes;
mod congruence;
mod eliminate;
mod equivalence;
mod extension;
mod gates;
mod index;
mod occurrences;
mod probe;
mod sweep;
mod vivify;

use extension::Extension;

use super::Engine;
use super::clauses::Header;
use crate::limits::{Limits, UnknownReason};
use crate::testing::{Tuned, reached};
use crate::trail::{Lit, Var};

/// A round reads every clause several times, so the search first gets this many ticks for each literal.
const SEARCH_TICKS_PER_LITERAL: Tuned<u64> = Tuned { usual: 12, shrunk: 0 };
/// Round `n` comes at least this many conflicts times `n` after the one before.
const ROUND_CONFLICTS: Tuned<u64> = Tuned { usual: 500, shrunk: 1 };
/// Budgets count the search since the last round as at least this long, or shrunken rounds would do nothing.
const LEAST_SEARCH_TICKS: Tuned<u64> = Tuned { usual: 0, shrunk: 5000 };
/// The ticks of each technique, in percent of the search since the last round.
const SWEEP_PERCENT: u64 = 10;
const PROBE_PERCENT: u64 = 3;
const VIVIFY_PERCENT: u64 = 20;
const ELIMINATE_PERCENT: u64 = 30;
/// Elimination may also spend this much on each literal that is new since the last round.
const ELIMINATE_TICKS_PER_NEW_LITERAL: u64 = 40;
/// Congruence closure and sweeping pay if they find a unit or an equivalence for each so many ticks.
const TICKS_PER_FINDING: Tuned<u64> = Tuned { usual: 10_000, shrunk: 1_000_000 };
/// The most rounds that one of them sits out.
const MAX_PAUSE: Tuned<u64> = Tuned { usual: 15, shrunk: 3 };

#[derive(Clone, Default)]
pub(super) struct Inprocessing {
    /// Set in the small engines that sweeping uses.
    is_disabled: bool,
    extension: Extension,
    /// By variable: whether sweeping has looked around it since it last went through them all.
    swept: Vec<bool>,
    /// By variable: whether its clauses changed since elimination last tried it.
    touched: Vec<bool>,
    /// How many clauses an elimination may add.
    growth: usize,
    /// The ticks of search since that last changed, or since clauses were added.
    ticks_at_this_growth: u64,
    congruence: Backoff,
    sweeping: Backoff,
    /// An estimate of the literals in the clauses that are not learnt.
    literals: u64,
    /// How many of those were added since the last round.
    new_literals: u64,
    rounds: u64,
    /// The conflicts and the ticks of search when the last round began.
    last_conflicts: u64,
    last_search_ticks: u64,
    /// The ticks spent here.
    ticks: u64,
    /// The literal at which probing stopped, to go on from there.
    next_probe: usize,
    /// How many of the domain's wrap-around half-spaces have been probed.
    probed_wraps: usize,
    /// The ticks of the wrap-around probes that did not fail.
    vain_wrap_ticks: u64,
}

/// Makes a technique sit out twice as many rounds each time in a row that it does not pay.
#[derive(Clone, Default)]
struct Backoff {
    pause: u64,
    rounds_to_skip: u64,
}

impl Backoff {
    fn takes_this_round(&mut self) -> bool {
        let takes = self.rounds_to_skip == 0;
        self.rounds_to_skip = self.rounds_to_skip.saturating_sub(1);
        takes
    }

    /// Takes note that it has `found` so many units and equivalences in `ticks`.
    fn note(&mut self, found: u64, ticks: u64) {
        let has_paid = found * TICKS_PER_FINDING.get() > ticks;
        self.pause = if has_paid { 0 } else { (2 * self.pause + 1).min(MAX_PAUSE.get()) };
        self.rounds_to_skip = self.pause;
    }
}

impl Inprocessing {
    pub(super) fn cover(&mut self, vars: usize) {
        self.touched.resize(vars, true);
        self.swept.resize(vars, false);
        self.extension.cover(vars);
    }

    /// A copy for an engine that counts its conflicts from 0.
    pub(super) fn for_fork(&self) -> Inprocessing {
        Inprocessing { last_conflicts: 0, ..self.clone() }
    }

    #[inline]
    pub(super) fn note_added(&mut self, lits: &[Lit]) {
        self.literals += lits.len() as u64;
        self.new_literals += lits.len() as u64;
    }

    #[inline]
    pub(super) fn is_eliminated(&self, var: Var) -> bool {
        self.extension.is_eliminated(var)
    }

    pub(super) fn extend_model(&self, model: &mut [bool]) {
        self.extension.extend_model(model);
    }
}

impl Engine {
    /// The effort so far, less that of inprocessing.
    pub(super) fn search_ticks(&self) -> u64 {
        self.ticks() - self.inprocessing.ticks
    }

    /// Word-level transformers hold literals too, so only an engine of clauses may rewrite them.
    pub(super) fn inprocessing_is_due(&self) -> bool {
        let state = &self.inprocessing;
        self.words.is_none()
            && !state.is_disabled
            && self.statistics.conflicts - state.last_conflicts >= ROUND_CONFLICTS.get() * (state.rounds + 1)
            && self.search_ticks() - state.last_search_ticks >= SEARCH_TICKS_PER_LITERAL.get() * state.literals
    }

    pub(super) fn inprocess(&mut self, limits: &Limits) -> Result<(), UnknownReason> {
        assert!(self.words.is_none(), "word-level transformers hold literals that this would remove");
        let (start, search_ticks) = (self.ticks(), self.search_ticks());
        let state = &mut self.inprocessing;
        let searched = (search_ticks - state.last_search_ticks).max(LEAST_SEARCH_TICKS.get());
        let new_literals = std::mem::take(&mut state.new_literals);
        state.ticks_at_this_growth += searched;
        if new_literals > 0 {
            (state.growth, state.ticks_at_this_growth) = (0, 0);
        }
        state.rounds += 1;
        state.last_conflicts = self.statistics.conflicts;
        state.last_search_ticks = search_ticks;
        let result = self.run_techniques(searched / 100, new_literals, limits);
        self.inprocessing.ticks += self.ticks() - start;
        result
    }

    /// `percent` is a hundredth of the search since the last round, in ticks.
    fn run_techniques(&mut self, percent: u64, new_literals: u64, limits: &Limits) -> Result<(), UnknownReason> {
        self.merge_equivalences();
        if self.inprocessing.congruence.takes_this_round() {
            let (start, found) = (self.ticks, self.close_under_congruence());
            self.inprocessing.congruence.note(found, self.ticks - start);
        }
        if self.inprocessing.sweeping.takes_this_round() {
            let (start, found) = (self.ticks, self.sweep(SWEEP_PERCENT * percent, limits)?);
            self.inprocessing.sweeping.note(found, self.ticks - start);
            if found > 0 {
                self.close_under_congruence();
            }
        }
        self.probe_binary_roots(PROBE_PERCENT * percent, limits)?;
        self.vivify(VIVIFY_PERCENT * percent, limits)?;
        self.eliminate(ELIMINATE_PERCENT * percent + ELIMINATE_TICKS_PER_NEW_LITERAL * new_literals, limits);
        limits.check()
    }

    /// The literal that stands for `lit` now: a constant if it is known at the root, or the one that it was merged into.
    #[inline]
    pub(crate) fn representative(&self, lit: Lit) -> Lit {
        let leader = self.inprocessing.extension.leader(lit);
        self.root_value(leader).map_or(leader, |value| Lit::FALSE ^ value)
    }

    /// Brings back the clauses of any eliminated variable in `lits`. Call it at the root.
    #[inline]
    pub(super) fn restore_eliminated(&mut self, lits: &[Lit]) {
        if lits.iter().any(|lit| self.is_eliminated(lit.var())) {
            reached("eliminated variable restored");
            let (vars, clauses) = self.inprocessing.extension.restore(lits);
            for var in vars {
                self.order.require(var);
                self.inprocessing.touched[var.index()] = true;
            }
            for clause in clauses {
                self.inprocessing.note_added(&clause);
                self.add_at_root(&clause, Header::GIVEN);
            }
        }
    }

    #[inline]
    pub(super) fn is_eliminated(&self, var: Var) -> bool {
        self.inprocessing.is_eliminated(var)
    }

    /// By variable: whether it is assumed, and so must stay.
    fn frozen_vars(&self) -> Vec<bool> {
        let mut frozen = vec![false; self.trail.var_count()];
        self.assumptions.iter().for_each(|lit| frozen[lit.var().index()] = true);
        frozen
    }
}
