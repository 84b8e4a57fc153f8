//! GCC's built-ins that take types, or work on any type, rewritten as plain expressions.

use super::{Parser, Result};
use crate::front::ast::{ARGUMENT_SLOT, Arithmetic, Comparison, Expr, ExprKind, Symbol};
use crate::front::types::{Kind, Rank, Type};
use crate::front::{float_value, integer_value};
use crate::options::DataModel;
use crate::source::{Location, fault};

/// The operation of `__builtin_add_overflow`, `__builtin_umull_overflow` and their kin, and any fixed operand type.
fn overflow_operation(name: &str) -> Option<(Arithmetic, Option<(Rank, bool)>)> {
    let name = name.strip_suffix("_overflow")?;
    [("add", Arithmetic::Add), ("sub", Arithmetic::Sub), ("mul", Arithmetic::Mul)].into_iter().find_map(|(word, op)| {
        let (sign, longs) = name.split_once(word)?;
        let rank = [Rank::Int, Rank::Long, Rank::LongLong].get(longs.len())?;
        Some((op, (!sign.is_empty()).then_some((*rank, sign == "s"))))
    })
}

impl Parser<'_> {
    /// The expression that starts with `name`, if that is a built-in with rules of its own.
    pub(super) fn builtin(&mut self, name: &str, at: Location) -> Result<Option<Expr>> {
        if matches!(name, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") {
            let name = self.function.as_ref().map_or("", |function| &self.program[function.id].name);
            return Ok(Some(self.string_object(name.bytes().map(u32::from).collect(), self.plain_char(), at)));
        }
        let Some(name) = name.strip_prefix("__builtin_").filter(|_| self.is("(")) else { return Ok(None) };
        let expr = match name {
            "offsetof" => self.parenthesized(Self::offset_of)?,
            "va_arg" => self.parenthesized(Self::next_argument)?,
            "types_compatible_p" => self.parenthesized(|parser| {
                let a = parser.type_name()?.unqualified();
                parser.expect(",")?;
                let b = parser.type_name()?.unqualified();
                Ok(parser.integer(a.is_compatible(&b).into(), parser.model.int(), at))
            })?,
            "constant_p" => {
                let [operand] = self.operands()?;
                let operand = self.value(operand);
                let is_constant = integer_value(&operand, self.model).is_some()
                    || float_value(&operand, self.model).is_some()
                    || self.program.string(&operand).is_some();
                self.integer(is_constant.into(), self.model.int(), at)
            }
            "choose_expr" => {
                let [test, a, b] = self.operands()?;
                let Some(test) = integer_value(&test, self.model) else { return fault(at, "expected a constant") };
                if test != 0 { a } else { b }
            }
            "expect" => {
                let [value, hint] = self.operands()?;
                let value = self.convert(value, &self.model.integer(Rank::Long, true))?;
                if hint.has_effects { self.comma(hint, value) } else { value }
            }
            "expect_with_probability" => {
                let [value, _, _] = self.operands()?;
                self.convert(value, &self.model.integer(Rank::Long, true))?
            }
            "unpredictable" | "speculation_safe_value" => {
                let [value] = self.operands()?;
                value
            }
            "object_size" | "dynamic_object_size" => {
                // GCC may always answer that it does not know: with the largest size, or for kinds 2 and 3 the least.
                let [_, kind] = self.operands()?;
                let is_upper_bound = integer_value(&kind, self.model).is_some_and(|kind| kind < 2);
                self.size_constant(if is_upper_bound { u64::MAX } else { 0 }, at)
            }
            "LINE" => self.operands::<0>().map(|_| self.integer(at.line.into(), self.model.int(), at))?,
            "add_overflow_p" => self.overflow_predicate(Arithmetic::Add, at.wrapping())?,
            "sub_overflow_p" => self.overflow_predicate(Arithmetic::Sub, at.wrapping())?,
            "mul_overflow_p" => self.overflow_predicate(Arithmetic::Mul, at.wrapping())?,
            "va_start" => {
                let [list, _] = self.operands()?;
                let list = self.cursor(list)?;
                self.assign(list, Expr::new(ExprKind::ExtraArguments, Type::char().pointer(), at), at)?
            }
            "va_copy" => {
                let [copy, list] = self.operands()?;
                let (copy, list) = (self.cursor(copy)?, self.cursor(list)?);
                self.assign(copy, list, at)?
            }
            "va_end" => {
                let [list] = self.operands()?;
                self.cast(list, &Type::void())?
            }
            _ => match overflow_operation(name) {
                Some((op, fixed)) => self.overflow(op, fixed, at.wrapping())?,
                None => return Ok(None),
            },
        };
        Ok(Some(expr))
    }

    /// The value of a call such as `__builtin_clz(8)`, which GCC accepts wherever it needs a constant.
    pub(super) fn folded_builtin(&self, call: &Expr) -> Option<Expr> {
        let ExprKind::Call(callee, arguments) = &call.kind else { return None };
        let (Symbol::Function(id), [argument]) = (callee.addressed_symbol()?, &arguments[..]) else { return None };
        let name = self.program[id].name.strip_prefix("__builtin_").filter(|_| self.program[id].library)?;
        let (value, bits) = (integer_value(argument, self.model)? as u128, self.model.bits(&argument.ty));
        let unused = 128_u32.checked_sub(bits)?;
        let result = match name.trim_end_matches(|c: char| c == 'l' || c.is_ascii_digit()) {
            "popcount" => value.count_ones().into(),
            "parity" => (value.count_ones() % 2).into(),
            "clz" if value != 0 => (value << unused).leading_zeros().into(),
            "ctz" if value != 0 => value.trailing_zeros().into(),
            "bswap" => value.swap_bytes() >> unused,
            _ => return None,
        };
        Some(self.integer(result, call.ty.clone(), call.at))
    }

    pub(super) fn operands<const N: usize>(&mut self) -> Result<[Expr; N]> {
        let at = self.at();
        self.parenthesized(Self::arguments)?
            .try_into()
            .or_else(|_| fault(at, format!("the built-in takes {N} arguments")))
    }

    fn offset_of(&mut self) -> Result<Expr> {
        let (at, ty) = (self.at(), self.type_name()?);
        self.expect(",")?;
        let record = self.dereference(self.integer(0, ty.pointer(), at), at)?;
        let name = self.name()?;
        let member = self.member(record, name, at)?;
        let place = self.postfix(member)?;
        let address = self.address_of(place)?;
        self.cast(address, &self.model.size_type())
    }

    /// The pointer into the block of unnamed arguments that a `va_list` holds.
    fn cursor(&mut self, list: Expr) -> Result<Expr> {
        let (at, list) = (list.at, list.uncast().clone());
        if self.model == DataModel::Lp64 { self.dereference(list, at) } else { Ok(list) }
    }

    /// `va_arg`.
    fn next_argument(&mut self) -> Result<Expr> {
        let (at, list, first_size) = (self.at().wrapping(), self.assignment()?, self.pending_sizes.len());
        let list = self.cursor(list)?;
        self.expect(",")?;
        let ty = self.type_name()?;
        let slot = self.size_constant(self.model.size(&ty).unwrap_or(0).next_multiple_of(ARGUMENT_SLOT), at);
        let address = self.update(Arithmetic::Add, list, slot, true, at)?;
        let address = self.cast(address, &ty.pointer())?;
        let address = self.after_sizes(first_size, address);
        self.dereference(address, at)
    }

    /// `a op b`, in a type so wide that nothing overflows and that holds every `result`.
    fn exactly(&mut self, op: Arithmetic, a: Expr, b: Expr, result: &Type, at: Location) -> Result<Expr> {
        if ![&a.ty, &b.ty, result].iter().all(|ty| ty.is_integer()) {
            return fault(at, "the built-in needs integers");
        }
        let [m, n, stored] = [&a.ty, &b.ty, result].map(|ty| self.model.bits(ty));
        let bits = if op == Arithmetic::Mul { m + n } else { m.max(n) }.max(stored).max(32) + 8;
        let wide = Type::from(Kind::Integer { rank: Rank::Int128, signed: true, bits });
        let (a, b) = (self.cast(a, &wide)?, self.cast(b, &wide)?);
        self.arithmetic(op, a, b, at)
    }

    /// `__builtin_add_overflow_p` and its kin, whose third operand only gives a type.
    fn overflow_predicate(&mut self, op: Arithmetic, at: Location) -> Result<Expr> {
        let [a, b, sample] = self.operands()?;
        let ty = self.value_type(&sample);
        let exact = self.exactly(op, a, b, &ty, at)?;
        self.with_saved([exact], |parser, [exact]| {
            let stored = parser.cast(exact.clone(), &ty)?;
            parser.compare(Comparison::Ne, stored, exact, at)
        })
    }

    /// Computes exactly, stores, and compares what was stored.
    fn overflow(&mut self, op: Arithmetic, fixed: Option<(Rank, bool)>, at: Location) -> Result<Expr> {
        let [mut a, mut b, pointer] = self.operands()?;
        if let Some(ty) = fixed.map(|(rank, signed)| self.model.integer(rank, signed)) {
            (a, b) = (self.convert(a, &ty)?, self.convert(b, &ty)?);
        }
        let target = self.dereference(pointer, at)?;
        let exact = self.exactly(op, a, b, &target.ty, at)?;
        let wide = exact.ty.clone();
        let (save, exact) = self.saved(exact)?;
        let stored = self.assign(target, exact.clone(), at)?;
        let stored = self.cast(stored, &wide)?;
        let differs = self.compare(Comparison::Ne, stored, exact, at)?;
        let differs = self.cast(differs, &Kind::Bool.into())?;
        Ok(self.comma(save, differs))
    }
}
