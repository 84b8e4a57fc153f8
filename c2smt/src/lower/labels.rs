//! Spells the targets of assignments as the trace shows them.

use std::rc::Rc;

use super::Lowering;
use crate::front::ast::{self, ExprKind, Symbol};
use crate::front::types::Type;
use crate::ir::{Expr, Label};

impl Lowering<'_> {
    pub(super) fn plain_label(text: Rc<str>, ty: &Type) -> Rc<Label> {
        Rc::new(Label { text, indices: Vec::new(), ty: ty.clone() })
    }

    /// What the trace calls `target`. The parser's own variables have no name.
    pub(super) fn label(&mut self, target: &ast::Expr) -> Option<Rc<Label>> {
        let mut indices = Vec::new();
        let text = self.spell(target, &mut indices);
        (!text.is_empty()).then(|| Rc::new(Label { text: text.into(), indices, ty: target.ty.clone() }))
    }

    fn spell(&mut self, expr: &ast::Expr, indices: &mut Vec<Expr>) -> String {
        match &expr.uncast().kind {
            ExprKind::Symbol(Symbol::Variable(id)) => self.program[*id].name.to_string(),
            ExprKind::Member(record, field) => {
                let (base, joint) = match &record.kind {
                    ExprKind::Deref(pointer) if !matches!(pointer.kind, ExprKind::Advance(..)) => (pointer, "->"),
                    _ => (record, "."),
                };
                match &field.name {
                    Some(name) => format!("{}{joint}{name}", self.spell_operand(base, indices)),
                    None => self.spell(record, indices),
                }
            }
            ExprKind::Element(base, index, _) => self.spell_subscript(base, index, indices),
            ExprKind::Deref(pointer) => match &pointer.kind {
                ExprKind::Advance(base, index, _) => self.spell_subscript(base, index, indices),
                _ => format!("*{}", self.spell(pointer, indices)),
            },
            ExprKind::AddressOf(place) if place.ty.is_array() => self.spell(place, indices),
            ExprKind::AddressOf(place) => format!("&{}", self.spell(place, indices)),
            ExprKind::Assign { target, .. } => self.spell(target, indices),
            _ => "(...)".to_owned(),
        }
    }

    fn spell_operand(&mut self, expr: &ast::Expr, indices: &mut Vec<Expr>) -> String {
        let text = self.spell(expr, indices);
        if text.starts_with(['*', '&']) { format!("({text})") } else { text }
    }

    fn spell_subscript(&mut self, base: &ast::Expr, index: &ast::Expr, indices: &mut Vec<Expr>) -> String {
        let base = self.spell_operand(base, indices);
        if index.has_effects {
            return format!("{base}[...]");
        }
        indices.push(self.index(index, None));
        format!("{base}[{}]", Label::HOLE)
    }
}
