//! SAT sweeping: finds units and equivalences that hold in a small neighbourhood of clauses.
//!
//! The clauses around one variable are copied into a small engine. Its models sort the variables into candidates: those
//! that have had one value in all models so far may be units, and those that have agreed with each other may be
//! equivalent. Each candidate is then proved, or else refuted by a model that thins out the rest. What a subset of the
//! clauses implies, they all do.
//!
//! In the neighbourhood of `a <= b` and `b <= a`, it finds that the top bits are equal. It goes on from where it has just
//! merged, and so works its way down the words. The method is from Biere, Fazekas, Fleury and Froleyks, "Clausal
//! Equivalence Sweeping".

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::classes::Classes;
use super::index::ClauseIndex;
use crate::engine::clauses::is_tautology;
use crate::engine::{Change, Engine, Status};
use crate::limits::{Limits, UnknownReason};
use crate::options::{Domain, Options};
use crate::testing::{Tuned, reached};
use crate::trail::{Lit, Var};

/// A neighbourhood stops growing at this many variables or clauses.
const MAX_VARS: Tuned<usize> = Tuned { usual: 64, shrunk: 12 };
const MAX_CLAUSES: usize = 256;
/// Longer clauses would fill it with variables that they hardly constrain.
const MAX_CLAUSE_LITS: usize = 16;
/// A variable with more clauses than this, such as a reset signal, leads everywhere. It is not followed.
const MAX_FOLLOWED_CLAUSES: usize = 400;
/// The most that one question to the small engine may take.
const QUESTION_TICKS: u64 = 20_000;

struct Sweeper<'a> {
    engine: &'a mut Engine,
    limits: &'a Limits,
    index: ClauseIndex,
    classes: Classes,
    /// By leading variable: those that have been merged into it. Their clauses count as its own.
    followers: HashMap<Var, Vec<Var>>,
    /// The variables to sweep around, the next one last.
    pending: Vec<Var>,
}

/// Some clauses, in an engine of their own.
struct Neighbourhood {
    engine: Engine,
    /// By its own variable: the variable of the whole formula.
    outer: Vec<Var>,
    inner: HashMap<Var, Var>,
    /// Classes of its own literals that every model so far has given one value. The first of all is `Lit::TRUE`.
    candidates: Vec<Vec<Lit>>,
    /// The clauses that it has added to the log of the whole formula.
    logged: Vec<Vec<Lit>>,
}

impl Engine {
    /// Tells how many units and equivalences it found.
    pub(super) fn sweep(&mut self, ticks: u64, limits: &Limits) -> Result<u64, UnknownReason> {
        if !self.deduce_and_collect() {
            return Ok(0);
        }
        let deadline = self.ticks + ticks;
        let is_candidate = |var: &Var| self.trail.is_open(*var) && !self.is_eliminated(*var);
        if self.trail.vars().filter(is_candidate).all(|var| self.inprocessing.swept[var.index()]) {
            self.inprocessing.swept.fill(false);
        }
        let is_candidate = |var: &Var| self.trail.is_open(*var) && !self.is_eliminated(*var);
        let pending = self.trail.vars().rev().filter(is_candidate).collect();
        let (index, classes) = (ClauseIndex::new(self), Classes::new(&self.trail));
        let mut sweeper = Sweeper { engine: self, limits, index, classes, followers: HashMap::new(), pending };
        let result = sweeper.run(deadline);
        let found = sweeper.classes.apply(self);
        result.map(|()| found)
    }
}

impl Sweeper<'_> {
    fn run(&mut self, deadline: u64) -> Result<(), UnknownReason> {
        while self.engine.ticks < deadline
            && !self.engine.refuted
            && let Some(var) = self.pending.pop()
        {
            let leads = self.classes.leader(var.lit(true)).var() == var;
            if leads && !self.engine.inprocessing.swept[var.index()] {
                let mut neighbourhood = self.neighbourhood(var);
                let result = self.settle(&mut neighbourhood);
                self.engine.ticks += neighbourhood.engine.ticks;
                result?;
            }
        }
        Ok(())
    }

    /// Grows breadth first from `centre`. The variables whose clauses it has taken count as swept.
    fn neighbourhood(&mut self, centre: Var) -> Neighbourhood {
        let mut neighbourhood = Neighbourhood::new();
        if self.engine.log.is_some() {
            neighbourhood.engine.start_log();
        }
        neighbourhood.lit_for(centre.lit(true));
        let (mut next, mut clause_count) = (1, 0);
        while let Some(&var) = neighbourhood.outer.get(next) {
            self.engine.inprocessing.swept[var.index()] = true;
            for clause in self.clauses_of(var) {
                // A clause has been taken already if it holds a variable that was followed before.
                let was_followed =
                    |lit: &Lit| neighbourhood.inner.get(&lit.var()).is_some_and(|var| var.index() < next);
                if !clause.iter().any(was_followed) {
                    neighbourhood.add_clause(&clause);
                    clause_count += 1;
                }
            }
            if neighbourhood.outer.len() > MAX_VARS.get() || clause_count > MAX_CLAUSES {
                break;
            }
            next += 1;
        }
        self.engine.ticks += 4 * clause_count as u64;
        neighbourhood
    }

    /// The open clauses that hold `var` or a follower of it, over leading literals.
    fn clauses_of(&mut self, var: Var) -> Vec<SmallVec<[Lit; 4]>> {
        let store = &self.engine.clauses;
        let members = std::iter::once(&var).chain(self.followers.get(&var).into_iter().flatten());
        let mut clauses: Vec<SmallVec<[Lit; 4]>> = Vec::new();
        for lit in members.flat_map(|member| [member.lit(true), member.lit(false)]) {
            if clauses.len() + store.watches[lit.index()].len().max(self.index.holding(lit).len())
                > MAX_FOLLOWED_CLAUSES
            {
                break;
            }
            clauses.extend(store.implied_by(!lit).map(|other| SmallVec::from_slice(&[lit, other])));
            let long = self.index.holding(lit).iter().map(|&clause| store.lits(clause));
            clauses.extend(long.filter(|lits| lits.len() <= MAX_CLAUSE_LITS).map(SmallVec::from_slice));
        }
        self.engine.ticks += 1 + clauses.len() as u64;
        clauses.retain_mut(|clause| {
            clause.iter_mut().for_each(|lit| *lit = self.classes.leader(*lit));
            clause.retain(|lit| *lit != Lit::FALSE);
            clause.sort_unstable();
            !clause.contains(&Lit::TRUE) && !is_tautology(clause)
        });
        clauses
    }

    /// Proves or refutes every candidate of `neighbourhood`.
    fn settle(&mut self, neighbourhood: &mut Neighbourhood) -> Result<(), UnknownReason> {
        match neighbourhood.ask(&[], self.limits)? {
            Status::Sat => neighbourhood.start_candidates(),
            Status::Unsat(_) => {
                neighbourhood.pass_on_log(self.engine);
                self.engine.refuted = true;
                return Ok(());
            }
            Status::Paused => {}
        }
        while let Some(class) = neighbourhood.candidates.last() {
            let (first, last) = (class[0], class[class.len() - 1]);
            let mut status = neighbourhood.ask(&[first, !last], self.limits)?;
            if matches!(status, Status::Unsat(_)) && first != Lit::TRUE {
                status = neighbourhood.ask(&[!first, last], self.limits)?;
            }
            match status {
                Status::Sat => {
                    neighbourhood.split_candidates();
                    continue;
                }
                Status::Unsat(_) => {
                    neighbourhood.engine.add_clause(&[first, !last]);
                    neighbourhood.engine.add_clause(&[!first, last]);
                    let [first, last] = [first, last].map(|lit| neighbourhood.outer_lit(lit));
                    neighbourhood.pass_on_log(self.engine);
                    self.engine.log_equivalence(first, last, &[]);
                    self.merge(first, last);
                }
                Status::Paused => {}
            }
            neighbourhood.drop_last_candidate();
        }
        for clause in neighbourhood.logged.iter().filter(|clause| clause.len() > 1) {
            self.engine.log(Change::Delete, clause);
        }
        Ok(())
    }

    /// Records `a = b`, and sweeps around them next, since one equivalence often leads to another.
    fn merge(&mut self, a: Lit, b: Lit) {
        let Some((follower, leader)) = self.classes.merge(a, b) else { return };
        if leader == Lit::TRUE.var() {
            reached("unit found by sweeping");
            return;
        }
        reached("equivalence found by sweeping");
        let own = self.followers.remove(&follower).unwrap_or_default();
        self.followers.entry(leader).or_default().extend(own.into_iter().chain([follower]));
        self.engine.inprocessing.swept[leader.index()] = false;
        self.pending.push(leader);
    }
}

impl Neighbourhood {
    fn new() -> Neighbourhood {
        let mut engine = Engine::new(&Options { domain: Domain::Bits, ..Options::default() });
        engine.inprocessing.is_disabled = true;
        Neighbourhood {
            engine,
            outer: vec![Lit::TRUE.var()],
            inner: HashMap::new(),
            candidates: Vec::new(),
            logged: Vec::new(),
        }
    }

    fn lit_for(&mut self, outer: Lit) -> Lit {
        let inner = *self.inner.entry(outer.var()).or_insert_with(|| {
            self.outer.push(outer.var());
            self.engine.new_var()
        });
        inner.lit(outer.is_positive())
    }

    fn outer_lit(&self, inner: Lit) -> Lit {
        self.outer[inner.var().index()].lit(inner.is_positive())
    }

    fn add_clause(&mut self, outer: &[Lit]) {
        let inner: SmallVec<[Lit; 8]> = outer.iter().map(|&lit| self.lit_for(lit)).collect();
        // The whole formula may have it only over literals that have since been merged.
        self.engine.log(Change::Add, &inner);
        self.engine.add_clause(&inner);
    }

    /// Adds what it has derived so far to the log of `whole`.
    fn pass_on_log(&mut self, whole: &mut Engine) {
        for (_, inner) in self.engine.take_log().clauses().filter(|&(change, _)| change == Change::Add) {
            let mut outer: Vec<Lit> = inner.iter().map(|&lit| self.outer_lit(lit)).collect();
            outer.dedup();
            whole.log(Change::Add, &outer);
            self.logged.push(outer);
        }
    }

    /// Looks for a model with `assumptions`. Its phases are random, so that it refutes many candidates at once.
    fn ask(&mut self, assumptions: &[Lit], limits: &Limits) -> Result<Status, UnknownReason> {
        self.engine.assume(assumptions.to_vec());
        self.engine.phases.randomize(&mut self.engine.rng);
        self.engine.ticks += self.outer.len() as u64;
        self.engine.search(QUESTION_TICKS, limits)
    }

    fn start_candidates(&mut self) {
        let true_lits = self.engine.trail.vars().map(|var| var.lit(self.engine.model_value(var.lit(true))));
        self.candidates = vec![true_lits.collect()];
        self.candidates.retain(|class| class.len() > 1);
    }

    fn split_candidates(&mut self) {
        for position in 0..self.candidates.len() {
            let class = &mut self.candidates[position];
            let first_holds = self.engine.model_value(class[0]);
            let others: Vec<Lit> = class.extract_if(.., |lit| self.engine.model_value(*lit) != first_holds).collect();
            if others.len() > 1 {
                self.candidates.push(others);
            }
        }
        self.candidates.retain(|class| class.len() > 1);
    }

    fn drop_last_candidate(&mut self) {
        let class = self.candidates.last_mut().expect("a candidate");
        class.pop();
        if class.len() < 2 {
            self.candidates.pop();
        }
    }
}
