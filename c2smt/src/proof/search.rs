//! Looks for invariants that prove one cut of the program safe.
//!
//! It is Houdini, but the solver sees only the candidates that have been needed. Each step asks it to break one goal.
//!
//! - If some candidate rules out a state that the model starts from, that candidate is *chosen*.
//! - Otherwise the model is a counterexample to induction, and the candidates are weakened to hold where it ends.
//! - If it ends in a failure, no set of candidates is a proof.
//!
//! Each step chooses or weakens something, and each candidate can be weakened only so often, so the search ends.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use acdlp_smtlib::{Op, TermId};
use hashbrown::{HashMap, HashSet};

use super::claim::{Point, coordinate, rank, rank_of};
use super::conditions;
use super::pool::{Key, Pool};
use super::sampler::{Run, Sampler};
use super::system::{Goal, Invariants, System, switch};
use crate::solve::model::{Model, Values};
use crate::solve::oracle::{Finding, Oracle};
use crate::source::Diagnostic;
use crate::symex::{Relation, Visit};

/// The terms that the first runs evaluate in all, which takes a few milliseconds, and how many runs there are at most.
const SAMPLING_WORK: usize = 60_000;
const MAX_RUNS: usize = 120;

/// The terms that one run evaluates.
const RUN_WORK: usize = 2_000;

/// A large program still gets this many runs of this many rounds.
const LEAST_RUNS: usize = 3;
const LEAST_ROUNDS: usize = 6;

/// One more candidate is chosen at a time for each this many that have been, so that a large invariant takes few steps.
const CHOSEN_FOR_EACH_MORE: usize = 4;

/// A candidate is given up when the solver has run out of time on it this often.
const MAX_TIMEOUTS: u32 = 2;

pub enum Outcome {
    Open,
    Proved,
    /// A site that may fail, and the last relation on the way there.
    Resists(usize, Option<usize>),
}

pub struct Search {
    pub system: System,
    pub oracle: Oracle,
    sampler: Sampler,
    pools: Vec<Pool>,
    /// Where the bounds of integers move to, and those of floats of 32 and 64 bits.
    thresholds: [Vec<i128>; 3],
    /// Each with its relation.
    chosen: BTreeSet<(Key, usize)>,
    timeouts: HashMap<(Key, usize), u32>,
    goals: Vec<Goal>,
    /// The goals that hold under the chosen candidates.
    settled: HashSet<Goal>,
    /// The position of the goal to work on.
    current: usize,
    /// Whether the ways to break a goal are asked about one at a time, because all at once took too long.
    is_split: bool,
}

impl Search {
    pub fn new(system: System, oracle: Oracle, int_bits: u32) -> Self {
        let (terms, comparisons) = (&system.cut.formula.terms, conditions::comparisons(&system));
        let pool = |relation: &Relation| {
            let conditions = conditions::conditions(terms, relation, &comparisons, int_bits);
            Pool::new(&relation.quantities, conditions, int_bits)
        };
        let thresholds = [
            conditions::thresholds(&system, &comparisons),
            float_thresholds(&system, 32),
            float_thresholds(&system, 64),
        ];
        let (chosen, timeouts, settled) = Default::default();
        Self {
            pools: system.cut.relations.iter().map(pool).collect(),
            sampler: Sampler::new(&system, thresholds[0].clone()),
            goals: system.goals(),
            system,
            oracle,
            thresholds,
            chosen,
            timeouts,
            settled,
            current: 0,
            is_split: false,
        }
    }

    fn run_work(&self) -> usize {
        RUN_WORK.max(LEAST_ROUNDS * self.system.terms.len())
    }

    /// Starts the candidates from sampled runs.
    pub fn sample(&mut self) -> Outcome {
        let (mut work, all) = (0, SAMPLING_WORK.max(LEAST_RUNS * self.run_work()));
        for number in 0..MAX_RUNS {
            let is_wild = work > all / 2 || number > MAX_RUNS / 2;
            let run = self.sampler.run(&self.system, None, self.run_work(), is_wild);
            work += run.work;
            if let resists @ Outcome::Resists(..) = self.learn(run) {
                return resists;
            } else if work > all {
                break;
            }
        }
        self.pools.iter_mut().for_each(Pool::settle);
        Outcome::Open
    }

    fn learn(&mut self, run: Run) -> Outcome {
        run.points.iter().for_each(|(relation, point)| self.pools[*relation].add(point));
        run.failure.map_or(Outcome::Open, |(site, relation)| Outcome::Resists(site, relation))
    }

    fn invariants_of(&self, chosen: &BTreeSet<(Key, usize)>) -> Invariants {
        let mut invariants: Invariants = vec![Vec::new(); self.pools.len()];
        for &(key, relation) in chosen {
            invariants[relation].push(self.pools[relation].fact(key).expect("what is chosen is a candidate"));
        }
        invariants
    }

    pub fn invariants(&self) -> Invariants {
        self.invariants_of(&self.chosen)
    }

    /// Works on one goal, until `deadline` at most.
    pub fn step(&mut self, deadline: Instant) -> Result<Outcome, Diagnostic> {
        let mut positions = (0..self.goals.len()).map(|offset| (self.current + offset) % self.goals.len());
        let Some(position) = positions.find(|&position| !self.settled.contains(&self.goals[position])) else {
            return Ok(Outcome::Proved);
        };
        self.current = position;
        let (goal, invariants) = (self.goals[position], self.invariants());
        let assumptions = self.system.assumptions(&invariants, self.system.horizon(goal));
        let breaches = self.system.breaches(&invariants, goal);
        for part in breaches.chunks(if self.is_split { 1 } else { breaches.len().max(1) }) {
            let query = self.system.query(&assumptions, part);
            match self.oracle.find(&self.system.cut.formula, [query], Some(deadline))? {
                Finding::Nothing => continue,
                Finding::Witness(values) => return Ok(self.refine(goal, &values)),
                Finding::Unknown(_) => self.note_timeout(goal, part),
            }
            return Ok(Outcome::Open);
        }
        self.settled.insert(goal);
        Ok(Outcome::Open)
    }

    fn note_timeout(&mut self, goal: Goal, part: &[(usize, TermId)]) {
        self.is_split = true;
        if let (Goal::Visit(relation, _), &[(position, _)]) = (goal, part) {
            let own =
                *self.chosen.iter().filter(|own| own.1 == relation).nth(position).expect("each breach has a fact");
            let count = self.timeouts.entry(own).or_default();
            *count += 1;
            if *count >= MAX_TIMEOUTS {
                self.chosen.remove(&own);
                self.settled.clear();
            }
        }
    }

    /// Rules out `values`, which break `goal`.
    fn refine(&mut self, goal: Goal, values: &Values) -> Outcome {
        let mut model = Model::new(&self.system.cut.formula.terms, values);
        let (mut excluding, mut latest) = (Vec::new(), None);
        for (index, relation) in self.system.cut.relations.iter().enumerate() {
            for visit in relation.visits.iter().filter(|visit| switch(visit).is_some()) {
                if visit.terms > self.system.horizon(goal) || !model.holds(visit.guard) {
                    continue;
                }
                latest = latest.max(Some((visit.terms, index)));
                let point = point_at(&mut model, relation, visit);
                let keys = self.pools[index].excluding(&point);
                excluding.extend(keys.into_iter().map(|key| (key, std::cmp::Reverse(visit.terms), index)));
            }
        }
        // Fitting polynomials anew may have changed those that were chosen.
        self.chosen.retain(|&(key, relation)| self.pools[relation].fact(key).is_some());
        excluding.sort_unstable();
        let is_new = |own: &(Key, usize)| {
            !self.chosen.contains(own)
                && self.timeouts.get(own).is_none_or(|&count| count < MAX_TIMEOUTS)
                && self.pools[own.1].fact(own.0).is_some()
        };
        let mut new = excluding.into_iter().map(|(key, _, relation)| (key, relation)).filter(is_new);
        if let Some(first) = new.next() {
            let more = new.take_while(|own| own.0.is_like(first.0)).take(self.chosen.len() / CHOSEN_FOR_EACH_MORE);
            for own in more.chain([first]).collect::<Vec<_>>() {
                self.chosen.insert(own);
            }
            self.settled.clear();
            return Outcome::Open;
        }
        let Goal::Visit(index, position) = goal else {
            let failure = self.system.failures.iter().find(|&&(_, condition)| model.holds(condition));
            return Outcome::Resists(failure.expect("the oracle checks its witness").0, latest.map(|(_, index)| index));
        };
        let relation = &self.system.cut.relations[index];
        self.pools[index].add(&point_at(&mut model, relation, &relation.visits[position]));
        // All that follows from a state in the candidates must be in them too.
        let run = self.sampler.run(&self.system, Some(values), self.run_work(), false);
        let outcome = self.learn(run);
        let thresholds = &self.thresholds;
        for pool in &mut self.pools {
            pool.widen(|own| &thresholds[if own.is_float { own.width as usize / 32 } else { 0 }]);
        }
        self.chosen.retain(|&(key, relation)| self.pools[relation].fact(key).is_some());
        self.settled.clear();
        outcome
    }

    /// Drops the chosen candidates that the proof does not need, most complex first, for at most `time`.
    pub fn shrink(&mut self, time: Duration) -> Result<(), Diagnostic> {
        let (end, mut has_shrunk) = (Instant::now() + time, true);
        while std::mem::take(&mut has_shrunk) {
            for own in self.chosen.clone().into_iter().rev() {
                let mut fewer = self.chosen.clone();
                fewer.remove(&own);
                let invariants = self.invariants_of(&fewer);
                let mut is_proof = true;
                for &goal in &self.goals {
                    let assumptions = self.system.assumptions(&invariants, self.system.horizon(goal));
                    let breaches = self.system.breaches(&invariants, goal);
                    let query = self.system.query(&assumptions, &breaches);
                    let deadline = end.min(Instant::now() + time / 4);
                    is_proof = matches!(
                        self.oracle.find(&self.system.cut.formula, [query], Some(deadline))?,
                        Finding::Nothing
                    );
                    if !is_proof {
                        break;
                    }
                }
                if is_proof {
                    (self.chosen, has_shrunk) = (fewer, true);
                } else if Instant::now() >= end {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}

fn point_at(model: &mut Model, relation: &Relation, visit: &Visit) -> Point {
    relation.quantities.iter().zip(&visit.values).map(|(own, &term)| coordinate(own, &model.word(term))).collect()
}

/// The ranks of the program's constants of this width, and of some powers of two, with either sign.
fn float_thresholds(system: &System, width: u32) -> Vec<i128> {
    let mut quantities = system.cut.relations.iter().flat_map(|relation| &relation.quantities);
    if !quantities.any(|quantity| quantity.is_float && quantity.width == width) {
        return Vec::new();
    }
    let terms = &system.cut.formula.terms;
    let constants =
        system.terms.iter().filter(|&&term| terms.op(term) == Op::Const).filter_map(|&term| terms.as_bit_vec(term));
    let own =
        constants.filter(|value| value.width() == width).filter_map(|value| Some(rank(value.unsigned().to()?, width)));
    let powers = [0, 1, 2, 4, 8, 16, 32, 64].map(|exponent| rank_of(2_f64.powi(exponent), width));
    let is_likely = |own: &i128| (rank_of(1e-9, width)..rank_of(f64::INFINITY, width)).contains(&own.abs());
    let mut ranks: Vec<i128> = own.filter(is_likely).chain(powers).flat_map(|own| [own, -own]).chain([0]).collect();
    ranks.sort_unstable();
    ranks.dedup();
    ranks
}
