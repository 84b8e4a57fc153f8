//! Every transformer and reason against the meaning of its constraint, on every box of small bounds.

use super::*;
use crate::domain::bounds::Time;
use crate::trail::Var;

/// Rows 1 to 3 take these values, and literals 1 to 3 take both.
const VALUES: std::ops::RangeInclusive<i32> = -2..=3;

type Point = ([i32; 4], [bool; 4]);

fn side(index: usize) -> Side {
    Row::from_index(index).side()
}

fn lit(index: usize) -> Lit {
    Var::from_index(index).lit(true)
}

fn operand(side: Side, factor: i32, offset: i32) -> Operand {
    Operand { side, factor: factor.into(), offset: offset.into() }
}

fn side_at(point: &Point, side: Side) -> Int {
    Int::from(point.0[side.row().index()] * if side.is_negated() { -1 } else { 1 })
}

fn satisfies(point: &Point, fact: &Fact) -> bool {
    match fact {
        Fact::Lit(lit) => point.1[lit.var().index()] == lit.is_positive(),
        Fact::Bound(half_space) => side_at(point, half_space.side) <= half_space.bound,
    }
}

/// Each way to take one item from each list.
fn choices<T: Clone>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |heads, list| {
        heads
            .iter()
            .flat_map(|head| list.iter().map(move |item| [&head[..], std::slice::from_ref(item)].concat()))
            .collect()
    })
}

/// Checks a transformer over the first `rows` rows and `lits` literals, and returns how many deductions it made.
fn check(transformer: &Transformer, rows: usize, lits: usize) -> usize {
    let mut solutions = Vec::new();
    for values in choices(&vec![VALUES.collect::<Vec<_>>(); rows]) {
        for truths in choices(&vec![vec![false, true]; lits]) {
            let mut point: Point = ([0; 4], [true; 4]);
            point.0[1..=rows].copy_from_slice(&values);
            point.1[1..=lits].copy_from_slice(&truths);
            if transformer.holds(|side| side_at(&point, side), |lit| satisfies(&point, &Fact::Lit(lit))) {
                solutions.push(point);
            }
        }
    }
    let intervals: Vec<(i32, i32)> =
        VALUES.flat_map(|low| (low..=*VALUES.end()).map(move |high| (low, high))).collect();
    let mut count = 0;
    for ranges in choices(&vec![intervals; rows]) {
        for known in choices(&vec![vec![None, Some(false), Some(true)]; lits]) {
            count += check_box(transformer, &solutions, &ranges, &known);
        }
    }
    count
}

fn check_box(transformer: &Transformer, solutions: &[Point], ranges: &[(i32, i32)], known: &[Option<bool>]) -> usize {
    let mut bounds = Bounds::default();
    bounds.add_row(Int::ZERO, Int::ZERO);
    for (index, &(low, high)) in (1..).zip(ranges) {
        bounds.add_row((*VALUES.start()).into(), (*VALUES.end()).into());
        // One step at a time, so that reasons have earlier bounds to step back to.
        (high..*VALUES.end()).rev().for_each(|bound| bounds.push(side(index).at_most(bound.into()), Lit::TRUE));
        (-low..-VALUES.start()).rev().for_each(|bound| bounds.push((!side(index)).at_most(bound.into()), Lit::TRUE));
    }
    let time: Time = bounds.now();
    let value = |lit: Lit| {
        if lit.var().index() == 0 { Some(true) } else { known[lit.var().index() - 1] }
            .map(|value| value == lit.is_positive())
    };
    let deduce = |propagation: Propagation| {
        let mut found = Vec::new();
        transformer.deduce(propagation.into(), value, &mut Deductions { bounds: &bounds, found: &mut found });
        found
    };
    let found = deduce(Propagation::MultiWay);
    let is_point = ranges.iter().all(|(low, high)| low == high) && known.iter().all(Option::is_some);
    let inside = |point: &Point| {
        (1..).zip(ranges).all(|(index, (low, high))| (low..=high).contains(&&point.0[index]))
            && (1..).zip(known).all(|(index, value)| value.is_none_or(|value| value == point.1[index]))
    };
    for one_way in [Propagation::Forward, Propagation::Backward].map(deduce) {
        assert!(one_way.iter().all(|deduction| found.contains(deduction)));
        // The search relies on a conflict at each point that breaks a defining constraint.
        let must_conflict = is_point && !solutions.iter().any(inside) && !matches!(transformer, Transformer::Join(_));
        assert!(!must_conflict || !one_way.is_empty(), "{ranges:?} {known:?} is not refuted");
    }
    for (fact, rule) in &found {
        let weaker = match fact {
            Fact::Bound(HalfSpace { side, bound }) => {
                Some(side.at_most(bound + 1)).filter(|goal| !bounds.entails(goal))
            }
            Fact::Lit(_) => None,
        };
        for goal in std::iter::once(fact.clone()).chain(weaker.map(Fact::Bound)) {
            let mut premises = Vec::new();
            transformer.explain(*rule, &goal, bounds.at(time), |lit| value(lit) == Some(true), &mut premises);
            let held = |premise: &Fact| match premise {
                Fact::Lit(lit) => value(*lit) == Some(true),
                Fact::Bound(half_space) => bounds.entails(half_space),
            };
            assert!(premises.iter().all(held), "{premises:?} do not hold in {ranges:?} {known:?}");
            let escapes =
                |point: &&Point| premises.iter().all(|premise| satisfies(point, premise)) && !satisfies(point, &goal);
            assert_eq!(
                solutions.iter().find(escapes),
                None,
                "{premises:?} do not give {goal:?} in {ranges:?} {known:?}"
            );
        }
    }
    found.len()
}

#[test]
fn linear_equations() {
    for coefficients in [[1, 1, 1], [1, 2, 3], [4, 1, 2]] {
        let summands = [side(1), !side(2), side(3)].into_iter().zip(coefficients.map(Int::from)).collect();
        assert!(check(&Transformer::Linear(Linear { summands, results: Some(1) }), 3, 0) > 1000);
    }
}

#[test]
fn products_and_squares() {
    let plain = |index: usize| operand(side(index), 1, 0);
    for (operands, rows) in [
        ([plain(1), plain(2), plain(3)], 3),
        ([operand(!side(1), 2, 1), operand(side(2), 1, -1), operand(side(3), 3, 0)], 3),
        ([plain(1), plain(1), operand(side(2), 2, 3)], 2),
        ([operand(side(1), 1, -1), operand(side(1), 1, -1), operand(!side(2), 1, 2)], 2),
        ([plain(1), operand(side(1), 1, 1), plain(2)], 2),
    ] {
        assert!(check(&Transformer::Product(Box::new(Product { operands })), rows, 0) > 100);
    }
}

#[test]
fn joins_with_and_without_guards() {
    let branch = |value: Operand, guards: Vec<HalfSpace>| Branch { value, guards };
    let negative = side(2).at_most(Int::from(-1));
    for (result, branches, rows) in [
        (operand(side(1), 1, 0), [branch(operand(side(2), 1, 0), vec![]), branch(operand(!side(3), 2, 1), vec![])], 3),
        (
            operand(!side(1), 2, 1),
            [
                branch(operand(!side(2), 1, 0), vec![negative.clone()]),
                branch(operand(side(2), 1, 0), vec![negative.complement()]),
            ],
            2,
        ),
        (
            operand(side(1), 1, 0),
            [branch(operand(side(0), 1, 0), vec![]), branch(operand(side(2), 1, 0), vec![negative])],
            2,
        ),
    ] {
        assert!(check(&Transformer::Join(Box::new(Join { condition: lit(1), result, branches })), rows, 1) > 10);
    }
}

#[test]
fn channels_between_bits_and_bounds() {
    for (value, bits) in [
        (operand(side(1), 1, 2), vec![lit(1), lit(2), !lit(3)]),
        (operand(!side(1), 2, 7), vec![lit(1), Lit::TRUE, lit(2), lit(3)]),
        (operand(side(1), 1, 4), vec![lit(1), lit(2), !lit(2)]),
    ] {
        assert!(check(&Transformer::Channel(Box::new(Channel { value, bits })), 1, 3) > 100);
    }
}
