//! Simplifies the clauses between stretches of search, at a cost in proportion to the search so far.

mod eliminate;
mod equivalence;
mod extension;
mod gates;
mod occurrences;
mod probe;
mod vivify;

use extension::Extension;

use super::Engine;
use crate::limits::{Limits, UnknownReason};
use crate::trail::{Lit, Var};

/// A round reads every clause several times, so the search first gets this many ticks for each literal.
const SEARCH_TICKS_PER_LITERAL: u64 = 12;
/// Round `n` comes at least this many conflicts times `n` after the one before.
const ROUND_CONFLICTS: u64 = 500;
/// The ticks of each technique, in percent of the search since the last round.
const PROBE_PERCENT: u64 = 3;
const VIVIFY_PERCENT: u64 = 20;
const ELIMINATE_PERCENT: u64 = 30;
/// Elimination may also spend this much on each literal that is new since the last round.
const ELIMINATE_TICKS_PER_NEW_LITERAL: u64 = 40;

#[derive(Default)]
pub(super) struct Inprocessing {
    extension: Extension,
    /// By variable: whether its clauses changed since elimination last tried it.
    touched: Vec<bool>,
    /// How many clauses an elimination may add.
    growth: usize,
    /// An estimate of the literals in the clauses that are not learnt.
    literals: u64,
    new_literals: u64,
    rounds: u64,
    last_conflicts: u64,
    last_search_ticks: u64,
    /// The ticks spent here.
    ticks: u64,
    next_probe: usize,
    /// How many of the domain's wrap-around half-spaces have been probed.
    probed_wraps: usize,
    vain_wrap_ticks: u64,
}

impl Inprocessing {
    pub(super) fn cover(&mut self, vars: usize) {
        self.touched.resize(vars, true);
        self.extension.cover(vars);
    }

    #[inline]
    pub(super) fn note_added(&mut self, lits: &[Lit]) {
        self.literals += lits.len() as u64;
        self.new_literals += lits.len() as u64;
    }

    pub(super) fn extend_model(&self, model: &mut [bool]) {
        self.extension.extend_model(model);
    }
}

impl Engine {
    pub(super) fn search_ticks(&self) -> u64 {
        self.ticks() - self.inprocessing.ticks
    }

    /// Word-level transformers hold literals too, so only an engine of clauses may rewrite them.
    pub(super) fn inprocessing_is_due(&self) -> bool {
        let state = &self.inprocessing;
        self.words.is_none()
            && self.statistics.conflicts - state.last_conflicts >= ROUND_CONFLICTS * (state.rounds + 1)
            && self.search_ticks() - state.last_search_ticks >= SEARCH_TICKS_PER_LITERAL * state.literals
    }

    pub(super) fn inprocess(&mut self, limits: &Limits) -> Result<(), UnknownReason> {
        let (start, search_ticks) = (self.ticks(), self.search_ticks());
        let state = &mut self.inprocessing;
        let percent = (search_ticks - state.last_search_ticks) / 100;
        let for_new_clauses = ELIMINATE_TICKS_PER_NEW_LITERAL * std::mem::take(&mut state.new_literals);
        state.rounds += 1;
        (state.last_conflicts, state.last_search_ticks) = (self.statistics.conflicts, search_ticks);
        let result = (|| {
            self.merge_equivalences();
            self.probe_binary_roots(PROBE_PERCENT * percent, limits)?;
            self.vivify(VIVIFY_PERCENT * percent, limits)?;
            self.eliminate(ELIMINATE_PERCENT * percent + for_new_clauses, limits);
            limits.check()
        })();
        self.inprocessing.ticks += self.ticks() - start;
        result
    }

    /// Brings back the clauses of any eliminated variable in `lits`. Call it at the root.
    #[inline]
    pub(super) fn restore_eliminated(&mut self, lits: &[Lit]) {
        if lits.iter().any(|lit| self.is_eliminated(lit.var())) {
            let (vars, clauses) = self.inprocessing.extension.restore(lits);
            for var in vars {
                self.order.require(var);
                self.inprocessing.touched[var.index()] = true;
            }
            for clause in clauses {
                self.inprocessing.note_added(&clause);
                self.add_at_root(&clause, super::clauses::Header::default());
            }
        }
    }

    #[inline]
    pub(super) fn is_eliminated(&self, var: Var) -> bool {
        self.inprocessing.extension.is_eliminated(var)
    }

    /// By variable: whether it is assumed, and so must stay.
    fn frozen_vars(&self) -> Vec<bool> {
        let mut frozen = vec![false; self.trail.var_count()];
        self.assumptions.iter().for_each(|lit| frozen[lit.var().index()] = true);
        frozen
    }
}
