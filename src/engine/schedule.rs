//! When to restart, change mode, rephase, reduce and inprocess.
//!
//! The search alternates between two modes. The focused mode restarts as soon as recent learnt clauses get worse, which
//! suits refutations. The stable mode restarts rarely and steers toward the best assignment so far, which suits finding
//! models. The first focused phase lasts a fixed number of conflicts, and the ticks that it took are the unit for the
//! rest: the phases after it last 1, 4, 4, 9, 9, ... units.
//!
//! The schedule outlives a check, and depends only on counts of conflicts and ticks, so it cannot change an answer.

use super::Engine;
use super::phases::Source;
use crate::limits::{Limits, UnknownReason};
use crate::options::Learning;
use crate::testing::{Tuned, reached};

/// The length of the first focused phase.
const FIRST_MODE_CONFLICTS: Tuned<u64> = Tuned { usual: 1000, shrunk: 3 };
/// The stable mode has its whole share until refutations have taken this many conflicts more than models. It then falls
/// toward the least share.
const PRESUMED_MODEL_CONFLICTS: Tuned<u64> = Tuned { usual: 500, shrunk: 1 };
const LEAST_STABLE_PERCENT: u64 = 5;
/// A focused search restarts when recent glue is this far above its long-run mean.
const RESTART_MARGIN: f64 = 1.1;
/// How many conflicts count as recent, and how many make the long run.
const RECENT_CONFLICTS: Tuned<f64> = Tuned { usual: 33.0, shrunk: 1.0 };
const LONG_RUN_CONFLICTS: f64 = 1e5;
/// A focused search over clauses has at least this many conflicts between restarts.
const RESTART_CONFLICTS: u64 = 10;
/// Deduction over words is dear to repeat, so that search restarts less eagerly.
const WORD_RESTART_CONFLICTS: Tuned<u64> = Tuned { usual: 50, shrunk: 2 };
/// The unit of the Luby sequence of restarts in stable mode.
const STABLE_RESTART_CONFLICTS: Tuned<u64> = Tuned { usual: 512, shrunk: 2 };
/// Reduction `n` comes this many conflicts times `sqrt(n)` after the one before.
const REDUCE_CONFLICTS: Tuned<f64> = Tuned { usual: 1000.0, shrunk: 2.0 };
/// Rephasing `n` comes this many conflicts times `n` after the one before.
const REPHASE_CONFLICTS: Tuned<u64> = Tuned { usual: 1000, shrunk: 2 };

/// Local search gets this share, in percent, of the search since it last ran.
const WALK_PERCENT: u64 = 5;

/// An exponential moving average that starts as a plain mean.
#[derive(Clone, Default)]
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

/// Something that is done again and again, at intervals of conflicts.
#[derive(Clone, Default)]
struct Recurring {
    times: u64,
    conflicts_since: u64,
}

impl Recurring {
    fn note_done(&mut self) {
        self.times += 1;
        self.conflicts_since = 0;
    }
}

#[derive(Clone, Default)]
pub(super) struct Schedule {
    stable: bool,
    mode_switches: u64,
    /// The ticks of search at the last switch.
    mode_start: u64,
    /// The ticks that the first phase took.
    mode_unit: u64,
    /// The conflicts of the searches that ended in a model, and of those that ended in a refutation.
    model_conflicts: u64,
    refutation_conflicts: u64,
    recent_glue: Average,
    mean_glue: Average,
    /// Its count starts again in each mode.
    restarts: Recurring,
    reductions: Recurring,
    rephasings: Recurring,
    /// The ticks of search after the last local search.
    walked_at: u64,
    /// Whether there has been a conflict since the schedule was last read. Nothing falls due without one.
    has_news: bool,
}

impl Schedule {
    pub(super) fn is_stable(&self) -> bool {
        self.stable
    }

    /// Counts a conflict whose learnt clause has `glue`.
    pub(super) fn note_conflict(&mut self, glue: u32) {
        if !self.stable {
            self.recent_glue.add(glue.into(), RECENT_CONFLICTS.get());
            self.mean_glue.add(glue.into(), LONG_RUN_CONFLICTS);
        }
        self.restarts.conflicts_since += 1;
        self.reductions.conflicts_since += 1;
        self.rephasings.conflicts_since += 1;
        self.has_news = true;
    }

    fn restart_is_due(&self, has_words: bool) -> bool {
        if self.stable {
            return self.restarts.conflicts_since >= STABLE_RESTART_CONFLICTS.get() * luby(self.restarts.times + 1);
        }
        let least = if has_words { WORD_RESTART_CONFLICTS.get() } else { RESTART_CONFLICTS };
        self.restarts.conflicts_since >= least && self.recent_glue.value > RESTART_MARGIN * self.mean_glue.value
    }

    fn switch_is_due(&self, conflicts: u64, ticks: u64) -> bool {
        match self.mode_switches {
            0 => conflicts >= FIRST_MODE_CONFLICTS.get(),
            switches => {
                ticks - self.mode_start >= self.mode_unit * (switches / 2 + 1).pow(2) * self.mode_percent() / 100
            }
        }
    }

    /// The length of a phase in this mode, in percent. The steps of an unrolling are refuted one after another, so the
    /// stable mode gets less as more of the conflicts have gone into refutations.
    fn mode_percent(&self) -> u64 {
        let for_models = self.model_conflicts + PRESUMED_MODEL_CONFLICTS.get();
        let percent = 100 * for_models / self.refutation_conflicts.max(1);
        if self.stable { percent.clamp(LEAST_STABLE_PERCENT, 100) } else { 100 }
    }

    /// Counts the conflicts since the last answer toward this one. `conflicts` is the total so far.
    pub(super) fn note_answer(&mut self, is_model: bool, conflicts: u64) {
        let new = conflicts.saturating_sub(self.model_conflicts + self.refutation_conflicts);
        *if is_model { &mut self.model_conflicts } else { &mut self.refutation_conflicts } += new;
    }

    fn switch_mode(&mut self, ticks: u64) {
        if self.mode_switches == 0 {
            self.mode_unit = ticks;
        }
        self.mode_switches += 1;
        self.stable = !self.stable;
        self.mode_start = ticks;
        self.restarts.times = 0;
    }

    fn reduce_is_due(&self) -> bool {
        let interval = REDUCE_CONFLICTS.get() * ((self.reductions.times + 1) as f64).sqrt();
        self.reductions.conflicts_since as f64 >= interval
    }

    fn rephase_is_due(&self) -> bool {
        self.stable && self.rephasings.conflicts_since >= REPHASE_CONFLICTS.get() * (self.rephasings.times + 1)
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
        self.schedule.has_news || (self.options.learning == Learning::Uip && self.wraps_await_probing())
    }

    /// Does at most one thing that is due. Call it at a fixed point.
    pub(super) fn maintain(&mut self, limits: &Limits) -> Result<(), UnknownReason> {
        debug_assert!(self.clauses_are_applied());
        let ticks = self.search_ticks();
        self.schedule.has_news = false;
        if self.wraps_await_probing() {
            self.probe_wraps(limits)?;
        } else if self.schedule.switch_is_due(self.statistics.conflicts, ticks) {
            reached("mode switch");
            self.backjump(0);
            self.schedule.switch_mode(ticks);
            self.order.prefer_scores(self.schedule.stable);
            self.phases.forget_target();
        } else if self.schedule.reduce_is_due() {
            self.schedule.reductions.note_done();
            self.reduce();
        } else if self.inprocessing_is_due() {
            self.inprocess(limits)?;
        } else if self.schedule.rephase_is_due() {
            self.rephase();
        } else if self.schedule.restart_is_due(self.words.is_some()) {
            self.restart();
        }
        Ok(())
    }

    /// Changes mode outside the schedule, so that it stays opposite to an engine with the same one. Call it at the root.
    pub(super) fn take_other_mode(&mut self) {
        self.schedule.stable = !self.schedule.stable;
        self.schedule.restarts.times = 0;
        self.order.prefer_scores(self.schedule.stable);
    }

    fn rephase(&mut self) {
        reached("rephasing");
        self.schedule.rephasings.note_done();
        self.backjump(0);
        let searched = self.search_ticks() - self.schedule.walked_at;
        if self.phases.rephase() == Source::Walk && self.words.is_none() && self.suits_walking() {
            self.walk(searched * WALK_PERCENT / 100);
            self.schedule.walked_at = self.search_ticks();
        }
    }

    /// Goes back to the assumptions, but keeps the levels that would be decided again at once.
    fn restart(&mut self) {
        reached("restart");
        self.statistics.restarts += 1;
        self.schedule.restarts.note_done();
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
