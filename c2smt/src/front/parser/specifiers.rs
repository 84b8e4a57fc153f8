//! Declaration specifiers: storage class, qualifiers and the base type.

use super::attributes::Attributes;
use super::{Binding, Parser, Result};
use crate::front::lexer::{Token, TokenKind};
use crate::front::types::{ATOMIC, CONST, Family, Kind, Rank, Type, VOLATILE};
use crate::source::fault;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    None,
    Typedef,
    Extern,
    Static,
}

pub struct Specifiers<'a> {
    pub class: Class,
    pub ty: Type,
    pub inline: bool,
    /// `__auto_type`: the initialiser gives the type.
    pub inferred: bool,
    pub attributes: Attributes<'a>,
}

/// The keywords that combine into an arithmetic type.
#[derive(Default)]
struct Words<'a> {
    base: Option<&'a str>,
    signed: Option<bool>,
    short: bool,
    longs: u32,
    complex: bool,
}

pub fn qualifier(word: &str) -> Option<u8> {
    match word {
        "restrict" | "_Nullable" | "_Nonnull" => Some(0),
        "const" => Some(CONST),
        "volatile" => Some(VOLATILE),
        "_Atomic" => Some(ATOMIC),
        _ => None,
    }
}

impl<'a> Parser<'a> {
    /// Whether `token` can begin declaration specifiers.
    pub(super) fn starts_type(&self, token: Token) -> bool {
        match token.kind {
            TokenKind::Name => matches!(self.lookup(token.text), Some(Binding::Typedef(_))),
            TokenKind::Keyword => {
                qualifier(token.text).is_some()
                    || matches!(token.text, "void" | "_Bool" | "char" | "short" | "int" | "long" | "__int128")
                    || matches!(token.text, "signed" | "unsigned" | "float" | "double" | "_Complex" | "__auto_type")
                    || matches!(token.text, "struct" | "union" | "enum" | "typeof" | "_Alignas" | "__attribute__")
                    || matches!(token.text, "typedef" | "extern" | "static" | "auto" | "register" | "_Thread_local")
                    || matches!(token.text, "inline" | "_Noreturn")
            }
            _ => false,
        }
    }

    /// Reads specifiers. Where they name no type it is `int`, as in old C.
    pub(super) fn specifiers(&mut self) -> Result<Specifiers<'a>> {
        let attributes = Attributes::default();
        let mut found =
            Specifiers { class: Class::None, ty: self.model.int(), inline: false, inferred: false, attributes };
        let mut words = Words::default();
        let mut named = None;
        let mut qualifiers = 0;
        loop {
            if self.is_attribute() {
                self.attributes(&mut found.attributes)?;
                continue;
            }
            let token = self.peek();
            let has_type =
                named.is_some() || words.base.is_some() || words.signed.is_some() || words.short || words.longs > 0;
            if !self.starts_type(token) && token.text != "__extension__" || token.kind == TokenKind::Name && has_type {
                break;
            }
            self.advance();
            match token.text {
                "typedef" => found.class = Class::Typedef,
                "extern" => found.class = Class::Extern,
                "static" => found.class = Class::Static,
                "inline" => found.inline = true,
                "__auto_type" => found.inferred = true,
                "_Noreturn" => found.attributes.no_return = true,
                "signed" | "unsigned" => words.signed = Some(token.text == "signed"),
                "short" => words.short = true,
                "long" => words.longs += 1,
                "_Complex" => words.complex = true,
                "void" | "_Bool" | "char" | "int" | "__int128" | "float" | "double" => {
                    if words.base.replace(token.text).is_some() || named.is_some() {
                        return fault(token.at, "two types in one declaration");
                    }
                }
                "struct" | "union" => named = Some(self.nested(|parser| parser.record(token.text == "union"))?),
                "enum" => named = Some(self.nested(Self::enumeration)?),
                "typeof" => named = Some(self.parenthesized(Self::type_or_expression)?),
                "_Atomic" if self.is("(") => named = Some(self.parenthesized(Self::type_name)?.qualified(ATOMIC)),
                "_Alignas" => {
                    let align = self.parenthesized(|parser| match parser.starts_type(parser.peek()) {
                        true => parser.type_name().map(|ty| parser.model.align(&ty)),
                        false => parser.constant().map(|align| align as u64),
                    })?;
                    self.align_to(&mut found.attributes, align)?;
                }
                word => match self.lookup(word) {
                    Some(Binding::Typedef(ty)) => named = Some(ty.clone()),
                    _ => qualifiers |= qualifier(word).unwrap_or(0),
                },
            }
        }
        let ty = named.unwrap_or_else(|| self.arithmetic_type(&words));
        let ty = if words.complex {
            Kind::Float(2 * self.model.size(&ty).unwrap_or(1) as u32, Family::Complex).into()
        } else {
            ty
        };
        found.ty = self.resized(ty, &found.attributes).qualified(qualifiers);
        (found.attributes.mode, found.attributes.vector_size) = (None, None);
        Ok(found)
    }

    fn arithmetic_type(&self, words: &Words) -> Type {
        let rank = match words.base {
            Some("void") => return Type::void(),
            Some("_Bool") => return Kind::Bool.into(),
            Some("float") => return Type::float(4),
            Some("double") if words.longs > 0 => return self.model.long_double(),
            Some("double") => return Type::float(8),
            None if words.complex => return Type::float(8),
            Some("char") if words.signed.is_none() => return self.plain_char(),
            Some("char") => Rank::Char,
            Some("__int128") => Rank::Int128,
            _ if words.short => Rank::Short,
            _ => [Rank::Int, Rank::Long, Rank::LongLong][words.longs.min(2) as usize],
        };
        self.model.integer(rank, words.signed.unwrap_or(true))
    }

    pub(super) fn plain_char(&self) -> Type {
        self.model.integer(Rank::PlainChar, !self.program.options.unsigned_char)
    }

    fn type_or_expression(&mut self) -> Result<Type> {
        if self.starts_type(self.peek()) {
            return self.type_name();
        }
        let operand = self.expression()?;
        let ty = self.inferred_type(&operand)?;
        // The operand is evaluated only if its type holds a variable length.
        if operand.has_effects && ty.derivation().any(Type::is_variable) {
            let value = self.value(operand);
            self.pending_sizes.push(value);
        }
        Ok(ty)
    }

    pub(super) fn type_name(&mut self) -> Result<Type> {
        if !self.starts_type(self.peek()) {
            return self.expected("a type");
        }
        let specifiers = self.specifiers()?;
        let declarator = self.declarator(&specifiers)?;
        match declarator.name {
            Some(name) => fault(declarator.at, format!("unexpected name `{name}` in a type")),
            None => Ok(declarator.aligned_type()),
        }
    }
}
