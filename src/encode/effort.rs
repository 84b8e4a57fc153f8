//! How much an encoder may do before it must let another configuration run.
//!
//! Encoding can pause between terms and between gates, but not inside one term's circuit. A multiplier that costs ten
//! turns is therefore saved up for: nine turns are spent on nothing, and the tenth builds it whole.

use crate::limits::{Limits, UnknownReason};
use crate::testing::reached;

/// The ticks of building one gate.
pub(super) const GATE_TICKS: u64 = 5;
/// Ticks between looks at the limits: some tens of microseconds.
const POLL_TICKS: u64 = 4096;

/// Why encoding stopped. Whatever was finished is kept, so it can go on later.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stop {
    Paused,
    GaveUp(UnknownReason),
}

impl From<UnknownReason> for Stop {
    fn from(reason: UnknownReason) -> Stop {
        Stop::GaveUp(reason)
    }
}

pub(crate) struct Effort<'a> {
    pub(crate) limits: &'a Limits,
    budget: u64,
    spent: u64,
    next_poll: u64,
    /// Ticks of earlier turns that were set aside for one large step.
    saved: u64,
}

impl<'a> Effort<'a> {
    pub(crate) fn new(limits: &'a Limits, budget: u64, saved: u64) -> Effort<'a> {
        Effort { limits, budget, spent: 0, next_poll: 0, saved }
    }

    pub(crate) fn saved(&self) -> u64 {
        self.saved
    }

    /// Pauses, and sets this turn aside, until enough turns have passed to pay for a step that cannot pause. The other
    /// configurations may answer meanwhile.
    pub(super) fn save_for(&mut self, ticks: u64) -> Result<(), Stop> {
        if ticks <= self.budget.saturating_add(self.saved) {
            self.saved = self.saved.saturating_sub(ticks);
            return Ok(());
        }
        reached("turn saved for a large circuit");
        self.saved += self.budget;
        self.spent = self.spent.max(self.budget);
        Err(Stop::Paused)
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    /// Counts work in a step that cannot pause.
    #[inline]
    pub(super) fn spend(&mut self, ticks: u64) -> Result<(), Stop> {
        self.spent += ticks;
        if self.spent >= self.next_poll {
            self.next_poll = self.spent + POLL_TICKS;
            self.limits.check()?;
        }
        Ok(())
    }

    /// Counts work at a point from which encoding can resume.
    #[inline]
    pub(super) fn spend_or_pause(&mut self, ticks: u64) -> Result<(), Stop> {
        self.spend(ticks)?;
        if self.spent > self.budget { Err(Stop::Paused) } else { Ok(()) }
    }
}
