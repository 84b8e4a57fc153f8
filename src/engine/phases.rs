//! Which value a decided variable gets: saved, target and best phases.

use crate::trail::{Lit, Trail, Var};

/// Most gates are conjunctions, and most small values have clear bits.
const INITIAL_PHASE: bool = false;

/// The longest assignment seen without a conflict.
#[derive(Default)]
struct Record {
    phases: Vec<Option<bool>>,
    len: usize,
}

impl Record {
    fn offer(&mut self, lits: &[Lit]) {
        if lits.len() > self.len {
            self.len = lits.len();
            lits.iter().for_each(|lit| self.phases[lit.var().index()] = Some(lit.is_positive()));
        }
    }
}

#[derive(Default)]
pub(super) struct Phases {
    saved: Vec<bool>,
    /// Since the last rephasing.
    target: Record,
    /// Since it was last used.
    best: Record,
    rephasings: u64,
}

impl Phases {
    pub(super) fn cover(&mut self, vars: usize) {
        self.saved.resize(vars, INITIAL_PHASE);
        self.target.phases.resize(vars, None);
        self.best.phases.resize(vars, None);
    }

    pub(super) fn saved(&self, var: Var) -> bool {
        self.saved[var.index()]
    }

    #[inline]
    pub(super) fn choose(&self, var: Var, toward_target: bool) -> bool {
        self.target.phases[var.index()].filter(|_| toward_target).unwrap_or(self.saved[var.index()])
    }

    #[inline]
    pub(super) fn save(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|lit| self.saved[lit.var().index()] = lit.is_positive());
    }

    /// Call it at a conflict: the levels below the last had none.
    #[inline]
    pub(super) fn note_conflict_free(&mut self, trail: &Trail) {
        let lits = &trail.lits()[..trail.len_at(trail.level().saturating_sub(1))];
        self.target.offer(lits);
        self.best.offer(lits);
    }

    pub(super) fn forget_target(&mut self) {
        self.target.phases.fill(None);
        self.target.len = 0;
    }

    /// Moves the search elsewhere, and every other time back to the best assignment.
    pub(super) fn rephase(&mut self) {
        self.rephasings += 1;
        match self.rephasings % 6 {
            2 => self.saved.fill(!INITIAL_PHASE),
            5 => self.saved.fill(INITIAL_PHASE),
            _ => {
                let pairs = self.saved.iter_mut().zip(&self.best.phases);
                pairs.for_each(|(saved, best)| *saved = best.unwrap_or(*saved));
                self.best.len = 0;
            }
        }
        self.forget_target();
    }
}
