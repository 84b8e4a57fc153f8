//! The state of a script, and the commands that change it.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use acdlp_smtlib::{Command, ParseError, Parser, Position, Source, TermId, Written};

use super::settings::Settings;
use crate::limits::UnknownReason;
use crate::options::Options;
use crate::solver::{Answer, Solver};
use crate::statistics::Statistics;

/// What the command line adds to the replies.
#[derive(Clone, Default)]
pub(crate) struct Extras {
    pub(crate) conflict_graph: Option<PathBuf>,
    pub(crate) dump_cnf: Option<PathBuf>,
    /// Whether models carry decimal comments.
    pub(crate) decimals: bool,
}

pub(super) struct Assertion {
    pub(super) formula: TermId,
    pub(super) text: Option<String>,
}

/// An assertion that was left out.
struct Rejected {
    place: Position,
    /// Whether it may be valid, and was only too large or uses a definition that was.
    for_size: bool,
}

/// The sizes of the lists that a `pop` cuts back.
#[derive(Clone, Copy, Default)]
struct Scope {
    assertions: usize,
    tracked: usize,
    rejected: usize,
}

pub(super) struct Check {
    pub(super) answer: Answer,
    pub(super) assumptions: Vec<Written>,
}

/// One run of commands against one solver.
pub(crate) struct Session {
    pub(crate) solver: Solver,
    pub(crate) parser: Parser,
    options: Options,
    pub(super) extras: Extras,
    pub(super) settings: Settings,
    pub(super) assertions: Vec<Assertion>,
    /// Named assertions that may be in a core. The solver has them as assumptions only.
    pub(super) tracked: Vec<(String, TermId)>,
    /// The rejected assertions of the open scopes.
    rejected: Vec<Rejected>,
    /// Whether some command has been too large to expand.
    has_refused_size: bool,
    scopes: Vec<Scope>,
    /// The last check, while the assertions are as they were.
    pub(super) last_check: Option<Check>,
    /// Whether the solver has been given nothing, so that it can still be swapped for another.
    untouched: bool,
    /// The work of solvers that `reset` has dropped.
    earlier_work: Statistics,
}

impl Session {
    pub(crate) fn new(options: Options, extras: Extras) -> Session {
        let mut settings = Settings::default();
        settings.random_seed = options.seed;
        Session {
            solver: Solver::new(options.clone()),
            parser: new_parser(&options),
            options,
            extras,
            settings,
            assertions: Vec::new(),
            tracked: Vec::new(),
            rejected: Vec::new(),
            has_refused_size: false,
            scopes: Vec::new(),
            last_check: None,
            untouched: true,
            earlier_work: Statistics::default(),
        }
    }

    /// The next command of `source`.
    pub(crate) fn read(&mut self, source: &mut Source<'_>) -> Result<Option<(Position, Command)>, ParseError> {
        let read = self.parser.next_command(source, self.solver.terms_mut());
        match &read {
            Ok(Some((_, command))) => self.untouched &= is_preamble(command),
            Err(error) => self.note_rejection(error),
            Ok(None) => {}
        }
        read
    }

    fn note_rejection(&mut self, error: &ParseError) {
        self.has_refused_size |= error.is_too_large();
        if error.in_assertion() {
            let for_size = error.is_too_large() || self.has_refused_size && error.unknown_name().is_some();
            self.rejected.push(Rejected { place: error.position(), for_size });
        }
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let mut statistics = self.solver.statistics();
        statistics.add(&self.earlier_work);
        statistics
    }

    /// The named assertions that the solver must be given as assumptions.
    pub(crate) fn tracked_formulas(&self) -> Vec<TermId> {
        self.tracked.iter().map(|&(_, formula)| formula).collect()
    }

    /// Stops the warnings about assertions rejected so far.
    pub(crate) fn forget_rejected(&mut self) {
        self.rejected.clear();
        self.scopes.iter_mut().for_each(|scope| scope.rejected = 0);
    }

    pub(super) fn open_scopes(&self) -> usize {
        self.scopes.len()
    }

    pub(super) fn assert(&mut self, formula: TermId, name: Option<String>, text: Option<String>) {
        self.last_check = None;
        self.assertions.push(Assertion { formula, text });
        match name {
            Some(name) if self.settings.produce_unsat_cores => self.tracked.push((name, formula)),
            _ => self.solver.assert(formula),
        }
    }

    pub(super) fn push(&mut self) {
        self.last_check = None;
        let (assertions, tracked, rejected) = (self.assertions.len(), self.tracked.len(), self.rejected.len());
        self.scopes.push(Scope { assertions, tracked, rejected });
        self.solver.push();
    }

    pub(super) fn pop(&mut self) {
        if let Some(scope) = self.scopes.pop() {
            self.cut_back(scope);
            self.solver.pop();
        }
    }

    pub(super) fn reset_assertions(&mut self) {
        self.scopes.clear();
        self.cut_back(Scope::default());
        self.solver.reset_assertions();
    }

    pub(super) fn reset(&mut self) {
        *self = Session { earlier_work: self.statistics(), ..Session::new(self.options.clone(), self.extras.clone()) };
    }

    fn cut_back(&mut self, scope: Scope) {
        self.last_check = None;
        self.assertions.truncate(scope.assertions);
        self.tracked.truncate(scope.tracked);
        self.rejected.truncate(scope.rejected);
    }

    /// It is false if the option is not supported.
    pub(super) fn set_option(&mut self, keyword: &str, value: &str) -> Result<bool, String> {
        if keyword == "random-seed" && !self.untouched {
            return Err("the option :random-seed must be set before the first declaration".to_owned());
        }
        if !self.settings.set(keyword, value)? {
            return Ok(false);
        }
        if keyword == "random-seed" {
            self.solver = Solver::new(Options { seed: self.settings.random_seed, ..self.options.clone() });
            self.parser = new_parser(&self.options);
        }
        self.parser.set_global_declarations(self.settings.global_declarations);
        self.parser.keep_assertion_text(self.settings.produce_assertions);
        self.solver.set_timeout(self.timeout());
        Ok(true)
    }

    /// A script can shorten the limit from the command line, but not lengthen it.
    fn timeout(&self) -> Option<Duration> {
        let from_script = (self.settings.timeout > 0).then(|| Duration::from_millis(self.settings.timeout));
        from_script.into_iter().chain(self.options.timeout).min()
    }

    pub(super) fn check(&mut self, assumptions: Vec<Written>) -> Answer {
        let mut formulas = self.tracked_formulas();
        formulas.extend(assumptions.iter().map(|assumption| assumption.term));
        if let Some(path) = self.extras.dump_cnf.clone() {
            warn_unless_written(&path, self.dump_cnf(&path, &formulas));
        }
        let mut answer = self.solver.check(&formulas);
        if answer == Answer::Sat && self.rejected.iter().any(|rejected| rejected.for_size) {
            answer = Answer::Unknown(UnknownReason::Memout);
        }
        if let Some(path) = &self.extras.conflict_graph {
            warn_unless_written(path, fs::write(path, self.solver.conflict_graph()));
        }
        match (answer, self.rejected.first()) {
            (Answer::Sat, Some(Rejected { place, .. })) => {
                warn(&format!("this sat leaves out the assertion rejected at {place}"))
            }
            (Answer::Unknown(UnknownReason::Incomplete), _) => warn("a model failed its check; this is a solver fault"),
            _ => {}
        }
        self.last_check = Some(Check { answer, assumptions });
        answer
    }

    /// The time limit is for the search, so that a short one gives the CNF without the wait.
    fn dump_cnf(&mut self, path: &Path, assumptions: &[TermId]) -> io::Result<()> {
        let mut file = BufWriter::new(File::create(path)?);
        self.solver.set_timeout(None);
        let written = self.solver.write_cnf(assumptions, &mut file);
        self.solver.set_timeout(self.timeout());
        written.and_then(|()| file.flush())
    }
}

fn new_parser(options: &Options) -> Parser {
    let mut parser = Parser::new();
    parser.limit_memory(options.memory_bytes());
    parser
}

/// Whether a command leaves the names and the solver as they were.
fn is_preamble(command: &Command) -> bool {
    use Command::*;
    matches!(command, SetOption(..) | SetInfo(..) | SetLogic(_) | GetOption(_) | GetInfo(_) | Echo(_))
}

fn warn_unless_written(path: &Path, written: io::Result<()>) {
    if let Err(error) = written {
        warn(&format!("cannot write {}: {error}", path.display()));
    }
}

fn warn(message: &str) {
    // With standard error closed there is no one to tell.
    let _ = writeln!(io::stderr(), "warning: {message}");
}
