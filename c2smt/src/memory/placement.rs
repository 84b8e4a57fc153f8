//! Where objects lie.
//!
//! Most programs cannot tell: they never look at an address, or only compare an arbitrary pointer with one. Their
//! objects get *fixed* addresses, which cost nothing. Once a program turns an address into a number, the unrolling
//! starts again with an *open* layout. Each address is then a variable, and all that is known of it is what C
//! promises: it is aligned, it is not null, and two objects that are alive together do not overlap.
//!
//! So `(uintptr_t)malloc(8)` becomes `address << 4`, and it may equal the address of a block that was freed before.
//!
//! `--object-bits` describes CBMC's machine, whose pointers are a number and an offset. The number is then the variable.

use acdlp_smtlib::{Op, TermId, TermMap};

use super::addresses::Origin;
use super::{Memory, ObjectId};
use crate::formula::Relation;

/// Fixed addresses go from here up, so that small integers are never valid pointers.
pub const FIRST_ADDRESS: u64 = 0x1000_0000;

/// Every fixed object is at least this far from the next, so a pointer just past one is in no other.
pub const GAP: u64 = 64;

/// No object lies in the first or last page, where programs keep error codes.
pub const PAGE: i64 = 4096;

/// The first objects of unknown size each get 1/2^8 of the address space: more than `malloc` gives by default.
const LARGE_SHARE_BITS: u32 = 8;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Layout {
    #[default]
    Fixed,
    Open,
}

#[derive(Clone, Copy)]
pub struct Address {
    pub start: TermId,
    /// How many addresses are set aside for the object. Only one of unknown size can be longer.
    pub room: u64,
}

/// The end of an object's life on some paths.
pub struct Death {
    condition: TermId,
    /// Objects from this one on are younger, and may take its place.
    first_heir: ObjectId,
}

impl Memory<'_> {
    pub(super) fn address_of(&mut self, object: ObjectId) -> Address {
        if let Some(known) = self.object(object).address {
            return known;
        }
        // An open layout counts the fixed addresses too, which shows that its constraints have a solution.
        let (align, room, width) = (self.object(object).align, self.room(object), self.model.pointer_bits());
        let fixed = self.next_address.next_multiple_of(align);
        let end = fixed.checked_add(room).filter(|&end| end >> (width - 1) == 0);
        self.is_exhausted |= end.is_none() || self.is_out_of_blocks();
        self.next_address = end.unwrap_or(fixed) + GAP;
        let start = if self.layout == Layout::Open { self.arbitrary_address(object) } else { self.offset(fixed) };
        self.objects[object.0 as usize].address = Some(Address { start, room });
        self.exposed.push(object);
        Address { start, room }
    }

    /// Half the blocks are kept spare, so that each object has a place whatever its size.
    fn is_out_of_blocks(&self) -> bool {
        let half = |offset_bits: u32| 1_u64 << (self.model.pointer_bits() - offset_bits - 1);
        self.layout == Layout::Open && self.block_bits.is_some_and(|bits| self.exposed.len() as u64 >= half(bits))
    }

    fn room(&self, object: ObjectId) -> u64 {
        let (size, width) = (self.object(object).size, self.model.pointer_bits());
        let has_plenty = self.next_address >> (width - 2) == 0;
        let share = 1 << if has_plenty { width - LARGE_SHARE_BITS } else { width * 3 / 4 };
        let span = self.span(size);
        let most = if span.low >= 0 { share.min(span.high as u64) } else { share };
        let block = self.block_bits.filter(|_| self.layout == Layout::Open).map_or(u64::MAX, |bits| 1 << bits);
        self.formula.unsigned(size).unwrap_or(most).clamp(1, block)
    }

    fn arbitrary_address(&mut self, object: ObjectId) -> TermId {
        let name = format!("&{}", self.object(object).allocation.name).into();
        let variable = self.fresh(&name, self.model.pointer_bits()).bits;
        self.formula.name(variable, &name);
        let zeros = self.offset(self.block_bits.unwrap_or(self.object(object).align.trailing_zeros()).into());
        let start = self.formula.binary(Op::BvShl, variable, zeros);
        self.formula.mark_address(start);
        self.origins.insert(start, Origin::Computed);
        start
    }

    /// How many addresses `object` takes: its size, but at least 1 and at most its room.
    pub(super) fn extent(&mut self, object: ObjectId) -> TermId {
        let (size, room) = (self.object(object).size, self.address_of(object).room);
        let (one, room) = (self.offset(1), self.offset(room));
        let (is_empty, is_long) = (
            self.formula.compare(Relation::UnsignedLess, size, one),
            self.formula.compare(Relation::UnsignedLess, room, size),
        );
        let capped = self.formula.ite(is_long, room, size);
        self.formula.ite(is_empty, one, capped)
    }

    /// Notes that the life of `object` ends now, where `condition` holds.
    pub fn note_death(&mut self, object: ObjectId, condition: TermId) {
        if self.layout == Layout::Open {
            let first_heir = self.next_object();
            self.objects[object.0 as usize].deaths.push(Death { condition, first_heir });
        }
    }

    /// What C promises of the addresses that `roots` depend on.
    pub fn layout_constraint(&mut self, roots: &[TermId]) -> TermId {
        let (mut constraint, mut placed) = (TermId::TRUE, Vec::new());
        // The constraints depend on when objects die, which can depend on more addresses.
        while self.layout == Layout::Open && !self.is_too_large() {
            let mut is_used = TermMap::default();
            for term in self.formula.terms.cone(&[roots, &[constraint]].concat()) {
                is_used.insert(term, ());
            }
            let is_new = |&&object: &&ObjectId| {
                let start = self.object(object).address.expect("it is exposed").start;
                is_used.contains(start) && !placed.contains(&object)
            };
            let new: Vec<ObjectId> = self.exposed.iter().filter(is_new).copied().collect();
            if new.is_empty() {
                break;
            }
            for object in new {
                let mut own = self.is_in_address_space(object);
                for &other in placed.iter().take(if self.is_too_large() { 0 } else { usize::MAX }) {
                    let are_apart = self.are_apart(object.min(other), object.max(other));
                    own = self.formula.and(own, are_apart);
                }
                constraint = self.formula.and(constraint, own);
                placed.push(object);
            }
        }
        constraint
    }

    fn is_in_address_space(&mut self, object: ObjectId) -> TermId {
        let (start, size, extent) = (self.address_of(object).start, self.object(object).size, self.extent(object));
        // An object beyond its room still does not wrap, unless it is so large that there may be no place for it.
        let quarter = self.offset(1 << (self.model.pointer_bits() - 2));
        let is_modest = self.formula.at_most(size, quarter);
        let length = self.formula.ite(is_modest, size, extent);
        let [first, end] = [PAGE, -PAGE].map(|address| self.formula.number(self.model.pointer_bits(), address));
        let last = self.formula.binary(Op::BvSub, end, length);
        let (is_above, is_below) = (self.formula.at_most(first, start), self.formula.at_most(start, last));
        self.formula.and(is_above, is_below)
    }

    fn are_apart(&mut self, older: ObjectId, younger: ObjectId) -> TermId {
        let mut are_apart = TermId::FALSE;
        for death in self.objects[older.0 as usize].deaths.iter().filter(|death| death.first_heir <= younger) {
            are_apart = self.formula.or(are_apart, death.condition);
        }
        for (low, high) in [(older, younger), (younger, older)] {
            let (start, extent, next) = (self.address_of(low).start, self.extent(low), self.address_of(high).start);
            let end = self.formula.add(start, extent);
            let is_before = self.formula.at_most(end, next);
            are_apart = self.formula.or(are_apart, is_before);
        }
        are_apart
    }
}
