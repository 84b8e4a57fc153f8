//! Enum specifiers.

use std::num::NonZeroU32;

use super::attributes::Attributes;
use super::{Binding, Parser, Result};
use crate::front::types::{Rank, Type, sign_extend};
use crate::source::fault;

impl Parser<'_> {
    /// What follows `enum`. As in GCC, the type is unsigned unless some value is negative.
    pub(super) fn enumeration(&mut self) -> Result<Type> {
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes)?;
        let tag = if self.is("{") || self.is(":") { None } else { Some(self.name()?) };
        let has_base = self.is(":") && self.starts_type(self.peek_at(1)) && self.eat(":");
        let base = if has_base { Some(self.specifiers()?.ty) } else { None };
        if !self.eat("{") {
            if let Some(known) = base.or_else(|| self.lookup_tag(tag?)) {
                return Ok(known);
            }
            // GNU C lets an enum be named before it is defined. We guess its type, and check that then.
            let guess = self.model.integer(Rank::Int, false);
            self.scope().tags.extend(tag.map(|tag| (tag, guess.clone())));
            return Ok(guess);
        }
        let int_bits = self.model.int_bits();
        let fits_int = |value: i128| sign_extend(value as u128, int_bits) == value;
        let mut values: Vec<(&str, i128)> = Vec::new();
        let mut next = (0, self.model.int());
        while !self.is("}") {
            let name = self.name()?;
            self.attributes(&mut Attributes::default())?;
            let (value, own) = if self.eat("=") { self.typed_constant()? } else { next };
            // Until the closing brace, a value that is no `int` keeps the type of its expression.
            let ty = if fits_int(value) { self.model.int() } else { own };
            let bits = self.model.bits(&ty);
            let is_last = bits < 64 && value == (1 << (bits - u32::from(ty.is_signed()))) - 1;
            let next_type = if is_last { self.model.integer_of(2 * bits, ty.is_signed()) } else { ty.clone() };
            next = (value.wrapping_add(1), next_type);
            self.bind(name, Binding::Enumerator(value, ty));
            values.push((name, value));
            if !self.eat(",") {
                break;
            }
        }
        self.expect("}")?;
        self.attributes(&mut attributes)?;
        let signed = values.iter().any(|&(_, value)| value < 0);
        let bits_of = |value: i128| 128 - value.max(!value).leading_zeros() + u32::from(signed);
        let least = attributes.mode.unwrap_or(if attributes.packed { 8 } else { int_bits });
        let bits = values.iter().map(|&(_, value)| bits_of(value)).fold(least, u32::max);
        let ty = base.unwrap_or_else(|| self.model.integer_of(bits, signed));
        self.program.enumerators.push(values.iter().map(|&(name, value)| (name.into(), value)).collect());
        let ty = Type { enumeration: NonZeroU32::new(self.program.enumerators.len() as u32), ..ty };
        for (name, value) in values.into_iter().filter(|&(_, value)| has_base || !fits_int(value)) {
            self.bind(name, Binding::Enumerator(value, ty.clone()));
        }
        if tag.and_then(|tag| self.scope().tags.insert(tag, ty.clone())).is_some_and(|guess| !guess.is_compatible(&ty))
        {
            return fault(self.at(), "an enum that is named before its definition must have the type `unsigned`");
        }
        Ok(ty)
    }
}
