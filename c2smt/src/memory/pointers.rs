//! What a pointer can point to, and how pointers compare.

use std::collections::BTreeMap;
use std::rc::Rc;

use acdlp_smtlib::{Op, TermId};

use super::addresses::Origin;
use super::{Layout, Memory, ObjectId, Scalar};
use crate::formula::Relation;

/// A pointer's offsets into one object are kept apart up to this many. The members of a struct then stay apart,
/// while a walk along an array becomes one target with an unknown offset.
const MAX_OFFSETS: usize = 6;

/// One thing that a pointer may point to. The conditions of a pointer's targets exclude each other and cover all cases.
#[derive(Clone, Copy)]
pub struct Target {
    pub object: ObjectId,
    pub condition: TermId,
    pub offset: TermId,
}

impl Memory<'_> {
    /// The targets of `pointer` by provenance, in order of their objects. `NONE` is among them at most once.
    pub fn provenance(&mut self, pointer: Scalar) -> Rc<[Target]> {
        if let Some(known) = self.targets.get(&pointer) {
            return known.clone();
        }
        let Some([condition, first, second]) = self.formula.as_ite(pointer.object) else {
            let object = ObjectId(self.formula.unsigned(pointer.object).expect("the leaves are object numbers") as u32);
            return [Target { object, condition: TermId::TRUE, offset: pointer.bits }].into();
        };
        let [a, b] = [(first, true), (second, false)]
            .map(|(object, value)| Scalar { object, bits: self.formula.cofactor(pointer.bits, condition, value) });
        let targets = self.choose_targets(condition, a, b);
        self.targets.insert(pointer, targets.clone());
        targets
    }

    /// `a` where `condition` holds, and otherwise `b`.
    pub fn ite(&mut self, condition: TermId, a: Scalar, b: Scalar) -> Scalar {
        let chosen = Scalar {
            bits: self.formula.ite(condition, a.bits, b.bits),
            object: self.formula.ite(condition, a.object, b.object),
        };
        // The two trees are simplified apart, so only now is it plain which offset goes with which object.
        if chosen.object != self.no_object && chosen != a && chosen != b && !self.targets.contains_key(&chosen) {
            let targets = self.choose_targets(condition, a, b);
            self.targets.insert(chosen, targets);
        }
        chosen
    }

    fn choose_targets(&mut self, condition: TermId, a: Scalar, b: Scalar) -> Rc<[Target]> {
        let mut conditions: BTreeMap<(ObjectId, TermId), [TermId; 2]> = BTreeMap::new();
        for (side, pointer) in [a, b].into_iter().enumerate() {
            for target in &*self.provenance(pointer) {
                let known = &mut conditions.entry((target.object, target.offset)).or_insert([TermId::FALSE; 2])[side];
                *known = self.formula.or(*known, target.condition);
            }
        }
        let join = |((object, offset), [p, q]): (_, [TermId; 2])| Target {
            object,
            offset,
            condition: self.formula.ite(condition, p, q),
        };
        let all: Vec<Target> = conditions.into_iter().map(join).collect();
        let mut targets = Vec::with_capacity(all.len());
        for group in all.chunk_by(|x, y| x.object == y.object) {
            if group.len() <= MAX_OFFSETS && group[0].object != ObjectId::NONE {
                targets.extend(group);
                continue;
            }
            targets.push(group[1..].iter().fold(group[0], |rest, target| Target {
                condition: self.formula.or(rest.condition, target.condition),
                offset: self.formula.ite(target.condition, target.offset, rest.offset),
                ..rest
            }));
        }
        targets.into()
    }

    pub fn is_null(&self, pointer: Scalar) -> bool {
        pointer.object == self.no_object && self.formula.unsigned(pointer.bits) == Some(0)
    }

    /// The pointer whose only target is `target`.
    pub fn pointer_into(&mut self, target: Target) -> Scalar {
        Scalar { bits: target.offset, object: self.formula.number(32, target.object.0) }
    }

    /// `pointer`, moved by a number of bytes.
    pub fn advance(&mut self, pointer: Scalar, bytes: TermId) -> Scalar {
        let moved = Scalar { bits: self.formula.add(pointer.bits, bytes), ..pointer };
        if let Some(targets) = self.targets.get(&pointer).filter(|_| !self.targets.contains_key(&moved)).cloned() {
            let targets =
                targets.iter().map(|&target| Target { offset: self.formula.add(target.offset, bytes), ..target });
            let targets = targets.collect();
            self.targets.insert(moved, targets);
        }
        moved
    }

    /// The targets of `pointer`. One made from an integer points into whichever object has that address.
    pub fn resolve(&mut self, pointer: Scalar) -> Vec<Target> {
        let mut targets = self.provenance(pointer).to_vec();
        if targets[0].object == ObjectId::NONE {
            let address = targets[0].offset;
            let objects = match self.origin(address) {
                Origin::Invalid => Vec::new(),
                Origin::Guess => self.guessed.iter().copied().collect(),
                Origin::Computed => self.exposed.clone(),
            };
            for Target { object, condition, offset } in self.objects_at(address, objects) {
                targets.push(Target { object, condition: self.formula.and(targets[0].condition, condition), offset });
                let outside = self.formula.not(condition);
                targets[0].condition = self.formula.and(targets[0].condition, outside);
            }
        }
        if targets.iter().any(|target| target.condition != TermId::FALSE) {
            targets.retain(|target| target.condition != TermId::FALSE);
        }
        targets
    }

    /// For each of `objects`, whether `address` is in it or just past it. The first that matches counts, so the
    /// youngest comes first: it may have taken the place of a dead one.
    fn objects_at(&mut self, address: TermId, mut objects: Vec<ObjectId>) -> Vec<Target> {
        objects.sort_unstable_by(|a, b| b.cmp(a));
        let mut found = Vec::new();
        let mut is_in_any = TermId::FALSE;
        for object in objects {
            let (start, extent) = (self.address_of(object).start, self.extent(object));
            let offset = self.formula.binary(Op::BvSub, address, start);
            let condition = self.formula.compare(Relation::UnsignedLess, offset, extent);
            is_in_any = self.formula.or(is_in_any, condition);
            found.push(Target { object, condition, offset });
        }
        for target in &mut found {
            let extent = self.extent(target.object);
            target.condition = if self.layout == Layout::Fixed {
                self.formula.at_most(target.offset, extent)
            } else {
                // The end of one object may be the start of the next.
                let is_at_end = self.formula.equal(target.offset, extent);
                self.formula.ite(is_in_any, target.condition, is_at_end)
            };
        }
        found
    }

    /// Whether some pair of targets is the one meant, and `holds` for it.
    fn any_pair(
        &mut self,
        left: &[Target],
        right: &[Target],
        mut holds: impl FnMut(&mut Self, Target, Target) -> TermId,
    ) -> TermId {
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
        if a.object == b.object && self.provenance(a)[0].object != ObjectId::NONE {
            return TermId::TRUE;
        }
        let (left, right) = (self.resolve(a), self.resolve(b));
        self.any_pair(&left, &right, |_, x, y| (x.object == y.object).into())
    }

    pub fn compare_pointers(&mut self, relation: Relation, a: Scalar, b: Scalar) -> TermId {
        if relation == Relation::Equal && a.object == b.object {
            return self.formula.equal(a.bits, b.bits);
        }
        self.note_order_of_words(a, b);
        let is_same_object = a.object == b.object;
        let (left, right) = (self.provenance(a), self.provenance(b));
        self.any_pair(&left, &right, |this, x, y| {
            let mut is_address =
                |target: Target| target.object == ObjectId::NONE && this.origin(target.offset) != Origin::Invalid;
            if x.object == y.object {
                // Signed, so that the pointer just before an array is below it.
                let is_signed = relation != Relation::Equal && x.object != ObjectId::NONE;
                this.formula.compare(if is_signed { Relation::SignedLess } else { relation }, x.offset, y.offset)
            } else if is_same_object || relation == Relation::Equal && !is_address(x) && !is_address(y) {
                TermId::FALSE
            } else {
                if x.object.min(y.object) == ObjectId::NONE {
                    this.guessed.insert(x.object.max(y.object));
                }
                this.needs_open_layout |= x.object.min(y.object) != ObjectId::NONE;
                let (x, y) = (this.target_address(x), this.target_address(y));
                this.formula.compare(relation, x, y)
            }
        })
    }

    /// Two pointers that are only words are ordered and subtracted as numbers.
    fn note_order_of_words(&mut self, a: Scalar, b: Scalar) {
        if a.object == self.no_object && b.object == self.no_object {
            self.note_numeric_pointer(a.bits);
            self.note_numeric_pointer(b.bits);
        }
    }

    /// The bytes from `b` to `a`.
    pub fn distance(&mut self, a: Scalar, b: Scalar) -> TermId {
        self.note_order_of_words(a, b);
        let (a, b) = if a.object == b.object { (a.bits, b.bits) } else { (self.flatten(a), self.flatten(b)) };
        self.formula.binary(Op::BvSub, a, b)
    }
}
