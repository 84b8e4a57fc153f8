//! Comparisons of words.

use acdlp_smtlib::{Op, TermId};

use super::{Formula, Span};

/// Two levels of `ite` hold a result that is negative, zero or positive, such as that of `strcmp`.
const MAX_BRANCH_DEPTH: u32 = 2;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Relation {
    Equal,
    SignedLess,
    UnsignedLess,
}

impl Relation {
    pub fn less(signed: bool) -> Self {
        if signed { Self::SignedLess } else { Self::UnsignedLess }
    }

    pub(super) fn op(self) -> Op {
        match self {
            Self::Equal => Op::Eq,
            Self::SignedLess => Op::BvSlt,
            Self::UnsignedLess => Op::BvUlt,
        }
    }

    /// Its truth, if that is the same for all values in the spans.
    pub fn decide(self, a: Span, b: Span) -> Option<bool> {
        let sign = |span: Span| ((span.low < 0) == (span.high < 0)).then_some(span.low < 0);
        match self {
            Self::Equal => {
                let excludes = |x: Span, y: Span| x.high < y.low || x.value().is_some_and(|value| !y.contains(value));
                if excludes(a, b) || excludes(b, a) { Some(false) } else { a.value().and(b.value()).map(|_| true) }
            }
            Self::UnsignedLess if b.value() == Some(0) => Some(false),
            Self::UnsignedLess if sign(a)? != sign(b)? => sign(b),
            _ if a.high < b.low => Some(true),
            _ => (a.low >= b.high).then_some(false),
        }
    }
}

impl Formula {
    pub fn equal(&mut self, a: TermId, b: TermId) -> TermId {
        self.compare(Relation::Equal, a, b)
    }

    /// `a <= b`, unsigned.
    pub fn at_most(&mut self, a: TermId, b: TermId) -> TermId {
        let above = self.compare(Relation::UnsignedLess, b, a);
        self.not(above)
    }

    /// A comparison with a constant that `condition` is equivalent to.
    pub fn meaning(&self, condition: TermId) -> Option<(Relation, TermId, TermId)> {
        self.meanings.get(condition).copied()
    }

    /// The condition `a < b`, if it has been made before.
    pub fn earlier_comparison(&self, less: Relation, a: TermId, b: TermId) -> Option<TermId> {
        self.comparisons.get(&(less, a, b)).copied()
    }

    pub fn compare(&mut self, relation: Relation, a: TermId, b: TermId) -> TermId {
        if a == b {
            return (relation == Relation::Equal).into();
        }
        if let Some(truth) = self.span(a).zip(self.span(b)).and_then(|(a, b)| relation.decide(a, b)) {
            return truth.into();
        }
        let is_swapped = relation == Relation::Equal && (self.is_constant(a), a) > (self.is_constant(b), b);
        let (a, b) = if is_swapped { (b, a) } else { (a, b) };
        if let Some(&known) = self.comparisons.get(&(relation, a, b)) {
            return known;
        }
        let condition = self.simplified(relation, a, b).unwrap_or_else(|| self.make(relation.op(), &[a, b]));
        self.comparisons.insert((relation, a, b), condition);
        if (self.is_constant(a) || self.is_constant(b)) && !self.is_constant(condition) {
            self.meanings.slot(condition).get_or_insert((relation, a, b));
        }
        condition
    }

    fn simplified(&mut self, relation: Relation, a: TermId, b: TermId) -> Option<TermId> {
        if let Some((signed, x, y)) = self.narrowed(a, b) {
            let relation = if relation == Relation::SignedLess { Relation::less(signed) } else { relation };
            return Some(self.compare(relation, x, y));
        }
        if self.is_table(a) && self.is_table(b) {
            if relation == Relation::Equal && self.facts[a].values & self.facts[b].values == 0 {
                return Some(TermId::FALSE);
            }
            // Comparing a table leaf by leaf turns a state machine's variable into plain Booleans.
            for (table, other) in [(a, b), (b, a)] {
                if let Some([condition, x, y]) = self.as_ite(table).filter(|_| self.facts[other].leaves <= 2) {
                    let [x, y] = [x, y].map(|leaf| {
                        if table == a { self.compare(relation, leaf, b) } else { self.compare(relation, a, leaf) }
                    });
                    return Some(self.ite(condition, x, y));
                }
            }
        }
        for (word, constant) in [(a, b), (b, a)] {
            let Some(fixed) = self.span(constant).filter(|_| self.is_constant(constant)) else { continue };
            let decide = |span| if word == a { relation.decide(span, fixed) } else { relation.decide(fixed, span) };
            if let Some(condition) = self.by_branches(word, &decide, MAX_BRANCH_DEPTH) {
                return Some(condition);
            }
        }
        if relation != Relation::Equal {
            return None;
        }
        let ((x, p), (y, q)) = (self.split_constant(a), self.split_constant(b));
        if x == y && !self.is_constant(x) {
            return Some((p == q).into());
        }
        if self.is_constant(b) && x != a {
            let rest = self.binary(Op::BvSub, b, p);
            return Some(self.equal(x, rest));
        }
        // An offset is an index times a size. Where that cannot wrap, compare the indices.
        let (x, size) = self.exact_product(a)?;
        let y = match self.span(b)?.value() {
            Some(value) if value % size != 0 => return Some(TermId::FALSE),
            Some(value) => self.number(self.width(b), value / size),
            None => self.exact_product(b).filter(|&(_, other)| other == size)?.0,
        };
        Some(self.equal(x, y))
    }

    /// A test of `term` in terms of its `ite`s' conditions alone, if the span of each branch decides it.
    fn by_branches(&mut self, term: TermId, decide: &impl Fn(Span) -> Option<bool>, depth: u32) -> Option<TermId> {
        if let Some(truth) = decide(self.span(term)?) {
            return Some(truth.into());
        }
        let ([condition, a, b], depth) = (self.as_ite(term)?, depth.checked_sub(1)?);
        let (a, b) = (self.by_branches(a, decide, depth)?, self.by_branches(b, decide, depth)?);
        Some(self.ite(condition, a, b))
    }

    /// `term` as a word times a positive constant, if the product never wraps.
    fn exact_product(&self, term: TermId) -> Option<(TermId, i64)> {
        let [word, factor] = self.operands(term, Op::BvMul)?;
        let (span, factor) = (self.span(word)?, self.span(factor)?.value().filter(|&factor| factor > 0)?);
        let full = Span::full(self.width(term));
        let fits = |value: i64| value.checked_mul(factor).is_some_and(|product| full.contains(product));
        (fits(span.low) && fits(span.high)).then_some((word, factor))
    }
}
