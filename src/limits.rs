//! What can end a check early: time, memory, or another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use acdlp_smtlib::{Op, TermId, Terms};

use crate::options::Options;

/// Reading the resident size is a system call, so it is done only this often.
const MEMORY_POLL: Duration = Duration::from_millis(5);

/// Terms visited between two looks at the limits: well under a millisecond of work.
const POLL_TERMS: u64 = 256;
/// A term that is wider than this can be worth a look on its own.
const NARROW_WIDTH: u32 = 1 << 10;
/// One product or quotient of this many bits takes some tens of milliseconds, and cannot be interrupted.
const MAX_PRODUCT_BITS: u64 = 1 << 19;

/// Why a check answered `unknown`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum UnknownReason {
    /// [`Options::timeout`] passed.
    Timeout,
    /// [`Options::memory_limit`] was reached, or a word or an encoding is larger than the solver takes.
    Memout,
    /// [`Monitor::interrupt`] was called.
    Interrupted,
    /// A model failed its check against the assertions. That is a fault in the solver.
    Incomplete,
    /// Constant arrays may bound the size of a declared sort, and models with small sorts are not searched.
    SortSize,
    /// The limit on the instances of quantifiers, or on their nesting, was reached.
    Instances,
    /// The answer may depend on what an integer division by zero gives, which the standard leaves open.
    DivisionByZero,
    /// A term is of a kind that is not decided, such as a constant of sort `Int`.
    Unsupported,
}

/// Lets another thread, or a signal handler, watch and stop a running check.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Signals>);

#[derive(Debug, Default)]
struct Signals {
    interrupted: AtomicBool,
    conflicts: AtomicU64,
}

impl Monitor {
    /// Makes the running check answer `unknown`. Between checks it has no effect.
    pub fn interrupt(&self) {
        self.0.interrupted.store(true, Relaxed);
    }

    /// The conflicts of the running check so far.
    pub fn conflicts(&self) -> u64 {
        self.0.conflicts.load(Relaxed)
    }
}

/// The limits of one check, or of one request for values.
#[derive(Debug)]
pub(crate) struct Limits {
    start: Instant,
    timeout: Option<Duration>,
    memory_bytes: Option<u64>,
    /// In microseconds from `start`.
    next_memory_poll: AtomicU64,
    monitor: Monitor,
    /// For a turn, how many more times [`Limits::check`] may pass.
    polls_left: Option<AtomicU64>,
}

impl Limits {
    pub(crate) fn start(options: &Options, monitor: &Monitor) -> Limits {
        monitor.0.interrupted.store(false, Relaxed);
        monitor.0.conflicts.store(0, Relaxed);
        Limits {
            start: Instant::now(),
            timeout: options.timeout,
            memory_bytes: options.memory_bytes(),
            next_memory_poll: AtomicU64::new(0),
            monitor: monitor.clone(),
            polls_left: None,
        }
    }

    /// No limit on time or memory.
    pub(crate) fn none(monitor: &Monitor) -> Limits {
        Limits::start(&Options::default(), monitor)
    }

    /// These limits, with at least `time`.
    pub(crate) fn allowing(self, time: Duration) -> Limits {
        Limits { timeout: self.timeout.map(|timeout| timeout.max(time)), ..self }
    }

    /// These limits for one turn, which ends in a timeout after `polls` checks. That measures work without a clock.
    pub(crate) fn for_turn(&self, polls: u64) -> Limits {
        let next_memory_poll = AtomicU64::new(self.next_memory_poll.load(Relaxed));
        Limits { next_memory_poll, monitor: self.monitor.clone(), polls_left: Some(polls.into()), ..*self }
    }

    /// Fails once a limit is reached. It may read the clock, so call it once in some microseconds of work.
    pub(crate) fn check(&self) -> Result<(), UnknownReason> {
        if self.monitor.0.interrupted.load(Relaxed) {
            return Err(UnknownReason::Interrupted);
        }
        if let Some(polls) = &self.polls_left {
            polls.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).map_err(|_| UnknownReason::Timeout)?;
        }
        if self.timeout.is_none() && self.memory_bytes.is_none() {
            return Ok(());
        }
        let elapsed = self.start.elapsed();
        if self.timeout.is_some_and(|timeout| elapsed >= timeout) {
            return Err(UnknownReason::Timeout);
        }
        if let Some(limit) = self.memory_bytes
            && elapsed.as_micros() as u64 >= self.next_memory_poll.load(Relaxed)
        {
            if memory_stats::memory_stats().is_some_and(|usage| usage.physical_mem as u64 > limit) {
                return Err(UnknownReason::Memout);
            }
            self.next_memory_poll.store((self.start.elapsed() + MEMORY_POLL).as_micros() as u64, Relaxed);
        }
        Ok(())
    }

    /// [`Limits::check`] for a walk that is about to rewrite or evaluate `term` as its step number `step`.
    #[inline]
    pub(crate) fn check_step(&self, step: u64, terms: &Terms, term: TermId) -> Result<(), UnknownReason> {
        use Op::*;
        let args = terms.args(term);
        let width = args.first().map_or(0, |&arg| terms.width(arg)).max(terms.width(term));
        if width <= NARROW_WIDTH {
            return if (step + 1).is_multiple_of(POLL_TERMS) { self.check() } else { Ok(()) };
        }
        let multiplies =
            matches!(terms.op(term), BvMul | BvUdiv | BvUrem | BvSdiv | BvSrem | BvSmod | BvUmulo | BvSmulo);
        if multiplies && u64::from(width) * (args.len() as u64 - 1) > MAX_PRODUCT_BITS {
            return Err(UnknownReason::Memout);
        }
        self.check()
    }

    pub(crate) fn report_conflicts(&self, count: u64) {
        self.monitor.0.conflicts.fetch_add(count, Relaxed);
    }
}

/// The GNU allocator keeps most freed memory resident, which would count against the next check too.
pub(crate) fn release_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this is its signature in `malloc.h`, and it may be called at any time.
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}
