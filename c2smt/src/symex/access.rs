//! Reads and writes through pointers, with the checks on their validity.

use acdlp_smtlib::{Op, TermId};

use super::Executor;
use super::journal::Entry;
use super::record::Kind;
use super::state::Stored;
use crate::formula::{Relation, Span};
use crate::ir::{Access, Expr, Lifetime, Shape, Via};
use crate::memory::{Content, ObjectId, PAGE, Position, Scalar, Target};

/// A target that a range of bytes may lie in.
struct Reach {
    object: ObjectId,
    condition: TermId,
    content: Content,
    /// `None` if the range is never within the object.
    position: Option<Position>,
}

impl Executor<'_> {
    pub(super) fn require_if(&mut self, condition: TermId, holds: TermId, message: &str) {
        let holds = self.formula().ite(condition, holds, TermId::TRUE);
        self.require(holds, message);
    }

    /// Whether `length` bytes from `offset` lie within `object`.
    pub(super) fn fits(&mut self, object: ObjectId, offset: TermId, length: TermId) -> TermId {
        self.fits_in(self.memory.object(object).size, offset, length)
    }

    pub(super) fn fits_in(&mut self, size: TermId, offset: TermId, length: TermId) -> TermId {
        // The two commonest cases are asked in the form in which programs test them: `i < n` and `i <= n`.
        let formula = &*self.memory.formula;
        let is_before_end = || self.state.knowledge.is_less(formula, Relation::UnsignedLess, offset, size);
        if formula.unsigned(length) == Some(1) && is_before_end() == Some(true) {
            return TermId::TRUE;
        } else if formula.operands(length, Op::BvSub) == Some([size, offset]) {
            let is_late = self.compare(Relation::UnsignedLess, size, offset);
            return self.formula().not(is_late);
        }
        let last = self.formula().binary(Op::BvSub, size, length);
        let (is_long, is_late) =
            (self.compare(Relation::UnsignedLess, size, length), self.compare(Relation::UnsignedLess, last, offset));
        let is_outside = self.formula().or(is_long, is_late);
        self.formula().not(is_outside)
    }

    fn check_target(&mut self, target: Target, length: TermId, via: Via, is_write: bool) {
        let (prefix, condition) = match via {
            Via::Pointer if self.checks.pointer => ("dereference of", target.condition),
            Via::Element if self.checks.pointer || self.checks.bounds => ("dereference of", target.condition),
            Via::Library(prefix) => {
                let is_empty = self.equals(length, 0);
                (prefix, self.formula().ite(is_empty, TermId::FALSE, target.condition))
            }
            _ => return,
        };
        self.require_valid(Target { condition, ..target }, length, prefix);
        if is_write && self.memory.object(target.object).allocation.lifetime == Lifetime::ReadOnly {
            self.forbid(condition, "write to a string literal or a constant");
        }
    }

    /// Checks that `length` bytes at `target` lie in a live object. `prefix` begins the description of each property.
    pub(super) fn require_valid(&mut self, target: Target, length: TermId, prefix: &str) {
        let require =
            |this: &mut Self, holds, what| this.require_if(target.condition, holds, &format!("{prefix} {what}"));
        if target.object == ObjectId::NONE {
            let is_null = self.equals(target.offset, 0);
            let is_other = self.formula().not(is_null);
            require(self, is_other, "a null pointer");
            return require(self, is_null, "a null or invalid pointer");
        }
        let lifetime = self.memory.object(target.object).allocation.lifetime;
        let is_live = self.is_live(target.object);
        require(
            self,
            is_live,
            if lifetime == Lifetime::Heap { "a pointer to freed memory" } else { "a pointer to a dead object" },
        );
        let fits = self.fits(target.object, target.offset, length);
        require(self, fits, "a pointer outside its object's bounds");
    }

    pub(super) fn is_live(&self, object: ObjectId) -> TermId {
        self.state.object(object).map_or(TermId::FALSE, |stored| stored.is_live)
    }

    /// The targets of `pointer` that the current paths do not rule out. There is at least one.
    pub(super) fn possible_targets(&mut self, pointer: Scalar) -> Vec<Target> {
        let mut targets = self.targets_or_hope(pointer);
        let is_possible =
            |target: &Target| self.state.knowledge.truth(self.memory.formula, target.condition) != Some(false);
        if targets.iter().any(is_possible) {
            targets.retain(is_possible);
        }
        if let [only] = &mut targets[..] {
            only.condition = TermId::TRUE;
        }
        targets
    }

    fn targets_or_hope(&mut self, pointer: Scalar) -> Vec<Target> {
        let targets = self.memory.provenance(pointer);
        if !self.is_hopeful || self.is_quiet || !self.memory.is_guess(targets[0]) {
            return self.memory.resolve(pointer);
        }
        let is_near_null = self.is_below(targets[0].offset, PAGE);
        let may_reach = self.formula().ite(is_near_null, TermId::FALSE, targets[0].condition);
        if self.state.knowledge.truth(self.memory.formula, targets[0].condition) != Some(false) {
            self.fail(Kind::Guess, may_reach, "use of an arbitrary pointer".into());
        }
        targets.to_vec()
    }

    pub(super) fn check_alignment(&mut self, pointer: Scalar, align: u64) {
        for &target in &*self.memory.provenance(pointer) {
            let is_aligned = self.memory.is_aligned(target, align);
            self.require_if(target.condition, is_aligned, "dereference of a misaligned pointer");
        }
    }

    /// Checks an access of `length` bytes, and finds what it may reach.
    fn reach(&mut self, pointer: Scalar, via: Via, length: TermId, is_write: bool) -> Vec<Reach> {
        self.observe(if is_write { Entry::Store(pointer, length) } else { Entry::Load(pointer, length) });
        let targets = self.possible_targets(pointer);
        self.reach_targets(targets, via, length, is_write)
    }

    fn reach_targets(&mut self, targets: Vec<Target>, via: Via, length: TermId, is_write: bool) -> Vec<Reach> {
        let reach = |target: Target| {
            self.check_target(target, length, via, is_write);
            if is_write {
                self.confine_write(target, length);
            }
            let Target { object, condition, offset } = target;
            let stored = self.state.object(object);
            let formula = &*self.memory.formula;
            // A read-only object is written once, by name, to initialise it.
            let is_protected =
                is_write && via != Via::Name && self.memory.object(object).allocation.lifetime == Lifetime::ReadOnly;
            let span = self.state.knowledge.span(formula, offset).filter(|_| stored.is_some() && !is_protected);
            let span = match formula.unsigned(self.memory.object(object).size).filter(|_| object != ObjectId::NONE) {
                Some(size) => {
                    let least = formula.unsigned(length).unwrap_or(0);
                    span.zip(size.checked_sub(least))
                        .and_then(|(span, last)| span.within(0, last.min(i64::MAX as u64) as i64))
                }
                None => span,
            };
            let content = stored.map_or_else(Content::zero, |stored| stored.content.clone());
            Reach { object, condition, content, position: span.map(|span: Span| Position { offset, span }) }
        };
        targets.into_iter().map(reach).collect()
    }

    pub(super) fn touch(&mut self, access: &Access, size: u64) -> Scalar {
        let (pointer, length) = (self.value(&access.address), self.memory.offset(size));
        self.reach(pointer, access.via, length, false);
        pointer
    }

    pub(super) fn load(&mut self, access: &Access, shape: Shape) -> Scalar {
        let (pointer, length) = (self.value(&access.address), self.memory.offset((shape.width / 8).into()));
        let mut result = None;
        for mut reach in self.reach(pointer, access.via, length, false) {
            if reach.object == ObjectId::NONE && self.checks.pointer && !self.is_quiet {
                // The read has failed its check. Making it agree with other such reads would cost their product.
                reach.position = None;
            }
            let mut value = self.read(&reach, length, shape.width);
            if !shape.is_pointer {
                let bits = self.memory.flatten(value);
                value = self.memory.integer(bits);
            } else {
                value = self.string_in_slot(reach.object, reach.position, value);
                value = self.memory.as_pointer(value);
            }
            result = Some(result.map_or(value, |rest| self.memory.ite(reach.condition, value, rest)));
        }
        self.refined(result.expect("a pointer has a target"))
    }

    /// A read outside an object of known size gives an arbitrary value.
    fn read(&mut self, reach: &Reach, length: TermId, width: u32) -> Scalar {
        let outside = |this: &mut Self| {
            let value = this.memory.fresh(&"out of bounds".into(), width);
            this.memory.mark_invalid(value.bits);
            value
        };
        let Some(Position { offset, span }) = reach.position else { return outside(self) };
        let value = self.memory.read(&reach.content, offset, span, width / 8);
        if reach.object == ObjectId::NONE {
            self.memory.mark_invalid(value.bits);
        }
        if reach.object == ObjectId::NONE || !self.memory.formula.is_constant(self.memory.object(reach.object).size) {
            return value;
        }
        match self.fits(reach.object, offset, length) {
            TermId::TRUE => value,
            fits => {
                let other = outside(self);
                self.memory.ite(fits, value, other)
            }
        }
    }

    /// Applies `change` to each object that a write may reach.
    fn update(&mut self, reached: Vec<Reach>, mut change: impl FnMut(&mut Self, &mut Content, ObjectId, Position)) {
        for Reach { object, condition, content, position } in reached {
            let Some(position) = position else { continue };
            drop(content);
            // Taking the contents out of the state lets an unconditional write update them in place.
            let Some(Stored { content: mut new, is_live }) = self.state.objects.slot(object.0.into()).take() else {
                continue;
            };
            let old = (condition != TermId::TRUE).then(|| new.clone());
            if object == ObjectId::NONE {
                new = self.memory.arbitrary(object);
            } else {
                change(self, &mut new, object, position);
            }
            let content = old.map_or(new.clone(), |old| self.memory.merge(condition, &new, &old));
            self.state.set_object(object, content, is_live);
        }
    }

    pub(super) fn store(&mut self, pointer: Scalar, via: Via, value: Scalar) {
        let length = self.memory.offset(self.memory.size_of(value).into());
        let reached = self.reach(pointer, via, length, true);
        self.update(reached, |this, content, _, to| this.memory.write(content, to.offset, to.span, value));
    }

    fn is_whole(&self, object: ObjectId, position: Position, length: TermId) -> bool {
        self.memory.formula.unsigned(position.offset) == Some(0) && self.memory.object(object).size == length
    }

    pub(super) fn fill(&mut self, to: &Access, byte: &Expr, length: &Expr) {
        let (pointer, byte, length) = (self.value(&to.address), self.word(byte), self.word(length));
        let reached = self.reach(pointer, to.via, length, true);
        self.update(reached, |this, content, object, to| {
            if this.is_whole(object, to, length) && this.memory.formula.unsigned(byte) == Some(0) {
                *content = Content::zero();
            } else {
                this.memory.fill(content, to, byte, length);
            }
        });
    }

    /// Makes `length` bytes arbitrary, or without a length the whole object.
    pub(super) fn havoc(&mut self, pointer: Scalar, via: Via, length: Option<TermId>) {
        for mut target in self.possible_targets(pointer) {
            if length.is_none() && target.object != ObjectId::NONE {
                target.offset = self.memory.offset(0);
            }
            // A null pointer's object has no bytes, so as in CBMC nothing happens to it.
            let length = length.unwrap_or(self.memory.object(target.object).size);
            self.havoc_target(target, via, length);
        }
    }

    pub(super) fn havoc_target(&mut self, target: Target, via: Via, length: TermId) {
        let start = self.memory.pointer_into(target);
        self.observe(Entry::Store(start, length));
        let reached = self.reach_targets(vec![target], via, length, true);
        self.update(reached, |this, content, object, to| {
            if this.is_whole(object, to, length) {
                *content = this.memory.arbitrary(object);
            } else {
                this.memory.havoc(content, object, to, length);
            }
        });
    }

    pub(super) fn copy(&mut self, to: (Scalar, Via), from: (Scalar, Via), length: TermId) {
        let mut sources = Vec::new();
        for source in self.reach(from.0, from.1, length, false) {
            let may_be_outside = source.object != ObjectId::NONE
                && !matches!(from.1, Via::Library(_))
                && self.memory.formula.is_constant(self.memory.object(source.object).size);
            let fits = match source.position {
                Some(position) if may_be_outside => self.fits(source.object, position.offset, length),
                position => position.is_some().into(),
            };
            if fits != TermId::TRUE {
                let (content, offset) = (self.memory.arbitrary(ObjectId::NONE), self.memory.offset(0));
                let position = Some(Position { offset, span: Span::exactly(0) });
                sources.push(Reach { object: ObjectId::NONE, condition: source.condition, content, position });
            }
            sources.push(Reach { condition: self.formula().and(source.condition, fits), ..source });
        }
        let reached = self.reach(to.0, to.1, length, true);
        self.update(reached, |this, content, object, to| {
            let old = content.clone();
            for (index, source) in sources.iter().enumerate() {
                let Some(from) = source.position else { continue };
                let mut new = source.content.clone();
                if !this.is_whole(object, to, length) || !this.is_whole(source.object, from, length) {
                    new = old.clone();
                    this.memory.copy(&mut new, to, &source.content, from, length);
                }
                *content = if index == 0 { new } else { this.memory.merge(source.condition, &new, content) };
            }
        });
    }

    /// `memcpy`'s regions must not overlap.
    pub(super) fn check_disjoint(&mut self, to: Scalar, from: Scalar, length: TermId) {
        let (targets, sources) = (self.memory.resolve(to), self.memory.resolve(from));
        for x in targets {
            for y in sources.iter().filter(|y| y.object == x.object) {
                let is_meant = self.formula().and(x.condition, y.condition);
                for (a, b) in [(x.offset, y.offset), (y.offset, x.offset)] {
                    let gap = self.formula().binary(Op::BvSub, a, b);
                    let is_near = self.compare(Relation::UnsignedLess, gap, length);
                    let overlaps = self.formula().and(is_meant, is_near);
                    self.forbid(overlaps, "memcpy between overlapping regions");
                }
            }
        }
    }
}
