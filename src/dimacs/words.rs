//! Cuts DIMACS text into words, without its comments.
//!
//! A word that starts with `c` begins a comment, which runs to the end of its line. Lines end at LF, and a carriage
//! return is a blank, so one inside a comment does not turn the rest into a clause. Only a file with no LF between its
//! lines has CR as its line end. The clause count of the header catches a file that mixes the two.

use std::io::{self, Read};

use acdlp_smtlib::{ParseError, Position};

use crate::limits::{Limits, UnknownReason};

/// The size of a pipe's buffer. It is also how much of a file decides its line end, and the longest word.
const CHUNK: usize = 1 << 16;

/// Why a CNF was not read to its end.
#[derive(PartialEq, Eq, Debug)]
pub(super) enum Stop {
    Malformed(ParseError),
    Limit(UnknownReason),
}

pub(super) struct Words<'a> {
    input: &'a mut dyn Read,
    limits: &'a Limits,
    buffer: Box<[u8]>,
    /// The current word is `buffer[start..next]`. The part `buffer[next..whole]` cuts no word, and the start of one may
    /// follow in `buffer[whole..filled]`.
    start: usize,
    next: usize,
    whole: usize,
    filled: usize,
    /// How many bytes came before `buffer[0]`.
    dropped: u64,
    line_end: u8,
    line: u32,
    /// How many bytes came before this line.
    line_offset: u64,
    /// Whether some comment went on past a carriage return, which a message should then mention.
    pub(super) has_return_in_comment: bool,
}

impl<'a> Words<'a> {
    pub(super) fn new(input: &'a mut dyn Read, limits: &'a Limits) -> Result<Words<'a>, Stop> {
        let mut words = Words {
            input,
            limits,
            buffer: vec![0; CHUNK].into(),
            start: 0,
            next: 0,
            whole: 0,
            filled: 0,
            dropped: 0,
            line_end: b'\n',
            line: 1,
            line_offset: 0,
            has_return_in_comment: false,
        };
        words.refill()?;
        let first_chunk = &words.buffer[..words.filled];
        let inside = if words.filled < CHUNK { first_chunk.trim_ascii_end() } else { first_chunk };
        if !inside.contains(&b'\n') && inside.trim_ascii_end().contains(&b'\r') {
            words.line_end = b'\r';
        }
        Ok(words)
    }

    /// Moves to the next word. It is false at the end of the input.
    #[inline]
    pub(super) fn advance(&mut self) -> Result<bool, Stop> {
        loop {
            if self.next == self.whole && !self.refill()? {
                return Ok(false);
            }
            match self.buffer[self.next] {
                byte if byte == self.line_end => {
                    self.next += 1;
                    self.line = self.line.saturating_add(1);
                    self.line_offset = self.dropped + self.next as u64;
                }
                byte if byte.is_ascii_whitespace() => self.next += 1,
                b'c' => self.skip_comment()?,
                _ => return self.take_word().map(|()| true),
            }
        }
    }

    /// Moves to the word after the `p` of a header, which may start with `c` and be no comment.
    pub(super) fn advance_to_format(&mut self) -> Result<(), Stop> {
        while (self.next < self.whole || self.refill()?) && matches!(self.buffer[self.next], b' ' | b'\t') {
            self.next += 1;
        }
        self.take_word()
    }

    #[inline]
    pub(super) fn word(&self) -> &[u8] {
        &self.buffer[self.start..self.next]
    }

    /// Where the current word starts.
    #[inline]
    pub(super) fn position(&self) -> Position {
        let column = (self.dropped + self.start as u64).saturating_sub(self.line_offset) + 1;
        Position { line: self.line, column: column.try_into().unwrap_or(u32::MAX) }
    }

    #[inline]
    fn take_word(&mut self) -> Result<(), Stop> {
        let rest = &self.buffer[self.next..self.whole];
        let length = rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len());
        (self.start, self.next) = (self.next, self.next + length);
        if length == CHUNK {
            return Err(self.malformed(format!("this word is longer than {} KiB", CHUNK >> 10)));
        }
        Ok(())
    }

    fn skip_comment(&mut self) -> Result<(), Stop> {
        loop {
            let rest = &self.buffer[self.next..self.whole];
            let length = memchr::memchr(self.line_end, rest);
            let comment = &rest[..length.unwrap_or(rest.len())];
            self.has_return_in_comment |= comment.trim_ascii_end().contains(&b'\r');
            self.next += comment.len();
            if length.is_some() || !self.refill()? {
                return Ok(());
            }
        }
    }

    /// Fills the buffer, whatever pieces the input comes in. It is false at the end of the input.
    #[cold]
    fn refill(&mut self) -> Result<bool, Stop> {
        debug_assert_eq!(self.next, self.whole);
        let has_ended = self.dropped + self.filled as u64 > 0 && self.filled < CHUNK;
        if has_ended {
            return Ok(false);
        }
        self.buffer.copy_within(self.whole..self.filled, 0);
        self.dropped += self.whole as u64;
        (self.start, self.next, self.filled) = (0, 0, self.filled - self.whole);
        while self.filled < CHUNK {
            match self.input.read(&mut self.buffer[self.filled..]) {
                Ok(0) => break,
                Ok(count) => self.filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(self.malformed(format!("cannot read the input: {error}"))),
            }
            self.limits.check().map_err(Stop::Limit)?;
        }
        let last_blank = self.buffer[..self.filled].iter().rposition(u8::is_ascii_whitespace);
        self.whole = match last_blank {
            Some(index) if self.filled == CHUNK => index + 1,
            _ => self.filled,
        };
        Ok(self.whole > 0)
    }

    /// An error at the current word.
    #[cold]
    pub(super) fn malformed(&self, cause: String) -> Stop {
        Stop::Malformed(ParseError::new(self.position(), cause))
    }
}
