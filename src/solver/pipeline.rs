//! Carries assertions through the simplifier and the theories to one engine that lives across checks.

use acdlp_smtlib::{FunId, Op, TermId, Terms, Value};
use hashbrown::HashSet;

use crate::limits::{Limits, UnknownReason};
use crate::options::Options;
use crate::simplify::{Batch, Rewriter, Scope, Simplifier};
use crate::strategy::{Outcome, Strategy};
use crate::theory::{States, Theory, TheoryModel, Verdict};
use crate::valuation::{Meaning, Valuation};

/// One scope of the assertion stack.
struct Frame {
    batch: Batch,
    /// How many of [`States::links`] this scope and those around it have.
    links: usize,
    simplified: Vec<TermId>,
    /// What the engine gets for the first of `simplified`.
    abstracted: Vec<TermId>,
    refuted: bool,
}

impl Frame {
    fn new(batch: Batch, links: usize) -> Frame {
        Frame { batch, links, simplified: Vec::new(), abstracted: Vec::new(), refuted: false }
    }
}

/// Everything that is derived from the assertions, and so can be dropped and built again.
pub(super) struct Pipeline {
    states: States,
    simplifier: Simplifier,
    theory: Theory,
    pub(super) strategy: Strategy,
    /// The base scope, then the open ones.
    frames: Vec<Frame>,
    /// How many formulas of the base scope the engine has.
    asserted: usize,
    /// Whether the last check needed the engine.
    engine_ran: bool,
    model: TheoryModel,
    is_new: bool,
}

impl Pipeline {
    pub(super) fn new(options: &Options) -> Pipeline {
        Pipeline {
            states: States::default(),
            simplifier: Simplifier::default(),
            theory: Theory::default(),
            strategy: Strategy::new(options),
            frames: vec![Frame::new(Batch::new(Scope::BASE), 0)],
            asserted: 0,
            engine_ran: false,
            model: TheoryModel::default(),
            is_new: true,
        }
    }

    /// Adds a formula inside `depth` scopes. The scopes inside those must have no formula yet.
    pub(super) fn assert(&mut self, rewriter: &mut Rewriter, depth: usize, formula: TermId) {
        debug_assert!(self.frames[depth + 1..].iter().all(|frame| frame.simplified.is_empty() && !frame.refuted));
        let formula = self.without_states(rewriter, formula);
        self.frames[depth].batch.add(formula);
    }

    /// Whether it has been given no term yet.
    pub(super) fn is_new(&self) -> bool {
        self.is_new
    }

    pub(super) fn push(&mut self) {
        let frame = Frame::new(self.simplifier.open_scope(), self.innermost().links);
        self.frames.push(frame);
    }

    pub(super) fn pop(&mut self) {
        let frame = self.frames.pop().expect("a scope is open");
        self.simplifier.close_scope(frame.batch);
    }

    /// Decides the assertions together with `assumptions`. A core is drawn from `assumptions`.
    pub(super) fn solve(
        &mut self,
        rewriter: &mut Rewriter,
        assumptions: &[TermId],
        limits: &Limits,
    ) -> Result<Outcome, UnknownReason> {
        (self.engine_ran, self.model) = (false, TheoryModel::default());
        let Some(simplified) = self.simplify(rewriter, assumptions, limits)? else {
            return Ok(Outcome::Unsat(Vec::new()));
        };
        if let Some(position) = simplified.iter().position(|&formula| formula == TermId::FALSE) {
            return Ok(Outcome::Unsat(vec![assumptions[position]]));
        }
        let abstracted = self.abstract_all(rewriter, &simplified, limits)?;
        let scoped = self.frames[1..].iter().flat_map(|frame| &frame.abstracted);
        let assumed: Vec<TermId> = scoped.chain(&abstracted).copied().filter(|&term| term != TermId::TRUE).collect();
        let base = &self.frames[0].abstracted;
        base[self.asserted..].iter().for_each(|&formula| self.strategy.assert(formula));
        self.asserted = base.len();
        let formulas: Vec<TermId> =
            self.frames.iter().flat_map(|frame| &frame.simplified).chain(&simplified).copied().collect();
        if formulas.iter().all(|&formula| formula == TermId::TRUE) {
            return Ok(Outcome::Sat);
        }
        let Outcome::Unsat(core) = self.refine(rewriter, &formulas, &assumed, limits)? else {
            return Ok(Outcome::Sat);
        };
        if self.theory.assumes_large_sorts() {
            return Err(UnknownReason::SortSize);
        }
        let mut core: HashSet<TermId> = core.into_iter().collect();
        let used = assumptions.iter().zip(&abstracted).filter(|(_, image)| core.remove(*image));
        Ok(Outcome::Unsat(used.map(|(&assumption, _)| assumption).collect()))
    }

    /// The assertions as the engine would first get them, and `others` likewise.
    pub(super) fn export(
        &mut self,
        rewriter: &mut Rewriter,
        others: &[TermId],
        limits: &Limits,
    ) -> Result<(Vec<TermId>, Vec<TermId>), UnknownReason> {
        let Some(others) = self.simplify(rewriter, others, limits)? else {
            return Ok((vec![TermId::FALSE], Vec::new()));
        };
        let others = self.abstract_all(rewriter, &others, limits)?;
        let mut formulas: Vec<TermId> = self.frames.iter().flat_map(|frame| &frame.abstracted).copied().collect();
        formulas.extend(self.theory.take_lemmas(rewriter, limits)?);
        Ok((formulas, others))
    }

    /// What stands for each of `terms` in the engine's formulas, where something does.
    pub(super) fn known_images(
        &mut self,
        rewriter: &mut Rewriter,
        terms: &[TermId],
        limits: &Limits,
    ) -> Result<Vec<Option<TermId>>, UnknownReason> {
        let simplified = self.simplify(rewriter, terms, limits)?.unwrap_or_default();
        Ok(simplified.into_iter().map(|term| self.theory.known_image(term)).collect())
    }

    pub(super) fn assumes_large_sorts(&self) -> bool {
        self.theory.assumes_large_sorts()
    }

    /// Whether the engine's formulas say all that the assertions do, with no lemma to come.
    pub(super) fn is_exact(&self) -> bool {
        self.theory.is_exact()
    }

    /// What answered the last check.
    pub(super) fn answered_by(&self) -> Option<&'static str> {
        if self.engine_ran { self.strategy.statistics().answered_by } else { Some("simplifier") }
    }

    /// The value of `term` in the model of the last check.
    pub(super) fn value<'a>(&self, terms: &Terms, valuation: &'a mut Valuation, term: TermId) -> &'a Value {
        valuation.value(terms, term, |symbol, args| self.meaning(terms, symbol, args))
    }

    /// That value, unless a limit is reached first.
    pub(super) fn value_within<'a>(
        &self,
        terms: &Terms,
        valuation: &'a mut Valuation,
        term: TermId,
        limits: &Limits,
    ) -> Result<&'a Value, UnknownReason> {
        valuation.value_within(terms, term, |symbol, args| self.meaning(terms, symbol, args), limits)
    }

    /// The arguments and results of `function` in that model.
    pub(super) fn table(&self, terms: &Terms, valuation: &mut Valuation, function: FunId) -> Vec<(Vec<Value>, Value)> {
        let mut table = self.model.table(function);
        for (state, result) in self.states.applications(function) {
            let [state, result] = [state, result].map(|term| self.value(terms, valuation, term).clone());
            table.push((vec![state], result));
        }
        table
    }

    fn meaning(&self, terms: &Terms, symbol: TermId, args: &[&Value]) -> Meaning {
        let is_variable = matches!(terms.op(symbol), Op::Var(_));
        if is_variable && let Some(recipe) = self.simplifier.recipe(symbol) {
            Meaning::SameAs(recipe)
        } else if is_variable && terms.sort(symbol).is_scalar() && self.engine_ran {
            Meaning::Value(self.strategy.value(terms, symbol))
        } else {
            let of_state = self.states.meaning(terms, &self.model, symbol, args);
            of_state.unwrap_or_else(|| Meaning::Value(self.model.value(terms, symbol, args)))
        }
    }

    fn innermost(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the base scope stays")
    }

    fn without_states(&mut self, rewriter: &mut Rewriter, term: TermId) -> TermId {
        self.is_new = false;
        if rewriter.is_enabled() { self.states.translate(&mut rewriter.terms, term) } else { term }
    }

    /// Simplifies the new assertions, outermost first, and then `others`, unless the assertions are refuted.
    fn simplify(
        &mut self,
        rewriter: &mut Rewriter,
        others: &[TermId],
        limits: &Limits,
    ) -> Result<Option<Vec<TermId>>, UnknownReason> {
        let others: Vec<TermId> = others.iter().map(|&term| self.without_states(rewriter, term)).collect();
        let (links, innermost) = (self.states.links(), self.frames.last_mut().expect("the base scope stays"));
        links[innermost.links..].iter().for_each(|&link| innermost.batch.add(link));
        innermost.links = links.len();
        if !others.is_empty() || self.frames.iter().any(|frame| !frame.batch.is_empty()) {
            self.simplifier.reopen(&mut rewriter.terms, self.frames.iter_mut().map(|frame| &mut frame.batch));
        }
        let last = self.frames.iter().rposition(|frame| !frame.batch.is_empty()).filter(|_| others.is_empty());
        for (depth, frame) in self.frames.iter_mut().enumerate() {
            if !frame.refuted && !frame.batch.is_empty() {
                let formulas = self.simplifier.simplify(rewriter, &mut frame.batch, last == Some(depth), limits)?;
                frame.refuted = formulas.contains(&TermId::FALSE);
                frame.simplified.extend(formulas.into_iter().filter(|&formula| formula != TermId::TRUE));
            }
            if frame.refuted {
                return Ok(None);
            }
        }
        self.simplifier.translate(rewriter, &others, limits).map(Some)
    }

    /// Abstracts the new assertions, and then `others`.
    fn abstract_all(
        &mut self,
        rewriter: &mut Rewriter,
        others: &[TermId],
        limits: &Limits,
    ) -> Result<Vec<TermId>, UnknownReason> {
        for frame in self.frames.iter_mut().filter(|frame| frame.abstracted.len() < frame.simplified.len()) {
            let new = &frame.simplified[frame.abstracted.len()..];
            frame.abstracted.extend(self.theory.abstract_terms(rewriter, new, limits)?);
        }
        self.theory.abstract_terms(rewriter, others, limits)
    }

    /// Runs the engine until it refutes the abstraction, or finds a model of it that breaks no lemma.
    fn refine(
        &mut self,
        rewriter: &mut Rewriter,
        formulas: &[TermId],
        assumed: &[TermId],
        limits: &Limits,
    ) -> Result<Outcome, UnknownReason> {
        self.engine_ran = true;
        loop {
            self.theory.take_lemmas(rewriter, limits)?.into_iter().for_each(|lemma| self.strategy.assert(lemma));
            if let unsat @ Outcome::Unsat(_) = self.strategy.solve(&rewriter.terms, assumed, limits)? {
                return Ok(unsat);
            }
            let engine = |terms: &Terms, variable| self.strategy.value(terms, variable);
            match self.theory.check(rewriter, formulas, &engine, limits)? {
                Verdict::Model(model) => {
                    self.model = model;
                    return Ok(Outcome::Sat);
                }
                Verdict::Refined(hints) => self.strategy.suggest(&rewriter.terms, &hints),
            }
            limits.check()?;
        }
    }
}
