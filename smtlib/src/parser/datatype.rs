//! Reads declarations of datatypes, and makes a record sort for each use of one.
//!
//! A declaration is kept as a template. `(par (X) ((box (content X))))` has the one field `content`, whose sort is
//! parameter 0; `(Box Bool)` is then built from it on first use, and is the same sort at every later use.

use std::sync::Arc;

use hashbrown::HashMap;

use super::error::Parsed;
use super::lexer::Token;
use super::reader::Reader;
use super::record::RecordOp;
use super::sort::FREE_INTEGER;
use super::symbols::{Meaning, Name, Piece, SortDefinition};
use crate::{Record, Sort, Terms};

/// Code on sorts and values recurses over their structure, and this keeps it shallow.
const MAX_NESTING: u32 = 128;
/// Pairs of pairs double in size at each level, and a value takes memory for each part.
const MAX_PARTS: u64 = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) struct DatatypeId(u32);

pub(super) struct Datatype {
    pub(super) name: Name,
    pub(super) arity: usize,
    pub(super) constructor: Name,
    /// Each selector, with the sort of its field in postfix form.
    pub(super) fields: Arc<[(Name, Vec<Piece>)]>,
}

/// How large a sort is when written out in full.
#[derive(Clone, Copy)]
struct Size {
    parts: u64,
    nesting: u32,
}

/// Every datatype that was ever declared. An id is never used again, so a `pop` only has to take the names away.
#[derive(Default)]
pub(super) struct Datatypes {
    templates: Vec<Datatype>,
    sorts: HashMap<(DatatypeId, Vec<Sort>), Sort>,
    origins: HashMap<Sort, (DatatypeId, Size)>,
}

impl Datatypes {
    pub(super) fn get(&self, id: DatatypeId) -> &Datatype {
        &self.templates[id.0 as usize]
    }

    /// The datatype that a record sort was built from.
    pub(super) fn origin(&self, sort: Sort) -> Option<DatatypeId> {
        self.origins.get(&sort).map(|&(id, _)| id)
    }

    /// The size of a sort that is built from `parts`.
    fn size_above(&self, terms: &Terms, parts: impl Iterator<Item = Sort>) -> Size {
        parts.fold(Size { parts: 1, nesting: 1 }, |whole, sort| {
            let part = match (self.origins.get(&sort), terms.array_parts(sort)) {
                (Some(&(_, size)), _) => size,
                (_, Some((index, element))) => self.size_above(terms, [index, element].into_iter()),
                _ => Size { parts: 1, nesting: 0 },
            };
            Size { parts: whole.parts + part.parts, nesting: whole.nesting.max(part.nesting + 1) }
        })
    }
}

impl Reader<'_, '_> {
    /// Reads `name definition`.
    pub(super) fn declare_datatype(&mut self) -> Parsed<()> {
        let id = self.name_datatype()?;
        self.expect(Token::Open, "a list of constructors")?;
        let (parameters, is_wrapped) = self.open_definition()?;
        self.bind_datatype(id, parameters.len());
        self.finish_definition(id, &parameters, is_wrapped)?;
        self.check_datatypes(&[id])
    }

    /// Reads `((name arity)...) (definition...)`, or the older `(parameter...) ((name constructor)...)`.
    pub(super) fn declare_datatypes(&mut self) -> Parsed<()> {
        self.expect(Token::Open, "a list of sorts")?;
        let (mut ids, mut parameters) = (Vec::new(), Vec::new());
        self.list(|reader, first| {
            if first != Token::Open || !parameters.is_empty() {
                return reader.as_name(first).map(|name| parameters.push(name));
            }
            let (id, arity) = (reader.name_datatype()?, reader.number()?);
            reader.check_arity(arity)?;
            reader.bind_datatype(id, arity);
            ids.push(id);
            reader.close()
        })?;
        self.check_arity(parameters.len())?;
        self.expect(Token::Open, "a list of datatypes")?;
        if ids.is_empty() {
            ids = self.list(|reader, first| reader.older_definition(first, &parameters))?;
        } else {
            ids.iter().try_for_each(|&id| self.definition(id))?;
            self.close()?;
        }
        self.check_datatypes(&ids)
    }

    /// The record sort for a datatype at `arguments`, inside the datatypes of `enclosing`.
    pub(super) fn record_sort(
        &mut self,
        id: DatatypeId,
        arguments: Vec<Sort>,
        enclosing: &mut Vec<DatatypeId>,
    ) -> Parsed<Sort> {
        let key = (id, arguments);
        if let Some(&sort) = self.datatypes.sorts.get(&key) {
            return Ok(sort);
        }
        let (template, arguments) = (self.datatypes.get(id), &key.1);
        let (name, constructor, fields) = (template.name, template.constructor, template.fields.clone());
        if enclosing.contains(&id) {
            return Err(self.error(format!("recursive datatypes are not supported: {}", self.quote(name))));
        }
        self.check_size(Size { parts: self.datatypes.sorts.len() as u64, nesting: enclosing.len() as u32 })?;
        let mut record = Record::new(&self.symbols.spelling(name), &self.symbols.spelling(constructor), Vec::new());
        enclosing.push(id);
        for (selector, pieces) in fields.iter() {
            match self.build_sort(pieces, arguments, enclosing)? {
                Sort::INT => return Err(self.error(FREE_INTEGER)),
                sort => record.fields.push((self.symbols.spelling(*selector), sort)),
            }
        }
        enclosing.pop();
        let size = self.datatypes.size_above(self.terms, record.field_sorts().chain(arguments.iter().copied()));
        self.check_size(size)?;
        record.arguments.clone_from(arguments);
        let sort = self.terms.declare_record(record);
        self.datatypes.origins.insert(sort, (id, size));
        self.datatypes.sorts.insert(key, sort);
        Ok(sort)
    }

    fn check_size(&self, size: Size) -> Parsed<()> {
        if size.parts > MAX_PARTS || size.nesting > MAX_NESTING {
            return Err(self.error(format!("this datatype has over {MAX_PARTS} parts or {MAX_NESTING} levels")));
        }
        Ok(())
    }

    /// Builds each datatype once, so that a fault in one is reported where it is declared.
    fn check_datatypes(&mut self, ids: &[DatatypeId]) -> Parsed<()> {
        for &id in ids {
            self.record_sort(id, vec![Sort::BOOL; self.datatypes.get(id).arity], &mut Vec::new())?;
        }
        Ok(())
    }

    /// Reads the name of a new datatype, whose template is still to be filled in.
    fn name_datatype(&mut self) -> Parsed<DatatypeId> {
        let name = self.free_sort_name()?;
        self.datatypes.templates.push(Datatype { name, arity: 0, constructor: name, fields: Arc::new([]) });
        Ok(DatatypeId(self.datatypes.templates.len() as u32 - 1))
    }

    /// Makes the name of a datatype a sort.
    fn bind_datatype(&mut self, id: DatatypeId, arity: usize) {
        let template = &mut self.datatypes.templates[id.0 as usize];
        template.arity = arity;
        let body = (0..arity).map(Piece::Parameter).chain([Piece::Datatype(id)]).collect();
        self.symbols.declare_sort(template.name, SortDefinition { arity, body });
    }

    /// Reads the definition of a datatype whose arity has been declared.
    fn definition(&mut self, id: DatatypeId) -> Parsed<()> {
        self.expect(Token::Open, "a list of constructors")?;
        let (parameters, is_wrapped) = self.open_definition()?;
        let (name, arity) = (self.datatypes.get(id).name, self.datatypes.get(id).arity);
        if parameters.len() != arity {
            let (name, given) = (self.quote(name), parameters.len());
            return Err(self.error(format!("{name} is declared with {arity} parameters, and defined with {given}")));
        }
        self.finish_definition(id, &parameters, is_wrapped)
    }

    /// Reads up to and including the opening parenthesis of the first constructor. Gives the parameters, and whether
    /// there was a `par`.
    fn open_definition(&mut self) -> Parsed<(Vec<Name>, bool)> {
        match self.next()? {
            Token::Open => Ok((Vec::new(), false)),
            Token::Symbol if self.source.text() == b"par" => {
                let parameters = self.sort_parameters()?;
                self.expect(Token::Open, "a list of constructors")?;
                self.expect(Token::Open, "a constructor").and(Ok((parameters, true)))
            }
            token => Err(self.expected("a constructor such as (name (selector sort))", token)),
        }
    }

    fn finish_definition(&mut self, id: DatatypeId, parameters: &[Name], is_wrapped: bool) -> Parsed<()> {
        self.only_constructor(id, Token::Open, parameters)?;
        if is_wrapped { self.close() } else { Ok(()) }
    }

    /// Reads `(name constructor)`.
    fn older_definition(&mut self, first: Token, parameters: &[Name]) -> Parsed<DatatypeId> {
        if first != Token::Open {
            return Err(self.expected("a datatype such as (name constructor)", first));
        }
        let id = self.name_datatype()?;
        self.bind_datatype(id, parameters.len());
        let first = self.next()?;
        self.only_constructor(id, first, parameters).and(Ok(id))
    }

    /// Reads the constructor that starts at the current token, and the end of the list of constructors.
    fn only_constructor(&mut self, id: DatatypeId, first: Token, parameters: &[Name]) -> Parsed<()> {
        let constructor = if first == Token::Open { self.name()? } else { self.as_name(first)? };
        self.check_free(constructor)?;
        self.symbols.declare(constructor, Meaning::Record(id, RecordOp::Construct));
        let mut fields = Vec::new();
        if first == Token::Open {
            self.list(|reader, first| {
                reader.field(id, fields.len() as u32, first, parameters).map(|field| fields.push(field))
            })?;
        }
        if matches!(self.next()?, Token::Open | Token::Symbol | Token::Quoted) {
            return Err(self.error("datatypes with more than one constructor are not supported"));
        } else if self.source.text() != b")" {
            return Err(self.error("expected ')' after the constructor"));
        }
        let tester = self.symbols.intern(format!("is-{}", self.symbols.spelling(constructor)).as_bytes());
        if self.symbols.is_free(tester) {
            self.symbols.declare(tester, Meaning::Record(id, RecordOp::Test));
        }
        let template = &mut self.datatypes.templates[id.0 as usize];
        (template.constructor, template.fields) = (constructor, fields.into());
        Ok(())
    }

    fn field(
        &mut self,
        id: DatatypeId,
        position: u32,
        first: Token,
        parameters: &[Name],
    ) -> Parsed<(Name, Vec<Piece>)> {
        if first != Token::Open {
            return Err(self.expected("a field such as (selector sort)", first));
        }
        let selector = self.free_name()?;
        self.symbols.declare(selector, Meaning::Record(id, RecordOp::Select(position)));
        let first = self.next()?;
        let pieces = self.sort_template(first, parameters)?;
        self.close().and(Ok((selector, pieces)))
    }
}
