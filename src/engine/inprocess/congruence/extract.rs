//! Recovers gates from the given clauses: conjunctions, multiplexers, majorities and parities.
//!
//! One variable may be the output of several. `a ⊕ b ⊕ c = 0`, for one, defines each of the three by the others.

use smallvec::SmallVec;

use super::Gate;
use super::function::{Function, MAJORITY, MULTIPLEXER, PARITY};
use crate::engine::Engine;
use crate::engine::inprocess::index::ClauseIndex;
use crate::trail::{Lit, Var};

/// The most gates of one kind that are taken for one output. More would be quadratic, and are a sign of no circuit.
const MAX_PAIRS: usize = 16;

pub(super) struct Extractor<'a> {
    engine: &'a mut Engine,
    index: &'a ClauseIndex,
    /// By literal; all clear between uses.
    marks: Vec<bool>,
    /// The other two literals of each ternary clause that holds the output, and its negation. Both are sorted.
    positive: Vec<[Lit; 2]>,
    negative: Vec<[Lit; 2]>,
    gates: Vec<Gate>,
}

pub(super) fn extract(engine: &mut Engine, index: &ClauseIndex) -> Vec<Gate> {
    let marks = vec![false; engine.clauses.watches.len()];
    let mut extractor =
        Extractor { engine, index, marks, positive: Vec::new(), negative: Vec::new(), gates: Vec::new() };
    for var in extractor.engine.trail.vars() {
        if extractor.engine.trail.is_open(var) {
            extractor.gates_of(var);
        }
    }
    extractor.gates
}

impl Extractor<'_> {
    fn gates_of(&mut self, var: Var) {
        let output = var.lit(true);
        self.engine.ticks += 1 + (self.index.holding(output).len() + self.index.holding(!output).len()) as u64;
        self.conjunctions(output);
        self.conjunctions(!output);
        self.list_ternaries(output);
        self.multiplexers(output);
        self.majorities(output);
        self.parities_of_three(output);
    }

    /// `output ∨ ¬a ∨ ¬b ∨ ...`, where `output` implies each of `a`, `b`, ... by a binary clause.
    fn conjunctions(&mut self, output: Lit) {
        let clauses = &self.engine.clauses;
        if self.index.holding(output).is_empty() || clauses.implied_by(output).nth(1).is_none() {
            return;
        }
        clauses.implied_by(output).for_each(|input| self.marks[input.index()] = true);
        for &clause in self.index.holding(output) {
            let inputs = || clauses.lits(clause).iter().filter(|&&lit| lit != output).map(|&lit| !lit);
            if inputs().all(|input| self.marks[input.index()]) {
                let inputs: SmallVec<[Lit; 8]> = inputs().collect();
                self.gates.push(Gate { output, function: Function::conjunction(&inputs) });
            }
        }
        clauses.implied_by(output).for_each(|input| self.marks[input.index()] = false);
    }

    fn list_ternaries(&mut self, output: Lit) {
        for (pivot, pairs) in [(output, &mut self.positive), (!output, &mut self.negative)] {
            pairs.clear();
            for &clause in self.index.holding(pivot) {
                if let [a, b, c] = *self.engine.clauses.lits(clause) {
                    let first = if a == pivot { b } else { a };
                    let second = if c == pivot { b } else { c };
                    pairs.push(sorted(first, second));
                }
            }
            pairs.sort_unstable();
        }
    }

    /// `output ∨ ¬s ∨ ¬a` and `¬output ∨ ¬s ∨ a` say that `output = a` where `s` holds. Two such cases, for `s` and `¬s`,
    /// make a multiplexer. The parity of two inputs is the multiplexer of `a` and `¬a`.
    fn multiplexers(&mut self, output: Lit) {
        let mut cases: SmallVec<[(Lit, Lit); MAX_PAIRS]> = SmallVec::new();
        for [x, y] in self.positive.iter().flat_map(|&[x, y]| [[x, y], [y, x]]) {
            if cases.len() < MAX_PAIRS && self.negative.binary_search(&sorted(x, !y)).is_ok() {
                cases.push((!x, !y));
            }
        }
        for &(selector, then) in cases.iter().filter(|(selector, _)| selector.is_positive()) {
            for &(_, otherwise) in cases.iter().filter(|(other, _)| *other == !selector) {
                // A parity is found with either input as the selector, and one is enough.
                if then != !otherwise || selector.var() < then.var() {
                    self.gates
                        .push(Gate { output, function: Function::Small([selector, then, otherwise], MULTIPLEXER) });
                }
            }
        }
    }

    /// `output ∨ ¬a ∨ ¬b` and `¬output ∨ a ∨ b` say that `output` follows `a` and `b` where they agree. Three inputs that
    /// are pairwise like that make a majority.
    fn majorities(&mut self, output: Lit) {
        let has_dual = |&&[a, b]: &&[Lit; 2]| self.positive.binary_search(&sorted(!a, !b)).is_ok();
        let pairs: SmallVec<[[Lit; 2]; MAX_PAIRS]> =
            self.negative.iter().filter(has_dual).take(MAX_PAIRS).copied().collect();
        for (position, &[a, b]) in pairs.iter().enumerate() {
            for &[_, c] in pairs[position + 1..].iter().take_while(|pair| pair[0] == a) {
                if pairs.contains(&[b, c]) {
                    self.gates.push(Gate { output, function: Function::Small([a, b, c], MAJORITY) });
                }
            }
        }
    }

    /// Eight clauses over the same four variables, that each rule out one assignment of the same parity.
    fn parities_of_three(&mut self, output: Lit) {
        if self.index.holding(output).len() < 4 || self.index.holding(!output).len() < 4 {
            return;
        }
        // Each clause as its other variables, the parity of its negative literals, and which those are.
        let mut clauses: SmallVec<[([Var; 3], bool, u8); 32]> = SmallVec::new();
        for pivot in [output, !output] {
            for &clause in self.index.holding(pivot) {
                let Ok(mut lits) = <[Lit; 4]>::try_from(self.engine.clauses.lits(clause)) else { continue };
                lits.sort_unstable_by_key(|&lit| (lit == pivot, lit));
                let signs = lits.iter().fold(0u8, |signs, lit| signs << 1 | u8::from(!lit.is_positive()));
                clauses.push(([lits[0].var(), lits[1].var(), lits[2].var()], signs.count_ones() % 2 == 1, signs));
            }
        }
        clauses.sort_unstable();
        clauses.dedup();
        for group in clauses.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).filter(|group| group.len() == 8) {
            // A clause rules out the assignment that is true just at its negative literals.
            let (inputs, odd_is_ruled_out, _) = group[0];
            let function = Function::Small(inputs.map(|var| var.lit(true)), PARITY);
            self.gates.push(Gate { output: output ^ !odd_is_ruled_out, function });
        }
    }
}

fn sorted(a: Lit, b: Lit) -> [Lit; 2] {
    [a.min(b), a.max(b)]
}
