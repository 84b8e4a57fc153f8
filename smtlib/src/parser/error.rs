//! Places in a script, and what can be wrong at one.

use std::fmt;

/// A name longer than this is cut short in a message.
const QUOTED_CHARS: usize = 80;

/// A place in the input. Lines and columns count from 1, columns in characters.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Position {
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {} column {}", self.line, self.column)
    }
}

/// Why a command was rejected. It displays as `line L column C: cause`.
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
#[error("{}: {}", .0.position, .0.cause)]
pub struct ParseError(Box<Details>);

#[derive(Clone, PartialEq, Eq, Debug)]
struct Details {
    position: Position,
    cause: String,
    unknown_name: Option<String>,
    in_assertion: bool,
    commands: Vec<String>,
    is_too_large: bool,
}

pub(super) type Parsed<T> = Result<T, ParseError>;

impl ParseError {
    /// An error at `position`.
    #[cold]
    pub fn new(position: Position, cause: impl Into<String>) -> ParseError {
        ParseError(Box::new(Details {
            position,
            cause: cause.into(),
            unknown_name: None,
            in_assertion: false,
            commands: Vec::new(),
            is_too_large: false,
        }))
    }

    /// Where it is.
    pub fn position(&self) -> Position {
        self.0.position
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The command, sort or symbol that was not found, if that is the cause.
    pub fn unknown_name(&self) -> Option<&str> {
        self.0.unknown_name.as_deref()
    }

    /// Whether the rejected command was an `assert`.
    pub fn in_assertion(&self) -> bool {
        self.0.in_assertion
    }

    /// The commands that were not carried out: the word that the rejected command starts with, known or not, and the
    /// name of each command that a misplaced parenthesis put inside it or left as stray text.
    pub fn commands(&self) -> &[String] {
        &self.0.commands
    }

    /// Whether the command may be valid, but expanding its definitions takes too many terms.
    pub fn is_too_large(&self) -> bool {
        self.0.is_too_large
    }

    #[cold]
    pub(super) fn too_large(position: Position, cause: String) -> ParseError {
        let mut error = ParseError::new(position, cause);
        error.0.is_too_large = true;
        error
    }

    #[cold]
    pub(super) fn unknown(position: Position, what: &str, name: String) -> ParseError {
        let mut error = ParseError::new(position, format!("unknown {what} {}", excerpt(&name)));
        error.0.unknown_name = Some(name);
        error
    }

    pub(super) fn losing(mut self, commands: Vec<String>) -> ParseError {
        self.0.commands = commands;
        self
    }

    pub(super) fn within_assertion(mut self) -> ParseError {
        self.0.in_assertion = true;
        self
    }
}

/// Input text, quoted and made fit for a one-line message.
pub(super) fn excerpt(text: &str) -> String {
    let shown: String = text.chars().take(QUOTED_CHARS).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("'{shown}{}'", if text.chars().nth(QUOTED_CHARS).is_some() { "..." } else { "" })
}
