//! The steps that reading sorts, terms and commands have in common.

use super::datatype::Datatypes;
use super::error::{ParseError, Parsed, Position, excerpt};
use super::extension::foreign_theory;
use super::lexer::{Source, Token, decode};
use super::macros::Macros;
use super::symbols::{Name, Symbols};
use crate::{MAX_WIDTH, Sort, TermId, Terms};

/// All that the reading of one command touches.
pub(super) struct Reader<'r, 's> {
    pub(super) source: &'r mut Source<'s>,
    pub(super) terms: &'r mut Terms,
    pub(super) symbols: &'r mut Symbols,
    pub(super) macros: &'r mut Macros,
    pub(super) datatypes: &'r mut Datatypes,
    pub(super) warnings: &'r mut Vec<ParseError>,
}

impl Reader<'_, '_> {
    #[inline]
    pub(super) fn next(&mut self) -> Parsed<Token> {
        self.source.advance()
    }

    #[inline]
    pub(super) fn expect(&mut self, wanted: Token, what: &str) -> Parsed<()> {
        let token = self.next()?;
        if token == wanted { Ok(()) } else { Err(self.expected(what, token)) }
    }

    #[inline]
    pub(super) fn close(&mut self) -> Parsed<()> {
        self.expect(Token::Close, "')'")
    }

    /// The current token as a name.
    #[inline]
    pub(super) fn as_name(&mut self, token: Token) -> Parsed<Name> {
        match token {
            Token::Symbol | Token::Quoted => Ok(self.symbols.intern(self.source.content())),
            _ => Err(self.expected("a name", token)),
        }
    }

    #[inline]
    pub(super) fn name(&mut self) -> Parsed<Name> {
        let token = self.next()?;
        self.as_name(token)
    }

    /// Reads a name that has no entry among the symbols, such as `BitVec`. Its text is then the source's content.
    pub(super) fn word(&mut self, what: &str) -> Parsed<()> {
        match self.next()? {
            Token::Symbol | Token::Quoted => Ok(()),
            token => Err(self.expected(what, token)),
        }
    }

    /// A name that is about to be declared.
    pub(super) fn free_name(&mut self) -> Parsed<Name> {
        let name = self.name()?;
        self.check_free(name).and(Ok(name))
    }

    pub(super) fn check_free(&self, name: Name) -> Parsed<()> {
        if self.symbols.is_free(name) {
            return Ok(());
        }
        Err(self.error(format!("{} is already declared", self.quote(name))))
    }

    /// The current token as a number that fits in `T`.
    pub(super) fn as_number<T: TryFrom<u64>>(&self, token: Token) -> Parsed<T> {
        if token != Token::Numeral {
            return Err(self.expected("a numeral", token));
        }
        let push = |number: u64, digit: &u8| number.checked_mul(10)?.checked_add((digit - b'0').into());
        let number = self.source.text().iter().try_fold(0, push).and_then(|number| number.try_into().ok());
        number.ok_or_else(|| self.error(format!("the number {} is too large", self.quote_token())))
    }

    pub(super) fn number<T: TryFrom<u64>>(&mut self) -> Parsed<T> {
        let token = self.next()?;
        self.as_number(token)
    }

    pub(super) fn width(&mut self) -> Parsed<u32> {
        let width = self.number()?;
        self.check_width(width)
    }

    pub(super) fn check_width(&self, width: u64) -> Parsed<u32> {
        match u32::try_from(width) {
            Ok(width @ 1..=MAX_WIDTH) => Ok(width),
            _ => Err(self.error(format!("the width {width} is out of range; widths run from 1 to {MAX_WIDTH}"))),
        }
    }

    pub(super) fn check_sort(&self, term: TermId, sort: Sort, at: Position, what: &str) -> Parsed<()> {
        if self.terms.sort(term) == sort {
            return Ok(());
        }
        let (wanted, found) = (self.terms.sort_name(sort), self.terms.sort_name(self.terms.sort(term)));
        Err(ParseError::new(at, format!("{what} must have sort {wanted}, not {found}")))
    }

    /// Reads on until only `depth` parentheses are open.
    pub(super) fn skip_to_depth(&mut self, depth: usize) -> Parsed<()> {
        while self.source.depth() > depth {
            if self.next()? == Token::End {
                return Err(self.expected("')'", Token::End));
            }
        }
        Ok(())
    }

    /// Skips the rest of the S-expression that starts at the current token.
    pub(super) fn skip_expression(&mut self, first: Token) -> Parsed<()> {
        match first {
            Token::Open => self.skip_to_depth(self.source.depth() - 1),
            Token::Close | Token::End => Err(self.expected("an expression", first)),
            _ => Ok(()),
        }
    }

    pub(super) fn quote(&self, name: Name) -> String {
        excerpt(&self.symbols.spelling(name))
    }

    pub(super) fn quote_token(&self) -> String {
        excerpt(&decode(self.source.text()))
    }

    /// An error at the current token.
    #[cold]
    pub(super) fn error(&self, cause: impl Into<String>) -> ParseError {
        ParseError::new(self.source.position(), cause)
    }

    #[cold]
    pub(super) fn expected(&self, what: &str, found: Token) -> ParseError {
        self.error(match (found, self.source.text()) {
            (Token::End, _) => format!("the input ends in the middle of a command; expected {what}"),
            (_, [byte]) if byte.is_ascii_control() => format!("expected {what}, found control character {byte:#04x}"),
            (Token::Malformed, _) => format!("expected {what}, found the malformed literal {}", self.quote_token()),
            _ => format!("expected {what}, found {}", self.quote_token()),
        })
    }

    /// The current token names no `what` that is known.
    #[cold]
    pub(super) fn unknown(&self, what: &str) -> ParseError {
        let name = decode(self.source.content());
        match foreign_theory(&name) {
            Some(theory) => {
                self.error(format!("{} needs the theory of {theory}, which is not supported", excerpt(&name)))
            }
            None => ParseError::unknown(self.source.position(), what, name),
        }
    }
}
