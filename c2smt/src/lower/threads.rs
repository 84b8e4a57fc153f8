//! CBMC's `__CPROVER_ASYNC_` labels, each of which runs its statement in a new thread.
//!
//! The thread has its own copy of the local variables. If it uses nothing else, one schedule is as good as another,
//! so it is a path of its own that ends after the statement. Otherwise only the schedule in which it never runs is
//! explored. A failure there is real, but without one the program is refused.

use super::Lowering;
use super::expressions::is_nonzero;
use crate::front::ast::Stmt;
use crate::front::types::Kind;
use crate::ir::{Action, Source, Test};
use crate::source::Location;

impl Lowering<'_> {
    pub(super) fn thread(&mut self, statement: &Stmt, at: Location) {
        let (flag, parent) = (Kind::Bool.into(), self.new_target());
        self.at = at;
        let is_parent = self.input("the parent thread runs".into(), &flag, Source::Uninitialized);
        self.jump_if(is_nonzero(is_parent, self.shape(&flag)), parent);
        let (refusal, uses_before) = (self.code.len(), self.shared_uses);
        self.emit(Action::Assume(Test::Constant(true)));
        self.statement(statement);
        self.emit(Action::End);
        self.land(parent);
        if self.shared_uses > uses_before {
            let reason = "a `__CPROVER_ASYNC_` thread that uses more than its local variables is not supported";
            self.code[refusal].action = Action::Refuse(reason.into());
        }
    }
}
