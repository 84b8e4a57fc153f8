//! Lowers calls of functions that have no body and are not built in.

use super::catalogue::{Model, NO_MODEL, is_computed, model};
use super::{Lowering, convert};
use crate::front::ast::Symbol;
use crate::front::types::{Length, Rank, Type, truncate};
use crate::front::{ast, integer_value};
use crate::ir::{Action, Allocation, Argument, Comparison, Expr, FunctionId, Lifetime, Shape, Source, Test};
use crate::library;

/// Whether a library function that is given a `ty` can change the program's memory, or call the program, through it.
fn lends_memory(ty: &Type) -> bool {
    ty.pointee().is_some_and(|pointee| !pointee.is_constant() && !pointee.is_opaque())
}

impl Lowering<'_> {
    /// Whether a call means a function of the program's environment that only shares its name with the model `id`.
    pub(super) fn is_namesake(&self, id: FunctionId, operands: &[ast::Expr], result: &Type) -> bool {
        let function = &self.program[id];
        let Some(parameters) = function.signature.parameters.as_ref().filter(|_| function.library) else {
            return false;
        };
        let is_missing = operands.len() < parameters.len();
        let is_extra = operands.len() > parameters.len() && !function.signature.variadic;
        let is_number_for_pointer = |(parameter, operand): (&Type, &ast::Expr)| {
            parameter.is_pointer() && operand.ty.is_integer() && integer_value(operand, self.model) != Some(0)
        };
        let is_pointer_for_float =
            |(parameter, operand): (&Type, &ast::Expr)| parameter.is_real() && operand.ty.is_pointer();
        let mut pairs = parameters.iter().zip(operands);
        is_missing
            || is_extra
            || function.signature.result.is_real() && !result.is_real()
            || pairs.any(|pair| is_number_for_pointer(pair) || is_pointer_for_float(pair))
    }

    /// Calls a helper of the library, if it was linked.
    pub(super) fn call_helper(&mut self, name: &str, arguments: Vec<Argument>, ty: &Type) -> Expr {
        let Some(id) = library::helper(self.program, name) else { return self.size(0) };
        self.reach(Symbol::Function(id));
        self.call_value(Expr::Function(id), arguments, ty)
    }

    fn is_from_system(&self, id: FunctionId) -> bool {
        self.program.files.is_system(self.program[id].at.file)
    }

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
        let has_fixed_result = || {
            let is_floating = function.signature.parameters.iter().flatten().any(Type::is_float);
            is_computed(&function.name) || is_floating && !function.signature.result.is_void()
        };
        match model(&function.name) {
            None if function.is_renamed => Some(Model::Refused("another name for a function is not supported")),
            None if self.is_from_system(id) && !function.no_return && (may_write() || has_fixed_result()) => {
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
        let text = |index: usize| operands.get(index).and_then(|text| self.program.string(text)).unwrap_or_default();
        match (self.model_of(id, operands), arguments) {
            (Some(Model::Refused(why)), _) => {
                self.emit(Action::Refuse(format!("`{}`: {why}", self.program[id].name).into()));
                Expr::Constant { value: 0, width: self.shape(ty).width }
            }
            (Some(Model::Print(printer)), _) => {
                self.print(printer, operands, arguments);
                self.call_helper("may_set_error", Vec::new(), &Type::void());
                self.ignored_call(id, arguments, ty)
            }
            (Some(Model::Bytes), [size, _]) => {
                let allocation = Allocation {
                    ty: Some(Type::char().array(Length::Unknown)),
                    ..Allocation::untyped(text(1), Lifetime::Static)
                };
                let object = self.temporary();
                self.emit(Action::Allocate(object, size.value.clone(), allocation.into()));
                self.address_in(object)
            }
            (Some(Model::Refuse), [_]) => {
                self.emit(Action::Refuse(text(0).into()));
                self.size(0)
            }
            (Some(Model::Greatest), [size]) => Expr::Greatest(size.value.clone().into()),
            (Some(Model::Result), []) => self.input("result".into(), ty, Source::Returned),
            (Some(Model::Strings), [vector, pool]) => {
                self.emit(Action::Strings(vector.value.clone(), pool.value.clone()));
                self.size(0)
            }
            (kind @ (None | Some(Model::Output | Model::Ranged(..) | Model::Fraction)), _) => {
                self.external(id, kind, arguments, ty)
            }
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
            self.emit(Action::Bodiless(id));
        }
        if kind.is_none() && self.is_from_system(id) {
            self.call_helper("may_set_error", Vec::new(), &Type::void());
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
        } else if kind == Some(Model::Fraction) {
            // The bits of the doubles from 0 to 1 are in the order of the numbers.
            let shape = Shape::unsigned(self.shape(ty).width);
            let one = Expr::Constant { value: 1_f64.to_bits().into(), width: shape.width };
            self.emit(Action::Assume(Test::Compare(Comparison::Lt, shape, value.clone(), one)));
        }
        value
    }

    pub(super) fn assume_between(&mut self, value: &Expr, ty: &Type, low: i32, high: i32) {
        let (shape, wide) = (self.shape(ty), self.shape(&self.model.integer(Rank::LongLong, true)));
        let is_holding = shape.signed && shape.width >= i32::BITS;
        let (value, shape) =
            if is_holding { (value.clone(), shape) } else { (convert(value.clone(), shape, wide), wide) };
        for (op, bound) in [(Comparison::Ge, low), (Comparison::Le, high)] {
            let bound = Expr::Constant { value: truncate(bound as u128, shape.width), width: shape.width };
            self.emit(Action::Assume(Test::Compare(op, shape, value.clone(), bound)));
        }
    }
}
