//! Drives an SMT-LIB solver over a pipe.
//!
//! An incremental solver is one process for the whole run. It is sent each term once, and each question in a scope of
//! its own. Any other solver gets a new process and a whole script for each question.
//!
//! acdlp-smt gets its first question outside any scope, and is then reset. That question mostly gives the verdict, and
//! the solver can simplify further with an assertion that will never be popped.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread;
use std::time::{Duration, Instant};

use acdlp_smtlib::{Int, TermId};

use super::model::Values;
use super::script::{Printer, logic};
use crate::formula::Formula;
use crate::source::{Diagnostic, one_line};

const DEFAULT_SOLVER: &str = "acdlp-smt";

/// How long a question waits for its answer before other work gets a turn.
const PATIENCE: Duration = Duration::from_millis(10);

/// Work to do while the solver is busy. If it breaks, the question is dropped as if time had run out.
pub type Meanwhile<'a> = Option<&'a mut dyn FnMut() -> ControlFlow<()>>;

pub enum Answer {
    Sat(Values),
    Unsat,
    Unknown,
    OutOfTime,
}

pub struct Solver {
    program: OsString,
    arguments: Vec<String>,
    /// The process that is kept, and what it has been told.
    session: Option<(Process, Printer)>,
    /// Whether the logic has floating point.
    has_floats: bool,
}

/// A running solver. Threads do the reading and writing, so that neither can block past the deadline.
struct Process {
    child: Child,
    input: Sender<String>,
    lines: Receiver<String>,
    /// A line that was received, and is not yet part of a reply.
    peeked: Option<String>,
}

/// Why a solver gave no reply.
enum Silence {
    OutOfTime,
    Died,
}

fn preamble(has_floats: bool) -> String {
    format!("(set-option :produce-models true)\n{}", logic(has_floats))
}

impl Solver {
    /// The solver that `command` runs, or else acdlp-smt: beside this program, or on the path.
    pub fn new(command: Option<&str>) -> Result<Self, Diagnostic> {
        let (program, arguments) = match command.map(|command| (command, shlex::split(command).unwrap_or_default())) {
            Some((_, words)) if !words.is_empty() => (words[0].clone().into(), words[1..].to_vec()),
            Some((command, _)) => return Err(Diagnostic::new(format!("`{command}` is not a solver's command line"))),
            None => {
                let name = format!("{DEFAULT_SOLVER}{}", std::env::consts::EXE_SUFFIX);
                let beside =
                    std::env::current_exe().ok().map(|own| own.with_file_name(&name)).filter(|path| path.is_file());
                (beside.map_or(name.into(), Into::into), Vec::new())
            }
        };
        Ok(Self { program, arguments, session: None, has_floats: false })
    }

    /// The same solver, asked to have a certificate checked before each `unsat`.
    pub fn certifying(mut self) -> Result<Self, Diagnostic> {
        self.arguments.push("--certify".to_owned());
        if self.is_default() { Ok(self) } else { Err(self.error("writes no certificates; --certify needs acdlp-smt")) }
    }

    pub fn error(&self, what: &str) -> Diagnostic {
        Diagnostic::new(format!("the solver `{}` {what}", self.program.display()))
    }

    fn is_default(&self) -> bool {
        Path::new(&self.program).file_stem().is_some_and(|name| name == DEFAULT_SOLVER)
    }

    /// Some solvers refuse `push` unless they are asked to be incremental, and others become much slower.
    pub fn is_incremental(&self) -> bool {
        self.is_default() || self.arguments.iter().any(|argument| argument == "--incremental")
    }

    /// Whether one of `conditions` can hold.
    pub fn solve(
        &mut self,
        formula: &Formula,
        conditions: &[TermId],
        deadline: Option<Instant>,
        meanwhile: Meanwhile,
    ) -> Result<Answer, Diagnostic> {
        if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Ok(Answer::OutOfTime);
        }
        if std::mem::replace(&mut self.has_floats, formula.terms.has_floats()) != self.has_floats {
            self.session = None;
        }
        let is_scoped = self.is_incremental() && (self.session.is_some() || !self.is_default());
        let (mut process, mut printer) = match self.session.take() {
            Some(session) => session,
            None => (self.start(preamble(self.has_floats))?, Printer::default()),
        };
        printer.has_ieee_bv = self.is_default();
        let lemmas = &formula.floats.lemmas;
        let variables = printer.introduce(formula, &[conditions, lemmas].concat());
        process.send(printer.take());
        lemmas.iter().for_each(|&lemma| printer.assert_any(&formula.terms, &[lemma]));
        printer.assert_any(&formula.terms, conditions);
        let push = if is_scoped { "(push 1)\n" } else { "" };
        process.send(format!("{push}{}(check-sat)\n", printer.take()));
        if let Some(work) = meanwhile {
            while process.stays_silent(PATIENCE) && deadline.is_none_or(|deadline| Instant::now() < deadline) {
                if work().is_break() {
                    return Ok(Answer::OutOfTime);
                }
            }
        }
        let answer = self.answer(&mut process, &printer, &variables, deadline)?;
        if self.is_incremental() && !matches!(answer, Answer::OutOfTime) {
            process.send(if is_scoped {
                "(pop 1)\n".to_owned()
            } else {
                format!("(reset)\n{}", preamble(self.has_floats))
            });
            self.session = Some((process, if is_scoped { printer } else { Printer::default() }));
        }
        Ok(answer)
    }

    /// Runs a whole script in a new process. The answer is `Unsat` only if that of each of its `checks` is.
    pub fn run_script(&self, script: String, checks: usize, deadline: Option<Instant>) -> Result<Answer, Diagnostic> {
        let mut process = self.start(script)?;
        for _ in 0..checks {
            match self.answer(&mut process, &Printer::default(), &[], deadline)? {
                Answer::Unsat => {}
                other => return Ok(other),
            }
        }
        Ok(Answer::Unsat)
    }

    fn answer(
        &self,
        process: &mut Process,
        printer: &Printer,
        variables: &[TermId],
        deadline: Option<Instant>,
    ) -> Result<Answer, Diagnostic> {
        let reply = match process.reply(deadline) {
            Ok(reply) if reply == "sat" && !variables.is_empty() => {
                let symbols: Vec<&str> = variables.iter().map(|&variable| printer.symbol_of(variable)).collect();
                process.send(format!("(get-value ({}))\n", symbols.join(" ")));
                process.reply(deadline).map(|values| (reply, values))
            }
            other => other.map(|reply| (reply, "()".to_owned())),
        };
        match reply.as_ref().map(|(reply, values)| (&reply[..], values)) {
            Ok(("unsat", _)) => Ok(Answer::Unsat),
            Ok(("unknown", _)) => Ok(Answer::Unknown),
            Ok(("sat", reply)) => match parse_values(reply).filter(|values| values.len() == variables.len()) {
                Some(values) => Ok(Answer::Sat(variables.iter().copied().zip(values).collect())),
                None => Err(self.error(&format!("gave no model, but: {:.200}", one_line(reply)))),
            },
            Ok((other, _)) => Err(self.error(&format!("gave no verdict, but: {:.200}", one_line(other)))),
            Err(Silence::OutOfTime) => Ok(Answer::OutOfTime),
            Err(Silence::Died) => Err(self.error(&format!("ended without an answer ({})", process.stop()))),
        }
    }

    fn start(&self, text: String) -> Result<Process, Diagnostic> {
        let spawned =
            Command::new(&self.program).args(&self.arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child =
            spawned.map_err(|error| self.error(&format!("cannot be started: {error}; name one with --solver")))?;
        let (mut stdin, stdout) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let ((input, texts), (sender, lines)) = (channel::<String>(), channel());
        let process = Process { child, input, lines, peeked: None };
        process.send(text);
        let write = move || _ = texts.iter().try_for_each(|text| stdin.write_all(text.as_bytes()));
        let read =
            move || _ = BufReader::new(stdout).lines().map_while(Result::ok).try_for_each(|line| sender.send(line));
        let threads = thread::Builder::new().spawn(write).and_then(|_| thread::Builder::new().spawn(read));
        threads.map(|_| process).map_err(|error| self.error(&format!("cannot be driven: {error}")))
    }
}

impl Process {
    /// A solver that has stopped reading is noticed when it gives no reply.
    fn send(&self, text: String) {
        let _ = self.input.send(text);
    }

    fn line(&mut self, deadline: Option<Instant>) -> Result<String, Silence> {
        match (self.peeked.take(), deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))) {
            (Some(line), _) => Ok(line),
            (None, None) => self.lines.recv().map_err(|_| Silence::Died),
            (None, Some(left)) => self.lines.recv_timeout(left).map_err(|error| match error {
                RecvTimeoutError::Timeout => Silence::OutOfTime,
                RecvTimeoutError::Disconnected => Silence::Died,
            }),
        }
    }

    /// Whether the solver is still working after `time`, and has said nothing.
    fn stays_silent(&mut self, time: Duration) -> bool {
        let line = self.line(Some(Instant::now() + time));
        let is_silent = matches!(line, Err(Silence::OutOfTime));
        self.peeked = line.ok();
        is_silent
    }

    /// The next word or balanced list, other than `success`.
    fn reply(&mut self, deadline: Option<Instant>) -> Result<String, Silence> {
        let (mut reply, mut open) = (String::new(), 0_isize);
        loop {
            let line = self.line(deadline)?;
            if reply.is_empty() && (matches!(line.trim(), "" | "success") || line.starts_with(';')) {
                continue;
            }
            open += line.matches('(').count() as isize - line.matches(')').count() as isize;
            reply = reply + " " + &line;
            if open <= 0 || reply.starts_with(" (error") {
                return Ok(reply.trim().to_owned());
            }
        }
    }

    /// Ends the solver, and says how it ended.
    fn stop(&mut self) -> String {
        let _ = self.child.kill();
        self.child.wait().map_or_else(|error| error.to_string(), |status| status.to_string())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.stop();
    }
}

/// The values in a reply to `get-value`. Our symbols hold no spaces or parentheses, and each has an `@`.
fn parse_values(reply: &str) -> Option<Vec<Int>> {
    let mut words = reply.split(|c: char| c.is_whitespace() || c == '(' || c == ')').filter(|word| !word.is_empty());
    let mut values = Vec::new();
    while let Some(symbol) = words.next() {
        values.push(match words.next().filter(|_| symbol.contains('@'))?.as_bytes() {
            [b'#', b'b', digits @ ..] => Int::parse(digits, 2)?,
            [b'#', b'x', digits @ ..] => Int::parse(digits, 16)?,
            b"_" => Int::parse(words.next().zip(words.next())?.0.strip_prefix("bv")?.as_bytes(), 10)?,
            _ => return None,
        });
    }
    Some(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_each_spelling_of_a_value() {
        let values = parse_values("((x@1 #b101)\n (|a[]@2| #xFf) (y@1 (_ bv7 32)))");
        assert_eq!(values, Some([5, 255, 7].map(Int::from).into()));
        assert_eq!(parse_values("(error \"no model\")"), None);
    }
}
