//! The evaluator of floats against the processor, against a soft-float crate, and against the definition of rounding.

use std::cmp::Ordering;

use acdlp_smtlib::{BitVec, Command, Evaluator, Float, FloatOp, Format, Int, Parser, RoundingMode, Sort, Source};
use acdlp_smtlib::{Terms, Value};
use rustc_apfloat::{FloatConvert, Round, Status, ieee};

const RANDOM_CASES: usize = 6000;
const NEAREST: RoundingMode = RoundingMode::NearestEven;
const SOFT_MODES: [Round; 5] = [
    Round::NearestTiesToEven,
    Round::NearestTiesToAway,
    Round::TowardPositive,
    Round::TowardNegative,
    Round::TowardZero,
];

fn float(format: Format, bits: u128) -> Value {
    Float::from_bits(format, &bits.into()).into()
}

/// The patterns at the ends of each class, and around 1, with both signs.
fn edges(format: Format) -> Vec<u128> {
    let (binade, bias) = (1u128 << (format.significand_bits() - 1), format.max_exponent() as u128);
    let centres =
        [1, binade, (bias - 1) * binade, bias * binade, (bias + 1) * binade + binade / 4, (2 * bias + 1) * binade];
    let magnitudes = centres.into_iter().flat_map(|centre| [centre - 1, centre, centre + 1]);
    magnitudes.flat_map(|magnitude| [magnitude, magnitude | 1 << (format.width() - 1)]).collect()
}

/// All pairs of edges, and random triples. Many have near exponents and few bits, so that they cancel and tie.
fn triples(format: Format) -> Vec<[u128; 3]> {
    let (mut rng, edges) = (fastrand::Rng::with_seed(1), edges(format));
    let mut triples = Vec::new();
    for &a in &edges {
        triples.extend(edges.iter().map(|&b| [a, b, edges[rng.usize(..edges.len())]]));
    }
    let fraction_bits = format.significand_bits() - 1;
    for _ in 0..RANDOM_CASES {
        let centre = if rng.bool() { rng.u128(..) } else { (format.max_exponent() as u128) << fraction_bits };
        triples.push([(); 3].map(|()| {
            let spread = if rng.u8(..4) == 0 { format.width() - 1 } else { fraction_bits + rng.u32(..5) };
            let offset = rng.u128(..1 << spread) >> rng.u32(..2) << 1;
            let pattern = centre.wrapping_add(offset) & u128::MAX << (rng.u32(..fraction_bits) * rng.u32(..2));
            (pattern ^ u128::from(rng.bool()) << (format.width() - 1)) & u128::MAX >> (128 - format.width())
        }));
    }
    triples
}

#[track_caller]
fn expect(op: FloatOp, args: &[&Value], expected: impl Into<Value>) {
    assert_eq!(op.apply(args), expected.into(), "{op} of {args:?}");
}

macro_rules! against_the_processor {
    ($name:ident, $type:ty, $format:expr) => {
        #[test]
        fn $name() {
            let (ours, mode) = (|value: $type| float($format, value.to_bits().into()), &NEAREST.into());
            for patterns in triples($format) {
                let [a, b, c] = patterns.map(|bits| <$type>::from_bits(bits as _));
                let [x, y, z] = &[a, b, c].map(ours);
                expect(FloatOp::Add, &[mode, x, y], ours(a + b));
                expect(FloatOp::Sub, &[mode, x, y], ours(a - b));
                expect(FloatOp::Mul, &[mode, x, y], ours(a * b));
                expect(FloatOp::Div, &[mode, x, y], ours(a / b));
                expect(FloatOp::Fma, &[mode, x, y, z], ours(a.mul_add(b, c)));
                expect(FloatOp::Sqrt, &[mode, x], ours(a.sqrt()));
                expect(FloatOp::Abs, &[x], ours(a.abs()));
                expect(FloatOp::Neg, &[x], ours(-a));
                let integers = [a.round_ties_even(), a.round(), a.ceil(), a.floor(), a.trunc()];
                for (mode, integer) in RoundingMode::ALL.into_iter().zip(integers) {
                    expect(FloatOp::RoundToIntegral, &[&mode.into(), x], ours(integer));
                }
                if a != 0.0 || b != 0.0 {
                    // A signalling NaN would make the processor's result NaN.
                    let [a, b] = [a, b].map(|value| if value.is_nan() { <$type>::NAN } else { value });
                    expect(FloatOp::Min, &[x, y], ours(a.min(b)));
                    expect(FloatOp::Max, &[x, y], ours(a.max(b)));
                }
                use FloatOp::{Eq, Geq, Gt, Leq, Lt};
                for (op, holds) in [(Lt, a < b), (Leq, a <= b), (Gt, a > b), (Geq, a >= b), (Eq, a == b)] {
                    expect(op, &[x, y], holds);
                }
                expect(FloatOp::IsNormal, &[x], a.is_normal());
                expect(FloatOp::IsSubnormal, &[x], a.is_subnormal());
                expect(FloatOp::IsInfinite, &[x], a.is_infinite());
                expect(FloatOp::IsPositive, &[x], a.is_sign_positive() && !a.is_nan());
                expect(FloatOp::IsNegative, &[x], a.is_sign_negative() && !a.is_nan());
                let shown = x.as_float().unwrap().to_string();
                assert_eq!((ours(shown.parse().unwrap()), shown.len()), (x.clone(), format!("{a:?}").len()), "{shown}");
            }
        }
    };
}

against_the_processor!(float32_agrees_with_the_processor, f32, Format::FLOAT32);
against_the_processor!(float64_agrees_with_the_processor, f64, Format::FLOAT64);

fn against_soft_floats<F: rustc_apfloat::Float + FloatConvert<ieee::Single>>(format: Format) {
    let ours = |value: F| float(format, value.to_bits());
    for patterns in triples(format) {
        let [a, b, c] = patterns.map(F::from_bits);
        let [x, y, z] = &[a, b, c].map(ours);
        expect(FloatOp::Rem, &[x, y], ours(a.ieee_rem(b).value));
        for (mode, round) in RoundingMode::ALL.into_iter().zip(SOFT_MODES) {
            let mode = &mode.into();
            expect(FloatOp::Add, &[mode, x, y], ours(a.add_r(b, round).value));
            expect(FloatOp::Sub, &[mode, x, y], ours(a.sub_r(b, round).value));
            expect(FloatOp::Mul, &[mode, x, y], ours(a.mul_r(b, round).value));
            expect(FloatOp::Div, &[mode, x, y], ours(a.div_r(b, round).value));
            expect(FloatOp::Fma, &[mode, x, y, z], ours(a.mul_add_r(b, c, round).value));
            expect(FloatOp::RoundToIntegral, &[mode, x], ours(a.round_to_integral(round).value));
            let single = rustc_apfloat::Float::to_bits(a.convert_r(round, &mut false).value);
            expect(FloatOp::Convert(Format::FLOAT32), &[mode, x], float(Format::FLOAT32, single));

            let word = BitVec::new(64, patterns[1]);
            let (unsigned, signed) = (word.unsigned().to().unwrap(), word.signed().to().unwrap());
            expect(
                FloatOp::FromUnsigned(format),
                &[mode, &word.clone().into()],
                ours(F::from_u128_r(unsigned, round).value),
            );
            expect(FloatOp::FromSigned(format), &[mode, &word.into()], ours(F::from_i128_r(signed, round).value));
            let to_signed = a.to_i128_r(8, round, &mut false);
            let to_unsigned = a.to_u128_r(8, round, &mut false).map(|integer| integer as i128);
            for (op, integer) in [(FloatOp::ToSbv(8), to_signed), (FloatOp::ToUbv(8), to_unsigned)] {
                let is_invalid = integer.status.contains(Status::INVALID_OP);
                assert_eq!(op.is_unspecified(&[mode, x]), is_invalid, "{op} {mode:?} {a}");
                expect(op, &[mode, x], BitVec::new(8, if is_invalid { 0 } else { integer.value }));
            }
        }
    }
}

#[test]
fn all_modes_agree_with_a_soft_float_crate() {
    against_soft_floats::<ieee::Half>(Format::FLOAT16);
    against_soft_floats::<ieee::Single>(Format::FLOAT32);
    against_soft_floats::<ieee::Double>(Format::FLOAT64);
    against_soft_floats::<ieee::Quad>(Format::FLOAT128);
}

/// The crate has no square root. A square is exact in a format of twice the size, which tells on which side a root is.
#[test]
fn directed_square_roots_are_the_neighbours_of_the_root() {
    let wide = FloatOp::Convert(Format::FLOAT64);
    let widen = |value: &Value| wide.apply(&[&NEAREST.into(), value]);
    for bits in 0..0x7c00 {
        let x = float(Format::FLOAT16, bits);
        let [nearest, away, up, down, inward] = RoundingMode::ALL.map(|mode| FloatOp::Sqrt.apply(&[&mode.into(), &x]));
        let side = |root: &Value| {
            let square = FloatOp::Mul.apply(&[&NEAREST.into(), &widen(root), &widen(root)]);
            square.as_float().unwrap().compare(widen(&x).as_float().unwrap()).unwrap()
        };
        let gap = up.as_float().unwrap().rank().unwrap() - down.as_float().unwrap().rank().unwrap();
        let expected = if gap.is_zero() { [Ordering::Equal; 2] } else { [Ordering::Less, Ordering::Greater] };
        assert!(gap <= Int::ONE && [side(&down), side(&up)] == expected && inward == down && away == nearest, "{x:?}");
    }
}

#[test]
fn the_values_of_a_format_are_numbered_once_each() {
    let (terms, sort) = (Terms::new(), Sort::float(Format::new(2, 3).unwrap()));
    let count = Value::count_of(&terms, sort).unwrap();
    let numbered: std::collections::BTreeSet<Value> = (0..count).map(|n| Value::nth(&terms, sort, n)).collect();
    assert_eq!(numbered.len(), count as usize);
    assert_eq!(numbered, (0..32).map(|bits| float(sort.format().unwrap(), bits)).collect());
}

/// The decimal or the text of the value of a closed term, or else the parser's complaint.
fn value_of(text: &str) -> String {
    let (mut parser, mut terms) = (Parser::new(), Terms::new());
    let definition = parser.next_command(&mut Source::new(&b"(define-fun pi () Real 3.14)"[..]), &mut terms);
    assert!(matches!(definition, Ok(Some((_, Command::Declare)))));
    let term = match parser.parse_terms(text, &mut terms) {
        Ok(written) => written[0].term,
        Err(error) => return error.cause().to_owned(),
    };
    let printed = terms.display(term).to_string();
    assert_eq!(parser.parse_terms(&printed, &mut terms).unwrap()[0].term, term, "{printed} reads back");
    match Evaluator::default().evaluate(&terms, term, &mut |_: &Terms, _| unreachable!("the term is closed")) {
        Value::Float(value) => value.to_string(),
        value => terms.display_value(value, terms.sort(term)).to_string(),
    }
}

#[test]
fn literals_and_conversions_are_read() {
    for (text, value) in [
        ("((_ to_fp 8 24) RNE 0.1)", "0.1"),
        ("((_ to_fp 8 24) roundTowardNegative (- (/ 1 3)))", "-0.33333334"),
        ("((_ to_fp 8 24) RTZ (/ (- 1) 3.0))", "-0.3333333"),
        ("((_ to_fp 8 24) RTN (- 0.0))", "0.0"),
        ("((_ to_fp 5 11) RTZ 1000000)", "65500.0"),
        ("(let ((r (* 2 pi))) ((_ to_fp 11 53) RNE (+ r (to_real 1))))", "7.28"),
        ("((_ to_fp 8 24) (ite false RNE RTZ) 0.1)", "0.099999994"),
        ("((_ to_fp 8 24) #x3fc00000)", "1.5"),
        ("((_ to_fp 8 24) RNE #xff)", "-1.0"),
        ("((_ to_fp_unsigned 8 24) RNE #xff)", "255.0"),
        ("((_ to_fp 11 53) RNE (fp #b1 #b10 #b1))", "-3.0"),
        ("(fp.neg (_ +oo 8 24))", "-inf"),
        ("(fp.to_ieee_bv (_ -zero 2 2))", "#b1000"),
        ("(= (_ NaN 2 3) (fp #b1 #b11 #b01))", "true"),
        ("((_ bit2bool 31) (fp.to_ieee_bv (_ -zero 8 24)))", "true"),
        ("((_ to_fp 2 2) (mkbv true true false false))", "1.5"),
        ("(ite true RNA RNE)", "roundNearestTiesToAway"),
        ("(fp.rem (fp #b0 #xffffffffffffffe #b0001) ((_ to_fp 60 5) RNE 3))", "1.0"),
        ("(fp.add RTP (fp #b0 #xffffffffffffff0 #b0) (fp #b0 #x000000000000000 #b1))", "3*2^576460752303423472"),
    ] {
        assert_eq!(value_of(text), value, "{text}");
    }
}

#[test]
fn reals_and_bad_formats_are_refused() {
    for (text, cause) in [
        ("pi", "real arithmetic"),
        ("(= 1.0 pi)", "= over reals needs the theory of real arithmetic"),
        ("(< 1 2.0)", "< over reals needs the theory of real arithmetic"),
        ("(fp.to_real (_ NaN 8 24))", "'fp.to_real' needs the theory of real arithmetic"),
        ("((_ to_fp 8 24) RNE (/ 1 0))", "division by zero"),
        ("((_ to_fp 8 24) RNE (ite true 1 2))", "real arithmetic"),
        ("((_ to_fp 8 24) true 1.0)", "must have sort RoundingMode"),
        ("((_ to_fp 8 24) #x00)", "needs (_ BitVec 32) as argument 1"),
        ("(_ NaN 1 24)", "no float with 1 exponent bits"),
        ("(fp #b0 #b1 #b1)", "no float with 1 exponent bits"),
        ("(fp.add RNE (_ NaN 8 24) (_ NaN 5 11))", "needs (_ FloatingPoint 8 24) as argument 3"),
    ] {
        assert!(value_of(text).contains(cause), "{text} gives {}", value_of(text));
    }
}
