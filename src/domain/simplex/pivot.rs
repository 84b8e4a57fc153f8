//! The search of the simplex: pivots that bring rows within their bounds, and the certificate when none can.

use std::cmp::Reverse;

use acdlp_smtlib::Int;

use super::{EquationId, Farkas, Place, Simplex, value_at_bound};
use crate::domain::bounds::{Bounds, Summands};
use crate::domain::row::{Row, Side};
use crate::testing::{self, Tuned};

/// After this many pivots in one check, Bland's rule takes over, which cannot cycle.
const PIVOTS_BEFORE_BLAND: Tuned<u32> = Tuned { usual: 200, shrunk: 2 };

/// Pivoting stops once the equations hold this many terms, about 50 MB, and this many more for each row.
const MAX_TERMS: Tuned<usize> = Tuned { usual: 1_000_000, shrunk: 16 };
const MAX_TERMS_PER_ROW: Tuned<usize> = Tuned { usual: 8, shrunk: 2 };

impl Simplex {
    /// Pivots until every row is within bounds, or the budget is spent, or there is a proof that no point exists.
    pub(in crate::domain) fn check(&mut self, bounds: &Bounds, budget: u64) -> Option<Farkas> {
        let (deadline, mut pivots) = (self.ticks + budget, 0);
        while let Some((id, violated)) = self.first_violation(bounds) {
            if self.ticks > deadline || self.is_too_dense() {
                testing::reached("simplex out of budget");
                return None;
            }
            let Some(entering) = self.choose_entering(id, violated, bounds, pivots) else {
                return Some(self.certificate(id, violated, bounds));
            };
            self.pivot(id, entering, value_at_bound(violated, bounds), bounds);
            pivots += 1;
        }
        None
    }

    /// The equation of the least basic row that is out of bounds, and the side on which it is.
    fn first_violation(&mut self, bounds: &Bounds) -> Option<(EquationId, Side)> {
        while let Some(&Reverse(row)) = self.suspects.peek() {
            self.ticks += 2;
            if let Place::Basic(id) = self.columns[row.index()].place
                && let Some(side) = self.violated_side(row, bounds)
            {
                debug_assert_eq!(self.equations[id.index()].basic, row, "the slot of an equation was reused");
                return Some((id, side));
            }
            self.suspects.pop();
            self.columns[row.index()].is_suspect = false;
        }
        None
    }

    /// Each new term costs a tick, so the terms need counting only now and then.
    fn is_too_dense(&mut self) -> bool {
        if self.ticks - self.counted_at > (MAX_TERMS.get() / 4 + self.equations.len()) as u64 {
            self.counted_terms = self.equations.iter().map(|equation| equation.terms.len()).sum();
            self.counted_at = self.ticks;
        }
        self.counted_terms > MAX_TERMS.get() + MAX_TERMS_PER_ROW.get() * self.columns.len()
    }

    /// A term that can move so as to lower `violated`, after `pivots` pivots in this check.
    fn choose_entering(&mut self, id: EquationId, violated: Side, bounds: &Bounds, pivots: u32) -> Option<Row> {
        let terms = &self.equations[id.index()].terms;
        self.ticks += terms.len() as u64;
        let mut movable = terms.iter().filter(|(row, coefficient)| {
            let (side, value) = (helping_side(*row, coefficient, violated), &self.columns[row.index()].value);
            if side.is_negated() { (value + bounds.upper(side)).is_positive() } else { value < bounds.upper(side) }
        });
        let chosen = if pivots >= PIVOTS_BEFORE_BLAND.get() {
            testing::reached("Bland's rule");
            movable.next()
        } else {
            // Unit coefficients and short columns keep the equations small.
            movable.min_by_key(|(row, coefficient)| (coefficient.bit_length(), self.columns[row.index()].uses))
        };
        chosen.map(|(row, _)| *row)
    }

    /// The proof from an equation in which `violated` is too high, and every term is at the bound that lowers it most.
    fn certificate(&self, id: EquationId, violated: Side, bounds: &Bounds) -> Farkas {
        let equation = &self.equations[id.index()];
        let mut summands = Summands::from_iter([(violated, equation.denominator.clone())]);
        for (row, coefficient) in &equation.terms {
            let side = helping_side(*row, coefficient, violated);
            debug_assert_eq!(self.columns[row.index()].value, value_at_bound(side, bounds));
            summands.push((side, coefficient.abs()));
        }
        // The summands have the same sum at every point, so take it at this one.
        let of_basic = if violated.is_negated() { -&equation.numerator } else { equation.numerator.clone() };
        let constant = of_basic + bounds.greatest(&summands[1..]);
        Farkas { summands, limit: constant - 1 }
    }

    /// Makes `entering` the basic row of equation `id`, and leaves the row that was basic at `target`.
    fn pivot(&mut self, id: EquationId, entering: Row, target: Int, bounds: &Bounds) {
        self.pivots += 1;
        let users = self.take_users(entering);
        let mut equation = self.equations[id.index()].take();
        let (leaving, old_value) = (equation.basic, std::mem::take(&mut self.columns[entering.index()].value));

        // A row that the root has fixed can never help again, so it leaves the tableau for good.
        let stays = self.keeps_fixed_rows || !bounds.is_fixed_at_root(leaving);
        equation.solve_for(entering, &old_value, &target, stays);
        let column = &mut self.columns[leaving.index()];
        column.value = target;
        if stays {
            column.place = Place::NonBasic;
            column.begin_use(id);
        } else {
            testing::reached("fixed row leaves the simplex");
            column.place = Place::Outside;
        }

        self.columns[entering.index()].place = Place::Basic(id);
        for user in users {
            if user != id && !self.evict_if_free(user, bounds) {
                self.substitute(user, &equation, &old_value);
                self.suspect(self.equations[user.index()].basic);
            }
        }
        self.columns[entering.index()].uses = 0;

        let rows = equation.terms.iter().map(|term| term.0);
        let crowded: Vec<Row> = rows.filter(|row| self.columns[row.index()].is_crowded()).collect();
        self.equations[id.index()] = equation;
        for row in crowded {
            self.columns[row.index()].users = self.take_users(row);
        }
        self.suspect(entering);
    }

    /// Drops an equation whose basic row is a form that has lost its bounds, and tells whether it did. That costs less
    /// than keeping it up to date through pivots, and it comes back with its next bound.
    fn evict_if_free(&mut self, id: EquationId, bounds: &Bounds) -> bool {
        let basic = self.equations[id.index()].basic;
        let column = &mut self.columns[basic.index()];
        if column.is_constrained || !bounds.is_at_root(basic) {
            return false;
        }
        testing::reached("free row leaves the simplex");
        (column.place, column.is_claimed) = (Place::Outside, false);
        for (row, _) in self.equations[id.index()].take().terms {
            self.columns[row.index()].uses -= 1;
        }
        self.vacant.push(id);
        true
    }
}

/// The side of a term that must rise for `violated` to fall.
#[inline]
fn helping_side(row: Row, coefficient: &Int, violated: Side) -> Side {
    row.side().negated_if(coefficient.is_negative() == violated.is_negated())
}
