//! Images, deductions and reasons against the evaluator, on a tiny format in every rounding mode.

use acdlp_smtlib::{Format, RoundingMode};

use super::*;
use crate::domain::bounds::Bounds;
use crate::domain::row::Row;
use crate::options::Propagation;
use crate::trail::Var;

/// Each operation on `format`, with its arity.
fn operations(format: Format) -> Vec<(Operation, usize)> {
    use Kind::*;
    let conversions = [(2, 2), (2, 3), (3, 2), (8, 24), (11, 53)].map(|(e, s)| Convert(Format::new(e, s).unwrap()));
    let unary = [Square, Sqrt, RoundToIntegral].into_iter().chain(conversions).map(|kind| (kind, 1));
    let kinds = unary.chain([(Add, 2), (Mul, 2), (Div, 2), (Fma, 3)]);
    kinds.flat_map(|(kind, arity)| RoundingMode::ALL.map(|mode| (Operation { kind, format, mode }, arity))).collect()
}

fn whole(format: Format) -> Span {
    [!infinite_rank(format), infinite_rank(format)]
}

/// Each way to take `count` of `items`, with repetition.
fn tuples<T: Copy>(items: &[T], count: usize) -> Vec<Vec<T>> {
    let extend = |heads: Vec<Vec<T>>, _| {
        heads.iter().flat_map(|head| items.iter().map(move |&item| [head, &[item][..]].concat())).collect()
    };
    (0..count).fold(vec![Vec::new()], extend)
}

/// Every tuple of operands whose result is not NaN, with that result last.
fn solutions(operation: Operation, arity: usize) -> Vec<Vec<Rank>> {
    let [low, high] = whole(operation.format);
    let points = tuples(&(low..=high).collect::<Vec<_>>(), arity).into_iter();
    points.filter_map(|point| Some([&point[..], &[operation.evaluated(&point)?]].concat())).collect()
}

fn contains(spans: &[Span], point: &[Rank]) -> bool {
    spans.iter().zip(point).all(|(span, rank)| (span[0]..=span[1]).contains(rank))
}

fn random_span(rng: &mut fastrand::Rng, [low, high]: Span) -> Span {
    let (a, b) = (rng.i128(low..=high), rng.i128(low..=high));
    if rng.u8(..4) == 0 { [a, a] } else { [a.min(b), a.max(b)] }
}

#[test]
fn images_are_the_least_spans_that_hold_every_result() {
    let (format, mut rng) = (Format::new(2, 2).unwrap(), fastrand::Rng::with_seed(1));
    let [low, high] = whole(format);
    let spans: Vec<Span> = (low..=high).flat_map(|a| (a..=high).map(move |b| [a, b])).collect();
    for (operation, arity) in operations(format) {
        let random = |_| (0..arity).map(|_| random_span(&mut rng, [low, high])).collect();
        let boxes = if arity < 3 { tuples(&spans, arity) } else { (0..4000).map(random).collect() };
        let solutions = solutions(operation, arity);
        for operands in boxes {
            let results = solutions.iter().filter(|point| contains(&operands, point)).map(|point| point[arity]);
            let expected = results.clone().min().zip(results.max()).map(Span::from);
            assert_eq!(operation.image(&operands), expected, "{operation:?} on {operands:?}");
        }
    }
}

#[test]
fn deductions_and_reasons_hold_at_every_value() {
    let mut rng = fastrand::Rng::with_seed(1);
    let formats = [(2, 2), (3, 3)].map(|(exponent, significand)| Format::new(exponent, significand).unwrap());
    for (operation, arity) in
        formats.into_iter().flat_map(operations).filter(|&(op, arity)| arity < 3 || op.format == formats[0])
    {
        let solutions = solutions(operation, arity);
        let count: usize = (0..150).map(|_| check_random_box(operation, arity, &solutions, &mut rng)).sum();
        assert!(count > 20, "{operation:?} deduces little");
    }
}

/// Tells how many deductions it checked.
fn check_random_box(operation: Operation, arity: usize, solutions: &[Vec<Rank>], rng: &mut fastrand::Rng) -> usize {
    // Either side of a row may carry an operand, as for `fp.neg`.
    let operand = |index| match rng.bool() {
        true => Operand::new(Row::from_index(index), &Int::ONE, Int::ZERO),
        false => Operand::new(Row::from_index(index), &Int::from(-1), Int::from(-1)),
    };
    let guard = Var::from_index(1).lit(true);
    let transformer = Rounding { guard, operation, ranks: (1..arity + 2).map(operand).collect() };
    let formats = || std::iter::repeat_n(operation.format, arity).chain([operation.result_format()]);
    let spans: Vec<Span> = formats().map(|format| random_span(rng, whole(format))).collect();
    let mut bounds = Bounds::default();
    bounds.add_row(Int::ZERO, Int::ZERO);
    for (position, [low, high]) in formats().map(whole).enumerate() {
        bounds.add_row(low.into(), high.into());
        for end in End::BOTH {
            let bound = transformer.bound(position, end, spans[position][index(end)]);
            if !bounds.entails(&bound) {
                bounds.push(bound, Lit::TRUE);
            }
        }
    }
    let mut found = Vec::new();
    let known = rng.bool().then_some(true);
    transformer.deduce(Propagation::MultiWay.into(), known, &mut Deductions { bounds: &bounds, found: &mut found });

    // The solutions are those with the guard true.
    let satisfies = |point: &[Rank], fact: &Fact| match fact {
        Fact::Lit(lit) => *lit == guard,
        Fact::Bound(HalfSpace { side, bound }) => {
            let position = side.row().index() - 1;
            let row = if transformer.ranks[position].side.is_negated() { !point[position] } else { point[position] };
            Int::from(if side.is_negated() { -row } else { row }) <= *bound
        }
    };
    for (fact, rule) in &found {
        let goal = match fact {
            Fact::Bound(bound) => Fact::Bound(bound.side.at_most(&bound.bound + rng.i32(0..2))),
            Fact::Lit(_) => fact.clone(),
        };
        let mut premises = Vec::new();
        transformer.explain(*rule, &goal, bounds.at(bounds.now()), &mut premises);
        assert_eq!(premises.contains(&Fact::Lit(guard)), matches!(fact, Fact::Bound(_)));
        assert!(premises.iter().all(|premise| match premise {
            Fact::Lit(_) => known.is_some(),
            Fact::Bound(bound) => bounds.entails(bound),
        }));
        for point in solutions {
            assert!(!contains(&spans, point) || satisfies(point, fact), "{operation:?} on {spans:?} gave {fact:?}");
            let meets_premises = premises.iter().all(|premise| satisfies(point, premise));
            assert!(!meets_premises || satisfies(point, &goal), "{operation:?}: {premises:?} do not give {goal:?}");
        }
    }
    found.len()
}

#[test]
fn the_processor_agrees_with_the_evaluator_on_ranks() {
    let mut rng = fastrand::Rng::with_seed(1);
    let all = [Format::FLOAT32, Format::FLOAT64].into_iter().flat_map(operations);
    for (operation, arity) in all.filter(|(operation, _)| operation.is_native()) {
        let infinity = infinite_rank(operation.format);
        let edges = [!infinity, -infinity, -2, -1, 0, 1, infinity / 2, infinity - 1, infinity];
        let random = (0..2000).map(|_| (0..arity).map(|_| rng.i128(!infinity..=infinity)).collect());
        for ranks in tuples(&edges, arity).into_iter().chain(random) {
            assert_eq!(operation.at(&ranks), operation.evaluated(&ranks), "{operation:?} at {ranks:?}");
        }
    }
}
