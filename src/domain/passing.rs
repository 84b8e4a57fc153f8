//! The Boolean variables that deduced bounds borrow.
//!
//! The trail holds only literals, so a bound goes onto it under a *passing* variable. When the bound leaves the trail,
//! the variable is recycled for another. No clause may therefore hold one: learning replaces it by an atom.

use acdlp_smtlib::Int;

use super::bounds::Time;
use crate::trail::{Trail, Var};

/// What a passing variable stands for while it is on the trail.
#[derive(Clone)]
pub(super) struct Passing {
    /// The bound's place in the history.
    pub(super) time: Time,
    /// The weakest bound that serves the analysis numbered `analysis`. It means nothing to any other.
    needed: Int,
    analysis: u64,
}

impl Passing {
    /// The weakest bound that serves `analysis`, if that has asked for it.
    pub(super) fn needed_by(&self, analysis: u64) -> Option<&Int> {
        (self.analysis == analysis).then_some(&self.needed)
    }

    /// Records that `analysis` needs the bound to be at most `bound`.
    pub(super) fn demand(&mut self, analysis: u64, bound: &Int) {
        if self.needed_by(analysis).is_none_or(|needed| bound < needed) {
            (self.needed, self.analysis) = (bound.clone(), analysis);
        }
    }
}

#[derive(Default)]
pub(super) struct PassingVars {
    by_var: Vec<Option<Passing>>,
    spare: Vec<Var>,
}

impl PassingVars {
    #[inline]
    pub(super) fn get(&self, var: Var) -> Option<&Passing> {
        self.by_var.get(var.index())?.as_ref()
    }

    #[inline]
    pub(super) fn get_mut(&mut self, var: Var) -> Option<&mut Passing> {
        self.by_var.get_mut(var.index())?.as_mut()
    }

    /// An open variable for the bound that is about to be set at `time`.
    #[inline]
    pub(super) fn borrow(&mut self, trail: &mut Trail, time: Time) -> Var {
        let var = self.spare.pop().unwrap_or_else(|| trail.new_var());
        if self.by_var.len() <= var.index() {
            self.by_var.resize(var.index() + 1, None);
        }
        debug_assert!(trail.is_open(var) && self.get(var).is_none(), "a spare variable is in no use");
        // Analyses are numbered from 1.
        self.by_var[var.index()] = Some(Passing { time, needed: Int::ZERO, analysis: 0 });
        var
    }

    /// Takes `var` back, if it is a passing variable.
    #[inline]
    pub(super) fn give_back(&mut self, var: Var) {
        if self.by_var.get_mut(var.index()).and_then(Option::take).is_some() {
            self.spare.push(var);
        }
    }
}
