//! The abstract value: a bound on each side of each row, with the history that abduction steps back through.
//!
//! The history is a stack, and the entries of one side are chained. After `x <= 50`, `y <= 7` and `x <= 20`, the third
//! entry points to the first. So a backjump restores `x <= 50`, and a reason that needs only `x <= 60` finds that entry.

use acdlp_smtlib::Int;
use smallvec::SmallVec;

use super::row::{Form, HalfSpace, Operand, Row, Side, summand};
use crate::trail::Lit;

/// A bound's place in the history. It also names the moment just before that bound was set. Places are reused after a
/// backjump, so a time is only good while all that came before it is on the trail.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) struct Time(u32);

impl Time {
    pub(super) const START: Time = Time(0);
}

pub(super) struct Entry {
    pub(super) side: Side,
    pub(super) bound: Int,
    /// What stands for it on the trail.
    pub(super) lit: Lit,
    /// The entry that it tightened; none for the root bound.
    previous: Option<Time>,
}

/// Terms `coefficient * side` of a sum, each with a positive coefficient.
pub(super) type Summands = SmallVec<[(Side, Int); 3]>;

#[derive(Default)]
pub(super) struct Bounds {
    /// These three are by side.
    current: Vec<Int>,
    root: Vec<Int>,
    latest: Vec<Option<Time>>,
    history: Vec<Entry>,
}

impl Bounds {
    pub(super) fn add_row(&mut self, lower: Int, upper: Int) {
        let sides = [upper, -lower];
        self.current.extend(sides.clone());
        self.root.extend(sides);
        self.latest.extend([None, None]);
    }

    #[inline]
    pub(super) fn upper(&self, side: Side) -> &Int {
        &self.current[side.index()]
    }

    #[inline]
    pub(super) fn lower(&self, side: Side) -> Int {
        -self.upper(!side)
    }

    /// The upper bound less the lower.
    #[inline]
    pub(super) fn span(&self, row: Row) -> Int {
        self.upper(row.side()) + self.upper(!row.side())
    }

    pub(super) fn range(&self, operand: &Operand) -> (Int, Int) {
        (operand.at(&self.lower(operand.side)), operand.at(self.upper(operand.side)))
    }

    /// The least and greatest values that the bounds of its variables allow a form.
    pub(super) fn range_of_form(&self, form: &Form) -> (Int, Int) {
        range_within(form, &self.current)
    }

    pub(super) fn root_range_of_form(&self, form: &Form) -> (Int, Int) {
        range_within(form, &self.root)
    }

    /// The sum of the upper bounds of `summands`.
    pub(super) fn greatest(&self, summands: &[(Side, Int)]) -> Int {
        summands.iter().fold(Int::ZERO, |sum, (side, coefficient)| sum + coefficient * self.upper(*side))
    }

    pub(super) fn is_fixed_at_root(&self, row: Row) -> bool {
        (self.root(row.side()) + self.root(!row.side())).is_zero()
    }

    #[inline]
    pub(super) fn root(&self, side: Side) -> &Int {
        &self.root[side.index()]
    }

    /// Whether no bound of `row` has moved since the root.
    pub(super) fn is_at_root(&self, row: Row) -> bool {
        self.latest[row.side().index()].is_none() && self.latest[(!row.side()).index()].is_none()
    }

    #[inline]
    pub(super) fn entails(&self, half_space: &HalfSpace) -> bool {
        *self.upper(half_space.side) <= half_space.bound
    }

    /// Whether the bounds entail neither a half-space nor its complement.
    pub(super) fn leaves_open(&self, half_space: &HalfSpace) -> bool {
        !self.entails(half_space) && !self.entails(&half_space.complement())
    }

    #[inline]
    pub(super) fn now(&self) -> Time {
        Time(self.history.len() as u32)
    }

    #[inline]
    pub(super) fn entry(&self, time: Time) -> &Entry {
        &self.history[time.0 as usize]
    }

    /// Sets a bound for good.
    pub(super) fn set_root(&mut self, half_space: HalfSpace) {
        assert!(self.history.is_empty(), "a root bound must not rest on the history");
        self.current[half_space.side.index()] = half_space.bound.clone();
        self.root[half_space.side.index()] = half_space.bound;
    }

    #[inline]
    pub(super) fn push(&mut self, HalfSpace { side, bound }: HalfSpace, lit: Lit) {
        debug_assert!(bound < *self.upper(side), "each entry of a chain is tighter than the last");
        let now = self.now();
        let previous = self.latest[side.index()].replace(now);
        self.current[side.index()] = bound.clone();
        self.history.push(Entry { side, bound, lit, previous });
    }

    /// Takes back the last bound if its literal `is_undone`.
    #[inline]
    pub(super) fn pop_if(&mut self, is_undone: impl FnOnce(Lit) -> bool) -> bool {
        let Some(entry) = self.history.pop_if(|entry| is_undone(entry.lit)) else { return false };
        self.latest[entry.side.index()] = entry.previous;
        self.current[entry.side.index()] = self.bound_of(entry.side, entry.previous).clone();
        true
    }

    /// The first entry that implies an entailed half-space; none if the root does.
    pub(super) fn first_implying(&self, half_space: &HalfSpace) -> Option<Time> {
        debug_assert!(self.entails(half_space));
        if *self.root(half_space.side) <= half_space.bound {
            return None;
        }
        self.chain(half_space.side).take_while(|&time| self.entry(time).bound <= half_space.bound).last()
    }

    /// The bound of that entry, or of the root.
    pub(super) fn earliest_implying(&self, half_space: &HalfSpace) -> HalfSpace {
        half_space.side.at_most(self.bound_of(half_space.side, self.first_implying(half_space)).clone())
    }

    /// The bounds as they were at `time`.
    pub(super) fn at(&self, time: Time) -> Past<'_> {
        Past { bounds: self, time }
    }

    /// A side's entries, latest first.
    #[inline]
    fn chain(&self, side: Side) -> impl Iterator<Item = Time> {
        std::iter::successors(self.latest[side.index()], |&time| self.entry(time).previous)
    }

    #[inline]
    fn bound_of(&self, side: Side, time: Option<Time>) -> &Int {
        time.map_or(self.root(side), |time| &self.entry(time).bound)
    }
}

/// The range of a form, given an upper bound for each side.
fn range_within(form: &Form, uppers: &[Int]) -> (Int, Int) {
    let (mut least, mut greatest) = (Int::ZERO, Int::ZERO);
    for (variable, coefficient) in form {
        let (side, size) = summand(*variable, coefficient);
        least -= &size * &uppers[(!side).index()];
        greatest += &size * &uppers[side.index()];
    }
    (least, greatest)
}

/// The abstract value that a deduction was made from.
#[derive(Clone, Copy)]
pub(super) struct Past<'a> {
    bounds: &'a Bounds,
    time: Time,
}

impl<'a> Past<'a> {
    #[inline]
    fn latest(self, side: Side) -> Option<Time> {
        self.bounds.chain(side).find(|&time| time < self.time)
    }

    #[inline]
    pub(super) fn upper(self, side: Side) -> &'a Int {
        self.bounds.bound_of(side, self.latest(side))
    }

    pub(super) fn root(self, side: Side) -> &'a Int {
        self.bounds.root(side)
    }

    /// The weakest bounds on `summands` that keep their sum at most `limit`.
    ///
    /// The *slack* is how far the bounds of the time stay below the limit. It is spent on earlier bounds where it can
    /// be, and what is left widens the latest premise.
    pub(super) fn abduce_sum(
        self,
        summands: impl Iterator<Item = (Side, &'a Int)>,
        limit: Int,
    ) -> SmallVec<[HalfSpace; 4]> {
        let mut slack = limit;
        let mut premises = Premises::new();
        for (side, coefficient) in summands {
            let time = self.latest(side);
            slack -= coefficient * self.bounds.bound_of(side, time);
            premises.extend(time.map(|time| (time, coefficient)));
        }
        assert!(!slack.is_negative(), "the bounds imply the limit");
        if slack.is_positive() {
            self.step_back(&mut premises, &mut slack);
        }
        let latest = premises.iter().map(|&(time, _)| time).max();
        let half_space = |(time, coefficient): (Time, &Int)| {
            let entry = self.bounds.entry(time);
            let widening = if Some(time) == latest { slack.div_floor(coefficient) } else { Int::ZERO };
            entry.side.at_most(&entry.bound + widening)
        };
        premises.into_iter().map(half_space).collect()
    }

    /// Spends slack, on the latest premises first: to drop those whose root bounds will do, and then to move the others
    /// back along their chains.
    fn step_back(self, premises: &mut Premises<'_>, slack: &mut Int) {
        premises.sort_unstable_by_key(|&(time, _)| std::cmp::Reverse(time));
        let mut pay_for_step = |from: Time, to: Option<Time>, coefficient: &Int| {
            let entry = self.bounds.entry(from);
            let cost = (self.bounds.bound_of(entry.side, to) - &entry.bound) * coefficient;
            let is_affordable = cost <= *slack;
            if is_affordable {
                *slack -= cost;
            }
            is_affordable
        };
        premises.retain(|&mut (time, coefficient)| !pay_for_step(time, None, coefficient));
        for (time, coefficient) in premises {
            while let Some(previous) = self.bounds.entry(*time).previous
                && pay_for_step(*time, Some(previous), coefficient)
            {
                *time = previous;
            }
        }
    }
}

/// Entries of the history that bound the summands of a sum, each with its summand's coefficient.
type Premises<'a> = SmallVec<[(Time, &'a Int); 4]>;
