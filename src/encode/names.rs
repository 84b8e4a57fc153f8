//! The way back from the engine's variables to terms.

use acdlp_smtlib::{TermId, Terms};

use super::Encoder;
use crate::trail::Lit;

/// A formula, or one bit of a word, with a value.
#[derive(Clone, Copy, Debug)]
pub(super) struct TermLit {
    pub(super) term: TermId,
    pub(super) bit: u32,
    pub(super) value: bool,
}

impl TermLit {
    /// The name of `lit`, given that this names its variable.
    pub(super) fn signed_like(self, lit: Lit) -> TermLit {
        TermLit { value: self.value == lit.is_positive(), ..self }
    }
}

impl Encoder {
    /// The literal for `name`, if the engine has one.
    pub(super) fn lit_named(&self, terms: &Terms, TermLit { term, bit, value }: TermLit) -> Option<Lit> {
        if !self.bits.contains(term) {
            return None;
        }
        self.circuit.known_lit(self.bits.get(terms, term)[bit as usize] ^ !value)
    }

    /// Up to `count` bits to split a stopped check on, best first. Each comes after its term's position in `subjects`.
    pub(crate) fn choose_splits(
        &mut self,
        terms: &Terms,
        subjects: &[Option<TermId>],
        count: usize,
    ) -> Vec<(usize, u32)> {
        let (mut lits, mut places) = (Vec::new(), Vec::new());
        for (position, subject) in subjects.iter().enumerate() {
            let Some(term) = subject.filter(|&term| self.bits.contains(term)) else { continue };
            for (bit, &signal) in (0..).zip(self.bits.get(terms, term)) {
                if let Some(lit) = self.circuit.known_lit(signal) {
                    lits.push(lit);
                    places.push((position, bit));
                }
            }
        }
        self.engine_mut().choose_splits(&lits, count).into_iter().map(|chosen| places[chosen]).collect()
    }

    /// What each variable stands for. Formulas win over bits, since every configuration has them.
    ///
    /// A learnt atom has no name, but may get one if its variable is reused. So the table is built anew for each use.
    pub(super) fn names_by_var(&self, terms: &Terms) -> Vec<Option<TermLit>> {
        let mut names: Vec<Option<TermLit>> = vec![None; self.engine().var_count()];
        let is_formula = |term: TermId| terms.width(term) == 0;
        for &term in &self.bits.terms {
            for (bit, &signal) in (0..).zip(self.bits.get(terms, term)) {
                let Some(lit) = self.circuit.known_lit(signal) else { continue };
                let name = &mut names[lit.var().index()];
                if name.is_none_or(|name| is_formula(term) && !is_formula(name.term)) {
                    *name = Some(TermLit { term, bit, value: lit.is_positive() });
                }
            }
        }
        names
    }
}
