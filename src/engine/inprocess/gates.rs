//! Finds the clauses that define a variable as a gate. Only they need to be resolved against the rest.

use smallvec::SmallVec;

use super::occurrences::Occurrences;
use crate::trail::{ClauseRef, Lit};

/// The search for a gate of ternary clauses is quadratic in their number.
const MAX_TERNARIES: usize = 32;

pub(super) type Gate = SmallVec<[ClauseRef; 8]>;

impl Occurrences<'_> {
    /// The defining clauses among those that hold `lit` and those that hold its negation; none if there is no gate.
    pub(super) fn find_gate(&mut self, lit: Lit, with: &[ClauseRef], against: &[ClauseRef]) -> Gate {
        self.conjunction(lit, with, against)
            .or_else(|| self.conjunction(!lit, against, with))
            .or_else(|| self.ternary_gate(lit, with, against))
            .unwrap_or_default()
    }

    /// `output = a ∧ b ∧ ...`: a binary clause for each input, and one long clause.
    fn conjunction(&mut self, output: Lit, with: &[ClauseRef], against: &[ClauseRef]) -> Option<Gate> {
        let input_of = |&clause: &ClauseRef| match *self.engine.clauses.lits(clause) {
            [a, b] => Some(((!output).other_of(a, b), clause)),
            _ => None,
        };
        let inputs: SmallVec<[(Lit, ClauseRef); 8]> = against.iter().filter_map(input_of).collect();
        inputs.iter().for_each(|(input, _)| self.marks[input.index()] = true);
        let covered = |lit: &Lit| *lit == output || self.marks[(!*lit).index()];
        let long = with.iter().copied().find(|&clause| self.lits(clause).iter().all(covered));
        inputs.iter().for_each(|(input, _)| self.marks[input.index()] = false);
        let long = long?;
        let binaries = inputs.iter().filter(|(input, _)| self.lits(long).contains(&!*input));
        Some(binaries.map(|&(_, clause)| clause).chain([long]).collect())
    }

    /// A multiplexer, a parity or a majority, from the ternary clauses of `output`.
    fn ternary_gate(&self, output: Lit, with: &[ClauseRef], against: &[ClauseRef]) -> Option<Gate> {
        let (positive, negative) = (self.ternaries(with, output), self.ternaries(against, !output));
        for (position, first) in positive.iter().enumerate() {
            for second in &positive[position + 1..] {
                let gate = if second.lits[0] == !first.lits[0] {
                    multiplexer(first, second, &negative)
                } else if second.lits[0] == first.lits[0] && second.lits[1].var() != first.lits[1].var() {
                    majority(first, second, &positive, &negative)
                } else {
                    None
                };
                if gate.is_some() {
                    return gate;
                }
            }
        }
        None
    }

    /// The ternary ones among `clauses`, which all hold `pivot`. Each is listed in both orders of its other literals.
    fn ternaries(&self, clauses: &[ClauseRef], pivot: Lit) -> SmallVec<[Ternary; 16]> {
        let both_orders = |&clause: &ClauseRef| {
            let [a, b] = match *self.lits(clause) {
                [a, b, c] if a == pivot => [b, c],
                [a, b, c] if b == pivot => [a, c],
                [a, b, _] => [a, b],
                _ => return None,
            };
            Some([Ternary { lits: [a, b], clause }, Ternary { lits: [b, a], clause }])
        };
        clauses.iter().filter_map(both_orders).take(MAX_TERNARIES).flatten().collect()
    }
}

/// A clause of three literals, seen without the gate's output.
struct Ternary {
    lits: [Lit; 2],
    clause: ClauseRef,
}

fn find(ternaries: &[Ternary], lits: [Lit; 2]) -> Option<ClauseRef> {
    ternaries.iter().find(|ternary| ternary.lits == lits).map(|ternary| ternary.clause)
}

/// Completes `out ∨ s ∨ a` and `out ∨ ¬s ∨ b` with `¬out ∨ s ∨ ¬a` and `¬out ∨ ¬s ∨ ¬b`. A parity has `b = ¬a`.
fn multiplexer(first: &Ternary, second: &Ternary, negative: &[Ternary]) -> Option<Gate> {
    let partner = |&Ternary { lits: [selector, value], .. }: &Ternary| find(negative, [selector, !value]);
    Some(Gate::from_iter([first.clause, second.clause, partner(first)?, partner(second)?]))
}

/// Completes `out ∨ a ∨ b` and `out ∨ a ∨ c` with `out ∨ b ∨ c`, and with all three in the opposite signs.
fn majority(first: &Ternary, second: &Ternary, positive: &[Ternary], negative: &[Ternary]) -> Option<Gate> {
    let ([a, b], [_, c]) = (first.lits, second.lits);
    let third = find(positive, [b, c])?;
    let opposite = |x: Lit, y: Lit| find(negative, [!x, !y]);
    Some(Gate::from_iter([first.clause, second.clause, third, opposite(a, b)?, opposite(a, c)?, opposite(b, c)?]))
}
