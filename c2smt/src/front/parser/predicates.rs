//! Quantifiers, and the predicates on pointers that make themselves true where a contract is assumed.

use super::primitives::query;
use super::{Binding, Parser, Result, Scope};
use crate::front::ast::{Comparison, Expr, ExprKind, Query, Storage, Symbol};
use crate::front::contracts::Passed;
use crate::front::types::Kind;
use crate::source::{Location, fault};

impl Parser<'_> {
    /// `{ int i; test }`. An `exists` becomes the negation of a `forall`.
    pub(super) fn quantifier(&mut self, is_universal: bool, at: Location) -> Result<Expr> {
        self.function_state()?;
        self.expect("{")?;
        self.scopes.push(Scope::default());
        let outer = self.quantified.len();
        while self.starts_type(self.peek()) {
            self.quantified_variables()?;
        }
        let test = self.nested(Self::test)?;
        self.eat(";");
        self.expect("}")?;
        self.scopes.pop();
        let variables = self.quantified.split_off(outer);
        if test.has_effects || variables.iter().any(|&id| self.program[id].address_taken) {
            let what = "a call, a side effect or the address of its variable inside a quantifier";
            return Ok(Self::unsupported(what, self.model.int(), at));
        }
        let int = self.model.int();
        let dual =
            |test: Expr| if is_universal { test } else { Expr::new(ExprKind::Not(test.into()), int.clone(), at) };
        let for_all = |test: Expr, id| Expr::new(ExprKind::ForAll(id, test.into()), int.clone(), at);
        Ok(dual(variables.into_iter().rev().fold(dual(test), for_all)))
    }

    fn quantified_variables(&mut self) -> Result<()> {
        let specifiers = self.specifiers()?;
        loop {
            let declarator = self.declarator(&specifiers)?;
            let Some(name) = declarator.name else { return self.expected("a name") };
            if !declarator.ty.is_integer() || self.model.bits(&declarator.ty) > 64 {
                return fault(
                    declarator.at,
                    "a quantifier over anything but an integer of up to 64 bits is not supported",
                );
            }
            let id = self.add_variable(name, declarator.ty.clone(), Storage::Automatic, declarator.at);
            self.bind(name, Binding::Symbol(Symbol::Variable(id), declarator.ty));
            self.quantified.push(id);
            if !self.eat(",") {
                return self.expect(";");
            }
        }
    }

    /// `is_fresh(pointer, size)`.
    pub(super) fn fresh_predicate(&mut self, at: Location) -> Result<Expr> {
        let [pointer, size] = self.operands()?;
        let size = self.convert(size, &self.model.size_type())?;
        let most = self.size_constant(self.program.options.max_malloc_size(), at);
        let fits = self.compare(Comparison::Le, size.clone(), most, at)?;
        let new = self.call_by_name("__c2smt_fresh", vec![size.clone()], at)?;
        let holds = query(Query::IsFresh, vec![self.any_pointer(pointer.clone())?, size], Kind::Bool.into(), at);
        self.setting_predicate(&pointer, Some(fits), new, holds)
    }

    /// `pointer_in_range_dfcc(first, pointer, last)`.
    pub(super) fn range_predicate(&mut self, at: Location) -> Result<Expr> {
        let [first, pointer, last] = self.operands()?;
        let new = self.call_by_name("__c2smt_pointer_between", vec![first.clone(), last.clone()], at)?;
        let holds = self.call_by_name("__CPROVER_pointer_in_range", vec![first, pointer.clone(), last], at)?;
        self.setting_predicate(&pointer, None, new, holds)
    }

    /// `pointer_equals(pointer, other)`.
    pub(super) fn equality_predicate(&mut self, at: Location) -> Result<Expr> {
        let [pointer, other] = self.operands()?;
        let holds = self.compare(Comparison::Eq, pointer.clone(), other.clone(), at)?;
        self.setting_predicate(&pointer, None, other, holds)
    }

    /// Where it is assumed, the predicate sets `pointer` to `new` and is true. It may also do nothing and be false,
    /// so that `is_fresh(p, n) || p == NULL` has both its cases. Anywhere else it is `holds`.
    fn setting_predicate(&mut self, pointer: &Expr, needs: Option<Expr>, new: Expr, holds: Expr) -> Result<Expr> {
        let (target, at, int) = (pointer.uncast().clone(), holds.at, self.model.int());
        if let ExprKind::Symbol(Symbol::Variable(id)) = target.kind {
            self.program[id].is_output = true;
        }
        let set = if target.is_lvalue() && target.ty.is_pointer() {
            self.assign(target, new, at)?
        } else {
            Self::unsupported("assuming this of a pointer that cannot be assigned to", int.clone(), at)
        };
        let set = self.comma(set, self.integer(1, int.clone(), at));
        let chooses = self.call_by_name("__c2smt_any_truth", Vec::new(), at)?;
        let both = |rest: Expr, first: Expr| Expr::new(ExprKind::And(first.into(), rest.into()), int.clone(), at);
        let assumed = needs.into_iter().chain([chooses]).fold(set, both);
        let either =
            self.conditional(query(Query::IsAssumed, Vec::new(), Kind::Bool.into(), at), assumed, holds, at)?;
        self.cast(either, &Kind::Bool.into())
    }

    /// Notes the pointer variables among the arguments of a call, which a predicate may turn out to set.
    pub(super) fn note_passed(&mut self, callee: &Expr, arguments: &[Expr]) {
        let Some(Symbol::Function(callee)) = callee.addressed_symbol() else { return };
        for (position, argument) in arguments.iter().enumerate().filter(|(_, argument)| argument.ty.is_pointer()) {
            if let ExprKind::Symbol(Symbol::Variable(variable)) = argument.uncast().kind {
                self.program.passed.push(Passed { variable, callee, position });
            }
        }
    }
}
