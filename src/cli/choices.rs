//! The values of the search flags. They are spelt out here, so that the library's types owe nothing to clap.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::options::{Decision, Domain, Learning, Propagation};

/// Each value with its name and its help. The first is the default.
type Choices<T> = &'static [(T, &'static str, &'static str)];

pub(super) const DOMAINS: Choices<Domain> = &[
    (Domain::Auto, "auto", "Shares effort between polyhedra and bits"),
    (Domain::Bits, "bits", "Circuits only: classical SAT-based solving"),
    (Domain::Intervals, "intervals", "Bounds on single words"),
    (Domain::Equalities, "equalities", "Intervals, and x = y"),
    (Domain::Zones, "zones", "Intervals, and x - y <= d"),
    (Domain::Octagons, "octagons", "Intervals, and ±x ± y <= d"),
    (Domain::Polyhedra, "polyhedra", "Linear rows drawn from the formula and from conflicts"),
];

pub(super) const PROPAGATIONS: Choices<Propagation> = &[
    (Propagation::MultiWay, "multi-way", "Both ways"),
    (Propagation::Forward, "forward", "From operands to results"),
    (Propagation::Backward, "backward", "From results to operands"),
];

pub(super) const DECISIONS: Choices<Decision> = &[
    (Decision::Activity, "activity", "Whatever took part in the most recent conflicts"),
    (Decision::Ordered, "ordered", "Conditions first, in program order, then words"),
    (Decision::LongestRange, "longest-range", "Halves the row with the longest range"),
    (Decision::Random, "random", "Any open meet irreducible"),
];

pub(super) const LEARNINGS: Choices<Learning> = &[
    (Learning::Uip, "uip", "A transformer from the first unique implication point, with backjumping"),
    (Learning::Dpll, "dpll", "Nothing: the last decision is flipped"),
];

pub(super) fn one_of<T: Copy + Send + Sync>(choices: Choices<T>) -> impl TypedValueParser<Value = T> {
    let names = PossibleValuesParser::new(choices.iter().map(|&(_, name, help)| PossibleValue::new(name).help(help)));
    names.map(|name| choices.iter().find(|choice| choice.1 == name).expect("clap has checked the name").0)
}
