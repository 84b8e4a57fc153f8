//! Denies equations that hold by algebra, or that only just fail to.
//!
//! Two random terms are never equal for a deep reason, so they never meet the code that proves such things. Here half
//! the equations have a fault that shows at the planted assignment, where a false proof would refute a model.

use acdlp_smt::smtlib::{Op, TermId};

use super::circuits::Columns;
use super::{Generator, pick};
use crate::case::Step;

/// Wider multipliers would take most of a case's time to build.
const MAX_PRODUCT_WIDTH: u32 = 8;
const MAX_SUM_WIDTH: u32 = 33;

impl Generator {
    /// The denial of an equation. It may first assert others, which hold at the planted assignment.
    pub(super) fn denied_equation(&mut self) -> TermId {
        // Other assertions soon fix the words that they share with this one, so it mostly gets its own.
        let is_apart = !self.one_in(4);
        let operands = [(); 3].map(|()| {
            let fresh = is_apart.then(|| self.variable(self.word())).flatten();
            fresh.unwrap_or_else(|| self.term(self.word(), 0))
        });
        let sides = match self.rng.u8(..3) {
            0 if self.width <= MAX_SUM_WIDTH => self.circuit_and_meaning(operands),
            1 => self.consequence_of_equations(operands),
            _ => self.bitwise_identity(operands),
        };
        self.case.terms.app(Op::Distinct, &sides)
    }

    fn circuit_and_meaning(&mut self, [a, b, c]: [TermId; 3]) -> [TermId; 2] {
        let has_product = self.width <= MAX_PRODUCT_WIDTH && self.rng.bool();
        let (has_fault, planted) = (self.rng.bool(), self.planted_literal(a));
        let mut columns = Columns::new(&mut self.case.terms, &mut self.rng, self.width);
        columns.add_word(c);
        if has_product {
            columns.add_product(a, b);
        } else {
            columns.add_word(a);
            columns.add_word(b);
        }
        if has_fault {
            columns.add_fault(a, planted);
        }
        let circuit = columns.sum();
        let first = self.case.terms.app(if has_product { Op::BvMul } else { Op::BvAdd }, &[a, b]);
        [circuit, self.case.terms.app(Op::BvAdd, &[first, c])]
    }

    /// `(a & b) op (a | b)` differs from `a op b` by nothing for a sum, and by `(a & ~b) * (~a & b)` for a product.
    fn bitwise_identity(&mut self, [a, b, c]: [TermId; 3]) -> [TermId; 2] {
        use Op::*;
        let op = if self.width <= MAX_PRODUCT_WIDTH { pick(&mut self.rng, &[BvAdd, BvMul]) } else { BvAdd };
        let terms = &mut self.case.terms;
        let (both, either) = (terms.app(BvAnd, &[a, b]), terms.app(BvOr, &[a, b]));
        let (plain, mut mixed) = (terms.app(op, &[a, b]), terms.app(op, &[both, either]));
        if op == BvMul {
            let only = [a, b].map(|operand| terms.app(BvXor, &[operand, both]));
            let rest = terms.app(BvMul, &only);
            mixed = terms.app(BvAdd, &[mixed, rest]);
        }
        if self.rng.bool() {
            let planted = self.planted_literal(c);
            let is_planted = self.case.terms.app(Eq, &[c, planted]);
            let flipped = self.case.terms.app(BvNot, &[mixed]);
            mixed = self.case.terms.app(Ite, &[is_planted, flipped, mixed]);
        }
        [plain, mixed]
    }

    /// Asserts `k * a * b = m` and `a * c = n`, from which `k * b * n = m * c` follows. Without `k`, it need not.
    fn consequence_of_equations(&mut self, [a, b, c]: [TermId; 3]) -> [TermId; 2] {
        let k = self.case.terms.number(self.width, self.rng.i32(1..7));
        let scaled = self.case.terms.app(Op::BvMul, &[b, k]);
        let [m, n] = [scaled, c].map(|factor| {
            let product = self.case.terms.app(Op::BvMul, &[a, factor]);
            let value = self.planted_literal(product);
            let equation = self.case.terms.app(Op::Eq, &[product, value]);
            self.case.steps.push(Step::Assert(equation));
            value
        });
        let left = if self.rng.bool() { scaled } else { b };
        [[left, n], [m, c]].map(|factors| self.case.terms.app(Op::BvMul, &factors))
    }

    pub(super) fn planted_literal(&mut self, word: TermId) -> TermId {
        let value = self.planted_value(word);
        self.case.terms.literal(value).expect("a word")
    }
}
