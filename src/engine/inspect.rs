//! What the engine has found: its model, root facts, clauses and counters.

use super::{ConflictGraph, Engine, ShortClause};
use crate::domain::Words;
use crate::statistics::Statistics;
use crate::trail::Lit;

impl Engine {
    /// How many learnt transformers were one half-space.
    pub(crate) fn unit_half_spaces(&self) -> u64 {
        self.unit_half_spaces
    }

    /// The short clauses learnt since the last call.
    pub(crate) fn take_short_learnts(&mut self) -> Vec<ShortClause> {
        self.outbox.take()
    }

    /// The word-level domain.
    pub(crate) fn words(&self) -> &Words {
        self.words.as_ref().expect("a word-level domain")
    }

    /// The word-level domain, unless this is an engine of clauses alone.
    pub(crate) fn words_if_any(&self) -> Option<&Words> {
        self.words.as_deref()
    }

    /// Fixes the concrete point that the domain's values are read at.
    pub(crate) fn choose_point(&mut self) {
        self.words.iter_mut().for_each(|words| words.round_to_point());
    }

    /// The value of `lit` in the last model. A variable that was made since is false.
    pub(crate) fn model_value(&self, lit: Lit) -> bool {
        self.model.get(lit.var().index()).copied().unwrap_or(false) == lit.is_positive()
    }

    /// The value that `lit` has now, or had last.
    pub(crate) fn phase(&self, lit: Lit) -> bool {
        self.trail.value(lit).unwrap_or(self.phases.saved(lit.var()) == lit.is_positive())
    }

    pub(crate) fn root_value(&self, lit: Lit) -> Option<bool> {
        self.trail.root_value(lit)
    }

    /// The literals that hold at the root, oldest first. The list only grows.
    pub(crate) fn root_lits(&self) -> &[Lit] {
        &self.trail.lits()[..self.trail.len_at(0)]
    }

    pub(crate) fn var_count(&self) -> usize {
        self.trail.var_count()
    }

    /// Shows each clause that is not learnt, root facts included.
    pub(crate) fn for_each_clause(&self, mut visit: impl FnMut(&[Lit])) {
        if self.refuted {
            visit(&[Lit::FALSE]);
        }
        self.root_lits().iter().for_each(|&unit| visit(&[unit]));
        self.clauses.binaries().for_each(|binary| visit(&binary));
        self.clauses.given().for_each(|clause| visit(self.clauses.lits(clause)));
    }

    pub(crate) fn conflict_graphs(&self) -> &[ConflictGraph] {
        &self.graphs
    }

    #[inline]
    pub(crate) fn ticks(&self) -> u64 {
        self.ticks + self.words.as_ref().map_or(0, |words| words.ticks())
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let mut statistics = self.statistics.clone();
        statistics.add(&self.forks.past_work);
        self.words.iter().for_each(|words| statistics.add(&words.statistics()));
        statistics
    }
}
