//! Follows the assertion stack of a script, to find the formulas of each check.

use std::io::Read;

use acdlp_smtlib::{Command, ParseError, Parser, Position, Source, TermId, Terms, Written};

use crate::Checked;

/// Only so many errors of a script are kept to be shown.
const MAX_ERRORS: usize = 10;

/// Whatever a certificate makes claims about.
pub(crate) trait Queries {
    /// The formulas of check number `wanted`. Numbers must rise from call to call.
    fn query(&mut self, wanted: u64) -> Checked<(&mut Terms, Vec<TermId>)>;
}

/// One query that is in memory.
impl Queries for (&mut Terms, &[TermId]) {
    fn query(&mut self, wanted: u64) -> Checked<(&mut Terms, Vec<TermId>)> {
        if wanted == 1 { Ok((self.0, self.1.to_vec())) } else { Err("there is only one check".to_owned()) }
    }
}

pub(crate) struct Script<'a> {
    source: Source<'a>,
    parser: Parser,
    terms: Terms,
    assertions: Vec<TermId>,
    /// For each open scope, how many assertions lie outside it.
    scopes: Vec<usize>,
    checks: u64,
    has_ended: bool,
    errors: Vec<String>,
    /// The first command after which solvers may differ on what is asserted, or on the number of a check.
    doubt: Option<String>,
    limit_mib: u64,
}

impl<'a> Script<'a> {
    pub(crate) fn new(input: impl Read + 'a, limit_mib: u64) -> Script<'a> {
        Script {
            source: Source::new(input),
            parser: Parser::new(),
            terms: Terms::new(),
            assertions: Vec::new(),
            scopes: Vec::new(),
            checks: 0,
            has_ended: false,
            errors: Vec::new(),
            doubt: None,
            limit_mib,
        }
    }

    /// Reads the rest, and gives the number of checks and the errors.
    pub(crate) fn finish(mut self) -> (u64, Vec<String>) {
        while self.next_check().is_some() {}
        (self.checks, self.errors)
    }

    /// Carries out the commands up to the next check, and gives its assumptions.
    fn next_check(&mut self) -> Option<Vec<TermId>> {
        while !self.has_ended {
            self.parser.limit_memory(Some(self.limit_mib.saturating_mul(1 << 20)));
            match self.parser.next_command(&mut self.source, &mut self.terms) {
                Ok(Some((_, Command::CheckSat(assumptions)))) => {
                    self.checks += 1;
                    return Some(assumptions.iter().map(|assumption| assumption.term).collect());
                }
                Ok(Some((position, command))) => self.execute(position, command),
                Ok(None) => self.has_ended = true,
                Err(error) => self.note(&error),
            }
        }
        None
    }

    /// To lose an assertion only weakens a check, and to lose a request changes none.
    fn note(&mut self, error: &ParseError) {
        let is_harmless = |name: &String| name == "assert" || name.starts_with("get-") || name == "set-info";
        if error.commands().is_empty() || !error.commands().iter().all(is_harmless) {
            self.doubt.get_or_insert_with(|| format!("an error at {error}"));
        }
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error.to_string());
        }
    }

    /// A name in a request for values lasts only if the request succeeds, which the checker cannot know.
    fn note_names(&mut self, position: Position, requested: &[Written]) {
        if requested.iter().any(|written| written.text.contains(":named")) {
            self.doubt.get_or_insert_with(|| format!("a :named in the request at {position}"));
        }
    }

    fn execute(&mut self, position: Position, command: Command) {
        match command {
            Command::GetValue(requested) => self.note_names(position, &requested),
            Command::Eval(requested) => self.note_names(position, &[requested]),
            Command::Assert { formula, .. } => self.assertions.push(formula),
            Command::Push(count) => self.scopes.extend(std::iter::repeat_n(self.assertions.len(), count)),
            Command::Pop(count) => {
                for _ in 0..count {
                    self.assertions.truncate(self.scopes.pop().expect("the parser counts the open scopes"));
                }
            }
            Command::Reset | Command::ResetAssertions => (self.assertions, self.scopes) = Default::default(),
            Command::SetOption(name, value) if name == "global-declarations" || name == "global-decls" => {
                value.parse().into_iter().for_each(|global| self.parser.set_global_declarations(global));
            }
            Command::Exit => self.has_ended = true,
            _ => {}
        }
    }
}

impl Queries for Script<'_> {
    fn query(&mut self, wanted: u64) -> Checked<(&mut Terms, Vec<TermId>)> {
        while let Some(assumptions) = self.next_check() {
            if let Some(doubt) = &self.doubt {
                return Err(format!("the script's meaning is in doubt after {doubt}"));
            } else if self.checks == wanted {
                return Ok((&mut self.terms, [&self.assertions[..], &assumptions].concat()));
            }
        }
        let error = self.errors.first().map_or(String::new(), |error| format!(", and an error at {error}"));
        Err(format!("the script has {} checks{error}", self.checks))
    }
}
