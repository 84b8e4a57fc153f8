//! Chooses the words that an invariant may speak of, and spells each as C.
//!
//! They are all that the loop changes, and some that it keeps: its function's variables, the globals, the members and
//! sizes of the objects that those point to, and the values with which the loop began.

use acdlp_smtlib::TermId;

use super::Quantity;
use super::frames::{MAX_MEMBERS, Place, Plan, Targets};
use crate::front::types::{Kind, Type, VarId};
use crate::ir::{Lifetime, Register};
use crate::memory::{Cell, ObjectId};
use crate::symex::Executor;
use crate::symex::state::State;

/// No more of those that do not change are offered. Most are then dropped, because no property depends on them.
const MAX_FIXED: usize = 200;

fn flag(name: String) -> Quantity {
    Quantity { name, width: 1, signed: false, is_float: false, changes: true }
}

impl Executor<'_> {
    /// The registers that are set, with the running function's among `locals` first.
    pub(super) fn register_places(&self, locals: &[u32]) -> Vec<Place> {
        let width = |key| self.state.registers.get(key).map(|value| self.memory.formula.width(value.bits));
        let local = |&index: &u32| Some(Place::Local(index, width(self.key(Register::Local(index)))?));
        let globals =
            self.state.registers.keys().into_iter().take_while(|&key| key < self.program.variables.len() as u64);
        let global = |key| Some(Place::Global(VarId(key as u32), width(key)?));
        locals.iter().filter_map(local).chain(globals.filter_map(global)).collect()
    }

    /// The variable of a register. A parameter arrives in a temporary.
    fn variable_in(&self, place: Place) -> Option<VarId> {
        let index = match place {
            Place::Local(index, _) => index,
            Place::Global(id, _) => return Some(id),
            Place::Cell(..) => return None,
        };
        let (register, frame) = (Register::Local(index), self.frame());
        self.variable_at(self.key(register)).or_else(|| {
            let position = frame.function.parameters.iter().position(|&(own, _)| own == register)?;
            self.program[frame.id?].body.as_ref()?.parameters.get(position).copied()
        })
    }

    /// The C text and type of a scalar. Only the address of a variable, a temporary and untyped bytes have no type.
    pub(super) fn describe_place(&mut self, place: Place) -> (String, Option<Type>) {
        if let Some(variable) = self.variable_in(place).map(|id| &self.program[id]).filter(|own| !own.name.is_empty()) {
            let is_parameter =
                matches!(place, Place::Local(index, _) if index as usize >= self.frame().function.variables.len());
            return match variable.ty.is_scalar() && (is_parameter || !variable.address_taken) {
                true => (variable.name.to_string(), Some(variable.ty.clone())),
                false => (format!("&{}", variable.name), None),
            };
        }
        let frame = self.frame();
        match (place, frame.function.result, frame.id) {
            (Place::Local(index, _), Some((result, _)), Some(id)) if result == Register::Local(index) => {
                ("__CPROVER_return_value".into(), Some(self.program[id].signature.result.clone()))
            }
            (Place::Local(index, _) | Place::Global(VarId(index), _), ..) => (format!("__temporary_{index}"), None),
            (Place::Cell(object, cell), ..) => self.describe_cell(object, cell),
        }
    }

    fn describe_cell(&mut self, object: ObjectId, Cell { offset, size }: Cell) -> (String, Option<Type>) {
        let (name, ty) = self.describe_object(object);
        let model = self.program.model;
        if let Some((path, part, 0)) = ty.as_ref().map(|ty| model.path_to(ty, offset, size.into()))
            && part.is_scalar()
            && model.size(part) == Some(size.into())
        {
            let text = match (path.strip_prefix("[0]."), self.memory.object(object).allocation.ty.is_some()) {
                (Some(member), false) => format!("{name}->{member}"),
                _ => format!("{name}{path}"),
            };
            return (text, Some(part.clone()));
        }
        (format!("*(int{}_t *)((char *){} + {offset})", size * 8, self.address_text(object)), None)
    }

    /// The name and type of an object. One from `malloc` is an array that goes by the name of a pointer to it.
    fn describe_object(&mut self, object: ObjectId) -> (String, Option<Type>) {
        let allocation = self.memory.object(object).allocation.clone();
        if allocation.ty.is_none() {
            let locals: Vec<u32> = (0..self.frame().function.registers).collect();
            for place in self.register_places(&locals) {
                let Some(pointer) = self.scalar_at(place) else { continue };
                let targets = self.memory.provenance(pointer);
                let mut objects = targets.iter().filter(|target| target.object != ObjectId::NONE);
                let is_start = objects
                    .next()
                    .is_some_and(|only| only.object == object && self.memory.formula.unsigned(only.offset) == Some(0));
                if is_start
                    && objects.next().is_none()
                    && let (name, Some(ty)) = self.describe_place(place)
                {
                    let element = ty.pointee().filter(|element| !element.is_void()).cloned();
                    return (name, element.map(|element| element.array(crate::front::types::Length::Unknown)));
                }
            }
        }
        (allocation.name.to_string(), allocation.ty.clone())
    }

    fn address_text(&mut self, object: ObjectId) -> String {
        let allocation = self.memory.object(object).allocation.clone();
        match self.describe_object(object).0 {
            _ if object == ObjectId::NONE => "0".into(),
            name if allocation.ty.as_ref().is_some_and(|ty| !ty.is_array()) => format!("&{name}"),
            name => name,
        }
    }

    /// The scalars of an object that are in no array, if its type is known.
    pub(super) fn members(&mut self, object: ObjectId) -> Option<Vec<Cell>> {
        let is_typed = self.memory.object(object).allocation.ty.is_some();
        let ty = self.describe_object(object).1?;
        let first = match &ty.kind {
            Kind::Array(element, _) if !is_typed && element.layout().is_some() => element,
            _ => &ty,
        };
        let (mut cells, mut waiting) = (Vec::new(), vec![(first, 0)]);
        while let Some((ty, offset)) = waiting.pop().filter(|_| cells.len() < MAX_MEMBERS) {
            if let Some(layout) = ty.layout().filter(|_| !ty.is_union()) {
                let fields =
                    layout.fields.iter().filter(|field| field.bits.is_none() && field.variable_offset.is_none());
                waiting.extend(fields.rev().map(|field| (&field.ty, offset + field.offset)));
            } else if let Some(size) = self.program.model.size(ty).filter(|_| ty.is_scalar()) {
                cells.push(Cell { offset, size: size as u32 });
            }
        }
        Some(cells)
    }

    /// The quantity that is the integer in `place`, or the offset of the pointer there without its `zeros` low bits.
    fn quantity(&mut self, place: Place, zeros: Option<u32>) -> Quantity {
        let (name, ty) = self.describe_place(place);
        let is_float = ty.as_ref().is_some_and(Type::is_float);
        let (name, signed) = match zeros {
            Some(0) => (format!("__CPROVER_POINTER_OFFSET({name})"), true),
            Some(zeros) => (format!("(__CPROVER_POINTER_OFFSET({name}) / {})", 1 << zeros), true),
            None if ty.as_ref().is_some_and(Type::is_pointer) => (format!("(unsigned long){name}"), false),
            None => (name, is_float || ty.is_none_or(|ty| ty.is_signed())),
        };
        Quantity { name, width: place.width(), signed, is_float, changes: true }
    }

    /// The quantities of what `plan` changes, in the order of [`Self::values`], and what it says of pointers.
    pub(super) fn changing_quantities(&mut self, plan: &Plan) -> (Vec<Quantity>, Vec<String>) {
        let (mut quantities, mut given) = (Vec::new(), Vec::new());
        for (place, targets) in &plan.scalars {
            if targets.has_varying_offset() {
                quantities.push(self.quantity(*place, (!targets.is_integer()).then_some(targets.zeros)));
            }
            if !targets.is_integer() {
                let name = self.describe_place(*place).0;
                for object in targets.flagged() {
                    quantities.push(flag(format!("__CPROVER_same_object({name}, {})", self.address_text(object))));
                }
                given.extend(self.describe_targets(&name, targets));
            }
        }
        for &object in &plan.freed {
            quantities.push(flag(format!("__CPROVER_LIVE_OBJECT({})", self.address_text(object))));
        }
        (quantities, given)
    }

    fn describe_targets(&mut self, pointer: &str, targets: &Targets) -> Vec<String> {
        let mut choices = Vec::new();
        for (&object, offset) in &targets.objects {
            let start = self.address_text(object);
            choices.push(match offset {
                None if object == ObjectId::NONE => return Vec::new(),
                None => format!("__CPROVER_same_object({pointer}, {start})"),
                Some(0) => format!("{pointer} == {start}"),
                Some(offset) => format!("(char *){pointer} == (char *){start} + {offset}"),
            });
        }
        let mut given = vec![choices.join(" || ")];
        if targets.has_varying_offset() && targets.zeros > 0 {
            given.push(format!("__CPROVER_POINTER_OFFSET({pointer}) % {} == 0", 1 << targets.zeros));
        }
        given
    }

    /// All the quantities of `plan` in the current state. It notes the values of those that do not change.
    /// `entry` is the state in which a loop was entered.
    pub(super) fn name_quantities(&mut self, plan: &mut Plan, entry: Option<&State>) -> (Vec<Quantity>, Vec<String>) {
        let (changing, given) = self.changing_quantities(plan);
        let (mut fixed, mut pointees) = (Vec::new(), Vec::new());
        for place in self.register_places(&plan.locals) {
            self.offer(plan, place, &mut fixed, &mut pointees);
        }
        let mut next = 0;
        while let Some(&object) = pointees.get(next).filter(|_| fixed.len() < MAX_FIXED) {
            next += 1;
            let name = format!("__CPROVER_OBJECT_SIZE({})", self.address_text(object));
            let width = self.program.model.pointer_bits();
            fixed.push((Quantity { width, ..flag(name) }, self.memory.object(object).size));
            for cell in self.members(object).unwrap_or_default() {
                self.offer(plan, Place::Cell(object, cell), &mut fixed, &mut pointees);
            }
        }
        if let Some(entry) = entry {
            let now = std::mem::replace(&mut self.state, entry.clone());
            for (quantity, value) in changing.iter().zip(self.values(plan)) {
                let name = match quantity.name.split_once("__CPROVER_POINTER_OFFSET(") {
                    Some((start, rest)) => {
                        format!("{start}__CPROVER_POINTER_OFFSET(__CPROVER_loop_entry({}", rest.replacen(')', "))", 1))
                    }
                    None => format!("__CPROVER_loop_entry({})", quantity.name),
                };
                fixed.push((Quantity { name, ..quantity.clone() }, value));
            }
            self.state = now;
        }
        let mut quantities = Vec::new();
        for (quantity, value) in fixed {
            if !self.memory.formula.is_constant(value) && !plan.fixed.contains(&value) {
                plan.fixed.push(value);
                quantities.push(Quantity { changes: false, ..quantity });
            }
        }
        quantities.extend(changing);
        (quantities, given)
    }

    /// Adds the scalar in `place` to `fixed` unless it changes, and what it points to to `pointees`.
    fn offer(&mut self, plan: &Plan, place: Place, fixed: &mut Vec<(Quantity, TermId)>, pointees: &mut Vec<ObjectId>) {
        let Some(value) = self.scalar_at(place).filter(|_| fixed.len() < MAX_FIXED) else { return };
        let mut is_pointer = false;
        for target in self.memory.provenance(value).iter().filter(|target| target.object != ObjectId::NONE) {
            is_pointer = true;
            let is_constant = self.memory.object(target.object).allocation.lifetime == Lifetime::ReadOnly;
            if !is_constant && !pointees.contains(&target.object) {
                pointees.push(target.object);
            }
        }
        if !plan.changes(place) && !self.memory.formula.is_constant(value.bits) {
            fixed.push((self.quantity(place, is_pointer.then_some(0)), value.bits));
        }
    }
}
