//! Lowers calls of functions that have no body and are not built in.

use super::catalogue::{Model, NO_MODEL, model};
use super::{Lowering, convert};
use crate::front::types::{Rank, Type};
use crate::front::{ast, integer_value};
use crate::ir::{Action, Argument, Comparison, Expr, FunctionId, Source, Test};

/// Whether a library function that is given a `ty` can change the program's memory, or call the program, through it.
fn lends_memory(ty: &Type) -> bool {
    ty.pointee().is_some_and(|pointee| !pointee.is_constant() && !pointee.is_opaque())
}

impl Lowering<'_> {
    /// What a call of `id`, which is not ordinary, does. `None` if it only returns an input.
    fn model_of(&self, id: FunctionId, operands: &[ast::Expr]) -> Option<Model> {
        let function = &self.program[id];
        let may_write = || {
            let is_null = |operand: &ast::Expr| integer_value(operand, self.model) == Some(0);
            // Like `strchr`, it may give a `const` argument back for writing.
            let may_return = |operand: &ast::Expr| {
                lends_memory(&function.signature.result)
                    && operand.ty.is_pointer()
                    && self.program.string(operand).is_none()
                    && lends_memory(&operand.uncast().ty)
            };
            let parameters = function.signature.parameters.iter().flatten();
            parameters.skip(operands.len()).any(lends_memory)
                || operands
                    .iter()
                    .any(|operand| (lends_memory(&operand.ty) || may_return(operand)) && !is_null(operand))
        };
        match model(&function.name) {
            None if function.is_renamed => Some(Model::Refused("another name for a function is not supported")),
            None if self.program.files.is_system(function.at.file) && !function.no_return && may_write() => {
                Some(Model::Refused(NO_MODEL))
            }
            known => known,
        }
    }

    /// `operands` is the syntax of `arguments`, if there is any.
    pub(super) fn library_call(
        &mut self,
        id: FunctionId,
        operands: &[ast::Expr],
        arguments: &[Argument],
        ty: &Type,
    ) -> Expr {
        match (self.model_of(id, operands), arguments) {
            (Some(Model::Refused(why)), _) => {
                self.emit(Action::Refuse(format!("`{}`: {why}", self.program[id].name).into()));
                Expr::Constant { value: 0, width: self.shape(ty).width }
            }
            (Some(Model::Scan(skip)), _) if operands.len() >= skip => self.scan(id, operands, arguments, skip, ty),
            (Some(Model::Print(index)), _) => {
                self.print(id, operands, arguments, index);
                self.ignored_call(id, arguments, ty)
            }
            (Some(Model::PutString), [string, ..]) => {
                self.check_string(string);
                self.ignored_call(id, arguments, ty)
            }
            (kind @ (None | Some(Model::Output | Model::Ranged(..))), _) => self.external(id, kind, arguments, ty),
            _ => self.refuse("a call of a library function with the wrong arguments", ty),
        }
    }

    /// A call that only evaluates its arguments, and returns an arbitrary value.
    pub(super) fn ignored_call(&mut self, id: FunctionId, arguments: &[Argument], ty: &Type) -> Expr {
        self.external(id, Some(Model::Output), arguments, ty)
    }

    /// A function without a body changes nothing, and returns an arbitrary value.
    fn external(&mut self, id: FunctionId, kind: Option<Model>, arguments: &[Argument], ty: &Type) -> Expr {
        let name = &self.program[id].name;
        self.evaluate_all(arguments);
        let is_input = (name.starts_with("nondet") || name.starts_with("__VERIFIER_nondet"))
            && !arguments.iter().any(|argument| argument.shape.is_pointer);
        if kind.is_none() && !is_input {
            let result = if ty.is_void() { "" } else { " and to return an arbitrary value" };
            self.emit(Action::Warn(format!("`{name}` has no body; it is taken to change nothing{result}").into()));
        }
        if self.program[id].no_return {
            self.emit(Action::End);
        }
        if ty.is_void() {
            return self.size(0);
        }
        if ty.is_aggregate() {
            let object = self.new_object(format!("{name}()").into(), ty);
            return self.address_in(object);
        }
        let source = if kind == Some(Model::Output) { Source::Uninitialized } else { Source::Call(id) };
        let value = self.input(format!("{name}()").into(), ty, source);
        if let Some(Model::Ranged(low, high)) = kind {
            self.assume_between(&value, ty, low, high);
        }
        value
    }

    pub(super) fn assume_between(&mut self, value: &Expr, ty: &Type, low: i32, high: i32) {
        let (int, wide) = (self.shape(&Type::int()), self.shape(&self.model.integer(Rank::LongLong, true)));
        let shape = if self.shape(ty) == int { int } else { wide };
        for (op, bound) in [(Comparison::Ge, low), (Comparison::Le, high)] {
            let bound = convert(Expr::Constant { value: (bound as u32).into(), width: 32 }, int, shape);
            self.emit(Action::Assume(Test::Compare(op, shape, convert(value.clone(), self.shape(ty), shape), bound)));
        }
    }
}
