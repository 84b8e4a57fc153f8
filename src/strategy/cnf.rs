//! The engine as a SAT solver: clauses in, and clauses out.

use std::io;

use acdlp_smtlib::{TermId, Terms};

use super::Query;
use super::configuration::Configuration;
use crate::engine::{Engine, Status};
use crate::limits::{Limits, UnknownReason};
use crate::options::{Domain, Options};
use crate::statistics::Statistics;
use crate::trail::Lit;

/// Clauses read between looks at the limits.
const POLL_CLAUSES: usize = 1024;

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
) -> (Result<Option<Vec<bool>>, UnknownReason>, Statistics) {
    let mut engine = Engine::new(&Options { domain: Domain::Bits, ..options.clone() });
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
        engine.search(u64::MAX, limits)
    };
    let model = search()
        .map(|status| (status == Status::Sat).then(|| lits.iter().map(|&lit| engine.model_value(lit)).collect()));
    engine.stop_forks();
    let answered_by = model.is_ok().then_some("bits");
    (model, Statistics { answered_by, ..engine.statistics() })
}
