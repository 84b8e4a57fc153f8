//! Reads the parts of `forall`, `exists`, `lambda` and `match` that bring names into scope.

use hashbrown::HashSet;

use super::error::{ParseError, Parsed, Position};
use super::lexer::Token;
use super::reader::Reader;
use super::record::RecordOp;
use super::symbols::{Meaning, Name};
use crate::{Op, TermId};

impl Reader<'_, '_> {
    /// Reads `((name sort)...)`, and binds each name to a new variable. Being new, none can capture another.
    pub(super) fn bind_variables(&mut self, op: Op) -> Parsed<Vec<TermId>> {
        self.expect(Token::Open, "a list of variables")?;
        let group = self.symbols.local_count();
        let variables = self.list(|reader, first| {
            if first != Token::Open {
                return Err(reader.expected("a variable such as (name sort)", first));
            }
            let (name, sort) = (reader.name()?, reader.sort()?);
            let variable = reader.terms.bound_variable(&reader.symbols.spelling(name), sort);
            reader.bind_once(name, variable, group)?;
            reader.close().and(Ok(variable))
        })?;
        match variables.len() {
            0 => Err(self.error(format!("{op} needs a variable"))),
            2.. if op == Op::Lambda => Err(self.error("lambda is supported with one variable, the array's index")),
            _ => Ok(variables),
        }
    }

    /// `body` under one binder for each of `variables`.
    pub(super) fn apply_binder(&mut self, op: Op, variables: &[TermId], body: TermId, at: Position) -> Parsed<TermId> {
        if op == Op::Lambda
            && let Some(problem) = self.array_problem(self.terms.sort(variables[0]), self.terms.sort(body))
        {
            return Err(ParseError::new(at, problem));
        }
        let bound = variables.iter().try_rfold(body, |body, &variable| self.terms.try_app(op, &[variable, body]));
        bound.map_err(|error| ParseError::new(at, error.to_string()))
    }

    /// Reads `((pattern` after the `subject` of a `match`, and binds the pattern's names. With one constructor, the
    /// first case always applies.
    pub(super) fn bind_pattern(&mut self, subject: TermId) -> Parsed<()> {
        let Some(id) = self.datatypes.origin(self.terms.sort(subject)) else {
            return Err(self.error("match needs a term of a datatype"));
        };
        self.expect(Token::Open, "a list of cases")?;
        self.expect(Token::Open, "a case such as (pattern term)")?;
        let (first, group) = (self.next()?, self.symbols.local_count());
        let name = if first == Token::Open { self.name()? } else { self.as_name(first)? };
        let is_constructor = self.symbols.meaning(name) == Meaning::Record(id, RecordOp::Construct);
        let fields = self.fields_of(subject);
        if first != Token::Open {
            return if is_constructor && fields.is_empty() { Ok(()) } else { self.bind_once(name, subject, group) };
        }
        let names = self.list(Self::as_name)?;
        if !is_constructor || names.len() != fields.len() {
            let constructor = self.quote(self.datatypes.get(id).constructor);
            return Err(self.error(format!("the pattern must be {constructor} with {} names", fields.len())));
        }
        names.into_iter().zip(fields).try_for_each(|(name, field)| self.bind_once(name, field, group))
    }

    /// Reads the end of a `match`, from just after the term of its first case.
    pub(super) fn finish_match(&mut self) -> Parsed<()> {
        self.close()?;
        self.skip_to_depth(self.source.depth() - 1)?;
        self.close()
    }

    /// Whether `term` mentions a variable that it does not bind. Each binder that is being read has new variables, so
    /// none is both free and bound.
    pub(super) fn has_free_variable(&self, term: TermId) -> bool {
        let (terms, cone) = (&*self.terms, self.terms.cone(&[term]));
        let binders = cone.iter().filter(|&&below| terms.op(below).is_binder());
        let bound: HashSet<TermId> = binders.map(|&binder| terms.args(binder)[0]).collect();
        cone.iter().any(|&below| matches!(terms.op(below), Op::Bound(_)) && !bound.contains(&below))
    }

    fn bind_once(&mut self, name: Name, term: TermId, group: usize) -> Parsed<()> {
        if self.symbols.bind(name, term, group) {
            return Ok(());
        }
        Err(self.error(format!("{} is bound twice", self.quote(name))))
    }
}
