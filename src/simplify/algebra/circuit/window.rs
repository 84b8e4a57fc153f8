//! Proves a gate equal to a carry, by a search over just the adder that both lie in.
//!
//! The window is a copy of the gates, made on demand, in which each sum of a full adder is a free input. That cuts off
//! the tree of a multiplier and leaves its last adder, where such proofs are short. Free inputs only add models, so a
//! proof in the window holds in the circuit.
//!
//! Most claims are false, and fail on the same few long carries. So each model that the search finds is kept, and later
//! claims are tried on those first.

use super::Node;
use super::copy::copy_gate;
use crate::encode::bits::{Circuit, Gate, Gates, Signal};
use crate::encode::{Effort, Stop};
use crate::engine::{Engine, Status};
use crate::limits::Limits;
use crate::options::{Domain, Options};
use crate::testing::Tuned;

/// The ticks of one proof: some milliseconds, which is enough for the top carry of 256 bits.
const TICKS_PER_PROOF: Tuned<u64> = Tuned { usual: 400_000, shrunk: 20_000 };
/// The ticks of all proofs, for each gate of the circuit.
const TICKS_PER_GATE: u64 = 1000;

pub(super) struct Window<'a> {
    original: &'a Gates,
    /// By gate of the original: whether the window stops there.
    is_cut_off: Vec<bool>,
    /// By gate of the original: its copy, if it has one yet.
    copies: Vec<Option<Signal>>,
    circuit: Circuit,
    /// By gate of the copy, as far as they have been simulated: its values in the latest models, one bit each.
    in_models: Vec<u64>,
    models: u32,
}

impl Window<'_> {
    pub(super) fn new(original: &Gates, is_cut_off: Vec<bool>) -> Window<'_> {
        let engine = Engine::new(&Options { domain: Domain::Bits, ..Options::default() });
        let mut copies = vec![None; original.len()];
        copies[Signal::TRUE.index()] = Some(Signal::TRUE);
        Window { original, is_cut_off, copies, circuit: Circuit::new(engine), in_models: vec![u64::MAX], models: 0 }
    }

    /// Whether `signal` is proved to equal `gate`, which is over signals of the original.
    pub(super) fn proves_equal(&mut self, signal: Signal, gate: Gate, limits: &Limits) -> Result<bool, Stop> {
        if self.circuit.engine.ticks() > TICKS_PER_PROOF.get() + TICKS_PER_GATE * self.original.len() as u64 {
            return Ok(false);
        }
        for &root in gate.inputs().iter().chain([&signal]) {
            self.copy_cone(Node::of(root));
        }
        let (left, right) = (copy_of(&self.copies, signal), self.copy_gate(gate));
        let differ = self.circuit.gates.xor(left, right);
        if self.values_in_models(differ) != 0 {
            return Ok(false);
        }
        let differ = self.circuit.lit(differ, &mut Effort::new(limits, u64::MAX, 0), false)?;
        self.circuit.engine.assume(vec![differ]);
        let status = self.circuit.engine.search(TICKS_PER_PROOF.get(), limits)?;
        match status {
            Status::Unsat(_) => self.circuit.engine.add_clause(&[!differ]),
            Status::Sat => self.keep_model(),
            Status::Paused => {}
        }
        Ok(matches!(status, Status::Unsat(_)))
    }

    /// Simulates the new gates, in which a new input is false, and gives the values of `signal`.
    fn values_in_models(&mut self, signal: Signal) -> u64 {
        for new in self.circuit.gates.signals().skip(self.in_models.len()) {
            let values = self.circuit.gates.gate(new).simulate(|input| read(&self.in_models, input));
            self.in_models.push(values.unwrap_or(0));
        }
        read(&self.in_models, signal)
    }

    /// Puts the engine's model in the place of the oldest.
    fn keep_model(&mut self) {
        self.values_in_models(Signal::TRUE);
        let (Circuit { gates, engine, .. }, bit) = (&self.circuit, 1 << (self.models % u64::BITS));
        self.models += 1;
        for signal in gates.signals().skip(1) {
            let computed = gates.gate(signal).simulate(|input| read(&self.in_models, input));
            let is_true = || self.circuit.known_lit(signal).is_some_and(|lit| engine.model_value(lit));
            let values = &mut self.in_models[signal.index()];
            *values = computed.unwrap_or_else(|| if is_true() { *values | bit } else { *values & !bit });
        }
    }

    fn copy_cone(&mut self, root: Node) {
        let mut stack = vec![root];
        while let Some(&node) = stack.last() {
            let gate = if self.is_cut_off[node.index()] { Gate::Input } else { self.original.gate(node.signal()) };
            if self.copies[node.index()].is_some() {
                stack.pop();
            } else if let Some(&input) = gate.inputs().iter().find(|input| self.copies[input.index()].is_none()) {
                stack.push(Node::of(input));
            } else {
                self.copies[node.index()] = Some(self.copy_gate(gate));
            }
        }
    }

    fn copy_gate(&mut self, gate: Gate) -> Signal {
        copy_gate(&mut self.circuit.gates, gate, |input| copy_of(&self.copies, input))
    }
}

fn copy_of(copies: &[Option<Signal>], signal: Signal) -> Signal {
    copies[signal.index()].expect("inputs are copied first") ^ signal.is_negated()
}

fn read(by_gate: &[u64], signal: Signal) -> u64 {
    if signal.is_negated() { !by_gate[signal.index()] } else { by_gate[signal.index()] }
}
