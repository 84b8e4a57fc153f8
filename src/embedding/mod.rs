//! What the C library and the Python package need beyond the public API. It is not stable.

mod check;
mod cubes;
mod delegation;
mod operators;
mod question;
mod sat;

use acdlp_smtlib::{TermId, Terms, Value};
pub use check::Check;
pub use cubes::{CubeSolver, Literal};
pub use delegation::{Address, Delegate, Verdict, run_delegating};
pub use operators::{indices_of, operator_named};
pub use sat::SatSolver;

use crate::limits::{Limits, Monitor};
use crate::simplify::{Rewriter, Simplifier};
use crate::solver::Solver;

/// [`Solver::value`] of a `lambda`, as a closed term. Its cells are not listed, however few they are.
pub fn unlisted_value(solver: &mut Solver, lambda: TermId) -> Option<Value> {
    solver.in_model(&Limits::none(&solver.monitor()), |model| model.value(lambda))?.ok()
}

/// A term equal to `term`, by the rewriting rules alone. Terms beyond QF_AUFBV, or too wide, stay as they are.
pub fn rewrite(terms: &mut Terms, term: TermId) -> TermId {
    if terms.is_extended() {
        return term;
    }
    let mut rewriter = Rewriter::new(std::mem::take(terms), true);
    let rewritten = Simplifier::default().translate(&mut rewriter, &[term], &Limits::none(&Monitor::default()));
    *terms = rewriter.terms;
    rewritten.map_or(term, |rewritten| rewritten[0])
}
