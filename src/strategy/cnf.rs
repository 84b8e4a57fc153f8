//! The engine as a SAT solver: clauses in, and clauses out.

use std::io;

use acdlp_smtlib::{TermId, Terms};

use super::Query;
use super::configuration::Configuration;
use crate::engine::{Change, Engine, Status};
use crate::limits::{Limits, UnknownReason};
use crate::options::{Domain, Options};
use crate::statistics::Statistics;
use crate::trail::Lit;

/// Clauses read between looks at the limits.
const POLL_CLAUSES: usize = 1024;

/// The search between two readings of its log, about a tenth of a second.
const LOG_TICKS: u64 = 4_000_000;

/// Takes each step of a proof, over the same variables as the clauses.
pub(crate) type ProofSink<'a> = &'a mut dyn FnMut(Change, &[i32]);

/// Writes the bit-level form of `formulas` as DIMACS CNF.
pub(crate) fn write_cnf(
    terms: &Terms,
    formulas: &[TermId],
    limits: &Limits,
    out: &mut dyn io::Write,
) -> io::Result<()> {
    let mut configuration = Configuration::new(&Options { domain: Domain::Bits, ..Options::default() }, false);
    let encoded = configuration.encode(Query::of(terms, formulas), u64::MAX, limits);
    encoded.map_err(|_| io::Error::other("a limit was reached before the formula was encoded"))?;
    let engine = configuration.encoder.engine();
    let mut count = 0;
    engine.for_each_clause(|_| count += 1);
    let mut result = writeln!(out, "p cnf {} {count}", engine.var_count());
    engine.for_each_clause(|clause| {
        if result.is_ok() {
            let sign = |lit: &Lit| if lit.is_positive() { "" } else { "-" };
            result = clause
                .iter()
                .try_for_each(|lit| write!(out, "{}{} ", sign(lit), lit.var().index() + 1))
                .and_then(|()| writeln!(out, "0"));
        }
    });
    result
}

/// Decides clauses over the variables 1 to `variables`, each clause ended by 0, and gives a model if there is one.
pub(crate) fn solve_cnf(
    variables: u32,
    clauses: &[i32],
    options: &Options,
    limits: &Limits,
    mut proof: Option<ProofSink<'_>>,
) -> (Result<Option<Vec<bool>>, UnknownReason>, Statistics) {
    let threads = if proof.is_some() { 1 } else { options.threads };
    let mut engine = Engine::new(&Options { domain: Domain::Bits, threads, ..options.clone() });
    if proof.is_some() {
        engine.start_log();
    }
    let lits: Vec<Lit> = (0..variables).map(|_| engine.new_var().lit(true)).collect();
    let mut search = || {
        let mut clause = Vec::new();
        for (count, numbers) in clauses.split_inclusive(|&number| number == 0).enumerate() {
            if count % POLL_CLAUSES == 0 {
                limits.check()?;
            }
            clause.clear();
            let numbers = numbers.iter().filter(|&&number| number != 0);
            clause.extend(numbers.map(|&number| lits[number.unsigned_abs() as usize - 1] ^ (number < 0)));
            engine.add_clause(&clause);
        }
        let Some(sink) = &mut proof else { return engine.search(u64::MAX, limits) };
        loop {
            let status = engine.search(LOG_TICKS, limits)?;
            for (change, clause) in engine.take_log().clauses() {
                let number = |lit: &Lit| lit.var().index() as i32 * if lit.is_positive() { 1 } else { -1 };
                sink(change, &clause.iter().map(number).collect::<Vec<_>>());
            }
            if status != Status::Paused {
                return Ok(status);
            }
        }
    };
    let model = search()
        .map(|status| (status == Status::Sat).then(|| lits.iter().map(|&lit| engine.model_value(lit)).collect()));
    engine.stop_forks();
    let answered_by = model.is_ok().then_some("bits");
    (model, Statistics { answered_by, ..engine.statistics() })
}
