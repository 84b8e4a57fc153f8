//! The grammar of expressions.

use std::rc::Rc;

use super::specifiers::Class;
use super::{Binding, Parser, Result};
use crate::front::ast::{Arithmetic, Comparison, Expr, ExprKind, Initial, Stmt, Storage, Symbol};
use crate::front::integer_value;
use crate::front::lexer::{Token, TokenKind};
use crate::front::literal::{self, Number};
use crate::front::types::{Kind, Length, Signature, Type};
use crate::source::{Location, fault};

/// The tallest expression tree. A chain such as `a + b + ...` grows one without any nesting in the text.
const MAX_DEPTH: u32 = 50_000;

#[derive(Clone, Copy)]
enum Infix {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    And,
    Or,
}

/// A binary operator and how tightly it binds.
fn infix(text: &str) -> Option<(Infix, u8)> {
    Some(match text {
        "||" => (Infix::Or, 1),
        "&&" => (Infix::And, 2),
        "|" => (Infix::Arithmetic(Arithmetic::Or), 3),
        "^" => (Infix::Arithmetic(Arithmetic::Xor), 4),
        "&" => (Infix::Arithmetic(Arithmetic::And), 5),
        "==" => (Infix::Compare(Comparison::Eq), 6),
        "!=" => (Infix::Compare(Comparison::Ne), 6),
        "<" => (Infix::Compare(Comparison::Lt), 7),
        "<=" => (Infix::Compare(Comparison::Le), 7),
        ">" => (Infix::Compare(Comparison::Gt), 7),
        ">=" => (Infix::Compare(Comparison::Ge), 7),
        "<<" => (Infix::Arithmetic(Arithmetic::Shl), 8),
        ">>" => (Infix::Arithmetic(Arithmetic::Shr), 8),
        "+" => (Infix::Arithmetic(Arithmetic::Add), 9),
        "-" => (Infix::Arithmetic(Arithmetic::Sub), 9),
        "*" => (Infix::Arithmetic(Arithmetic::Mul), 10),
        "/" => (Infix::Arithmetic(Arithmetic::Div), 10),
        "%" => (Infix::Arithmetic(Arithmetic::Rem), 10),
        _ => return None,
    })
}

fn within_depth(expr: Expr) -> Result<Expr> {
    if expr.depth > MAX_DEPTH {
        return fault(expr.at, format!("the expression is nested more than {MAX_DEPTH} operators deep"));
    }
    Ok(expr)
}

impl<'a> Parser<'a> {
    pub(super) fn constant(&mut self) -> Result<i128> {
        let expr = self.nested(Self::ternary)?;
        integer_value(&expr, self.model).map_or_else(|| fault(expr.at, "expected an integer constant"), Ok)
    }

    pub(super) fn expression(&mut self) -> Result<Expr> {
        let mut left = self.assignment()?;
        while self.eat(",") {
            let right = self.assignment()?;
            left = within_depth(self.comma(left, right))?;
        }
        Ok(left)
    }

    pub(super) fn assignment(&mut self) -> Result<Expr> {
        let target = self.ternary()?;
        let Token { text, at, .. } = self.peek();
        let op = match text.strip_suffix('=').map(|op| (op, infix(op))) {
            Some(("", _)) => None,
            Some((_, Some((Infix::Arithmetic(op), _)))) => Some(op),
            _ => return Ok(target),
        };
        self.advance();
        let value = self.nested(Self::assignment)?;
        match op {
            Some(op) => self.update(op, target, value, false, at),
            None => self.assign(target, value, at),
        }
    }

    fn ternary(&mut self) -> Result<Expr> {
        let test = self.binary(1)?;
        let at = self.at();
        if !self.eat("?") {
            return Ok(test);
        }
        let then = if self.is(":") { None } else { Some(self.nested(Self::expression)?) };
        self.expect(":")?;
        let otherwise = self.nested(Self::ternary)?;
        match then {
            Some(then) => self.conditional(test, then, otherwise, at),
            None if !test.has_effects => self.conditional(test.clone(), test, otherwise, at),
            None => {
                let (save, saved) = self.saved(test)?;
                self.conditional(save, saved, otherwise, at)
            }
        }
    }

    fn binary(&mut self, weakest: u8) -> Result<Expr> {
        let mut left = self.unary()?;
        while let Some((op, strength)) = infix(self.peek().text).filter(|&(_, strength)| strength >= weakest) {
            let at = self.advance().at;
            let right = self.binary(strength + 1)?;
            left = within_depth(match op {
                Infix::Arithmetic(op) => self.arithmetic(op, left, right, at)?,
                Infix::Compare(op) => self.compare(op, left, right, at)?,
                Infix::And | Infix::Or => {
                    let kind = if matches!(op, Infix::And) { ExprKind::And } else { ExprKind::Or };
                    Expr::new(kind(self.scalar(left)?.into(), self.scalar(right)?.into()), Type::int(), at)
                }
            })?;
        }
        Ok(left)
    }

    fn opens_type(&self) -> bool {
        self.is("(") && self.starts_type(self.peek_at(1))
    }

    fn unary(&mut self) -> Result<Expr> {
        let Token { text, at, .. } = self.peek();
        match text {
            "(" if self.opens_type() => self.nested(Self::cast_or_literal),
            "sizeof" | "_Alignof" | "__alignof__" => self.nested(Self::measure),
            "&&" => {
                self.advance();
                let name = self.name()?;
                let number = self.function_state()?.label_address(name, at);
                Ok(Expr::new(ExprKind::Integer(number), Type::void().pointer(), at))
            }
            "+" | "-" | "~" | "!" | "*" | "&" | "++" | "--" | "__extension__" | "__real__" | "__imag__" => {
                self.advance();
                let operand = self.nested(Self::unary)?;
                match text {
                    "!" => Ok(Expr::new(ExprKind::Not(self.scalar(operand)?.into()), Type::int(), at)),
                    "*" => self.dereference(operand, at),
                    "&" => self.address_of(operand),
                    "++" | "--" => self.increment(text, operand, false, at),
                    "__extension__" => Ok(operand),
                    "__real__" | "__imag__" => Ok(Self::unsupported("floating point", operand.ty, at)),
                    _ => self.sign_operator(text, operand, at),
                }
            }
            _ => {
                let primary = self.primary()?;
                self.postfix(primary)
            }
        }
    }

    /// `expr`, after the computation of the pending sizes from the `first` on.
    pub(super) fn after_sizes(&mut self, first: usize, expr: Expr) -> Expr {
        self.pending_sizes.split_off(first).into_iter().rev().fold(expr, |expr, size| self.comma(size, expr))
    }

    fn cast_or_literal(&mut self) -> Result<Expr> {
        let (at, first_size) = (self.at(), self.pending_sizes.len());
        let ty = self.parenthesized(Self::type_name)?;
        let expr = if self.is("{") {
            self.compound_literal(ty, at)?
        } else {
            let operand = self.unary()?;
            self.cast(operand, &ty)?
        };
        Ok(self.after_sizes(first_size, expr))
    }

    fn compound_literal(&mut self, mut ty: Type, at: Location) -> Result<Expr> {
        let items = self.initializer(&mut ty)?;
        let literal = self.literal_object(ty, items, at);
        self.postfix(literal)
    }

    pub(super) fn literal_object(&mut self, ty: Type, items: Vec<Initial>, at: Location) -> Expr {
        let is_static = self.function.is_none() || self.in_static_initializer;
        let id = self.add_variable("", ty.clone(), if is_static { Storage::Static } else { Storage::Automatic }, at);
        self.program[id].address_taken = true;
        Expr::new(ExprKind::Literal(id, items.into()), ty, at)
    }

    /// `sizeof` and the two spellings of `alignof`.
    fn measure(&mut self) -> Result<Expr> {
        let (Token { text, at, .. }, first_size) = (self.advance(), self.pending_sizes.len());
        let mut operand = None;
        let mut ty = if self.opens_type() {
            self.parenthesized(Self::type_name)?
        } else {
            operand.insert(self.unary()?).ty.clone()
        };
        if operand.is_none() && self.is("{") {
            ty = self.compound_literal(ty, at)?.ty;
        }
        if text == "sizeof" && ty.is_variable() {
            let size = self.size_of(&ty, at)?;
            let size =
                operand.filter(|operand| operand.has_effects).into_iter().fold(size, |size, e| self.comma(e, size));
            return Ok(self.after_sizes(first_size, size));
        }
        self.pending_sizes.truncate(first_size);
        match text {
            "sizeof" => self.size_of(&ty, at),
            // On i386, GCC prefers 8 for the scalars that need only 4.
            "__alignof__" if ty.is_scalar() && ty.align.is_none() && self.model.size(&ty) == Some(8) => {
                Ok(self.size_constant(8, at))
            }
            _ => Ok(self.size_constant(self.model.align(&ty), at)),
        }
    }

    pub(super) fn postfix(&mut self, mut expr: Expr) -> Result<Expr> {
        while let Token { text: text @ ("[" | "(" | "." | "->" | "++" | "--"), at, .. } = self.peek() {
            if text == "(" {
                let arguments = self.parenthesized(Self::arguments)?;
                let call = self.call(expr, arguments)?;
                expr = within_depth(self.folded_builtin(&call).unwrap_or(call))?;
                continue;
            }
            self.advance();
            expr = within_depth(match text {
                "[" => {
                    let index = self.nested(Self::expression)?;
                    self.expect("]")?;
                    self.subscript(expr, index, at)?
                }
                "." | "->" => {
                    let record = if text == "." { expr } else { self.dereference(expr, at)? };
                    let name = self.name()?;
                    self.member(record, name, at)?
                }
                _ => self.increment(text, expr, true, at)?,
            })?;
        }
        Ok(expr)
    }

    pub(super) fn arguments(&mut self) -> Result<Vec<Expr>> {
        let mut arguments = Vec::new();
        while if arguments.is_empty() { !self.is(")") } else { self.eat(",") } {
            arguments.push(self.assignment()?);
        }
        Ok(arguments)
    }

    fn primary(&mut self) -> Result<Expr> {
        let Token { kind, text, at, .. } = self.peek();
        let (kind, ty) = match kind {
            TokenKind::Name => return self.identifier(),
            TokenKind::String => return Ok(self.string_literal()),
            TokenKind::Number => match literal::number(text, self.model) {
                Some(Number::Integer(value, ty)) => (ExprKind::Integer(value), ty),
                Some(Number::Float(value, ty)) => (ExprKind::Float(value), ty),
                None => return fault(at, format!("`{text:.40}` is not a number that fits in 64 bits")),
            },
            TokenKind::Character => match literal::character(text, self.model) {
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
        let (symbol, ty) = match self.lookup(name).cloned() {
            Some(Binding::Symbol(symbol, ty)) => (symbol, ty),
            Some(Binding::Enumerator(value, ty)) => return Ok(self.integer(value as u128, ty, at)),
            Some(Binding::Typedef(_)) => return fault(at, format!("expected an expression, found the type `{name}`")),
            None if self.is("(") => self.implicit_function(name, at)?,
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
    fn implicit_function(&mut self, name: &'a str, at: Location) -> Result<(Symbol, Type)> {
        let name =
            name.strip_prefix("__builtin_").filter(|plain| self.program.externals.contains_key(*plain)).unwrap_or(name);
        let signature = Rc::new(Signature { result: Type::int(), parameters: None, variadic: false });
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
        let unit =
            pieces.iter().find_map(|piece| literal::wide_type(piece.text, self.model)).unwrap_or_else(Type::char);
        let units = pieces.iter().flat_map(|piece| literal::units(piece.text, self.model.bits(&unit))).collect();
        self.string_object(units, unit, at)
    }

    /// The array that holds `units` and a terminator. Equal literals share one.
    pub(super) fn string_object(&mut self, mut units: Vec<u32>, unit: Type, at: Location) -> Expr {
        units.push(0);
        let key = (self.model.bits(&unit), units);
        if let Some(&id) = self.strings.get(&key) {
            return self.variable(id, at);
        }
        let item = |(&value, index): (&u32, u64)| {
            let value = self.integer(value.into(), unit.clone(), at);
            Initial { offset: index * u64::from(key.0 / 8), bits: None, value }
        };
        let items = key.1.iter().zip(0..).map(item).collect();
        let id = self.add_variable("", unit.array(Length::Fixed(key.1.len() as u64)), Storage::ReadOnly, at);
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
        let (at, ty) = (control.at, self.value(control).ty.unqualified());
        let (mut chosen, mut default) = (None, None);
        while self.eat(",") {
            let case = if self.eat("default") { None } else { Some(self.type_name()?) };
            self.expect(":")?;
            let value = self.assignment()?;
            match case {
                None => default = Some(value),
                Some(case) if case.is_compatible(&ty) => chosen = Some(value),
                Some(_) => {}
            }
        }
        chosen.or(default).map_or_else(|| fault(at, "no association of `_Generic` matches"), Ok)
    }
}
