//! The goals as a straight-line program, which is evaluated again only where a change reaches.
//!
//! Each formula has a *distance*: how far the point is from one that gives it the other truth value. For a false
//! `x <= 3` that grows with `x - 3`. A false conjunction adds up those of its false conjuncts, and a true one takes the least.

use acdlp_smtlib::{Float, FloatOp, Op, Sort, TermId, Terms, Value, apply_op};
use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::domain::float::{Kind, Operation, float_at, infinite_rank, rank_of, to_number};
use crate::float::problem::literal_value;

/// The distance of a formula that gives no hint, such as a Boolean constant.
const UNKNOWN_DISTANCE: f64 = 1.0;
/// What it costs to be wrong by any margin, so that a move that satisfies a comparison wins over one that comes near.
const LEAST_DISTANCE: f64 = 0.01;
/// A distance in ranks or in integers counts by its logarithm, and 64 bits of it as much as no hint.
const DISTANCE_PER_BIT: f64 = 1.0 / 64.0;
/// The ticks of evaluating one node.
const NODE_TICKS: u64 = 3;

pub(super) struct Node {
    pub(super) term: TermId,
    pub(super) op: Op,
    pub(super) sort: Sort,
    /// Positions of earlier nodes. Those of an array constant are its cells, each after its index.
    pub(super) args: SmallVec<[usize; 3]>,
    /// Whether the search sets it: a constant, or a cell of an array constant at a literal index.
    pub(super) is_input: bool,
    readers: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Slot {
    pub(super) value: Value,
    pub(super) distance: f64,
}

pub(super) struct Program {
    pub(super) nodes: Vec<Node>,
    pub(super) slots: Vec<Slot>,
    pub(super) positions: HashMap<TermId, usize>,
    /// A bit for each node that must be evaluated again.
    stale: Vec<u64>,
    /// The old slots, since the last [`Program::commit`].
    undo: Vec<(usize, Slot)>,
    pub(super) ticks: u64,
}

/// The array and the index, if `term` reads an array constant at a literal.
fn as_cell(terms: &Terms, term: TermId) -> Option<[TermId; 2]> {
    let (Op::Select, &[array, index]) = (terms.op(term), terms.args(term)) else { return None };
    let is_cell = matches!(terms.op(array), Op::Var(_)) && literal_value(terms, index).is_some();
    (is_cell && terms.array_parts(terms.sort(term)).is_none()).then_some([array, index])
}

impl Program {
    /// The program for `roots`, with each input at its default value.
    pub(super) fn new(terms: &Terms, roots: &[TermId]) -> Program {
        let mut order = terms.cone(roots);
        let mut cells: HashMap<TermId, SmallVec<[TermId; 3]>> = HashMap::new();
        for &term in &order {
            if let Some([array, index]) = as_cell(terms, term) {
                cells.entry(array).or_default().extend([index, term]);
            }
        }
        // Cells come before their arrays, and those before any other reader.
        order.sort_by_key(|&term| match terms.op(term) {
            _ if literal_value(terms, term).is_some() || as_cell(terms, term).is_some() => 0,
            _ => 1,
        });
        let positions: HashMap<TermId, usize> = order.iter().copied().zip(0..).collect();
        let stale = vec![0; order.len().div_ceil(64)];
        let mut program =
            Program { nodes: Vec::new(), slots: Vec::new(), positions, stale, undo: Vec::new(), ticks: 0 };
        for (position, term) in order.into_iter().enumerate() {
            let (op, sort, literal) = (terms.op(term), terms.sort(term), literal_value(terms, term));
            let is_constant = matches!(op, Op::Var(_));
            let is_input = as_cell(terms, term).is_some() || is_constant && terms.array_parts(sort).is_none();
            let args = match cells.get(&term) {
                _ if is_input || literal.is_some() => &[],
                Some(cells) => &cells[..],
                None => terms.args(term),
            };
            let args: SmallVec<[usize; 3]> = args.iter().map(|arg| program.positions[arg]).collect();
            args.iter().for_each(|&arg| program.nodes[arg].readers.push(position));
            let is_leaf = args.is_empty();
            program.nodes.push(Node { term, op, sort, args, is_input, readers: Vec::new() });
            let leaf = || Slot {
                value: literal.unwrap_or_else(|| Value::default_of(terms, sort)),
                distance: UNKNOWN_DISTANCE,
            };
            program.slots.push(if is_leaf { leaf() } else { program.evaluate(terms, position) });
        }
        program
    }

    /// Changes an input. [`Program::update`] then brings the other nodes up to date.
    pub(super) fn set(&mut self, input: usize, value: Value) {
        debug_assert!(self.nodes[input].is_input);
        self.replace(input, Slot { value, distance: UNKNOWN_DISTANCE });
    }

    pub(super) fn update(&mut self, terms: &Terms) {
        self.ticks += 1 + self.stale.len() as u64 / 16;
        for word in 0..self.stale.len() {
            while self.stale[word] != 0 {
                let position = 64 * word + self.stale[word].trailing_zeros() as usize;
                self.stale[word] &= self.stale[word] - 1;
                self.ticks += NODE_TICKS + self.nodes[position].args.len() as u64 / 4;
                // An array that is read only through its cells is needed only for the model.
                if !(matches!(self.nodes[position].op, Op::Var(_)) && self.nodes[position].readers.is_empty()) {
                    let slot = self.evaluate(terms, position);
                    self.replace(position, slot);
                }
            }
        }
    }

    /// Keeps the changes so far.
    pub(super) fn commit(&mut self) {
        self.undo.clear();
    }

    /// Takes back the changes since the last commit. They must have been brought up to date.
    pub(super) fn revert(&mut self) {
        for (position, slot) in self.undo.drain(..).rev() {
            self.slots[position] = slot;
        }
    }

    /// The value of each constant.
    pub(super) fn constants(&self, terms: &Terms) -> HashMap<TermId, Value> {
        let constants = self.nodes.iter().enumerate().filter(|(_, node)| matches!(node.op, Op::Var(_)));
        let slot = |position: usize, node: &Node| {
            if node.is_input { self.slots[position].clone() } else { self.evaluate(terms, position) }
        };
        constants.map(|(position, node)| (node.term, slot(position, node).value)).collect()
    }

    fn replace(&mut self, position: usize, slot: Slot) {
        let old = std::mem::replace(&mut self.slots[position], slot);
        if old.distance != self.slots[position].distance || old.value != self.slots[position].value {
            self.nodes[position].readers.iter().for_each(|&reader| self.stale[reader / 64] |= 1 << (reader % 64));
            self.undo.push((position, old));
        }
    }

    fn evaluate(&self, terms: &Terms, position: usize) -> Slot {
        let node = &self.nodes[position];
        let args: SmallVec<[&Value; 4]> = node.args.iter().map(|&arg| &self.slots[arg].value).collect();
        let value = match node.op {
            Op::Apply(_) => Value::default_of(terms, node.sort),
            Op::Var(_) => {
                let Value::Array(mut array) = Value::default_of(terms, node.sort) else {
                    unreachable!("it is no input")
                };
                args.chunks(2).for_each(|cell| array.store(terms, cell[0].clone(), cell[1].clone()));
                Value::Array(array)
            }
            op => natively(op, &args).unwrap_or_else(|| apply_op(terms, op, &args)),
        };
        let distance = value.as_bool().map_or(0.0, |truth| self.distance(node, truth, &args));
        Slot { value, distance }
    }

    /// The distance of a formula that has the value `truth`.
    fn distance(&self, node: &Node, truth: bool, args: &[&Value]) -> f64 {
        let distances = node.args.iter().map(|&arg| self.slots[arg].distance);
        match (node.op, args) {
            (Op::And | Op::Or | Op::Implies, _) if truth != (node.op == Op::And) => {
                let is_premise = |position: usize| node.op == Op::Implies && position + 1 < args.len();
                let decides = |position: usize| (*args[position] == Value::Bool(truth)) != is_premise(position);
                distances.enumerate().filter(|&(position, _)| decides(position)).map(|(_, distance)| distance).sum()
            }
            (Op::Ite, &[condition, a, b]) => {
                let distance = |position: usize| self.slots[node.args[position]].distance;
                let (taken, other) = if *condition == Value::Bool(true) { (1, 2) } else { (2, 1) };
                distance(taken).min(distance(0) + if a == b { distance(other) } else { 0.0 })
            }
            (Op::Apply(_), _) => UNKNOWN_DISTANCE,
            (_, [Value::Bool(_), ..]) => distances.fold(f64::INFINITY, f64::min),
            (Op::Eq | Op::Distinct, _) if truth == (node.op == Op::Eq) => LEAST_DISTANCE,
            (Op::Float(class @ (FloatOp::IsInfinite | FloatOp::IsZero | FloatOp::IsSubnormal)), [Value::Float(x)])
                if !truth =>
            {
                let target = if class == FloatOp::IsInfinite { infinite_rank(x.format()) } else { 0 };
                rank_of(x).map_or(UNKNOWN_DISTANCE, |rank| by_steps(rank.max(!rank).abs_diff(target) as f64))
            }
            (Op::Float(FloatOp::IsNan), _) => UNKNOWN_DISTANCE,
            (Op::Float(_), [Value::Float(x)]) => between(x, &Float::zero(x.format(), false)),
            (_, [Value::Float(_), ..]) => {
                let gap = |pair: &[&Value]| {
                    between(pair[0].as_float().expect("a float"), pair[1].as_float().expect("a float"))
                };
                args.windows(2).map(gap).sum()
            }
            (op, [Value::BitVec(a), Value::BitVec(b)]) => {
                let is_signed = matches!(op, Op::BvSlt | Op::BvSle | Op::BvSgt | Op::BvSge);
                let gap = if is_signed { a.signed() - b.signed() } else { a.unsigned() - b.unsigned() };
                gap.abs().to::<u128>().map_or(UNKNOWN_DISTANCE, |gap| by_steps(gap as f64))
            }
            _ => UNKNOWN_DISTANCE,
        }
    }
}

fn by_steps(steps: f64) -> f64 {
    LEAST_DISTANCE + DISTANCE_PER_BIT * steps.ln_1p() * std::f64::consts::LOG2_E
}

/// Ranks show the way where values are huge or tiny, and values where ranks hardly change, as on the way through zero.
fn between(a: &Float, b: &Float) -> f64 {
    let Some((a_rank, b_rank)) = rank_of(a).zip(rank_of(b)) else { return 3.0 * UNKNOWN_DISTANCE };
    let gap = (to_number(a.format(), a_rank) - to_number(a.format(), b_rank)).abs();
    // The gap between infinities is NaN, and counts as the greatest.
    by_steps(a_rank.abs_diff(b_rank) as f64) + 1.0 - 1.0 / (1.0 + gap.min(f64::MAX).ln_1p())
}

/// The value of `(op args...)`, if the processor can give it.
fn natively(op: Op, args: &[&Value]) -> Option<Value> {
    let (Op::Float(op), [Value::RoundingMode(mode), Value::Float(a), rest @ ..]) = (op, args) else { return None };
    let kind = match op {
        FloatOp::Add | FloatOp::Sub => Kind::Add,
        FloatOp::Mul => Kind::Mul,
        FloatOp::Div => Kind::Div,
        FloatOp::Sqrt => Kind::Sqrt,
        FloatOp::Convert(format) => Kind::Convert(format),
        _ => return None,
    };
    let operation =
        Some(Operation { kind, format: a.format(), mode: *mode }).filter(|operation| operation.is_native())?;
    let b = rest.first().map_or(Some(0), |b| rank_of(b.as_float()?))?;
    let ranks = [rank_of(a)?, if op == FloatOp::Sub { !b } else { b }];
    Some(float_at(operation.result_format(), operation.at(&ranks[..1 + rest.len()])).into())
}
