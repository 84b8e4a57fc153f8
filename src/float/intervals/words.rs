//! Follows the words that are converted to or from floats, so that their ranges carry over.
//!
//! A word is encoded as the float that equals its signed value, in a format that holds all such values. Its sums,
//! products and comparisons are then those of floats. A result that would wrap around may be any word. So with
//! `0 <= i < 100`, the conversion of `2 * i` to `Float32` lies in `[0, 198]`.

use acdlp_smtlib::{BitVec, Float, FloatOp, Format, Int, Op, RoundingMode, TermId, Terms};
use hashbrown::HashSet;

use super::floats::{Floats, Mode, Ranked, fixed_mode};
use super::{Image, Intervals};
use crate::domain::float::Kind;
use crate::testing::reached;
use crate::trail::Lit;

/// A wider word is opaque.
const MAX_WIDTH: u32 = 64;
/// No result that is used depends on the mode, and this one is the processor's.
const EXACT: RoundingMode = RoundingMode::NearestEven;

/// A format that has each integer up to `2^width + 1`, so that no rounding brings a number into a word's range.
fn exact_format(width: u32) -> Format {
    let precision = Format::FLOAT64.significand_bits().max(width + 1);
    Format::new(Format::FLOAT64.exponent_bits(), precision).expect("the width is small")
}

fn integer(width: u32, value: &Int) -> Ranked {
    Ranked::literal(&Float::from_ratio(exact_format(width), EXACT, value, &Int::ONE))
}

pub(super) fn literal(word: &BitVec) -> Ranked {
    integer(word.width(), &word.signed())
}

fn signed_range(width: u32) -> [Int; 2] {
    [-Int::pow2(width - 1), Int::mask(width - 1)]
}

/// Whether `term` is an operation that makes or reads words, and that has an encoding here.
pub(super) fn is_followed(terms: &Terms, term: TermId) -> bool {
    use Op::*;
    let has_encoding = match terms.op(term) {
        Float(op) => is_conversion(op),
        Ite => terms.width(term) > 0,
        Eq | Distinct => terms.width(terms.args(term)[0]) > 0,
        BvNeg | BvAdd | BvSub | BvMul | Extract(_, 0) | ZeroExtend(_) | SignExtend(_) => true,
        BvUlt | BvUle | BvUgt | BvUge | BvSlt | BvSle | BvSgt | BvSge => true,
        _ => false,
    };
    has_encoding && terms.args(term).iter().chain([&term]).all(|&part| terms.width(part) <= MAX_WIDTH)
}

fn is_conversion(op: FloatOp) -> bool {
    matches!(op, FloatOp::FromSigned(_) | FloatOp::FromUnsigned(_) | FloatOp::ToSbv(_) | FloatOp::ToUbv(_))
}

/// The terms under `formulas` that are tied to a conversion by followed operations. A comparison of other words says
/// nothing about floats, and is better left opaque.
pub(super) fn linked_terms(terms: &Terms, formulas: &[TermId]) -> HashSet<TermId> {
    let mut followed = terms.cone(formulas);
    followed.retain(|&term| is_followed(terms, term));
    let operands =
        |term| terms.args(term).iter().copied().filter(|&arg| terms.width(arg) > 0 && terms.op(arg) != Op::Const);
    let mut linked = HashSet::new();
    for &term in followed.iter().rev() {
        if matches!(terms.op(term), Op::Float(_)) || linked.contains(&term) {
            linked.extend(operands(term).chain([term]));
        }
    }
    for &term in &followed {
        if operands(term).any(|operand| linked.contains(&operand)) {
            linked.insert(term);
        }
    }
    linked
}

/// The signed values that an opaque word can have. A mask or a remainder by a literal leaves few.
fn opaque_range(terms: &Terms, word: TermId) -> [Int; 2] {
    let positive = |&arg: &TermId| terms.as_bit_vec(arg).map(BitVec::signed).filter(Int::is_positive);
    let narrow = match (terms.op(word), terms.args(word)) {
        (Op::BvAnd, args) => args.iter().find_map(positive).map(|mask| [Int::ZERO, mask]),
        (Op::BvUrem, [_, divisor]) => positive(divisor).map(|divisor| [Int::ZERO, divisor - 1]),
        (Op::BvSrem, [_, divisor]) => positive(divisor).map(|divisor| [-&divisor + 1, divisor - 1]),
        _ => None,
    };
    narrow.unwrap_or_else(|| signed_range(terms.width(word)))
}

impl Intervals {
    pub(super) fn opaque_word(&mut self, terms: &Terms, word: TermId) -> Ranked {
        self.floats.any_integer(terms.width(word), &opaque_range(terms, word), false)
    }

    /// The image of a followed conversion, extension, operation or ordering, whose arguments have theirs.
    pub(super) fn on_words(&mut self, terms: &Terms, term: TermId) -> Image {
        reached("word as a float");
        let args = terms.args(term);
        let (width, operand_width) = (terms.width(term), terms.width(args[args.len() - 1]));
        let ranked = |arg| if let Image::Float(x) | Image::Word(x) = &self.images[arg] { Some(x) } else { None };
        let x: Vec<&Ranked> = args.iter().filter_map(ranked).collect();
        let mode = || if let Image::Mode(mode) = self.images[&args[0]] { mode } else { unreachable!("it is a mode") };
        let floats = &mut self.floats;
        let result = match terms.op(term) {
            Op::Float(FloatOp::FromSigned(format)) => floats.integer_to_float(format, mode(), x[0]),
            Op::Float(FloatOp::FromUnsigned(format)) => {
                let value = floats.unsigned(operand_width, x[0]);
                floats.integer_to_float(format, mode(), &value)
            }
            Op::Float(conversion) => {
                let value = floats.round(Kind::RoundToIntegral, mode(), &x);
                let value = if conversion == FloatOp::ToUbv(width) { floats.signed(width, &value) } else { value };
                floats.fitted(width, &value)
            }
            Op::SignExtend(_) => floats.in_exact_format(width, x[0]),
            Op::ZeroExtend(0) => x[0].clone(),
            Op::ZeroExtend(_) => {
                let value = floats.unsigned(operand_width, x[0]);
                floats.in_exact_format(width, &value)
            }
            Op::Extract(..) => floats.fitted(width, x[0]),
            Op::BvNeg => floats.fitted(width, &x[0].negated()),
            op @ (Op::BvAdd | Op::BvSub | Op::BvMul) => {
                x[1..].iter().fold(x[0].clone(), |left, right| floats.combine_words(op, width, &left, right))
            }
            ordering => return Image::Formula(floats.order_words(ordering, operand_width, x[0], x[1])),
        };
        if width > 0 { Image::Word(result) } else { Image::Float(result) }
    }
}

impl Floats {
    /// A word that nothing computes, with a signed value in `range`.
    fn any_integer(&mut self, width: u32, range: &[Int; 2], is_derived: bool) -> Ranked {
        let input = self.input(exact_format(width), is_derived);
        let is_within = self.is_between(width, &input, range);
        self.gates.engine.add_clause(&[is_within]);
        self.round(Kind::RoundToIntegral, fixed_mode(EXACT), &[&Ranked { is_nan: Lit::FALSE, ..input }])
    }

    fn is_between(&mut self, width: u32, x: &Ranked, range: &[Int; 2]) -> Lit {
        let [least, greatest] = range.each_ref().map(|end| integer(width, end));
        let ends = [self.compare(FloatOp::Leq, &least, x), self.compare(FloatOp::Leq, x, &greatest)];
        self.gates.and(&ends)
    }

    fn in_exact_format(&mut self, width: u32, x: &Ranked) -> Ranked {
        let format = exact_format(width);
        if x.format == format { x.clone() } else { self.round(Kind::Convert(format), fixed_mode(EXACT), &[x]) }
    }

    /// The word with this signed value, or any word if there is none.
    fn fitted(&mut self, width: u32, value: &Ranked) -> Ranked {
        let (value, range) = (self.in_exact_format(width, value), signed_range(width));
        let (fits, any) = (self.is_between(width, &value, &range), self.any_integer(width, &range, true));
        let word = Ranked { is_nan: Lit::FALSE, ..self.choose(fits, &value, &any) };
        let is_within = self.is_between(width, &word, &range);
        self.gates.engine.add_clause(&[is_within]);
        word
    }

    /// `x + amount` if `condition` holds, and otherwise `x`.
    fn plus_if(&mut self, condition: Lit, width: u32, x: &Ranked, amount: &Int) -> Ranked {
        let sum = self.round(Kind::Add, fixed_mode(EXACT), &[x, &integer(width, amount)]);
        self.choose(condition, &sum, x)
    }

    fn is_below_zero(&mut self, width: u32, word: &Ranked) -> Lit {
        self.compare(FloatOp::Lt, word, &integer(width, &Int::ZERO))
    }

    /// The unsigned value of a word.
    fn unsigned(&mut self, width: u32, word: &Ranked) -> Ranked {
        let is_negative = self.is_below_zero(width, word);
        let value = self.plus_if(is_negative, width, word, &Int::pow2(width));
        let is_within = self.is_between(width, &value, &[Int::ZERO, Int::mask(width)]);
        self.gates.engine.add_clause(&[is_within]);
        value
    }

    /// The signed value of the word with this unsigned one. If there is no such word, it is NaN.
    fn signed(&mut self, width: u32, value: &Ranked) -> Ranked {
        let value = self.in_exact_format(width, value);
        let fits = self.is_between(width, &value, &[Int::ZERO, Int::mask(width)]);
        let is_high = self.compare(FloatOp::Geq, &value, &integer(width, &Int::pow2(width - 1)));
        Ranked { is_nan: !fits, ..self.plus_if(is_high, width, &value, &-Int::pow2(width)) }
    }

    /// A word's zero may have either sign, but converts to `+0`.
    fn integer_to_float(&mut self, format: Format, mode: Mode, value: &Ranked) -> Ranked {
        let value = Ranked { rank: self.number(value), ..value.clone() };
        self.round(Kind::Convert(format), mode, &[&value])
    }

    fn combine_words(&mut self, op: Op, width: u32, a: &Ranked, b: &Ranked) -> Ranked {
        let mode = fixed_mode(EXACT);
        let value = match op {
            Op::BvAdd => self.round(Kind::Add, mode, &[a, b]),
            Op::BvSub => self.round(Kind::Add, mode, &[a, &b.negated()]),
            _ if a.rank == b.rank => self.round(Kind::Square, mode, &[a]),
            _ => self.round(Kind::Mul, mode, &[a, b]),
        };
        self.fitted(width, &value)
    }

    /// The unsigned order is the signed one, but reversed where just one side is negative.
    fn order_words(&mut self, ordering: Op, width: u32, a: &Ranked, b: &Ranked) -> Lit {
        let relation = match ordering {
            Op::BvUlt | Op::BvSlt => FloatOp::Lt,
            Op::BvUle | Op::BvSle => FloatOp::Leq,
            Op::BvUgt | Op::BvSgt => FloatOp::Gt,
            Op::BvUge | Op::BvSge => FloatOp::Geq,
            _ => unreachable!("{ordering} is not followed"),
        };
        let if_signed = self.compare(relation, a, b);
        if matches!(ordering, Op::BvSlt | Op::BvSle | Op::BvSgt | Op::BvSge) {
            return if_signed;
        }
        let [a_is_negative, b_is_negative] = [a, b].map(|side| self.is_below_zero(width, side));
        let (lesser_is_negative, greater_is_negative) = match relation {
            FloatOp::Lt | FloatOp::Leq => (a_is_negative, b_is_negative),
            _ => (b_is_negative, a_is_negative),
        };
        // It holds if two of these do. In this form, a known sign of one side leaves a plain conjunction or disjunction.
        let conditions = [!lesser_is_negative, greater_is_negative, if_signed];
        let pairs = [[0, 1], [0, 2], [1, 2]].map(|pair| self.gates.and(&pair.map(|position| conditions[position])));
        self.gates.or(&pairs)
    }
}

#[cfg(test)]
mod tests {
    use acdlp_smtlib::{Sort, Value, apply_op};

    use super::*;
    use crate::float::{Problem, Progress};
    use crate::limits::{Limits, Monitor};
    use crate::options::Options;

    /// Whether the intervals refute that `op` gives `result` at `values`. Assumptions are not substituted, so it is the
    /// encoding that computes.
    fn refutes(op: Op, values: &[Value], sorts: &[Sort], result: &Value, is_denied: bool) -> bool {
        let (mut terms, limits) = (Terms::new(), Limits::none(&Monitor::default()));
        let args: Vec<TermId> = sorts.iter().map(|&sort| terms.declare_const("x", sort)).collect();
        let (term, mode) = (terms.app(op, &args), terms.rounding_mode(EXACT));
        let mut formulas = Vec::new();
        for (&side, value) in args.iter().zip(values).chain([(&term, result)]) {
            let sides = [side, terms.literal(value.clone()).unwrap()];
            formulas.push(terms.app(if side == term && is_denied { Op::Distinct } else { Op::Eq }, &sides));
            if terms.width(side) > 0 {
                let converted = terms.app(Op::Float(FloatOp::FromSigned(Format::FLOAT32)), &[mode, side]);
                formulas.push(terms.app(Op::Float(FloatOp::Eq), &[converted, converted]));
            }
        }
        let problem = Problem::new(&mut terms, &[], &formulas, &limits).unwrap();
        let mut intervals = Intervals::new(&terms, &problem, &Options::default(), &limits).unwrap();
        matches!(intervals.advance(&terms, 100_000, &limits).unwrap(), Progress::Refuted(_))
    }

    /// Each followed operator, with the sorts of its arguments and whether it is exact on all values.
    fn signatures(width: u32, format: Format) -> Vec<(Op, Vec<Sort>, bool)> {
        use Op::*;
        let (word, mode) = (Sort::bit_vec(width), Sort::ROUNDING_MODE);
        let mut all = vec![(BvNeg, vec![word], false), (Extract(1, 0), vec![word], false)];
        all.extend([BvAdd, BvSub, BvMul].map(|op| (op, vec![word; 2], false)));
        all.extend([Eq, BvUlt, BvUle, BvUgt, BvUge, BvSlt, BvSle, BvSgt, BvSge].map(|op| (op, vec![word; 2], true)));
        let extensions = [0, (MAX_WIDTH - width).min(1), MAX_WIDTH - width].map(|by| [ZeroExtend(by), SignExtend(by)]);
        all.extend(extensions.concat().into_iter().map(|op| (op, vec![word], true)));
        all.extend([FloatOp::FromSigned, FloatOp::FromUnsigned].map(|op| (Float(op(format)), vec![mode, word], true)));
        let to_word = [FloatOp::ToSbv, FloatOp::ToUbv];
        all.extend(to_word.map(|op| (Float(op(width)), vec![mode, Sort::float(format)], false)));
        all
    }

    fn check(op: Op, sorts: &[Sort], is_exact: bool, values: &[Value]) -> bool {
        let result = apply_op(&Terms::new(), op, &values.iter().collect::<Vec<_>>());
        assert!(!refutes(op, values, sorts, &result, false), "{op} of {values:?}");
        let is_determined = refutes(op, values, sorts, &result, true);
        assert!(is_determined || !is_exact, "{op} of {values:?} is left open");
        is_determined
    }

    #[test]
    fn encodings_agree_with_the_evaluator_on_every_value_of_a_tiny_word() {
        let terms = Terms::new();
        for (op, sorts, is_exact) in signatures(3, Format::new(3, 2).unwrap()) {
            let counts: Vec<u32> = sorts.iter().map(|&sort| Value::count_of(&terms, sort).unwrap()).collect();
            let values = |case: u32| -> Vec<Value> {
                let digits = sorts.iter().zip([case % counts[0], case / counts[0]]);
                digits.map(|(&sort, digit)| Value::nth(&terms, sort, digit)).collect()
            };
            let cases: u32 = counts.iter().product();
            let determined = (0..cases).filter(|&case| check(op, &sorts, is_exact, &values(case))).count();
            assert!(3 * determined >= cases as usize, "{op} determines only {determined} of {cases} results");
        }
    }

    #[test]
    fn encodings_agree_with_the_evaluator_at_the_ends_of_wide_words() {
        let mut rng = fastrand::Rng::with_seed(1);
        for width in [32, 52, 53, 64] {
            for (op, sorts, is_exact) in signatures(width, Format::FLOAT64) {
                for _ in 0..8 {
                    let near_edge = |&sort: &Sort| -> Value {
                        let power = Int::pow2(rng.choice([0, width / 2, width - 1, width]).unwrap());
                        let number = (power + rng.i32(-1..=1)) * if rng.bool() { 1 } else { -1 };
                        match (sort.format(), sort.width()) {
                            (Some(format), _) => Float::from_ratio(format, EXACT, &number, &Int::ONE).into(),
                            (_, Some(width)) => BitVec::new(width, number).into(),
                            _ => rng.choice(RoundingMode::ALL).unwrap().into(),
                        }
                    };
                    check(op, &sorts, is_exact, &sorts.iter().map(near_edge).collect::<Vec<_>>());
                }
            }
        }
    }
}
