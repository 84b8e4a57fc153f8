//! Cuts a byte stream into tokens, in one pass, and never waits for input past a closing parenthesis.

use std::io::{ErrorKind, Read};

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::bytes::streaming::take_while;
use nom::character::complete::{digit1, hex_digit1};
use nom::combinator::value;
use nom::{IResult, Parser};

use super::error::{ParseError, Parsed, Position};

/// The size of a pipe's buffer, so that one read drains it.
const CHUNK: usize = 1 << 16;
/// Room for a binary literal of the greatest width, four times over.
const MAX_TOKEN: usize = 1 << 26;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Token {
    Open,
    Close,
    Symbol,
    Quoted,
    Keyword,
    Numeral,
    Decimal,
    Binary,
    Hexadecimal,
    String,
    Malformed,
    End,
}

/// Any printable byte but a delimiter. That is more than the standard allows, as in most solvers.
static IN_ATOM: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b' ' as usize + 1;
    while byte < 256 {
        table[byte] = !matches!(byte as u8, b'(' | b')' | b'|' | b'"' | b';' | 0x7f);
        byte += 1;
    }
    table
};

/// SMT-LIB text on its way to a [`Parser`](crate::Parser). It does its own buffering.
pub struct Source<'a> {
    input: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// The current token is `buffer[start..next]`, and `buffer[next..filled]` is still to be cut.
    start: usize,
    next: usize,
    filled: usize,
    ended: bool,
    /// How many bytes came before `buffer[0]`.
    dropped: u64,
    line: u32,
    /// The offset of column 1, moved right by the extra bytes of wide characters.
    line_offset: u64,
    /// The offset just past the last carriage return. A line feed there ends no further line.
    after_return: Option<u64>,
    position: Position,
    depth: usize,
    transcript: Option<Vec<u8>>,
}

impl<'a> Source<'a> {
    /// Reads UTF-8 from `input`. Names and strings that are not UTF-8 are taken as Latin-1.
    pub fn new(input: impl Read + 'a) -> Source<'a> {
        Source {
            input: Box::new(input),
            buffer: vec![0; CHUNK],
            start: 0,
            next: 0,
            filled: 0,
            ended: false,
            dropped: 0,
            line: 1,
            line_offset: 0,
            after_return: None,
            position: Position { line: 1, column: 1 },
            depth: 0,
            transcript: None,
        }
    }

    /// Where the current token starts.
    pub(super) fn position(&self) -> Position {
        self.position
    }

    /// How many parentheses are open.
    pub(super) fn depth(&self) -> usize {
        self.depth
    }

    /// The current token, as written.
    #[inline]
    pub(super) fn text(&self) -> &[u8] {
        &self.buffer[self.start..self.next]
    }

    /// The current token, without the bars or quotes around it.
    #[inline]
    pub(super) fn content(&self) -> &[u8] {
        match self.text() {
            [b'|', inner @ .., b'|'] | [b'"', inner @ .., b'"'] => inner,
            text => text,
        }
    }

    /// Starts to keep the text of the tokens, from the current one.
    pub(super) fn start_transcript(&mut self) {
        self.transcript = Some(self.text().to_vec());
    }

    /// The tokens kept so far, on one line and without comments.
    pub(super) fn take_transcript(&mut self) -> Option<String> {
        self.transcript.take().map(|bytes| decode(&bytes))
    }

    /// Moves to the next token. After an error, only [`Token::End`] is left.
    #[inline]
    pub(super) fn advance(&mut self) -> Parsed<Token> {
        let first = self.skip_blanks()?;
        let column = (self.dropped + self.next as u64 - self.line_offset + 1).min(u32::MAX.into()) as u32;
        self.position = Position { line: self.line, column };
        let Some(first) = first else { return Ok(Token::End) };
        self.next += 1;
        let token = match first {
            b'(' => {
                self.depth += 1;
                Token::Open
            }
            b')' => {
                self.depth = self.depth.saturating_sub(1);
                Token::Close
            }
            _ => self.finish_atom(first)?,
        };
        if self.transcript.is_some() {
            self.transcribe(token);
        }
        Ok(token)
    }

    /// Skips what is left of the line, up to any opening parenthesis, and shows each word of it to `see`.
    pub(super) fn skip_stray_words(&mut self, mut see: impl FnMut(&[u8])) {
        self.start = self.next;
        while let Ok(Some(byte)) = self.peek()
            && !matches!(byte, b'\n' | b'\r' | b'(' | b';')
        {
            self.next += 1;
            if IN_ATOM[usize::from(byte)] && self.scan_atom().is_ok() {
                see(self.text());
            }
            self.start = self.next;
        }
    }

    #[inline]
    fn skip_blanks(&mut self) -> Parsed<Option<u8>> {
        loop {
            self.start = self.next;
            match self.peek()? {
                Some(b' ' | b'\t' | 0x0b | 0x0c) => self.next += 1,
                Some(b'\n' | b'\r') => {
                    self.next += 1;
                    self.start_line(self.next);
                }
                Some(b';') => self.skip_comment()?,
                other => return Ok(other),
            }
        }
    }

    fn skip_comment(&mut self) -> Parsed<()> {
        loop {
            let length = memchr::memchr2(b'\n', b'\r', self.unread());
            self.next = length.map_or(self.filled, |length| self.next + length);
            self.start = self.next;
            if length.is_some() || !self.refill()? {
                return Ok(());
            }
        }
    }

    fn finish_atom(&mut self, first: u8) -> Parsed<Token> {
        let token = match first {
            b'|' => self.scan_past(b'|', "quoted symbol").map(|()| Token::Quoted)?,
            b'"' => loop {
                self.scan_past(b'"', "string")?;
                if self.peek()? != Some(b'"') {
                    break Token::String;
                }
                self.next += 1;
            },
            0 => return Err(self.give_up("a NUL byte: the input is not text".to_owned())),
            _ if !IN_ATOM[usize::from(first)] => Token::Malformed,
            _ => {
                self.scan_atom()?;
                match first {
                    b':' => Token::Keyword,
                    b'#' | b'0'..=b'9' => self.finish_literal(),
                    _ => Token::Symbol,
                }
            }
        };
        if !self.text().is_ascii() {
            let last_line = self.text().rsplit(|byte| matches!(byte, b'\n' | b'\r')).next().unwrap_or_default();
            self.line_offset += str::from_utf8(last_line).map_or(0, |text| text.len() - text.chars().count()) as u64;
        }
        Ok(token)
    }

    /// A literal ends with its digits, as in `#b1#b0`. A letter or digit after them is likelier a slip than a new token.
    fn finish_literal(&mut self) -> Token {
        match literal(self.text()) {
            Ok(([], token)) => token,
            Ok((rest, token)) if !rest[0].is_ascii_alphanumeric() => {
                self.next -= rest.len();
                token
            }
            _ => Token::Malformed,
        }
    }

    /// Where the standard would end the current token, if that is before its end, and what it would then be.
    pub(super) fn standard_end(&self, token: Token) -> Option<(usize, Token)> {
        let text = self.text();
        match token {
            Token::Symbol => Some((1 + memchr::memchr2(b'#', b':', &text[1..])?, token)),
            Token::Malformed => literal(text).ok().map(|(rest, token)| (text.len() - rest.len(), token)),
            _ => None,
        }
    }

    /// Ends the current token after `length` bytes. The rest is read again.
    pub(super) fn cut_token(&mut self, length: usize) {
        let rest = self.text().len() - length;
        self.next -= rest;
        if let Some(transcript) = &mut self.transcript {
            transcript.truncate(transcript.len() - rest);
        }
    }

    #[inline]
    fn scan_atom(&mut self) -> Parsed<()> {
        loop {
            let scanned: IResult<_, _, ()> = take_while(|byte: u8| IN_ATOM[usize::from(byte)])(self.unread());
            if let Ok((_, atom)) = scanned {
                self.next += atom.len();
                return Ok(());
            }
            self.next = self.filled;
            if !self.refill()? {
                return Ok(());
            }
        }
    }

    fn scan_past(&mut self, delimiter: u8, what: &str) -> Parsed<()> {
        loop {
            if let Some(length) = memchr::memchr3(delimiter, b'\n', b'\r', self.unread()) {
                self.next += length + 1;
                if self.buffer[self.next - 1] == delimiter {
                    return Ok(());
                }
                self.start_line(self.next);
            } else {
                self.next = self.filled;
                if !self.refill()? {
                    return Err(self.give_up(format!("the input ends inside this {what}")));
                }
            }
        }
    }

    /// The byte before `buffer[index]` is a line feed or a carriage return. The pair CR LF counts once.
    fn start_line(&mut self, index: usize) {
        self.line_offset = self.dropped + index as u64;
        if self.buffer[index - 1] == b'\r' {
            self.after_return = Some(self.line_offset);
        } else if self.after_return == Some(self.line_offset - 1) {
            return;
        }
        self.line = self.line.saturating_add(1);
    }

    #[inline]
    fn unread(&self) -> &[u8] {
        &self.buffer[self.next..self.filled]
    }

    #[inline]
    fn peek(&mut self) -> Parsed<Option<u8>> {
        Ok((self.next < self.filled || self.refill()?).then(|| self.buffer[self.next]))
    }

    /// Reads more, keeping the current token. It is false at the end of the input.
    #[cold]
    fn refill(&mut self) -> Parsed<bool> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.filled, 0);
            self.dropped += self.start as u64;
            (self.start, self.next, self.filled) = (0, self.next - self.start, self.filled - self.start);
        }
        if self.filled >= MAX_TOKEN {
            return Err(self.give_up(format!("this token is longer than {} MiB", MAX_TOKEN >> 20)));
        }
        if self.filled == self.buffer.len() {
            self.buffer.resize(2 * self.filled, 0);
        }
        while !self.ended {
            match self.input.read(&mut self.buffer[self.filled..]) {
                Ok(0) => self.ended = true,
                Ok(count) => {
                    self.filled += count;
                    return Ok(true);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(self.give_up(format!("cannot read the input: {error}"))),
            }
        }
        Ok(false)
    }

    #[cold]
    fn give_up(&mut self, cause: String) -> ParseError {
        (self.ended, self.start, self.next) = (true, self.filled, self.filled);
        ParseError::new(self.position, cause)
    }

    #[cold]
    fn transcribe(&mut self, token: Token) {
        if let Some(transcript) = &mut self.transcript {
            if token != Token::Close && transcript.last() != Some(&b'(') {
                transcript.push(b' ');
            }
            transcript.extend_from_slice(&self.buffer[self.start..self.next]);
        }
    }
}

/// The longest literal that `text` starts with.
fn literal(text: &[u8]) -> IResult<&[u8], Token, ()> {
    alt((
        value(Token::Binary, (tag("#b"), take_while1(|byte| matches!(byte, b'0' | b'1')))),
        value(Token::Hexadecimal, (tag("#x"), hex_digit1)),
        value(Token::Decimal, (digit1, tag("."), digit1)),
        value(Token::Numeral, digit1),
    ))
    .parse(text)
}

/// UTF-8 or else Latin-1.
pub(super) fn decode(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}
