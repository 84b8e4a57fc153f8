//! Evaluates expressions to terms.

use acdlp_smtlib::{Int, TermId};

use super::Executor;
use crate::formula::Relation;
use crate::ir::{Arithmetic, Expr, Shape, Test};
use crate::memory::Scalar;
use crate::options::Checks;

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
                if let Expr::Arithmetic { op: Arithmetic::Mul, left: count, right: size, .. } = &**bytes {
                    let (pointer, count, size) = (self.value(pointer), self.word(count), self.word(size));
                    return self.advance(pointer, count, size);
                }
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
            Expr::Float(op, operands) => self.float_operation(Checks::default(), *op, operands),
            Expr::Distance(a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                self.distance(a, b)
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
            Expr::Greatest(word) => {
                let word = self.word(word);
                let span = self.state.knowledge.span(self.memory.formula, word).filter(|span| span.low >= 0);
                let width = self.memory.formula.width(word);
                self.formula().number(width, span.map_or(-1, |span| span.high))
            }
            Expr::Checked(checks, operation) => return self.checked(*checks, operation),
            Expr::Aligned(pointer, align) => {
                let pointer = self.value(pointer);
                self.check_alignment(pointer, *align);
                return pointer;
            }
            Expr::Query(query, operands, width) => {
                let operands: Vec<Scalar> = operands.iter().map(|operand| self.value(operand)).collect();
                return self.answer(*query, &operands, *width);
            }
            Expr::Volatile(read, input) => {
                self.value(read);
                return self.draw(input);
            }
        };
        self.memory.integer(bits)
    }

    fn checked(&mut self, checks: Checks, operation: &Expr) -> Scalar {
        match operation {
            Expr::Arithmetic { op, signed, left, right } => {
                let (a, b) = (self.word(left), self.word(right));
                self.check_arithmetic(checks, *op, *signed, a, b);
                let result = self.arithmetic(*op, *signed, a, b);
                self.memory.integer(result)
            }
            Expr::Float(op, operands) => {
                let result = self.float_operation(checks, *op, operands);
                self.memory.integer(result)
            }
            Expr::Convert(operand, from, to) => {
                let value = self.value(operand);
                self.check_conversion(value.bits, *from, *to);
                self.convert(value, *from, *to)
            }
            Expr::Advance(pointer, bytes) => {
                let Expr::Arithmetic { left: count, right: size, .. } = &**bytes else {
                    unreachable!("the program moves a pointer by a count times a size");
                };
                let (pointer, count, size) = (self.value(pointer), self.word(count), self.word(size));
                self.checked_advance(pointer, count, size)
            }
            _ => {
                let usual = std::mem::replace(&mut self.checks, checks);
                let value = self.value(operation);
                self.checks = usual;
                value
            }
        }
    }

    fn advance(&mut self, pointer: Scalar, count: TermId, size: TermId) -> Scalar {
        self.note_index(count);
        let bytes = self.arithmetic(Arithmetic::Mul, true, count, size);
        self.memory.advance(pointer, bytes)
    }

    /// Moves a pointer by `count` elements, and checks that it ends in its object or just past it.
    fn checked_advance(&mut self, pointer: Scalar, count: TermId, size: TermId) -> Scalar {
        let overflows = self.overflows(Arithmetic::Mul, true, count, size);
        self.forbid(overflows, "pointer arithmetic whose offset overflows");
        let (moved, nothing) = (self.advance(pointer, count, size), self.memory.offset(0));
        for target in self.possible_targets(moved) {
            self.require_valid(target, nothing, "pointer arithmetic gives");
        }
        moved
    }

    pub(super) fn convert(&mut self, value: Scalar, from: Shape, to: Shape) -> Scalar {
        if from.is_pointer && to.is_pointer {
            return value;
        }
        let mut bits = self.memory.flatten(value);
        // Only a call without a prototype converts a float here.
        if let Some(op) = from.float_conversion(to) {
            let mode = self.rounding_mode();
            let converted = self.formula().float_operation(op, &[mode, bits][usize::from(!op.has_mode())..]);
            self.check_float(self.checks, op, &[bits], converted);
            bits = converted;
        }
        // GCC extends a pointer by its sign.
        let bits = self.formula().resize(bits, to.width, from.signed || from.is_pointer);
        if from.is_pointer || to.is_pointer {
            self.memory.note_numeric_pointer(if to.is_pointer { bits } else { value.bits });
        }
        if to.is_pointer { self.memory.unflatten(bits) } else { self.memory.integer(bits) }
    }

    /// Evaluates something that runs only where `condition` holds, so that its checks apply only there.
    fn provided<T>(&mut self, condition: TermId, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        self.conditions.push(condition);
        let known = self.state.knowledge.clone();
        self.state.knowledge.learn(self.memory.formula, condition, true);
        let result = evaluate(self);
        self.state.knowledge = known;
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
            Test::ForAll(quantifier) => self.for_all(quantifier),
            Test::Compare(op, shape, a, b) => self.comparison(*op, *shape, a, b),
        };
        self.state.knowledge.truth(self.memory.formula, condition).map_or(condition, TermId::from)
    }

    /// A comparison, decided by what the path knows if possible.
    pub(super) fn compare(&mut self, relation: Relation, a: TermId, b: TermId) -> TermId {
        let (known, formula) = (&self.state.knowledge, &*self.memory.formula);
        let [x, y] = [a, b].map(|term| known.span(formula, term));
        let by_spans = x.zip(y).and_then(|(x, y)| relation.decide(x, y));
        let by_tests = || (relation != Relation::Equal).then(|| known.is_less(formula, relation, a, b)).flatten();
        by_spans.or_else(by_tests).map_or_else(|| self.formula().compare(relation, a, b), TermId::from)
    }

    pub(super) fn equals(&mut self, word: TermId, value: impl Into<Int>) -> TermId {
        let width = self.memory.formula.width(word);
        let constant = self.formula().number(width, value);
        self.compare(Relation::Equal, word, constant)
    }
}
