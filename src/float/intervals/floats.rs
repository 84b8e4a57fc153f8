//! Encodes a float as a literal for NaN and a rank. The rank of NaN means nothing.
//!
//! Clauses say when a result is NaN. A transformer gives its rank otherwise.

use acdlp_smtlib::{Float, FloatOp, Format, Int, RoundingMode};
use hashbrown::HashMap;

use super::gates::Gates;
use crate::domain::float::{Kind, Operation, Rank, Rounding, ZEROS, infinite_rank, rank_of};
use crate::domain::{Branch, Expr, Input, Join};
use crate::trail::Lit;

#[derive(Clone)]
pub(super) struct Ranked {
    pub(super) format: Format,
    pub(super) is_nan: Lit,
    pub(super) rank: Expr,
}

/// For each of [`RoundingMode::ALL`], whether it is that one.
pub(super) type Mode = [Lit; 5];

pub(super) fn fixed_mode(mode: RoundingMode) -> Mode {
    RoundingMode::ALL.map(|other| Lit::FALSE ^ (other == mode))
}

impl Ranked {
    pub(super) fn literal(value: &Float) -> Ranked {
        let rank = Expr::from(Int::from(rank_of(value).unwrap_or(0)));
        Ranked { format: value.format(), is_nan: Lit::FALSE ^ value.is_nan(), rank }
    }

    pub(super) fn negated(&self) -> Ranked {
        Ranked { rank: (-&self.rank).shifted(&Int::from(-1)), ..self.clone() }
    }
}

pub(super) struct Floats {
    pub(super) gates: Gates,
    /// For a rank, the one that has `+0` in place of `-0`.
    numbers: HashMap<(Format, Expr, Lit), Expr>,
}

impl Floats {
    pub(super) fn new(gates: Gates) -> Floats {
        Floats { gates, numbers: HashMap::new() }
    }

    /// A float that nothing computes.
    pub(super) fn input(&mut self, format: Format, is_derived: bool) -> Ranked {
        let (is_nan, words) = (self.gates.free(), self.gates.engine.words_mut());
        let row = words.new_float(format);
        words.add_float_input(Input { row, is_nan, is_derived });
        Ranked { format, is_nan, rank: row.into() }
    }

    /// The rounded result of an operation.
    pub(super) fn round(&mut self, kind: Kind, mode: Mode, operands: &[&Ranked]) -> Ranked {
        let mut causes = self.invalid_cases(kind, operands);
        causes.extend(operands.iter().map(|operand| operand.is_nan));
        let is_nan = self.gates.or(&causes);
        let operation = |mode| Operation { kind, format: operands[0].format, mode };
        let format = operation(RoundingMode::NearestEven).result_format();
        let rank = Expr::from(self.gates.engine.words_mut().new_float(format));
        let ranks: Vec<&Expr> = operands.iter().map(|operand| &operand.rank).chain([&rank]).collect();
        for (case, is_case) in RoundingMode::ALL.into_iter().zip(mode) {
            let guard = self.gates.and(&[is_case, !is_nan]);
            self.constrain(guard, operation(case), &ranks);
        }
        Ranked { format, is_nan, rank }
    }

    pub(super) fn choose(&mut self, condition: Lit, a: &Ranked, b: &Ranked) -> Ranked {
        let (format, is_nan) = (a.format, self.gates.ite(condition, a.is_nan, b.is_nan));
        let rank = Expr::from(self.gates.engine.words_mut().new_float(format));
        let branches = [(condition, a), (!condition, b)].map(|(is_taken, branch)| {
            self.constrain(is_taken, Operation::copy(format), &[&branch.rank, &rank]);
            let value = self.gates.operand(&branch.rank);
            let guard =
                self.gates.engine.words().half_space(is_taken).filter(|guard| guard.side.row() == value.side.row());
            Branch { value, guards: guard.into_iter().collect() }
        });
        let result = self.gates.operand(&rank);
        self.gates.engine.words_mut().add_join(Join { condition, result, branches });
        Ranked { format, is_nan, rank }
    }

    pub(super) fn abs(&mut self, x: &Ranked) -> Ranked {
        let is_negative = self.has_sign(x);
        self.choose(is_negative, &x.negated(), x)
    }

    pub(super) fn classify(&mut self, class: FloatOp, x: &Ranked) -> Lit {
        let (least_normal, infinity): (Rank, _) = (1 << (x.format.significand_bits() - 1), infinite_rank(x.format));
        let has_rank = match class {
            FloatOp::IsNan => return x.is_nan,
            FloatOp::IsNormal => self.has_magnitude(x, [least_normal, infinity - 1]),
            FloatOp::IsSubnormal => self.has_magnitude(x, [1, least_normal - 1]),
            FloatOp::IsZero => self.is_zero(x),
            FloatOp::IsInfinite => self.is_infinite(x),
            FloatOp::IsNegative => self.has_sign(x),
            FloatOp::IsPositive => !self.has_sign(x),
            _ => unreachable!("{class} is no class"),
        };
        self.gates.and(&[!x.is_nan, has_rank])
    }

    /// `fp.lt`, `fp.leq`, `fp.gt`, `fp.geq` or `fp.eq`.
    pub(super) fn compare(&mut self, relation: FloatOp, a: &Ranked, b: &Ranked) -> Lit {
        let holds = match relation {
            FloatOp::Leq => self.at_most(a, b),
            FloatOp::Geq => self.at_most(b, a),
            FloatOp::Lt => !self.at_most(b, a),
            FloatOp::Gt => !self.at_most(a, b),
            FloatOp::Eq => {
                let both_ways = [self.at_most(a, b), self.at_most(b, a)];
                self.gates.and(&both_ways)
            }
            _ => unreachable!("{relation} is no comparison"),
        };
        self.gates.and(&[!a.is_nan, !b.is_nan, holds])
    }

    /// SMT-LIB's `=`.
    pub(super) fn identical(&mut self, a: &Ranked, b: &Ranked) -> Lit {
        let same_rank = self.gates.same(&a.rank, &b.rank);
        let cases = [self.gates.and(&[a.is_nan, b.is_nan]), self.gates.and(&[!a.is_nan, !b.is_nan, same_rank])];
        self.gates.or(&cases)
    }

    /// `a <= b` as numbers, if neither is NaN. That differs from the order of ranks only in that the zeros are equal.
    fn at_most(&mut self, a: &Ranked, b: &Ranked) -> Lit {
        let is_zero = |x: &Ranked| x.rank.as_constant().map(|rank| ZEROS.map(Int::from).contains(rank));
        let [low, high] = match (is_zero(a), is_zero(b)) {
            (None, None) => [self.number(a), self.number(b)],
            (Some(true), _) => [Int::from(ZEROS[0]).into(), b.rank.clone()],
            (_, Some(true)) => [a.rank.clone(), Int::from(ZEROS[1]).into()],
            _ => [a.rank.clone(), b.rank.clone()],
        };
        self.gates.at_most(&low, &high, 0)
    }

    /// The rank of `x + 0`, which is that of `x` unless it is `-0`.
    pub(super) fn number(&mut self, x: &Ranked) -> Expr {
        let key = (x.format, x.rank.clone(), x.is_nan);
        if !self.numbers.contains_key(&key) {
            let zero = Ranked::literal(&Float::zero(x.format, false));
            let sum = self.round(Kind::Add, fixed_mode(RoundingMode::NearestEven), &[x, &zero]);
            self.numbers.insert(key.clone(), sum.rank);
        }
        self.numbers[&key].clone()
    }

    fn constrain(&mut self, guard: Lit, operation: Operation, ranks: &[&Expr]) {
        if guard != Lit::FALSE {
            let ranks = ranks.iter().map(|rank| self.gates.operand(rank)).collect();
            self.gates.engine.words_mut().add_rounding(Rounding { guard, operation, ranks });
        }
    }

    /// The cases in which operands that are numbers give NaN.
    fn invalid_cases(&mut self, kind: Kind, operands: &[&Ranked]) -> Vec<Lit> {
        let mut both = |a: (&Ranked, Test), b: (&Ranked, Test)| {
            let first = a.1(self, a.0);
            let second = if first == Lit::FALSE { first } else { b.1(self, b.0) };
            self.gates.and(&[first, second])
        };
        let (zero, infinite): (Test, Test) = (Floats::is_zero, Floats::is_infinite);
        match (kind, operands) {
            (Kind::Add, &[a, b]) => {
                let top: Test =
                    |floats, x| !floats.gates.at_most(&x.rank, &Expr::default(), infinite_rank(x.format) - 1);
                vec![both((a, top), (&b.negated(), top)), both((&a.negated(), top), (b, top))]
            }
            (Kind::Mul, &[a, b]) => vec![both((a, zero), (b, infinite)), both((a, infinite), (b, zero))],
            (Kind::Div, &[a, b]) => vec![both((b, zero), (a, zero)), both((b, infinite), (a, infinite))],
            (Kind::Fma, &[a, b, c]) => {
                let mut cases = self.invalid_cases(Kind::Mul, &[a, b]);
                let factors = [self.is_infinite(a), self.is_infinite(b)];
                let [a_sign, b_sign, c_sign] = [a, b, c].map(|x| self.has_sign(x));
                let product_sign = self.gates.xor(a_sign, b_sign);
                let cancels = [self.gates.or(&factors), self.is_infinite(c), self.gates.xor(product_sign, c_sign)];
                cases.push(self.gates.and(&cancels));
                cases
            }
            (Kind::Sqrt, &[x]) => vec![self.gates.at_most(&x.rank, &Expr::default(), ZEROS[0] - 1)],
            _ => Vec::new(),
        }
    }

    fn has_sign(&mut self, x: &Ranked) -> Lit {
        self.gates.at_most(&x.rank, &Expr::default(), ZEROS[0])
    }

    fn is_zero(&mut self, x: &Ranked) -> Lit {
        self.gates.within(&x.rank, ZEROS)
    }

    fn is_infinite(&mut self, x: &Ranked) -> Lit {
        let largest = infinite_rank(x.format) - 1;
        !self.gates.within(&x.rank, [!largest, largest])
    }

    fn has_magnitude(&mut self, x: &Ranked, [low, high]: [Rank; 2]) -> Lit {
        let conditions =
            [self.gates.within(&x.rank, [!high, high]), !self.gates.within(&x.rank, [!(low - 1), low - 1])];
        self.gates.and(&conditions)
    }
}

/// The literal for a property of a float's rank.
type Test = fn(&mut Floats, &Ranked) -> Lit;
