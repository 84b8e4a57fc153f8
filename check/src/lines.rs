//! Reads a certificate a line at a time, and a line a word at a time.

use std::io::{BufRead, Read};
use std::str::FromStr;

use acdlp_smtlib::Int;

use crate::{Checked, Refusal};

/// A longer line is refused before it is read to its end. This is room for millions of hints.
const MAX_LINE_BYTES: u64 = 1 << 26;
/// Reading a number is quadratic in its digits. These are enough for the product of two words of 2^16 bits.
const MAX_DIGITS: usize = 50_000;
/// How much of a line or a word a message quotes.
const QUOTED_BYTES: usize = 60;

pub(crate) struct Lines<R> {
    input: R,
    line: Vec<u8>,
    /// That of `line`, from 1.
    number: u64,
}

impl<R: BufRead> Lines<R> {
    pub(crate) fn new(input: R) -> Lines<R> {
        Lines { input, line: Vec::new(), number: 0 }
    }

    /// The words of the next line, or nothing at the end of the input.
    pub(crate) fn next(&mut self) -> Checked<Option<Words<'_>>> {
        self.line.clear();
        self.number += 1;
        let read = self.input.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut self.line);
        match read.map_err(|error| format!("cannot be read: {error}"))? as u64 {
            0 => Ok(None),
            MAX_LINE_BYTES => Err(format!("too large: a line may have {} MiB", MAX_LINE_BYTES >> 20)),
            _ => Ok(Some(Words(&self.line))),
        }
    }

    /// Blames the line that was read last.
    pub(crate) fn refuse(&self, cause: String) -> Refusal {
        match self.line.trim_ascii() {
            [] => Refusal(format!("line {}: {cause}", self.number)),
            line => Refusal(format!("line {}: {}: {cause}", self.number, quote(line))),
        }
    }
}

pub(crate) fn quote(text: &[u8]) -> String {
    let shown = &text[..text.len().min(QUOTED_BYTES)];
    format!("'{}{}'", shown.escape_ascii(), if shown.len() < text.len() { "..." } else { "" })
}

/// What is left of a line.
pub(crate) struct Words<'a>(&'a [u8]);

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let rest = self.0.trim_ascii_start();
        let word;
        (word, self.0) = rest.split_at(rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len()));
        (!word.is_empty()).then_some(word)
    }
}

impl<'a> Words<'a> {
    pub(crate) fn word(&mut self) -> Checked<&'a [u8]> {
        self.next().ok_or_else(|| "the line ends too early".to_owned())
    }

    pub(crate) fn number<T: FromStr>(&mut self) -> Checked<T> {
        number(self.word()?)
    }

    /// Whether the next word is `yes`. If not, it must be `no`.
    pub(crate) fn either(&mut self, yes: &str, no: &str) -> Checked<bool> {
        match self.word()? {
            word if word == yes.as_bytes() || word == no.as_bytes() => Ok(word == yes.as_bytes()),
            other => Err(format!("{} is neither '{yes}' nor '{no}'", quote(other))),
        }
    }

    /// Reads each word up to the next `;`, which it skips, or to the end of the line.
    pub(crate) fn list<T>(&mut self, read: impl FnMut(&'a [u8]) -> Checked<T>) -> Checked<Vec<T>> {
        self.take_while(|word| word != b";").map(read).collect()
    }

    pub(crate) fn finish(mut self) -> Checked<()> {
        self.next().map_or(Ok(()), |word| Err(format!("{} is one word too many", quote(word))))
    }
}

#[inline]
pub(crate) fn number<T: FromStr>(word: &[u8]) -> Checked<T> {
    let parsed = str::from_utf8(word).ok().and_then(|text| text.parse().ok());
    parsed.ok_or_else(|| format!("{} is not a number in range", quote(word)))
}

pub(crate) fn integer(word: &[u8]) -> Checked<Int> {
    let digits = word.strip_prefix(b"-").unwrap_or(word);
    if digits.len() > MAX_DIGITS {
        return Err(format!("too large: a number may have {MAX_DIGITS} digits"));
    }
    let is_numeral = !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
    let size = is_numeral.then(|| Int::parse(digits, 10)).flatten();
    let size = size.ok_or_else(|| format!("{} is not an integer", quote(word)))?;
    Ok(if digits.len() < word.len() { -size } else { size })
}
