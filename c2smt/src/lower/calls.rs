//! Lowers calls, returns and the beginnings and ends of functions.

use super::Lowering;
use crate::front::ast::{self, ExprKind, Symbol};
use crate::front::types::{Type, VarId};
use crate::ir::{Action, Argument, Expr, Function, FunctionId, Source};

impl Lowering<'_> {
    pub(super) fn function(mut self, id: FunctionId) -> Function {
        let function = &self.program[id];
        let result = &function.signature.result;
        self.is_library = function.library;
        self.name = &function.name;
        if !result.is_void() {
            self.result = Some((self.temporary(), self.shape(result)));
        }
        if function.signature.variadic {
            self.extra_arguments = Some(self.temporary());
        }
        match self.body.filter(|_| self.is_ordinary(id)) {
            Some(body) => {
                self.enter(self.block);
                body.parameters.iter().for_each(|&id| self.parameter(id));
                self.statement(&body.statement);
                self.return_statement(None);
            }
            // Only a call through a pointer gets here: direct ones are expanded in place.
            None => {
                let types = function.signature.parameters.iter().flatten();
                let arguments: Vec<_> = types.map(|ty| self.incoming(ty)).collect();
                let value = self.special_call(id, &[], arguments, result);
                self.result
                    .into_iter()
                    .for_each(|(register, _)| self.emit(Action::Assign(register, value.clone(), None)));
            }
        }
        let is_hidden = function.library || !self.is_ordinary(id);
        self.finish(function.name.clone(), is_hidden)
    }

    /// Adds a parameter that arrives in a temporary.
    fn incoming(&mut self, ty: &Type) -> Argument {
        let (register, shape) = (self.temporary(), self.shape(ty));
        self.parameters.push((register, shape));
        self.argument(Expr::Register(register, shape.width), ty)
    }

    fn parameter(&mut self, id: VarId) {
        let variable = &self.program[id];
        let value = self.incoming(&variable.ty).value;
        let label = (!variable.name.is_empty()).then(|| Self::plain_label(variable.name.clone(), &variable.ty));
        self.write(&self.variable_place(id), value, label);
    }

    pub(super) fn argument(&self, value: Expr, ty: &Type) -> Argument {
        Argument { value, shape: self.shape(ty), size: self.model.size(ty).filter(|_| ty.is_aggregate()) }
    }

    pub(super) fn return_statement(&mut self, value: Option<&ast::Expr>) {
        self.shared_uses += 1;
        let first = self.next_register;
        match (value, self.result) {
            (Some(value), Some((register, _))) => {
                let result = if value.ty.is_aggregate() { self.outliving(value) } else { self.value(value) };
                self.emit(Action::Assign(register, result, None));
            }
            (Some(value), None) => self.discard(value),
            (None, Some((register, shape))) => {
                let ty = if shape.is_float {
                    self.model.float_of(shape.width)
                } else {
                    self.model.integer_of(shape.width, shape.signed)
                };
                self.input_to(register, "missing return value".into(), &ty, Source::Uninitialized);
            }
            (None, None) => {}
        }
        self.next_register = first;
        self.give_outputs();
        self.leave_all();
        self.jump(self.end);
    }

    pub(super) fn call(&mut self, call: &ast::Expr, callee: &ast::Expr, operands: &[ast::Expr]) -> Expr {
        let named = match callee.addressed_symbol() {
            Some(Symbol::Function(id)) => Some(self.program.resolved(id)),
            _ => None,
        };
        let modelled = named.filter(|&id| !self.is_ordinary(id) || self.is_namesake(id, operands, &call.ty));
        let callee = modelled.ok_or_else(|| self.value(callee));
        let arguments = self.arguments(operands);
        self.at = call.at;
        named.into_iter().for_each(|id| self.check_bit_count(id, &arguments));
        match callee {
            Ok(id) => self.special_call(id, operands, arguments, &call.ty),
            Err(callee) => {
                let result = self.call_value(callee, arguments, &call.ty);
                named.into_iter().for_each(|id| self.take_outputs(id, operands));
                result
            }
        }
    }

    pub(super) fn call_value(&mut self, callee: Expr, arguments: Vec<Argument>, ty: &Type) -> Expr {
        let result = (!ty.is_void()).then(|| (self.temporary(), self.shape(ty)));
        self.emit(Action::Call { callee, arguments, result });
        result.map_or_else(|| self.size(0), |(register, shape)| Expr::Register(register, shape.width))
    }

    /// C leaves the order open. We go left to right, like CBMC, except where the order only decides which input
    /// is drawn first: there we follow GCC, so that a harness replays.
    fn arguments(&mut self, operands: &[ast::Expr]) -> Vec<Argument> {
        let is_reversed = operands.iter().all(|operand| self.only_draws_inputs(operand));
        let lower = |operand: &ast::Expr| {
            let value = self.value(operand);
            self.argument(value, &operand.ty)
        };
        if !is_reversed {
            return operands.iter().map(lower).collect();
        }
        let mut arguments: Vec<Argument> = operands.iter().rev().map(lower).collect();
        arguments.reverse();
        arguments
    }

    fn only_draws_inputs(&self, expr: &ast::Expr) -> bool {
        match &expr.kind {
            _ if !expr.has_effects => true,
            ExprKind::Cast(a) | ExprKind::Not(a) => self.only_draws_inputs(a),
            ExprKind::Arithmetic(_, a, b) | ExprKind::Compare(_, a, b) => {
                self.only_draws_inputs(a) && self.only_draws_inputs(b)
            }
            ExprKind::Call(callee, operands) => {
                matches!(callee.addressed_symbol(), Some(Symbol::Function(id)) if self.program[id].body.is_none())
                    && operands.iter().all(|operand| !operand.has_effects)
            }
            _ => false,
        }
    }
}
