//! Rules for `concat` (written `++`), `extract` and `sign_extend`, and questions about how a word is put together.

use acdlp_smtlib::{Op, TermId};
use smallvec::SmallVec;

use super::Rewriter;
use crate::testing::Tuned;

/// A `concat` of more parts stays nested, so that a word built a part at a time takes linear room.
const MAX_PARTS: Tuned<usize> = Tuned { usual: 64, shrunk: 3 };

/// How many operators down to look for the extensions that make a narrower operator worth having.
const NARROWING_DEPTH: u32 = 3;

type Parts = SmallVec<[TermId; 8]>;

impl Rewriter {
    pub(super) fn concat_rules(&mut self, args: &[TermId]) -> Option<TermId> {
        let mut flat = Parts::new();
        for &arg in args {
            match self.terms.args(arg) {
                parts if self.terms.op(arg) == Op::Concat && parts.len() < MAX_PARTS.get() => {
                    flat.extend_from_slice(parts)
                }
                _ => flat.push(arg),
            }
        }
        let mut parts = Parts::new();
        for mut low in flat {
            while let Some(joined) = parts.last().and_then(|&high| self.join(high, low)) {
                parts.pop();
                low = joined;
            }
            parts.push(low);
        }
        if parts[..] == *args {
            return None;
        }
        let result = self.app(Op::Concat, &parts);
        self.by("flat concat: a ++ (b ++ c) = a ++ b ++ c", result)
    }

    /// `high ++ low` as one term that is no `concat`.
    fn join(&mut self, high: TermId, low: TermId) -> Option<TermId> {
        let width = self.width(low);
        if self.is_literal(high) {
            return self.is_literal(low).then(|| self.terms.fold(Op::Concat, &[high, low]));
        }
        if let Op::Extract(top, bottom) = self.terms.op(high)
            && bottom >= width
        {
            let word = self.terms.args(high)[0];
            if self.extract(word, bottom - 1, bottom - width) == low {
                let result = self.extract(word, top, bottom - width);
                if self.terms.op(result) != Op::Concat {
                    return self.by("adjacent slices: x[h:m] ++ x[m-1:l] = x[h:l]", result);
                }
            }
        }
        let sign = if let Op::SignExtend(_) = self.terms.op(high) { self.terms.args(high)[0] } else { high };
        if self.width(sign) == 1 && !self.is_literal(low) && self.extract(low, width - 1, width - 1) == sign {
            let result = self.app(Op::SignExtend(self.width(high)), &[low]);
            return self.by("copies of the sign: msb(x) ++ ... ++ msb(x) ++ x = sext(x)", result);
        }
        None
    }

    pub(super) fn extract_rules(&mut self, word: TermId, high: u32, low: u32) -> Option<TermId> {
        let (op, args): (Op, Parts) = (self.terms.op(word), self.terms.args(word).into());
        match op {
            Op::Extract(_, offset) => {
                let result = self.extract(args[0], high + offset, low + offset);
                self.by("slice of a slice: x[_:m][h:l] = x[h+m:l+m]", result)
            }
            Op::Concat => {
                let (mut pieces, mut top) = (Parts::new(), self.width(word));
                for part in args {
                    let bottom = top - self.width(part);
                    if low < top && high >= bottom {
                        pieces.push(self.extract(part, high.min(top - 1) - bottom, low.max(bottom) - bottom));
                    }
                    top = bottom;
                }
                let result = self.app(Op::Concat, &pieces);
                self.by("slice of a concat: (a ++ b)[h:l] = the slices of a and b that it covers", result)
            }
            Op::SignExtend(_) => {
                let sign = self.width(args[0]) - 1;
                let core = self.extract(args[0], high.min(sign), low.min(sign));
                let result = self.app(Op::SignExtend(high - low + 1 - self.width(core)), &[core]);
                self.by("slice of an extension: sext(x)[h:l] = sext(the slice of x that it covers)", result)
            }
            Op::BvNot | Op::BvAnd | Op::BvOr | Op::BvXor if op == Op::BvNot || self.has_sliced_operand(&args) => {
                let slices: Parts = args.iter().map(|&arg| self.extract(arg, high, low)).collect();
                let result = self.app(op, &slices);
                self.by("slice of a bitwise operator: (a op b)[h:l] = a[h:l] op b[h:l]", result)
            }
            Op::Ite if args[1..].iter().all(|&branch| self.narrows(branch, NARROWING_DEPTH)) && self.burn() => {
                let (a, b) = (self.extract(args[1], high, low), self.extract(args[2], high, low));
                let result = self.ite(args[0], a, b);
                self.by("slice of an ite: ite(c, a, b)[h:l] = ite(c, a[h:l], b[h:l])", result)
            }
            Op::BvAdd | Op::BvSub | Op::BvMul | Op::BvNeg
                if low == 0 && (high == 0 || self.narrows(word, NARROWING_DEPTH)) && self.burn() =>
            {
                let slices: Parts = args.iter().map(|&arg| self.extract(arg, high, 0)).collect();
                let result = self.app(op, &slices);
                self.by("low bits of arithmetic: (a op b)[h:0] = a[h:0] op b[h:0]", result)
            }
            _ => None,
        }
    }

    fn has_sliced_operand(&self, args: &[TermId]) -> bool {
        args.iter().any(|&arg| self.narrows(arg, 1))
    }

    /// Whether `word` is computed only from literals, extensions and concatenations, whose slices cost nothing.
    fn narrows(&self, word: TermId, depth: u32) -> bool {
        let args = self.terms.args(word);
        let operands = match self.terms.op(word) {
            Op::Const | Op::Concat | Op::SignExtend(_) => return true,
            Op::BvAdd | Op::BvSub | Op::BvMul | Op::BvNeg | Op::BvNot | Op::BvAnd | Op::BvOr | Op::BvXor => args,
            Op::Ite if self.facts(word).is_some_and(|facts| facts.is_choice) => return true,
            Op::Ite => &args[1..],
            _ => return false,
        };
        depth > 0 && operands.iter().all(|&operand| self.narrows(operand, depth - 1))
    }

    pub(super) fn sign_extend_rules(&mut self, word: TermId, extra: u32) -> Option<TermId> {
        if let Op::SignExtend(inner) = self.terms.op(word) {
            let result = self.app(Op::SignExtend(inner + extra), &[self.terms.args(word)[0]]);
            return self.by("repeated extension: sext(sext(x)) = sext(x)", result);
        }
        if self.is_non_negative(word) {
            let result = self.app(Op::ZeroExtend(extra), &[word]);
            return self.by("no sign to extend: sext(x) = zext(x), where x is not negative", result);
        }
        None
    }

    /// How many high bits of `word` are known to be zero.
    pub(super) fn leading_zeros(&self, word: TermId) -> u32 {
        self.facts(word).map_or_else(|| self.written_zeros(word), |facts| facts.leading_zeros())
    }

    /// How many high bits of `word` are zeros of a literal.
    fn written_zeros(&self, word: TermId) -> u32 {
        let head = if self.terms.op(word) == Op::Concat { self.terms.args(word)[0] } else { word };
        self.terms.as_bit_vec(head).map_or(0, |value| value.width() - value.unsigned().bit_length())
    }

    /// By how many zeros both words are extended, where a literal must fit in the other's core.
    pub(super) fn shared_zero_extension(&self, a: TermId, b: TermId) -> u32 {
        let (of_a, of_b) = (self.written_zeros(a), self.written_zeros(b));
        match (self.is_literal(a), self.is_literal(b)) {
            (false, false) => of_a.min(of_b),
            (true, false) if of_a >= of_b => of_b,
            (false, true) if of_b >= of_a => of_a,
            _ => 0,
        }
    }

    /// Narrower words that both are sign extensions of.
    pub(super) fn without_sign_extension(&mut self, a: TermId, b: TermId) -> Option<(TermId, TermId)> {
        let Op::SignExtend(extra) = self.terms.op(a) else { return None };
        let width = self.width(a);
        let extra = match (self.terms.op(b), self.literal(b)) {
            (Op::SignExtend(other), _) => extra.min(other),
            (_, Some(k)) if k.extract(width - extra - 1, 0).sign_extend(extra) == k => extra,
            _ => return None,
        };
        Some((self.extract(a, width - extra - 1, 0), self.extract(b, width - extra - 1, 0)))
    }

    /// The positions between the parts of a `concat`, from the top; none for another term.
    pub(super) fn cuts(&self, word: TermId) -> SmallVec<[u32; 8]> {
        let mut cuts = SmallVec::new();
        if let (Op::Concat, [upper_parts @ .., _]) = (self.terms.op(word), self.terms.args(word)) {
            let mut bottom = self.width(word);
            for &part in upper_parts {
                bottom -= self.width(part);
                cuts.push(bottom);
            }
        }
        cuts
    }

    /// A position at which both words come apart, near the middle so that repeated cutting stays shallow.
    pub(super) fn common_cut(&self, a: TermId, b: TermId) -> Option<u32> {
        let zeros = self.shared_zero_extension(a, b);
        if zeros > 0 {
            return Some(self.width(a) - zeros);
        }
        let mut cuts = self.cuts(a);
        if !self.is_literal(b) {
            // The cuts fall along the list, so the search compares in reverse.
            let others = self.cuts(b);
            cuts.retain(|cut| others.binary_search_by(|other| (*cut).cmp(other)).is_ok());
        }
        cuts.get(cuts.len() / 2).copied()
    }
}
