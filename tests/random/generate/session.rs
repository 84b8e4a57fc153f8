//! Makes a long incremental session of puzzles, which take real search.
//!
//! Random terms are mostly settled by propagation. Many short clauses over a few words are not, so they make the engines
//! learn, forget, recycle and share, and each later scope brings new atoms that meet whatever that left behind.

use acdlp_smt::smtlib::{Op, Sort, TermId, Value};

use super::{Generator, pick};
use crate::case::Step;

/// Formulas for good hold at the planted assignment. In a scope, one in this many need not.
const WILD_IN_SCOPE: u8 = 2;

impl Generator {
    pub(super) fn session(&mut self) {
        let words: Vec<TermId> = (0..self.rng.u8(3..9)).filter_map(|_| self.variable(self.word())).collect();
        for &word in &words {
            for _ in 0..self.rng.u8(..3) {
                let guard = self.guard(word);
                self.case.steps.push(Step::Assert(guard));
            }
        }
        for _ in 0..self.rng.u8(4..24) {
            let for_good = self.rng.u8(..4);
            self.assert_clauses(&words, for_good, false);
            self.case.steps.push(Step::Push);
            let scoped = self.rng.u8(1..24);
            self.assert_clauses(&words, scoped, true);
            let assumptions = (0..self.rng.u8(..3)).map(|_| self.comparison(&words)).collect();
            self.case.steps.extend([Step::Check(assumptions), Step::Pop]);
        }
        self.case.steps.push(Step::Check(Vec::new()));
    }

    fn assert_clauses(&mut self, words: &[TermId], count: u8, is_scoped: bool) {
        for _ in 0..count {
            let mut disjuncts: Vec<TermId> = (0..self.rng.u8(2..4)).map(|_| self.comparison(words)).collect();
            let holds = disjuncts.iter().any(|&disjunct| self.planted_value(disjunct) == Value::Bool(true));
            if !(holds || is_scoped && self.one_in(WILD_IN_SCOPE)) {
                disjuncts[0] = self.case.terms.app(Op::Not, &[disjuncts[0]]);
            }
            let clause = self.case.terms.app(Op::Or, &disjuncts);
            self.case.steps.push(Step::Assert(clause));
        }
    }

    fn comparison(&mut self, words: &[TermId]) -> TermId {
        use Op::*;
        let comparison = match self.rng.u8(..10) {
            0 => return self.term(Sort::BOOL, 2),
            1..=3 => {
                let operand = self.operand(words);
                self.guard(operand)
            }
            _ => {
                let operands = [self.operand(words), self.operand(words)];
                let op = pick(&mut self.rng, &[BvUlt, BvUle, BvSlt, BvSle, Eq]);
                self.case.terms.app(op, &operands)
            }
        };
        if self.one_in(3) { self.case.terms.app(Not, &[comparison]) } else { comparison }
    }

    /// One of `words`, perhaps with a small change or combined with another.
    fn operand(&mut self, words: &[TermId]) -> TermId {
        use Op::*;
        let word = pick(&mut self.rng, words);
        let other = match self.rng.u8(..5) {
            0 | 1 => return word,
            2 | 3 => self.case.terms.number(self.width, self.rng.i32(1..9)),
            _ => pick(&mut self.rng, words),
        };
        let is_heavy = self.one_in(if self.width <= 8 { 6 } else { 40 });
        let ops: &[Op] = if is_heavy { &[BvMul, BvUdiv, BvUrem, BvXor, BvAnd] } else { &[BvAdd, BvSub] };
        let op = pick(&mut self.rng, ops);
        let operand = self.case.terms.app(op, &[word, other]);
        self.pool.push(operand);
        operand
    }
}
