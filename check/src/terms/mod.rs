//! What is known to be equal, in every model of one query.
//!
//! Terms fall into classes of equal ones. A formula is known to hold if it is in the class of `true`, where the
//! assertions start. From the assertion `(= x (bvadd y z))`, the rule `split` puts `x` in the class of the sum. Then
//! `congruent` can put `(bvneg x)` with `(bvneg (bvadd y z))`, and so a certificate substitutes step by step.

mod definitions;
mod ring;

use acdlp_smtlib::{Op, TermId, Terms};
use hashbrown::{HashMap, HashSet};

pub use self::definitions::{congruence, definition, extensionality};
pub use self::ring::is_ring_identity;
use crate::Checked;
use crate::budget::Budget;

/// The bytes of a term with its share of the tables, and of each of its arguments.
pub(crate) const TERM_BYTES: u64 = 96;
pub(crate) const ARGUMENT_BYTES: u64 = 4;

/// The terms that a claim starts with: `false`, `true`, and then those of `formulas`, each after its arguments.
///
/// What lies under a binder is left out, so every term that a certificate can name has one value in a model.
pub fn numbered_terms(terms: &Terms, formulas: &[TermId]) -> Vec<TermId> {
    let mut numbered = vec![TermId::FALSE, TermId::TRUE];
    let mut seen: HashSet<TermId> = numbered.iter().copied().collect();
    // Each term on the way down, with how many of its arguments have been visited.
    let mut path: Vec<(TermId, usize)> = formulas.iter().rev().map(|&formula| (formula, 0)).collect();
    while let Some((term, visited)) = path.pop() {
        if seen.contains(&term) {
            continue;
        }
        match terms.args(term).get(visited).filter(|_| !terms.op(term).is_binder()) {
            Some(&arg) => path.extend([(term, visited + 1), (arg, 0)]),
            None => {
                seen.insert(term);
                numbered.push(term);
            }
        }
    }
    numbered
}

#[derive(Default)]
pub(crate) struct Classes {
    /// For each term that does not lead its class, an older term of that class.
    parents: HashMap<TermId, TermId>,
    /// Formulas that hold whatever their constants stand for, and not only in the models of the query.
    valid: HashSet<TermId>,
}

impl Classes {
    /// The oldest term of a class. The path to it is halved on the way.
    fn leader(&mut self, mut term: TermId) -> TermId {
        while let Some(&parent) = self.parents.get(&term) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(term, grandparent);
            term = grandparent;
        }
        term
    }

    pub(crate) fn are_equal(&mut self, a: TermId, b: TermId) -> bool {
        self.leader(a) == self.leader(b)
    }

    pub(crate) fn merge(&mut self, a: TermId, b: TermId) {
        let (a, b) = (self.leader(a), self.leader(b));
        if a != b {
            self.parents.insert(a.max(b), a.min(b));
        }
    }

    pub(crate) fn add_valid(&mut self, formula: TermId) {
        self.valid.insert(formula);
        self.merge(formula, TermId::TRUE);
    }

    /// One operator on equal arguments gives equal terms.
    pub(crate) fn congruent(&mut self, terms: &Terms, a: TermId, b: TermId) -> Checked<()> {
        let pairs = definitions::argument_pairs(terms, a, b)?;
        if let Some(position) = pairs.into_iter().position(|[left, right]| !self.are_equal(left, right)) {
            return Err(format!("the arguments at place {} are not known to be equal", position + 1));
        }
        self.merge(a, b);
        Ok(())
    }

    /// Draws what the known truth value of `formula` says of its arguments.
    pub(crate) fn split(&mut self, terms: &Terms, formula: TermId) -> Checked<()> {
        let holds = self.are_equal(formula, TermId::TRUE);
        let fails = self.are_equal(formula, TermId::FALSE);
        match (terms.op(formula), terms.args(formula)) {
            (Op::Not, &[operand]) if holds || fails => self.merge(operand, fails.into()),
            (Op::And, parts) if holds => parts.iter().for_each(|&part| self.merge(part, TermId::TRUE)),
            (Op::Or, parts) if fails => parts.iter().for_each(|&part| self.merge(part, TermId::FALSE)),
            (Op::Eq, &[a, b]) if holds => self.merge(a, b),
            _ => return Err("nothing is known of the formula that says something of its arguments".to_owned()),
        }
        Ok(())
    }

    /// The two `sides` are equal if they are those of a valid equation, with terms put in for its constants.
    pub(crate) fn instance(
        &mut self,
        terms: &Terms,
        lemma: TermId,
        sides: [TermId; 2],
        budget: &mut Budget,
    ) -> Checked<()> {
        let (true, Op::Eq, &[left, right]) = (self.valid.contains(&lemma), terms.op(lemma), terms.args(lemma)) else {
            return Err("the lemma is not an equation that is known to be valid".to_owned());
        };
        let mut images = HashMap::new();
        let mut pending = vec![[left, sides[0]], [right, sides[1]]];
        while let Some([pattern, term]) = pending.pop() {
            budget.spend(1, ARGUMENT_BYTES)?;
            let matches = match (images.insert(pattern, term), terms.op(pattern)) {
                (Some(earlier), _) => earlier == term,
                (None, Op::Var(_)) => terms.sort(pattern) == terms.sort(term),
                (None, Op::Const) => pattern == term,
                (None, _) => {
                    definitions::argument_pairs(terms, pattern, term).map(|pairs| pending.extend(pairs)).is_ok()
                }
            };
            if !matches {
                return Err("the terms are no instance of the lemma".to_owned());
            }
        }
        self.merge(sides[0], sides[1]);
        Ok(())
    }
}
