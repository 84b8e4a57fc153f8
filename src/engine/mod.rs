//! The ACDLP engine: the paper's Algorithms 1 and 2 over one trail.
//!
//! With no word-level domain it is a CDCL SAT solver, and pays nothing for the word level.

mod analyze;
mod aunit;
mod clauses;
mod decide;
mod graph;
mod inprocess;
mod learn;
mod minimize;
mod order;
mod phases;
mod reduce;
mod schedule;
#[cfg(test)]
mod tests;

use analyze::Analysis;
use clauses::{Clauses, Header};
pub(crate) use graph::{ConflictGraph, Fact};
use inprocess::Inprocessing;
use order::Order;
use phases::Phases;
use schedule::Schedule;

use crate::domain::{HalfSpace, Words};
use crate::limits::{Limits, UnknownReason};
use crate::options::{Domain, Learning, Options};
use crate::statistics::Statistics;
use crate::trail::{ClauseRef, Lit, Reason, Trail, Var};

/// Ticks between looks at the limits: some tens of microseconds.
const POLL_TICKS: u64 = 4096;

type ShortClause = smallvec::SmallVec<[Lit; 4]>;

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
enum MeetIrreducible {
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
    assumptions: Vec<Lit>,
    /// Whether there is a conflict at the root.
    refuted: bool,
    model: Vec<bool>,
    order: Order,
    phases: Phases,
    analysis: Analysis,
    schedule: Schedule,
    inprocessing: Inprocessing,
    graphs: Vec<ConflictGraph>,
    short_learnts: Vec<ShortClause>,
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
        let words = (options.domain != Domain::Bits).then(|| Box::new(Words::new(options)));
        let mut engine = Engine {
            options: options.clone(),
            trail: Trail::new(),
            clauses: Clauses::default(),
            order: Order::new(options),
            schedule: Schedule::default(),
            words,
            propagated: 1,
            assumptions: Vec::new(),
            refuted: false,
            model: Vec::new(),
            phases: Phases::default(),
            analysis: Analysis::default(),
            inprocessing: Inprocessing::default(),
            graphs: Vec::new(),
            short_learnts: Vec::new(),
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
        let pause = self.ticks().saturating_add(ticks);
        let (mut poll, mut reported) = (0, self.statistics.conflicts);
        while !self.refuted {
            if self.ticks() >= poll {
                limits.report_conflicts(self.statistics.conflicts - reported);
                (poll, reported) = (self.ticks() + POLL_TICKS, self.statistics.conflicts);
                limits.check()?;
                if self.ticks() >= pause {
                    return Ok(Status::Paused);
                }
            }
            if let Err(conflict) = self.deduce() {
                self.phases.note_conflict_free(&self.trail);
                match self.options.learning {
                    Learning::Uip => self.analyze_conflict(conflict),
                    Learning::Dpll => {
                        if !self.flip_last_decision(conflict) && !self.refuted {
                            return Ok(self.refute_assumptions());
                        }
                    }
                }
            } else if self.maintenance_is_due() {
                self.maintain(limits)?;
            } else if let Some(status) = self.decide() {
                return Ok(status);
            }
        }
        Ok(Status::Unsat(Vec::new()))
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
            if self.propagated == self.trail.lits().len() {
                return Ok(());
            }
        }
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

    /// Sets the literals that the following searches take as true.
    pub(crate) fn assume(&mut self, assumptions: Vec<Lit>) {
        self.backjump(0);
        self.restore_eliminated(&assumptions);
        self.assumptions = assumptions;
    }

    /// A variable that the search must assign. Any seed but 0 draws its first phase.
    pub(crate) fn new_var(&mut self) -> Var {
        let var = self.trail.new_var();
        self.cover_new_vars();
        self.order.require(var);
        if self.options.seed != 0 {
            self.phases.save(&[var.lit(self.rng.bool())]);
        }
        var
    }

    /// Marks the condition of an `ite`, which ordered decisions take first.
    pub(crate) fn mark_condition(&mut self, lit: Lit) {
        self.order.mark_condition(lit.var());
    }

    /// The literal for a half-space. If it is `required`, the search must assign it.
    pub(crate) fn half_space_lit(&mut self, half_space: HalfSpace, required: bool) -> Lit {
        self.backjump(0);
        let words = self.words.as_mut().expect("a word-level domain");
        let lit = words.atom(&mut self.trail, half_space);
        self.cover_new_vars();
        if required {
            self.order.require(lit.var());
        } else {
            self.order.allow(lit.var());
        }
        lit
    }

    /// States a half-space for good.
    pub(crate) fn assert_half_space(&mut self, half_space: HalfSpace) {
        self.backjump(0);
        self.refuted |= !self.words.as_mut().expect("a word-level domain").assert(&mut self.trail, half_space);
        self.cover_new_vars();
    }

    /// Fixes the concrete point that the domain's values are read at.
    pub(crate) fn choose_point(&mut self) {
        self.words.iter_mut().for_each(|words| words.round_to_point());
    }

    pub(crate) fn add_clause(&mut self, lits: &[Lit]) {
        self.backjump(0);
        self.restore_eliminated(lits);
        self.inprocessing.note_added(lits);
        self.add_at_root(lits, Header::default());
    }

    /// Adds a clause that follows from the assertions, unless it has nothing to add.
    pub(crate) fn add_lemma(&mut self, lits: &[Lit]) {
        if !lits.iter().any(|&lit| self.root_value(lit) == Some(true) || self.is_eliminated(lit.var())) {
            self.backjump(0);
            self.add_at_root(lits, Header { learnt: true, glue: lits.len() as u32, used: 2, ..Header::default() });
        }
    }

    /// How many learnt transformers were one half-space.
    pub(crate) fn unit_half_spaces(&self) -> u64 {
        self.unit_half_spaces
    }

    /// The short clauses learnt since the last call.
    pub(crate) fn take_short_learnts(&mut self) -> Vec<ShortClause> {
        std::mem::take(&mut self.short_learnts)
    }

    /// Adds a clause without its false and repeated literals.
    fn add_at_root(&mut self, lits: &[Lit], header: Header) {
        let mut clause = std::mem::take(&mut self.clause_buffer);
        clause.clear();
        clause.extend(lits.iter().filter(|&&lit| !self.trail.is_false(lit)));
        clause.sort_unstable();
        clause.dedup();
        let satisfied = clause.iter().any(|&lit| self.trail.is_true(lit));
        if !satisfied && !clause.windows(2).any(|pair| pair[0] == !pair[1]) {
            match clause[..] {
                [] => self.refuted = true,
                [unit] => self.trail.assign(unit, Reason::Decision),
                _ => _ = self.clauses.attach(&clause, header),
            }
        }
        self.clause_buffer = clause;
    }

    /// The word-level domain.
    pub(crate) fn words(&self) -> &Words {
        self.words.as_ref().expect("a word-level domain")
    }

    /// The word-level domain at the root, to add rows and transformers.
    pub(crate) fn words_mut(&mut self) -> &mut Words {
        self.backjump(0);
        self.words.as_mut().expect("a word-level domain")
    }

    /// The value of `lit` in the last model.
    pub(crate) fn model_value(&self, lit: Lit) -> bool {
        self.model.get(lit.var().index()).is_some_and(|&value| value) == lit.is_positive()
    }

    /// The value that `lit` has now, or had last.
    pub(crate) fn phase(&self, lit: Lit) -> bool {
        self.trail.value(lit).unwrap_or(self.phases.saved(lit.var()) == lit.is_positive())
    }

    pub(crate) fn root_value(&self, lit: Lit) -> Option<bool> {
        self.trail.root_value(lit)
    }

    /// The literals that hold at the root, oldest first. The list only grows.
    pub(crate) fn root_lits(&self) -> &[Lit] {
        &self.trail.lits()[..self.trail.len_at(0)]
    }

    pub(crate) fn var_count(&self) -> usize {
        self.trail.var_count()
    }

    /// Shows each clause that is not learnt, root facts included.
    pub(crate) fn for_each_clause(&self, mut visit: impl FnMut(&[Lit])) {
        if self.refuted {
            visit(&[Lit::FALSE]);
        }
        self.root_lits().iter().for_each(|&unit| visit(&[unit]));
        self.clauses.binaries().for_each(|binary| visit(&binary));
        let given = self.clauses.all.iter().filter(|&&clause| !self.clauses.header(clause).learnt);
        given.for_each(|&clause| visit(self.clauses.lits(clause)));
    }

    pub(crate) fn conflict_graphs(&self) -> &[ConflictGraph] {
        &self.graphs
    }

    #[inline]
    pub(crate) fn ticks(&self) -> u64 {
        self.ticks + self.words.as_ref().map_or(0, |words| words.ticks())
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let mut statistics = self.statistics.clone();
        self.words.iter().for_each(|words| statistics.add(&words.statistics()));
        statistics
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
        self.trail.backtrack(level, |lit| self.order.reopen(lit.var()));
        self.propagated = self.propagated.min(self.trail.lits().len());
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
