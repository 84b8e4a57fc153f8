//! The grammar of expressions.

use super::{Parser, Result};
use crate::front::ast::{Arithmetic, Comparison, Expr, ExprKind, Initial, Storage, Symbol};
use crate::front::integer_value;
use crate::front::lexer::Token;
use crate::front::types::Type;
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

impl Parser<'_> {
    fn within_depth(&mut self, expr: Expr) -> Result<Expr> {
        if expr.depth > MAX_DEPTH {
            return fault(expr.at, format!("the expression is nested more than {MAX_DEPTH} operators deep"));
        }
        self.tallest = self.tallest.max(expr.depth);
        Ok(expr)
    }

    pub(super) fn constant(&mut self) -> Result<i128> {
        Ok(self.typed_constant()?.0)
    }

    pub(super) fn typed_constant(&mut self) -> Result<(i128, Type)> {
        let expr = self.nested(Self::ternary)?;
        let Some(value) = integer_value(&expr, self.model) else {
            return fault(expr.at, "expected an integer constant");
        };
        Ok((value, expr.ty))
    }

    pub(super) fn expression(&mut self) -> Result<Expr> {
        let mut left = self.assignment()?;
        while self.eat(",") {
            let right = self.assignment()?;
            left = self.comma(left, right);
            left = self.within_depth(left)?;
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
        let test = self.implication()?;
        let at = self.at();
        if !self.eat("?") {
            return Ok(test);
        }
        let then = if self.is(":") { None } else { Some(self.nested(Self::expression)?) };
        self.expect(":")?;
        let otherwise = self.nested(Self::ternary)?;
        if let Some(then) = then {
            return self.conditional(test, then, otherwise, at);
        }
        // `a ?: b` must not hold `a` twice, or a chain of them would double at each link.
        let test = self.promote(test);
        let (test, then) = match integer_value(&test, self.model) {
            Some(value) => (self.integer(value as u128, test.ty.clone(), at), self.integer(value as u128, test.ty, at)),
            None if self.in_static_initializer => (self.integer(1, self.model.int(), at), self.address_constant(test)?),
            None => self.saved(test)?,
        };
        self.conditional(test, then, otherwise, at)
    }

    /// `expr`, if it is the address of a variable or a function, which is never null.
    fn address_constant(&mut self, expr: Expr) -> Result<Expr> {
        let value = self.value(expr);
        if value.addressed_symbol().is_some() { Ok(value) } else { fault(value.at, "expected a constant") }
    }

    /// CBMC's `a ==> b`, which binds more weakly than `||` and groups to the right.
    fn implication(&mut self) -> Result<Expr> {
        let premise = self.binary(1)?;
        let at = self.at();
        if !self.eat("==>") {
            return Ok(premise);
        }
        let conclusion = self.nested(Self::implication)?;
        let is_vacuous = Expr::new(ExprKind::Not(self.scalar(premise)?.into()), self.model.int(), at);
        Ok(Expr::new(ExprKind::Or(is_vacuous.into(), self.scalar(conclusion)?.into()), self.model.int(), at))
    }

    fn binary(&mut self, weakest: u8) -> Result<Expr> {
        let mut left = self.unary()?;
        while let Some((op, strength)) = infix(self.peek().text).filter(|&(_, strength)| strength >= weakest) {
            let at = self.advance().at;
            let right = self.binary(strength + 1)?;
            left = match op {
                Infix::Arithmetic(op) => self.arithmetic(op, left, right, at)?,
                Infix::Compare(op) => self.compare(op, left, right, at)?,
                Infix::And | Infix::Or => {
                    let kind = if matches!(op, Infix::And) { ExprKind::And } else { ExprKind::Or };
                    Expr::new(kind(self.scalar(left)?.into(), self.scalar(right)?.into()), self.model.int(), at)
                }
            };
            left = self.within_depth(left)?;
        }
        Ok(left)
    }

    fn opens_type(&self) -> bool {
        self.is("(") && self.starts_type(self.peek_at(1))
    }

    fn unary(&mut self) -> Result<Expr> {
        // Arguments, statements and initialisers inside the operand count towards its depth too.
        let outer = std::mem::take(&mut self.tallest);
        let mut operand = self.prefixed()?;
        operand.depth = operand.depth.max(std::mem::replace(&mut self.tallest, outer));
        self.within_depth(operand)
    }

    fn prefixed(&mut self) -> Result<Expr> {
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
                    "!" => Ok(Expr::new(ExprKind::Not(self.scalar(operand)?.into()), self.model.int(), at)),
                    "*" => self.dereference(operand, at),
                    "&" => self.address_of(operand),
                    "++" | "--" => self.increment(text, operand, false, at),
                    "__extension__" => Ok(operand),
                    "__real__" | "__imag__" => Ok(Self::unsupported("a complex number", operand.ty, at)),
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
        let declared = match operand.map(|operand| operand.kind) {
            Some(ExprKind::Symbol(Symbol::Variable(id))) => self.program[id].align,
            Some(ExprKind::Member(_, field)) => Some(field.align),
            _ => None,
        };
        match (text, declared) {
            ("sizeof", _) => self.size_of(&ty, at),
            (_, Some(align)) => Ok(self.size_constant(align, at)),
            // On i386, GCC prefers 8 for the scalars that need only 4.
            ("__alignof__", _) if ty.is_scalar() && ty.align.is_none() && self.model.size(&ty) == Some(8) => {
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
                expr = self.within_depth(self.folded_builtin(&call).unwrap_or(call))?;
                continue;
            }
            self.advance();
            expr = match text {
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
            };
            expr = self.within_depth(expr)?;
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
}
