//! Rules for `bvult`, `bvslt` and the overflow of products. Below, `<` is either comparison.

use acdlp_smtlib::{BitVec, Int, Op, TermId};

use super::Rewriter;

/// The value of a literal in the order that `op` compares by.
fn rank(op: Op, value: &BitVec) -> Int {
    if op == Op::BvSlt { value.signed() } else { value.unsigned().clone() }
}

/// The least and greatest ranks.
fn extremes(op: Op, width: u32) -> (Int, Int) {
    if op == Op::BvSlt { (-Int::pow2(width - 1), Int::mask(width - 1)) } else { (Int::ZERO, Int::mask(width)) }
}

impl Rewriter {
    pub(super) fn comparison_rules(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        if a == b {
            return self.by("irreflexivity: (a < a) = false", TermId::FALSE);
        }
        if let Some(value) = self.decide_by_facts(op, a, b) {
            return self.by("separate ranges: a < b is decided where the ranges do not overlap", value.into());
        }
        if self.width(a) == 1 {
            let (a, b) = (self.is_set(a), self.is_set(b));
            let result = if op == Op::BvUlt { self.and_not(b, a) } else { self.and_not(a, b) };
            return self.by("one-bit comparison: (a <u b) = (b <s a) = (a = 0 & b = 1)", result);
        }
        if let Some(k) = self.literal(a) {
            let result = if rank(op, &k) == extremes(op, k.width()).1 {
                TermId::FALSE
            } else {
                let at_most = self.with_number(op, b, k.unsigned() + 1);
                self.not(at_most)
            };
            return self.by("literal to the right: (k < x) = !(x < k + 1), or false for the greatest k", result);
        }
        if op == Op::BvSlt && self.is_non_negative(a) && self.is_non_negative(b) {
            let result = self.app(Op::BvUlt, &[a, b]);
            return self.by("no signs: (a <s b) = (a <u b), where neither is negative", result);
        }
        if self.is_literal(b)
            && let Some(result) = self
                .bound_rules(op, a, b)
                .or_else(|| self.offset_rules(op, a, b))
                .or_else(|| self.compare_choice(op, a, b))
        {
            return Some(result);
        }
        self.narrow_comparison(op, a, b).or_else(|| self.related_operand_rules(op, a, b))
    }

    /// Rules for `a < k`.
    fn bound_rules(&mut self, op: Op, a: TermId, k: TermId) -> Option<TermId> {
        let (bound, (least, greatest)) = (rank(op, &self.literal(k)?), extremes(op, self.width(a)));
        let result = if bound == least {
            TermId::FALSE
        } else if bound == &least + 1 {
            self.with_number(Op::Eq, a, least)
        } else if bound == greatest {
            let equal = self.eq(a, k);
            self.not(equal)
        } else {
            return None;
        };
        self.by("extreme bound: x < min is false, (x < min + 1) = (x = min), (x < max) = !(x = max)", result)
    }

    fn narrow_comparison(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        if let Some((a, b)) = self.without_sign_extension(a, b) {
            let result = self.app(op, &[a, b]);
            return self.by("compared sign extensions: (sext(a) < sext(b)) = (a < b)", result);
        }
        let zeros = self.shared_zero_extension(a, b);
        if zeros == 0 {
            return None;
        }
        let narrow = [a, b].map(|side| self.extract(side, self.width(side) - zeros - 1, 0));
        let result = self.app(Op::BvUlt, &narrow);
        self.by("compared zero extensions: (zext(a) < zext(b)) = (a <u b)", result)
    }

    fn related_operand_rules(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        if let (Some(x), Some(y)) = (self.operand(Op::BvNot, a), self.operand(Op::BvNot, b)) {
            let result = self.app(op, &[y, x]);
            return self.by("compared complements: (~x < ~y) = (y < x)", result);
        }
        if let Some((x, k)) = self.with_literal(Op::BvAdd, a).filter(|&(x, _)| x == b) {
            let first_to_wrap = extremes(op, self.width(x)).0 - self.literal(k)?.unsigned();
            let stays = self.with_number(op, x, first_to_wrap);
            let result = self.not(stays);
            return self.by("wrapping step: (x + k < x) = !(x < min - k), where k is not 0", result);
        }
        if let Some((x, k)) = self.with_literal(Op::BvAdd, b).filter(|&(x, _)| x == a) {
            let first_to_wrap = extremes(op, self.width(x)).0 - self.literal(k)?.unsigned();
            let result = self.with_number(op, x, first_to_wrap);
            return self.by("rising step: (x < x + k) = (x < min - k)", result);
        }
        if op == Op::BvUlt && self.operands(Op::BvUrem, a).is_some_and(|[_, divisor]| divisor == b) {
            let by_zero = self.with_number(Op::Eq, b, 0);
            let result = self.not(by_zero);
            return self.by("remainder below its divisor: (x % y < y) = !(y = 0)", result);
        }
        if let Some([_, x]) = self.operands(Op::BvUdiv, a).filter(|&[max, _]| op == Op::BvUlt && self.is_ones(max)) {
            let result = self.app(Op::BvUmulo, &[x, b]);
            return self.by("greatest factor: (max / x < y) = x * y overflows", result);
        }
        let is_part = self.other_operand(Op::BvAnd, b, a).is_some()
            || self.other_operand(Op::BvOr, a, b).is_some()
            || [Op::BvUrem, Op::BvLshr].iter().any(|&op| self.operands(op, b).is_some_and(|[x, _]| x == a));
        if op == Op::BvUlt && is_part {
            return self
                .by("never greater: x & y, x urem y and x >> y are at most x, and x is at most x | y", TermId::FALSE);
        }
        None
    }

    pub(super) fn overflow_rules(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        let order = if op == Op::BvSmulo { Op::BvSlt } else { Op::BvUlt };
        let (least, greatest) = extremes(order, self.width(a));
        if let (Some(a), Some(b)) = (self.facts(a), self.facts(b)) {
            let (low, high) = if op == Op::BvSmulo { a.signed_product(&b) } else { a.unsigned_product(&b) };
            if least <= Int::from(low) && Int::from(high) <= greatest {
                return self.by("small factors: a * b cannot overflow where the ranges' product fits", TermId::FALSE);
            }
        }
        let factor = rank(order, &self.literal(b)?);
        if !factor.is_positive() {
            return None;
        }
        let too_low = self.with_number(order, a, least.div_ceil(&factor));
        let limit = self.terms.number(self.width(a), greatest.div_floor(&factor));
        let too_high = self.app(order, &[limit, a]);
        let result = self.or(too_low, too_high);
        self.by("literal factor: x * k overflows exactly where x < min / k or max / k < x, for k > 0", result)
    }

    /// The value of a comparison or equality that the operands' ranges and known bits settle.
    pub(super) fn decide_by_facts(&self, op: Op, a: TermId, b: TermId) -> Option<bool> {
        self.facts(a)?.compare(op, &self.facts(b)?)
    }

    pub(super) fn is_non_negative(&self, word: TermId) -> bool {
        self.leading_zeros(word) > 0
    }

    /// Whether `a` and the comparison `b` are two of `x < y`, `x = y` and `y < x`.
    pub(super) fn exclude(&self, a: TermId, b: TermId) -> bool {
        let (ops, &[x, y]) = ([a, b].map(|atom| self.terms.op(atom)), self.terms.args(b)) else { return false };
        match ops {
            [Op::Eq, Op::BvUlt | Op::BvSlt] | [Op::BvUlt | Op::BvSlt, Op::Eq] => {
                self.terms.args(a) == [x, y] || self.terms.args(a) == [y, x]
            }
            _ => ops[0] == ops[1] && ops[0] != Op::Eq && self.terms.args(a) == [y, x],
        }
    }
}
