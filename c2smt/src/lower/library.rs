//! Lowers calls of functions that are built in, or have no body.

use super::catalogue::{Model, NO_MODEL, model};
use super::expressions::is_nonzero;
use super::{Lowering, convert};
use crate::front::types::{Rank, Type};
use crate::front::{ast, integer_value};
use crate::ir::{
    Access, Action, Allocation, Argument, Comparison, Expr, FunctionId, Lifetime, Shape, Source, Test, Via,
};

/// Whether a library function that is given a `ty` can change the program's memory, or call the program, through it.
fn lends_memory(ty: &Type) -> bool {
    ty.pointee().is_some_and(|pointee| !pointee.is_constant() && !pointee.is_opaque())
}

impl Lowering<'_> {
    /// Whether a call of `id` runs its body.
    pub(super) fn is_ordinary(&self, id: FunctionId) -> bool {
        let function = &self.program[id];
        function.body.is_some() && !matches!(&*function.name, "reach_error" | "__VERIFIER_error")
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
        match model(&function.name) {
            None if function.is_renamed => Some(Model::Refused("another name for a function is not supported")),
            None if self.program.files.is_system(function.at.file) && !function.no_return && may_write() => {
                Some(Model::Refused(NO_MODEL))
            }
            known => known,
        }
    }

    /// Lowers a call of a function that is not ordinary. `operands` is the syntax of `arguments`, if there is any.
    pub(super) fn library_call(
        &mut self,
        id: FunctionId,
        operands: &[ast::Expr],
        arguments: Vec<Argument>,
        ty: &Type,
    ) -> Expr {
        let name = &*self.program[id].name;
        let text = |index: usize| self.program.string(operands.get(index)?).filter(|text| !text.is_empty());
        let holds = |argument: &Argument| is_nonzero(argument.value.clone(), argument.shape);
        let action = match (self.model_of(id, operands), &arguments[..]) {
            (Some(Model::Assert), [test, ..]) => {
                Action::Assert(holds(test), text(1).as_deref().unwrap_or("assertion").into())
            }
            (Some(Model::AssertFail), _) => {
                let text = text(0).map_or_else(|| "assertion".to_owned(), |text| format!("assertion {text}"));
                Action::Assert(Test::Constant(false), text.into())
            }
            (Some(Model::Error), _) => Action::Assert(Test::Constant(false), format!("{name}() is called").into()),
            (Some(Model::Assume), [test]) => Action::Assume(holds(test)),
            (Some(kind @ (Model::Exit | Model::Abort)), _) => {
                self.evaluate_all(&arguments);
                if kind == Model::Exit {
                    self.run_destructors();
                }
                Action::Assume(Test::Constant(false))
            }
            (Some(Model::Free), [pointer]) => Action::Free(self.as_pointer(pointer)),
            (Some(Model::Refused(why)), _) => Action::Refuse(format!("`{name}`: {why}").into()),
            (Some(Model::Scan(skip)), _) if operands.len() >= skip => {
                return self.scan(id, operands, &arguments, skip, ty);
            }
            (Some(Model::Align), [pointer, align]) => Action::Align(self.as_pointer(pointer), self.as_size(align)),
            (Some(Model::Print(index)), _) => {
                self.print(id, operands, &arguments, index);
                return self.external(id, Some(Model::Output), &arguments, ty);
            }
            (Some(Model::PutString), [string, ..]) => {
                self.check_string(string);
                return self.external(id, Some(Model::Output), &arguments, ty);
            }
            (kind @ (None | Some(Model::Output | Model::Ranged(..))), _) => {
                return self.external(id, kind, &arguments, ty);
            }
            (Some(kind), _) => match self.memory_call(kind, &arguments) {
                Some((value, shape)) => return convert(value, shape, self.shape(ty)),
                None => Action::Refuse(format!("`{name}` is called with the wrong arguments").into()),
            },
        };
        self.emit(action);
        Expr::Constant { value: 0, width: self.shape(ty).width }
    }

    fn evaluate_all(&mut self, arguments: &[Argument]) {
        arguments.iter().for_each(|argument| self.emit(Action::Evaluate(argument.value.clone())));
    }

    pub(super) fn as_pointer(&self, argument: &Argument) -> Expr {
        convert(argument.value.clone(), argument.shape, self.shape(&Type::void()))
    }

    fn as_size(&self, argument: &Argument) -> Expr {
        convert(argument.value.clone(), argument.shape, self.size_shape())
    }

    fn memory_call(&mut self, kind: Model, arguments: &[Argument]) -> Option<(Expr, Shape)> {
        let pointer = self.shape(&Type::void());
        let address = match (kind, arguments) {
            (Model::ObjectSize, [object]) => {
                return Some((Expr::ObjectSize(self.as_pointer(object).into()), self.size_shape()));
            }
            (Model::Allocate(_) | Model::AllocateZeroed, [size]) => {
                let lifetime = if let Model::Allocate(lifetime) = kind { lifetime } else { Lifetime::Heap };
                let name = if lifetime == Lifetime::Heap { "heap" } else { "alloca" };
                let object = self.temporary();
                let allocation = Allocation::untyped(name, lifetime);
                self.emit(Action::Allocate(object, self.as_size(size), allocation.into()));
                if kind == Model::AllocateZeroed {
                    self.emit(Action::Reset { object, zeroed: true });
                }
                self.address_in(object)
            }
            (Model::Copy { disjoint }, [to, from, length]) => {
                let name = if disjoint { "memcpy with" } else { "memmove with" };
                let address = self.pinned(self.as_pointer(to), pointer.width);
                let [to, from] =
                    [address.clone(), self.as_pointer(from)].map(|address| Access { address, via: Via::Library(name) });
                self.emit(Action::Copy { to, from, length: self.as_size(length), disjoint });
                address
            }
            (Model::Fill, [to, byte, length]) => {
                let address = self.pinned(self.as_pointer(to), pointer.width);
                let to = Access { address: address.clone(), via: Via::Library("memset with") };
                let byte = convert(byte.value.clone(), byte.shape, self.shape(&Type::char()));
                self.emit(Action::Fill { to, byte, length: self.as_size(length) });
                address
            }
            _ => return None,
        };
        Some((address, pointer))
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
            self.emit(Action::Assume(Test::Constant(false)));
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
