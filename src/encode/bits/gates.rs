//! A graph of hashed gates, with constants folded as it is built.
//!
//! Each gate is brought into one normal form before it is looked up, so `a ∧ b` and `b ∧ a` are one gate, and `¬a ⊕ b` is
//! the negation of `a ⊕ b`. A gate depends on nothing but its inputs, so the graph holds across checks.

use std::hash::BuildHasher;
use std::ops::{BitXor, Not};

use hashbrown::{DefaultHashBuilder, HashTable};

/// The output of a gate, or its negation.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub(crate) struct Signal(u32);

impl Signal {
    pub(crate) const TRUE: Signal = Signal(0);
    pub(crate) const FALSE: Signal = Signal(1);

    /// Its gate's place in the graph, which is after the gate's inputs.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize >> 1
    }

    #[inline]
    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(crate) fn as_constant(self) -> Option<bool> {
        (self.0 < 2).then_some(self == Signal::TRUE)
    }

    #[inline]
    fn positive(self) -> Signal {
        Signal(self.0 & !1)
    }
}

impl From<bool> for Signal {
    #[inline]
    fn from(value: bool) -> Signal {
        Signal(u32::from(!value))
    }
}

impl Not for Signal {
    type Output = Signal;

    #[inline]
    fn not(self) -> Signal {
        Signal(self.0 ^ 1)
    }
}

/// Negates the signal if the flag is set.
impl BitXor<bool> for Signal {
    type Output = Signal;

    #[inline]
    fn bitxor(self, negate: bool) -> Signal {
        Signal(self.0 ^ u32::from(negate))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Gate {
    Input,
    And([Signal; 2]),
    Xor([Signal; 2]),
    /// A selector, then the values for true and for false.
    Mux([Signal; 3]),
    Majority([Signal; 3]),
}

impl Gate {
    #[inline]
    pub(crate) fn inputs(&self) -> &[Signal] {
        match self {
            Gate::Input => &[],
            Gate::And(inputs) | Gate::Xor(inputs) => inputs,
            Gate::Mux(inputs) | Gate::Majority(inputs) => inputs,
        }
    }

    /// Its output on 64 input patterns at once. An input gate has none.
    #[inline]
    pub(crate) fn simulate(&self, value: impl Fn(Signal) -> u64) -> Option<u64> {
        Some(match *self {
            Gate::Input => return None,
            Gate::And([a, b]) => value(a) & value(b),
            Gate::Xor([a, b]) => value(a) ^ value(b),
            Gate::Mux([s, a, b]) => value(s) & value(a) | !value(s) & value(b),
            Gate::Majority([a, b, c]) => value(a) & value(b) | (value(a) | value(b)) & value(c),
        })
    }
}

/// Marks a free place among the successors. Gate 0 is the constant, which succeeds nothing.
const NO_GATE: u32 = 0;

pub(crate) struct Gates {
    gates: Vec<Gate>,
    /// By gate: how many gates read it, up to 255.
    readers: Vec<u8>,
    /// By gate: the first gates that have it as their latest input. Most gates are found here, close to where
    /// the graph is growing, and only the rest go to the table, where each look is a cache miss.
    successors: Vec<[u32; 2]>,
    hashed: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Gates {
    pub(crate) fn new() -> Gates {
        Gates {
            gates: vec![Gate::Input],
            readers: vec![0],
            successors: vec![[NO_GATE; 2]],
            hashed: HashTable::new(),
            hasher: Default::default(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.gates.len()
    }

    #[inline]
    pub(crate) fn gate(&self, signal: Signal) -> Gate {
        self.gates[signal.index()]
    }

    pub(crate) fn signals(&self) -> impl Iterator<Item = Signal> + use<> {
        (0..self.gates.len() as u32).map(|index| Signal(index << 1))
    }

    #[inline]
    pub(crate) fn is_shared(&self, signal: Signal) -> bool {
        self.readers[signal.index()] > 1
    }

    pub(crate) fn input(&mut self) -> Signal {
        self.gates.push(Gate::Input);
        self.readers.push(0);
        self.successors.push([NO_GATE; 2]);
        Signal((self.gates.len() as u32 - 1) << 1)
    }

    #[inline]
    pub(crate) fn and(&mut self, a: Signal, b: Signal) -> Signal {
        let (a, b) = (a.min(b), a.max(b));
        match a {
            Signal::TRUE => b,
            Signal::FALSE => a,
            _ if a == b => a,
            _ if a == !b => Signal::FALSE,
            _ => self.and_of_distinct(a, b),
        }
    }

    /// The two-level rules that never add a gate (Brummayer and Biere). Here `a < b`.
    fn and_of_distinct(&mut self, a: Signal, b: Signal) -> Signal {
        self.and_with_conjunction(b, a)
            .or_else(|| self.and_with_conjunction(a, b))
            .or_else(|| self.and_as_mux(a, b))
            .unwrap_or_else(|| self.intern(Gate::And([a, b])))
    }

    /// `outer ∧ other`, where `outer` is a conjunction or its negation, and `other` settles one of its inputs.
    #[inline]
    fn and_with_conjunction(&mut self, outer: Signal, other: Signal) -> Option<Signal> {
        let Gate::And(inputs) = self.gate(outer) else { return None };
        let implied = match self.gate(other) {
            Gate::And(implied) if !other.is_negated() => implied,
            _ => [other; 2],
        };
        let follows = |signal: Signal| signal == other || implied.contains(&signal);
        // (x ∧ y) ∧ ¬x = false, and ¬(x ∧ y) ∧ ¬x = ¬x.
        if inputs.iter().any(|&input| follows(!input)) {
            return Some(if outer.is_negated() { other } else { Signal::FALSE });
        }
        // (x ∧ y) ∧ x = x ∧ y.
        if !outer.is_negated() {
            return inputs.contains(&other).then_some(outer);
        }
        // ¬(x ∧ y) ∧ x = ¬y ∧ x.
        let rest = !inputs[1 - inputs.iter().position(|&input| follows(input))?];
        Some(if follows(!rest) { Signal::FALSE } else { self.intern(Gate::And([rest.min(other), rest.max(other)])) })
    }

    /// `¬(s ∧ x) ∧ ¬(¬s ∧ y)` is the negation of a multiplexer.
    #[inline]
    fn and_as_mux(&mut self, a: Signal, b: Signal) -> Option<Signal> {
        let (Gate::And(left), Gate::And(right)) = (self.gate(a), self.gate(b)) else { return None };
        if !a.is_negated() || !b.is_negated() {
            return None;
        }
        let (i, j) = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(i, j)| left[i] == !right[j])?;
        Some(!self.plain_mux(left[i], left[1 - i], right[1 - j]))
    }

    #[inline]
    pub(crate) fn or(&mut self, a: Signal, b: Signal) -> Signal {
        !self.and(!a, !b)
    }

    #[inline]
    pub(crate) fn xor(&mut self, a: Signal, b: Signal) -> Signal {
        let negate = a.is_negated() != b.is_negated();
        let (a, b) = (a.positive().min(b.positive()), a.positive().max(b.positive()));
        let positive = match self.gate(b) {
            _ if a == b => Signal::FALSE,
            _ if a == Signal::TRUE => !b,
            Gate::Xor([x, y]) if x == a => y,
            Gate::Xor([x, y]) if y == a => x,
            _ => self.intern(Gate::Xor([a, b])),
        };
        positive ^ negate
    }

    pub(crate) fn mux(&mut self, selector: Signal, then: Signal, otherwise: Signal) -> Signal {
        if let Some(value) = selector.as_constant() {
            return if value { then } else { otherwise };
        }
        let (then, otherwise) = (self.given(selector, then), self.given(!selector, otherwise));
        match (then.as_constant(), otherwise.as_constant()) {
            _ if then == otherwise => then,
            // With a constant branch it is a conjunction or a disjunction.
            (Some(value), _) => self.and(!selector, otherwise ^ value) ^ value,
            (_, Some(value)) => self.and(selector, then ^ value) ^ value,
            _ => self.plain_mux(selector, then, otherwise),
        }
    }

    /// What `signal` is where `fact` holds, if that is plain to see.
    #[inline]
    fn given(&self, fact: Signal, signal: Signal) -> Signal {
        match self.gate(signal) {
            _ if signal.positive() == fact.positive() => (signal == fact).into(),
            Gate::Mux([selector, then, otherwise]) if selector == fact.positive() => {
                (if fact.is_negated() { otherwise } else { then }) ^ signal.is_negated()
            }
            Gate::And(inputs) if inputs.contains(&!fact) => signal.is_negated().into(),
            _ => signal,
        }
    }

    /// No argument is a constant or shares the selector's gate.
    fn plain_mux(&mut self, selector: Signal, then: Signal, otherwise: Signal) -> Signal {
        if then == otherwise {
            return then;
        }
        if then == !otherwise {
            return self.xor(selector, otherwise);
        }
        let (then, otherwise) = if selector.is_negated() { (otherwise, then) } else { (then, otherwise) };
        let negate = then.is_negated();
        self.intern(Gate::Mux([selector.positive(), then ^ negate, otherwise ^ negate])) ^ negate
    }

    pub(crate) fn majority(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        let mut inputs = [a, b, c];
        inputs.sort_unstable();
        match inputs {
            // Two equal inputs decide, and two opposite ones leave it to the third.
            [a, b, _] | [_, a, b] if a == b => a,
            [a, b, third] | [third, a, b] if a == !b => third,
            [Signal::TRUE, b, c] => self.or(b, c),
            [Signal::FALSE, b, c] => self.and(b, c),
            [a, ..] => self.intern(Gate::Majority(inputs.map(|input| input ^ a.is_negated()))) ^ a.is_negated(),
        }
    }

    /// The one gate that equals `gate`, which is made if need be.
    fn intern(&mut self, gate: Gate) -> Signal {
        debug_assert!(gate.inputs().iter().all(|input| input.as_constant().is_none() && input.index() < self.len()));
        let latest = gate.inputs().iter().max().expect("a gate has inputs").index();
        let new = self.gates.len() as u32;
        let is_it = |&index: &u32| self.gates[index as usize] == gate;
        let index = match self.successors[latest].iter_mut().find(|index| **index == NO_GATE || is_it(index)) {
            Some(slot) => {
                if *slot == NO_GATE {
                    *slot = new;
                }
                *slot
            }
            None => {
                let rehash = |&index: &u32| self.hasher.hash_one(self.gates[index as usize]);
                *self.hashed.entry(self.hasher.hash_one(gate), is_it, rehash).or_insert(new).get()
            }
        };
        if index == new {
            self.input();
            self.gates[new as usize] = gate;
            for input in gate.inputs() {
                self.readers[input.index()] = self.readers[input.index()].saturating_add(1);
            }
        }
        Signal(index << 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folded_gates_keep_their_truth_tables() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let mut gates = Gates::new();
            let mut tables = vec![u64::MAX, 0xAAAA_AAAA_AAAA_AAAA, 0xCCCC_CCCC_CCCC_CCCC, 0xF0F0_F0F0_F0F0_F0F0];
            let mut pool = vec![Signal::TRUE, gates.input(), gates.input(), gates.input()];
            let table = |tables: &[u64], s: Signal| if s.is_negated() { !tables[s.index()] } else { tables[s.index()] };
            for _ in 0..20 {
                let [a, b, c] = [(); 3].map(|()| pool[rng.usize(..pool.len())] ^ rng.bool());
                let (asked, built) = match rng.u8(..6) {
                    0 => (Gate::Xor([a, b]), gates.xor(a, b)),
                    1 => (Gate::Mux([a, b, c]), gates.mux(a, b, c)),
                    2 => (Gate::Majority([a, b, c]), gates.majority(a, b, c)),
                    _ => (Gate::And([a, b]), gates.and(a, b)),
                };
                for signal in gates.signals().skip(tables.len()) {
                    tables.push(gates.gate(signal).simulate(|s| table(&tables, s)).unwrap());
                }
                assert_eq!(Some(table(&tables, built)), asked.simulate(|s| table(&tables, s)));
                pool.push(built);
            }
        }
    }
}
