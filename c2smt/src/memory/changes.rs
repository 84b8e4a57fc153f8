//! Compares the contents of an object before and after a round of a loop, and finds the pointers in them.

use std::collections::BTreeSet;

use hashbrown::HashSet;

use super::addresses::Origin;
use super::layers::{Filling, Layer};
use super::{Content, Memory, ObjectId, Scalar};

/// The size of the widest scalar.
const MAX_SCALAR_BYTES: u32 = 16;

/// Bytes of an object that hold one scalar.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    pub offset: u64,
    pub size: u32,
}

impl Cell {
    fn contains(self, offset: u64) -> bool {
        offset.wrapping_sub(self.offset) < self.size.into()
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.contains(other.offset) || other.contains(self.offset)
    }
}

impl Content {
    /// Cells that cover each byte outside `known` in which `self` and `before` differ. `None` if they may differ
    /// at any offset.
    pub fn changes_since(&self, before: &Self, known: &[Cell]) -> Option<Vec<Cell>> {
        if self.below != before.below {
            return None;
        }
        let mut cells: Vec<Cell> = Vec::new();
        for offset in self.bytes.differences(&before.bytes) {
            if !known.iter().chain(cells.last()).any(|cell| cell.contains(offset)) {
                let written = if self.bytes.get(offset).is_some() { self } else { before };
                cells.push(Cell { offset, size: written.run(offset, MAX_SCALAR_BYTES) });
            }
        }
        Some(cells)
    }

    /// The scalars that were written at known offsets, since the last write at an unknown one.
    pub fn written_cells(&self) -> Vec<Cell> {
        self.changes_since(&Self::over(self.below), &[]).expect("the layers are the same")
    }
}

impl Memory<'_> {
    pub fn read_cell(&mut self, content: &Content, cell: Cell) -> Scalar {
        self.read_at(content, cell.offset, cell.size)
    }

    pub fn write_cell(&mut self, content: &mut Content, cell: Cell, value: Scalar) {
        debug_assert_eq!(self.size_of(value), cell.size);
        self.write_at(content, cell.offset, value);
    }

    /// The objects that a pointer in `content`, outside the cells `except`, may lead to.
    pub fn pointees(&mut self, content: &Content, except: &[Cell]) -> BTreeSet<ObjectId> {
        let (mut values, mut seen) = (Vec::new(), HashSet::new());
        let mut waiting = vec![(content.clone(), except)];
        while let Some((content, except)) = waiting.pop() {
            let offsets = content.bytes.keys().into_iter().filter(|&at| !except.iter().any(|cell| cell.contains(at)));
            values.extend(offsets.filter_map(|offset| Some(content.bytes.get(offset)?.value)));
            if !seen.insert((content.below, except.is_empty())) {
                continue;
            }
            match &self.layers[content.below.0 as usize] {
                Layer::Zero | Layer::Arbitrary { .. } => {}
                Layer::Write { under, value, .. } => {
                    values.push(*value);
                    waiting.push((under.clone(), except));
                }
                Layer::Region { under, source, .. } => {
                    waiting.push((under.clone(), except));
                    if let Filling::Copy(copied, _) = source {
                        waiting.push((copied.clone(), &[]));
                    }
                }
                Layer::Choice(_, a, b) => waiting.extend([(a.clone(), except), (b.clone(), except)]),
            }
        }
        values.retain(|value| value.object != self.no_object);
        let targets = values.into_iter().flat_map(|value| self.provenance(value).to_vec());
        targets.map(|target| target.object).filter(|&object| object != ObjectId::NONE).collect()
    }

    /// The objects that have an address, and so those that a word can point into.
    pub fn exposed(&self) -> &[ObjectId] {
        &self.exposed
    }

    pub fn expose(&mut self, object: ObjectId) {
        self.address_of(object);
    }

    /// Lets every arbitrary word be an address that the program has computed, since it may stand for one.
    pub fn let_words_be_addresses(&mut self) {
        self.origin_of_variables = Origin::Computed;
    }
}
