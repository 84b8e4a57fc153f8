//! Reads the formats, literals and conversions of the FloatingPoint theory.
//!
//! A real number can only be a constant on its way to `to_fp`. It gets a term of a private sort, so that `let` and
//! `define-fun` can name it, and the conversion replaces that by a float literal. So no real leaves the parser.

use super::error::{ParseError, Parsed, Position};
use super::head::Head;
use super::reader::Reader;
use crate::{Evaluator, Float, FloatOp, Format, Int, Op, RoundingMode, Sort, TermId, Terms, Value};

/// Why a term over the reals is refused.
pub(crate) const ONLY_CONSTANT_REALS: &str = "needs the theory of real arithmetic, which is not supported; \
                                              a real can only be a constant that to_fp converts";

/// Arithmetic on constants can double their digits with each `let`.
const MAX_RATIO_BITS: u32 = 1 << 22;

pub(super) const SHORT_MODE_NAMES: [&str; 5] = ["RNE", "RNA", "RTP", "RTN", "RTZ"];

pub(super) const SORTS: [(&str, Format); 4] = [
    ("Float16", Format::FLOAT16),
    ("Float32", Format::FLOAT32),
    ("Float64", Format::FLOAT64),
    ("Float128", Format::FLOAT128),
];

/// A real constant. The denominator is never 0.
#[derive(Clone)]
pub(super) struct Ratio {
    numerator: Int,
    denominator: Int,
}

/// An operator on real constants.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum RealOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    ToReal,
}

impl RealOp {
    /// The one that shares its name with an operator on integers.
    pub(super) fn named_as(op: Op) -> Option<RealOp> {
        match op {
            Op::IntAdd => Some(RealOp::Add),
            Op::IntSub => Some(RealOp::Subtract),
            Op::IntMul => Some(RealOp::Multiply),
            _ => None,
        }
    }

    fn combine(self, a: &Ratio, b: &Ratio) -> Ratio {
        let (left, right) = (&a.numerator * &b.denominator, &b.numerator * &a.denominator);
        let denominator = &a.denominator * &b.denominator;
        match self {
            RealOp::Add => Ratio { numerator: left + right, denominator },
            RealOp::Subtract => Ratio { numerator: left - right, denominator },
            RealOp::Multiply => Ratio { numerator: &a.numerator * &b.numerator, denominator },
            RealOp::Divide => Ratio { numerator: left, denominator: right },
            RealOp::ToReal => unreachable!("to_real has one argument"),
        }
    }
}

impl Reader<'_, '_> {
    /// Reads the two indices of a float sort, literal or conversion.
    pub(super) fn format(&mut self) -> Parsed<Format> {
        let (exponent, significand) = (self.number()?, self.number()?);
        Format::new(exponent, significand).ok_or_else(|| self.error(crate::typing::bad_format(exponent, significand)))
    }

    /// Reads the indices of the operator that the current token names, if that is one on floats.
    pub(super) fn float_head(&mut self) -> Parsed<Option<Head>> {
        let op = match self.source.content() {
            b"to_fp" => return Ok(Some(Head::ToFp(self.format()?))),
            b"to_fp_unsigned" => FloatOp::FromUnsigned(self.format()?),
            b"fp.to_ubv" => FloatOp::ToUbv(self.width()?),
            b"fp.to_sbv" => FloatOp::ToSbv(self.width()?),
            _ => return Ok(None),
        };
        Ok(Some(Head::Op(Op::Float(op))))
    }

    /// Reads the rest of a literal such as `(_ +oo 8 24)`, if the current token names one.
    pub(super) fn special_float(&mut self) -> Parsed<Option<TermId>> {
        let is_negative = self.source.content().starts_with(b"-");
        let value = match self.source.content() {
            b"+zero" | b"-zero" => Float::zero(self.format()?, is_negative),
            b"+oo" | b"-oo" => Float::infinity(self.format()?, is_negative),
            b"NaN" => Float::nan(self.format()?),
            _ => return Ok(None),
        };
        self.close()?;
        Ok(Some(self.terms.float(&value)))
    }

    /// The literal for an application of `fp` if its fields are literals, and otherwise the application.
    pub(super) fn fold_fields(&mut self, term: TermId) -> TermId {
        let fields: Option<Vec<Value>> = self.terms.args(term).iter().map(|&arg| self.terms.as_value(arg)).collect();
        let value = fields.map(|fields| FloatOp::FromFields.apply(&fields.iter().collect::<Vec<_>>()));
        value.and_then(|value| self.terms.literal(value)).unwrap_or(term)
    }

    /// The term for the current token, which is a decimal.
    pub(super) fn real_literal(&mut self) -> Parsed<TermId> {
        let text = self.source.text();
        let point = text.iter().position(|&byte| byte == b'.').expect("a decimal has a point");
        let numerator = self.decimal(&[&text[..point], &text[point + 1..]].concat())?;
        let denominator = self.decimal(&[b"1", &b"0".repeat(text.len() - point - 1)[..]].concat())?;
        Ok(self.real(Ratio { numerator, denominator }))
    }

    /// `((_ to_fp e s) args...)`, whose meaning depends on the sorts of the arguments.
    pub(super) fn apply_to_fp(&mut self, format: Format, args: &[TermId], at: Position) -> Parsed<TermId> {
        let op = match *args {
            [_] => FloatOp::FromBits(format),
            [mode, number] if matches!(self.terms.sort(number), Sort::REAL | Sort::INT) => {
                self.check_sort(mode, Sort::ROUNDING_MODE, at, "argument 1 of to_fp")?;
                let ratio = self.ratio(number, at)?;
                return Ok(rounded(self.terms, format, mode, &ratio));
            }
            [_, word] if self.terms.width(word) > 0 => FloatOp::FromSigned(format),
            _ => FloatOp::Convert(format),
        };
        self.terms.try_app(Op::Float(op), args).map_err(|error| ParseError::new(at, error.to_string()))
    }

    pub(super) fn apply_real_op(&mut self, op: RealOp, args: &[TermId], at: Position) -> Parsed<TermId> {
        let mut ratios = args.iter().map(|&arg| self.ratio(arg, at)).collect::<Parsed<Vec<Ratio>>>()?;
        match (op, ratios.len()) {
            (RealOp::Subtract, 1) => ratios.insert(0, Ratio { numerator: Int::ZERO, denominator: Int::ONE }),
            (RealOp::ToReal, 0 | 2..) => return Err(ParseError::new(at, "to_real takes 1 argument")),
            (RealOp::Divide, ..2) => return Err(ParseError::new(at, "/ takes at least 2 arguments")),
            _ => {}
        }
        let mut result = ratios[0].clone();
        for next in &ratios[1..] {
            result = op.combine(&result, next);
            if result.denominator.is_zero() {
                return Err(ParseError::new(at, format!("a division by zero {ONLY_CONSTANT_REALS}")));
            }
            if result.numerator.bit_length().max(result.denominator.bit_length()) > MAX_RATIO_BITS {
                return Err(ParseError::too_large(at, format!("this real has over {MAX_RATIO_BITS} bits")));
            }
        }
        Ok(self.real(result))
    }

    fn real(&mut self, ratio: Ratio) -> TermId {
        let term = self.terms.declare_const("real", Sort::REAL);
        self.symbols.reals.insert(term, ratio);
        term
    }

    /// The value of a real constant, or of a numeral with any signs before it.
    fn ratio(&self, term: TermId, at: Position) -> Parsed<Ratio> {
        if let Some(ratio) = self.symbols.reals.get(&term) {
            return Ok(ratio.clone());
        }
        let mut inner = term;
        while let (Op::IntSub | Op::UbvToInt | Op::SbvToInt, &[arg]) = (self.terms.op(inner), self.terms.args(inner)) {
            inner = arg;
        }
        if self.terms.sort(term) != Sort::INT || self.terms.op(inner) != Op::Const {
            return Err(ParseError::new(at, format!("this application {ONLY_CONSTANT_REALS}")));
        }
        let mut no_symbols = |_: &Terms, _| -> Value { unreachable!("a numeral has no symbol") };
        let value = Evaluator::default().evaluate(self.terms, term, &mut no_symbols).clone();
        Ok(Ratio { numerator: value.as_int().expect("an integer").clone(), denominator: Int::ONE })
    }
}

/// The literal that `ratio` rounds to, or a choice among literals if the mode is not one.
fn rounded(terms: &mut Terms, format: Format, mode: TermId, ratio: &Ratio) -> TermId {
    let literal = |terms: &mut Terms, mode: RoundingMode| {
        terms.float(&Float::from_ratio(format, mode, &ratio.numerator, &ratio.denominator))
    };
    if let Op::Float(FloatOp::Mode(mode)) = terms.op(mode) {
        return literal(terms, mode);
    }
    let nearest = literal(terms, RoundingMode::NearestEven);
    RoundingMode::ALL.into_iter().fold(nearest, |otherwise, case| {
        let (value, case) = (literal(terms, case), terms.rounding_mode(case));
        if value == nearest {
            return otherwise;
        }
        let is_case = terms.app(Op::Eq, &[mode, case]);
        terms.app(Op::Ite, &[is_case, value, otherwise])
    })
}
