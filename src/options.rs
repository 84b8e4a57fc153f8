//! What a user can configure.

use std::time::Duration;

/// The abstract domain that the search runs in, beside the Booleans and known bits.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Domain {
    /// Shares effort between polyhedra and bits.
    #[default]
    Auto,
    /// Circuits only: classical SAT-based solving.
    Bits,
    /// Bounds on single words.
    Intervals,
    /// Intervals, and x = y.
    Equalities,
    /// Intervals, and x - y <= d.
    Zones,
    /// Intervals, and ±x ± y <= d.
    Octagons,
    /// Linear rows drawn from the formula and from conflicts.
    Polyhedra,
}

/// The direction in which word-level transformers deduce.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Propagation {
    /// From operands to results.
    Forward,
    /// From results to operands.
    Backward,
    /// Both ways.
    #[default]
    MultiWay,
}

/// How the next decision is chosen.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Decision {
    /// Conditions first, in program order, then words.
    Ordered,
    /// Halves the row with the longest range.
    LongestRange,
    /// Any open meet irreducible.
    Random,
    /// Whatever took part in the most recent conflicts.
    #[default]
    Activity,
}

/// What a conflict teaches.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Learning {
    /// A transformer from the first unique implication point, with backjumping.
    #[default]
    Uip,
    /// Nothing: the last decision is flipped.
    Dpll,
}

/// The configuration of a [`Solver`](crate::Solver). Start from `Options::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The abstract domain.
    pub domain: Domain,
    /// The direction of deduction.
    pub propagation: Propagation,
    /// The decision heuristic.
    pub decision: Decision,
    /// The conflict analysis.
    pub learning: Learning,
    /// Whether to simplify beyond constant folding.
    pub simplify: bool,
    /// Seeds every random choice.
    pub seed: u64,
    /// The time that one check may take.
    pub timeout: Option<Duration>,
    /// The resident memory, in MiB, above which a check gives up.
    pub memory_limit: Option<u64>,
    /// How many threads search. Only 1 is deterministic.
    pub threads: usize,
    /// How many conflicts to record for `--conflict-graph`.
    pub(crate) recorded_conflicts: usize,
    /// Whether to confirm that each reason implies its deduction. It is for this project's tests, and panics on a fault.
    #[doc(hidden)]
    pub check_reasons: bool,
}

impl Options {
    pub(crate) fn memory_bytes(&self) -> Option<u64> {
        // `saturating_mul` is compiled to a jump that comes before the test for `None`, which Valgrind reports.
        self.memory_limit.map(|mebibytes| mebibytes.min(u64::MAX >> 20) << 20)
    }
}

impl Default for Options {
    fn default() -> Options {
        Options {
            domain: Domain::default(),
            propagation: Propagation::default(),
            decision: Decision::default(),
            learning: Learning::default(),
            simplify: true,
            seed: 0,
            timeout: None,
            memory_limit: None,
            threads: 1,
            recorded_conflicts: 0,
            check_reasons: false,
        }
    }
}
