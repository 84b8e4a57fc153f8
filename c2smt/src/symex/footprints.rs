//! What a function or a loop under a contract may change: listing it, making it arbitrary, and checking each write.
//!
//! A loop without an `assigns` clause has its footprint inferred. The unrolling notes each write that the footprint
//! misses, and starts again with a larger one, until none is missed. For `for (; i < n; i++) a[i] = 0;` the first
//! attempt finds `i` and `a[0]`, and the second, in which `i` is arbitrary, finds all of `a`.

use std::collections::BTreeSet;

use acdlp_smtlib::{Op, TermId};

use super::Executor;
use super::guard::Guard;
use super::record::Kind;
use crate::front::types::VarId;
use crate::ir::{Expr, Extent, Input, Lifetime, Register, Role, Source, Via};
use crate::memory::{FIRST_ADDRESS, ObjectId, Target};

#[derive(Clone, Default)]
pub struct Footprint {
    /// Each with its length.
    ranges: Vec<(Target, TermId)>,
    freeable: Vec<Target>,
    /// Where one of these holds, a range is neither null nor in a live object.
    invalid: Vec<TermId>,
    /// The objects from this one on were made by the body itself.
    pub first_own: ObjectId,
    /// The guard at which the listing began.
    guard: Guard,
    /// For a loop, how many loops with contracts were met before it.
    number: usize,
}

impl Footprint {
    pub fn new(first_own: ObjectId, guard: Guard) -> Self {
        Self { first_own, guard, ..Self::default() }
    }
}

/// Something that a loop was seen to change.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    /// By its key.
    Register(u64, VarId),
    /// At an offset, of a length.
    Bytes(ObjectId, u64, u64),
    Object(ObjectId),
}

/// What is known of the loops, in the order in which the unrolling meets them.
#[derive(Default)]
pub struct Inference {
    changes: Vec<BTreeSet<Change>>,
    /// How many loops this attempt has met.
    met: usize,
    /// The first loop whose footprint missed something, and what.
    missed: Option<(usize, BTreeSet<Change>)>,
}

impl Inference {
    pub fn has_missed(&self) -> bool {
        self.missed.is_some()
    }

    /// Prepares for another attempt. It will differ from the enlarged loop on, and so will the numbers of its objects.
    pub fn restart(&mut self) {
        self.met = 0;
        if let Some((number, missed)) = self.missed.take() {
            self.changes.truncate(number + 1);
            self.changes[number].extend(missed);
        }
    }

    fn note(&mut self, number: usize, change: Change) {
        let known = &self.changes[number];
        let is_in_known_object = matches!(change, Change::Bytes(object, ..) if known.contains(&Change::Object(object)));
        match &mut self.missed {
            _ if is_in_known_object || known.contains(&change) => {}
            Some((first, missed)) if *first == number => _ = missed.insert(change),
            Some((first, _)) if *first < number => {}
            missed => *missed = Some((number, [change].into())),
        }
    }
}

impl Executor<'_> {
    pub(super) fn list(&mut self, pointer: &Expr, extent: &Extent) {
        let Some(frame) = self.clause().filter(|clause| clause.role == Role::Lists).map(|clause| clause.frame) else {
            return self.fail(Kind::Refusal, TermId::TRUE, "a target outside a contract is not supported".into());
        };
        self.require_uncut_clause();
        let pointer = self.value(pointer);
        let bytes = if let Extent::Bytes(length) = extent { Some(self.word(length)) } else { None };
        let is_here =
            if self.state.guard == self.frames[frame].listed.guard { TermId::TRUE } else { self.current_guard() };
        for mut target in self.possible_targets(pointer) {
            target.condition = self.formula().and(target.condition, is_here);
            if target.object == ObjectId::NONE {
                let is_wild = self.is_wild(target, bytes);
                self.frames[frame].listed.invalid.push(is_wild);
                continue;
            } else if matches!(extent, Extent::WholeObject | Extent::Allocation) {
                target.offset = self.memory.offset(0);
            }
            let size = self.memory.object(target.object).size;
            let length = bytes.unwrap_or_else(|| self.formula().binary(Op::BvSub, size, target.offset));
            let (is_live, fits) = (self.is_live(target.object), self.fits(target.object, target.offset, length));
            let is_valid = self.formula().and(is_live, fits);
            let is_invalid = self.formula().ite(is_valid, TermId::FALSE, target.condition);
            target.condition = self.formula().and(target.condition, is_valid);
            let listed = &mut self.frames[frame].listed;
            if matches!(extent, Extent::Allocation) {
                listed.freeable.push(target);
            } else {
                listed.ranges.push((target, length));
                listed.invalid.push(is_invalid);
            }
        }
    }

    /// Whether some bytes are meant at `target`, which is in no object, and it is not a part of what null points to.
    fn is_wild(&mut self, target: Target, length: Option<TermId>) -> TermId {
        let is_empty = length.map_or(TermId::FALSE, |length| self.equals(length, 0));
        let is_near_null = self.is_below(target.offset, FIRST_ADDRESS);
        let is_harmless = self.formula().or(is_empty, is_near_null);
        self.formula().ite(is_harmless, TermId::FALSE, target.condition)
    }

    pub(super) fn havoc_listed(&mut self, is_loop: bool) {
        let listed = self.frame().listed.clone();
        // The body of a loop answers for its own writes. That of a replaced call is not there to do so.
        for is_invalid in listed.invalid.into_iter().filter(|_| !is_loop) {
            self.forbid(is_invalid, "assigns clause lists memory that is neither null nor in a live object");
        }
        for (target, length) in listed.ranges {
            self.havoc_target(target, Via::Name, length);
        }
        for mut target in listed.freeable {
            if self.memory.object(target.object).allocation.lifetime == Lifetime::Heap {
                let is_freed = self.choose("the call frees its argument");
                target.condition = self.formula().and(target.condition, is_freed);
                self.confine_free(target);
                self.end_life(target.object, target.condition);
            }
        }
        if is_loop {
            self.havoc_inferred();
        }
    }

    fn havoc_inferred(&mut self) {
        let number = self.inference.met;
        self.inference.met += 1;
        self.frame_mut().listed.number = number;
        if self.inference.changes.len() == number {
            self.inference.changes.push(BTreeSet::new());
        }
        let changes = self.inference.changes[number].clone();
        for &change in &changes {
            let (object, offset, length) = match change {
                Change::Register(key, id) => {
                    self.havoc_register(key, id);
                    continue;
                }
                Change::Bytes(object, ..) if changes.contains(&Change::Object(object)) => continue,
                Change::Bytes(object, offset, length) => (object, offset, self.memory.offset(length)),
                Change::Object(object) => (object, 0, self.memory.object(object).size),
            };
            let target = Target { object, condition: TermId::TRUE, offset: self.memory.offset(offset) };
            self.havoc_target(target, Via::Name, length);
        }
    }

    fn havoc_register(&mut self, key: u64, id: VarId) {
        let (name, ty) = (self.program[id].name.clone(), self.program[id].ty.clone());
        let value = self.draw(&Input { name, ty, source: Source::Uninitialized }.into());
        let register =
            key.checked_sub(self.frame().base).map_or(Register::Global(id), |index| Register::Local(index as u32));
        self.set(register, value);
    }

    /// The positions of the bodies that a write must answer to. What a clause writes is no concern of theirs.
    fn bodies(&self) -> std::ops::Range<usize> {
        let count = self.stretches.iter().rev().take_while(|stretch| stretch.is_body()).count();
        self.stretches.len() - count..self.stretches.len()
    }

    /// Checks a write to a variable in a register. None that a clause lists is there, as the clause takes its address.
    pub(super) fn confine_register(&mut self, register: Register) {
        for position in self.bodies() {
            let (stretch, key) = (&self.stretches[position], self.key(register));
            let Some(id) = self.variable_at(key).filter(|&id| !self.program[id].name.is_empty()) else { return };
            let (is_global, is_private) = (matches!(register, Register::Global(_)), self.program[id].is_private);
            match stretch.role {
                Role::LoopBody { first_variable, is_inferred } => {
                    if !is_global && (stretch.frame + 1 < self.frames.len() || id >= first_variable) {
                        continue;
                    } else if is_inferred || is_private {
                        self.inference.note(stretch.footprint.number, Change::Register(key, id));
                        continue;
                    }
                }
                _ if !is_global || is_private => continue,
                _ => {}
            }
            self.forbid(TermId::TRUE, &format!("assigns clause does not list `{}`", self.program[id].name));
        }
    }

    /// Checks a write of `length` bytes.
    pub(super) fn confine_write(&mut self, target: Target, length: TermId) {
        if target.object == ObjectId::NONE && self.program.options.uses_contracts() && !self.checks.pointer {
            // A contract makes pointers arbitrary. The real one may lead to any object, so the write must not be lost.
            let is_wild = self.is_wild(target, Some(length));
            self.forbid(is_wild, "dereference of a pointer that no contract keeps in an object");
        }
        for position in self.bodies() {
            let (stretch, allocation) =
                (&self.stretches[position], self.memory.object(target.object).allocation.clone());
            if target.object >= stretch.footprint.first_own {
                continue;
            }
            match stretch.role {
                Role::LoopBody { is_inferred: true, .. } if target.object == ObjectId::NONE => {}
                Role::LoopBody { is_inferred, .. } if is_inferred || allocation.is_private => {
                    let bytes = self.memory.formula.unsigned(target.offset).zip(self.memory.formula.unsigned(length));
                    let change = bytes
                        .map_or(Change::Object(target.object), |(at, size)| Change::Bytes(target.object, at, size));
                    self.inference.note(stretch.footprint.number, change);
                }
                _ if allocation.is_private => {}
                _ => {
                    let is_listed = self.is_listed(&stretch.footprint.ranges.clone(), target, length);
                    let message = format!("assigns clause does not list this write to {}", allocation.name);
                    self.require_if(target.condition, is_listed, &message);
                }
            }
        }
    }

    fn is_listed(&mut self, ranges: &[(Target, TermId)], write: Target, length: TermId) -> TermId {
        let mut is_listed = self.equals(length, 0);
        for &(range, size) in ranges.iter().filter(|(range, _)| range.object == write.object) {
            let offset = self.formula().binary(Op::BvSub, write.offset, range.offset);
            let is_inside = self.fits_in(size, offset, length);
            let is_inside = self.formula().and(range.condition, is_inside);
            is_listed = self.formula().or(is_listed, is_inside);
        }
        is_listed
    }

    pub(super) fn confine_free(&mut self, freed: Target) {
        for position in self.bodies() {
            let footprint = &self.stretches[position].footprint;
            let mut is_listed = TermId::from(freed.object >= footprint.first_own);
            for target in footprint.freeable.iter().filter(|target| target.object == freed.object) {
                is_listed = self.memory.formula.or(is_listed, target.condition);
            }
            self.require_if(freed.condition, is_listed, "frees clause does not list this pointer");
        }
    }
}
