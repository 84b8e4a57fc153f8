//! Words as polynomials modulo a power of two, which shows `x * (y + 1) = x * y + x` at any width.
//!
//! The low `k` bits of a sum or a product depend only on the low `k` bits of its operands. So each word has, for each `k`
//! up to its width, a polynomial that is congruent to it modulo `2^k`. Its variables are the unsigned values of terms.

use acdlp_smtlib::{Int, Op, TermId, Terms};
use hashbrown::HashMap;

use crate::Checked;
use crate::budget::Budget;
use crate::polynomial::Polynomial;

/// A word, and how many of its low bits are wanted.
type LowBits = (TermId, u32);

/// Whether polynomials show that `formula` is valid. It must be an equation between words, or between two formulas that
/// are each such an equation or a truth value.
pub fn is_ring_identity(terms: &Terms, formula: TermId, budget: &mut Budget) -> Checked<bool> {
    let mut ring = Ring { terms, known: HashMap::new(), budget };
    match (terms.op(formula), terms.args(formula)) {
        (Op::Eq, &[a, b]) if terms.width(a) == 0 => {
            let (left, right) = (ring.meaning(a)?, ring.meaning(b)?);
            Ok(left.is_some() && left == right)
        }
        _ => Ok(ring.meaning(formula)? == Some(Meaning::Truth(true))),
    }
}

#[derive(PartialEq, Eq)]
enum Meaning {
    Truth(bool),
    /// The polynomial is 0 modulo 2 to this power.
    Vanishes(Polynomial, u32),
}

struct Ring<'a> {
    terms: &'a Terms,
    known: HashMap<LowBits, Polynomial>,
    budget: &'a mut Budget,
}

impl Ring<'_> {
    fn meaning(&mut self, formula: TermId) -> Checked<Option<Meaning>> {
        let (a, b, width) = match (self.terms.op(formula), self.terms.args(formula)) {
            (Op::Eq, &[a, b]) if self.terms.width(a) > 0 => (a, b, self.terms.width(a)),
            _ => return Ok(self.terms.as_bool(formula).map(Meaning::Truth)),
        };
        let difference = &self.expand((a, width))? - &self.expand((b, width))?;
        let signs = [&difference, &-&difference].map(|signed| signed.mapped(|coefficient| coefficient.low_bits(width)));
        // A polynomial vanishes where its negation does, so either may stand for both.
        let [first, second] = signs;
        let normal = if first.summands().le(second.summands()) { first } else { second };
        Ok(Some(normal.as_constant().map_or(Meaning::Vanishes(normal, width), |value| Meaning::Truth(value.is_zero()))))
    }

    /// It keeps its own stack, as terms may be of any depth.
    fn expand(&mut self, wanted: LowBits) -> Checked<Polynomial> {
        let mut stack = vec![wanted];
        while let Some(&top) = stack.last() {
            if self.known.contains_key(&top) {
                stack.pop();
                continue;
            }
            let operands = self.operands(top);
            let waiting = stack.len();
            stack.extend(operands.iter().filter(|operand| !self.known.contains_key(*operand)));
            if stack.len() == waiting {
                self.budget.spend(1, operands.iter().map(|operand| self.known[operand].bytes()).sum())?;
                let operands: Vec<Polynomial> = operands.iter().map(|operand| self.known[operand].clone()).collect();
                let polynomial = self.combine(top, operands)?.mapped(|coefficient| coefficient.low_bits(top.1));
                self.budget.spend(1, polynomial.bytes())?;
                self.known.insert(top, polynomial);
            }
        }
        Ok(self.known[&wanted].clone())
    }

    /// What the polynomial of a word is made from.
    fn operands(&self, (term, bits): LowBits) -> Vec<LowBits> {
        use Op::*;
        let args = self.terms.args(term);
        match self.terms.op(term) {
            BvAdd | BvSub | BvMul | BvNeg | BvNot | Extract(_, 0) => args.iter().map(|&arg| (arg, bits)).collect(),
            ZeroExtend(_) | SignExtend(_) if bits <= self.terms.width(args[0]) => vec![(args[0], bits)],
            // Only the highest part that is wanted may be off by a multiple of its modulus.
            Concat => {
                let (part, offset) = *self.parts(term, bits).last().expect("some bit is wanted");
                vec![(part, bits - offset)]
            }
            _ => Vec::new(),
        }
    }

    /// The parts of a concatenation that reach into its low `bits`, from the lowest, each with its offset.
    fn parts(&self, concat: TermId, bits: u32) -> Vec<(TermId, u32)> {
        let placed = |offset: &mut u32, &part: &TermId| {
            Some((part, std::mem::replace(offset, *offset + self.terms.width(part))))
        };
        self.terms.args(concat).iter().rev().scan(0, placed).take_while(|&(_, offset)| offset < bits).collect()
    }

    fn combine(&mut self, (term, bits): LowBits, operands: Vec<Polynomial>) -> Checked<Polynomial> {
        Ok(match (self.terms.op(term), &operands[..]) {
            (Op::BvAdd, _) => operands.into_iter().sum(),
            (Op::BvSub, [first, rest @ ..]) => first - &rest.iter().cloned().sum(),
            (Op::BvMul, [first, rest @ ..]) => {
                rest.iter().try_fold(first.clone(), |product, factor| product.times(factor, self.budget))?
            }
            (Op::BvNeg, [operand]) => -operand,
            (Op::BvNot, [operand]) => (-operand).shifted(-1),
            (Op::Extract(..) | Op::ZeroExtend(_) | Op::SignExtend(_), [operand]) => operand.clone(),
            (Op::Concat, [highest]) => {
                let mut parts = self.parts(term, bits);
                self.budget.spend(parts.len(), u64::from(bits / 8))?;
                let (_, offset) = parts.pop().expect("some bit is wanted");
                let lower: Polynomial =
                    parts.into_iter().map(|(part, offset)| self.value(part).scaled(&Int::pow2(offset))).sum();
                &highest.times(&Polynomial::constant(Int::pow2(offset)), self.budget)? + &lower
            }
            _ => self.value(term),
        })
    }

    /// The unsigned value of a word, exactly.
    fn value(&self, word: TermId) -> Polynomial {
        match self.terms.as_bit_vec(word) {
            Some(literal) => Polynomial::constant(literal.unsigned().clone()),
            None => Polynomial::variable(word.index() as u32),
        }
    }
}
