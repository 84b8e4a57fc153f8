//! The concrete point that the domain tries: the simplex's rational point, rounded.

use acdlp_smtlib::Int;

use super::row::Side;
use super::{Expr, HalfSpace, Row, Words};
use crate::trail::Var;

impl Words {
    /// Takes a new point. Each variable is rounded down and moved into its bounds, and each form follows from those.
    pub(crate) fn round_to_point(&mut self) {
        let mut point = std::mem::take(&mut self.point);
        point.clear();
        point.push(Int::ZERO);
        for row in self.template.rows() {
            let value = if self.template.is_variable(row) {
                self.rounded(row)
            } else {
                // A form comes after its variables.
                self.evaluate(row, |variable| point[variable.index()].clone())
            };
            point.push(value);
        }
        self.ticks += 5 * point.len() as u64;
        self.point = point;
    }

    /// The value of an expression at the point that was last taken. A variable that is newer than that counts as 0.
    pub(crate) fn value(&self, expr: &Expr) -> Int {
        let mut sum = expr.constant.clone();
        for (variable, coefficient) in &expr.form {
            if let Some(value) = self.point.get(variable.index()) {
                sum += value * coefficient;
            }
        }
        sum
    }

    /// Whether an atom's half-space holds where the simplex is now.
    pub(crate) fn phase(&self, var: Var) -> Option<bool> {
        let HalfSpace { side, bound } = self.atoms.half_space(var.lit(true))?;
        let value = if self.closure.simplex.contains(side.row()) {
            self.rounded(side.row())
        } else {
            self.evaluate(side.row(), |variable| self.rounded(variable))
        };
        Some(value <= bound)
    }

    pub(super) fn at_point(&self, side: Side) -> Int {
        let value = &self.point[side.row().index()];
        if side.is_negated() { -value } else { value.clone() }
    }

    pub(super) fn point_is_within_bounds(&self, row: Row) -> bool {
        let value = &self.point[row.index()];
        value <= self.bounds.upper(row.side()) && *value >= self.bounds.lower(row.side())
    }

    /// The value of a row's form, from those of its variables.
    fn evaluate(&self, row: Row, value: impl Fn(Row) -> Int) -> Int {
        let terms = self.template.form(row).iter();
        terms.fold(Int::ZERO, |sum, (variable, coefficient)| sum + coefficient * value(*variable))
    }

    fn rounded(&self, row: Row) -> Int {
        let (numerator, denominator) = self.closure.simplex.value(row);
        numerator.div_floor(denominator).max(self.bounds.lower(row.side())).min(self.bounds.upper(row.side()).clone())
    }
}
