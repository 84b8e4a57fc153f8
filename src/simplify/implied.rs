//! Finds what every case of an asserted disjunction implies.
//!
//! A bounded model checker asserts that some step fails, and each step assumes the initial state and the input
//! constraints again. Asserted on their own, those become definitions and bounds.

use acdlp_smtlib::{Op, TermId, Terms};
use hashbrown::{HashMap, HashSet};

use super::conjuncts::Conjunct;
use super::rewrite::Signed;
use super::substitution::Substitution;

/// Which candidates a formula implies, one bit each. The next round tries those that did not fit.
type Mask = [u128; 2];

const CANDIDATES: usize = 256;

/// Nodes that all disjunctions of a round may visit between them: some tens of milliseconds.
const BUDGET: usize = 500_000;

/// Formulas that follow from `conjuncts` and are part of them.
pub(super) fn find(terms: &Terms, substitution: &Substitution, conjuncts: &[Conjunct]) -> Vec<Signed> {
    let mut search = Search { terms, substitution, masks: HashMap::new(), budget: BUDGET };
    let roots = conjuncts.iter().filter(|conjunct| conjunct.value == TermId::FALSE);
    roots.flat_map(|conjunct| search.implied((conjunct.subject, false)).unwrap_or_default()).collect()
}

struct Search<'a> {
    terms: &'a Terms,
    substitution: &'a Substitution,
    masks: HashMap<Signed, Mask>,
    budget: usize,
}

impl Search<'_> {
    fn implied(&mut self, root: Signed) -> Option<Vec<Signed>> {
        // A clause of plain literals, the commonest disjunction, is told apart by its first case.
        let candidates = Some(self.candidates(root)?).filter(|candidates| candidates.len() > 1)?;
        self.masks = HashMap::new();
        for (position, &candidate) in candidates.iter().enumerate() {
            self.masks.entry(candidate).or_default()[position / 128] |= 1 << (position % 128);
        }
        let mut stack = vec![root];
        while let Some(&node) = stack.last() {
            self.budget = self.budget.checked_sub(1)?;
            let mask = match self.parts(node).map(|parts| (parts, parts.map(|part| self.masks.get(&part)))) {
                None => Mask::default(),
                Some((_, [Some(a), Some(b)])) => [0, 1].map(|i| if node.1 { a[i] | b[i] } else { a[i] & b[i] }),
                Some((_, [Some([0, 0]), _])) if !node.1 => Mask::default(),
                Some((parts, [first, _])) => {
                    stack.push(parts[usize::from(first.is_some())]);
                    continue;
                }
            };
            self.masks.insert(node, mask);
            stack.pop();
        }
        let mask = self.masks[&root];
        let implied = (0..candidates.len()).filter(|position| mask[position / 128] >> (position % 128) & 1 == 1);
        Some(implied.map(|position| candidates[position]).collect())
    }

    /// The conjuncts of the earliest case of `root`, which is most often the shortest.
    fn candidates(&mut self, root: Signed) -> Option<Vec<Signed>> {
        let mut case = root;
        while let Some(cases) = self.parts(case).filter(|_| !case.1) {
            self.budget = self.budget.checked_sub(1)?;
            case = cases[0];
        }
        self.parts(case)?;
        let (mut candidates, mut seen, mut stack) = (Vec::new(), HashSet::new(), vec![case]);
        while let Some(node) = stack.pop().filter(|_| candidates.len() < CANDIDATES) {
            self.budget = self.budget.checked_sub(1)?;
            match self.parts(node) {
                _ if !seen.insert(node) => {}
                Some([a, b]) if node.1 => stack.extend([b, a]),
                _ => candidates.push(node),
            }
        }
        Some(candidates)
    }

    /// The two conjuncts of a conjunction, or the two cases of a negated one.
    fn parts(&self, (formula, holds): Signed) -> Option<[Signed; 2]> {
        let (Op::And, &[a, b]) = (self.terms.op(formula), self.terms.args(formula)) else { return None };
        let signed = |part: TermId| match self.terms.op(part) {
            Op::Not => (self.terms.args(part)[0], !holds),
            _ => (part, holds),
        };
        (!self.substitution.is_frozen(formula)).then(|| [signed(a), signed(b)])
    }
}
