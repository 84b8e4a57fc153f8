//! Reads DIMACS CNF, and refuses a file that its header does not describe.
//!
//! A count that is off means that the file was cut, joined or misread, and then any verdict could be wrong.

use std::io::Read;

use acdlp_smtlib::{ParseError, Position};

use super::words::{Stop, Words};
use crate::limits::Limits;

/// The answer lists every declared variable, which for this many is already 600 MB.
const MAX_VARIABLES: u64 = 1 << 26;
/// How much of a bad word a message repeats.
const QUOTED_BYTES: usize = 40;
const EXPECTED_HEADER: &str = "expected the header 'p cnf VARIABLES CLAUSES'";

#[derive(PartialEq, Eq, Debug)]
pub(super) struct Cnf {
    pub(super) variables: u32,
    /// Each clause is ended by 0.
    pub(super) literals: Vec<i32>,
}

struct Header {
    variables: u32,
    clauses: u64,
    /// The place just past it.
    end: Position,
}

pub(super) fn read(input: &mut dyn Read, limits: &Limits) -> Result<Cnf, Stop> {
    let words = &mut Words::new(input, limits)?;
    let header = read_header(words)?;
    let (mut literals, mut clauses, mut end) = (Vec::new(), 0, header.end);
    while words.advance()? {
        if words.word()[0] == b'%' {
            skip_trailer(words)?;
            break;
        }
        if literals.is_empty() && words.position().line == header.end.line {
            return Err(unexpected(words, &format!("{EXPECTED_HEADER} alone on its line")));
        }
        let literal = read_literal(words, header.variables)?;
        if clauses == header.clauses {
            return Err(words.malformed(format!("this is one clause more than the {clauses} that the header declares")));
        }
        clauses += u64::from(literal == 0);
        literals.push(literal);
        end = end_of_word(words);
    }
    if literals.last().is_some_and(|&last| last != 0) {
        return Err(cut_off(words, end, "the last clause does not end in 0"));
    }
    if clauses < header.clauses {
        return Err(cut_off(words, end, &format!("the input ends after {clauses} of its {} clauses", header.clauses)));
    }
    literals.shrink_to_fit();
    Ok(Cnf { variables: header.variables, literals })
}

fn read_header(words: &mut Words<'_>) -> Result<Header, Stop> {
    if !words.advance()? {
        return Err(cut_off(words, words.position(), "the input has no header 'p cnf VARIABLES CLAUSES'"));
    }
    let start = words.position();
    if words.word() != b"p" {
        return Err(unexpected(words, EXPECTED_HEADER));
    }
    words.advance_to_format()?;
    if words.word() != b"cnf" {
        return Err(unexpected(words, EXPECTED_HEADER));
    }
    let count = |words: &mut Words<'_>| {
        if !words.advance()? || words.position().line != start.line {
            return Err(Stop::Malformed(ParseError::new(start, format!("{EXPECTED_HEADER}, found too few counts"))));
        }
        natural(words.word()).ok_or_else(|| unexpected(words, "expected a count"))
    };
    let variables = count(words)?;
    if variables > MAX_VARIABLES {
        return Err(unexpected(words, &format!("expected at most {MAX_VARIABLES} variables")));
    }
    Ok(Header { variables: variables as u32, clauses: count(words)?, end: end_of_word(words) })
}

#[inline]
fn read_literal(words: &Words<'_>, variables: u32) -> Result<i32, Stop> {
    let word = words.word();
    let is_negative = word[0] == b'-';
    match natural(&word[usize::from(is_negative)..]) {
        Some(variable) if variable <= variables.into() => {
            Ok(if is_negative { -(variable as i32) } else { variable as i32 })
        }
        Some(_) => Err(unexpected(words, &format!("expected one of the header's {variables} variables"))),
        None => Err(unexpected(words, "expected a literal")),
    }
}

/// The SATLIB benchmarks end with the lines `%` and `0`. A literal after the `%` would be a clause left out.
fn skip_trailer(words: &mut Words<'_>) -> Result<(), Stop> {
    let line = words.position().line;
    while words.advance()? {
        let digits = words.word().strip_prefix(b"-").unwrap_or(words.word());
        if words.position().line != line && natural(digits).is_some_and(|variable| variable != 0) {
            return Err(unexpected(words, "expected no clause after '%'"));
        }
    }
    Ok(())
}

/// A number too large for 64 bits gives the largest that fits.
#[inline]
fn natural(digits: &[u8]) -> Option<u64> {
    let mut number: u64 = 0;
    for &digit in digits {
        if !digit.is_ascii_digit() {
            return None;
        }
        number = number.saturating_mul(10).saturating_add(u64::from(digit - b'0'));
    }
    (!digits.is_empty()).then_some(number)
}

#[inline]
fn end_of_word(words: &Words<'_>) -> Position {
    let start = words.position();
    Position { column: start.column.saturating_add(words.word().len() as u32), ..start }
}

#[cold]
fn unexpected(words: &Words<'_>, expectation: &str) -> Stop {
    let word = words.word();
    words.malformed(format!("{expectation}, found '{}'", word[..word.len().min(QUOTED_BYTES)].escape_ascii()))
}

/// Something is missing at `end`. It may have been taken for part of a comment.
#[cold]
fn cut_off(words: &Words<'_>, end: Position, cause: &str) -> Stop {
    let advice = if words.has_return_in_comment {
        "; a lone carriage return ends no comment in a file that also has line feeds"
    } else {
        ""
    };
    Stop::Malformed(ParseError::new(end, format!("{cause}{advice}")))
}
