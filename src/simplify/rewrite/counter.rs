//! Turns an equality of counters into a formula over the conditions under which they were stepped.
//!
//! A counter is a word made by `ite` and by adding literals. Where two descend from the same words, their equality
//! does not depend on those words, and a circuit for it would only hide that from the search.
//!
//! The equation is split on the latest condition, again and again, and equal cases are shared as in a decision diagram.
//! `ite(c, x + 1, x) = ite(d, x + 1, x)` splits into four cases over `x` alone. Each is true or false, so it is `c = d`.

use acdlp_smtlib::{Int, Op, TermId};
use hashbrown::HashSet;

use super::Rewriter;
use crate::testing::Tuned;

/// The most new comparisons of words that may be left: more would cost more than the adders that go.
const MAX_LEFT_OVER: usize = 4;

/// The cases that must be settled for each such comparison. Below that, the counters have little in common.
const SETTLED_PER_LEFT_OVER: usize = 4;

/// The most new cases for one equality. Each is one gate, where each step of a counter takes some hundreds.
const MAX_CASES: Tuned<usize> = Tuned { usual: 4000, shrunk: 8 };

/// The equation `left + offset = right`, where `left` is the later term and neither adds a literal.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Case {
    left: TermId,
    offset: Int,
    right: TermId,
}

/// What becomes of a case.
enum Step {
    Decided(bool),
    /// A condition, and the cases where it is true and false.
    Split(TermId, [Case; 2]),
    /// Neither side is an `ite`, so it is left over as a comparison of words.
    Compare,
}

impl Rewriter {
    pub(super) fn counter_rules(&mut self, a: TermId, b: TermId) -> Option<TermId> {
        self.terms.sort(a).width()?;
        let root = self.case(a, Int::ZERO, b);
        let Step::Split(..) = self.step(&root) else { return None };
        for case in self.plan(&root)? {
            let formula = match self.step(&case) {
                Step::Decided(value) => value.into(),
                Step::Split(condition, [then, otherwise]) => {
                    self.ite(condition, self.cases[&then], self.cases[&otherwise])
                }
                Step::Compare => {
                    let sum = self.with_number(Op::BvAdd, case.left, case.offset.clone());
                    self.eq(sum, case.right)
                }
            };
            self.cases.insert(case, formula);
        }
        self.by(
            "equal counters: (ite(c, x + j, y) = z) = ite(c, x + j = z, y = z), down to shared words",
            self.cases[&root],
        )
    }

    /// The new cases under `root`, each after those it splits into, if they are few enough.
    fn plan(&mut self, root: &Case) -> Option<Vec<Case>> {
        let (mut plan, mut seen) = (Vec::new(), HashSet::new());
        let (mut left_over, mut settled) = (0, 0);
        let mut stack = vec![(root.clone(), false)];
        while let Some((case, parts_are_planned)) = stack.pop() {
            if parts_are_planned {
                plan.push(case);
            } else if self.cases.contains_key(&case) {
                settled += 1;
            } else if seen.insert(case.clone()) {
                let step = self.step(&case);
                stack.push((case, true));
                match step {
                    Step::Split(_, parts) => stack.extend(parts.map(|part| (part, false))),
                    Step::Compare => left_over += 1,
                    Step::Decided(_) => settled += 1,
                }
                if left_over > MAX_LEFT_OVER || seen.len() > MAX_CASES.get() || !self.burn() {
                    return None;
                }
            }
        }
        (settled >= SETTLED_PER_LEFT_OVER * left_over).then_some(plan)
    }

    fn step(&mut self, &Case { left, ref offset, right }: &Case) -> Step {
        if left == right {
            return Step::Decided(offset.is_zero());
        }
        if self.facts(left).zip(self.facts(right)).is_some_and(|(a, b)| a.never_reaches(offset, &b)) {
            return Step::Decided(false);
        }
        // Split on the later of the two conditions, or on both sides at once if they share it.
        let (condition, sides) = match (self.operands(Op::Ite, left), self.operands(Op::Ite, right)) {
            (Some([c, a, b]), Some([d, x, y])) if c == d => (c, [(a, x), (b, y)]),
            (Some([c, ..]), Some([d, x, y])) if c < d => (d, [(left, x), (left, y)]),
            (Some([c, a, b]), _) => (c, [(a, right), (b, right)]),
            (None, Some([d, x, y])) => (d, [(left, x), (left, y)]),
            (None, None) => return Step::Compare,
        };
        Step::Split(condition, sides.map(|(a, b)| self.case(a, offset.clone(), b)))
    }

    /// `a + offset = b`.
    fn case(&mut self, a: TermId, offset: Int, b: TermId) -> Case {
        let ((a, j), (b, k)) = (self.split_offset(a), self.split_offset(b));
        let offset = offset + j - k;
        let (left, offset, right) = if a >= b { (a, offset, b) } else { (b, -offset, a) };
        Case { left, offset: offset.low_bits(self.width(a)), right }
    }

    /// A word and a number whose sum is `word`.
    fn split_offset(&mut self, word: TermId) -> (TermId, Int) {
        if let Some(k) = self.literal(word) {
            return (self.terms.number(k.width(), 0), k.unsigned().clone());
        }
        match self.with_literal(Op::BvAdd, word) {
            Some((x, k)) => (x, self.literal(k).expect("a literal").unsigned().clone()),
            None => (word, Int::ZERO),
        }
    }
}
