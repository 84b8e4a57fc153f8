//! Floating point. To the rest of c2smt a float is the word that holds its bits, so memory needs no more kinds of value.
//!
//! An operation gives a word too, and remembers the float term that the word encodes. The next operation uses that
//! term, so `(a + b) * c` is `(fp.mul RNE (fp.add RNE a b) c)`, and a result's bits reach the script only if the program
//! looks at them.
//!
//! What C leaves open is a variable: the sign and payload of a computed NaN, and an integer from a float out of range.

use acdlp_smtlib::{Float, FloatOp, Format, Int, Op, RoundingMode, Sort, TermId, TermMap, Value};
use hashbrown::HashMap;

use super::Formula;
use super::words::MAX_LIFTED_LEAVES;
use crate::front::encoding::{self, X87_BITS, X87_LEADING_BIT, decode, encode};
use crate::ir::{Comparison, Floating};
use crate::library::Elementary;

/// The modes as `__CPROVER_rounding_mode` numbers them. Any other number means the first.
const MODES: [RoundingMode; 5] = {
    use RoundingMode::*;
    [NearestEven, TowardNegative, TowardPositive, TowardZero, NearestAway]
};

/// A call of a transcendental function, whose result is a variable.
#[derive(Clone)]
pub struct Approximation {
    pub function: Elementary,
    pub mode: TermId,
    pub arguments: Vec<TermId>,
    pub variable: TermId,
}

#[derive(Default)]
pub struct Floats {
    /// The float term that a word encodes.
    decoded: TermMap<TermId>,
    /// The choices between words of which none was computed as a float.
    plain: TermMap<()>,
    /// Each unrolling gets the same variables for the same operation from this.
    results: HashMap<(Floating, Vec<TermId>), TermId>,
    /// Each comes after those that its arguments depend on.
    pub approximations: Vec<Approximation>,
    /// What has been learnt of the approximated functions. It holds in every run.
    pub lemmas: Vec<TermId>,
}

impl Formula {
    /// The word that `op` gives. The operands are words, of which the first is the rounding mode if `op` has one.
    pub fn float_operation(&mut self, op: Floating, operands: &[TermId]) -> TermId {
        let folded = self.folded(op, operands);
        if let Some(number) = folded.as_ref().filter(|folded| !folded.is_nan()) {
            return self.float_constant(number);
        }
        let mut key = (op, operands.to_vec());
        if matches!(op, Floating::Add | Floating::Mul) {
            key.1[1..].sort_by_key(|&word| (self.is_constant(word), word));
        }
        if let Some(&word) = self.floats.results.get(&key) {
            return word;
        }
        let word = match folded {
            Some(nan) => self.any_nan(nan.format()),
            None => {
                let lifted = self.over_table(operands, |this, operands| this.float_operation(op, operands));
                lifted.unwrap_or_else(|| self.built(op, &key.1))
            }
        };
        self.floats.results.insert(key, word);
        word
    }

    /// C's comparison of two floats.
    pub fn float_compare(&mut self, op: Comparison, a: TermId, b: TermId) -> TermId {
        let (op, a, b) = match op {
            Comparison::Ne => {
                let is_equal = self.float_compare(Comparison::Eq, a, b);
                return self.not(is_equal);
            }
            Comparison::Eq => (FloatOp::Eq, a.min(b), a.max(b)),
            Comparison::Lt => (FloatOp::Lt, a, b),
            Comparison::Le => (FloatOp::Leq, a, b),
            Comparison::Gt => (FloatOp::Lt, b, a),
            Comparison::Ge => (FloatOp::Leq, b, a),
        };
        match op {
            FloatOp::Lt if a == b => TermId::FALSE,
            _ if a == b => {
                let is_nan = self.float_test(FloatOp::IsNan, &[a]);
                self.not(is_nan)
            }
            _ => self.float_test(op, &[a, b]),
        }
    }

    /// A predicate of the FloatingPoint theory, on words.
    pub fn float_test(&mut self, op: FloatOp, words: &[TermId]) -> TermId {
        if let Some(values) = words.iter().map(|&word| self.float_value(word)).collect::<Option<Vec<_>>>() {
            return (op.apply(&values.iter().collect::<Vec<_>>()).as_bool() == Some(true)).into();
        }
        self.over_table(words, |this, words| this.float_test(op, words)).unwrap_or_else(|| {
            let floats: Vec<TermId> = words.iter().map(|&word| self.float_term(word)).collect();
            self.float_app(op, &floats)
        })
    }

    pub fn float_constant(&mut self, value: &Float) -> TermId {
        let bits = encode(value);
        self.number(bits.width(), bits.unsigned().clone())
    }

    /// Whether the float `word`, without its fraction, is a value of an integer type.
    pub fn fits_integer(&mut self, word: TermId, width: u32, signed: bool) -> TermId {
        let (format, end) = (encoding::format(self.width(word)), Int::pow2(width - u32::from(signed)));
        let before = if signed { -&end - 1 } else { Int::from(-1) };
        let [before, end] = [(before, RoundingMode::TowardNegative), (end, RoundingMode::TowardPositive)]
            .map(|(limit, outward)| self.float_constant(&Float::from_ratio(format, outward, &limit, &Int::ONE)));
        let is_above = self.float_compare(Comparison::Lt, before, word);
        let is_below = self.float_compare(Comparison::Lt, word, end);
        self.and(is_above, is_below)
    }

    /// The value of a constant, or of a word that is known to be some NaN.
    fn float_value(&self, word: TermId) -> Option<Value> {
        let literal = || self.terms.as_float(*self.floats.decoded.get(word)?);
        self.terms.as_bit_vec(word).map(decode).or_else(literal).map(Value::from)
    }

    fn constant_mode(&self, word: TermId) -> Option<RoundingMode> {
        Some(*MODES.get(self.unsigned(word)? as usize).unwrap_or(&MODES[0]))
    }

    /// The operator of the theory that `op` is, if its result is a float.
    fn theory_operator(op: Floating) -> Option<FloatOp> {
        Some(match op {
            Floating::Add => FloatOp::Add,
            Floating::Sub => FloatOp::Sub,
            Floating::Mul => FloatOp::Mul,
            Floating::Div => FloatOp::Div,
            Floating::Fma => FloatOp::Fma,
            Floating::Sqrt => FloatOp::Sqrt,
            Floating::Integral => FloatOp::RoundToIntegral,
            Floating::Remainder => FloatOp::Rem,
            Floating::Resize(width) => FloatOp::Convert(encoding::format(width)),
            Floating::FromInteger { width, signed: true } => FloatOp::FromSigned(encoding::format(width)),
            Floating::FromInteger { width, signed: false } => FloatOp::FromUnsigned(encoding::format(width)),
            _ => return None,
        })
    }

    /// The result, if constants decide it.
    fn folded(&self, op: Floating, operands: &[TermId]) -> Option<Float> {
        let value = |(position, &word): (usize, &TermId)| match op {
            _ if position == 0 && op.has_mode() => self.constant_mode(word).map(Value::from),
            Floating::FromInteger { .. } => self.terms.as_bit_vec(word).cloned().map(Value::from),
            _ => self.float_value(word),
        };
        let (operator, values) =
            (Self::theory_operator(op)?, operands.iter().enumerate().map(value).collect::<Vec<_>>());
        match values.iter().map(Option::as_ref).collect::<Option<Vec<_>>>() {
            Some(values) => operator.apply(&values).as_float().cloned(),
            None => values
                .iter()
                .flatten()
                .filter_map(Value::as_float)
                .find(|own| own.is_nan() && op.is_operator())
                .cloned(),
        }
    }

    /// Applies an operation to each leaf of a small table of constants, if its other operands are constants.
    fn over_table(
        &mut self,
        operands: &[TermId],
        mut apply: impl FnMut(&mut Self, &[TermId]) -> TermId,
    ) -> Option<TermId> {
        let table = *operands.iter().find(|&&word| !self.is_constant(word))?;
        let is_alone = operands.iter().all(|&word| word == table || self.is_constant(word));
        let [condition, a, b] =
            self.as_ite(table).filter(|_| is_alone && self.facts[table].leaves <= MAX_LIFTED_LEAVES)?;
        let [a, b] = [a, b].map(|leaf| {
            let operands: Vec<TermId> = operands.iter().map(|&word| if word == table { leaf } else { word }).collect();
            apply(self, &operands)
        });
        Some(self.ite(condition, a, b))
    }

    fn built(&mut self, op: Floating, operands: &[TermId]) -> TermId {
        let last = *operands.last().expect("each operation has an operand");
        match op {
            Floating::Negate | Floating::Abs => return self.with_sign(op, last),
            Floating::SignBit => {
                let bit = self.extract(last, self.width(last) - 1, 1);
                return self.resize(bit, u8::BITS, false);
            }
            Floating::ToInteger { width, signed } => return self.truncated(last, width, signed),
            Floating::Approximate(function) => return self.approximated(function, operands[0], &operands[1..]),
            // C extends a short integer first, which only makes the circuit larger.
            Floating::FromInteger { width, signed } => {
                if let Some((short, own)) = self.extended(last).filter(|&(_, own)| signed || !own) {
                    return self.float_operation(Floating::FromInteger { width, signed: own }, &[operands[0], short]);
                }
            }
            _ => {}
        }
        let argument = |(position, &word): (usize, &TermId)| match op {
            _ if position == 0 && op.has_mode() => self.mode_term(word),
            Floating::FromInteger { .. } => word,
            _ => self.float_term(word),
        };
        let arguments: Vec<TermId> = operands.iter().enumerate().map(argument).collect();
        let float = self.float_app(Self::theory_operator(op).expect("the others are built above"), &arguments);
        self.encoded(float)
    }

    fn float_app(&mut self, op: FloatOp, arguments: &[TermId]) -> TermId {
        let term = self.terms.app(Op::Float(op), arguments);
        if self.terms.sort(term).width().is_some() { self.recorded(term) } else { term }
    }

    fn mode_term(&mut self, word: TermId) -> TermId {
        if let Some(mode) = self.constant_mode(word) {
            return self.terms.rounding_mode(mode);
        }
        let mut chosen = self.terms.rounding_mode(MODES[0]);
        for (&mode, number) in MODES.iter().zip(0..).skip(1) {
            let (number, mode) = (self.number(self.width(word), number), self.terms.rounding_mode(mode));
            let is_meant = self.equal(word, number);
            chosen = self.choice(is_meant, mode, chosen);
        }
        chosen
    }

    /// `ite` on floats or rounding modes.
    fn choice(&mut self, condition: TermId, a: TermId, b: TermId) -> TermId {
        match self.terms.as_bool(condition) {
            Some(false) => b,
            None if a != b => self.terms.app(Op::Ite, &[condition, a, b]),
            _ => a,
        }
    }

    /// A variable for something that C leaves open. It belongs to one entry of `results`.
    fn open_word(&mut self, name: &str, width: u32) -> TermId {
        let variable = self.terms.declare_const(name, Sort::bit_vec(width));
        self.recorded(variable)
    }

    /// Changes the sign bit alone, even that of a NaN.
    fn with_sign(&mut self, op: Floating, word: TermId) -> TermId {
        let (width, sign) = (self.width(word), Int::pow2(self.width(word) - 1));
        let (on_bits, mask, on_float) = match op {
            Floating::Negate => (Op::BvXor, sign, FloatOp::Neg),
            _ => (Op::BvAnd, sign - 1, FloatOp::Abs),
        };
        let mask = self.number(width, mask);
        let result = self.binary(on_bits, word, mask);
        if !self.is_constant(result) {
            let float = self.float_term(word);
            let is_nan = self.terms.as_float(float).is_some_and(|value| value.is_nan());
            let float = if is_nan { float } else { self.float_app(on_float, &[float]) };
            self.floats.decoded.slot(result).get_or_insert(float);
        }
        result
    }

    fn truncated(&mut self, word: TermId, width: u32, signed: bool) -> TermId {
        let op = if signed { FloatOp::ToSbv(width) } else { FloatOp::ToUbv(width) };
        let (fits, mode) = (self.fits_integer(word, width, signed), RoundingMode::TowardZero);
        let integer = match self.float_value(word) {
            Some(value) => {
                let integer = op.apply(&[&mode.into(), &value]);
                self.number(width, integer.as_bit_vec().expect("it is a word").unsigned().clone())
            }
            None => {
                let arguments = [self.terms.rounding_mode(mode), self.float_term(word)];
                self.float_app(op, &arguments)
            }
        };
        if fits == TermId::TRUE {
            return integer;
        }
        let open = self.open_word("out_of_range", width);
        self.ite(fits, integer, open)
    }

    /// A variable. If the arguments are constants, it counts only near the true value.
    fn approximated(&mut self, function: Elementary, mode: TermId, arguments: &[TermId]) -> TermId {
        let constants: Option<Vec<Float>> =
            arguments.iter().map(|&word| self.terms.as_bit_vec(word).map(decode)).collect();
        let range = constants.and_then(|constants| function.enclosure(&constants));
        let range = range.map(|ends| ends.map(|end| self.float_constant(&end)));
        if let Some([exact, _]) = range.filter(|[low, high]| low == high) {
            return exact;
        }
        let variable = self.open_word(function.name(), self.width(arguments[0]));
        self.floats.approximations.push(Approximation { function, mode, arguments: arguments.to_vec(), variable });
        let Some([low, high]) = range else { return variable };
        let is_inside = self.float_between(low, variable, high);
        self.ite(is_inside, variable, low)
    }

    /// `low <= word && word <= high`, on floats.
    pub fn float_between(&mut self, low: TermId, word: TermId, high: TermId) -> TermId {
        let is_above = self.float_compare(Comparison::Le, low, word);
        let is_below = self.float_compare(Comparison::Le, word, high);
        self.and(is_above, is_below)
    }

    /// A quiet NaN with any sign and payload.
    fn any_nan(&mut self, format: Format) -> TermId {
        let (nan, quiet) = (self.terms.float(&Float::nan(format)), self.float_constant(&Float::nan(format)));
        let payload = self.open_word("nan_payload", self.width(quiet));
        let word = self.binary(Op::BvOr, payload, quiet);
        self.floats.decoded.insert(word, nan);
        word
    }

    /// The word for the result `float` of an operation.
    fn encoded(&mut self, float: TermId) -> TermId {
        let format = self.terms.sort(float).format().expect("it is a float");
        let (nan, mut bits) = (self.any_nan(format), self.float_app(FloatOp::ToIeeeBv, &[float]));
        if self.width(nan) == X87_BITS {
            let exponent = self.extract(bits, X87_LEADING_BIT, format.exponent_bits());
            let zero = self.number(format.exponent_bits(), 0);
            let is_subnormal = self.equal(exponent, zero);
            let has_leading = self.not(is_subnormal);
            let (top, leading) =
                (self.extract(bits, X87_LEADING_BIT, format.exponent_bits() + 1), self.indicator(has_leading, 1));
            let (top, fraction) = (self.concat(top, leading), self.extract(bits, 0, X87_LEADING_BIT));
            bits = self.concat(top, fraction);
        }
        let is_nan = self.float_app(FloatOp::IsNan, &[float]);
        let word = self.ite(is_nan, nan, bits);
        self.floats.decoded.insert(word, float);
        word
    }

    /// The float term that `word` encodes.
    fn float_term(&mut self, word: TermId) -> TermId {
        if let Some(float) = self.known_float(word) {
            return float;
        }
        let format = encoding::format(self.width(word));
        let float = if self.width(word) == X87_BITS {
            self.decoded_x87(word)
        } else {
            self.float_app(FloatOp::FromBits(format), &[word])
        };
        self.floats.decoded.insert(word, float);
        float
    }

    /// The same, if that needs no bits: for a constant, a result, or a choice with one of them.
    fn known_float(&mut self, word: TermId) -> Option<TermId> {
        if let Some(value) = self.terms.as_bit_vec(word).map(decode) {
            return Some(self.terms.float(&value));
        }
        if self.floats.decoded.contains(word) || self.floats.plain.contains(word) {
            let float = self.floats.decoded.get(word).copied();
            float.into_iter().for_each(|float| self.share_name(word, float));
            return float;
        }
        let [condition, a, b] = self.as_ite(word)?;
        if self.known_float(a).is_none() && self.known_float(b).is_none() {
            self.floats.plain.insert(word, ());
            return None;
        }
        let (a, b) = (self.float_term(a), self.float_term(b));
        let float = self.choice(condition, a, b);
        self.floats.decoded.insert(word, float);
        self.share_name(word, float);
        Some(float)
    }

    /// Lets the script call a computed float by the name of the variable that held it.
    fn share_name(&mut self, word: TermId, float: TermId) {
        let is_computed = !matches!(self.terms.op(float), Op::Float(FloatOp::FromBits(_)));
        if let Some(name) = self.names.get(word).filter(|_| is_computed).cloned() {
            self.name(float, &name);
        }
    }

    /// [`decode`] as a term.
    fn decoded_x87(&mut self, word: TermId) -> TermId {
        let format = encoding::format(X87_BITS);
        let [sign, leading] = [X87_BITS - 1, X87_LEADING_BIT].map(|position| self.extract(word, position, 1));
        let exponent = self.extract(word, X87_LEADING_BIT + 1, format.exponent_bits());
        let (zero, clear) = (self.number(format.exponent_bits(), 0), self.number(1, 0));
        let (is_least, lacks_leading) = (self.equal(exponent, zero), self.equal(leading, clear));
        let least = self.resize(leading, format.exponent_bits(), false);
        let fields = [sign, self.ite(is_least, least, exponent), self.extract(word, 0, X87_LEADING_BIT)];
        let is_above_least = self.not(is_least);
        let is_invalid = self.and(is_above_least, lacks_leading);
        let (nan, number) = (self.terms.float(&Float::nan(format)), self.float_app(FloatOp::FromFields, &fields));
        self.choice(is_invalid, nan, number)
    }
}

#[cfg(test)]
mod tests {
    use acdlp_smtlib::BitVec;

    use super::*;
    use crate::solve::model::Model;

    fn any_bits(random: &mut fastrand::Rng, width: u32) -> BitVec {
        let format = encoding::format(width);
        let edges = [0.0, -0.0, 1.0, -1.0, -0.5, 2.5, 127.5, -128.5, -129.0, 256.0, f64::INFINITY, f64::NAN, 1e-45];
        match random.choice(edges).filter(|_| random.bool()) {
            Some(edge) => encode(&encoding::from_double(edge, format, RoundingMode::NearestEven)),
            None => BitVec::new(width, random.u128(..) >> random.choice([0, 64]).unwrap()),
        }
    }

    /// Builds each operation on variables and on constants, which take different ways. Both must give the same.
    #[test]
    fn terms_agree_with_folding() {
        for seed in 0..3000 {
            let (mut random, mut formula) = (fastrand::Rng::with_seed(seed), Formula::default());
            let [width, other] = [(); 2].map(|()| random.choice([32, 64, X87_BITS, 128]).unwrap());
            let signed = random.bool();
            let (op, count) = random
                .choice([
                    (Floating::Add, 2),
                    (Floating::Sub, 2),
                    (Floating::Mul, 2),
                    (Floating::Div, 2),
                    (Floating::Integral, 1),
                    (Floating::Negate, 1),
                    (Floating::Abs, 1),
                    (Floating::Resize(other), 1),
                    (Floating::FromInteger { width: other, signed }, 1),
                    (Floating::ToInteger { width: 8, signed }, 1),
                ])
                .unwrap();
            let mut bits: Vec<BitVec> = (0..count).map(|_| any_bits(&mut random, width)).collect();
            bits.splice(..0, op.has_mode().then(|| BitVec::new(32, random.u32(..6))));
            let values: Vec<(TermId, Int)> =
                bits.iter().map(|bits| (formula.open_word("x", bits.width()), bits.unsigned().clone())).collect();
            let variables: Vec<TermId> = values.iter().map(|&(variable, _)| variable).collect();
            let constants: Vec<TermId> =
                bits.iter().map(|bits| formula.number(bits.width(), bits.unsigned().clone())).collect();
            let [built, folded] = [variables, constants].map(|operands| formula.float_operation(op, &operands));
            let are_equal = (formula.width(built) > 8).then(|| formula.float_compare(Comparison::Eq, built, folded));

            let mut model = Model::new(&formula.terms, &values);
            assert_eq!(model.word(built), model.word(folded), "seed {seed}");
            if let Some(are_equal) = are_equal {
                assert_eq!(model.holds(are_equal), !decode(&model.word(folded)).is_nan(), "seed {seed}");
            }
        }
    }
}
