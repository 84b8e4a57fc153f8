//! Bounds and signs of an exact product. Quotients and remainders use it through `a = b * q + r`.
//!
//! Forward, the product lies between the least and greatest products of the factors' ends. Backward, each factor is
//! bounded by a quotient: `x * y <= 20` and `3 <= y <= 9` give `x <= 6`.
//!
//! A lower bound is kept as an upper bound on the negation, and `x * y = p` also says `(-x) * y = -p`. So each rule is
//! written once, for an upper bound and a positive other factor.

use std::ops::{Index, IndexMut};

use acdlp_smtlib::Int;

use super::{Deductions, Fact, Rule, Subdomain};
use crate::domain::bounds::Past;
use crate::domain::row::{End, HalfSpace, Operand, Side};
use crate::testing::Tuned;

/// Halvings spent on widening one premise; more would cost more than they generalise.
const WIDENING_STEPS: Tuned<u32> = Tuned { usual: 6, shrunk: 2 };

/// The positions of the operands.
const LEFT: usize = 0;
const RIGHT: usize = 1;
const RESULT: usize = 2;

/// `operands[0] * operands[1] = operands[2]`.
pub(crate) struct Product {
    pub(crate) operands: [Operand; 3],
}

/// Why a product is in the domain.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// It gives its result a value, so a model must satisfy it.
    Defining,
    /// It follows from the defining ones, and only helps deduction.
    Implied,
}

/// One end of one operand's range.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Limit {
    operand: usize,
    end: End,
}

impl Limit {
    fn of(operand: usize) -> [Limit; 2] {
        End::BOTH.map(|end| Limit { operand, end })
    }

    fn opposite(self) -> Limit {
        Limit { end: !self.end, ..self }
    }
}

/// A box around the three operands. It holds an upper end as it is, and a lower end negated.
struct Limits([[Int; 2]; 3]);

impl Index<Limit> for Limits {
    type Output = Int;

    fn index(&self, limit: Limit) -> &Int {
        &self.0[limit.operand][limit.end as usize]
    }
}

impl IndexMut<Limit> for Limits {
    fn index_mut(&mut self, limit: Limit) -> &mut Int {
        &mut self.0[limit.operand][limit.end as usize]
    }
}

impl Limits {
    /// The least and greatest values of an operand, or of its negation if `end` is the lower one.
    fn range(&self, operand: usize, end: End) -> (Int, Int) {
        let limit = Limit { operand, end };
        (-&self[limit.opposite()], self[limit].clone())
    }

    fn is_empty(&self) -> bool {
        self.0.iter().any(|[upper, negated_lower]| (upper + negated_lower).is_negative())
    }

    /// A new value for the limit of a factor, from the other factor and the result.
    fn of_factor(&self, limit: Limit) -> Option<Int> {
        let other = if limit.operand == LEFT { RIGHT } else { LEFT };
        let negated_lower = |toward: End| &self[Limit { operand: other, end: !toward }];
        // The direction in which the other factor is positive; failing that, the one in which it is not negative.
        let toward = (End::BOTH.into_iter().find(|&toward| negated_lower(toward).is_negative()))
            .or_else(|| End::BOTH.into_iter().find(|&toward| negated_lower(toward).is_zero()))?;
        // Negating one factor negates the result, and negating both leaves it.
        let result_end = if limit.end == toward { End::Upper } else { End::Lower };
        factor_at_most(&self[Limit { operand: RESULT, end: result_end }], &self.range(other, toward))
    }

    /// A new value for the limit of the root of a square.
    fn of_root(&self, limit: Limit) -> Int {
        let (least_square, greatest_square) = self.range(RESULT, End::Upper);
        if least_square.is_positive() {
            // The root is at least this far from 0. If it cannot be that high, it is that low.
            let least_size = (least_square - 1).sqrt() + 1;
            if self[limit] < least_size {
                return -least_size;
            }
        }
        greatest_square.sqrt()
    }
}

/// An upper bound on `x` from `x * y <= product`, where `y` lies in a range with no negative values.
///
/// If `product < 0`, then `y` is not 0, and `x <= product / y` is weakest at the greatest `y`. Otherwise it is weakest
/// at the least `y`, and there is no bound if that is 0.
fn factor_at_most(product: &Int, (least, greatest): &(Int, Int)) -> Option<Int> {
    debug_assert!(!least.is_negative());
    let divisor = if product.is_negative() { greatest } else { least };
    divisor.is_positive().then(|| product.div_floor(divisor))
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

    pub(in crate::domain) fn factors(&self) -> &[Operand] {
        &self.operands[..RESULT]
    }

    pub(in crate::domain) fn result(&self) -> &Operand {
        &self.operands[RESULT]
    }

    fn is_square(&self) -> bool {
        self.operands[LEFT] == self.operands[RIGHT]
    }

    /// The expression that `limit` bounds from above.
    fn bounded_by(&self, limit: Limit) -> Operand {
        self.operands[limit.operand].toward(limit.end)
    }

    /// The box that the bounds `upper` give.
    fn limits<'a>(&self, upper: impl Fn(Side) -> &'a Int) -> Limits {
        let of = |operand: &Operand| [operand.at(upper(operand.side)), -operand.at(&-upper(!operand.side))];
        Limits(self.operands.each_ref().map(of))
    }

    /// The least and greatest product of the factors in the box.
    fn image(&self, limits: &Limits) -> (Int, Int) {
        Product::range(&limits.range(LEFT, End::Upper), &limits.range(RIGHT, End::Upper), self.is_square())
    }

    /// Whether the box plainly holds no solution.
    fn refutes(&self, limits: &Limits) -> bool {
        let ((least, greatest), (lower, upper)) = (self.image(limits), limits.range(RESULT, End::Upper));
        least > upper || greatest < lower || limits.is_empty()
    }

    pub(super) fn deduce(&self, subdomain: Subdomain, out: &mut Deductions<'_>) {
        let bounds = out.bounds;
        let limits = self.limits(|side| bounds.upper(side));
        if self.refutes(&limits) {
            return out.bound(HalfSpace::bottom(), Rule::ImpossibleProduct);
        }
        let mut tighten = |limit: Limit, bound: Int| {
            if bound < limits[limit] {
                let rule = Rule::Bound { position: limit.operand as u32, end: limit.end };
                out.bound(self.bounded_by(limit).at_most(&bound), rule);
            }
        };
        if subdomain.results {
            let ((least, greatest), [upper, lower]) = (self.image(&limits), Limit::of(RESULT));
            tighten(upper, greatest);
            tighten(lower, -least);
        }
        if subdomain.operands && self.is_square() {
            for limit in Limit::of(LEFT) {
                tighten(limit, limits.of_root(limit));
            }
        } else if subdomain.operands {
            for limit in [LEFT, RIGHT].into_iter().flat_map(Limit::of) {
                if let Some(bound) = limits.of_factor(limit) {
                    tighten(limit, bound);
                }
            }
        }
    }

    /// The bounds of the time, with the complement of `goal`, make a box that holds no solution. The premises are the
    /// faces of that box, once it has been widened as far as it stays so.
    pub(super) fn explain(&self, rule: Rule, goal: &HalfSpace, past: Past<'_>, out: &mut Vec<Fact>) {
        let mut limits = self.limits(|side| past.upper(side));
        let roots = self.limits(|side| past.root(side));
        let assumed = match rule {
            Rule::ImpossibleProduct => None,
            Rule::Bound { position, end } => Some(Limit { operand: position as usize, end: !end }),
            _ => unreachable!("{rule:?} is no rule of a product"),
        };
        if let Some(limit) = assumed {
            limits[limit] = self.bounded_by(limit).at(&goal.complement().bound);
        }
        assert!(self.refutes(&limits), "the bounds of the time imply the goal");

        // A limit that can go all the way back to the root is no premise.
        let mut needed = Vec::new();
        for limit in [LEFT, RIGHT, RESULT].into_iter().flat_map(Limit::of).rev() {
            if Some(limit) != assumed && !self.try_widen(&mut limits, limit, roots[limit].clone()) {
                needed.push(limit);
            }
        }
        for limit in needed {
            self.widen(&mut limits, limit, roots[limit].clone());
            out.push(Fact::Bound(self.bounded_by(limit).at_most(&limits[limit])));
        }
    }

    /// Moves a limit toward `too_wide`, as far as the box holds no solution.
    fn widen(&self, limits: &mut Limits, limit: Limit, mut too_wide: Int) {
        // A sign is the most reusable premise, so `<= 0` is kept as it is, and `<= -1` is tried before any halving.
        if !limits[limit].is_positive() && self.try_widen(limits, limit, Int::ZERO) {
            return;
        }
        if limits[limit].is_negative() {
            self.try_widen(limits, limit, Int::from(-1));
        }
        for _ in 0..WIDENING_STEPS.get() {
            let middle = &(&limits[limit] + &too_wide) >> 1;
            if !self.try_widen(limits, limit, middle.clone()) {
                too_wide = middle;
            }
        }
    }

    /// Moves a limit to `bound` if the box then still holds no solution, and tells whether it did.
    fn try_widen(&self, limits: &mut Limits, limit: Limit, bound: Int) -> bool {
        let before = std::mem::replace(&mut limits[limit], bound);
        let is_refuted = self.refutes(limits);
        if !is_refuted {
            limits[limit] = before;
        }
        is_refuted
    }
}
