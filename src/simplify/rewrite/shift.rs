//! Rules for the shifts.

use acdlp_smtlib::{Op, TermId};

use super::Rewriter;

impl Rewriter {
    pub(super) fn shift_rules(&mut self, op: Op, word: TermId, count: TermId) -> Option<TermId> {
        let width = self.width(word);
        if self.is_zero(word) || (op == Op::BvAshr && self.is_ones(word)) {
            return self.by("nothing to shift: 0 << y = 0 >> y = 0, -1 >>s y = -1", word);
        }
        if let Some(count) = self.literal(count) {
            let count = count.unsigned().to::<u32>().map_or(width, |count| count.min(width));
            let result = self.shift_by(op, word, count);
            return self.by("literal shift: x << k = x[w-k-1:0] ++ 0, x >> k = ext(x[w-1:k])", result);
        }
        if op == Op::BvAshr && self.is_non_negative(word) {
            let result = self.app(Op::BvLshr, &[word, count]);
            return self.by("no sign to shift: x >>s y = x >> y, where x is not negative", result);
        }
        if op == Op::BvLshr && word == count {
            let result = self.terms.number(width, 0);
            return self.by("shift by itself: x >> x = 0", result);
        }
        self.repeated_shift_rule(op, word, count).or_else(|| self.undone_shift_rule(op, word, count))
    }

    /// An adder is far smaller than a shifter, and shows the search what the two counts do together.
    fn repeated_shift_rule(&mut self, op: Op, word: TermId, second: TermId) -> Option<TermId> {
        let [x, first] = self.operands(op, word)?;
        let total = self.app(Op::BvAdd, &[first, second]);
        let (wraps, at_once) = (self.app(Op::BvUlt, &[total, first]), self.app(op, &[x, total]));
        let all_out = self.shift_by(op, x, self.width(x));
        let result = self.ite(wraps, all_out, at_once);
        self.by("repeated shift: (x << i) << j = x << (i + j) unless i + j wraps, and likewise to the right", result)
    }

    fn undone_shift_rule(&mut self, op: Op, word: TermId, count: TermId) -> Option<TermId> {
        let undoes =
            matches!((op, self.terms.op(word)), (Op::BvLshr, Op::BvShl) | (Op::BvShl, Op::BvLshr | Op::BvAshr));
        let [x, _] = self.operands(self.terms.op(word), word).filter(|&[_, first]| undoes && first == count)?;
        let ones = self.terms.number(self.width(x), -1);
        let mask = self.app(op, &[ones, count]);
        let result = self.app(Op::BvAnd, &[x, mask]);
        self.by("undone shift: (x << i) >> i = x & (-1 >> i), (x >> i) << i = x & (-1 << i)", result)
    }

    /// A shift by at most the width.
    pub(super) fn shift_by(&mut self, op: Op, word: TermId, count: u32) -> TermId {
        let width = self.width(word);
        match op {
            _ if count == 0 => word,
            Op::BvAshr => {
                let count = count.min(width - 1);
                let kept = self.extract(word, width - 1, count);
                self.app(Op::SignExtend(count), &[kept])
            }
            _ if count == width => self.terms.number(width, 0),
            Op::BvLshr => {
                let kept = self.extract(word, width - 1, count);
                self.app(Op::ZeroExtend(count), &[kept])
            }
            _ => {
                let parts = [self.extract(word, width - count - 1, 0), self.terms.number(count, 0)];
                self.app(Op::Concat, &parts)
            }
        }
    }
}
