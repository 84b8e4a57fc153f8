//! Multipliers and dividers on demand. Such a term starts as free bits under a few cheap facts, and gets its circuit
//! once a candidate model depends on a wrong value for it.

use acdlp_smtlib::{BitVec, Int, Op, TermId, TermMap, Terms, Value, apply_op};

use super::gates::Gates;
use super::{BitTable, Bits, Circuit, Signal, blast, gate_estimate};
use crate::encode::effort::{Effort, Stop};

/// A smaller circuit costs less than the rounds it would take to find that it is needed.
const MIN_GATES: u64 = 1000;
/// The low bits of a product are exact from the start: they are cheap, and carry parity arguments.
const EXACT_LOW_BITS: usize = 3;
/// Each round is a whole search, so after this many every remaining term gets its circuit.
const MAX_ROUNDS: u32 = 24;

#[derive(Default)]
pub(crate) struct Deferred {
    /// The terms that have no circuit yet.
    free: TermMap<()>,
    count: usize,
    /// Terms whose circuits are due.
    due: Vec<TermId>,
    /// Facts that are not yet asserted.
    pub(crate) facts: Vec<Signal>,
    rounds: u32,
}

impl Deferred {
    pub(crate) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Free bits for `term`, if it is worth deferring.
    pub(crate) fn defer(
        &mut self,
        gates: &mut Gates,
        terms: &Terms,
        table: &BitTable,
        term: TermId,
        effort: &mut Effort<'_>,
    ) -> Result<Option<Bits>, Stop> {
        let op = terms.op(term);
        let is_heavy = matches!(op, Op::BvMul | Op::BvUdiv | Op::BvUrem | Op::BvSdiv | Op::BvSrem);
        if !is_heavy || gate_estimate(terms, table, term) < MIN_GATES {
            return Ok(None);
        }
        let [a, b] = [0, 1].map(|position| table.get(terms, terms.args(term)[position]));
        let mut result: Bits = a.iter().map(|_| gates.input()).collect();
        if op == Op::BvMul {
            let low = gates.multiply(&a[..EXACT_LOW_BITS], &b[..EXACT_LOW_BITS], effort)?;
            result[..EXACT_LOW_BITS].copy_from_slice(&low);
            result.iter_mut().skip(super::significant(a) + super::significant(b)).for_each(|bit| *bit = Signal::FALSE);
        }
        let mut facts = Facts { gates, facts: &mut self.facts };
        match op {
            Op::BvMul => facts.of_product(a, b, &result),
            Op::BvUdiv => facts.of_quotient(a, b, &result),
            Op::BvUrem => facts.of_remainder(a, b, &result),
            _ => facts.of_signed_division(a, b, &result, op == Op::BvSdiv),
        }
        self.free.insert(term, ());
        self.count += 1;
        Ok(Some(result))
    }

    /// Finds the deferred terms that `formulas` depend on in the engine's model, and that have wrong values there.
    /// Their circuits become due. It is false if there are none, and so the model stands.
    pub(crate) fn refute_model(
        &mut self,
        circuit: &Circuit,
        terms: &Terms,
        table: &BitTable,
        formulas: &[TermId],
    ) -> bool {
        let values = simulate(circuit);
        let holds = |signal: Signal| values[signal.index()] != signal.is_negated();
        let word = |term: TermId| {
            let bits = table.get(terms, term);
            Value::from(BitVec::new(bits.len() as u32, Int::from_bits(bits.iter().map(|&bit| holds(bit)))))
        };
        let (mut seen, mut pending) = (TermMap::default(), formulas.to_vec());
        while let Some(term) = pending.pop() {
            if seen.insert(term, ()).is_some() {
                continue;
            }
            let (op, args) = (terms.op(term), terms.args(term));
            let decides = |arg: &&TermId| holds(table.signal(**arg)) == (op == Op::Or);
            match op {
                Op::Ite => pending.extend([args[0], args[if holds(table.signal(args[0])) { 1 } else { 2 }]]),
                Op::And | Op::Or if args.iter().any(|arg| decides(&arg)) => {
                    pending.extend(args.iter().filter(decides).min_by_key(|&&arg| !seen.contains(arg)));
                }
                _ => pending.extend(args),
            }
            if self.free.contains(term) && apply_op(terms, op, &[&word(args[0]), &word(args[1])]) != word(term) {
                self.due.push(term);
            }
        }
        self.rounds += u32::from(!self.due.is_empty());
        if self.rounds >= MAX_ROUNDS {
            self.rounds = 0;
            self.due =
                table.terms.iter().copied().filter(|&term| self.free.contains(term) && seen.contains(term)).collect();
        }
        !self.due.is_empty()
    }

    /// Builds the circuits that are due, and ties them to the free bits.
    pub(crate) fn build_due(
        &mut self,
        gates: &mut Gates,
        terms: &Terms,
        table: &BitTable,
        effort: &mut Effort<'_>,
    ) -> Result<(), Stop> {
        while let Some(&term) = self.due.last() {
            let exact = blast(gates, terms, table, term, effort);
            // A circuit that is too large must not block later checks.
            if let Err(Stop::GaveUp(_)) = exact {
                self.due.clear();
            }
            let exact = exact?;
            self.facts.extend(
                gates.zip(&exact, table.get(terms, term), Gates::xor).into_iter().rev().map(|differs| !differs),
            );
            self.count -= usize::from(self.free.remove(term).is_some());
            self.due.pop();
        }
        Ok(())
    }
}

/// By gate: its value in the engine's model.
fn simulate(circuit: &Circuit) -> Vec<bool> {
    let mut values: Vec<bool> = Vec::with_capacity(circuit.gates.len());
    for signal in circuit.gates.signals() {
        let computed =
            circuit.gates.gate(signal).simulate(|input| u64::from(values[input.index()] != input.is_negated()));
        let given = || circuit.known_lit(signal).is_some_and(|lit| circuit.engine.model_value(lit));
        values.push(computed.map_or_else(given, |patterns| patterns & 1 == 1));
    }
    values
}

struct Facts<'a> {
    gates: &'a mut Gates,
    facts: &'a mut Vec<Signal>,
}

impl Facts<'_> {
    fn implies(&mut self, premise: Signal, conclusion: Signal) {
        self.facts.push(self.gates.or(!premise, conclusion));
    }

    fn implies_equal(&mut self, premise: Signal, a: &[Signal], b: &[Signal]) {
        if premise != Signal::FALSE {
            let equal = self.gates.equal(a, b);
            self.implies(premise, equal);
        }
    }

    /// Whether a word is 0, and whether it is 1.
    fn zero_and_one(&mut self, a: &[Signal]) -> (Signal, Signal) {
        let small = !self.gates.any(&a[1..]);
        (self.gates.and(small, !a[0]), self.gates.and(small, a[0]))
    }

    /// `0 * b = 0` and `1 * b = b`, both ways round.
    fn of_product(&mut self, a: &[Signal], b: &[Signal], product: &[Signal]) {
        let product_is_zero = !self.gates.any(product);
        for (a, b) in [(a, b), (b, a)] {
            let (zero, one) = self.zero_and_one(a);
            self.implies(zero, product_is_zero);
            self.implies_equal(one, product, b);
        }
    }

    /// `a / 0` is all ones, `a / 1 = a`, otherwise `a / b <= a`; and it is 0 exactly when `a < b`.
    fn of_quotient(&mut self, a: &[Signal], b: &[Signal], quotient: &[Signal]) {
        let (zero, one) = self.zero_and_one(b);
        self.implies_equal(zero, quotient, &vec![Signal::TRUE; a.len()]);
        self.implies_equal(one, quotient, a);
        let grows = self.gates.less(a, quotient, false);
        self.implies(grows, zero);
        let (is_small, is_positive) = (self.gates.less(a, b, false), self.gates.any(quotient));
        self.facts.push(self.gates.xor(is_small, is_positive));
    }

    /// `a % b = a` if `b = 0` or `a < b`; it is at most `a`, and below a divisor that is not 0.
    fn of_remainder(&mut self, a: &[Signal], b: &[Signal], remainder: &[Signal]) {
        let (zero, is_small) = (!self.gates.any(b), self.gates.less(a, b, false));
        let unchanged = self.gates.or(zero, is_small);
        self.implies_equal(unchanged, remainder, a);
        let below = self.gates.less(remainder, b, false);
        self.implies(!zero, below);
        self.facts.push(!self.gates.less(a, remainder, false));
    }

    /// The unsigned facts, on the magnitudes.
    fn of_signed_division(&mut self, a: &[Signal], b: &[Signal], result: &[Signal], is_quotient: bool) {
        let (a_sign, b_sign) = (a[a.len() - 1], b[b.len() - 1]);
        let negated = if is_quotient { self.gates.xor(a_sign, b_sign) } else { a_sign };
        let (a, b, result) = (self.gates.magnitude(a), self.gates.magnitude(b), self.gates.negate_if(negated, result));
        if is_quotient { self.of_quotient(&a, &b, &result) } else { self.of_remainder(&a, &b, &result) }
    }
}
