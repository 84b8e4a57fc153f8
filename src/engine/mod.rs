//! The ACDLP engine: the paper's Algorithms 1 and 2 over one trail.
//!
//! The search deduces to a fixed point, decides a meet irreducible, and deduces again. At a conflict it learns a
//! transformer and backjumps. With no word-level domain it is a CDCL SAT solver, and pays nothing for the word level.
//!
//! An engine lives across checks. Its clauses, root facts and learnt transformers follow from what it was given for
//! good, and never from an assumption: assumptions are only the first decisions. That is why nothing here is undone at
//! a `pop`.

mod analyze;
mod aunit;
mod build;
mod clauses;
mod decide;
mod exchange;
mod forks;
mod graph;
mod inprocess;
mod inspect;
mod learn;
mod log;
mod minimize;
mod order;
mod outbox;
mod phases;
mod reduce;
mod schedule;
mod splits;
mod tap;
#[cfg(test)]
mod tests;
mod walk;
mod witness;

use analyze::Analysis;
use clauses::Clauses;
use forks::Forks;
pub(crate) use graph::ConflictGraph;
use inprocess::Inprocessing;
pub(crate) use log::Change;
use log::Log;
use order::Order;
use outbox::Outbox;
pub(crate) use outbox::ShortClause;
use phases::Phases;
use schedule::Schedule;
use tap::Tap;
pub(crate) use witness::Witness;

use crate::domain::{HalfSpace, Words};
use crate::limits::{Limits, UnknownReason};
use crate::options::{Domain, Learning, Options};
use crate::statistics::Statistics;
use crate::testing::Tuned;
use crate::trail::{ClauseRef, Lit, Trail};

/// Ticks between looks at the limits: some tens of microseconds.
const POLL_TICKS: Tuned<u64> = Tuned { usual: 4096, shrunk: 16 };

/// How a stretch of search ended.
#[derive(Clone, PartialEq, Eq, Debug)]
pub(crate) enum Status {
    Sat,
    /// With assumptions that suffice for the conflict.
    Unsat(Vec<Lit>),
    /// The ticks ran out. The next call goes on from here.
    Paused,
}

/// The transformer that deduced ⊥.
#[derive(Clone, Copy, Debug)]
enum Conflict {
    Binary([Lit; 2]),
    Clause(ClauseRef),
    /// The word-level domain holds the premises.
    Words,
}

/// An element that can be decided or learnt, and that has an exact complement.
#[derive(Clone, Debug)]
pub(crate) enum MeetIrreducible {
    Lit(Lit),
    HalfSpace(HalfSpace),
}

pub(crate) struct Engine {
    options: Options,
    trail: Trail,
    clauses: Clauses,
    words: Option<Box<Words>>,
    /// How much of the trail the clauses have seen.
    propagated: usize,
    /// How many root literals there were when garbage was last collected. No clause holds one of those.
    root_lits_at_collection: usize,
    /// Level `n + 1` belongs to assumption `n`, and is empty if that was true already.
    assumptions: Vec<Lit>,
    /// Whether there is a conflict at the root.
    refuted: bool,
    /// By variable: its value when the search last ended in `Sat`. It says nothing of variables made or reused since.
    model: Vec<bool>,
    order: Order,
    phases: Phases,
    analysis: Analysis,
    schedule: Schedule,
    inprocessing: Inprocessing,
    graphs: Vec<ConflictGraph>,
    outbox: Outbox,
    tap: Tap,
    forks: Forks,
    /// Kept only for a proof.
    log: Option<Box<Log>>,
    /// Known models of the assertions. Only tests have any.
    witnesses: Vec<Witness>,
    /// How many learnt transformers were one half-space.
    unit_half_spaces: u64,
    rng: fastrand::Rng,
    statistics: Statistics,
    /// Effort on clauses, in units that do not depend on the machine.
    ticks: u64,
    clause_buffer: Vec<Lit>,
}

impl Engine {
    /// An engine in `options.domain`, which must not be `Auto`.
    pub(crate) fn new(options: &Options) -> Engine {
        assert_ne!(options.domain, Domain::Auto, "a strategy chooses the domain of each engine");
        let words = (options.domain != Domain::Bits).then(|| Box::new(Words::new(options)));
        let mut engine = Engine {
            options: options.clone(),
            trail: Trail::new(),
            clauses: Clauses::default(),
            order: Order::new(options),
            schedule: Schedule::default(),
            words,
            propagated: 1,
            root_lits_at_collection: 1,
            assumptions: Vec::new(),
            refuted: false,
            model: Vec::new(),
            phases: Phases::default(),
            analysis: Analysis::default(),
            inprocessing: Inprocessing::default(),
            graphs: Vec::new(),
            outbox: Outbox::default(),
            tap: Tap::default(),
            forks: Forks::default(),
            log: None,
            witnesses: Vec::new(),
            unit_half_spaces: 0,
            rng: fastrand::Rng::with_seed(options.seed),
            statistics: Statistics::default(),
            ticks: 0,
            clause_buffer: Vec::new(),
        };
        engine.cover_new_vars();
        engine
    }

    /// Algorithm 1, for about `ticks` of effort.
    pub(crate) fn search(&mut self, ticks: u64, limits: &Limits) -> Result<Status, UnknownReason> {
        let pause_at = self.ticks().saturating_add(ticks);
        let mut poll_at = 0;
        let mut reported_conflicts = self.statistics.conflicts;
        let status = loop {
            if self.refuted {
                break Status::Unsat(Vec::new());
            }
            if self.ticks() >= poll_at {
                poll_at = self.ticks() + POLL_TICKS.get();
                limits.report_conflicts(self.statistics.conflicts - reported_conflicts);
                reported_conflicts = self.statistics.conflicts;
                limits.check()?;
                if let Some(status) = self.consult_forks() {
                    break status;
                }
                if self.ticks() >= pause_at {
                    break Status::Paused;
                }
                // A clause from another thread may have refuted the rest.
                continue;
            }
            if let Err(conflict) = self.deduce() {
                self.phases.note_conflict_free(&self.trail);
                match self.options.learning {
                    Learning::Uip => self.analyze_conflict(conflict),
                    Learning::Dpll => {
                        if !self.flip_last_decision(conflict) && !self.refuted {
                            break self.refute_assumptions();
                        }
                    }
                }
            } else if self.maintenance_is_due() {
                self.maintain(limits)?;
            } else if let Some(status) = self.decide() {
                break status;
            }
        };
        if status != Status::Paused {
            self.stop_forks();
            self.schedule.note_answer(status == Status::Sat, self.statistics.conflicts);
        }
        self.check_all_held();
        Ok(status)
    }

    /// Algorithm 2: applies transformers to a fixed point, the cheapest first.
    #[inline]
    fn deduce(&mut self) -> Result<(), Conflict> {
        loop {
            self.apply_aunit()?;
            let Some(words) = &mut self.words else { return Ok(()) };
            let result = words.deduce(&mut self.trail);
            self.cover_new_vars();
            result.map_err(|_| Conflict::Words)?;
            if self.clauses_are_applied() {
                return Ok(());
            }
        }
    }

    /// Whether the clauses have seen all of the trail.
    #[inline]
    fn clauses_are_applied(&self) -> bool {
        self.propagated == self.trail.lits().len()
    }

    /// Deduces at the root, and tells whether that ended without a conflict.
    pub(crate) fn deduce_at_root(&mut self) -> bool {
        self.backjump(0);
        if !self.refuted
            && let Err(conflict) = self.deduce()
        {
            self.record_conflict(conflict);
            self.refuted = true;
        }
        !self.refuted
    }

    /// Returns to `level`, and keeps the removed literals as saved phases.
    #[inline]
    fn backjump(&mut self, level: u32) {
        if level < self.trail.level() {
            self.phases.save(&self.trail.lits()[self.trail.len_at(level)..]);
            self.undo(level);
        }
    }

    /// Returns to `level`, and leaves the phases alone.
    fn undo(&mut self, level: u32) {
        debug_assert!(level <= self.trail.level());
        self.trail.backtrack(level, |lit| self.order.reopen(lit.var()));
        self.propagated = self.propagated.min(self.trail.lits().len());
        self.phases.note_undone(self.trail.lits().len());
        if let Some(words) = &mut self.words {
            words.backtrack(&mut self.trail);
        }
    }

    /// Extends the tables by variable, since the word level makes variables as it deduces.
    #[inline]
    fn cover_new_vars(&mut self) {
        let count = self.trail.var_count();
        if self.clauses.watches.len() < 2 * count {
            self.clauses.watches.resize_with(2 * count, Vec::new);
            self.order.cover(count);
            self.phases.cover(count);
            self.analysis.cover(count);
            self.inprocessing.cover(count);
        }
    }
}
