//! Computes as much of a term as is known: `If(1 < 2, x, y) + 3 * 4` becomes `x + 12`.

use acdlp_smt::embedding;
use acdlp_smt::smtlib::{Op, TermId, Value, apply_op};
use hashbrown::HashSet;
use pyo3::prelude::*;

use crate::error;
use crate::store::{Images, Store, shared};
use crate::term::Term;
use crate::values::{is_unspecified, spelt_value};

/// Nested conjunctions are joined up to this many operands. Without a limit, a long chain takes quadratic space.
const MAX_JOINED: usize = 128;

impl Store {
    /// `term` with the arguments `args`, computed if they allow. A result that the standard leaves open is not.
    pub fn fold(&mut self, term: TermId, args: &[TermId]) -> TermId {
        match (self.terms.op(term), args) {
            (Op::Ite, &[TermId::TRUE, chosen, _] | &[TermId::FALSE, _, chosen]) => chosen,
            (Op::Ite, &[_, then, otherwise]) if then == otherwise => then,
            (Op::Eq, &[left, right]) if left == right => TermId::TRUE,
            (Op::And, _) => self.junction(Op::And, args),
            (Op::Or, _) => self.junction(Op::Or, args),
            (Op::Implies, &[TermId::FALSE, _] | &[_, TermId::TRUE]) => TermId::TRUE,
            (Op::Implies, &[TermId::TRUE, conclusion]) => conclusion,
            (Op::Not, &[formula]) => self.negation(formula),
            (Op::Select, &[array, index]) => self.read(array, index),
            (Op::Forall | Op::Exists, &[_, body @ (TermId::TRUE | TermId::FALSE)]) => body,
            _ => {
                let rebuilt = self.with_args(term, args);
                self.compute(rebuilt, false).unwrap_or(rebuilt)
            }
        }
    }

    /// The value of an operator on values. Where the standard leaves it open, there is one only if `chooses`.
    pub fn compute(&mut self, term: TermId, chooses: bool) -> Option<TermId> {
        let (op, args) = (self.terms.op(term), self.terms.args(term));
        if args.is_empty() || op.is_binder() || matches!(op, Op::Apply(_) | Op::Store | Op::ConstArray(_)) {
            return None;
        }
        let values: Vec<Value> = args.iter().map(|&arg| spelt_value(&self.terms, arg)).collect::<Option<_>>()?;
        let values: Vec<&Value> = values.iter().collect();
        if !chooses && is_unspecified(op, &values) {
            return None;
        }
        let result = apply_op(&self.terms, op, &values);
        Some(self.value_term(&result, self.terms.sort(term), None))
    }

    fn negation(&mut self, formula: TermId) -> TermId {
        if self.terms.op(formula) == Op::Not {
            self.terms.args(formula)[0]
        } else {
            self.terms.fold(Op::Not, &[formula])
        }
    }

    /// A conjunction or a disjunction, without neutral or repeated operands.
    fn junction(&mut self, op: Op, args: &[TermId]) -> TermId {
        let (neutral, decisive) = (TermId::from(op == Op::And), TermId::from(op == Op::Or));
        let (mut operands, mut seen): (Vec<TermId>, HashSet<TermId>) = (Vec::new(), HashSet::from([neutral]));
        for arg in args {
            let is_joined = self.terms.op(*arg) == op && self.terms.args(*arg).len() < MAX_JOINED;
            let parts = if is_joined { self.terms.args(*arg) } else { std::slice::from_ref(arg) };
            operands.extend(parts.iter().filter(|&&part| seen.insert(part)));
        }
        match operands[..] {
            _ if seen.contains(&decisive) => decisive,
            [] => neutral,
            [only] => only,
            _ => self.terms.app(op, &operands),
        }
    }

    /// Reads past the stores that are known to miss `index`.
    pub fn read(&mut self, mut array: TermId, index: TermId) -> TermId {
        let wanted = spelt_value(&self.terms, index);
        loop {
            match (self.terms.op(array), self.terms.args(array)) {
                (Op::ConstArray(_), &[element]) => return element,
                (Op::Lambda, &[variable, body]) => {
                    let instance = self.instantiate(body, variable, index);
                    return self.rebuild(instance, Store::fold);
                }
                (Op::Store, &[_, written, element]) if written == index => return element,
                (Op::Store, &[below, written, element]) => match (&wanted, spelt_value(&self.terms, written)) {
                    (Some(wanted), Some(written)) if *wanted == written => return element,
                    (Some(_), Some(_)) => array = below,
                    _ => break,
                },
                _ => break,
            }
        }
        self.terms.app(Op::Select, &[array, index])
    }

    /// The solver's rules write a disjunction as a negated conjunction. This turns it back, and otherwise folds.
    fn restore_disjunction(&mut self, term: TermId, args: &[TermId]) -> TermId {
        let is_negation = |&formula: &TermId| self.terms.op(formula) == Op::Not;
        if let (Op::Not, &[negated]) = (self.terms.op(term), args)
            && self.terms.op(negated) == Op::And
            && self.terms.args(negated).iter().any(is_negation)
        {
            let mut cases = self.terms.args(negated).to_vec();
            cases.iter_mut().for_each(|case| *case = self.negation(*case));
            return self.junction(Op::Or, &cases);
        }
        self.fold(term, args)
    }
}

/// An equal term, by folding and then by the solver's rewriting rules.
#[pyfunction]
pub fn simplify(term: Term) -> PyResult<Term> {
    let store = &mut *shared();
    let folded = store.rebuild(term.0, Store::fold);
    if spelt_value(&store.terms, folded).is_some() {
        return Ok(Term(folded));
    }
    // The rules keep tables that are as long as their store, so they get a small one.
    let mut scratch = Store::default();
    let copy = scratch.names.copy(&store.terms, &mut scratch.terms, &mut Images::new(), folded)?;
    if scratch.terms.is_extended() {
        return Ok(Term(folded));
    }
    let rewritten = embedding::rewrite(&mut scratch.terms, copy);
    let rewritten = store.names.copy(&scratch.terms, &mut store.terms, &mut Images::new(), rewritten)?;
    Ok(Term(store.rebuild(rewritten, Store::restore_disjunction)))
}

/// `term`, with the first of each pair replaced by the second. Of two pairs for one term, the earlier counts.
#[pyfunction]
pub fn substitute(term: Term, pairs: Vec<(Term, Term)>) -> PyResult<Term> {
    let mut store = shared();
    if pairs.iter().any(|(old, new)| store.terms.sort(old.0) != store.terms.sort(new.0)) {
        return Err(error("substitute needs the two terms of each pair to have the same sort"));
    }
    let is_bound = |term: &Term| matches!(store.terms.op(term.0), Op::Bound(_));
    let binds = |&term: &TermId| {
        store.terms.op(term).is_binder() && pairs.iter().any(|(old, _)| old.0 == store.terms.args(term)[0])
    };
    if pairs.iter().any(|(old, _)| is_bound(old)) && crate::store::cone(&store.terms, &[term.0]).iter().any(binds) {
        return Err(error("substitute cannot replace a variable inside its own quantifier"));
    }
    Ok(Term(store.substitute(term.0, &pairs.iter().rev().map(|(old, new)| (old.0, new.0)).collect())))
}
