//! Rules for `ite`.

use acdlp_smtlib::{Op, Sort, TermId};

use super::Rewriter;

impl Rewriter {
    pub(super) fn ite_rules(&mut self, condition: TermId, a: TermId, b: TermId) -> Option<TermId> {
        if self.width(a) == 1 {
            return self.one_bit_ite_rules(condition, a, b);
        }
        if let Some(inner) = self.operand(Op::Not, condition) {
            let result = self.ite(inner, b, a);
            return self.by("negated condition: ite(!c, a, b) = ite(c, b, a)", result);
        }
        if self.operands(Op::Eq, condition).is_some_and(|sides| sides == [a, b] || sides == [b, a]) {
            return self.by("choice between equals: ite(a = b, a, b) = b", b);
        }
        let (then, otherwise) = (self.branch_under(condition, true, a), self.branch_under(condition, false, b));
        if (then, otherwise) != (a, b) {
            let result = self.ite(condition, then, otherwise);
            return self.by("decided branch: ite(c, ite(d, a, _), b) = ite(c, a, b), where c implies d", result);
        }
        if self.terms.sort(a) == Sort::BOOL
            && let Some(result) = self.boolean_ite_rules(condition, a, b)
        {
            return Some(result);
        }
        self.merge_branches(condition, a, b).or_else(|| self.word_ite_rules(condition, a, b))
    }

    /// What `branch` comes to when `condition` has this value.
    fn branch_under(&self, condition: TermId, value: bool, branch: TermId) -> TermId {
        let is_formula = self.terms.sort(branch) == Sort::BOOL;
        if !is_formula && self.terms.op(branch) != Op::Ite {
            return branch;
        }
        let premises = self.premises((condition, value));
        if is_formula && let Some(value) = self.decide(&premises, branch) {
            return value.into();
        }
        let Some([inner, a, b]) = self.operands(Op::Ite, branch) else { return branch };
        self.decide(&premises, inner).map_or(branch, |value| if value { a } else { b })
    }

    fn boolean_ite_rules(&mut self, condition: TermId, a: TermId, b: TermId) -> Option<TermId> {
        let connective = match (a, b) {
            (TermId::TRUE, _) => Some(self.or(condition, b)),
            (TermId::FALSE, _) => Some(self.and_not(b, condition)),
            (_, TermId::TRUE) => Some(self.implies(condition, a)),
            (_, TermId::FALSE) => Some(self.and(condition, a)),
            _ => None,
        };
        if let Some(result) = connective {
            return self.by("literal branch: ite(c, a, false) = c & a, and its three mirrors", result);
        }
        if self.are_opposite(a, b) {
            let result = self.app(Op::Xor, &[condition, b]);
            return self.by("opposite branches: ite(c, !b, b) = c ^ b", result);
        }
        let (a, b) = (self.operand(Op::Not, a)?, self.operand(Op::Not, b)?);
        let inner = self.ite(condition, a, b);
        let result = self.not(inner);
        self.by("negation out of ite: ite(c, !a, !b) = !ite(c, a, b)", result)
    }

    fn one_bit_ite_rules(&mut self, condition: TermId, a: TermId, b: TermId) -> Option<TermId> {
        if self.is_ones(a) && self.is_zero(b) {
            let (bit, _) = self.with_literal(Op::Eq, condition).filter(|&(_, k)| k == a)?;
            return self.by("lifted bit: ite(x = 1, 1, 0) = x", bit);
        }
        let (a, b) = (self.is_set(a), self.is_set(b));
        let formula = self.ite(condition, a, b);
        let result = self.lift(formula);
        self.by("one-bit ite: ite(c, a, b) = ite(ite(c, a = 1, b = 1), 1, 0)", result)
    }

    fn merge_branches(&mut self, condition: TermId, a: TermId, b: TermId) -> Option<TermId> {
        for (nested, shared, enters) in [(a, b, true), (b, a, false)] {
            let Some([inner, x, y]) = self.operands(Op::Ite, nested) else { continue };
            let (other, picks_other) = match shared {
                _ if shared == y => (x, true),
                _ if shared == x => (y, false),
                _ => continue,
            };
            let (outer, inner) = (self.with_sign(condition, enters), self.with_sign(inner, picks_other));
            let both = self.and(outer, inner);
            let result = self.ite(both, other, shared);
            return self.by("shared branch: ite(c, ite(d, a, b), b) = ite(c & d, a, b), and mirrors", result);
        }
        None
    }

    fn word_ite_rules(&mut self, condition: TermId, a: TermId, b: TermId) -> Option<TermId> {
        let width = self.terms.sort(a).width()?;
        if self.is_literal(a) && self.is_literal(b) {
            return self.flag_rule(condition, a, b);
        }
        if let Some((x, k)) = self.with_literal(Op::Eq, condition)
            && let Some((_, j)) = self.with_literal(Op::BvAdd, a).filter(|&(y, _)| y == x)
        {
            let sum = self.terms.fold(Op::BvAdd, &[k, j]);
            let result = self.ite(condition, sum, b);
            return self.by("known summand: ite(x = k, x + j, b) = ite(x = k, k + j, b)", result);
        }
        if let Some(cut) = self.shared_end(a, b) {
            let parts = [(width - 1, cut), (cut - 1, 0)].map(|(high, low)| {
                let (a, b) = (self.extract(a, high, low), self.extract(b, high, low));
                self.ite(condition, a, b)
            });
            let result = self.app(Op::Concat, &parts);
            return self.by("shared part: ite(c, p ++ a, p ++ b) = p ++ ite(c, a, b), and its mirror", result);
        }
        if let (Op::SignExtend(m), Op::SignExtend(n)) = (self.terms.op(a), self.terms.op(b)) {
            let extra = m.min(n);
            let [a, b] = [a, b].map(|branch| self.extract(branch, width - extra - 1, 0));
            let narrow = self.ite(condition, a, b);
            let result = self.app(Op::SignExtend(extra), &[narrow]);
            return self.by("extension out of ite: ite(c, sext(a), sext(b)) = sext(ite(c, a, b))", result);
        }
        self.factor_summand(condition, a, b)
    }

    /// The rule for an `ite` of two literals.
    fn flag_rule(&mut self, condition: TermId, a: TermId, b: TermId) -> Option<TermId> {
        let (flag, is_set_when) = match (self.is_zero(a), self.is_zero(b)) {
            (_, true) => (a, true),
            (true, _) => (b, false),
            _ => return None,
        };
        let extend = match self.literal(flag)? {
            value if value.unsigned().is_one() => Op::ZeroExtend(value.width() - 1),
            value if value.is_ones() => Op::SignExtend(value.width() - 1),
            _ => return None,
        };
        let condition = self.with_sign(condition, is_set_when);
        let bit = self.lift(condition);
        let result = self.app(extend, &[bit]);
        self.by("flag: ite(c, 1, 0) = zext(c), ite(c, -1, 0) = sext(c)", result)
    }

    /// Where to cut two words so that their high parts, or their low parts, are the same term.
    fn shared_end(&self, a: TermId, b: TermId) -> Option<u32> {
        let width = self.width(a);
        let zeros = self.shared_zero_extension(a, b);
        if zeros > 0 {
            return Some(width - zeros);
        }
        if self.terms.op(a) != Op::Concat || self.terms.op(b) != Op::Concat {
            return None;
        }
        let (a, b) = (self.terms.args(a), self.terms.args(b));
        if a[0] == b[0] {
            return Some(width - self.width(a[0]));
        }
        (a.last() == b.last()).then(|| self.width(a[a.len() - 1]))
    }

    fn factor_summand(&mut self, condition: TermId, a: TermId, b: TermId) -> Option<TermId> {
        // The two operands of a sum, in both orders.
        let summands = |word| self.operands(Op::BvAdd, word).into_iter().flat_map(|[x, y]| [(x, y), (y, x)]);
        let mut pairings = summands(a).flat_map(|left| summands(b).map(move |right| (left, right)));
        let ((shared, x), (_, y)) = pairings.find(|&((x, _), (z, _))| x == z && !self.is_literal(x))?;
        let choice = self.ite(condition, x, y);
        let result = self.app(Op::BvAdd, &[shared, choice]);
        self.by("shared summand: ite(c, x + a, x + b) = x + ite(c, a, b)", result)
    }
}
