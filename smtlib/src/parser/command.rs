//! Reads commands, and carries out those that change what names mean.

use super::error::{ParseError, Parsed};
use super::float::ONLY_CONSTANT_REALS;
use super::lexer::{Token, decode};
use super::reader::Reader;
use super::symbols::{Meaning, Name, Piece, SortDefinition};
use super::term::Stacks;
use crate::{Command, Op, Sort, TermId, Written};

/// Far more than any unrolling opens, and still only megabytes of bookkeeping.
const MAX_SCOPES: usize = 1 << 20;
/// A parameter is found by a linear search.
const MAX_SORT_PARAMETERS: usize = 64;

pub(super) const COMMANDS: &[&str] = &[
    "assert",
    "check-sat",
    "check-sat-assuming",
    "check-sat-using",
    "declare-const",
    "declare-datatype",
    "declare-datatypes",
    "declare-fun",
    "declare-sort",
    "define-const",
    "define-fun",
    "define-sort",
    "echo",
    "eval",
    "exit",
    "get-assertions",
    "get-assignment",
    "get-info",
    "get-model",
    "get-option",
    "get-unsat-assumptions",
    "get-unsat-core",
    "get-value",
    "pop",
    "push",
    "reset",
    "reset-assertions",
    "set-info",
    "set-logic",
    "set-option",
];

impl Reader<'_, '_> {
    /// Reads a command whose name is the current token.
    pub(super) fn command(&mut self, stacks: &mut Stacks, keep_text: bool) -> Parsed<Command> {
        let command = match self.source.text() {
            b"assert" => return self.assertion(stacks, keep_text).map_err(|error| error.within_assertion()),
            b"check-sat" => return self.assumptions(stacks).map(Command::CheckSat),
            // A tactic says how Z3 is to search, and not what the question is.
            b"check-sat-using" => {
                let tactic = self.next()?;
                return self
                    .skip_expression(tactic)
                    .and_then(|()| self.skip_parameters())
                    .and(Ok(Command::CheckSat(Vec::new())));
            }
            b"eval" => {
                let first = self.next()?;
                let written = self.written(first, stacks, None)?;
                return self.skip_parameters().and(Ok(Command::Eval(written)));
            }
            b"set-logic" => return self.set_logic(),
            b"push" => return self.push(),
            b"pop" => return self.pop(),
            b"set-option" => return Ok(Command::SetOption(self.keyword()?, self.attribute_value()?)),
            b"set-info" => return Ok(Command::SetInfo(self.keyword()?, self.attribute_value()?)),
            b"declare-sort" => return self.declare_sort(),
            b"declare-const" => self.declare(false)?,
            b"declare-fun" => self.declare(true)?,
            b"define-const" => self.define(false, stacks)?,
            b"define-fun" => self.define(true, stacks)?,
            b"define-sort" => self.define_sort()?,
            b"check-sat-assuming" => {
                self.expect(Token::Open, "a list of assumptions")?;
                Command::CheckSat(self.assumptions(stacks)?)
            }
            b"get-value" => {
                self.expect(Token::Open, "a list of terms")?;
                Command::GetValue(self.list(|reader, first| reader.written(first, stacks, None))?)
            }
            b"get-model" => Command::GetModel,
            b"get-assignment" => Command::GetAssignment,
            b"get-assertions" => Command::GetAssertions,
            b"get-unsat-core" => Command::GetUnsatCore,
            b"get-unsat-assumptions" => Command::GetUnsatAssumptions,
            b"get-proof" => Command::GetProof,
            b"get-option" => Command::GetOption(self.keyword()?),
            b"get-info" => Command::GetInfo(self.keyword()?),
            b"echo" => Command::Echo(self.expect(Token::String, "a string").map(|()| self.string())?),
            b"reset" => Command::Reset,
            b"reset-assertions" => Command::ResetAssertions,
            b"exit" => Command::Exit,
            b"define-fun-rec" | b"define-funs-rec" => return Err(self.error("recursive functions are not supported")),
            b"declare-datatype" => self.declare_datatype().and(Ok(Command::Declare))?,
            b"declare-datatypes" => self.declare_datatypes().and(Ok(Command::Declare))?,
            b"declare-sort-parameter" => return Err(self.error("sort parameters are not supported")),
            b"benchmark" => {
                return Err(self.error("this is SMT-LIB 1, which is not supported; convert it to SMT-LIB 2"));
            }
            _ => return Err(self.unknown("command")),
        };
        self.close()?;
        if command == Command::ResetAssertions {
            self.symbols.pop_all();
        }
        Ok(command)
    }

    fn set_logic(&mut self) -> Parsed<Command> {
        let logic = self.name().map(|name| self.symbols.spelling(name))?;
        self.close()?;
        self.symbols.has_bit_vectors = ["BV", "ALL", "FD"].iter().any(|part| logic.contains(part));
        Ok(Command::SetLogic(logic))
    }

    /// Ends the current token, which names a command, where a keyword follows with no space: `get-info:name`.
    pub(super) fn cut_before_keyword(&mut self) {
        if let Some((length, _)) = self.source.standard_end(Token::Symbol)
            && let (word, [b':', ..]) = self.source.text().split_at(length)
            && COMMANDS.iter().any(|command| command.as_bytes() == word)
        {
            self.source.cut_token(length);
        }
    }

    fn assertion(&mut self, stacks: &mut Stacks, keep_text: bool) -> Parsed<Command> {
        let first = self.next()?;
        if keep_text {
            self.source.start_transcript();
        }
        let formula = self.term_of_sort(first, stacks, Some((Sort::BOOL, "an assertion")))?;
        let text = self.source.take_transcript();
        let name = stacks.label.filter(|&(_, term)| term == formula).map(|(name, _)| self.symbols.spelling(name));
        self.close().and(Ok(Command::Assert { formula, name, text }))
    }

    fn term_of_sort(&mut self, first: Token, stacks: &mut Stacks, wanted: Option<(Sort, &str)>) -> Parsed<TermId> {
        let at = self.source.position();
        let term = self.term(first, stacks)?;
        if self.terms.sort(term) == Sort::REAL && wanted.is_none_or(|(sort, _)| sort != Sort::REAL) {
            return Err(ParseError::new(at, format!("this term {ONLY_CONSTANT_REALS}")));
        }
        wanted.map_or(Ok(()), |(sort, what)| self.check_sort(term, sort, at, what)).and(Ok(term))
    }

    fn assumptions(&mut self, stacks: &mut Stacks) -> Parsed<Vec<Written>> {
        self.list(|reader, first| reader.written(first, stacks, Some((Sort::BOOL, "an assumption"))))
    }

    pub(super) fn written(
        &mut self,
        first: Token,
        stacks: &mut Stacks,
        wanted: Option<(Sort, &str)>,
    ) -> Parsed<Written> {
        self.source.start_transcript();
        let term = self.term_of_sort(first, stacks, wanted)?;
        Ok(Written { term, text: self.source.take_transcript().unwrap_or_default() })
    }

    /// Reads items up to and including a closing parenthesis. `item` is given the first token of each.
    pub(super) fn list<T>(&mut self, mut item: impl FnMut(&mut Self, Token) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                Token::Close => return Ok(items),
                Token::End => return Err(self.expected("')'", Token::End)),
                first => items.push(item(self, first)?),
            }
        }
    }

    fn declare(&mut self, has_domain: bool) -> Parsed<Command> {
        let name = self.free_name()?;
        let mut domain = Vec::new();
        if has_domain {
            self.expect(Token::Open, "a list of argument sorts")?;
            domain = self.list(Self::symbol_sort)?;
        }
        let first = self.next()?;
        let (range, spelling) = (self.symbol_sort(first)?, self.symbols.spelling(name));
        let meaning = match domain[..] {
            [] => Meaning::Constant(self.terms.declare_const(&spelling, range)),
            _ => Meaning::Op(Op::Apply(self.terms.declare_fun(&spelling, &domain, range))),
        };
        self.symbols.declare(name, meaning);
        Ok(Command::Declare)
    }

    fn define(&mut self, has_parameters: bool, stacks: &mut Stacks) -> Parsed<Command> {
        let name = self.free_name()?;
        let mut parameters = Vec::new();
        if has_parameters {
            self.expect(Token::Open, "a list of parameters")?;
            parameters = self.list(Self::parameter)?;
        }
        let (range, first) = (self.defined_sort(parameters.is_empty())?, self.next()?);
        let body = self.term_of_sort(first, stacks, Some((range, "the body of this definition")))?;
        self.symbols.unbind(0);
        // A label in the body may have taken the name.
        self.check_free(name)?;
        let meaning = match parameters[..] {
            [] => Meaning::Alias(body),
            _ => Meaning::Macro(self.macros.define(self.terms, parameters.into(), body)),
        };
        self.symbols.declare(name, meaning);
        Ok(Command::Declare)
    }

    /// Reads the sort of a definition. That of a constant may be `Real`.
    fn defined_sort(&mut self, is_constant: bool) -> Parsed<Sort> {
        let first = self.next()?;
        if is_constant && self.source.text() == b"Real" {
            let name = self.as_name(first)?;
            if self.symbols.sort(name).is_none() {
                return Ok(Sort::REAL);
            }
        }
        self.sort_from(first)
    }

    fn parameter(&mut self, first: Token) -> Parsed<TermId> {
        if first != Token::Open {
            return Err(self.expected("a parameter such as (name sort)", first));
        }
        let (name, sort) = (self.name()?, self.sort()?);
        let parameter = self.macros.parameter(self.terms, self.symbols.local_count(), sort);
        if !self.symbols.bind(name, parameter, 0) {
            return Err(self.error(format!("there are two parameters named {}", self.quote(name))));
        }
        self.close().and(Ok(parameter))
    }

    pub(super) fn free_sort_name(&mut self) -> Parsed<Name> {
        let name = self.name()?;
        if self.symbols.is_free_sort(name) {
            return Ok(name);
        }
        Err(self.error(format!("the sort {} is already declared", self.quote(name))))
    }

    /// Reads a list of sort parameters.
    pub(super) fn sort_parameters(&mut self) -> Parsed<Vec<Name>> {
        self.expect(Token::Open, "a list of sort parameters")?;
        let parameters = self.list(Self::as_name)?;
        self.check_arity(parameters.len()).and(Ok(parameters))
    }

    pub(super) fn check_arity(&self, arity: usize) -> Parsed<()> {
        if arity > MAX_SORT_PARAMETERS {
            return Err(self.error(format!("a sort can have at most {MAX_SORT_PARAMETERS} parameters")));
        }
        Ok(())
    }

    fn declare_sort(&mut self) -> Parsed<Command> {
        let name = self.free_sort_name()?;
        self.last_number(0, |arity| (arity > 0).then(|| "declare-sort is supported only with arity 0".to_owned()))?;
        let sort = self.terms.declare_sort(&self.symbols.spelling(name));
        self.symbols.declare_sort(name, SortDefinition { arity: 0, body: vec![Piece::Sort(sort)] });
        Ok(Command::Declare)
    }

    fn define_sort(&mut self) -> Parsed<Command> {
        let name = self.free_sort_name()?;
        let parameters = self.sort_parameters()?;
        let first = self.next()?;
        let body = self.sort_template(first, &parameters)?;
        self.symbols.declare_sort(name, SortDefinition { arity: parameters.len(), body });
        Ok(Command::Declare)
    }

    fn push(&mut self) -> Parsed<Command> {
        let room = MAX_SCOPES - self.symbols.open_scopes();
        let count = self.last_number(1, |count| {
            (count > room).then(|| format!("cannot push {count}: at most {MAX_SCOPES} scopes can be open"))
        })?;
        self.symbols.push(count);
        Ok(Command::Push(count))
    }

    fn pop(&mut self) -> Parsed<Command> {
        let open = self.symbols.open_scopes();
        let count = self.last_number(1, |count| {
            (count > open).then(|| format!("cannot pop {count}: the number of open scopes is {open}"))
        })?;
        self.symbols.pop(count);
        Ok(Command::Pop(count))
    }

    /// Reads an optional number and the end of the command.
    fn last_number(&mut self, default: usize, objection: impl Fn(usize) -> Option<String>) -> Parsed<usize> {
        let token = self.next()?;
        let number = if token == Token::Close { default } else { self.as_number(token)? };
        match objection(number) {
            Some(cause) => Err(self.error(cause)),
            None if token == Token::Close => Ok(number),
            None => self.close().and(Ok(number)),
        }
    }

    /// Skips the keywords and values that end a command of Z3, such as `:completion true`.
    fn skip_parameters(&mut self) -> Parsed<()> {
        let parameters = self.list(|reader, first| {
            if first != Token::Keyword {
                return Err(reader.expected("a keyword or ')'", first));
            }
            let value = reader.next()?;
            reader.skip_expression(value)
        });
        parameters.map(drop)
    }

    fn keyword(&mut self) -> Parsed<String> {
        self.expect(Token::Keyword, "a keyword")?;
        Ok(decode(&self.source.text()[1..]))
    }

    fn string(&self) -> String {
        decode(self.source.content()).replace("\"\"", "\"").replace("\r\n", "\n")
    }

    /// Reads an optional value and the end of the command.
    fn attribute_value(&mut self) -> Parsed<String> {
        let value = match self.next()? {
            Token::Close => return Ok(String::new()),
            Token::String => self.string(),
            first => {
                self.source.start_transcript();
                self.skip_expression(first)?;
                self.source.take_transcript().unwrap_or_default()
            }
        };
        self.close().and(Ok(value))
    }
}
