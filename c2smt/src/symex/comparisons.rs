//! Compares and subtracts pointers, without giving objects addresses where their offsets tell enough.

use acdlp_smtlib::{Op, TermId};

use super::Executor;
use crate::formula::Relation;
use crate::ir::{Comparison, Expr, Shape};
use crate::memory::{ObjectId, Scalar, Target};

impl Executor<'_> {
    pub(super) fn comparison(&mut self, op: Comparison, shape: Shape, left: &Expr, right: &Expr) -> TermId {
        if shape.is_float {
            let (a, b) = (self.word(left), self.word(right));
            return self.formula().float_compare(op, a, b);
        }
        let less = Relation::less(shape.signed);
        let (relation, is_swapped, is_negated) = match op {
            Comparison::Eq => (Relation::Equal, false, false),
            Comparison::Ne => (Relation::Equal, false, true),
            Comparison::Lt => (less, false, false),
            Comparison::Ge => (less, false, true),
            Comparison::Gt => (less, true, false),
            Comparison::Le => (less, true, true),
        };
        let holds = match (cast_pointer(left), cast_pointer(right)) {
            (Some(left), Some(right)) if relation == Relation::Equal && !shape.is_pointer => {
                let (a, b) = (self.value(left), self.value(right));
                self.addresses_are_equal(a, b)
            }
            _ => {
                let (a, b) = (self.value(left), self.value(right));
                let (a, b) = if is_swapped { (b, a) } else { (a, b) };
                if shape.is_pointer {
                    self.compare_pointers(relation, a, b)
                } else {
                    self.compare_words(relation, a, b)
                }
            }
        };
        if is_negated { self.formula().not(holds) } else { holds }
    }

    fn compare_words(&mut self, relation: Relation, a: Scalar, b: Scalar) -> TermId {
        let (a, b) = (self.memory.flatten(a), self.memory.flatten(b));
        self.memory.note_comparison(a, b);
        self.compare(relation, a, b)
    }

    /// Generated code casts pointers to integers only to compare them, which mostly needs no addresses.
    fn addresses_are_equal(&mut self, a: Scalar, b: Scalar) -> TermId {
        let targets = [a, b].map(|pointer| self.memory.provenance(pointer).to_vec()).concat();
        let is_with_null = [a, b].iter().any(|&pointer| self.memory.is_null(pointer));
        let is_apart = |target: &Target| {
            let is_alive = is_with_null || self.is_live(target.object) == TermId::TRUE;
            target.object == ObjectId::NONE || is_alive && self.is_surely_inside(*target)
        };
        if targets.iter().all(is_apart) {
            return self.memory.compare_pointers(Relation::Equal, a, b);
        }
        self.compare_words(Relation::Equal, a, b)
    }

    fn is_surely_inside(&self, target: Target) -> bool {
        let span = |word| self.state.knowledge.span(self.memory.formula, word);
        let spans = span(target.offset).zip(span(self.memory.object(target.object).size));
        spans.is_some_and(|(offset, size)| offset.low >= 0 && offset.high < size.low.max(1))
    }

    fn compare_pointers(&mut self, relation: Relation, a: Scalar, b: Scalar) -> TermId {
        match (relation != Relation::Equal).then(|| self.checked_offsets(a, b, "comparison of")).flatten() {
            Some([x, y]) => self.compare(Relation::SignedLess, x, y),
            None => self.memory.compare_pointers(relation, a, b),
        }
    }

    /// The bytes from `b` to `a`.
    pub(super) fn distance(&mut self, a: Scalar, b: Scalar) -> TermId {
        match self.checked_offsets(a, b, "subtraction of") {
            Some([x, y]) => self.formula().binary(Op::BvSub, x, y),
            None => self.memory.distance(a, b),
        }
    }

    /// Under the pointer check, requires that two pointers are valid and share an object, and gives their offsets.
    fn checked_offsets(&mut self, a: Scalar, b: Scalar, what: &str) -> Option<[TermId; 2]> {
        if !self.checks.pointer || self.is_quiet {
            return None;
        }
        let is_same = self.memory.same_object(a, b);
        self.require(is_same, &format!("{what} pointers into different objects"));
        let nothing = self.memory.offset(0);
        for target in [a, b].map(|pointer| self.possible_targets(pointer)).concat() {
            self.require_valid(target, nothing, what);
        }
        Some([a, b].map(|pointer| self.by_target(pointer, |_, target| target.offset)))
    }
}

/// The pointer that `word` is a cast of, with all its bits. The constant 0 stands for null.
fn cast_pointer(word: &Expr) -> Option<&Expr> {
    match word {
        Expr::Convert(pointer, from, to) if from.is_pointer && from.width == to.width => Some(pointer),
        Expr::Constant { value: 0, .. } => Some(word),
        Expr::Convert(narrow, ..) if matches!(**narrow, Expr::Constant { value: 0, .. }) => Some(word),
        _ => None,
    }
}
