//! The contents of one object: reading, writing and merging scalars.

use acdlp_smtlib::TermId;

use super::layers::{Layer, LayerId};
use super::{Memory, Scalar};
use crate::formula::Span;
use crate::memory::trie::Trie;

/// A read at an unknown offset with up to this many candidates chooses among them all.
const MAX_READ_CASES: u64 = 256;

/// The same where the indices are few. Comparing them with each other is then cheaper than trying their values.
const MAX_CASES_OF_FEW_INDICES: u64 = 16;

/// A write at an unknown offset with up to this many candidates updates each. Beyond that it becomes a layer.
const MAX_WRITE_CASES: u64 = 64;

/// Byte number `index` of `value`.
#[derive(Clone, Copy, PartialEq)]
pub struct Byte {
    pub(super) value: Scalar,
    index: u8,
}

/// The bytes written at known offsets, over a layer that gives all the others.
#[derive(Clone, PartialEq)]
pub struct Content {
    pub(super) bytes: Trie<Byte>,
    pub(super) below: LayerId,
}

impl Content {
    pub fn zero() -> Self {
        Self::over(LayerId::ZERO)
    }

    pub(super) fn over(below: LayerId) -> Self {
        Self { bytes: Trie::default(), below }
    }

    /// How many bytes from `offset` on, up to `most`, are consecutive parts of one scalar, or all unwritten.
    pub(super) fn run(&self, offset: u64, most: u32) -> u32 {
        let first = self.bytes.get(offset);
        let continues = |&n: &u32| {
            let expected = first.map(|byte| Byte { index: byte.index.wrapping_add(n as u8), ..*byte });
            self.bytes.get(offset.wrapping_add(n.into())) == expected.as_ref()
        };
        1 + (1..most).take_while(continues).count() as u32
    }
}

/// The candidates for an offset in `span`, if there are at most `most`.
fn candidates(span: Span, most: u64) -> Option<impl Iterator<Item = u64>> {
    (span.low >= 0 && span.count() <= most).then(|| span.values().map(|value| value as u64))
}

impl Memory<'_> {
    /// The `size` bytes at `offset`, which is known to lie in `span`.
    pub fn read(&mut self, content: &Content, offset: TermId, span: Span, size: u32) -> Scalar {
        if let Some(offset) = self.formula.unsigned(offset) {
            return self.read_at(content, offset, size);
        }
        if let Some(mut positions) = candidates(span, self.most_cases(MAX_READ_CASES)) {
            let first = self.read_at(content, positions.next().expect("a span is never empty"), size);
            return positions.fold(first, |rest, position| {
                let (value, is_here) = (self.read_at(content, position, size), self.is_at(offset, position));
                self.ite(is_here, value, rest)
            });
        }
        let below = self.read_layer(content.below, offset, size);
        self.overlay_bytes(below, offset, content)
    }

    fn most_cases(&self, usual: u64) -> u64 {
        if self.has_few_indices { MAX_CASES_OF_FEW_INDICES } else { usual }
    }

    /// Like `read`, with only what is known of `offset` on every path.
    pub(super) fn read_anywhere(&mut self, content: &Content, offset: TermId, size: u32) -> Scalar {
        self.read(content, offset, self.span(offset), size)
    }

    pub(super) fn span(&self, offset: TermId) -> Span {
        self.formula.span(offset).expect("an offset has at most 64 bits")
    }

    fn is_at(&mut self, offset: TermId, position: u64) -> TermId {
        let position = self.offset(position);
        self.formula.equal(offset, position)
    }

    pub(super) fn read_at(&mut self, content: &Content, offset: u64, size: u32) -> Scalar {
        let length = content.run(offset, size);
        let first = match content.bytes.get(offset) {
            Some(byte) => self.slice(byte.value, byte.index.into(), length),
            None => {
                let offset = self.offset(offset);
                self.read_layer(content.below, offset, length)
            }
        };
        if length == size {
            return first;
        }
        let rest = self.read_at(content, offset.wrapping_add(length.into()), size - length);
        self.join(first, rest)
    }

    /// `length` bytes of `value`, from byte `first` on.
    fn slice(&mut self, value: Scalar, first: u32, length: u32) -> Scalar {
        if length == self.size_of(value) {
            return value;
        }
        let bits = self.flatten(value);
        let bits = self.formula.extract(bits, first * 8, length * 8);
        self.integer(bits)
    }

    /// The bytes of `low` and then those of `high`.
    pub(super) fn join(&mut self, low: Scalar, high: Scalar) -> Scalar {
        let (low, high) = (self.flatten(low), self.flatten(high));
        let bits = self.formula.concat(high, low);
        self.integer(bits)
    }

    /// What a read at `offset` gives, if it would have given `read` before the bytes of `content` were written.
    pub(super) fn overlay_bytes(&mut self, mut read: Scalar, offset: TermId, content: &Content) -> Scalar {
        let mut next = 0;
        for position in content.bytes.keys() {
            if position >= next {
                let length = content.run(position, u8::MAX.into());
                let (value, start) = (self.read_at(content, position, length), self.offset(position));
                read = self.overlay(read, offset, value, start);
                next = position.saturating_add(length.into());
            }
        }
        read
    }

    /// What a read at `offset` gives, if it would have given `read` before `value` was written at `start`.
    pub(super) fn overlay(&mut self, read: Scalar, offset: TermId, value: Scalar, start: TermId) -> Scalar {
        let (size, written) = (i64::from(self.size_of(read)), i64::from(self.size_of(value)));
        let gaps = self.span(offset).minus(self.span(start), self.model.pointer_bits()).within(1 - size, written - 1);
        gaps.into_iter().flat_map(Span::values).fold(read, |rest, gap| {
            let position = self.formula.add_constant(start, gap);
            let is_here = self.formula.equal(offset, position);
            if is_here == TermId::FALSE {
                return rest;
            }
            let (first, end) = (gap.max(0), written.min(gap + size));
            let mut shared = self.slice(value, first as u32, (end - first) as u32);
            if end - first < size {
                let (whole, part) = (self.flatten(read), self.flatten(shared));
                let bits = self.formula.insert(whole, (first - gap) as u32 * 8, part);
                shared = self.integer(bits);
            }
            self.ite(is_here, shared, rest)
        })
    }

    /// Writes `value` at `offset`, which lies in `span` or else is out of bounds.
    pub fn write(&mut self, content: &mut Content, offset: TermId, span: Span, value: Scalar) {
        if let Some(offset) = self.formula.unsigned(offset) {
            return self.write_at(content, offset, value);
        }
        let Some(positions) = candidates(span, self.most_cases(MAX_WRITE_CASES)) else {
            *content = self.layered(Layer::Write { under: content.clone(), start: offset, value });
            return;
        };
        for position in positions {
            let (old, is_here) = (self.read_at(content, position, self.size_of(value)), self.is_at(offset, position));
            let new = self.ite(is_here, value, old);
            self.write_at(content, position, new);
        }
    }

    pub(super) fn write_at(&mut self, content: &mut Content, offset: u64, value: Scalar) {
        for index in 0..self.size_of(value) {
            content.bytes.insert(offset.wrapping_add(index.into()), Byte { value, index: index as u8 });
        }
    }

    /// The contents that are `a` where `condition` holds, and otherwise `b`.
    pub fn merge(&mut self, condition: TermId, a: &Content, b: &Content) -> Content {
        self.merge_noting(condition, a, b, &mut Vec::new())
    }

    /// The same, and adds each new scalar to `choices`, before the two that it chooses between.
    pub fn merge_noting(
        &mut self,
        condition: TermId,
        a: &Content,
        b: &Content,
        choices: &mut Vec<[Scalar; 3]>,
    ) -> Content {
        if condition == TermId::TRUE || a == b {
            return a.clone();
        }
        if a.below != b.below {
            return self.layered(Layer::Choice(condition, a.clone(), b.clone()));
        }
        let (mut merged, mut next) = (a.clone(), 0);
        for position in a.bytes.differences(&b.bytes) {
            if position < next {
                continue;
            }
            // Cut at the nearer end of a scalar, unless that would cut a pointer.
            let pieces = [a, b].map(|side| Some((side.bytes.get(position)?.value, side.run(position, u8::MAX.into()))));
            let piece =
                pieces.into_iter().flatten().min_by_key(|(value, length)| (value.object == self.no_object, *length));
            let (_, length) = piece.expect("the sides differ here");
            let (x, y) = (self.read_at(a, position, length), self.read_at(b, position, length));
            let value = self.ite(condition, x, y);
            choices.push([value, x, y]);
            self.write_at(&mut merged, position, value);
            next = position.saturating_add(length.into());
        }
        merged
    }
}
