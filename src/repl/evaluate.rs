//! Shows the value of a term that is typed alone.

use std::{io, mem};

use acdlp_smtlib::{Command, Op, Parser, Position, Source, TermId, Terms};

use super::{Repl, say};
use crate::script::{Extras, Session};

const START: Position = Position { line: 1, column: 1 };

impl Repl<'_> {
    /// Whether an entry is meant as terms. One that applies an unknown name is more likely a misspelt command.
    pub(super) fn is_terms(&self, entry: &str) -> bool {
        let entry = entry.trim_start();
        let Some(inside) = entry.strip_prefix('(') else { return !entry.is_empty() && !entry.starts_with([';', ')']) };
        let head = first_word(inside);
        let is_indexed_or_quoted = inside.trim_start().starts_with(['(', '|']) || matches!(head, "_" | "!");
        let is_known = || self.session.parser.vocabulary().iter().any(|word| word == head);
        is_indexed_or_quoted || !is_command(head) && is_known()
    }

    pub(super) fn evaluate(&mut self, entry: &str) -> io::Result<()> {
        let written = match self.session.parser.parse_terms(entry, self.session.solver.terms_mut()) {
            Ok(written) => written,
            Err(_) if is_command(first_word(entry)) => {
                return self.complain(&format!("a command needs parentheses: ({})", entry.trim()));
            }
            Err(error) => return self.point_at(&error, entry, None),
        };
        for term in written.iter().map(|written| written.term) {
            let value = if is_closed(self.session.solver.terms(), term) {
                self.closed_value(term)
            } else {
                self.check_unless_checked()?;
                self.session.annotated_value(term)
            };
            match value {
                Ok(text) => say(&text)?,
                Err(cause) => return self.complain(&cause),
            }
        }
        Ok(())
    }

    /// A term without constants has its value whatever is asserted, so a session with no assertions gives it.
    fn closed_value(&mut self, term: TermId) -> Result<String, String> {
        let mut empty = Session::new(self.session.current_options(), Extras::default());
        mem::swap(empty.solver.terms_mut(), self.session.solver.terms_mut());
        let checked = empty.execute(START, Command::CheckSat(Vec::new())).map_err(|error| error.cause().to_owned());
        let value = checked.and_then(|_| empty.annotated_value(term));
        mem::swap(empty.solver.terms_mut(), self.session.solver.terms_mut());
        value
    }

    fn check_unless_checked(&mut self) -> io::Result<()> {
        if self.session.has_checked() {
            return Ok(());
        }
        match self.check(START, Command::CheckSat(Vec::new()), true) {
            Ok(verdict) => self.session.deliver(verdict, &mut io::stdout()),
            Err(error) => self.complain(error.cause()),
        }
    }
}

fn first_word(text: &str) -> &str {
    let is_gap = |character: char| character.is_whitespace() || "();|\"".contains(character);
    text.trim_start().split(is_gap).next().unwrap_or_default()
}

/// Whether the parser knows `word` as a command.
fn is_command(word: &str) -> bool {
    let opening = format!("({word} ");
    let read = Parser::new().next_command(&mut Source::new(opening.as_bytes()), &mut Terms::new());
    read.is_err_and(|error| {
        error.commands().first().is_some_and(|name| name == word) && error.unknown_name() != Some(word)
    })
}

/// Whether `term` mentions no declared constant or function.
fn is_closed(terms: &Terms, term: TermId) -> bool {
    let mut seen = hashbrown::HashSet::new();
    let subterms = terms.post_order(&[term], |subterm| seen.insert(subterm));
    !subterms.into_iter().any(|subterm| matches!(terms.op(subterm), Op::Var(_) | Op::Apply(_)))
}
