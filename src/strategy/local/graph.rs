//! The formulas of one check as a graph with a value at every node, kept up to date as constants change.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use acdlp_smtlib::{Int, Op, TermId, TermMap, Terms, Value, apply_op};
use smallvec::SmallVec;

use super::fixed::FixedBits;
use crate::limits::{Limits, UnknownReason};

/// The ticks of adding a node, and of evaluating one of 64 bits.
pub(super) const NODE_TICKS: u64 = 12;
const EVALUATION_TICKS: u64 = 4;
/// One inverse of a wider word could overrun a timeout.
const MAX_WIDTH: u32 = 1 << 10;

/// A node's place, which is after those of its arguments.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) struct NodeId(u32);

pub(super) struct Node {
    term: TermId,
    pub(super) op: Op,
    /// A formula counts as a word of one bit.
    pub(super) width: u32,
    pub(super) value: Value,
    pub(super) fixed: FixedBits,
    args: SmallVec<[NodeId; 4]>,
    readers: SmallVec<[NodeId; 4]>,
    is_root: bool,
    /// Its place in `false_roots`, while it is there.
    false_place: usize,
    is_queued: bool,
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    ids: TermMap<NodeId>,
    false_roots: Vec<NodeId>,
    /// Nodes with an argument that has changed.
    queue: BinaryHeap<Reverse<NodeId>>,
    pub(super) ticks: u64,
}

/// The unsigned number of a word, or 0 or 1 for a formula.
pub(super) fn number(value: &Value) -> Int {
    value.as_bit_vec().map_or_else(|| Int::from(*value == Value::Bool(true)), |word| word.unsigned().clone())
}

impl Graph {
    /// There is none unless every term is a formula or a word of moderate width.
    pub(super) fn new(terms: &Terms, roots: &[TermId], limits: &Limits) -> Result<Option<Graph>, UnknownReason> {
        let mut graph = Graph::default();
        for (step, term) in (0..).zip(terms.cone(roots)) {
            if !is_searchable(terms, term) {
                return Ok(None);
            }
            limits.check_step(step, terms, term)?;
            graph.add(terms, term);
        }
        for &root in roots {
            let id = graph.ids[root];
            if !std::mem::replace(&mut graph.node_mut(id).is_root, true) && graph.node(id).value == Value::Bool(false) {
                graph.note_false_root(id);
            }
        }
        Ok(Some(graph))
    }

    fn add(&mut self, terms: &Terms, term: TermId) {
        let (id, op, width) = (NodeId(self.nodes.len() as u32), terms.op(term), terms.width(term).max(1));
        let args: SmallVec<[NodeId; 4]> = terms.args(term).iter().map(|&arg| self.ids[arg]).collect();
        let value = match op {
            Op::Const => terms.as_value(term).expect("a literal has a value"),
            Op::Var(_) => Value::default_of(terms, terms.sort(term)),
            _ => apply_op(terms, op, &args.iter().map(|&arg| &self.node(arg).value).collect::<SmallVec<[_; 4]>>()),
        };
        let operands: SmallVec<[_; 4]> =
            args.iter().map(|&arg| (&self.node(arg).fixed, self.node(arg).width)).collect();
        let fixed = FixedBits::of(op, width, &number(&value), &operands);
        drop(operands);
        args.iter().for_each(|&arg| self.node_mut(arg).readers.push(id));
        self.ticks += NODE_TICKS;
        self.ids.insert(term, id);
        let readers = SmallVec::new();
        self.nodes.push(Node {
            term,
            op,
            width,
            value,
            fixed,
            args,
            readers,
            is_root: false,
            false_place: 0,
            is_queued: false,
        });
    }

    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    fn node_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0 as usize]
    }

    pub(super) fn args(&self, id: NodeId) -> &[NodeId] {
        &self.node(id).args
    }

    pub(super) fn false_roots(&self) -> &[NodeId] {
        &self.false_roots
    }

    pub(super) fn value_of(&self, term: TermId) -> Option<&Value> {
        self.ids.get(term).map(|&id| &self.node(id).value)
    }

    /// The value that a node would have with `value` for its argument at `position`.
    pub(super) fn value_if(&self, terms: &Terms, id: NodeId, position: usize, value: &Value) -> Value {
        let mut args = self.arg_values(id);
        args[position] = value;
        apply_op(terms, self.node(id).op, &args)
    }

    fn arg_values(&self, id: NodeId) -> SmallVec<[&Value; 4]> {
        self.args(id).iter().map(|&arg| &self.node(arg).value).collect()
    }

    /// Changes a constant, and all that depends on it. After an error the graph must not be used again.
    pub(super) fn assign(
        &mut self,
        terms: &Terms,
        constant: NodeId,
        value: Value,
        limits: &Limits,
    ) -> Result<(), UnknownReason> {
        self.set(constant, value);
        let mut step = 0;
        while let Some(Reverse(id)) = self.queue.pop() {
            limits.check_step(step, terms, self.node(id).term)?;
            step += 1;
            self.node_mut(id).is_queued = false;
            let node = self.node(id);
            self.ticks += EVALUATION_TICKS * u64::from(node.width.div_ceil(64)) + node.args.len() as u64 / 2;
            let value = apply_op(terms, self.node(id).op, &self.arg_values(id));
            self.set(id, value);
        }
        Ok(())
    }

    fn set(&mut self, id: NodeId, value: Value) {
        if self.node(id).value == value {
            return;
        }
        match (self.node(id).is_root, &value) {
            (true, Value::Bool(false)) => self.note_false_root(id),
            (true, _) => self.note_true_root(id),
            (false, _) => {}
        }
        self.node_mut(id).value = value;
        self.ticks += self.node(id).readers.len() as u64 / 2;
        for place in 0..self.node(id).readers.len() {
            let reader = self.node(id).readers[place];
            if !std::mem::replace(&mut self.node_mut(reader).is_queued, true) {
                self.queue.push(Reverse(reader));
            }
        }
    }

    fn note_false_root(&mut self, id: NodeId) {
        self.node_mut(id).false_place = self.false_roots.len();
        self.false_roots.push(id);
    }

    fn note_true_root(&mut self, id: NodeId) {
        let place = self.node(id).false_place;
        assert_eq!(self.false_roots.swap_remove(place), id);
        if let Some(&moved) = self.false_roots.get(place) {
            self.node_mut(moved).false_place = place;
        }
    }
}

fn is_searchable(terms: &Terms, term: TermId) -> bool {
    let sort = terms.sort(term);
    let has_words = sort == acdlp_smtlib::Sort::BOOL || sort.width().is_some_and(|width| width <= MAX_WIDTH);
    has_words && !matches!(terms.op(term), Op::Apply(_))
}
