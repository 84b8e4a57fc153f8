//! Symbolic execution that cuts loops and recursion short, so that one finite formula covers runs of any length.
//!
//! At the head of a loop, all that the loop may change gets a new variable, and the paths go on only where a *switch*
//! is on. The switch stands for an invariant that is not yet known. For `for (i = 0; i < n; i++) ;` the result is a
//! [`Relation`] over `n` and `i`, with three [`Visit`]s:
//!
//! | Visit | Guard | Values |
//! |---|---|---|
//! | Initiation | true | `n`, `0` |
//! | Assumption | `switch` | `n`, `i` |
//! | Consecution | `switch && i < n` | `n`, `i + 1` |
//!
//! Take any condition for each relation, and let each switch imply it of the values of its visit. If the conditions
//! then hold at each initiation and consecution, and no property fails, no property fails in any run of the program.

mod contracts;
mod frames;
mod loops;
mod quantities;
mod recursion;
mod regions;

use std::ops::Range;
use std::rc::Rc;

use acdlp_smtlib::TermId;
use hashbrown::{HashMap, HashSet};

use super::state::State;
use super::{Bound, Executor, Job, Moment, Stop, Unrolling};
use crate::formula::Formula;
use crate::ir::{Action, FunctionId, Pc};
use crate::memory::ObjectId;
use crate::source::Location;
use frames::{Changes, Names};
use regions::Region;

/// Each attempt finds more that some loop changes. A chain of this many dependent changes is not worth following.
const MAX_ATTEMPTS: u32 = 200;

/// How much of each loop is run before it is cut, and after.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Depth {
    /// The rounds, or calls, before the invariant must first hold.
    pub peeled: u32,
    /// The k of k-induction: how many rounds in a row are assumed to be right.
    pub k: u32,
    /// A loop that constants end within this many rounds is not cut.
    pub counted: u32,
}

/// A word that invariants may speak of.
#[derive(Clone)]
pub struct Quantity {
    /// As a C expression.
    pub name: String,
    pub width: u32,
    pub signed: bool,
    pub is_float: bool,
    /// If not, it has the same value at each visit.
    pub changes: bool,
}

/// Some paths at the place of a relation.
#[derive(Clone)]
pub struct Visit {
    pub role: Role,
    /// How many rounds it comes after the first visit of its chain.
    pub round: u32,
    pub guard: TermId,
    /// One for each quantity.
    pub values: Vec<TermId>,
    /// How many terms there were by then. Those that it needs are among them.
    pub terms: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The invariant must hold, on paths that come from outside.
    Initiation,
    /// It must hold on paths that have assumed it.
    Consecution,
    /// It may be assumed if this variable of one bit, the switch, is 1. The guard implies that.
    Assumption(TermId),
}

/// Where a relation holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    LoopHead,
    /// At the head of a loop that has a contract, beside the invariants of that.
    ContractHead,
    /// At each call of a recursive function.
    Call,
    /// At each of its returns.
    Return,
}

pub struct Relation {
    pub subject: Subject,
    /// That of the loop, or the function.
    pub name: Rc<str>,
    pub at: Location,
    pub peeled: u32,
    pub k: u32,
    /// Those that do not change come first.
    pub quantities: Vec<Quantity>,
    /// What the cut itself says of pointers, as C.
    pub given: Vec<String>,
    pub visits: Vec<Visit>,
}

/// The relations of one loop, which has several if `goto` gives it several heads.
pub struct Cycle {
    pub relations: Range<usize>,
    /// The terms that were made from the havoc to the end of the last round.
    pub terms: Range<usize>,
}

/// The program, with its loops and recursion cut.
pub struct Abstraction {
    pub formula: Formula,
    pub unrolling: Unrolling,
    pub relations: Vec<Relation>,
    pub cycles: Vec<Cycle>,
    /// The rounds that k-induction assumes to be right. Their failures are ruled out, and not checked.
    pub hypotheses: Vec<Range<Moment>>,
}

/// Why a program has no abstraction.
pub enum Obstacle {
    Stop(Stop),
    /// What a loop or call does that no invariant of ours describes.
    Construct(Location, &'static str),
}

/// One execution of a loop or call: the instruction of each running function, then the round of each open loop.
type Context = Vec<u32>;

/// What earlier attempts have learnt. It only grows, until an attempt learns nothing.
#[derive(Default)]
struct Lessons {
    /// The loops that constants do not end soon, by the instructions of the running functions.
    endless: HashSet<Context>,
    recursive: HashSet<FunctionId>,
    changes: HashMap<Context, Changes>,
    regions: HashMap<Option<FunctionId>, Rc<[Rc<Region>]>>,
    lines: HashMap<Location, u32>,
}

/// What the executor keeps while it cuts.
pub struct Induction {
    depth: Depth,
    lessons: Lessons,
    /// Whether this attempt has learnt something, which makes its result wrong.
    has_missed: bool,
    /// Whether it has learnt to cut something more, which renumbers the objects.
    has_new_cut: bool,
    obstacle: Option<Obstacle>,
    names: Names,
    /// The loops that are under way, outermost first.
    loops: Vec<loops::Open>,
    summaries: Vec<recursion::Summary>,
    contracts: Vec<contracts::Strengthened>,
    relations: Vec<Relation>,
    cycles: Vec<Cycle>,
    hypotheses: Vec<Range<Moment>>,
}

impl Induction {
    fn new(depth: Depth, lessons: Lessons) -> Self {
        let (names, loops, summaries, contracts, relations, cycles, hypotheses) = Default::default();
        let (has_missed, has_new_cut, obstacle) = Default::default();
        Self {
            depth,
            lessons,
            has_missed,
            has_new_cut,
            obstacle,
            names,
            loops,
            summaries,
            contracts,
            relations,
            cycles,
            hypotheses,
        }
    }
}

/// Cuts each loop and recursion of a program.
pub fn abstract_program(job: &Job, depth: Depth) -> Result<Abstraction, Obstacle> {
    let mut code = job.code.functions.iter().flatten().flat_map(|function| &function.code);
    if let Some(found) = code.find(|instruction| matches!(instruction.action, Action::SetJump { .. })) {
        return Err(Obstacle::Construct(found.at, "`setjmp` makes a loop that has no invariant"));
    }
    // No bound applies: what goes on for long is cut.
    let bound = Bound { unwind: u32::MAX, free_instructions: u64::MAX };
    let (mut usual, mut lessons) = (super::Lessons::default(), Lessons::default());
    for _ in 0..MAX_ATTEMPTS {
        // In a new formula, the order of the terms is that of the execution.
        let mut formula = Formula::default();
        usual.induction = Some(Box::new(Induction::new(depth, lessons)));
        let unrolling = super::attempt(job, bound, &mut formula, &mut usual).map_err(Obstacle::Stop)?;
        let done = *usual.induction.take().expect("an attempt gives it back");
        lessons = done.lessons;
        if done.has_new_cut {
            lessons.changes.clear();
        }
        if done.has_missed || done.has_new_cut {
            usual.inference = Default::default();
        } else if let Some(obstacle) = done.obstacle {
            return Err(obstacle);
        } else if let Some(unrolling) = unrolling {
            let Induction { relations, cycles, hypotheses, .. } = done;
            return Ok(Abstraction { formula, unrolling, relations, cycles, hypotheses });
        }
    }
    let at = job.code.start.code.last().expect("it calls the entry function").at;
    Err(Obstacle::Construct(at, "what the loops change could not be listed"))
}

impl Executor<'_> {
    fn induction(&mut self) -> &mut Induction {
        self.induction.as_mut().expect("loops are being cut")
    }

    /// Called before each instruction: begins and ends the rounds of loops, and the calls that are summarised.
    pub(super) fn steer(&mut self) {
        if self.is_reachable && self.frame().pc == Pc(0) {
            self.begin_call();
        }
        while self.end_round() || self.end_summary() || self.begin_loop() || self.strengthen_contract() {}
    }

    /// The instruction that runs next, or the end of the function.
    fn next_pc(&self) -> Pc {
        let frame = self.frame();
        if self.is_reachable { frame.pc } else { frame.waiting.keys().next().copied().unwrap_or(self.end_pc()) }
    }

    fn end_pc(&self) -> Pc {
        Pc(self.frame().function.code.len() as u32)
    }

    /// Makes the current paths wait, like all the others.
    fn park(&mut self) {
        if std::mem::take(&mut self.is_reachable) {
            self.wait_at(self.frame().pc, self.state.clone());
        }
    }

    /// Takes the paths that wait at `pc`, as one state.
    fn take_waiting(&mut self, pc: Pc) -> Option<State> {
        let states = self.frame_mut().waiting.remove(&pc)?;
        self.waiting -= states.len();
        Some(self.merge_all(states))
    }

    /// The calls that lead to `pc` of the running function, and then `pc`.
    fn call_path(&self, pc: Pc) -> Context {
        let callers = self.frames.windows(2).flat_map(|pair| [pair[0].pc.0, pair[1].id.map_or(0, |id| id.0)]);
        callers.chain([pc.0]).collect()
    }

    fn context(&mut self, pc: Pc) -> Context {
        let mut context = self.call_path(pc);
        context.push(u32::MAX);
        context.extend(self.induction().loops.iter().map(|open| open.rounds));
        context
    }

    fn give_up(&mut self, at: Location, reason: &'static str) {
        self.induction().obstacle.get_or_insert(Obstacle::Construct(at, reason));
    }

    /// Called when the clause that is being evaluated lists a target or claims an object. The state does not hold those,
    /// so a loop or recursion that is cut inside the clause would forget the ones from its earlier rounds.
    pub(super) fn require_uncut_clause(&mut self) {
        let Some((induction, clause)) = self.induction.as_ref().zip(self.clause()) else { return };
        let is_in_loop = induction.loops.iter().any(|open| open.is_cut_inside(clause));
        if is_in_loop || induction.summaries.iter().any(|summary| summary.is_inside(clause)) {
            self.give_up(self.at, "no invariant can name the objects that a loop or recursion in a contract lists");
        }
    }

    /// Whether a loop or recursion that is being cut has made `object`, which is then another object in each round.
    pub(super) fn stands_for_many(&self, object: ObjectId) -> bool {
        let Some(induction) = &self.induction else { return false };
        let of_loops = induction.loops.iter().filter_map(loops::Open::first_own);
        of_loops.chain(induction.summaries.iter().map(recursion::Summary::first_own)).any(|first| object >= first)
    }

    /// A new condition that may hold or not, and the variable that is 1 where it does.
    fn new_switch(&mut self, name: &str) -> (TermId, TermId) {
        let variable = self.memory.fresh(&name.into(), 1).bits;
        let one = self.formula().number(1, 1);
        (self.formula().equal(variable, one), variable)
    }

    fn add_relation(&mut self, relation: Relation) -> usize {
        let relations = &mut self.induction().relations;
        relations.push(relation);
        relations.len() - 1
    }

    /// Records that the current paths are at the place of `relation`.
    fn visit(&mut self, relation: usize, role: Role, round: u32, values: Vec<TermId>) {
        let (guard, terms) = (self.guards.term(self.state.guard), self.memory.formula.terms.count());
        let relation = &mut self.induction().relations[relation];
        assert_eq!(values.len(), relation.quantities.len());
        relation.visits.push(Visit { role, round, guard, values, terms });
    }

    /// Keeps the current paths where a new switch says that `relation` holds of `values`. Returns that condition.
    fn assume_relation(&mut self, relation: usize, round: u32, values: Vec<TermId>) -> TermId {
        let (is_on, switch) = self.new_switch("invariant");
        self.state = self.restricted(is_on).expect("a new variable contradicts nothing");
        self.visit(relation, Role::Assumption(switch), round, values);
        is_on
    }

    /// Records that the terms from `first_term` on are a round of these relations.
    fn add_cycle(&mut self, relations: Range<usize>, first_term: usize) {
        let terms = first_term..self.memory.formula.terms.count();
        self.induction().cycles.push(Cycle { relations, terms });
    }
}
