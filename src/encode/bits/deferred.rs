//! Multipliers and dividers on demand.
//!
//! Such a term starts as free bits under a few cheap facts. That only adds models, so an `unsat` stands. A model stands
//! if the terms that it depends on have the right values; any that has a wrong one gets its circuit, and the search goes
//! on. In `ite(c, x * y, 0) = 0`, a model with `c` false never needs the multiplier.
//!
//! Facts and circuits are true of the operator, whatever is asserted, so they are kept across checks.

use acdlp_smtlib::{BitVec, Int, Op, TermId, TermMap, Terms, Value, apply_op};

use super::facts::Facts;
use super::gates::Gates;
use super::{BitTable, Bits, Circuit, Signal, blast, gate_estimate, is_heavy, significant};
use crate::encode::effort::{Effort, Stop};
use crate::testing::{Tuned, reached};

/// A smaller circuit costs less than the rounds it would take to find that it is needed.
const MIN_GATES: Tuned<u64> = Tuned { usual: 1000, shrunk: 8 };
/// The low bits of a product are exact from the start: they are cheap, and carry parity arguments.
const EXACT_LOW_BITS: usize = 3;
/// Each round is a whole search, so after this many every remaining term gets its circuit.
const MAX_ROUNDS: Tuned<u32> = Tuned { usual: 24, shrunk: 2 };

#[derive(Default)]
pub(crate) struct Deferred {
    /// The terms that have no circuit yet.
    free: TermMap<()>,
    /// How many there are.
    count: usize,
    /// Terms whose circuits are due.
    due: Vec<TermId>,
    /// Facts that are not yet asserted.
    pub(crate) facts: Vec<Signal>,
    /// How many models have been refuted since all circuits were last made due.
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
        if !is_heavy(op) || op == Op::BvSmulo || gate_estimate(terms, table, term) < MIN_GATES.get() {
            return Ok(None);
        }
        let [a, b] = [0, 1].map(|position| table.get(terms, terms.args(term)[position]));
        let mut result: Bits = (0..terms.width(term).max(1)).map(|_| gates.input()).collect();
        if op == Op::BvMul {
            let exact = EXACT_LOW_BITS.min(a.len());
            result[..exact].copy_from_slice(&gates.multiply(&a[..exact], &b[..exact], effort)?);
            // A product is no longer than its factors together.
            result.iter_mut().skip(significant(a) + significant(b)).for_each(|bit| *bit = Signal::FALSE);
        }
        let mut facts = Facts { gates, facts: &mut self.facts };
        match op {
            Op::BvMul => facts.of_product(a, b, &result),
            Op::BvUmulo => facts.of_overflow(a, b, result[0]),
            Op::BvUdiv => facts.of_quotient(a, b, &result),
            Op::BvUrem => facts.of_remainder(a, b, &result),
            _ => facts.of_signed_division(a, b, &result, op == Op::BvSdiv),
        }
        reached("circuit deferred");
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
        debug_assert!(self.due.is_empty() && self.facts.is_empty(), "the search began with nothing left to build");
        let (mut relevant, mut pending) = (TermMap::default(), formulas.to_vec());
        while let Some(term) = pending.pop() {
            if relevant.insert(term, ()).is_some() {
                continue;
            }
            let (op, args) = (terms.op(term), terms.args(term));
            // One false conjunct or one true disjunct is enough, and one that is needed already adds nothing.
            let decides = |arg: &&TermId| holds(table.signal(**arg)) == (op == Op::Or);
            match op {
                Op::Ite => pending.extend([args[0], args[if holds(table.signal(args[0])) { 1 } else { 2 }]]),
                Op::And | Op::Or if args.iter().any(|arg| decides(&arg)) => {
                    pending.extend(args.iter().filter(decides).min_by_key(|&&arg| !relevant.contains(arg)));
                }
                _ => pending.extend(args),
            }
            if self.free.contains(term) {
                let given = if terms.width(term) == 0 { Value::Bool(holds(table.signal(term))) } else { word(term) };
                if apply_op(terms, op, &[&word(args[0]), &word(args[1])]) != given {
                    self.due.push(term);
                }
            }
        }
        self.rounds += u32::from(!self.due.is_empty());
        if self.rounds >= MAX_ROUNDS.get() {
            reached("all deferred circuits made due");
            self.rounds = 0;
            let is_needed = |&term: &TermId| self.free.contains(term) && relevant.contains(term);
            self.due = table.terms.iter().copied().filter(is_needed).collect();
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
            let differences = gates.zip(&exact?, table.get(terms, term), Gates::xor);
            reached("deferred circuit built");
            self.facts.extend(differences.into_iter().rev().map(|differs| !differs));
            self.free.remove(term).expect("only a term without a circuit is due");
            self.count -= 1;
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
