//! The state of a script, and the commands that change it.

use std::io::{self, Write};
use std::mem;
use std::path::PathBuf;
use std::ptr;
use std::time::Duration;

use acdlp_smtlib::{Command, ParseError, Parser, Position, Source, TermId};

use super::channel::{Channel, FileAccess};
use super::check::Check;
use super::rejections::Rejections;
use super::settings::Settings;
use crate::certify::Certifier;
use crate::dialect::{self, Dialect};
use crate::input::DEFAULT_UNPACK_MIB;
use crate::options::Options;
use crate::solver::{Answer, Solver};
use crate::statistics::Statistics;

/// What the command line sets, beside the [`Options`] of the solver.
#[derive(Clone)]
pub(crate) struct Extras {
    pub(crate) conflict_graph: Option<PathBuf>,
    pub(crate) dump_cnf: Option<PathBuf>,
    /// Whether models carry decimal comments.
    pub(crate) decimals: bool,
    pub(crate) dialect: &'static Dialect,
    /// The settings before the first command, and after `reset`.
    pub(crate) first_settings: Settings,
    /// The files that a script may name as an output channel.
    pub(crate) files: FileAccess,
    pub(crate) unpack_mib: u64,
    pub(crate) shows_cnf_model: bool,
}

impl Default for Extras {
    fn default() -> Extras {
        Extras {
            conflict_graph: None,
            dump_cnf: None,
            decimals: false,
            dialect: &dialect::OWN,
            first_settings: Settings::default(),
            files: FileAccess::None,
            unpack_mib: DEFAULT_UNPACK_MIB,
            shows_cnf_model: true,
        }
    }
}

pub(super) struct Assertion {
    pub(super) formula: TermId,
    pub(super) text: Option<String>,
    /// Whether it is in [`Session::tracked`], and so not asserted in the solver.
    is_tracked: bool,
}

/// The sizes of the lists that a `pop` cuts back.
#[derive(Clone, Copy, Default)]
struct Scope {
    assertions: usize,
    tracked: usize,
}

/// One run of commands against one solver.
pub(crate) struct Session {
    pub(crate) solver: Solver,
    pub(crate) parser: Parser,
    /// Those of the command line.
    pub(super) options: Options,
    pub(crate) extras: Extras,
    /// Set by `--proof` and `--certify`. It outlives `reset`.
    pub(crate) certifier: Option<Certifier>,
    pub(super) settings: Settings,
    pub(super) logic: Option<String>,
    pub(super) assertions: Vec<Assertion>,
    /// Named assertions that may be in a core. The solver has them as assumptions only.
    pub(super) tracked: Vec<(String, TermId)>,
    pub(crate) rejections: Rejections,
    scopes: Vec<Scope>,
    /// The last check, while the assertions are as they were.
    pub(super) last_check: Option<Check>,
    /// The answer to the next check, if the solver has been brought to it already.
    pub(crate) foregone_answer: Option<Answer>,
    /// How long it took to read the commands since the last reply.
    pub(super) reading_time: Duration,
    /// Those that [`Session::deliver`] has yet to write.
    warnings: Vec<String>,
    /// Whether a file that the command line asks for could not be written.
    pub(crate) has_failed_to_write: bool,
    /// Whether nothing has been declared or asserted.
    untouched: bool,
    /// The work of the solvers that have been dropped.
    earlier_work: Statistics,
}

impl Session {
    pub(crate) fn new(options: Options, extras: Extras) -> Session {
        Session::with_settings(extras.first_settings.clone(), options, extras)
    }

    fn with_settings(settings: Settings, options: Options, extras: Extras) -> Session {
        let mut session = Session {
            solver: Solver::new(settings.limit(&options)),
            parser: Parser::new(),
            options,
            extras,
            certifier: None,
            settings,
            logic: None,
            assertions: Vec::new(),
            tracked: Vec::new(),
            rejections: Rejections::default(),
            scopes: Vec::new(),
            last_check: None,
            foregone_answer: None,
            reading_time: Duration::ZERO,
            warnings: Vec::new(),
            has_failed_to_write: false,
            untouched: true,
            earlier_work: Statistics::default(),
        };
        session.configure_parser();
        session
    }

    /// The next command of `source`.
    pub(crate) fn read(&mut self, source: &mut Source<'_>) -> Result<Option<(Position, Command)>, ParseError> {
        let read = self.parser.next_command(source, self.solver.terms_mut());
        self.warnings.extend(self.parser.take_warnings().iter().map(ParseError::to_string));
        match &read {
            Ok(Some((_, command))) => self.untouched &= is_preamble(command),
            Err(error) => {
                self.rejections.note(error, self.scopes.len());
                // Otherwise the model of an earlier check would pass for this one's.
                if error.commands().iter().any(|command| command.starts_with("check-sat")) {
                    self.last_check = None;
                }
            }
            Ok(None) => {}
        }
        read
    }

    pub(super) fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// Writes the warnings about the last command, and then its reply, each on its channel.
    pub(crate) fn deliver(&mut self, reply: Option<String>, stdout: &mut dyn Write) -> io::Result<()> {
        let Settings { regular_channel, diagnostic_channel, .. } = &self.settings;
        for warning in self.warnings.drain(..) {
            // Among replies it is a comment, so that they stay SMT-LIB.
            let is_among_replies = diagnostic_channel.name() == regular_channel.name();
            let line = format!("{}warning: {warning}", if is_among_replies { "; " } else { "" });
            // A channel that cannot take a warning is no reason to hold back the reply.
            let _ = diagnostic_channel.write_line(line, stdout);
        }
        reply.map_or(Ok(()), |reply| regular_channel.write_line(reply, stdout))
    }

    /// Whether a check may be answered before the commands that lead up to it have been carried out.
    pub(super) fn may_answer_ahead(&self) -> bool {
        let is_on_stdout = matches!(self.settings.regular_channel, Channel::Stdout);
        is_on_stdout && !self.settings.print_success && self.extras.dump_cnf.is_none() && self.certifier.is_none()
    }

    /// Whether another solver's client counts on one reply for each command. It may read both streams as one.
    pub(crate) fn is_acknowledging_for_another_solver(&self) -> bool {
        self.settings.print_success && self.stands_in()
    }

    fn stands_in(&self) -> bool {
        !ptr::eq(self.extras.dialect, &dialect::OWN)
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let mut statistics = self.solver.statistics();
        statistics.add(&self.earlier_work);
        statistics
    }

    /// All the assertions, named or not.
    pub(crate) fn asserted_formulas(&self) -> impl Iterator<Item = TermId> {
        self.assertions.iter().map(|assertion| assertion.formula)
    }

    /// The named assertions that the solver must be given as assumptions.
    pub(crate) fn tracked_formulas(&self) -> Vec<TermId> {
        self.tracked.iter().map(|&(_, formula)| formula).collect()
    }

    /// Whether `check-sat` has been run on the current assertions.
    pub(crate) fn has_checked(&self) -> bool {
        self.last_check.is_some()
    }

    pub(super) fn open_scopes(&self) -> usize {
        self.scopes.len()
    }

    pub(super) fn assert(&mut self, formula: TermId, name: Option<String>, text: Option<String>) {
        self.last_check = None;
        let name = name.filter(|_| self.settings.produce_unsat_cores);
        self.assertions.push(Assertion { formula, text, is_tracked: name.is_some() });
        match name {
            Some(name) => self.tracked.push((name, formula)),
            None => self.solver.assert(formula),
        }
    }

    pub(super) fn push(&mut self) {
        self.last_check = None;
        self.scopes.push(Scope { assertions: self.assertions.len(), tracked: self.tracked.len() });
        self.solver.push();
    }

    pub(super) fn pop(&mut self) {
        if let Some(scope) = self.scopes.pop() {
            self.cut_back(scope);
            self.rejections.pop_to(self.scopes.len());
            self.solver.pop();
        }
    }

    pub(super) fn reset_assertions(&mut self) {
        self.scopes.clear();
        self.cut_back(Scope::default());
        self.rejections.forget();
        self.solver.reset_assertions();
    }

    pub(super) fn reset(&mut self) {
        let settings =
            if self.extras.dialect.reset_keeps_options { &self.settings } else { &self.extras.first_settings };
        let fresh = Session::with_settings(settings.clone(), self.options.clone(), self.extras.clone());
        let (earlier_work, certifier) = (self.statistics(), self.certifier.take());
        *self = Session { earlier_work, certifier, has_failed_to_write: self.has_failed_to_write, ..fresh };
    }

    fn cut_back(&mut self, scope: Scope) {
        self.last_check = None;
        self.assertions.truncate(scope.assertions);
        self.tracked.truncate(scope.tracked);
    }

    /// The options of the command line, with what the script has set.
    pub(crate) fn current_options(&self) -> Options {
        self.settings.limit(&self.options)
    }

    /// It is false if the option is not supported.
    pub(super) fn set_option(&mut self, keyword: &str, value: &str) -> Result<bool, String> {
        // That is the standard's rule. The other solvers take a seed at any time.
        if keyword == "random-seed" && !self.untouched && !self.stands_in() {
            return Err("the option :random-seed must be set before the first declaration".to_owned());
        }
        let before = self.current_options();
        if !self.settings.set(keyword, value, self.extras.dialect, &self.extras.files)? {
            return Ok(false);
        }
        let after = self.current_options();
        self.solver.set_timeout(after.timeout);
        if (before.seed, before.threads, before.memory_limit) != (after.seed, after.threads, after.memory_limit) {
            self.replace_solver(after);
        }
        self.configure_parser();
        Ok(true)
    }

    fn configure_parser(&mut self) {
        self.parser.limit_memory(self.current_options().memory_bytes());
        self.parser.set_global_declarations(self.settings.global_declarations);
        self.parser.keep_assertion_text(self.settings.produce_assertions);
    }

    /// Moves the terms, scopes and assertions to a solver with other `options`, which are fixed when one is made.
    fn replace_solver(&mut self, options: Options) {
        self.earlier_work = self.statistics();
        self.last_check = None;
        let terms = mem::take(self.solver.terms_mut());
        self.solver = Solver::new(options);
        *self.solver.terms_mut() = terms;
        let mut scopes = self.scopes.iter().peekable();
        for (index, assertion) in self.assertions.iter().enumerate() {
            while scopes.next_if(|scope| scope.assertions == index).is_some() {
                self.solver.push();
            }
            if !assertion.is_tracked {
                self.solver.assert(assertion.formula);
            }
        }
        scopes.for_each(|_| self.solver.push());
    }
}

/// Whether a command leaves the names and the solver as they were.
fn is_preamble(command: &Command) -> bool {
    use Command::*;
    matches!(command, SetOption(..) | SetInfo(..) | SetLogic(_) | GetOption(_) | GetInfo(_) | Echo(_))
}
