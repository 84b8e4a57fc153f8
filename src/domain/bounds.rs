//! The abstract value: a bound on each side of each row, with the history that abduction steps back through.

use acdlp_smtlib::Int;
use smallvec::SmallVec;

use super::row::{HalfSpace, Operand, Row, Side};
use crate::trail::Lit;

/// A bound's place in the history. It also names the moment just before that bound was set.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) struct Time(pub(super) u32);

pub(super) struct Entry {
    pub(super) side: Side,
    pub(super) bound: Int,
    /// What stands for it on the trail.
    pub(super) lit: Lit,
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

    #[inline]
    pub(super) fn now(&self) -> Time {
        Time(self.history.len() as u32)
    }

    #[inline]
    pub(super) fn entry(&self, time: Time) -> &Entry {
        &self.history[time.0 as usize]
    }

    /// Sets a bound for good. The history must be empty.
    pub(super) fn set_root(&mut self, half_space: HalfSpace) {
        self.current[half_space.side.index()] = half_space.bound.clone();
        self.root[half_space.side.index()] = half_space.bound;
    }

    #[inline]
    pub(super) fn push(&mut self, HalfSpace { side, bound }: HalfSpace, lit: Lit) {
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

    /// The weakest bounds on `summands` that keep their sum at most `limit`. The slack first frees whole summands,
    /// then steps the latest bounds back to earlier ones, and what is left widens the latest.
    pub(super) fn abduce_sum(
        self,
        summands: impl Iterator<Item = (Side, &'a Int)>,
        limit: Int,
    ) -> SmallVec<[HalfSpace; 4]> {
        let bounds = self.bounds;
        let mut slack = limit;
        let mut open: SmallVec<[(Time, &Int); 4]> = SmallVec::new();
        for (side, coefficient) in summands {
            let time = self.latest(side);
            slack -= coefficient * bounds.bound_of(side, time);
            open.extend(time.map(|time| (time, coefficient)));
        }
        debug_assert!(!slack.is_negative(), "the bounds imply the limit");
        if slack.is_positive() {
            open.sort_unstable_by_key(|&(time, _)| std::cmp::Reverse(time));
            let mut afford = |from: Time, to: Option<Time>, coefficient: &Int| {
                let entry = bounds.entry(from);
                let cost = (bounds.bound_of(entry.side, to) - &entry.bound) * coefficient;
                (cost <= slack).then(|| slack -= cost).is_some()
            };
            open.retain(|&mut (time, coefficient)| !afford(time, None, coefficient));
            for (time, coefficient) in &mut open {
                while let Some(previous) = bounds.entry(*time).previous
                    && afford(*time, Some(previous), coefficient)
                {
                    *time = previous;
                }
            }
        }
        let latest = open.iter().map(|&(time, _)| time).max();
        let premise = |(time, coefficient): (Time, &Int)| {
            let entry = bounds.entry(time);
            let extra = if Some(time) == latest { slack.div_floor(coefficient) } else { Int::ZERO };
            entry.side.at_most(&entry.bound + extra)
        };
        open.into_iter().map(premise).collect()
    }
}
