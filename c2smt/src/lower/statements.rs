//! Lowers statements to jumps.

use super::{Lowering, Target};
use crate::front::ast::{self, Case, LabelId, Stmt};
use crate::ir::{Action, Comparison, Expr, Test};
use crate::source::Fault;

impl Lowering<'_> {
    pub(super) fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Expr(expr) => self.full_expression(expr),
            Stmt::Declare(id, initializer) => self.with_temporaries(|this| this.declare(*id, initializer.as_deref())),
            Stmt::Sequence(statements) => statements.iter().for_each(|statement| self.statement(statement)),
            Stmt::Block(id, statements) => {
                self.in_block(*id, |this| statements.iter().for_each(|statement| this.statement(statement)));
            }
            Stmt::If(arms, otherwise) => {
                let end = self.new_target();
                for (index, (test, then)) in arms.iter().enumerate() {
                    let next = self.new_target();
                    self.full_branch(test, false, next);
                    self.statement(then);
                    if otherwise.is_some() || index + 1 < arms.len() {
                        self.jump(end);
                    }
                    self.land(next);
                }
                otherwise.iter().for_each(|statement| self.statement(statement));
                self.land(end);
            }
            Stmt::Loop(parsed) => match &parsed.contract {
                Some(contract) => self.loop_contract(parsed, contract),
                None => self.loop_statement(parsed),
            },
            Stmt::Contract(contract) => self.function_contract(contract),
            Stmt::Switch(value, cases, default) => self.dispatch(value, cases, Some(*default)),
            Stmt::Label(label) => self.label_statement(*label),
            Stmt::Thread(statement, at) => self.thread(statement, *at),
            Stmt::Refuse(Fault { at, message }) => {
                self.at = *at;
                self.refuse_because(message);
            }
            Stmt::Goto(label, at) => {
                self.at = *at;
                self.shared_uses += 1;
                self.goto(Test::Constant(true), *label);
            }
            Stmt::ComputedGoto(address) => {
                let case =
                    |&label: &LabelId| Case { low: u128::from(label.0) + 1, high: u128::from(label.0) + 1, label };
                let cases: Vec<Case> = self.body.iter().flat_map(|body| &body.addressed_labels).map(case).collect();
                self.dispatch(address, &cases, None);
            }
            Stmt::Return(value, at) => {
                self.at = *at;
                self.return_statement(value.as_ref());
            }
        }
    }

    fn full_expression(&mut self, expr: &ast::Expr) {
        self.at = expr.at;
        self.with_temporaries(|this| this.discard(expr));
    }

    pub(super) fn full_branch(&mut self, test: &ast::Expr, when: bool, target: Target) {
        self.at = test.at;
        let first = self.next_register;
        self.branch(test, when, target);
        self.next_register = first;
    }

    fn loop_statement(&mut self, parsed: &ast::Loop) {
        let head = self.new_target();
        self.land(head);
        self.one_round(parsed);
        self.at = parsed.at;
        self.jump(head);
        self.land(Target(parsed.exit.0));
    }

    pub(super) fn one_round(&mut self, parsed: &ast::Loop) {
        let exit = Target(parsed.exit.0);
        parsed.test_before.iter().for_each(|test| self.full_branch(test, false, exit));
        self.statement(&parsed.body);
        self.land(Target(parsed.next.0));
        parsed.step.iter().for_each(|step| self.full_expression(step));
        parsed.test_after.iter().for_each(|test| self.full_branch(test, false, exit));
    }

    fn dispatch(&mut self, value: &ast::Expr, cases: &[Case], default: Option<LabelId>) {
        self.at = value.at;
        let (shape, first) = (self.shape(&value.ty), self.next_register);
        let value = self.value(value);
        let value = self.pinned(value, shape.width);
        // Last first: a path that falls through then has a guard close to that of the case which it joins.
        for case in cases.iter().rev() {
            let compare = |op, bound| {
                Test::Compare(op, shape, value.clone(), Expr::Constant { value: bound, width: shape.width })
            };
            let test = if case.low == case.high {
                compare(Comparison::Eq, case.low)
            } else {
                Test::And(compare(Comparison::Ge, case.low).into(), compare(Comparison::Le, case.high).into())
            };
            self.goto(test, case.label);
        }
        match default {
            Some(label) => self.goto(Test::Constant(true), label),
            None => self.emit(Action::Assert(Test::Constant(false), "`goto` to an address that is no label".into())),
        }
        self.next_register = first;
    }
}
