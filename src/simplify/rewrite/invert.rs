//! Solves `term = result` for one operand of `term`.

use acdlp_smtlib::{Op, TermId};

use super::Rewriter;

impl Rewriter {
    /// Whether `term` is a bijection of its operand at `position`, whatever the other operand is.
    pub(crate) fn is_invertible(&self, term: TermId, position: usize) -> bool {
        match (self.terms.op(term), self.terms.args(term)) {
            (Op::Not | Op::BvNot | Op::BvNeg, _) | (Op::Xor | Op::BvXor | Op::BvAdd | Op::BvSub, [_, _]) => true,
            (Op::BvMul, &[_, k]) => position == 0 && self.terms.as_bit_vec(k).is_some_and(|k| k.bit(0)),
            _ => false,
        }
    }

    /// The operand at `position` with which `term`, invertible there, equals `result`.
    pub(crate) fn invert(&mut self, term: TermId, position: usize, result: TermId) -> TermId {
        let (op, args) = (self.terms.op(term), self.terms.args(term));
        let other = args[args.len() - 1 - position];
        match (op, position) {
            (Op::Xor | Op::BvXor, _) => self.app(op, &[result, other]),
            (Op::BvAdd, _) => self.app(Op::BvSub, &[result, other]),
            (Op::BvSub, 0) => self.app(Op::BvAdd, &[result, other]),
            (Op::BvSub, _) => self.app(Op::BvSub, &[other, result]),
            (Op::BvMul, _) => {
                let inverse = self.literal(other).and_then(|k| k.inverse()).expect("the factor is odd");
                self.with_number(op, result, inverse.unsigned().clone())
            }
            _ => self.app(op, &[result]),
        }
    }
}
