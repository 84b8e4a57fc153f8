//! Declarations and function definitions, and the linking of names across units.

use super::declarators::{Declarator, adjusted};
use super::specifiers::{Class, Specifiers};
use super::statements::FunctionState;
use super::{Binding, Parser, Result};
use crate::front::ast::{Function, FunctionId, Stmt, Storage, Symbol};
use crate::front::lexer::TokenKind;
use crate::front::literal;
use crate::front::types::{Kind, Length, Type, VarId};
use crate::source::{Location, fault};

impl<'a> Parser<'a> {
    pub(super) fn external_declaration(&mut self) -> Result<()> {
        while self.eat("__extension__") {}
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
                if declarator.parameters.is_some() && (self.is("{") || self.starts_type(self.peek())) {
                    let is_weak = declarator.attributes.weak || specifiers.inline;
                    self.define_function(id, declarator, first_variable, is_weak)?;
                    return Ok(Stmt::Sequence(statements));
                }
            } else if self.function.is_some() && specifiers.class == Class::None {
                statements.push(self.declare_automatic(name, declarator, &specifiers)?);
            } else {
                self.declare_static(name, declarator, specifiers.class)?;
            }
            if !self.eat(",") {
                break;
            }
        }
        self.expect(";")?;
        statements.extend(self.take_sizes(first_size));
        Ok(Stmt::Sequence(statements))
    }

    /// The earlier declaration that a name with linkage refers to.
    fn linked(&self, name: &str, class: Class) -> Option<Symbol> {
        let external = self.program.externals.get(name);
        // GCC lets `static` follow an implicit or external declaration in the same unit.
        let declared_here = || self.scopes[1].names.contains_key(name);
        self.internals.get(name).or(external.filter(|_| class != Class::Static || declared_here())).copied()
    }

    fn link(&mut self, name: &'a str, class: Class, symbol: Symbol) {
        if class == Class::Static {
            self.internals.insert(name, symbol);
        } else {
            self.program.externals.insert(name.to_owned(), symbol);
        }
    }

    fn declare_alias(&mut self, name: &'a str, original: &str, declarator: Declarator, class: Class) -> Result<()> {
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

    fn declare_function(&mut self, name: &'a str, declarator: &Declarator, class: Class) -> Result<FunctionId> {
        let id = self.link_function(name, &declarator.ty, class, declarator.at)?;
        let (function, attributes) = (&mut self.program[id], &declarator.attributes);
        function.no_return |= attributes.no_return;
        function.constructor = function.constructor.or(attributes.constructor);
        function.destructor = function.destructor.or(attributes.destructor);
        // A declaration without a prototype does not hide an earlier prototype.
        let has_prototype = declarator.ty.signature().is_some_and(|signature| signature.parameters.is_some());
        let ty = match self.lookup(name) {
            Some(Binding::Symbol(Symbol::Function(_), known))
                if !has_prototype && known.is_compatible(&declarator.ty) =>
            {
                known.clone()
            }
            _ => declarator.ty.clone(),
        };
        self.bind(name, Binding::Symbol(Symbol::Function(id), ty));
        Ok(id)
    }

    pub(super) fn link_function(&mut self, name: &'a str, ty: &Type, class: Class, at: Location) -> Result<FunctionId> {
        let (known, Some(signature)) = (self.linked(name, class), ty.signature().cloned()) else {
            return fault(at, format!("`{name}` is not a function"));
        };
        match known {
            Some(Symbol::Function(id)) => return Ok(id),
            Some(Symbol::Variable(_)) => return fault(at, format!("`{name}` was declared as a variable")),
            None => {}
        }
        let id = FunctionId(self.program.functions.len() as u32);
        self.program.functions.push(Function {
            name: literal::identifier(name).into(),
            signature,
            at,
            body: None,
            library: false,
            weak: false,
            no_return: false,
            used: false,
            constructor: None,
            destructor: None,
        });
        self.link(name, class, Symbol::Function(id));
        Ok(id)
    }

    fn define_function(&mut self, id: FunctionId, declarator: Declarator<'a>, first: u32, weak: bool) -> Result<()> {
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
        statements.extend(self.block_items()?);
        self.scopes.pop();
        let end = self.program.variables.len() as u32;
        let state = self.function.take().expect("set above");
        let body = state.finish(parameters.variables, Stmt::Sequence(statements), end)?;

        let function = &mut self.program[id];
        // glibc's inline versions of library functions only lead to its internals, so the model stays.
        if if function.library { !weak } else { function.body.is_none() || function.weak && !weak } {
            (function.signature, function.at, function.body) = (signature, at, Some(body));
            (function.library, function.weak) = (false, weak);
        } else if !weak {
            return fault(at, format!("`{}` is defined twice", function.name));
        }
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

    fn declare_automatic(&mut self, name: &'a str, declarator: Declarator, specifiers: &Specifiers) -> Result<Stmt> {
        let Declarator { mut ty, at, .. } = declarator;
        if specifiers.inferred {
            let start = self.position;
            self.expect("=")?;
            let value = self.assignment()?;
            ty = self.value(value).ty.unqualified();
            self.position = start;
        }
        let id = self.add_variable(name, ty.clone(), Storage::Automatic, at);
        self.bind(name, Binding::Symbol(Symbol::Variable(id), ty.clone()));
        let initializer = if self.eat("=") { Some(self.initializer(&mut ty)?) } else { None };
        if ty.is_void() || self.model.size(&ty).is_none() && !ty.is_variable() {
            return fault(at, format!("`{name}` has an incomplete type"));
        }
        self.program[id].ty = ty.clone();
        self.bind(name, Binding::Symbol(Symbol::Variable(id), ty));
        Ok(Stmt::Declare(id, initializer))
    }

    fn declare_static(&mut self, name: &'a str, declarator: Declarator, class: Class) -> Result<()> {
        let Declarator { mut ty, at, .. } = declarator;
        if ty.is_variable() {
            return fault(at, format!("`{name}` is static, so it needs a constant size"));
        }
        let has_linkage = self.function.is_none() || class == Class::Extern;
        let id = match self.linked(name, class).filter(|_| has_linkage) {
            Some(Symbol::Variable(id)) => id,
            Some(Symbol::Function(id)) if !self.program[id].library => {
                return fault(at, format!("`{name}` was declared as a function"));
            }
            _ => {
                let id = self.add_variable(name, ty.clone(), Storage::Undefined, at);
                if has_linkage {
                    self.link(name, class, Symbol::Variable(id));
                }
                id
            }
        };
        let known = &self.program[id].ty;
        let shape = |ty: &Type| (ty.is_aggregate(), ty.is_pointer(), ty.is_float());
        match (self.model.size(known), self.model.size(&ty)) {
            (old, new) if shape(known) != shape(&ty) || old.zip(new).is_some_and(|(old, new)| old != new) => {
                return fault(at, format!("`{name}` was declared with another type"));
            }
            (Some(_), None) if matches!(ty.kind, Kind::Array(_, Length::Unknown)) => ty = known.clone(),
            _ => {}
        }
        self.bind(name, Binding::Symbol(Symbol::Variable(id), ty.clone()));
        let is_initialized = self.eat("=");
        if is_initialized {
            let was_static = std::mem::replace(&mut self.in_static_initializer, true);
            let items = self.initializer(&mut ty)?;
            self.in_static_initializer = was_static;
            if self.program[id].initializer.replace(items).is_some() {
                return fault(at, format!("`{name}` is defined twice"));
            }
            self.bind(name, Binding::Symbol(Symbol::Variable(id), ty.clone()));
        }
        if is_initialized || class != Class::Extern {
            self.program[id].storage = Storage::Static;
        }
        if self.model.size(&self.program[id].ty).is_none() {
            self.program[id].ty = ty;
        }
        Ok(())
    }
}
