//! Each inverse against the evaluator, on every value of 3 bits, and the search on problems that circuits find hard.

use acdlp_smtlib::{Sort, apply_op};

use super::*;
use crate::limits::Monitor;

const WIDTH: u32 = 3;

#[test]
fn an_inverse_is_found_whenever_there_is_one() {
    use Op::*;
    let (terms, mut rng) = (Terms::new(), Rng::with_seed(1));
    let words = || (0..1 << WIDTH).map(|number| BitVec::new(WIDTH, number));
    for op in [BvAnd, BvOr, BvXor, BvAdd, BvSub, BvMul, BvUdiv, BvShl, BvLshr, BvAshr, BvUlt, BvSlt, Eq, Concat, BvUrem]
    {
        let result =
            |args: &[BitVec]| number(&apply_op(&terms, op, &[&args[0].clone().into(), &args[1].clone().into()]));
        for (position, own, other) in (0..2)
            .flat_map(|position| words().flat_map(move |own| words().map(move |other| (position, own.clone(), other))))
        {
            let with = |word: BitVec| if position == 0 { [word, other.clone()] } else { [other.clone(), word] };
            for target in words().map(|word| result(&with(word))).filter(|target| *target != result(&with(own.clone())))
            {
                let wish = Wish { op, args: with(own.clone()).into_iter().collect(), position, target: &target };
                let fulfils = |number: Int| result(&with(BitVec::new(WIDTH, number))) == target;
                let is_found =
                    (0..30).any(|_| wish.inverse(&mut rng).or_else(|| Some(wish.guess(&mut rng))).is_some_and(fulfils));
                assert!(is_found, "{op} at {position}, from {own} beside {other}, for {target}");
            }
        }
    }
}

#[test]
fn it_finds_wide_factors_under_side_conditions() {
    let mut terms = Terms::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| terms.declare_const(name, Sort::bit_vec(512)));
    let [goal, small] = [Int::pow2(500) + 12345, Int::from(1000)].map(|number| terms.number(512, number));
    let product = terms.app(Op::BvMul, &[x, y]);
    let quotient = terms.app(Op::BvSdiv, &[z, small]);
    let sum = terms.app(Op::BvAdd, &[product, quotient]);
    let formulas =
        [(Op::Eq, [sum, goal]), (Op::BvUlt, [small, x]), (Op::BvUlt, [small, y]), (Op::BvSlt, [small, quotient])];
    let formulas = formulas.map(|(op, args)| terms.app(op, &args));
    let limits = Limits::none(&Monitor::default());
    let mut search = LocalSearch::new(Query::of(&terms, &formulas), 0, &limits).unwrap().unwrap();
    assert!(search.advance(&terms, 1_000_000, &limits).unwrap());
    let mut evaluator = acdlp_smtlib::Evaluator::default();
    for formula in formulas {
        let mut model = |terms: &Terms, constant| search.value(terms, constant);
        assert_eq!(*evaluator.evaluate(&terms, formula, &mut model), Value::Bool(true));
    }
}
