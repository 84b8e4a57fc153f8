//! Runs configurations of the engine on simplified terms, and shares effort between them.
//!
//! Terms are Boolean or bit-vector, over these operators: literals and constants; `not`, n-ary `and` and `or`,
//! binary `xor` and `=`, `ite`; `bvnot`, `bvneg`; n-ary `bvand`, `bvor`, `bvxor`, `bvadd` and `concat`; binary
//! `bvsub`, `bvmul`, `bvudiv`, `bvurem`, `bvsdiv`, `bvsrem`, `bvshl`, `bvlshr`, `bvashr`, `bvult`, `bvslt`, `bvumulo`
//! and `bvsmulo`; `extract`, `zero_extend` and `sign_extend`.
#![allow(unused)]

use std::io;

use acdlp_smtlib::{TermId, Terms, Value};

use crate::deduced::Deduced;
use crate::limits::{Limits, UnknownReason};
use crate::options::Options;
use crate::statistics::Statistics;

pub(crate) enum Outcome {
    Sat,
    /// With assumptions that suffice for the conflict.
    Unsat(Vec<TermId>),
}

pub(crate) struct Strategy;

impl Strategy {
    pub(crate) fn new(options: &Options) -> Strategy {
        Strategy
    }

    /// Adds a formula for good. It is encoded when a configuration next runs.
    pub(crate) fn assert(&mut self, formula: TermId) {}

    /// Decides the assertions together with `assumptions`, which may be any formulas. Encodings and learnt
    /// transformers are kept for later calls, after an error too.
    pub(crate) fn solve(
        &mut self,
        terms: &Terms,
        assumptions: &[TermId],
        limits: &Limits,
    ) -> Result<Outcome, UnknownReason> {
        Err(UnknownReason::Incomplete)
    }

    /// A declared constant's value after [`Outcome::Sat`]. Any value will do for one that the formulas leave out.
    pub(crate) fn value(&self, terms: &Terms, constant: TermId) -> Value {
        Value::default_of(terms, terms.sort(constant))
    }

    pub(crate) fn statistics(&self) -> Statistics {
        Statistics::default()
    }

    /// The first conflicts as Graphviz DOT.
    pub(crate) fn conflict_graph(&self, terms: &Terms) -> String {
        String::new()
    }
}

/// What deduction alone knows of `subjects`, given `formulas`.
pub(crate) fn deduce(
    terms: &Terms,
    formulas: &[TermId],
    subjects: &[TermId],
    limits: &Limits,
) -> Result<Deduced, UnknownReason> {
    Ok(Deduced::default())
}

/// Writes the bit-level form of `formulas` as DIMACS CNF.
pub(crate) fn write_cnf(
    terms: &Terms,
    formulas: &[TermId],
    limits: &Limits,
    out: &mut dyn io::Write,
) -> io::Result<()> {
    Ok(())
}

/// Decides clauses over the variables 1 to `variables`, each clause ended by 0, and gives a model if there is one.
pub(crate) fn solve_cnf(
    variables: u32,
    clauses: &[i32],
    options: &Options,
    limits: &Limits,
) -> (Result<Option<Vec<bool>>, UnknownReason>, Statistics) {
    (Err(UnknownReason::Incomplete), Statistics::default())
}
