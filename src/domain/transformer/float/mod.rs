//! The transformer of an operation on floats, over the rows that hold their ranks.
//!
//! All its rules come from one test: whether the image of a box of operands *misses* a span of results.
//!
//! - Forward, the result lies in the image.
//! - Backward, an end of an operand's span is cut off as far as that part misses. With `y >= 1` and `x + y <= 3`, every
//!   `x` above about 2 misses.
//! - A reason is the box of the time, with the goal denied, and widened for as long as it still misses.
//!
//! Bisection finds each limit exactly, so rounding, absorption and overflow need no rules of their own.

mod operation;
#[cfg(test)]
mod tests;

use acdlp_smtlib::Int;
use smallvec::SmallVec;

pub(crate) use self::operation::{Kind, MAX_RANKED_WIDTH, Operation, Rank, Span, ZEROS};
pub(crate) use self::operation::{float_at, infinite_rank, rank_of, to_number, to_rank};
use super::{Deductions, Fact, Rule, Subdomain};
use crate::domain::bounds::Past;
use crate::domain::row::{End, HalfSpace, Operand, Side};
use crate::trail::Lit;

/// The ticks of one application, with the processor's arithmetic and with the evaluator's.
const NATIVE_TICKS: u64 = 30;
const EVALUATED_TICKS: u64 = 400;

/// If `guard` holds, the last of `ranks` is the result of `operation` on the others, and so is not NaN.
pub(crate) struct Rounding {
    pub(crate) guard: Lit,
    pub(crate) operation: Operation,
    pub(crate) ranks: SmallVec<[Operand; 3]>,
}

/// A span for each operand, and last for the result.
type Spans = SmallVec<[Span; 4]>;

fn index(end: End) -> usize {
    usize::from(end == End::Upper)
}

fn rank(value: &Int) -> Rank {
    value.to().expect("a rank fits")
}

/// The rank nearest to `far` at which `holds` is true, given that it is true from `near` up to some point and not at `far`.
fn last_where(mut near: Rank, mut far: Rank, mut holds: impl FnMut(Rank) -> bool) -> Rank {
    while near.abs_diff(far) > 1 {
        let middle = near.midpoint(far);
        *if holds(middle) { &mut near } else { &mut far } = middle;
    }
    near
}

/// One step toward `end`.
fn step(end: End) -> Rank {
    if end == End::Upper { 1 } else { -1 }
}

impl Rounding {
    pub(super) fn cost(&self) -> u64 {
        let is_copy = self.operation.kind == Kind::Convert(self.operation.format);
        if self.operation.is_native() || is_copy { NATIVE_TICKS } else { EVALUATED_TICKS }
    }

    pub(super) fn operands(&self) -> &[Operand] {
        &self.ranks[..self.ranks.len() - 1]
    }

    /// The box that an upper bound on each side gives.
    pub(in crate::domain) fn spans(&self, upper: impl Fn(Side) -> Int) -> Spans {
        let span = |operand: &Operand| [operand.at(&-upper(!operand.side)), operand.at(&upper(operand.side))];
        self.ranks.iter().map(|operand| span(operand).each_ref().map(rank)).collect()
    }

    /// Whether no operands in the box give a result in it.
    pub(in crate::domain) fn misses(&self, spans: &[Span]) -> bool {
        let (&[low, high], operands) = spans.split_last().expect("there is a result");
        spans.iter().any(|span| span[0] > span[1])
            || self.operation.image(operands).is_none_or(|[least, greatest]| greatest < low || least > high)
    }

    /// That the rank at `position` goes no further than `limit` toward `end`.
    fn bound(&self, position: usize, end: End, limit: Rank) -> HalfSpace {
        match end {
            End::Upper => self.ranks[position].at_most(&limit.into()),
            End::Lower => self.ranks[position].at_least(&limit.into()),
        }
    }

    pub(super) fn deduce(&self, subdomain: Subdomain, guard: Option<bool>, out: &mut Deductions<'_>) {
        if guard == Some(false) {
            return;
        }
        let mut spans = self.spans(|side| out.bounds.upper(side).clone());
        let result = spans.len() - 1;
        let [low, high] = spans[result];
        let image = self.operation.image(&spans[..result]);
        let Some(image) = image.filter(|&[least, greatest]| greatest >= low && least <= high) else {
            return out.found.push((Fact::Lit(!self.guard), Rule::ImageMisses));
        };
        if guard.is_none() {
            return;
        }
        for end in End::BOTH.into_iter().filter(|_| subdomain.results) {
            out.bound(self.bound(result, end, image[index(end)]), Rule::Bound { position: result as u32, end });
        }
        if !subdomain.operands || low <= image[0] && image[1] <= high {
            return;
        }
        for position in 0..result {
            let span = spans[position];
            for end in End::BOTH.into_iter().filter(|_| span[0] < span[1]) {
                let (edge, opposite) = (span[index(end)], span[index(!end)]);
                let mut misses_from = |cut: Rank| {
                    spans[position][index(!end)] = cut;
                    self.misses(&spans)
                };
                if misses_from(edge) {
                    let limit = last_where(edge, opposite, misses_from) - step(end);
                    out.bound(self.bound(position, end, limit), Rule::Bound { position: position as u32, end });
                }
                spans[position] = span;
            }
        }
    }

    pub(super) fn explain(&self, rule: Rule, goal: &Fact, past: Past<'_>, out: &mut Vec<Fact>) {
        let mut spans = self.spans(|side| past.upper(side).clone());
        let mut roots = self.spans(|side| past.root(side).clone());
        if let (Rule::Bound { position, end }, Fact::Bound(goal)) = (rule, goal) {
            let limit = rank(&self.ranks[position as usize].toward(end).at(&goal.bound)) * step(end);
            // The denied goal takes the place of the opposite bound, and is no premise.
            spans[position as usize][index(!end)] = limit + step(end);
            roots[position as usize][index(!end)] = limit + step(end);
            out.push(Fact::Lit(self.guard));
        }
        assert!(self.misses(&spans), "the bounds of the time imply the goal");

        let mut premises: SmallVec<[(usize, End); 8]> =
            (0..spans.len()).flat_map(|position| End::BOTH.map(|end| (position, end))).collect();
        premises.retain(|&mut (position, end)| {
            let (own, root) = (spans[position][index(end)], roots[position][index(end)]);
            spans[position][index(end)] = root;
            let is_needed = own != root && !self.misses(&spans);
            spans[position][index(end)] = if is_needed { own } else { root };
            is_needed
        });
        for (done, &(position, end)) in premises.iter().enumerate() {
            let own = spans[position][index(end)];
            let weakest = last_where(own, roots[position][index(end)], |limit| {
                spans[position][index(end)] = limit;
                self.misses(&spans)
            });
            // Each premise but the last leaves half of its slack to the others.
            let limit = if done + 1 == premises.len() { weakest } else { own.midpoint(weakest) };
            spans[position][index(end)] = limit;
            out.push(Fact::Bound(self.bound(position, end, limit)));
        }
    }

    /// Whether the constraint holds at these values.
    pub(super) fn holds(&self, value: impl Fn(&Operand) -> Int, guard: bool) -> bool {
        let ranks: SmallVec<[Rank; 4]> = self.ranks.iter().map(|operand| rank(&value(operand))).collect();
        let (&result, operands) = ranks.split_last().expect("there is a result");
        !guard || self.operation.evaluated(operands) == Some(result)
    }
}
