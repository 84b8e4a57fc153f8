//! Local search on words: looks for a model by changing one constant at a time, and never proves `unsat`.
//!
//! Every term has a value under the present assignment. A move picks a false formula, and carries the wish that it be
//! true down to one constant, inverting each operator on the way. With `x * y + 1 = 43` at `x = 0` and `y = 3`, it wants
//! the sum to be 43, then the product to be 42, and so sets `x` to 14. No circuit is needed for that. The method is from
//! Niemetz, Preiner and Biere, "Propagation based local search for bit-precise reasoning".
//!
//! A search belongs to one check. Values come from the evaluator alone, so a poor inverse only wastes a move.

mod fixed;
mod graph;
mod invert;
mod share;
#[cfg(test)]
mod tests;

use acdlp_smtlib::{BitVec, Int, Op, TermId, Terms, Value};
use fastrand::Rng;
use graph::{Graph, NODE_TICKS, NodeId, number};
use invert::Wish;
pub(super) use share::LocalShare;
use smallvec::SmallVec;

use super::Query;
use crate::limits::{Limits, UnknownReason};
use crate::testing::reached;

/// The ticks of trying to invert one operator, for each of its words of 64 bits.
const INVERSION_TICKS: u64 = 8;
/// One step in this many takes a guess even if there is an inverse, so that no cycle of moves lasts for ever.
const GUESS_ODDS: u8 = 50;
/// Inverses are drawn at random, and one may break a fixed bit where another does not.
const DRAWS: usize = 3;
/// Of a longer list of arguments, only this many are tried.
const MAX_TRIED_ARGS: usize = 4;

pub(super) struct LocalSearch {
    graph: Graph,
    rng: Rng,
}

impl LocalSearch {
    /// Starts with every constant at 0. There is no search if a word is too wide, or the evaluator lacks an operator.
    fn new(query: Query<'_>, seed: u64, limits: &Limits) -> Result<Option<LocalSearch>, UnknownReason> {
        let graph = Graph::new(query.terms, &query.formulas().collect::<Vec<_>>(), limits)?;
        Ok(graph.map(|graph| LocalSearch { graph, rng: Rng::with_seed(seed) }))
    }

    /// The ticks that [`LocalSearch::new`] takes, at most.
    fn starting_ticks(query: Query<'_>) -> u64 {
        NODE_TICKS * query.terms.count() as u64
    }

    /// All its effort so far.
    fn ticks(&self) -> u64 {
        self.graph.ticks
    }

    /// A constant's value. Any will do for one that the formulas leave out.
    pub(super) fn value(&self, terms: &Terms, constant: TermId) -> Value {
        self.graph.value_of(constant).cloned().unwrap_or_else(|| Value::default_of(terms, terms.sort(constant)))
    }

    /// Moves until its effort reaches `deadline`, and tells whether it has a model.
    fn advance(&mut self, terms: &Terms, deadline: u64, limits: &Limits) -> Result<bool, UnknownReason> {
        while !self.graph.false_roots().is_empty() {
            if self.ticks() >= deadline {
                return Ok(false);
            }
            limits.check()?;
            self.make_move(terms, limits)?;
        }
        reached("model by local search on words");
        Ok(true)
    }

    fn make_move(&mut self, terms: &Terms, limits: &Limits) -> Result<(), UnknownReason> {
        let roots = self.graph.false_roots();
        let (mut node, mut target) = (roots[self.rng.usize(..roots.len())], Int::ONE);
        while !matches!(self.graph.node(node).op, Op::Var(_)) {
            self.graph.ticks += 1;
            let Some(step) = self.step_down(terms, node, &target) else { return Ok(()) };
            (node, target) = step;
        }
        let value = self.as_value(node, target);
        self.graph.assign(terms, node, value, limits)
    }

    /// An argument of `node`, and a value for it that gives `target` or leads toward it.
    fn step_down(&mut self, terms: &Terms, node: NodeId, target: &Int) -> Option<(NodeId, Int)> {
        let positions = self.promising_positions(node, target);
        let args = SmallVec::<[NodeId; 4]>::from_slice(self.graph.args(node));
        self.graph.ticks += args.len() as u64;
        if self.rng.u8(..GUESS_ODDS) > 0 {
            for &position in positions.iter().take(MAX_TRIED_ARGS) {
                if let Some(inverse) = self.inverse(terms, node, position, target) {
                    return Some((args[position], inverse));
                }
            }
        }
        let &position = positions.first()?;
        let guess = wish(&self.graph, node, position, target).guess(&mut self.rng);
        Some((args[position], self.graph.node(args[position]).fixed.impose(&guess)))
    }

    /// The places of the arguments that are worth changing, in random order.
    fn promising_positions(&mut self, node: NodeId, target: &Int) -> SmallVec<[usize; 4]> {
        let (op, args) = (self.graph.node(node).op, self.graph.args(node));
        let value = |position: usize| number(&self.graph.node(args[position]).value);
        let is_promising = |&position: &usize| match op {
            _ if self.graph.node(args[position]).op == Op::Const => false,
            Op::And | Op::Or => value(position) != *target,
            // The branch that is not taken has no effect.
            Op::Ite => position == 0 || (position == 1) == value(0).is_one(),
            Op::Concat => wish(&self.graph, node, position, target).slice_of_concat() != value(position),
            _ => true,
        };
        let mut positions: SmallVec<[usize; 4]> = (0..args.len()).filter(is_promising).collect();
        self.rng.shuffle(&mut positions);
        positions
    }

    /// A value for one argument that gives `target`, with the others as they are.
    fn inverse(&mut self, terms: &Terms, node: NodeId, position: usize, target: &Int) -> Option<Int> {
        let arg = self.graph.args(node)[position];
        for _ in 0..DRAWS {
            self.graph.ticks += INVERSION_TICKS * u64::from(self.graph.node(arg).width.div_ceil(64));
            let drawn = wish(&self.graph, node, position, target).inverse(&mut self.rng)?;
            let candidate = self.graph.node(arg).fixed.impose(&drawn);
            if number(&self.graph.value_if(terms, node, position, &self.as_value(arg, candidate.clone()))) == *target {
                return Some(candidate);
            }
        }
        None
    }

    fn as_value(&self, node: NodeId, number: Int) -> Value {
        match self.graph.node(node) {
            node if node.value.as_bool().is_some() => number.is_one().into(),
            node => BitVec::new(node.width, number).into(),
        }
    }
}

fn wish<'a>(graph: &Graph, node: NodeId, position: usize, target: &'a Int) -> Wish<'a> {
    let args = graph.args(node).iter().map(|&arg| graph.node(arg));
    let args = args.map(|arg| BitVec::new(arg.width, number(&arg.value))).collect();
    Wish { op: graph.node(node).op, args, position, target }
}
