//! Copying and filling ranges of bytes.

use acdlp_smtlib::TermId;

use super::layers::{Filling, Layer};
use super::{Content, Memory, ObjectId};
use crate::formula::Span;

/// Ranges at known offsets are done scalar by scalar up to this many bytes; longer ones become a layer.
const MAX_EAGER_BYTES: u64 = 2048;

/// The same where an offset is unknown, so that each scalar costs a case split.
const MAX_EAGER_BYTES_ANYWHERE: u64 = 128;

/// Bytes that no write has shaped are moved in pieces of this size, that of the commonest type.
const PIECE: u32 = 4;

/// A place in an object's contents.
#[derive(Clone, Copy)]
pub struct Position {
    pub offset: TermId,
    /// The offsets at which the whole range is in bounds.
    pub span: Span,
}

impl Memory<'_> {
    fn eager_length(&self, length: TermId, positions: &[Position]) -> Option<u32> {
        let is_known = positions.iter().all(|position| self.formula.is_constant(position.offset));
        let most = if is_known { MAX_EAGER_BYTES } else { MAX_EAGER_BYTES_ANYWHERE };
        self.formula.unsigned(length).filter(|&length| length <= most).map(|length| length as u32)
    }

    fn moved(&mut self, position: Position, by: u32) -> Position {
        let span = position.span.minus(Span::exactly(-i64::from(by)), self.model.pointer_bits());
        Position { offset: self.formula.add_constant(position.offset, by.into()), span }
    }

    pub fn copy(&mut self, content: &mut Content, to: Position, source: &Content, from: Position, length: TermId) {
        let Some(length) = self.eager_length(length, &[to, from]) else {
            let source = Filling::Copy(source.clone(), from.offset);
            *content = self.layered(Layer::Region { under: content.clone(), start: to.offset, length, source });
            return;
        };
        let mut done = 0;
        while done < length {
            let (to, from) = (self.moved(to, done), self.moved(from, done));
            // The first candidate stands for all: the elements of an array are cut alike.
            let sample = from.span.low as u64;
            let most = if source.bytes.get(sample).is_some() {
                u8::MAX.into()
            } else {
                PIECE - (sample % u64::from(PIECE)) as u32
            };
            let size = source.run(sample, most.min(length - done));
            let value = self.read(source, from.offset, from.span, size);
            self.write(content, to.offset, to.span, value);
            done += size;
        }
    }

    /// Makes a range of the bytes of `object` arbitrary.
    pub fn havoc(&mut self, content: &mut Content, object: ObjectId, to: Position, length: TermId) {
        let arbitrary = self.arbitrary(object);
        if let Some(size @ (1 | 2 | 4 | 8)) = self.formula.unsigned(length) {
            let value = self.read(&arbitrary, to.offset, to.span, size as u32);
            return self.write(content, to.offset, to.span, value);
        }
        let source = Filling::Copy(arbitrary, to.offset);
        *content = self.layered(Layer::Region { under: content.clone(), start: to.offset, length, source });
    }

    pub fn fill(&mut self, content: &mut Content, to: Position, byte: TermId, length: TermId) {
        let Some(length) = self.eager_length(length, &[to]) else {
            let source = Filling::Byte(byte);
            *content = self.layered(Layer::Region { under: content.clone(), start: to.offset, length, source });
            return;
        };
        for done in (0..length).step_by(PIECE as usize) {
            let (to, value) = (self.moved(to, done), self.repeated(Some(byte), PIECE.min(length - done)));
            self.write(content, to.offset, to.span, value);
        }
    }
}
