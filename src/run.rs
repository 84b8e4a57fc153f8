//! Answers one input of any kind, as the program does.

use std::io::{self, Read, Write};

use acdlp_smtlib::{ParseError, Position};

use crate::dimacs;
use crate::input::{self, Input, Kind};
use crate::limits::{Limits, Monitor};
use crate::options::Options;
use crate::script::{Extras, Session, reply};
use crate::solver::Answer;
use crate::statistics::Statistics;

/// What [`run`] did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// How many commands were rejected: with `(error ...)`, or as a logic or a command that is `unsupported`.
    pub errors: usize,
    /// The answer, if the input was DIMACS CNF.
    pub cnf_answer: Option<Answer>,
    /// The work done.
    pub statistics: Statistics,
}

/// Answers an SMT-LIB script or a DIMACS CNF, compressed or not, as the `acdlp-smt` program does. Warnings go to
/// standard error. Unlike the program, it lets no script name a file as an output channel.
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
pub fn run(input: impl Read, mut output: impl Write, options: &Options) -> io::Result<Report> {
    let mut session = Session::new(options.clone(), Extras::default());
    let limits = Limits::start(options, &Monitor::default());
    let input = input::open(input, session.extras.unpack_mib, &limits)?;
    answer_input(&mut session, input, &mut output, options, &limits)
}

/// `limits` have run since the first byte of `input` was asked for. They are those of a CNF.
pub(crate) fn answer_input(
    session: &mut Session,
    mut input: Input<'_>,
    output: &mut dyn Write,
    options: &Options,
    limits: &Limits,
) -> io::Result<Report> {
    match input.kind {
        Kind::Script => {
            let errors = session.run(input, output)?;
            session.finish_certificate()?;
            Ok(Report { errors, cnf_answer: None, statistics: session.statistics() })
        }
        Kind::Dimacs => {
            let shows_model = session.extras.shows_cnf_model;
            let proving = session.certifier.as_ref().map(|certifier| &certifier.proving);
            let (answer, statistics) = dimacs::solve(&mut input.text, output, options, limits, shows_model, proving)?;
            Ok(Report { errors: 0, cnf_answer: Some(answer), statistics })
        }
        Kind::Other(cause) => {
            writeln!(output, "{}", reply::error(ParseError::new(Position { line: 1, column: 1 }, cause)))?;
            Ok(Report { errors: 1, ..Report::default() })
        }
    }
}
