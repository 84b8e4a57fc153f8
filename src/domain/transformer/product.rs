//! Bounds and signs of an exact product. Quotients and remainders use it through `a = b * q + r`.

use acdlp_smtlib::Int;

use super::{Deductions, Fact, Rule, Subdomain};
use crate::domain::bounds::Past;
use crate::domain::row::{HalfSpace, Operand};

/// The rule for a conflict. Any other is `2 * operand + lower`, which is also that bound's place in [`Limits`].
const CONFLICT: u32 = 6;
/// Halvings spent on widening one premise; more would cost more than they generalise.
const WIDENING_STEPS: u32 = 6;

/// For each operand, an upper bound on it and one on its negation.
type Limits = [Int; 6];

/// `operands[0] * operands[1] = operands[2]`.
pub(crate) struct Product {
    pub(crate) operands: [Operand; 3],
}

impl Product {
    /// The least and greatest product of factors in these ranges.
    pub(crate) fn range((a_low, a_high): &(Int, Int), (b_low, b_high): &(Int, Int), is_square: bool) -> (Int, Int) {
        if is_square {
            let nearest_zero = Int::ZERO.max(a_low.clone()).min(a_high.clone());
            return (&nearest_zero * &nearest_zero, (a_low * a_low).max(a_high * a_high));
        }
        let mut corners = [a_low * b_low, a_low * b_high, a_high * b_low, a_high * b_high];
        corners.sort_unstable();
        let [least, _, _, greatest] = corners;
        (least, greatest)
    }

    fn is_square(&self) -> bool {
        self.operands[0] == self.operands[1]
    }

    fn oriented(&self, place: usize) -> Operand {
        if place % 2 == 1 { -&self.operands[place / 2] } else { self.operands[place / 2].clone() }
    }

    fn limits<'a>(&self, upper: impl Fn(crate::domain::row::Side) -> &'a Int) -> Limits {
        std::array::from_fn(|place| {
            let operand = &self.operands[place / 2];
            if place % 2 == 1 { -operand.at(&-upper(!operand.side)) } else { operand.at(upper(operand.side)) }
        })
    }

    /// The least and greatest product.
    fn image(&self, limits: &Limits) -> (Int, Int) {
        let range = |place: usize| (-&limits[place + 1], limits[place].clone());
        Product::range(&range(0), &range(2), self.is_square())
    }

    fn refutes(&self, limits: &Limits) -> bool {
        let (least, greatest) = self.image(limits);
        least > limits[4] || -greatest > limits[5] || limits.chunks(2).any(|pair| (&pair[0] + &pair[1]).is_negative())
    }

    pub(super) fn deduce(&self, subdomain: Subdomain, out: &mut Deductions<'_>) {
        let bounds = out.bounds;
        let limits = self.limits(|side| bounds.upper(side));
        if self.refutes(&limits) {
            return out.bound(HalfSpace::bottom(), CONFLICT);
        }
        let mut limit = |place: usize, bound: Int| {
            if bound < limits[place] {
                out.bound(self.oriented(place).at_most(&bound), place as u32);
            }
        };
        if subdomain.results {
            let (least, greatest) = self.image(&limits);
            limit(4, greatest);
            limit(5, -least);
        }
        if !subdomain.operands {
            return;
        }
        for place in 0..if self.is_square() { 2 } else { 4 } {
            if let Some(bound) =
                if self.is_square() { root_limit(&limits, place) } else { quotient_limit(&limits, place) }
            {
                limit(place, bound);
            }
        }
    }

    /// Starts from the bounds of the time and the complement of `goal`, and widens each bound while the product stays
    /// impossible.
    pub(super) fn explain(&self, Rule(rule): Rule, goal: &HalfSpace, past: Past<'_>, out: &mut Vec<Fact>) {
        let mut limits = self.limits(|side| past.upper(side));
        let roots = self.limits(|side| past.root(side));
        let mut assumed = None;
        if rule != CONFLICT {
            let place = rule as usize ^ 1;
            limits[place] = self.oriented(place).at(&goal.complement().bound);
            assumed = Some(place);
        }
        debug_assert!(self.refutes(&limits));
        let mut needed = Vec::new();
        for place in (0..6).rev().filter(|&place| Some(place) != assumed) {
            if !self.widen(&mut limits, place, roots[place].clone()) {
                needed.push(place);
            }
        }
        for place in needed {
            // A sign is the most reusable premise; failing that, close in on the boundary.
            let is_sign = [0, -1]
                .map(Int::from)
                .into_iter()
                .any(|sign| sign >= limits[place] && self.widen(&mut limits, place, sign));
            let mut too_wide = roots[place].clone();
            for _ in 0..if is_sign && limits[place].is_zero() { 0 } else { WIDENING_STEPS } {
                let middle = &(&limits[place] + &too_wide) >> 1;
                if !self.widen(&mut limits, place, middle.clone()) {
                    too_wide = middle;
                }
            }
            out.push(Fact::Bound(self.oriented(place).at_most(&limits[place])));
        }
    }

    /// Moves one limit to `bound` if the product stays impossible.
    fn widen(&self, limits: &mut Limits, place: usize, bound: Int) -> bool {
        let before = std::mem::replace(&mut limits[place], bound);
        let refuted = self.refutes(limits);
        if !refuted {
            limits[place] = before;
        }
        refuted
    }
}

/// A limit on one factor, from the other factor and the product.
fn quotient_limit(limits: &Limits, place: usize) -> Option<Int> {
    let other = (place & 2) ^ 2;
    // The sign of the other factor: `other + flip` limits it from above once it is made positive.
    let Some(flip) = [0, 1].into_iter().find(|flip| limits[other + 1 - flip].is_negative()) else {
        return sign_limit(limits, place);
    };
    let (least, greatest) = (-&limits[other + 1 - flip], &limits[other + flip]);
    let product = &limits[4 + ((place & 1) ^ flip)];
    Some(product.div_floor(if product.is_negative() { greatest } else { &least }))
}

/// Where the other factor may be 0 but has one sign, a product that is not 0 still bounds this factor away from 0.
fn sign_limit(limits: &Limits, place: usize) -> Option<Int> {
    let other = (place & 2) ^ 2;
    let flip = [0, 1].into_iter().find(|flip| limits[other + 1 - flip].is_zero())?;
    let (greatest, product) = (&limits[other + flip], &limits[4 + ((place & 1) ^ flip)]);
    (product.is_negative() && greatest.is_positive()).then(|| product.div_floor(greatest))
}

/// A limit on the root of a square.
fn root_limit(limits: &Limits, place: usize) -> Option<Int> {
    let least_square = -&limits[5];
    if least_square.is_positive() {
        let least_root = (least_square - 1).sqrt() + 1;
        if limits[place] < least_root {
            return Some(-least_root);
        }
    }
    Some(limits[4].sqrt())
}
