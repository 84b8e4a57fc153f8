//! Runs each configuration on a thread of its own. They pass on root facts and short learnt transformers.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::configuration::Configuration;
use super::{Found, Outcome, Query};
use crate::encode::Lemma;
use crate::limits::{Limits, UnknownReason};

/// A thread looks whether the race is over this often: every few milliseconds.
const STEP_TICKS: u64 = 100_000;
/// It shares after this many ticks, and this many more for each term, since sharing reads every term.
const SHARING_TICKS: u64 = 1_000_000;
const SHARING_TICKS_PER_TERM: u64 = 100;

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
    let results: Vec<Result<Option<Outcome>, UnknownReason>> = std::thread::scope(|scope| {
        let runners = configurations.iter_mut().enumerate();
        let threads: Vec<_> = runners
            .map(|(index, runner)| std::thread::Builder::new().spawn_scoped(scope, move || race.run(index, runner)))
            .collect();
        let join = |thread: std::thread::ScopedJoinHandle<'_, _>| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        threads.into_iter().map(|thread| thread.map_or(Err(UnknownReason::Memout), join)).collect()
    });
    let mut reason = UnknownReason::Memout;
    for (winner, result) in results.into_iter().enumerate() {
        match result {
            Ok(Some(outcome)) => return Ok(Found { winner, outcome }),
            Err(other) if other != UnknownReason::Memout => reason = other,
            _ => {}
        }
    }
    Err(reason)
}

impl Race<'_> {
    /// Gives no outcome if another thread finished first.
    fn run(&self, index: usize, configuration: &mut Configuration) -> Result<Option<Outcome>, UnknownReason> {
        let mailbox = |index: usize| self.mailboxes[index].lock().unwrap_or_else(PoisonError::into_inner);
        let mut shared_at = configuration.ticks();
        while !self.over.load(Relaxed) {
            if let Some(outcome) = configuration.advance(self.query, STEP_TICKS, self.limits)? {
                self.over.store(true, Relaxed);
                return Ok(Some(outcome));
            }
            if configuration.ticks() - shared_at
                > SHARING_TICKS + SHARING_TICKS_PER_TERM * configuration.encoder.size() as u64
            {
                shared_at = configuration.ticks();
                let lemmas = configuration.encoder.export(self.query.terms);
                (0..self.mailboxes.len())
                    .filter(|&other| other != index)
                    .for_each(|other| mailbox(other).extend_from_slice(&lemmas));
                let received = std::mem::take(&mut *mailbox(index));
                configuration.receive(&received);
            }
        }
        Ok(None)
    }
}
