//! Decisions, and the gamma-completeness test when no literal is left to decide.
//!
//! The assumptions come first, one to a level. Then the heuristic picks literals until every required variable has a
//! value. The word-level domain then looks for a concrete point within its bounds, and either finds a model, or names a
//! half-space to split on.

use super::{Engine, MeetIrreducible, Status};
use crate::domain::Completeness;
use crate::options::Decision;
use crate::trail::{Lit, Reason, Var};

/// Draws before a random decision settles for the next variable in order.
const RANDOM_DRAWS: usize = 16;

impl Engine {
    /// Opens a level with an assumption or a decision, or ends the search.
    pub(super) fn decide(&mut self) -> Option<Status> {
        debug_assert!(self.clauses_are_applied(), "decisions are made at a fixed point");
        if let Some(&assumption) = self.assumptions.get(self.trail.level() as usize) {
            if self.trail.is_false(assumption) {
                return Some(self.explain_failed_assumption(assumption));
            }
            self.trail.open_level();
            if !self.trail.is_true(assumption) {
                self.trail.assign(assumption, Reason::Decision);
            }
            return None;
        }
        let decision = match self.choose() {
            Some(decision) => decision,
            None => match self.test_gamma_completeness() {
                Completeness::Complete => {
                    self.build_model();
                    return Some(Status::Sat);
                }
                Completeness::Refined => return None,
                Completeness::Split(half_space) => MeetIrreducible::HalfSpace(half_space),
            },
        };
        self.statistics.decisions += 1;
        self.trail.open_level();
        self.put_on_trail(decision, Reason::Decision);
        None
    }

    #[inline]
    pub(super) fn put_on_trail(&mut self, element: MeetIrreducible, reason: Reason) {
        match element {
            MeetIrreducible::Lit(lit) => self.trail.assign(lit, reason),
            MeetIrreducible::HalfSpace(half_space) => {
                self.words.as_mut().expect("a word-level domain").decide(&mut self.trail, half_space, reason);
                self.cover_new_vars();
            }
        }
    }

    #[inline]
    fn choose(&mut self) -> Option<MeetIrreducible> {
        let split = match (self.options.decision, &mut self.words) {
            (Decision::LongestRange, Some(words)) => words.halve_longest_range(&mut self.rng),
            (Decision::Random, Some(words)) if self.rng.bool() => words.halve_random_row(&mut self.rng),
            _ => None,
        };
        if let Some(half_space) = split {
            return Some(MeetIrreducible::HalfSpace(half_space));
        }
        let lit = match self.options.decision {
            Decision::Random => self.random_var()?.lit(self.rng.bool()),
            Decision::LongestRange => self.order.next(&self.trail)?.lit(self.rng.bool()),
            Decision::Ordered | Decision::Activity => {
                let var = self.order.next(&self.trail)?;
                self.with_phase(var)
            }
        };
        Some(MeetIrreducible::Lit(lit))
    }

    fn random_var(&mut self) -> Option<Var> {
        let draws = std::iter::repeat_with(|| Var::from_index(self.rng.usize(..self.trail.var_count())));
        let drawn = draws.take(RANDOM_DRAWS).find(|&var| self.order.is_required(var) && self.trail.is_open(var));
        drawn.or_else(|| self.order.next(&self.trail))
    }

    /// A half-space goes the way of the current concrete point, which costs the closure no work.
    #[inline]
    fn with_phase(&self, var: Var) -> Lit {
        let at_point = self.words.as_ref().and_then(|words| words.phase(var));
        var.lit(at_point.unwrap_or_else(|| self.phases.choose(var, self.schedule.is_stable())))
    }

    /// With every clause satisfied, only a word-level transformer can reject the abstract value.
    fn test_gamma_completeness(&mut self) -> Completeness {
        let Some(words) = &mut self.words else { return Completeness::Complete };
        words.test_gamma_completeness(&self.trail, self.options.decision)
    }

    fn build_model(&mut self) {
        debug_assert!(self.trail.vars().all(|var| !(self.order.is_required(var) && self.trail.is_open(var))));
        self.model.clear();
        self.model.extend(self.trail.vars().map(|var| self.trail.is_true(var.lit(true))));
        self.inprocessing.extend_model(&mut self.model);
        debug_assert!(self.assumptions.iter().all(|&lit| self.model_value(lit)));
    }
}
