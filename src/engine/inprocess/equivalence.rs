//! Merges literals that imply each other through binary clauses.
//!
//! Given `a → b` and `b → a`, the older variable leads, and replaces the other in every clause. The other is then an
//! eliminated variable, whose stored clauses are the equivalence.

use smallvec::SmallVec;

use crate::engine::clauses::{Clauses, Header};
use crate::engine::{Change, Engine};
use crate::testing::reached;
use crate::trail::Lit;

impl Engine {
    pub(super) fn merge_equivalences(&mut self) {
        if !self.deduce_at_root() {
            return;
        }
        let frozen = self.frozen_vars();
        let mut leaders: Vec<Lit> = (0..self.clauses.watches.len()).map(Lit::from_index).collect();
        let mut merged = Vec::new();
        // The negations of a component's literals are a component too, and both choose the same variable to lead.
        for component in components(&self.clauses, |lit| self.trail.is_open(lit.var())) {
            let leader = *component.iter().min_by_key(|lit| (!frozen[lit.var().index()], lit.var())).expect("a member");
            if component.contains(&!leader) {
                self.log(Change::Add, &[leader]);
                self.refuted = true;
                return;
            }
            for lit in component.into_iter().filter(|&lit| lit != leader && !frozen[lit.var().index()]) {
                leaders[lit.index()] = leader;
                if lit.is_positive() {
                    merged.push(lit);
                }
            }
        }
        self.ticks += self.clauses.watches.len() as u64;
        if merged.is_empty() {
            return;
        }
        for &lit in &merged {
            reached("equivalent literals merged");
            let leader = leaders[lit.index()];
            debug_assert_eq!(leaders[(!lit).index()], !leader);
            self.inprocessing.extension.merge(lit.var(), leader);
            self.inprocessing.touched[leader.var().index()] = true;
            self.order.retire(lit.var());
        }
        self.substitute(&merged, &leaders);
    }

    /// Replaces each literal of each clause by its entry in `leaders`. Clauses without a `merged` variable stay in place.
    fn substitute(&mut self, merged: &[Lit], leaders: &[Lit]) {
        let is_merged = |lit: Lit| leaders[lit.index()] != lit;
        let mut taken = self.clauses.take_holding(merged, is_merged);
        taken.retain(|(_, header)| !header.garbage);
        for (lits, header) in taken {
            let image: SmallVec<[Lit; 8]> = lits.iter().map(|lit| leaders[lit.index()]).collect();
            self.add_at_root(&image, Header { subsumption_tried: false, ..header });
            if header.learnt {
                self.log(Change::Delete, &lits);
            }
        }
    }
}

/// The strongly connected components, of two or more literals, of the binary implication graph (Tarjan).
fn components(clauses: &Clauses, is_open: impl Fn(Lit) -> bool) -> Vec<Vec<Lit>> {
    /// A literal on the path of the depth-first walk.
    struct Visit<I> {
        lit: Lit,
        discovered: u32,
        /// Its place in `members`.
        place: usize,
        successors: I,
    }

    const UNVISITED: u32 = 0;
    const FINISHED: u32 = u32::MAX;
    // By literal: the earliest discovery that it is known to lead back to.
    let mut lowest = vec![UNVISITED; clauses.watches.len()];
    // The literals that have been discovered, and have no component yet.
    let mut members = Vec::new();
    let (mut found, mut path, mut clock) = (Vec::new(), Vec::new(), 0);
    for root in (0..lowest.len()).map(Lit::from_index) {
        let mut entering = Some(root).filter(|&lit| lowest[lit.index()] == UNVISITED && is_open(lit));
        loop {
            if let Some(lit) = entering.take() {
                clock += 1;
                lowest[lit.index()] = clock;
                path.push(Visit { lit, discovered: clock, place: members.len(), successors: clauses.implied_by(lit) });
                members.push(lit);
            }
            let Some(visit) = path.last_mut() else { break };
            let lit = visit.lit;
            match visit.successors.find(|&next| is_open(next)) {
                Some(next) if lowest[next.index()] == UNVISITED => entering = Some(next),
                Some(next) => lowest[lit.index()] = lowest[lit.index()].min(lowest[next.index()]),
                None => {
                    if lowest[lit.index()] == visit.discovered {
                        let component = &members[visit.place..];
                        component.iter().for_each(|member| lowest[member.index()] = FINISHED);
                        if component.len() > 1 {
                            found.push(component.to_vec());
                        }
                        members.truncate(visit.place);
                    }
                    path.pop();
                    if let Some(parent) = path.last() {
                        lowest[parent.lit.index()] = lowest[parent.lit.index()].min(lowest[lit.index()]);
                    }
                }
            }
        }
    }
    found
}
