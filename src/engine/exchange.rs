//! What an engine and its forks have in common: a mailbox of clauses for each, and a place for the first answer.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::trail::Lit;

/// A mailbox takes no more than this many literals, so that a thread that is busy elsewhere costs bounded memory.
const MAX_WAITING_LITS: usize = 1 << 22;

/// Clauses end to end, each with its glue.
#[derive(Default)]
pub(super) struct Batch {
    lits: Vec<Lit>,
    lengths_and_glues: Vec<(u32, u32)>,
}

impl Batch {
    pub(super) fn push(&mut self, clause: &[Lit], glue: u32) {
        self.lits.extend_from_slice(clause);
        self.lengths_and_glues.push((clause.len() as u32, glue));
    }

    pub(super) fn clauses(&self) -> impl Iterator<Item = (&[Lit], u32)> {
        let mut rest = &self.lits[..];
        self.lengths_and_glues.iter().map(move |&(length, glue)| {
            let clause;
            (clause, rest) = rest.split_at(length as usize);
            (clause, glue)
        })
    }
}

/// The answer of a fork.
pub(super) enum Verdict {
    /// By variable.
    Model(Vec<bool>),
    /// Assumptions that suffice for a conflict.
    Core(Vec<Lit>),
}

pub(super) struct Exchange {
    /// By place: what the others have sent. An engine that has left has none.
    mailboxes: Vec<Mutex<Option<Batch>>>,
    verdict: Mutex<Option<Verdict>>,
}

impl Exchange {
    pub(super) fn new(places: usize) -> Exchange {
        let mailboxes = (0..places).map(|_| Mutex::new(Some(Batch::default()))).collect();
        Exchange { mailboxes, verdict: Mutex::default() }
    }

    /// Sends `unsent` to all the others, which empties it, and gives what they have sent to `place`.
    pub(super) fn trade(&self, place: usize, unsent: &mut Batch) -> Batch {
        if !unsent.lits.is_empty() {
            for other in (0..self.mailboxes.len()).filter(|&other| other != place) {
                let mut mailbox = lock(&self.mailboxes[other]);
                if let Some(waiting) = mailbox.as_mut().filter(|waiting| waiting.lits.len() < MAX_WAITING_LITS) {
                    unsent.clauses().for_each(|(clause, glue)| waiting.push(clause, glue));
                }
            }
            unsent.lits.clear();
            unsent.lengths_and_glues.clear();
        }
        lock(&self.mailboxes[place]).as_mut().map(std::mem::take).unwrap_or_default()
    }

    pub(super) fn leave(&self, place: usize) {
        *lock(&self.mailboxes[place]) = None;
    }

    pub(super) fn announce(&self, verdict: Verdict) {
        lock(&self.verdict).get_or_insert(verdict);
    }

    pub(super) fn take_verdict(&self) -> Option<Verdict> {
        lock(&self.verdict).take()
    }
}

/// A thread that panics does so outside these locks, and its panic is passed on when it is joined.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
