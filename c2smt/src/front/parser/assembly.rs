//! Inline assembly that does nothing: the barriers and hints that code uses to steer the optimiser.

use super::{Parser, Result};
use crate::front::ast::{Expr, Stmt};
use crate::front::lexer::TokenKind;
use crate::front::literal;
use crate::front::types::Type;
use crate::source::Location;

/// The instructions that change nothing which one thread can see.
const IDLE: [&str; 8] = ["", "nop", "rep", "pause", "yield", "mfence", "lfence", "sfence"];

struct Operand {
    constraint: String,
    value: Expr,
}

impl Parser<'_> {
    /// What follows `asm`.
    pub(super) fn assembly(&mut self, at: Location) -> Result<Stmt> {
        while self.eat("volatile") || self.eat("inline") || self.eat("goto") {}
        let start = self.position;
        self.expect("(")?;
        let is_idle = self.joined_strings().split([';', '\n']).all(|line| IDLE.contains(&line.trim()));
        let statement = if is_idle { self.idle_assembly(at)? } else { None };
        self.position = start;
        self.skip_parentheses()?;
        Ok(statement.unwrap_or_else(|| Stmt::Expr(Self::unsupported("inline assembly", Type::void(), at))))
    }

    fn joined_strings(&mut self) -> String {
        let mut text = String::new();
        while self.peek().kind == TokenKind::String {
            text += &literal::text(self.advance().text);
        }
        text
    }

    /// An output keeps its value if it is also an input, takes that of an input that is tied to it, and is otherwise
    /// whatever its register held.
    fn idle_assembly(&mut self, at: Location) -> Result<Option<Stmt>> {
        let skips_outputs = self.eat("::");
        let outputs = if !skips_outputs && self.eat(":") { self.assembly_operands()? } else { Vec::new() };
        let inputs = if skips_outputs || self.eat(":") { self.assembly_operands()? } else { Vec::new() };
        let (mut statements, mut tied) = (Vec::new(), vec![None; outputs.len()]);
        for Operand { constraint, value } in inputs {
            match constraint.parse().ok().and_then(|position: usize| tied.get_mut(position)) {
                Some(slot) => {
                    let (save, saved) = self.saved(value)?;
                    statements.push(Stmt::Expr(save));
                    *slot = Some(saved);
                }
                None if constraint.starts_with('[') => return Ok(None),
                None => statements.push(Stmt::Expr(self.value(value))),
            }
        }
        for (Operand { constraint, value: target }, input) in outputs.into_iter().zip(tied) {
            let effect = match input {
                Some(input) => self.assign(target, input, at.wrapping())?,
                None if constraint.starts_with('+') => self.value(target),
                None => {
                    let size = self.size_of(&target.ty, at)?;
                    let address = self.address_of(target)?;
                    self.call_by_name("__CPROVER_havoc_slice", vec![address, size], at)?
                }
            };
            statements.push(Stmt::Expr(effect));
        }
        Ok(Some(Stmt::Sequence(statements)))
    }

    fn assembly_operands(&mut self) -> Result<Vec<Operand>> {
        let mut operands = Vec::new();
        while self.is("[") || self.peek().kind == TokenKind::String {
            if self.is("[") {
                self.skip_brackets("[", "]")?;
            }
            operands.push(Operand { constraint: self.joined_strings(), value: self.parenthesized(Self::expression)? });
            self.eat(",");
        }
        Ok(operands)
    }
}
