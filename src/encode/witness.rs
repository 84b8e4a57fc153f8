//! Extends, in tests, a known model of the assertions to all that the encoder has made for them.
//!
//! Each gate and each variable of the domain is a function of earlier ones, so one pass in order of creation gives them
//! all values. The pass also checks the encoding: the signals and the number of every term must agree with the evaluator.

use std::collections::BTreeMap;

use acdlp_smtlib::{BitVec, Int, TermId, Terms, Value};

use super::bits::Signal;
use super::names::TermLit;
use super::numbers::Definition;
use super::{Encoder, Lemma};
use crate::domain::{Expr, Row};
use crate::engine::Witness;
use crate::testing::{planted_value, reached};
use crate::trail::Lit;
use crate::valuation::{Meaning, Valuation};

/// Values for the constants. One that is left out has its planted value, or else the default.
#[derive(Clone, Default)]
pub(crate) struct KnownModel(BTreeMap<TermId, Value>);

impl KnownModel {
    pub(crate) fn set(&mut self, constant: TermId, value: Value) {
        self.0.insert(constant, value);
    }

    pub(crate) fn satisfies(&self, terms: &Terms, formulas: &[TermId]) -> bool {
        let mut valuation = Valuation::default();
        formulas.iter().all(|&formula| self.bits(terms, &mut valuation, formula).is_one())
    }

    /// Panics if one of `lemmas` is false here.
    pub(crate) fn check_lemmas(&self, terms: &Terms, lemmas: &[Lemma]) {
        let mut valuation = Valuation::default();
        for lemma in lemmas {
            reached("lemma checked against a planted model");
            let holds =
                |&TermLit { term, bit, value }: &TermLit| self.bits(terms, &mut valuation, term).bit(bit) == value;
            assert!(lemma.0.iter().any(holds), "a shared lemma excludes a planted model");
        }
    }

    /// The unsigned value of a word, or 1 for a true formula.
    fn bits(&self, terms: &Terms, valuation: &mut Valuation, term: TermId) -> Int {
        let meaning = |constant: TermId, _: &[&Value]| {
            let value = self.0.get(&constant).cloned().or_else(|| planted_value(constant));
            Meaning::Value(value.unwrap_or_else(|| Value::default_of(terms, terms.sort(constant))))
        };
        match valuation.value(terms, term, meaning) {
            Value::Bool(holds) => Int::from(*holds),
            word => word.as_bit_vec().expect("the engine sees only formulas and words").unsigned().clone(),
        }
    }
}

/// The pass that extends one model.
struct Extension<'a> {
    encoder: &'a Encoder,
    terms: &'a Terms,
    /// The value of each encoded term.
    words: BTreeMap<TermId, Int>,
    /// By gate, as far as the pass has come.
    gates: Vec<bool>,
    /// The variables of the domain that have no value yet, oldest first.
    pending: &'a [(Row, Definition)],
    witness: Witness,
}

impl Encoder {
    /// Has the engine check all that it holds and learns against `models`, which satisfy the assertions.
    pub(crate) fn set_witnesses(&mut self, terms: &Terms, models: &[KnownModel]) {
        let witnesses = models.iter().map(|model| self.witness(terms, model)).collect();
        self.circuit.engine.set_witnesses(witnesses);
    }

    fn witness(&self, terms: &Terms, model: &KnownModel) -> Witness {
        let mut valuation = Valuation::default();
        let encoded = self.bits.terms.iter().chain(self.numbers.iter().flat_map(|numbers| &numbers.terms));
        let mut extension = Extension {
            encoder: self,
            terms,
            words: encoded.map(|&term| (term, model.bits(terms, &mut valuation, term))).collect(),
            gates: Vec::new(),
            pending: self.numbers.as_ref().map_or(&[], |numbers| numbers.definitions()),
            witness: Witness { booleans: vec![false; self.engine().var_count()], ..Witness::default() },
        };
        // An encoding that was cut short may have defined variables for terms that it has not listed.
        let mut word = |term: TermId| BitVec::new(terms.width(term).max(1), model.bits(terms, &mut valuation, term));
        extension.evaluate_gates(&mut word);
        extension.evaluate_variables(None, &mut word);
        extension.check_terms();
        extension.witness
    }
}

impl Extension<'_> {
    fn evaluate_gates(&mut self, word: &mut dyn FnMut(TermId) -> BitVec) {
        let circuit = &self.encoder.circuit;
        let free_inputs = self.values_of_free_inputs();
        for signal in circuit.gates.signals() {
            let lit = circuit.known_lit(signal);
            let value = match circuit.gates.gate(signal).simulate(|input| u64::from(self.signal(input))) {
                Some(patterns) => patterns & 1 == 1,
                None if signal == Signal::TRUE => true,
                None => match lit.and_then(|lit| self.atom(lit, word)) {
                    Some(holds) => holds,
                    None => free_inputs[signal.index()],
                },
            };
            self.gates.push(value);
            if let Some(lit) = lit {
                self.witness.booleans[lit.var().index()] = value == lit.is_positive();
            }
        }
    }

    /// By gate: the value of the first bit of a term that it stands for.
    fn values_of_free_inputs(&self) -> Vec<bool> {
        let table = &self.encoder.bits;
        let mut values = vec![false; self.encoder.circuit.gates.len()];
        for &term in table.terms.iter().rev() {
            for (bit, signal) in (0..).zip(table.get(self.terms, term)) {
                values[signal.index()] = self.words[&term].bit(bit) != signal.is_negated();
            }
        }
        values
    }

    /// The value of `lit` if it stands for a half-space.
    fn atom(&mut self, lit: Lit, word: &mut dyn FnMut(TermId) -> BitVec) -> Option<bool> {
        let words = self.encoder.engine().words_if_any()?;
        let form = words.form(words.half_space(lit)?.side.row());
        self.evaluate_variables(Some(form.last()?.0), word);
        Some(self.witness.holds(Some(words), lit))
    }

    /// Gives values to the variables up to `last`, or to all.
    fn evaluate_variables(&mut self, last: Option<Row>, word: &mut dyn FnMut(TermId) -> BitVec) {
        let word = std::cell::RefCell::new(word);
        while let Some(((variable, definition), rest)) = self.pending.split_first()
            && last.is_none_or(|last| *variable <= last)
        {
            let holds = |lit: Lit| self.witness.holds(self.encoder.engine().words_if_any(), lit);
            let value = definition.value(&|term| word.borrow_mut()(term), &|expr| self.expr(expr), &holds);
            self.witness.integers.insert(*variable, value);
            self.pending = rest;
        }
    }

    fn check_terms(&self) {
        for &term in &self.encoder.bits.terms {
            let computed = Int::from_bits(self.encoder.bits.get(self.terms, term).iter().map(|&bit| self.signal(bit)));
            assert_eq!(computed, self.words[&term], "the signals of a term differ from its value");
        }
        let Some(numbers) = &self.encoder.numbers else { return };
        for &term in &numbers.terms {
            let computed = BitVec::new(self.terms.width(term), self.expr(&numbers.values[term]));
            assert_eq!(*computed.unsigned(), self.words[&term], "the number of a term differs from its value");
        }
    }

    fn signal(&self, signal: Signal) -> bool {
        self.gates[signal.index()] != signal.is_negated()
    }

    fn expr(&self, expr: &Expr) -> Int {
        self.witness.value_of_form(&expr.form) + &expr.constant
    }
}
