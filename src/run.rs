//! Answers one input of any kind, as the program does.

use std::io::{self, Read, Write};

use acdlp_smtlib::{ParseError, Position, Source};

use crate::dimacs;
use crate::input::{self, Kind};
use crate::options::Options;
use crate::script::{Extras, Session, reply};
use crate::solver::Answer;
use crate::statistics::Statistics;

/// What [`run`] did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// How many commands were answered with `(error ...)`.
    pub errors: usize,
    /// The answer, if the input was DIMACS CNF.
    pub cnf_answer: Option<Answer>,
    /// The work done.
    pub statistics: Statistics,
}

/// Answers an SMT-LIB script or a DIMACS CNF as the `acdlp-smt` program does. Warnings go to standard error.
///
/// It fails if `input` cannot be read at all, if a CNF is malformed, or if `output` cannot be written.
///
/// ```
/// let script = "(declare-const x (_ BitVec 8)) (assert (= (bvmul x #x03) #x01)) (check-sat) (get-value (x))";
/// let mut replies = Vec::new();
/// let report = acdlp_smt::run(script.as_bytes(), &mut replies, &acdlp_smt::Options::default())?;
/// assert_eq!(replies, b"sat\n((x #b10101011))\n");
/// assert_eq!(report.errors, 0);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn run(mut input: impl Read, mut output: impl Write, options: &Options) -> io::Result<Report> {
    run_in(&mut Session::new(options.clone(), Extras::default()), &mut input, &mut output, options)
}

pub(crate) fn run_in(
    session: &mut Session,
    input: &mut dyn Read,
    output: &mut dyn Write,
    options: &Options,
) -> io::Result<Report> {
    match input::open(input)? {
        (Kind::Script, text) => {
            let errors = session.run(&mut Source::new(text), output)?;
            Ok(Report { errors, cnf_answer: None, statistics: session.statistics() })
        }
        (Kind::Dimacs, text) => {
            let (answer, statistics) = dimacs::solve(text, output, options)?;
            Ok(Report { errors: 0, cnf_answer: Some(answer), statistics })
        }
        (Kind::Other(cause), _) => {
            writeln!(output, "{}", reply::error(ParseError::new(Position { line: 1, column: 1 }, cause)))?;
            Ok(Report { errors: 1, ..Report::default() })
        }
    }
}
