//! Which deduced bounds are worth a place on the trail.
//!
//! Bounds can *creep*: `x < y, y < x` would move two 64-bit bounds by 1 for ever. So a bound may always take a large
//! step, but its small steps are rationed. When a ration runs out, the simplex sums the cycle instead. To drop a
//! deduction is always sound.

use acdlp_smtlib::Int;

use super::row::Side;
use super::transformer::Transformer;
use super::{HalfSpace, TransformerId, Words};
use crate::options::Domain;
use crate::testing::{self, Tuned};
use crate::trail::Trail;

/// A step is large if it removes `2^-LARGE_STEP` of a range, so a bound takes at most a few large steps a bit.
const LARGE_STEP: Tuned<u32> = Tuned { usual: 3, shrunk: 1 };
/// How many small steps a bound may take between decisions before it counts as creeping.
const SMALL_STEPS: Tuned<u8> = Tuned { usual: 4, shrunk: 1 };
/// A float can also creep by large steps, through each of thousands of binades.
const LARGE_FLOAT_STEPS: Tuned<u8> = Tuned { usual: 200, shrunk: 3 };
/// With closure at hand, small steps matter only near 0, where they settle signs.
const NEAR_ZERO_BITS: u32 = 2;

/// The steps of one kind that a row's bounds have taken since the last decision or backjump.
#[derive(Default)]
pub(super) struct Ration {
    /// The value of [`Words::epoch`] at which `steps` were counted.
    epoch: u64,
    /// For the upper and the lower bound.
    steps: [u8; 2],
}

impl Ration {
    /// Counts a step of the bound on `side`, and tells whether it is among the first `most`.
    fn take(&mut self, side: Side, epoch: u64, most: u8) -> bool {
        if self.epoch != epoch {
            *self = Ration { epoch, steps: [0, 0] };
        }
        let steps = &mut self.steps[usize::from(side.is_negated())];
        *steps = steps.saturating_add(1);
        *steps <= most
    }
}

impl Words {
    /// Whether to keep `new`, a tighter bound that the transformer `by` has deduced.
    pub(super) fn is_worth_keeping(&mut self, trail: &Trail, new: &HalfSpace, by: TransformerId) -> bool {
        let (row, old) = (new.side.row(), self.bounds.upper(new.side));
        let settles_an_atom = self.atoms.crossed(new, old).any(|lit| !trail.is_true(lit));
        if settles_an_atom {
            return true;
        }

        if let Some(format) = self.rows[row.index()].format {
            return self.is_forward_float_step(row, by)
                || self.is_large_float_step(new, format)
                    && self.rows[row.index()].large_float_steps.take(new.side, self.epoch, LARGE_FLOAT_STEPS.get())
                || self.take_small_step(new.side);
        }

        // A form's bound that only sums up those of its variables tells other equations nothing new.
        let state = &self.rows[row.index()];
        if state.definition == Some(by) && !state.has_nonlinear_reader {
            return false;
        }

        // A channel takes at most one step for each bit. Its bounds must be kept, as nothing else ties bits to numbers.
        let step: Int = old - &new.bound;
        let is_large = step > &self.bounds.span(row) >> LARGE_STEP.get();
        if is_large || matches!(self.transformers[by.index()], Transformer::Channel(_)) {
            return true;
        }

        let is_near_zero = new.bound.bit_length() <= NEAR_ZERO_BITS;
        let simplex_has_every_row = self.template.domain() == Domain::Polyhedra && trail.level() > 0;
        let is_unread_form = state.definition.is_some() && !state.has_nonlinear_reader;
        if !is_near_zero && (simplex_has_every_row || is_unread_form) {
            return false;
        }

        self.take_small_step(new.side)
    }

    fn take_small_step(&mut self, side: Side) -> bool {
        let is_within_ration = self.rows[side.row().index()].ration.take(side, self.epoch, SMALL_STEPS.get());
        if !is_within_ration {
            testing::reached("creeping bound");
            self.closure.note_creeping();
        }
        is_within_ration
    }
}
