//! Turns assertions into fewer and smaller ones over the engine's operators, keeping the way back to a model.
//!
//! The new assertions of a scope are a [`Batch`]. It is split into conjuncts, and goes through *rounds* until nothing
//! changes. A round first draws facts from the conjuncts: equations that algebra proves, what all cases of a
//! disjunction imply, the bounds of words, definitions of variables, and tables. It then rebuilds each conjunct with
//! those facts, and with the other conjuncts assumed.
//!
//! Take `x = y + 1`, `p` and `p => x - y = z`. The first round binds `x` and `p`, and rebuilds what is left as `z = 1`.
//! That binds `z`, so the engine gets nothing, and a model takes the three variables from their bindings.

mod algebra;
mod bounds;
mod conjuncts;
mod definitions;
mod images;
mod implied;
mod lower;
mod rewrite;
mod scope;
mod substitution;
mod tables;
mod term_set;
mod unconstrained;

use acdlp_smtlib::{Op, TermId, Terms};
use hashbrown::HashMap;

use self::algebra::Algebra;
use self::bounds::Narrowed;
use self::conjuncts::{Conjunct, Splitter};
use self::definitions::{Definitions, Form};
use self::rewrite::Interval;
pub(crate) use self::rewrite::Rewriter;
pub(crate) use self::scope::Scope;
use self::substitution::Substitution;
use self::tables::Parts;
pub(crate) use self::term_set::TermSet;
use self::unconstrained::Unconstrained;
use crate::limits::{Limits, UnknownReason};
use crate::testing::{self, Tuned};

/// Each round walks all that is left of a batch. Real queries settle in a handful; this bounds the contrived ones.
const MAX_ROUNDS: Tuned<usize> = Tuned { usual: 24, shrunk: 3 };

/// Terms that the rounds may rebuild whatever the size of the batch: some tens of milliseconds. Batch `n` gets one
/// part in `n` of that, since the steps of an unrolling would each take the whole.
const FREE_STEPS: Tuned<u64> = Tuned { usual: 300_000, shrunk: 10 };

/// Beyond that, the rounds together may take this many times the work of the first.
const EFFORT: Tuned<u64> = Tuned { usual: 4, shrunk: 1 };

/// A pass frees the terms that the last one left with a single use. Long chains of those are rare.
const MAX_UNCONSTRAINED_PASSES: Tuned<usize> = Tuned { usual: 4, shrunk: 2 };

/// The assertions of one scope that the engine has yet to get. A simplification that is cut short resumes here.
pub(crate) struct Batch {
    scope: Scope,
    /// Those that have not been split yet.
    formulas: Vec<TermId>,
    conjuncts: Vec<Conjunct>,
}

impl Batch {
    pub(crate) fn new(scope: Scope) -> Batch {
        Batch { scope, formulas: Vec::new(), conjuncts: Vec::new() }
    }

    pub(crate) fn add(&mut self, formula: TermId) {
        self.formulas.push(formula);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.formulas.is_empty() && self.conjuncts.is_empty()
    }

    fn is_decided(&self) -> bool {
        self.conjuncts.is_empty() || self.conjuncts == [Conjunct::FALSE]
    }
}

/// What a round does with a variable that it finds to be constant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Constants {
    /// Binds it at once, for the conjuncts that follow. Those before may still mention it, so another round must come.
    Bind,
    /// Leaves the conjunct that says so.
    Keep,
}

/// The result of rebuilding the conjuncts of a batch.
struct Rebuilt {
    conjuncts: Vec<Conjunct>,
    bound_a_variable: bool,
}

impl Rebuilt {
    fn refuted() -> Rebuilt {
        Rebuilt { conjuncts: vec![Conjunct::FALSE], bound_a_variable: false }
    }
}

/// What the assertions so far allow later terms to be simplified to.
#[derive(Default)]
pub(crate) struct Simplifier {
    substitution: Substitution,
    definitions: Definitions,
    narrowed: Narrowed,
    parts: Parts,
    algebra: Algebra,
    unconstrained: Unconstrained,
    /// How many it has begun to simplify.
    batches: u64,
}

impl Simplifier {
    pub(crate) fn open_scope(&mut self) -> Batch {
        Batch::new(self.substitution.scopes.open())
    }

    pub(crate) fn close_scope(&mut self, batch: Batch) {
        self.substitution.close_scope(batch.scope);
        self.algebra.close_scope(batch.scope);
    }

    /// The term that gives an eliminated variable its value in a model.
    pub(crate) fn recipe(&self, variable: TermId) -> Option<TermId> {
        self.substitution.binding(variable).or_else(|| self.unconstrained.witness(variable))
    }

    /// Takes back what was only right while no more formulas came, by adding equations to one of `batches`.
    pub(crate) fn reopen<'a>(&mut self, terms: &mut Terms, mut batches: impl Iterator<Item = &'a mut Batch>) {
        if let Some((scope, equations)) = self.unconstrained.undo(&mut self.substitution) {
            let batch = batches.find(|batch| batch.scope == scope).expect("an open scope has a batch");
            batch.formulas.extend(equations.iter().map(|sides| terms.app(Op::Eq, sides)));
        }
    }

    /// Empties `batch` into formulas for the engine. The batches of all outer scopes must be empty. If this
    /// one `is_last`, then [`Simplifier::reopen`] must come before any more terms do.
    pub(crate) fn simplify(
        &mut self,
        rewriter: &mut Rewriter,
        batch: &mut Batch,
        is_last: bool,
        limits: &Limits,
    ) -> Result<Vec<TermId>, UnknownReason> {
        if !rewriter.is_enabled() {
            let formulas = self.translate(rewriter, &batch.formulas, limits)?;
            batch.formulas.clear();
            return Ok(formulas);
        }
        assert!(!self.unconstrained.is_in_force(), "new formulas may mention a variable that was used up");
        self.batches += 1;
        self.substitution.scopes.begin_work_in(batch.scope);
        let mut splitter = Splitter::default();
        for formula in batch.formulas.drain(..) {
            splitter.split(&rewriter.terms, formula, &mut batch.conjuncts);
        }
        self.reach_fixed_point(rewriter, batch, Form::Written, limits)?;
        if is_last {
            self.replace_unconstrained(rewriter, batch, limits)?;
        }
        let formulas: Vec<TermId> = batch.conjuncts.iter().map(|conjunct| conjunct.formula(rewriter)).collect();
        self.substitution.settle(&rewriter.terms, &formulas);
        self.algebra.settle(&rewriter.terms, &batch.conjuncts, batch.scope);
        // Later batches may take each conjunct as given.
        for Conjunct { subject, value } in batch.conjuncts.drain(..) {
            if subject != TermId::FALSE && self.substitution.binding(subject).is_none() {
                self.substitution.bind(subject, value, batch.scope);
            }
        }
        Ok(formulas)
    }

    /// Terms for the engine that equal `terms` under the assertions. All batches must be empty.
    pub(crate) fn translate(
        &mut self,
        rewriter: &mut Rewriter,
        terms: &[TermId],
        limits: &Limits,
    ) -> Result<Vec<TermId>, UnknownReason> {
        assert!(terms.is_empty() || !self.unconstrained.is_in_force(), "they may mention a variable that was used up");
        let images = terms.iter().map(|&term| self.substitution.apply(rewriter, term, limits));
        let images = images.collect::<Result<Vec<_>, _>>()?;
        self.substitution.settle(&rewriter.terms, &images);
        Ok(images)
    }

    fn replace_unconstrained(
        &mut self,
        rewriter: &mut Rewriter,
        batch: &mut Batch,
        limits: &Limits,
    ) -> Result<(), UnknownReason> {
        for _ in 0..MAX_UNCONSTRAINED_PASSES.get() {
            if !self.unconstrained.replace(rewriter, &mut self.substitution, &batch.conjuncts, batch.scope, limits)? {
                break;
            }
            // Definitions must wait until the variables that were used up are gone from the conjuncts.
            batch.conjuncts = self.rebuild(rewriter, batch, HashMap::new(), Constants::Keep, limits)?.conjuncts;
            self.reach_fixed_point(rewriter, batch, Form::Rewritten, limits)?;
        }
        Ok(())
    }

    /// Runs rounds until one changes nothing, or their budget ends. No eliminated variable is left in the batch.
    fn reach_fixed_point(
        &mut self,
        rewriter: &mut Rewriter,
        batch: &mut Batch,
        mut form: Form,
        limits: &Limits,
    ) -> Result<(), UnknownReason> {
        let mut max_steps = u64::MAX;
        for round in 1.. {
            let steps_before = self.substitution.steps;
            let is_last = round == MAX_ROUNDS.get() || steps_before > max_steps;
            let bounds = self.draw_facts(rewriter, batch, form, limits)?;
            let constants = if is_last { Constants::Keep } else { Constants::Bind };
            let rebuilt = self.rebuild(rewriter, batch, bounds, constants, limits)?;
            let is_stable =
                form == Form::Rewritten && !rebuilt.bound_a_variable && rebuilt.conjuncts == batch.conjuncts;
            batch.conjuncts = rebuilt.conjuncts;
            if is_stable || batch.is_decided() {
                break;
            }
            if is_last {
                testing::reached("rounds cut short");
                break;
            }
            form = Form::Rewritten;
            let steps = self.substitution.steps - steps_before;
            max_steps = max_steps.min(steps_before + FREE_STEPS.get() / self.batches + EFFORT.get() * steps);
        }
        Ok(())
    }

    /// The first half of a round. It gives the intervals that the second half may assume.
    fn draw_facts(
        &mut self,
        rewriter: &mut Rewriter,
        batch: &mut Batch,
        form: Form,
        limits: &Limits,
    ) -> Result<HashMap<TermId, Interval>, UnknownReason> {
        let mut bounds = HashMap::new();
        // These passes read normal forms.
        if form == Form::Rewritten {
            self.algebra.prove_goals(rewriter, &mut self.substitution, &mut batch.conjuncts, batch.scope, limits)?;
            self.bind_enumerations(rewriter, &batch.conjuncts, batch.scope);
            let mut splitter = Splitter::default();
            for fact in implied::find(&rewriter.terms, &self.substitution, &batch.conjuncts) {
                splitter.split_signed(&rewriter.terms, fact, &mut batch.conjuncts);
            }
            bounds = self.gather_bounds(rewriter, &mut batch.conjuncts, batch.scope);
        }
        self.definitions.bind(rewriter, &mut self.substitution, &mut batch.conjuncts, form, batch.scope);
        if form == Form::Rewritten {
            self.bind_tables(rewriter, &batch.conjuncts, batch.scope);
        }
        Ok(bounds)
    }

    /// The second half of a round: rewrites each conjunct, with the others assumed inside it. A conjunct can only help
    /// those that it is part of, so no two can cancel each other.
    fn rebuild(
        &mut self,
        rewriter: &mut Rewriter,
        batch: &Batch,
        bounds: HashMap<TermId, Interval>,
        constants: Constants,
        limits: &Limits,
    ) -> Result<Rebuilt, UnknownReason> {
        let substitution = &mut self.substitution;
        substitution.start_round();
        substitution.assume_bounds(bounds, batch.scope);
        for &Conjunct { subject, value } in &batch.conjuncts {
            if subject == TermId::FALSE || !substitution.assume(subject, value, batch.scope) {
                return Ok(Rebuilt::refuted());
            }
        }
        let mut rebuilt = Rebuilt { conjuncts: Vec::with_capacity(batch.conjuncts.len()), bound_a_variable: false };
        let (mut splitter, mut parts) = (Splitter::default(), Vec::new());
        for &Conjunct { subject, value } in &batch.conjuncts {
            let subject = substitution.apply_below(rewriter, subject, limits)?;
            let formula = Conjunct { subject, value }.formula(rewriter);
            splitter.split(&rewriter.terms, formula, &mut parts);
            for part in parts.drain(..) {
                if part == Conjunct::FALSE {
                    return Ok(Rebuilt::refuted());
                } else if constants == Constants::Bind && substitution.is_free(&rewriter.terms, part.subject) {
                    substitution.bind(part.subject, part.value, batch.scope);
                    rebuilt.bound_a_variable = true;
                } else {
                    rebuilt.conjuncts.push(part);
                }
            }
        }
        Ok(rebuilt)
    }
}
