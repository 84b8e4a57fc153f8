//! The arithmetic operators and conversions, with their checks.

use acdlp_smtlib::{Int, Op, TermId};

use super::Executor;
use crate::formula::{Relation, Span};
use crate::ir::{Arithmetic, Shape};
use crate::options::Checks;

impl Executor<'_> {
    pub(super) fn arithmetic(&mut self, op: Arithmetic, signed: bool, a: TermId, b: TermId) -> TermId {
        let op = match (op, signed) {
            (Arithmetic::Add, _) => Op::BvAdd,
            (Arithmetic::Sub, _) => Op::BvSub,
            (Arithmetic::Mul, _) => Op::BvMul,
            (Arithmetic::Div, true) => Op::BvSdiv,
            (Arithmetic::Div, false) => Op::BvUdiv,
            (Arithmetic::Rem, true) => Op::BvSrem,
            (Arithmetic::Rem, false) => Op::BvUrem,
            (Arithmetic::And, _) => Op::BvAnd,
            (Arithmetic::Or, _) => Op::BvOr,
            (Arithmetic::Xor, _) => Op::BvXor,
            (Arithmetic::Shl, _) => return self.shift(Op::BvShl, a, b),
            (Arithmetic::Shr, _) => return self.shift(if signed { Op::BvAshr } else { Op::BvLshr }, a, b),
        };
        let divides_by_word = matches!(op, Op::BvUdiv | Op::BvUrem) && !self.memory.formula.is_constant(b);
        let a = if divides_by_word { self.without_wrap(a) } else { a };
        self.formula().binary(op, a, b)
    }

    /// `n - 1`, where `n` extends a short word and the path has found it not to be 0, as a short word too. Rounding up
    /// divides such a word, and a divider grows with the square of its width.
    fn without_wrap(&mut self, word: TermId) -> TermId {
        let formula = &*self.memory.formula;
        let is_minus_one = |term| formula.span(term).and_then(Span::value) == Some(-1);
        let decremented = formula.operands(word, Op::BvAdd).filter(|&[_, addend]| is_minus_one(addend));
        let Some((short, false)) = decremented.and_then(|[n, _]| formula.extended(n)) else { return word };
        let (width, is_zero) = (formula.width(word), self.equals(short, 0));
        if self.state.knowledge.truth(self.memory.formula, is_zero) != Some(false) {
            return word;
        }
        let less = self.formula().add_constant(short, -1);
        self.formula().resize(less, width, false)
    }

    /// A shift by the width or more, or by a negative distance, shifts every bit out.
    fn shift(&mut self, op: Op, a: TermId, distance: TermId) -> TermId {
        let width = self.memory.formula.width(a);
        let mut narrow = self.formula().resize(distance, width, false);
        if self.memory.formula.width(distance) > width {
            let (is_in_range, all) = (self.is_below(distance, width), self.formula().number(width, width));
            narrow = self.formula().ite(is_in_range, narrow, all);
        }
        self.formula().binary(op, a, narrow)
    }

    /// Whether `word`, read as unsigned, is less than `limit`.
    pub(super) fn is_below(&mut self, word: TermId, limit: impl Into<Int>) -> TermId {
        let width = self.memory.formula.width(word);
        let limit = self.formula().number(width, limit);
        self.compare(Relation::UnsignedLess, word, limit)
    }

    fn is_negative(&mut self, word: TermId) -> TermId {
        let width = self.memory.formula.width(word);
        let zero = self.formula().number(width, 0);
        self.compare(Relation::SignedLess, word, zero)
    }

    pub(super) fn check_arithmetic(&mut self, checks: Checks, op: Arithmetic, signed: bool, a: TermId, b: TermId) {
        if checks.div_by_zero && matches!(op, Arithmetic::Div | Arithmetic::Rem) {
            let is_zero = self.equals(b, 0);
            self.forbid(is_zero, "division by zero");
        }
        if checks.undefined_shift && matches!(op, Arithmetic::Shl | Arithmetic::Shr) {
            let is_in_range = self.is_below(b, self.memory.formula.width(a));
            self.require(is_in_range, "shift distance out of range");
            if op == Arithmetic::Shl && signed {
                let is_negative = self.is_negative(a);
                self.forbid(is_negative, "left shift of a negative value");
            }
        }
        let message = match (op, signed) {
            _ if !if signed { checks.signed_overflow } else { checks.unsigned_overflow } => return,
            (Arithmetic::Add, true) => "signed overflow in an addition",
            (Arithmetic::Sub, true) => "signed overflow in a subtraction",
            (Arithmetic::Mul, true) => "signed overflow in a multiplication",
            (Arithmetic::Div | Arithmetic::Rem, true) => "signed overflow in a division",
            (Arithmetic::Shl, true) => "signed overflow in a left shift",
            (Arithmetic::Add, false) => "unsigned overflow in an addition",
            (Arithmetic::Sub, false) => "unsigned overflow in a subtraction",
            (Arithmetic::Mul, false) => "unsigned overflow in a multiplication",
            _ => return,
        };
        let mut overflows = self.overflows(op, signed, a, b);
        if op == Arithmetic::Shl {
            // A negative operand belongs to the check on shifts.
            let is_negative = self.is_negative(a);
            overflows = self.formula().ite(is_negative, TermId::FALSE, overflows);
        }
        self.forbid(overflows, message);
    }

    /// Whether the exact result of an operation lies outside the type of its first operand.
    pub(super) fn overflows(&mut self, op: Arithmetic, signed: bool, a: TermId, b: TermId) -> TermId {
        let width = self.memory.formula.width(a);
        let fits = match (op, signed) {
            _ if self.surely_fits(op, signed, a, b) => TermId::TRUE,
            (Arithmetic::Add, false) => {
                let sum = self.formula().add(a, b);
                let addend = if self.memory.formula.is_constant(a) { a } else { b };
                return self.compare(Relation::UnsignedLess, sum, addend);
            }
            (Arithmetic::Sub, false) => return self.compare(Relation::UnsignedLess, a, b),
            (Arithmetic::Mul, false) => return self.unsigned_product_overflows(a, b),
            (Arithmetic::Add | Arithmetic::Sub | Arithmetic::Mul, true) => {
                let wide = if op == Arithmetic::Mul { 2 * width } else { width + 1 };
                let result = self.arithmetic(op, signed, a, b);
                let [a, b, result] = [a, b, result].map(|word| self.formula().resize(word, wide, true));
                let exact = self.arithmetic(op, signed, a, b);
                self.formula().equal(exact, result)
            }
            (Arithmetic::Div | Arithmetic::Rem, true) => {
                let (is_least, is_minus_one) = (self.equals(a, Int::pow2(width - 1)), self.equals(b, -1));
                return self.formula().and(is_least, is_minus_one);
            }
            (Arithmetic::Shl, _) => {
                let shifted = self.arithmetic(op, signed, a, b);
                let restored = self.arithmetic(Arithmetic::Shr, signed, shifted, b);
                self.formula().equal(restored, a)
            }
            _ => TermId::TRUE,
        };
        self.formula().not(fits)
    }

    fn unsigned_product_overflows(&mut self, a: TermId, b: TermId) -> TermId {
        let formula = self.formula();
        let width = formula.width(a);
        let (word, factor) = if formula.is_constant(a) { (b, a) } else { (a, b) };
        if formula.is_constant(factor) {
            let most = formula.number(width, -1);
            let largest = formula.binary(Op::BvUdiv, most, factor);
            return self.compare(Relation::UnsignedLess, largest, word);
        }
        let [x, y] = [a, b].map(|word| formula.resize(word, 2 * width, false));
        let exact = formula.binary(Op::BvMul, x, y);
        let high = formula.extract(exact, width, width);
        let fits = self.equals(high, 0);
        self.formula().not(fits)
    }

    /// Whether what the path knows of the operands rules out an overflow.
    fn surely_fits(&self, op: Arithmetic, signed: bool, a: TermId, b: TermId) -> bool {
        let formula = &*self.memory.formula;
        let span = |word| self.state.knowledge.span(formula, word).filter(|span| signed || span.low >= 0);
        let (Some(x), Some(y)) = (span(a), span(b)) else { return false };
        let (least, most) = limits(formula.width(a), signed);
        let ends = |span: Span| [span.low, span.high].map(i128::from);
        let mut corners = ends(x).into_iter().flat_map(|p| ends(y).map(|q| (p, q)));
        corners.all(|(p, q)| match op {
            Arithmetic::Add => (least..=most).contains(&(p + q)),
            Arithmetic::Sub => (least..=most).contains(&(p - q)),
            Arithmetic::Mul => (least..=most).contains(&(p * q)),
            _ => false,
        })
    }

    /// Checks that the integer `word` has the same value in the shape `to`.
    pub(super) fn check_conversion(&mut self, word: TermId, from: Shape, to: Shape) {
        let value_bits = |shape: Shape| shape.width - u32::from(shape.signed);
        let fits = match (from.signed, to.signed) {
            // Adding half the new range moves all of it to the start of the unsigned order.
            (true, true) => {
                let half = self.formula().number(from.width, Int::pow2(to.width - 1));
                let moved = self.formula().add(word, half);
                self.is_below(moved, Int::pow2(to.width))
            }
            _ => self.is_below(word, Int::pow2(value_bits(from).min(value_bits(to)))),
        };
        let kind = |shape: Shape| if shape.signed { "signed" } else { "unsigned" };
        let message =
            format!("overflow in a conversion from {} {} to {} {} bits", kind(from), from.width, kind(to), to.width);
        self.require(fits, &message);
    }
}

/// The least and the greatest value of a type of up to 64 bits.
fn limits(width: u32, signed: bool) -> (i128, i128) {
    if signed { (-1 << (width - 1), (1 << (width - 1)) - 1) } else { (0, (1 << width) - 1) }
}
