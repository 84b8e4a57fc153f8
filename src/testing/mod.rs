//! Aids for this project's own tests. They are no part of the public API.
//!
//! Reduction, inprocessing, sharing and rebuilding start only after thousands of conflicts, so a case that is small
//! enough to judge would never meet them. A [`Trial`] changes that, for the solvers that run inside it:
//!
//! - every `Tuned` schedule and budget takes its shrunken value, or some of them do;
//! - each mechanism that calls `reached` is counted, so a test can tell what it has covered;
//! - given a planted model, every learnt clause, root bound and shared lemma is asserted to hold in it.
//!
//! ```
//! use acdlp_smt::testing::Trial;
//!
//! let trial = Trial::new(true, None);
//! let answer = trial.run(|| acdlp_smt::Solver::new(Default::default()).check(&[]));
//! assert_eq!(answer, acdlp_smt::Answer::Sat);
//! assert!(!trial.reached().contains_key("reduction"));
//! ```
//!
//! A trial belongs to a thread, so that no layer has to pass it on. Outside one, each aid costs one load and a branch.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use acdlp_smtlib::{TermId, Terms, Value};

use crate::certify;
use crate::limits::{Limits, Monitor};
use crate::options::Options;

/// Values of declared constants at which most formulas of a test case hold.
pub type PlantedModel = BTreeMap<TermId, Value>;

/// A set of `Tuned` values. Each of those falls in one of 64 groups, and a bit says whether a group is in the set.
///
/// Some faults need one schedule to run often and another seldom. A clause goes stale in a queue only if reductions are
/// frequent and the queue is rarely emptied, so shrinking everything would hide that.
pub type Schedules = u64;

/// The conditions under which a test runs solvers, and what they reached there.
#[derive(Clone)]
pub struct Trial(Arc<TrialState>);

struct TrialState {
    shrunk: Schedules,
    planted: Option<PlantedModel>,
    reached: Mutex<BTreeMap<&'static str, u64>>,
}

thread_local! {
    static CURRENT: RefCell<Option<Trial>> = const { RefCell::new(None) };
    /// Copies of what `CURRENT` says, which are cheaper to read.
    static IS_ACTIVE: Cell<bool> = const { Cell::new(false) };
    static SHRUNK: Cell<Schedules> = const { Cell::new(0) };
}

impl Trial {
    /// A trial that has reached nothing yet.
    pub fn new(shrinks_schedules: bool, planted: Option<PlantedModel>) -> Trial {
        Trial::shrinking(if shrinks_schedules { Schedules::MAX } else { 0 }, planted)
    }

    /// A trial in which only the `shrunk` schedules take their shrunken values.
    pub fn shrinking(shrunk: Schedules, planted: Option<PlantedModel>) -> Trial {
        Trial(Arc::new(TrialState { shrunk, planted, reached: Mutex::default() }))
    }

    /// Does `work` inside the trial. A solver must spend its whole life in one trial, or outside all.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        /// Puts the outer trial back, after a panic too.
        struct Restore(Option<Trial>);

        impl Drop for Restore {
            fn drop(&mut self) {
                replace_current(self.0.take());
            }
        }

        let _restore = Restore(replace_current(Some(self.clone())));
        work()
    }

    /// How often each mechanism has run.
    pub fn reached(&self) -> BTreeMap<&'static str, u64> {
        self.0.reached.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

fn replace_current(trial: Option<Trial>) -> Option<Trial> {
    IS_ACTIVE.set(trial.is_some());
    SHRUNK.set(trial.as_ref().map_or(0, |trial| trial.0.shrunk));
    CURRENT.replace(trial)
}

/// Certifies that `formulas` have no model, and has the checker follow that. It is false if `time` was not enough.
pub fn certify(terms: &Terms, formulas: &[TermId], time: Duration) -> Result<bool, String> {
    let limits = Limits::start(&Options { timeout: Some(time), ..Options::default() }, &Monitor::default());
    match certify::claim(terms, formulas, &limits).and_then(|claim| certify::check(terms, formulas, &claim)) {
        Ok(()) => Ok(true),
        Err(certify::Failure::Limit(_)) => Ok(false),
        Err(failure) => Err(failure.to_string()),
    }
}

/// Wraps `work` so that another thread does it inside this thread's trial.
pub(crate) fn in_this_trial<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    let trial = CURRENT.with_borrow(Clone::clone);
    move || match trial {
        Some(trial) => trial.run(work),
        None => work(),
    }
}

/// A schedule, budget or threshold: its usual value, and one so small that a ten-line case gets past it.
#[derive(Clone, Copy)]
pub(crate) struct Tuned<T> {
    pub(crate) usual: T,
    pub(crate) shrunk: T,
}

impl<T: Amount> Tuned<T> {
    #[inline]
    pub(crate) fn get(self) -> T {
        if (SHRUNK.get() >> self.group()) & 1 == 1 { self.shrunk } else { self.usual }
    }

    /// A number below 64, from a hash of the two values. It folds to a constant.
    #[inline]
    fn group(self) -> u32 {
        const ODD_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
        let hash = (self.usual.whole().wrapping_mul(ODD_MULTIPLIER) ^ self.shrunk.whole()).wrapping_mul(ODD_MULTIPLIER);
        (hash >> (u64::BITS - Schedules::BITS.ilog2())) as u32
    }
}

/// The kinds of number that can be [`Tuned`].
pub(crate) trait Amount: Copy {
    fn whole(self) -> u64;
}

macro_rules! amounts {
    ($($number:ty),*) => {$(
        impl Amount for $number {
            #[inline]
            fn whole(self) -> u64 {
                self as u64
            }
        }
    )*};
}
amounts!(u8, u16, u32, u64, usize, i32, i64, f64);

/// Counts one run of a mechanism. Pass a literal: the random tests read the names from the source, and fail if they
/// never reach one.
#[inline]
pub(crate) fn reached(mechanism: &'static str) {
    #[cold]
    fn count(mechanism: &'static str) {
        CURRENT.with_borrow(|trial| {
            let Some(Trial(state)) = trial else { return };
            *state.reached.lock().unwrap_or_else(PoisonError::into_inner).entry(mechanism).or_default() += 1;
        });
    }

    if IS_ACTIVE.get() {
        count(mechanism);
    }
}

/// Whether a test has planted a model, so that the records which its checks need must be kept.
#[inline]
pub(crate) fn has_planted_model() -> bool {
    IS_ACTIVE.get() && CURRENT.with_borrow(|trial| trial.as_ref().is_some_and(|trial| trial.0.planted.is_some()))
}

/// The planted value of a declared constant. Constants that the solver makes for itself have none.
pub(crate) fn planted_value(constant: TermId) -> Option<Value> {
    CURRENT.with_borrow(|trial| trial.as_ref()?.0.planted.as_ref()?.get(&constant).cloned())
}
