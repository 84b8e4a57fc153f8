//! Short learnt clauses that wait to be passed on to other configurations.
//!
//! A waiting clause depends on what its variables stand for. A reduction frees the variables of learnt half-spaces, and
//! the next atom reuses them. So a clause leaves the outbox when one of its variables is freed: `a ∨ b`, learnt while
//! `a` meant `x <= 3`, must not go out once `a` means `y <= 7`.

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::trail::{Lit, Var};

/// Clauses up to this long are worth another engine's attention.
const MAX_LITS: usize = 4;
/// Nothing empties the outbox of an engine that runs alone, so it stops filling here.
const MAX_WAITING: usize = 10_000;

pub(crate) type ShortClause = SmallVec<[Lit; MAX_LITS]>;

/// How many times variables had been freed.
type Generation = u64;

#[derive(Default)]
pub(super) struct Outbox {
    /// Each clause with the generation in which it was learnt.
    waiting: Vec<(ShortClause, Generation)>,
    generation: Generation,
    /// For each variable that was ever freed: the generation from which it has its present meaning.
    reborn: HashMap<Var, Generation>,
}

impl Outbox {
    /// Keeps a clause if it is short. Units are left out, since they are read from the trail.
    #[inline]
    pub(super) fn offer(&mut self, clause: &[Lit]) {
        if (2..=MAX_LITS).contains(&clause.len()) && self.waiting.len() < MAX_WAITING {
            self.waiting.push((clause.into(), self.generation));
        }
    }

    /// Drops the clauses over `freed`, variables that are about to get a new meaning.
    pub(super) fn forget(&mut self, freed: &[Var]) {
        self.generation += 1;
        self.reborn.extend(freed.iter().map(|&var| (var, self.generation)));
        let reborn = &self.reborn;
        self.waiting.retain(|(clause, learnt_in)| keeps_its_meaning(clause, *learnt_in, reborn));
    }

    pub(super) fn waiting(&self) -> impl Iterator<Item = &[Lit]> {
        self.waiting.iter().map(|(clause, _)| &clause[..])
    }

    /// Empties the outbox.
    pub(super) fn take(&mut self) -> Vec<ShortClause> {
        debug_assert!(
            self.waiting.iter().all(|(clause, learnt_in)| keeps_its_meaning(clause, *learnt_in, &self.reborn)),
            "a waiting clause holds a recycled variable"
        );
        self.waiting.drain(..).map(|(clause, _)| clause).collect()
    }
}

fn keeps_its_meaning(clause: &[Lit], learnt_in: Generation, reborn: &HashMap<Var, Generation>) -> bool {
    clause.iter().all(|lit| reborn.get(&lit.var()).is_none_or(|&since| since <= learnt_in))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clause_leaves_with_its_freed_variable() {
        let [a, b, c] = [1, 2, 3].map(|index| Var::from_index(index).lit(true));
        let mut outbox = Outbox::default();
        outbox.offer(&[a, b]);
        outbox.offer(&[b, c]);
        outbox.forget(&[a.var()]);
        outbox.offer(&[!a, c]);
        outbox.forget(&[]);
        assert_eq!(outbox.take(), [ShortClause::from_slice(&[b, c]), ShortClause::from_slice(&[!a, c])]);
    }
}
