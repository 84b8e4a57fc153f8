//! Rows drawn from a concrete point that fails: tangents of products, and splits that see divisibility.
//!
//! Both kinds last for good. A tangent is an identity, whose bounds are deduced afresh in each branch. A split adds
//! only a row, and a decision on it.

use acdlp_smtlib::Int;
use hashbrown::HashSet;

use super::row::add_forms;
use super::transformer::Transformer;
use super::{HalfSpace, Product, Row, TransformerId, Words};
use crate::testing::{self, Tuned};

/// Each tangent is a dense row for the simplex, so a product gets only this many on average.
const TANGENTS_PER_PRODUCT: Tuned<usize> = Tuned { usual: 16, shrunk: 3 };
/// The ticks of looking for one tangent.
const TANGENT_TICKS: u64 = 200;
/// A variable with a range of this many bits is split on its own soon enough.
const NARROW_BITS: Tuned<u32> = Tuned { usual: 3, shrunk: 0 };
/// A longer row is too particular to split on.
const MAX_SPLIT_VARIABLES: usize = 4;
/// Splits may add one row for this many that there are.
const ROWS_PER_SPLIT: usize = 4;

#[derive(Default)]
pub(super) struct Cuts {
    /// The corners at which each product has a tangent.
    tangents: HashSet<(TransformerId, Int, Int)>,
    /// How many rows splits have added.
    split_rows: usize,
}

/// Values `a` and `b` of two factors `x` and `y`, at which the bounds give `(x - a) * (y - b)` a known sign.
struct Corner {
    a: Int,
    b: Int,
    is_non_negative: bool,
}

type Range = (Int, Int);

/// The corners to try for factors in these ranges, the most general first.
fn corners(x: &Range, y: &Range) -> Vec<Corner> {
    // Corners next to 0 rest on signs alone, and so hold in many branches.
    let signs = |(low, high): &Range| (low.clone().min(Int::ONE), high.clone().max(Int::from(-1)));
    let (x_signs, y_signs) = (signs(x), signs(y));
    let is_next_to_zero = |corner: &Corner| corner.a.bit_length() <= 1 && corner.b.bit_length() <= 1;
    let mut corners = corners_of_fixed_factor(&x_signs, &y_signs);
    corners.extend(corners_of_box(&x_signs, &y_signs).into_iter().filter(is_next_to_zero));
    corners.extend(corners_of_fixed_factor(x, y));
    corners.extend(corners_of_box(x, y));
    corners
}

/// With one factor fixed the product is linear, whatever the other's bounds. So `(x - a) * y` is 0, and has both signs.
fn corners_of_fixed_factor((x_low, x_high): &Range, (y_low, y_high): &Range) -> Vec<Corner> {
    let (a, b) = if x_low == x_high {
        (x_low.clone(), Int::ZERO)
    } else if y_low == y_high {
        (Int::ZERO, y_low.clone())
    } else {
        return Vec::new();
    };
    [true, false].map(|is_non_negative| Corner { a: a.clone(), b: b.clone(), is_non_negative }).into()
}

fn corners_of_box((x_low, x_high): &Range, (y_low, y_high): &Range) -> [Corner; 4] {
    [(x_low, y_low, true), (x_high, y_high, true), (x_low, y_high, false), (x_high, y_low, false)]
        .map(|(a, b, is_non_negative)| Corner { a: a.clone(), b: b.clone(), is_non_negative })
}

impl Words {
    /// Cuts the point off from a product `x * y` that it fails, and tells whether it could.
    ///
    /// At a corner `(a, b)` of the factors' box, `(x - a) * (y - b)` has a known sign, and is linear in `x`, `y` and
    /// `x * y` (McCormick's envelope). With `x >= 2` and `y >= 3` it says `xy >= 3x + 2y - 6`.
    pub(super) fn add_tangent(&mut self, id: TransformerId) -> bool {
        if self.cuts.tangents.len() >= TANGENTS_PER_PRODUCT.get() * self.products.len() {
            return false;
        }
        self.ticks += TANGENT_TICKS;
        let [x, y, xy] = self.product(id).operands.each_ref().map(|operand| self.template.expr(operand));
        for Corner { a, b, is_non_negative } in corners(&self.range(&x), &self.range(&y)) {
            let tangent = xy.plus_scaled(&-&a, &y).plus_scaled(&-&b, &x).shifted(&(&a * &b));
            let at_point = self.value(&tangent);
            let cuts_off_point = if is_non_negative { at_point.is_negative() } else { at_point.is_positive() };
            if cuts_off_point && self.cuts.tangents.insert((id, a.clone(), b.clone())) {
                testing::reached("tangent");
                let operands = [x.shifted(&-a), y.shifted(&-b), tangent].map(|expr| self.operand(&expr, None));
                self.add_transformer(Transformer::Product(Box::new(Product { operands })));
                return true;
            }
        }
        false
    }

    /// A split for a wide variable that the simplex has between two integers. From `7p = 7q + r`, splitting `p` moves
    /// `q` along with it for ever, while one split of `p - q` ends the matter.
    ///
    /// The combination is the variable less the right side of its equation, with each coefficient rounded to the
    /// nearest integer. It has the same fractional part, and only the rounding errors make it vary.
    pub(super) fn split_combination(&mut self, variable: Row) -> Option<HalfSpace> {
        let span = self.bounds.span(variable);
        if span.bit_length() <= NARROW_BITS.get() || self.cuts.split_rows >= self.template.len() / ROWS_PER_SPLIT {
            return None;
        }
        let simplex = &self.closure.simplex;
        let (numerator, denominator) = simplex.value(variable);
        let mut combination = self.template.form(variable).clone();
        // The combination's value at the point, rounded down; and its span, times the denominator.
        let (mut floor, mut scaled_span) = (numerator.div_floor(denominator), Int::ZERO);
        for (row, coefficient) in simplex.terms(variable) {
            let nearest = (&(coefficient << 1) + denominator).div_floor(&(denominator << 1));
            scaled_span += (coefficient - &nearest * denominator).abs() * self.bounds.span(*row);
            combination = add_forms(&combination, &-&nearest, self.template.form(*row));
            floor -= nearest * simplex.value(*row).0;
        }
        let has_far_fewer_values = scaled_span < &(span * denominator) >> NARROW_BITS.get();
        let is_short = (2..=MAX_SPLIT_VARIABLES).contains(&combination.len());
        if !has_far_fewer_values || !is_short || !self.template.admits_form(&combination) {
            return None;
        }

        testing::reached("split of a combination");
        let rows_before = self.template.len();
        let half_space = self.operand(&combination.into(), None).at_most(&floor);
        let new_rows = self.template.len() - rows_before;
        self.cuts.split_rows += new_rows;
        self.statistics.learnt_rows += new_rows as u64;
        let is_admitted = self.template.admits_bound(half_space.side.row(), &half_space.bound);
        (is_admitted && self.bounds.leaves_open(&half_space)).then_some(half_space)
    }
}
