//! Rules for sums, products and the equations between them.
//!
//! A term keeps the shape it was written in, and so its sharing, unless its polynomial is plainly cheaper. Terms with
//! one polynomial all become the first of them.
//!
//! So `(x + y) - x` becomes `y`. `x * (y + z)` stays as it is, and a later `x * z + y * x` becomes that same term.

use acdlp_smtlib::{BitVec, Int, Op, TermId};

use super::Rewriter;
use super::polynomial::{Expansion, Monomial, Polynomial, scaled};
use crate::testing::Tuned;

/// The monomials that a sum is expanded to. Every sum pays for this many.
const SUM_MONOMIALS: Tuned<usize> = Tuned { usual: 16, shrunk: 3 };

/// The monomials that an equation is expanded to, while there is fuel. Equations are fewer, and gain more.
const EQUATION_MONOMIALS: Tuned<usize> = Tuned { usual: 256, shrunk: 6 };

/// Wider words are not expanded: their coefficients would be too slow to multiply and invert.
const MAX_EXPANDED_WIDTH: u32 = 1 << 15;

impl Rewriter {
    pub(super) fn arithmetic_rules(&mut self, term: TermId, op: Op, args: &[TermId]) -> Option<TermId> {
        if let &[a, b] = args
            && let Some(result) = self.operand_rules(op, a, b)
        {
            return Some(result);
        }
        if self.width(term) > MAX_EXPANDED_WIDTH {
            return None;
        }
        let mut expansion = Expansion::new(&self.terms, self.width(term), SUM_MONOMIALS.get());
        let polynomial = expansion.expand(&[(term, 1)]);
        let (cost, opened, cancelled) = (polynomial.cost(), expansion.replaced(), expansion.cancelled);
        self.work += expansion.steps as u64;
        if cost <= 1 || (cancelled && cost < opened) {
            let result = self.build(&polynomial);
            if result != term {
                return self.by("cheaper polynomial: t = its polynomial, written out", result);
            }
            return None;
        }
        let first = self.first_spelling(Op::BvAdd, polynomial, term, cancelled)?;
        self.by("same polynomial: t = the first term with its polynomial", first)
    }

    fn operand_rules(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        if op == Op::BvSub {
            let result = self.with_number(Op::BvAdd, a, -self.literal(b)?.unsigned());
            return self.by("literal subtrahend: x - k = x + -k", result);
        }
        if self.literal(b).is_some_and(|k| if op == Op::BvAdd { k.is_zero() } else { k.unsigned().is_one() }) {
            return self.by("neutral operand: x + 0 = x * 1 = x", a);
        }
        if let Some((x, k)) = self.with_literal(op, a).filter(|_| self.is_literal(b)) {
            let both = self.terms.fold(op, &[k, b]);
            let result = self.app(op, &[x, both]);
            return self.by("two literals: (x op j) op k = x op (j op k)", result);
        }
        for (a, b) in [(a, b), (b, a)] {
            if let Some(negated) = self.operand(Op::BvNeg, b).filter(|_| op == Op::BvAdd) {
                let result = self.app(Op::BvSub, &[a, negated]);
                return self.by("negated summand: x + -y = x - y", result);
            }
            for (divide, remainder) in [(Op::BvUdiv, Op::BvUrem), (Op::BvSdiv, Op::BvSrem)] {
                if let Some([x, _]) = self.operands(divide, a).filter(|&[_, y]| y == b && op == Op::BvMul) {
                    let rest = self.app(remainder, &[x, b]);
                    let result = self.app(Op::BvSub, &[x, rest]);
                    return self.by("quotient times divisor: (x / y) * y = x - x % y", result);
                }
            }
        }
        if op == Op::BvAdd
            && self.literal_part_cut(a).and(self.literal_part_cut(b)).is_some()
            && self.facts(a)?.is_disjoint_from(&self.facts(b)?)
        {
            let result = self.app(Op::BvOr, &[a, b]);
            return self.by("no carries: (x ++ 0) + (0 ++ y) = x ++ y", result);
        }
        None
    }

    /// Rules for `a = b`, which is `term`.
    pub(super) fn equation_rules(&mut self, term: TermId, a: TermId, b: TermId) -> Option<TermId> {
        if self.width(a) > MAX_EXPANDED_WIDTH || !(self.is_arithmetic(a) || self.is_arithmetic(b)) {
            return None;
        }
        let size = if self.fuel > 0 { EQUATION_MONOMIALS.get() } else { SUM_MONOMIALS.get() };
        let mut expansion = Expansion::new(&self.terms, self.width(a), size);
        let mut difference = expansion.expand(&[(a, 1), (b, -1)]);
        let (opened, cancelled, steps) = (expansion.replaced(), expansion.cancelled, expansion.steps as u64);
        self.fuel = self.fuel.saturating_sub(steps);
        self.work += steps;
        let (constant, summands) = difference.split_constant();
        // The exponent of the greatest power of two that divides every coefficient.
        let twos = summands.iter().filter_map(|(_, k)| k.trailing_zeros()).min().unwrap_or(difference.width);
        if summands.is_empty() || constant.trailing_zeros().is_some_and(|fewer| fewer < twos) {
            let result = constant.is_zero().into();
            return self.by("decided equation: 2^n * p + k = 0 is false unless 2^n divides k; 0 = 0 is true", result);
        }
        if let [(factors, coefficient)] = summands {
            let width = difference.width - twos;
            let inverse = BitVec::new(width, coefficient >> twos).inverse()?;
            let product = self.product(factors);
            let low = self.extract(product, width - 1, 0);
            let result = self.with_number(Op::Eq, low, -(&constant >> twos) * inverse.unsigned());
            return self
                .by("one monomial: (2^n * j * m = 2^n * k) = (m = k / j in the low w - n bits), for odd j", result);
        }
        // An equation and its negation get the same polynomial.
        if difference.balanced(&summands[0].1).is_negative() {
            difference.negate();
        }
        if difference.cost() <= 1 || (cancelled && difference.cost() <= opened) {
            let [added, subtracted] = self.sides(&difference);
            let result = self.eq(added, subtracted);
            if result != term {
                return self.by("cancellation: (p + r = q + r) = (p = q)", result);
            }
        }
        let first = self.first_spelling(Op::Eq, difference, term, cancelled)?;
        self.by("same equation: (a = b) = the first equation with the polynomial a - b", first)
    }

    /// The polynomial of `a - b`, and the steps that it took to find.
    pub(crate) fn difference(&self, a: TermId, b: TermId) -> Option<(Polynomial, u64)> {
        let width = Some(self.width(a)).filter(|&width| width <= MAX_EXPANDED_WIDTH)?;
        let mut expansion = Expansion::new(&self.terms, width, EQUATION_MONOMIALS.get());
        Some((expansion.expand(&[(a, 1), (b, -1)]), expansion.steps as u64))
    }

    fn is_arithmetic(&self, term: TermId) -> bool {
        matches!(self.terms.op(term), Op::BvAdd | Op::BvSub | Op::BvMul | Op::BvNeg | Op::BvNot)
            || scaled(&self.terms, term).is_some()
    }

    /// An earlier term of this `kind` with this polynomial. Failing that, `term` is recorded as the first.
    ///
    /// A term in which something has `cancelled` is not recorded. It may mention a variable that its polynomial lacks,
    /// and must not bring that into another term after the variable has been eliminated.
    fn first_spelling(&mut self, kind: Op, polynomial: Polynomial, term: TermId, cancelled: bool) -> Option<TermId> {
        let key = (kind, polynomial);
        if let Some(&first) = self.spellings.get(&key) {
            let result = self.results[first];
            self.normal.insert(result);
            return Some(result);
        }
        if !cancelled {
            self.spellings.insert(key, term);
        }
        None
    }

    /// A term for `polynomial`.
    fn build(&mut self, polynomial: &Polynomial) -> TermId {
        let [added, subtracted] = self.sides(polynomial);
        if self.is_zero(subtracted) {
            added
        } else if self.is_zero(added) {
            self.app(Op::BvNeg, &[subtracted])
        } else if self.is_ones(added) {
            self.app(Op::BvNot, &[subtracted])
        } else {
            self.app(Op::BvSub, &[added, subtracted])
        }
    }

    /// Two terms whose difference is `polynomial`. The first has the constant.
    fn sides(&mut self, polynomial: &Polynomial) -> [TermId; 2] {
        let (constant, summands) = polynomial.split_constant();
        let mut sides = [self.terms.number(polynomial.width, 0); 2];
        for (factors, coefficient) in summands {
            let coefficient: Int = polynomial.balanced(coefficient);
            let product = self.product(factors);
            let summand = self.with_number(Op::BvMul, product, coefficient.abs());
            let side = &mut sides[usize::from(coefficient.is_negative())];
            *side = self.app(Op::BvAdd, &[*side, summand]);
        }
        [self.with_number(Op::BvAdd, sides[0], constant), sides[1]]
    }

    fn product(&mut self, factors: &Monomial) -> TermId {
        factors[1..].iter().fold(factors[0], |product, &factor| self.app(Op::BvMul, &[product, factor]))
    }
}
