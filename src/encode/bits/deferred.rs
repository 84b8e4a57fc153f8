//! Multipliers and dividers on demand. Such a term starts as free bits under a few cheap facts, and gets its circuit
//! once a candidate model depends on a wrong value for it.

use acdlp_smtlib::{BitVec, Int, Op, TermId, TermMap, Terms, Value, apply_op};

use super::facts::Facts;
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
