//! Declares functions and static variables, and links their names within and across units.

use super::declarators::Declarator;
use super::specifiers::{Class, Specifiers};
use super::{Binding, Parser, Result};
use crate::front::ast::{Function, FunctionId, Storage, Symbol};
use crate::front::literal;
use crate::front::types::{Kind, Length, Type};
use crate::source::{Location, fault};

impl<'a> Parser<'a> {
    /// The earlier declaration that a name with linkage refers to.
    pub(super) fn linked(&self, name: &str, class: Class) -> Option<Symbol> {
        let external = self.program.externals.get(name);
        // GCC lets `static` follow an implicit or external declaration in the same unit.
        let declared_here = || self.scopes[1].names.contains_key(name);
        self.internals.get(name).or(external.filter(|_| class != Class::Static || declared_here())).copied()
    }

    pub(super) fn link(&mut self, name: &'a str, class: Class, symbol: Symbol) {
        if class == Class::Static {
            self.internals.insert(name, symbol);
        } else {
            self.program.externals.insert(name.to_owned(), symbol);
        }
    }

    pub(super) fn declare_function(
        &mut self,
        name: &'a str,
        declarator: &Declarator,
        class: Class,
    ) -> Result<FunctionId> {
        let id = self.link_function(name, &declarator.ty, class, declarator.at)?;
        let (function, attributes) = (&mut self.program[id], &declarator.attributes);
        function.no_return |= attributes.no_return;
        function.is_renamed |= attributes.is_indirect;
        function.weak |= attributes.weak && function.body.is_none() && !function.library;
        self.weak.extend(attributes.weak.then_some(id));
        function.constructor = function.constructor.or(attributes.constructor);
        function.destructor = function.destructor.or(attributes.destructor);
        self.program.assembler_names.extend(declarator.assembler_name.clone().map(|name| (name, Symbol::Function(id))));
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
            is_renamed: false,
            no_return: false,
            used: false,
            constructor: None,
            destructor: None,
            is_internal: class == Class::Static,
            definitions: Vec::new(),
            is_removed: false,
            alias_of: None,
            contract: None,
            contract_text: String::new(),
        });
        self.link(name, class, Symbol::Function(id));
        Ok(id)
    }

    pub(super) fn declare_static(
        &mut self,
        name: &'a str,
        declarator: Declarator,
        specifiers: &Specifiers,
    ) -> Result<()> {
        let (Declarator { mut ty, at, attributes, assembler_name, .. }, class) = (declarator, specifiers.class);
        let was_static = std::mem::replace(&mut self.in_static_initializer, true);
        let inferred = self.inferred_initializer(specifiers, &mut ty)?;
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
        self.program[id].align = self.program[id].align.max(attributes.aligned);
        self.program[id].is_private = !has_linkage;
        self.program.assembler_names.extend(assembler_name.map(|name| (name, Symbol::Variable(id))));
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
        let items = if self.eat("=") { Some(self.initializer(&mut ty)?) } else { inferred };
        self.in_static_initializer = was_static;
        let is_initialized = items.is_some();
        let variable = &mut self.program[id];
        if class != Class::Extern && !attributes.weak && std::mem::take(&mut variable.weak) {
            variable.initializer = None;
        }
        let is_defined = variable.storage == Storage::Static;
        let is_overridden = attributes.weak && is_defined && !variable.weak;
        variable.weak |= attributes.weak && !is_defined;
        if let Some(items) = items {
            match variable.initializer {
                _ if is_overridden => {}
                None => variable.initializer = Some(items),
                Some(_) if attributes.weak => {}
                Some(_) => return fault(at, format!("`{name}` is defined twice")),
            }
            self.bind(name, Binding::Symbol(Symbol::Variable(id), ty.clone()));
        }
        if is_initialized || class != Class::Extern {
            self.program[id].storage = Storage::Static;
        }
        // The definition decides whether the object is `const`.
        if is_initialized
            || class != Class::Extern && self.model.size(&ty).is_some()
            || self.model.size(&self.program[id].ty).is_none()
        {
            self.program[id].ty = ty;
        }
        Ok(())
    }
}
