//! A model of the abstraction, and the reads, applications and arrays that its truth rests on.

use acdlp_smtlib::{ArrayValue, Op, Sort, TermId, Terms, Value, apply_op};
use hashbrown::HashMap;

use super::abstraction::{Abstraction, is_array};
use super::lemmas::Lemmas;
use crate::simplify::TermSet;
use crate::valuation::{Meaning, Valuation};

/// The terms that must keep their candidate values for the formulas to stay true. The rest need no lemmas.
#[derive(Default)]
pub(super) struct Relevant {
    pub(super) arrays: Vec<TermId>,
    pub(super) reads: Vec<TermId>,
    pub(super) applications: Vec<TermId>,
    /// The variables that are arrays or of declared sorts.
    pub(super) variables: Vec<TermId>,
    /// The array equalities that are true.
    pub(super) equalities: Vec<TermId>,
    /// The array equalities that are false, and have no extensionality lemma yet.
    pub(super) unwitnessed: Vec<TermId>,
}

/// Values for simplified terms.
pub(super) struct Candidate<'a> {
    abstraction: &'a Abstraction,
    engine: &'a dyn Fn(&Terms, TermId) -> Value,
    valuation: Valuation,
    arrays: HashMap<TermId, Value>,
    /// Numbers the words that stand for elements of declared sorts.
    elements: HashMap<(Sort, Value), u32>,
}

impl<'a> Candidate<'a> {
    pub(super) fn new(abstraction: &'a Abstraction, engine: &'a dyn Fn(&Terms, TermId) -> Value) -> Candidate<'a> {
        let (arrays, elements) = Default::default();
        Candidate { abstraction, engine, valuation: Valuation::default(), arrays, elements }
    }

    pub(super) fn elements_used(&self) -> u32 {
        self.elements.len() as u32
    }

    /// Gives a value to an array that is not made from another.
    pub(super) fn set_array(&mut self, array: TermId, value: ArrayValue) {
        self.arrays.insert(array, value.into());
    }

    pub(super) fn holds(&mut self, terms: &Terms, formula: TermId) -> bool {
        self.value(terms, formula) == Value::Bool(true)
    }

    /// The branch that an `ite` takes.
    pub(super) fn branch(&mut self, terms: &Terms, ite: TermId) -> TermId {
        terms.args(ite)[if self.holds(terms, terms.args(ite)[0]) { 1 } else { 2 }]
    }

    /// The value of a relevant term. For an array, those of its sort must have been set.
    pub(super) fn value(&mut self, terms: &Terms, term: TermId) -> Value {
        if is_array(terms, term) {
            return self.array_value(terms, term);
        }
        if let Some(literal) = terms.as_value(term) {
            return literal;
        }
        let symbols = |variable, _: &[&Value]| Meaning::Value((self.engine)(terms, variable));
        let value = self.valuation.value(terms, self.abstraction.image(term), symbols).clone();
        if terms.sort(term).is_scalar() {
            return value;
        }
        let next = self.elements_used();
        Value::Abstract(*self.elements.entry((terms.sort(term), value)).or_insert(next))
    }

    /// The recursion through `value` is on the nesting of the sort.
    fn array_value(&mut self, terms: &Terms, array: TermId) -> Value {
        let (mut source, mut writes) = (array, Vec::new());
        let mut value = loop {
            match (self.arrays.get(&source), terms.op(source)) {
                (Some(value), _) => break value.clone(),
                (None, Op::Ite) => source = self.branch(terms, source),
                (None, Op::Store) => {
                    writes.push(source);
                    source = terms.args(source)[0];
                }
                (None, op) => break apply_op(terms, op, &[&self.value(terms, terms.args(source)[0])]),
            }
        };
        for write in writes.into_iter().rev() {
            let [index, element] = [1, 2].map(|position| self.value(terms, terms.args(write)[position]));
            value = apply_op(terms, Op::Store, &[&value, &index, &element]);
            self.arrays.insert(write, value.clone());
        }
        value
    }

    /// Follows, from `formulas`, the branches that are taken and one reason for each false conjunction.
    pub(super) fn relevant_terms(&mut self, terms: &Terms, formulas: &[TermId], lemmas: &Lemmas) -> Relevant {
        let (mut relevant, mut seen) = (Relevant::default(), TermSet::default());
        let comparisons = lemmas.needed_comparisons(terms, |literal| self.holds(terms, literal));
        let mut stack: Vec<TermId> = comparisons.iter().chain(formulas).rev().copied().collect();
        while let Some(term) = stack.pop() {
            if self.is_plain(terms, term) || !seen.insert(term) {
                continue;
            }
            if let Some(unfolded) = self.abstraction.unfoldings.get(term) {
                stack.push(unfolded);
                continue;
            }
            if is_array(terms, term) {
                relevant.arrays.push(term);
            }
            let args = terms.args(term);
            match terms.op(term) {
                Op::Ite => {
                    stack.extend([self.branch(terms, term), args[0]]);
                    continue;
                }
                op @ (Op::And | Op::Or) if self.holds(terms, term) == (op == Op::Or) => {
                    let deciding = args.iter().filter(|&&arg| self.holds(terms, arg) == (op == Op::Or));
                    let deciding: Vec<TermId> = deciding.copied().collect();
                    let free = deciding.iter().any(|&arg| self.is_plain(terms, arg) || seen.contains(arg));
                    stack.extend(deciding.first().filter(|_| !free));
                    continue;
                }
                Op::Eq if is_array(terms, args[0]) => match (self.holds(terms, term), lemmas.witness(term)) {
                    (true, _) => relevant.equalities.push(term),
                    (false, Some(witness)) => stack.push(witness),
                    (false, None) => relevant.unwitnessed.push(term),
                },
                Op::Select => relevant.reads.push(term),
                Op::Apply(_) => relevant.applications.push(term),
                Op::Var(_) => relevant.variables.push(term),
                _ => {}
            }
            stack.extend(args.iter().rev());
        }
        relevant
    }

    /// Whether the engine has `term` as it is.
    fn is_plain(&self, terms: &Terms, term: TermId) -> bool {
        terms.sort(term).is_scalar() && self.abstraction.image(term) == term
    }
}
