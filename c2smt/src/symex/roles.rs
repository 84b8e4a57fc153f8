//! Follows the role that the running code has in a contract, and answers the predicates that depend on it.

use std::ops::Range;

use acdlp_smtlib::TermId;

use super::Executor;
use super::footprints::Footprint;
use super::record::Kind;
use crate::ir::{Pc, Role};
use crate::memory::{ObjectId, Scalar};

/// A stretch of code with a role, which some path is in.
pub struct Stretch {
    pub role: Role,
    /// The position of its frame.
    pub frame: usize,
    code: Range<Pc>,
    /// For a body, what it may change.
    pub footprint: Footprint,
}

impl Stretch {
    pub fn is_body(&self) -> bool {
        matches!(self.role, Role::FunctionBody | Role::LoopBody { .. })
    }

    /// Whether the instruction `pc` of the frame at this position runs as a part of it.
    pub fn contains(&self, frame: usize, pc: Pc) -> bool {
        frame > self.frame || frame == self.frame && self.code.contains(&pc)
    }
}

impl Executor<'_> {
    pub(super) fn enter_role(&mut self, role: Role, end: Pc) {
        let (frame, code) = (self.frames.len() - 1, self.frame().pc..end);
        if role == Role::Lists {
            self.frame_mut().listed = Footprint::new(self.memory.next_object(), self.state.guard);
        }
        let mut stretch = Stretch { role, frame, code, footprint: Footprint::default() };
        if stretch.is_body() {
            // What was made while the clauses were evaluated belongs to the surroundings.
            self.frame_mut().listed.first_own = self.memory.next_object();
            stretch.footprint = self.frame().listed.clone();
        }
        self.stretches.push(stretch);
        self.update_quiet();
    }

    /// Ends the stretches that the instruction which is starting lies outside of. Instructions run in their order
    /// in the code, so no path is left in those.
    pub(super) fn leave_roles(&mut self) {
        let (frame, pc) = (self.frames.len() - 1, Pc(self.frame().pc.0 - 1));
        let is_over =
            |stretch: &mut Stretch| stretch.frame > frame || stretch.frame == frame && !stretch.code.contains(&pc);
        while self.stretches.pop_if(is_over).is_some() {
            self.update_quiet();
        }
    }

    fn update_quiet(&mut self) {
        self.is_quiet = self.clause().is_some_and(|clause| clause.role != Role::Asserts);
    }

    /// The innermost clause that is being evaluated.
    pub(super) fn clause(&self) -> Option<&Stretch> {
        self.stretches.iter().rfind(|stretch| !stretch.is_body())
    }

    pub(super) fn is_assuming(&self) -> bool {
        self.clause().is_some_and(|clause| clause.role == Role::Assumes)
    }

    /// Whether a precondition is being assumed. It is the only clause that comes before the targets are listed.
    pub(super) fn is_assuming_precondition(&self) -> bool {
        let is_early = |clause: &Stretch| self.frames[clause.frame].listed.first_own == ObjectId::NONE;
        self.is_assuming() && self.clause().is_some_and(is_early)
    }

    pub(super) fn is_recursive(&self) -> bool {
        self.frame().id.is_some_and(|id| self.active[id.0 as usize].len() > 1)
    }

    /// Whether `pointer` leads to `length` bytes of an object that no other `is_fresh` of this contract has claimed.
    /// In a postcondition, the function must also have made it.
    pub(super) fn is_fresh(&mut self, pointer: Scalar, length: TermId) -> TermId {
        let Some(frame) = self.clause().filter(|clause| clause.role == Role::Asserts).map(|clause| clause.frame) else {
            self.fail(Kind::Refusal, TermId::TRUE, "`__CPROVER_is_fresh` outside a contract is not supported".into());
            return TermId::FALSE;
        };
        self.require_uncut_clause();
        let (claimed, first_own) = (self.frames[frame].claimed.clone(), self.frames[frame].listed.first_own);
        let is_here = self.current_guard();
        let is_new = self.by_target(pointer, |this, target| {
            let is_claimed_now = this.formula().and(is_here, target.condition);
            this.frames[frame].claimed.push((target.object, is_claimed_now));
            let mut is_new = TermId::from(target.object != ObjectId::NONE && target.object >= first_own);
            for &(_, is_claimed) in claimed.iter().filter(|(object, _)| *object == target.object) {
                is_new = this.formula().ite(is_claimed, TermId::FALSE, is_new);
            }
            is_new
        });
        let is_accessible = self.is_accessible(pointer, length);
        self.formula().and(is_new, is_accessible)
    }
}
