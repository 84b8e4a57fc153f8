//! Lowers calls of the functions whose meaning is built in.

use super::expressions::is_nonzero;
use super::primitive_names::{Primitive, primitive};
use super::{Lowering, convert};
use crate::front::ast;
use crate::front::types::Type;
use crate::ir::{
    Access, Action, Allocation, Argument, Expr, Extent, FunctionId, Lifetime, Pc, Query, Shape, Test, Via,
};
use crate::options::MallocFailure;

impl Lowering<'_> {
    /// Whether a call of `id` runs its body.
    pub(super) fn is_ordinary(&self, id: FunctionId) -> bool {
        let function = &self.program[id];
        function.body.is_some() && !matches!(&*function.name, "reach_error" | "__VERIFIER_error")
    }

    /// Lowers a call of a function that is not ordinary. `operands` is the syntax of `arguments`, if there is any.
    pub(super) fn special_call(
        &mut self,
        id: FunctionId,
        operands: &[ast::Expr],
        arguments: Vec<Argument>,
        ty: &Type,
    ) -> Expr {
        let name = &*self.program[id].name;
        let text = |index: usize| self.program.string(operands.get(index)?).filter(|text| !text.is_empty());
        let holds = |argument: &Argument| is_nonzero(argument.value.clone(), argument.shape);
        let is_refused = |kind: &Primitive| matches!(kind, Primitive::Refused(_));
        let kind = primitive(name).filter(|kind| !(self.program[id].is_removed && is_refused(kind)));
        let action = match (kind, &arguments[..]) {
            (Some(Primitive::Havoc), [pointer, length @ ..]) => Action::Havoc {
                to: Access { address: self.as_pointer(pointer), via: Via::Library("havoc of") },
                length: length.first().map(|length| self.as_size(length)),
            },
            (Some(Primitive::Assert), [test, ..]) => {
                Action::Assert(holds(test), text(1).as_deref().unwrap_or("assertion").into())
            }
            (Some(Primitive::AssertFail), _) => {
                let text = text(0).map_or_else(|| "assertion".to_owned(), |text| format!("assertion {text}"));
                Action::Assert(Test::Constant(false), text.into())
            }
            (Some(Primitive::Error), _) => Action::Assert(Test::Constant(false), format!("{name}() is called").into()),
            (Some(Primitive::Assume), [test]) => Action::Assume(holds(test)),
            (Some(kind @ (Primitive::Exit | Primitive::Abort)), _) => {
                self.evaluate_all(&arguments);
                if kind == Primitive::Exit {
                    self.run_destructors();
                }
                Action::End
            }
            (Some(Primitive::SetJump), [buffer, ..]) if self.body.is_some() => return self.set_jump(buffer, ty),
            (Some(Primitive::LongJump), [buffer, value]) => Action::LongJump {
                buffer: Access { address: self.as_pointer(buffer), via: Via::Pointer },
                value: convert(value.value.clone(), value.shape, self.shape(&self.model.int())),
            },
            (Some(Primitive::MisspeltAssume), _) => {
                self.evaluate_all(&arguments);
                Action::Warn(format!("`{name}` assumes nothing; the primitive is spelt `__CPROVER_assume`").into())
            }
            (Some(Primitive::ListBytes), [pointer, size, ..]) => {
                Action::List(self.as_pointer(pointer), Extent::Bytes(self.as_size(size)))
            }
            (Some(Primitive::ListRest), [pointer]) => Action::List(self.as_pointer(pointer), Extent::RestOfObject),
            (Some(Primitive::ListWhole), [pointer]) => Action::List(self.as_pointer(pointer), Extent::WholeObject),
            (Some(Primitive::ListFreeable), [pointer]) => Action::List(self.as_pointer(pointer), Extent::Allocation),
            (Some(Primitive::Free), [pointer]) => Action::Free(self.as_pointer(pointer)),
            (Some(Primitive::Refused(why)), _) => Action::Refuse(format!("`{name}`: {why}").into()),
            (Some(Primitive::Align), [pointer, align]) => Action::Align(self.as_pointer(pointer), self.as_size(align)),
            (Some(Primitive::Ignored), _) => return self.ignored_call(id, &arguments, ty),
            (None, _) => return self.library_call(id, operands, &arguments, ty),
            (Some(kind), _) => match self.memory_call(kind, &arguments) {
                Some((value, shape)) => return convert(value, shape, self.shape(ty)),
                None => Action::Refuse(format!("`{name}` is called with the wrong arguments").into()),
            },
        };
        self.emit(action);
        Expr::Constant { value: 0, width: self.shape(ty).width }
    }

    fn set_jump(&mut self, buffer: &Argument, ty: &Type) -> Expr {
        let (result, pad, resumed) = (self.temporary(), self.new_target(), self.new_target());
        let buffer = Access { address: self.as_pointer(buffer), via: Via::Pointer };
        self.emit(Action::SetJump { buffer, result, pad: Pc(pad.0) });
        self.land(resumed);
        self.pads.push((pad, resumed, self.at));
        let int = self.shape(&self.model.int());
        convert(Expr::Register(result, int.width), int, self.shape(ty))
    }

    pub(super) fn evaluate_all(&mut self, arguments: &[Argument]) {
        arguments.iter().for_each(|argument| self.emit(Action::Evaluate(argument.value.clone())));
    }

    pub(super) fn as_pointer(&self, argument: &Argument) -> Expr {
        convert(argument.value.clone(), argument.shape, self.shape(&Type::void()))
    }

    fn as_size(&self, argument: &Argument) -> Expr {
        convert(argument.value.clone(), argument.shape, self.size_shape())
    }

    fn memory_call(&mut self, kind: Primitive, arguments: &[Argument]) -> Option<(Expr, Shape)> {
        let pointer = self.shape(&Type::void());
        let address = match (kind, arguments) {
            (Primitive::ObjectSize, [object]) => {
                let size = Expr::Query(Query::Size, [self.as_pointer(object)].into(), pointer.width);
                return Some((size, self.size_shape()));
            }
            (Primitive::Allocate(_) | Primitive::AllocateZeroed, [size]) => {
                let lifetime = if let Primitive::Allocate(lifetime) = kind { lifetime } else { Lifetime::Heap };
                let name = if lifetime == Lifetime::Heap { "heap" } else { "alloca" };
                let object = self.temporary();
                let allocation = Allocation::untyped(name, lifetime);
                self.emit(Action::Allocate(object, self.as_size(size), allocation.into()));
                if kind == Primitive::AllocateZeroed {
                    self.emit(Action::Reset { object, zeroed: true });
                }
                if lifetime == Lifetime::Heap && self.program.options.malloc_failure != MallocFailure::Never {
                    let new = self.argument(self.address_in(object), &Type::void().pointer());
                    self.call_helper("note_allocation", vec![new], &Type::void());
                }
                self.address_in(object)
            }
            (Primitive::Copy { disjoint }, [to, from, length]) => {
                let name = if disjoint { "memcpy with" } else { "memmove with" };
                let address = self.pinned(self.as_pointer(to), pointer.width);
                let [to, from] =
                    [address.clone(), self.as_pointer(from)].map(|address| Access { address, via: Via::Library(name) });
                self.emit(Action::Copy { to, from, length: self.as_size(length), disjoint });
                address
            }
            (Primitive::Fill, [to, byte, length]) => {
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
}
