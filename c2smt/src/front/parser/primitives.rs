//! The primitives of CBMC and ESBMC that yield a value and change nothing. Those with effects are calls.

use super::conversions::{coerce, wrap_to};
use super::specifiers::Class;
use super::{Parser, Result};
use crate::front::ast::{Arithmetic, Comparison, Expr, ExprKind, FunctionId, Query, Storage, Symbol};
use crate::front::types::{Kind, Type};
use crate::front::verifier_variables::predefined;
use crate::source::{Location, fault};

pub fn query(query: Query, operands: Vec<Expr>, ty: Type, at: Location) -> Expr {
    Expr::new(ExprKind::Query(query, operands.into()), ty, at)
}

impl<'a> Parser<'a> {
    /// The expression that starts with `name`, if that is such a primitive.
    pub(super) fn primitive(&mut self, name: &str, at: Location) -> Result<Option<Expr>> {
        let name = name.strip_prefix("__CPROVER_").or_else(|| name.strip_prefix("__ESBMC_"));
        if let Some(word @ ("forall" | "exists")) = name.filter(|_| self.is("{")) {
            return self.quantifier(word == "forall", at).map(Some);
        }
        let Some(name) = name.filter(|_| self.is("(")) else { return Ok(None) };
        let (size, truth) = (self.model.size_type(), Type::from(Kind::Bool));
        Ok(Some(match name {
            "POINTER_OBJECT" => self.pointer_query::<1>(Query::Object, size, at)?,
            "POINTER_OFFSET" => self.pointer_query::<1>(Query::Offset, self.model.difference_type(), at)?,
            "OBJECT_SIZE" => self.pointer_query::<1>(Query::Size, size, at)?,
            "DYNAMIC_OBJECT" => self.pointer_query::<1>(Query::IsDynamic, truth, at)?,
            "LIVE_OBJECT" | "WRITEABLE_OBJECT" => self.pointer_query::<1>(Query::IsLive, truth, at)?,
            "is_invalid_pointer" => self.pointer_query::<1>(Query::IsInvalid, truth, at)?,
            "same_object" => self.pointer_query::<2>(Query::SameObject, truth, at)?,
            "r_ok" | "w_ok" | "rw_ok" => self.parenthesized(Self::accessible)?,
            "overflow_plus" => self.overflows(Arithmetic::Add, at)?,
            "overflow_minus" => self.overflows(Arithmetic::Sub, at)?,
            "overflow_mult" => self.overflows(Arithmetic::Mul, at)?,
            "overflow_shl" => self.overflows(Arithmetic::Shl, at)?,
            "overflow_unary_minus" => {
                let [operand] = self.operands()?;
                let zero = self.integer(0, self.model.int(), at);
                self.overflow_query(Arithmetic::Sub, zero, operand, at)?
            }
            "equal" => {
                let [a, b] = self.operands()?;
                self.compare(Comparison::Eq, a, b, at)?
            }
            "enum_is_in_range" => self.enum_is_in_range(at)?,
            "old" | "loop_entry" => self.earlier_value(at)?,
            "is_fresh" => self.fresh_predicate(at)?,
            "pointer_in_range_dfcc" => self.range_predicate(at)?,
            "pointer_equals" => self.equality_predicate(at)?,
            "typed_target" => self.operands().and_then(|[target]| self.assignable(target))?,
            "array_set" => self.array_set(at)?,
            "is_little_endian" => self.operands::<0>().map(|_| self.integer(1, truth, at))?,
            _ => return Ok(None),
        }))
    }

    pub(super) fn any_pointer(&mut self, operand: Expr) -> Result<Expr> {
        self.convert(operand, &Type::void().pointer())
    }

    fn pointer_query<const N: usize>(&mut self, kind: Query, ty: Type, at: Location) -> Result<Expr> {
        let pointers = self.operands::<N>()?.into_iter().map(|operand| self.any_pointer(operand));
        Ok(query(kind, pointers.collect::<Result<_>>()?, ty, at))
    }

    /// The inside of `r_ok(pointer, size)`. Without a size, it is that of what the pointer points to.
    fn accessible(&mut self) -> Result<Expr> {
        let (at, pointer) = (self.at(), self.assignment()?);
        let pointer = self.value(pointer);
        let size = match pointer.ty.pointee().filter(|pointee| !pointee.is_void()) {
            _ if self.eat(",") => self.assignment()?,
            Some(pointee) => self.size_of(pointee, at)?,
            None => return fault(at, "the primitive needs a size, or a pointer to a type that has one"),
        };
        let operands = vec![self.any_pointer(pointer)?, self.convert(size, &self.model.size_type())?];
        Ok(query(Query::IsAccessible, operands, Kind::Bool.into(), at))
    }

    fn overflows(&mut self, op: Arithmetic, at: Location) -> Result<Expr> {
        let [a, b] = self.operands()?;
        self.overflow_query(op, a, b, at)
    }

    /// The operands are converted as the operator would convert them.
    fn overflow_query(&mut self, op: Arithmetic, a: Expr, b: Expr, at: Location) -> Result<Expr> {
        if !a.ty.is_integer() || !b.ty.is_integer() {
            return Ok(Self::unsupported("an overflow predicate on anything but integers", Kind::Bool.into(), at));
        }
        let ty = if op == Arithmetic::Shl { self.promoted_type(&a) } else { self.common_type(&a, &b) };
        let b = if op == Arithmetic::Shl { self.promote(b) } else { wrap_to(b, &ty) };
        Ok(query(Query::Overflows(op, ty.is_signed()), vec![wrap_to(a, &ty), b], Kind::Bool.into(), at))
    }

    fn enum_is_in_range(&mut self, at: Location) -> Result<Expr> {
        let [operand] = self.operands()?;
        let Some(number) = operand.ty.enumeration else { return fault(at, "the primitive needs an enum") };
        let enumerators = self.program.enumerators[number.get() as usize - 1].clone();
        self.with_saved([operand], |parser, [operand]| {
            let mut is_any = parser.integer(0, parser.model.int(), at);
            for (_, value) in enumerators {
                let value = parser.integer(value as u128, operand.ty.unqualified(), at);
                let is_this = parser.compare(Comparison::Eq, operand.clone(), value, at)?;
                is_any = Expr::new(ExprKind::Or(is_any.into(), is_this.into()), parser.model.int(), at);
            }
            Ok(is_any)
        })
    }

    /// `array_set(array, value)`, as a call of its model with the address and the size of the value.
    fn array_set(&mut self, at: Location) -> Result<Expr> {
        let [array, value] = self.operands()?;
        let array = self.value(array);
        let mut element = array.ty.pointee().filter(|pointee| !pointee.is_void());
        while let Some(Kind::Array(inner, _)) = element.map(|ty| &ty.kind) {
            element = Some(inner);
        }
        let value = match element {
            Some(ty) if ty.is_scalar() && value.ty.is_scalar() => coerce(value, ty),
            _ => value,
        };
        let (save, value) = self.saved(value)?;
        let arguments = vec![array, self.address_of(value.clone())?, self.size_of(&value.ty, at)?];
        let call = self.call_by_name("unrolled_array_set", arguments, at)?;
        Ok(self.comma(save, call))
    }

    /// A call of one of the functions in `builtins.c`.
    pub(super) fn call_by_name(&mut self, name: &'a str, arguments: Vec<Expr>, at: Location) -> Result<Expr> {
        let (symbol, ty) = self.implicit_function(name, at)?;
        self.call(Expr::new(ExprKind::Symbol(symbol), ty, at), arguments)
    }

    /// A call of a function of which we know only that equal arguments give equal results.
    pub(super) fn uninterpreted(id: FunctionId, arguments: Vec<Expr>, ty: Type, at: Location) -> Expr {
        if !ty.is_scalar() || arguments.iter().any(|argument| !argument.ty.is_scalar()) {
            return Self::unsupported("an uninterpreted function of anything but scalars", ty, at);
        }
        query(Query::Apply(id), arguments, ty, at)
    }

    /// Declares a variable that the verifier defines. A path that uses one which we do not model is refused.
    pub(super) fn verifier_variable(&mut self, name: &'a str, at: Location) -> Result<(Symbol, Type)> {
        if let Some(symbol @ Symbol::Variable(id)) = self.linked(name, Class::Extern) {
            return Ok((symbol, self.program[id].ty.clone()));
        }
        let Some((ty, _)) = predefined(name, &self.program.options) else {
            return fault(at, format!("the verifier's built-in `{name}` is not supported"));
        };
        let symbol = Symbol::Variable(self.add_variable(name, ty.clone(), Storage::Undefined, at));
        self.link(name, Class::Extern, symbol);
        Ok((symbol, ty))
    }
}
