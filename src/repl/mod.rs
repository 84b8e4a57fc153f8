//! The interactive session on a terminal.

mod bounds;
mod diagnostic;
mod editor;
mod watch;

use std::io::{self, Read, Write};
use std::ops::ControlFlow::{self, Break, Continue};
use std::path::Path;

use acdlp_smtlib::{Command, ParseError, Source, Symbol, TermId};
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

:bounds [TERM...]  what deduction alone knows of the terms, or of every constant
:load FILE         run a script in this session
:stats             the work done so far
:help              this text
:quit              leave, as Ctrl-D and (exit) do

Tab completes commands, operators and your names. Ctrl-C drops the entry, or stops a running check-sat.";

/// `Break` ends the session.
type Flow = io::Result<ControlFlow<()>>;

struct Repl<'a> {
    session: &'a mut Session,
    watcher: Watcher,
    colour: bool,
}

/// Talks with the user until they leave.
pub(crate) fn run(session: &mut Session) -> io::Result<()> {
    let colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb");
    let mut repl = Repl { session, watcher: Watcher::install()?, colour };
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

impl Repl<'_> {
    fn vocabulary(&self) -> Vec<String> {
        [DIRECTIVES.map(str::to_owned).to_vec(), self.session.parser.vocabulary()].concat()
    }

    fn answer(&mut self, entry: &str) -> Flow {
        self.watcher.take_interrupt();
        let (word, rest) = entry.trim().split_once(char::is_whitespace).unwrap_or((entry.trim(), ""));
        match word {
            ":help" => say(HELP),
            ":quit" => return Ok(Break(())),
            ":stats" => say(&reply::statistics(&self.session.statistics(), None)),
            ":load" => self.load(rest.trim()),
            ":bounds" => self.bounds(rest),
            _ if word.starts_with(':') => {
                let directives = DIRECTIVES.map(str::to_owned);
                let advice = diagnostic::nearest(word, &directives).unwrap_or(":help");
                self.complain(&format!("unknown directive '{word}'; did you mean '{advice}'?"))
            }
            _ => return self.commands(entry.as_bytes(), None),
        }?;
        Ok(Continue(()))
    }

    fn commands(&mut self, text: &[u8], file: Option<&str>) -> Flow {
        let mut source = Source::new(text);
        let readable = String::from_utf8_lossy(text);
        while let Some(read) = self.session.read(&mut source).transpose() {
            let outcome = match read {
                Ok((_, Command::Exit)) => return Ok(Break(())),
                Ok((position, command @ Command::CheckSat(_))) => {
                    let verdict =
                        self.watcher.watch(self.session.solver.monitor(), || self.session.execute(position, command));
                    // The user has seen the error and the warning, and has had the chance to type it again.
                    self.session.forget_rejected();
                    verdict.map(|verdict| verdict.map(|verdict| self.embolden(&verdict)))
                }
                other => other.and_then(|(position, command)| self.session.execute(position, command)),
            };
            match outcome {
                Ok(reply) => reply.map_or(Ok(()), |reply| say(&reply))?,
                Err(error) => self.point_at(&error, &readable, file)?,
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

    /// An `exit` in the file ends only the file.
    fn load(&mut self, argument: &str) -> io::Result<()> {
        if argument.is_empty() {
            return self.complain(":load needs a file name");
        }
        // Completion escapes spaces, and people quote them.
        let name = argument.trim_matches('"').replace("\\ ", " ");
        match read_script(Path::new(&name)) {
            Ok(text) => self.commands(&text, Some(&name)).map(drop),
            Err(error) => self.complain(&error.to_string()),
        }
    }

    fn bounds(&mut self, text: &str) -> io::Result<()> {
        let subjects = match self.session.parser.parse_terms(text, self.session.solver.terms_mut()) {
            Ok(written) if written.is_empty() => self.scalar_constants(),
            Ok(written) => written.into_iter().map(|written| (written.text, written.term)).collect(),
            Err(error) => return self.point_at(&error, text, None),
        };
        let terms: Vec<TermId> = subjects.iter().map(|subject| subject.1).collect();
        if terms.is_empty() || !terms.iter().all(|&term| self.session.solver.terms().sort(term).is_scalar()) {
            return self.complain(":bounds needs a Boolean or bit-vector term, or such a constant in scope");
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
            let constant = constant.filter(|&constant| terms.sort(constant).is_scalar())?;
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

fn read_script(path: &Path) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    match input::open(input::open_file(path)?)? {
        (Kind::Script, mut script) => script.read_to_end(&mut text).and(Ok(text)),
        (Kind::Dimacs, _) => Err(io::Error::other("the file is DIMACS CNF; give it to acdlp-smt on the command line")),
        (Kind::Other(cause), _) => Err(io::Error::other(cause)),
    }
}

fn say(text: &str) -> io::Result<()> {
    writeln!(io::stdout(), "{text}")
}
