//! Evaluates the constant expressions that types, cases and static initialisers need.

use acdlp_smtlib::{BitVec, Float, FloatOp, RoundingMode, Value};

use super::ast::{Arithmetic, Comparison, Expr, ExprKind, Floating};
use super::encoding::{decode, format, rounded, to_constant};
use super::types::{sign_extend, truncate};
use crate::options::DataModel;

/// The value of an integer constant expression, or of an address computed from null as in `offsetof`.
///
/// An `unsigned __int128` with its top bit set comes out negative.
pub fn integer_value(expr: &Expr, model: DataModel) -> Option<i128> {
    let value = |operand: &Expr| integer_value(operand, model);
    let raw = match &expr.kind {
        _ if !expr.ty.is_integer() && !expr.ty.is_pointer() => return None,
        ExprKind::Integer(bits) => *bits as i128,
        ExprKind::Cast(operand) if operand.ty.is_float() && !expr.ty.is_bool() => {
            let bits = model.bits(&expr.ty);
            let op = if expr.ty.is_signed() { FloatOp::ToSbv(bits) } else { FloatOp::ToUbv(bits) };
            let operands = [&RoundingMode::TowardZero.into(), &float_value(operand, model)?.into()];
            // Out of range, the result is undefined, and GCC's depends on whether it folds the conversion.
            to_constant(op.apply(&operands).as_bit_vec().filter(|_| !op.is_unspecified(&operands))?) as i128
        }
        ExprKind::Cast(operand) if expr.ty.is_bool() => is_true(operand, model)?.into(),
        ExprKind::Cast(operand) => value(operand)?,
        ExprKind::Arithmetic(op, a, b) => arithmetic(*op, value(a)?, value(b)?, expr, model)?,
        ExprKind::Compare(op, a, b) => {
            let order = match () {
                _ if a.ty.is_float() => float_value(a, model)?.compare(&float_value(b, model)?),
                _ if a.ty.is_signed() => Some(value(a)?.cmp(&value(b)?)),
                _ => Some((value(a)? as u128).cmp(&(value(b)? as u128))),
            };
            i128::from(order.map_or(*op == Comparison::Ne, |order| op.holds(order)))
        }
        ExprKind::Not(a) => (!is_true(a, model)?).into(),
        ExprKind::And(a, b) => (is_true(a, model)? && is_true(b, model)?).into(),
        ExprKind::Or(a, b) => (is_true(a, model)? || is_true(b, model)?).into(),
        ExprKind::Conditional(test, a, b) => value(if is_true(test, model)? { a } else { b })?,
        ExprKind::AddressOf(place) => address(place, model)?,
        ExprKind::Advance(base, count, size) => value(base)?.wrapping_add(value(count)?.wrapping_mul(value(size)?)),
        ExprKind::Distance(a, b) => value(a)?.wrapping_sub(value(b)?),
        _ => return None,
    };
    let bits = model.bits(&expr.ty);
    Some(if expr.ty.is_signed() { sign_extend(raw as u128, bits) } else { truncate(raw as u128, bits) as i128 })
}

fn arithmetic(op: Arithmetic, a: i128, b: i128, expr: &Expr, model: DataModel) -> Option<i128> {
    let signed = expr.ty.is_signed();
    let distance = u32::try_from(b).ok().filter(|&distance| distance < model.bits(&expr.ty));
    Some(match op {
        Arithmetic::Add => a.wrapping_add(b),
        Arithmetic::Sub => a.wrapping_sub(b),
        Arithmetic::Mul => a.wrapping_mul(b),
        Arithmetic::Div if signed => a.checked_div(b)?,
        Arithmetic::Rem if signed => a.checked_rem(b)?,
        Arithmetic::Div => (a as u128).checked_div(b as u128)? as i128,
        Arithmetic::Rem => (a as u128).checked_rem(b as u128)? as i128,
        Arithmetic::And => a & b,
        Arithmetic::Or => a | b,
        Arithmetic::Xor => a ^ b,
        Arithmetic::Shl => distance.map_or(0, |distance| a << distance),
        Arithmetic::Shr if signed => a >> distance.unwrap_or(127),
        Arithmetic::Shr => distance.map_or(0, |distance| (a as u128 >> distance) as i128),
    })
}

fn address(place: &Expr, model: DataModel) -> Option<i128> {
    match &place.kind {
        ExprKind::Deref(pointer) => integer_value(pointer, model),
        ExprKind::Member(record, field) => Some(address(record, model)?.wrapping_add(field.offset.into())),
        ExprKind::Element(array, index, size) => {
            let offset = integer_value(index, model)?.wrapping_mul(integer_value(size, model)?);
            Some(address(array, model)?.wrapping_add(offset))
        }
        _ => None,
    }
}

fn is_true(expr: &Expr, model: DataModel) -> Option<bool> {
    Some(if expr.ty.is_float() { !float_value(expr, model)?.is_zero() } else { integer_value(expr, model)? != 0 })
}

/// The value of a floating constant expression, rounded to nearest.
pub fn float_value(expr: &Expr, model: DataModel) -> Option<Float> {
    let format = expr.ty.is_real().then(|| format(model.bits(&expr.ty)))?;
    let value = |operand: &Expr| float_value(operand, model).map(Value::from);
    let (op, operands) = match &expr.kind {
        ExprKind::Float(bits) => return Some(decode(&BitVec::new(model.bits(&expr.ty), *bits))),
        ExprKind::Conditional(test, a, b) => return float_value(if is_true(test, model)? { a } else { b }, model),
        ExprKind::Floating(op @ (Floating::Negate | Floating::Abs), operands) => {
            let op = if *op == Floating::Negate { FloatOp::Neg } else { FloatOp::Abs };
            return op.apply(&[&value(&operands[0])?]).as_float().cloned();
        }
        ExprKind::Cast(operand) if operand.ty.is_float() => (FloatOp::Convert(format), vec![value(operand)?]),
        ExprKind::Cast(operand) => {
            let op = if operand.ty.is_signed() { FloatOp::FromSigned(format) } else { FloatOp::FromUnsigned(format) };
            (op, vec![BitVec::new(model.bits(&operand.ty), integer_value(operand, model)?).into()])
        }
        ExprKind::Arithmetic(Arithmetic::Add, a, b) => (FloatOp::Add, vec![value(a)?, value(b)?]),
        ExprKind::Arithmetic(Arithmetic::Sub, a, b) => (FloatOp::Sub, vec![value(a)?, value(b)?]),
        ExprKind::Arithmetic(Arithmetic::Mul, a, b) => (FloatOp::Mul, vec![value(a)?, value(b)?]),
        ExprKind::Arithmetic(Arithmetic::Div, a, b) => (FloatOp::Div, vec![value(a)?, value(b)?]),
        _ => return None,
    };
    Some(rounded(op, RoundingMode::NearestEven, &operands))
}
