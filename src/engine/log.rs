//! Records each clause that the engine derives or forgets, for a proof.
//!
//! Each added clause follows by unit propagation from the given clauses, the word-level lemmas and the clauses that were
//! added before and not deleted. Only learnt clauses are ever deleted, so an eliminated variable can return.

use super::{Engine, MeetIrreducible};
use crate::domain::HalfSpace;
use crate::trail::Lit;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Change {
    Add,
    Delete,
}

#[derive(Default)]
pub(crate) struct Log {
    /// The clauses, end to end. `Lit::INVALID` stands for the next of `half_spaces`, since their variables are recycled.
    lits: Vec<Lit>,
    half_spaces: Vec<HalfSpace>,
    /// Each with the end of its clause.
    changes: Vec<(Change, usize)>,
}

impl Log {
    /// Shows each change with its clause, in order.
    pub(crate) fn replay(self, mut visit: impl FnMut(Change, &[MeetIrreducible])) {
        let (mut half_spaces, mut clause, mut start) = (self.half_spaces.into_iter(), Vec::new(), 0);
        for (change, end) in self.changes {
            clause.clear();
            clause.extend(self.lits[start..end].iter().map(|&lit| match lit {
                Lit::INVALID => MeetIrreducible::HalfSpace(half_spaces.next().expect("each gap has a half-space")),
                _ => MeetIrreducible::Lit(lit),
            }));
            visit(change, &clause);
            start = end;
        }
    }

    /// The changes of an engine that has no word level.
    pub(crate) fn clauses(&self) -> impl Iterator<Item = (Change, &[Lit])> {
        assert!(self.half_spaces.is_empty());
        let starts = std::iter::once(0).chain(self.changes.iter().map(|&(_, end)| end));
        self.changes.iter().zip(starts).map(|(&(change, end), start)| (change, &self.lits[start..end]))
    }
}

impl Engine {
    /// Has a new engine keep a log. Other threads would not write to it, so it must have one thread.
    pub(crate) fn start_log(&mut self) {
        assert_eq!(self.options.threads, 1);
        self.log = Some(Box::default());
        self.words.iter_mut().for_each(|words| words.keep_lemmas());
    }

    /// What has been logged since the last call.
    pub(crate) fn take_log(&mut self) -> Log {
        self.log.as_deref_mut().map(std::mem::take).unwrap_or_default()
    }

    #[inline]
    pub(super) fn log(&mut self, change: Change, clause: &[Lit]) {
        let Some(log) = self.log.as_deref_mut().filter(|_| !clause.contains(&Lit::TRUE)) else { return };
        for &lit in clause.iter().filter(|&&lit| lit != Lit::FALSE) {
            let half_space = self.words.as_ref().and_then(|words| words.half_space(lit));
            log.lits.push(if half_space.is_some() { Lit::INVALID } else { lit });
            log.half_spaces.extend(half_space);
        }
        log.changes.push((change, log.lits.len()));
    }

    /// Logs `a = b`. Each direction must follow by unit propagation once the literals of `cases` have values.
    pub(super) fn log_equivalence(&mut self, a: Lit, b: Lit, cases: &[Lit]) {
        self.log_by_cases(&mut vec![a, !b], cases);
        self.log_by_cases(&mut vec![!a, b], cases);
    }

    fn log_by_cases(&mut self, clause: &mut Vec<Lit>, cases: &[Lit]) {
        let Some((&first, rest)) = cases.split_first() else { return self.log(Change::Add, clause) };
        clause.push(first);
        self.log_by_cases(clause, rest);
        *clause.last_mut().expect("it was just pushed") = !first;
        self.log_by_cases(clause, rest);
        clause.pop();
        self.log(Change::Add, clause);
        for lit in [first, !first] {
            self.log(Change::Delete, &[&clause[..], &[lit]].concat());
        }
    }
}
