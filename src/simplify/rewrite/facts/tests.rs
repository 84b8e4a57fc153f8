//! The facts of each operator against the evaluator.

use acdlp_smtlib::{BitVec, Value, apply_op};

use super::*;

impl Facts {
    fn contains(&self, value: &Value) -> bool {
        let value: u64 = value.as_bit_vec().unwrap().unsigned().to().unwrap();
        self.join(&Facts::exactly(self.width, value)) == *self
    }
}

/// The facts of each pair of `numbers`, beside all of `numbers` that they allow.
fn operands(width: u32, numbers: &[u64]) -> Vec<(Facts, Vec<Value>)> {
    let values: Vec<Value> = numbers.iter().map(|&number| BitVec::new(width, number).into()).collect();
    let pairs = numbers.iter().flat_map(|&a| numbers.iter().filter(move |&&b| a <= b).map(move |&b| (a, b)));
    let facts = pairs.map(|(a, b)| Facts::exactly(width, a).join(&Facts::exactly(width, b)));
    let facts = facts.chain([Facts::any(width)]);
    facts.map(|facts| (facts, values.iter().filter(|value| facts.contains(value)).cloned().collect())).collect()
}

fn check(width: u32, numbers: &[u64]) {
    let (terms, operands) = (Terms::new(), operands(width, numbers));
    let slices = [(0, 0), (width - 1, width / 2), (width / 2, 0)].map(|(h, l)| (Op::Extract(h, l), h - l + 1));
    let others = [(Op::BvNot, width), (Op::BvNeg, width), (Op::SignExtend(64 - width), 64)];
    for (a, left) in &operands {
        for (op, width) in slices.into_iter().chain(others) {
            let facts = a.unary(op, width).reduced();
            assert!(left.iter().all(|x| facts.contains(&apply_op(&terms, op, &[x]))), "{op} {a:?}");
        }
        for (b, right) in &operands {
            let results = |op| left.iter().flat_map(|x| right.iter().map(move |y| [x, y])).map(move |xy| (op, xy));
            let results = |op| results(op).map(|(op, args)| apply_op(&terms, op, &args));
            use Op::*;
            let ops = [BvAnd, BvOr, BvXor, BvAdd, BvSub, BvMul, BvUdiv, BvUrem, BvSdiv, BvSrem, BvShl, BvLshr, BvAshr];
            for op in ops.into_iter().chain((width <= 32).then_some(Concat)) {
                let facts = a.binary(op, b).reduced();
                assert!(results(op).all(|value| facts.contains(&value)), "{op} {a:?} {b:?}");
            }
            for (op, known) in [Eq, BvUlt, BvSlt].into_iter().filter_map(|op| Some((op, a.compare(op, b)?))) {
                assert!(results(op).all(|value| value == known.into()), "{op} {a:?} {b:?}");
            }
        }
    }
}

#[test]
fn facts_cover_every_result() {
    (1..=4).for_each(|width| check(width, &(0..1 << width).collect::<Vec<_>>()));
    for width in [32, 63, 64] {
        let (ones, half) = (mask(width), mask(width - 1));
        check(width, &[0, 1, 2, 31, 1 << (width / 2), half, half + 1, half + 2, ones - 1, ones]);
    }
}
