//! Seeded random command sequences, under every configuration. `docs/testing.md` tells how to run more of them.

mod case;
mod generate;
mod judge;
mod peer;
mod search;
mod shrink;

use std::env;
use std::time::Duration;

use acdlp_smt::Domain;

use self::generate::{Size, generate};
use self::judge::{Judge, NO_ANSWER, Tally};
use self::peer::Peer;
use self::shrink::shrink;

/// A long run reports its progress this often.
const REPORT_INTERVAL: u64 = 10_000;

/// The manual promises that a time limit holds within this.
const OVERRUN: Duration = Duration::from_millis(500);
/// A run goes on after a fault, as the next may have another cause, but not after this many.
const MAX_FAULTS: u32 = 25;

fn setting(name: &str) -> Option<u64> {
    env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

fn domain_setting() -> Option<Domain> {
    use Domain::*;
    let name = env::var("DOMAIN").ok()?;
    let mut domains = [Auto, Bits, Intervals, Equalities, Zones, Octagons, Polyhedra].into_iter();
    Some(domains.find(|domain| format!("{domain:?}").eq_ignore_ascii_case(&name)).expect("DOMAIN names a domain"))
}

fn run(size: Size, cases: u64) -> Tally {
    let (first, cases) = (setting("SEED").unwrap_or(0), setting("CASES").unwrap_or(cases));
    let peer = env::var("PEER").ok().map(|command| Peer::start(&command));
    let mut judge = Judge { size, peer, tally: Tally::default() };
    let mut faults = 0;
    for seed in first..first + cases {
        let mut case = generate(seed, size);
        case.options.domain = domain_setting().unwrap_or(case.options.domain);
        case.options.simplify = setting("SIMPLIFY").map_or(case.options.simplify, |on| on != 0);
        if seed > first && (seed - first).is_multiple_of(REPORT_INTERVAL) {
            println!("{} cases: {:?}", seed - first, judge.tally);
        }
        if let Some(fault) = judge.fault(&case) {
            // Each step of shrinking a timeout would take as long again.
            let case = shrink(case, |smaller| fault != NO_ANSWER && judge.fault(smaller) == Some(fault));
            println!("SEED={seed} gave {fault}:\n{}", case.script());
            faults += 1;
            assert!(faults < MAX_FAULTS, "too many faults to go on");
        }
        if judge.tally.overrun > OVERRUN {
            println!("SEED={seed} overran its time limit by {:?}", std::mem::take(&mut judge.tally.overrun));
        }
    }
    println!("{cases} cases: {:?}", judge.tally);
    assert_eq!(faults, 0, "each fault is printed above as a script");
    judge.tally
}

#[test]
fn small_cases_agree_with_brute_force() {
    let tally = run(Size::Small, 5000);
    assert!(tally.sat + tally.unsat > 0);
}

#[test]
fn wide_cases_keep_their_planted_models() {
    let tally = run(Size::Wide, 400);
    assert!(tally.sat + tally.unsat > 0);
}

#[test]
fn long_cases_keep_their_planted_models() {
    let tally = run(Size::Long, 40);
    assert!(tally.sat + tally.unsat > 0);
}
