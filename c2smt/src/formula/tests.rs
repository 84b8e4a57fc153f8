//! Checks every simplification against the evaluator, on random terms.

use acdlp_smtlib::{BitVec, Evaluator, Value};
use fastrand::Rng;

use super::*;

/// A simplified term, and the same term built with no rule applied.
type Pair = (TermId, TermId);

struct Builder {
    formula: Formula,
    random: Rng,
    words: Vec<Pair>,
    conditions: Vec<Pair>,
}

impl Builder {
    fn word(&mut self, width: u32) -> Pair {
        if self.random.u8(..3) == 0 {
            let constant =
                self.formula.number(width, self.random.choice([0, 0, 1, 1, 2, 3, 4, -1, -2, 127, 255]).unwrap());
            return (constant, constant);
        }
        let recent = self.words.len().saturating_sub(if self.random.bool() { 3 } else { usize::MAX });
        let (simple, plain) = self.words[self.random.usize(recent..self.words.len())];
        let signed = self.random.bool();
        let op = match width.checked_sub(self.formula.width(simple)) {
            Some(extra) => {
                if signed {
                    Op::SignExtend(extra)
                } else {
                    Op::ZeroExtend(extra)
                }
            }
            None => Op::Extract(width - 1, 0),
        };
        (self.formula.resize(simple, width, signed), self.formula.terms.app(op, &[plain]))
    }

    fn grow(&mut self) {
        use Op::*;
        let width = self.random.choice([2, 4, 4, 8, 8, 32, 64, 72]).unwrap();
        let ((a, x), (b, y)) = (self.word(width), self.word(width));
        let [(c, p), (d, q), (e, r)] = [(); 3].map(|()| *self.random.choice(&self.conditions).unwrap());
        let f = &mut self.formula;
        match self.random.u8(..12) {
            0..4 => {
                let ops =
                    [BvAdd, BvSub, BvMul, BvUdiv, BvSdiv, BvUrem, BvSrem, BvAnd, BvOr, BvXor, BvShl, BvLshr, BvAshr];
                let op = self.random.choice(ops).unwrap();
                self.words.push((f.binary(op, a, b), f.terms.app(op, &[x, y])));
            }
            4..6 => self.words.push((f.ite(c, a, b), f.terms.app(Ite, &[p, x, y]))),
            6 => {
                let low = self.random.u32(..width);
                let high = self.random.u32(low..width);
                self.words.push((f.extract(a, low, high - low + 1), f.terms.app(Extract(high, low), &[x])));
            }
            7 => self.words.push((f.concat(a, b), f.terms.app(Concat, &[x, y]))),
            8..11 => {
                let relation =
                    self.random.choice([Relation::Equal, Relation::SignedLess, Relation::UnsignedLess]).unwrap();
                self.conditions.push((f.compare(relation, a, b), f.terms.app(relation.op(), &[x, y])));
            }
            _ => self.conditions.extend([
                (f.and(c, d), f.terms.app(And, &[p, q])),
                (f.or(c, d), f.terms.app(Or, &[p, q])),
                (f.not(c), f.terms.app(Not, &[p])),
                (f.ite(c, d, e), f.terms.app(Ite, &[p, q, r])),
            ]),
        }
    }
}

#[test]
fn simplification_keeps_every_value() {
    for seed in 0..1500 {
        let mut formula = Formula::default();
        let mut fresh = |sort| Some(formula.fresh(&"v".into(), sort)).map(|v| (v, v)).unwrap();
        let words = [4, 4, 8, 32].map(|width| fresh(Sort::bit_vec(width))).into();
        let conditions = vec![fresh(Sort::BOOL), fresh(Sort::BOOL)];
        let mut builder = Builder { formula, random: Rng::with_seed(seed), words, conditions };
        (0..60).for_each(|_| builder.grow());
        let Builder { formula, mut random, words, conditions } = builder;
        for _ in 0..12 {
            let mut evaluator = Evaluator::default();
            let mut model = |terms: &Terms, term| match terms.sort(term).width() {
                Some(width) => BitVec::new(width, random.i64(..) >> random.u32(..64)).into(),
                None => Value::from(random.bool()),
            };
            for &(simple, plain) in words.iter().chain(&conditions) {
                let [got, wanted] =
                    [simple, plain].map(|term| evaluator.evaluate(&formula.terms, term, &mut model).clone());
                assert_eq!(got, wanted, "seed {seed}, operator {}", formula.terms.op(plain));
            }
        }
    }
}
