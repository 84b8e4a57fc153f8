//! Arithmetic, bitwise operators, extension and extraction.

use acdlp_smtlib::{Op, TermId};

use super::Formula;

/// An operator with a constant operand is applied to each leaf of a table up to this size. Larger tables would
/// be copied at each step of a loop.
pub(super) const MAX_LIFTED_LEAVES: u8 = 6;

impl Formula {
    pub fn add(&mut self, a: TermId, b: TermId) -> TermId {
        self.binary(Op::BvAdd, a, b)
    }

    pub fn add_constant(&mut self, a: TermId, constant: i64) -> TermId {
        let constant = self.number(self.width(a), constant);
        self.add(a, constant)
    }

    /// `term` as a sum of a word and a constant.
    pub(super) fn split_constant(&mut self, term: TermId) -> (TermId, TermId) {
        match self.operands(term, Op::BvAdd) {
            Some([word, constant]) if self.is_constant(constant) => (word, constant),
            _ => (term, self.number(self.width(term), 0)),
        }
    }

    /// A binary operator whose operands and result have one width.
    pub fn binary(&mut self, op: Op, a: TermId, b: TermId) -> TermId {
        if self.is_constant(a) && self.is_constant(b) {
            return self.make(op, &[a, b]);
        }
        let commutes = matches!(op, Op::BvAdd | Op::BvMul | Op::BvAnd | Op::BvOr | Op::BvXor);
        let (a, b) = if commutes && (self.is_constant(a), a) > (self.is_constant(b), b) { (b, a) } else { (a, b) };
        let simplified = if self.is_constant(b) { self.with_constant(op, a, b) } else { self.with_words(op, a, b) };
        let simplified = simplified.or_else(|| self.narrow_bitwise(op, a, b)).or_else(|| self.narrow_product(op, a, b));
        simplified.unwrap_or_else(|| self.make(op, &[a, b]))
    }

    fn with_constant(&mut self, op: Op, a: TermId, constant: TermId) -> Option<TermId> {
        if let Some(tagged) = self.on_tag_bits(op, a, constant) {
            return Some(tagged);
        }
        let value = self.terms.as_bit_vec(constant)?;
        let (is_zero, is_one, is_ones) = (value.is_zero(), value.unsigned().is_one(), value.is_ones());
        let keeps_all = |mask: u64| {
            self.span(a)
                .is_some_and(|span| span.low >= 0 && ((span.high as u64 + 1).next_power_of_two() - 1) & !mask == 0)
        };
        match op {
            Op::BvAdd | Op::BvSub | Op::BvOr | Op::BvXor | Op::BvShl | Op::BvLshr | Op::BvAshr if is_zero => Some(a),
            Op::BvMul | Op::BvAnd if is_zero => Some(constant),
            Op::BvMul | Op::BvUdiv | Op::BvSdiv if is_one => Some(a),
            // The lowest bit is how C keeps a flag, and as a choice of two constants it stays Boolean from here on.
            Op::BvAnd if is_one && !is_ones && self.facts[a].leaves > MAX_LIFTED_LEAVES => {
                let (bit, set, zero) = (self.extract(a, 0, 1), self.number(1, 1), self.number(self.width(a), 0));
                let is_set = self.equal(bit, set);
                Some(self.ite(is_set, constant, zero))
            }
            Op::BvAnd if is_ones || self.unsigned(constant).is_some_and(keeps_all) => Some(a),
            Op::BvOr if is_ones => Some(constant),
            _ if self.facts[a].leaves <= MAX_LIFTED_LEAVES => {
                self.lifted(a, |this, leaf| this.binary(op, leaf, constant))
            }
            Op::BvXor if is_ones => {
                Some(self.operands(a, Op::BvNot).map_or_else(|| self.make(Op::BvNot, &[a]), |[inner]| inner))
            }
            Op::BvSub => {
                let negated = self.make(Op::BvNeg, &[constant]);
                Some(self.add(a, negated))
            }
            Op::BvAdd | Op::BvMul | Op::BvAnd | Op::BvOr | Op::BvXor => {
                let [word, inner] = self.operands(a, op).filter(|&[_, inner]| self.is_constant(inner))?;
                let combined = self.make(op, &[inner, constant]);
                Some(self.binary(op, word, combined))
            }
            _ => None,
        }
    }

    /// An operation that only reads or changes the known low bits of an address. It stays an address plus a constant.
    fn on_tag_bits(&mut self, op: Op, a: TermId, constant: TermId) -> Option<TermId> {
        let base = self.operands(a, Op::BvAdd).map_or(a, |[base, _]| base);
        let span = self.addresses.get(base).and(self.span(a))?;
        let known = (1 << span.step.trailing_zeros().min(self.width(a) - 2)) - 1;
        let (tag, constant) = (span.low & known, self.span(constant)?.value()?);
        let is_low = constant & !known == 0;
        Some(match op {
            Op::BvAnd if is_low => self.number(self.width(a), tag & constant),
            Op::BvUrem if (1..=known + 1).contains(&constant) && constant.count_ones() == 1 => {
                self.number(self.width(a), tag % constant)
            }
            Op::BvAnd if constant | known == -1 => self.add_constant(a, (tag & constant) - tag),
            Op::BvOr if is_low => self.add_constant(a, (tag | constant) - tag),
            Op::BvXor if is_low => self.add_constant(a, (tag ^ constant) - tag),
            _ => return None,
        })
    }

    fn with_words(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        let (leaves, other_leaves) = (self.facts[a].leaves, self.facts[b].leaves);
        match op {
            Op::BvAnd | Op::BvOr if a == b => Some(a),
            Op::BvXor | Op::BvSub if a == b => Some(self.number(self.width(a), 0)),
            Op::BvXor if self.cancelled(a, b).is_some() => self.cancelled(a, b),
            _ if leaves == 1 && other_leaves <= MAX_LIFTED_LEAVES => {
                self.lifted(b, |this, leaf| this.binary(op, a, leaf))
            }
            Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvMul if leaves == 2 && other_leaves == 2 => {
                self.lifted(a, |this, leaf| this.binary(op, leaf, b))
            }
            Op::BvSub => match (self.split_constant(a), self.split_constant(b), self.operands(a, Op::BvAdd)) {
                ((x, p), (y, q), _) if x == y => Some(self.make(op, &[p, q])),
                (_, _, Some([x, y])) if x == b || y == b => Some(if x == b { y } else { x }),
                _ => self.operands(b, Op::BvSub).filter(|&[x, _]| x == a).map(|[_, y]| y),
            },
            _ => None,
        }
    }

    /// `(x ^ y) ^ y` is `x`. A list that links by exclusive or gets its pointers back in this way.
    fn cancelled(&self, a: TermId, b: TermId) -> Option<TermId> {
        [(a, b), (b, a)].into_iter().find_map(|(pair, other)| {
            let [x, y] = self.operands(pair, Op::BvXor)?;
            (x == other).then_some(y).or((y == other).then_some(x))
        })
    }

    fn lifted(&mut self, table: TermId, mut apply: impl FnMut(&mut Self, TermId) -> TermId) -> Option<TermId> {
        let [condition, a, b] = self.as_ite(table)?;
        let (a, b) = (apply(self, a), apply(self, b));
        Some(self.ite(condition, a, b))
    }

    /// Undoes C's promotion around a bitwise operator.
    fn narrow_bitwise(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        if !matches!(op, Op::BvAnd | Op::BvOr | Op::BvXor) {
            return None;
        }
        let (signed, x, y) = self.narrowed(a, b)?;
        let narrow = self.binary(op, x, y);
        Some(self.resize(narrow, self.width(a), signed))
    }

    /// Multiplies or divides at the width that the operands need, since the circuit grows with its square.
    fn narrow_product(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        let (x, y, width) = (self.span(a)?, self.span(b)?, self.width(a));
        let needed = match op {
            Op::BvMul if !self.is_constant(b) => x.bits() + y.bits(),
            // One more bit for the least value divided by -1.
            Op::BvSdiv | Op::BvSrem => x.bits().max(y.bits()) + u32::from(x.low < 0),
            Op::BvUdiv | Op::BvUrem if x.low >= 0 && y.low >= 0 => x.bits().max(y.bits()),
            _ => return None,
        };
        if needed >= width {
            return None;
        }
        let operands = [a, b].map(|word| self.extract(word, 0, needed.max(2)));
        let narrow = self.make(op, &operands);
        Some(self.resize(narrow, width, true))
    }

    /// The word that `term` extends, and whether it does so by sign.
    pub fn extended(&self, term: TermId) -> Option<(TermId, bool)> {
        match self.terms.op(term) {
            op @ (Op::ZeroExtend(_) | Op::SignExtend(_)) => {
                Some((self.terms.args(term)[0], matches!(op, Op::SignExtend(_))))
            }
            _ => None,
        }
    }

    /// The narrower words that `a` and `b` both extend in the same way, and whether that is by sign.
    pub(super) fn narrowed(&mut self, a: TermId, b: TermId) -> Option<(bool, TermId, TermId)> {
        let (word, signed) = self.extended(a).or(self.extended(b))?;
        let width = self.extended(b).map_or(0, |(other, _)| self.width(other)).max(self.width(word));
        let mut narrow = |term: TermId| match self.extended(term) {
            Some((word, own)) => (own == signed).then(|| self.resize(word, width, signed)),
            None if self.is_constant(term) => {
                let low = self.extract(term, 0, width);
                (self.resize(low, self.width(term), signed) == term).then_some(low)
            }
            None => None,
        };
        Some((signed, narrow(a)?, narrow(b)?))
    }

    /// Truncates `a`, or extends it with zeros or its sign.
    pub fn resize(&mut self, a: TermId, width: u32, signed: bool) -> TermId {
        let Some(extra) = width.checked_sub(self.width(a)).filter(|&extra| extra > 0) else {
            return self.extract(a, 0, width);
        };
        if self.facts[a].leaves <= MAX_LIFTED_LEAVES
            && let Some(lifted) = self.lifted(a, |this, leaf| this.resize(leaf, width, signed))
        {
            return lifted;
        }
        match self.extended(a) {
            Some((word, own)) if signed || !own => self.resize(word, width, own),
            _ => self.make(if signed { Op::SignExtend(extra) } else { Op::ZeroExtend(extra) }, &[a]),
        }
    }

    /// `width` bits of `a`, from bit `low` up.
    pub fn extract(&mut self, a: TermId, low: u32, width: u32) -> TermId {
        if width == self.width(a) {
            return a;
        }
        self.simple_extract(a, low, width).unwrap_or_else(|| self.make(Op::Extract(low + width - 1, low), &[a]))
    }

    fn simple_extract(&mut self, a: TermId, low: u32, width: u32) -> Option<TermId> {
        let is_narrow = |this: &Self, term| {
            this.facts[term].leaves <= 2 || this.extended(term).is_some_and(|(word, _)| this.width(word) <= width)
        };
        match (self.terms.op(a), self.terms.args(a)) {
            (Op::Extract(_, inner_low), &[word]) => Some(self.extract(word, inner_low + low, width)),
            (Op::ZeroExtend(_) | Op::SignExtend(_), &[word]) if low + width <= self.width(word) => {
                Some(self.extract(word, low, width))
            }
            (op @ (Op::ZeroExtend(_) | Op::SignExtend(_)), &[word]) if low == 0 => {
                Some(self.resize(word, width, matches!(op, Op::SignExtend(_))))
            }
            (Op::ZeroExtend(_), &[word]) if low >= self.width(word) => Some(self.number(width, 0)),
            (Op::Concat, &[_, bottom]) if low + width <= self.width(bottom) => Some(self.extract(bottom, low, width)),
            (Op::Concat, &[top, bottom]) if low >= self.width(bottom) => {
                Some(self.extract(top, low - self.width(bottom), width))
            }
            (Op::Ite, &[_, x, y])
                if self.facts[a].leaves <= MAX_LIFTED_LEAVES || is_narrow(self, x) && is_narrow(self, y) =>
            {
                self.lifted(a, |this, leaf| this.extract(leaf, low, width))
            }
            (Op::BvNot, &[word]) if is_narrow(self, word) => {
                let (narrow, ones) = (self.extract(word, low, width), self.number(width, -1));
                Some(self.binary(Op::BvXor, narrow, ones))
            }
            // The low bits of these depend on the operands' low bits alone.
            (op @ (Op::BvAdd | Op::BvSub | Op::BvMul | Op::BvAnd | Op::BvOr | Op::BvXor), &[x, y])
                if low == 0 && is_narrow(self, x) && is_narrow(self, y) =>
            {
                let (x, y) = (self.extract(x, 0, width), self.extract(y, 0, width));
                Some(self.binary(op, x, y))
            }
            _ => None,
        }
    }

    pub fn concat(&mut self, top: TermId, bottom: TermId) -> TermId {
        let width = self.width(top) + self.width(bottom);
        if let (Op::Extract(_, next), Op::Extract(high, low)) = (self.terms.op(top), self.terms.op(bottom))
            && next == high + 1
            && self.terms.args(top) == self.terms.args(bottom)
        {
            return self.extract(self.terms.args(top)[0], low, width);
        }
        if self.unsigned(top) == Some(0) {
            self.resize(bottom, width, false)
        } else {
            self.make(Op::Concat, &[top, bottom])
        }
    }

    /// `word` with `bits` in place of its bits from `low` up.
    pub fn insert(&mut self, word: TermId, low: u32, bits: TermId) -> TermId {
        let (end, mut result) = (low + self.width(bits), bits);
        if low > 0 {
            let below = self.extract(word, 0, low);
            result = self.concat(result, below);
        }
        if end < self.width(word) {
            let above = self.extract(word, end, self.width(word) - end);
            result = self.concat(above, result);
        }
        result
    }
}
