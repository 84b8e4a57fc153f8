//! Word-level transformers for terms: each word becomes an integer, with wrap-around made explicit.
//!
//! A word's number is any integer congruent to it modulo `2^width`. It is brought into the signed or unsigned range,
//! at the price of a carry, only where an operator needs its exact value.

mod integers;
mod nonlinear;
mod survey;

use acdlp_smtlib::{Int, Op, TermId, TermMap, Terms};
pub(super) use integers::Label;
use integers::{Integers, Tables, least};
use survey::Survey;

use super::bits::{BitTable, Bits, Circuit, Gate, Signal};
use super::effort::{Effort, Stop};
use crate::domain::{Channel, Expr, HalfSpace};
use crate::trail::Lit;

/// A number that outgrows its word by this many bits is wrapped, to keep the arithmetic cheap.
const LOOSE_BITS: u32 = 8;
/// How many conjuncts of a condition are searched for half-spaces that guard a branch.
const MAX_GUARDS: usize = 8;

#[derive(Default)]
pub(super) struct Numbers {
    pub(super) survey: Survey,
    pub(super) values: TermMap<Expr>,
    pub(super) tables: Tables,
    /// The terms that have numbers, in the order of encoding.
    pub(super) terms: Vec<TermId>,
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
    pub(super) fn encode_number(&mut self, term: TermId) -> Result<(), Stop> {
        let (width, signed) = (self.terms.width(term), self.numbers.survey.is_signed(term));
        let from_bits = self.numbers.survey.comes_from_bits(self.terms, term);
        let number = if from_bits && width == 1 {
            let lit = self.lit(self.bits.signal(term))?;
            self.integers(term).indicator(lit)
        } else if from_bits || matches!(self.terms.op(term), Op::Var(_)) {
            let range = (least(width, signed), least(width, signed) + Int::mask(width));
            let value = self.integers(term).variable(range, Label::Value(term)).into();
            if self.bits.contains(term) {
                self.channel(term, &value, signed, self.bits.get(self.terms, term))?;
            }
            value
        } else {
            self.number_from_arguments(term, signed)?
        };
        let needs_exact = self.numbers.survey.needs_exact(term);
        let mut integers = self.integers(term);
        let (lower, upper) = integers.range(&number);
        let is_loose = !needs_exact && lower.bit_length().max(upper.bit_length()) <= width + LOOSE_BITS;
        let number = if is_loose { number } else { integers.wrap(&number, width, signed) };
        let number = integers.name(number);
        self.numbers.values.insert(term, number);
        self.numbers.terms.push(term);
        Ok(())
    }

    /// Free bits, tied to the number of `term`.
    pub(super) fn bits_of_number(&mut self, term: TermId) -> Result<Bits, Stop> {
        let signed = self.numbers.survey.is_signed(term);
        let bits: Bits = (0..self.terms.width(term)).map(|_| self.circuit.gates.input()).collect();
        let value = self.exact(term, signed);
        self.channel(term, &value, signed, &bits)?;
        Ok(bits)
    }

    pub(super) fn encode_atom(&mut self, atom: TermId) -> Signal {
        let (op, &[left, right]) = (self.terms.op(atom), self.terms.args(atom)) else { unreachable!("a binary atom") };
        let signed = match op {
            Op::Eq => self.numbers.survey.is_signed(if self.terms.op(left) == Op::Const { right } else { left }),
            _ => matches!(op, Op::BvSlt | Op::BvSmulo),
        };
        let (a, b, width) = (self.exact(left, signed), self.exact(right, signed), self.terms.width(left));
        let mut integers = self.integers(atom);
        let (conjuncts, negate) = match op {
            Op::BvUlt | Op::BvSlt => ([integers.at_least_zero(&integers.difference(&a, &b)), Lit::TRUE], true),
            Op::Eq => {
                let difference = integers.difference(&a, &b);
                ([integers.at_most_zero(&difference), integers.at_least_zero(&difference)], false)
            }
            _ => {
                let excess = integers.multiply(a, b).shifted(&-least(width, signed));
                ([integers.at_least_zero(&excess), integers.at_most_zero(&excess.shifted(&-Int::mask(width)))], true)
            }
        };
        let [first, second] = conjuncts.map(|lit| self.circuit.atom(lit));
        self.circuit.gates.and(first, second) ^ negate
    }

    /// The signed or unsigned value of a term that has a number.
    pub(super) fn exact(&mut self, term: TermId, signed: bool) -> Expr {
        let (number, width) = (self.numbers.values[term].clone(), self.terms.width(term));
        self.integers(term).wrap(&number, width, signed)
    }

    fn number_from_arguments(&mut self, term: TermId, signed: bool) -> Result<Expr, Stop> {
        let terms = self.terms;
        let (op, args, width) = (terms.op(term), terms.args(term), terms.width(term));
        let loose = |position: usize| self.numbers.values[args[position]].clone();
        let shift = || {
            let count = terms.as_bit_vec(args[1]).and_then(|count| count.unsigned().to::<u32>());
            Int::pow2(count.map_or(width, |count| count.min(width)))
        };
        Ok(match op {
            Op::Const => terms.as_bit_vec(term).expect("a literal").signed().into(),
            Op::BvNeg => -&loose(0),
            Op::BvNot => (-&loose(0)).shifted(&Int::from(-1)),
            Op::BvAdd => sum(args.iter().map(|&arg| self.numbers.values[arg].clone()).collect()),
            Op::BvSub => loose(0).minus(&loose(1)),
            Op::BvShl => loose(0).scaled(&shift()),
            Op::BvMul => {
                let (a, b) = (loose(0), loose(1));
                self.integers(term).multiply(a, b)
            }
            Op::BvLshr | Op::BvAshr => {
                let (divisor, value) = (shift(), self.exact(args[0], op == Op::BvAshr));
                self.integers(term).divide_down(&value, divisor).0
            }
            Op::BvUdiv | Op::BvUrem | Op::BvSdiv | Op::BvSrem => {
                let signed = matches!(op, Op::BvSdiv | Op::BvSrem);
                let (a, b) = (self.exact(args[0], signed), self.exact(args[1], signed));
                let (quotient, remainder) = self.integers(term).divide_toward_zero(a, b, width, signed);
                self.circuit.engine.deduce_at_root();
                if matches!(op, Op::BvUdiv | Op::BvSdiv) { quotient } else { remainder }
            }
            Op::Extract(_, low) => {
                let value = loose(0);
                self.integers(term).divide_down(&value, Int::pow2(low)).0
            }
            Op::ZeroExtend(_) | Op::SignExtend(_) => self.exact(args[0], matches!(op, Op::SignExtend(_))),
            Op::Concat => {
                let (mut parts, mut offset) = (Vec::new(), 0);
                for &part in args[1..].iter().rev() {
                    parts.push(self.exact(part, false).scaled(&Int::pow2(offset)));
                    offset += terms.width(part);
                    self.effort.spend(u64::from(offset / 64))?;
                }
                parts.push(self.numbers.values[args[0]].scaled(&Int::pow2(offset)));
                sum(parts)
            }
            Op::Ite => self.select(term, signed)?,
            op => unreachable!("{op} has no number of its own"),
        })
    }

    fn select(&mut self, term: TermId, signed: bool) -> Result<Expr, Stop> {
        let args = self.terms.args(term);
        let signal = self.bits.signal(args[0]);
        let condition = self.lit(signal)?;
        self.circuit.engine.mark_condition(condition);
        let branches = [args[1], args[2]].map(|branch| match self.terms.op(branch) {
            Op::Const => self.exact(branch, signed),
            _ => self.numbers.values[branch].clone(),
        });
        if let Some(value) = self.circuit.engine.root_value(condition) {
            return Ok(branches[usize::from(!value)].clone());
        }
        let guards = [signal, !signal].map(|taken| self.guards(taken));
        let result = self.integers(term).select(condition, branches, guards);
        // The joined bounds decide which later sums can wrap.
        self.circuit.engine.deduce_at_root();
        Ok(result)
    }

    /// Half-spaces among the conjuncts of `condition`.
    fn guards(&self, condition: Signal) -> Vec<HalfSpace> {
        let (mut conjuncts, mut guards) = (vec![condition], Vec::new());
        for position in 0..2 * MAX_GUARDS {
            let Some(&conjunct) = conjuncts.get(position) else { break };
            match self.circuit.gates.gate(conjunct) {
                Gate::And(inputs) if !conjunct.is_negated() => conjuncts.extend(inputs),
                _ => guards.extend(
                    self.circuit.known_lit(conjunct).and_then(|lit| self.circuit.engine.words().half_space(lit)),
                ),
            }
        }
        guards
    }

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
