//! Runs a script as the program does, but hands each hard check to others.
//!
//! Their `sat` comes with values, from which the script's own solver builds a model and checks it. Their `unsat` is
//! taken on trust. Either way the solver is left as after a check of its own, so every later command works as usual.

use std::io::{self, Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use acdlp_smtlib::{Command, Op, Source, TermId};

use super::question::Question;
use crate::input::{self, Kind};
use crate::limits::{Limits, Monitor, UnknownReason};
use crate::options::Options;
use crate::run::{Report, answer_input};
use crate::script::{Extras, FileAccess, Session};
use crate::solver::Answer;

/// Names one check of a script.
#[derive(Clone, Copy)]
pub struct Address {
    /// How many come before it.
    pub earlier_checks: usize,
    /// A hash of its formulas.
    pub fingerprint: u64,
}

/// What the others found.
pub enum Verdict {
    /// With [`CubeSolver::values`](super::CubeSolver::values).
    Sat(String),
    /// With the positions of the assumptions that it rests on.
    Unsat(Vec<usize>),
    /// Some part has no answer.
    Unknown(UnknownReason),
}

/// Those who decide the hard checks.
pub trait Delegate {
    /// How long a check runs here before it counts as hard.
    fn patience(&self) -> Duration;

    /// Decides a check of `script`. An error ends the run.
    fn decide(&mut self, script: &[u8], address: Address, time_left: Option<Duration>) -> io::Result<Verdict>;
}

/// Answers the file at `path`, or all of the standard input. A CNF is answered here alone.
pub fn run_delegating(
    path: Option<&Path>,
    output: &mut dyn Write,
    options: &Options,
    delegate: &mut dyn Delegate,
) -> io::Result<Report> {
    let bytes: Box<dyn Read> = match path {
        Some(path) => Box::new(input::open_file(path)?),
        None => Box::new(io::stdin()),
    };
    let extras = Extras { files: FileAccess::AnyBut(path.map(Path::to_owned)), ..Extras::default() };
    let mut session = Session::new(options.clone(), extras);
    let limits = Limits::start(options, &Monitor::default());
    let mut input = input::open(bytes, session.extras.unpack_mib, &limits)?;
    if input.kind != Kind::Script {
        return answer_input(&mut session, input, output, options, &limits);
    }
    let mut script = Vec::new();
    input.text.read_to_end(&mut script)?;
    let mut source = Source::new(&script[..]);
    let (mut errors, mut earlier_checks) = (0, 0);
    while let Some(read) = session.read(&mut source).transpose() {
        if let Ok((_, Command::CheckSat(assumed))) = &read {
            let question = Question::new(&session, assumed);
            session.foregone_answer = Some(check(&mut session, &question, (&script, earlier_checks), delegate)?);
            earlier_checks += 1;
        }
        let is_last = matches!(read, Ok((_, Command::Exit)));
        let reply = read.and_then(|(position, command)| session.execute(position, command)).unwrap_or_else(|error| {
            errors += 1;
            Some(session.refusal(&error))
        });
        session.deliver(reply, output)?;
        if is_last {
            break;
        }
    }
    Ok(Report { errors, cnf_answer: None, statistics: session.statistics() })
}

/// Decides `question` here if that is quick, and otherwise by `delegate`.
fn check(
    session: &mut Session,
    question: &Question,
    (script, earlier_checks): (&[u8], usize),
    delegate: &mut dyn Delegate,
) -> io::Result<Answer> {
    let (start, timeout) = (Instant::now(), session.current_options().timeout);
    session.solver.set_timeout(timeout.into_iter().chain([delegate.patience()]).min());
    let answer = session.solver.check(&question.assumptions);
    session.solver.set_timeout(timeout);
    let time_left = timeout.map(|limit| limit.saturating_sub(start.elapsed()));
    if answer != Answer::Unknown(UnknownReason::Timeout) || time_left == Some(Duration::ZERO) {
        return Ok(answer);
    }
    let address = Address { earlier_checks, fingerprint: question.fingerprint(session.solver.terms()) };
    Ok(match delegate.decide(script, address, time_left)? {
        Verdict::Sat(values) => rebuild_model(session, question, &values),
        Verdict::Unsat(positions) => {
            session.solver.adopt_core(positions.into_iter().map(|position| question.assumptions[position]).collect());
            Answer::Unsat
        }
        Verdict::Unknown(reason) => Answer::Unknown(reason),
    })
}

/// Checks again with the inputs fixed. If the values are no model, that says nothing of the question.
fn rebuild_model(session: &mut Session, question: &Question, values: &str) -> Answer {
    let Some(equations) = equations(session, question, values) else {
        return Answer::Unknown(UnknownReason::Incomplete);
    };
    match session.solver.check(&[&question.assumptions[..], &equations].concat()) {
        Answer::Unsat => Answer::Unknown(UnknownReason::Incomplete),
        answer => answer,
    }
}

/// Equates each input with its value, if the values fit the inputs.
fn equations(session: &mut Session, question: &Question, values: &str) -> Option<Vec<TermId>> {
    let terms = session.solver.terms_mut();
    let (inputs, values) = (question.inputs(terms), session.parser.parse_terms(values, terms).ok()?);
    if inputs.len() != values.len() {
        return None;
    }
    inputs.iter().zip(values).map(|(&input, value)| terms.try_app(Op::Eq, &[input, value.term]).ok()).collect()
}
