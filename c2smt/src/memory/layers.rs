//! What lies under an object's known bytes: its first contents, and the writes whose extent is not known.
//!
//! Reads are resolved against the layers here, so the script needs no theory of arrays, and its size depends on
//! the number of accesses and not on the size of the object.

use acdlp_smtlib::{Op, TermId};

use super::{Content, Memory, ObjectId, Scalar, Unknown};
use crate::formula::Relation;

/// The most layers that one read looks through, which keeps it within the stack.
const MAX_DEPTH: u32 = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LayerId(pub(super) u32);

impl LayerId {
    pub const ZERO: Self = Self(0);
}

#[derive(Clone)]
pub enum Layer {
    Zero,
    /// Arbitrary bytes. Those that have been read, on any path, are kept so that later reads agree.
    Arbitrary {
        object: ObjectId,
        seen: Content,
        seen_anywhere: Vec<(TermId, Scalar)>,
    },
    Write {
        under: Content,
        start: TermId,
        value: Scalar,
    },
    Region {
        under: Content,
        start: TermId,
        length: TermId,
        source: Filling,
    },
    Choice(TermId, Content, Content),
}

#[derive(Clone)]
pub enum Filling {
    Byte(TermId),
    /// Other contents, from an offset on.
    Copy(Content, TermId),
}

impl Memory<'_> {
    pub(super) fn layered(&mut self, layer: Layer) -> Content {
        self.layers.push(layer);
        Content::over(LayerId(self.layers.len() as u32 - 1))
    }

    pub fn arbitrary(&mut self, object: ObjectId) -> Content {
        self.layered(Layer::Arbitrary { object, seen: Content::zero(), seen_anywhere: Vec::new() })
    }

    pub(super) fn read_layer(&mut self, id: LayerId, offset: TermId, size: u32) -> Scalar {
        if let Some(&known) = self.layer_reads.get(&(id, offset, size)) {
            return known;
        }
        self.is_too_deep |= self.depth == MAX_DEPTH;
        if self.is_too_large() || id == LayerId::ZERO {
            return self.repeated(None, size);
        }
        self.depth += 1;
        let value = match self.layers[id.0 as usize].clone() {
            Layer::Zero => self.repeated(None, size),
            Layer::Arbitrary { object, mut seen, mut seen_anywhere } => {
                // Holding the only copy lets the bytes be updated in place.
                self.layers[id.0 as usize] = Layer::Zero;
                let value = self.read_arbitrary(object, &mut seen, &mut seen_anywhere, offset, size);
                self.layers[id.0 as usize] = Layer::Arbitrary { object, seen, seen_anywhere };
                value
            }
            Layer::Write { start, value, .. } if start == offset && self.size_of(value) == size => value,
            Layer::Write { under, start, value } => {
                let old = self.read_anywhere(&under, offset, size);
                self.overlay(old, offset, value, start)
            }
            Layer::Region { under, start, length, source } => {
                let distance = self.formula.binary(Op::BvSub, offset, start);
                match self.covers(length, distance, size) {
                    Some(TermId::FALSE) => self.read_anywhere(&under, offset, size),
                    Some(TermId::TRUE) => self.read_filling(&source, distance, size),
                    Some(inside) => {
                        let (new, old) =
                            (self.read_filling(&source, distance, size), self.read_anywhere(&under, offset, size));
                        self.ite(inside, new, old)
                    }
                    None => {
                        let next = self.formula.add_constant(offset, 1);
                        let (first, rest) = (self.read_layer(id, offset, 1), self.read_layer(id, next, size - 1));
                        self.join(first, rest)
                    }
                }
            }
            Layer::Choice(condition, a, b) => {
                let (a, b) = (self.read_anywhere(&a, offset, size), self.read_anywhere(&b, offset, size));
                self.ite(condition, a, b)
            }
        };
        self.depth -= 1;
        self.layer_reads.insert((id, offset, size), value);
        value
    }

    /// Whether a region of `length` holds `size` bytes at `distance` from its start. `None` if it may hold only some.
    fn covers(&mut self, length: TermId, distance: TermId, size: u32) -> Option<TermId> {
        let last = self.formula.add_constant(distance, i64::from(size) - 1);
        let [first, last] = [distance, last].map(|byte| self.formula.compare(Relation::UnsignedLess, byte, length));
        let is_aligned =
            size.is_power_of_two() && [distance, length].iter().all(|&term| self.span(term).is_multiple_of(size));
        let is_long = self.span(length).low >= size.into();
        (is_aligned || first == last && is_long).then_some(first)
    }

    fn read_filling(&mut self, source: &Filling, distance: TermId, size: u32) -> Scalar {
        match source {
            Filling::Byte(byte) => self.repeated(Some(*byte), size),
            Filling::Copy(content, from) => {
                let offset = self.formula.add(*from, distance);
                self.read_anywhere(content, offset, size)
            }
        }
    }

    /// `size` copies of a byte, or of zero.
    pub(super) fn repeated(&mut self, byte: Option<TermId>, size: u32) -> Scalar {
        let bits = match byte {
            Some(byte) => (1..size).fold(byte, |rest, _| self.formula.concat(byte, rest)),
            None => self.formula.number(size * 8, 0),
        };
        self.integer(bits)
    }

    fn read_arbitrary(
        &mut self,
        object: ObjectId,
        seen: &mut Content,
        anywhere: &mut Vec<(TermId, Scalar)>,
        offset: TermId,
        size: u32,
    ) -> Scalar {
        let Some(start) = self.formula.unsigned(offset) else {
            let value = self.unknown(object, anywhere, offset, size);
            let value = self.overlay_bytes(value, offset, seen);
            anywhere.push((offset, value));
            return value;
        };
        let mut done = 0;
        while done < size {
            let position = start.wrapping_add(done.into());
            let length = seen.run(position, size - done);
            if seen.bytes.get(position).is_none() {
                let offset = self.offset(position);
                let value = self.unknown(object, anywhere, offset, length);
                self.write_at(seen, position, value);
            }
            done += length;
        }
        self.read_at(seen, start, size)
    }

    /// A new variable, made to agree with the `earlier` reads wherever it overlaps them.
    fn unknown(&mut self, object: ObjectId, earlier: &[(TermId, Scalar)], offset: TermId, size: u32) -> Scalar {
        let allocation = self.object(object).allocation.clone();
        let path = allocation
            .ty
            .as_ref()
            .zip(self.formula.unsigned(offset))
            .map(|(ty, at)| self.model.path_to(ty, at, size.into()).0);
        let name = format!("{}{}", allocation.name, path.unwrap_or_default()).into();
        let value = self.fresh(&name, size * 8);
        self.formula.name(value.bits, &name);
        self.unknowns.push(Unknown { variable: value.bits, object, offset });
        earlier.iter().fold(value, |value, &(start, seen)| self.overlay(value, offset, seen, start))
    }
}
