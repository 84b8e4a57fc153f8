//! Rules for `=`.

use acdlp_smtlib::{Op, Sort, TermId};

use super::Rewriter;

impl Rewriter {
    /// Two words, if `formula` says just that they are equal.
    pub(crate) fn sides_of_equation(&self, formula: TermId) -> Option<[TermId; 2]> {
        match self.terms.op(formula) {
            Op::Eq => self.operands(Op::Eq, formula).filter(|&[side, _]| self.width(side) > 0),
            Op::And => self.split_equations.get(&formula).copied(),
            _ => None,
        }
    }

    pub(super) fn equality_rules(&mut self, term: TermId, a: TermId, b: TermId) -> Option<TermId> {
        if a == b {
            return self.by("reflexivity: (a = a) = true", TermId::TRUE);
        }
        if self.terms.sort(a) == Sort::BOOL {
            let differ = self.app(Op::Xor, &[a, b]);
            let result = self.not(differ);
            return self.by("equivalence: (a = b) = !(a ^ b)", result);
        }
        if self.width(a) == 1 {
            return self.one_bit_equality_rules(a, b);
        }
        if self.decide_by_facts(Op::Eq, a, b) == Some(false) {
            return self.by("disjoint values: (a = b) = false, where ranges or known bits differ", TermId::FALSE);
        }
        if self.is_literal(b)
            && let Some(result) = self.compare_choice(Op::Eq, a, b).or_else(|| self.literal_equality_rules(a, b))
        {
            return Some(result);
        }
        (self.ite_equality_rules(a, b).or_else(|| self.ite_equality_rules(b, a)))
            .or_else(|| self.sliced_equality_rules(a, b))
            .or_else(|| self.bitwise_equality_rules(a, b))
            .or_else(|| self.undone_product_rule(a, b))
            .or_else(|| self.undone_product_rule(b, a))
            .or_else(|| self.equation_rules(term, a, b))
            .or_else(|| self.counter_rules(a, b))
    }

    fn one_bit_equality_rules(&mut self, a: TermId, b: TermId) -> Option<TermId> {
        if self.is_ones(b) {
            let [formula, ..] = self.operands(Op::Ite, a).filter(|&[_, one, zero]| one == b && self.is_zero(zero))?;
            return self.by("lifted formula: (ite(c, 1, 0) = 1) = c", formula);
        }
        let (a, b) = (self.is_set(a), self.is_set(b));
        let result = self.eq(a, b);
        self.by("one-bit equality: (a = b) = ((a = 1) = (b = 1))", result)
    }

    fn literal_equality_rules(&mut self, a: TermId, k: TermId) -> Option<TermId> {
        match (self.terms.op(a), self.terms.args(a)) {
            (Op::BvXor, &[x, y]) if self.is_literal(y) || self.is_zero(k) => {
                let other = self.app(Op::BvXor, &[y, k]);
                let result = self.eq(x, other);
                self.by("xor across equality: (x ^ y = k) = (x = y ^ k), where y is a literal or k is 0", result)
            }
            (Op::BvOr, &[x, y]) if self.is_zero(k) => self.uniform_bits_rule(x, y, k),
            (Op::BvAnd, &[x, y]) if self.is_ones(k) => self.uniform_bits_rule(x, y, k),
            (Op::BvSrem, &[x, y]) if self.is_zero(k) => {
                let bits = self.power_of_two(y).filter(|&bits| bits > 0)?;
                let low = self.extract(x, bits - 1, 0);
                let result = self.with_number(Op::Eq, low, 0);
                self.by("divisibility: (x srem 2^n = 0) = (x[n-1:0] = 0)", result)
            }
            _ => None,
        }
    }

    fn uniform_bits_rule(&mut self, x: TermId, y: TermId, k: TermId) -> Option<TermId> {
        let (x, y) = (self.eq(x, k), self.eq(y, k));
        let result = self.and(x, y);
        self.by("uniform bits: (x | y = 0) = (x = 0 & y = 0), and its dual", result)
    }

    fn ite_equality_rules(&mut self, a: TermId, b: TermId) -> Option<TermId> {
        let [condition, x, y] = self.operands(Op::Ite, a)?;
        let (p, q) = match self.operands(Op::Ite, b) {
            Some([other, p, q]) if other == condition && (p == x || q == y) => (p, q),
            _ if x == b || y == b => (b, b),
            _ => return None,
        };
        let (then, otherwise) = (self.eq(x, p), self.eq(y, q));
        let result = self.ite(condition, then, otherwise);
        self.by("equal branch: (ite(c, x, y) = x) = (c | y = x), also against ite(c, x, z)", result)
    }

    fn sliced_equality_rules(&mut self, a: TermId, b: TermId) -> Option<TermId> {
        let width = self.terms.sort(a).width()?;
        if let Some((a, b)) = self.without_sign_extension(a, b) {
            let result = self.eq(a, b);
            return self.by("equal extensions: (sext(a) = sext(b)) = (a = b)", result);
        }
        let cut = self.common_cut(a, b)?;
        let [high, low] = [(width - 1, cut), (cut - 1, 0)].map(|(high, low)| {
            let (a, b) = (self.extract(a, high, low), self.extract(b, high, low));
            self.eq(a, b)
        });
        let result = self.and(high, low);
        if self.terms.op(result) == Op::And {
            self.split_equations.insert(result, [a, b]);
        }
        self.by("equal parts: (a ++ b = c ++ d) = (a = c & b = d)", result)
    }

    /// The way that programs test a product for overflow.
    fn undone_product_rule(&mut self, quotient: TermId, y: TermId) -> Option<TermId> {
        let [product, x] = self.operands(Op::BvUdiv, quotient)?;
        self.other_operand(Op::BvMul, product, x).filter(|&other| other == y)?;
        let (by_zero, is_ones) = (self.with_number(Op::Eq, x, 0), self.with_number(Op::Eq, y, -1));
        let overflows = self.app(Op::BvUmulo, &[x, y]);
        let fits = self.not(overflows);
        let result = self.ite(by_zero, is_ones, fits);
        self.by("undone product: (x * y / x = y) = ite(x = 0, y = -1, x * y does not overflow)", result)
    }

    fn bitwise_equality_rules(&mut self, a: TermId, b: TermId) -> Option<TermId> {
        if let Some(x) = self.operand(Op::BvNot, a)
            && (self.is_literal(b) || self.terms.op(b) == Op::BvNot)
        {
            let y = self.app(Op::BvNot, &[b]);
            let result = self.eq(x, y);
            return self.by("equal complements: (~x = ~y) = (x = y)", result);
        }
        if let Some(rest) = self.other_operand(Op::BvXor, b, a).or_else(|| self.other_operand(Op::BvXor, a, b)) {
            let result = self.with_number(Op::Eq, rest, 0);
            return self.by("xor against its operand: (x = x ^ y) = (y = 0)", result);
        }
        let [p, q] = self.operands(Op::BvXor, a)?;
        let (x, y) = [(p, q), (q, p)].into_iter().find_map(|(p, x)| Some((x, self.other_operand(Op::BvXor, b, p)?)))?;
        let result = self.eq(x, y);
        self.by("shared xor operand: (p ^ x = p ^ y) = (x = y)", result)
    }
}
