//! GCC's `__sync_` and `__atomic_` built-ins, rewritten as the plain reads and writes that they are on one thread.
//!
//! `__sync_fetch_and_add(p, v)` becomes `(pointer = p, value = v, old = *pointer, *pointer = old + value, old)`.

use super::conversions::wrap_to;
use super::{Parser, Result};
use crate::front::ast::{Arithmetic, Comparison, Expr};
use crate::front::types::{Kind, Type};
use crate::source::{Location, fault};

/// Objects of up to this many bytes need no lock.
const MAX_LOCK_FREE_BYTES: u64 = 8;

#[derive(Clone, Copy)]
enum Atomic {
    /// `inverts` makes `and` into `nand`.
    Update {
        op: Arithmetic,
        inverts: bool,
        yields_old: bool,
    },
    Load,
    Store,
    Exchange,
    /// The forms that take and give values through pointers.
    LoadInto,
    StoreFrom,
    ExchangeThrough,
    TestAndSet,
    Clear,
    /// The expected and the new value are operands.
    Swap {
        yields_old: bool,
    },
    /// The expected value is behind a pointer, which gets the old one. The new one may be behind a pointer too.
    CompareExchange {
        is_indirect: bool,
    },
}

fn atomic(name: &str) -> Option<Atomic> {
    let name = name.strip_prefix("__sync_").or_else(|| name.strip_prefix("__atomic_"))?;
    // A size, as in `__atomic_load_4`, says no more than the pointer's type.
    let (stem, size) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let (name, is_sized) = (stem.trim_end_matches('_'), !size.is_empty());
    Some(match (name, is_sized) {
        ("load_n", _) | ("load", true) => Atomic::Load,
        ("store_n", _) | ("store", true) => Atomic::Store,
        ("exchange_n" | "lock_test_and_set" | "swap", _) | ("exchange", true) => Atomic::Exchange,
        ("compare_exchange_n", _) | ("compare_exchange", true) => Atomic::CompareExchange { is_indirect: false },
        ("load", _) => Atomic::LoadInto,
        ("store", _) => Atomic::StoreFrom,
        ("exchange", _) => Atomic::ExchangeThrough,
        ("compare_exchange", _) => Atomic::CompareExchange { is_indirect: true },
        ("test_and_set", _) => Atomic::TestAndSet,
        ("clear" | "lock_release", _) => Atomic::Clear,
        ("bool_compare_and_swap", _) => Atomic::Swap { yields_old: false },
        ("val_compare_and_swap", _) => Atomic::Swap { yields_old: true },
        _ => return update(name),
    })
}

fn update(name: &str) -> Option<Atomic> {
    let (word, yields_old) = match name.split('_').collect::<Vec<_>>()[..] {
        ["fetch", word] | ["fetch", "and", word] => (word, true),
        [word, "fetch"] | [word, "and", "fetch"] => (word, false),
        _ => return None,
    };
    let op = match word {
        "add" => Arithmetic::Add,
        "sub" => Arithmetic::Sub,
        "and" | "nand" => Arithmetic::And,
        "or" => Arithmetic::Or,
        "xor" => Arithmetic::Xor,
        _ => return None,
    };
    Some(Atomic::Update { op, inverts: word == "nand", yields_old })
}

impl Parser<'_> {
    /// The expression that starts with `name`, if that is an atomic built-in.
    pub(super) fn atomic_builtin(&mut self, name: &str, at: Location) -> Result<Option<Expr>> {
        if matches!(name, "__atomic_always_lock_free" | "__atomic_is_lock_free") && self.is("(") {
            let [size, _] = self.operands()?;
            let is_small = self.compare(Comparison::Le, size, self.size_constant(MAX_LOCK_FREE_BYTES, at), at)?;
            return self.cast(is_small, &Kind::Bool.into()).map(Some);
        }
        let Some(kind) = atomic(name).filter(|_| self.is("(")) else { return Ok(None) };
        let (mut steps, mut operands) = (Vec::new(), Vec::new());
        for operand in self.parenthesized(Self::arguments)? {
            operands.push(self.save_in(&mut steps, operand)?);
        }
        let Some((pointer, rest)) = operands.split_first() else { return fault(at, "the built-in needs a pointer") };
        let is_flag = matches!(name, "__atomic_test_and_set" | "__atomic_clear");
        let pointer = if is_flag { self.cast(pointer.clone(), &Type::char().pointer())? } else { pointer.clone() };
        let object = self.dereference(pointer, at)?;
        let result = self.atomic_steps(kind, object, rest, &mut steps, at.wrapping())?;
        Ok(Some(steps.into_iter().rev().fold(result, |rest, step| self.comma(step, rest))))
    }

    /// Adds a step that evaluates `expr` into a hidden variable, and returns that.
    fn save_in(&mut self, steps: &mut Vec<Expr>, expr: Expr) -> Result<Expr> {
        let (save, variable) = self.saved(expr)?;
        steps.push(save);
        Ok(variable)
    }

    /// Adds the steps of the operation, and returns its last one or its result.
    fn atomic_steps(
        &mut self,
        kind: Atomic,
        object: Expr,
        operands: &[Expr],
        steps: &mut Vec<Expr>,
        at: Location,
    ) -> Result<Expr> {
        let old = self.save_in(steps, object.clone())?;
        let as_stored =
            |value: &Expr| if object.ty.is_scalar() { wrap_to(value.clone(), &object.ty) } else { value.clone() };
        let (zero, truth) = (self.integer(0, self.model.int(), at), Type::from(Kind::Bool));
        let (new, result) = match (kind, operands) {
            (Atomic::Load, _) => return Ok(old),
            (Atomic::LoadInto, [to, ..]) => return self.assign_through(to, old, at),
            (Atomic::Store | Atomic::Exchange, [value, ..]) => (as_stored(value), old),
            (Atomic::StoreFrom, [from, ..]) => (self.dereference(from.clone(), at)?, old),
            (Atomic::ExchangeThrough, [from, to, ..]) => {
                (self.dereference(from.clone(), at)?, self.assign_through(to, old, at)?)
            }
            (Atomic::TestAndSet, _) => (self.integer(1, self.model.int(), at), self.cast(old, &truth)?),
            (Atomic::Clear, _) => (zero, old),
            (Atomic::Update { op, inverts, yields_old }, [value, ..]) => {
                let new = self.updated(op, inverts, old.clone(), value.clone(), at)?;
                let new = self.save_in(steps, as_stored(&new))?;
                (new.clone(), if yields_old { old } else { new })
            }
            (Atomic::Swap { yields_old }, [expected, new, ..]) => {
                let is_expected = self.compare(Comparison::Eq, old.clone(), as_stored(expected), at)?;
                let new = self.conditional(is_expected.clone(), as_stored(new), old.clone(), at)?;
                (new, if yields_old { old } else { self.cast(is_expected, &truth)? })
            }
            (Atomic::CompareExchange { is_indirect }, [expected, new, ..]) => {
                let new = if is_indirect { self.dereference(new.clone(), at)? } else { as_stored(new) };
                let wanted = self.dereference(expected.clone(), at)?;
                let is_expected = match object.ty.is_real() {
                    true => self.have_same_bits(object.clone(), wanted, at)?,
                    false => self.compare(Comparison::Eq, old.clone(), wanted, at)?,
                };
                let is_expected = self.save_in(steps, is_expected)?;
                let (succeed, fail) = (self.assign(object, new, at)?, self.assign_through(expected, old, at)?);
                let (succeed, fail) = (self.cast(succeed, &Type::void())?, self.cast(fail, &Type::void())?);
                steps.push(self.conditional(is_expected.clone(), succeed, fail, at)?);
                return self.cast(is_expected, &truth);
            }
            _ => return fault(at, "the built-in has too few arguments"),
        };
        steps.push(self.assign(object, new, at)?);
        Ok(result)
    }

    /// Compares two floats in memory as an exchange does: `0.0` is not `-0.0`, and a NaN may be itself.
    fn have_same_bits(&mut self, a: Expr, b: Expr, at: Location) -> Result<Expr> {
        let width = self.model.bits(&a.ty);
        if !width.is_power_of_two() {
            return Ok(Self::unsupported("an atomic comparison of `long double`", self.model.int(), at));
        }
        let word_pointer = self.model.integer_of(width, false).pointer();
        let [a, b] = [a, b].map(|float| {
            let pointer = self.address_as(float, word_pointer.clone());
            self.dereference(pointer, at)
        });
        self.compare(Comparison::Eq, a?, b?, at)
    }

    fn assign_through(&mut self, pointer: &Expr, value: Expr, at: Location) -> Result<Expr> {
        let target = self.dereference(pointer.clone(), at)?;
        self.assign(target, value, at)
    }

    /// `old op value`. As in GCC, a pointer moves by bytes.
    fn updated(&mut self, op: Arithmetic, inverts: bool, old: Expr, value: Expr, at: Location) -> Result<Expr> {
        let operand = if old.ty.is_pointer() { self.model.size_type() } else { old.ty.clone() };
        let moves = old.ty.is_pointer() && matches!(op, Arithmetic::Add | Arithmetic::Sub);
        let old = wrap_to(old, &if moves { Type::char().pointer() } else { operand.clone() });
        let new = self.arithmetic(op, old, wrap_to(value, &operand), at)?;
        if inverts { self.sign_operator("~", new, at) } else { Ok(new) }
    }
}
