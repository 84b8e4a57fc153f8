//! Merges literals that imply each other through binary clauses.

use crate::engine::Engine;
use crate::engine::clauses::{Clauses, Header};
use crate::trail::Lit;

impl Engine {
    pub(super) fn merge_equivalences(&mut self) {
        if !self.deduce_at_root() {
            return;
        }
        let frozen = self.frozen_vars();
        let mut representatives: Vec<Lit> = (0..self.clauses.watches.len()).map(Lit::from_index).collect();
        let mut merged = Vec::new();
        for component in components(&self.clauses, |lit| self.trail.is_open(lit.var())) {
            let leader = *component.iter().min_by_key(|lit| (!frozen[lit.var().index()], lit.var())).expect("a member");
            if component.contains(&!leader) {
                self.refuted = true;
                return;
            }
            for lit in component.into_iter().filter(|&lit| lit != leader && !frozen[lit.var().index()]) {
                representatives[lit.index()] = leader;
                merged.extend(lit.is_positive().then_some((lit, leader)));
            }
        }
        self.ticks += self.clauses.watches.len() as u64;
        if merged.is_empty() {
            return;
        }
        for (lit, leader) in merged {
            self.inprocessing.extension.eliminate(lit.var(), [[lit, !leader], [!lit, leader]]);
            self.inprocessing.touched[leader.var().index()] = true;
            self.order.retire(lit.var());
        }
        self.clauses.detach_all();
        let mut lits = Vec::new();
        for position in 0..self.clauses.all.len() {
            let clause = self.clauses.all[position];
            let header = self.clauses.header(clause);
            lits.clear();
            lits.extend(self.clauses.lits(clause).iter().map(|lit| representatives[lit.index()]));
            if !header.garbage && lits != self.clauses.lits(clause) {
                self.clauses.discard(clause);
                lits.sort_unstable();
                lits.dedup();
                if !lits.windows(2).any(|pair| pair[0] == !pair[1]) {
                    self.clauses.allocate(&lits, Header { subsumption_tried: false, ..header });
                }
            }
        }
        self.collect_garbage();
    }
}

/// The strongly connected components, of two or more literals, of the binary implication graph (Tarjan).
fn components(clauses: &Clauses, is_open: impl Fn(Lit) -> bool) -> Vec<Vec<Lit>> {
    const UNVISITED: u32 = 0;
    const FINISHED: u32 = u32::MAX;
    let mut lowest = vec![UNVISITED; clauses.watches.len()];
    let (mut found, mut members, mut clock) = (Vec::new(), Vec::new(), 0);
    let mut path = Vec::new();
    for root in (0..lowest.len()).map(Lit::from_index) {
        let mut entering = Some(root).filter(|&lit| lowest[lit.index()] == UNVISITED && is_open(lit));
        loop {
            if let Some(lit) = entering.take() {
                clock += 1;
                lowest[lit.index()] = clock;
                path.push((lit, clock, members.len(), clauses.implied_by(lit)));
                members.push(lit);
            }
            let Some((lit, discovered, first_member, successors)) = path.last_mut() else { break };
            let lit = *lit;
            match successors.find(|&next| is_open(next)) {
                Some(next) if lowest[next.index()] == UNVISITED => entering = Some(next),
                Some(next) => lowest[lit.index()] = lowest[lit.index()].min(lowest[next.index()]),
                None => {
                    if lowest[lit.index()] == *discovered {
                        let component = &members[*first_member..];
                        component.iter().for_each(|member| lowest[member.index()] = FINISHED);
                        found.extend((component.len() > 1).then(|| component.to_vec()));
                        members.truncate(*first_member);
                    }
                    path.pop();
                    if let Some((parent, ..)) = path.last() {
                        lowest[parent.index()] = lowest[parent.index()].min(lowest[lit.index()]);
                    }
                }
            }
        }
    }
    found
}
