//! Reads nested sums and products as polynomials modulo a power of two.
//!
//! To *open* a term is to replace it by its operands. A term that is not opened is a factor, whatever is inside it. So
//! `(x + 1) * (y | z) - ~x` is read as `x * f + f + x + 1`, where the factor `f` is `y | z`.

use acdlp_smtlib::{Int, Op, TermId, Terms};
use smallvec::{SmallVec, smallvec};

/// A product of higher degree is left as one factor: repeated squaring doubles the degree with each term.
const MAX_DEGREE: usize = 8;

/// Operators opened for each monomial allowed. It lets two long chains cancel step by step.
const STEPS_PER_MONOMIAL: usize = 32;

/// Factors in order. The constant monomial has none.
pub(crate) type Monomial = SmallVec<[TermId; 4]>;

/// Distinct monomials in order, with coefficients from 1 to `2^width - 1`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial {
    pub(crate) width: u32,
    pub(crate) summands: Vec<(Monomial, Int)>,
}

impl Polynomial {
    pub(crate) fn has_product(&self) -> bool {
        self.summands.iter().any(|(factors, _)| factors.len() > 1)
    }

    /// The constant, and the other summands.
    pub(super) fn split_constant(&self) -> (Int, &[(Monomial, Int)]) {
        match self.summands.split_first() {
            Some(((factors, constant), rest)) if factors.is_empty() => (constant.clone(), rest),
            _ => (Int::ZERO, &self.summands),
        }
    }

    /// A coefficient as the representative nearest to zero.
    pub(super) fn balanced(&self, coefficient: &Int) -> Int {
        // Half the modulus is its own negation, and stays positive.
        let negative = coefficient.bit(self.width - 1) && coefficient.count_ones() > 1;
        if negative { coefficient - Int::pow2(self.width) } else { coefficient.clone() }
    }

    pub(super) fn negate(&mut self) {
        self.summands.iter_mut().for_each(|(_, coefficient)| *coefficient = (-&*coefficient).low_bits(self.width));
    }

    /// Roughly the adders and multipliers needed to build it from its factors.
    pub(super) fn cost(&self) -> usize {
        let of_summand = |(factors, coefficient): &(Monomial, Int)| {
            let multipliers = factors.len() - 1;
            let shifted_copies = self.balanced(coefficient).count_ones() as usize;
            multipliers + shifted_copies - 1
        };
        let adders = self.summands.len().saturating_sub(1);
        adders + self.split_constant().1.iter().map(of_summand).sum::<usize>()
    }
}

/// One reading of terms as a polynomial, and what it met on the way.
pub(super) struct Expansion<'a> {
    terms: &'a Terms,
    width: u32,
    max_monomials: usize,
    /// How often an operator was opened, in vain or again too.
    pub(super) steps: usize,
    /// The operators that the polynomial stands for. A shared one may be here many times.
    opened: SmallVec<[TermId; 8]>,
    /// Whether some subterm dropped out, so that the polynomial may lack variables that the terms have.
    pub(super) cancelled: bool,
}

impl<'a> Expansion<'a> {
    /// Once a polynomial has `max_monomials`, the subterms that remain are taken as factors.
    pub(super) fn new(terms: &'a Terms, width: u32, max_monomials: usize) -> Expansion<'a> {
        Expansion { terms, width, max_monomials, steps: 0, opened: SmallVec::new(), cancelled: false }
    }

    /// The sum of these terms, each times its coefficient.
    pub(super) fn expand(&mut self, roots: &[(TermId, i32)]) -> Polynomial {
        self.expand_within(roots, MAX_DEGREE)
    }

    /// How many operators the polynomial stands for.
    pub(super) fn replaced(&mut self) -> usize {
        self.opened.sort_unstable();
        self.opened.dedup();
        self.opened.len()
    }

    /// Opens the latest term first. All its uses have then been counted, so it is opened once, or cancels whole.
    fn expand_within(&mut self, roots: &[(TermId, i32)], degree: usize) -> Polynomial {
        let mut pending = Pending::default();
        roots.iter().for_each(|&(term, coefficient)| pending.add(self.terms, term, coefficient.into()));
        let mut summands: Vec<(Monomial, Int)> = Vec::new();
        while let Some((term, coefficient)) = pending.terms.pop() {
            let coefficient = coefficient.low_bits(self.width);
            let has_room = summands.len() + pending.terms.len() < self.max_monomials
                && self.steps < self.max_monomials * STEPS_PER_MONOMIAL;
            if coefficient.is_zero() {
                self.cancelled = true;
            } else if has_room && self.open_linear(term, &coefficient, &mut pending) {
                self.steps += 1;
                self.opened.push(term);
            } else if has_room && let Some(product) = self.open_product(term, degree) {
                summands.extend(product.into_iter().map(|(factors, k)| (factors, k * &coefficient)));
            } else {
                summands.push((smallvec![term], coefficient));
            }
        }
        summands.push((Monomial::new(), pending.constant));
        self.collect(summands)
    }

    /// Opens a term that is linear in its operands, and tells whether it is one.
    fn open_linear(&self, term: TermId, coefficient: &Int, pending: &mut Pending) -> bool {
        let terms = self.terms;
        match (terms.op(term), terms.args(term)) {
            (Op::BvAdd, args) => args.iter().for_each(|&arg| pending.add(terms, arg, coefficient.clone())),
            (Op::BvSub, &[a, b]) => {
                pending.add(terms, a, coefficient.clone());
                pending.add(terms, b, -coefficient);
            }
            (Op::BvNeg, &[a]) => pending.add(terms, a, -coefficient),
            (Op::BvNot, &[a]) => {
                pending.add(terms, a, -coefficient);
                pending.constant -= coefficient;
            }
            _ => match scaled(terms, term) {
                Some((a, factor)) => pending.add(terms, a, factor * coefficient),
                None => return false,
            },
        }
        true
    }

    /// The summands of a product, unless they are too many, or `degree` allows no more nesting of products.
    fn open_product(&mut self, term: TermId, degree: usize) -> Option<Vec<(Monomial, Int)>> {
        let (Op::BvMul, &[a, b], 2..) = (self.terms.op(term), self.terms.args(term), degree) else { return None };
        let (opened_before, cancelled_before) = (self.opened.len(), self.cancelled);
        self.steps += 1;
        self.opened.push(term);
        let product = self.multiply(a, b, degree);
        // A product that stays whole replaces nothing, and nothing drops out of it.
        if product.is_none() {
            self.opened.truncate(opened_before);
            self.cancelled = cancelled_before;
        }
        product
    }

    fn multiply(&mut self, a: TermId, b: TermId, degree: usize) -> Option<Vec<(Monomial, Int)>> {
        let [a, b] = [a, b].map(|factor| self.expand_within(&[(factor, 1)], degree - 1).summands);
        if a.len() * b.len() > self.max_monomials {
            return None;
        }
        let pairs = a.iter().flat_map(|left| b.iter().map(move |right| (left, right)));
        let products = pairs.map(|((x, j), (y, k))| {
            let mut factors: Monomial = x.iter().chain(y).copied().collect();
            factors.sort_unstable();
            (factors.len() <= MAX_DEGREE).then(|| (factors, j * k))
        });
        products.collect()
    }

    /// Adds up equal monomials, and drops those that come to 0.
    fn collect(&mut self, mut summands: Vec<(Monomial, Int)>) -> Polynomial {
        summands.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        summands.dedup_by(|(factors, coefficient), (kept_factors, total)| {
            let is_repeat = factors == kept_factors;
            if is_repeat {
                *total += &*coefficient;
            }
            is_repeat
        });
        summands.retain_mut(|(factors, coefficient)| {
            *coefficient = coefficient.low_bits(self.width);
            self.cancelled |= coefficient.is_zero() && !factors.is_empty();
            !coefficient.is_zero()
        });
        Polynomial { width: self.width, summands }
    }
}

/// Terms that are yet to be opened, in order.
#[derive(Default)]
struct Pending {
    terms: SmallVec<[(TermId, Int); 8]>,
    constant: Int,
}

impl Pending {
    fn add(&mut self, terms: &Terms, term: TermId, coefficient: Int) {
        if let Some(literal) = terms.as_bit_vec(term) {
            self.constant += literal.unsigned() * coefficient;
            return;
        }
        match self.terms.binary_search_by_key(&term, |entry| entry.0) {
            Ok(position) => self.terms[position].1 += coefficient,
            Err(position) => self.terms.insert(position, (term, coefficient)),
        }
    }
}

/// `x` and `k`, if `term` is `x * k` or the slices that `x << log2(k)` becomes.
pub(super) fn scaled(terms: &Terms, term: TermId) -> Option<(TermId, Int)> {
    let &[a, b] = terms.args(term) else { return None };
    let literal = terms.as_bit_vec(b)?;
    match (terms.op(term), terms.op(a)) {
        (Op::BvMul, _) => Some((a, literal.unsigned().clone())),
        (Op::Concat, Op::Extract(_, 0)) if literal.is_zero() => {
            let word = terms.args(a)[0];
            (terms.width(word) == terms.width(term)).then(|| (word, Int::pow2(literal.width())))
        }
        _ => None,
    }
}
