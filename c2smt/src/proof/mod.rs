//! Proves a program safe for every number of iterations, by k-induction with inferred invariants.
//!
//! | Step | Module |
//! |---|---|
//! | Cut each loop and recursion at a relation that is not yet known | `symex::induction` |
//! | Run the result on numbers, and keep the instances of the templates that hold | `sampler`, `pool` |
//! | Have the solver find which of those are inductive and needed | `search` |
//! | Check the invariants by one plain script, in a new solver | `conclusion` |
//!
//! Only the first and the last step must be right. The cut is made at several depths, which take turns.

mod bounds;
mod claim;
mod conclusion;
mod conditions;
mod hull;
mod pool;
mod sampler;
mod search;
mod spelling;
mod system;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

pub use conclusion::Proof;

use crate::options::Options;
use crate::report::Resistance;
use crate::report::properties::Table;
use crate::solve::oracle::Oracle;
use crate::solve::solver::Solver;
use crate::solve::verify::Solving;
use crate::source::Diagnostic;
use crate::symex::{Depth, Job, Obstacle, Stop, abstract_program};
use search::{Outcome, Search};
use system::System;

/// The cuts to try, cheapest first.
const DEPTHS: [Depth; 9] = [
    Depth { peeled: 0, k: 1, counted: 8 },
    Depth { peeled: 1, k: 1, counted: 64 },
    Depth { peeled: 0, k: 2, counted: 64 },
    Depth { peeled: 2, k: 1, counted: 0 },
    Depth { peeled: 1, k: 3, counted: 300 },
    Depth { peeled: 1, k: 5, counted: 300 },
    Depth { peeled: 4, k: 8, counted: 1100 },
    Depth { peeled: 1, k: 16, counted: 1100 },
    Depth { peeled: 1, k: 32, counted: 1100 },
];

/// A cut is begun when each earlier one has ended, or has had about this long.
const HEAD_START: Duration = Duration::from_millis(300);

/// The time for one step of an attempt at first. It grows by half each time that it is not enough.
const FIRST_PATIENCE: Duration = Duration::from_millis(200);

/// Coverage is exact only where unrolling covers every path, so then that is tried alone for this long.
const WAIT_FOR_COVERAGE: Duration = Duration::from_secs(2);

/// The least time for dropping the facts that a proof does not need. After a long search, it is a quarter of that.
const LEAST_SHRINKING: Duration = Duration::from_millis(200);

/// The work on one cut.
struct Attempt {
    /// Its position in [`DEPTHS`].
    rank: usize,
    /// `None` until the cut has been made.
    search: Option<Search>,
    spent: Duration,
    patience: Duration,
}

pub struct Prover<'a> {
    job: Job<'a>,
    solving: &'a Solving,
    table: Table<'a>,
    /// Those that may still succeed.
    attempts: Vec<Attempt>,
    /// From here on, it has a right to half of the time.
    start: Instant,
    spent: Duration,
    result: Option<Result<Proof, Diagnostic>>,
    /// Why the first attempt to end found no proof.
    pub resistance: Option<Resistance>,
}

impl Attempt {
    /// The attempt for which this is least goes next.
    fn priority(&self) -> Duration {
        HEAD_START * self.rank as u32 + self.spent
    }
}

impl<'a> Prover<'a> {
    pub fn new(job: &Job<'a>, options: &Options, solving: &'a Solving) -> Result<Self, Diagnostic> {
        // An assertion that has been checked may be assumed, unless `--property` leaves some out.
        let job = Job { keeps_steps: false, continues_after_failure: !options.properties.is_empty(), ..*job };
        let attempt = |rank| Attempt { rank, search: None, spent: Duration::ZERO, patience: FIRST_PATIENCE };
        Ok(Self {
            table: Table::new(&job, options)?,
            job,
            solving,
            attempts: (0..DEPTHS.len()).map(attempt).collect(),
            start: Instant::now() + if solving.coverage { WAIT_FOR_COVERAGE } else { Duration::ZERO },
            spent: Duration::ZERO,
            result: None,
            resistance: None,
        })
    }

    pub fn has_begun(&self) -> bool {
        !self.spent.is_zero()
    }

    /// Works until it has had its share of the time. Breaks if [`Self::finish`] has a result at once.
    pub fn take_turn(&mut self) -> ControlFlow<()> {
        while self.spent * 2 < self.start.elapsed() && self.advance() {}
        if self.result.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Works until there is a proof, or no attempt or time is left.
    pub fn finish(&mut self) -> Result<Option<Proof>, Diagnostic> {
        while self.advance() {}
        self.result.take().transpose()
    }

    /// Takes one step of one attempt. Returns whether there was any to take.
    fn advance(&mut self) -> bool {
        let began = Instant::now();
        let next = (0..self.attempts.len()).min_by_key(|&position| self.attempts[position].priority());
        let Some(position) = next.filter(|_| self.result.is_none() && self.job.deadline.is_none_or(|end| began < end))
        else {
            return false;
        };
        let mut attempt = self.attempts.swap_remove(position);
        let deadline = self.job.deadline.into_iter().fold(began + attempt.patience, Instant::min);
        let goes_on = self.step(&mut attempt, deadline).unwrap_or_else(|error| {
            self.result = Some(Err(error));
            false
        });
        let time = began.elapsed();
        if time >= attempt.patience {
            attempt.patience += attempt.patience / 2;
        }
        (attempt.spent, self.spent) = (attempt.spent + time, self.spent + time);
        self.attempts.extend(goes_on.then_some(attempt));
        true
    }

    fn solver(&self) -> Result<Solver, Diagnostic> {
        Solver::new(self.solving.command.as_deref())
    }

    /// Returns whether the attempt may still succeed.
    fn step(&mut self, attempt: &mut Attempt, deadline: Instant) -> Result<bool, Diagnostic> {
        let (program, int_bits) = (self.job.program, self.job.program.model.int_bits());
        let outcome = match &mut attempt.search {
            Some(search) => search.step(deadline)?,
            None => match abstract_program(&Job { deadline: Some(deadline), ..self.job }, DEPTHS[attempt.rank]) {
                Ok(cut) => {
                    let (system, oracle) = (System::new(cut, &mut self.table), Oracle::new(self.solver()?));
                    attempt.search.insert(Search::new(system, oracle, int_bits)).sample()
                }
                Err(Obstacle::Stop(stop)) => return Ok(matches!(stop, Stop::OutOfTime)),
                Err(Obstacle::Construct(at, reason)) => {
                    self.resistance
                        .get_or_insert(Resistance { place: program.files.diagnostic(at, reason), property: None });
                    return Ok(false);
                }
            },
        };
        let Some(mut search) = attempt.search.take_if(|_| !matches!(outcome, Outcome::Open)) else { return Ok(true) };
        if let Outcome::Resists(site, relation) = outcome {
            self.resistance =
                self.resistance.take().or_else(|| conclusion::resistance(program, &search.system, site, relation));
            return Ok(false);
        }
        let time = LEAST_SHRINKING.max(attempt.spent / 4);
        let spare = self.job.deadline.map(|end| end.saturating_duration_since(Instant::now()) / 8);
        search.shrink(spare.map_or(time, |spare| spare.min(time)))?;
        self.result = conclusion::checked_proof(&self.job, search, &self.solver()?).transpose();
        Ok(false)
    }
}
