//! The integer reading of `ite`.
//!
//! Clauses say that the result equals the branch that is taken. Joins add what holds before the condition is known:
//! one bounds the result, and one for each branch bounds the result's distance from it. For `m = ite(a < b, b, a)`,
//! the distance `m - a` is `b - a > 0` in one branch and 0 in the other, so `m >= a`.

use acdlp_smtlib::Int;

use super::definition::{Definition, Label};
use super::integers::Integers;
use crate::domain::{Branch, Expr, HalfSpace, Join};
use crate::trail::Lit;

impl Integers<'_> {
    /// `ite(condition, branches[0], branches[1])`. Each branch has `guards`: half-spaces that hold when it is taken.
    pub(super) fn select(&mut self, condition: Lit, branches: [Expr; 2], guards: [Vec<HalfSpace>; 2]) -> Expr {
        let [then, otherwise] = &branches;
        let gap = self.difference(then, otherwise);
        if let Some(step) = gap.as_constant() {
            // `ite(c, x + 3, x)` is `x + 3c`.
            return otherwise.plus_scaled(step, &self.indicator(condition));
        }
        let ((then_low, then_high), (otherwise_low, otherwise_high)) = (self.range(then), self.range(otherwise));
        let range = (then_low.min(otherwise_low), then_high.max(otherwise_high));
        let definition = || Definition::Choice { condition, branches: branches.clone() };
        let variable = self.variable(range, Label::Value(self.term), definition);
        let result = Expr::from(variable);
        self.join(condition, &result, [then, otherwise], &guards);

        // A join of distances can only tell something if the gap has a row, and so bounds of its own.
        let words = self.engine.words();
        let gap_has_bounds = words.is_relational() && words.known_operand(&gap).is_some();
        let (zero, opposite_gap) = (Expr::default(), -&gap);
        let cases = [(then, condition, [&zero, &opposite_gap]), (otherwise, !condition, [&gap, &zero])];
        for (branch, taken, distance_by_branch) in cases {
            let distance = result.minus(branch);
            let operand = self.engine.words_mut().operand(&distance, Some(variable));
            self.imply(&[taken], operand.at_most(&Int::ZERO));
            self.imply(&[taken], operand.at_least(&Int::ZERO));
            if gap_has_bounds && branch.as_constant().is_none() {
                self.join(condition, &distance, distance_by_branch, &guards);
            }
        }
        result
    }

    /// Adds the join for `result = ite(condition, values[0], values[1])`.
    fn join(&mut self, condition: Lit, result: &Expr, values: [&Expr; 2], guards: &[Vec<HalfSpace>; 2]) {
        let branches = [0, 1].map(|position| {
            let value = self.operand(values[position]);
            let on_its_row = guards[position].iter().filter(|guard| guard.side.row() == value.side.row());
            Branch { guards: on_its_row.cloned().collect(), value }
        });
        let result = self.operand(result);
        self.engine.words_mut().add_join(Join { condition, result, branches });
    }
}
