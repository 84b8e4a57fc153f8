//! Searches on several threads: copies of an engine of clauses work on the same question, and share what they learn.
//!
//! Once a search has lasted long enough to pay for it, the engine is copied with all that it has learnt. So the formula is
//! encoded once, and all the copies, or *forks*, have the same variables. Each searches with its own temperament, and
//! sends its units and clauses of low glue to the others through the [`Exchange`]. The first answer ends the search.
//!
//! A fork depends on the clauses and assumptions that it was copied with, so it is stopped before either changes. Only
//! the original lives on, with the clauses that it has received.

use std::cmp::Reverse;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use smallvec::SmallVec;

use super::clauses::{Header, is_tautology};
use super::exchange::{Batch, Exchange, Verdict};
use super::{Engine, Status};
use crate::limits::{Limits, Monitor};
use crate::options::{Learning, Options};
use crate::statistics::Statistics;
use crate::testing::{Tuned, in_this_trial, reached};
use crate::trail::Lit;

/// A search is forked after this many ticks, a few milliseconds, and this many more for each variable to be copied.
const FORK_TICKS: Tuned<u64> = Tuned { usual: 100_000, shrunk: 10 };
const FORK_TICKS_PER_VAR: Tuned<u64> = Tuned { usual: 5, shrunk: 0 };
/// Clauses of more glue or length than this slow the others down more than they help.
/// Each thread hears from all the others, so the most glue is `SHARED_GLUE` over their number, down to the least limit.
const SHARED_GLUE: usize = 12;
const LEAST_GLUE_LIMIT: usize = 6;
const MAX_SHARED_LITS: usize = 100;
/// The place of the original in the exchange. Forks follow it.
const ORIGINAL: usize = 0;

#[derive(Default)]
pub(super) struct Forks {
    /// Present in a fork, and in the original while its forks run.
    link: Option<Link>,
    /// The engine's ticks when the search for the present question began.
    began_at: Option<u64>,
    /// What the forks that have stopped did.
    pub(super) past_work: Statistics,
}

/// One engine's end of the exchange.
struct Link {
    exchange: Arc<Exchange>,
    place: usize,
    max_glue: u32,
    /// Clauses that have not been sent yet.
    unsent: Batch,
    /// How many of the root literals the others know.
    sent_root_lits: usize,
    /// Only the original has any.
    threads: Threads,
}

/// Running forks. They stop when this is dropped.
#[derive(Default)]
struct Threads {
    handles: Vec<JoinHandle<Statistics>>,
    monitor: Monitor,
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.monitor.interrupt();
    }
}

impl Forks {
    pub(super) fn are_running(&self) -> bool {
        self.link.is_some()
    }

    /// Keeps a clause that the given ones imply for the other threads, if there are any and it is worth their while.
    #[inline]
    pub(super) fn offer(&mut self, clause: &[Lit], glue: u32) {
        if let Some(link) = &mut self.link
            && glue <= link.max_glue
            && (2..=MAX_SHARED_LITS).contains(&clause.len())
        {
            link.unsent.push(clause, glue);
        }
    }
}

impl Engine {
    /// Starts the forks if they are due, and trades clauses with them. Gives the answer of a fork that has one.
    pub(super) fn consult_forks(&mut self) -> Option<Status> {
        if !self.forks.are_running() && self.forks_are_due() {
            self.start_forks();
        }
        let link = self.forks.link.as_mut()?;
        let root_lits = &self.trail.lits()[..self.trail.len_at(0)];
        root_lits[link.sent_root_lits..].iter().for_each(|&unit| link.unsent.push(&[unit], 0));
        link.sent_root_lits = root_lits.len();
        let received = link.exchange.trade(link.place, &mut link.unsent);
        let verdict = if link.place == ORIGINAL { link.exchange.take_verdict() } else { None };
        received.clauses().for_each(|(clause, glue)| self.receive(clause, glue));
        verdict.map(|verdict| self.adopt(verdict))
    }

    /// Ends the forks, if there are any. Call it before the clauses or assumptions change.
    pub(crate) fn stop_forks(&mut self) {
        self.forks.began_at = None;
        let Some(mut link) = self.forks.link.take_if(|link| link.place == ORIGINAL) else { return };
        link.threads.monitor.interrupt();
        for handle in link.threads.handles.drain(..) {
            self.forks.past_work.add(&handle.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
    }

    fn forks_are_due(&mut self) -> bool {
        if self.options.threads < 2 || self.words.is_some() || self.options.learning != Learning::Uip {
            return false;
        }
        let searched = self.ticks - *self.forks.began_at.get_or_insert(self.ticks);
        searched >= FORK_TICKS.get() + FORK_TICKS_PER_VAR.get() * self.var_count() as u64
    }

    fn start_forks(&mut self) {
        reached("engine forked");
        self.backjump(0);
        let exchange = Arc::new(Exchange::new(self.options.threads));
        let link = |place: usize, threads: Threads| Link {
            exchange: Arc::clone(&exchange),
            place,
            max_glue: (SHARED_GLUE / (self.options.threads - 1)).max(LEAST_GLUE_LIMIT) as u32,
            unsent: Batch::default(),
            sent_root_lits: self.trail.lits().len(),
            threads,
        };
        let mut threads = Threads::default();
        for place in ORIGINAL + 1..self.options.threads {
            let (fork, limits) = (self.fork(link(place, Threads::default())), Limits::none(&threads.monitor));
            match thread::Builder::new().spawn(in_this_trial(move || fork.run_as_fork(&limits))) {
                Ok(handle) => threads.handles.push(handle),
                // The search goes on with the threads that the system allows.
                Err(_) => exchange.leave(place),
            }
        }
        self.forks.link = Some(link(ORIGINAL, threads));
    }

    /// A copy of this engine. Call it at the root.
    fn fork(&self, link: Link) -> Engine {
        assert!(self.words.is_none() && self.trail.level() == 0);
        let place = link.place;
        let seed = self.options.seed.wrapping_add(self.statistics.conflicts).wrapping_add(place as u64);
        let mut fork = Engine {
            trail: self.trail.clone(),
            clauses: self.clauses.clone(),
            propagated: self.propagated,
            root_lits_at_collection: self.root_lits_at_collection,
            assumptions: self.assumptions.clone(),
            order: self.order.clone(),
            phases: self.phases.clone(),
            schedule: self.schedule.clone(),
            inprocessing: self.inprocessing.for_fork(),
            witnesses: self.witnesses.clone(),
            ticks: self.ticks,
            forks: Forks { link: Some(link), ..Forks::default() },
            ..Engine::new(&Options { seed, ..self.options.clone() })
        };
        fork.analysis.cover(self.var_count());
        fork.take_temperament(place);
        fork
    }

    /// Every other fork is in the mode that the original is not in. All but the first start from random phases.
    fn take_temperament(&mut self, place: usize) {
        if place % 2 == 1 {
            self.take_other_mode();
        }
        if place > 1 {
            self.phases.randomize(&mut self.rng);
        }
    }

    /// Searches until it has an answer or is interrupted, and tells what it did.
    fn run_as_fork(mut self, limits: &Limits) -> Statistics {
        let verdict = match self.search(u64::MAX, limits) {
            Ok(Status::Sat) => Some(Verdict::Model(std::mem::take(&mut self.model))),
            Ok(Status::Unsat(core)) => Some(Verdict::Core(core)),
            Ok(Status::Paused) | Err(_) => None,
        };
        let link = self.forks.link.as_ref().expect("a fork keeps its link");
        link.exchange.leave(link.place);
        verdict.into_iter().for_each(|verdict| link.exchange.announce(verdict));
        self.statistics
    }

    /// Takes over the answer of a fork.
    fn adopt(&mut self, verdict: Verdict) -> Status {
        reached("answer from a fork");
        self.backjump(0);
        match verdict {
            Verdict::Model(model) => {
                assert_eq!(model.len(), self.var_count(), "a fork has the variables of the original");
                self.phases.save(&self.trail.vars().map(|var| var.lit(model[var.index()])).collect::<Vec<_>>());
                self.model = model;
                Status::Sat
            }
            Verdict::Core(core) => {
                let clause: Vec<Lit> = core.iter().map(|&lit| !lit).collect();
                self.add_at_root(&clause, Header::learnt(clause.len() as u32));
                Status::Unsat(core)
            }
        }
    }

    /// Adds the clause of another thread, and undoes no more of the trail than its watches need.
    ///
    /// The given clauses imply it. So do those that are left here after elimination, if it holds no eliminated variable.
    fn receive(&mut self, clause: &[Lit], glue: u32) {
        let mut lits: SmallVec<[Lit; 16]> = clause.iter().map(|&lit| self.representative(lit)).collect();
        lits.retain(|lit| *lit != Lit::FALSE);
        lits.sort_unstable();
        lits.dedup();
        if lits.iter().any(|&lit| lit == Lit::TRUE || self.is_eliminated(lit.var())) || is_tautology(&lits) {
            return;
        }
        reached("clause received from another thread");
        if lits.len() < 2 {
            self.backjump(0);
            return self.add_at_root(&lits, Header::GIVEN);
        }
        self.check_implied(&lits);
        let level = |lit: Lit| self.trail.assignment(lit).level;
        lits.sort_by_key(|&lit| Reverse(if self.trail.is_false(lit) { level(lit) } else { u32::MAX }));
        // A watched literal may be false only if the other was true by then.
        let is_satisfied_in_time = self.trail.is_true(lits[0]) && level(lits[0]) <= level(lits[1]);
        if self.trail.is_false(lits[1]) && !is_satisfied_in_time {
            self.backjump(level(lits[1]) - 1);
        }
        // Its sender vivifies it, and sends the result.
        self.clauses.attach(&lits, Header { vivified: true, ..Header::learnt(glue) });
    }
}
