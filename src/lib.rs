//! A bit-vector SMT solver built on abstract conflict driven learning (ACDLP).

mod deduced;
mod limits;
mod options;
mod simplify;
mod solver;
mod statistics;
mod strategy;

pub use acdlp_smtlib as smtlib;
pub use deduced::{Deduced, Relation, WordBounds};
pub use limits::{Monitor, UnknownReason};
pub use options::{Decision, Domain, Learning, Options, Propagation};
pub use solver::{Answer, Solver};
pub use statistics::Statistics;
