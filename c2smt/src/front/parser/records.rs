//! Struct and union specifiers.

use std::cell::OnceCell;
use std::rc::Rc;

use super::attributes::Attributes;
use super::{Parser, Result};
use crate::front::ast::{Arithmetic, Comparison, Expr};
use crate::front::layout::{Member, Packing, lay_out};
use crate::front::types::{Kind, Layout, Length, Record, Type};
use crate::source::fault;

impl<'a> Parser<'a> {
    pub(super) fn lookup_tag(&self, tag: &str) -> Option<Type> {
        self.scopes.iter().rev().find_map(|scope| scope.tags.get(tag)).cloned()
    }

    /// What follows `struct` or `union`.
    pub(super) fn record(&mut self, is_union: bool) -> Result<Type> {
        let at = self.at();
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes)?;
        let tag = if self.is("{") { None } else { Some(self.name()?) };
        let declares = self.is("{") || self.is(";");
        let known =
            tag.and_then(|tag| if declares { self.scope().tags.get(tag).cloned() } else { self.lookup_tag(tag) });
        let is_stream = tag == Some("_IO_FILE");
        let ty = known
            .unwrap_or_else(|| Kind::Record(Rc::new(Record { is_union, is_stream, layout: OnceCell::new() })).into());
        let record = match &ty.kind {
            Kind::Record(record) if record.is_union == is_union => record.clone(),
            _ => return fault(at, format!("`{}` was declared as another kind of tag", tag.unwrap_or_default())),
        };
        if let Some(tag) = tag {
            self.scope().tags.entry(tag).or_insert_with(|| ty.clone());
        }
        if !self.eat("{") {
            return Ok(ty);
        }
        let mut members = Vec::new();
        while !self.is("}") {
            self.member_declaration(&mut members)?;
        }
        let cap = self.advance().pack.map(u64::from);
        self.attributes(&mut attributes)?;
        self.refuse_unsupported(&attributes)?;
        let packing = Packing { is_union, packed: attributes.packed, aligned: attributes.aligned, cap };
        let Some(mut layout) = lay_out(&members, packing, self.model) else {
            return fault(at, "the type is too large");
        };
        if members.iter().any(|member| member.ty.is_variable()) {
            self.lay_out_at_run_time(&members, packing, &mut layout)?;
        }
        record.layout.set(layout).or_else(|_| fault(at, format!("`{}` is defined twice", tag.unwrap_or_default())))?;
        Ok(ty)
    }

    fn member_declaration(&mut self, members: &mut Vec<Member>) -> Result<()> {
        if self.eat(";") || self.static_assertion()? {
            return Ok(());
        }
        while self.eat("__extension__") {}
        if !self.starts_type(self.peek()) {
            return self.expected("a member's type");
        }
        let start = self.position;
        let specifiers = self.specifiers()?;
        if self.is(";") {
            // Only a struct or union without a tag becomes an anonymous member.
            let words = &self.tokens[start..self.position];
            let before_body = words.iter().position(|token| token.text == "{").map(|open| words[open - 1].text);
            if specifiers.ty.layout().is_some() && matches!(before_body, Some("struct" | "union" | ")")) {
                let Attributes { packed, aligned, .. } = specifiers.attributes;
                members.push(Member { name: None, ty: specifiers.ty, width: None, packed, aligned });
            }
            return self.expect(";");
        }
        loop {
            let mut declarator = self.declarator(&specifiers)?;
            let (ty, at) = (declarator.ty, declarator.at);
            let width = if self.eat(":") { Some(self.constant()?) } else { None };
            self.attributes(&mut declarator.attributes)?;
            let fits = |width| ty.is_integer() && (0..=self.model.bits(&ty).into()).contains(&width);
            if width.is_some_and(|width| !fits(width) || width == 0 && declarator.name.is_some()) {
                return fault(at, "the bit-field's width does not suit its type");
            }
            if width.is_some() && ty.align.is_some() {
                return fault(at, "a bit-field of a `typedef` with `aligned` is not supported; align the field itself");
            }
            let is_flexible = matches!(ty.kind, Kind::Array(_, Length::Unknown));
            if self.model.size(&ty).is_none() && !ty.is_variable() && !is_flexible {
                return fault(at, "the member has an incomplete type");
            }
            let Attributes { packed, aligned, .. } = declarator.attributes;
            let (name, width) = (declarator.name.map(str::to_owned), width.map(|width| width as u32));
            members.push(Member { name, ty, width, packed, aligned });
            if !self.eat(",") {
                return if self.is("}") { Ok(()) } else { self.expect(";") };
            }
        }
    }

    /// Puts the offsets and size of a record with variable-length members, a GNU extension, in hidden variables.
    fn lay_out_at_run_time(&mut self, members: &[Member], packing: Packing, layout: &mut Layout) -> Result<()> {
        let at = self.at();
        if members.iter().any(|member| member.width.is_some()) {
            return fault(at, "bit-fields beside a member of variable length are not supported");
        }
        let mut end = self.size_constant(0, at);
        for (member, field) in members.iter().zip(&mut layout.fields) {
            let size = self.size_of(&member.ty, at)?;
            let next = if packing.is_union {
                let is_larger = self.compare(Comparison::Gt, size.clone(), end.clone(), at)?;
                self.conditional(is_larger, size, end, at)?
            } else {
                let offset = self.round_up(end, packing.member_align(member, self.model))?;
                let offset = self.hold_size(offset)?;
                Rc::make_mut(field).variable_offset = Some(offset);
                self.arithmetic(Arithmetic::Add, self.variable(offset, at), size, at)?
            };
            let held = self.hold_size(next)?;
            end = self.variable(held, at);
        }
        let size = self.round_up(end, layout.align)?;
        layout.variable_size = Some(self.hold_size(size)?);
        Ok(())
    }

    fn round_up(&mut self, size: Expr, align: u64) -> Result<Expr> {
        let at = size.at;
        let padded = self.arithmetic(Arithmetic::Add, size, self.size_constant(align - 1, at), at)?;
        self.arithmetic(Arithmetic::And, padded, self.size_constant(!(align - 1), at), at)
    }
}
