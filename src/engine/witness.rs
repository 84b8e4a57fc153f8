//! Checks, in tests, that nothing the engine holds or learns excludes a known model of the assertions.
//!
//! Every clause and root bound is meant to follow from the assertions. So one that is false in a model of them is a
//! fault, and is caught here where it is made, long before it could add up to a wrong `unsat`.

use acdlp_smtlib::Int;
use hashbrown::HashMap;

use super::Engine;
use crate::domain::{Form, HalfSpace, Row, Words};
use crate::testing::reached;
use crate::trail::Lit;

/// A model of the assertions, extended to the engine's own variables.
#[derive(Clone, Default)]
pub(crate) struct Witness {
    /// By Boolean variable. Those of half-spaces are not read: they change their meaning, so they are evaluated afresh.
    pub(crate) booleans: Vec<bool>,
    /// By variable of the word-level domain.
    pub(crate) integers: HashMap<Row, Int>,
}

impl Witness {
    pub(crate) fn value_of_form(&self, form: &Form) -> Int {
        form.iter().fold(Int::ZERO, |sum, (variable, coefficient)| sum + coefficient * &self.integers[variable])
    }

    pub(crate) fn holds(&self, words: Option<&Words>, lit: Lit) -> bool {
        match words.and_then(|words| Some((words, words.half_space(lit)?))) {
            Some((words, HalfSpace { side, bound })) => {
                let value = self.value_of_form(words.form(side.row()));
                (if side.is_negated() { -value } else { value }) <= bound
            }
            None => self.booleans[lit.var().index()] == lit.is_positive(),
        }
    }
}

impl Engine {
    /// Sets the witnesses, which must give a value to every variable that the encoder has made, and checks all that the
    /// engine holds against them. Clear them before more is encoded.
    pub(crate) fn set_witnesses(&mut self, witnesses: Vec<Witness>) {
        self.witnesses = witnesses;
        self.check_all_held();
    }

    /// Panics if a witness contradicts any fact or clause that the engine holds, wherever it waits.
    pub(super) fn check_all_held(&self) {
        if self.witnesses.is_empty() {
            return;
        }
        self.check_root();
        self.outbox.waiting().for_each(|clause| self.check_implied(clause));
        self.clauses.binaries().for_each(|binary| self.check_implied(&binary));
        self.clauses.all.iter().for_each(|&clause| self.check_implied(self.clauses.lits(clause)));
    }

    /// Panics if a witness falsifies `clause`.
    #[inline]
    pub(super) fn check_implied(&self, clause: &[Lit]) {
        for witness in &self.witnesses {
            reached("clause checked against a planted model");
            let holds = clause.iter().any(|&lit| witness.holds(self.words.as_deref(), lit));
            assert!(holds, "a clause excludes a planted model");
        }
    }

    /// Panics if a witness contradicts what is known at the root.
    fn check_root(&self) {
        for witness in &self.witnesses {
            assert!(!self.refuted, "assertions with a planted model are refuted");
            let holds = self.root_lits().iter().all(|&lit| witness.holds(self.words.as_deref(), lit));
            assert!(holds, "a root literal excludes a planted model");
            for (form, lower, upper) in self.words.iter().flat_map(|words| words.root_bounds()) {
                let value = witness.value_of_form(form);
                assert!(lower <= value && value <= upper, "a root bound excludes a planted model");
            }
        }
    }
}
