//! Looks for a model by evaluating the formulas at one point after another.
//!
//! The *cost* of a point is the weighted distance of the goals that fail there. Each move takes one of those, changes
//! inputs that it depends on, and is kept unless the cost rises. A move either jumps to a likely value, or slides along
//! a line with strides that double and then halve, which finds the one float that meets an equation. When the cost
//! stops falling, the failing goals gain weight; when that fails too, the search starts again elsewhere.

mod handles;
mod program;

use acdlp_smtlib::{TermId, Terms, Value};
use hashbrown::{HashMap, HashSet};

use self::handles::{Handle, Stride};
use self::program::Program;
use super::definitions::conjuncts;
use super::{Limited, Point, Problem};
use crate::domain::float::Span;
use crate::limits::Limits;
use crate::testing::{Tuned, reached};

/// After this many moves without a fall in cost, the failing goals gain weight.
const PATIENCE: Tuned<u32> = Tuned { usual: 24, shrunk: 2 };
/// A fall counts if it is this share of the cost.
const LEAST_FALL: f64 = 0.002;
/// The search starts again after this many gains of weight, and each start gets one more than the last.
const FIRST_REWEIGHINGS: u32 = 3;
/// The most evaluations of one slide: enough to double up to a whole `Float64` and halve down again.
const MAX_SLIDE_STEPS: u32 = 200;
/// The most handles that slide together.
const MAX_TOGETHER: usize = 8;

struct Goal {
    node: usize,
    wanted: bool,
    weight: f64,
    /// The handles that it depends on, once it has failed.
    support: Option<Vec<usize>>,
}

pub(crate) struct Search {
    program: Program,
    goals: Vec<Goal>,
    handles: Vec<Handle>,
    /// Into `handles`, by node.
    handle_at: HashMap<usize, usize>,
    definitions: Vec<(TermId, TermId)>,
    cost: f64,
    /// The moves since the cost last fell, and the gains of weight since the last start.
    idle_moves: u32,
    reweighings: u32,
    starts: u32,
    rng: fastrand::Rng,
}

impl Search {
    /// No format in `problem` may be too wide for ranks.
    pub(crate) fn new(terms: &mut Terms, problem: &Problem, seed: u64, limits: &Limits) -> Limited<Search> {
        let problem = problem.strengthened(terms, limits)?;
        let conjuncts = conjuncts(terms, &problem.assertions);
        let program = Program::new(terms, &conjuncts.iter().map(|&(formula, _)| formula).collect::<Vec<_>>());
        let goal = |(formula, wanted)| Goal { node: program.positions[&formula], wanted, weight: 1.0, support: None };
        let (goals, handles) = (conjuncts.into_iter().map(goal).collect(), program.handles());
        let mut search = Search {
            handle_at: handles.iter().map(|handle| handle.node).zip(0..).collect(),
            program,
            goals,
            handles,
            definitions: problem.definitions,
            cost: 0.0,
            idle_moves: 0,
            reweighings: 0,
            starts: 0,
            rng: fastrand::Rng::with_seed(seed),
        };
        search.cost = search.measure();
        Ok(search)
    }

    /// Keeps floats within these ranks from now on, unless they are NaN.
    pub(crate) fn confine(&mut self, spans: &[(TermId, Span)]) {
        for (term, span) in spans {
            if let Some((_, own)) = self.handle_of(*term).and_then(|handle| self.handles[handle].float.as_mut()) {
                *own = *span;
            }
        }
    }

    /// Moves to these values if that costs no more. Terms that are no handles are passed over.
    pub(crate) fn offer(&mut self, terms: &Terms, values: Vec<(TermId, Value)>) {
        let changes: Vec<_> =
            values.into_iter().filter_map(|(term, value)| Some((self.handle_of(term)?, value))).collect();
        self.attempt(terms, changes);
    }

    /// Searches for about `ticks`, or until it has a model.
    pub(crate) fn advance(&mut self, terms: &Terms, ticks: u64, limits: &Limits) -> Limited<()> {
        let deadline = self.program.ticks + ticks;
        while self.cost > 0.0 && self.program.ticks < deadline {
            limits.check()?;
            let before = self.cost;
            self.make_move(terms);
            self.idle_moves = if self.cost < before * (1.0 - LEAST_FALL) { 0 } else { self.idle_moves + 1 };
            if self.idle_moves > PATIENCE.get() && self.cost > 0.0 {
                self.escape(terms);
            }
        }
        Ok(())
    }

    /// The point that it is at, if that is a model.
    pub(crate) fn model(&self, terms: &Terms) -> Option<Point> {
        let definitions = self.definitions.iter().copied();
        (self.cost == 0.0).then(|| Point { values: self.program.constants(terms), definitions: definitions.collect() })
    }

    fn handle_of(&self, term: TermId) -> Option<usize> {
        self.handle_at.get(self.program.positions.get(&term)?).copied()
    }

    fn fails(&self, goal: &Goal) -> bool {
        self.program.slots[goal.node].value != Value::Bool(goal.wanted)
    }

    fn measure(&mut self) -> f64 {
        self.program.ticks += 2 + self.goals.len() as u64 / 4;
        let failing = self.goals.iter().filter(|goal| self.fails(goal));
        failing.map(|goal| goal.weight * self.program.slots[goal.node].distance).sum()
    }

    /// Gives handles new values, and keeps them unless the cost rises. Tells whether it fell.
    fn attempt(&mut self, terms: &Terms, changes: impl IntoIterator<Item = (usize, Value)>) -> bool {
        changes.into_iter().for_each(|(handle, value)| self.program.assign(self.handles[handle].node, value));
        self.program.update(terms);
        let cost = self.measure();
        if cost > self.cost {
            self.program.revert();
            return false;
        }
        self.program.commit();
        cost < std::mem::replace(&mut self.cost, cost)
    }

    fn value(&self, handle: usize) -> &Value {
        &self.program.slots[self.handles[handle].node].value
    }

    fn make_move(&mut self, terms: &Terms) {
        let failing: Vec<usize> = (0..self.goals.len()).filter(|&goal| self.fails(&self.goals[goal])).collect();
        self.program.ticks += 10 + self.goals.len() as u64 / 4;
        let goal = failing[self.rng.usize(..failing.len())];
        self.find_support(goal);
        let support = self.goals[goal].support.as_ref().expect("it has been found");
        let count = if self.rng.u8(..3) == 0 { self.rng.usize(2..=MAX_TOGETHER) } else { 1 };
        let mut chosen: Vec<usize> = (0..count).filter_map(|_| self.rng.choice(support).copied()).collect();
        chosen.sort_unstable();
        chosen.dedup();
        if self.rng.u8(..5) < 2 {
            let jump =
                |&handle: &usize| (handle, self.handles[handle].random_value(terms, &self.program, &mut self.rng));
            let changes: Vec<_> = chosen.iter().map(jump).collect();
            self.attempt(terms, changes);
            return;
        }
        let scale = (chosen.len() > 1).then(|| (-f64::from(self.rng.u32(..12))).exp2());
        let stride = |&handle: &usize| {
            let value = &self.program.slots[self.handles[handle].node].value;
            (handle, self.handles[handle].random_stride(value, scale, &mut self.rng))
        };
        let line: Vec<(usize, Stride)> = chosen.iter().map(stride).collect();
        self.slide(terms, &line);
    }

    /// Goes along a line, either way, for as long as the cost falls.
    fn slide(&mut self, terms: &Terms, line: &[(usize, Stride)]) {
        let step = |search: &mut Search, scale: f64| {
            let moved = |&(handle, stride): &(usize, Stride)| {
                (handle, search.handles[handle].moved(search.value(handle), stride, scale))
            };
            let changes: Vec<(usize, Value)> = line.iter().map(moved).collect();
            let is_move = changes.iter().any(|(handle, value)| value != search.value(*handle));
            is_move.then(|| search.attempt(terms, changes))
        };
        let Some(mut scale) = [1.0, -1.0].into_iter().find(|&scale| step(self, scale) == Some(true)) else { return };
        let mut is_growing = true;
        for _ in 0..MAX_SLIDE_STEPS {
            scale *= if is_growing { 2.0 } else { 0.5 };
            match step(self, scale) {
                _ if self.cost == 0.0 => return,
                Some(true) => {}
                _ if is_growing => is_growing = false,
                None => return,
                Some(false) => _ = step(self, -scale),
            }
        }
    }

    fn escape(&mut self, terms: &Terms) {
        self.idle_moves = 0;
        self.reweighings += 1;
        if self.reweighings <= FIRST_REWEIGHINGS + self.starts {
            for goal in 0..self.goals.len() {
                self.goals[goal].weight += f64::from(u8::from(self.fails(&self.goals[goal])));
            }
            self.cost = self.measure();
            return;
        }
        reached("search for floats started again");
        (self.reweighings, self.starts, self.cost) = (0, self.starts + 1, f64::INFINITY);
        self.goals.iter_mut().for_each(|goal| goal.weight = 1.0);
        let jump = |handle: &Handle| handle.random_value(terms, &self.program, &mut self.rng);
        let values: Vec<Value> = self.handles.iter().map(jump).collect();
        self.attempt(terms, values.into_iter().enumerate());
    }

    fn find_support(&mut self, goal: usize) {
        if self.goals[goal].support.is_some() {
            return;
        }
        let (mut stack, mut seen, mut support) = (vec![self.goals[goal].node], HashSet::new(), Vec::new());
        while let Some(node) = stack.pop() {
            support.extend(self.handle_at.get(&node));
            stack.extend(self.program.nodes[node].args.iter().filter(|&&arg| seen.insert(arg)));
        }
        self.program.ticks += seen.len() as u64;
        // A float counts for as much as all the words that it is read from.
        let floats: Vec<usize> =
            support.iter().copied().filter(|&handle: &usize| self.handles[handle].float.is_some()).collect();
        let extra = floats.iter().cycle().take(support.len() - floats.len());
        support.extend(extra);
        self.goals[goal].support = Some(support);
    }
}
