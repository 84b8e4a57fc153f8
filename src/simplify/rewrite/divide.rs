//! Rules for quotients and remainders.

use acdlp_smtlib::{BitVec, Op, TermId};

use super::Rewriter;

impl Rewriter {
    pub(super) fn unsigned_division_rules(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        let (width, is_quotient) = (self.width(a), op == Op::BvUdiv);
        let (zero, ones) = (self.terms.number(width, 0), self.terms.number(width, -1));
        if b == zero {
            return self.by("division by zero: x / 0 = -1, x % 0 = x", if is_quotient { ones } else { a });
        }
        if let Some(bits) = self.power_of_two(b) {
            let result = match (is_quotient, self.literal(b)) {
                (false, Some(k)) => self.with_number(Op::BvAnd, a, k.unsigned() - 1),
                _ => self.shift_by(Op::BvLshr, a, bits),
            };
            return self.by("power of two: x / 2^n = x >> n, x % 2^n = x & (2^n - 1)", result);
        }
        if self.decide_by_facts(Op::BvUlt, a, b) == Some(true) {
            return self.by("small dividend: x / y = 0 and x % y = x, where x < y", if is_quotient { zero } else { a });
        }
        if self.terms.as_bit_vec(b).is_some_and(BitVec::msb) {
            let smaller = self.app(Op::BvUlt, &[a, b]);
            let once = if is_quotient { self.terms.number(width, 1) } else { self.app(Op::BvSub, &[a, b]) };
            let result = self.ite(smaller, if is_quotient { zero } else { a }, once);
            return self
                .by("large divisor: x / k = ite(x < k, 0, 1), x % k = ite(x < k, x, x - k), for k > max / 2", result);
        }
        if is_quotient && self.operands(Op::BvUrem, a).is_some_and(|[_, divisor]| divisor == b) {
            let result = self.app(op, &[zero, b]);
            return self.by("quotient of a remainder: (x % y) / y = 0 / y", result);
        }
        if let Some(result) = self.trivial_division_rules(op, a, b) {
            return Some(result);
        }
        let zeros = self.leading_zeros(a).min(self.leading_zeros(b));
        if zeros == 0 {
            return None;
        }
        let operands = [a, b].map(|operand| self.extract(operand, width - zeros - 1, 0));
        let narrow = self.app(op, &operands);
        let mut result = self.app(Op::ZeroExtend(zeros), &[narrow]);
        if is_quotient {
            let by_zero = self.eq(b, zero);
            result = self.ite(by_zero, ones, result);
        }
        self.by("narrow division: zext(x) op zext(y) = zext(x op y), but for a quotient by 0", result)
    }

    pub(super) fn signed_division_rules(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        let (width, is_quotient) = (self.width(a), op == Op::BvSdiv);
        if self.is_non_negative(a) && self.is_non_negative(b) {
            let result = self.app(if is_quotient { Op::BvUdiv } else { Op::BvUrem }, &[a, b]);
            return self.by("unsigned division: x /s y = x / y and x %s y = x % y, where neither is negative", result);
        }
        if self.is_ones(b) || self.power_of_two(b) == Some(0) {
            let result = if is_quotient { self.app(Op::BvMul, &[a, b]) } else { self.terms.number(width, 0) };
            return self.by("unit divisor: x /s k = x * k and x %s k = 0, where k is 1 or -1", result);
        }
        if let Some(result) = self.trivial_division_rules(op, a, b) {
            return Some(result);
        }
        // One spare copy of the sign leaves room for min / -1.
        let extra = self.sign_copies(a).min(self.sign_copies(b)).checked_sub(1).filter(|&extra| extra > 0)?;
        let operands = [a, b].map(|operand| self.extract(operand, width - extra - 1, 0));
        let narrow = self.app(op, &operands);
        let result = self.app(Op::SignExtend(extra), &[narrow]);
        self.by("narrow signed division: sext(x) op sext(y) = sext(x op y), with a bit to spare", result)
    }

    fn trivial_division_rules(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        let is_remainder = matches!(op, Op::BvUrem | Op::BvSrem);
        if is_remainder && self.operands(op, a).is_some_and(|[_, divisor]| divisor == b) {
            return self.by("repeated remainder: (x % y) % y = x % y", a);
        }
        if a != b && !self.is_zero(a) {
            return None;
        }
        let [zero, one, ones] = [0, 1, -1].map(|number| self.terms.number(self.width(a), number));
        let by_zero = self.eq(b, zero);
        let result = if is_remainder { zero } else { self.ite(by_zero, ones, if a == b { one } else { zero }) };
        self.by("trivial dividend: y % y = 0 % y = 0; y / y = 1 and 0 / y = 0, unless y = 0", result)
    }

    /// The exponent of a literal that is a power of two.
    pub(super) fn power_of_two(&self, term: TermId) -> Option<u32> {
        self.terms.as_bit_vec(term).filter(|k| k.unsigned().count_ones() == 1)?.unsigned().trailing_zeros()
    }

    /// How many high bits of `word` only repeat its sign.
    fn sign_copies(&self, word: TermId) -> u32 {
        match (self.facts(word), self.terms.op(word)) {
            (Some(facts), _) => facts.sign_copies(),
            (None, Op::SignExtend(extra)) => extra,
            (None, _) => self.leading_zeros(word).saturating_sub(1),
        }
    }
}
