//! Quantifiers, in a formula that has none.
//!
//! A `forall` over a few values is the conjunction of its instances. The truth of any other is a new variable, which
//! `instances.rs` ties to the test when the unrolling has ended. Until then the quantifier is *pending*.

use std::rc::Rc;

use acdlp_smtlib::TermId;

use super::Executor;
use super::state::State;
use crate::formula::Span;
use crate::ir::{Code, Quantifier, Test};
use crate::source::Location;
use crate::walk::Node;

/// A range of up to this many values is expanded in place.
const MAX_EXPANDED_IN_PLACE: u64 = 32;

/// A quantifier that was not expanded, with all that is needed to evaluate its test again.
pub struct Pending {
    pub quantifier: Rc<Quantifier>,
    pub state: State,
    pub base: u64,
    pub at: Location,
    /// The paths that evaluated it.
    pub guard: TermId,
    /// The condition that stands for it.
    pub truth: TermId,
    /// A value that breaks the test, if any does.
    pub witness: TermId,
    /// The test at the witness.
    pub at_witness: TermId,
    /// Holds every value that breaks the test.
    pub range: Span,
}

#[derive(Default)]
pub struct Quantifiers {
    pub pending: Vec<Rc<Pending>>,
    /// The witnesses, and the indices that the program has used.
    pub indices: Vec<TermId>,
    /// Set while the test of a quantifier is evaluated at anything but a new variable.
    is_instantiating: bool,
    /// Whether the code has any.
    pub are_used: bool,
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

impl Executor<'_> {
    pub(super) fn note_index(&mut self, index: TermId) {
        if self.quantifiers.are_used && !self.quantifiers.is_instantiating {
            self.quantifiers.indices.push(index);
        }
    }

    pub(super) fn for_all(&mut self, quantifier: &Rc<Quantifier>) -> TermId {
        if !self.is_quiet {
            // The checks hold for every value. The witness cannot stand for those, since it has to break the test.
            let any_value = self.draw(&quantifier.variable).bits;
            self.note_index(any_value);
            self.test_at(quantifier, any_value);
        }
        let witness = self.draw(&quantifier.variable).bits;
        self.quantifiers.indices.push(witness);
        let was_quiet = std::mem::replace(&mut self.is_quiet, true);
        let at_witness = self.test_at(quantifier, witness);
        self.is_quiet = was_quiet;

        let mut if_broken = self.state.knowledge.clone();
        if_broken.learn(self.memory.formula, at_witness, false);
        let range = if_broken.span(self.memory.formula, witness).expect("the variable has at most 64 bits");
        if self.memory.formula.is_constant(at_witness) {
            return at_witness;
        } else if range.count() <= MAX_EXPANDED_IN_PLACE {
            let values = self.constants(range.values(), witness);
            return self.holds_at_all(quantifier, &values);
        }
        let flag = self.memory.fresh(&"forall".into(), 1).bits;
        let truth = self.equals(flag, 1);
        let guard = self.on_this_path(TermId::TRUE);
        let (quantifier, state, base, at) = (quantifier.clone(), self.state.clone(), self.frame().base, self.at);
        let pending = Pending { quantifier, state, base, at, guard, truth, witness, at_witness, range };
        self.quantifiers.pending.push(pending.into());
        truth
    }

    /// `values`, in the width of `witness`.
    pub(super) fn constants(&mut self, values: impl Iterator<Item = i64>, witness: TermId) -> Vec<TermId> {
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
    pub(super) fn holds_at_all(&mut self, quantifier: &Quantifier, values: &[TermId]) -> TermId {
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
}
