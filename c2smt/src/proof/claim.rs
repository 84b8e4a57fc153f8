//! The language of invariants. A claim has a truth at a point, a term at a visit, and a text in C, and the three agree.
//!
//! Each comparison is computed in one [`Ring`]. `x + y <= 9` over two `int`s has 34 bits, so that nothing wraps, and is
//! shown as `(long long)x + (long long)y <= 9`. An equality has the width of its variables, and holds where they wrap.

use acdlp_smtlib::{BitVec, Op, TermId, Terms};

use crate::front::types::{sign_extend, truncate};
use crate::ir::{Arithmetic, Comparison};
use crate::symex::Quantity;

/// The values of a relation's quantities. A float is given by its [`rank`].
pub type Point = Vec<i128>;

/// The integers of a width, which wrap.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Ring {
    pub width: u32,
    pub signed: bool,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Word {
    Quantity(usize),
    Constant(i128),
    /// A divisor is a positive constant, and the distance of a shift a constant below the width.
    Binary(Arithmetic, Box<Word>, Box<Word>),
}

#[derive(Clone, PartialEq, Debug)]
pub enum Claim {
    Compare(Comparison, Ring, Word, Word),
    /// A float lies between two ranks, and so is a number.
    Between(usize, i128, i128),
}

/// One of these claims holds. Without any, the place is never reached.
pub type Fact = Vec<Claim>;

/// The place of a float in the order of floats: its bits without the sign, negated if it is negative.
pub fn rank(bits: u128, width: u32) -> i128 {
    let magnitude = truncate(bits, width - 1) as i128;
    if bits >> (width - 1) & 1 == 1 { -magnitude } else { magnitude }
}

/// The rank of `value` as a float of 32 or 64 bits.
pub fn rank_of(value: f64, width: u32) -> i128 {
    rank(if width == 32 { (value as f32).to_bits().into() } else { value.to_bits().into() }, width)
}

/// The coordinate of a point for a quantity that has this value.
pub fn coordinate(quantity: &Quantity, value: &BitVec) -> i128 {
    let bits: u128 = value.unsigned().to().expect("a quantity has at most 64 bits");
    if quantity.is_float { rank(bits, quantity.width) } else { Ring::of(quantity).wrap(bits as i128) }
}

impl Ring {
    pub fn of(quantity: &Quantity) -> Self {
        Self { width: quantity.width, signed: quantity.signed }
    }

    pub fn wrap(self, value: i128) -> i128 {
        if self.signed { sign_extend(value as u128, self.width) } else { truncate(value as u128, self.width) as i128 }
    }

    pub fn least(self) -> i128 {
        if self.signed { -(1 << (self.width - 1)) } else { 0 }
    }

    pub fn most(self) -> i128 {
        (1 << (self.width - u32::from(self.signed))) - 1
    }

    /// The type that C computes in, for a value of this one.
    pub fn promoted(self, int_bits: u32) -> Self {
        if self.width < int_bits { Self { width: int_bits, signed: true } } else { self }
    }

    /// The type that C's usual conversions give two promoted types.
    pub fn common(self, other: Self) -> Self {
        match self.width.cmp(&other.width) {
            std::cmp::Ordering::Less => other,
            std::cmp::Ordering::Equal => Self { signed: self.signed && other.signed, ..self },
            std::cmp::Ordering::Greater => self,
        }
    }
}

impl Word {
    pub fn binary(op: Arithmetic, left: Self, right: Self) -> Self {
        Self::Binary(op, left.into(), right.into())
    }

    pub fn plus(self, constant: i128) -> Self {
        match self {
            _ if constant == 0 => self,
            Self::Binary(Arithmetic::Add, left, right) if matches!(*right, Self::Constant(own) if own == -constant) => {
                *left
            }
            _ => Self::binary(Arithmetic::Add, self, Self::Constant(constant)),
        }
    }

    pub fn quantities(&self) -> Vec<usize> {
        match self {
            Self::Quantity(index) => vec![*index],
            Self::Constant(_) => Vec::new(),
            Self::Binary(_, left, right) => [left.quantities(), right.quantities()].concat(),
        }
    }

    fn value(&self, ring: Ring, point: &[i128]) -> i128 {
        ring.wrap(match self {
            Self::Quantity(index) => point[*index],
            Self::Constant(value) => *value,
            Self::Binary(op, left, right) => {
                let (a, b) = (left.value(ring, point), right.value(ring, point));
                match op {
                    Arithmetic::Add => a + b,
                    Arithmetic::Sub => a - b,
                    Arithmetic::Mul => a.wrapping_mul(b),
                    Arithmetic::Div => a / b,
                    Arithmetic::Rem => a % b,
                    Arithmetic::And => a & b,
                    Arithmetic::Or => a | b,
                    Arithmetic::Xor => a ^ b,
                    Arithmetic::Shl => a << b,
                    Arithmetic::Shr => a >> b,
                }
            }
        })
    }

    fn term(&self, terms: &mut Terms, ring: Ring, quantities: &[Quantity], values: &[TermId]) -> TermId {
        match self {
            Self::Constant(value) => terms.number(ring.width, *value),
            &Self::Quantity(index) => match ring.width.checked_sub(quantities[index].width) {
                None => terms.fold(Op::Extract(ring.width - 1, 0), &[values[index]]),
                Some(0) => values[index],
                Some(extra) if quantities[index].signed => terms.fold(Op::SignExtend(extra), &[values[index]]),
                Some(extra) => terms.fold(Op::ZeroExtend(extra), &[values[index]]),
            },
            Self::Binary(op, left, right) => {
                let operands = [left, right].map(|operand| operand.term(terms, ring, quantities, values));
                let by_sign = |signed, unsigned| if ring.signed { signed } else { unsigned };
                let op = match op {
                    Arithmetic::Add => Op::BvAdd,
                    Arithmetic::Sub => Op::BvSub,
                    Arithmetic::Mul => Op::BvMul,
                    Arithmetic::Div => by_sign(Op::BvSdiv, Op::BvUdiv),
                    Arithmetic::Rem => by_sign(Op::BvSrem, Op::BvUrem),
                    Arithmetic::And => Op::BvAnd,
                    Arithmetic::Or => Op::BvOr,
                    Arithmetic::Xor => Op::BvXor,
                    Arithmetic::Shl => Op::BvShl,
                    Arithmetic::Shr => by_sign(Op::BvAshr, Op::BvLshr),
                };
                terms.fold(op, &operands)
            }
        }
    }
}

impl Claim {
    pub fn holds(&self, point: &[i128]) -> bool {
        match self {
            Self::Between(index, low, high) => (low..=high).contains(&&point[*index]),
            Self::Compare(op, ring, left, right) => op.holds(left.value(*ring, point).cmp(&right.value(*ring, point))),
        }
    }

    /// This comparison if `truth` is set, and otherwise its opposite.
    pub fn with_truth(&self, truth: bool) -> Self {
        let Self::Compare(op, ring, left, right) = self.clone() else { unreachable!("no interval is a condition") };
        let op = match op {
            _ if truth => op,
            Comparison::Eq => Comparison::Ne,
            Comparison::Ne => Comparison::Eq,
            Comparison::Lt => Comparison::Ge,
            Comparison::Le => Comparison::Gt,
            Comparison::Gt => Comparison::Le,
            Comparison::Ge => Comparison::Lt,
        };
        Self::Compare(op, ring, left, right)
    }

    fn term(&self, terms: &mut Terms, quantities: &[Quantity], values: &[TermId]) -> TermId {
        match self {
            &Self::Between(index, low, high) => {
                let (bits, width) = (values[index], quantities[index].width);
                let [zero, mask, low, high] = [0, (1 << (width - 1)) - 1, low, high].map(|n| terms.number(width, n));
                let (is_negative, magnitude) =
                    (terms.fold(Op::BvSlt, &[bits, zero]), terms.fold(Op::BvAnd, &[bits, mask]));
                let negated = terms.fold(Op::BvNeg, &[magnitude]);
                let rank = terms.fold(Op::Ite, &[is_negative, negated, bits]);
                let sides = [terms.fold(Op::BvSle, &[low, rank]), terms.fold(Op::BvSle, &[rank, high])];
                terms.fold(Op::And, &sides)
            }
            Self::Compare(op, ring, left, right) => {
                let [a, b] = [left, right].map(|side| side.term(terms, *ring, quantities, values));
                let less = if ring.signed { Op::BvSlt } else { Op::BvUlt };
                let test = match op {
                    Comparison::Eq | Comparison::Ne => terms.fold(Op::Eq, &[a, b]),
                    Comparison::Lt | Comparison::Ge => terms.fold(less, &[a, b]),
                    Comparison::Gt | Comparison::Le => terms.fold(less, &[b, a]),
                };
                let is_negated = matches!(op, Comparison::Ne | Comparison::Ge | Comparison::Le);
                if is_negated { terms.fold(Op::Not, &[test]) } else { test }
            }
        }
    }
}

/// The condition that `fact` holds of these values of the quantities.
pub fn fact_term(terms: &mut Terms, fact: &Fact, quantities: &[Quantity], values: &[TermId]) -> TermId {
    let claims: Vec<TermId> = fact.iter().map(|claim| claim.term(terms, quantities, values)).collect();
    match claims[..] {
        [] => TermId::FALSE,
        [only] => only,
        _ => terms.fold(Op::Or, &claims),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_word(random: &mut fastrand::Rng, depth: u32) -> Word {
        use Arithmetic::*;
        let op = random.choice([Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr]).unwrap();
        match random.u8(..if depth == 0 { 2 } else { 5 }) {
            0 => Word::Constant(random.i128(-300..300)),
            1 => Word::Quantity(random.usize(..3)),
            _ if matches!(op, Div | Rem | Shl | Shr) => {
                Word::binary(op, random_word(random, depth - 1), Word::Constant(random.i128(1..8)))
            }
            _ => Word::binary(op, random_word(random, depth - 1), random_word(random, depth - 1)),
        }
    }

    #[test]
    fn a_claim_and_its_term_have_one_truth() {
        use Comparison::*;
        for seed in 0..5000 {
            let (random, terms) = (&mut fastrand::Rng::with_seed(seed), &mut Terms::new());
            let quantities: Vec<Quantity> = (0..4)
                .map(|index| {
                    let width = random.choice(if index == 3 { &[32, 64][..] } else { &[1, 8, 32, 64] }).unwrap();
                    Quantity {
                        name: String::new(),
                        width: *width,
                        signed: random.bool(),
                        is_float: index == 3,
                        changes: true,
                    }
                })
                .collect();
            let mut any = |width| BitVec::new(width, random.i64(..) >> random.u32(..64));
            let values: Vec<BitVec> = quantities.iter().map(|quantity| any(quantity.width)).collect();
            let point: Point = quantities.iter().zip(&values).map(|(own, value)| coordinate(own, value)).collect();
            let values: Vec<TermId> = values.into_iter().map(|value| terms.bit_vec(value)).collect();
            let ring = Ring { width: random.choice([8, 32, 34, 64, 66]).unwrap(), signed: random.bool() };
            let op = random.choice([Eq, Ne, Lt, Le, Gt, Ge]).unwrap();
            let comparison = Claim::Compare(op, ring, random_word(random, 2), random_word(random, 2));
            assert_ne!(comparison.holds(&point), comparison.with_truth(false).holds(&point));
            for claim in [comparison, Claim::Between(3, random.i128(-999..9), random.i128(-9..999))] {
                assert_eq!(claim.term(terms, &quantities, &values), claim.holds(&point).into(), "seed {seed}");
            }
        }
    }
}
