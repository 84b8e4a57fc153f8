//! What the C library and the Python package need beyond the public API. It is not stable.

mod operators;

use acdlp_smtlib::{TermId, Terms};
pub use operators::{indices_of, operator_named};

use crate::limits::{Limits, Monitor};
use crate::simplify::{Rewriter, Simplifier};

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
