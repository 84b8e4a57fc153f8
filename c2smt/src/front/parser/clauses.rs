//! The clauses of contracts. Unless an option asks for contracts, they are skipped.

use std::rc::Rc;

use super::declarators::Declarator;
use super::statements::FunctionState;
use super::{Binding, Parser, Result, Scope};
use crate::front::ast::{Expr, ExprKind, FunctionId, Stmt, Storage, Symbol};
use crate::front::contracts::{Clauses, FunctionContract, LoopContract};
use crate::front::types::{Type, VarId};
use crate::source::{Fault, Location, fault};

const OF_FUNCTIONS: [&str; 4] = ["__CPROVER_requires", "__CPROVER_ensures", "__CPROVER_assigns", "__CPROVER_frees"];
const OF_LOOPS: [&str; 3] = ["__CPROVER_loop_invariant", "__CPROVER_decreases", "__CPROVER_assigns"];

impl<'a> Parser<'a> {
    fn is_clause(&self, keywords: &[&str]) -> bool {
        keywords.contains(&self.peek().text)
    }

    fn skip_clauses(&mut self, keywords: &[&str]) -> Result<()> {
        while self.is_clause(keywords) {
            self.advance();
            self.skip_parentheses()?;
        }
        Ok(())
    }

    pub(super) fn loop_contract(&mut self, first_variable: VarId) -> Result<Option<LoopContract>> {
        if !self.program.options.apply_loop_contracts || !self.is_clause(&OF_LOOPS) {
            return self.skip_clauses(&OF_LOOPS).map(|()| None);
        }
        Ok(Some(LoopContract { clauses: self.clauses(&OF_LOOPS)?, first_variable }))
    }

    /// Reads the clauses after the declarator of the function `id`, as a body with parameters of its own.
    pub(super) fn function_contract(&mut self, id: FunctionId, declarator: &Declarator<'a>) -> Result<()> {
        let (Some(list), Some(signature)) = (&declarator.parameters, declarator.ty.signature()) else { return Ok(()) };
        let start = self.position;
        self.skip_clauses(&OF_FUNCTIONS)?;
        if !self.program.options.uses_contracts() || !self.is_first_contract(id, start) {
            return Ok(());
        }
        self.position = start;
        let (first, outer) = (self.program.variables.len() as u32, self.function.take());
        self.scopes.push(Scope { tags: list.scope.tags.clone(), ..Scope::default() });
        let parameters: Vec<VarId> = list.variables.iter().map(|&id| self.copy_parameter(id, &list.scope)).collect();
        let new_state = || Some(FunctionState::new(id, signature.result.clone(), &parameters, first));
        self.function = new_state();
        let parsed = self.unless_unsupported(|parser| parser.function_clauses(&parameters, &signature.result))?;
        let statement = match parsed {
            Ok(contract) => Stmt::Contract(contract.into()),
            Err(refusal) => {
                (self.position, self.function) = (start, new_state());
                self.skip_clauses(&OF_FUNCTIONS)?;
                Stmt::Refuse(refusal)
            }
        };
        self.scopes.pop();
        let state = std::mem::replace(&mut self.function, outer).expect("set above");
        let body = state.finish(parameters, statement, self.program.variables.len() as u32)?;
        self.program[id].contract = Some(Rc::new(body));
        Ok(())
    }

    /// Whether the clauses from the token at `start` are the first of `id`. If they contradict those, it is refused.
    fn is_first_contract(&mut self, id: FunctionId, start: usize) -> bool {
        let tokens = &self.tokens[start..self.position];
        let text = tokens.iter().map(|token| token.text).collect::<Vec<_>>().join(" ");
        let is_enforced =
            self.program.options.enforced_contracts.iter().any(|name| name.ends_with(&*self.program[id].name));
        let function = &mut self.program[id];
        if function.contract_text.is_empty() {
            // As in CBMC, a function without clauses can be enforced: it then must change nothing.
            function.contract_text = text;
            return !tokens.is_empty() || is_enforced && function.contract.is_none();
        }
        if let Some(contract) =
            function.contract.as_mut().filter(|_| !text.is_empty() && function.contract_text != text)
        {
            let message = format!("`{}` has another contract in an earlier declaration", function.name);
            Rc::make_mut(contract).statement = Stmt::Refuse(Fault { at: tokens[0].at, message });
        }
        false
    }

    fn copy_parameter(&mut self, id: VarId, scope: &Scope<'a>) -> VarId {
        let (name, ty, at) = (self.program[id].name.clone(), self.program[id].ty.clone(), self.program[id].at);
        let copy = self.add_variable(&name, ty.clone(), Storage::Automatic, at);
        for (&name, binding) in &scope.names {
            if matches!(binding, Binding::Symbol(Symbol::Variable(own), _) if *own == id) {
                self.bind(name, Binding::Symbol(Symbol::Variable(copy), ty.clone()));
            }
        }
        copy
    }

    fn function_clauses(&mut self, parameters: &[VarId], result: &Type) -> Result<FunctionContract> {
        let at = self.at();
        if parameters.iter().any(|&id| self.program[id].ty.derivation().any(Type::is_variable)) {
            return fault(at, "a contract over a pointer to a variable-length array is not supported");
        }
        let result = (!result.is_void()).then(|| {
            let id = self.add_variable("__CPROVER_return_value", result.clone(), Storage::Automatic, at);
            self.bind("__CPROVER_return_value", Binding::Symbol(Symbol::Variable(id), result.clone()));
            self.variable(id, at)
        });
        Ok(FunctionContract { clauses: self.clauses(&OF_FUNCTIONS)?, result, original: None })
    }

    fn clauses(&mut self, keywords: &[&str]) -> Result<Clauses> {
        let (mut clauses, outer) = (Clauses::default(), self.history.replace(Vec::new()));
        while self.is_clause(keywords) {
            match self.advance().text.trim_start_matches("__CPROVER_") {
                "requires" => clauses.requires.push(self.parenthesized(Self::test)?),
                "ensures" => clauses.ensures.push(self.parenthesized(Self::test)?),
                "loop_invariant" => clauses.invariants.push(self.parenthesized(Self::test)?),
                "decreases" => {
                    for part in self.parenthesized(Self::arguments)? {
                        clauses.decreases.push(self.scalar(part)?);
                    }
                }
                "frees" => clauses.targets.extend(self.parenthesized(|parser| parser.targets(Self::freeable))?),
                _ => {
                    clauses.has_assigns = true;
                    clauses.targets.extend(self.parenthesized(|parser| parser.targets(Self::assignable))?);
                }
            }
        }
        clauses.history = std::mem::replace(&mut self.history, outer).unwrap_or_default();
        Ok(clauses)
    }

    /// Groups such as `a, b; condition: c, d`. A target without a value is already a call that lists something.
    fn targets(&mut self, list: fn(&mut Self, Expr) -> Result<Expr>) -> Result<Vec<Stmt>> {
        let mut groups = Vec::new();
        while !self.is(")") {
            let mut target = self.assignment()?;
            let mut condition = None;
            if self.eat(":") {
                condition = Some(self.scalar(target)?);
                target = self.assignment()?;
            }
            let mut calls = Vec::new();
            loop {
                let is_call = target.ty.is_void() && !target.is_lvalue();
                calls.push(Stmt::Expr(if is_call { target } else { list(self, target)? }));
                if !self.eat(",") {
                    break;
                }
                target = self.assignment()?;
            }
            groups.push(match condition {
                Some(condition) => Stmt::If(vec![(condition, Stmt::Sequence(calls))], None),
                None => Stmt::Sequence(calls),
            });
            if !self.eat(";") {
                break;
            }
        }
        Ok(groups)
    }

    pub(super) fn assignable(&mut self, target: Expr) -> Result<Expr> {
        let at = target.at;
        if matches!(&target.kind, ExprKind::Member(_, field) if field.bits.is_some()) {
            return fault(at, "a bit-field in an assigns clause is not supported");
        }
        let arguments = vec![self.address_of(target.clone())?, self.size_of(&target.ty, at)?];
        self.call_by_name("__CPROVER_object_upto", arguments, at)
    }

    fn freeable(&mut self, pointer: Expr) -> Result<Expr> {
        let at = pointer.at;
        self.call_by_name("__CPROVER_freeable", vec![pointer], at)
    }

    /// `old(operand)` or `loop_entry(operand)`: a hidden variable that is set before the function or loop starts.
    pub(super) fn earlier_value(&mut self, at: Location) -> Result<Expr> {
        for &id in &self.quantified {
            self.program[id].used = false;
        }
        let [value] = self.operands()?;
        if self.quantified.iter().any(|&id| self.program[id].used) || self.model.size(&value.ty).is_none() {
            return fault(
                at,
                "the history of this is not supported; take that of a whole struct, as in `old(*p).a[i]`",
            );
        }
        let ty = value.ty.unqualified();
        let id = self.add_variable("", ty.clone(), Storage::Automatic, at);
        let save = ExprKind::Assign { target: self.variable(id, at).into(), value: value.into(), postfix: false };
        let Some(history) = &mut self.history else { return fault(at, "only a contract can name an earlier value") };
        history.push(Stmt::Expr(Expr::new(save, ty, at)));
        Ok(self.variable(id, at))
    }
}
