//! The operations on floating point, with their checks.

use acdlp_smtlib::{FloatOp, TermId};

use super::Executor;
use crate::ir::{Expr, Floating, Register};
use crate::options::Checks;

impl Executor<'_> {
    pub(super) fn float_operation(&mut self, checks: Checks, op: Floating, operands: &[Expr]) -> TermId {
        let words: Vec<TermId> = operands.iter().map(|operand| self.word(operand)).collect();
        self.record.has_floats = true;
        let result = self.formula().float_operation(op, &words);
        self.check_float(checks, op, &words[usize::from(op.has_mode())..], result);
        result
    }

    /// The rounding mode in force, for an operation that has no operand for it. If that is in memory, it is any mode.
    pub(super) fn rounding_mode(&mut self) -> TermId {
        let variable = self.program.rounding_modes.first();
        match variable.and_then(|&id| Some((id, *self.state.registers.get(self.key(Register::Global(id)))?))) {
            Some((id, _)) if self.program[id].address_taken => {
                self.memory.fresh(&"rounding mode".into(), u32::BITS).bits
            }
            Some((_, mode)) => mode.bits,
            None => self.formula().number(u32::BITS, 0),
        }
    }

    /// As in CBMC, an infinity or a NaN is a fault only where it arises, and not where it is passed on.
    pub(super) fn check_float(&mut self, checks: Checks, op: Floating, operands: &[TermId], result: TermId) {
        let (what, floats) = match op {
            Floating::Add => ("an addition", operands),
            Floating::Sub => ("a subtraction", operands),
            Floating::Mul => ("a multiplication", operands),
            Floating::Div => ("a division", operands),
            Floating::Resize(width) if width < self.memory.formula.width(operands[0]) => ("a conversion", operands),
            Floating::FromInteger { .. } => ("a conversion", &[][..]),
            Floating::ToInteger { width, signed } if checks.checks_float_casts() => {
                let fits = self.formula().fits_integer(operands[0], width, signed);
                let kind = if signed { "signed" } else { "unsigned" };
                return self
                    .require(fits, &format!("overflow in a conversion from floating point to {kind} {width} bits"));
            }
            _ => return,
        };
        if checks.float_div_by_zero && op == Floating::Div {
            let is_zero = self.formula().float_test(FloatOp::IsZero, &operands[1..]);
            self.forbid(is_zero, "floating-point division by zero");
        }
        if checks.float_overflow {
            let arises = self.arises(FloatOp::IsInfinite, floats, result);
            self.forbid(arises, &format!("floating-point overflow in {what}"));
        }
        if checks.nan && op.is_operator() {
            let arises = self.arises(FloatOp::IsNan, floats, result);
            self.forbid(arises, &format!("NaN from {what}"));
        }
    }

    /// Whether `result` is of a class that no operand is of.
    fn arises(&mut self, class: FloatOp, operands: &[TermId], result: TermId) -> TermId {
        let formula = self.formula();
        let is_of_class = formula.float_test(class, &[result]);
        operands.iter().fold(is_of_class, |all, &operand| {
            let was_of_class = formula.float_test(class, &[operand]);
            let was_not = formula.not(was_of_class);
            formula.and(all, was_not)
        })
    }
}
