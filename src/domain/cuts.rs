//! Rows drawn from a concrete point that fails: tangents of products, and splits that see divisibility.

use acdlp_smtlib::Int;

use super::row::add_forms;
use super::{Expr, HalfSpace, Product, Row, TransformerId, Words};

/// Each tangent is a dense row for the simplex, so a product gets only this many on average.
const TANGENTS_PER_PRODUCT: usize = 16;
/// A variable with a range of this many bits is split on its own soon enough.
const NARROW_BITS: u32 = 3;
/// A longer row is too particular to split on.
const MAX_SPLIT_VARIABLES: usize = 4;

impl Words {
    /// Cuts the point off with a tangent at a corner `(a0, b0)` of the factors' box: `(a - a0) * (b - b0)` has a known
    /// sign there, and is linear in `a`, `b` and `a * b` (McCormick's envelope).
    pub(super) fn add_tangent(&mut self, id: TransformerId) -> bool {
        if self.closure.tangents.len() >= TANGENTS_PER_PRODUCT * self.closure.products.len() {
            return false;
        }
        self.ticks += 200;
        let operands = &self.product(id).operands;
        let [a, b, result] = operands.each_ref().map(|operand| {
            let form = self.sum_of_forms(&[(operand.side, operand.factor.clone())]);
            Expr { form, constant: operand.offset.clone() }
        });
        let (a_range, b_range) = (self.range(&a), self.range(&b));
        // Corners next to 0 hold in many branches, so they come first.
        let near_zero = |(low, high): &(Int, Int)| (low.clone().min(Int::ONE), high.clone().max(Int::from(-1)));
        let boxes = [(near_zero(&a_range), near_zero(&b_range)), (a_range.clone(), b_range.clone())];
        let mut corners = Vec::new();
        for (position, ((a_low, a_high), (b_low, b_high))) in boxes.into_iter().enumerate() {
            // With one factor fixed the product is linear, whatever the other's bounds.
            if a_low == a_high {
                corners.extend([true, false].map(|sign| (a_low.clone(), Int::ZERO, sign)));
            } else if b_low == b_high {
                corners.extend([true, false].map(|sign| (Int::ZERO, b_low.clone(), sign)));
            }
            let all =
                [(&a_low, &b_low, true), (&a_high, &b_high, true), (&a_low, &b_high, false), (&a_high, &b_low, false)];
            let wanted =
                all.into_iter().filter(|(a0, b0, _)| position == 1 || a0.bit_length().max(b0.bit_length()) <= 1);
            corners.extend(wanted.map(|(a0, b0, non_negative)| (a0.clone(), b0.clone(), non_negative)));
        }
        for (a0, b0, non_negative) in corners {
            let tangent = result.plus_scaled(&-&a0, &b).plus_scaled(&-&b0, &a).shifted(&(&a0 * &b0));
            let value = self.value(&tangent);
            let cut_off = if non_negative { value.is_negative() } else { value.is_positive() };
            if cut_off && self.closure.tangents.insert((id.0, a0.clone(), b0.clone())) {
                let operands = [a.shifted(&-a0), b.shifted(&-b0), tangent].map(|expr| self.operand(&expr, None));
                self.add_transformer(super::Transformer::Product(Box::new(Product { operands })));
                return true;
            }
        }
        false
    }

    /// A split for a wide variable that the simplex has between two integers. From `7p = 7q + r`, splitting `p` moves
    /// `q` along with it for ever, while one split of `p - q` ends the matter.
    pub(super) fn split_combination(&mut self, variable: Row) -> Option<HalfSpace> {
        let is_wide = |row: Row| self.bounds.span(row).bit_length() > NARROW_BITS;
        if !is_wide(variable) || self.closure.learnt_splits >= self.template.len() / 4 {
            return None;
        }
        let simplex = &self.closure.simplex;
        let (numerator, denominator) = simplex.value(variable);
        let (mut form, mut floor) = (self.template.form(variable).clone(), numerator.div_floor(denominator));
        let mut span = self.bounds.span(variable) * denominator;
        let mut rest = Int::ZERO;
        for (row, coefficient) in simplex.terms(variable) {
            let whole = (&(coefficient << 1) + denominator).div_floor(&(denominator << 1));
            rest += (coefficient - &whole * denominator).abs() * self.bounds.span(*row);
            form = add_forms(&form, &-&whole, self.template.form(*row));
            floor -= whole * simplex.value(*row).0;
        }
        // The combination must have far fewer values than the variable.
        span = &span >> NARROW_BITS;
        if rest >= span || !(2..=MAX_SPLIT_VARIABLES).contains(&form.len()) || !self.template.admits_form(&form) {
            return None;
        }
        let rows = self.template.len();
        let half_space = self.operand(&Expr { form, constant: Int::ZERO }, None).at_most(&floor);
        self.closure.learnt_splits += self.template.len() - rows;
        self.statistics.learnt_rows += (self.template.len() - rows) as u64;
        let is_open = !self.bounds.entails(&half_space) && !self.bounds.entails(&half_space.complement());
        (is_open && self.template.admits_bound(half_space.side.row(), &half_space.bound)).then_some(half_space)
    }
}
