//! Evaluates the constant expressions that types, cases and static initialisers need.

use super::ast::{Arithmetic, Comparison, Expr, ExprKind};
use super::types::{Family, Kind, sign_extend, truncate};
use crate::options::DataModel;

/// The value of an integer constant expression, or of an address computed from null as in `offsetof`.
///
/// An `unsigned __int128` with its top bit set comes out negative.
pub fn integer_value(expr: &Expr, model: DataModel) -> Option<i128> {
    let value = |operand: &Expr| integer_value(operand, model);
    let raw = match &expr.kind {
        _ if !expr.ty.is_integer() && !expr.ty.is_pointer() => return None,
        ExprKind::Integer(bits) => *bits as i128,
        ExprKind::Cast(operand) if operand.ty.is_float() => {
            let real = float_value(operand, model)?;
            if expr.ty.is_bool() {
                return Some((real != 0.0).into());
            }
            // Out of range, the result is undefined, and GCC's depends on whether it folds the conversion.
            let end = 2_f64.powi(model.bits(&expr.ty).min(127) as i32 - i32::from(expr.ty.is_signed()));
            let first = if expr.ty.is_signed() { -end } else { 0.0 };
            (first..end).contains(&real.trunc()).then_some(real as i128)?
        }
        ExprKind::Cast(operand) if expr.ty.is_bool() => (value(operand)? != 0).into(),
        ExprKind::Cast(operand) => value(operand)?,
        ExprKind::Arithmetic(op, a, b) => arithmetic(*op, value(a)?, value(b)?, expr, model)?,
        ExprKind::Compare(op, a, b) => {
            let (x, y) = (value(a)?, value(b)?);
            let order = if a.ty.is_signed() { x.cmp(&y) } else { (x as u128).cmp(&(y as u128)) };
            i128::from(match op {
                Comparison::Eq => order.is_eq(),
                Comparison::Ne => order.is_ne(),
                Comparison::Lt => order.is_lt(),
                Comparison::Le => order.is_le(),
                Comparison::Gt => order.is_gt(),
                Comparison::Ge => order.is_ge(),
            })
        }
        ExprKind::Not(a) => (value(a)? == 0).into(),
        ExprKind::And(a, b) => (value(a)? != 0 && value(b)? != 0).into(),
        ExprKind::Or(a, b) => (value(a)? != 0 || value(b)? != 0).into(),
        ExprKind::Conditional(test, a, b) => value(if value(test)? != 0 { a } else { b })?,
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

/// The value of a constant expression of type `float` or `double`.
fn float_value(expr: &Expr, model: DataModel) -> Option<f64> {
    let Kind::Float(bytes @ (4 | 8), Family::Standard | Family::Interchange) = expr.ty.kind else { return None };
    let value = match &expr.kind {
        ExprKind::Float(value) => (*value)?,
        ExprKind::Cast(operand) if operand.ty.is_float() => float_value(operand, model)?,
        ExprKind::Cast(operand) if model.bits(&operand.ty) > 64 => return None,
        ExprKind::Cast(operand) if bytes == 4 => (integer_value(operand, model)? as f32).into(),
        ExprKind::Cast(operand) => integer_value(operand, model)? as f64,
        ExprKind::Arithmetic(op, a, b) => {
            let (a, b) = (float_value(a, model)?, float_value(b, model)?);
            match op {
                Arithmetic::Add => a + b,
                Arithmetic::Sub => a - b,
                Arithmetic::Mul => a * b,
                Arithmetic::Div if b != 0.0 => a / b,
                _ => return None,
            }
        }
        _ => return None,
    };
    Some(if bytes == 4 { (value as f32).into() } else { value })
}

/// The IEEE 754 encoding of a constant expression of type `float` or `double`.
pub fn float_bits(expr: &Expr, model: DataModel) -> Option<u128> {
    let value = float_value(expr, model)?;
    Some(if model.bits(&expr.ty) == 32 { (value as f32).to_bits().into() } else { value.to_bits().into() })
}
