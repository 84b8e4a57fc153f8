//! What the branches taken on a path say about its terms. It prunes later branches, and never reaches the script.

use acdlp_smtlib::{Op, TermId};

use crate::formula::{Formula, Relation, Span};
use crate::memory::trie::Trie;

/// How far into a term we look. Each level can double the cost.
const DEPTH: u32 = 4;

/// How far into a conjunction we look. A predicate on a struct has a conjunct for each member.
const CONJUNCT_DEPTH: u32 = 32;

/// Signed bounds on words, and on conditions as 0 or 1.
#[derive(Clone, Default)]
pub struct Knowledge(Trie<(i64, i64)>);

fn key(term: TermId) -> u64 {
    term.index() as u64
}

impl Knowledge {
    pub fn bounds(&self, term: TermId) -> Option<(i64, i64)> {
        self.0.get(key(term)).copied()
    }

    pub fn set_bounds(&mut self, term: TermId, bounds: (i64, i64)) {
        if self.bounds(term) != Some(bounds) {
            self.0.insert(key(term), bounds);
        }
    }

    fn value(&self, term: TermId) -> Option<i64> {
        self.bounds(term).filter(|(low, high)| low == high).map(|(value, _)| value)
    }

    pub fn span(&self, formula: &Formula, term: TermId) -> Option<Span> {
        self.span_within(formula, term, DEPTH)
    }

    fn span_within(&self, formula: &Formula, term: TermId, depth: u32) -> Option<Span> {
        let mut span = formula.span(term)?;
        if depth > 0 && !matches!(formula.terms.op(term), Op::Const | Op::Ite | Op::Var(_)) {
            let derived = formula.span_from(term, |operand| self.span_within(formula, operand, depth - 1))?;
            span = derived.within(span.low, span.high).unwrap_or(span);
        }
        Some(self.0.get(key(term)).and_then(|&(low, high)| span.within(low, high)).unwrap_or(span))
    }

    pub fn truth(&self, formula: &Formula, condition: TermId) -> Option<bool> {
        match formula.operands(condition, Op::Not) {
            Some([inner]) => self.value(inner).map(|value| value == 0),
            None => formula.terms.as_bool(condition).or_else(|| self.value(condition).map(|value| value != 0)),
        }
    }

    /// Whether `a < b`, if the path has tested that or found `b < a`.
    pub fn is_less(&self, formula: &Formula, less: Relation, a: TermId, b: TermId) -> Option<bool> {
        let tested = |x, y| self.truth(formula, formula.earlier_comparison(less, x, y)?);
        let [left, right] = [a, b].map(|word| [Some(word), self.unnarrowed(formula, word)].into_iter().flatten());
        let mut pairs = left.flat_map(|x| right.clone().map(move |y| (x, y)));
        pairs.find_map(|(x, y)| tested(x, y).or_else(|| (tested(y, x) == Some(true)).then_some(false)))
    }

    /// The word whose low bits `word` extends with zeros, if on this path the two are equal.
    fn unnarrowed(&self, formula: &Formula, word: TermId) -> Option<TermId> {
        let (short, false) = formula.extended(word)? else { return None };
        let bits = formula.width(short);
        let [whole] = formula.operands(short, Op::Extract(bits - 1, 0))?;
        let fits = |span: Span| span.low >= 0 && span.bits() <= bits + 1;
        (formula.width(whole) == formula.width(word) && self.span(formula, whole).is_some_and(fits)).then_some(whole)
    }

    /// Records that `condition` is `truth`.
    pub fn learn(&mut self, formula: &Formula, condition: TermId, truth: bool) {
        self.learn_within(formula, condition, truth, CONJUNCT_DEPTH);
    }

    fn learn_within(&mut self, formula: &Formula, condition: TermId, truth: bool, depth: u32) {
        if let Some((relation, a, b)) = formula.meaning(condition) {
            self.learn_comparison(formula, relation, a, b, truth);
        }
        if let (op @ (Op::BvUlt | Op::BvSlt), &[a, b]) = (formula.terms.op(condition), formula.terms.args(condition))
            && !formula.is_constant(a)
            && !formula.is_constant(b)
        {
            let (low, high) = if truth { (a, b) } else { (b, a) };
            self.learn_order(formula, op == Op::BvSlt, low, high, truth.into());
        }
        match (formula.terms.op(condition), truth) {
            (Op::Not, _) => return self.learn_within(formula, formula.terms.args(condition)[0], !truth, depth),
            (Op::And, true) | (Op::Or, false) if depth > 0 => {
                for &part in formula.terms.args(condition) {
                    if self.truth(formula, part) != Some(truth) {
                        self.learn_within(formula, part, truth, depth - 1);
                    }
                }
            }
            _ => {}
        }
        self.0.insert(key(condition), (truth.into(), truth.into()));
    }

    fn learn_comparison(&mut self, formula: &Formula, relation: Relation, a: TermId, b: TermId, truth: bool) {
        let is_left = formula.is_constant(b);
        let (word, constant) = if is_left { (a, b) } else { (b, a) };
        let (Some(span), Some(Span { low: bound, .. })) = (self.span(formula, word), formula.span(constant)) else {
            return;
        };
        let (below, above) = (bound.saturating_sub(1), bound.saturating_add(1));
        let (low, high) = match (relation, is_left, truth) {
            (Relation::Equal, _, true) => (bound, bound),
            (Relation::Equal, ..) if span.low == bound => (above, span.high),
            (Relation::Equal, ..) if span.high == bound => (span.low, below),
            (Relation::Equal, ..) => return,
            (_, true, true) => (span.low, below),
            (_, false, false) => (span.low, bound),
            (_, true, false) => (bound, span.high),
            (_, false, true) => (above, span.high),
        };
        // In unsigned order, the negative words come after all the others.
        let is_upper_bound = is_left == truth;
        match relation {
            Relation::UnsignedLess if bound >= 0 && is_upper_bound => self.bound(formula, word, low.max(0), high),
            Relation::UnsignedLess if bound < 0 || span.low < 0 => {}
            _ => self.bound(formula, word, low, high),
        }
    }

    /// Records that `a + gap <= b`, of two words that are not constants.
    fn learn_order(&mut self, formula: &Formula, signed: bool, a: TermId, b: TermId, gap: i64) {
        let (Some(x), Some(y)) = (self.span(formula, a), self.span(formula, b)) else { return };
        if signed || y.low >= 0 {
            let least = if signed { x.low } else { x.low.max(0) };
            self.bound(formula, a, least, x.high.min(y.high.saturating_sub(gap)));
            self.bound(formula, b, y.low.max(least.saturating_add(gap)), y.high);
        }
    }

    fn bound(&mut self, formula: &Formula, word: TermId, low: i64, high: i64) {
        self.0.insert(key(word), (low, high));
        if let Some((inner, signed)) = formula.extended(word)
            && let Some(span) = self.span(formula, inner)
            && (signed || high <= Span::full(formula.width(inner)).high)
            && let Some(span) = span.within(if signed { low } else { low.max(0) }, high)
        {
            self.bound(formula, inner, span.low, span.high);
        }
        if let Some([inner, constant]) = formula.operands(word, Op::BvAdd)
            && let Some(constant) = formula.span(constant).filter(|span| span.value().is_some())
            && low <= high
        {
            // A countdown tests `n - 3` where the next test is of `n - 4`.
            let span = Span { low, high, step: 1 }.minus(constant, formula.width(word));
            if let Some(span) = self.span(formula, inner).and_then(|known| known.within(span.low, span.high)) {
                self.0.insert(key(inner), (span.low, span.high));
            }
        }
    }

    /// Keeps what holds on the `other` path too.
    pub fn join(&mut self, other: &Self) {
        for key in self.0.differences(&other.0) {
            match (self.0.get(key), other.0.get(key)) {
                (Some(&(a, b)), Some(&(c, d))) => self.0.insert(key, (a.min(c), b.max(d))),
                (Some(_), None) => self.0.remove(key..key + 1),
                (None, _) => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use acdlp_smtlib::{BitVec, Evaluator, Sort, Terms, Value};

    use super::*;

    #[test]
    fn what_is_learnt_holds_on_the_path() {
        for seed in 0..10_000 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (mut formula, mut evaluator, input) = (Formula::default(), Evaluator::default(), random.i64(-8..8));
            let x = formula.fresh(&"x".into(), Sort::bit_vec(4));
            let wide = formula.resize(x, 6, random.bool());
            let words =
                [x, wide, formula.add_constant(x, random.i64(-8..8)), formula.add_constant(wide, random.i64(-8..8))];
            let mut value = |formula: &Formula, term| {
                evaluator.evaluate(&formula.terms, term, &mut |_: &Terms, _| Value::from(BitVec::new(4, input))).clone()
            };
            let (mut known, mut conditions) = (Knowledge::default(), vec![TermId::TRUE]);
            for _ in 0..4 {
                let word = random.choice(words).unwrap();
                let other = random.choice(words).filter(|&other| formula.width(other) == formula.width(word));
                let constant = formula.number(formula.width(word), random.i64(-9..9));
                let mut operands = [word, other.unwrap_or(constant)];
                random.shuffle(&mut operands);
                let relation = random.choice([Relation::Equal, Relation::SignedLess, Relation::UnsignedLess]).unwrap();
                let (test, earlier) =
                    (formula.compare(relation, operands[0], operands[1]), *random.choice(&conditions).unwrap());
                let condition =
                    [test, formula.not(test), formula.and(test, earlier), formula.or(test, earlier)][random.usize(..4)];
                conditions.push(condition);
                let truth = value(&formula, condition) == Value::from(true);
                if random.u8(..4) == 0 {
                    // The input takes one side of a branch, and the two sides meet again.
                    let mut other = known.clone();
                    other.learn(&formula, condition, !truth);
                    known.learn(&formula, condition, truth);
                    other.join(&known);
                    known = other;
                } else {
                    known.learn(&formula, condition, truth);
                }
                for word in words {
                    let actual = value(&formula, word).as_bit_vec().unwrap().signed().to().unwrap();
                    assert!(known.span(&formula, word).unwrap().contains(actual), "seed {seed}");
                    assert!(known.bounds(word).is_none_or(|(low, high)| (low..=high).contains(&actual)), "seed {seed}");
                }
                let low_bits = formula.extract(wide, 0, 2);
                let narrowed = formula.resize(low_bits, 6, false);
                for (a, b) in [(narrowed, words[3]), (words[3], wide), (operands[1], operands[0])] {
                    let less = random.choice([Relation::SignedLess, Relation::UnsignedLess]).unwrap();
                    let (claim, exact) = (known.is_less(&formula, less, a, b), formula.compare(less, a, b));
                    assert!(claim.is_none_or(|claim| value(&formula, exact) == claim.into()), "seed {seed}");
                }
                for &condition in &conditions {
                    assert!(
                        known.truth(&formula, condition).is_none_or(|truth| value(&formula, condition) == truth.into()),
                        "seed {seed}"
                    );
                }
            }
        }
    }
}
