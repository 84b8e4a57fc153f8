//! The sort rules of the operators.

use crate::parser::ONLY_CONSTANT_REALS;
use crate::{FloatOp, Format, MAX_WIDTH, Op, Sort, TermId, Terms};

/// Why an application is not well sorted.
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
#[error("{0}")]
pub struct SortError(String);

struct Application<'a> {
    terms: &'a Terms,
    op: Op,
    args: &'a [TermId],
}

impl Terms {
    pub(crate) fn result_sort(&mut self, op: Op, args: &[TermId]) -> Result<Sort, SortError> {
        let sort = Application { terms: self, op, args }.sort()?;
        Ok(if op == Op::Lambda { self.array_sort(self.sort(args[0]), sort) } else { sort })
    }
}

impl Application<'_> {
    /// The sort of the result; for a `lambda`, that of its elements.
    fn sort(&self) -> Result<Sort, SortError> {
        use Op::*;
        const MANY: usize = usize::MAX;
        if matches!(self.op, Eq | Distinct | Ite | Lambda) && self.has_real() {
            return Err(self.error(format!("over reals {ONLY_CONSTANT_REALS}")));
        }
        match self.op {
            Const | Var(_) | Bound(_) => Err(self.error("takes no arguments".to_owned())),
            Not => self.arity(1, 1).and_then(|()| self.all_from(0, Sort::BOOL)),
            And | Or => self.arity(1, MANY).and_then(|()| self.all_from(0, Sort::BOOL)),
            Xor | Implies => self.arity(2, MANY).and_then(|()| self.all_from(0, Sort::BOOL)),
            Eq | Distinct => self.arity(2, MANY).and_then(|()| self.all_from(1, self.arg(0))).and(Ok(Sort::BOOL)),
            Ite => {
                self.arity(3, 3)?;
                self.expect(0, Sort::BOOL)?;
                self.all_from(2, self.arg(1))
            }
            BvNot | BvNeg => self.words(1, 1),
            BvAnd | BvOr | BvXor | BvAdd | BvMul => self.words(1, MANY),
            BvSub | BvXnor => self.words(2, MANY),
            BvNand | BvNor | BvUdiv | BvUrem | BvSdiv | BvSrem | BvSmod | BvShl | BvLshr | BvAshr => self.words(2, 2),
            BvComp => self.words(2, 2).and(Ok(Sort::bit_vec(1))),
            BvRedor | BvRedand => self.words(1, 1).and(Ok(Sort::bit_vec(1))),
            BvNego => self.words(1, 1).and(Ok(Sort::BOOL)),
            BvUlt | BvUle | BvUgt | BvUge | BvSlt | BvSle | BvSgt | BvSge | BvUaddo | BvSaddo | BvUsubo | BvSsubo
            | BvUmulo | BvSmulo | BvSdivo => self.words(2, 2).and(Ok(Sort::BOOL)),
            RotateLeft(_) | RotateRight(_) => self.words(1, 1),
            Concat => {
                self.arity(1, MANY)?;
                self.sized((0..self.args.len()).map(|position| self.width(position)).sum::<Result<u64, _>>()?)
            }
            Extract(high, low) => match self.only_width()? {
                _ if low > high => Err(self.error("has its high index below its low index".to_owned())),
                width if u64::from(high) >= width => Err(self.error(format!("reaches past a word of {width} bits"))),
                _ => Ok(Sort::bit_vec(high - low + 1)),
            },
            ZeroExtend(extra) | SignExtend(extra) => self.sized(self.only_width()? + u64::from(extra)),
            Repeat(count) => self.sized(self.only_width()? * u64::from(count)),
            Select => self.arity(2, 2).and_then(|()| self.indexed_element()),
            Store => {
                self.arity(3, 3)?;
                self.expect(2, self.indexed_element()?)?;
                Ok(self.arg(0))
            }
            ConstArray(sort) => {
                self.arity(1, 1)?;
                let parts = self.terms.array_parts(sort).ok_or_else(|| self.error("needs an array sort".to_owned()))?;
                self.expect(0, parts.1).and(Ok(sort))
            }
            Apply(function) => {
                let function = self.terms.function(function);
                self.arity(function.domain.len(), function.domain.len())?;
                function.domain.iter().enumerate().try_for_each(|(position, &sort)| self.expect(position, sort))?;
                Ok(function.range)
            }
            Construct(sort) => {
                let record = self.terms.record(sort).ok_or_else(|| self.error("needs a record sort".to_owned()))?;
                self.arity(record.fields.len(), record.fields.len())?;
                record.field_sorts().enumerate().try_for_each(|(position, field)| self.expect(position, field))?;
                Ok(sort)
            }
            Field(sort, position) => {
                let field = self.terms.record(sort).and_then(|record| record.fields.get(position as usize));
                let &(_, field) = field.ok_or_else(|| self.error("names no field of a record sort".to_owned()))?;
                self.arity(1, 1)?;
                self.expect(0, sort).and(Ok(field))
            }
            Forall | Exists => self.binder().and_then(|()| self.all_from(1, Sort::BOOL)),
            Lambda => self.binder().map(|()| self.arg(1)),
            UbvToInt | SbvToInt => self.only_width().and(Ok(Sort::INT)),
            IntToBv(width) => self.integers(1, 1).and_then(|_| self.sized(width.into())),
            IntAdd | IntSub | IntMul => self.integers(1, MANY),
            IntDiv => self.integers(2, MANY),
            IntMod => self.integers(2, 2),
            IntAbs => self.integers(1, 1),
            IntLt | IntLe | IntGt | IntGe => self.integers(2, MANY).and(Ok(Sort::BOOL)),
            Float(op) => self.float_sort(op),
        }
    }

    fn float_sort(&self, op: FloatOp) -> Result<Sort, SortError> {
        use FloatOp::*;
        match op {
            Mode(_) => self.arity(0, 0).and(Ok(Sort::ROUNDING_MODE)),
            FromBits(format) => {
                self.arity(1, 1)?;
                self.expect(0, Sort::bit_vec(format.width())).and(Ok(Sort::float(format)))
            }
            FromFields => {
                self.arity(3, 3)?;
                self.expect(0, Sort::bit_vec(1))?;
                let (exponent, significand) = (self.width(1)? as u32, self.width(2)? as u32 + 1);
                let problem = || self.error(format!("is ill formed: {}", bad_format(exponent, significand)));
                Format::new(exponent, significand).map(Sort::float).ok_or_else(problem)
            }
            FromSigned(format) | FromUnsigned(format) => {
                self.arity(2, 2)?;
                self.expect(0, Sort::ROUNDING_MODE)?;
                self.width(1).and(Ok(Sort::float(format)))
            }
            Convert(format) => self.rounded_floats(1).and(Ok(Sort::float(format))),
            ToUbv(width) | ToSbv(width) => self.rounded_floats(1).and_then(|_| self.sized(width.into())),
            ToIeeeBv => self.floats(1, 1).map(|format| Sort::bit_vec(format.width())),
            Abs | Neg => self.floats(1, 1).map(Sort::float),
            Rem | Min | Max => self.floats(2, 2).map(Sort::float),
            Sqrt | RoundToIntegral => self.rounded_floats(1).map(Sort::float),
            Add | Sub | Mul | Div => self.rounded_floats(2).map(Sort::float),
            Fma => self.rounded_floats(3).map(Sort::float),
            Leq | Lt | Geq | Gt | Eq => self.floats(2, usize::MAX).and(Ok(Sort::BOOL)),
            IsNormal | IsSubnormal | IsZero | IsInfinite | IsNan | IsNegative | IsPositive => {
                self.floats(1, 1).and(Ok(Sort::BOOL))
            }
        }
    }

    fn floats(&self, least: usize, most: usize) -> Result<Format, SortError> {
        self.arity(least, most)?;
        self.format_from(0)
    }

    /// The format of `count` floats that follow a rounding mode.
    fn rounded_floats(&self, count: usize) -> Result<Format, SortError> {
        self.arity(count + 1, count + 1)?;
        self.expect(0, Sort::ROUNDING_MODE)?;
        self.format_from(1)
    }

    fn format_from(&self, first: usize) -> Result<Format, SortError> {
        let format = self.arg(first).format().ok_or_else(|| self.mismatch(first, "a float"))?;
        self.all_from(first, self.arg(first)).and(Ok(format))
    }

    /// Whether the last argument is a real, as it is in any comparison or choice of reals.
    fn has_real(&self) -> bool {
        self.args.last().is_some_and(|&arg| self.terms.sort(arg) == Sort::REAL)
    }

    fn binder(&self) -> Result<(), SortError> {
        self.arity(2, 2)?;
        if !matches!(self.terms.op(self.args[0]), Op::Bound(_)) {
            return Err(self.error("needs a bound variable as argument 1".to_owned()));
        }
        if !self.terms.is_finite(self.arg(0)) {
            let sort = self.terms.sort_name(self.arg(0));
            return Err(self.error(format!("over {sort} is not supported; only Booleans, bit-vectors and floats, and arrays and records of them, can be bound")));
        }
        Ok(())
    }

    fn integers(&self, least: usize, most: usize) -> Result<Sort, SortError> {
        self.arity(least, most)?;
        self.all_from(0, Sort::INT)
    }

    fn arg(&self, position: usize) -> Sort {
        self.terms.sort(self.args[position])
    }

    fn arity(&self, least: usize, most: usize) -> Result<(), SortError> {
        let given = self.args.len();
        if (least..=most).contains(&given) {
            return Ok(());
        }
        let (at_least, plural) = (if most > least { "at least " } else { "" }, if least == 1 { "" } else { "s" });
        Err(self.error(format!("takes {at_least}{least} argument{plural}, not {given}")))
    }

    fn expect(&self, position: usize, sort: Sort) -> Result<(), SortError> {
        if self.arg(position) == sort { Ok(()) } else { Err(self.mismatch(position, &self.terms.sort_name(sort))) }
    }

    fn all_from(&self, first: usize, sort: Sort) -> Result<Sort, SortError> {
        (first..self.args.len()).try_for_each(|position| self.expect(position, sort)).and(Ok(sort))
    }

    fn width(&self, position: usize) -> Result<u64, SortError> {
        self.arg(position).width().map(u64::from).ok_or_else(|| self.mismatch(position, "a bit-vector"))
    }

    fn only_width(&self) -> Result<u64, SortError> {
        self.arity(1, 1).and_then(|()| self.width(0))
    }

    fn words(&self, least: usize, most: usize) -> Result<Sort, SortError> {
        self.arity(least, most)?;
        self.width(0)?;
        self.all_from(1, self.arg(0))
    }

    fn sized(&self, width: u64) -> Result<Sort, SortError> {
        if (1..=u64::from(MAX_WIDTH)).contains(&width) {
            return Ok(Sort::bit_vec(width as u32));
        }
        Err(self.error(format!("gives a width of {width}; widths run from 1 to {MAX_WIDTH}")))
    }

    fn indexed_element(&self) -> Result<Sort, SortError> {
        let (index, element) = self.terms.array_parts(self.arg(0)).ok_or_else(|| self.mismatch(0, "an array"))?;
        self.expect(1, index).and(Ok(element))
    }

    #[cold]
    fn mismatch(&self, position: usize, expected: &str) -> SortError {
        if self.arg(position) == Sort::REAL || self.has_real() {
            return self.error(format!("over reals {ONLY_CONSTANT_REALS}"));
        }
        let found = self.terms.sort_name(self.arg(position));
        self.error(format!("needs {expected} as argument {}, not {found}{}", position + 1, self.advice(position)))
    }

    /// What to write instead, where the argument at `position` mixes up integers and words.
    fn advice(&self, position: usize) -> String {
        let on_words = match self.op {
            Op::IntAdd => "bvadd",
            Op::IntSub => "bvsub or bvneg",
            Op::IntMul => "bvmul",
            Op::IntDiv => "bvudiv (unsigned) or bvsdiv (signed)",
            Op::IntMod => "bvurem (unsigned) or bvsmod (signed)",
            Op::IntLt => "bvult (unsigned) or bvslt (signed)",
            Op::IntLe => "bvule (unsigned) or bvsle (signed)",
            Op::IntGt => "bvugt (unsigned) or bvsgt (signed)",
            Op::IntGe => "bvuge (unsigned) or bvsge (signed)",
            _ if self.arg(position) == Sort::INT => return "; a bit-vector is written (_ bvVALUE WIDTH)".to_owned(),
            _ => return String::new(),
        };
        self.arg(position).width().map_or(String::new(), |_| format!("; on bit-vectors, use {on_words}"))
    }

    #[cold]
    fn error(&self, problem: String) -> SortError {
        match self.terms.declared_name(self.op) {
            Some(name) => SortError(format!("{name} {problem}")),
            None => SortError(format!("{} {problem}", self.op)),
        }
    }
}

/// Why [`Format::new`] refuses these widths.
pub(crate) fn bad_format(exponent: u32, significand: u32) -> String {
    format!(
        "there is no float with {exponent} exponent bits and {significand} significand bits; \
         exponents have from 2 to {} bits, and significands from 2 to {}",
        Format::MAX_EXPONENT_BITS,
        u16::MAX
    )
}
