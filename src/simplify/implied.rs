//! Finds what every case of an asserted disjunction implies.
//!
//! A bounded model checker asserts that some step fails, and each step assumes the initial state and the input
//! constraints again. Asserted on their own, those become definitions and bounds.
//!
//! The *candidates* are the conjuncts of the first case. Each formula under the disjunction then gets the set of
//! candidates that it implies: the union for a conjunction, and the intersection for a disjunction. In
//! `(a & b) | (c & (a & d))` the candidates are `a` and `b`, and only `a` reaches the top.

use acdlp_smtlib::{Op, TermId, Terms};
use hashbrown::{HashMap, HashSet};

use super::conjuncts::Conjunct;
use super::rewrite::Signed;
use super::substitution::Substitution;
use crate::testing::{self, Tuned};

/// The candidates of one disjunction in one round. The next round tries those that did not fit.
const MAX_CANDIDATES: Tuned<usize> = Tuned { usual: 256, shrunk: 3 };

/// Nodes that all disjunctions of a round may visit between them: some tens of milliseconds.
const BUDGET: Tuned<usize> = Tuned { usual: 500_000, shrunk: 40 };

/// A set of candidates, by position.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Set([u128; 2]);

impl Set {
    const EMPTY: Set = Set([0, 0]);

    fn only(position: usize) -> Set {
        let mut set = Set::EMPTY;
        set.0[position / 128] = 1 << (position % 128);
        set
    }

    fn contains(self, position: usize) -> bool {
        self.intersection(Set::only(position)) != Set::EMPTY
    }

    fn union(self, other: Set) -> Set {
        Set([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }

    fn intersection(self, other: Set) -> Set {
        Set([self.0[0] & other.0[0], self.0[1] & other.0[1]])
    }
}

enum Shape {
    Conjunction([Signed; 2]),
    Disjunction([Signed; 2]),
    /// Anything else, or a formula that the engine already has.
    Leaf,
}

/// Formulas that follow from `conjuncts` and are part of them.
pub(super) fn find(terms: &Terms, substitution: &Substitution, conjuncts: &[Conjunct]) -> Vec<Signed> {
    let mut search = Search { terms, substitution, budget: BUDGET.get() };
    // In normal form, a disjunction is a conjunction that is false.
    let disjunctions = conjuncts.iter().filter(|conjunct| conjunct.value == TermId::FALSE);
    let implied = disjunctions.flat_map(|conjunct| search.implied((conjunct.subject, false)).unwrap_or_default());
    implied.inspect(|_| testing::reached("fact of every case")).collect()
}

/// Its methods give `None` once the budget is spent.
struct Search<'a> {
    terms: &'a Terms,
    substitution: &'a Substitution,
    budget: usize,
}

impl Search<'_> {
    fn implied(&mut self, root: Signed) -> Option<Vec<Signed>> {
        let candidates = self.candidates(root)?;
        // This tells a clause of plain literals, the commonest disjunction, by its first case.
        if candidates.len() <= 1 {
            return None;
        }
        let common = self.implied_set(root, &candidates)?;
        let positions = (0..candidates.len()).filter(|&position| common.contains(position));
        Some(positions.map(|position| candidates[position]).collect())
    }

    /// Which of `candidates` follow from `root`.
    fn implied_set(&mut self, root: Signed, candidates: &[Signed]) -> Option<Set> {
        let mut sets: HashMap<Signed, Set> = candidates.iter().copied().zip((0..).map(Set::only)).collect();
        let mut stack = vec![root];
        while let Some(&formula) = stack.last() {
            self.spend()?;
            // An error is the part whose set is needed first.
            let set_of = |part: Signed| sets.get(&part).copied().ok_or(part);
            let set = match self.shape(formula) {
                Shape::Leaf => Ok(Set::EMPTY),
                Shape::Conjunction([a, b]) => set_of(a).and_then(|a| Ok(a.union(set_of(b)?))),
                Shape::Disjunction([a, _]) if set_of(a) == Ok(Set::EMPTY) => Ok(Set::EMPTY),
                Shape::Disjunction([a, b]) => set_of(a).and_then(|a| Ok(a.intersection(set_of(b)?))),
            };
            match set {
                Ok(set) => {
                    sets.insert(formula, set);
                    stack.pop();
                }
                Err(part) => stack.push(part),
            }
        }
        Some(sets[&root])
    }

    /// The conjuncts of the earliest case of `root`, which is most often the shortest.
    fn candidates(&mut self, root: Signed) -> Option<Vec<Signed>> {
        let mut case = root;
        while let Shape::Disjunction([first, _]) = self.shape(case) {
            self.spend()?;
            case = first;
        }
        if let Shape::Leaf = self.shape(case) {
            return None;
        }
        let (mut candidates, mut seen, mut stack) = (Vec::new(), HashSet::new(), vec![case]);
        while candidates.len() < MAX_CANDIDATES.get()
            && let Some(formula) = stack.pop()
        {
            self.spend()?;
            if seen.insert(formula) {
                match self.shape(formula) {
                    Shape::Conjunction([a, b]) => stack.extend([b, a]),
                    _ => candidates.push(formula),
                }
            }
        }
        Some(candidates)
    }

    fn shape(&self, (formula, holds): Signed) -> Shape {
        let (Op::And, &[a, b]) = (self.terms.op(formula), self.terms.args(formula)) else { return Shape::Leaf };
        if self.substitution.is_frozen(formula) {
            return Shape::Leaf;
        }
        let parts = [a, b].map(|part| match self.terms.op(part) {
            Op::Not => (self.terms.args(part)[0], !holds),
            _ => (part, holds),
        });
        if holds { Shape::Conjunction(parts) } else { Shape::Disjunction(parts) }
    }

    fn spend(&mut self) -> Option<()> {
        self.budget = self.budget.checked_sub(1)?;
        Some(())
    }
}
