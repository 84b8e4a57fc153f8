//! Gates. One that folds to a literal gets no variable, and one that has been made before keeps the variable that it has.

use super::Context;
use crate::clauses::{Lit, TRUE};

const FALSE: Lit = -TRUE;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    All(Box<[Lit]>),
    Xor([Lit; 2]),
    /// A condition, then the values for true and for false.
    Ite([Lit; 3]),
    Majority([Lit; 3]),
}

impl Context {
    /// The conjunction.
    pub fn all(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        let mut inputs: Vec<Lit> = inputs.into_iter().filter(|&input| input != TRUE).collect();
        inputs.sort_unstable_by_key(|&input| (input.abs(), input));
        inputs.dedup();
        match inputs[..] {
            [] => TRUE,
            [only] => only,
            [FALSE, ..] => FALSE,
            _ if inputs.windows(2).any(|pair| pair[0] == -pair[1]) => FALSE,
            _ => self.gate(Gate::All(inputs.into())),
        }
    }

    pub(super) fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.all([a, b])
    }

    pub(super) fn or(&mut self, a: Lit, b: Lit) -> Lit {
        -self.all([-a, -b])
    }

    pub(super) fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let (first, second) = (a.abs().min(b.abs()), a.abs().max(b.abs()));
        let of_variables = match first {
            _ if first == second => FALSE,
            TRUE => -second,
            _ => self.gate(Gate::Xor([first, second])),
        };
        of_variables * a.signum() * b.signum()
    }

    pub(super) fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (condition, then, otherwise) {
            (..0, _, _) => self.ite(-condition, otherwise, then),
            _ if condition == TRUE || then == otherwise => then,
            (_, ..0, _) => -self.ite(condition, -then, -otherwise),
            _ if then == TRUE || then == condition => self.or(condition, otherwise),
            _ if otherwise == TRUE || otherwise == -condition => self.or(-condition, then),
            _ if otherwise == FALSE || otherwise == condition => self.and(condition, then),
            _ if then == -otherwise => self.xor(condition, otherwise),
            _ => self.gate(Gate::Ite([condition, then, otherwise])),
        }
    }

    pub(super) fn majority(&mut self, mut inputs: [Lit; 3]) -> Lit {
        inputs.sort_unstable_by_key(|&input| (input.abs(), input));
        match inputs {
            // Two equal inputs decide, and two opposite ones leave it to the third.
            [a, b, _] | [_, a, b] if a == b => a,
            [a, b, third] | [third, a, b] if a == -b => third,
            [first, _, _] if first < 0 => -self.majority(inputs.map(|input| -input)),
            [TRUE, b, c] => self.or(b, c),
            _ => self.gate(Gate::Majority(inputs)),
        }
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        if let Some(&known) = self.gates.get(&gate) {
            return known;
        }
        let out = self.new_variable();
        match gate {
            Gate::All(ref inputs) => {
                inputs.iter().for_each(|&input| self.add(&[-out, input]));
                self.add(&inputs.iter().map(|&input| -input).chain([out]).collect::<Vec<_>>());
            }
            Gate::Xor([a, b]) => {
                [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]].iter().for_each(|clause| self.add(clause));
            }
            Gate::Ite([c, a, b]) => {
                [[-c, -a, out], [-c, a, -out], [c, -b, out], [c, b, -out]].iter().for_each(|clause| self.add(clause));
            }
            Gate::Majority([a, b, c]) => {
                for (x, y) in [(a, b), (a, c), (b, c)] {
                    self.add(&[-x, -y, out]);
                    self.add(&[x, y, -out]);
                }
            }
        }
        self.gates.insert(gate, out);
        out
    }
}
