//! Writes certificates of `unsat`, which `acdlp-check` reads. `docs/certificates.md` describes the format.
//!
//! The answer is found first, by the whole solver. The formulas are then refuted again, by the rewriter and the engine
//! alone, on an encoding that the checker's own rules make. So nothing is recorded unless a certificate is wanted.
//!
//! | Module | Job |
//! |---|---|
//! | `normal` | Substitutes, unfolds reads of arrays, and rewrites |
//! | `rules` | Proves each rewrite, once for each shape |
//! | `bits`, `instances` | Refutes circuits, with the axioms of arrays and functions that models break |
//! | `words`, `rows` | Refutes the integer meaning of the operators, with the word-level domain |
//! | `sheet`, `refutation` | Passes the checker's clauses to an engine, and writes its log as steps |
//! | `steps`, `file` | The text |

mod bits;
mod file;
mod instances;
mod normal;
mod refutation;
mod rows;
mod rules;
mod sheet;
mod steps;
mod words;

use std::fmt;

use acdlp_check::DEFAULT_LIMIT_MIB;
use acdlp_check::rules::HEADER;
use acdlp_smtlib::{TermId, Terms};

use self::bits::Bits;
pub(crate) use self::file::{Certifier, Proving};
use self::instances::Instances;
use self::normal::Normalizer;
use self::sheet::Sheet;
use self::words::Words;
use crate::derivation;
use crate::engine::Status;
use crate::limits::{Limits, UnknownReason};
use crate::testing::{Tuned, reached};

/// The first turn of each search, about a millisecond. Each later one is half as long again.
const FIRST_TURN_TICKS: Tuned<u64> = Tuned { usual: 40_000, shrunk: 400 };

/// The words mostly answer soon or not at all, so from a turn of this length on theirs stay as they are.
const LONGEST_TURN_OF_WORDS: u64 = 10_000_000;

/// What the circuits of one claim may take of the checker's memory, in MiB.
const CIRCUITS_MIB: u64 = DEFAULT_LIMIT_MIB / 2;

/// A formula, and the truth value that the checker knows it to have.
type Known = (TermId, bool);

/// Why an answer has no certificate.
#[derive(Debug)]
pub(crate) enum Failure {
    Limit(UnknownReason),
    /// The rules of the format do not reach the conflict.
    Beyond,
    /// The message of the checker, or of a rule that it shares.
    Refused(String),
}

impl From<UnknownReason> for Failure {
    fn from(reason: UnknownReason) -> Failure {
        Failure::Limit(reason)
    }
}

impl From<String> for Failure {
    fn from(cause: String) -> Failure {
        Failure::Refused(cause)
    }
}

impl From<derivation::Failure> for Failure {
    fn from(failure: derivation::Failure) -> Failure {
        match failure {
            derivation::Failure::Limit(reason) => Failure::Limit(reason),
            derivation::Failure::Gap => Failure::Refused("a step of the search could not be justified".to_owned()),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Failure::Limit(UnknownReason::Timeout) => "no certificate was found in time; --timeout sets that limit",
            Failure::Limit(UnknownReason::Interrupted) => "the search for a certificate was interrupted",
            Failure::Limit(_) => "a certificate would be too large",
            Failure::Beyond => {
                "certificates do not cover floats, records, integers, quantifiers or some arrays indexed by arrays; \
                 if the query has none, the answer may be wrong"
            }
            Failure::Refused(cause) => cause,
        })
    }
}

/// The steps that show that `formulas` have no model, from after `check` up to `unsat`.
pub(crate) fn claim(terms: &Terms, formulas: &[TermId], limits: &Limits) -> Result<String, Failure> {
    let mut normalizer = Normalizer::new(terms.clone(), formulas, limits);
    if let Some(known) = normalizer.simplify(formulas)? {
        let sheet = refute(&mut normalizer, &known, limits)?;
        normalizer.steps.prove(&normalizer.rewriter.terms, TermId::FALSE, &sheet);
    }
    Ok(normalizer.steps.finish())
}

/// Has the checker follow a [`claim`].
pub(crate) fn check(terms: &Terms, formulas: &[TermId], claim: &str) -> Result<(), Failure> {
    use std::io::Read;
    let start = format!("{HEADER}\ncheck 1\n");
    let certificate = start.as_bytes().chain(claim.as_bytes()).chain(&b"end\n"[..]);
    let checked = acdlp_check::check_formulas(&mut terms.clone(), formulas, certificate, DEFAULT_LIMIT_MIB);
    checked.map_err(|refusal| Failure::Refused(format!("the checker refused its certificate: {refusal}")))
}

/// Runs the words and the bits in turns, and gives the steps of the first to refute `known`.
fn refute(normalizer: &mut Normalizer, known: &[Known], limits: &Limits) -> Result<String, Failure> {
    let mut words = Words::new(&normalizer.rewriter.terms, known, Sheet::of_words(CIRCUITS_MIB));
    let (mut bits, mut instances) = (Bits::new(Sheet::of_bits(CIRCUITS_MIB)), Instances::default());
    let (mut waiting, mut ticks) = (known.to_vec(), FIRST_TURN_TICKS.get());
    loop {
        if let Some(mut attempt) = words.take() {
            let (terms, steps) = (&normalizer.rewriter.terms, &mut normalizer.steps);
            let refuted = attempt.search(terms, steps, ticks.min(LONGEST_TURN_OF_WORDS), limits);
            match refuted {
                Ok(Status::Paused) => words = Some(attempt),
                Ok(Status::Unsat(_)) => match attempt.sheet.refutation(limits) {
                    Ok(text) => {
                        reached("certificate on words");
                        return Ok(text);
                    }
                    Err(_) => limits.check()?,
                },
                // The words leave much out, so whatever stops them may not stop the bits.
                Ok(Status::Sat) | Err(_) => limits.check()?,
            }
        }
        let turn_end = bits.sheet.engine.ticks() + ticks;
        while let Some(left) = turn_end.checked_sub(bits.sheet.engine.ticks()).filter(|&left| left > 0) {
            for fact in waiting.drain(..) {
                bits.add(&normalizer.rewriter.terms, &mut normalizer.steps, fact.0, limits)?;
                bits.sheet.give(&normalizer.rewriter.terms, &mut normalizer.steps, fact)?;
            }
            match bits.search(&normalizer.rewriter.terms, &mut normalizer.steps, left, limits)? {
                Status::Unsat(_) => {
                    reached("certificate on bits");
                    return bits.sheet.refutation(limits);
                }
                Status::Sat => waiting = instances.broken_by_model(normalizer, &mut bits)?,
                Status::Paused => {}
            }
        }
        ticks += ticks / 2;
    }
}
