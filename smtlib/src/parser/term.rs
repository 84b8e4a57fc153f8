//! Reads terms, with their nesting on an explicit stack.

use super::error::{Parsed, Position};
use super::head::Head;
use super::lexer::Token;
use super::reader::Reader;
use super::record::RecordOp;
use super::symbols::{Meaning, Name};
use crate::{FloatOp, Int, Op, Sort, TermId};

/// Converting decimal digits takes quadratic time, which at this length is still under a second.
const MAX_DECIMAL_DIGITS: usize = 1 << 19;

/// A term that is waiting for a subterm.
#[derive(Clone, Copy)]
enum Frame {
    /// Its arguments so far are `Stacks::args[first..]`.
    Application {
        head: Head,
        /// The sort that `as` gave the head.
        ascribed: Option<Sort>,
        first: u32,
        at: Position,
    },
    /// The bindings before it in its `let` are `Stacks::bindings[first..]`.
    Binding {
        name: Name,
        first: u32,
    },
    /// There were `locals` local names outside its `let`.
    Body {
        locals: u32,
    },
    Annotated,
    /// Its variables are `Stacks::args[first..]`, and the last local names.
    Binder {
        op: Op,
        first: u32,
        at: Position,
    },
    /// A `match` that waits for its subject.
    Match,
    /// The first case of a `match`, outside which there were `locals` local names.
    Case {
        locals: u32,
    },
}

/// Working storage, kept from term to term so that reading allocates nothing.
#[derive(Default)]
pub(super) struct Stacks {
    frames: Vec<Frame>,
    args: Vec<TermId>,
    bindings: Vec<(Name, TermId)>,
    /// How many of the frames are binders.
    binders: usize,
    /// The last `:named` attribute in the last term, with the subterm that it names.
    pub(super) label: Option<(Name, TermId)>,
}

impl Reader<'_, '_> {
    /// The term that starts at the current token.
    pub(super) fn term(&mut self, mut token: Token, stacks: &mut Stacks) -> Parsed<TermId> {
        stacks.frames.clear();
        stacks.args.clear();
        stacks.bindings.clear();
        stacks.binders = 0;
        stacks.label = None;
        loop {
            let finished = match token {
                Token::Open => self.open_term(stacks)?,
                Token::Symbol | Token::Quoted => Some(self.as_name(token).and_then(|name| self.constant(name))?),
                Token::Close => Some(self.close_application(stacks)?),
                _ => Some(self.literal(token)?),
            };
            if let Some(term) = finished
                && let Some(whole) = self.hand_up(term, stacks)?
            {
                return Ok(whole);
            }
            token = self.next()?;
        }
    }

    /// Gives a finished term to the frames that wait for it. Returns the whole term, if that finishes it.
    #[inline]
    fn hand_up(&mut self, mut term: TermId, stacks: &mut Stacks) -> Parsed<Option<TermId>> {
        while let Some(frame) = stacks.frames.last_mut() {
            match *frame {
                Frame::Application { .. } => {
                    stacks.args.push(term);
                    return Ok(None);
                }
                Frame::Binding { name, first } => {
                    self.close()?;
                    stacks.bindings.push((name, term));
                    *frame = self.continue_let(first, &mut stacks.bindings)?;
                    return Ok(None);
                }
                Frame::Body { locals } => {
                    self.close()?;
                    self.symbols.unbind(locals as usize);
                }
                Frame::Binder { op, first, at } => {
                    self.close()?;
                    let variables = stacks.args.split_off(first as usize);
                    self.symbols.unbind(self.symbols.local_count() - variables.len());
                    term = self.apply_binder(op, &variables, term, at)?;
                    stacks.binders -= 1;
                }
                Frame::Match => {
                    *frame = Frame::Case { locals: self.symbols.local_count() as u32 };
                    return self.bind_pattern(term).and(Ok(None));
                }
                Frame::Case { locals } => {
                    self.finish_match()?;
                    self.symbols.unbind(locals as usize);
                }
                Frame::Annotated => {
                    if let Some(name) = self.attributes(term, stacks.binders > 0)? {
                        stacks.label = Some((name, term));
                    }
                }
            }
            stacks.frames.pop();
        }
        Ok(Some(term))
    }

    /// Reads what follows an opening parenthesis: either a whole term, or the start of a new frame.
    #[inline]
    fn open_term(&mut self, stacks: &mut Stacks) -> Parsed<Option<TermId>> {
        let token = self.next()?;
        let (at, first) = (self.source.position(), stacks.args.len() as u32);
        let frame = match token {
            Token::Symbol | Token::Quoted => match (token, self.as_name(token)?) {
                (Token::Symbol, Name::INDEXED) => return self.indexed_literal().map(Some),
                (Token::Symbol, Name::AS) => return self.qualified_constant().map(Some),
                (Token::Symbol, Name::ANNOTATED) => Frame::Annotated,
                (Token::Symbol, Name::LET) => {
                    self.expect(Token::Open, "a list of bindings")?;
                    self.continue_let(stacks.bindings.len() as u32, &mut stacks.bindings)?
                }
                (Token::Symbol, Name::FORALL) => self.open_binder(Op::Forall, stacks)?,
                (Token::Symbol, Name::EXISTS) => self.open_binder(Op::Exists, stacks)?,
                // These two words are younger than some scripts, which may have them as functions.
                (Token::Symbol, Name::LAMBDA) if self.symbols.meaning(Name::LAMBDA) == Meaning::Unknown => {
                    self.open_binder(Op::Lambda, stacks)?
                }
                (Token::Symbol, Name::MATCH) if self.symbols.meaning(Name::MATCH) == Meaning::Unknown => Frame::Match,
                (_, name) => Frame::Application { head: self.head(name)?, ascribed: None, first, at },
            },
            Token::Open => {
                let (head, ascribed) = self.compound_head()?;
                Frame::Application { head, ascribed, first, at }
            }
            _ => return Err(self.expected("an operator", token)),
        };
        stacks.frames.push(frame);
        Ok(None)
    }

    fn open_binder(&mut self, op: Op, stacks: &mut Stacks) -> Parsed<Frame> {
        let frame = Frame::Binder { op, first: stacks.args.len() as u32, at: self.source.position() };
        stacks.args.extend(self.bind_variables(op)?);
        stacks.binders += 1;
        Ok(frame)
    }

    /// Reads the start of the next binding, or else brings all of them into scope at once.
    #[inline]
    fn continue_let(&mut self, first: u32, bindings: &mut Vec<(Name, TermId)>) -> Parsed<Frame> {
        match self.next()? {
            Token::Open => Ok(Frame::Binding { name: self.name()?, first }),
            Token::Close => {
                let locals = self.symbols.local_count();
                for (name, term) in bindings.drain(first as usize..) {
                    if !self.symbols.bind(name, term, locals) {
                        return Err(self.error(format!("this let binds {} twice", self.quote(name))));
                    }
                }
                Ok(Frame::Body { locals: locals as u32 })
            }
            token => Err(self.expected("a binding such as (name term)", token)),
        }
    }

    #[inline]
    fn close_application(&mut self, stacks: &mut Stacks) -> Parsed<TermId> {
        let Some(Frame::Application { head, ascribed, first, at }) = stacks.frames.pop() else {
            return Err(self.expected("a term", Token::Close));
        };
        let term = self.apply(head, ascribed, &stacks.args[first as usize..], at);
        stacks.args.truncate(first as usize);
        term
    }

    /// The constant that the current token, `name`, stands for.
    #[inline]
    fn constant(&mut self, name: Name) -> Parsed<TermId> {
        match self.symbols.meaning(name) {
            Meaning::Constant(term) | Meaning::Alias(term) | Meaning::Label(term) => Ok(term),
            Meaning::Record(id, op @ RecordOp::Construct) => {
                self.apply_record_op(id, op, None, &[], self.source.position())
            }
            Meaning::Op(Op::Float(FloatOp::Mode(mode))) => Ok(self.terms.rounding_mode(mode)),
            Meaning::Unknown => match self.known_prefix() {
                Some(prefix) => self.constant(prefix),
                None => Err(self.unknown("constant")),
            },
            _ => Err(self.error(format!("{} is a function and needs arguments", self.quote(name)))),
        }
    }

    /// Cuts an unknown symbol back to a known one, as `x#b1` to `x`. The standard always ends a symbol at `#` or `:`,
    /// but tools put those in names, so a name that is declared stays whole.
    #[cold]
    pub(super) fn known_prefix(&mut self) -> Option<Name> {
        let is_quoted = self.source.text().starts_with(b"|");
        let (length, _) = self.source.standard_end(Token::Symbol).filter(|_| !is_quoted)?;
        let (prefix, rest) = self.source.text().split_at(length);
        let prefix = self.symbols.intern(prefix);
        if self.symbols.meaning(prefix) == Meaning::Unknown
            || !matches!(rest, [b'#', b'b' | b'x', ..] | [b':', b'a'..=b'z', ..])
        {
            return None;
        }
        self.source.cut_token(length);
        Some(prefix)
    }

    /// Cuts a malformed literal back to a good one that a known name follows, as `#b1y` to `#b1`.
    #[cold]
    fn literal_prefix(&mut self) -> Option<Token> {
        let (length, token) = self.source.standard_end(Token::Malformed)?;
        let rest = self.source.text()[length..].split(|&byte| byte == b'#').next()?;
        let name = self.symbols.intern(rest);
        if self.symbols.meaning(name) == Meaning::Unknown {
            return None;
        }
        self.source.cut_token(length);
        Some(token)
    }

    /// Reads the rest of `(as name sort)`.
    fn qualified_constant(&mut self) -> Parsed<TermId> {
        let (name, at) = (self.name()?, self.source.position());
        let (term, sort) = match self.symbols.meaning(name) {
            Meaning::Record(id, op @ RecordOp::Construct) => {
                let sort = self.sort()?;
                (self.apply_record_op(id, op, Some(sort), &[], at)?, sort)
            }
            _ => (self.constant(name)?, self.sort()?),
        };
        self.check_sort(term, sort, at, "this constant")?;
        self.close().and(Ok(term))
    }

    fn literal(&mut self, token: Token) -> Parsed<TermId> {
        let bits_per_digit = match token {
            Token::Binary => 1,
            Token::Hexadecimal => 4,
            Token::Numeral => {
                let value = self.decimal(self.source.text())?;
                return Ok(self.terms.integer(&value));
            }
            Token::Decimal => return self.real_literal(),
            Token::String => return Err(self.error("the theory of strings is not supported")),
            Token::Malformed => {
                let prefix = self.literal_prefix().ok_or_else(|| self.expected("a term", token))?;
                return self.literal(prefix);
            }
            _ => return Err(self.expected("a term", token)),
        };
        let digits = &self.source.text()[2..];
        let width = self.check_width(digits.len() as u64 * bits_per_digit)?;
        Ok(self.terms.number(width, Int::parse(digits, 1 << bits_per_digit).expect("the lexer checked the digits")))
    }

    /// Reads the rest of `(_ bvN width)`.
    fn indexed_literal(&mut self) -> Parsed<TermId> {
        self.word("a literal such as bv5")?;
        if let Some(literal) = self.special_float()? {
            return Ok(literal);
        }
        let value = self.decimal(self.source.content().strip_prefix(b"bv").unwrap_or_default())?;
        let width = self.width()?;
        self.close()?;
        Ok(self.terms.number(width, value))
    }

    /// The value of the `digits` in the current token.
    pub(super) fn decimal(&self, digits: &[u8]) -> Parsed<Int> {
        if digits.len() > MAX_DECIMAL_DIGITS {
            return Err(self.error(format!("this literal has over {MAX_DECIMAL_DIGITS} decimal digits; use #x or #b")));
        }
        Int::parse(digits, 10).ok_or_else(|| self.unknown("indexed constant"))
    }

    /// Reads the rest of `(! term attribute...)`, and gives the name, if there is one.
    fn attributes(&mut self, term: TermId, in_binder: bool) -> Parsed<Option<Name>> {
        let mut label = None;
        let mut token = self.next()?;
        while token != Token::Close {
            if token != Token::Keyword {
                return Err(self.expected("an attribute such as :named", token));
            }
            if self.source.text() == b":named" {
                let name = self.free_name()?;
                if self.symbols.local_count() > 0 && self.macros.is_open(self.terms, term) {
                    return Err(self.error("a named term cannot mention the parameters of a function"));
                }
                if in_binder && self.has_free_variable(term) {
                    return Err(self.error("a named term cannot mention the variables of a binder around it"));
                }
                self.symbols.declare(name, Meaning::Label(term));
                label = Some(name);
            } else {
                token = self.next()?;
                if matches!(token, Token::Keyword | Token::Close) {
                    continue;
                }
                self.skip_expression(token)?;
            }
            token = self.next()?;
        }
        Ok(label)
    }
}
