//! The circuit for each operator of the FloatingPoint theory. Each gives the evaluator's result, on every argument.

use acdlp_smtlib::{Float, FloatOp, Format, RoundingMode, TermId};

use super::Image;
use super::unpacked::Unpacked;
use super::wires::Wires;
use crate::float::convertible_range;

impl Wires<'_> {
    /// The image of `(op args...)`, from those of its arguments.
    pub(super) fn operator(&self, op: FloatOp, args: &[Image]) -> Image {
        use FloatOp::*;
        match (op, args) {
            (Mode(mode), _) => Image::Plain(self.mode(mode)),
            (FromBits(format), &[Image::Plain(bits)]) => Image::Float(format, self.unpack(format, bits)),
            (FromFields, &[Image::Plain(sign), Image::Plain(exponent), Image::Plain(fraction)]) => {
                let format = Format::new(self.width(exponent), self.width(fraction) + 1).expect("it is well sorted");
                Image::Float(format, self.unpack(format, self.concat(&[sign, exponent, fraction])))
            }
            (FromSigned(format) | FromUnsigned(format), &[Image::Plain(mode), Image::Plain(word)]) => {
                Image::Float(format, self.word_to_float(format, mode, word, op == FromSigned(format)))
            }
            (Convert(to), &[Image::Plain(mode), Image::Float(from, x)]) => {
                Image::Float(to, self.convert(from, to, mode, x))
            }
            (ToUbv(width) | ToSbv(width), &[Image::Plain(mode), Image::Float(format, x)]) => {
                let fits = self.is_convertible(op, format, mode, x);
                Image::Plain(self.ite(fits, self.float_to_word(width, mode, x), self.number(width, 0)))
            }
            (ToIeeeBv, &[Image::Float(format, x)]) => Image::Plain(self.pack(format, x)),
            (Lt | Leq | Eq | Gt | Geq, _) => {
                let link = |pair: &[Image]| match (op, pair[0].unpacked(), pair[1].unpacked()) {
                    (Gt, a, b) => self.compare(Lt, b, a),
                    (Geq, a, b) => self.compare(Leq, b, a),
                    (_, a, b) => self.compare(op, a, b),
                };
                Image::Plain(self.and(&args.windows(2).map(link).collect::<Vec<_>>()))
            }
            (
                IsNormal | IsSubnormal | IsZero | IsInfinite | IsNan | IsNegative | IsPositive,
                &[Image::Float(format, x)],
            ) => Image::Plain(self.classify(op, format, x)),
            (_, &[.., Image::Float(format, _)]) => Image::Float(format, self.arithmetic(op, format, args)),
            _ => unreachable!("{op} is well sorted"),
        }
    }

    fn arithmetic(&self, op: FloatOp, format: Format, args: &[Image]) -> Unpacked {
        let x = |position: usize| args[position].unpacked();
        let mode = || args[0].plain();
        let second_if = |is_better: TermId| self.choose(self.or(&[x(0).is_nan, is_better]), x(1), x(0));
        match op {
            FloatOp::Abs => Unpacked { is_negative: TermId::FALSE, ..x(0) },
            FloatOp::Neg => self.negate(x(0)),
            FloatOp::Add => self.round_sum(format, mode(), self.sum(mode(), x(1), x(2))),
            FloatOp::Sub => self.round_sum(format, mode(), self.sum(mode(), x(1), self.negate(x(2)))),
            FloatOp::Mul => self.round(format, mode(), self.times(x(1), x(2))),
            FloatOp::Div => self.round(format, mode(), self.quotient(x(1), x(2))),
            FloatOp::Fma => self.round(format, mode(), self.sum(mode(), self.times(x(1), x(2)), x(3))),
            FloatOp::Sqrt => self.round(format, mode(), self.root(x(1))),
            FloatOp::Rem => self.remainder(format, x(0), x(1)),
            FloatOp::RoundToIntegral => self.round_to_integral(format, mode(), x(1)),
            FloatOp::Min => second_if(self.compare(FloatOp::Lt, x(1), x(0))),
            FloatOp::Max => second_if(self.compare(FloatOp::Lt, x(0), x(1))),
            _ => unreachable!("{op} gives no float"),
        }
    }

    /// Whether the word of `conversion` holds the integer that `x` rounds to.
    fn is_convertible(&self, conversion: FloatOp, format: Format, mode: TermId, x: Unpacked) -> TermId {
        let literal = |end: Float| self.unpack(format, self.number(format.width(), end.bits().unsigned().clone()));
        let cases = RoundingMode::ALL.map(|case| match self.is_mode(mode, case) {
            TermId::FALSE => TermId::FALSE,
            is_case => {
                let [least, greatest] = convertible_range(conversion, format, case).map(literal);
                self.and(&[is_case, self.compare(FloatOp::Leq, least, x), self.compare(FloatOp::Leq, x, greatest)])
            }
        });
        self.or(&cases)
    }
}
