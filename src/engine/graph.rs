//! Records the abstract conflict graphs of the first conflicts.

use hashbrown::HashMap;

use super::{Conflict, Engine, MeetIrreducible};
use crate::trail::{Lit, Reason};

/// Keeps a graph small enough to draw. Nodes nearest the conflict are kept.
const MAX_NODES: usize = 200;

#[derive(Debug)]
pub(crate) struct Node {
    lit: Lit,
    pub(crate) fact: MeetIrreducible,
    pub(crate) level: u32,
    pub(crate) is_decision: bool,
    pub(crate) is_uip: bool,
    /// Whether the learnt transformer holds its complement.
    pub(crate) in_cut: bool,
    /// The nodes that it was deduced from.
    pub(crate) premises: Vec<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct ConflictGraph {
    pub(crate) nodes: Vec<Node>,
    /// The nodes that give ⊥.
    pub(crate) conflict: Vec<usize>,
    /// The disjuncts of the learnt transformer.
    pub(crate) learnt: Vec<MeetIrreducible>,
    /// Whether the analysis of this conflict is still to come.
    awaits_learning: bool,
}

impl Engine {
    #[inline]
    pub(super) fn record_conflict(&mut self, conflict: Conflict) {
        if self.graphs.len() < self.options.recorded_conflicts {
            let graph = self.conflict_graph(conflict);
            self.graphs.push(graph);
        }
    }

    #[inline]
    pub(super) fn record_learnt(&mut self, uip: Lit, clause: &[Lit]) {
        if let Some(mut graph) = self.graphs.pop_if(|graph| graph.awaits_learning) {
            graph.awaits_learning = false;
            graph.learnt = clause.iter().map(|&lit| self.fact(lit)).collect();
            for node in &mut graph.nodes {
                node.is_uip = node.lit == uip;
                node.in_cut = node.is_uip || self.analysis.cut.contains(&node.lit);
            }
            self.graphs.push(graph);
        }
    }

    fn conflict_graph(&mut self, conflict: Conflict) -> ConflictGraph {
        let mut premises = Vec::new();
        self.conflict_premises(conflict, &mut premises);
        let mut edges: Vec<(Option<Lit>, Lit)> = premises.iter().map(|&premise| (None, premise)).collect();
        let mut graph = ConflictGraph { awaits_learning: true, ..ConflictGraph::default() };
        let mut indices = HashMap::new();
        let mut pending: std::collections::BinaryHeap<(u32, Lit)> = std::collections::BinaryHeap::new();
        while graph.nodes.len() < MAX_NODES {
            pending.extend(premises.drain(..).map(|lit| (self.trail.assignment(lit).position, lit)));
            let Some((_, lit)) = pending.pop() else { break };
            if lit == Lit::TRUE || indices.contains_key(&lit) {
                continue;
            }
            indices.insert(lit, graph.nodes.len());
            let assignment = self.trail.assignment(lit);
            graph.nodes.push(Node {
                lit,
                fact: self.fact(lit),
                level: assignment.level,
                is_decision: assignment.level > 0 && assignment.reason == Reason::Decision,
                is_uip: false,
                in_cut: false,
                premises: Vec::new(),
            });
            self.premises(lit, &mut premises);
            edges.extend(premises.iter().map(|&premise| (Some(lit), premise)));
        }
        for (conclusion, premise) in edges {
            let list = conclusion.map_or(&mut graph.conflict, |lit| &mut graph.nodes[indices[&lit]].premises);
            list.extend(indices.get(&premise).filter(|index| !list.contains(index)));
        }
        graph
    }

    fn fact(&self, lit: Lit) -> MeetIrreducible {
        let half_space = self.words.as_ref().and_then(|words| words.half_space(lit));
        half_space.map_or(MeetIrreducible::Lit(lit), MeetIrreducible::HalfSpace)
    }
}
