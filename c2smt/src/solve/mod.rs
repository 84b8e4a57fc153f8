//! From an unrolling to an answer: the SMT-LIB script, the solver, and the search for a bound.

pub mod model;
pub mod script;
mod solver;
pub mod translate;
pub mod verify;
