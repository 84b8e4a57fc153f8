//! The built-ins on floating point, which take any floating type.
//!
//! Those that classify become comparisons: `__builtin_isfinite(x)` is `fabs(x) < INFINITY`. Those that start with
//! `__c2smt_` are the operations from which the models of `math.h` are built.

use acdlp_smtlib::{Float, Int};

use super::conversions::coerce;
use super::{Parser, Result};
use crate::front::ast::{Comparison, Expr, ExprKind, Floating};
use crate::front::encoding::{encode, format, to_constant};
use crate::front::types::{Family, Kind, Type};
use crate::library::Elementary;
use crate::source::{Location, fault};

/// What CBMC and GCC append to a name for each type. A longer suffix comes before its own end.
const SUFFIXES: [&str; 10] = ["", "f128", "f64x", "f32x", "f64", "f32", "ld", "f", "d", "l"];

pub fn floating(op: Floating, operands: Vec<Expr>, ty: Type, at: Location) -> Expr {
    Expr::new(ExprKind::Floating(op, operands.into()), ty, at)
}

impl Parser<'_> {
    /// The expression that starts with `name`, if that is such a built-in.
    pub(super) fn float_builtin(&mut self, name: &str, at: Location) -> Result<Option<Expr>> {
        if !name.starts_with("__") || !self.is("(") {
            return Ok(None);
        }
        if let Some(name) = name.strip_prefix("__c2smt_") {
            return self.operation_of_model(name, at);
        }
        let Some(name) = name.strip_prefix("__builtin_").or_else(|| name.strip_prefix("__CPROVER_")) else {
            return Ok(None);
        };
        if name == "tgmath" {
            return self.type_generic_call(at).map(Some);
        }
        for suffix in SUFFIXES {
            if let Some(stem) = name.strip_suffix(suffix)
                && let Some(expr) = self.typed_builtin(stem, suffix, at)?
            {
                return Ok(Some(expr));
            }
        }
        Ok(None)
    }

    /// `__builtin_tgmath(sqrtf, sqrt, sqrtl, x)` calls the first function whose parameters hold the arguments.
    fn type_generic_call(&mut self, at: Location) -> Result<Expr> {
        let mut functions = self.parenthesized(Self::arguments)?;
        let parameters =
            |function: &Expr| function.ty.pointee().unwrap_or(&function.ty).signature()?.parameters.clone();
        let arguments = functions.split_off(functions.iter().take_while(|&own| parameters(own).is_some()).count());
        let holds = |(parameter, argument): (&Type, &Expr)| match (parameter.is_float(), argument.ty.is_float()) {
            (true, true) => {
                parameter.is_real()
                    && argument.ty.is_real()
                    && self.model.bits(parameter) >= self.model.bits(&argument.ty)
            }
            // An integer counts as a `double`.
            (true, false) => parameter.is_real() && self.model.bits(parameter) >= 64,
            (false, _) => true,
        };
        let fits = |function: &Expr| parameters(function).is_some_and(|own| own.iter().zip(&arguments).all(holds));
        match functions.into_iter().find(fits) {
            Some(function) => self.call(function, arguments),
            None => fault(at, "a type-generic call with arguments of this type is not supported"),
        }
    }

    fn typed_builtin(&mut self, stem: &str, suffix: &str, at: Location) -> Result<Option<Expr>> {
        let ty = match suffix {
            "f" | "f32" => Type::float(4),
            "l" | "ld" | "f64x" => self.model.long_double(),
            "f128" => Kind::Float(16, Family::Interchange).into(),
            _ => Type::float(8),
        };
        Ok(Some(match stem {
            "inf" | "huge_val" => self.operands::<0>().map(|_| self.infinity(&ty, at))?,
            "nan" | "nans" => self.nan(stem == "nan", ty, at)?,
            "fabs" => {
                let [x] = self.operands()?;
                floating(Floating::Abs, vec![self.convert(x, &ty)?], ty, at)
            }
            "signbit" | "sign" => {
                let [x] = self.real_operands(at)?;
                coerce(floating(Floating::SignBit, vec![x], Kind::Bool.into(), at), &self.model.int())
            }
            "isnan" | "isinf" | "isinf_sign" | "isfinite" | "finite" | "isnormal" => {
                let operands = self.real_operands(at)?;
                self.with_saved(operands, |parser, [x]| parser.classified(stem, x, at))?
            }
            "isgreater" | "isgreaterequal" | "isless" | "islessequal" | "islessgreater" | "isunordered" => {
                let operands = self.real_operands(at)?;
                self.with_saved(operands, |parser, [x, y]| parser.ordered(stem, x, y, at))?
            }
            "fpclassify" => {
                let [nan, infinite, normal, subnormal, zero, x] = self.operands()?;
                let x = self.real(x)?;
                self.with_saved([x], |parser, [x]| {
                    let mut class = parser.conditional(x.clone(), subnormal, zero, at)?;
                    for (name, own) in [("isnormal", normal), ("isinf", infinite), ("isnan", nan)] {
                        let test = parser.classified(name, x.clone(), at)?;
                        class = parser.conditional(test, own, class, at)?;
                    }
                    Ok(class)
                })?
            }
            _ => return Ok(None),
        }))
    }

    fn real(&mut self, operand: Expr) -> Result<Expr> {
        match operand.ty.is_real() {
            true => Ok(operand),
            false if operand.ty.is_arithmetic() => self.convert(operand, &Type::float(8)),
            false => fault(operand.at, "the built-in needs a floating-point number"),
        }
    }

    fn real_operands<const N: usize>(&mut self, at: Location) -> Result<[Expr; N]> {
        let operands = self.operands::<N>()?.into_iter().map(|operand| self.real(operand));
        operands.collect::<Result<Vec<_>>>()?.try_into().or_else(|_| fault(at, "the built-in lacks an argument"))
    }

    fn float_constant(&self, value: &Float, ty: &Type, at: Location) -> Expr {
        Expr::new(ExprKind::Float(to_constant(&encode(value))), ty.unqualified(), at)
    }

    fn infinity(&self, ty: &Type, at: Location) -> Expr {
        self.float_constant(&Float::infinity(format(self.model.bits(ty)), false), ty, at)
    }

    /// The NaN whose payload a string gives. A signalling one has the second bit of its fraction set, not the first.
    fn nan(&mut self, is_quiet: bool, ty: Type, at: Location) -> Result<Expr> {
        let [payload] = self.operands()?;
        let payload = self.value(payload);
        if self.program.string(&payload).is_none_or(|text| !matches!(&*text, "" | "0")) {
            return Ok(Self::unsupported("a NaN with a payload", ty, at));
        }
        let format = format(self.model.bits(&ty));
        let swapped = if is_quiet { 0 } else { 0b11 << (format.significand_bits() - 3) };
        Ok(Expr::new(ExprKind::Float(to_constant(&encode(&Float::nan(format))) ^ swapped), ty, at))
    }

    fn classified(&mut self, class: &str, x: Expr, at: Location) -> Result<Expr> {
        let (ty, int) = (x.ty.unqualified(), self.model.int());
        let (size, infinity) = (floating(Floating::Abs, vec![x.clone()], ty.clone(), at), self.infinity(&ty, at));
        match class {
            "isnan" => self.compare(Comparison::Ne, x.clone(), x, at),
            "isinf" => self.compare(Comparison::Eq, size, infinity, at),
            "isinf_sign" => {
                let [below, zero, above] = [!0, 0, 1].map(|value| self.integer(value, int.clone(), at));
                let is_negative = self.compare(Comparison::Lt, x, zero.clone(), at)?;
                let sign = self.conditional(is_negative, below, above, at)?;
                let is_infinite = self.compare(Comparison::Eq, size, infinity, at)?;
                self.conditional(is_infinite, sign, zero, at)
            }
            "isnormal" => {
                let format = format(self.model.bits(&ty));
                let least = Float::from_rank(format, Int::pow2(format.significand_bits() - 1));
                let is_large = self.compare(Comparison::Ge, size.clone(), self.float_constant(&least, &ty, at), at)?;
                let is_finite = self.compare(Comparison::Lt, size, infinity, at)?;
                Ok(Expr::new(ExprKind::And(is_large.into(), is_finite.into()), int, at))
            }
            _ => self.compare(Comparison::Lt, size, infinity, at),
        }
    }

    fn ordered(&mut self, relation: &str, x: Expr, y: Expr, at: Location) -> Result<Expr> {
        let mut compare = |op, a: &Expr, b: &Expr| self.compare(op, a.clone(), b.clone(), at);
        let (first, second) = match relation {
            "isgreater" => return compare(Comparison::Gt, &x, &y),
            "isgreaterequal" => return compare(Comparison::Ge, &x, &y),
            "isless" => return compare(Comparison::Lt, &x, &y),
            "islessequal" => return compare(Comparison::Le, &x, &y),
            "islessgreater" => (compare(Comparison::Lt, &x, &y)?, compare(Comparison::Gt, &x, &y)?),
            _ => (compare(Comparison::Ne, &x, &x)?, compare(Comparison::Ne, &y, &y)?),
        };
        Ok(Expr::new(ExprKind::Or(first.into(), second.into()), self.model.int(), at))
    }

    /// `__c2smt_add(mode, x, y)` and its kin. The last operand gives the type.
    fn operation_of_model(&mut self, name: &str, at: Location) -> Result<Option<Expr>> {
        let (op, count) = match (name, Elementary::named(name)) {
            (_, Some(function)) => (Floating::Approximate(function), function.arity()),
            ("add", _) => (Floating::Add, 2),
            ("mul", _) => (Floating::Mul, 2),
            ("div", _) => (Floating::Div, 2),
            ("fma", _) => (Floating::Fma, 3),
            ("sqrt", _) => (Floating::Sqrt, 1),
            ("integral", _) => (Floating::Integral, 1),
            ("remainder", _) => (Floating::Remainder, 2),
            _ => return Ok(None),
        };
        let operands = self.parenthesized(Self::arguments)?;
        let modes = usize::from(op.has_mode());
        let ty = operands.last().map(|last| last.ty.unqualified());
        let Some(ty) = ty.filter(|ty| ty.is_real() && operands.len() == modes + count) else {
            return fault(at, "the built-in has the wrong arguments");
        };
        let types = std::iter::repeat_n(self.model.int(), modes).chain(std::iter::repeat(ty.clone()));
        let operands = operands.into_iter().zip(types).map(|(operand, ty)| self.convert(operand, &ty));
        Ok(Some(floating(op, operands.collect::<Result<_>>()?, ty, at)))
    }
}
