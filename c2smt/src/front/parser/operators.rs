//! C's typing rules: each operator checks its operands and converts them.

use std::rc::Rc;

use super::conversions::{bit_width, cast_node, coerce, mixes_pointer_and_float, wrap_to};
use super::floats::floating;
use super::{Parser, Result};
use crate::front::ast::{Arithmetic, Comparison, Expr, ExprKind, Floating, Storage, Symbol};
use crate::front::integer_value;
use crate::front::types::{Kind, Length, Type, VarId, truncate};
use crate::source::{Location, fault};

impl Parser<'_> {
    pub(super) fn integer(&self, value: u128, ty: Type, at: Location) -> Expr {
        Expr::new(ExprKind::Integer(truncate(value, self.model.bits(&ty))), ty, at)
    }

    pub(super) fn size_constant(&self, size: u64, at: Location) -> Expr {
        self.integer(size.into(), self.model.size_type(), at)
    }

    pub(super) fn variable(&self, id: VarId, at: Location) -> Expr {
        Expr::new(ExprKind::Symbol(Symbol::Variable(id)), self.program[id].ty.clone(), at)
    }

    pub(super) fn unsupported(what: &str, ty: Type, at: Location) -> Expr {
        Expr::new(ExprKind::Unsupported(what.into()), ty, at)
    }

    /// An assignment of `expr` to a new hidden variable, and that variable.
    pub(super) fn saved(&mut self, expr: Expr) -> Result<(Expr, Expr)> {
        self.function_state()?;
        let (at, value) = (expr.at, self.value(expr));
        let id = self.add_variable("", value.ty.unqualified(), Storage::Automatic, at);
        Ok((self.assign(self.variable(id, at), value, at)?, self.variable(id, at)))
    }

    pub(super) fn size_of(&mut self, ty: &Type, at: Location) -> Result<Expr> {
        if let Some(size) = self.model.size(ty) {
            return Ok(self.size_constant(size, at));
        }
        let (element, length) = match (&ty.kind, ty.layout().and_then(|layout| layout.variable_size)) {
            (_, Some(size)) => return Ok(self.variable(size, at)),
            (Kind::Array(element, Length::Fixed(length)), _) => (element, self.size_constant(*length, at)),
            (Kind::Array(element, Length::Variable(length)), _) => (element, self.variable(*length, at)),
            _ => return fault(at, "the size of an incomplete type is unknown"),
        };
        let size = self.size_of(element, at)?;
        self.arithmetic(Arithmetic::Mul, length, size, at.wrapping())
    }

    pub(super) fn comma(&mut self, first: Expr, second: Expr) -> Expr {
        let (first, second) = (self.value(first), self.value(second));
        let (ty, at) = (second.ty.unqualified(), second.at);
        Expr::new(ExprKind::Comma(first.into(), second.into()), ty, at)
    }

    /// Prefix `+`, `-` and `~`.
    pub(super) fn sign_operator(&mut self, text: &str, operand: Expr, at: Location) -> Result<Expr> {
        if !operand.ty.is_arithmetic() {
            return fault(at, format!("the operand of `{text}` is not a number"));
        }
        let operand = self.promote(operand);
        let ty = operand.ty.clone();
        match text {
            "+" => Ok(cast_node(operand, &ty)),
            "-" if ty.is_float() => Ok(floating(Floating::Negate, vec![operand], ty, at)),
            "-" => self.arithmetic(Arithmetic::Sub, self.integer(0, ty, at), operand, at),
            _ => self.arithmetic(Arithmetic::Xor, operand, self.integer(!0, ty, at), at),
        }
    }

    pub(super) fn arithmetic(&mut self, op: Arithmetic, a: Expr, b: Expr, at: Location) -> Result<Expr> {
        let (a, b) = (self.value(a), self.value(b));
        match (op, a.ty.is_pointer(), b.ty.is_pointer()) {
            (Arithmetic::Add | Arithmetic::Sub, true, false) if b.ty.is_integer() => self.advance_pointer(op, a, b, at),
            (Arithmetic::Add, false, true) if a.ty.is_integer() => self.advance_pointer(op, b, a, at),
            (Arithmetic::Sub, true, true) => {
                let ty = self.model.difference_type();
                let size = coerce(self.pointee_size(&a)?, &ty);
                let bytes = Expr::new(ExprKind::Distance(a.into(), b.into()), ty, at);
                self.arithmetic(Arithmetic::Div, bytes, size, at)
            }
            _ if !a.ty.is_arithmetic() || !b.ty.is_arithmetic() => fault(at, "the operator needs numbers as operands"),
            _ if (a.ty.is_real() || b.ty.is_real()) && !op.takes_floats() => {
                fault(at, "the operator needs integers as operands")
            }
            (Arithmetic::Shl | Arithmetic::Shr, ..) => {
                let (a, b) = (self.promote(a), self.promote(b));
                let ty = a.ty.unqualified();
                Ok(Expr::new(ExprKind::Arithmetic(op, a.into(), b.into()), ty, at))
            }
            _ => {
                let ty = self.common_type(&a, &b);
                Ok(Expr::new(ExprKind::Arithmetic(op, coerce(a, &ty).into(), coerce(b, &ty).into()), ty, at))
            }
        }
    }

    fn pointee_size(&mut self, pointer: &Expr) -> Result<Expr> {
        self.size_of(pointer.ty.pointee().unwrap_or(&pointer.ty), pointer.at)
    }

    fn advance_pointer(&mut self, op: Arithmetic, pointer: Expr, count: Expr, at: Location) -> Result<Expr> {
        let size = self.pointee_size(&pointer)?;
        let mut count = wrap_to(count, &self.model.size_type());
        if op == Arithmetic::Sub {
            count = self.sign_operator("-", count, at.wrapping())?;
        }
        let ty = pointer.ty.unqualified();
        Ok(Expr::new(ExprKind::Advance(pointer.into(), count.into(), size.into()), ty, at))
    }

    pub(super) fn compare(&mut self, op: Comparison, a: Expr, b: Expr, at: Location) -> Result<Expr> {
        if matches!(op, Comparison::Eq | Comparison::Ne) && a.ty.layout().is_some() {
            return self.compare_records(op, a, b, at);
        }
        let (a, b) = (self.scalar(a)?, self.scalar(b)?);
        mixes_pointer_and_float(&a.ty, &b.ty, at)?;
        let pointer = [&a, &b].into_iter().find(|operand| operand.ty.is_pointer());
        let ty = pointer.map_or_else(|| self.common_type(&a, &b), |pointer| pointer.ty.clone());
        Ok(Expr::new(ExprKind::Compare(op, coerce(a, &ty).into(), coerce(b, &ty).into()), self.model.int(), at))
    }

    pub(super) fn conditional(&mut self, test: Expr, a: Expr, b: Expr, at: Location) -> Result<Expr> {
        let (test, a, b) = (self.scalar(test)?, self.value(a), self.value(b));
        let is_null =
            |expr: &Expr| expr.ty.pointee().is_none_or(Type::is_void) && integer_value(expr, self.model) == Some(0);
        let ty = match (a.ty.pointee(), b.ty.pointee()) {
            _ if a.ty.is_void() || b.ty.is_void() => Type::void(),
            _ if a.ty.is_arithmetic() && b.ty.is_arithmetic() => self.common_type(&a, &b),
            (None, Some(_)) => b.ty.unqualified(),
            (Some(_), Some(_)) if is_null(&a) => b.ty.unqualified(),
            (Some(p), Some(q)) if !is_null(&b) => {
                if q.is_void() { q } else { p }.clone().qualified(p.qualifiers | q.qualifiers).pointer()
            }
            _ => a.ty.unqualified(),
        };
        let (a, b) = (self.convert(a, &ty)?, self.convert(b, &ty)?);
        Ok(Expr::new(ExprKind::Conditional(test.into(), a.into(), b.into()), ty, at))
    }

    pub(super) fn dereference(&mut self, pointer: Expr, at: Location) -> Result<Expr> {
        let pointer = self.value(pointer);
        let Some(ty) = pointer.ty.pointee().cloned() else { return fault(at, "the operand is not a pointer") };
        Ok(Expr::new(ExprKind::Deref(pointer.into()), ty, at))
    }

    pub(super) fn subscript(&mut self, base: Expr, index: Expr, at: Location) -> Result<Expr> {
        let (base, index) = if base.ty.is_integer() { (index, base) } else { (base, index) };
        match &base.ty.kind {
            Kind::Array(element, _) if index.ty.is_integer() => {
                let ty = Type::clone(element);
                let size = self.size_of(&ty, at)?;
                Ok(Expr::new(ExprKind::Element(base.into(), self.promote(index).into(), size.into()), ty, at))
            }
            Kind::Float(..) if !base.ty.is_real() => Ok(Self::unsupported("a vector type", base.ty, at)),
            _ => {
                let pointer = self.arithmetic(Arithmetic::Add, base, index, at)?;
                self.dereference(pointer, at)
            }
        }
    }

    pub(super) fn member(&mut self, mut record: Expr, name: &str, at: Location) -> Result<Expr> {
        let Some(path) = record.ty.field_path(name) else { return fault(at, format!("there is no member `{name}`")) };
        for index in path {
            let field = record.ty.layout().map(|layout| layout.fields[index].clone()).expect("the path is of fields");
            let ty = field.ty.clone().qualified(record.ty.qualifiers);
            record = match field.variable_offset {
                None => Expr::new(ExprKind::Member(record.into(), field), ty, at),
                Some(offset) => {
                    let bytes = self.address_as(record, Type::char().pointer());
                    let address = self.advance_pointer(Arithmetic::Add, bytes, self.variable(offset, at), at)?;
                    self.dereference(cast_node(address, &ty.pointer()), at)?
                }
            };
        }
        Ok(record)
    }

    fn store(&mut self, target: Expr, value: Expr, postfix: bool, at: Location) -> Result<Expr> {
        if !target.is_lvalue() || !target.ty.is_scalar() && target.ty.layout().is_none() {
            return fault(at, "the left side cannot be assigned to");
        }
        let (value, ty) = (self.convert_for_store(value, &target.ty, bit_width(&target))?, target.ty.unqualified());
        Ok(Expr::new(ExprKind::Assign { target: target.into(), value: value.into(), postfix }, ty, at))
    }

    pub(super) fn assign(&mut self, target: Expr, value: Expr, at: Location) -> Result<Expr> {
        self.store(target, value, false, at)
    }

    /// `target op= operand`, which evaluates `target` once.
    pub(super) fn update(
        &mut self,
        op: Arithmetic,
        target: Expr,
        by: Expr,
        postfix: bool,
        at: Location,
    ) -> Result<Expr> {
        let previous = Expr::new(ExprKind::Previous, target.ty.unqualified(), at);
        let value = self.arithmetic(op, coerce(previous, &self.promoted_type(&target)), by, at)?;
        self.store(target, value, postfix, at)
    }

    pub(super) fn increment(&mut self, text: &str, target: Expr, postfix: bool, at: Location) -> Result<Expr> {
        let op = if text == "++" { Arithmetic::Add } else { Arithmetic::Sub };
        self.update(op, target, self.integer(1, self.model.int(), at), postfix, at)
    }

    pub(super) fn call(&mut self, callee: Expr, arguments: Vec<Expr>) -> Result<Expr> {
        let (at, callee) = (callee.at, self.value(callee));
        let Some(signature) = callee.ty.pointee().and_then(Type::signature).cloned() else {
            return fault(at, "what is called is not a function");
        };
        let parameters = signature.parameters.as_deref().unwrap_or_default();
        let is_open = signature.variadic || signature.parameters.is_none();
        if arguments.len() < parameters.len() || arguments.len() > parameters.len() && !is_open {
            return fault(at, format!("the function takes {} arguments, not {}", parameters.len(), arguments.len()));
        }
        let mut converted = Vec::with_capacity(arguments.len());
        for (index, argument) in arguments.into_iter().enumerate() {
            let argument = self.value(argument);
            if argument.ty.is_void() || self.model.size(&argument.ty).is_none() {
                return fault(argument.at, "the argument has no value of a fixed size");
            }
            converted.push(match parameters.get(index) {
                Some(ty) => self.convert(argument, ty)?,
                None => self.promote_argument(argument),
            });
        }
        if self.model.size(&signature.result).is_none() {
            return fault(at, "the function's result has an incomplete type");
        }
        if let Some(Symbol::Function(id)) = callee.addressed_symbol()
            && self.program[id].name.starts_with("__CPROVER_uninterpreted_")
        {
            return Ok(Self::uninterpreted(id, converted, signature.result.clone(), at));
        }
        if self.program.options.uses_contracts() {
            self.note_passed(&callee, &converted);
        }
        Ok(Expr::new(ExprKind::Call(Rc::new(callee), converted), signature.result.clone(), at))
    }
}
