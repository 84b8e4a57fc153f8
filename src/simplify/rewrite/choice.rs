//! Rules for words that choose among literals, as flags and the states of a state machine do.
//!
//! Such a word is really a formula, and costs least as one. If `s` is `ite(c, 1, ite(d, 2, 3))`, then `s = 2` is
//! `!c & d`, and no bit of `s` is ever built.

use acdlp_smtlib::{Op, TermId};
use smallvec::SmallVec;

use super::{Rewriter, Signed};

impl Rewriter {
    /// Rules for an operator on words of one bit.
    pub(super) fn one_bit_rules(&mut self, op: Op, args: &[TermId]) -> Option<TermId> {
        if self.width(args[0]) != 1 {
            return None;
        }
        let (a, b) = (self.is_set(args[0]), self.is_set(args[args.len() - 1]));
        let formula = match op {
            Op::BvNot => self.not(a),
            Op::BvNeg | Op::BvAshr => a,
            Op::BvAnd | Op::BvMul => self.and(a, b),
            Op::BvOr => self.or(a, b),
            Op::BvXor | Op::BvAdd | Op::BvSub => self.app(Op::Xor, &[a, b]),
            Op::BvUdiv | Op::BvSdiv => self.implies(b, a),
            Op::BvUrem | Op::BvSrem | Op::BvShl | Op::BvLshr => self.and_not(a, b),
            _ => return None,
        };
        let result = self.lift(formula);
        self.by("one-bit operator: op(a, b) = ite(its truth table on a = 1 and b = 1, 1, 0)", result)
    }

    /// Rules for an operator with an operand that is one of two literals.
    pub(super) fn two_value_rules(&mut self, op: Op, args: &[TermId]) -> Option<TermId> {
        for (position, &arg) in args.iter().enumerate() {
            let Some(selector) = self.selector(arg) else { continue };
            let folds = args.iter().all(|&other| other == arg || self.is_literal(other));
            let is_mask = matches!(self.terms.op(arg), Op::SignExtend(_));
            // These become far cheaper with a literal in this place, even though there are then two of them.
            let pays = match op {
                Op::BvAnd | Op::BvOr => is_mask,
                Op::BvMul => true,
                Op::BvUdiv | Op::BvUrem | Op::BvSdiv | Op::BvSrem | Op::BvShl | Op::BvLshr | Op::BvAshr => {
                    position == 1
                }
                _ => false,
            };
            if folds || pays {
                let (condition, values) = self.two_values(arg, selector);
                let [a, b] = values.map(|value| {
                    let args: SmallVec<[TermId; 2]> = args.iter().map(|&x| if x == arg { value } else { x }).collect();
                    self.app(op, &args)
                });
                let result = self.ite(condition, a, b);
                return self.by("two values: op(x, ite(c, j, k)) = ite(c, op(x, j), op(x, k))", result);
            }
        }
        None
    }

    /// The formula or bit that picks the value of `word`, if there are only two.
    fn selector(&self, word: TermId) -> Option<TermId> {
        match (self.terms.op(word), self.terms.args(word)) {
            (Op::Ite, &[condition, a, b]) => (self.is_literal(a) && self.is_literal(b)).then_some(condition),
            (Op::SignExtend(_), &[bit]) => (self.width(bit) == 1).then_some(bit),
            (Op::Concat, &[high, bit]) => (self.is_literal(high) && self.width(bit) == 1).then_some(bit),
            _ => None,
        }
    }

    /// The condition of a word with a selector, and its values when that is true and false.
    fn two_values(&mut self, word: TermId, selector: TermId) -> (TermId, [TermId; 2]) {
        if let Some([condition, a, b]) = self.operands(Op::Ite, word) {
            return (condition, [a, b]);
        }
        let values = [1, 0].map(|bit| {
            let mut args: SmallVec<[TermId; 2]> = self.terms.args(word).into();
            *args.last_mut().expect("the selector is an argument") = self.terms.number(1, bit);
            self.terms.fold(self.terms.op(word), &args)
        });
        (self.is_set(selector), values)
    }

    /// Rules for `(op word k)`, where `op` compares and `k` is a literal.
    pub(super) fn compare_choice(&mut self, op: Op, word: TermId, k: TermId) -> Option<TermId> {
        if !self.pays_to_split(op, word, k) {
            return None;
        }
        let result = self.compare_tree(op, word, k)?;
        self.by(
            "compared choice: ite(c, a, b) ~ k = ite(c, a ~ k, b ~ k), where a or b needs no new comparison",
            result,
        )
    }

    /// Whether `word` is an `ite` whose branches take at most one comparison of words between them.
    fn pays_to_split(&mut self, op: Op, word: TermId, k: TermId) -> bool {
        let Some([condition, a, b]) = self.operands(Op::Ite, word).filter(|_| self.width(word) > 1) else {
            return false;
        };
        if self.facts(word).is_some_and(|facts| facts.is_choice) {
            return true;
        }
        if self.is_literal(a) || self.is_literal(b) {
            return op == Op::Eq;
        }
        self.is_decided_branch(op, a, k, (condition, true)) || self.is_decided_branch(op, b, k, (condition, false))
    }

    /// Whether `(op branch k)` has a known value where the branch is `taken`.
    fn is_decided_branch(&mut self, op: Op, branch: TermId, k: TermId, taken: Signed) -> bool {
        if self.terms.op(branch) == Op::Ite {
            return false;
        }
        let atom = self.app(op, &[branch, k]);
        self.is_literal(atom) || self.decide(&self.premises(taken), atom).is_some()
    }

    /// Works from the leaves up, as a tree may be of any depth. Where fuel runs out, a subtree is compared whole.
    fn compare_tree(&mut self, op: Op, root: TermId, k: TermId) -> Option<TermId> {
        let mut stack = vec![root];
        while let Some(&node) = stack.last() {
            let [condition, a, b] = self.operands(Op::Ite, node)?;
            let Some(then) = self.compare_branch(op, a, k) else {
                stack.push(a);
                continue;
            };
            let Some(otherwise) = self.compare_branch(op, b, k) else {
                stack.push(b);
                continue;
            };
            let result = self.ite(condition, then, otherwise);
            if node == root {
                return Some(result);
            }
            let atom = self.terms.app(op, &[node, k]);
            self.results.insert(atom, result);
            stack.pop();
        }
        None
    }

    /// `(op branch k)`, unless that needs a walk of `branch` first.
    fn compare_branch(&mut self, op: Op, branch: TermId, k: TermId) -> Option<TermId> {
        if let Some(value) = self.decide_by_facts(op, branch, k) {
            return Some(value.into());
        }
        if !self.pays_to_split(op, branch, k) {
            return Some(self.app(op, &[branch, k]));
        }
        let atom = self.terms.app(op, &[branch, k]);
        let result = match self.results.get(atom).copied() {
            Some(known) => known,
            None if self.burn() => return None,
            None => atom,
        };
        self.normal.insert(result);
        Some(result)
    }
}
