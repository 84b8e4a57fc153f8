//! Lowers arithmetic and conversions on floating point. Each operation that rounds gets the mode as an operand.

use super::Lowering;
use crate::front::ast;
use crate::ir::{Arithmetic, Expr, Floating};
use crate::source::Location;

impl Lowering<'_> {
    /// The rounding mode in force. A compiler folds the initialisers of static variables, and rounds them to nearest.
    fn rounding_mode(&mut self) -> Expr {
        let int = self.model.int();
        match self.program.rounding_modes[..] {
            [id] if self.body.is_some() && *self.program[id].name == *crate::front::ROUNDING_MODE => {
                self.read(&self.variable_place(id))
            }
            [_, ..] if self.body.is_some() => self.refuse(
                "floating point under `__ESBMC_rounding_mode`, or under a second `__CPROVER_rounding_mode`,",
                &int,
            ),
            _ => Expr::Constant { value: 0, width: self.model.bits(&int) },
        }
    }

    /// An operation that the program asked for at `at`.
    fn checked_float(&mut self, op: Floating, mut operands: Vec<Expr>, at: Location) -> Expr {
        if op.has_mode() {
            operands.insert(0, self.rounding_mode());
        }
        let (checks, operation) = (self.checks_at(at), Expr::Float(op, operands.into()));
        let applies = checks.float_overflow || checks.nan || checks.float_div_by_zero || checks.checks_float_casts();
        // The library computes with infinities on purpose, and `INFINITY` was once spelt `1.0 / 0.0`.
        let is_own = !self.is_library && self.body.is_some();
        if applies && is_own { Expr::Checked(checks, operation.into()) } else { operation }
    }

    pub(super) fn float_arithmetic(&mut self, op: Arithmetic, operands: [&ast::Expr; 2], at: Location) -> Expr {
        let op = match op {
            Arithmetic::Add => Floating::Add,
            Arithmetic::Sub => Floating::Sub,
            Arithmetic::Mul => Floating::Mul,
            Arithmetic::Div => Floating::Div,
            _ => unreachable!("the parser gives {op:?} only integers"),
        };
        let operands = operands.map(|operand| self.value(operand));
        self.checked_float(op, operands.into(), at)
    }

    /// A cast between arithmetic types, of which at least one is floating.
    pub(super) fn float_cast(&mut self, cast: &ast::Expr, operand: &ast::Expr) -> Expr {
        let value = self.value(operand);
        match self.shape(&operand.ty).float_conversion(self.shape(&cast.ty)) {
            Some(op) => self.checked_float(op, vec![value], cast.at),
            None => value,
        }
    }
}
