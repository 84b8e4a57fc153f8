//! From an unrolling to an answer: the SMT-LIB script, the solver, and the search for a bound.

pub mod details;
pub mod model;
pub mod obligations;
pub mod oracle;
mod refinement;
mod script;
pub mod solver;
mod survey;
pub mod translate;
pub mod verify;
