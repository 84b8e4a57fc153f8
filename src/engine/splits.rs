//! Chooses decisions on which to split a check that was stopped, so that several solvers can share it.
//!
//! The candidates are the variables that the search would decide next. Each is tried both ways under the assumptions.
//! The one that deduces most on both sides wins, since it makes both halves smaller. It is then decided, and the next
//! is chosen below it.

use std::cmp::Ordering;

use super::Engine;
use crate::trail::{Lit, Reason, Var};

/// How many of the first variables in the order are tried. Each costs two deductions for every split.
const CANDIDATES: usize = 256;

impl Engine {
    /// The positions in `named` of up to `count` literals to split on, best first. It ends at the root.
    pub(crate) fn choose_splits(&mut self, named: &[Lit], count: usize) -> Vec<usize> {
        debug_assert!(self.words.is_none(), "a word-level deduction has no bound on its cost");
        let mut chosen = Vec::new();
        let mut is_consistent = self.deduce_at_root() && self.assumptions.clone().into_iter().all(|lit| self.take(lit));
        let candidates = if is_consistent { self.first_in_order(named) } else { Vec::new() };
        while is_consistent && chosen.len() < count {
            let scored = candidates.iter().filter_map(|&(var, position)| Some((self.look_ahead(var)?, var, position)));
            let Some((_, var, position)) = scored.rev().max_by_key(|&(score, ..)| score) else { break };
            chosen.push(position);
            is_consistent = self.take(var.lit(self.phases.saved(var)));
        }
        self.undo(0);
        chosen
    }

    /// The open variables of `named` that would be decided first, each with the position of its first name.
    fn first_in_order(&self, named: &[Lit]) -> Vec<(Var, usize)> {
        let mut open: Vec<(Var, usize)> = named.iter().map(|&lit| self.representative(lit).var()).zip(0..).collect();
        open.retain(|&(var, _)| self.order.is_required(var) && self.trail.is_open(var));
        open.sort_unstable_by_key(|&(var, position)| (var.index(), position));
        open.dedup_by_key(|&mut (var, _)| var);
        open.sort_by(|&(a, _), &(b, _)| match (self.order.precedes(a, b), self.order.precedes(b, a)) {
            (true, _) => Ordering::Less,
            (_, true) => Ordering::Greater,
            _ => Ordering::Equal,
        });
        open.truncate(CANDIDATES);
        open
    }

    /// The product of how many literals each value of `var` gives. A variable with one possible value has none.
    fn look_ahead(&mut self, var: Var) -> Option<u64> {
        if !self.trail.is_open(var) {
            return None;
        }
        let (level, before) = (self.trail.level(), self.trail.lits().len());
        let mut deduced_by = |value: bool| {
            let deduced = self.take(var.lit(value)).then(|| (self.trail.lits().len() - before) as u64);
            self.undo(level);
            deduced
        };
        Some(deduced_by(true)? * deduced_by(false)?)
    }

    /// Decides `lit` unless it has a value, and tells whether that ended without a conflict.
    fn take(&mut self, lit: Lit) -> bool {
        if let Some(value) = self.trail.value(lit) {
            return value;
        }
        self.trail.open_level();
        self.trail.assign(lit, Reason::Decision);
        self.deduce().is_ok()
    }
}
