//! The integer meaning of each operator.
//!
//! A word of `w` bits *reads as* any number that is congruent to it modulo `2^w`. If `a` reads as `A` and `b` as `B`, then
//! `(bvadd a b)` reads as `A + B`, whatever they are. Other operators need *exact* readings, which lie in the signed or
//! the unsigned range: then `(bvult a b)` holds exactly where `A < B`. Each rule here adds such an implication.

use acdlp_smtlib::{Int, Op, TermId, Terms};

use super::Context;
use super::integers::{limits, width_of};
use crate::Checked;
use crate::clauses::Lit;
use crate::polynomial::Polynomial;

/// What an operator comes to, once its arguments have readings.
pub enum Reading {
    /// The word reads as this.
    Word(Polynomial),
    /// The formula holds exactly where this does.
    Formula(Lit),
}

impl Context {
    /// The variable for "`word` reads as `number`".
    pub(super) fn reads(&mut self, word: TermId, number: &Polynomial) -> Checked<Lit> {
        self.budget.spend(1, number.bytes())?;
        let key = (word, number.clone());
        if let Some(&known) = self.readings.get(&key) {
            return Ok(known);
        }
        let reads = self.new_variable();
        self.readings.insert(key, reads);
        Ok(reads)
    }

    /// A word that reads as `old` reads as `new` too, if `old = new + 2^w * carry`.
    pub fn wrap(&mut self, terms: &Terms, word: TermId, [old, new, carry]: [&Polynomial; 3]) -> Checked<()> {
        let modulus = Polynomial::constant(Int::pow2(width_of(terms, word)?));
        let gap = &(old - new) - &carry.times(&modulus, &mut self.budget)?;
        let [at_least, at_most] = self.vanishes(&gap)?;
        let (before, after) = (self.reads(word, old)?, self.reads(word, new)?);
        self.imply(&[before, at_least, at_most], &[after]);
        Ok(())
    }

    /// States what `term` comes to where its arguments that are words read as `numbers`. A formula must have its bit.
    pub fn operator(&mut self, terms: &Terms, term: TermId, numbers: &[Polynomial]) -> Checked<Reading> {
        use Op::*;
        let op = terms.op(term);
        let words: Vec<TermId> = terms.args(term).iter().copied().filter(|&arg| terms.width(arg) > 0).collect();
        if words.len() != numbers.len() {
            return Err(format!("the term has {} arguments that are words", words.len()));
        }
        self.budget.spend(words.len() + 1, u64::from(terms.width(term) / 8))?;
        let mut premises = Vec::new();
        for (position, (&word, number)) in words.iter().zip(numbers).enumerate() {
            premises.push(self.reads(word, number)?);
            let is_signed = match (op, position) {
                (BvUlt | BvUmulo | BvUdiv | BvUrem | ZeroExtend(_), _) | (BvLshr, 0) | (Concat, 1..) => false,
                (BvSlt | BvSmulo | BvSdiv | BvSrem | SignExtend(_), _) | (BvAshr, 0) => true,
                _ => continue,
            };
            premises.extend(self.between(number, limits(terms.width(word), is_signed))?);
        }
        if terms.width(term) > 0 {
            let number = self.number(terms, term, numbers)?;
            let reads = self.reads(term, &number)?;
            self.imply(&premises, &[reads]);
            return Ok(Reading::Word(number));
        }
        let meaning = match (op, numbers) {
            (BvUlt | BvSlt, [a, b]) => -self.atom(&(a - b))?,
            // Congruent numbers that are this close are equal.
            (Eq, [a, b]) => {
                let reach = Int::mask(terms.width(words[0]));
                premises.extend(self.between(&(a - b), (-&reach, reach))?);
                let is_equal = self.vanishes(&(a - b))?;
                self.all(is_equal)
            }
            (BvUmulo | BvSmulo, [a, b]) => {
                let product = a.times(b, &mut self.budget)?;
                let fits = self.between(&product, limits(terms.width(words[0]), op == BvSmulo))?;
                -self.all(fits)
            }
            _ => return Err(no_reading(op)),
        };
        let bit = self.bits(term)?[0];
        for [premise, conclusion] in [[bit, meaning], [meaning, bit]] {
            self.imply(&[&premises[..], &[premise]].concat(), &[conclusion]);
        }
        Ok(Reading::Formula(meaning))
    }

    /// A reading of the word `term`. Those of its arguments are exact where the operator needs that.
    fn number(&mut self, terms: &Terms, term: TermId, numbers: &[Polynomial]) -> Checked<Polynomial> {
        use Op::*;
        let (op, args, width) = (terms.op(term), terms.args(term), terms.width(term));
        // What a shift by a literal multiplies or divides by. Every count from the width up has the same effect.
        let shift_factor = || {
            let count = terms.as_bit_vec(args[1]).ok_or_else(|| no_reading(op))?.unsigned().to::<u32>();
            Checked::Ok(Int::pow2(count.map_or(width, |count| count.min(width))))
        };
        Ok(match (op, numbers) {
            (Const, _) => Polynomial::constant(terms.as_bit_vec(term).expect("the literal is a word").signed()),
            (BvAdd, _) => numbers.iter().cloned().sum(),
            (BvSub, [a, b]) => a - b,
            (BvMul, [a, b]) => a.times(b, &mut self.budget)?,
            (BvNeg, [a]) => -a,
            (BvNot, [a]) => (-a).shifted(-1),
            (ZeroExtend(_) | SignExtend(_), [a]) | (Extract(_, 0), [a]) => a.clone(),
            // The bits above the slice stay in the quotient, as a multiple of the slice's modulus.
            (Extract(_, low), [a]) => self.floor(a, &Int::pow2(low))?,
            (BvShl, [a, _]) => a.times(&Polynomial::constant(shift_factor()?), &mut self.budget)?,
            (BvLshr | BvAshr, [a, _]) => self.floor(a, &shift_factor()?)?,
            (Ite, [a, b]) => self.choice(self.bits(args[0])?[0], [a.clone(), b.clone()])?,
            (Concat, _) => {
                let (mut summands, mut offset) = (Vec::new(), 0);
                for (&part, number) in args.iter().zip(numbers).rev() {
                    summands.push(number.times(&Polynomial::constant(Int::pow2(offset)), &mut self.budget)?);
                    offset += terms.width(part);
                }
                summands.into_iter().sum()
            }
            (BvUdiv | BvUrem | BvSdiv | BvSrem, [a, b]) => {
                // A quotient by 0 is all ones, but 1 for a negative dividend.
                let by_zero = if matches!(op, BvUdiv | BvUrem) {
                    Polynomial::constant(Int::mask(width))
                } else {
                    let is_natural = self.atom(a)?;
                    self.choice(is_natural, [-1, 1].map(Polynomial::constant))?
                };
                let quotient = self.quotient([a.clone(), b.clone(), by_zero])?;
                if matches!(op, BvUdiv | BvSdiv) { quotient } else { a - &b.times(&quotient, &mut self.budget)? }
            }
            _ => return Err(no_reading(op)),
        })
    }
}

fn no_reading(op: Op) -> String {
    format!("there is no integer meaning for this use of '{op}'")
}
