//! Seeded random command sequences, under every configuration. `docs/testing.md` tells how to run more of them.

mod case;
mod coverage;
mod generate;
mod judge;
mod peer;
mod search;
mod shrink;

use std::env;
use std::time::{Duration, Instant};

use acdlp_smt::Domain;

use self::case::Case;
use self::generate::{Setup, Size, generate};
use self::judge::{Judge, NO_ANSWER};
use self::peer::Peer;
use self::shrink::shrink;

/// A long run reports its progress this often.
const REPORT_INTERVAL: u64 = 10_000;
/// The manual promises that a time limit holds within this.
const OVERRUN: Duration = Duration::from_millis(500);
/// A run goes on after a fault, as the next may have another cause, but by default not after this many.
const MAX_FAULTS: u64 = 25;
/// The sizes of a mixed run, in turn. Sessions and long cases take the most time.
const MIXED: [Size; 16] = {
    use Size::*;
    [Small, Wide, Small, Wide, Small, Wide, Small, Session, Small, Wide, Small, Wide, Small, Wide, Small, Long]
};
/// A mixed run that has not reached every mechanism after this many cases never will.
const MAX_CASES_FOR_COVERAGE: u64 = 20_000;

fn setting(name: &str) -> Option<u64> {
    env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

fn switch(name: &str) -> Option<bool> {
    setting(name).map(|value| value != 0)
}

fn domain_setting() -> Option<Domain> {
    use Domain::*;
    let name = env::var("DOMAIN").ok()?;
    let mut domains = [Auto, Bits, Intervals, Equalities, Zones, Octagons, Polyhedra].into_iter();
    Some(domains.find(|domain| format!("{domain:?}").eq_ignore_ascii_case(&name)).expect("DOMAIN names a domain"))
}

/// Judges one case after another, and prints each fault as a script.
struct Run {
    judge: Judge,
    /// The size of a case goes by its seed, so that a seed alone reproduces it.
    sizes: &'static [Size],
    start: Instant,
    cases: u64,
    faults: u64,
}

impl Run {
    fn new(sizes: &'static [Size]) -> Run {
        let peer = env::var("PEER").ok().map(|command| Peer::start(&command));
        Run { judge: Judge::new(peer), sizes, start: Instant::now(), cases: 0, faults: 0 }
    }

    /// Runs for `SECONDS`, or for `CASES`, or else for `cases`.
    fn run(&mut self, cases: u64) {
        match setting("SECONDS") {
            Some(seconds) => self.run_while(|run| run.start.elapsed().as_secs() < seconds),
            None => self.run_while(|run| run.cases < setting("CASES").unwrap_or(cases)),
        }
    }

    fn run_while(&mut self, goes_on: impl Fn(&Run) -> bool) {
        while goes_on(self) {
            let seed = setting("SEED").unwrap_or(0) + self.cases;
            self.judge_case(seed, self.case(seed));
            self.cases += 1;
            if self.cases.is_multiple_of(REPORT_INTERVAL) {
                println!("{} cases: {:?}", self.cases, self.judge.tally);
            }
        }
    }

    fn case(&self, seed: u64) -> Case {
        let setup = Setup { defaults: switch("DEFAULTS"), shrinks_schedules: switch("SHRINK") };
        let mut case = generate(seed, self.sizes[seed as usize % self.sizes.len()], setup);
        case.options.domain = domain_setting().unwrap_or(case.options.domain);
        case.options.simplify = switch("SIMPLIFY").unwrap_or(case.options.simplify);
        case
    }

    fn judge_case(&mut self, seed: u64, case: Case) {
        if let Some(fault) = self.judge.fault(&case) {
            println!("SEED={seed} gave {fault}, after {:.1?}", self.start.elapsed());
            // Each step of shrinking a timeout would take as long again.
            let case = shrink(case, |smaller| fault != NO_ANSWER && self.judge.fault(smaller).as_ref() == Some(&fault));
            println!("{}", case.script());
            self.faults += 1;
            assert!(self.faults < setting("FAULTS").unwrap_or(MAX_FAULTS), "too many faults to go on");
        }
        if self.judge.tally.overrun > OVERRUN {
            println!("SEED={seed} overran its time limit by {:?}", std::mem::take(&mut self.judge.tally.overrun));
        }
    }

    fn finish(self) {
        println!("{} cases in {:.0?}: {:?}", self.cases, self.start.elapsed(), self.judge.tally);
        self.judge.coverage.print();
        assert_eq!(self.faults, 0, "each fault is printed above as a script");
        assert!(self.judge.tally.sat + self.judge.tally.unsat > 0, "no check was answered");
    }
}

fn run(sizes: &'static [Size], cases: u64) {
    let mut run = Run::new(sizes);
    run.run(cases);
    run.finish();
}

#[test]
fn small_cases_agree_with_brute_force() {
    run(&[Size::Small], 5000);
}

#[test]
fn wide_cases_keep_their_planted_models() {
    run(&[Size::Wide], 400);
}

#[test]
fn long_cases_keep_their_planted_models() {
    run(&[Size::Long], 40);
}

#[test]
fn sessions_keep_their_planted_models() {
    run(&[Size::Session], 40);
}

#[test]
fn mixed_cases_reach_every_mechanism() {
    let mut run = Run::new(&MIXED);
    run.run(MIXED.len() as u64);
    // A run that is narrowed by hand need not reach everything.
    let is_narrowed = ["CASES", "DEFAULTS", "SHRINK", "DOMAIN", "SIMPLIFY"].iter().any(|name| env::var(name).is_ok());
    if !is_narrowed {
        let mechanisms = coverage::mechanisms_in_source();
        run.run_while(|run| run.cases < MAX_CASES_FOR_COVERAGE && !run.judge.coverage.missing(&mechanisms).is_empty());
        assert_eq!(run.judge.coverage.missing(&mechanisms), Vec::<&str>::new(), "no case reaches these");
    }
    run.finish();
}
