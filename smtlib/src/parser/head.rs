//! Reads the function at the head of an application, and applies it.

use super::datatype::DatatypeId;
use super::error::{ParseError, Parsed, Position};
use super::extension::Extension;
use super::float::RealOp;
use super::lexer::Token;
use super::macros::MacroId;
use super::reader::Reader;
use super::record::RecordOp;
use super::symbols::{Meaning, Name};
use crate::{FloatOp, Format, Int, Op, Sort, TermId};

#[derive(Clone, Copy)]
pub(super) enum Head {
    Op(Op),
    Extension(Extension),
    Macro(MacroId, Name),
    Record(DatatypeId, RecordOp),
    /// A rotation by the value of a literal. It may be too large for an [`Op`] until the width reduces it.
    Rotate {
        left: bool,
        amount: TermId,
    },
    /// `(_ divisible n)`, with the term for `n`.
    Divisible(TermId),
    /// `(_ to_fp exponent significand)`.
    ToFp(Format),
    Real(RealOp),
}

impl Reader<'_, '_> {
    /// The function that the current token, `name`, stands for.
    #[inline]
    pub(super) fn head(&mut self, name: Name) -> Parsed<Head> {
        match self.symbols.meaning(name) {
            Meaning::Op(op) => Ok(Head::Op(op)),
            Meaning::Extension(extension) => Ok(Head::Extension(extension)),
            Meaning::Real(op) => Ok(Head::Real(op)),
            Meaning::Macro(id) => Ok(Head::Macro(id, name)),
            Meaning::Record(id, op) => Ok(Head::Record(id, op)),
            Meaning::Unknown => match self.known_prefix() {
                Some(prefix) => self.head(prefix),
                None => Err(self.unknown("function")),
            },
            _ => Err(self.error(format!("{} is a constant and takes no arguments", self.quote(name)))),
        }
    }

    /// Reads the rest of `(_ name index...)` or `(as name sort)` at the head of an application. Gives that sort too.
    pub(super) fn compound_head(&mut self) -> Parsed<(Head, Option<Sort>)> {
        let token = self.next()?;
        let head = match self.source.text() {
            b"_" => (self.indexed_head()?, None),
            b"as" => self.ascribed_head()?,
            _ => return Err(self.expected("'_' or 'as' after two opening parentheses", token)),
        };
        self.close().and(Ok(head))
    }

    /// `const` makes a constant array, unless the script has a function of that name that gives the sort.
    fn ascribed_head(&mut self) -> Parsed<(Head, Option<Sort>)> {
        let name = self.name()?;
        if self.source.content() != b"const" {
            return Ok((self.head(name)?, Some(self.sort()?)));
        }
        let sort = self.sort()?;
        let is_own = match self.symbols.meaning(name) {
            Meaning::Op(Op::Apply(function)) => self.terms.function(function).range == sort,
            Meaning::Macro(id) => self.terms.sort(self.macros.body(id)) == sort,
            Meaning::Record(..) => self.terms.array_parts(sort).is_none(),
            _ => false,
        };
        Ok((if is_own { self.head(name)? } else { Head::Op(Op::ConstArray(sort)) }, Some(sort)))
    }

    fn indexed_head(&mut self) -> Parsed<Head> {
        self.word("an indexed operator")?;
        let op = match self.source.content() {
            b"extract" => Op::Extract(self.number()?, self.number()?),
            b"zero_extend" => Op::ZeroExtend(self.number()?),
            b"sign_extend" => Op::SignExtend(self.number()?),
            b"repeat" => Op::Repeat(self.number()?),
            b"int_to_bv" | b"int2bv" | b"nat2bv" => Op::IntToBv(self.width()?),
            b"rotate_left" => return self.rotation(true),
            b"rotate_right" => return self.rotation(false),
            b"bit2bool" => return Ok(Head::Extension(Extension::BitToBool(self.number()?))),
            b"divisible" => return self.divisible(),
            b"is" => {
                return self.record_head("constructor", |op| (op == RecordOp::Construct).then_some(RecordOp::Test));
            }
            b"update" | b"update-field" => {
                return self.record_head("selector", |op| match op {
                    RecordOp::Select(position) => Some(RecordOp::Update(position)),
                    _ => None,
                });
            }
            _ => return self.float_head()?.ok_or_else(|| self.unknown("indexed operator")),
        };
        Ok(Head::Op(op))
    }

    fn rotation(&mut self, left: bool) -> Parsed<Head> {
        self.expect(Token::Numeral, "a numeral")?;
        let amount = self.decimal(self.source.text())?;
        Ok(match amount.to() {
            Some(amount) => Head::Op(rotation_op(left, amount)),
            None => Head::Rotate { left, amount: self.terms.number(amount.bit_length(), amount) },
        })
    }

    fn divisible(&mut self) -> Parsed<Head> {
        self.expect(Token::Numeral, "a numeral")?;
        let divisor = self.decimal(self.source.text())?;
        if divisor.is_zero() {
            return Err(self.error("divisible needs a positive index"));
        }
        Ok(Head::Divisible(self.terms.integer(&divisor)))
    }

    /// Reads the name of a constructor or selector, and gives the function that `derive` makes of it.
    fn record_head(&mut self, what: &str, derive: fn(RecordOp) -> Option<RecordOp>) -> Parsed<Head> {
        let name = self.name()?;
        let head = match self.symbols.meaning(name) {
            Meaning::Record(id, op) => derive(op).map(|op| Head::Record(id, op)),
            _ => None,
        };
        head.ok_or_else(|| self.error(format!("{} is not a {what}", self.quote(name))))
    }

    /// `(head args...)`. `ascribed` is the sort that `as` gave the head.
    #[inline]
    pub(super) fn apply(
        &mut self,
        head: Head,
        ascribed: Option<Sort>,
        args: &[TermId],
        at: Position,
    ) -> Parsed<TermId> {
        let term = match (head, args) {
            // Generators write these for empty and one-element lists, and most solvers take them.
            (Head::Op(Op::And), []) | (Head::Op(Op::Distinct), [_]) => Ok(TermId::TRUE),
            (Head::Op(Op::Or), []) => Ok(TermId::FALSE),
            (Head::Op(Op::Xor), &[only]) => self.terms.try_app(Op::Xor, &[only, TermId::FALSE]),
            (Head::Op(op @ Op::Float(FloatOp::FromFields)), _) => {
                self.terms.try_app(op, args).map(|term| self.fold_fields(term))
            }
            (Head::Op(op), _) => match (self.terms.try_app(op, args), RealOp::named_as(op)) {
                (Err(_), Some(op)) if args.iter().any(|&arg| self.terms.sort(arg) == Sort::REAL) => {
                    Ok(self.apply_real_op(op, args, at)?)
                }
                (term, _) => term,
            },
            (Head::Real(op), _) => Ok(self.apply_real_op(op, args, at)?),
            (Head::ToFp(format), _) => Ok(self.apply_to_fp(format, args, at)?),
            (Head::Extension(extension), _) => extension.apply(self.terms, args),
            (Head::Macro(id, name), _) => Ok(self.expand(id, name, args, at)?),
            (Head::Record(id, op), _) => Ok(self.apply_record_op(id, op, ascribed, args, at)?),
            (Head::Rotate { left, amount }, _) => {
                let width = Int::from(args.first().map_or(1, |&word| self.terms.width(word).max(1)));
                let amount = self.terms.as_bit_vec(amount).expect("a literal").unsigned().mod_floor(&width);
                self.terms.try_app(rotation_op(left, amount.to().expect("less than a width")), args)
            }
            (Head::Divisible(divisor), _) => {
                let zero = self.terms.integer(&Int::ZERO);
                let remainder = self.terms.try_app(Op::IntMod, &[args, &[divisor]].concat());
                remainder.map(|remainder| self.terms.app(Op::Eq, &[remainder, zero]))
            }
        };
        let term = term.map_err(|error| ParseError::new(at, error.to_string()))?;
        if let Some(sort) = ascribed {
            self.warnings.extend(self.check_sort(term, sort, at, "under 'as', this application").err());
        }
        Ok(term)
    }

    fn expand(&mut self, id: MacroId, name: Name, args: &[TermId], at: Position) -> Parsed<TermId> {
        let parameters = self.macros.parameters(id);
        if parameters.len() != args.len() {
            let (name, wanted, given) = (self.quote(name), parameters.len(), args.len());
            return Err(ParseError::new(at, format!("wrong number of arguments: {name} takes {wanted}, not {given}")));
        }
        let sort = |term| self.terms.sort(term);
        if let Some(wrong) = parameters.iter().zip(args).position(|(&parameter, &arg)| sort(parameter) != sort(arg)) {
            let what = format!("argument {} of {}", wrong + 1, self.quote(name));
            self.check_sort(args[wrong], sort(parameters[wrong]), at, &what)?;
        }
        self.macros
            .expand(self.terms, id, args)
            .map_err(|limit| ParseError::too_large(at, format!("{} expands to more than {limit}", self.quote(name))))
    }
}

fn rotation_op(left: bool, amount: u32) -> Op {
    if left { Op::RotateLeft(amount) } else { Op::RotateRight(amount) }
}
