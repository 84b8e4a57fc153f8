//! A polynomial over bits, modulo a power of two, in which a variable can be replaced quickly.

use acdlp_smtlib::Int;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use smallvec::SmallVec;

use super::Node;
use super::cuts::Cut;
use crate::encode::bits::Signal;

/// Distinct gates, in order. A bit is its own square, so none is repeated.
type Monomial = SmallVec<[Node; 4]>;

pub(super) struct BitPolynomial {
    width: u32,
    /// Each monomial that has a coefficient, with its place in `slots`.
    places: HashMap<Monomial, u32>,
    /// A monomial and its coefficient, from 1 to `2^width - 1`. A vacant slot has the empty monomial and 0.
    slots: Vec<(Monomial, Int)>,
    vacant: Vec<u32>,
    /// By gate: every slot whose monomial has it, and perhaps slots that have been reused since.
    slots_with: Vec<Vec<u32>>,
    /// By gate: how many monomials have it.
    occurrences: Vec<u32>,
    steps: u64,
}

impl BitPolynomial {
    /// 0, over this many gates.
    pub(super) fn new(width: u32, gates: usize) -> BitPolynomial {
        BitPolynomial {
            width,
            places: HashMap::new(),
            slots: Vec::new(),
            vacant: Vec::new(),
            slots_with: vec![Vec::new(); gates],
            occurrences: vec![0; gates],
            steps: 0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.places.len()
    }

    pub(super) fn is_zero(&self) -> bool {
        self.places.is_empty()
    }

    pub(super) fn occurrences(&self, node: Node) -> u32 {
        self.occurrences[node.index()]
    }

    /// How many monomials have been added to it.
    pub(super) fn steps(&self) -> u64 {
        self.steps
    }

    /// Adds `weight` times the value of a signal, 0 or 1.
    pub(super) fn add_signal(&mut self, signal: Signal, weight: Int) {
        let of_gate = match signal.as_constant() {
            Some(_) => Monomial::new(),
            None => Monomial::from_slice(&[Node::of(signal)]),
        };
        if signal.is_negated() {
            self.add(of_gate, -&weight);
            self.add(Monomial::new(), weight);
        } else {
            self.add(of_gate, weight);
        }
    }

    /// Replaces `node` by the polynomial of `definition`.
    pub(super) fn substitute(&mut self, node: Node, definition: &Cut) {
        debug_assert!(!definition.leaves.contains(&node));
        let coefficients = definition.coefficients();
        for slot in std::mem::take(&mut self.slots_with[node.index()]) {
            let Ok(position) = self.slots[slot as usize].0.binary_search(&node) else { continue };
            let (mut rest, weight) = self.remove(slot);
            rest.remove(position);
            for (subset, &coefficient) in coefficients.iter().enumerate().filter(|(_, coefficient)| **coefficient != 0)
            {
                let mut product = rest.clone();
                for (_, leaf) in definition.leaves.iter().enumerate().filter(|(bit, _)| subset >> bit & 1 == 1) {
                    if let Err(position) = product.binary_search(leaf) {
                        product.insert(position, *leaf);
                    }
                }
                self.add(product, &weight * coefficient);
            }
        }
        assert_eq!(self.occurrences(node), 0, "a gate lists all its monomials");
    }

    fn add(&mut self, monomial: Monomial, coefficient: Int) {
        self.steps += 1;
        let coefficient = coefficient.low_bits(self.width);
        match self.places.entry(monomial) {
            _ if coefficient.is_zero() => {}
            Entry::Occupied(entry) => {
                let slot = *entry.get();
                let total = &mut self.slots[slot as usize].1;
                *total = (&*total + coefficient).low_bits(self.width);
                if total.is_zero() {
                    self.remove(slot);
                }
            }
            Entry::Vacant(entry) => {
                let slot = self.vacant.pop().unwrap_or_else(|| {
                    self.slots.push(Default::default());
                    self.slots.len() as u32 - 1
                });
                for node in entry.key() {
                    self.slots_with[node.index()].push(slot);
                    self.occurrences[node.index()] += 1;
                }
                self.slots[slot as usize] = (entry.key().clone(), coefficient);
                entry.insert(slot);
            }
        }
    }

    fn remove(&mut self, slot: u32) -> (Monomial, Int) {
        let (monomial, coefficient) = std::mem::take(&mut self.slots[slot as usize]);
        assert_eq!(self.places.remove(&monomial), Some(slot));
        for node in &monomial {
            self.occurrences[node.index()] -= 1;
        }
        self.vacant.push(slot);
        (monomial, coefficient)
    }
}
