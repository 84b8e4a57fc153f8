//! Reads sorts, and expands those from `define-sort`.

use std::sync::Arc;

use super::datatype::DatatypeId;
use super::error::{ParseError, Parsed};
use super::lexer::Token;
use super::reader::Reader;
use super::symbols::{Name, Piece, SortDefinition};
use crate::{MAX_WIDTH, Sort};

/// Code on sorts and array values recurses over their structure, and this keeps it shallow.
const MAX_ARRAYS: usize = 64;

/// Why `Int` is refused as the sort of a symbol, a field or a cell.
pub(super) const FREE_INTEGER: &str = "this needs the theory of integer and real arithmetic, which is not supported; \
                                       an Int can only be computed from bit-vectors and numerals";

/// A sort whose arguments are being read.
struct Unfinished {
    definition: Arc<SortDefinition>,
    arguments: Vec<Vec<Piece>>,
}

impl Reader<'_, '_> {
    pub(super) fn sort(&mut self) -> Parsed<Sort> {
        let first = self.next()?;
        self.sort_from(first)
    }

    pub(super) fn sort_from(&mut self, first: Token) -> Parsed<Sort> {
        let pieces = self.sort_template(first, &[])?;
        if let [Piece::Sort(sort)] = pieces[..] {
            return Ok(sort);
        }
        self.build_sort(&pieces, &[], &mut Vec::new())
    }

    /// As [`Reader::sort_from`], for the sort of something that a model gives a value.
    pub(super) fn symbol_sort(&mut self, first: Token) -> Parsed<Sort> {
        match self.sort_from(first)? {
            Sort::INT => Err(self.error(FREE_INTEGER)),
            sort => Ok(sort),
        }
    }

    /// The sort that `pieces` make of `arguments`, inside the datatypes of `enclosing`.
    pub(super) fn build_sort(
        &mut self,
        pieces: &[Piece],
        arguments: &[Sort],
        enclosing: &mut Vec<DatatypeId>,
    ) -> Parsed<Sort> {
        let mut sorts = Vec::new();
        for &piece in pieces {
            let sort = match piece {
                Piece::Sort(sort) => sort,
                Piece::Parameter(position) => arguments[position],
                Piece::Array => {
                    let parts = sorts.split_off(sorts.len() - 2);
                    self.array_problem(parts[0], parts[1]).map_or(Ok(()), |problem| Err(self.error(problem)))?;
                    self.terms.array_sort(parts[0], parts[1])
                }
                Piece::Datatype(id) => {
                    let parts = sorts.split_off(sorts.len() - self.datatypes.get(id).arity);
                    self.record_sort(id, parts, enclosing)?
                }
            };
            sorts.push(sort);
        }
        Ok(sorts[0])
    }

    /// Why there can be no array of these sorts, if there cannot.
    pub(super) fn array_problem(&self, index: Sort, element: Sort) -> Option<&'static str> {
        if index == Sort::INT || element == Sort::INT {
            return Some(FREE_INTEGER);
        }
        let has_record = self.terms.any_part(index, &|part| self.terms.record(part).is_some());
        let fits_word = self.terms.packed_width(index).is_some_and(|bits| (1..=MAX_WIDTH.into()).contains(&bits));
        (has_record && !fits_word).then_some("a datatype in an array's index must be made of Booleans and bit-vectors")
    }

    /// The sort that starts at the current token, in postfix form over `parameters`.
    pub(super) fn sort_template(&mut self, mut token: Token, parameters: &[Name]) -> Parsed<Vec<Piece>> {
        let mut stack: Vec<Unfinished> = Vec::new();
        loop {
            let finished = match token {
                Token::Open => match self.name()? {
                    Name::INDEXED => Some(vec![Piece::Sort(self.indexed_sort()?)]),
                    _ if stack.len() == MAX_ARRAYS => return Err(self.sort_too_large()),
                    name => {
                        stack.push(Unfinished { definition: self.sort_definition(name)?, arguments: Vec::new() });
                        None
                    }
                },
                Token::Symbol | Token::Quoted => {
                    let name = self.as_name(token)?;
                    Some(match parameters.iter().position(|&parameter| parameter == name) {
                        Some(position) => vec![Piece::Parameter(position)],
                        None => self.instantiate(&*self.sort_definition(name)?, &[])?,
                    })
                }
                _ => match stack.pop().filter(|_| token == Token::Close) {
                    Some(sort) => Some(self.instantiate(&sort.definition, &sort.arguments)?),
                    None => return Err(self.expected("a sort", token)),
                },
            };
            match (finished, stack.last_mut()) {
                (Some(pieces), None) => return Ok(pieces),
                (Some(pieces), Some(outer)) => outer.arguments.push(pieces),
                (None, _) => {}
            }
            token = self.next()?;
        }
    }

    fn indexed_sort(&mut self) -> Parsed<Sort> {
        self.word("BitVec")?;
        let sort = match self.source.content() {
            b"BitVec" => Sort::bit_vec(self.width()?),
            b"FloatingPoint" => Sort::float(self.format()?),
            _ => return Err(self.unknown("sort")),
        };
        self.close().and(Ok(sort))
    }

    fn sort_definition(&self, name: Name) -> Parsed<Arc<SortDefinition>> {
        self.symbols.sort(name).cloned().ok_or_else(|| match self.source.content() {
            b"BitVec" => self.error("a bit-vector sort is written (_ BitVec width)"),
            b"FloatingPoint" => self.error("a float sort is written (_ FloatingPoint exponent significand)"),
            _ => self.unknown("sort"),
        })
    }

    fn instantiate(&self, definition: &SortDefinition, arguments: &[Vec<Piece>]) -> Parsed<Vec<Piece>> {
        if arguments.len() != definition.arity {
            let (wanted, given) = (definition.arity, arguments.len());
            return Err(self.error(format!("wrong number of arguments to this sort: it takes {wanted}, not {given}")));
        }
        let mut pieces = Vec::new();
        for &piece in &definition.body {
            match piece {
                Piece::Parameter(position) => pieces.extend_from_slice(&arguments[position]),
                _ => pieces.push(piece),
            }
        }
        if pieces.len() > 2 * MAX_ARRAYS + 1 { Err(self.sort_too_large()) } else { Ok(pieces) }
    }

    fn sort_too_large(&self) -> ParseError {
        self.error(format!("this sort is built from more than {MAX_ARRAYS} array sorts"))
    }
}
