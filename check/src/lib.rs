//! Checks certificates of `unsat` against the script that they are about. No step is trusted.
//!
//! Fix any model of the assertions. Every name that a certificate brings in, be it a term, a Boolean variable or an
//! integer variable, has a value in that model. Every step states something that is true there. So if the steps end
//! in `true = false`, there is no model. `docs/certificates.md` describes the format.
//!
//! | Module | What it knows |
//! |---|---|
//! | `script` | Which formulas each `check-sat` is about |
//! | `certificate` | The steps, and which rule checks each |
//! | `terms` | Which terms are equal: by congruence, by definition, as polynomials, or as instances of a lemma |
//! | `context` | Clauses about the bits and the numbers of terms, which prove one formula |
//! | `lrat` | Proofs of DIMACS CNF, which need none of the above |
//!
//! ```
//! let script = "(declare-const p Bool) (assert (and p (not p))) (check-sat)";
//! // Terms 1 and 2 are `false` and `true`. The script's follow: 3 is `p`, 4 is `(not p)`, and 5 is the assertion.
//! let certificate = "acdlp-certificate 1 \n check 1 \n split 5 \n split 4 \n unsat \n end \n";
//! let verdict = acdlp_check::check(script.as_bytes(), certificate.as_bytes(), acdlp_check::DEFAULT_LIMIT_MIB)?;
//! assert_eq!(verdict.proved, [1]);
//! # Ok::<(), acdlp_check::Refusal>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod budget;
mod certificate;
mod clauses;
mod context;
mod lines;
mod lrat;
mod polynomial;
mod script;
mod terms;

use std::fmt;
use std::io::{BufRead, Read};

use acdlp_smtlib::{TermId, Terms};

use crate::budget::Budget;
use crate::lines::Lines;
use crate::script::Script;

/// The rules, for a program that writes certificates and must number things as the checker will. Not a stable API.
#[doc(hidden)]
pub mod rules {
    pub use crate::budget::Budget;
    pub use crate::certificate::HEADER;
    pub use crate::clauses::{Lit, TRUE};
    pub use crate::context::{Context, Reading};
    pub use crate::polynomial::{Monomial, Polynomial};
    pub use crate::terms::{congruence, definition, extensionality, is_ring_identity, numbered_terms};
}

/// How much one claim may build before it is refused as too large, in MiB, unless the caller says otherwise.
pub const DEFAULT_LIMIT_MIB: u64 = 4096;

/// A step's result, or why it does not hold.
type Checked<T> = Result<T, String>;

/// What an accepted certificate has proved.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// The checks that are unsatisfiable, counted from 1. There is at least one.
    pub proved: Vec<u64>,
    /// How many `check-sat` and `check-sat-assuming` commands the script has.
    pub checks: u64,
    /// The errors of the script. Each comes after the claims, or lost only an assertion or a request.
    pub errors: Vec<String>,
}

/// Why a certificate is not accepted, with the place of the step that fails.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Refusal(String);

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Refusal {}

/// Checks `certificate` against an SMT-LIB script. Each claim may build `limit_mib` MiB.
pub fn check(script: impl Read, certificate: impl BufRead, limit_mib: u64) -> Result<Verdict, Refusal> {
    let mut script = Script::new(script, limit_mib);
    let proved = certificate::check(&mut Lines::new(certificate), &mut script, limit_mib)?;
    let (checks, errors) = script.finish();
    Ok(Verdict { proved, checks, errors })
}

/// Checks a certificate whose one claim, `check 1`, is that `formulas` have no model. It adds to `terms`.
pub fn check_formulas(
    terms: &mut Terms,
    formulas: &[TermId],
    certificate: impl BufRead,
    limit_mib: u64,
) -> Result<(), Refusal> {
    certificate::check(&mut Lines::new(certificate), &mut (terms, formulas), limit_mib).map(drop)
}

/// Checks an LRAT proof, text or binary, against a DIMACS CNF. It may hold `limit_mib` MiB of clauses.
pub fn check_lrat(cnf: impl BufRead, proof: impl BufRead, limit_mib: u64) -> Result<(), Refusal> {
    lrat::check(cnf, proof, Budget::new(limit_mib))
}
