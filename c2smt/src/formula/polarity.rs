//! Whether some conditions can gain from a term being true, or from its being false.
//!
//! In `a && !b`, `a` occurs positively and `b` negatively. A term under anything but a connective occurs in both ways.

use acdlp_smtlib::{Op, Sort, TermId};
use hashbrown::HashSet;

use super::Formula;

#[derive(Default)]
pub struct Polarities(HashSet<(TermId, bool)>);

impl Polarities {
    /// Adds a condition that is wanted to have the value `polarity`.
    pub fn add(&mut self, formula: &Formula, condition: TermId, polarity: bool) {
        let mut stack = vec![(condition, polarity)];
        while let Some((term, polarity)) = stack.pop() {
            if !self.0.insert((term, polarity)) {
                continue;
            }
            match (formula.terms.op(term), formula.terms.args(term)) {
                (Op::Not, &[inner]) => stack.push((inner, !polarity)),
                (Op::And | Op::Or, parts) => stack.extend(parts.iter().map(|&part| (part, polarity))),
                (Op::Ite, &[test, a, b]) if formula.terms.sort(term) == Sort::BOOL => {
                    stack.extend([(test, true), (test, false), (a, polarity), (b, polarity)]);
                }
                (_, operands) => stack.extend(operands.iter().flat_map(|&operand| [(operand, true), (operand, false)])),
            }
        }
    }

    pub fn occurs(&self, term: TermId, polarity: bool) -> bool {
        self.0.contains(&(term, polarity))
    }

    pub fn contains(&self, term: TermId) -> bool {
        self.occurs(term, true) || self.occurs(term, false)
    }
}
