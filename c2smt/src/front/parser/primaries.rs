//! Primary expressions: names, literals, and what stands in brackets.

use std::rc::Rc;

use super::specifiers::Class;
use super::{Binding, Parser, Result};
use crate::front::ast::{Expr, ExprKind, Initial, Stmt, Storage, Symbol};
use crate::front::is_verifier_name;
use crate::front::lexer::{Token, TokenKind};
use crate::front::literal::{self, Number};
use crate::front::types::{Kind, Length, Signature, Type};
use crate::source::{Location, fault};

impl<'a> Parser<'a> {
    pub(super) fn primary(&mut self) -> Result<Expr> {
        let Token { kind, text, at, .. } = self.peek();
        let (kind, ty) = match kind {
            TokenKind::Name => return self.identifier(),
            TokenKind::String => return Ok(self.string_literal()),
            TokenKind::Number => match literal::number(text, self.model) {
                Some(Number::Integer(value, ty)) => (ExprKind::Integer(value), ty),
                Some(Number::Float(value, ty)) => (ExprKind::Float(value), ty),
                None if text.contains('.') => return fault(at, format!("`{text:.40}` is not a floating constant")),
                None => return fault(at, format!("`{text:.40}` is not a number that fits in 64 bits")),
            },
            TokenKind::Character => match literal::character(text, self.model, self.program.options.unsigned_char) {
                Some((value, ty)) => (ExprKind::Integer(value), ty),
                None => return fault(at, "empty character constant"),
            },
            _ if text == "(" && self.peek_at(1).text == "{" => return self.parenthesized(Self::statement_expression),
            _ if text == "(" => return self.parenthesized(Self::expression),
            _ if self.eat("_Generic") => return self.parenthesized(Self::generic_selection),
            _ => return self.expected("an expression"),
        };
        self.advance();
        Ok(Expr::new(kind, ty, at))
    }

    fn identifier(&mut self) -> Result<Expr> {
        let Token { text: name, at, .. } = self.advance();
        if let Some(expr) = self.builtin(name, at)? {
            return Ok(expr);
        }
        if let Some(expr) = self.float_builtin(name, at)? {
            return Ok(expr);
        }
        if let Some(expr) = self.atomic_builtin(name, at)? {
            return Ok(expr);
        }
        if let Some(expr) = self.primitive(name, at)? {
            return Ok(expr);
        }
        let (symbol, ty) = match self.lookup(name).cloned() {
            Some(Binding::Symbol(symbol, ty)) => (symbol, ty),
            Some(Binding::Enumerator(value, ty)) => return Ok(self.integer(value as u128, ty, at)),
            Some(Binding::Typedef(_)) => return fault(at, format!("expected an expression, found the type `{name}`")),
            None if self.is("(") => self.implicit_function(name, at)?,
            None if is_verifier_name(name) => self.verifier_variable(name, at)?,
            None if self.peek().kind == TokenKind::Name => return fault(at, format!("unknown type `{name}`")),
            None => return fault(at, format!("`{name}` is not declared")),
        };
        match symbol {
            Symbol::Function(id) => self.program[id].used = true,
            Symbol::Variable(id) => self.program[id].used = true,
        }
        Ok(Expr::new(ExprKind::Symbol(symbol), ty, at))
    }

    /// An undeclared function is `int f()`, unless the library or another unit knows better.
    pub(super) fn implicit_function(&mut self, name: &'a str, at: Location) -> Result<(Symbol, Type)> {
        let name =
            name.strip_prefix("__builtin_").filter(|plain| self.program.externals.contains_key(*plain)).unwrap_or(name);
        let signature = Rc::new(Signature { result: self.model.int(), parameters: None, variadic: false });
        let id = self.link_function(name, &Kind::Function(signature).into(), Class::None, at)?;
        let ty = Type::from(Kind::Function(self.program[id].signature.clone()));
        self.scopes[1].names.entry(name).or_insert_with(|| Binding::Symbol(Symbol::Function(id), ty.clone()));
        Ok((Symbol::Function(id), ty))
    }

    fn string_literal(&mut self) -> Expr {
        let (start, at) = (self.position, self.at());
        while self.peek().kind == TokenKind::String {
            self.advance();
        }
        let pieces = &self.tokens[start..self.position];
        let unit = pieces
            .iter()
            .find_map(|piece| literal::wide_type(piece.text, self.model))
            .unwrap_or_else(|| self.plain_char());
        let units = pieces.iter().flat_map(|piece| literal::units(piece.text, self.model.bits(&unit))).collect();
        self.string_object(units, unit, at)
    }

    /// The array that holds `units` and a terminator. Equal literals share one.
    pub(super) fn string_object(&mut self, mut units: Vec<u32>, unit: Type, at: Location) -> Expr {
        units.push(0);
        let key = (self.model.bits(&unit), unit.is_signed(), units);
        if let Some(&id) = self.strings.get(&key) {
            return self.variable(id, at);
        }
        let item = |(&value, index): (&u32, u64)| {
            let value = self.integer(value.into(), unit.clone(), at);
            Initial { offset: index * u64::from(key.0 / 8), bits: None, value }
        };
        let items = key.2.iter().zip(0..).map(item).collect();
        let id = self.add_variable("", unit.array(Length::Fixed(key.2.len() as u64)), Storage::ReadOnly, at);
        self.program[id].initializer = Some(items);
        self.strings.insert(key, id);
        self.variable(id, at)
    }

    fn statement_expression(&mut self) -> Result<Expr> {
        let at = self.at();
        let (block, mut statements) = self.in_block(Self::block_items)?;
        let value = match statements.pop_if(|last| matches!(last, Stmt::Expr(_))) {
            Some(Stmt::Expr(value)) => Some(Rc::new(value)),
            _ => None,
        };
        let ty = value.as_ref().map_or_else(Type::void, |value| value.ty.unqualified());
        Ok(Expr::new(ExprKind::Statements(block, statements.into(), value), ty, at))
    }

    fn generic_selection(&mut self) -> Result<Expr> {
        let control = self.assignment()?;
        let control = self.value(control);
        let (at, ty) = (control.at, self.value_type(&control).unqualified());
        let (mut chosen, mut default) = (None, None);
        while self.eat(",") {
            let case = if self.eat("default") { None } else { Some(self.type_name()?) };
            self.expect(":")?;
            let value = self.assignment()?;
            match case {
                None => default = Some(value),
                Some(case) if case.is_compatible(&ty) => {
                    if chosen.replace(value).is_some() {
                        return fault(at, "two associations of `_Generic` match");
                    }
                }
                Some(_) => {}
            }
        }
        chosen.or(default).map_or_else(|| fault(at, "no association of `_Generic` matches"), Ok)
    }
}
