//! A bit-vector SMT solver built on abstract conflict driven learning (ACDLP).

mod cli;
mod deduced;
mod dimacs;
mod input;
mod limits;
mod options;
mod repl;
mod run;
mod script;
mod simplify;
mod solver;
mod statistics;
mod strategy;

pub use acdlp_smtlib as smtlib;
#[doc(hidden)]
pub use cli::main;
pub use deduced::{Deduced, Relation, WordBounds};
pub use limits::{Monitor, UnknownReason};
pub use options::{Decision, Domain, Learning, Options, Propagation};
pub use run::{Report, run};
pub use solver::{Answer, Solver};
pub use statistics::Statistics;
