//! Proves an equation between words from others, by reducing its polynomial by theirs.
//!
//! If `p = 0` is asserted, so is every multiple of `p`. To *reduce* `q` by `p` is to subtract the multiple that cancels
//! the leading monomial of `q`. If reductions leave 0, then `q = 0` follows. This is the step of a loop invariant: from
//! `x * z - x - y + 1 = 0`, the values `x * z + 1` and `y * z` satisfy the same equation, which is `z` times the first.
//!
//! Where that gets stuck, pairs of equations are combined so that their leading monomials cancel, as in Buchberger's
//! algorithm, within a small budget. Only odd numbers have inverses modulo `2^width`, so a leading coefficient is kept as
//! a power of two, and reduces only its own multiples.

use std::collections::BTreeMap;

use acdlp_smtlib::{BitVec, Int, TermId};
use smallvec::SmallVec;

use super::Fuel;
use crate::simplify::rewrite::Polynomial;
use crate::testing::{self, Tuned};

/// Completion stops at this many equations. The pairs to try grow with its square.
const MAX_BASIS: Tuned<usize> = Tuned { usual: 48, shrunk: 4 };
/// A consequence with more monomials is dropped.
const MAX_MONOMIALS: Tuned<usize> = Tuned { usual: 256, shrunk: 8 };

/// A product of words. The derived order is by degree, and then by the latest factors. Multiplying two monomials by a
/// third keeps their order, so a reduction always leaves a smaller leading monomial.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Monomial {
    degree: usize,
    /// Latest first.
    factors: SmallVec<[TermId; 4]>,
}

impl Monomial {
    fn new(factors: impl IntoIterator<Item = TermId>) -> Monomial {
        let mut factors: SmallVec<[TermId; 4]> = factors.into_iter().collect();
        factors.sort_unstable_by(|a, b| b.cmp(a));
        Monomial { degree: factors.len(), factors }
    }

    fn times(&self, other: &Monomial) -> Monomial {
        Monomial::new(self.factors.iter().chain(&other.factors).copied())
    }

    /// The factors that are left when each of `other` cancels one, if it can.
    fn without(&self, other: &Monomial) -> Monomial {
        let mut factors = self.factors.clone();
        for factor in &other.factors {
            if let Some(position) = factors.iter().position(|own| own == factor) {
                factors.remove(position);
            }
        }
        Monomial { degree: factors.len(), factors }
    }

    fn divided_by(&self, divisor: &Monomial) -> Option<Monomial> {
        Some(self.without(divisor)).filter(|quotient| quotient.degree + divisor.degree == self.degree)
    }
}

/// A polynomial that equals 0, with coefficients from 1 to `2^width - 1`.
#[derive(Clone)]
struct Equation {
    width: u32,
    summands: BTreeMap<Monomial, Int>,
}

impl From<&Polynomial> for Equation {
    fn from(polynomial: &Polynomial) -> Equation {
        let summands = polynomial.summands.iter();
        let summands = summands.map(|(factors, k)| (Monomial::new(factors.iter().copied()), k.clone()));
        Equation { width: polynomial.width, summands: summands.collect() }
    }
}

impl Equation {
    /// The leading monomial, and the exponent of the power of two in its coefficient.
    fn lead(&self) -> Option<(&Monomial, u32)> {
        let (monomial, coefficient) = self.summands.last_key_value()?;
        Some((monomial, coefficient.trailing_zeros().expect("no coefficient is 0")))
    }

    fn add_multiple(&mut self, coefficient: &Int, monomial: &Monomial, other: &Equation) {
        assert_eq!(self.width, other.width);
        for (factors, k) in &other.summands {
            let product = factors.times(monomial);
            let total = (self.summands.remove(&product).unwrap_or_default() + coefficient * k).low_bits(self.width);
            if !total.is_zero() {
                self.summands.insert(product, total);
            }
        }
    }

    fn multiple(&self, coefficient: &Int, monomial: &Monomial) -> Equation {
        let mut multiple = Equation { width: self.width, summands: BTreeMap::new() };
        multiple.add_multiple(coefficient, monomial, self);
        multiple
    }

    /// The same equation with a power of two as its leading coefficient; none if it is `0 = 0`.
    fn normalized(&self) -> Option<Equation> {
        let (monomial, twos) = self.lead()?;
        let inverse = BitVec::new(self.width, &self.summands[monomial] >> twos).inverse().expect("it is odd");
        Some(self.multiple(inverse.unsigned(), &Monomial::new([])))
    }

    /// The combination of two normalised equations in which their leading summands cancel. There is none if their
    /// leading monomials have no common factor, since it would then seldom say anything new.
    fn cancel_leads(&self, other: &Equation) -> Option<Equation> {
        let ((own_lead, own_twos), (other_lead, other_twos)) = (self.lead()?, other.lead()?);
        let own_missing = other_lead.without(own_lead);
        if own_missing.degree == other_lead.degree {
            return None;
        }
        let twos = own_twos.max(other_twos);
        let mut combination = self.multiple(&Int::pow2(twos - own_twos), &own_missing);
        combination.add_multiple(&-Int::pow2(twos - other_twos), &own_lead.without(other_lead), other);
        Some(combination)
    }
}

/// Equations of one width, and some of their consequences.
#[derive(Default)]
pub(super) struct Ideal {
    /// Each is normalised.
    basis: Vec<Equation>,
    /// How many of them have been combined with all before.
    combined: usize,
}

impl Ideal {
    /// Takes in that `polynomial` is 0.
    pub(super) fn add(&mut self, polynomial: &Polynomial, fuel: &mut Fuel) {
        self.add_equation(polynomial.into(), fuel);
    }

    /// Whether `polynomial` is proved to be 0.
    pub(super) fn contains(&mut self, polynomial: &Polynomial, fuel: &mut Fuel) -> bool {
        let mut rest = Equation::from(polynomial);
        loop {
            self.reduce(&mut rest, fuel);
            if rest.summands.is_empty() {
                return true;
            }
            if !self.combine_next(fuel) {
                return false;
            }
        }
    }

    fn add_equation(&mut self, mut equation: Equation, fuel: &mut Fuel) {
        self.reduce(&mut equation, fuel);
        if self.basis.len() < MAX_BASIS.get() && equation.summands.len() <= MAX_MONOMIALS.get() {
            self.basis.extend(equation.normalized());
        }
    }

    /// Cancels leading monomials for as long as the basis and the fuel allow.
    fn reduce(&self, equation: &mut Equation, fuel: &mut Fuel) {
        while let Some((monomial, twos)) = equation.lead() {
            let reducer = self.basis.iter().find_map(|reducer| {
                let (lead, own_twos) = reducer.lead().filter(|&(_, own_twos)| own_twos <= twos)?;
                Some((reducer, monomial.divided_by(lead)?, own_twos))
            });
            let Some((reducer, quotient, own_twos)) = reducer else { return };
            if !fuel.burn(reducer.summands.len() as u64) {
                return;
            }
            let multiple = &equation.summands[monomial] >> own_twos;
            equation.add_multiple(&-multiple, &quotient, reducer);
        }
    }

    /// Combines one more equation with those before it. It is false if there is none, or no room or fuel.
    fn combine_next(&mut self, fuel: &mut Fuel) -> bool {
        if self.combined == self.basis.len() || self.basis.len() >= MAX_BASIS.get() {
            return false;
        }
        let newest = self.basis[self.combined].clone();
        for earlier in 0..self.combined {
            if let Some(combination) = newest.cancel_leads(&self.basis[earlier]) {
                if !fuel.burn((newest.summands.len() + self.basis[earlier].summands.len()) as u64) {
                    return false;
                }
                testing::reached("polynomial equations combined");
                self.add_equation(combination, fuel);
            }
        }
        self.combined += 1;
        true
    }
}
