//! Lowers expressions. Effects become instructions, and what is left is a tree without any.

use std::rc::Rc;

use super::places::{Home, Place};
use super::{Lowering, Target, not};
use crate::front::ast::{self, ExprKind};
use crate::front::types::Type;
use crate::ir::{
    Action, Allocation, Comparison, Expr, Input, Label, Lifetime, Quantifier, Register, Shape, Source, Test, Via,
};

pub fn is_nonzero(value: Expr, shape: Shape) -> Test {
    match value {
        Expr::Constant { value, .. } if !shape.is_float => Test::Constant(value != 0),
        _ => Test::Compare(Comparison::Ne, shape, value, Expr::Constant { value: 0, width: shape.width }),
    }
}

fn is_place(expr: &ast::Expr) -> bool {
    use ExprKind::{Deref, Element, Literal, Member, Symbol};
    matches!(expr.kind, Symbol(_) | Deref(_) | Member(..) | Element(..) | Literal(..))
}

impl Lowering<'_> {
    /// The value of a scalar, or the address of an aggregate.
    pub(super) fn value(&mut self, expr: &ast::Expr) -> Expr {
        let shape = self.shape(&expr.ty);
        match &expr.kind {
            ExprKind::Unsupported(what) => self.refuse(what, &expr.ty),
            _ if expr.ty.is_unsupported() => {
                self.at = expr.at;
                self.refuse("a complex number, a vector or a `_Float16`", &expr.ty)
            }
            ExprKind::Integer(value) | ExprKind::Float(value) => Expr::Constant { value: *value, width: shape.width },
            ExprKind::Floating(op, operands) => {
                Expr::Float(*op, operands.iter().map(|operand| self.value(operand)).collect())
            }
            ExprKind::Arithmetic(op, left, right) if shape.is_float => {
                self.float_arithmetic(*op, [left, right], expr.at)
            }
            ExprKind::Symbol(_)
            | ExprKind::Deref(_)
            | ExprKind::Member(..)
            | ExprKind::Element(..)
            | ExprKind::Literal(..) => {
                let place = self.place(expr, true);
                let value = self.checked_access(self.read(&place), expr.at);
                self.as_volatile(value, expr)
            }
            ExprKind::AddressOf(place) => {
                let place = self.place(place, false);
                self.access(&place).address
            }
            ExprKind::Cast(operand) => self.cast(expr, operand),
            ExprKind::Arithmetic(op, left, right) => {
                let (left, right) = (self.value(left).into(), self.value(right).into());
                self.checked_arithmetic(Expr::Arithmetic { op: *op, signed: shape.signed, left, right }, expr.at)
            }
            ExprKind::Advance(pointer, count, size) => {
                let (pointer, count) = (self.value(pointer), self.value(count));
                let bytes = self.scaled(count, size);
                self.checked_advance(Expr::Advance(pointer.into(), bytes.into()), expr.at)
            }
            ExprKind::Distance(a, b) => Expr::Distance(self.value(a).into(), self.value(b).into()),
            ExprKind::Compare(..) | ExprKind::Not(_) | ExprKind::And(..) | ExprKind::Or(..) | ExprKind::ForAll(..) => {
                self.truth(expr, shape.width)
            }
            ExprKind::Conditional(test, a, b) if !a.has_effects && !b.has_effects => {
                Expr::Select(self.test(test).into(), self.value(a).into(), self.value(b).into())
            }
            ExprKind::Conditional(test, a, b) => {
                let result = self.temporary();
                self.either(test, |this, holds| {
                    let value = this.value(if holds { a } else { b });
                    this.emit(Action::Assign(result, value, None));
                });
                Expr::Register(result, shape.width)
            }
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.value(second)
            }
            ExprKind::Assign { target, value, postfix } => self.assign(target, value, Some(*postfix)),
            ExprKind::Unspecified => unreachable!("only an initialiser holds it"),
            ExprKind::Previous => self.previous.clone().expect("only an assignment's value holds one"),
            ExprKind::Call(callee, arguments) => self.call(expr, callee, arguments),
            ExprKind::Statements(..) if self.body.is_none() => {
                self.refuse("a statement in the initialiser of a static variable", &expr.ty)
            }
            ExprKind::Statements(block, statements, value) => self.in_block(*block, |this| {
                statements.iter().for_each(|statement| this.statement(statement));
                match value {
                    Some(value) if !value.ty.is_void() => this.outliving(value),
                    _ => {
                        value.iter().for_each(|value| this.discard(value));
                        this.size(0)
                    }
                }
            }),
            ExprKind::Query(query, operands) => {
                let operands = operands.iter().map(|operand| self.value(operand)).collect();
                self.checked_access(Expr::Query(*query, operands, shape.width), expr.at)
            }
            ExprKind::ExtraArguments => match self.extra_arguments {
                Some(register) => self.address_in(register),
                None => self.refuse("`va_start` in a function without `...`", &expr.ty),
            },
        }
    }

    /// What the read `value` of `place` gives, if something outside the program may change what is `volatile`.
    fn as_volatile(&mut self, value: Expr, place: &ast::Expr) -> Expr {
        if !self.program.options.nondet_volatile || !place.ty.has_volatile_part() {
            return value;
        }
        let name: Rc<str> =
            self.label(place).map_or("volatile".into(), |label| label.text.replace(Label::HOLE, "").into());
        if !place.ty.is_scalar() {
            return self.refuse("under --nondet-volatile, a copy of a whole struct with volatile parts", &place.ty);
        }
        let input = Input { name, ty: place.ty.unqualified(), source: Source::Uninitialized };
        let value = Expr::Volatile(value.into(), input.into());
        match &place.kind {
            ExprKind::Member(_, field) => self.as_stored(field.bits, &place.ty, value),
            _ => value,
        }
    }

    /// The value of `expr`, kept safe from the end of the current block.
    pub(super) fn outliving(&mut self, expr: &ast::Expr) -> Expr {
        let value = self.value(expr);
        if !expr.ty.is_aggregate() {
            return self.pinned(value, self.shape(&expr.ty).width);
        }
        let copy = self.new_object("result".into(), &expr.ty);
        self.write(&Place::at(self.address_in(copy), Via::Name, &expr.ty), value, None);
        self.address_in(copy)
    }

    /// A temporary that holds the address of a new object with arbitrary contents.
    pub(super) fn new_object(&mut self, name: Rc<str>, ty: &Type) -> Register {
        let register = self.temporary();
        let allocation = Allocation {
            ty: Some(ty.clone()),
            align: self.model.align(ty),
            ..Allocation::untyped(name, Lifetime::Automatic)
        };
        self.emit(Action::Allocate(register, self.size_of(ty), allocation.into()));
        register
    }

    fn cast(&mut self, expr: &ast::Expr, operand: &ast::Expr) -> Expr {
        let shape = self.shape(&expr.ty);
        if expr.ty.is_void() {
            self.discard(operand);
            self.size(0)
        } else if expr.ty.is_bool() {
            self.truth(operand, shape.width)
        } else if expr.ty.is_real() || operand.ty.is_real() {
            self.float_cast(expr, operand)
        } else {
            let value = self.value(operand);
            self.checked_conversion(value, &operand.ty, expr)
        }
    }

    /// 1 if `expr` is true, and otherwise 0.
    fn truth(&mut self, expr: &ast::Expr, width: u32) -> Expr {
        let [zero, one] = [0, 1].map(|value| Rc::new(Expr::Constant { value, width }));
        Expr::Select(self.test(expr).into(), one, zero)
    }

    pub(super) fn test(&mut self, expr: &ast::Expr) -> Test {
        match &expr.kind {
            ExprKind::Compare(op, a, b) => Test::Compare(*op, self.shape(&a.ty), self.value(a), self.value(b)),
            ExprKind::Not(operand) => not(self.test(operand)),
            ExprKind::ForAll(id, test) => {
                let (name, ty) = (self.program[*id].name.clone(), self.program[*id].ty.clone());
                let variable = Input { name, ty, source: Source::Uninitialized }.into();
                Test::ForAll(Quantifier { register: self.register(*id), variable, test: self.test(test) }.into())
            }
            ExprKind::And(a, b) if !b.has_effects => Test::And(self.test(a).into(), self.test(b).into()),
            ExprKind::Or(a, b) if !b.has_effects => Test::Or(self.test(a).into(), self.test(b).into()),
            ExprKind::And(..) | ExprKind::Or(..) => {
                let (result, shape) = (self.temporary(), self.shape(&expr.ty));
                self.either(expr, |this, holds| {
                    this.emit(Action::Assign(result, Expr::Constant { value: holds.into(), width: shape.width }, None));
                });
                is_nonzero(Expr::Register(result, shape.width), shape)
            }
            _ => is_nonzero(self.value(expr), self.shape(&expr.ty)),
        }
    }

    /// Jumps to `target` if the truth of `expr` is `when`.
    pub(super) fn branch(&mut self, expr: &ast::Expr, when: bool, target: Target) {
        match &expr.kind {
            ExprKind::Not(operand) => self.branch(operand, !when, target),
            ExprKind::And(a, b) | ExprKind::Or(a, b) if b.has_effects => {
                let decisive = matches!(expr.kind, ExprKind::Or(..));
                let skip = self.new_target();
                self.branch(a, decisive, if decisive == when { target } else { skip });
                self.branch(b, when, target);
                self.land(skip);
            }
            _ => {
                let test = self.test(expr);
                self.jump_if(if when { test } else { not(test) }, target);
            }
        }
    }

    /// Lowers `arm` once for where `test` holds and once for where it does not.
    fn either(&mut self, test: &ast::Expr, mut arm: impl FnMut(&mut Self, bool)) {
        let (otherwise, end) = (self.new_target(), self.new_target());
        self.branch(test, false, otherwise);
        arm(self, true);
        self.jump(end);
        self.land(otherwise);
        arm(self, false);
        self.land(end);
    }

    /// Lowers `expr` for its effects and its checks alone.
    pub(super) fn discard(&mut self, expr: &ast::Expr) {
        match &expr.kind {
            ExprKind::Integer(_) | ExprKind::Symbol(_) => {}
            ExprKind::Cast(operand) if expr.ty.is_void() => self.discard(operand),
            ExprKind::Assign { target, value, .. } => _ = self.assign(target, value, None),
            ExprKind::Call(callee, arguments) => _ = self.call(expr, callee, arguments),
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.discard(second);
            }
            ExprKind::Conditional(test, a, b) => {
                self.either(test, |this, holds| this.discard(if holds { a } else { b }))
            }
            _ if is_place(expr) && !expr.ty.is_scalar() => {
                let place = self.place(expr, true);
                self.emit(Action::Evaluate(self.touch(&place)));
            }
            _ => {
                let value = self.value(expr);
                self.emit(Action::Evaluate(value));
            }
        }
    }

    /// Lowers an assignment. `yields` says whether it is postfix, if its value is wanted.
    fn assign(&mut self, target: &ast::Expr, value: &ast::Expr, yields: Option<bool>) -> Expr {
        let mut place = self.place(target, true);
        let (width, label) = (self.shape(&target.ty).width, self.label(target));
        if let (Home::Memory(access), true) = (&mut place.home, yields.is_some() && target.ty.is_aggregate()) {
            access.address = self.pinned(access.address.clone(), width);
        }
        let mut current = self.read(&place);
        if target.ty.is_scalar() {
            current = self.as_volatile(current, target);
        }
        if yields == Some(true) {
            current = self.pinned(current, width);
        }
        let outer = self.previous.replace(current.clone());
        let mut value = self.value(value);
        self.previous = outer;
        if yields == Some(false) && !target.ty.is_aggregate() {
            value = self.pinned(self.as_stored(place.bits, &place.ty, value), width);
            current = value.clone();
        }
        self.at = target.at;
        self.write(&place, value, label);
        current
    }
}
