//! `acdlp._native`: terms, solvers and models for the Python package, which puts z3py's names on top.
//!
//! Python's terms all live in one `store`, since z3py lets any solver take any term. A solver copies what it is given
//! into terms of its own, so it can search while other threads build. A model is copied back, and outlives its check.
#![cfg(feature = "extension")]

mod cluster;
mod evaluate;
mod model;
mod numbers;
mod reader;
mod solver;
mod store;
mod term;
mod values;

use pyo3::prelude::*;

pyo3::create_exception!(acdlp, Z3Exception, pyo3::exceptions::PyException, "A misuse, or something that acdlp lacks.");

fn error(cause: impl ToString) -> PyErr {
    Z3Exception::new_err(cause.to_string())
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        Z3Exception,
        cluster::{CubeSolver, run_script},
        evaluate::{simplify, substitute},
        model::Model,
        reader::Reader,
        solver::Solver,
        term::{Function, Sort, Term, apply, symbols},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
