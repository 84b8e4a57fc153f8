//! Runs copies of a word-level configuration, each on a thread of its own. They pass on root facts and short learnt transformers.
//!
//! A mailbox lasts for one check, and what is left in it is dropped. That loses only hints.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use super::configuration::Configuration;
use super::{Found, Outcome, Query, Winner};
use crate::encode::Lemma;
use crate::limits::{Limits, UnknownReason};
use crate::testing::{Tuned, in_this_trial, reached};

/// A thread looks whether the race is over this often: every few milliseconds.
const STEP_TICKS: Tuned<u64> = Tuned { usual: 100_000, shrunk: 100 };
/// It shares after this many ticks, and this many more for each term, since sharing reads every term.
const SHARING_TICKS: Tuned<u64> = Tuned { usual: 1_000_000, shrunk: 0 };
const SHARING_TICKS_PER_TERM: Tuned<u64> = Tuned { usual: 100, shrunk: 1 };

/// How one thread ended. It has no outcome if another finished first.
type Finish = Result<Option<Outcome>, UnknownReason>;

struct Race<'a> {
    query: Query<'a>,
    limits: &'a Limits,
    over: AtomicBool,
    /// By configuration: what the others have sent it.
    mailboxes: Vec<Mutex<Vec<Lemma>>>,
}

pub(super) fn race(
    configurations: &mut [Configuration],
    query: Query<'_>,
    limits: &Limits,
) -> Result<Found, UnknownReason> {
    let mailboxes = configurations.iter().map(|_| Mutex::default()).collect();
    let race = &Race { query, limits, over: AtomicBool::new(false), mailboxes };
    let finishes: Vec<Finish> = thread::scope(|scope| {
        let mut threads = Vec::new();
        for (index, runner) in configurations.iter_mut().enumerate() {
            threads.push(thread::Builder::new().spawn_scoped(scope, in_this_trial(move || race.run(index, runner))));
        }
        let join = |spawned: std::io::Result<thread::ScopedJoinHandle<'_, Finish>>| match spawned {
            Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
            Err(_) => Err(UnknownReason::Memout),
        };
        threads.into_iter().map(join).collect()
    });
    // One thread may run out of memory where the others run out of time, and then time is the reason.
    let mut reason = UnknownReason::Memout;
    for (winner, finish) in finishes.into_iter().enumerate() {
        match finish {
            Ok(Some(outcome)) => return Ok(Found { winner: Winner::Configuration(winner), outcome }),
            Err(other) if other != UnknownReason::Memout => reason = other,
            _ => {}
        }
    }
    Err(reason)
}

impl Race<'_> {
    fn run(&self, index: usize, configuration: &mut Configuration) -> Finish {
        let mut shared_at = configuration.ticks();
        while !self.over.load(Relaxed) {
            if let Some(outcome) = configuration.advance(self.query, STEP_TICKS.get(), self.limits)? {
                self.over.store(true, Relaxed);
                return Ok(Some(outcome));
            }
            let interval = SHARING_TICKS.get() + SHARING_TICKS_PER_TERM.get() * configuration.encoder.size() as u64;
            if configuration.ticks() - shared_at > interval {
                shared_at = configuration.ticks();
                self.exchange(index, configuration);
            }
        }
        Ok(None)
    }

    /// Sends what `configuration` has found to the others, and gives it what they have sent.
    fn exchange(&self, index: usize, configuration: &mut Configuration) {
        reached("sharing between threads");
        let lemmas = configuration.export(self.query);
        for other in (0..self.mailboxes.len()).filter(|&other| other != index) {
            self.mailbox(other).extend_from_slice(&lemmas);
        }
        let received = std::mem::take(&mut *self.mailbox(index));
        configuration.receive(&received);
    }

    fn mailbox(&self, index: usize) -> MutexGuard<'_, Vec<Lemma>> {
        self.mailboxes[index].lock().unwrap_or_else(PoisonError::into_inner)
    }
}
