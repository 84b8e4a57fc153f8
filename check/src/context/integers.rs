//! Integer variables, and atoms about them.
//!
//! An atom is a Boolean variable for `polynomial >= 0`. Its negation is `-polynomial - 1 >= 0`, since values are integers.
//! An integer variable is defined from words, literals and earlier variables, so it has one value in any model.

use acdlp_smtlib::{Int, TermId, Terms};

use super::Context;
use crate::Checked;
use crate::clauses::{Lit, TRUE};
use crate::polynomial::Polynomial;

/// The definition of an integer variable.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Integer {
    /// The value of a word, and whether it is read as signed.
    Value(TermId, bool),
    Floor(Polynomial, Int),
    Choice(Lit, [Polynomial; 2]),
    /// The dividend, the divisor, and the result for a divisor of 0.
    Quotient([Polynomial; 3]),
}

/// The least and the greatest value of a word.
pub(super) fn limits(width: u32, is_signed: bool) -> (Int, Int) {
    let least = if is_signed { -Int::pow2(width - 1) } else { Int::ZERO };
    (least.clone(), least + Int::mask(width))
}

pub(super) fn width_of(terms: &Terms, word: TermId) -> Checked<u32> {
    terms.sort(word).width().ok_or_else(|| "the term is not a word".to_owned())
}

impl Context {
    /// The literal for `polynomial >= 0`. Inequalities that differ by a factor or a negation share a variable.
    pub fn atom(&mut self, polynomial: &Polynomial) -> Checked<Lit> {
        self.budget.spend(2, polynomial.bytes())?;
        if let Some(value) = polynomial.as_constant() {
            return Ok(if value.is_negative() { -TRUE } else { TRUE });
        }
        let coefficients = || polynomial.summands().filter(|(monomial, _)| !monomial.is_empty()).map(|(_, each)| each);
        if coefficients().next_back().is_some_and(Int::is_negative) {
            return Ok(-self.atom(&(-polynomial).shifted(-1))?);
        }
        // Only the constant is rounded. That changes nothing, since the rest is an integer.
        let factor = coefficients().fold(Int::ZERO, |factor, coefficient| factor.gcd(coefficient));
        let reduced = polynomial.mapped(|coefficient| coefficient.div_floor(&factor));
        if let Some(&known) = self.atoms.get(&reduced) {
            return Ok(known);
        }
        let atom = self.new_variable();
        self.inequalities.insert(atom, reduced.clone());
        self.atoms.insert(reduced, atom);
        Ok(atom)
    }

    /// The polynomial that `lit` says is not negative, if it is an atom or the negation of one.
    pub fn inequality(&self, lit: Lit) -> Option<Polynomial> {
        let polynomial = self.inequalities.get(&lit.abs())?;
        Some(if lit > 0 { polynomial.clone() } else { (-polynomial).shifted(-1) })
    }

    /// The atoms for `polynomial >= least` and `polynomial <= greatest`.
    pub(super) fn between(&mut self, polynomial: &Polynomial, (least, greatest): (Int, Int)) -> Checked<[Lit; 2]> {
        Ok([self.atom(&polynomial.shifted(-least))?, self.atom(&(-polynomial).shifted(greatest))?])
    }

    /// The atoms for `polynomial >= 0` and `polynomial <= 0`.
    pub fn vanishes(&mut self, polynomial: &Polynomial) -> Checked<[Lit; 2]> {
        self.between(polynomial, (Int::ZERO, Int::ZERO))
    }

    /// Adds a clause for each of `conclusions`, which says that it holds where all `premises` do.
    pub(super) fn imply(&mut self, premises: &[Lit], conclusions: &[Lit]) {
        for &conclusion in conclusions {
            self.add(&premises.iter().map(|&premise| -premise).chain([conclusion]).collect::<Vec<_>>());
        }
    }

    /// How many integer variables there are. They are numbered from 1.
    pub(crate) fn integer_count(&self) -> u32 {
        self.definitions.len() as u32
    }

    /// The value of a word, signed or unsigned.
    pub fn value(&mut self, terms: &Terms, word: TermId, is_signed: bool) -> Checked<Polynomial> {
        let width = width_of(terms, word)?;
        self.define(Integer::Value(word, is_signed), |this, value| {
            let [low, high] = this.between(value, limits(width, is_signed))?;
            let reads = this.reads(word, value)?;
            this.imply(&[], &[low, high, reads]);
            Ok(())
        })
    }

    /// `dividend / divisor`, rounded down. With a divisor of 1, it gives a polynomial a name.
    pub fn floor(&mut self, dividend: &Polynomial, divisor: &Int) -> Checked<Polynomial> {
        if !divisor.is_positive() {
            return Err("the divisor is not positive".to_owned());
        }
        self.define(Integer::Floor(dividend.clone(), divisor.clone()), |this, quotient| {
            let remainder = dividend - &quotient.scaled(divisor);
            let is_in_range = this.between(&remainder, (Int::ZERO, divisor - 1))?;
            this.imply(&[], &is_in_range);
            Ok(())
        })
    }

    /// The first branch where `condition` holds, and else the second.
    pub fn choice(&mut self, condition: Lit, branches: [Polynomial; 2]) -> Checked<Polynomial> {
        self.define(Integer::Choice(condition, branches.clone()), |this, result| {
            for (taken, branch) in [condition, -condition].into_iter().zip(&branches) {
                let is_equal = this.vanishes(&(result - branch))?;
                this.imply(&[taken], &is_equal);
            }
            Ok(())
        })
    }

    /// For `[a, b, z]`, the quotient `a / b` rounded toward 0, or `z` where `b` is 0.
    pub(super) fn quotient(&mut self, operands: [Polynomial; 3]) -> Checked<Polynomial> {
        let [a, b, by_zero] = &operands;
        self.define(Integer::Quotient(operands.clone()), |this, quotient| {
            let multiple = b.times(quotient, &mut this.budget)?;
            let remainder = a - &multiple;
            // The multiple and the remainder are 0 or have the sign of `a`.
            for [a, multiple, remainder] in [[a, &multiple, &remainder], [&-a, &-&multiple, &-&remainder]] {
                let (premise, conclusions) = (this.atom(a)?, [this.atom(multiple)?, this.atom(remainder)?]);
                this.imply(&[premise], &conclusions);
            }
            // The remainder is smaller than `b`, unless that is 0.
            for room in [b.shifted(-1), (-b).shifted(-1)] {
                let premise = this.atom(&room)?;
                let conclusions = [this.atom(&(&room - &remainder))?, this.atom(&(&room + &remainder))?];
                this.imply(&[premise], &conclusions);
            }
            let (premises, conclusions) = (this.vanishes(b)?, this.vanishes(&(quotient - by_zero))?);
            this.imply(&premises, &conclusions);
            Ok(())
        })
    }

    /// The variable with this definition. If it is new, `state` adds its clauses.
    fn define(
        &mut self,
        definition: Integer,
        state: impl FnOnce(&mut Context, &Polynomial) -> Checked<()>,
    ) -> Checked<Polynomial> {
        if let Some(&known) = self.definitions.get(&definition) {
            return Ok(Polynomial::variable(known));
        }
        let variable = self.integer_count() + 1;
        state(self, &Polynomial::variable(variable))?;
        self.definitions.insert(definition, variable);
        Ok(Polynomial::variable(variable))
    }
}
