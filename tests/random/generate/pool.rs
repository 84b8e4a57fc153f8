//! Reuses earlier terms at other widths and signs, and bounds them.
//!
//! A cache goes wrong when two different terms meet under one key. Fresh random terms never do. But `x / y` and
//! `sign_extend(x) / sign_extend(y)` have the same integer operands once `x` and `y` are known not to be negative, and
//! programs are full of such pairs.

use acdlp_smt::smtlib::{Int, Op, Sort, TermId, Value};

use super::{Generator, pick};

/// Operators that differ only in how they read their operands, or in which part of one result they give.
const KIN: [&[Op]; 5] = {
    use Op::*;
    [
        &[BvUdiv, BvSdiv, BvUrem, BvSrem, BvSmod],
        &[BvLshr, BvAshr, BvShl],
        &[BvAdd, BvSub, BvMul],
        &[BvAnd, BvOr, BvXor],
        &[BvUlt, BvSlt, BvUle, BvSle, BvUgt, BvSgt, BvUge, BvSge, BvUaddo, BvSaddo, BvUmulo, BvSmulo],
    ]
};

fn kin_of(op: Op) -> Option<&'static [Op]> {
    KIN.into_iter().find(|kin| kin.contains(&op))
}

impl Generator {
    /// An earlier word of any width, brought to `width`.
    pub(super) fn pooled_word(&mut self, width: u32) -> Option<TermId> {
        let word = self.earlier(|generator, term| generator.case.terms.width(term) > 0)?;
        let signed = self.rng.bool();
        Some(self.cast(word, width, signed))
    }

    /// An earlier operation of the kind of `sort`, done again on the same operands at another width or sign.
    pub(super) fn twin(&mut self, sort: Sort) -> Option<TermId> {
        let original = self.earlier(|generator, term| {
            let terms = &generator.case.terms;
            kin_of(terms.op(term)).is_some() && (terms.sort(term) == Sort::BOOL) == (sort == Sort::BOOL)
        })?;
        let (op, operands) = (self.case.terms.op(original), self.case.terms.args(original).to_vec());
        let op = if self.one_in(3) { pick(&mut self.rng, kin_of(op)?) } else { op };
        let (width, signed) = (self.nearby_width(self.case.terms.width(operands[0])), self.rng.bool());
        let operands: Vec<TermId> = operands.into_iter().map(|operand| self.cast(operand, width, signed)).collect();
        let twin = self.case.terms.try_app(op, &operands).ok()?;
        self.pool.push(twin);
        let signed = self.rng.bool();
        Some(sort.width().map_or(twin, |width| self.cast(twin, width, signed)))
    }

    /// The same width, or one that a cast in a program would give.
    pub(super) fn nearby_width(&mut self, width: u32) -> u32 {
        pick(&mut self.rng, &[width, width + 1, 2 * width, 2 * width, width.div_ceil(2)]).min(self.max_width())
    }

    /// A bound on `word` that holds at the planted assignment: its sign, or a range around its value.
    pub(super) fn guard(&mut self, word: TermId) -> TermId {
        use Op::*;
        let width = self.case.terms.width(word);
        let planted = self.planted_value(word).as_bit_vec().expect("a word").unsigned().clone();
        let slack = Int::from(self.rng.i32(0..40));
        let (op, bound) = match self.rng.u8(..6) {
            0..=2 => (BvSge, Int::ZERO),
            3 => (BvUlt, Int::pow2(planted.bit_length().min(width - 1))),
            4 => (pick(&mut self.rng, &[BvUle, BvSle]), planted + slack),
            _ => (pick(&mut self.rng, &[BvUge, BvSge]), planted - slack),
        };
        let bound = self.case.terms.number(width, bound);
        let guard = self.case.terms.app(op, &[word, bound]);
        if self.planted_value(guard) == Value::Bool(true) { guard } else { self.case.terms.app(Not, &[guard]) }
    }

    /// A term of the pool that `fits`.
    pub(super) fn earlier(&mut self, fits: impl Fn(&Generator, TermId) -> bool) -> Option<TermId> {
        let fitting: Vec<TermId> = self.pool.iter().copied().filter(|&term| fits(self, term)).collect();
        self.rng.choice(fitting)
    }

    /// `word` extended or sliced to `width`.
    fn cast(&mut self, word: TermId, width: u32, signed: bool) -> TermId {
        let own = self.case.terms.width(word);
        let op = match width.checked_sub(own) {
            Some(0) => return word,
            Some(extra) if signed => Op::SignExtend(extra),
            Some(extra) => Op::ZeroExtend(extra),
            None if self.one_in(4) => Op::Extract(own - 1, own - width),
            None => Op::Extract(width - 1, 0),
        };
        self.case.terms.app(op, &[word])
    }
}
