//! Answers the verifier's primitives: what a pointer points into, and what an uninterpreted function gives.
//!
//! CBMC's pointers are an object's number in the top `--object-bits` bits, and an offset in the rest. Ours have no
//! such form, so only a pointer into no object is split in that way.

use acdlp_smtlib::TermId;

use super::Executor;
use crate::formula::Relation;
use crate::ir::{FunctionId, Input, Lifetime, Query, Source};
use crate::memory::{ObjectId, Scalar, Target};

/// One use of an uninterpreted function, with the variable that is its result unless an earlier use decides that.
#[derive(Clone)]
pub struct Application {
    arguments: Vec<Scalar>,
    variable: Scalar,
}

impl Executor<'_> {
    pub(super) fn answer(&mut self, query: Query, operands: &[Scalar], width: u32) -> Scalar {
        if self.checks.pointer_primitive && matches!(query, Query::Size | Query::IsDynamic | Query::IsAccessible) {
            self.check_null_or_valid(operands[0]);
        }
        let answer = match query {
            Query::Apply(id) => return self.apply(id, operands),
            Query::Overflows(op, signed) => self.overflows(op, signed, operands[0].bits, operands[1].bits),
            Query::IsAssumed => self.is_assuming().into(),
            Query::IsRecursive => self.is_recursive().into(),
            Query::IsFresh => self.is_fresh(operands[0], operands[1].bits),
            Query::SameObject => self.same_object(operands[0], operands[1]),
            Query::IsAccessible => self.is_accessible(operands[0], operands[1].bits),
            _ => self.by_target(operands[0], |this, target| this.describe(query, target)),
        };
        let formula = self.formula();
        let bits = if formula.terms.sort(answer).width().is_some() { answer } else { formula.indicator(answer, width) };
        self.memory.integer(bits)
    }

    /// What `answer` gives for the target that `pointer` points to.
    pub(super) fn by_target(&mut self, pointer: Scalar, mut answer: impl FnMut(&mut Self, Target) -> TermId) -> TermId {
        let mut chosen = None;
        for target in self.possible_targets(pointer) {
            let own = answer(self, target);
            chosen = Some(chosen.map_or(own, |rest| self.formula().ite(target.condition, own, rest)));
        }
        chosen.expect("a pointer has a target")
    }

    fn describe(&mut self, query: Query, Target { object, offset, .. }: Target) -> TermId {
        if object == ObjectId::NONE {
            return self.describe_address(query, offset);
        }
        match query {
            Query::Object => self.object_number(object),
            Query::Offset => offset,
            Query::Size => self.memory.object(object).size,
            Query::IsDynamic => (self.memory.object(object).allocation.lifetime == Lifetime::Heap).into(),
            Query::IsLive => self.is_live(object),
            Query::IsInvalid => TermId::FALSE,
            _ => unreachable!("{query:?} is not a question about one pointer"),
        }
    }

    fn object_number(&mut self, object: ObjectId) -> TermId {
        if let Some(&known) = self.object_numbers.get(&object) {
            return known;
        }
        let number = match self.stands_for_many(object) {
            true => self.memory.fresh(&"object number".into(), self.program.model.pointer_bits()).bits,
            false => self.memory.offset(self.object_numbers.len() as u64 + 1),
        };
        self.object_numbers.insert(object, number);
        number
    }

    /// As [`Self::describe`], for a pointer into no object. If it is not null, most answers are unspecified.
    /// They must not be false, or an assumption about such a pointer would drop every path.
    fn describe_address(&mut self, query: Query, address: TermId) -> TermId {
        let (width, offset_bits) = (self.memory.formula.width(address), self.program.options.offset_bits());
        let is_null = self.is_null_object(address);
        match query {
            Query::Object => {
                let number = self.formula().extract(address, offset_bits, width - offset_bits);
                self.formula().resize(number, width, false)
            }
            Query::Offset => {
                let offset = self.formula().extract(address, 0, offset_bits);
                self.formula().resize(offset, width, true)
            }
            Query::IsInvalid => self.formula().not(is_null),
            _ => {
                let zero = self.memory.offset(0);
                let size = if is_null == TermId::TRUE { zero } else { self.unspecified_size(address) };
                let size = self.formula().ite(is_null, zero, size);
                if query == Query::Size { size } else { self.formula().compare(Relation::UnsignedLess, zero, size) }
            }
        }
    }

    fn unspecified_size(&mut self, address: TermId) -> TermId {
        let width = self.memory.formula.width(address);
        let fresh = || self.memory.fresh(&"size of an invalid pointer's object".into(), width).bits;
        *self.unspecified_sizes.entry(address).or_insert_with(fresh)
    }

    /// Whether an address that is in no object is null plus an offset.
    fn is_null_object(&mut self, address: TermId) -> TermId {
        self.is_below(address, 1_u64 << self.program.options.offset_bits())
    }

    pub(super) fn is_accessible(&mut self, pointer: Scalar, length: TermId) -> TermId {
        self.by_target(pointer, |this, target| {
            let is_live = this.describe(Query::IsLive, target);
            let fits = if target.object == ObjectId::NONE {
                let size = this.describe(Query::Size, target);
                this.formula().at_most(length, size)
            } else {
                this.fits(target.object, target.offset, length)
            };
            this.formula().and(is_live, fits)
        })
    }

    pub(super) fn same_object(&mut self, a: Scalar, b: Scalar) -> TermId {
        self.memory.note_pointer_comparison(a, b);
        self.by_target(a, |this, x| {
            this.by_target(b, |this, y| match (x.object, y.object) {
                (ObjectId::NONE, ObjectId::NONE) => {
                    let [p, q] = [x, y].map(|target| this.describe(Query::Object, target));
                    this.formula().equal(p, q)
                }
                _ => (x.object == y.object).into(),
            })
        })
    }

    fn check_null_or_valid(&mut self, pointer: Scalar) {
        let nothing = self.memory.offset(0);
        for target in self.possible_targets(pointer) {
            if target.object == ObjectId::NONE {
                let is_null = self.is_null_object(target.offset);
                self.require_if(target.condition, is_null, "pointer primitive on an invalid pointer");
            } else {
                self.require_valid(target, nothing, "pointer primitive on");
            }
        }
    }

    /// The result is the variable of the first use that has the same arguments, which may be this one.
    fn apply(&mut self, id: FunctionId, arguments: &[Scalar]) -> Scalar {
        let mut earlier = self.applications.remove(&id).unwrap_or_default();
        let repeated = earlier.iter().position(|application| application.arguments == arguments);
        let own = repeated.unwrap_or_else(|| {
            let function = &self.program[id];
            let (name, ty) = (format!("{}()", function.name).into(), function.signature.result.clone());
            let variable = self.draw(&Input { name, ty, source: Source::Uninitialized }.into());
            earlier.push(Application { arguments: arguments.to_vec(), variable });
            earlier.len() - 1
        });
        let mut result = earlier[own].variable;
        for application in earlier[..own].iter().rev() {
            let is_same = self.are_all_equal(&application.arguments, arguments);
            result = self.memory.ite(is_same, application.variable, result);
        }
        self.applications.insert(id, earlier);
        result
    }

    fn are_all_equal(&mut self, left: &[Scalar], right: &[Scalar]) -> TermId {
        let mut all = TermId::from(left.len() == right.len());
        for (&a, &b) in left.iter().zip(right) {
            if self.memory.size_of(a) != self.memory.size_of(b) {
                return TermId::FALSE;
            }
            let is_equal = self.memory.compare_pointers(Relation::Equal, a, b);
            all = self.formula().and(all, is_equal);
        }
        all
    }
}
