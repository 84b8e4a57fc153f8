//! Initialisers: braces, designators and elided braces, flattened to values at offsets.

use super::items::Items;
use super::{Parser, Result};
use crate::front::ast::{Expr, ExprKind, Initial, Storage, Symbol};
use crate::front::types::{BitField, Kind, Length, Type};
use crate::source::fault;

/// An object, or a part of one, to initialise.
#[derive(Clone)]
struct Part {
    ty: Type,
    offset: u64,
    bits: Option<BitField>,
}

/// An aggregate being filled, and the index of its next element or field.
struct Level {
    part: Part,
    next: u64,
}

impl Parser<'_> {
    /// Reads an initialiser for `ty`, and completes `ty` if it is an array of unknown length.
    pub(super) fn initializer(&mut self, ty: &mut Type) -> Result<Vec<Initial>> {
        let at = self.at();
        if ty.is_variable() || self.model.size(ty).is_none() && !ty.is_array() {
            return fault(at, "an object of incomplete or variable size cannot be initialised");
        }
        let mut items = Items::default();
        let part = Part { ty: ty.clone(), offset: 0, bits: None };
        let length = if self.is("{") {
            self.braced(&part, &mut items)?
        } else {
            let value = self.assignment()?;
            if ty.is_array() && !self.initializes(&value, ty) {
                return fault(at, "an array needs braces or a string to initialise it");
            }
            self.store_initial(&part, value, &mut items)?
        };
        if let Kind::Array(element, Length::Unknown) = &ty.kind {
            *ty = self.array_of(Type::clone(element), Length::Fixed(length), at)?;
        }
        items.settle(self.model, at)
    }

    /// Reads `{ ... }` for `whole`. Returns how many elements it reaches.
    fn braced(&mut self, whole: &Part, items: &mut Items) -> Result<u64> {
        self.expect("{")?;
        if whole.ty.is_aggregate() {
            items.clear(whole.offset, self.model.size(&whole.ty).unwrap_or(0));
        }
        let mut levels = vec![Level { part: whole.clone(), next: 0 }];
        let mut length = 0;
        while !self.is("}") {
            let ranges = self.designators(&mut levels, items)?;
            length = length.max(self.element(&mut levels, items)?);
            length = ranges.iter().filter(|range| range.level == 0).fold(length, |n, range| n.max(range.last + 1));
            for range in ranges.iter().rev() {
                items.repeat(range.mark, range.extra, range.stride, self.at())?;
            }
            for range in ranges {
                if let Some(level) = levels.get_mut(range.level) {
                    level.next = level.next.saturating_add(range.extra);
                }
            }
            if !self.eat(",") {
                break;
            }
        }
        self.expect("}")?;
        Ok(length)
    }

    /// Reads the initialiser of the next part. Returns how many elements of the outermost level it reaches.
    fn element(&mut self, levels: &mut Vec<Level>, items: &mut Items) -> Result<u64> {
        let mut value = if self.is("{") { None } else { Some(self.assignment()?) };
        if let ([Level { part, next: next @ 0 }], Some(string)) = (&mut levels[..], &value)
            && part.ty.is_array()
            && self.initializes(string, &part.ty)
        {
            *next = u64::MAX;
            return self.store_initial(part, string.clone(), items);
        }
        loop {
            let depth = levels.len() - 1;
            let Some(part) = self.part_of(&levels[depth]) else {
                if depth > 0 {
                    levels.pop();
                    step(&mut levels[depth - 1]);
                    continue;
                }
                // GCC only warns of excess elements.
                if value.is_none() {
                    let spare = Part { ty: self.model.int().array(Length::Unknown), offset: 0, bits: None };
                    self.nested(|parser| parser.braced(&spare, &mut Items::default()))?;
                }
                return Ok(0);
            };
            items.choose(levels[depth].part.offset, &levels[depth].part.ty, levels[depth].next);
            match value.take() {
                None => _ = self.nested(|parser| parser.braced(&part, items))?,
                Some(whole) if self.initializes(&whole, &part.ty) => _ = self.store_initial(&part, whole, items)?,
                Some(_) if self.model.size(&part.ty) == Some(0) => {}
                first => {
                    value = first;
                    levels.push(Level { part, next: 0 });
                    continue;
                }
            }
            let reached = levels[0].next + 1;
            step(&mut levels[depth]);
            return Ok(reached);
        }
    }

    /// The next part of `level`, unless it is full. A scalar in braces is its own only part.
    fn part_of(&self, level: &Level) -> Option<Part> {
        let Level { part, next } = level;
        match &part.ty.kind {
            _ if *next == u64::MAX => None,
            Kind::Array(_, Length::Fixed(length)) if next >= length => None,
            Kind::Array(element, _) => {
                let offset = part.offset.checked_add(self.model.size(element)?.checked_mul(*next)?)?;
                Some(Part { ty: Type::clone(element), offset, bits: None })
            }
            Kind::Record(_) => {
                let field = part.ty.layout()?.fields.get(*next as usize)?;
                Some(Part { ty: field.ty.clone(), offset: part.offset + field.offset, bits: field.bits })
            }
            _ => (*next == 0).then(|| part.clone()),
        }
    }

    /// Whether `value` initialises all of an object of type `ty`, rather than its first scalar.
    fn initializes(&self, value: &Expr, ty: &Type) -> bool {
        match (&ty.kind, &value.ty.kind) {
            (Kind::Array(element, _), Kind::Array(unit, _)) => {
                let is_string = self.string_items(value).is_some();
                is_string && element.is_integer() && self.model.size(element) == self.model.size(unit)
                    || matches!(value.kind, ExprKind::Literal(..)) && element.is_compatible(unit)
            }
            (Kind::Array(..), _) => false,
            (Kind::Record(_), _) => ty.unqualified().is_compatible(&value.ty.unqualified()),
            _ => true,
        }
    }

    fn string_items(&self, value: &Expr) -> Option<&[Initial]> {
        let ExprKind::Symbol(Symbol::Variable(id)) = value.kind else { return None };
        self.program[id].initializer.as_deref().filter(|_| self.program[id].storage == Storage::ReadOnly)
    }

    /// Adds the items that put `value` in `part`. For an array, returns the length of `value`.
    fn store_initial(&mut self, part: &Part, value: Expr, items: &mut Items) -> Result<u64> {
        let Kind::Array(_, Length::Fixed(length)) = value.ty.kind else {
            let value = self.convert_for_store(value, &part.ty, part.bits.map(|bits| bits.width))?;
            items.put(Initial { offset: part.offset, bits: part.bits, value });
            return Ok(1);
        };
        let inner = match &value.kind {
            _ if !part.ty.is_array() => {
                let pointer = self.value(value);
                return self.store_initial(part, pointer, items);
            }
            ExprKind::Literal(_, inner) => inner,
            _ => self.string_items(&value).unwrap_or_default(),
        };
        let room = self.model.size(&part.ty);
        items.clear(part.offset, room.unwrap_or(0));
        for item in inner.iter().filter(|item| room.is_none_or(|room| item.offset < room)) {
            items.put(Initial { offset: part.offset + item.offset, ..item.clone() });
        }
        Ok(length)
    }

    /// Reads any designators, and points `levels` at the part that they name.
    fn designators(&mut self, levels: &mut Vec<Level>, items: &mut Items) -> Result<Vec<Repeat>> {
        let mut ranges = Vec::new();
        let mut is_first = true;
        loop {
            let at = self.at();
            let is_old_style = is_first && self.peek_at(1).text == ":";
            if !is_old_style && !self.is(".") && !self.is("[") {
                if !is_first {
                    self.eat("=");
                }
                return Ok(ranges);
            }
            if std::mem::take(&mut is_first) {
                levels.truncate(1);
            } else {
                self.descend(levels, items)?;
            }
            let depth = levels.len() - 1;
            let ty = levels[depth].part.ty.clone();
            if self.eat("[") {
                let first = self.constant()?;
                let last = if self.eat("...") { self.constant()? } else { first };
                self.expect("]")?;
                let Kind::Array(element, length) = &ty.kind else {
                    return fault(at, "an index into what is not an array");
                };
                let stride = self.model.size(element).unwrap_or(0);
                let limit =
                    if let Length::Fixed(length) = length { *length } else { self.model.max_size() / stride.max(1) };
                if first < 0 || first > last || last >= limit.into() {
                    return fault(at, "the designator's index is out of range");
                }
                levels[depth].next = first as u64;
                let (extra, last) = ((last - first) as u64, last as u64);
                ranges.push(Repeat { level: depth, extra, last, stride, mark: items.mark() });
                continue;
            }
            self.eat(".");
            let name = self.name()?;
            let Some(path) = ty.field_path(name) else { return fault(at, format!("there is no member `{name}`")) };
            for (step, &index) in path.iter().enumerate() {
                if step > 0 {
                    self.descend(levels, items)?;
                }
                levels.last_mut().expect("the outermost level stays").next = index as u64;
            }
            if is_old_style {
                return self.expect(":").map(|()| ranges);
            }
        }
    }

    fn descend(&self, levels: &mut Vec<Level>, items: &mut Items) -> Result<()> {
        let level = &levels[levels.len() - 1];
        let Some(part) = self.part_of(level) else { return self.expected("`=`") };
        items.choose(level.part.offset, &level.part.ty, level.next);
        levels.push(Level { part, next: 0 });
        Ok(())
    }
}

/// An index designator, which covers `extra` elements after its first.
struct Repeat {
    level: usize,
    extra: u64,
    last: u64,
    stride: u64,
    /// Where the steps that it repeats begin.
    mark: usize,
}

fn step(level: &mut Level) {
    level.next = if level.part.ty.is_union() { u64::MAX } else { level.next.saturating_add(1) };
}
