//! What a loop or a recursive call may change: making that arbitrary, and checking that nothing else has changed.
//!
//! Nothing is guessed from the text of the loop. The state at the end of a round is compared with the state at its
//! start, term by term. Each difference that the [`Plan`] did not foresee is a lesson, and the program is run again.
//! For `for (p = a; *p; p++) *p = 0;` the first attempt finds `p` and `a[0]`, and the second all of `a`. An attempt that
//! learns nothing has shown, by induction, that each round keeps all that the plan leaves alone.
//!
//! A pointer that changes becomes a choice among the objects that it was seen to point to. Where that is lost, as
//! in an array of pointers, those objects get addresses, and an arbitrary word can then point into any of them.

use std::collections::{BTreeMap, BTreeSet};

use acdlp_smtlib::{Op, TermId};
use hashbrown::HashMap;

use super::Context;
use crate::front::types::VarId;
use crate::ir::{FunctionId, Register};
use crate::memory::{Cell, Content, ObjectId, Scalar, Target};
use crate::source::Location;
use crate::symex::Executor;
use crate::symex::state::{State, Stored};

/// An object with more changing scalars than this is made arbitrary as a whole.
const MAX_CELLS: usize = 64;

/// Of such an object, this many members are still followed.
pub const MAX_MEMBERS: usize = 16;

/// No more low bits of an offset are taken to be zero than a page has.
const MAX_ZEROS: u32 = 12;

/// What an object is called in each attempt. Its number may differ from one to the next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Name {
    Nothing,
    Function(FunctionId),
    /// By the number of its line, and how many objects that line had made before.
    Made(u32, u32),
}

#[derive(Default)]
pub struct Names {
    /// By [`ObjectId`].
    names: Vec<Name>,
    objects: HashMap<Name, ObjectId>,
    made: HashMap<u32, u32>,
}

/// Where a scalar is kept. `O` names objects.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place<O = ObjectId> {
    /// With its width.
    Local(u32, u32),
    Global(VarId, u32),
    Cell(O, Cell),
}

/// What a scalar may point to. An integer points only to nothing.
#[derive(Clone)]
pub struct Targets<O = ObjectId> {
    /// Each with its offset, if that is always the same.
    pub objects: BTreeMap<O, Option<u64>>,
    /// How many low bits of each offset are zero.
    pub zeros: u32,
}

/// What was seen to change at one head or call.
#[derive(Clone, Default)]
pub struct Changes {
    scalars: BTreeMap<Place<Name>, Targets<Name>>,
    wholes: BTreeSet<Name>,
    freed: BTreeSet<Name>,
    exposed: BTreeSet<Name>,
}

/// The same, in terms of the objects of this attempt.
#[derive(Clone)]
pub struct Plan {
    context: Context,
    at: Location,
    /// The registers of the running function that matter here.
    pub locals: Vec<u32>,
    pub scalars: Vec<(Place, Targets)>,
    /// The objects whose other bytes are arbitrary too.
    pub wholes: Vec<ObjectId>,
    /// The objects whose lives may end.
    pub freed: Vec<ObjectId>,
    /// The values of the quantities that do not change.
    pub fixed: Vec<TermId>,
    /// The objects from this one on are made by the loop or the call.
    pub first_own: ObjectId,
    /// How many objects had an address.
    exposed: usize,
    /// The state that a round starts from, and the key of its first local register.
    frame: (State, u64),
}

impl<O: Ord> Targets<O> {
    fn none() -> Self {
        Self { objects: BTreeMap::new(), zeros: MAX_ZEROS }
    }

    fn add(&mut self, object: O, offset: Option<u64>, zeros: u32) {
        let known = self.objects.entry(object).or_insert(offset);
        *known = offset.filter(|_| *known == offset);
        self.zeros = self.zeros.min(zeros);
    }
}

impl Targets {
    pub fn integer() -> Self {
        Self { objects: [(ObjectId::NONE, None)].into(), zeros: 0 }
    }

    pub fn is_integer(&self) -> bool {
        self.objects.keys().all(|&object| object == ObjectId::NONE)
    }

    pub fn has_varying_offset(&self) -> bool {
        self.objects.values().any(Option::is_none)
    }

    /// The objects that have a flag each. The pointer leads to the first whose flag is set, or else to the last object.
    pub fn flagged(&self) -> impl Iterator<Item = ObjectId> {
        self.objects.keys().copied().take(self.objects.len() - 1)
    }

    fn covers(&self, object: ObjectId, offset: Option<u64>, zeros: u32) -> bool {
        self.objects.get(&object).is_some_and(|&own| if own.is_some() { own == offset } else { zeros >= self.zeros })
    }
}

impl Place {
    pub fn width(self) -> u32 {
        match self {
            Self::Local(_, width) | Self::Global(_, width) => width,
            Self::Cell(_, cell) => cell.size * 8,
        }
    }
}

impl Plan {
    fn cells(&self, object: ObjectId) -> Vec<Cell> {
        let cell = |(place, _): &(Place, Targets)| match *place {
            Place::Cell(own, cell) if own == object => Some(cell),
            _ => None,
        };
        self.scalars.iter().filter_map(cell).collect()
    }

    pub fn changes(&self, place: Place) -> bool {
        match place {
            Place::Cell(object, cell) => {
                self.wholes.contains(&object) || self.cells(object).iter().any(|own| own.overlaps(cell))
            }
            _ => self.scalars.iter().any(|&(own, _)| own == place),
        }
    }
}

impl Executor<'_> {
    fn name_new_objects(&mut self) {
        let induction = self.induction.as_mut().expect("loops are being cut");
        let (lines, Names { names, objects, made }) = (&mut induction.lessons.lines, &mut induction.names);
        for object in &self.memory.objects[names.len()..] {
            let name = match object.function {
                _ if names.is_empty() => Name::Nothing,
                Some(id) => Name::Function(id),
                None => {
                    let next = lines.len() as u32;
                    let line = *lines.entry(object.at).or_insert(next);
                    let count = made.entry(line).or_default();
                    *count += 1;
                    Name::Made(line, *count)
                }
            };
            objects.insert(name, ObjectId(names.len() as u32));
            names.push(name);
        }
    }

    fn name_of(&mut self, object: ObjectId) -> Name {
        self.name_new_objects();
        self.induction().names.names[object.0 as usize]
    }

    /// The object of this name, if the current paths may have made it.
    fn object_named(&mut self, name: Name) -> Option<ObjectId> {
        if let Name::Function(id) = name {
            let pointer = self.function_pointer(id);
            return Some(self.memory.provenance(pointer)[0].object);
        }
        self.name_new_objects();
        let object = *self.induction().names.objects.get(&name)?;
        self.state.object(object).map(|_| object)
    }

    /// A plan that changes nothing of the current state.
    pub(super) fn empty_plan(&mut self, context: Context, at: Location, locals: Vec<u32>) -> Plan {
        let (scalars, wholes, freed, fixed) = Default::default();
        let (first_own, exposed) = (self.memory.next_object(), self.memory.exposed().len());
        let frame = (self.state.clone(), self.frame().base);
        Plan { context, at, locals, scalars, wholes, freed, fixed, first_own, exposed, frame }
    }

    /// What to make arbitrary in the current state, by the lessons so far.
    pub(super) fn plan(&mut self, context: Context, at: Location, locals: Vec<u32>) -> Plan {
        let changes = self.induction().lessons.changes.get(&context).cloned().unwrap_or_default();
        let mut plan = self.empty_plan(context, at, locals);
        plan.wholes = changes.wholes.iter().filter_map(|&name| self.object_named(name)).collect();
        plan.freed = changes.freed.iter().filter_map(|&name| self.object_named(name)).collect();
        for (place, seen) in changes.scalars {
            let place = match place {
                Place::Local(index, width) => Place::Local(index, width),
                Place::Global(id, width) => Place::Global(id, width),
                Place::Cell(name, cell) => match self.object_named(name) {
                    Some(object) => Place::Cell(object, cell),
                    None => continue,
                },
            };
            let objects = seen.objects.into_iter().filter_map(|(name, at)| Some((self.object_named(name)?, at)));
            let mut targets = Targets { objects: objects.collect(), zeros: seen.zeros };
            for (object, offset, zeros) in self.scalar_at(place).map_or_else(Vec::new, |now| self.targets_of(now)) {
                targets.add(object, offset, zeros);
            }
            plan.scalars.push((place, if targets.is_integer() { Targets::integer() } else { targets }));
        }
        let mut exposed: Vec<ObjectId> = changes.exposed.iter().filter_map(|&name| self.object_named(name)).collect();
        for &object in &plan.wholes {
            let content = self.state.object(object).expect("it was found by name").content.clone();
            exposed.extend(self.memory.pointees(&content, &plan.cells(object)));
        }
        exposed.into_iter().for_each(|object| self.memory.expose(object));
        plan.exposed = self.memory.exposed().len();
        plan
    }

    /// Each object that `value` may point to, its offset if that is known, and how many low bits of that are zero.
    fn targets_of(&mut self, value: Scalar) -> Vec<(ObjectId, Option<u64>, u32)> {
        let targets = self.memory.provenance(value);
        let formula = &*self.memory.formula;
        let describe = |&Target { object, offset, .. }: &Target| {
            let zeros = formula.span(offset).map_or(0, |span| (span.low as u64 | span.step).trailing_zeros());
            (object, formula.unsigned(offset), zeros.min(MAX_ZEROS))
        };
        targets.iter().filter(|target| target.condition != TermId::FALSE).map(describe).collect()
    }

    /// What `place` holds on the current paths, if it is set.
    pub(super) fn scalar_at(&mut self, place: Place) -> Option<Scalar> {
        let key = match place {
            Place::Local(index, _) => self.key(Register::Local(index)),
            Place::Global(id, _) => self.key(Register::Global(id)),
            Place::Cell(object, cell) => {
                let content = self.state.object(object)?.content.clone();
                return Some(self.memory.read_cell(&content, cell));
            }
        };
        self.state.registers.get(key).copied().filter(|value| self.memory.formula.width(value.bits) == place.width())
    }

    /// Unsets the registers that no path from here reads.
    pub(super) fn forget_dead(&mut self, plan: &Plan) {
        let (base, before) = (self.frame().base, self.state.registers.clone());
        self.state.registers.remove(base..u64::MAX);
        for key in plan.locals.iter().map(|&index| base + u64::from(index)) {
            before.get(key).into_iter().for_each(|&value| self.state.registers.insert(key, value));
        }
    }

    /// Makes arbitrary all that `plan` changes. Returns the values of the quantities, in the order of [`Self::values`].
    pub(super) fn havoc_changes(&mut self, plan: &Plan) -> Vec<TermId> {
        for &object in &plan.wholes {
            let (content, is_live) = (self.memory.arbitrary(object), self.is_live(object));
            self.state.set_object(object, content, is_live);
        }
        let mut values = plan.fixed.clone();
        for (place, targets) in &plan.scalars {
            let value = self.arbitrary_scalar(*place, targets, &mut values);
            match *place {
                Place::Local(index, _) => self.state.registers.insert(self.key(Register::Local(index)), value),
                Place::Global(id, _) => self.state.registers.insert(self.key(Register::Global(id)), value),
                Place::Cell(object, cell) => {
                    let stored = self.state.objects.slot(object.0.into()).as_mut().expect("it was found by name");
                    self.memory.write_cell(&mut stored.content, cell, value);
                }
            }
        }
        for &object in &plan.freed {
            let (survives, flag) = self.new_switch("is live");
            let dies = self.formula().not(survives);
            self.end_life(object, dies);
            values.push(flag);
        }
        values
    }

    /// Any scalar that points as `targets` allow. Its variables are added to `values`.
    fn arbitrary_scalar(&mut self, place: Place, targets: &Targets, values: &mut Vec<TermId>) -> Scalar {
        let (name, width) = (self.describe_place(place).0.into(), place.width());
        let variable = self.memory.fresh(&name, width);
        if targets.has_varying_offset() {
            values.push(variable.bits);
        }
        if targets.is_integer() {
            return variable;
        }
        let zeros = self.formula().number(width, targets.zeros);
        let varying = self.formula().binary(Op::BvShl, variable.bits, zeros);
        let mut choices = Vec::new();
        for (&object, offset) in &targets.objects {
            let offset = offset.map_or(varying, |offset| self.formula().number(width, offset));
            choices.push(self.memory.pointer_into(Target { object, condition: TermId::TRUE, offset }));
        }
        let last = choices.pop().expect("a pointer has a target");
        let flags: Vec<(TermId, TermId)> = choices.iter().map(|_| self.new_switch("points to")).collect();
        values.extend(flags.iter().map(|&(_, flag)| flag));
        choices.into_iter().zip(flags).rfold(last, |rest, (choice, (is_set, _))| self.memory.ite(is_set, choice, rest))
    }

    /// The values of the quantities on the current paths: those that the variables of a havoc take to give this state.
    pub(super) fn values(&mut self, plan: &Plan) -> Vec<TermId> {
        let mut values = plan.fixed.clone();
        for (place, targets) in &plan.scalars {
            let width = place.width();
            let value = self.scalar_at(*place).unwrap_or_else(|| self.memory.fresh(&"unset".into(), width));
            if targets.has_varying_offset() {
                values.push(self.varying_part(value, targets));
            }
            let actual = self.memory.provenance(value);
            for object in targets.flagged() {
                // A pointer to an object of the loop's own counts as one to nothing.
                let is_meant = |target: &&Target| {
                    target.object == object || object == ObjectId::NONE && !targets.objects.contains_key(&target.object)
                };
                let formula = self.formula();
                let is_there =
                    actual.iter().filter(is_meant).fold(TermId::FALSE, |any, own| formula.or(any, own.condition));
                values.push(formula.indicator(is_there, 1));
            }
        }
        for &object in &plan.freed {
            let is_live = self.is_live(object);
            values.push(self.formula().indicator(is_live, 1));
        }
        values
    }

    /// The value of the variable from which [`Self::arbitrary_scalar`] makes `value`.
    ///
    /// A pointer to an object that `targets` lacks, such as a dead one of the loop's own, comes back as a plain word. That
    /// may be any address. Its offset would not do, since an offset of 0 would pass for null.
    fn varying_part(&mut self, value: Scalar, targets: &Targets) -> TermId {
        let (width, mut word) = (self.memory.formula.width(value.bits), value.bits);
        for target in self.memory.provenance(value).iter() {
            if !targets.objects.contains_key(&target.object) && target.object != ObjectId::NONE {
                let address = self.memory.fresh(&"dangling".into(), width).bits;
                word = self.formula().ite(target.condition, address, word);
            }
        }
        if targets.is_integer() {
            return word;
        }
        let zeros = self.formula().number(width, targets.zeros);
        self.formula().binary(Op::BvAshr, word, zeros)
    }

    /// Makes the current state the one that [`Self::check_frame`] compares with.
    pub(super) fn expect_frame(&self, plan: &mut Plan) {
        plan.frame = (self.state.clone(), self.frame().base);
    }

    /// Learns each way in which the current state is not one that the havoc of `plan` can give.
    pub(super) fn check_frame(&mut self, plan: &Plan) {
        let (before, old_base) = (&plan.frame.0, plan.frame.1);
        let (base, globals) = (self.frame().base, self.program.variables.len() as u64);
        let changed = self.state.registers.differences(&before.registers).into_iter();
        let global_keys = changed.take_while(|&key| key < globals).map(|key| (key, key));
        let local_keys = plan.locals.iter().map(|&index| (base + u64::from(index), old_base + u64::from(index)));
        for (key, old_key) in global_keys.chain(local_keys) {
            let (new, old) = (self.state.registers.get(key), before.registers.get(old_key));
            let Some(value) = new.or(old).filter(|_| new != old) else { continue };
            let width = self.memory.formula.width(value.bits);
            let place = if key < globals {
                Place::Global(VarId(key as u32), width)
            } else {
                Place::Local((key - base) as u32, width)
            };
            if !plan.changes(place) {
                self.check_scalar(plan, place, &Targets::none());
            }
        }
        for object in self.state.objects.differences(&before.objects).into_iter().map(|key| ObjectId(key as u32)) {
            if let Some((new, old)) = self.state.object(object).cloned().zip(before.object(object)) {
                self.check_object(plan, object, &new, old);
            }
        }
        plan.scalars.iter().for_each(|(place, targets)| self.check_scalar(plan, *place, targets));
        let newly_exposed = self.memory.exposed()[plan.exposed..].to_vec();
        for object in newly_exposed {
            self.check_reachable_by_address(plan, object);
        }
    }

    fn learn(&mut self, plan: &Plan) -> &mut Changes {
        let induction = self.induction();
        induction.has_missed = true;
        induction.lessons.changes.entry(plan.context.clone()).or_default()
    }

    fn is_own(&self, plan: &Plan, object: ObjectId) -> bool {
        object >= plan.first_own && self.memory.object(object).function.is_none()
    }

    fn check_scalar(&mut self, plan: &Plan, place: Place, allowed: &Targets) {
        let anywhere = (ObjectId::NONE, None, 0);
        let actual = self.scalar_at(place).map_or(vec![anywhere], |value| self.targets_of(value));
        for mut target in actual {
            if self.is_own(plan, target.0) {
                self.check_reachable_by_address(plan, target.0);
                target = anywhere;
            }
            let (object, offset, zeros) = target;
            if !allowed.covers(object, offset, zeros) {
                let (place, name) = (self.lasting_place(place), self.name_of(object));
                self.learn(plan).scalars.entry(place).or_insert_with(Targets::none).add(name, offset, zeros);
            }
        }
    }

    fn lasting_place(&mut self, place: Place) -> Place<Name> {
        match place {
            Place::Local(index, width) => Place::Local(index, width),
            Place::Global(id, width) => Place::Global(id, width),
            Place::Cell(object, cell) => Place::Cell(self.name_of(object), cell),
        }
    }

    /// Checks that an arbitrary word can stand for a pointer to `object`, in the next round. An object of the loop's own
    /// must be dead by then, and invalid memory stands for it.
    fn check_reachable_by_address(&mut self, plan: &Plan, object: ObjectId) {
        let (mut waiting, mut seen) = (vec![object], BTreeSet::new());
        while let Some(object) = waiting.pop() {
            if !seen.insert(object) || self.memory.exposed()[..plan.exposed].contains(&object) {
                continue;
            } else if self.is_own(plan, object) {
                if self.is_live(object) != TermId::FALSE {
                    self.give_up(
                        plan.at,
                        "a pointer to an object that was made here is kept, and no invariant can name it",
                    );
                }
                let content = self.state.object(object).map(|stored| stored.content.clone());
                waiting.extend(content.iter().flat_map(|content| self.memory.pointees(content, &[])));
            } else if self.memory.object(object).function.is_some() || plan.frame.0.object(object).is_some() {
                let name = self.name_of(object);
                self.learn(plan).exposed.insert(name);
            }
        }
    }

    fn check_object(&mut self, plan: &Plan, object: ObjectId, new: &Stored, old: &Stored) {
        let (name, cells) = (self.name_of(object), plan.cells(object));
        if new.is_live != old.is_live && !plan.freed.contains(&object) {
            self.learn(plan).freed.insert(name);
        }
        if plan.wholes.contains(&object) {
            for pointee in self.memory.pointees(&new.content, &cells) {
                self.check_reachable_by_address(plan, pointee);
            }
            return;
        }
        let Some(changed) = new.content.changes_since(&old.content, &cells) else {
            return self.learn_whole(plan, object, &old.content);
        };
        for cell in changed {
            let changes = self.learn(plan);
            if changes.wholes.contains(&name) {
                return;
            }
            let known = changes.scalars.keys().filter_map(|place| match *place {
                Place::Cell(own, known) if own == name && known != cell => Some(known),
                _ => None,
            });
            if known.clone().count() >= MAX_CELLS || known.clone().any(|known| known.overlaps(cell)) {
                return self.learn_whole(plan, object, &old.content);
            }
            self.check_scalar(plan, Place::Cell(object, cell), &Targets::none());
        }
    }

    /// Learns that any byte of `object` may change. Its members stay quantities, such as the index beside a buffer.
    fn learn_whole(&mut self, plan: &Plan, object: ObjectId, content: &Content) {
        let name = self.name_of(object);
        let members = self.members(object).unwrap_or_else(|| {
            Some(content.written_cells()).filter(|cells| cells.len() <= MAX_MEMBERS).unwrap_or_default()
        });
        let changes = self.learn(plan);
        changes.wholes.insert(name);
        changes.scalars.retain(|place, _| !matches!(place, Place::Cell(own, _) if *own == name));
        changes.scalars.extend(members.into_iter().map(|cell| (Place::Cell(name, cell), Targets::none())));
    }

    /// Checks that the loop or the call has freed what it allocated, since no pointer to that is kept.
    pub(super) fn check_leaks_since(&mut self, plan: &Plan) {
        let (all, at) = (self.allocations.clone(), self.at);
        self.allocations.retain(|&(object, _)| object >= plan.first_own);
        self.check_leaks();
        (self.allocations, self.at) = (all, at);
    }
}
