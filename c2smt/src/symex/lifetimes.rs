//! The beginnings and ends of objects' lives.

use std::rc::Rc;

use acdlp_smtlib::TermId;

use super::Executor;
use super::journal::Entry;
use super::state::Stored;
use crate::formula::Relation;
use crate::ir::{Allocation, Expr, Lifetime, Register};
use crate::memory::{Content, ObjectId, Scalar, Target};

impl Executor<'_> {
    pub(super) fn allocate(&mut self, allocation: Rc<Allocation>, size: TermId) -> Scalar {
        if self.checks.bounds && allocation.ty.as_ref().is_some_and(|ty| ty.is_variable()) {
            // Such a length is huge as a `size_t`, so every index would pass for being below it.
            let zero = self.memory.offset(0);
            let is_negative = self.compare(Relation::SignedLess, size, zero);
            self.forbid(is_negative, "array of negative or excessive length");
        }
        let (id, pointer) = self.memory.allocate(allocation, size, self.site(), None);
        let content = self.memory.arbitrary(id);
        self.state.set_object(id, content, TermId::TRUE);
        if self.memory.object(id).allocation.lifetime == Lifetime::Frame {
            self.frame_mut().objects.push(id);
        }
        pointer
    }

    /// The objects whose address `register` holds. After a merge of paths that entered a block at different
    /// times, there is more than one.
    fn owned_objects(&mut self, register: Register) -> Vec<(Target, Stored)> {
        let Some(&pointer) = self.state.registers.get(self.key(register)) else { return Vec::new() };
        let targets = self.memory.provenance(pointer);
        let stored = |&target: &Target| Some((target, self.state.object(target.object)?.clone()));
        targets.iter().filter(|target| target.object != ObjectId::NONE).filter_map(stored).collect()
    }

    pub(super) fn reset(&mut self, register: Register, zeroed: bool) {
        for (target, Stored { content, is_live }) in self.owned_objects(register) {
            let new = if zeroed { Content::zero() } else { self.memory.arbitrary(target.object) };
            let content = self.memory.merge(target.condition, &new, &content);
            self.state.set_object(target.object, content, is_live);
        }
    }

    pub(super) fn release(&mut self, register: Register) {
        for (target, stored) in self.owned_objects(register) {
            self.state.set_object(target.object, stored.content, TermId::FALSE);
        }
    }

    pub(super) fn free(&mut self, pointer: &Expr) {
        let pointer = self.value(pointer);
        self.observe(Entry::Free(pointer));
        for Target { object, condition, offset } in self.memory.resolve(pointer) {
            let is_start = self.equals(offset, 0);
            let is_heap = self.memory.object(object).allocation.lifetime == Lifetime::Heap;
            let is_valid = if is_heap || object == ObjectId::NONE { is_start } else { TermId::FALSE };
            self.require_if(condition, is_valid, "free of a pointer that no allocation returned");
            if let Some(Stored { content, is_live }) = self.state.object(object).filter(|_| is_heap).cloned() {
                self.require_if(condition, is_live, "double free");
                let is_live = self.formula().ite(condition, TermId::FALSE, is_live);
                self.state.set_object(object, content, is_live);
            }
        }
    }
}
