//! Path conditions, kept as a tree so that paths which split and join again get their old guard back.

use acdlp_smtlib::TermId;

use crate::formula::Formula;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Guard(u32);

impl Guard {
    pub const TRUE: Self = Self(0);
}

/// The guard `parent && condition`.
#[derive(Clone, Copy)]
struct Node {
    parent: Guard,
    condition: TermId,
    term: TermId,
    depth: u32,
}

pub struct Guards(Vec<Node>);

impl Default for Guards {
    fn default() -> Self {
        Self(vec![Node { parent: Guard::TRUE, condition: TermId::TRUE, term: TermId::TRUE, depth: 0 }])
    }
}

impl Guards {
    fn node(&self, guard: Guard) -> Node {
        self.0[guard.0 as usize]
    }

    pub fn term(&self, guard: Guard) -> TermId {
        self.node(guard).term
    }

    pub fn and(&mut self, formula: &mut Formula, parent: Guard, condition: TermId) -> Guard {
        if condition == TermId::TRUE {
            return parent;
        }
        let Node { term, depth, .. } = self.node(parent);
        self.0.push(Node { parent, condition, term: formula.and(term, condition), depth: depth + 1 });
        Guard(self.0.len() as u32 - 1)
    }

    /// The last guard that `a` and `b` share, and the conditions that each adds to it, latest first.
    fn fork(&self, a: Guard, b: Guard) -> (Guard, [Vec<TermId>; 2]) {
        let (mut ends, mut added) = ([a, b], [Vec::new(), Vec::new()]);
        while ends[0] != ends[1] {
            let deeper = usize::from(self.node(ends[1]).depth > self.node(ends[0]).depth);
            let node = self.node(ends[deeper]);
            added[deeper].push(node.condition);
            ends[deeper] = node.parent;
        }
        (ends[0], added)
    }

    /// How many conditions `a` and `b` share.
    pub fn shared_depth(&self, a: Guard, b: Guard) -> u32 {
        self.node(self.fork(a, b).0).depth
    }

    /// The guard `a || b` of two paths that exclude each other, and a short condition that tells them apart:
    /// it holds on `a` and not on `b`.
    pub fn join(&mut self, formula: &mut Formula, a: Guard, b: Guard) -> (Guard, TermId) {
        let (shared, [mut left, mut right]) = self.fork(a, b);
        let branch = left.last().zip(right.last()).filter(|&(&p, &q)| formula.are_opposite(p, q)).map(|(&p, _)| p);
        if branch.is_some() {
            left.pop();
            right.pop();
        }
        let [p, q] =
            [&left, &right].map(|side| side.iter().rev().fold(TermId::TRUE, |all, &next| formula.and(all, next)));
        let (either, selector) = match branch {
            Some(branch) => (formula.ite(branch, p, q), branch),
            None => (formula.or(p, q), if left.len() <= right.len() { p } else { formula.not(q) }),
        };
        (self.and(formula, shared, either), selector)
    }
}
