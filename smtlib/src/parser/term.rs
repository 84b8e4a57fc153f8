//! Reads terms, with their nesting on an explicit stack.

use super::error::{ParseError, Parsed, Position};
use super::extension::Extension;
use super::lexer::Token;
use super::macros::MacroId;
use super::reader::Reader;
use super::symbols::{Meaning, Name};
use crate::{Int, Op, TermId};

/// Converting decimal digits takes quadratic time, which at this length is still under a second.
const MAX_DECIMAL_DIGITS: usize = 1 << 19;

#[derive(Clone, Copy)]
enum Head {
    Op(Op),
    Extension(Extension),
    Macro(MacroId, Name),
}

/// A term that is waiting for a subterm.
#[derive(Clone, Copy)]
enum Frame {
    /// Its arguments so far are `Stacks::args[first..]`.
    Application {
        head: Head,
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
}

/// Working storage, kept from term to term so that reading allocates nothing.
#[derive(Default)]
pub(super) struct Stacks {
    frames: Vec<Frame>,
    args: Vec<TermId>,
    bindings: Vec<(Name, TermId)>,
    /// The last `:named` attribute in the last term, with the subterm that it names.
    pub(super) label: Option<(Name, TermId)>,
}

impl Reader<'_, '_> {
    /// The term that starts at the current token.
    pub(super) fn term(&mut self, mut token: Token, stacks: &mut Stacks) -> Parsed<TermId> {
        stacks.frames.clear();
        stacks.args.clear();
        stacks.bindings.clear();
        stacks.label = None;
        loop {
            let finished = match token {
                Token::Open => self.open_term(stacks)?,
                Token::Symbol | Token::Quoted => Some(self.constant(token)?),
                Token::Close => Some(self.close_application(stacks)?),
                _ => Some(self.literal(token)?),
            };
            if let Some(term) = finished
                && self.hand_up(term, stacks)?
            {
                return Ok(term);
            }
            token = self.next()?;
        }
    }

    /// Gives a finished term to the frames that wait for it. It is true if that was the whole term.
    #[inline]
    fn hand_up(&mut self, term: TermId, stacks: &mut Stacks) -> Parsed<bool> {
        while let Some(frame) = stacks.frames.last_mut() {
            match *frame {
                Frame::Application { .. } => {
                    stacks.args.push(term);
                    return Ok(false);
                }
                Frame::Binding { name, first } => {
                    self.close()?;
                    stacks.bindings.push((name, term));
                    *frame = self.continue_let(first, &mut stacks.bindings)?;
                    return Ok(false);
                }
                Frame::Body { locals } => {
                    self.close()?;
                    self.symbols.unbind(locals as usize);
                }
                Frame::Annotated => {
                    if let Some(name) = self.attributes(term)? {
                        stacks.label = Some((name, term));
                    }
                }
            }
            stacks.frames.pop();
        }
        Ok(true)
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
                (Token::Symbol, Name::FORALL | Name::EXISTS) => {
                    return Err(self.error(format!("quantifiers are not supported: {}", self.quote_token())));
                }
                (_, name) => Frame::Application { head: self.head(name)?, first, at },
            },
            Token::Open => Frame::Application { head: self.compound_head()?, first, at },
            _ => return Err(self.expected("an operator", token)),
        };
        stacks.frames.push(frame);
        Ok(None)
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
    fn head(&self, name: Name) -> Parsed<Head> {
        match self.symbols.meaning(name) {
            Meaning::Op(op) => Ok(Head::Op(op)),
            Meaning::Extension(extension) => Ok(Head::Extension(extension)),
            Meaning::Macro(id) => Ok(Head::Macro(id, name)),
            Meaning::Unknown if name == Name::LAMBDA => Err(self.error("lambda is not supported")),
            Meaning::Unknown if name == Name::MATCH => Err(self.error("datatypes are not supported: 'match'")),
            Meaning::Unknown => Err(self.unknown("function")),
            _ => Err(self.error(format!("{} is a constant and takes no arguments", self.quote(name)))),
        }
    }

    /// Reads the rest of `(_ name index...)` or `(as name sort)` at the head of an application.
    fn compound_head(&mut self) -> Parsed<Head> {
        let token = self.next()?;
        let head = match self.source.text() {
            b"_" => Head::Op(self.indexed_op()?),
            b"as" => match self.name()? {
                _ if self.source.text() == b"const" => Head::Op(Op::ConstArray(self.sort()?)),
                name => self.head(name).and_then(|head| self.sort().and(Ok(head)))?,
            },
            _ => return Err(self.expected("'_' or 'as' after two opening parentheses", token)),
        };
        self.close().and(Ok(head))
    }

    fn indexed_op(&mut self) -> Parsed<Op> {
        self.expect(Token::Symbol, "an indexed operator")?;
        let op = match self.source.text() {
            b"extract" => return Ok(Op::Extract(self.number()?, self.number()?)),
            b"zero_extend" => Op::ZeroExtend,
            b"sign_extend" => Op::SignExtend,
            b"repeat" => Op::Repeat,
            b"rotate_left" => Op::RotateLeft,
            b"rotate_right" => Op::RotateRight,
            _ => return Err(self.unknown("indexed operator")),
        };
        self.number().map(op)
    }

    #[inline]
    fn close_application(&mut self, stacks: &mut Stacks) -> Parsed<TermId> {
        let Some(Frame::Application { head, first, at }) = stacks.frames.pop() else {
            return Err(self.expected("a term", Token::Close));
        };
        let args = &stacks.args[first as usize..];
        let term = match (head, args) {
            // Generators write these for empty and one-element lists, and most solvers take them.
            (Head::Op(Op::And), []) | (Head::Op(Op::Distinct), [_]) => Ok(TermId::TRUE),
            (Head::Op(Op::Or), []) => Ok(TermId::FALSE),
            (Head::Op(Op::Xor), &[only]) => self.terms.try_app(Op::Xor, &[only, TermId::FALSE]),
            (Head::Op(op), _) => self.terms.try_app(op, args),
            (Head::Extension(extension), _) => extension.apply(self.terms, args),
            (Head::Macro(id, name), _) => Ok(self.expand(id, name, args, at)?),
        };
        stacks.args.truncate(first as usize);
        term.map_err(|error| ParseError::new(at, error.to_string()))
    }

    fn expand(&mut self, id: MacroId, name: Name, args: &[TermId], at: Position) -> Parsed<TermId> {
        let parameters = self.macros.parameters(id);
        if parameters.len() != args.len() {
            let (name, wanted, given) = (self.quote(name), parameters.len(), args.len());
            return Err(ParseError::new(at, format!("wrong number of arguments: {name} takes {wanted}, not {given}")));
        }
        let sort = |term| self.terms.sort(term);
        if let Some(wrong) = parameters.iter().zip(args).position(|(&parameter, &arg)| sort(parameter) != sort(arg)) {
            let what = format!("argument {} of {}", wrong + 1, self.quote(name));
            self.check_sort(args[wrong], sort(parameters[wrong]), at, &what)?;
        }
        self.macros
            .expand(self.terms, id, args)
            .map_err(|limit| ParseError::too_large(at, format!("{} expands to more than {limit}", self.quote(name))))
    }

    #[inline]
    fn constant(&mut self, token: Token) -> Parsed<TermId> {
        let name = self.as_name(token)?;
        match self.symbols.meaning(name) {
            Meaning::Constant(term) | Meaning::Alias(term) | Meaning::Label(term) => Ok(term),
            Meaning::Unknown => Err(self.unknown("constant")),
            _ => Err(self.error(format!("{} is a function and needs arguments", self.quote(name)))),
        }
    }

    /// Reads the rest of `(as name sort)`.
    fn qualified_constant(&mut self) -> Parsed<TermId> {
        let token = self.next()?;
        let (at, term) = (self.source.position(), self.constant(token)?);
        let sort = self.sort()?;
        self.check_sort(term, sort, at, "this constant")?;
        self.close().and(Ok(term))
    }

    fn literal(&mut self, token: Token) -> Parsed<TermId> {
        let bits_per_digit = match token {
            Token::Binary => 1,
            Token::Hexadecimal => 4,
            Token::Numeral | Token::Decimal => {
                let number = self.quote_token();
                return Err(self.error(format!(
                    "integers and reals such as {number} are not supported; a bit-vector is written (_ bvVALUE WIDTH)"
                )));
            }
            Token::String => return Err(self.error("the theory of strings is not supported")),
            _ => return Err(self.expected("a term", token)),
        };
        let digits = &self.source.text()[2..];
        let width = self.check_width(digits.len() as u64 * bits_per_digit)?;
        Ok(self.terms.number(width, Int::parse(digits, 1 << bits_per_digit).expect("the lexer checked the digits")))
    }

    /// Reads the rest of `(_ bvN width)`.
    fn indexed_literal(&mut self) -> Parsed<TermId> {
        self.expect(Token::Symbol, "a literal such as bv5")?;
        let digits = self.source.text().strip_prefix(b"bv").unwrap_or_default();
        if digits.len() > MAX_DECIMAL_DIGITS {
            return Err(self.error(format!("this literal has over {MAX_DECIMAL_DIGITS} decimal digits; use #x or #b")));
        }
        let value = Int::parse(digits, 10).ok_or_else(|| self.unknown("indexed constant"))?;
        let width = self.width()?;
        self.close()?;
        Ok(self.terms.number(width, value))
    }

    /// Reads the rest of `(! term attribute...)`, and gives the name, if there is one.
    fn attributes(&mut self, term: TermId) -> Parsed<Option<Name>> {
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
