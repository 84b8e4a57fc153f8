//! Makes a term of a given sort, in the style of the case.

use acdlp_smt::smtlib::{Op, Sort, SortKind, TermId};

use super::{Generator, Style, pick, random_value};

impl Generator {
    pub(super) fn term(&mut self, sort: Sort, depth: u32) -> TermId {
        if (depth == 0 || self.one_in(4))
            && let Some(term) = self.leaf(sort)
        {
            return term;
        }
        if sort.is_scalar()
            && self.one_in(if self.style == Style::Casts { 3 } else { 16 })
            && let Some(twin) = self.twin(sort)
        {
            return twin;
        }
        let depth = depth.saturating_sub(1);
        let term = self.theory_term(sort, depth).unwrap_or_else(|| match self.case.terms.sort_kind(sort) {
            _ if self.one_in(if self.style == Style::Guards { 2 } else { 6 }) && depth > 0 => {
                self.build(Op::Ite, &[Sort::BOOL, sort, sort], depth)
            }
            SortKind::Bool => self.boolean(depth),
            SortKind::BitVec(width) => self.bit_vector(width, depth),
            SortKind::Array(index, element) if !self.one_in(4) && self.leaf(sort).is_some() => {
                self.build(Op::Store, &[sort, index, element], depth)
            }
            SortKind::Array(_, element) => self.build(Op::ConstArray(sort), &[element], depth),
            _ => self.leaf(sort).expect("a declared sort has a variable"),
        });
        self.pool.push(term);
        term
    }

    /// An earlier term, most often a recent one, or a literal.
    fn leaf(&mut self, sort: Sort) -> Option<TermId> {
        let fitting: Vec<TermId> = self.pool.iter().copied().filter(|&t| self.case.terms.sort(t) == sort).collect();
        if sort.is_scalar() && (fitting.is_empty() || self.one_in(if sort == Sort::BOOL { 30 } else { 4 })) {
            let value = random_value(&mut self.rng, &self.case.terms, sort);
            return self.case.terms.literal(value);
        }
        if let Some(width) = sort.width()
            && self.one_in(if self.style == Style::Casts { 4 } else { 16 })
            && let Some(word) = self.pooled_word(width)
        {
            return Some(word);
        }
        if self.one_in(12)
            && let Some(fresh) = self.variable(sort)
        {
            return Some(fresh);
        }
        let skipped = if self.rng.bool() { fitting.len().saturating_sub(3) } else { 0 };
        self.rng.choice(&fitting[skipped..]).copied()
    }

    fn build(&mut self, op: Op, sorts: &[Sort], depth: u32) -> TermId {
        let args: Vec<TermId> = sorts.iter().map(|&sort| self.term(sort, depth)).collect();
        self.case.terms.app(op, &args)
    }

    /// `op` on as many operands of one sort as it takes: most often two.
    fn uniform(&mut self, op: Op, sort: Sort, depth: u32) -> TermId {
        let count = if self.one_in(6) { self.rng.usize(1..5) } else { 2 };
        let args: Vec<TermId> = (0..count.max(2)).map(|_| self.term(sort, depth)).collect();
        let fitting = [count, 2, 1].into_iter().find_map(|count| self.case.terms.try_app(op, &args[..count]).ok());
        fitting.expect("the operator takes one or two operands")
    }

    fn theory_term(&mut self, sort: Sort, depth: u32) -> Option<TermId> {
        if self.style != Style::Theories || self.one_in(3) || (depth == 0 && self.one_in(2)) {
            return None;
        }
        let terms = &self.case.terms;
        if let Some(&function) = self.rng.choice(&self.functions).filter(|&&f| terms.function(f).range == sort) {
            let domain = terms.function(function).domain.clone();
            let application = self.build(Op::Apply(function), &domain, depth);
            let args = self.case.terms.args(application).to_vec().iter().map(|&arg| self.planted_value(arg)).collect();
            let result = random_value(&mut self.rng, &self.case.terms, sort);
            self.case.planted.0.entry((function, args)).or_insert(result);
            return Some(application);
        }
        let array = self.some_sort();
        let (index, _) = self.case.terms.array_parts(array).filter(|&(_, element)| element == sort)?;
        self.leaf(array)?;
        Some(self.build(Op::Select, &[array, index], depth))
    }

    fn boolean(&mut self, depth: u32) -> TermId {
        use Op::*;
        if depth > 0 && self.one_in(if self.style == Style::Guards { 2 } else { 4 }) {
            let op = pick(&mut self.rng, &[Not, Not, And, And, And, Or, Or, Or, Xor, Implies, Eq]);
            return self.uniform(op, Sort::BOOL, depth);
        }
        if self.one_in(if self.style == Style::Theories { 2 } else { 5 }) {
            let (op, sort) = (pick(&mut self.rng, &[Eq, Eq, Distinct]), self.some_sort());
            return self.uniform(op, sort, depth);
        }
        let op = if self.one_in(if self.style == Style::Anything { 4 } else { 20 }) {
            pick(&mut self.rng, &[BvNego, BvUaddo, BvSaddo, BvUsubo, BvSsubo, BvUmulo, BvSmulo, BvSdivo])
        } else {
            pick(&mut self.rng, &[Eq, Eq, Eq, BvUlt, BvUle, BvUgt, BvUge, BvSlt, BvSle, BvSgt, BvSge])
        };
        let width = match self.rng.u8(..6) {
            0 => self.rng.u32(1..=self.width + 3).min(256),
            1 | 2 if self.style == Style::Casts => self.nearby_width(self.width),
            _ => self.width,
        };
        if op == BvNego || !self.one_in(3) {
            return self.uniform(op, Sort::bit_vec(width), depth);
        }
        // A bound that the planted value only just meets, or only just misses.
        let word = self.term(Sort::bit_vec(width), depth + 1);
        let near =
            self.planted_value(word).as_bit_vec().expect("a word").unsigned() + pick(&mut self.rng, &[-1, 0, 0, 1]);
        let bound = self.case.terms.number(width, near);
        self.case.terms.app(op, &[word, bound])
    }

    fn bit_vector(&mut self, width: u32, depth: u32) -> TermId {
        use Op::*;
        let sort = Sort::bit_vec(width);
        if width != self.width || self.one_in(if self.style == Style::Slices { 2 } else { 9 }) {
            return self.resized(width, depth);
        }
        let linear = [BvAdd, BvAdd, BvAdd, BvSub, BvSub, BvNeg, BvNot];
        let bitwise = [BvAnd, BvAnd, BvOr, BvOr, BvXor, BvXor, BvNot, BvNand, BvNor, BvXnor];
        let scaling = [BvMul, BvMul, BvUdiv, BvUrem, BvSdiv, BvSrem, BvSmod, BvShl, BvLshr, BvAshr];
        let ops: &[Op] = match (self.style, self.rng.u8(..6)) {
            (Style::Polynomial, 0..=2) => &[BvMul],
            (Style::Anything | Style::Slices, 0..=2) => &bitwise,
            (Style::Anything, 3) | (Style::Casts, 0..=2) | (_, 5) => &scaling,
            _ => &linear,
        };
        let op = pick(&mut self.rng, ops);
        // Products and quotients of two wide variables are slow for every solver.
        let allows_general = matches!(self.style, Style::Anything | Style::Polynomial | Style::Casts);
        let general = allows_general && (width <= 16 || self.one_in(4));
        if scaling.contains(&op) && !general || self.one_in(5) && !matches!(op, BvNeg | BvNot) {
            let value = random_value(&mut self.rng, &self.case.terms, sort);
            let args = [self.term(sort, depth), self.case.terms.literal(value).expect("a word")];
            return self.case.terms.app(op, &args);
        }
        self.uniform(op, sort, depth)
    }

    /// A word made from words of other widths.
    fn resized(&mut self, width: u32, depth: u32) -> TermId {
        use Op::*;
        let part = if width > self.width && self.rng.bool() { self.width } else { self.rng.u32(1..=width) };
        let (sort, rest, count) = (Sort::bit_vec(part), width - part, self.rng.u32(..2 * width));
        match self.rng.u8(..9) {
            0 | 1 if rest > 0 => self.build(Concat, &[Sort::bit_vec(rest), sort], depth),
            2 => self.build(ZeroExtend(rest), &[sort], depth),
            3 => self.build(SignExtend(rest), &[sort], depth),
            4 if width == 1 => {
                let op = pick(&mut self.rng, &[BvComp, BvRedor, BvRedand]);
                self.uniform(op, self.word(), depth)
            }
            4 if width.is_multiple_of(part) => self.build(Repeat(width / part), &[sort], depth),
            5 => {
                let op = pick(&mut self.rng, &[RotateLeft(count), RotateRight(count), BvAdd, BvMul, BvAnd, BvXor]);
                self.uniform(op, Sort::bit_vec(width), depth)
            }
            _ => {
                let source =
                    if width < self.width { self.width } else { (width + self.rng.u32(..4)).min(256).max(width) };
                let low = if self.rng.bool() { 0 } else { self.rng.u32(..=source - width) };
                self.build(Extract(low + width - 1, low), &[Sort::bit_vec(source)], depth)
            }
        }
    }
}
