//! Evaluates terms on demand, where a symbol may stand for another term.

use std::convert::Infallible;

use acdlp_smtlib::{Op, TermId, TermMap, Terms, Value, apply_op};
use smallvec::SmallVec;

use crate::limits::{Limits, UnknownReason};

/// What a variable or an application comes to.
pub(crate) enum Meaning {
    Value(Value),
    /// The value of a term that does not lead back to it.
    SameAs(TermId),
}

/// Remembers every value, so that many questions cost one evaluation. It skips the branches that are not taken.
#[derive(Default)]
pub(crate) struct Valuation {
    /// Into `values`: the table spans all terms, of which only some are read.
    slots: TermMap<u32>,
    values: Vec<Value>,
    stack: Vec<TermId>,
}

impl Valuation {
    /// The value of `term`. `symbols` gives the meaning of a variable, or of an application at these arguments.
    pub(crate) fn value(
        &mut self,
        terms: &Terms,
        term: TermId,
        symbols: impl Fn(TermId, &[&Value]) -> Meaning,
    ) -> &Value {
        let Ok(value) = self.try_value(terms, term, symbols, |_, _| Ok::<(), Infallible>(()));
        value
    }

    /// The value of `term`, unless a limit is reached first.
    pub(crate) fn value_within(
        &mut self,
        terms: &Terms,
        term: TermId,
        symbols: impl Fn(TermId, &[&Value]) -> Meaning,
        limits: &Limits,
    ) -> Result<&Value, UnknownReason> {
        self.try_value(terms, term, symbols, |step, term| limits.check_step(step, terms, term))
    }

    /// As [`Valuation::value`], but `admit` sees each term first, with the number of values so far, and can stop it.
    fn try_value<E>(
        &mut self,
        terms: &Terms,
        term: TermId,
        symbols: impl Fn(TermId, &[&Value]) -> Meaning,
        admit: impl Fn(u64, TermId) -> Result<(), E>,
    ) -> Result<&Value, E> {
        self.stack.clear();
        self.stack.push(term);
        while let Some(&top) = self.stack.last() {
            if self.slots.contains(top) {
                self.stack.pop();
                continue;
            }
            let waiting = self.stack.len();
            let needed = if terms.op(top) == Op::Ite { &terms.args(top)[..1] } else { terms.args(top) };
            self.stack.extend(needed.iter().filter(|&&arg| !self.slots.contains(arg)));
            if self.stack.len() > waiting {
                continue;
            }
            admit(self.values.len() as u64, top)?;
            match self.meaning(terms, top, needed, &symbols) {
                Meaning::Value(value) => {
                    self.slots.insert(top, self.values.len() as u32);
                    self.values.push(value);
                }
                Meaning::SameAs(other) => match self.slots.get(other) {
                    Some(&slot) => *self.slots.slot(top) = Some(slot),
                    None => self.stack.push(other),
                },
            }
        }
        Ok(self.known(term))
    }

    fn meaning(
        &self,
        terms: &Terms,
        term: TermId,
        evaluated: &[TermId],
        symbols: impl Fn(TermId, &[&Value]) -> Meaning,
    ) -> Meaning {
        let args: SmallVec<[&Value; 4]> = evaluated.iter().map(|&arg| self.known(arg)).collect();
        match terms.op(term) {
            Op::Const => Meaning::Value(terms.as_value(term).expect("a literal has a value")),
            Op::Var(_) | Op::Apply(_) => symbols(term, &args),
            Op::Ite => Meaning::SameAs(terms.args(term)[if *args[0] == Value::Bool(true) { 1 } else { 2 }]),
            op => Meaning::Value(apply_op(terms, op, &args)),
        }
    }

    fn known(&self, term: TermId) -> &Value {
        &self.values[self.slots[term] as usize]
    }
}
