//! Finds the assertions that define a constant, such as `x = y + 1`, so that the constant can be replaced.
//!
//! Constants that are equal to each other form a class, and all but one of them are defined as that one. Then terms are
//! *settled* from the leaves up. A class takes the first of its bodies to be settled, so no definition leads back to
//! itself. When nothing more can be settled, one class stays undefined.

use acdlp_smtlib::{FloatOp, Op, TermId, Terms};
use hashbrown::{HashMap, HashSet};

/// Which assertions count as definitions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Equations {
    /// `=`. Every model satisfies the definitions.
    Exact,
    /// `fp.eq` too, though it lets the two sides be opposite zeros.
    Numeric,
}

/// The conjuncts of `formulas`, each as a formula that is no negation and the truth value that it must have.
pub(super) fn conjuncts(terms: &Terms, formulas: &[TermId]) -> Vec<(TermId, bool)> {
    let mut stack: Vec<(TermId, bool)> = formulas.iter().rev().map(|&formula| (formula, true)).collect();
    let (mut conjuncts, mut seen) = (Vec::new(), HashSet::new());
    while let Some((formula, wanted)) = stack.pop() {
        if !seen.insert((formula, wanted)) {
            continue;
        }
        match (terms.op(formula), terms.args(formula), wanted) {
            (Op::Not, &[arg], _) => stack.push((arg, !wanted)),
            (Op::And, args, true) | (Op::Or, args, false) => stack.extend(args.iter().rev().map(|&arg| (arg, wanted))),
            (Op::Implies, [premises @ .., conclusion], false) => {
                stack.push((*conclusion, false));
                stack.extend(premises.iter().rev().map(|&premise| (premise, true)));
            }
            _ => conjuncts.push((formula, wanted)),
        }
    }
    conjuncts
}

/// Constants for which `is_definable` holds, each with its body. A body mentions only those before it.
pub(super) fn find(
    terms: &Terms,
    formulas: &[TermId],
    kind: Equations,
    is_definable: impl Fn(TermId) -> bool,
) -> Vec<(TermId, TermId)> {
    let is_definable = |term| matches!(terms.op(term), Op::Var(_)) && is_definable(term);
    let (mut classes, mut bodies) = (Classes::default(), Vec::new());
    for (formula, wanted) in conjuncts(terms, formulas) {
        let (a, b) = match (terms.op(formula), terms.args(formula), wanted) {
            (Op::Eq, &[a, b], true) => (a, b),
            (Op::Float(FloatOp::Eq), &[a, b], true) if kind == Equations::Numeric => (a, b),
            (Op::Var(_), ..) => (formula, wanted.into()),
            _ => continue,
        };
        match (is_definable(a), is_definable(b)) {
            (true, true) => classes.join(a, b),
            (true, false) => bodies.push((a, b)),
            (false, true) => bodies.push((b, a)),
            (false, false) => {}
        }
    }
    let mut candidates: Vec<(TermId, TermId)> = bodies.into_iter().map(|(x, body)| (classes.leader(x), body)).collect();
    let mut followers: Vec<TermId> = classes.parents.keys().copied().collect();
    followers.sort_unstable();
    candidates.extend(followers.into_iter().map(|follower| (follower, classes.leader(follower))));
    if candidates.is_empty() { Vec::new() } else { settle(terms, &candidates) }
}

/// Sets of equal constants.
#[derive(Default)]
struct Classes {
    parents: HashMap<TermId, TermId>,
}

impl Classes {
    fn leader(&mut self, mut constant: TermId) -> TermId {
        while let Some(&parent) = self.parents.get(&constant) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(constant, grandparent);
            constant = grandparent;
        }
        constant
    }

    fn join(&mut self, a: TermId, b: TermId) {
        let (a, b) = (self.leader(a), self.leader(b));
        if a != b {
            self.parents.insert(a.max(b), a.min(b));
        }
    }
}

/// At most one of `candidates` for each constant, in an order without cycles.
fn settle(terms: &Terms, candidates: &[(TermId, TermId)]) -> Vec<(TermId, TermId)> {
    let cone = terms.cone(&candidates.iter().map(|&(_, body)| body).collect::<Vec<_>>());
    // For each term that is not settled, how many of its arguments or bodies it still waits for.
    let mut waiting: HashMap<TermId, usize> = cone.iter().map(|&term| (term, terms.args(term).len())).collect();
    let mut readers: HashMap<TermId, Vec<TermId>> = HashMap::new();
    for &term in &cone {
        terms.args(term).iter().for_each(|&arg| readers.entry(arg).or_default().push(term));
    }
    for &(constant, body) in candidates {
        waiting.insert(constant, 1);
        readers.entry(body).or_default().push(constant);
    }
    let mut settled: Vec<TermId> = cone.into_iter().filter(|term| waiting[term] == 0).collect();
    let (mut definitions, mut undefined) = (Vec::new(), candidates.iter().map(|&(constant, _)| constant));
    loop {
        while let Some(term) = settled.pop() {
            for &reader in readers.get(&term).into_iter().flatten() {
                let count = waiting.get_mut(&reader).expect("a reader has a count");
                if *count == 1 {
                    definitions.extend(terms.args(reader).is_empty().then_some((reader, term)));
                    settled.push(reader);
                }
                *count = count.saturating_sub(1);
            }
        }
        let Some(constant) = undefined.find(|constant| waiting[constant] > 0) else { return definitions };
        waiting.insert(constant, 0);
        settled.push(constant);
    }
}
