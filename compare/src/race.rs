//! Runs every contestant on every script.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use anyhow::Result;

use crate::contestant::{Contestant, Ending, Run};
use crate::script::Script;

/// One script, with a run for each contestant.
pub struct Heat {
    pub path: PathBuf,
    statuses: Vec<String>,
    pub runs: Vec<Run>,
}

impl Heat {
    /// Whether it ended in time with `sat` or `unsat` for every check that anyone answered, against no `:status`.
    pub fn solved_by(&self, contestant: usize) -> bool {
        let checks = self.runs.iter().map(|run| run.answers.len()).fold(self.statuses.len().max(1), usize::max);
        let run = &self.runs[contestant];
        run.ending == Ending::Exited
            && run.answers.iter().filter(|&answer| answer != "unknown").count() == checks
            && !contradict(&run.answers, &self.statuses)
    }

    /// Whether it says `sat` where the script's `:status` or another contestant says `unsat`, or the reverse.
    pub fn disputed(&self, contestant: usize) -> bool {
        let mut others = self.runs.iter().map(|run| &run.answers).chain([&self.statuses]);
        others.any(|other| contradict(&self.runs[contestant].answers, other))
    }
}

fn contradict(left: &[String], right: &[String]) -> bool {
    left.iter().zip(right).any(|(left, right)| left != right && left != "unknown" && right != "unknown")
}

/// The results of a race.
pub struct Race {
    pub contestants: Vec<Contestant>,
    pub heats: Vec<Heat>,
    pub timeout: Duration,
}

impl Race {
    pub fn run(contestants: Vec<Contestant>, paths: &[PathBuf], timeout: Duration, jobs: usize) -> Result<Race> {
        let heat = |path: &Path| -> Result<Heat> {
            let script = Script::load(path)?;
            let runs = contestants.iter().map(|contestant| contestant.run(&script, timeout)).collect::<Result<_>>()?;
            Ok(Heat { path: path.to_owned(), statuses: script.statuses, runs })
        };
        let next = AtomicUsize::new(0);
        let work = || -> Result<Vec<Heat>> {
            let taken = std::iter::from_fn(|| {
                let index = next.fetch_add(1, Relaxed);
                let path = paths.get(index)?;
                if io::stderr().is_terminal() {
                    eprint!("script {} of {}\r", index + 1, paths.len());
                }
                Some(heat(path))
            });
            taken.collect()
        };
        let shares: Result<Vec<Vec<Heat>>> = thread::scope(|scope| {
            let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(work)).collect();
            workers.into_iter().map(|worker| worker.join().expect("a worker panicked")).collect()
        });
        let mut heats: Vec<Heat> = shares?.into_iter().flatten().collect();
        heats.sort_by(|left, right| left.path.cmp(&right.path));
        Ok(Race { contestants, heats, timeout })
    }

    /// The heats that a contestant solved.
    pub fn solved(&self, contestant: usize) -> impl Iterator<Item = &Heat> {
        self.heats.iter().filter(move |heat| heat.solved_by(contestant))
    }

    /// Its time on each script, with a miss charged twice the limit (PAR-2).
    pub fn charged(&self, contestant: usize) -> impl Iterator<Item = f64> {
        let miss = 2.0 * self.timeout.as_secs_f64();
        self.heats.iter().map(move |heat| if heat.solved_by(contestant) { heat.runs[contestant].seconds } else { miss })
    }
}
