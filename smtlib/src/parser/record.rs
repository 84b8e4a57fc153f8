//! Applies the functions of a datatype, at the record sort that their arguments call for.

use super::datatype::DatatypeId;
use super::error::{ParseError, Parsed, Position};
use super::reader::Reader;
use super::symbols::Piece;
use crate::{Op, Sort, TermId};

/// A function that comes with a datatype. Fields are given by position.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum RecordOp {
    Construct,
    Select(u32),
    /// `(_ is constructor)`, which always holds.
    Test,
    /// A copy of a record with another value in one field.
    Update(u32),
}

impl Reader<'_, '_> {
    /// `(op args...)`. `ascribed` is the sort that `as` gave the function.
    pub(super) fn apply_record_op(
        &mut self,
        id: DatatypeId,
        op: RecordOp,
        ascribed: Option<Sort>,
        args: &[TermId],
        at: Position,
    ) -> Parsed<TermId> {
        let applied = match op {
            RecordOp::Construct => {
                let sort = match ascribed.filter(|&sort| self.datatypes.origin(sort) == Some(id)) {
                    Some(sort) => sort,
                    None => self.infer_sort(id, args, at)?,
                };
                self.terms.try_app(Op::Construct(sort), args)
            }
            RecordOp::Select(position) => {
                let sort = self.subject_sort(id, args, 1, at)?;
                self.terms.try_app(Op::Field(sort, position), args)
            }
            RecordOp::Test => return self.subject_sort(id, args, 1, at).and(Ok(TermId::TRUE)),
            RecordOp::Update(position) => {
                let sort = self.subject_sort(id, args, 2, at)?;
                let mut fields = self.fields_of(args[0]);
                fields[position as usize] = args[1];
                self.terms.try_app(Op::Construct(sort), &fields)
            }
        };
        applied.map_err(|error| ParseError::new(at, error.to_string()))
    }

    /// Each selector applied to `record`.
    pub(super) fn fields_of(&mut self, record: TermId) -> Vec<TermId> {
        let sort = self.terms.sort(record);
        let count = self.terms.record(sort).expect("a record").fields.len() as u32;
        (0..count).map(|position| self.terms.app(Op::Field(sort, position), &[record])).collect()
    }

    /// The sort of the first of `count` arguments, which must come from the datatype `id`.
    fn subject_sort(&self, id: DatatypeId, args: &[TermId], count: usize, at: Position) -> Parsed<Sort> {
        if args.len() != count {
            return Err(ParseError::new(
                at,
                format!("wrong number of arguments: it takes {count}, not {}", args.len()),
            ));
        }
        let sort = self.terms.sort(args[0]);
        if self.datatypes.origin(sort) != Some(id) {
            let (wanted, found) = (self.quote(self.datatypes.get(id).name), self.terms.sort_name(sort));
            return Err(ParseError::new(at, format!("argument 1 must be of the datatype {wanted}, not {found}")));
        }
        Ok(sort)
    }

    /// The record sort whose parameters are read off the sorts of the fields `args`.
    fn infer_sort(&mut self, id: DatatypeId, args: &[TermId], at: Position) -> Parsed<Sort> {
        let template = self.datatypes.get(id);
        let mut arguments = vec![None; template.arity];
        if template.arity > 0 {
            for ((_, pieces), &arg) in template.fields.iter().zip(args) {
                self.match_sort(pieces, self.terms.sort(arg), &mut arguments);
            }
        }
        let Some(arguments) = arguments.into_iter().collect() else {
            let constructor = self.quote(template.constructor);
            let cause = format!("the arguments of {constructor} do not tell its sort; give it with (as name sort)");
            return Err(ParseError::new(at, cause));
        };
        self.record_sort(id, arguments, &mut Vec::new())
    }

    /// Fills in the `arguments` with which `pieces` would make `sort`. A mismatch is left for the sort rules to report.
    fn match_sort(&self, pieces: &[Piece], sort: Sort, arguments: &mut [Option<Sort>]) {
        let mut wanted = vec![sort];
        for &piece in pieces.iter().rev() {
            let sort = wanted.pop().expect("the pieces make one sort");
            match (piece, self.terms.array_parts(sort), self.terms.record(sort)) {
                (Piece::Sort(_), ..) => {}
                (Piece::Parameter(position), ..) => arguments[position] = arguments[position].or(Some(sort)),
                (Piece::Array, Some((index, element)), _) => wanted.extend([index, element]),
                (Piece::Datatype(id), _, Some(record)) if self.datatypes.origin(sort) == Some(id) => {
                    wanted.extend(&record.arguments);
                }
                _ => return,
            }
        }
    }
}
