//! Declarators: the pointers, arrays and parameter lists around a name.

use std::rc::Rc;

use super::attributes::Attributes;
use super::specifiers::{Specifiers, qualifier};
use super::{Binding, MAX_NESTING, Parser, Result, Scope};
use crate::front::ast::{Expr, Storage, Symbol};
use crate::front::lexer::TokenKind;
use crate::front::types::{Kind, Length, Signature, Type, VarId};
use crate::front::{integer_value, literal};
use crate::source::{Location, fault};

pub struct Declarator<'a> {
    pub name: Option<&'a str>,
    pub at: Location,
    pub ty: Type,
    pub attributes: Attributes<'a>,
    pub assembler_name: Option<String>,
    /// The parameter list next to the name, which a definition's body sees.
    pub parameters: Option<Parameters<'a>>,
}

#[derive(Default)]
pub struct Parameters<'a> {
    /// `None` without a prototype.
    types: Option<Vec<Type>>,
    variadic: bool,
    pub variables: Vec<VarId>,
    pub(super) scope: Scope<'a>,
    /// What sets the lengths in variable-length parameter types.
    pub sizes: Vec<Expr>,
}

enum Derivation<'a> {
    Pointer(u8),
    Array(Length),
    Function(Box<Parameters<'a>>),
}

impl Declarator<'_> {
    /// The type with the alignment that its attributes ask for, as a `typedef` takes it.
    pub fn aligned_type(&self) -> Type {
        Type { align: self.attributes.aligned.map(|align| align as u32).or(self.ty.align), ..self.ty.clone() }
    }
}

/// The type that a parameter declared as `ty` has.
pub fn adjusted(ty: Type) -> Type {
    match ty.kind {
        Kind::Array(element, _) => Kind::Pointer(element).into(),
        Kind::Function(_) => ty.pointer(),
        _ => ty,
    }
}

impl<'a> Parser<'a> {
    /// Reads a declarator, with or without a name.
    pub(super) fn declarator(&mut self, specifiers: &Specifiers<'a>) -> Result<Declarator<'a>> {
        let (ty, attributes) = (specifiers.ty.clone(), specifiers.attributes);
        let mut declarator =
            Declarator { name: None, at: self.at(), ty, attributes, assembler_name: None, parameters: None };
        let derivations = self.derivations(&mut declarator)?;
        if derivations.len() + declarator.ty.derivation().count() > MAX_NESTING as usize {
            return fault(declarator.at, format!("the type is nested more than {MAX_NESTING} levels deep"));
        }
        while self.is_attribute() || self.is("asm") {
            self.attributes(&mut declarator.attributes)?;
            if self.eat("asm") {
                let start = self.position;
                self.skip_parentheses()?;
                let strings = self.tokens[start..self.position].iter().filter(|token| token.kind == TokenKind::String);
                declarator.assembler_name = Some(strings.map(|token| literal::text(token.text)).collect());
            }
        }
        let mut ty = self.resized(declarator.ty, &declarator.attributes);
        for derivation in derivations.into_iter().rev() {
            declarator.parameters = None;
            ty = match derivation {
                Derivation::Pointer(qualifiers) => ty.pointer().qualified(qualifiers),
                Derivation::Array(length) => self.array_of(ty, length, declarator.at)?,
                Derivation::Function(_) if ty.is_array() || ty.signature().is_some() => {
                    return fault(declarator.at, "a function cannot return an array or a function");
                }
                Derivation::Function(mut list) => {
                    let (parameters, variadic) = (list.types.take(), list.variadic);
                    declarator.parameters = Some(*list);
                    Kind::Function(Rc::new(Signature { result: ty.unqualified(), parameters, variadic })).into()
                }
            };
        }
        Ok(Declarator { ty, ..declarator })
    }

    pub(super) fn array_of(&self, element: Type, length: Length, at: Location) -> Result<Type> {
        if self.model.size(&element).is_none() && !element.is_variable() {
            return fault(at, "the array's elements have an incomplete type");
        }
        let ty = element.array(length);
        if self.model.size(&ty).is_some_and(|size| size > self.model.max_size()) {
            return fault(at, "the array is too large");
        }
        Ok(ty)
    }

    /// The derivations from the name outwards.
    fn derivations(&mut self, declarator: &mut Declarator<'a>) -> Result<Vec<Derivation<'a>>> {
        self.attributes(&mut declarator.attributes)?;
        let mut pointers = Vec::new();
        while self.eat("*") {
            pointers.push(Derivation::Pointer(self.qualifiers(&mut declarator.attributes)?));
        }
        let mut derivations = Vec::new();
        if self.peek().kind == TokenKind::Name {
            declarator.at = self.at();
            declarator.name = self.eat_name();
        } else if self.is("(") && self.opens_declarator()? {
            derivations = self.parenthesized(|parser| parser.derivations(declarator))?;
        }
        loop {
            if self.is("(") {
                derivations.push(Derivation::Function(Box::new(self.parenthesized(Self::parameters)?)));
            } else if !self.is_attribute() && self.eat("[") {
                derivations.push(Derivation::Array(self.array_length()?));
                self.expect("]")?;
            } else {
                derivations.extend(pointers.into_iter().rev());
                return Ok(derivations);
            }
        }
    }

    /// Whether the parenthesis ahead groups a declarator, rather than opening a parameter list.
    fn opens_declarator(&mut self) -> Result<bool> {
        let start = self.position;
        self.advance();
        self.attributes(&mut Attributes::default())?;
        let opens = !self.is(")") && !self.is("...") && !self.starts_type(self.peek());
        self.position = start;
        Ok(opens)
    }

    fn qualifiers(&mut self, attributes: &mut Attributes<'a>) -> Result<u8> {
        let mut qualifiers = 0;
        loop {
            self.attributes(attributes)?;
            let Some(bit) = qualifier(self.peek().text) else { return Ok(qualifiers) };
            qualifiers |= bit;
            self.advance();
        }
    }

    fn array_length(&mut self) -> Result<Length> {
        while qualifier(self.peek().text).is_some() || self.is("static") {
            self.advance();
        }
        if self.is("]") {
            return Ok(Length::Unknown);
        }
        let length = if self.peek_at(1).text == "]" && self.eat("*") {
            self.size_constant(1, self.at())
        } else {
            self.nested(Self::assignment)?
        };
        match integer_value(&length, self.model) {
            _ if !length.ty.is_integer() => fault(length.at, "the array's length is not an integer"),
            Some(fixed) if fixed < 0 => fault(length.at, "the array's length is negative"),
            Some(fixed) => Ok(Length::Fixed(u64::try_from(fixed).unwrap_or(u64::MAX))),
            None => Ok(Length::Variable(self.hold_size(length)?)),
        }
    }

    /// A hidden variable that takes the value of `size` when the current declaration is reached.
    pub(super) fn hold_size(&mut self, size: Expr) -> Result<VarId> {
        let at = size.at;
        let id = self.add_variable("", self.model.size_type(), Storage::Automatic, at);
        let assignment = self.assign(self.variable(id, at), size, at)?;
        self.pending_sizes.push(assignment);
        Ok(id)
    }

    fn parameters(&mut self) -> Result<Parameters<'a>> {
        let mut list = Parameters::default();
        let first_size = self.pending_sizes.len();
        self.scopes.push(Scope::default());
        let is_prototype = self.starts_type(self.peek()) || self.is("...") || self.is_attribute();
        let mut types = Vec::new();
        while !self.is(")") {
            if self.eat("...") {
                list.variadic = true;
                break;
            }
            let specifiers = self.specifiers()?;
            let Declarator { name, ty, at, .. } = self.declarator(&specifiers)?;
            if ty.is_void() && name.is_none() && types.is_empty() {
                break;
            }
            if let (Some(name), TokenKind::Name, _) | (Some(name), _, "*") = (name, self.peek().kind, self.peek().text)
            {
                return fault(at, format!("unknown type `{name}`"));
            }
            let ty = adjusted(ty);
            let id = self.add_variable(name.unwrap_or_default(), ty.clone(), Storage::Automatic, at);
            types.push(ty.unqualified());
            list.variables.push(id);
            if let Some(name) = name {
                self.bind(name, Binding::Symbol(Symbol::Variable(id), ty));
            }
            if !self.eat(",") {
                break;
            }
        }
        list.types = is_prototype.then_some(types);
        list.scope = self.scopes.pop().unwrap_or_default();
        list.sizes = self.pending_sizes.split_off(first_size);
        Ok(list)
    }
}
