//! A bit-vector SMT solver built on abstract conflict driven learning (ACDLP).
//!
//! [`run()`] answers a whole SMT-LIB script, as the `acdlp-smt` program does. A [`Solver`] takes terms that are built
//! in memory, with the types of [`smtlib`]:
//!
//! ```
//! use acdlp_smt::smtlib::{BitVec, Op, Sort};
//! use acdlp_smt::{Answer, Options, Solver};
//!
//! let mut solver = Solver::new(Options::default());
//! let terms = solver.terms_mut();
//! let (x, one) = (terms.declare_const("x", Sort::bit_vec(8)), terms.number(8, 1));
//! let next = terms.app(Op::BvAdd, &[x, one]);
//! let wraps = terms.app(Op::BvUlt, &[next, x]);
//! let is_one = terms.app(Op::Eq, &[x, one]);
//!
//! solver.assert(wraps);
//! assert_eq!(solver.check(&[]), Answer::Sat);
//! assert_eq!(solver.value(x), Some(BitVec::new(8, 255).into()));
//! assert_eq!(solver.check(&[is_one]), Answer::Unsat);
//! ```
#![warn(missing_docs)]

mod certify;
mod cli;
mod deduced;
mod derivation;
mod dialect;
mod dimacs;
mod domain;
#[doc(hidden)]
pub mod embedding;
mod encode;
mod engine;
mod float;
mod input;
mod limits;
mod lowering;
mod options;
mod repl;
mod run;
mod script;
mod simplify;
mod solver;
mod statistics;
mod strategy;
#[doc(hidden)]
pub mod testing;
mod theory;
mod trail;
mod valuation;

pub use acdlp_smtlib as smtlib;
#[doc(hidden)]
pub use cli::main;
pub use limits::{Monitor, UnknownReason};
pub use options::{Decision, Domain, Learning, Options, Propagation};
pub use run::{Report, run};
pub use solver::{Answer, Solver};
pub use statistics::Statistics;
