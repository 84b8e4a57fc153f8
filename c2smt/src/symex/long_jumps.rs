//! `setjmp` and `longjmp`.
//!
//! `setjmp` puts a number of its own in the buffer. `longjmp` sends each path to the call whose number it finds there.
//! The path waits at a *pad* after the end of that call's function, from where a backward jump leads to the call.
//! So a long jump counts against the bound as a round of a loop does.

use acdlp_smtlib::TermId;

use super::Executor;
use crate::front::types::{VOLATILE, VarId};
use crate::ir::{Access, Expr, Lifetime, Pc, Register, Shape};
use crate::memory::trie::Trie;
use crate::memory::{ObjectId, Scalar};

/// How the number of a call is kept in the buffer.
const TOKEN: Shape = Shape::unsigned(32);

#[derive(Clone)]
pub struct JumpPoint {
    token: TermId,
    pad: Pc,
    result: u64,
    /// The registers at the call.
    registers: Trie<Scalar>,
    /// Objects from this one on were made after the call.
    first_object: ObjectId,
}

impl Executor<'_> {
    pub(super) fn set_jump(&mut self, buffer: &Access, result: Register, pad: Pc) {
        let number = self.executed;
        let (token, zero) = (self.formula().number(TOKEN.width, number), self.int(0));
        let pointer = self.value(&buffer.address);
        self.store(pointer, buffer.via, self.memory.integer(token));
        let (registers, first_object) = (self.state.registers.clone(), self.memory.next_object());
        let point = JumpPoint { token, pad, result: self.key(result), registers, first_object };
        self.frame_mut().jump_points.push(point);
        self.set(result, self.memory.integer(zero));
    }

    fn int(&mut self, value: u8) -> TermId {
        self.memory.formula.number(self.program.model.int_bits(), value)
    }

    pub(super) fn long_jump(&mut self, buffer: &Access, value: &Expr) {
        let (token, value) = (self.load(buffer, TOKEN).bits, self.word(value));
        let (is_zero, one) = (self.equals(value, 0), self.int(1));
        let result = self.formula().ite(is_zero, one, value);
        let mut is_valid = TermId::FALSE;
        for depth in 0..self.frames.len() {
            for point in self.frames[depth].jump_points.clone() {
                let is_meant = self.formula().equal(token, point.token);
                is_valid = self.formula().or(is_valid, is_meant);
                let Some(state) = self.restricted(is_meant) else { continue };
                let others = std::mem::replace(&mut self.state, state);
                self.unwind_to(depth, &point);
                self.state.registers.insert(point.result, self.memory.integer(result));
                let arrived = std::mem::replace(&mut self.state, others);
                self.waiting += 1;
                self.frames[depth].waiting.entry(point.pad).or_default().push(arrived);
            }
        }
        self.require(is_valid, "longjmp to a buffer that no running function has set");
        self.is_reachable = false;
    }

    /// Leaves the functions and blocks that were entered since `point`, which is in the frame at `depth`.
    fn unwind_to(&mut self, depth: usize, point: &JumpPoint) {
        let (base, function) = (self.frames[depth].base, self.frames[depth].function);
        self.state.registers.remove(base + u64::from(function.registers)..u64::MAX);
        for object in (point.first_object.0..self.memory.next_object().0).map(ObjectId) {
            if matches!(self.memory.object(object).allocation.lifetime, Lifetime::Automatic | Lifetime::Frame) {
                self.end_life(object, TermId::TRUE);
            }
        }
        // A local variable that has changed since is indeterminate, unless it is volatile. Unset, it is arbitrary.
        for (key, id) in (base..).zip(function.variables.clone().map(VarId)) {
            let has_changed = self.state.registers.get(key) != point.registers.get(key);
            if has_changed && self.program[id].ty.qualifiers & VOLATILE == 0 {
                self.state.registers.remove(key..key + 1);
            }
        }
    }
}
