//! C's implicit conversions, each made an explicit cast.

use std::rc::Rc;

use super::items::Items;
use super::{Parser, Result};
use crate::front::ast::{Expr, ExprKind, Initial, Symbol};
use crate::front::types::{Family, Field, Kind, Rank, Type};
use crate::source::{Location, fault};

/// The width of the bit-field whose value `expr` has.
pub fn bit_width(expr: &Expr) -> Option<u32> {
    match &expr.kind {
        ExprKind::Member(_, field) => field.bits.map(|bits| bits.width),
        ExprKind::Assign { target: inner, .. } | ExprKind::Comma(_, inner) => bit_width(inner),
        ExprKind::Statements(_, _, value) => bit_width(value.as_ref()?),
        _ => None,
    }
}

pub fn cast_node(expr: Expr, ty: &Type) -> Expr {
    let at = expr.at;
    Expr::new(ExprKind::Cast(expr.into()), ty.unqualified(), at)
}

/// `expr` as the scalar type `ty`, with a cast only if that changes something.
pub fn coerce(expr: Expr, ty: &Type) -> Expr {
    if expr.ty.unqualified().is_compatible(&ty.unqualified()) { expr } else { cast_node(expr, ty) }
}

/// As [`coerce`], for a conversion that the program did not ask for and that is meant to wrap.
pub fn wrap_to(expr: Expr, ty: &Type) -> Expr {
    let at = expr.at.wrapping();
    Expr::new(ExprKind::Cast(expr.into()), ty.unqualified(), at)
}

/// Rejects a conversion between the two types if C has none.
pub fn mixes_pointer_and_float(a: &Type, b: &Type, at: Location) -> Result<()> {
    let is_mixed = a.is_pointer() && b.is_real() || a.is_real() && b.is_pointer();
    if is_mixed { fault(at, "a pointer and a floating-point number cannot be converted to each other") } else { Ok(()) }
}

impl Parser<'_> {
    /// `expr` as an operand: arrays and functions become pointers.
    pub(super) fn value(&mut self, expr: Expr) -> Expr {
        match &expr.ty.kind {
            Kind::Array(element, _) => {
                let ty = Kind::Pointer(element.clone()).into();
                self.address_as(expr, ty)
            }
            Kind::Function(_) => {
                let ty = expr.ty.clone().pointer();
                self.address_as(expr, ty)
            }
            _ => expr,
        }
    }

    pub(super) fn address_as(&mut self, place: Expr, ty: Type) -> Expr {
        if let ExprKind::Symbol(Symbol::Variable(id)) = place.kind {
            self.program[id].address_taken = true;
        }
        let at = place.at;
        Expr::new(ExprKind::AddressOf(place.into()), ty, at)
    }

    pub(super) fn address_of(&mut self, place: Expr) -> Result<Expr> {
        if !place.is_lvalue() || bit_width(&place).is_some() {
            return fault(place.at, "the operand of `&` has no address");
        }
        let ty = place.ty.clone().pointer();
        Ok(self.address_as(place, ty))
    }

    pub(super) fn scalar(&mut self, expr: Expr) -> Result<Expr> {
        let value = self.value(expr);
        if value.ty.is_scalar() { Ok(value) } else { fault(value.at, "expected a number or a pointer") }
    }

    /// The type of the value of `expr`. As in GCC, that of a bit-field has just the field's width.
    pub(super) fn value_type(&self, expr: &Expr) -> Type {
        match (&expr.ty.kind, bit_width(expr)) {
            (&Kind::Integer { signed, bits, .. }, Some(width)) if width < bits => {
                Kind::Integer { rank: self.model.rank_of(width), signed, bits: width }.into()
            }
            _ => expr.ty.clone(),
        }
    }

    pub(super) fn promoted_type(&self, expr: &Expr) -> Type {
        let int_bits = self.model.int_bits();
        match self.value_type(expr).kind {
            Kind::Bool => self.model.int(),
            Kind::Integer { bits, .. } if bits < int_bits => self.model.int(),
            // Under ILP32 this includes `long x : 32`, whose value keeps its declared type.
            Kind::Integer { rank, signed, bits }
                if bits == int_bits && (rank < Rank::Int || bit_width(expr).is_some()) =>
            {
                self.model.integer(Rank::Int, signed)
            }
            kind => kind.into(),
        }
    }

    /// An argument for which there is no parameter.
    pub(super) fn promote_argument(&self, expr: Expr) -> Expr {
        let ty = match expr.ty.kind {
            Kind::Float(4, Family::Standard) => Type::float(8),
            _ => self.promoted_type(&expr),
        };
        coerce(expr, &self.model.padded(&ty).unwrap_or(ty))
    }

    /// The type that `typeof` or `__auto_type` takes from `expr`. An object's type must fill its storage.
    pub(super) fn inferred_type(&self, expr: &Expr) -> Result<Type> {
        let ty = self.value_type(expr);
        match self.model.padded(&ty) {
            Some(_) => fault(expr.at, "a type that is inferred from a bit-field's width is not supported"),
            None => Ok(ty),
        }
    }

    pub(super) fn promote(&self, expr: Expr) -> Expr {
        let ty = self.promoted_type(&expr);
        coerce(expr, &ty)
    }

    /// The type that the usual arithmetic conversions give.
    pub(super) fn common_type(&self, a: &Expr, b: &Expr) -> Type {
        let (a, b) = (self.promoted_type(a), self.promoted_type(b));
        match (&a.kind, &b.kind) {
            (&Kind::Integer { rank: r, signed: s, bits: m }, &Kind::Integer { rank: q, signed: t, bits: n }) => {
                let signed = (s || m < n) && (t || n < m);
                Kind::Integer { rank: r.max(q), signed, bits: m.max(n) }.into()
            }
            (&Kind::Float(m, p), &Kind::Float(n, q)) if a.is_real() && b.is_real() => {
                if (m, p) >= (n, q) {
                    a
                } else {
                    b
                }
            }
            (&Kind::Float(m, p), &Kind::Float(n, q)) => {
                let parts = |family| if family == Family::Complex { 2 } else { 1 };
                Kind::Float((m / parts(p)).max(n / parts(q)) * parts(p.max(q)), p.max(q)).into()
            }
            (Kind::Float(..), _) => a,
            _ => b,
        }
    }

    /// The conversion of assignment. Like GCC, it lets integers and pointers mix.
    pub(super) fn convert(&mut self, expr: Expr, ty: &Type) -> Result<Expr> {
        let value = self.value(expr);
        mixes_pointer_and_float(&value.ty, ty, value.at)?;
        let is_same_record = matches!((&value.ty.kind, &ty.kind), (Kind::Record(_), Kind::Record(_)))
            && self.model.size(&value.ty) == self.model.size(ty);
        if ty.is_void() || ty.is_scalar() && value.ty.is_scalar() {
            Ok(coerce(value, ty))
        } else if is_same_record && ty.layout().is_some() {
            Ok(value)
        } else if value.ty.is_void() && matches!(value.kind, ExprKind::Call(..)) {
            fault(value.at, "the function returns no value")
        } else if ty.is_union() && self.model.size(ty).is_some() {
            self.union_of(value, ty)
        } else {
            fault(value.at, "the value cannot be converted to the type needed here")
        }
    }

    /// The same, for a place that is a bit-field if it has a `width`. A float must fit that, and not only the declared type.
    pub(super) fn convert_for_store(&mut self, expr: Expr, ty: &Type, width: Option<u32>) -> Result<Expr> {
        match (&ty.kind, width) {
            (&Kind::Integer { signed, .. }, Some(bits)) if expr.ty.is_real() => {
                let field = Kind::Integer { rank: self.model.rank_of(bits), signed, bits }.into();
                Ok(coerce(cast_node(expr, &field), ty))
            }
            _ => self.convert(expr, ty),
        }
    }

    /// GNU C's cast to a union, which is also how a transparent union takes an argument.
    fn union_of(&mut self, value: Expr, ty: &Type) -> Result<Expr> {
        let (at, own) = (value.at, value.ty.unqualified());
        let holds_value =
            |field: &Rc<Field>| field.ty.unqualified().is_compatible(&own) || field.ty.is_pointer() && own.is_pointer();
        let member = ty.layout().into_iter().flat_map(|layout| &layout.fields).position(holds_value);
        let Some(index) = member else { return fault(at, "the union has no member of this type") };
        let mut items = Items::default();
        items.choose(0, ty, index as u64);
        items.put(Initial { offset: 0, bits: None, value });
        Ok(self.literal_object(ty.clone(), items.settle(self.model, at)?, at))
    }

    pub(super) fn cast(&mut self, expr: Expr, ty: &Type) -> Result<Expr> {
        let value = self.value(expr);
        mixes_pointer_and_float(&value.ty, ty, value.at)?;
        // The node stays even if the type is the same, since it ends a bit-field's special promotion.
        if ty.is_scalar() && value.ty.is_scalar() { Ok(cast_node(value, ty)) } else { self.convert(value, ty) }
    }
}
