//! Vectors of any number of strings, such as `argv`.
//!
//! Each string cannot be an object of its own, since their number is unknown. Instead the slots start out as all ones,
//! and a slot that still holds that reads as a pointer to an arbitrary place in one *pool*, which ends in a zero. So each
//! is a string, and any one may be the last in the pool, where a read past its end is caught. Two of them may overlap,
//! which the real ones cannot: that can cause a false alarm, but hides no failure.

use acdlp_smtlib::TermId;

use super::Executor;
use crate::formula::Relation;
use crate::ir::Expr;
use crate::memory::{Content, ObjectId, Position, Scalar};

pub struct StringVector {
    slots: ObjectId,
    pool: Scalar,
    /// For each slot, where its string starts in the pool.
    starts: Content,
}

impl Executor<'_> {
    pub(super) fn add_string_vector(&mut self, vector: &Expr, pool: &Expr) {
        let (vector, pool) = (self.value(vector), self.value(pool));
        let slots = self.memory.provenance(vector)[0].object;
        let starts = self.memory.arbitrary(slots);
        self.string_vectors.push(StringVector { slots, pool, starts });
    }

    /// `value`, which was read at `position` of `object`; or the string that it stands for.
    pub(super) fn string_in_slot(&mut self, object: ObjectId, position: Option<Position>, value: Scalar) -> Scalar {
        let vector = self.string_vectors.iter().find(|vector| vector.slots == object);
        let Some((vector, Position { offset, span })) = vector.zip(position) else { return value };
        let (pool, starts) = (vector.pool, vector.starts.clone());
        let is_unset = self.equals(value.bits, -1);
        if is_unset == TermId::FALSE {
            return value;
        }
        let start = self.memory.read(&starts, offset, span, self.memory.size_of(value)).bits;
        let pool_object = self.memory.provenance(pool)[0].object;
        let (size, zero) = (self.memory.object(pool_object).size, self.memory.offset(0));
        let is_inside = self.compare(Relation::UnsignedLess, start, size);
        let start = self.formula().ite(is_inside, start, zero);
        let string = self.memory.advance(pool, start);
        self.memory.ite(is_unset, string, value)
    }
}
