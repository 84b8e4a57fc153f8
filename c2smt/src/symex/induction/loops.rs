//! Runs the rounds of a loop that k-induction needs.
//!
//! A path that jumps back to a head *arrives*, and waits until the round is over. With 1 round peeled and k = 2:
//!
//! | Round | Starts from | Its failures and exits | The invariant at its end |
//! |---|---|---|---|
//! | Peeled | The entry | Count | Must hold |
//! | Base | The last round | Count | Must hold |
//! | Hypothesis | Any state in the invariant | Are ruled out | Is assumed |
//! | Step | The last round | Count | Must hold, and the path ends |
//!
//! There are k - 1 base rounds, and as many hypotheses.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::frames::Plan;
use super::regions::{Region, regions};
use super::{Context, Relation, Role, Subject};
use crate::ir::Pc;
use crate::library;
use crate::memory::ObjectId;
use crate::symex::roles::Stretch;
use crate::symex::state::State;
use crate::symex::{Executor, Moment};

/// A loop that constants end is still cut if its rounds take more instructions than this, on average.
const COUNTED_ROUND_INSTRUCTIONS: u64 = 200;

/// Each round of such a loop needs its own invariants for the loops inside it, so it may then have only this many.
const MAX_COUNTED_AROUND_CUTS: u32 = 4;

/// A loop that is under way.
pub struct Open {
    region: Rc<Region>,
    /// The position of its frame.
    frame: usize,
    /// How many rounds have begun.
    pub rounds: u32,
    phase: Phase,
    /// The state in which it was entered.
    entry: State,
    /// The paths that have jumped back in this round, each with its head.
    arrivals: Vec<(Pc, State)>,
}

enum Phase {
    /// In the hope that constants end it. It began after this many instructions and relations.
    Counting {
        path: Context,
        executed: u64,
        relations: usize,
    },
    Peeling,
    /// The round with this number, counted from 1.
    Base(u32, Cut),
    /// The same. All but the last are hypotheses.
    Step(u32, Cut),
}

struct Cut {
    /// The state when the invariant first held, at whichever head.
    start: State,
    /// For each head. Their relations are numbered from `first_relation` on.
    plans: Vec<Plan>,
    first_relation: usize,
    first_term: usize,
    hypothesis: Option<Hypothesis>,
}

/// What is needed to forget the paths that leave the loop while rounds are assumed.
struct Hypothesis {
    began: Moment,
    /// The paths that had left before.
    waiting: BTreeMap<Pc, Vec<State>>,
    /// How many had arrived at each loop around this one.
    arrivals: Vec<usize>,
}

/// For each head of a region, the paths that are there.
type Arrivals = Vec<Option<State>>;

impl Open {
    /// The first object that its rounds have made, if it has been cut.
    pub(super) fn first_own(&self) -> Option<ObjectId> {
        match &self.phase {
            Phase::Base(_, cut) | Phase::Step(_, cut) => Some(cut.plans[0].first_own),
            Phase::Counting { .. } | Phase::Peeling => None,
        }
    }

    /// Whether it has been cut, and is a part of `stretch` or of a function which that calls.
    pub(super) fn is_cut_inside(&self, stretch: &Stretch) -> bool {
        matches!(self.phase, Phase::Base(..) | Phase::Step(..)) && stretch.contains(self.frame, self.region.first)
    }
}

impl Executor<'_> {
    /// Takes the current paths back to `head`.
    pub(in crate::symex) fn arrive(&mut self, head: Pc) {
        let (frame, state) = (self.frames.len() - 1, self.state.clone());
        let owns = |open: &&mut Open| open.frame == frame && open.region.heads.iter().any(|own| own.pc == head);
        let open = self.induction().loops.iter_mut().rfind(owns).expect("a backward jump is in its head's region");
        open.arrivals.push((head, state));
    }

    /// Whether a loop of the running function that is under way ends between these instructions.
    pub(super) fn has_loop_ending_in(&mut self, first: Pc, last: Pc) -> bool {
        let frame = self.frames.len() - 1;
        self.induction().loops.iter().any(|open| open.frame == frame && (first..=last).contains(&open.region.last))
    }

    /// Opens the outermost region that the next instruction enters, if there is one.
    pub(super) fn begin_loop(&mut self) -> bool {
        let (pc, frame, id, function) = (self.next_pc(), self.frames.len() - 1, self.frame().id, self.frame().function);
        if function.loops.is_empty() {
            return false;
        }
        let induction = self.induction();
        let all = induction.lessons.regions.entry(id).or_insert_with(|| regions(function).into());
        let inside = induction.loops.last().filter(|open| open.frame == frame).map(|open| open.region.first);
        let is_entered =
            |region: &&Rc<Region>| Some(region.first) > inside && (region.first..=region.last).contains(&pc);
        let Some(region) = all.iter().find(is_entered).cloned() else { return false };
        self.park();
        let entry = self.take_waiting(pc).expect("some path is at the next instruction");
        self.wait_at(pc, entry.clone());
        let (path, executed) = (self.call_path(region.first), self.executed);
        let induction = self.induction();
        let phase = match induction.lessons.endless.contains(&path) {
            true => Phase::Peeling,
            false => Phase::Counting { path, executed, relations: induction.relations.len() },
        };
        let is_cut_at_once = matches!(phase, Phase::Peeling) && induction.depth.peeled == 0;
        let open = Open { region: region.clone(), frame, rounds: 1, phase, entry, arrivals: Vec::new() };
        // A path that enters in the middle needs a round to get to a head.
        let mut entries = self.frame().waiting.range(..=region.last);
        if is_cut_at_once && entries.all(|(&pc, _)| region.heads.iter().any(|head| head.pc == pc)) {
            let arrivals = region.heads.iter().map(|head| self.take_waiting(head.pc)).collect();
            self.cut(Open { rounds: 0, ..open }, arrivals);
        } else {
            self.induction().loops.push(open);
        }
        true
    }

    /// Ends the round of the innermost loop, if no path is left in it.
    pub(super) fn end_round(&mut self) -> bool {
        let (pc, frame) = (self.next_pc(), self.frames.len() - 1);
        let is_over = |open: &mut Open| open.frame == frame && pc > open.region.last;
        let Some(mut open) = self.induction().loops.pop_if(is_over) else { return false };
        self.park();
        let mut arrivals = Vec::new();
        for head in &open.region.heads {
            let states: Vec<State> = open.arrivals.extract_if(.., |(pc, _)| *pc == head.pc).map(|(_, s)| s).collect();
            arrivals.push((!states.is_empty()).then(|| self.merge_all(states)));
        }
        let goes_on = arrivals.iter().any(Option::is_some);
        match std::mem::replace(&mut open.phase, Phase::Peeling) {
            Phase::Step(round, cut) => self.end_step(open, round, cut, arrivals),
            _ if !goes_on => {}
            Phase::Counting { path, executed, relations } => {
                if self.is_counted(&open, executed, relations) {
                    self.next_round(open, Phase::Counting { path, executed, relations }, arrivals);
                } else {
                    self.induction().lessons.endless.insert(path);
                    self.induction().has_new_cut = true;
                }
            }
            Phase::Peeling if open.rounds < self.induction().depth.peeled => {
                self.next_round(open, Phase::Peeling, arrivals);
            }
            Phase::Peeling => self.cut(open, arrivals),
            Phase::Base(round, cut) => self.end_base(open, round, cut, arrivals),
        }
        true
    }

    /// Whether constants have decided a way out of the loop in each round so far, and it is still short.
    fn is_counted(&mut self, open: &Open, executed: u64, relations: usize) -> bool {
        let induction = self.induction();
        let has_cuts = induction.relations.len() > relations;
        let most = if has_cuts { MAX_COUNTED_AROUND_CUTS } else { induction.depth.counted };
        let budget = u64::from(induction.depth.counted) * COUNTED_ROUND_INSTRUCTIONS;
        let frame = self.frame();
        let is_short = open.rounds <= most && self.executed - executed <= budget;
        let is_decided = |exit| frame.decided.get(&exit).is_some_and(|&times| times >= open.rounds);
        (is_short || library::is_unrolled(frame.function))
            && frame.function.exits(open.region.first, open.region.last).any(is_decided)
    }

    fn next_round(&mut self, open: Open, phase: Phase, arrivals: Arrivals) {
        for (head, state) in open.region.heads.iter().zip(arrivals) {
            state.into_iter().for_each(|state| self.wait_at(head.pc, state));
        }
        self.induction().loops.push(Open { phase, rounds: open.rounds + 1, ..open });
    }

    /// Makes a relation for each head, which must hold of `arrivals` and from then on.
    fn cut(&mut self, open: Open, arrivals: Arrivals) {
        let start = self.merge_all(arrivals.iter().flatten().cloned().collect());
        let (first_relation, k) = (self.induction().relations.len(), self.induction().depth.k);
        let mut plans = Vec::new();
        for head in &open.region.heads {
            self.at = head.at;
            self.state = start.clone();
            let (context, at) = (self.context(head.pc), self.site());
            let mut plan = self.plan(context, at, head.live.clone());
            let (quantities, given) = self.name_quantities(&mut plan, Some(&open.entry));
            let (subject, name, visits) = (Subject::LoopHead, head.name.clone(), Vec::new());
            self.add_relation(Relation { subject, name, at, peeled: open.rounds, k, quantities, given, visits });
            plans.push(plan);
        }
        self.end_base(open, 0, Cut { start, plans, first_relation, first_term: 0, hypothesis: None }, arrivals);
    }

    fn end_base(&mut self, open: Open, round: u32, mut cut: Cut, arrivals: Arrivals) {
        for (index, state) in arrivals.iter().enumerate() {
            let Some(state) = state else { continue };
            self.state = state.clone();
            self.check_leaks_since(&cut.plans[index]);
            let values = self.values(&cut.plans[index]);
            self.visit(cut.first_relation + index, Role::Initiation, round, values);
        }
        if round + 1 < self.induction().depth.k {
            return self.next_round(open, Phase::Base(round + 1, cut), arrivals);
        }
        // Only the paths that got through the base go on, but they go back to the state in which it began.
        let State { guard, knowledge, .. } = self.merge_all(arrivals.into_iter().flatten().collect());
        let mut others = State { guard, knowledge, ..cut.start.clone() };
        cut.first_term = self.memory.formula.terms.count();
        let mut havocked = Vec::new();
        for (index, plan) in cut.plans.iter_mut().enumerate() {
            self.state = others.clone();
            self.forget_dead(plan);
            let values = self.havoc_changes(plan);
            self.expect_frame(plan);
            let is_here = self.assume_relation(cut.first_relation + index, 0, values);
            havocked.push(Some(std::mem::replace(&mut self.state, others)));
            let is_elsewhere = self.formula().not(is_here);
            others = self.restricted(is_elsewhere).expect("a new variable contradicts nothing");
        }
        if round > 0 {
            let arrivals = self.induction().loops.iter().map(|outer| outer.arrivals.len()).collect();
            let waiting = std::mem::take(&mut self.frame_mut().waiting);
            cut.hypothesis = Some(Hypothesis { began: self.record.tick(), waiting, arrivals });
        }
        self.next_round(open, Phase::Step(1, cut), havocked);
    }

    fn end_step(&mut self, open: Open, round: u32, mut cut: Cut, mut arrivals: Arrivals) {
        let k = self.induction().depth.k;
        for (index, arrival) in arrivals.iter_mut().enumerate() {
            let Some(state) = arrival.take() else { continue };
            self.state = state;
            self.check_frame(&cut.plans[index]);
            self.check_leaks_since(&cut.plans[index]);
            let (relation, values) = (cut.first_relation + index, self.values(&cut.plans[index]));
            if round < k {
                self.assume_relation(relation, round, values);
                *arrival = Some(self.state.clone());
            } else {
                self.visit(relation, Role::Consecution, round, values);
                // A run that goes on for ever is not one that the assumptions exclude.
                self.record.ends.push(self.guards.term(self.state.guard));
            }
        }
        let goes_on = arrivals.iter().any(Option::is_some);
        if let Some(hypothesis) = cut.hypothesis.take_if(|_| round + 1 == k || !goes_on) {
            self.end_hypothesis(hypothesis);
        }
        if goes_on {
            self.next_round(open, Phase::Step(round + 1, cut), arrivals);
        } else {
            self.add_cycle(cut.first_relation..cut.first_relation + cut.plans.len(), cut.first_term);
        }
    }

    fn end_hypothesis(&mut self, Hypothesis { began, waiting, arrivals }: Hypothesis) {
        let left = std::mem::replace(&mut self.frame_mut().waiting, waiting);
        self.waiting -= left.values().map(Vec::len).sum::<usize>();
        let ended = self.record.tick();
        let induction = self.induction();
        induction.hypotheses.push(began..ended);
        induction.loops.iter_mut().zip(arrivals).for_each(|(outer, count)| outer.arrivals.truncate(count));
    }
}
