//! Quantifiers, in a formula that has none.
//!
//! A `forall` over a few values is the conjunction of its instances. Any other has a *witness*: a new variable that
//! breaks the test if any value does. Its truth is then the test at the witness, and what makes that right is added
//! when the unrolling ends: if the test holds at the witness, it holds at every other value.
//!
//! That is said of the values that proofs need, which are the other witnesses and the program's indices. It is also
//! said of each value in the quantifier's range, which makes it exact. If the range has no small bound, it is said of
//! the first few. A failure is then real only where the range ends within those, and any other is refused.
//!
//! For `assume(forall i < n: a[i] > 0); assert(a[j] > 0);` the instance at the index `j` gives the proof.

use std::rc::Rc;

use acdlp_smtlib::{Op, TermId};

use super::Executor;
use super::knowledge::Knowledge;
use super::state::State;
use crate::formula::{Relation, Span};
use crate::ir::{Code, Quantifier, Test};
use crate::source::Location;
use crate::walk::Node;

/// A range of up to this many values is expanded in place.
const MAX_EXPANDED_IN_PLACE: u64 = 32;

/// A range of up to this many values is expanded at the end.
const MAX_EXPANDED: u64 = 1024;

/// Of a longer range, this many values are.
pub const FIRST_FEW: u64 = 16;

/// The most witnesses and indices at which one quantifier is instantiated.
const MAX_INDICES: usize = 64;

/// The most instances of all quantifiers together. Nested ones multiply.
const MAX_INSTANCES: usize = 50_000;

/// A quantifier that was given a witness, with all that is needed to evaluate its test again.
struct Pending {
    quantifier: Rc<Quantifier>,
    state: State,
    base: u64,
    at: Location,
    witness: TermId,
    /// The test at the witness.
    truth: TermId,
    /// Whether it was evaluated, and true.
    applies: TermId,
    /// Holds every value that breaks the test.
    range: Span,
}

#[derive(Default)]
pub struct Quantifiers {
    pending: Vec<Pending>,
    witnesses: Vec<TermId>,
    indices: Vec<TermId>,
    /// Set while the test of a quantifier is evaluated at anything but its witness.
    is_instantiating: bool,
    /// Whether the code has any.
    are_used: bool,
}

impl Quantifiers {
    pub fn of(code: &Code) -> Self {
        let mut are_used = false;
        for instruction in code.functions.iter().flatten().flat_map(|function| &function.code) {
            instruction.action.walk(&mut |node| are_used |= matches!(node, Node::Test(Test::ForAll(_))));
        }
        Self { are_used, ..Self::default() }
    }
}

/// What the pending quantifiers come to.
pub struct Instances {
    /// Holds in every run.
    pub facts: TermId,
    /// Where this holds too, each quantifier has its true value.
    pub is_exact: TermId,
    /// The first quantifier for which that is a restriction.
    pub inexact: Option<Location>,
}

impl Executor<'_> {
    pub(super) fn note_index(&mut self, index: TermId) {
        if self.quantifiers.are_used && !self.quantifiers.is_instantiating {
            self.quantifiers.indices.push(index);
        }
    }

    pub(super) fn for_all(&mut self, quantifier: &Rc<Quantifier>) -> TermId {
        let witness = self.draw(&quantifier.variable).bits;
        // This also makes the checks of the test, for every value.
        let truth = self.test_at(quantifier, witness);
        let mut if_broken: Knowledge = self.state.knowledge.clone();
        if_broken.learn(self.memory.formula, truth, false);
        let range = if_broken.span(self.memory.formula, witness).expect("the variable has at most 64 bits");
        if self.memory.formula.is_constant(truth) {
            return truth;
        } else if range.count() <= MAX_EXPANDED_IN_PLACE {
            let values = self.constants(range.values(), witness);
            return self.instances(quantifier, &values);
        }
        let applies = self.on_this_path(truth);
        let (state, base, at) = (self.state.clone(), self.frame().base, self.at);
        let pending = Pending { quantifier: quantifier.clone(), state, base, at, witness, truth, applies, range };
        self.quantifiers.pending.push(pending);
        self.quantifiers.witnesses.extend((!self.quantifiers.is_instantiating).then_some(witness));
        truth
    }

    fn constants(&mut self, values: impl Iterator<Item = i64>, witness: TermId) -> Vec<TermId> {
        let width = self.memory.formula.width(witness);
        values.map(|value| self.formula().number(width, value)).collect()
    }

    fn test_at(&mut self, quantifier: &Quantifier, value: TermId) -> TermId {
        let key = self.key(quantifier.register);
        self.state.registers.insert(key, self.memory.integer(value));
        let truth = self.condition(&quantifier.test);
        self.state.registers.remove(key..key + 1);
        truth
    }

    /// Whether the test holds at all of `values`.
    fn instances(&mut self, quantifier: &Quantifier, values: &[TermId]) -> TermId {
        let was_quiet = std::mem::replace(&mut self.is_quiet, true);
        let was_instantiating = std::mem::replace(&mut self.quantifiers.is_instantiating, true);
        let mut all = TermId::TRUE;
        for &value in values {
            if !self.memory.is_too_large() {
                let holds = self.test_at(quantifier, value);
                all = self.formula().and(all, holds);
            }
        }
        (self.is_quiet, self.quantifiers.is_instantiating) = (was_quiet, was_instantiating);
        all
    }

    /// Instantiates the pending quantifiers, and those that their instances hold. The unrolling must have ended.
    pub(super) fn instantiate(&mut self) -> Instances {
        let mut found = Instances { facts: TermId::TRUE, is_exact: TermId::TRUE, inexact: None };
        let mut allowance = MAX_INSTANCES;
        while !self.quantifiers.pending.is_empty() {
            for pending in std::mem::take(&mut self.quantifiers.pending) {
                let (mut values, mut is_covered) = self.first_values(&pending);
                values.extend(self.useful_values(&pending, is_covered == TermId::TRUE));
                if values.len() > allowance {
                    (values, is_covered) = (Vec::new(), TermId::FALSE);
                }
                allowance -= values.len();
                (self.state, self.frame_mut().base, self.at) = (pending.state, pending.base, pending.at);
                self.conditions = vec![pending.applies];
                let all = self.instances(&pending.quantifier, &values);
                let formula = self.formula();
                let [fact, is_exact] = [all, is_covered].map(|holds| formula.ite(pending.applies, holds, TermId::TRUE));
                (found.facts, found.is_exact) = (formula.and(found.facts, fact), formula.and(found.is_exact, is_exact));
                found.inexact = found.inexact.or((is_exact != TermId::TRUE).then_some(pending.at));
            }
        }
        found
    }

    /// The witnesses and the latest indices, as values of the quantifier's variable.
    fn useful_values(&mut self, pending: &Pending, has_every_constant: bool) -> Vec<TermId> {
        let (formula, mut values) = (&mut *self.memory.formula, Vec::new());
        for &word in self.quantifiers.witnesses.iter().rev().chain(self.quantifiers.indices.iter().rev()) {
            let value =
                formula.resize(word, formula.width(pending.witness), pending.quantifier.variable.ty.is_signed());
            if value != pending.witness
                && !(has_every_constant && formula.is_constant(value))
                && !values.contains(&value)
            {
                values.push(value);
            }
            if values.len() == MAX_INDICES {
                break;
            }
        }
        values
    }

    /// The first values of the range, and the condition under which no other can break the test.
    fn first_values(&mut self, pending: &Pending) -> (Vec<TermId>, TermId) {
        let Pending { range, witness, .. } = *pending;
        if range.count() <= MAX_EXPANDED {
            return (self.constants(range.values(), witness), TermId::TRUE);
        }
        let (first, is_signed) = (range.low.max(0), pending.quantifier.variable.ty.is_signed());
        let end = first.saturating_add(FIRST_FEW as i64);
        let mut is_covered = TermId::FALSE;
        if !is_signed || range.low >= 0 {
            for (relation, limit, is_strict) in self.upper_bounds(pending, range.low >= 0) {
                let width = self.memory.formula.width(limit);
                let formula = self.formula();
                let beyond = formula.number(width, end + i64::from(is_strict));
                let ends_early = formula.compare(relation, limit, beyond);
                is_covered = formula.or(is_covered, ends_early);
            }
        }

        (self.constants(first..end, witness), is_covered)
    }

    /// The terms that the witness is below, or else at most, wherever it breaks the test.
    fn upper_bounds(&self, pending: &Pending, is_nonnegative: bool) -> Vec<(Relation, TermId, bool)> {
        let (formula, mut bounds) = (&*self.memory.formula, Vec::new());
        let (mut conjuncts, mut seen) = (vec![(pending.truth, false)], hashbrown::HashSet::new());
        while let Some((term, holds)) = conjuncts.pop() {
            match (formula.terms.op(term), formula.terms.args(term), holds) {
                _ if !seen.insert((term, holds)) => {}
                (Op::Not, &[inner], _) => conjuncts.push((inner, !holds)),
                (Op::And, parts, true) | (Op::Or, parts, false) => {
                    conjuncts.extend(parts.iter().map(|&part| (part, holds)))
                }
                (op @ (Op::BvUlt | Op::BvSlt), &[a, b], _) => {
                    let (word, limit) = if holds { (a, b) } else { (b, a) };
                    let keeps_order = match formula.extended(word) {
                        Some((inner, by_sign)) => inner == pending.witness && (is_nonnegative || !by_sign),
                        None => word == pending.witness && (is_nonnegative || op == Op::BvUlt),
                    };
                    if keeps_order && !formula.terms.cone(&[limit]).contains(&pending.witness) {
                        bounds.push((Relation::less(op == Op::BvSlt), limit, holds));
                    }
                }
                _ => {}
            }
        }
        bounds
    }
}
