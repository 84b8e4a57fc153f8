//! Checks reads after random writes, copies, fills and merges against a plain array of bytes.

use acdlp_smtlib::{BitVec, Evaluator, Op, Terms, Value};
use fastrand::Rng;

use super::*;
use crate::source::Files;

/// Small, so that accesses overlap often.
const SIZE: usize = 64;

#[derive(Clone, Copy)]
enum Cell {
    Written(u8),
    /// Whatever was at this offset at first.
    Initial(usize),
}

struct Tester<'f> {
    memory: Memory<'f>,
    evaluator: Evaluator,
    random: Rng,
    initial: [Option<u8>; SIZE],
}

impl Tester<'_> {
    fn evaluate(&mut self, term: TermId) -> u64 {
        let mut model = |terms: &Terms, free| Value::from(BitVec::new(terms.width(free), self.random.u64(..)));
        let value = self.evaluator.evaluate(&self.memory.formula.terms, term, &mut model);
        value.as_bit_vec().map_or_else(|| value.as_bool().unwrap().into(), |word| word.unsigned().to().unwrap())
    }

    /// A number below 32: a constant, or a term with few, many or aligned candidates.
    fn number(&mut self) -> (TermId, usize) {
        let (width, stride) = (self.random.choice([2, 16]).unwrap(), self.random.choice([1, 1, 2, 4]).unwrap());
        let variable = self.memory.fresh(&"i".into(), width).bits;
        self.evaluator.set(variable, BitVec::new(width, self.random.u32(..16 / stride)).into());
        let (base, stride) = (self.memory.offset(self.random.u64(..3) * 2), self.memory.offset(stride.into()));
        let index = self.memory.formula.resize(variable, 64, false);
        let scaled = self.memory.formula.binary(Op::BvMul, index, stride);
        let term = self.memory.formula.add(scaled, base);
        let value = self.evaluate(term);
        (if self.random.u8(..3) == 0 { self.memory.offset(value) } else { term }, value as usize)
    }

    fn position(&mut self) -> (Position, usize) {
        let (offset, value) = self.number();
        (Position { offset, span: self.memory.span(offset) }, value)
    }

    fn step(&mut self, content: &mut Content, cells: &mut [Cell; SIZE], other: &(Content, [Cell; SIZE])) {
        let ((to, at), size) = (self.position(), self.random.choice([1, 2, 4, 8]).unwrap());
        let value = self.memory.fresh(&"v".into(), size * 8);
        let bytes = self.evaluate(value.bits).to_le_bytes().map(Cell::Written);
        let (length, count) = self.number();
        match self.random.u8(..6) {
            0..3 => {
                self.memory.write(content, to.offset, to.span, value);
                cells[at..][..size as usize].copy_from_slice(&bytes[..size as usize]);
            }
            3 => {
                let byte = self.memory.formula.extract(value.bits, 0, 8);
                self.memory.fill(content, to, byte, length);
                cells[at..][..count].fill(bytes[0]);
            }
            4 => {
                let (from, start) = self.position();
                self.memory.copy(content, to, &other.0, from, length);
                cells[at..][..count].copy_from_slice(&other.1[start..][..count]);
            }
            _ => {
                let condition = self.memory.formula.at_most(to.offset, length);
                *content = self.memory.merge(condition, content, &other.0);
                *cells = if at <= count { *cells } else { other.1 };
            }
        }
    }

    fn read_agrees(&mut self, content: &Content, cells: &[Cell; SIZE]) -> bool {
        let ((from, at), size) = (self.position(), self.random.choice([1, 2, 4, 8]).unwrap());
        let read = self.memory.read(content, from.offset, from.span, size);
        let bytes = self.evaluate(read.bits).to_le_bytes();
        cells[at..][..size as usize].iter().zip(bytes).all(|(&cell, byte)| match cell {
            Cell::Written(written) => byte == written,
            Cell::Initial(offset) => byte == *self.initial[offset].get_or_insert(byte),
        })
    }
}

#[test]
fn reads_agree_with_an_array_of_bytes() {
    let at = Location { file: Files::default().intern("test"), line: 1, switches: Default::default() };
    for seed in 0..1000 {
        let mut formula = Formula::default();
        let memory = Memory::new(&mut formula, DataModel::Lp64, at);
        let mut tester =
            Tester { memory, evaluator: Evaluator::default(), random: Rng::with_seed(seed), initial: [None; SIZE] };
        let mut versions = vec![match seed % 2 {
            0 => (Content::zero(), [Cell::Written(0); SIZE]),
            _ => (tester.memory.arbitrary(ObjectId::NONE), std::array::from_fn(Cell::Initial)),
        }];
        for step in 0..4 {
            let (mut content, mut cells) = versions[step].clone();
            let other = tester.random.usize(..=step);
            tester.step(&mut content, &mut cells, &versions[other]);
            assert!(
                tester.read_agrees(&content, &cells) && tester.read_agrees(&content, &cells),
                "seed {seed}, step {step}"
            );
            versions.push((content, cells));
        }
    }
}
