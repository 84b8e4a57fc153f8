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

    /// A multiplexer, a parity or a majority: ternary clauses that pair up with all but a selector negated.
    fn ternary_gate(&self, output: Lit, with: &[ClauseRef], against: &[ClauseRef]) -> Option<Gate> {
        let ternaries = |clauses: &[ClauseRef], pivot: Lit| -> SmallVec<[(Lit, Lit, ClauseRef); 16]> {
            let rest = |&clause: &ClauseRef| match *self.lits(clause) {
                [a, b, c] if a == pivot => Some([(b, c, clause), (c, b, clause)]),
                [a, b, c] if b == pivot => Some([(a, c, clause), (c, a, clause)]),
                [a, b, _] => Some([(a, b, clause), (b, a, clause)]),
                _ => None,
            };
            clauses.iter().filter_map(rest).take(MAX_TERNARIES).flatten().collect()
        };
        let (positive, negative) = (ternaries(with, output), ternaries(against, !output));
        let find = |list: &[(Lit, Lit, ClauseRef)], a: Lit, b: Lit| {
            list.iter().find(|entry| (entry.0, entry.1) == (a, b)).map(|entry| entry.2)
        };
        for (position, &(a, b, first)) in positive.iter().enumerate() {
            for &(c, d, second) in &positive[position + 1..] {
                let gate: Option<Gate> = if c == !a {
                    let partners = || Some([first, second, find(&negative, a, !b)?, find(&negative, c, !d)?]);
                    partners().map(Gate::from_iter)
                } else if c == a && d.var() != b.var() {
                    let dual = |x: Lit, y: Lit| find(&negative, !x, !y);
                    let third = find(&positive, b, d);
                    third.and_then(|third| {
                        Some(Gate::from_iter([first, second, third, dual(a, b)?, dual(a, d)?, dual(b, d)?]))
                    })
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
}
