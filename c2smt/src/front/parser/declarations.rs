//! Declarations and function definitions.

use super::declarators::{Declarator, adjusted};
use super::specifiers::{Class, Specifiers};
use super::statements::FunctionState;
use super::{Binding, Parser, Result};
use crate::front::ast::{Definition, Expr, ExprKind, FunctionId, Initial, Stmt, Storage, Symbol};
use crate::front::lexer::TokenKind;
use crate::front::types::{Kind, Type, VarId};
use crate::source::fault;

impl<'a> Parser<'a> {
    pub(super) fn external_declaration(&mut self) -> Result<()> {
        while self.eat("__extension__") {}
        if self.weak_pragma() {
            return Ok(());
        }
        if self.eat("asm") {
            // Assembly at file scope is never executed; a function that it defines has no body for us.
            return self.skip_parentheses();
        }
        if !self.starts_type(self.peek()) && !matches!(self.peek().text, ";" | "*" | "(" | "[" | "_Static_assert") {
            match (self.peek(), self.peek_at(1)) {
                (token, _) if token.kind != TokenKind::Name => return self.expected("a declaration"),
                (token, next) if next.kind == TokenKind::Name || next.text == "*" => {
                    return fault(token.at, format!("unknown type `{}`", token.text));
                }
                _ => {}
            }
        }
        self.declaration().map(drop)
    }

    pub(super) fn static_assertion(&mut self) -> Result<bool> {
        let at = self.at();
        if !self.eat("_Static_assert") {
            return Ok(false);
        }
        let holds = self.parenthesized(|parser| {
            let value = parser.constant()?;
            if parser.eat(",") {
                parser.assignment()?;
            }
            Ok(value != 0)
        })?;
        if holds { self.expect(";").map(|()| true) } else { fault(at, "static assertion failed") }
    }

    /// Reads a declaration or a function definition, and returns what it does at run time.
    pub(super) fn declaration(&mut self) -> Result<Stmt> {
        let mut statements = Vec::new();
        if self.static_assertion()? {
            return Ok(Stmt::Sequence(statements));
        }
        let first_size = self.pending_sizes.len();
        let specifiers = self.specifiers()?;
        while !self.is(";") {
            let first_variable = self.program.variables.len() as u32;
            let declarator = self.declarator(&specifiers)?;
            let Some(name) = declarator.name else { return self.expected("a name") };
            self.refuse_unsupported(&declarator.attributes)?;
            if self.function.is_none() && self.pending_sizes.len() > first_size {
                return fault(declarator.at, "an array at file scope needs a constant length");
            }
            statements.extend(self.take_sizes(first_size));
            if specifiers.class == Class::Typedef {
                self.bind(name, Binding::Typedef(declarator.aligned_type()));
            } else if let Some(original) = declarator.attributes.alias {
                self.declare_alias(name, original, declarator, specifiers.class)?;
            } else if declarator.ty.signature().is_some() {
                let id = self.declare_function(name, &declarator, specifiers.class)?;
                self.function_contract(id, &declarator)?;
                if declarator.parameters.is_some() && (self.is("{") || self.starts_type(self.peek())) {
                    self.define_function(id, declarator, first_variable, &specifiers)?;
                    return Ok(Stmt::Sequence(statements));
                }
            } else if self.function.is_some() && specifiers.class == Class::None {
                statements.push(self.declare_automatic(name, declarator, &specifiers)?);
            } else {
                self.declare_static(name, declarator, &specifiers)?;
            }
            if !self.eat(",") {
                break;
            }
        }
        self.expect(";")?;
        statements.extend(self.take_sizes(first_size));
        Ok(Stmt::Sequence(statements))
    }

    fn define_function(
        &mut self,
        id: FunctionId,
        declarator: Declarator<'a>,
        first: u32,
        specifiers: &Specifiers,
    ) -> Result<()> {
        let weak = specifiers.inline || self.weak.contains(&id);
        let Declarator { at, parameters: Some(parameters), ty: Type { kind: Kind::Function(signature), .. }, .. } =
            declarator
        else {
            return self.expected("`;`");
        };
        if self.function.is_some() {
            return fault(at, "nested functions are not supported");
        }
        if self.model.size(&signature.result).is_none() {
            return fault(at, "the function's result has an incomplete type");
        }
        self.scopes.push(parameters.scope);
        self.function = Some(FunctionState::new(id, signature.result.clone(), &parameters.variables, first));
        let first_size = self.pending_sizes.len();
        self.pending_sizes.extend(parameters.sizes);
        while !self.is("{") {
            self.old_style_parameters(&parameters.variables)?;
        }
        if let Some(&id) = parameters.variables.iter().find(|&&id| self.model.size(&self.program[id].ty).is_none()) {
            return fault(self.program[id].at, "the parameter has an incomplete type");
        }
        let mut statements = self.take_sizes(first_size);
        let brace = self.position;
        match self.unless_unsupported(Self::block_items)? {
            Ok(items) => statements.extend(items),
            Err(refusal) => {
                self.position = brace;
                self.skip_brackets("{", "}")?;
                let result = signature.result.clone();
                self.function = Some(FunctionState::new(id, result, &parameters.variables, first));
                statements = vec![Stmt::Refuse(refusal)];
            }
        }
        self.scopes.pop();
        let end = self.program.variables.len() as u32;
        let state = self.function.take().expect("set above");
        let body = state.finish(parameters.variables, Stmt::Sequence(statements), end)?;

        let function = &mut self.program[id];
        // glibc's inline versions of library functions only lead to its internals, so the model stays.
        let only_inlines = specifiers.inline && specifiers.class == Class::Extern;
        if function.library && only_inlines {
            return Ok(());
        }
        if function.library {
            function.definitions.clear();
        }
        let follows_strong = function.definitions.last().is_some_and(|earlier| !earlier.weak);
        if !self.defined.insert(id) && follows_strong && !weak {
            return fault(at, format!("`{}` is defined twice", function.name));
        }
        let is_first = function.body.is_none() || function.library;
        function.definitions.push(Definition { signature, at, body: body.into(), weak });
        function.choose_definition();
        self.program.definitions.extend(is_first.then_some(id));
        Ok(())
    }

    /// One of the declarations between `f(a, b)` and its body.
    fn old_style_parameters(&mut self, parameters: &[VarId]) -> Result<()> {
        let specifiers = self.specifiers()?;
        loop {
            let Declarator { name, ty, at, .. } = self.declarator(&specifiers)?;
            let found =
                name.and_then(|name| Some((name, *parameters.iter().find(|&&id| *self.program[id].name == *name)?)));
            let Some((name, id)) = found else { return fault(at, "expected `;` or a function body") };
            self.program[id].ty = adjusted(ty);
            self.bind(name, Binding::Symbol(Symbol::Variable(id), self.program[id].ty.clone()));
            if !self.eat(",") {
                return self.expect(";");
            }
        }
    }

    /// For `__auto_type`, reads the initialiser before the name is in scope, and gives `ty` its type.
    pub(super) fn inferred_initializer(
        &mut self,
        specifiers: &Specifiers,
        ty: &mut Type,
    ) -> Result<Option<Vec<Initial>>> {
        if !specifiers.inferred {
            return Ok(None);
        }
        self.expect("=")?;
        let value = self.assignment()?;
        let value = self.value(value);
        *ty = self.inferred_type(&value)?.unqualified().qualified(specifiers.ty.qualifiers);
        Ok(Some(vec![Initial { offset: 0, bits: None, value: self.convert(value, ty)? }]))
    }

    fn declare_automatic(&mut self, name: &'a str, declarator: Declarator, specifiers: &Specifiers) -> Result<Stmt> {
        let Declarator { mut ty, at, attributes, .. } = declarator;
        let inferred = self.inferred_initializer(specifiers, &mut ty)?;
        let id = self.add_variable(name, ty.clone(), Storage::Automatic, at);
        self.program[id].align = attributes.aligned;
        self.bind(name, Binding::Symbol(Symbol::Variable(id), ty.clone()));
        let initializer = if self.eat("=") { Some(self.initializer(&mut ty)?) } else { inferred };
        if ty.is_void() || self.model.size(&ty).is_none() && !ty.is_variable() {
            return fault(at, format!("`{name}` has an incomplete type"));
        }
        self.program[id].ty = ty.clone();
        self.bind(name, Binding::Symbol(Symbol::Variable(id), ty));
        if let Some(function) = attributes.cleanup {
            let Some(Binding::Symbol(symbol @ Symbol::Function(callee), ty)) = self.lookup(function).cloned() else {
                return fault(at, format!("the cleanup `{function}` is not a function"));
            };
            self.program[callee].used = true;
            let address = self.address_of(self.variable(id, at))?;
            self.program[id].cleanup = Some(self.call(Expr::new(ExprKind::Symbol(symbol), ty, at), vec![address])?);
        }
        Ok(Stmt::Declare(id, initializer))
    }
}
