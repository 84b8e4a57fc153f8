//! Lowers contracts to assumptions, assertions and havoc.
//!
//! | | Enforced function | Replaced call | Loop |
//! |---|---|---|---|
//! | 1 | Assume `requires` | Assert `requires` | Assert the invariant |
//! | 2 | Run the body, which may change only its targets | Havoc the targets | Havoc the targets, and assume the invariant |
//! | 3 | Assert `ensures` | Assume `ensures` | Run one round, assert the invariant and the decrease, and stop |
//!
//! The paths that leave the loop during that round go on with the rest of the program.

use super::expressions::is_nonzero;
use super::{Lowering, Target, not};
use crate::front::ast::{self, Stmt};
use crate::front::contracts::{Clauses, FunctionContract, LoopContract};
use crate::front::types::{Kind, VarId};
use crate::ir::{Action, Comparison, Expr, FunctionId, Instruction, Pc, Query, Register, Role, Source, Test};

impl Lowering<'_> {
    fn in_role(&mut self, role: Role, lower: impl FnOnce(&mut Self)) {
        let end = self.new_target();
        self.emit(Action::Contract(role, Pc(end.0)));
        lower(self);
        self.land(end);
    }

    fn statements_in_role(&mut self, role: Role, statements: &[Stmt]) {
        self.in_role(role, |this| statements.iter().for_each(|statement| this.statement(statement)));
    }

    /// Asserts each of `tests` with this description, or without one assumes it.
    fn clauses(&mut self, tests: &[ast::Expr], description: Option<&str>) {
        self.in_role(if description.is_some() { Role::Asserts } else { Role::Assumes }, |this| {
            for test in tests {
                this.at = test.at;
                this.with_temporaries(|this| {
                    let holds = this.test(test);
                    this.at = test.at;
                    this.emit(match description {
                        Some(description) => Action::Require(holds, description.into()),
                        None => Action::Assume(holds),
                    });
                });
            }
        });
    }

    /// Lowers `then` for where the answer to a query without operands is yes.
    fn provided(&mut self, query: Query, then: impl FnOnce(&mut Self)) {
        let (skip, flag) = (self.new_target(), self.shape(&Kind::Bool.into()));
        self.jump_if(not(is_nonzero(Expr::Query(query, [].into(), flag.width), flag)), skip);
        then(self);
        self.land(skip);
    }

    /// A call that an enforced function makes of itself is replaced, so the proof is by induction.
    pub(super) fn function_contract(&mut self, contract: &FunctionContract) {
        match contract.original {
            Some(original) => {
                self.provided(Query::IsRecursive, |this| this.replace_call(contract));
                self.enforce(contract, original);
            }
            None => self.replace_call(contract),
        }
    }

    fn save_and_list(&mut self, clauses: &Clauses) {
        let at = self.at;
        self.statements_in_role(Role::Saves, &clauses.history);
        self.statements_in_role(Role::Lists, &clauses.targets);
        self.at = at;
    }

    fn replace_call(&mut self, FunctionContract { clauses, result, .. }: &FunctionContract) {
        self.clauses(&clauses.requires, Some(&format!("precondition of `{}`", self.name)));
        self.save_and_list(clauses);
        self.emit(Action::HavocListed { is_loop: false });
        if let Some(result) = result.as_ref().filter(|result| result.ty.is_scalar()) {
            let value = self.input(format!("{}()", self.name).into(), &result.ty, Source::Uninitialized);
            let place = self.place(result, true);
            self.write(&place, value, None);
        }
        self.clauses(&clauses.ensures, None);
        self.return_statement(result.as_ref());
    }

    fn enforce(&mut self, FunctionContract { clauses, result, .. }: &FunctionContract, original: FunctionId) {
        self.clauses(&clauses.requires, None);
        self.save_and_list(clauses);
        let (program, mut value) = (self.program, self.size(0));
        let parameters = self.body.iter().flat_map(|body| &body.parameters);
        let arguments =
            parameters.map(|&id| self.argument(self.read(&self.variable_place(id)), &program[id].ty)).collect();
        self.reach(original.into());
        self.in_role(Role::FunctionBody, |this| {
            value = this.call_value(Expr::Function(original), arguments, &program[original].signature.result);
        });
        if let Some(result) = result {
            let (place, label) = (self.place(result, true), self.label(result));
            self.write(&place, value, label);
        }
        self.clauses(&clauses.ensures, Some(&format!("postcondition of `{}`", self.name)));
        self.return_statement(result.as_ref());
    }

    pub(super) fn loop_contract(&mut self, parsed: &ast::Loop, contract: &LoopContract) {
        let (clauses, exit, first_register) = (&contract.clauses, Target(parsed.exit.0), self.next_register);
        self.at = parsed.at;
        self.save_and_list(clauses);
        self.clauses(&clauses.invariants, Some("loop invariant holds on entry"));
        // As in CBMC, a loop that is not entered forgets nothing.
        parsed.test_before.iter().filter(|test| !test.has_effects).for_each(|test| self.full_branch(test, false, exit));
        self.at = parsed.at;
        self.emit(Action::HavocListed { is_loop: true });
        self.clauses(&clauses.invariants, None);
        let mut before = Vec::new();
        self.in_role(Role::Saves, |this| before = this.measure(&clauses.decreases));
        let role = Role::LoopBody { first_variable: contract.first_variable, is_inferred: !clauses.has_assigns };
        self.in_role(role, |this| {
            let head = this.new_target();
            this.land(head);
            this.one_round(parsed);
            this.clauses(&clauses.invariants, Some("loop invariant is kept by a round"));
            this.in_role(Role::Asserts, |this| this.assert_decrease(&clauses.decreases, before));
            this.emit(Action::Assume(Test::Constant(false)));
            // No path takes this jump. It gives the loop its number, and so the later loops theirs.
            this.at = parsed.at;
            this.jump(head);
        });
        self.land(exit);
        self.next_register = first_register;
    }

    fn measure(&mut self, parts: &[ast::Expr]) -> Vec<Expr> {
        let mut values = Vec::new();
        for part in parts {
            let (value, width) = (self.value(part), self.shape(&part.ty).width);
            values.push(self.pinned(value, width));
        }
        values
    }

    /// The first part that differs must be smaller. Words are finite, so that cannot go on for ever.
    fn assert_decrease(&mut self, parts: &[ast::Expr], before: Vec<Expr>) {
        let Some(first) = parts.first() else { return };
        self.at = first.at;
        let after = self.measure(parts);
        let mut is_smaller = Test::Constant(false);
        for ((part, old), new) in parts.iter().zip(before).zip(after).rev() {
            let compare = |op| Test::Compare(op, self.shape(&part.ty), new.clone(), old.clone());
            let is_decided_later = Test::And(compare(Comparison::Eq).into(), is_smaller.into());
            is_smaller = Test::Or(compare(Comparison::Lt).into(), is_decided_later.into());
        }
        self.emit(Action::Require(is_smaller, "decreases clause falls in each round".into()));
    }

    /// At a return, leaves the parameters that an assumed predicate has set where its caller finds them: in the
    /// global registers with their numbers, which nothing else uses.
    pub(super) fn give_outputs(&mut self) {
        let program = self.program;
        for &id in self.body.into_iter().flat_map(|body| &body.parameters).filter(|&&id| program[id].is_output) {
            self.provided(Query::IsAssumed, |this| {
                this.emit(Action::Assign(Register::Global(id), this.read(&this.variable_place(id)), None));
            });
        }
    }

    /// After a call, copies those parameters to the arguments.
    pub(super) fn take_outputs(&mut self, callee: FunctionId, operands: &[ast::Expr]) {
        let program = self.program;
        let parameters: &[VarId] = program[callee].body.as_ref().map_or(&[], |body| &body.parameters);
        for (&id, operand) in parameters.iter().zip(operands).filter(|&(&id, _)| program[id].is_output) {
            let target = operand.uncast();
            self.provided(Query::IsAssumed, |this| {
                if target.is_lvalue() && target.ty.is_pointer() && !target.has_effects {
                    let place = this.place(target, true);
                    this.write(&place, this.address_in(Register::Global(id)), None);
                } else {
                    this.refuse("assuming this predicate of a pointer that cannot be assigned to", &target.ty);
                }
            });
        }
    }
}

/// Refuses each jump into the middle of a loop that has a contract, since it would skip the havoc.
pub fn refuse_side_entries(code: &mut [Instruction]) {
    for start in 0..code.len() {
        let Action::Contract(Role::LoopBody { .. }, end) = code[start].action else { continue };
        let inside = start + 1..end.0 as usize;
        for (_, instruction) in code.iter_mut().enumerate().filter(|(pc, _)| !inside.contains(pc)) {
            if matches!(instruction.action, Action::Jump(_, target) if inside.contains(&(target.0 as usize))) {
                instruction.action = Action::Refuse("a jump into a loop that has a contract is not supported".into());
            }
        }
    }
}
