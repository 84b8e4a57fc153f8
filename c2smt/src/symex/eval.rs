//! Evaluates expressions to terms, and makes the checks on arithmetic and indices.

use acdlp_smtlib::{Int, Op, TermId};

use super::Executor;
use crate::formula::Relation;
use crate::ir::{Arithmetic, Comparison, Expr, Shape, Test};
use crate::memory::Scalar;

impl Executor<'_> {
    pub(super) fn word(&mut self, expr: &Expr) -> TermId {
        self.value(expr).bits
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Scalar {
        let bits = match expr {
            Expr::Register(register, width) => return self.get(*register, *width),
            Expr::Function(id) => return self.function_pointer(*id),
            Expr::Load(access, shape) => return self.load(access, *shape),
            Expr::Touch(access, size) => return self.touch(access, *size),
            Expr::Convert(operand, from, to) => {
                let value = self.value(operand);
                return self.convert(value, *from, *to);
            }
            Expr::Advance(pointer, bytes) => {
                let (pointer, bytes) = (self.value(pointer), self.word(bytes));
                return self.memory.advance(pointer, bytes);
            }
            Expr::Select(test, a, b) => return self.select(test, a, b),
            Expr::Constant { value, width } => self.formula().number(*width, *value),
            Expr::Extract { from, low, width } => {
                let word = self.word(from);
                self.formula().extract(word, *low, *width)
            }
            Expr::Insert { into, low, bits } => {
                let (word, bits) = (self.word(into), self.word(bits));
                self.formula().insert(word, *low, bits)
            }
            Expr::Arithmetic { op, signed, left, right } => {
                let (a, b) = (self.word(left), self.word(right));
                self.arithmetic(*op, *signed, a, b)
            }
            Expr::Distance(a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                self.check_same_object(a, b, "subtraction of");
                self.memory.distance(a, b)
            }
            Expr::Index { index, length } => {
                let index = self.word(index);
                if self.checks.bounds {
                    let length = self.word(length);
                    let is_inside = self.compare(Relation::UnsignedLess, index, length);
                    self.require(is_inside, "array index out of bounds");
                }
                index
            }
            Expr::ObjectSize(pointer) => {
                let pointer = self.value(pointer);
                self.memory.object_size(pointer)
            }
        };
        self.memory.integer(bits)
    }

    pub(super) fn convert(&mut self, value: Scalar, from: Shape, to: Shape) -> Scalar {
        if from.is_pointer && to.is_pointer {
            return value;
        }
        let bits = self.memory.flatten(value);
        // GCC extends a pointer by its sign.
        let bits = self.formula().resize(bits, to.width, from.signed || from.is_pointer);
        if to.is_pointer { self.memory.unflatten(bits) } else { self.memory.integer(bits) }
    }

    /// Evaluates something that runs only where `condition` holds, so that its checks apply only there.
    fn provided<T>(&mut self, condition: TermId, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        self.conditions.push(condition);
        let result = evaluate(self);
        self.conditions.pop();
        result
    }

    fn select(&mut self, test: &Test, a: &Expr, b: &Expr) -> Scalar {
        let condition = self.condition(test);
        if let Some(truth) = self.memory.formula.terms.as_bool(condition) {
            return self.value(if truth { a } else { b });
        }
        let opposite = self.formula().not(condition);
        let (a, b) = (self.provided(condition, |this| this.value(a)), self.provided(opposite, |this| this.value(b)));
        self.memory.ite(condition, a, b)
    }

    pub(super) fn condition(&mut self, test: &Test) -> TermId {
        let condition = match test {
            Test::Constant(truth) => return (*truth).into(),
            Test::Not(operand) => {
                let operand = self.condition(operand);
                return self.formula().not(operand);
            }
            Test::And(a, b) => match self.condition(a) {
                TermId::FALSE => TermId::FALSE,
                a => {
                    let b = self.provided(a, |this| this.condition(b));
                    self.formula().and(a, b)
                }
            },
            Test::Or(a, b) => match self.condition(a) {
                TermId::TRUE => TermId::TRUE,
                a => {
                    let opposite = self.formula().not(a);
                    let b = self.provided(opposite, |this| this.condition(b));
                    self.formula().or(a, b)
                }
            },
            Test::Compare(op, shape, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                self.comparison(*op, *shape, a, b)
            }
        };
        self.state.knowledge.truth(self.memory.formula, condition).map_or(condition, TermId::from)
    }

    fn comparison(&mut self, op: Comparison, shape: Shape, a: Scalar, b: Scalar) -> TermId {
        let less = Relation::less(shape.signed);
        let (relation, a, b, is_negated) = match op {
            Comparison::Eq => (Relation::Equal, a, b, false),
            Comparison::Ne => (Relation::Equal, a, b, true),
            Comparison::Lt => (less, a, b, false),
            Comparison::Ge => (less, a, b, true),
            Comparison::Gt => (less, b, a, false),
            Comparison::Le => (less, b, a, true),
        };
        if shape.is_pointer && relation != Relation::Equal {
            self.check_same_object(a, b, "comparison of");
        }
        let holds = if shape.is_pointer {
            self.memory.compare_pointers(relation, a, b)
        } else {
            self.memory.note_comparison(a.bits, b.bits);
            self.compare(relation, a.bits, b.bits)
        };
        if is_negated { self.formula().not(holds) } else { holds }
    }

    /// A comparison, decided by what the path knows if possible.
    pub(super) fn compare(&mut self, relation: Relation, a: TermId, b: TermId) -> TermId {
        let [x, y] = [a, b].map(|term| self.state.knowledge.span(self.memory.formula, term));
        x.zip(y)
            .and_then(|(x, y)| relation.decide(x, y))
            .map_or_else(|| self.formula().compare(relation, a, b), TermId::from)
    }

    fn check_same_object(&mut self, a: Scalar, b: Scalar, what: &str) {
        if self.checks.pointer {
            let is_same = self.memory.same_object(a, b);
            self.require(is_same, &format!("{what} pointers into different objects"));
            let nothing = self.memory.offset(0);
            for target in [a, b].map(|pointer| self.memory.resolve(pointer)).concat() {
                self.require_valid(target, nothing, what);
            }
        }
    }

    fn arithmetic(&mut self, op: Arithmetic, signed: bool, a: TermId, b: TermId) -> TermId {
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
            (Arithmetic::Shl, _) => return self.shift(Op::BvShl, signed, a, b),
            (Arithmetic::Shr, _) => return self.shift(if signed { Op::BvAshr } else { Op::BvLshr }, signed, a, b),
        };
        if self.checks.div_by_zero && matches!(op, Op::BvSdiv | Op::BvUdiv | Op::BvSrem | Op::BvUrem) {
            let is_zero = self.equals(b, 0);
            self.forbid(is_zero, "division by zero");
        }
        let result = self.formula().binary(op, a, b);
        if self.checks.signed_overflow && signed {
            self.check_overflow(op, a, b, result);
        }
        result
    }

    pub(super) fn equals(&mut self, word: TermId, value: impl Into<Int>) -> TermId {
        let width = self.memory.formula.width(word);
        let constant = self.formula().number(width, value);
        self.compare(Relation::Equal, word, constant)
    }

    fn check_overflow(&mut self, op: Op, a: TermId, b: TermId, result: TermId) {
        let width = self.memory.formula.width(a);
        let (extra, message) = match op {
            Op::BvAdd => (1, "signed overflow in an addition"),
            Op::BvSub => (1, "signed overflow in a subtraction"),
            Op::BvMul => (width, "signed overflow in a multiplication"),
            Op::BvSdiv | Op::BvSrem => {
                let (is_least, is_minus_one) = (self.equals(a, Int::pow2(width - 1)), self.equals(b, -1));
                let overflows = self.formula().and(is_least, is_minus_one);
                return self.forbid(overflows, "signed overflow in a division");
            }
            _ => return,
        };
        let formula = self.formula();
        let [a, b, result] = [a, b, result].map(|word| formula.resize(word, width + extra, true));
        let exact = formula.binary(op, a, b);
        let span = self.state.knowledge.span(self.memory.formula, exact);
        let fits =
            match span.filter(|span| span.low >> (width - 1).min(63) >= -1 && span.high >> (width - 1).min(63) <= 0) {
                Some(_) => TermId::TRUE,
                None => self.formula().equal(exact, result),
            };
        self.require(fits, message);
    }

    /// Without its check, a shift by the width or more, or by a negative distance, shifts every bit out.
    fn shift(&mut self, op: Op, signed: bool, a: TermId, distance: TermId) -> TermId {
        let formula = self.formula();
        let (width, distance_width) = (formula.width(a), formula.width(distance));
        let [limit, all, zero] =
            [(distance_width, width), (width, width), (width, 0)].map(|(width, value)| formula.number(width, value));
        let mut narrow = formula.resize(distance, width, false);
        if self.checks.undefined_shift || distance_width > width {
            let is_in_range = self.compare(Relation::UnsignedLess, distance, limit);
            narrow = if distance_width > width { self.formula().ite(is_in_range, narrow, all) } else { narrow };
            if self.checks.undefined_shift {
                self.require(is_in_range, "shift distance out of range");
            }
        }
        let result = self.formula().binary(op, a, narrow);
        if op == Op::BvShl && signed && (self.checks.undefined_shift || self.checks.signed_overflow) {
            let is_negative = self.compare(Relation::SignedLess, a, zero);
            if self.checks.undefined_shift {
                self.forbid(is_negative, "left shift of a negative value");
            }
            if self.checks.signed_overflow {
                let restored = self.formula().binary(Op::BvAshr, result, narrow);
                let is_kept = self.formula().equal(restored, a);
                let is_fine = self.formula().or(is_kept, is_negative);
                self.require(is_fine, "signed overflow in a left shift");
            }
        }
        result
    }
}
