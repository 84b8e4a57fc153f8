//! Second names for functions and variables: `alias`, `weakref` and `#pragma weak`.

use super::declarators::Declarator;
use super::specifiers::Class;
use super::{Binding, Parser, Result};
use crate::front::ast::Symbol;
use crate::front::lexer::{Token, TokenKind};
use crate::source::{Location, fault};

/// A name that is weak, or that stands for another function.
pub struct Alias<'a> {
    name: &'a str,
    original: Option<&'a str>,
    at: Location,
}

impl<'a> Parser<'a> {
    /// Reads `#pragma weak name` or `#pragma weak name = original`, if it is ahead.
    pub(super) fn weak_pragma(&mut self) -> bool {
        let Token { kind: TokenKind::Weak, text, at, .. } = self.peek() else { return false };
        self.advance();
        let mut names = text.split('=').map(str::trim);
        self.aliases.push(Alias { name: names.next().unwrap_or_default(), original: names.next(), at });
        true
    }

    pub(super) fn declare_alias(
        &mut self,
        name: &'a str,
        original: &'a str,
        declarator: Declarator,
        class: Class,
    ) -> Result<()> {
        if declarator.ty.signature().is_some() {
            self.declare_function(name, &declarator, class)?;
            self.aliases.push(Alias { name, original: Some(original), at: declarator.at });
            return Ok(());
        }
        let (None, Some(Binding::Symbol(symbol, ty))) = (self.linked(name, class), self.lookup(original).cloned())
        else {
            return fault(declarator.at, "an alias must be the first declaration of its name, and follow its original");
        };
        if !ty.is_compatible(&declarator.ty) {
            return fault(declarator.at, "an alias must have the type of its original");
        }
        self.link(name, class, symbol);
        self.bind(name, Binding::Symbol(symbol, ty));
        Ok(())
    }

    /// At the end of the unit, points each alias of a function at its original.
    pub(super) fn link_aliases(&mut self) -> Result<()> {
        for Alias { name, original, at } in std::mem::take(&mut self.aliases) {
            let Some(original) = original else {
                self.weaken(name);
                continue;
            };
            let ty = match self.lookup(name).or(self.lookup(original)) {
                Some(Binding::Symbol(Symbol::Function(_), ty)) => ty.clone(),
                _ => return fault(at, "`#pragma weak` as an alias of anything but a function is not supported"),
            };
            let id = self.link_function(name, &ty, Class::None, at)?;
            let original = self.link_function(original, &ty, Class::None, at)?;
            // A weak reference to a function that nothing defines is null.
            self.program[original].weak |= self.program[id].weak && self.program[original].body.is_none();
            self.program[original].used = true;
            self.program[id].alias_of.get_or_insert(original);
        }
        Ok(())
    }

    /// Lets another file replace what this one defines as `name`.
    fn weaken(&mut self, name: &str) {
        match self.linked(name, Class::None) {
            Some(Symbol::Function(id)) if self.defined.contains(&id) => {
                self.program[id].definitions.last_mut().expect("this unit defined it").weak = true;
                self.program[id].choose_definition();
            }
            Some(Symbol::Function(id)) if self.program[id].body.is_none() => self.program[id].weak = true,
            Some(Symbol::Variable(id)) => self.program[id].weak = true,
            _ => {}
        }
    }
}
