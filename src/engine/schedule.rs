//! When to restart, change mode, rephase, reduce and inprocess.
//!
//! The search alternates between a focused mode, with quick restarts, that suits refutations, and a stable mode, with
//! rare restarts and target phases, that suits finding models.

use super::Engine;
use crate::limits::{Limits, UnknownReason};
use crate::options::Learning;

/// The length of the first focused phase. Later phases are measured in the ticks that this one took.
const FIRST_MODE_CONFLICTS: u64 = 1000;
/// A focused search restarts when recent glue is this far above its long-run mean.
const RESTART_MARGIN: f64 = 1.1;
/// The unit of the Luby sequence in stable mode.
const STABLE_RESTART_CONFLICTS: u64 = 512;
/// Deduction over words is dear to repeat, so that search restarts less eagerly.
const WORD_RESTART_CONFLICTS: u64 = 50;
/// Reduction `n` comes this many conflicts times `sqrt(n)` after the one before.
const REDUCE_CONFLICTS: f64 = 1000.0;
/// Rephasing `n` comes this many conflicts times `n` after the one before.
const REPHASE_CONFLICTS: u64 = 1000;

/// An exponential moving average that starts as a plain mean.
#[derive(Default)]
struct Average {
    value: f64,
    samples: f64,
}

impl Average {
    fn add(&mut self, sample: f64, window: f64) {
        self.samples = window.min(self.samples + 1.0);
        self.value += (sample - self.value) / self.samples;
    }
}

#[derive(Default)]
pub(super) struct Schedule {
    stable: bool,
    mode_switches: u64,
    mode_start: u64,
    mode_unit: u64,
    recent_glue: Average,
    mean_glue: Average,
    since_restart: u64,
    stable_restarts: u64,
    reductions: u64,
    since_reduce: u64,
    rephasings: u64,
    since_rephase: u64,
    /// Whether there has been a conflict since the schedule was last read.
    stale: bool,
}

impl Schedule {
    pub(super) fn is_stable(&self) -> bool {
        self.stable
    }

    pub(super) fn note_glue(&mut self, glue: u32) {
        if !self.stable {
            self.recent_glue.add(glue.into(), 33.0);
            self.mean_glue.add(glue.into(), 1e5);
        }
        self.since_restart += 1;
        self.since_reduce += 1;
        self.since_rephase += 1;
        self.stale = true;
    }

    fn restart_is_due(&self, has_words: bool) -> bool {
        if self.stable {
            return self.since_restart >= STABLE_RESTART_CONFLICTS * luby(self.stable_restarts + 1);
        }
        self.since_restart >= if has_words { WORD_RESTART_CONFLICTS } else { 2 }
            && self.recent_glue.value > RESTART_MARGIN * self.mean_glue.value
    }

    fn switch_is_due(&self, conflicts: u64, ticks: u64) -> bool {
        match self.mode_switches {
            0 => conflicts >= FIRST_MODE_CONFLICTS,
            switches => ticks - self.mode_start >= self.mode_unit * (switches / 2 + 1).pow(2),
        }
    }

    fn reduce_is_due(&self) -> bool {
        self.since_reduce as f64 >= REDUCE_CONFLICTS * ((self.reductions + 1) as f64).sqrt()
    }

    fn rephase_is_due(&self) -> bool {
        self.stable && self.since_rephase >= REPHASE_CONFLICTS * (self.rephasings + 1)
    }
}

/// Term `n`, from 1, of 1 1 2 1 1 2 4 ...
fn luby(mut n: u64) -> u64 {
    while !(n + 1).is_power_of_two() {
        n -= (1 << n.ilog2()) - 1;
    }
    n.div_ceil(2)
}

impl Engine {
    #[inline]
    pub(super) fn maintenance_is_due(&self) -> bool {
        self.schedule.stale || (self.options.learning == Learning::Uip && self.wraps_await_probing())
    }

    /// Does at most one thing that is due. Call it at a fixed point.
    pub(super) fn maintain(&mut self, limits: &Limits) -> Result<(), UnknownReason> {
        let ticks = self.search_ticks();
        self.schedule.stale = false;
        if self.wraps_await_probing() {
            self.probe_wraps(limits)?;
        } else if self.schedule.switch_is_due(self.statistics.conflicts, ticks) {
            self.backjump(0);
            let schedule = &mut self.schedule;
            if schedule.mode_switches == 0 {
                schedule.mode_unit = ticks;
            }
            schedule.mode_switches += 1;
            (schedule.stable, schedule.mode_start, schedule.stable_restarts) = (!schedule.stable, ticks, 0);
            self.order.prefer_scores(schedule.stable);
            self.phases.forget_target();
        } else if self.schedule.reduce_is_due() {
            self.schedule.reductions += 1;
            self.schedule.since_reduce = 0;
            self.reduce();
        } else if self.inprocessing_is_due() {
            self.inprocess(limits)?;
        } else if self.schedule.rephase_is_due() {
            self.schedule.rephasings += 1;
            self.schedule.since_rephase = 0;
            self.backjump(0);
            self.phases.rephase();
        } else if self.schedule.restart_is_due(self.words.is_some()) {
            self.restart();
        }
        Ok(())
    }

    /// Keeps the levels that would be decided again at once.
    fn restart(&mut self) {
        self.statistics.restarts += 1;
        self.schedule.since_restart = 0;
        self.schedule.stable_restarts += 1;
        let mut level = self.trail.level().min(self.assumptions.len() as u32);
        if let Some(next) = self.order.next(&self.trail) {
            while level < self.trail.level() && self.order.precedes(self.trail.decision(level + 1).var(), next) {
                level += 1;
            }
        }
        self.backjump(level);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn luby_doubles_after_each_repeat() {
        assert_eq!((1..=15).map(super::luby).collect::<Vec<_>>(), [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
