//! The clauses of eliminated variables: they complete a model, and come back if a variable is used again.
//!
//! A variable's stored clauses hold only variables that were active when it was eliminated. So a model is completed from
//! the last elimination to the first, and restoring a variable restores those in its clauses that went after it.

use std::ops::Range;

use crate::trail::{Lit, Var};

const ACTIVE: u32 = u32::MAX;
/// Ends each stored clause. No stored clause holds a root literal.
const END: Lit = Lit::TRUE;

#[derive(Clone, Default)]
pub(super) struct Extension {
    /// By variable: its entry in `eliminated`.
    entries: Vec<u32>,
    /// In order of elimination. A restored variable leaves a stale entry.
    eliminated: Vec<(Var, Range<usize>)>,
    lits: Vec<Lit>,
    /// By variable: the literal that its positive one was merged into, while it stays eliminated, or else `END`.
    leaders: Vec<Lit>,
}

impl Extension {
    pub(super) fn cover(&mut self, vars: usize) {
        self.entries.resize(vars, ACTIVE);
        self.leaders.resize(vars, END);
    }

    #[inline]
    pub(super) fn is_eliminated(&self, var: Var) -> bool {
        self.entries[var.index()] != ACTIVE
    }

    /// Records `var` with all the clauses that held it.
    pub(super) fn eliminate<C: IntoIterator<Item = Lit>>(&mut self, var: Var, clauses: impl IntoIterator<Item = C>) {
        assert!(!self.is_eliminated(var));
        let start = self.lits.len();
        for clause in clauses {
            let first = self.lits.len();
            self.lits.extend(clause);
            debug_assert!(self.lits[first..].iter().all(|&lit| lit != END && !self.is_eliminated(lit.var())));
            debug_assert!(self.lits[first..].iter().any(|lit| lit.var() == var));
            self.lits.push(END);
        }
        self.entries[var.index()] = self.eliminated.len() as u32;
        self.eliminated.push((var, start..self.lits.len()));
    }

    /// Records that `var` has been replaced by `leader` everywhere.
    pub(super) fn merge(&mut self, var: Var, leader: Lit) {
        self.eliminate(var, [[var.lit(true), !leader], [var.lit(false), leader]]);
        self.leaders[var.index()] = leader;
    }

    /// The end of the chain of merges from `lit`. Each leader was active when it took over, so there is no cycle.
    #[inline]
    pub(super) fn leader(&self, mut lit: Lit) -> Lit {
        while self.leaders[lit.var().index()] != END {
            lit = self.leaders[lit.var().index()] ^ !lit.is_positive();
        }
        lit
    }

    /// Gives each eliminated variable a value that satisfies its clauses: false, unless one of them needs it true.
    pub(super) fn extend_model(&self, model: &mut [bool]) {
        for (entry, (var, range)) in self.eliminated.iter().enumerate().rev() {
            let is_current = self.entries[var.index()] == entry as u32;
            if is_current {
                model[var.index()] = false;
                model[var.index()] = !self.all_hold(range, model);
                debug_assert!(self.all_hold(range, model), "the resolvents hold, so one of the two values does");
            }
        }
    }

    fn all_hold(&self, range: &Range<usize>, model: &[bool]) -> bool {
        self.clauses(range).all(|clause| clause.iter().any(|lit| model[lit.var().index()] == lit.is_positive()))
    }

    /// Makes the variables of `lits` active, with those that their clauses hold. Returns them and their clauses.
    pub(super) fn restore(&mut self, lits: &[Lit]) -> (Vec<Var>, Vec<Vec<Lit>>) {
        let (mut vars, mut clauses) = (Vec::new(), Vec::new());
        let mut pending = lits.to_vec();
        while let Some(lit) = pending.pop() {
            let entry = std::mem::replace(&mut self.entries[lit.var().index()], ACTIVE);
            if entry != ACTIVE {
                vars.push(lit.var());
                self.leaders[lit.var().index()] = END;
                for clause in self.clauses(&self.eliminated[entry as usize].1) {
                    pending.extend(clause);
                    clauses.push(clause.to_vec());
                }
            }
        }
        (vars, clauses)
    }

    fn clauses(&self, range: &Range<usize>) -> impl Iterator<Item = &[Lit]> {
        self.lits[range.clone()].split(|&lit| lit == END).filter(|clause| !clause.is_empty())
    }
}
