//! The assertion stack, and one check from assertions to a checked model.

mod pipeline;
mod views;

use std::mem;
use std::time::Duration;

use acdlp_smtlib::{FunId, Sort, TermId, Terms, Value};

use self::pipeline::Pipeline;
use crate::limits::{Limits, Monitor, UnknownReason, release_freed_memory};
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

/// What the last check left, while the assertions are unchanged.
enum Evidence {
    None,
    Model(Valuation),
    Core(Vec<TermId>),
}

/// An incremental solver for QF_AUFBV.
pub struct Solver {
    options: Options,
    monitor: Monitor,
    rewriter: Rewriter,
    assertions: Vec<TermId>,
    /// Where each open scope starts in `assertions`.
    scopes: Vec<usize>,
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
            scopes: Vec::new(),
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
        self.pipeline.assert(&mut self.rewriter, formula);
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
        self.expect_formulas(assumptions);
        self.evidence = Evidence::None;
        // Such lemmas would turn every later refutation into `unknown`, even once their scope is gone.
        if self.pipeline.assumes_large_sorts() {
            self.start_afresh();
        }
        let limits = self.start_limits();
        let callers_terms = self.terms().count();
        let outcome = self.pipeline.solve(&mut self.rewriter, assumptions, &limits);
        let found = outcome.and_then(|outcome| match outcome {
            Outcome::Sat => Ok((Answer::Sat, Evidence::Model(self.check_model(assumptions, &limits)?))),
            Outcome::Unsat(core) => Ok((Answer::Unsat, Evidence::Core(core))),
        });
        self.answered_by = found.as_ref().ok().and_then(|_| self.pipeline.answered_by());
        let answer;
        (answer, self.evidence) = found.unwrap_or_else(|reason| (Answer::Unknown(reason), Evidence::None));
        if answer == Answer::Unknown(UnknownReason::Memout) {
            self.terms_mut().truncate(callers_terms);
            self.start_afresh();
            release_freed_memory();
        }
        answer
    }

    /// The value of any term in the model of the last check, if that was `Sat` and the assertions are unchanged.
    pub fn value(&mut self, term: TermId) -> Option<Value> {
        let Evidence::Model(model) = &mut self.evidence else { return None };
        Some(self.pipeline.value(&self.rewriter.terms, model, term).clone())
    }

    /// The limits of one command that starts now.
    pub(crate) fn start_limits(&self) -> Limits {
        Limits::start(&self.options, &self.monitor)
    }

    /// [`Solver::value`], unless a limit is reached first.
    pub(crate) fn value_within(&mut self, term: TermId, limits: &Limits) -> Result<Option<Value>, UnknownReason> {
        let Evidence::Model(model) = &mut self.evidence else { return Ok(None) };
        Ok(Some(self.pipeline.value_within(&self.rewriter.terms, model, term, limits)?.clone()))
    }

    /// Frees the values that have been computed from the model, which itself stays.
    pub(crate) fn forget_values(&mut self) {
        if let Evidence::Model(model) = &mut self.evidence {
            *model = Valuation::default();
        }
    }

    /// A function's arguments and results in that model. Everywhere else it is [`Value::default_of`] its range.
    pub fn function_table(&mut self, function: FunId) -> Option<Vec<(Vec<Value>, Value)>> {
        let Evidence::Model(model) = &mut self.evidence else { return None };
        Some(self.pipeline.table(&self.rewriter.terms, model, function))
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

    fn check_model(&self, assumptions: &[TermId], limits: &Limits) -> Result<Valuation, UnknownReason> {
        let mut model = Valuation::default();
        for &formula in self.assertions.iter().chain(assumptions) {
            if *self.pipeline.value_within(self.terms(), &mut model, formula, limits)? != Value::Bool(true) {
                return Err(UnknownReason::Incomplete);
            }
        }
        Ok(model)
    }

    /// Frees all that was derived from the assertions.
    fn start_afresh(&mut self) {
        self.evidence = Evidence::None;
        self.past_work.add(&self.pipeline.strategy.statistics());
        self.rewriter = Rewriter::new(mem::take(self.terms_mut()), self.options.simplify);
        self.pipeline = Pipeline::new(&self.options);
        let mut start = 0;
        for &end in &self.scopes {
            self.assertions[start..end].iter().for_each(|&formula| self.pipeline.assert(&mut self.rewriter, formula));
            self.pipeline.push();
            start = end;
        }
        self.assertions[start..].iter().for_each(|&formula| self.pipeline.assert(&mut self.rewriter, formula));
    }
}
