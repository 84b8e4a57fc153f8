//! Which value a decided variable gets.
//!
//! Its saved phase is the value that it had last, so that a backjump loses little. In stable mode it takes its target
//! phase instead: its value in the longest assignment that has had no conflict. Now and then a rephasing overwrites the
//! saved phases, to move the search elsewhere.
//!
//! Phases outlive checks and recycled variables. They are only hints, so a stale one cannot change an answer.

use crate::trail::{Lit, Trail, Var};

/// Most gates are conjunctions, and most small values have clear bits.
const INITIAL_PHASE: bool = false;

/// What a rephasing puts in the saved phases.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Best,
    /// The best assignment, for local search to improve.
    Walk,
    Initial,
    Inverted,
}

/// The rephasings in turn. Most go back to the best assignment.
const REPHASINGS: [Source; 6] =
    [Source::Best, Source::Inverted, Source::Walk, Source::Best, Source::Initial, Source::Walk];

/// The longest assignment seen without a conflict.
#[derive(Clone, Default)]
struct Record {
    /// By variable. A variable outside that assignment keeps its value from an earlier record.
    phases: Vec<Option<bool>>,
    len: usize,
    /// How much of it is still on the trail, and so need not be copied again.
    shared: usize,
}

impl Record {
    fn offer(&mut self, lits: &[Lit]) {
        if lits.len() > self.len {
            lits[self.shared..].iter().for_each(|lit| self.phases[lit.var().index()] = Some(lit.is_positive()));
            (self.len, self.shared) = (lits.len(), lits.len());
        }
    }

    /// Lets any assignment beat it.
    fn reset(&mut self) {
        (self.len, self.shared) = (0, 0);
    }
}

#[derive(Clone, Default)]
pub(super) struct Phases {
    saved: Vec<bool>,
    /// Since the last rephasing.
    target: Record,
    /// Since it was last used.
    best: Record,
    rephasings: usize,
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
        match self.target.phases[var.index()] {
            Some(target) if toward_target => target,
            _ => self.saved[var.index()],
        }
    }

    #[inline]
    pub(super) fn save(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|lit| self.saved[lit.var().index()] = lit.is_positive());
    }

    pub(super) fn suggest(&mut self, lit: Lit) {
        self.save(&[lit]);
        self.target.phases[lit.var().index()] = None;
    }

    /// Call it at a conflict: the levels below the last had none.
    #[inline]
    pub(super) fn note_conflict_free(&mut self, trail: &Trail) {
        let lits = &trail.lits()[..trail.len_at(trail.level().saturating_sub(1))];
        self.target.offer(lits);
        self.best.offer(lits);
    }

    /// Call it when the trail is cut to `len` literals.
    #[inline]
    pub(super) fn note_undone(&mut self, len: usize) {
        self.target.shared = self.target.shared.min(len);
        self.best.shared = self.best.shared.min(len);
    }

    pub(super) fn forget_target(&mut self) {
        self.target.phases.fill(None);
        self.target.reset();
    }

    pub(super) fn randomize(&mut self, rng: &mut fastrand::Rng) {
        self.saved.iter_mut().for_each(|saved| *saved = rng.bool());
    }

    /// Overwrites the saved phases, and tells with what.
    pub(super) fn rephase(&mut self) -> Source {
        let source = REPHASINGS[self.rephasings % REPHASINGS.len()];
        match source {
            Source::Initial => self.saved.fill(INITIAL_PHASE),
            Source::Inverted => self.saved.fill(!INITIAL_PHASE),
            Source::Best | Source::Walk => {
                for (saved, best) in self.saved.iter_mut().zip(&self.best.phases) {
                    *saved = best.unwrap_or(*saved);
                }
                self.best.reset();
            }
        }
        self.rephasings += 1;
        self.forget_target();
        source
    }
}
