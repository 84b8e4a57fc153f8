//! How much time local search gets beside the configurations.
//!
//! It is lucky early or never. So it starts with a large share, out of an allowance that lasts from check to check, and
//! has a small one when that is used up. Finding a model renews the allowance.

use super::LocalSearch;
use crate::limits::{Limits, UnknownReason};
use crate::strategy::Query;
use crate::testing::Tuned;

/// It gets one tick for each so many of the configurations', within its allowance and beyond it.
const EARLY_RATIO: Tuned<u64> = Tuned { usual: 5, shrunk: 1 };
const LATE_RATIO: u64 = 100;
/// Some tens of milliseconds.
const ALLOWANCE_TICKS: u64 = 1_000_000;

pub(in crate::strategy) struct LocalShare {
    seed: u64,
    /// The ticks that it has had in earlier checks, since it last found a model.
    vain_ticks: u64,
    progress: Progress,
}

/// How far it has got in this check.
enum Progress {
    Waiting,
    Running(Box<LocalSearch>),
    Unfit,
}

impl LocalShare {
    pub(in crate::strategy) fn new(seed: u64) -> LocalShare {
        LocalShare { seed, vain_ticks: 0, progress: Progress::Waiting }
    }

    /// Drops the search, which holds for the formulas of one check alone.
    pub(in crate::strategy) fn end_check(&mut self) {
        if let Progress::Running(search) = std::mem::replace(&mut self.progress, Progress::Waiting) {
            self.vain_ticks += search.ticks();
        }
    }

    /// Lets the search catch up with its share of the `spent` ticks of the configurations. Hands it over if it has a model.
    pub(in crate::strategy) fn take_turn(
        &mut self,
        query: Query<'_>,
        spent: u64,
        limits: &Limits,
    ) -> Result<Option<Box<LocalSearch>>, UnknownReason> {
        let allowance = ALLOWANCE_TICKS.saturating_sub(self.vain_ticks);
        let share = (spent / EARLY_RATIO.get()).min(allowance + spent / LATE_RATIO);
        if matches!(self.progress, Progress::Waiting) && share >= LocalSearch::starting_ticks(query) {
            let search = LocalSearch::new(query, self.seed, limits)?;
            self.progress = search.map_or(Progress::Unfit, |search| Progress::Running(search.into()));
        }
        match std::mem::replace(&mut self.progress, Progress::Unfit) {
            Progress::Running(mut search) => {
                if search.advance(query.terms, share, limits)? {
                    self.vain_ticks = 0;
                    return Ok(Some(search));
                }
                self.progress = Progress::Running(search);
            }
            idle => self.progress = idle,
        }
        Ok(None)
    }
}
