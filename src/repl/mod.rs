//! The interactive session on a terminal.

mod bounds;
mod diagnostic;
mod editor;
mod evaluate;
mod watch;

use std::io::{self, Read, Write};
use std::ops::ControlFlow::{self, Break, Continue};
use std::path::{Path, PathBuf};

use acdlp_smtlib::{Command, ParseError, Position, Sort, Source, Symbol, TermId};
use rustyline::error::ReadlineError;

use self::editor::Editor;
use self::watch::Watcher;
use crate::input::{self, Kind};
use crate::script::{Session, reply};

const BANNER: &str = concat!("acdlp-smt ", env!("CARGO_PKG_VERSION"), ". Type :help for help, and Ctrl-D to leave.");
const DIRECTIVES: [&str; 5] = [":bounds", ":help", ":load", ":quit", ":stats"];
const HELP: &str = "\
Type SMT-LIB commands. An entry goes on over lines until its parentheses balance.

  (declare-const x (_ BitVec 8))
  (assert (bvult x #x10))
  (check-sat)
  (get-model)

A term alone, such as (bvadd x #x01), shows its value.

:bounds [TERM...]  what deduction alone knows of the terms, or of every constant
:load FILE         run a script in this session
:stats             the work done so far
:help              this text
:quit              leave, as Ctrl-D and (exit) do

The colon may be left out. Tab completes commands, operators and your names.
Ctrl-C drops the entry, or stops a running check-sat.";

/// `Break` ends the session.
type Flow = io::Result<ControlFlow<()>>;

struct Repl<'a> {
    session: &'a mut Session,
    watcher: Watcher,
    colour: bool,
    /// Whether a command of a loaded file was rejected since the last check that the user typed.
    has_loaded_rejection: bool,
}

/// Talks with the user until they leave.
pub(crate) fn run(session: &mut Session) -> io::Result<()> {
    let colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb");
    let mut repl = Repl { session, watcher: Watcher::install()?, colour, has_loaded_rejection: false };
    let mut editor = Editor::new(colour).map_err(io::Error::other)?;
    say(BANNER)?;
    loop {
        match editor.read(repl.vocabulary()) {
            Ok(entry) if repl.answer(&entry)?.is_break() => return Ok(()),
            Ok(_) | Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => return Ok(()),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                repl.complain("that entry was not UTF-8, and was dropped")?;
            }
            Err(error) => return Err(io::Error::other(error)),
        }
    }
}

fn has_bounds(sort: Sort) -> bool {
    sort.is_scalar() || sort.format().is_some()
}

impl Repl<'_> {
    fn vocabulary(&self) -> Vec<String> {
        [DIRECTIVES.map(str::to_owned).to_vec(), self.session.parser.vocabulary()].concat()
    }

    fn answer(&mut self, entry: &str) -> Flow {
        self.watcher.take_interrupt();
        let (word, rest) = entry.trim().split_once(char::is_whitespace).unwrap_or((entry.trim(), ""));
        match self.directive(word) {
            Some("help") => say(HELP),
            Some("quit" | "exit") => return Ok(Break(())),
            Some("stats") => say(&reply::statistics(&self.session.statistics(), None)),
            Some("load") => self.load(rest.trim()),
            Some("bounds") => self.bounds(rest),
            Some(_) => {
                let directives = DIRECTIVES.map(str::to_owned);
                let advice = diagnostic::nearest(word, &directives).unwrap_or(":help");
                self.complain(&format!("unknown directive '{word}'; did you mean '{advice}'?"))
            }
            None if self.is_terms(entry) => self.evaluate(entry),
            None => return self.commands(entry.as_bytes(), None),
        }?;
        Ok(Continue(()))
    }

    /// The directive that an entry's first word names. The colon may be left out, unless that gives a name in scope.
    fn directive<'w>(&self, word: &'w str) -> Option<&'w str> {
        let bare = word.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(word);
        let is_listed = word == "exit" || DIRECTIVES.iter().any(|directive| directive[1..] == *bare);
        let is_declared = || self.session.parser.constants().iter().any(|(name, _)| name == bare);
        word.strip_prefix(':').or_else(|| (is_listed && !is_declared()).then_some(bare))
    }

    /// Runs the commands of an entry, or of a `file`.
    fn commands(&mut self, text: &[u8], file: Option<&str>) -> Flow {
        let mut source = Source::new(text);
        let readable = String::from_utf8_lossy(text);
        let mut has_rejected = false;
        while let Some(read) = self.session.read(&mut source).transpose() {
            let outcome = match read {
                Ok((_, Command::Exit)) => return Ok(Break(())),
                Ok((position, command @ Command::CheckSat(_))) => self.check(position, command, file.is_none()),
                Ok((position, command @ Command::Assert { .. })) if file.is_none() && !has_rejected => {
                    // The user has seen the error, and this is taken to be the assertion typed again.
                    if !self.has_loaded_rejection {
                        self.session.rejections.forget();
                    }
                    self.session.execute(position, command)
                }
                other => other.and_then(|(position, command)| self.session.execute(position, command)),
            };
            match outcome {
                Ok(reply) => self.session.deliver(reply, &mut io::stdout())?,
                Err(error) => {
                    has_rejected = true;
                    self.has_loaded_rejection |= file.is_some();
                    self.point_at(&error, &readable, file)?;
                }
            }
            if let Some(file) = file
                && self.watcher.take_interrupt()
            {
                say(&format!("interrupted: the rest of {file} was not run"))?;
                break;
            }
        }
        Ok(Continue(()))
    }

    fn check(&mut self, position: Position, check: Command, is_typed: bool) -> Result<Option<String>, ParseError> {
        let verdict = self.watcher.watch(self.session.solver.monitor(), || self.session.execute(position, check))?;
        // The outermost level cannot be popped, so one slip would otherwise spoil every later check.
        if is_typed {
            self.session.rejections.forget();
            self.has_loaded_rejection = false;
        }
        Ok(verdict.map(|verdict| self.embolden(&verdict)))
    }

    /// An `exit` in the file ends only the file.
    fn load(&mut self, argument: &str) -> io::Result<()> {
        if argument.is_empty() {
            return self.complain(":load needs a file name");
        }
        // Completion escapes spaces, and people quote them.
        let name = argument.trim_matches(['"', '\'']).replace("\\ ", " ");
        match self.read_script(&expand_home(&name)) {
            Ok(text) => self.commands(&text, Some(&name)).map(drop),
            Err(error) => self.complain(&error.to_string()),
        }
    }

    fn read_script(&self, path: &Path) -> io::Result<Vec<u8>> {
        let limits = self.session.solver.start_limits();
        let mut input = input::open(input::open_file(path)?, self.session.extras.unpack_mib, &limits)?;
        let mut text = Vec::new();
        match input.kind {
            Kind::Script => input.text.read_to_end(&mut text).and(Ok(text)),
            Kind::Dimacs => Err(io::Error::other("the file is DIMACS CNF; give it to acdlp-smt on the command line")),
            Kind::Other(cause) => Err(io::Error::other(cause)),
        }
    }

    fn bounds(&mut self, text: &str) -> io::Result<()> {
        let subjects = match self.session.parser.parse_terms(text, self.session.solver.terms_mut()) {
            Ok(written) if written.is_empty() => self.scalar_constants(),
            Ok(written) => written.into_iter().map(|written| (written.text, written.term)).collect(),
            Err(error) => return self.point_at(&error, text, None),
        };
        let terms: Vec<TermId> = subjects.iter().map(|subject| subject.1).collect();
        if terms.is_empty() || !terms.iter().all(|&term| has_bounds(self.session.solver.terms().sort(term))) {
            return self.complain(":bounds needs a Boolean, bit-vector or float term, or such a constant in scope");
        }
        let (assumptions, solver) = (self.session.tracked_formulas(), &mut self.session.solver);
        match self.watcher.watch(solver.monitor(), || solver.deduce(&assumptions, &terms)) {
            Ok(deduced) => say(&bounds::describe(&deduced, &subjects)),
            Err(reason) => self.complain(&format!("deduction stopped: {}", reply::reason(reason))),
        }
    }

    fn scalar_constants(&self) -> Vec<(String, TermId)> {
        let terms = self.session.solver.terms();
        let constants = self.session.parser.declared(terms).into_iter().filter_map(|(function, constant)| {
            let constant = constant.filter(|&constant| has_bounds(terms.sort(constant)))?;
            Some((Symbol(&terms.function(function).name).to_string(), constant))
        });
        constants.collect()
    }

    fn point_at(&self, error: &ParseError, text: &str, file: Option<&str>) -> io::Result<()> {
        say(&diagnostic::render(error, text, file, &self.session.parser.vocabulary(), self.colour))
    }

    fn complain(&self, cause: &str) -> io::Result<()> {
        say(&format!("{}: {cause}", self.embolden("error")))
    }

    fn embolden(&self, text: &str) -> String {
        let bold = anstyle::Style::new().bold();
        if self.colour { format!("{bold}{text}{bold:#}") } else { text.to_owned() }
    }
}

/// `name`, with a leading `~` as a shell reads it.
fn expand_home(name: &str) -> PathBuf {
    match (Path::new(name).strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => name.into(),
    }
}

fn say(text: &str) -> io::Result<()> {
    writeln!(io::stdout(), "{text}")
}
