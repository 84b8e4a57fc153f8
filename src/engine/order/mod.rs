//! The order in which Boolean variables are decided.
//!
//! Variables that took part in recent conflicts come first. There are two ways to keep track: a heap by score, where
//! each conflict adds a little more than the one before, and a queue that moves them to its front. An engine of clauses
//! uses the queue in focused mode and the heap in stable mode. A word-level engine always uses the heap.
//!
//! Only the structure in use is kept up to date, and [`Order::prefer_scores`] refills it at a switch. A model relies on
//! one invariant: every open, required variable is in the heap, or at or behind the queue's cursor.

mod heap;
mod queue;

use heap::Heap;
use queue::Queue;

use crate::options::{Decision, Domain, Options};
use crate::testing::{Tuned, reached};
use crate::trail::{Trail, Var};

/// A score loses half its weight in about 14 conflicts.
const DECAY: f64 = 0.95;
/// Scores are rescaled well before they could overflow.
const MAX_SCORE: Tuned<f64> = Tuned { usual: 1e150, shrunk: 4.0 };
/// An optional variable is a candidate while its score is this share of one bump: about 90 conflicts.
const RECENT: f64 = 0.01;
/// Separates the starting scores of successive variables, and stays far below one bump.
const TIE_BREAK: f64 = 1e-12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Eliminated, or the passing name of a deduced bound.
    Never,
    /// A half-space that no model needs assigned. It is decided only while it is active in conflicts.
    Optional,
    Required,
}

#[derive(Clone)]
pub(super) struct Order {
    roles: Vec<Role>,
    heap: Heap,
    queue: Queue,
    uses_scores: bool,
    /// Whether conflicts change the order.
    by_activity: bool,
    /// Words are best decided from the inputs on, as a program runs; gates, from the outputs back.
    oldest_first: bool,
    increment: f64,
}

impl Order {
    pub(super) fn new(options: &Options) -> Order {
        let by_activity = options.decision == Decision::Activity;
        let oldest_first = !by_activity || options.domain != Domain::Bits;
        Order {
            roles: Vec::new(),
            heap: Heap::default(),
            queue: Queue::default(),
            uses_scores: oldest_first,
            by_activity,
            oldest_first,
            increment: 1.0,
        }
    }

    pub(super) fn cover(&mut self, vars: usize) {
        let old = self.roles.len();
        self.roles.resize(vars, Role::Never);
        self.heap.cover(vars);
        self.queue.cover(vars);
        let step = if self.oldest_first { -TIE_BREAK } else { TIE_BREAK };
        (old..vars).for_each(|index| self.heap.raise(Var::from_index(index), step * index as f64));
    }

    /// Makes the search assign `var`.
    pub(super) fn require(&mut self, var: Var) {
        self.roles[var.index()] = Role::Required;
        self.reopen(var);
    }

    /// Lets the search decide `var` while it is active in conflicts.
    pub(super) fn allow(&mut self, var: Var) {
        if self.roles[var.index()] == Role::Never {
            self.roles[var.index()] = Role::Optional;
        }
    }

    /// Keeps the search from deciding `var`.
    pub(super) fn retire(&mut self, var: Var) {
        self.roles[var.index()] = Role::Never;
    }

    pub(super) fn is_required(&self, var: Var) -> bool {
        self.roles[var.index()] == Role::Required
    }

    /// In a fixed order, puts `var` ahead of all that are not conditions.
    pub(super) fn mark_condition(&mut self, var: Var) {
        if !self.by_activity && self.heap.score(var) <= 0.0 {
            self.heap.raise(var, 1.0);
        }
    }

    pub(super) fn uses_scores(&self) -> bool {
        self.uses_scores
    }

    /// Switches between scores and the queue, where both are on offer. Call it at the root.
    pub(super) fn prefer_scores(&mut self, scores: bool) {
        self.uses_scores = scores || self.oldest_first;
        self.queue.rewind();
        (0..self.roles.len()).for_each(|index| self.reopen(Var::from_index(index)));
    }

    /// Call it when `var` loses its value.
    #[inline]
    pub(super) fn reopen(&mut self, var: Var) {
        if !self.uses_scores {
            self.queue.reopen(var);
        } else if self.is_candidate(var) {
            self.heap.insert(var);
        }
    }

    /// The open variable to decide next.
    #[inline]
    pub(super) fn next(&mut self, trail: &Trail) -> Option<Var> {
        if !self.uses_scores {
            return self.queue.next(|var| trail.is_open(var) && self.roles[var.index()] == Role::Required);
        }
        loop {
            let var = self.heap.top()?;
            if trail.is_open(var) && self.is_candidate(var) {
                return Some(var);
            }
            self.heap.pop();
        }
    }

    /// Whether `a` would be decided before `b`.
    pub(super) fn precedes(&self, a: Var, b: Var) -> bool {
        if self.uses_scores {
            self.heap.score(a) > self.heap.score(b)
        } else {
            self.queue.stamp(a) > self.queue.stamp(b)
        }
    }

    /// Favours `var` as a conflict would, without ageing the others.
    pub(super) fn promote(&mut self, var: Var) {
        if self.uses_scores {
            self.bump_score(var);
        } else {
            self.queue.move_to_front(var);
        }
        self.reopen(var);
    }

    /// Favours the variables of one conflict, which must be assigned.
    pub(super) fn bump(&mut self, vars: &mut [Var]) {
        if !self.uses_scores {
            vars.sort_unstable_by_key(|&var| self.queue.stamp(var));
            vars.iter().for_each(|&var| self.queue.move_to_front(var));
            return;
        }
        vars.iter().for_each(|&var| self.bump_score(var));
        self.increment /= DECAY;
        let max_score = MAX_SCORE.get();
        if self.increment > max_score {
            self.increment /= max_score;
            if self.by_activity {
                reached("scores rescaled");
                self.heap.scale(1.0 / max_score);
            }
        }
    }

    #[inline]
    pub(super) fn bump_score(&mut self, var: Var) {
        if self.by_activity && self.roles[var.index()] != Role::Never {
            self.heap.raise(var, self.increment);
        }
    }

    #[inline]
    fn is_candidate(&self, var: Var) -> bool {
        match self.roles[var.index()] {
            Role::Never => false,
            Role::Optional => self.by_activity && self.heap.score(var) > RECENT * self.increment,
            Role::Required => true,
        }
    }
}
