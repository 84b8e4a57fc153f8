//! Draws the options that a case runs under.

use acdlp_smt::testing::Schedules;
use acdlp_smt::{Decision, Domain, Learning, Options, Propagation};
use fastrand::Rng;

use super::{Size, pick};

/// Choices that a run may fix for all its cases. Each is drawn for a case otherwise.
#[derive(Clone, Copy, Default)]
pub struct Setup {
    /// Whether a case runs with the options that users get by default.
    pub defaults: Option<bool>,
    pub shrinks_schedules: Option<bool>,
}

/// The options, and which schedules are shrunk. Half the cases have the default options.
pub fn draw(rng: &mut Rng, size: Size, setup: Setup) -> (Options, Schedules) {
    let (defaults, shrinks_schedules, varied) = (rng.bool(), rng.u8(..4) > 0, varied(rng, size));
    let options = if setup.defaults.unwrap_or(defaults) { Options::default() } else { varied };
    let (half, three_quarters) = (rng.u64(..), rng.u64(..) | rng.u64(..));
    let shrunk = pick(rng, &[Schedules::MAX, three_quarters, three_quarters, half]);
    (options, if setup.shrinks_schedules.unwrap_or(shrinks_schedules) { shrunk } else { 0 })
}

fn varied(rng: &mut Rng, size: Size) -> Options {
    use Domain::*;
    let mut options = Options::default();
    options.domain = pick(rng, &[Auto, Auto, Bits, Intervals, Equalities, Zones, Octagons, Polyhedra]);
    // The weaker strategies would mostly time out on wide words.
    if rng.u8(..if size == Size::Small { 2 } else { 8 }) == 0 {
        options.propagation = pick(rng, &[Propagation::Forward, Propagation::Backward, Propagation::MultiWay]);
        options.decision =
            pick(rng, &[Decision::Ordered, Decision::LongestRange, Decision::Random, Decision::Activity]);
        options.learning = pick(rng, &[Learning::Uip, Learning::Uip, Learning::Dpll]);
    }
    options.simplify = rng.bool();
    options.threads = if rng.u8(..if size == Size::Session { 2 } else { 10 }) == 0 { rng.usize(2..=4) } else { 1 };
    // Checking reasons changes the path through the simplex, so it is not always on.
    options.check_reasons = rng.u8(..4) > 0;
    options.seed = rng.u64(..100);
    options
}
