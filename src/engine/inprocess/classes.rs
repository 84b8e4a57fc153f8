//! Classes of literals that have been found equivalent, as a union-find. The class of `Lit::TRUE` holds the units.

use crate::engine::clauses::Header;
use crate::engine::{Change, Engine};
use crate::trail::{Lit, Trail, Var};

pub(super) struct Classes {
    /// By variable: a literal that its positive one equals, of an older variable unless it leads its class.
    parents: Vec<Lit>,
    /// The variables that have stopped leading, in order.
    merged: Vec<Var>,
    /// A literal that has been found equal to its negation.
    contradiction: Option<Lit>,
}

impl Classes {
    /// Each open variable is alone. Call it at the root.
    pub(super) fn new(trail: &Trail) -> Classes {
        let parent = |var: Var| trail.value(var.lit(true)).map_or(var.lit(true), |value| Lit::FALSE ^ value);
        Classes { parents: trail.vars().map(parent).collect(), merged: Vec::new(), contradiction: None }
    }

    #[inline]
    pub(super) fn leader(&mut self, mut lit: Lit) -> Lit {
        loop {
            let parent = self.parent(lit);
            if parent == lit {
                return lit;
            }
            // Halves the path on the way.
            let grandparent = self.parent(parent);
            self.parents[lit.var().index()] = grandparent ^ !lit.is_positive();
            lit = grandparent;
        }
    }

    #[inline]
    fn parent(&self, lit: Lit) -> Lit {
        self.parents[lit.var().index()] ^ !lit.is_positive()
    }

    /// Makes `a` and `b` one class. If they were two, returns the variable that stops leading, and the one that leads.
    pub(super) fn merge(&mut self, a: Lit, b: Lit) -> Option<(Var, Var)> {
        let (a, b) = (self.leader(a), self.leader(b));
        self.contradiction = self.contradiction.or((a == !b).then_some(a));
        if a.var() == b.var() {
            return None;
        }
        let (leader, follower) = (a.min(b), a.max(b));
        self.parents[follower.var().index()] = leader ^ !follower.is_positive();
        self.merged.push(follower.var());
        Some((follower.var(), leader.var()))
    }

    /// Gives the engine the units and equivalences, and has it substitute them. Tells how many there were.
    pub(super) fn apply(mut self, engine: &mut Engine) -> u64 {
        if let Some(lit) = self.contradiction {
            engine.log(Change::Add, &[lit]);
            engine.refuted = true;
        }
        for position in 0..self.merged.len() {
            let lit = self.merged[position].lit(true);
            let leader = self.leader(lit);
            engine.add_at_root(&[lit, !leader], Header::GIVEN);
            engine.add_at_root(&[!lit, leader], Header::GIVEN);
        }
        if !self.merged.is_empty() {
            engine.merge_equivalences();
        }
        self.merged.len() as u64
    }
}
