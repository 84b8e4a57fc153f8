//! Builds Boolean and bit-vector terms in nested calls, so that a circuit reads like its formula.
//!
//! It folds what literals decide, so a circuit for one rounding mode holds nothing of the other four.

use std::cell::RefCell;

use acdlp_smtlib::{Int, Op, Sort, TermId, Terms};

pub(super) struct Wires<'a>(RefCell<&'a mut Terms>);

impl<'a> Wires<'a> {
    pub(super) fn new(terms: &'a mut Terms) -> Wires<'a> {
        Wires(RefCell::new(terms))
    }

    pub(super) fn apply(&self, op: Op, args: &[TermId]) -> TermId {
        self.0.borrow_mut().fold(op, args)
    }

    pub(super) fn width(&self, word: TermId) -> u32 {
        self.0.borrow().width(word)
    }

    pub(super) fn number(&self, width: u32, value: impl Into<Int>) -> TermId {
        self.0.borrow_mut().number(width, value)
    }

    /// A literal as wide as `word`.
    pub(super) fn like(&self, word: TermId, value: impl Into<Int>) -> TermId {
        self.number(self.width(word), value)
    }

    pub(super) fn not(&self, a: TermId) -> TermId {
        self.apply(Op::Not, &[a])
    }

    pub(super) fn and(&self, conjuncts: &[TermId]) -> TermId {
        self.connect(Op::And, TermId::TRUE, conjuncts)
    }

    pub(super) fn or(&self, disjuncts: &[TermId]) -> TermId {
        self.connect(Op::Or, TermId::FALSE, disjuncts)
    }

    fn connect(&self, op: Op, neutral: TermId, args: &[TermId]) -> TermId {
        let args: Vec<TermId> = args.iter().copied().filter(|&arg| arg != neutral).collect();
        match args[..] {
            [] => neutral,
            [only] => only,
            _ if args.contains(&self.not(neutral)) => self.not(neutral),
            _ => self.apply(op, &args),
        }
    }

    pub(super) fn none(&self, formulas: &[TermId]) -> TermId {
        self.not(self.or(formulas))
    }

    pub(super) fn xor(&self, a: TermId, b: TermId) -> TermId {
        if a == b { TermId::FALSE } else { self.apply(Op::Xor, &[a, b]) }
    }

    pub(super) fn equal(&self, a: TermId, b: TermId) -> TermId {
        if a == b { TermId::TRUE } else { self.apply(Op::Eq, &[a, b]) }
    }

    pub(super) fn ite(&self, condition: TermId, a: TermId, b: TermId) -> TermId {
        match condition {
            TermId::FALSE => b,
            _ if condition == TermId::TRUE || a == b => a,
            _ => self.apply(Op::Ite, &[condition, a, b]),
        }
    }

    pub(super) fn is_zero(&self, word: TermId) -> TermId {
        self.equal(word, self.like(word, 0))
    }

    pub(super) fn is_nonzero(&self, word: TermId) -> TermId {
        self.not(self.is_zero(word))
    }

    /// Whether a signed word is below a number, which need not fit its width.
    pub(super) fn is_below(&self, word: TermId, limit: i64) -> TermId {
        let width = self.width(word).max(signed_width(limit));
        self.apply(Op::BvSlt, &[self.signed(word, width), self.number(width, limit)])
    }

    pub(super) fn bit(&self, word: TermId, index: u32) -> TermId {
        self.equal(self.slice(word, index, index), self.number(1, 1))
    }

    pub(super) fn top_bit(&self, word: TermId) -> TermId {
        self.bit(word, self.width(word) - 1)
    }

    /// A word that is 1 if `formula` holds, and otherwise 0.
    pub(super) fn flag(&self, formula: TermId, width: u32) -> TermId {
        self.unsigned(self.ite(formula, self.number(1, 1), self.number(1, 0)), width)
    }

    pub(super) fn slice(&self, word: TermId, high: u32, low: u32) -> TermId {
        if high - low + 1 == self.width(word) { word } else { self.apply(Op::Extract(high, low), &[word]) }
    }

    /// The highest `width` bits of a word, with zeros after it if it is narrower.
    pub(super) fn leading(&self, word: TermId, width: u32) -> TermId {
        match self.width(word) {
            own if own < width => self.concat(&[word, self.number(width - own, 0)]),
            own => self.slice(word, own - 1, own - width),
        }
    }

    pub(super) fn concat(&self, words: &[TermId]) -> TermId {
        self.apply(Op::Concat, words)
    }

    /// A word cut or extended with zeros to `width`.
    pub(super) fn unsigned(&self, word: TermId, width: u32) -> TermId {
        self.resize(Op::ZeroExtend, word, width)
    }

    /// A word cut or extended with its sign to `width`.
    pub(super) fn signed(&self, word: TermId, width: u32) -> TermId {
        self.resize(Op::SignExtend, word, width)
    }

    fn resize(&self, extend: fn(u32) -> Op, word: TermId, width: u32) -> TermId {
        debug_assert_ne!(self.0.borrow().sort(word), Sort::BOOL);
        match self.width(word) {
            own if own < width => self.apply(extend(width - own), &[word]),
            _ => self.slice(word, width - 1, 0),
        }
    }

    pub(super) fn add(&self, a: TermId, b: TermId) -> TermId {
        self.apply(Op::BvAdd, &[a, b])
    }

    pub(super) fn sub(&self, a: TermId, b: TermId) -> TermId {
        self.apply(Op::BvSub, &[a, b])
    }

    pub(super) fn offset(&self, word: TermId, amount: i64) -> TermId {
        self.add(word, self.like(word, amount))
    }

    /// The product of two unsigned words, in full.
    pub(super) fn product(&self, a: TermId, b: TermId) -> TermId {
        let width = self.width(a) + self.width(b);
        self.apply(Op::BvMul, &[self.unsigned(a, width), self.unsigned(b, width)])
    }

    /// A shift by `count`, which must be from 0 to the width of `word`. Its other bits are not read.
    pub(super) fn shift(&self, op: Op, word: TermId, count: TermId) -> TermId {
        let width = self.width(word);
        let count = self.unsigned(count, bit_length(width.into()).min(self.width(count)));
        self.apply(op, &[word, self.unsigned(count, width)])
    }

    /// The word whose lowest `count` bits are set, for a count from 0 to `width`.
    pub(super) fn low_mask(&self, count: TermId, width: u32) -> TermId {
        self.apply(Op::BvNot, &[self.shift(Op::BvShl, self.number(width, -1), count)])
    }

    /// A nonzero word shifted left until its highest bit is set, and by how much.
    pub(super) fn normalize(&self, mut word: TermId) -> (TermId, TermId) {
        let width = self.width(word);
        let mut count = vec![self.number(1, 0)];
        for step in (0..bit_length(u64::from(width) - 1)).rev().map(|stage| 1 << stage) {
            let has_room = self.is_zero(self.leading(word, step));
            word = self.ite(has_room, self.leading(self.unsigned(word, width - step), width), word);
            count.push(self.flag(has_room, 1));
        }
        (word, self.concat(&count))
    }
}

pub(super) fn bit_length(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

/// The bits of a signed word that holds `number` and its negation.
pub(super) fn signed_width(number: i64) -> u32 {
    bit_length(number.unsigned_abs()) + 1
}
