//! Allocates variables, and gives them their first values.

use std::rc::Rc;

use super::Lowering;
use super::places::Place;
use crate::front::ast::{BlockId, ExprKind, Initial, Storage, Variable};
use crate::front::types::{Kind, Length, Type, VarId};
use crate::ir::{Action, Allocation, Arithmetic, Expr, Input, Lifetime, Register, Source};
use crate::options::DataModel;

/// The x86-64 ABI aligns an array variable of at least this many bytes this far.
const LONG_ARRAY_ALIGN: u64 = 16;

/// A trace shows this many characters of a string literal.
const QUOTED_CHARACTERS: usize = 40;

/// The name of a string literal's object: its text, in quotes.
fn quoted(literal: &Variable) -> String {
    let units = literal.initializer.as_deref().and_then(<[_]>::split_last).map_or(&[][..], |(_, units)| units);
    let mut text = String::from('"');
    for unit in units.iter().take(QUOTED_CHARACTERS) {
        let code = if let ExprKind::Integer(code) = unit.value.kind { code } else { 0 };
        text += &u8::try_from(code).map_or_else(|_| format!("\\x{code:x}"), |byte| byte.escape_ascii().to_string());
    }
    text + if units.len() > QUOTED_CHARACTERS { "\"..." } else { "\"" }
}

impl Lowering<'_> {
    /// Makes the object of a variable. `block` matters only for an automatic one.
    pub(super) fn allocate_variable(&mut self, id: VarId, block: BlockId) {
        let variable = &self.program[id];
        let lifetime = match variable.storage {
            Storage::Automatic if block == BlockId::BODY => Lifetime::Frame,
            Storage::Automatic => Lifetime::Automatic,
            Storage::Static if variable.ty.is_constant() && !variable.name.is_empty() => Lifetime::ReadOnly,
            Storage::Static | Storage::Undefined => Lifetime::Static,
            Storage::ReadOnly => Lifetime::ReadOnly,
        };
        let name = match &*variable.name {
            "" if lifetime == Lifetime::ReadOnly => quoted(variable).into(),
            "" => "literal".into(),
            _ => variable.name.clone(),
        };
        let undefined = (variable.storage == Storage::Undefined).then_some(id);
        let (ty, align) = (Some(variable.ty.clone()), self.align_of(variable));
        let allocation = Rc::new(Allocation { name, ty, lifetime, align, undefined, is_private: variable.is_private });
        let size = match &variable.ty.kind {
            // `int a[];` alone has one element; declared `extern`, it could have any number.
            Kind::Array(element, Length::Unknown) if undefined.is_none() => self.size_of(element),
            _ if self.model.size(&variable.ty).is_none() && !variable.ty.is_variable() => {
                let size = self.model.size_type();
                self.input("size".into(), &size, Source::Uninitialized)
            }
            // The initialiser of a flexible array member makes the object longer than its type.
            Kind::Record(_) if variable.initializer.is_some() => {
                let end = |item: &Initial| {
                    item.offset + self.model.size(&item.value.ty).filter(|_| item.bits.is_none()).unwrap_or(0)
                };
                let ends = variable.initializer.iter().flatten().map(end);
                self.size(ends.chain(self.model.size(&variable.ty)).max().unwrap_or(0))
            }
            _ => self.size_of(&variable.ty),
        };
        self.emit(Action::Allocate(self.register(id), size, allocation));
    }

    fn align_of(&self, variable: &Variable) -> u64 {
        let is_long = self.model == DataModel::Lp64
            && variable.ty.is_array()
            && !variable.name.is_empty()
            && self.model.size(&variable.ty).is_none_or(|size| size >= LONG_ARRAY_ALIGN);
        let usual = self.model.align(&variable.ty).max(if is_long { LONG_ARRAY_ALIGN } else { 1 });
        variable.align.unwrap_or(usual)
    }

    pub(super) fn size_of(&self, ty: &Type) -> Expr {
        let held = |id| self.read(&self.variable_place(id));
        let (element, length) =
            match (&ty.kind, self.model.size(ty), ty.layout().and_then(|layout| layout.variable_size)) {
                (_, _, Some(size)) => return held(size),
                (Kind::Array(element, Length::Fixed(length)), None, _) => (element, self.size(*length)),
                (Kind::Array(element, Length::Variable(length)), None, _) => (element, held(*length)),
                (_, size, _) => return self.size(size.unwrap_or(0)),
            };
        Expr::Arithmetic {
            op: Arithmetic::Mul,
            signed: false,
            left: length.into(),
            right: self.size_of(element).into(),
        }
    }

    /// A new arbitrary scalar.
    pub(super) fn input(&mut self, name: Rc<str>, ty: &Type, source: Source) -> Expr {
        let register = self.temporary();
        self.input_to(register, name, ty, source);
        Expr::Register(register, self.shape(ty).width)
    }

    pub(super) fn input_to(&mut self, register: Register, name: Rc<str>, ty: &Type, source: Source) {
        self.emit(Action::Input(register, Rc::new(Input { name, ty: ty.clone(), source })));
    }

    pub(super) fn declare(&mut self, id: VarId, initializer: Option<&[Initial]>) {
        let variable = &self.program[id];
        self.at = variable.at;
        match initializer {
            Some(items) => self.initialize(id, items),
            None if variable.ty.is_variable() && self.is_in_memory(id) => self.allocate_variable(id, self.block),
            None if self.is_in_memory(id) => self.emit(Action::Reset { object: self.register(id), zeroed: false }),
            None => self.input_to(self.register(id), variable.name.clone(), &variable.ty, Source::Uninitialized),
        }
        self.cleanups.extend(variable.cleanup.as_ref().map(|_| (self.block, id)));
    }

    pub(super) fn initialize(&mut self, id: VarId, items: &[Initial]) {
        let (variable, whole) = (&self.program[id], self.variable_place(id));
        if !variable.ty.is_scalar() {
            self.emit(Action::Reset { object: self.register(id), zeroed: true });
        } else if items.is_empty() {
            self.write(&whole, Expr::Constant { value: 0, width: self.model.bits(&variable.ty) }, None);
        }
        for item in items {
            let ty = &item.value.ty;
            let place = Place { ty: ty.clone(), bits: item.bits, ..self.displaced(whole.clone(), item.offset) };
            let is_static = variable.storage != Storage::Automatic;
            if matches!(item.value.kind, ExprKind::Unspecified) {
                if !is_static {
                    self.emit(Action::Havoc { to: self.access(&place), length: Some(self.size_of(ty)) });
                }
                continue;
            }
            let value = self.value(&item.value);
            let is_shown = !is_static && !variable.name.is_empty() && item.bits.is_none();
            let label = is_shown.then(|| {
                let (path, ..) = self.model.path_to(&variable.ty, item.offset, self.model.size(ty).unwrap_or(0));
                let is_whole = path.is_empty() || ty.is_aggregate() && items.len() == 1;
                Self::plain_label(
                    if is_whole { variable.name.clone() } else { format!("{}{path}", variable.name).into() },
                    ty,
                )
            });
            self.write(&place, value, label);
        }
    }
}
