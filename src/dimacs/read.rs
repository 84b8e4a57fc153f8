//! Reads DIMACS CNF.

use std::io::BufRead;

use acdlp_smtlib::{ParseError, Position};

/// The answer lists every declared variable, which for this many is already 600 MB.
const MAX_VARIABLES: u64 = 1 << 26;
/// How much of a bad word a message repeats.
const QUOTED_BYTES: usize = 40;

#[derive(PartialEq, Eq, Debug)]
pub(super) struct Cnf {
    pub(super) variables: u32,
    /// Each clause is ended by 0.
    pub(super) literals: Vec<i32>,
}

struct Header {
    variables: u32,
    clauses: u64,
}

pub(super) fn read(mut input: impl BufRead) -> Result<Cnf, ParseError> {
    let (mut header, mut literals, mut clauses) = (None, Vec::new(), 0);
    let mut text = Vec::new();
    let mut end = Position { line: 1, column: 1 };
    for number in 1..u32::MAX {
        text.clear();
        let line = match input.read_until(b'\n', &mut text) {
            Ok(0) => break,
            Ok(_) => Line { number, text: &text },
            Err(error) => return Err(ParseError::new(end, format!("cannot read the input: {error}"))),
        };
        end = Position { line: number, column: text.trim_ascii_end().len() as u32 + 1 };
        match (text.trim_ascii_start(), &header) {
            ([] | [b'c', ..], _) => {}
            // The SATLIB benchmarks end like this.
            ([b'%', ..], Some(_)) => break,
            (_, None) => header = Some(line.header()?),
            (_, Some(header)) => {
                for word in line.words() {
                    let literal = line.literal(word, header.variables)?;
                    clauses += u64::from(literal == 0);
                    literals.push(literal);
                }
            }
        }
    }
    let cause = match header {
        None => "the input has no header 'p cnf VARIABLES CLAUSES'".to_owned(),
        Some(_) if literals.last().is_some_and(|&last| last != 0) => "the last clause does not end in 0".to_owned(),
        Some(header) if clauses < header.clauses => {
            format!("the input ends after {clauses} of its {} clauses", header.clauses)
        }
        Some(header) => return Ok(Cnf { variables: header.variables, literals }),
    };
    Err(ParseError::new(end, cause))
}

struct Line<'a> {
    number: u32,
    text: &'a [u8],
}

impl Line<'_> {
    fn words(&self) -> impl Iterator<Item = &[u8]> {
        self.text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
    }

    fn header(&self) -> Result<Header, ParseError> {
        let [b"p", b"cnf", variables, clauses] = self.words().take(5).collect::<Vec<_>>()[..] else {
            return Err(self.error(self.text.trim_ascii(), "expected the header 'p cnf VARIABLES CLAUSES'"));
        };
        let count = |word| natural(word).ok_or_else(|| self.error(word, "expected a count"));
        if count(variables)? > MAX_VARIABLES {
            return Err(self.error(variables, &format!("expected at most {MAX_VARIABLES} variables")));
        }
        Ok(Header { variables: count(variables)? as u32, clauses: count(clauses)? })
    }

    fn literal(&self, word: &[u8], variables: u32) -> Result<i32, ParseError> {
        let (sign, digits) = word.strip_prefix(b"-").map_or((1, word), |digits| (-1, digits));
        match natural(digits) {
            Some(variable) if variable <= variables.into() => Ok(sign * variable as i32),
            Some(_) => Err(self.error(word, &format!("expected one of the header's {variables} variables"))),
            None => Err(self.error(word, "expected a literal")),
        }
    }

    /// `word` is a part of this line.
    #[cold]
    fn error(&self, word: &[u8], cause: &str) -> ParseError {
        let column = (word.as_ptr().addr() - self.text.as_ptr().addr() + 1) as u32;
        let found = word[..word.len().min(QUOTED_BYTES)].escape_ascii();
        ParseError::new(Position { line: self.number, column }, format!("{cause}, found '{found}'"))
    }
}

/// A number too large for 64 bits gives the largest that fits.
fn natural(digits: &[u8]) -> Option<u64> {
    let push =
        |number: u64, &digit| Some(number.saturating_mul(10).saturating_add(char::from(digit).to_digit(10)?.into()));
    digits.iter().try_fold(0, push).filter(|_| !digits.is_empty())
}
