//! Word-level transformers for terms: each word becomes an integer, with wrap-around made explicit.
//!
//! A word's *number* is any integer congruent to it modulo `2^width`. Sums and products respect that congruence, so
//! they work on numbers as they are. Other operators need a word's *exact* value, signed or unsigned, which costs a
//! carry unless the bounds show that the number is in range already.
//!
//! For bytes, `x + y - z <u 10` gives `x + y - z` one exact value `v = x + y - z - 256 * k`, and is the atom `v <= 9`.
//! The inner sum `x + y` is never wrapped.
//!
//! A word that is also needed as bits is tied to them by a channel.

mod choice;
mod definition;
mod division;
mod integers;
mod product;
mod survey;

use acdlp_smtlib::{Int, Op, TermId, TermMap, Terms};
pub(super) use definition::{Definition, Label};
use integers::{Integers, Tables, least};
pub(crate) use survey::Survey;

use super::bits::{BitTable, Bits, Circuit, Gate, Signal};
use super::effort::{Effort, Stop};
use crate::domain::{Channel, Expr, HalfSpace, Row};
use crate::testing::Tuned;
use crate::trail::Lit;

/// A number that outgrows its word by this many bits is wrapped, to keep the arithmetic cheap.
const LOOSE_BITS: Tuned<u32> = Tuned { usual: 8, shrunk: 2 };
/// How many nodes of a condition are searched for half-spaces that guard a branch.
const MAX_GUARD_NODES: Tuned<usize> = Tuned { usual: 16, shrunk: 4 };

/// The numbers of one engine. They follow from the operators' meaning and root bounds alone, so they outlive `pop`.
#[derive(Default)]
pub(super) struct Numbers {
    pub(super) survey: Survey,
    /// By term: its number, over at most one variable.
    pub(super) values: TermMap<Expr>,
    pub(super) tables: Tables,
    /// The terms that have numbers, in the order of encoding.
    pub(super) terms: Vec<TermId>,
}

impl Numbers {
    /// What each variable equals, oldest first. It is empty unless a test has planted a model.
    pub(super) fn definitions(&self) -> &[(Row, Definition)] {
        &self.tables.definitions
    }
}

/// The encoding of one term, whose arguments are done.
pub(super) struct Step<'a, 'e> {
    pub(super) numbers: &'a mut Numbers,
    pub(super) circuit: &'a mut Circuit,
    pub(super) bits: &'a BitTable,
    pub(super) terms: &'a Terms,
    pub(super) effort: &'a mut Effort<'e>,
}

impl Step<'_, '_> {
    /// Gives `term` its number.
    pub(super) fn encode_number(&mut self, term: TermId) -> Result<(), Stop> {
        let (width, signed) = (self.terms.width(term), self.numbers.survey.is_signed(term));
        let from_bits = self.numbers.survey.comes_from_bits(self.terms, term);
        let mut number = if from_bits && width == 1 {
            let lit = self.lit(self.bits.signal(term))?;
            self.integers(term).indicator(lit)
        } else if from_bits || matches!(self.terms.op(term), Op::Var(_)) {
            self.free_number(term, signed)?
        } else {
            self.number_from_arguments(term, signed)?
        };
        let needs_exact = self.numbers.survey.needs_exact(term);
        let mut integers = self.integers(term);
        let (lower, upper) = integers.range(&number);
        if needs_exact || lower.bit_length().max(upper.bit_length()) > width + LOOSE_BITS.get() {
            number = integers.wrap(&number, width, signed);
        }
        let number = integers.name(number);
        let old = self.numbers.values.insert(term, number);
        assert!(old.is_none(), "a term has one number");
        self.numbers.terms.push(term);
        Ok(())
    }

    /// A new variable for the exact value of `term`, tied to its bits if it has any.
    fn free_number(&mut self, term: TermId, signed: bool) -> Result<Expr, Stop> {
        let width = self.terms.width(term);
        let range = (least(width, signed), least(width, signed) + Int::mask(width));
        let definition = || Definition::Word { term, signed };
        let value = self.integers(term).variable(range, Label::Value(term), definition).into();
        if self.bits.contains(term) {
            self.channel(term, &value, signed, self.bits.get(self.terms, term))?;
        }
        Ok(value)
    }

    /// Free bits, tied to the number of `term`.
    pub(super) fn bits_of_number(&mut self, term: TermId) -> Result<Bits, Stop> {
        let signed = self.numbers.survey.is_signed(term);
        let bits: Bits = (0..self.terms.width(term)).map(|_| self.circuit.gates.input()).collect();
        let value = self.exact(term, signed);
        self.channel(term, &value, signed, &bits)?;
        Ok(bits)
    }

    /// The signal for an equality, a comparison or an overflow of a product, made of one or two half-spaces.
    pub(super) fn encode_atom(&mut self, atom: TermId) -> Signal {
        let (op, &[left, right]) = (self.terms.op(atom), self.terms.args(atom)) else { unreachable!("a binary atom") };
        let signed = match op {
            // Either reading gives the same answer, so take the one that the operand has anyway.
            Op::Eq => self.numbers.survey.is_signed(if self.terms.op(left) == Op::Const { right } else { left }),
            _ => matches!(op, Op::BvSlt | Op::BvSmulo),
        };
        let (a, b, width) = (self.exact(left, signed), self.exact(right, signed), self.terms.width(left));
        let mut integers = self.integers(atom);
        match op {
            Op::BvUlt | Op::BvSlt => {
                let not_less = integers.at_least_zero(&integers.difference(&a, &b));
                !self.circuit.atom(not_less)
            }
            Op::Eq => {
                let difference = integers.difference(&a, &b);
                let (at_most, at_least) = (integers.at_most_zero(&difference), integers.at_least_zero(&difference));
                self.both(at_most, at_least)
            }
            Op::BvUmulo | Op::BvSmulo => {
                let above_least = integers.multiply(a, b).shifted(&-least(width, signed));
                let not_too_low = integers.at_least_zero(&above_least);
                let not_too_high = integers.at_most_zero(&above_least.shifted(&-Int::mask(width)));
                !self.both(not_too_low, not_too_high)
            }
            _ => unreachable!("{op} is no atom"),
        }
    }

    fn both(&mut self, first: Lit, second: Lit) -> Signal {
        let (first, second) = (self.circuit.atom(first), self.circuit.atom(second));
        self.circuit.gates.and(first, second)
    }

    /// The signed or unsigned value of a term that has a number.
    pub(super) fn exact(&mut self, term: TermId, signed: bool) -> Expr {
        let (number, width) = (self.numbers.values[term].clone(), self.terms.width(term));
        self.integers(term).wrap(&number, width, signed)
    }

    fn number_from_arguments(&mut self, term: TermId, signed: bool) -> Result<Expr, Stop> {
        let terms = self.terms;
        let (op, args, width) = (terms.op(term), terms.args(term), terms.width(term));
        let number = |position: usize| self.numbers.values[args[position]].clone();
        // A shift by a literal multiplies or divides by this. Any count from the width up has the same effect.
        let shift_factor = || {
            let count = terms.as_bit_vec(args[1]).expect("other shifts come from bits").unsigned().to::<u32>();
            Int::pow2(count.map_or(width, |count| count.min(width)))
        };
        Ok(match op {
            Op::Const => terms.as_bit_vec(term).expect("a literal").signed().into(),
            Op::BvNeg => -&number(0),
            Op::BvNot => (-&number(0)).shifted(&Int::from(-1)),
            Op::BvAdd => sum((0..args.len()).map(number).collect()),
            Op::BvSub => number(0).minus(&number(1)),
            Op::BvShl => number(0).scaled(&shift_factor()),
            Op::BvMul => {
                assert_eq!(args.len(), 2, "products are lowered to binary ones");
                let (a, b) = (number(0), number(1));
                self.integers(term).multiply(a, b)
            }
            Op::BvLshr | Op::BvAshr => {
                let (divisor, value) = (shift_factor(), self.exact(args[0], op == Op::BvAshr));
                self.integers(term).divide_down(&value, divisor).quotient
            }
            Op::BvUdiv | Op::BvUrem | Op::BvSdiv | Op::BvSrem => {
                let signed = matches!(op, Op::BvSdiv | Op::BvSrem);
                let (a, b) = (self.exact(args[0], signed), self.exact(args[1], signed));
                let division = self.integers(term).divide_toward_zero(a, b, width, signed);
                // The bounds of the results decide which later sums can wrap.
                self.circuit.engine.deduce_at_root();
                if matches!(op, Op::BvUdiv | Op::BvSdiv) { division.quotient } else { division.remainder }
            }
            // The bits above the slice stay in the quotient, as a multiple of the slice's modulus.
            Op::Extract(_, low) => {
                let word = number(0);
                self.integers(term).divide_down(&word, Int::pow2(low)).quotient
            }
            Op::ZeroExtend(_) => self.exact(args[0], false),
            Op::SignExtend(_) => self.exact(args[0], true),
            Op::Concat => self.concat(args)?,
            Op::Ite => self.select(term, signed)?,
            op => unreachable!("{op} has no number of its own"),
        })
    }

    /// Only the top part may stay as its number, since an excess in any other would spill into the part above.
    fn concat(&mut self, parts: &[TermId]) -> Result<Expr, Stop> {
        let (mut summands, mut offset) = (Vec::new(), 0);
        for &part in parts[1..].iter().rev() {
            summands.push(self.exact(part, false).scaled(&Int::pow2(offset)));
            offset += self.terms.width(part);
            self.effort.spend(u64::from(offset / 64))?;
        }
        summands.push(self.numbers.values[parts[0]].scaled(&Int::pow2(offset)));
        Ok(sum(summands))
    }

    fn select(&mut self, term: TermId, signed: bool) -> Result<Expr, Stop> {
        let args = self.terms.args(term);
        let signal = self.bits.signal(args[0]);
        let condition = self.lit(signal)?;
        self.circuit.engine.mark_condition(condition);
        // A literal is read like the result, so that it does not widen the result's range.
        let [then, otherwise] = [args[1], args[2]].map(|branch| match self.terms.op(branch) {
            Op::Const => self.exact(branch, signed),
            _ => self.numbers.values[branch].clone(),
        });
        if let Some(holds) = self.circuit.engine.root_value(condition) {
            return Ok(if holds { then } else { otherwise });
        }
        let guards = [self.guards(signal), self.guards(!signal)];
        let result = self.integers(term).select(condition, [then, otherwise], guards);
        // The joined bounds decide which later sums can wrap.
        self.circuit.engine.deduce_at_root();
        Ok(result)
    }

    /// Half-spaces among the conjuncts of `condition`.
    fn guards(&self, condition: Signal) -> Vec<HalfSpace> {
        let (mut conjuncts, mut guards) = (vec![condition], Vec::new());
        for position in 0..MAX_GUARD_NODES.get() {
            let Some(&conjunct) = conjuncts.get(position) else { break };
            match self.circuit.gates.gate(conjunct) {
                Gate::And(inputs) if !conjunct.is_negated() => conjuncts.extend(inputs),
                _ => {
                    let lit = self.circuit.known_lit(conjunct);
                    guards.extend(lit.and_then(|lit| self.circuit.engine.words().half_space(lit)));
                }
            }
        }
        guards
    }

    /// Ties `value`, the exact value of `term`, to its bits.
    fn channel(&mut self, term: TermId, value: &Expr, signed: bool, bits: &[Signal]) -> Result<(), Stop> {
        let mut bits: Vec<Lit> = bits.iter().map(|&bit| self.lit(bit)).collect::<Result<_, _>>()?;
        // A signed value is the unsigned one with the top bit flipped, less half the range.
        let top = bits.len() - 1;
        bits[top] = bits[top] ^ signed;
        let mut integers = self.integers(term);
        let value = integers.name(value.shifted(&-least(top as u32 + 1, signed)));
        let value = integers.operand(&value);
        self.circuit.engine.words_mut().add_channel(Channel { value, bits });
        Ok(())
    }

    fn lit(&mut self, signal: Signal) -> Result<Lit, Stop> {
        self.circuit.lit(signal, self.effort, false)
    }

    fn integers(&mut self, term: TermId) -> Integers<'_> {
        Integers { engine: &mut self.circuit.engine, tables: &mut self.numbers.tables, term }
    }
}

/// Adds in pairs, so that a long sum is not quadratic.
fn sum(mut parts: Vec<Expr>) -> Expr {
    while parts.len() > 1 {
        parts = parts.chunks(2).map(|pair| pair.iter().fold(Expr::default(), |sum, part| sum.plus(part))).collect();
    }
    parts.pop().unwrap_or_default()
}
