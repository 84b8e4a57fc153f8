//! Builds adders and multipliers from one-bit gates, as a synthesis tool would: a tree of full adders, and then an adder
//! that looks ahead. The shape of both is random.

use acdlp_smt::smtlib::{Op, TermId, Terms};
use fastrand::Rng;

/// Bits to be added up, by weight.
pub struct Columns<'a> {
    terms: &'a mut Terms,
    rng: &'a mut Rng,
    columns: Vec<Vec<TermId>>,
}

/// Whether a run of columns makes a carry, and whether it passes one on.
#[derive(Clone, Copy)]
struct Run {
    generates: TermId,
    propagates: TermId,
}

impl<'a> Columns<'a> {
    pub fn new(terms: &'a mut Terms, rng: &'a mut Rng, width: u32) -> Columns<'a> {
        Columns { terms, rng, columns: vec![Vec::new(); width as usize] }
    }

    pub fn add_word(&mut self, word: TermId) {
        for position in 0..self.columns.len() {
            let bit = self.bit(word, position);
            self.columns[position].push(bit);
        }
    }

    pub fn add_product(&mut self, a: TermId, b: TermId) {
        for position in 0..self.columns.len() {
            for i in 0..=position {
                let bits = [self.bit(a, i), self.bit(b, position - i)];
                self.columns[position].push(self.terms.app(Op::BvAnd, &bits));
            }
        }
    }

    /// Adds 1 in some column, but only where the low bits of `word` are those of `rare`. It is a fault that no
    /// simulation finds.
    pub fn add_fault(&mut self, word: TermId, rare: TermId) {
        let mut all_match = self.terms.number(1, 1);
        for position in 0..self.columns.len() {
            let bits = [self.bit(word, position), self.bit(rare, position)];
            let matches = self.terms.app(Op::BvXnor, &bits);
            all_match = self.and(all_match, matches);
        }
        let position = self.rng.usize(..self.columns.len());
        self.columns[position].push(all_match);
    }

    /// The word that is the sum of all the bits.
    pub fn sum(mut self) -> TermId {
        let zero = self.terms.number(1, 0);
        let mut runs = Vec::new();
        for position in 0..self.columns.len() {
            self.compress(position);
            let [a, b] = [0, 1].map(|row| self.columns[position].get(row).copied().unwrap_or(zero));
            runs.push(Run { generates: self.and(a, b), propagates: self.xor(a, b) });
        }
        let carries = self.prefixes(&runs);
        let carry_into = |position: usize| position.checked_sub(1).map_or(zero, |below| carries[below].generates);
        let bits: Vec<TermId> = (0..runs.len()).rev().map(|at| self.xor(runs[at].propagates, carry_into(at))).collect();
        bits.into_iter().reduce(|high, low| self.terms.app(Op::Concat, &[high, low])).expect("a word has a bit")
    }

    /// Brings a column down to two bits, by full adders.
    fn compress(&mut self, position: usize) {
        self.rng.shuffle(&mut self.columns[position]);
        while let [a, b, c, ..] = self.columns[position][..] {
            let half = self.xor(a, b);
            let (sum, from_two, from_three) = (self.xor(half, c), self.and(a, b), self.and(half, c));
            let carry = self.terms.app(Op::BvOr, &[from_two, from_three]);
            self.columns[position].drain(..3);
            self.columns[position].push(sum);
            self.columns.get_mut(position + 1).into_iter().for_each(|next| next.push(carry));
        }
    }

    /// For each of `runs`, the run from the first to that one.
    fn prefixes(&mut self, runs: &[Run]) -> Vec<Run> {
        if runs.len() == 1 {
            return runs.to_vec();
        }
        let (low, high) = runs.split_at(self.rng.usize(1..runs.len()));
        let mut prefixes = self.prefixes(low);
        let below = prefixes[low.len() - 1];
        for run in self.prefixes(high) {
            let passed_on = self.and(run.propagates, below.generates);
            let generates = self.terms.app(Op::BvOr, &[run.generates, passed_on]);
            prefixes.push(Run { generates, propagates: self.and(run.propagates, below.propagates) });
        }
        prefixes
    }

    fn bit(&mut self, word: TermId, position: usize) -> TermId {
        self.terms.app(Op::Extract(position as u32, position as u32), &[word])
    }

    fn and(&mut self, a: TermId, b: TermId) -> TermId {
        self.terms.app(Op::BvAnd, &[a, b])
    }

    /// Half the time it is spelt with conjunctions alone.
    fn xor(&mut self, a: TermId, b: TermId) -> TermId {
        if self.rng.bool() {
            return self.terms.app(Op::BvXor, &[a, b]);
        }
        let (some, not_both) = (self.terms.app(Op::BvOr, &[a, b]), self.terms.app(Op::BvNand, &[a, b]));
        self.and(some, not_both)
    }
}
