//! Refutes formulas by the checker's circuits.
//!
//! A read, an application and an equation between arrays get free bits, and [`super::instances`] sees to their axioms.
//! So does a large product or quotient, which gets its circuit once a model has it wrong.

use acdlp_smtlib::{BitVec, Int, Op, Sort, TermId, Terms, Value, apply_op};
use hashbrown::HashSet;

use super::Failure;
use super::rules::is_plain;
use super::sheet::Sheet;
use super::steps::Steps;
use crate::engine::Status;
use crate::limits::Limits;
use crate::testing::{Tuned, reached};

/// A narrower product or quotient gets its circuit at once.
const COSTLY_WIDTH: Tuned<u32> = Tuned { usual: 12, shrunk: 2 };

/// What reading a model costs for each term, in ticks.
const MODEL_TICKS: u64 = 20;

pub(super) struct Bits {
    pub(super) sheet: Sheet,
    /// All terms that have been added, arrays too, in order.
    pub(super) added: Vec<TermId>,
    seen: HashSet<TermId>,
    /// The products and quotients that have no circuit yet.
    deferred: Vec<TermId>,
}

pub(super) fn is_array(terms: &Terms, term: TermId) -> bool {
    terms.array_parts(terms.sort(term)).is_some()
}

pub(super) fn is_costly(terms: &Terms, term: TermId) -> bool {
    use Op::*;
    matches!(terms.op(term), BvMul | BvUdiv | BvUrem | BvSdiv | BvSrem | BvUmulo | BvSmulo)
        && terms.width(terms.args(term)[0]) >= COSTLY_WIDTH.get()
}

/// Whether the checker has a circuit for `term`. It compares and chooses elements of any sort by their codes.
pub(super) fn has_circuit(terms: &Terms, term: TermId) -> bool {
    match terms.op(term) {
        Op::Const => true,
        Op::Eq | Op::Ite => !is_array(terms, terms.args(term)[1]),
        _ => is_plain(terms, term),
    }
}

impl Bits {
    pub(super) fn new(sheet: Sheet) -> Bits {
        Bits { sheet, added: Vec::new(), seen: HashSet::new(), deferred: Vec::new() }
    }

    /// Gives bits to `root`, and to each term under it that is no array.
    pub(super) fn add(
        &mut self,
        terms: &Terms,
        steps: &mut Steps,
        root: TermId,
        limits: &Limits,
    ) -> Result<(), Failure> {
        let mut binders = Vec::new();
        let inner = terms.post_order(&[root], |term| {
            let (is_new, is_binder) = (self.seen.insert(term), terms.op(term).is_binder());
            binders.extend((is_new && is_binder).then_some(term));
            is_new && !is_binder
        });
        for term in binders.into_iter().chain(inner) {
            limits.check()?;
            self.added.push(term);
            let is_deferred = is_costly(terms, term) && terms.op(terms.args(term)[1]) != Op::Const;
            self.deferred.extend(is_deferred.then_some(term));
            if has_circuit(terms, term) && !is_deferred {
                self.sheet.circuit(terms, steps, term)?;
            } else if !is_array(terms, term) {
                self.sheet.free(terms, steps, term)?;
            }
        }
        Ok(())
    }

    /// Searches for about `ticks`. In a model, every operator that has a circuit has its right value.
    pub(super) fn search(
        &mut self,
        terms: &Terms,
        steps: &mut Steps,
        ticks: u64,
        limits: &Limits,
    ) -> Result<Status, Failure> {
        let mut end = self.sheet.engine.ticks() + ticks;
        loop {
            let status = self.sheet.engine.search(end.saturating_sub(self.sheet.engine.ticks()), limits)?;
            if status != Status::Sat {
                return Ok(status);
            }
            let (right, wrong): (_, Vec<TermId>) = self.deferred.iter().partition(|&&term| self.is_right(terms, term));
            if wrong.is_empty() {
                return Ok(status);
            }
            reached("product built for a certificate");
            end = end.saturating_sub(MODEL_TICKS * self.deferred.len() as u64);
            self.deferred = right;
            wrong.into_iter().try_for_each(|term| self.sheet.circuit(terms, steps, term).and(Ok(limits.check()?)))?;
        }
    }

    /// The bits of `term` in the model, as a number. An array has none.
    pub(super) fn code(&self, term: TermId) -> Option<Int> {
        self.sheet.model_bits(term).map(Int::from_bits)
    }

    fn is_right(&self, terms: &Terms, term: TermId) -> bool {
        let value = |term: TermId| -> Value {
            let code = self.code(term).expect("it has bits");
            if terms.sort(term) == Sort::BOOL {
                code.is_one().into()
            } else {
                BitVec::new(terms.width(term), code).into()
            }
        };
        let [a, b] = [0, 1].map(|position| value(terms.args(term)[position]));
        apply_op(terms, terms.op(term), &[&a, &b]) == value(term)
    }
}
