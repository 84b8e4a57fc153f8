//! Each circuit against the evaluator: on every value of tiny formats, and on random values of the usual ones.

use acdlp_smtlib::{BitVec, Evaluator, Float, FloatOp, Format, Op, Sort, TermId, Terms, Value};

use super::{Circuits, loaded};
use crate::limits::{Limits, Monitor};

fn format(exponent_bits: u32, significand_bits: u32) -> Format {
    Format::new(exponent_bits, significand_bits).unwrap()
}

/// Each operator that takes or gives `format`, with the sorts of its arguments.
fn signatures(own: Format) -> Vec<(Op, Vec<Sort>)> {
    use FloatOp::*;
    let (float, mode) = (Sort::float(own), Sort::ROUNDING_MODE);
    let fields = [1, own.exponent_bits(), own.significand_bits() - 1].map(Sort::bit_vec);
    let unary = [ToIeeeBv, Abs, Neg, IsNormal, IsSubnormal, IsZero, IsInfinite, IsNan, IsNegative, IsPositive];
    let mut all = vec![(FromFields, fields.to_vec()), (FromBits(own), vec![Sort::bit_vec(own.width())])];
    all.extend(unary.map(|op| (op, vec![float])));
    all.extend([Rem, Min, Max, Leq, Lt, Geq, Gt, Eq].map(|op| (op, vec![float, float])));
    all.extend([Sqrt, RoundToIntegral].map(|op| (op, vec![mode, float])));
    all.extend([Add, Sub, Mul, Div].map(|op| (op, vec![mode, float, float])));
    all.push((Fma, vec![mode, float, float, float]));
    all.extend(
        [(2, 2), (2, 6), (3, 3), (4, 2), (5, 11), (8, 24)].map(|(e, s)| (Convert(format(e, s)), vec![mode, float])),
    );
    for width in [1, 2, 3, 7, 33] {
        all.extend([ToUbv(width), ToSbv(width)].map(|op| (op, vec![mode, float])));
        all.extend([FromSigned(own), FromUnsigned(own)].map(|op| (op, vec![mode, Sort::bit_vec(width)])));
    }
    let on_any_sort =
        [(Op::Eq, vec![float; 2]), (Op::Distinct, vec![float; 2]), (Op::Ite, vec![Sort::BOOL, float, float])];
    all.into_iter().map(|(op, sorts)| (Op::Float(op), sorts)).chain(on_any_sort).collect()
}

/// An application to fresh constants, and its circuit.
struct Subject {
    terms: Terms,
    circuits: Circuits,
    constants: Vec<TermId>,
    term: TermId,
    circuit: TermId,
}

impl Subject {
    /// Unless `is_packed`, each float argument is a result, which has no pattern and has junk in the unused words.
    fn new(op: Op, sorts: &[Sort], is_packed: bool) -> Subject {
        let (mut terms, mut circuits) = (Terms::new(), Circuits::default());
        let limits = Limits::none(&Monitor::default());
        let constants: Vec<TermId> = sorts.iter().map(|&sort| terms.declare_const("x", sort)).collect();
        for &constant in constants.iter().filter(|_| !is_packed) {
            circuits.lower(&mut terms, constant, &limits).unwrap();
            if let Some(super::Image::Float(_, x)) = circuits.images.slot(constant) {
                let wires = super::Wires::new(&mut terms);
                let junk = wires.signed(wires.flag(x.is_negative, 1), wires.width(x.exponent));
                x.exponent = wires.ite(wires.is_ordinary(*x), x.exponent, junk);
                x.magnitude = None;
            }
        }
        let term = terms.app(op, &constants);
        let circuit = circuits.lower(&mut terms, term, &limits).unwrap();
        Subject { terms, circuits, constants, term, circuit }
    }

    fn check(&self, args: &[Value]) {
        let (mut evaluator, terms) = (Evaluator::default(), &self.terms);
        for (&constant, value) in self.constants.iter().zip(args) {
            let stored = match value {
                Value::Float(float) => float.bits().into(),
                &Value::RoundingMode(mode) => BitVec::new(super::round::MODE_WIDTH, mode as u32).into(),
                other => other.clone(),
            };
            evaluator.set(self.circuits.stored_constant(constant).unwrap_or(constant), stored);
            evaluator.set(constant, value.clone());
        }
        let mut value = |term| evaluator.evaluate(terms, term, &mut |_: &Terms, _| unreachable!("all are set")).clone();
        let found = loaded(terms, terms.sort(self.term), &value(self.circuit));
        assert_eq!(found, value(self.term), "{} of {args:?}", terms.op(self.term));
    }
}

/// Checks every case of each operator that has at most `most_cases`.
fn check_every_value(format: Format, most_cases: u32) {
    for (op, sorts) in signatures(format) {
        let counts: Option<Vec<u32>> = sorts.iter().map(|&sort| Value::count_of(&Terms::new(), sort)).collect();
        let Some(counts) = counts.filter(|counts| counts.iter().product::<u32>() <= most_cases) else { continue };
        let has_pattern_cases = sorts.len() <= 2;
        for is_packed in [false, true].into_iter().filter(|&is_packed| !is_packed || has_pattern_cases) {
            let subject = Subject::new(op, &sorts, is_packed);
            for mut case in 0..counts.iter().product() {
                let digit = |(&sort, &count): (&Sort, &u32)| {
                    let value = Value::nth(&subject.terms, sort, case % count);
                    case /= count;
                    value
                };
                subject.check(&sorts.iter().zip(&counts).map(digit).collect::<Vec<_>>());
            }
        }
    }
}

#[test]
fn circuits_agree_with_the_evaluator_on_every_value_of_tiny_formats() {
    check_every_value(format(2, 2), u32::MAX);
    check_every_value(format(3, 3), 20_000);
    check_every_value(format(2, 5), 1000);
    check_every_value(format(5, 2), 1000);
}

#[test]
#[ignore = "it takes some minutes"]
fn circuits_agree_with_the_evaluator_on_every_value_of_small_formats() {
    for (exponent_bits, significand_bits) in [(2, 3), (3, 2), (3, 3), (2, 5), (4, 2), (3, 4), (4, 4)] {
        check_every_value(format(exponent_bits, significand_bits), 1_100_000);
    }
}

#[test]
fn circuits_agree_with_the_evaluator_on_random_values() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (own, cases) in [(format(3, 5), 400), (Format::FLOAT32, 60), (Format::FLOAT64, 20), (format(60, 4), 20)] {
        for (op, sorts) in signatures(own) {
            let subject = Subject::new(op, &sorts, false);
            for _ in 0..cases {
                // Floats near one pattern cancel, and those with few bits tie.
                let centre =
                    if rng.bool() { rng.u64(..) } else { (own.max_exponent() as u64) << (own.significand_bits() - 1) };
                let random = |&sort: &Sort| {
                    let bits = (centre ^ rng.u64(..) >> rng.u32(..64)) & u64::MAX << rng.u32(..own.significand_bits());
                    match (sort.format(), sort.width()) {
                        (Some(format), _) => {
                            Float::from_bits(format, &(bits ^ u64::from(rng.bool()) << (format.width() - 1)).into())
                                .into()
                        }
                        (_, Some(width)) => BitVec::new(width, bits).into(),
                        _ => Value::nth(&subject.terms, sort, rng.u32(..)),
                    }
                };
                subject.check(&sorts.iter().map(random).collect::<Vec<_>>());
            }
        }
    }
}
