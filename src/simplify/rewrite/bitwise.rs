//! Rules for `bvnot`, `bvand`, `bvor` and `bvxor`.

use acdlp_smtlib::{BitVec, Op, TermId};
use smallvec::SmallVec;

use super::Rewriter;

/// A mask with more runs of equal bits stays whole: its slices would outweigh the operator.
const MAX_RUNS: u32 = 5;

impl Rewriter {
    pub(super) fn complement_rules(&mut self, word: TermId) -> Option<TermId> {
        if let Some(inner) = self.operand(Op::BvNot, word) {
            return self.by("double complement: ~~x = x", inner);
        }
        self.literal_part_cut(word)?;
        let mut parts: SmallVec<[TermId; 8]> = self.terms.args(word).into();
        parts.iter_mut().for_each(|part| *part = self.app(Op::BvNot, &[*part]));
        let result = self.app(Op::Concat, &parts);
        self.by("complement of parts: ~(k ++ x) = ~k ++ ~x", result)
    }

    pub(super) fn bitwise_rules(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        let width = self.width(a);
        if a == b {
            let result = if op == Op::BvXor { self.terms.number(width, 0) } else { a };
            return self.by("one operand twice: x & x = x | x = x, x ^ x = 0", result);
        }
        if self.operand(Op::BvNot, b) == Some(a) || self.operand(Op::BvNot, a) == Some(b) {
            let result = self.terms.number(width, if op == Op::BvAnd { 0 } else { -1 });
            return self.by("operand and complement: x & ~x = 0, x | ~x = x ^ ~x = -1", result);
        }
        if self.is_zero(b) || self.is_ones(b) {
            let result = match (op, self.is_zero(b)) {
                (Op::BvXor, false) => self.app(Op::BvNot, &[a]),
                (Op::BvAnd, true) | (Op::BvOr, false) => b,
                _ => a,
            };
            return self.by("uniform operand: x & 0 = 0, x & -1 = x, x ^ -1 = ~x, and the like", result);
        }
        if let Some(result) = self.nested_bitwise_rules(op, a, b).or_else(|| self.nested_bitwise_rules(op, b, a)) {
            return Some(result);
        }
        let cut = self.bitwise_cut(op, a, b)?;
        let parts = [(width - 1, cut), (cut - 1, 0)].map(|(high, low)| {
            let slices = [a, b].map(|operand| self.extract(operand, high, low));
            self.app(op, &slices)
        });
        let result = self.app(Op::Concat, &parts);
        self.by("bitwise by parts: (a ++ b) op (c ++ d) = (a op c) ++ (b op d)", result)
    }

    fn nested_bitwise_rules(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        if let Some(rest) = self.other_operand(op, a, b) {
            let result = if op == Op::BvXor { rest } else { a };
            return self.by("repeated operand: (x & y) & y = x & y, likewise |; (x ^ y) ^ y = x", result);
        }
        if let Some((x, k)) = self.with_literal(op, a).filter(|_| self.is_literal(b)) {
            let both = self.terms.fold(op, &[k, b]);
            let result = self.app(op, &[x, both]);
            return self.by("two masks: (x op j) op k = x op (j op k)", result);
        }
        if op == Op::BvXor {
            let inner = self.operand(Op::BvNot, a)?;
            let plain = self.app(Op::BvXor, &[inner, b]);
            let result = self.app(Op::BvNot, &[plain]);
            return self.by("complement out of xor: ~x ^ y = ~(x ^ y)", result);
        }
        let dual = if op == Op::BvAnd { Op::BvOr } else { Op::BvAnd };
        if self.other_operand(dual, a, b).is_some() {
            return self.by("bitwise absorption: (x | y) & y = (x & y) | y = y", b);
        }
        let (x, y) = (self.facts(a)?, self.facts(b)?);
        let is_idle = if op == Op::BvAnd { x.is_within(&y) } else { y.is_within(&x) };
        if is_idle {
            return self.by("idle mask: x & y = x and x | y = y, where y has every bit that x may have", a);
        }
        None
    }

    /// Where cutting the operands leaves a part that needs no operator.
    fn bitwise_cut(&self, op: Op, a: TermId, b: TermId) -> Option<u32> {
        let (in_a, in_b) = (self.literal_part_cut(a), self.literal_part_cut(b));
        // A literal part decides `&` and `|` on its own, but a `^` is cut only if both operands have one.
        let both_have_literals = in_a.is_some() && (in_b.is_some() || self.is_literal(b));
        if op == Op::BvXor && !both_have_literals {
            return None;
        }
        in_a.or(in_b).or_else(|| self.terms.as_bit_vec(b).and_then(end_of_first_run))
    }

    /// An edge of a literal part of a `concat`.
    pub(super) fn literal_part_cut(&self, word: TermId) -> Option<u32> {
        if self.terms.op(word) != Op::Concat {
            return None;
        }
        let position = self.terms.args(word).iter().position(|&part| self.is_literal(part))?;
        Some(self.cuts(word)[position.saturating_sub(1)])
    }
}

/// The length of the lowest run of equal bits, if there are several runs but few.
fn end_of_first_run(mask: &BitVec) -> Option<u32> {
    // Bit `i` is set where bits `i` and `i + 1` of the mask differ.
    let changes = (mask.unsigned() ^ (mask.unsigned() >> 1)).low_bits(mask.width() - 1);
    changes.trailing_zeros().filter(|_| changes.count_ones() < MAX_RUNS).map(|position| position + 1)
}
