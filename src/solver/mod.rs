//! The assertion stack, and one check from assertions to a checked model.

mod cubes;
mod extended;
mod floats;
mod pipeline;
mod turns;
mod views;

use std::mem;
use std::time::Duration;

use acdlp_smtlib::{FunId, Sort, TermId, Terms, Value};

use self::extended::Extended;
use self::pipeline::Pipeline;
use crate::limits::{Limits, Monitor, UnknownReason, release_freed_memory};
use crate::lowering::Values;
use crate::options::Options;
use crate::simplify::Rewriter;
use crate::statistics::Statistics;
use crate::strategy::Outcome;
use crate::valuation::Valuation;

/// The reply to a check.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Answer {
    /// There is a model, and it has been checked against the assertions.
    Sat,
    /// There is no model.
    Unsat,
    /// The check gave up.
    Unknown(UnknownReason),
}

/// The values that have been computed from the model in the pipeline.
#[derive(Default)]
struct Evaluated {
    /// For terms of QF_AUFBV.
    plain: Valuation,
    /// For all terms, once some are beyond that.
    extended: Values,
}

/// What the last check left. It goes when the assertions change, and when the pipeline runs again or is dropped.
enum Evidence {
    None,
    Model(Box<Evaluated>),
    Core(Vec<TermId>),
}

/// An incremental solver for QF_AUFBV, and for floats, records, `lambda`, quantifiers and integers made from words.
///
/// It keeps the ids of terms that it makes, so do not truncate its [`Terms`] below their count at the last check.
pub struct Solver {
    options: Options,
    monitor: Monitor,
    rewriter: Rewriter,
    assertions: Vec<TermId>,
    /// How many of `assertions` the pipeline has.
    forwarded: usize,
    /// Where each open scope starts in `assertions`.
    scopes: Vec<usize>,
    extended: Extended,
    pipeline: Pipeline,
    evidence: Evidence,
    /// The work of the pipelines that have been dropped.
    past_work: Statistics,
    answered_by: Option<&'static str>,
}

impl Solver {
    /// A solver with no assertions.
    pub fn new(options: Options) -> Solver {
        Solver {
            monitor: Monitor::default(),
            rewriter: Rewriter::new(Terms::new(), options.simplify),
            assertions: Vec::new(),
            forwarded: 0,
            scopes: Vec::new(),
            extended: Extended::default(),
            pipeline: Pipeline::new(&options),
            evidence: Evidence::None,
            past_work: Statistics::default(),
            answered_by: None,
            options,
        }
    }

    /// The terms.
    pub fn terms(&self) -> &Terms {
        &self.rewriter.terms
    }

    /// The terms, to build more.
    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.rewriter.terms
    }

    /// A handle that watches and stops checks from another thread.
    pub fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }

    /// Changes [`Options::timeout`].
    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.options.timeout = timeout;
    }

    /// Adds a formula to the innermost scope. Panics unless it is Boolean.
    pub fn assert(&mut self, formula: TermId) {
        self.expect_formulas(&[formula]);
        self.evidence = Evidence::None;
        self.assertions.push(formula);
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.scopes.push(self.assertions.len());
        self.pipeline.push();
    }

    /// Drops the innermost scope and its assertions. It is false, and does nothing, if no scope is open.
    pub fn pop(&mut self) -> bool {
        let Some(start) = self.scopes.pop() else { return false };
        self.evidence = Evidence::None;
        self.assertions.truncate(start);
        self.forwarded = self.forwarded.min(start);
        self.extended.lowering.pop(self.scopes.len());
        self.extended.floats.pop(self.scopes.len());
        self.pipeline.pop();
        true
    }

    /// Drops every scope and assertion. Terms stay valid.
    pub fn reset_assertions(&mut self) {
        self.assertions.clear();
        self.scopes.clear();
        self.start_afresh();
    }

    /// Decides the assertions together with `assumptions`, which may be any formulas. Panics unless they are Boolean.
    pub fn check(&mut self, assumptions: &[TermId]) -> Answer {
        self.check_within(assumptions, &self.start_limits())
    }

    /// The value of any closed term in the model of the last check, if that was `Sat` and the assertions are unchanged.
    /// A term with a quantifier may have none, for the reasons that a check gives up.
    pub fn value(&mut self, term: TermId) -> Option<Value> {
        if self.terms().is_extended() {
            return self.value_within(term, &Limits::none(&self.monitor)).ok()?;
        }
        let Evidence::Model(model) = &mut self.evidence else { return None };
        Some(self.pipeline.value(&self.rewriter.terms, &mut model.plain, term).clone())
    }

    /// The limits of one command that starts now.
    pub(crate) fn start_limits(&self) -> Limits {
        Limits::start(&self.options, &self.monitor)
    }

    /// [`Solver::value`], unless a limit is reached first.
    pub(crate) fn value_within(&mut self, term: TermId, limits: &Limits) -> Result<Option<Value>, UnknownReason> {
        if self.terms().is_extended() {
            return self.in_model(limits, |model| model.listed_value(term)).transpose();
        }
        let Evidence::Model(model) = &mut self.evidence else { return Ok(None) };
        Ok(Some(self.pipeline.value_within(&self.rewriter.terms, &mut model.plain, term, limits)?.clone()))
    }

    /// Frees the values that have been computed from the model, which itself stays.
    pub(crate) fn forget_values(&mut self) {
        if let Evidence::Model(model) = &mut self.evidence {
            **model = Evaluated::default();
            self.extended.helper = None;
        }
    }

    /// A function's arguments and results in that model. Everywhere else it is [`Value::default_of`] its range.
    pub fn function_table(&mut self, function: FunId) -> Option<Vec<(Vec<Value>, Value)>> {
        if self.terms().is_extended() {
            let table = self.in_model(&Limits::none(&self.monitor), |model| model.table(function))?.ok()?;
            return Some((*table).clone().into_iter().collect());
        }
        let Evidence::Model(model) = &mut self.evidence else { return None };
        Some(self.pipeline.table(&self.rewriter.terms, &mut model.plain, function))
    }

    /// Assumptions of the last check that suffice for its `Unsat`, if the assertions are unchanged.
    pub fn unsat_assumptions(&self) -> Option<&[TermId]> {
        if let Evidence::Core(core) = &self.evidence { Some(core) } else { None }
    }

    /// The work done so far.
    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.pipeline.strategy.statistics();
        statistics.add(&self.past_work);
        statistics.answered_by = self.answered_by;
        statistics
    }

    fn expect_formulas(&self, formulas: &[TermId]) {
        assert!(formulas.iter().all(|&formula| self.terms().sort(formula) == Sort::BOOL), "a formula must be Boolean");
    }

    /// [`Solver::check`], under limits that may have started earlier.
    pub(crate) fn check_within(&mut self, assumptions: &[TermId], limits: &Limits) -> Answer {
        self.expect_formulas(assumptions);
        self.evidence = Evidence::None;
        // Such lemmas would turn every later refutation into `unknown`, even once their scope is gone.
        if self.pipeline.assumes_large_sorts() {
            self.start_afresh();
        }
        let callers_terms = self.terms().count();
        let outcome = self.forward(assumptions, limits).and_then(|lowered| match self.extended.is_lowering {
            true => self.decide_extended(assumptions, &lowered, limits),
            false => self.decide_plain(assumptions, limits),
        });
        self.answered_by = outcome
            .as_ref()
            .ok()
            .and_then(|_| self.extended.floats.answered_by().or_else(|| self.pipeline.answered_by()));
        match outcome {
            Ok(Outcome::Sat) => Answer::Sat,
            Ok(Outcome::Unsat(core)) => {
                self.evidence = Evidence::Core(core);
                Answer::Unsat
            }
            Err(reason) => {
                self.evidence = Evidence::None;
                if reason == UnknownReason::Memout {
                    // All that holds one of the freed terms is dropped with them.
                    self.terms_mut().truncate(callers_terms);
                    self.start_afresh();
                    release_freed_memory();
                }
                Answer::Unknown(reason)
            }
        }
    }

    /// Gives the pipeline the assertions that it lacks, and returns `others` as it must get them.
    fn forward(&mut self, others: &[TermId], limits: &Limits) -> Result<Vec<TermId>, UnknownReason> {
        if self.terms().is_extended() {
            return self.forward_lowered(others, limits);
        }
        while let Some((depth, formula)) = self.next_to_forward() {
            self.pipeline.assert(&mut self.rewriter, depth, formula);
            self.forwarded += 1;
        }
        Ok(others.to_vec())
    }

    /// The first assertion that the pipeline lacks, after the number of scopes around it.
    fn next_to_forward(&self) -> Option<(usize, TermId)> {
        let formula = *self.assertions.get(self.forwarded)?;
        Some((self.scopes.partition_point(|&start| start <= self.forwarded), formula))
    }

    /// Decides formulas of QF_AUFBV. After `Sat`, the evidence is the checked model.
    fn decide_plain(&mut self, assumptions: &[TermId], limits: &Limits) -> Result<Outcome, UnknownReason> {
        if let unsat @ Outcome::Unsat(_) = self.pipeline.solve(&mut self.rewriter, assumptions, limits)? {
            return Ok(unsat);
        }
        let mut model = Box::<Evaluated>::default();
        for &formula in self.assertions.iter().chain(assumptions) {
            if *self.pipeline.value_within(self.terms(), &mut model.plain, formula, limits)? != Value::Bool(true) {
                return Err(UnknownReason::Incomplete);
            }
        }
        self.evidence = Evidence::Model(model);
        Ok(Outcome::Sat)
    }

    /// Frees all that was derived from the assertions.
    fn start_afresh(&mut self) {
        self.evidence = Evidence::None;
        self.past_work.add(&self.pipeline.strategy.statistics());
        self.rewriter = Rewriter::new(mem::take(self.terms_mut()), self.options.simplify);
        self.extended = Extended::new(self.extended.nesting);
        self.pipeline = Pipeline::new(&self.options);
        self.scopes.iter().for_each(|_| self.pipeline.push());
        self.forwarded = 0;
    }
}
