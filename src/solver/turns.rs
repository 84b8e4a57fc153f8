//! Shares one thread between the three ways to decide floats, in deterministic ticks.
//!
//! The way that has been charged least takes the next turn, as between the configurations of [`crate::strategy`]. The
//! search and the intervals mostly answer at once or not at all, so they go first, and lose weight as they run.

use acdlp_smtlib::TermId;

use super::Solver;
use crate::float::{Intervals, Problem, Progress, Search};
use crate::limits::{Limits, UnknownReason};
use crate::options::Domain;
use crate::strategy::Outcome;
use crate::testing::Tuned;

/// The shortest turn: about a millisecond.
const MIN_TURN_TICKS: Tuned<u64> = Tuned { usual: 30_000, shrunk: 300 };
/// The circuits look at the limits about this often, and their turns are counted in those looks.
const TICKS_PER_POLL: Tuned<u64> = Tuned { usual: 4096, shrunk: 16 };
/// The circuits wait this long for each float term, which is about what it takes to build them.
const HEAD_START_PER_FLOAT: Tuned<u64> = Tuned { usual: 5_000, shrunk: 20 };
/// If they answered the last check, they run alone for this long, since checks in a row tend to be alike.
const WINNER_TICKS: Tuned<u64> = Tuned { usual: 1_000_000, shrunk: 300 };
const FULL_WEIGHT: u64 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Intervals,
    Search,
    Circuits,
}

struct Account {
    way: Way,
    /// Its effort, scaled by the weights that it had.
    charged: u64,
    spent: u64,
}

impl Account {
    /// A turn of the circuits starts with a restart, so theirs grow fastest.
    fn next_turn_ticks(&self) -> u64 {
        MIN_TURN_TICKS.get() + self.spent / if self.way == Way::Circuits { 2 } else { 4 }
    }

    fn charge(&mut self, ticks: u64) {
        // The ticks after which its weight is halved, and the least that it keeps.
        let (patience, least_weight) = match self.way {
            Way::Search => (6_000_000, 12),
            Way::Intervals => (30_000_000, 30),
            Way::Circuits => (1, FULL_WEIGHT),
        };
        self.spent += ticks;
        self.charged += ticks * FULL_WEIGHT / (FULL_WEIGHT * patience / (patience + self.spent)).max(least_weight);
    }
}

impl Solver {
    /// [`Solver::solve_ground`], where there may be floats.
    pub(super) fn take_turns(&mut self, assumptions: &[TermId], limits: &Limits) -> Result<Outcome, UnknownReason> {
        let last_winner = self.extended.floats.winner.replace(Way::Circuits);
        let mut circuits = Account { way: Way::Circuits, charged: 0, spent: 0 };
        if last_winner == Some(Way::Circuits) && self.options.domain == Domain::Auto {
            circuits.spent = WINNER_TICKS.get();
            if let Some(outcome) = self.turn_of_circuits(assumptions, circuits.spent, limits)? {
                return Ok(outcome);
            }
        }
        let assertions = self.extended.floats.assertions();
        let terms = &mut self.rewriter.terms;
        let problem = Problem::new(terms, &assertions, assumptions, limits)?;
        let Some(floats @ 1..) = problem.count_floats(terms) else {
            return self.solve_circuits(assumptions, limits, limits);
        };
        // A domain that the user chose runs until it meets what is opaque to it.
        circuits.charged =
            if self.options.domain == Domain::Auto { floats * HEAD_START_PER_FLOAT.get() } else { u64::MAX / 2 };
        let mut intervals = Intervals::new(terms, &problem, &self.options, limits)?;
        let outcome = self.run_accounts(&problem, &mut intervals, circuits, assumptions, limits);
        self.past_work.add(&intervals.statistics());
        outcome
    }

    fn run_accounts(
        &mut self,
        problem: &Problem,
        intervals: &mut Intervals,
        circuits: Account,
        assumptions: &[TermId],
        limits: &Limits,
    ) -> Result<Outcome, UnknownReason> {
        let mut search = Search::new(&mut self.rewriter.terms, problem, self.options.seed, limits)?;
        search.confine(&intervals.root_spans());
        let mut accounts = vec![Account { way: Way::Intervals, charged: 0, spent: 0 }, circuits];
        if self.options.domain == Domain::Auto {
            accounts.insert(0, Account { way: Way::Search, charged: 1, spent: 0 });
        }
        loop {
            let turn = (0..accounts.len()).min_by_key(|&turn| accounts[turn].charged).expect("the circuits stay");
            let (way, ticks, terms) = (accounts[turn].way, accounts[turn].next_turn_ticks(), &self.rewriter.terms);
            accounts[turn].charge(ticks);
            let mut outcome = None;
            match way {
                Way::Search => search.advance(terms, ticks, limits)?,
                Way::Intervals => match intervals.advance(terms, ticks, limits)? {
                    Progress::Refuted(core) => {
                        outcome = Some(Outcome::Unsat(core.iter().map(|&at| assumptions[at]).collect()))
                    }
                    progress => {
                        intervals.guesses(terms, limits)?.into_iter().for_each(|guess| search.offer(terms, guess));
                        accounts.retain(|account| account.way != way || matches!(progress, Progress::Paused));
                    }
                },
                Way::Circuits if accounts.len() == 1 => return self.solve_circuits(assumptions, limits, limits),
                Way::Circuits => outcome = self.turn_of_circuits(assumptions, ticks, limits)?,
            }
            if outcome.is_none() {
                self.extended.floats.point = search.model(&self.rewriter.terms);
                outcome = self.extended.floats.point.is_some().then_some(Outcome::Sat);
            }
            if let Some(outcome) = outcome {
                self.extended.floats.winner = Some(way);
                return Ok(outcome);
            }
        }
    }

    fn turn_of_circuits(
        &mut self,
        assumptions: &[TermId],
        ticks: u64,
        limits: &Limits,
    ) -> Result<Option<Outcome>, UnknownReason> {
        match self.solve_circuits(assumptions, limits, &limits.for_turn(ticks / TICKS_PER_POLL.get())) {
            Err(UnknownReason::Timeout) => limits.check().and(Ok(None)),
            outcome => outcome.map(Some),
        }
    }
}
