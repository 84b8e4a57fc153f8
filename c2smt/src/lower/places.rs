//! Lowers lvalues: where they are, and how to read and write them.

use std::rc::Rc;

use super::{Lowering, convert};
use crate::front::ast::{self, ExprKind, Storage, Symbol};
use crate::front::is_verifier_name;
use crate::front::types::{BitField, Kind, Length, Type, VarId};
use crate::ir::{Access, Action, Arithmetic, Expr, FunctionId, Label, Register, Shape, Via};

#[derive(Clone)]
pub enum Home {
    Register(Register),
    Memory(Access),
}

#[derive(Clone)]
pub struct Place {
    pub home: Home,
    pub ty: Type,
    pub bits: Option<BitField>,
}

impl Place {
    pub fn at(address: Expr, via: Via, ty: &Type) -> Self {
        Self { home: Home::Memory(Access { address, via }), ty: ty.clone(), bits: None }
    }
}

impl Lowering<'_> {
    pub(super) fn variable_place(&self, id: VarId) -> Place {
        let (register, ty) = (self.register(id), &self.program[id].ty);
        if self.is_in_memory(id) {
            return Place::at(self.address_in(register), Via::Name, ty);
        }
        Place { home: Home::Register(register), ty: ty.clone(), bits: None }
    }

    /// Where `expr` is. Its indices are checked only if it `is_accessed`, so that `&a[n]` is allowed.
    pub(super) fn place(&mut self, expr: &ast::Expr, is_accessed: bool) -> Place {
        let place = self.locate(expr, is_accessed);
        let is_literal = matches!(expr.kind, ExprKind::Symbol(Symbol::Variable(id)) if self.program[id].storage == Storage::ReadOnly);
        self.shared_uses += u32::from(!is_literal && !matches!(place.home, Home::Register(Register::Local(_))));
        place
    }

    fn locate(&mut self, expr: &ast::Expr, is_accessed: bool) -> Place {
        let ty = expr.ty.clone();
        match &expr.kind {
            ExprKind::Symbol(Symbol::Variable(id))
                if self.body.is_none() && self.program[*id].storage == Storage::Automatic =>
            {
                Place::at(
                    self.refuse("a local variable in the initialiser of a static one", &Type::void()),
                    Via::Name,
                    &ty,
                )
            }
            // Only its initialiser may write to a string literal, and that alone goes by name.
            ExprKind::Symbol(Symbol::Variable(id)) if self.program[*id].storage == Storage::ReadOnly => {
                Place::at(self.address_in(self.register(*id)), Via::Pointer, &ty)
            }
            ExprKind::Symbol(Symbol::Variable(id)) => {
                self.refuse_if_unknown(*id);
                Place { ty, ..self.variable_place(*id) }
            }
            ExprKind::Symbol(Symbol::Function(id)) => Place::at(self.function_address(*id), Via::Name, &ty),
            ExprKind::Literal(id, items) => {
                self.initialize(*id, items);
                self.variable_place(*id)
            }
            ExprKind::Deref(pointer) => {
                let pointer = self.value(pointer);
                Place::at(if is_accessed { self.checked_alignment(pointer, expr) } else { pointer }, Via::Pointer, &ty)
            }
            ExprKind::Member(record, field) => {
                let record = self.place(record, is_accessed);
                Place { ty, bits: field.bits, ..self.displaced(record, field.offset) }
            }
            ExprKind::Element(array, index, size) => {
                let mut base = self.place(array, is_accessed);
                let mut is_bounded = is_accessed;
                if let Home::Memory(Access { via, .. }) = &mut base.home
                    && (*via != Via::Name || self.has_only_its_size(array))
                {
                    *via = Via::Element;
                    is_bounded &= !is_open_ended(array);
                }
                let index = self.index(index, Some(&array.ty).filter(|_| is_bounded));
                let bytes = self.scaled(index, size);
                Place { ty, ..advanced(base, bytes) }
            }
            _ if ty.is_aggregate() => Place::at(self.value(expr), Via::Name, &ty),
            _ => {
                self.value(expr);
                Place::at(self.size(0), Via::Name, &ty)
            }
        }
    }

    fn function_address(&mut self, id: FunctionId) -> Expr {
        let id = self.program.resolved(id);
        if self.program[id].weak && self.program[id].body.is_none() {
            return self.refuse("testing for an undefined weak function", &Type::void());
        }
        self.reach(Symbol::Function(id));
        Expr::Function(id)
    }

    /// Refuses the use of a variable that nothing defines, where an arbitrary value would not stand for it.
    fn refuse_if_unknown(&mut self, id: VarId) {
        let variable = &self.program[id];
        if variable.storage == Storage::Undefined && is_verifier_name(&variable.name) {
            self.refuse(&format!("the verifier's built-in `{}`", variable.name), &Type::void());
        } else if variable.storage == Storage::Undefined && variable.weak {
            self.refuse(&format!("the undefined weak variable `{}`", variable.name), &Type::void());
        }
    }

    /// Whether only the size of its variable bounds `array`, and that size is known.
    fn has_only_its_size(&self, array: &ast::Expr) -> bool {
        let mut whole = array;
        while let ExprKind::Member(outer, _) | ExprKind::Element(outer, ..) = &whole.kind {
            whole = outer;
        }
        let is_undefined = |id: VarId| self.program[id].storage == Storage::Undefined;
        matches!(array.ty.kind, Kind::Array(_, Length::Unknown | Length::Fixed(0)))
            && !matches!(whole.kind, ExprKind::Symbol(Symbol::Variable(id)) if is_undefined(id))
    }

    pub(super) fn index(&mut self, index: &ast::Expr, array: Option<&Type>) -> Expr {
        let (value, shape, size) = (self.value(index), self.shape(&index.ty), self.size_shape());
        let length = match array.map(|array| &array.kind) {
            // A length of zero is the old spelling of a flexible array member.
            Some(Kind::Array(_, Length::Fixed(length @ 1..))) => self.size(*length),
            Some(Kind::Array(_, Length::Variable(length))) => self.read(&self.variable_place(*length)),
            _ => return convert(value, shape, size),
        };
        let wide = Shape::unsigned(shape.width.max(size.width));
        let (index, length) = (convert(value, shape, wide).into(), convert(length, size, wide).into());
        convert(Expr::Index { index, length }, wide, size)
    }

    pub(super) fn scaled(&mut self, count: Expr, size: &ast::Expr) -> Expr {
        Expr::Arithmetic { op: Arithmetic::Mul, signed: false, left: count.into(), right: self.value(size).into() }
    }

    pub(super) fn displaced(&self, place: Place, offset: u64) -> Place {
        if offset == 0 { place } else { advanced(place, self.size(offset)) }
    }

    pub(super) fn access(&self, place: &Place) -> Access {
        match &place.home {
            Home::Memory(access) => access.clone(),
            Home::Register(_) => unreachable!("the parser marks each variable whose address is taken"),
        }
    }

    /// The address of `place`, with the checks of an access to all of it.
    pub(super) fn touch(&self, place: &Place) -> Expr {
        Expr::Touch(self.access(place).into(), self.model.size(&place.ty).unwrap_or(0))
    }

    /// The value in `place`; for an aggregate, its address.
    pub(super) fn read(&self, place: &Place) -> Expr {
        let shape = self.shape(&place.ty);
        let access = match &place.home {
            Home::Register(register) => return Expr::Register(*register, shape.width),
            // Whatever copies from the address checks it only as a pointer.
            Home::Memory(Access { via: Via::Element, .. }) if !place.ty.is_scalar() => return self.touch(place),
            Home::Memory(access) if !place.ty.is_scalar() => return access.address.clone(),
            Home::Memory(access) => Rc::new(access.clone()),
        };
        match place.bits {
            Some(bits) => field_value(Expr::Load(access, Shape::unsigned(bits.bytes() * 8)), bits, shape),
            // Arbitrary memory must still give a `_Bool` that is 0 or 1.
            None if place.ty.is_bool() => {
                field_value(Expr::Load(access, shape), BitField { shift: 0, width: 1 }, shape)
            }
            None => Expr::Load(access, shape),
        }
    }

    /// What a place of type `ty`, which may be a bit-field, would hold after `value` was written to it.
    pub(super) fn as_stored(&self, bits: Option<BitField>, ty: &Type, value: Expr) -> Expr {
        match bits {
            Some(bits) => field_value(value, BitField { shift: 0, ..bits }, self.shape(ty)),
            None => value,
        }
    }

    /// Writes a scalar, or copies the aggregate whose address is `value`.
    pub(super) fn write(&mut self, place: &Place, value: Expr, label: Option<Rc<Label>>) {
        let access = match &place.home {
            Home::Register(register) => return self.emit(Action::Assign(*register, value, label)),
            Home::Memory(access) => access.clone(),
        };
        if !place.ty.is_scalar() {
            label.into_iter().for_each(|label| self.emit(Action::Show(label)));
            let from = Access { address: value, via: Via::Pointer };
            return self.emit(Action::Copy { to: access, from, length: self.size_of(&place.ty), disjoint: false });
        }
        let Some(bits) = place.bits else { return self.emit(Action::Store(access, value, label)) };
        let stored = self.temporary();
        self.emit(Action::Assign(stored, self.as_stored(place.bits, &place.ty, value), label));
        let from = Expr::Register(stored, self.shape(&place.ty).width).into();
        let into = Expr::Load(Rc::new(access.clone()), Shape::unsigned(bits.bytes() * 8)).into();
        let merged =
            Expr::Insert { into, low: bits.shift, bits: Expr::Extract { from, low: 0, width: bits.width }.into() };
        self.emit(Action::Store(access, merged, None));
    }
}

/// Whether `array` is a last member of length 1, which old code allocates extra room for.
fn is_open_ended(array: &ast::Expr) -> bool {
    let ExprKind::Member(record, field) = &array.kind else { return false };
    let is_last =
        record.ty.layout().and_then(|layout| layout.fields.last()).is_some_and(|last| Rc::ptr_eq(last, field));
    is_last && matches!(array.ty.kind, Kind::Array(_, Length::Fixed(1)))
}

fn advanced(mut place: Place, bytes: Expr) -> Place {
    if let Home::Memory(access) = &mut place.home {
        access.address = Expr::Advance(access.address.clone().into(), bytes.into());
    }
    place
}

fn field_value(container: Expr, bits: BitField, shape: Shape) -> Expr {
    let field = Expr::Extract { from: container.into(), low: bits.shift, width: bits.width };
    convert(field, Shape { width: bits.width, ..shape }, shape)
}
