//! The word-level abstract transformers. Each deduces from the bounds, and explains a deduction when asked.

mod channel;
pub(crate) mod float;
mod join;
mod linear;
mod product;
#[cfg(test)]
mod tests;

pub(crate) use channel::Channel;
pub(crate) use join::{Branch, Join};
pub(super) use linear::Linear;
pub(crate) use product::{Product, Purpose};

use acdlp_smtlib::Int;
use float::Rounding;
use smallvec::SmallVec;

use super::bounds::{Bounds, Past};
use super::row::{End, HalfSpace, Operand, Row, Side};
use crate::options::Propagation;
use crate::trail::Lit;

/// A premise or a conclusion.
#[derive(Clone, PartialEq, Eq, Debug)]
pub(super) enum Fact {
    Lit(Lit),
    Bound(HalfSpace),
}

/// Which of a transformer's rules made a deduction.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Rule {
    /// It bounded one end of the summand or operand at `position`. Joins and channels bound only one row, at 0.
    Bound { position: u32, end: End },
    /// A channel fixed a bit toward `end`, since the known bits leave no room for its other value.
    Bit { index: u32, end: End },
    /// The sum of an equation is on the wrong side of 0 even at this end of its range.
    SumMissesZero { end: End },
    /// The range of a product misses that of its result.
    ImpossibleProduct,
    /// The image of an operation on floats misses the span of its result, so its guard is false.
    ImageMisses,
}

/// The subdomain that a transformer deduces in: its results, its operands, or both.
#[derive(Clone, Copy)]
pub(super) struct Subdomain {
    results: bool,
    operands: bool,
}

impl From<Propagation> for Subdomain {
    fn from(propagation: Propagation) -> Subdomain {
        Subdomain { results: propagation != Propagation::Backward, operands: propagation != Propagation::Forward }
    }
}

impl Subdomain {
    /// Whatever the direction, operands that are single values give their result. Otherwise backward propagation would
    /// have to find each result by bisection.
    #[inline]
    pub(super) fn completed(self, operands_are_fixed: impl FnOnce() -> bool) -> Subdomain {
        Subdomain { results: self.results || operands_are_fixed(), ..self }
    }
}

/// Collects deductions, and keeps only what is new.
pub(super) struct Deductions<'a> {
    pub(super) bounds: &'a Bounds,
    pub(super) found: &'a mut Vec<(Fact, Rule)>,
}

impl Deductions<'_> {
    #[inline]
    fn bound(&mut self, half_space: HalfSpace, rule: Rule) {
        if !self.bounds.entails(&half_space) {
            self.found.push((Fact::Bound(half_space), rule));
        }
    }
}

pub(super) enum Transformer {
    Linear(Linear),
    Product(Box<Product>),
    Join(Box<Join>),
    Channel(Box<Channel>),
    Rounding(Box<Rounding>),
}

impl Transformer {
    /// The rows whose bounds it reads.
    pub(super) fn rows(&self) -> SmallVec<[Row; 4]> {
        match self {
            Transformer::Linear(linear) => linear.summands.iter().map(|(side, _)| side.row()).collect(),
            Transformer::Product(product) => product.operands.iter().map(|operand| operand.side.row()).collect(),
            Transformer::Join(join) => join.branches.iter().map(|branch| branch.value.side.row()).collect(),
            Transformer::Rounding(rounding) => rounding.ranks.iter().map(|rank| rank.side.row()).collect(),
            Transformer::Channel(channel) => [channel.value.side.row()].into_iter().collect(),
        }
    }

    /// The form that it defines, if it is the definition of one.
    pub(super) fn defined_row(&self) -> Option<Row> {
        match self {
            Transformer::Linear(Linear { summands, results: Some(_) }) => Some(summands[0].0.row()),
            _ => None,
        }
    }

    pub(super) fn has_fixed_operands(&self, bounds: &Bounds) -> bool {
        let is_fixed = |side: Side| bounds.span(side.row()).is_zero();
        match self {
            Transformer::Linear(linear) => {
                linear.summands[linear.results.unwrap_or(0)..].iter().all(|&(side, _)| is_fixed(side))
            }
            Transformer::Product(product) => product.factors().iter().all(|operand| is_fixed(operand.side)),
            Transformer::Rounding(rounding) => rounding.operands().iter().all(|operand| is_fixed(operand.side)),
            Transformer::Join(_) | Transformer::Channel(_) => false,
        }
    }

    /// Whether its own deductions give it nothing more to deduce.
    #[inline]
    pub(super) fn is_idempotent(&self) -> bool {
        matches!(self, Transformer::Linear(linear) if linear.is_idempotent())
    }

    /// The ticks of one application.
    #[inline]
    pub(super) fn cost(&self) -> u64 {
        match self {
            Transformer::Linear(linear) => 2 + 2 * linear.summands.len() as u64,
            Transformer::Product(_) => 40,
            Transformer::Join(_) => 8,
            Transformer::Rounding(rounding) => rounding.cost(),
            Transformer::Channel(channel) => 10 + channel.bits.len() as u64 / 2,
        }
    }

    /// `value` gives the literals that are assigned.
    #[inline]
    pub(super) fn deduce(&self, subdomain: Subdomain, value: impl Fn(Lit) -> Option<bool>, out: &mut Deductions<'_>) {
        match self {
            Transformer::Linear(linear) => linear.deduce(subdomain, out),
            Transformer::Product(product) => product.deduce(subdomain, out),
            Transformer::Join(join) if subdomain.results && value(join.condition).is_none() => join.deduce(out),
            Transformer::Join(_) => {}
            Transformer::Channel(channel) => channel.deduce(value, out),
            Transformer::Rounding(rounding) => rounding.deduce(subdomain, value(rounding.guard), out),
        }
    }

    /// Adds weak premises that give `goal`, which is what `rule` deduced or something weaker. `was_true` gives the
    /// literals that held at the time.
    pub(super) fn explain<'a>(
        &'a self,
        rule: Rule,
        goal: &Fact,
        past: Past<'a>,
        was_true: impl Fn(Lit) -> bool,
        out: &mut Vec<Fact>,
    ) {
        match (self, goal) {
            (Transformer::Channel(channel), _) => channel.explain(rule, goal, past, was_true, out),
            (Transformer::Rounding(rounding), _) => rounding.explain(rule, goal, past, out),
            (Transformer::Linear(linear), Fact::Bound(goal)) => linear.explain(rule, goal, past, out),
            (Transformer::Product(product), Fact::Bound(goal)) => product.explain(rule, goal, past, out),
            (Transformer::Join(join), Fact::Bound(goal)) => join.explain(rule, goal, out),
            (_, Fact::Lit(_)) => unreachable!("only channels and roundings deduce literals"),
        }
    }

    /// Whether the constraint holds where each side has the value `side` and each literal the value `lit`. This is
    /// its meaning, which deductions and reasons are tested against.
    pub(super) fn holds(&self, side: impl Fn(Side) -> Int, lit: impl Fn(Lit) -> bool) -> bool {
        let value = |operand: &Operand| operand.at(&side(operand.side));
        match self {
            Transformer::Linear(linear) => {
                linear.summands.iter().fold(Int::ZERO, |sum, (term, factor)| sum + side(*term) * factor).is_zero()
            }
            Transformer::Product(product) => {
                let [a, b, result] = &product.operands;
                value(a) * value(b) == value(result)
            }
            Transformer::Join(join) => {
                let branch = &join.branches[usize::from(!lit(join.condition))];
                value(&join.result) == value(&branch.value)
                    && branch.guards.iter().all(|guard| side(guard.side) <= guard.bound)
            }
            Transformer::Rounding(rounding) => rounding.holds(value, lit(rounding.guard)),
            Transformer::Channel(channel) => {
                value(&channel.value) == Int::from_bits(channel.bits.iter().map(|&bit| lit(bit)))
            }
        }
    }
}
