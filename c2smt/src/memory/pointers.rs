//! What a pointer can point to, how pointers compare, and their values as integers.

use std::rc::Rc;

use acdlp_smtlib::{Op, TermId};

use super::{FIRST_ADDRESS, Memory, ObjectId, Scalar};
use crate::formula::Relation;

/// Every object is aligned this far, and this far from the next, so a pointer just past one is in no other.
const GAP: u64 = 64;

/// One thing that a pointer may point to. The conditions of a pointer's targets exclude each other and cover all cases.
#[derive(Clone, Copy)]
pub struct Target {
    pub object: ObjectId,
    pub condition: TermId,
    pub offset: TermId,
}

impl Memory<'_> {
    /// The targets of `pointer` by provenance, in order of their objects.
    pub fn provenance(&mut self, pointer: Scalar) -> Rc<[Target]> {
        let Some([condition, first, second]) = self.formula.as_ite(pointer.object) else {
            let object = ObjectId(self.formula.unsigned(pointer.object).expect("the leaves are object numbers") as u32);
            return [Target { object, condition: TermId::TRUE, offset: pointer.bits }].into();
        };
        if let Some(known) = self.targets.get(&pointer) {
            return known.clone();
        }
        let [first, second] = [(first, true), (second, false)].map(|(object, value)| {
            self.provenance(Scalar { object, bits: self.formula.cofactor(pointer.bits, condition, value) })
        });
        let mut objects: Vec<ObjectId> = first.iter().chain(&*second).map(|target| target.object).collect();
        objects.sort_unstable();
        objects.dedup();
        let join = |object| {
            let [a, b] = [&first, &second]
                .map(|side| side.binary_search_by_key(&object, |target| target.object).ok().map(|at| side[at]));
            let [p, q] = [a, b].map(|target| target.map_or(TermId::FALSE, |target| target.condition));
            let [x, y] = [a.or(b), b.or(a)].map(|target| target.expect("one side has it").offset);
            Target { object, condition: self.formula.ite(condition, p, q), offset: self.formula.ite(condition, x, y) }
        };
        let targets: Rc<[Target]> = objects.into_iter().map(join).collect();
        self.targets.insert(pointer, targets.clone());
        targets
    }

    /// The targets of `pointer`. One made from an integer points into whichever object has that address.
    pub fn resolve(&mut self, pointer: Scalar) -> Vec<Target> {
        let mut targets = self.provenance(pointer).to_vec();
        if targets[0].object == ObjectId::NONE && self.may_be_address(targets[0].offset) {
            let address = targets[0].offset;
            for object in self.exposed.clone() {
                let (start, size) = (self.address_of(object), self.room(object));
                let offset = self.formula.binary(Op::BvSub, address, start);
                let size = self.offset(size);
                let inside = self.formula.at_most(offset, size);
                targets.push(Target { object, condition: self.formula.and(targets[0].condition, inside), offset });
                let outside = self.formula.not(inside);
                targets[0].condition = self.formula.and(targets[0].condition, outside);
            }
        }
        if targets.iter().any(|target| target.condition != TermId::FALSE) {
            targets.retain(|target| target.condition != TermId::FALSE);
        }
        targets
    }

    fn may_be_address(&self, bits: TermId) -> bool {
        let near = FIRST_ADDRESS as i64 / 2;
        self.formula.span(bits).is_none_or(|span| span.low < -near || span.high > near)
    }

    /// The addresses that an object takes up. One of unknown size gets a fair share of the address space.
    fn room(&self, object: ObjectId) -> u64 {
        let (size, share) = (self.object(object).size, 1 << (self.model.pointer_bits() * 3 / 4));
        let most =
            self.formula.span(size).filter(|span| span.low >= 0).map_or(share, |span| share.min(span.high as u64));
        self.formula.unsigned(size).unwrap_or(most)
    }

    fn address_of(&mut self, object: ObjectId) -> TermId {
        let address = self.object(object).address.unwrap_or_else(|| {
            let align = self.object(object).allocation.ty.as_ref().map_or(GAP, |ty| self.model.align(ty).max(GAP));
            let address = self.next_address.next_multiple_of(align);
            let end = address.checked_add(self.room(object)).filter(|&end| end >> (self.model.pointer_bits() - 1) == 0);
            self.is_exhausted |= end.is_none();
            self.next_address = end.unwrap_or(address) + GAP;
            self.objects[object.0 as usize].address = Some(address);
            self.exposed.push(object);
            address
        });
        self.offset(address)
    }

    fn target_address(&mut self, target: Target) -> TermId {
        let start = self.address_of(target.object);
        self.formula.add(start, target.offset)
    }

    /// The bits of a scalar: for a pointer, its address.
    pub fn flatten(&mut self, value: Scalar) -> TermId {
        if value.object == self.no_object {
            return value.bits;
        }
        self.over_targets(value, Self::target_address)
    }

    /// The size of the object that `pointer` points into.
    pub fn object_size(&mut self, pointer: Scalar) -> TermId {
        let targets = self.resolve(pointer);
        let zero = self.offset(0);
        let sizes: Vec<_> = targets.iter().map(|target| (target.condition, self.object(target.object).size)).collect();
        sizes
            .into_iter()
            .rev()
            .reduce(|rest, (condition, size)| (condition, self.formula.ite(condition, size, rest.1)))
            .map_or(zero, |(_, size)| size)
    }

    fn over_targets(&mut self, pointer: Scalar, mut value: impl FnMut(&mut Self, Target) -> TermId) -> TermId {
        let targets = self.provenance(pointer);
        let first = value(self, targets[0]);
        targets[1..].iter().fold(first, |rest, &target| {
            let own = value(self, target);
            self.formula.ite(target.condition, own, rest)
        })
    }

    /// Whether some pair of targets of `a` and `b` is the one meant, and `holds` for it.
    fn any_pair(&mut self, a: Scalar, b: Scalar, mut holds: impl FnMut(&mut Self, Target, Target) -> TermId) -> TermId {
        let (left, right) = (self.provenance(a), self.provenance(b));
        let mut any = TermId::FALSE;
        for (&x, &y) in left.iter().flat_map(|x| right.iter().map(move |y| (x, y))) {
            let found = holds(self, x, y);
            if found != TermId::FALSE {
                let both = self.formula.and(x.condition, y.condition);
                let found = self.formula.and(both, found);
                any = self.formula.or(any, found);
            }
        }
        any
    }

    pub fn same_object(&mut self, a: Scalar, b: Scalar) -> TermId {
        if a.object == b.object { TermId::TRUE } else { self.any_pair(a, b, |_, x, y| (x.object == y.object).into()) }
    }

    pub fn compare_pointers(&mut self, relation: Relation, a: Scalar, b: Scalar) -> TermId {
        if relation == Relation::Equal && a.object == b.object {
            return self.formula.equal(a.bits, b.bits);
        }
        self.any_pair(a, b, |this, x, y| {
            let is_address = |target: Target| target.object == ObjectId::NONE && this.may_be_address(target.offset);
            if x.object == y.object {
                // Signed, so that the pointer just before an array is below it.
                let is_signed = relation != Relation::Equal && x.object != ObjectId::NONE;
                this.formula.compare(if is_signed { Relation::SignedLess } else { relation }, x.offset, y.offset)
            } else if relation == Relation::Equal && !is_address(x) && !is_address(y) {
                TermId::FALSE
            } else {
                let (x, y) = (this.target_address(x), this.target_address(y));
                this.formula.compare(relation, x, y)
            }
        })
    }

    /// The bytes from `b` to `a`.
    pub fn distance(&mut self, a: Scalar, b: Scalar) -> TermId {
        let (a, b) =
            if self.same_object(a, b) == TermId::TRUE { (a.bits, b.bits) } else { (self.flatten(a), self.flatten(b)) };
        self.formula.binary(Op::BvSub, a, b)
    }
}
