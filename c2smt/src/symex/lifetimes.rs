//! The beginnings and ends of objects' lives.

use std::rc::Rc;

use acdlp_smtlib::TermId;

use super::Executor;
use super::journal::Entry;
use super::record::Kind;
use super::state::Stored;
use crate::formula::Relation;
use crate::front::DEALLOCATED;
use crate::front::ast::Symbol;
use crate::ir::{Allocation, Expr, Lifetime, Register, Role, Via};
use crate::memory::{Content, Layout, ObjectId, Scalar, Target};
use crate::options::MallocFailure;

impl Executor<'_> {
    pub(super) fn allocate(&mut self, allocation: Rc<Allocation>, size: TermId) -> Scalar {
        if self.checks.bounds && allocation.ty.as_ref().is_some_and(|ty| ty.is_variable()) {
            // Such a length is huge as a `size_t`, so every index would pass for being below it.
            let zero = self.memory.offset(0);
            let is_negative = self.compare(Relation::SignedLess, size, zero);
            self.forbid(is_negative, "array of negative or excessive length");
            let is_empty = self.equals(size, 0);
            self.forbid(is_empty, "variable-length array of no elements");
        }
        let (id, pointer) = self.memory.allocate(allocation, size, self.site(), None);
        let content = self.memory.arbitrary(id);
        self.state.set_object(id, content, TermId::TRUE);
        if self.memory.object(id).allocation.lifetime == Lifetime::Frame {
            self.frame_mut().objects.push(id);
        }
        pointer
    }

    /// An allocation by `malloc`, which may fail and must be freed.
    pub(super) fn allocate_heap(&mut self, allocation: Rc<Allocation>, size: TermId) -> Scalar {
        if self.is_assuming_precondition() {
            // It stands for an object of the surroundings.
            return self.allocate(allocation, size);
        }
        // What a postcondition calls fresh, the replaced call has allocated.
        let succeeds = if self.is_assuming() { TermId::TRUE } else { self.malloc_succeeds(size) };
        let (pointer, null) = (self.allocate(allocation, size), self.memory.offset(0));
        if self.checks.memory_leak {
            if self.stretches.iter().any(|stretch| matches!(stretch.role, Role::LoopBody { .. })) {
                // No path goes on from the round that is checked, so what that leaks would not be seen.
                let message = "a check for leaks in a loop that has a contract is not supported";
                self.fail(Kind::Refusal, TermId::TRUE, message.into());
            }
            let is_made = self.memory.formula.and(self.guards.term(self.state.guard), succeeds);
            self.allocations.push((self.memory.provenance(pointer)[0].object, is_made));
        }
        self.memory.ite(succeeds, pointer, self.memory.integer(null))
    }

    fn malloc_succeeds(&mut self, size: TermId) -> TermId {
        let options = &self.program.options;
        if options.malloc_failure == MallocFailure::Never {
            return TermId::TRUE;
        }
        let fits = self.is_below(size, options.max_malloc_size() + 1);
        if options.malloc_failure == MallocFailure::IfTooLarge {
            return fits;
        }
        let fails = self.choose("allocation fails");
        self.formula().ite(fails, TermId::FALSE, fits)
    }

    /// At the end of the program, checks that each allocation has been freed.
    pub(super) fn check_leaks(&mut self) {
        for (object, is_made) in std::mem::take(&mut self.allocations) {
            let is_live = self.is_live(object);
            let leaks = self.formula().and(is_made, is_live);
            self.at = self.memory.object(object).at;
            self.forbid(leaks, "memory leak: the allocation is never freed");
        }
    }

    /// CBMC's `free` may record its argument in a variable that the program can read.
    fn record_deallocation(&mut self, pointer: Scalar) {
        let Some(&Symbol::Variable(id)) = self.program.externals.get(DEALLOCATED) else { return };
        let Some(&old) = self.state.registers.get(id.0.into()) else { return };
        let (is_recorded, null) = (self.choose("free records its argument"), self.memory.offset(0));
        let is_null = self.memory.compare_pointers(Relation::Equal, pointer, self.memory.integer(null));
        let is_recorded = self.formula().ite(is_null, TermId::FALSE, is_recorded);
        if self.program[id].address_taken {
            let new = self.memory.fresh(&DEALLOCATED.into(), self.program.model.pointer_bits());
            return self.store(old, Via::Name, new);
        }
        let new = self.memory.ite(is_recorded, pointer, old);
        self.set(Register::Global(id), new);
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
        for (target, _) in self.owned_objects(register) {
            self.end_life(target.object, TermId::TRUE);
        }
    }

    /// Ends the life of `object` on those of the current paths where `condition` holds.
    pub(super) fn end_life(&mut self, object: ObjectId, condition: TermId) {
        let Some(stored) = self.state.objects.slot(object.0.into()) else { return };
        stored.is_live = self.memory.formula.ite(condition, TermId::FALSE, stored.is_live);
        if self.memory.layout == Layout::Open {
            let dies = self.memory.formula.and(self.guards.term(self.state.guard), condition);
            self.memory.note_death(object, dies);
        }
    }

    pub(super) fn free(&mut self, pointer: &Expr) {
        let pointer = self.value(pointer);
        self.observe(Entry::Free(pointer));
        self.record_deallocation(pointer);
        for Target { object, condition, offset } in self.possible_targets(pointer) {
            let is_start = self.equals(offset, 0);
            let is_heap = self.memory.object(object).allocation.lifetime == Lifetime::Heap;
            let is_valid = if is_heap || object == ObjectId::NONE { is_start } else { TermId::FALSE };
            self.require_if(condition, is_valid, "free of a pointer that no allocation returned");
            if is_heap {
                self.require_if(condition, self.is_live(object), "double free");
                self.confine_free(Target { object, condition, offset });
                self.end_life(object, condition);
            }
        }
    }
}
