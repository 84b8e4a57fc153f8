//! CBMC's `==` on structs and unions, rewritten as comparisons of their scalars. Padding does not count.

use super::conversions::cast_node;
use super::{Parser, Result};
use crate::front::ast::{Comparison, Expr, ExprKind};
use crate::front::types::{Kind, Length, Type};
use crate::source::{Location, fault};

/// Each scalar becomes a comparison of its own, so an absurd array would exhaust memory.
const MAX_COMPARED_BYTES: u64 = 1 << 16;

impl Parser<'_> {
    pub(super) fn compare_records(&mut self, op: Comparison, a: Expr, b: Expr, at: Location) -> Result<Expr> {
        if !a.ty.unqualified().is_compatible(&b.ty.unqualified()) {
            return fault(at, "the operands of the comparison have different types");
        }
        if self.model.size(&a.ty).is_none_or(|size| size > MAX_COMPARED_BYTES) {
            return Ok(Self::unsupported("comparing structs of this size", self.model.int(), at));
        }
        self.with_saved([a, b], |parser, [a, b]| {
            let is_equal = parser.all_equal(a, b, at)?;
            let zero = parser.integer(0, parser.model.int(), at);
            parser.compare(if op == Comparison::Eq { Comparison::Ne } else { Comparison::Eq }, is_equal, zero, at)
        })
    }

    fn all_equal(&mut self, a: Expr, b: Expr, at: Location) -> Result<Expr> {
        let mut parts = Vec::new();
        match (&a.ty.kind, a.ty.layout()) {
            (_, Some(layout)) => {
                for field in &layout.fields {
                    let member = |record: &Expr| ExprKind::Member(record.clone().into(), field.clone());
                    let [x, y] = [&a, &b].map(|record| Expr::new(member(record), field.ty.clone(), at));
                    parts.push(self.all_equal(x, y, at)?);
                }
            }
            (Kind::Array(..), _) if self.model.size(&a.ty).is_none_or(|size| size == 0) => {}
            (&Kind::Array(_, Length::Fixed(length)), _) => {
                for index in 0..length {
                    let x = self.subscript(a.clone(), self.size_constant(index, at), at)?;
                    let y = self.subscript(b.clone(), self.size_constant(index, at), at)?;
                    parts.push(self.all_equal(x, y, at)?);
                }
            }
            _ => return self.compare(Comparison::Eq, a, b, at),
        }
        Ok(self.conjunction(&parts, at))
    }

    /// A balanced tree, which keeps a long array within the stack.
    fn conjunction(&self, parts: &[Expr], at: Location) -> Expr {
        match parts {
            [] => self.integer(1, self.model.int(), at),
            [only] => only.clone(),
            _ => {
                let (first, second) = parts.split_at(parts.len() / 2);
                let kind = ExprKind::And(self.conjunction(first, at).into(), self.conjunction(second, at).into());
                Expr::new(kind, self.model.int(), at)
            }
        }
    }

    /// What `build` makes of `operands`, which it may use several times. Those with effects are evaluated once.
    pub(super) fn with_saved<const N: usize>(
        &mut self,
        mut operands: [Expr; N],
        build: impl FnOnce(&mut Self, [Expr; N]) -> Result<Expr>,
    ) -> Result<Expr> {
        let mut saves = Vec::new();
        for operand in operands.iter_mut().filter(|operand| operand.has_effects) {
            let (save, variable) = self.saved(operand.clone())?;
            saves.push(cast_node(save, &Type::void()));
            *operand = variable;
        }
        let built = build(self, operands)?;
        Ok(saves.into_iter().rev().fold(built, |rest, save| self.comma(save, rest)))
    }
}
