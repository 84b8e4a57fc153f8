//! The gamma-completeness test, and decisions on half-spaces.
//!
//! Once every required literal is assigned, the test tries one concrete point. If that is within all bounds and
//! satisfies each defining product, it is a model. If not, the first of these that applies goes on:
//!
//! 1. a tangent cuts the point off from a product that it fails;
//! 2. a variable that the simplex has between two integers is split there, or a combination of variables is;
//! 3. a variable of the violated constraint is split.
//!
//! Splitting ends in single points, where each transformer is exact. So the search is complete.

use acdlp_smtlib::Int;
use smallvec::SmallVec;

use super::transformer::Transformer;
use super::{HalfSpace, Product, Purpose, Role, Row, TransformerId, Words};
use crate::options::{Decision, Domain};
use crate::testing::{self, Tuned};
use crate::trail::Trail;

/// A *dive* pins a variable at the concrete point, which finds models. Other splits halve a range, which refutes. A
/// variable's first splits are dives, and after that one dive comes in this many splits.
const FIRST_DIVES: Tuned<u32> = Tuned { usual: 4, shrunk: 1 };
const SPLITS_PER_DIVE: u32 = 8;
/// A dive takes a split for each of the two bounds.
const SPLITS_OF_A_DIVE: u32 = 2;
/// A row counts as active for this many conflicts, and then as this many bits wider than it is.
const ACTIVE_CONFLICTS: u64 = 16;
const ACTIVITY_BITS: u32 = 8;
/// Tangents added for one failing point.
const TANGENTS_PER_POINT: Tuned<usize> = Tuned { usual: 8, shrunk: 1 };

pub(crate) enum Completeness {
    /// A concrete point of the abstract value satisfies every transformer.
    Complete,
    /// There is more to deduce.
    Refined,
    /// The decision to take next.
    Split(HalfSpace),
}

impl Words {
    /// Tries one concrete point. Call it at a fixed point where all required literals are assigned.
    ///
    /// Joins and channels need no look. Clauses imply the joins, and a channel whose bits are all assigned has fixed
    /// its row. Nor do operations on floats, once their inputs have been split down to single values.
    pub(crate) fn test_gamma_completeness(&mut self, trail: &Trail, decision: Decision) -> Completeness {
        if let Some(half_space) = self.split_float(trail) {
            return Completeness::Split(half_space);
        }
        self.round_to_point();
        let failing = self.failing_products(trail);
        let stray_form = self.template.rows().find(|&row| !self.point_is_within_bounds(row));
        let definition = |row: Row| self.rows[row.index()].definition.expect("variables are rounded into their bounds");
        let defining_product = failing.iter().find(|(_, purpose)| *purpose == Purpose::Defining).map(|&(id, _)| id);
        let Some(violated) = stray_form.map(definition).or(defining_product) else { return Completeness::Complete };

        if self.template.domain() == Domain::Polyhedra && self.add_tangents(&failing) {
            return Completeness::Refined;
        }
        if let Some(half_space) = self.split_fraction() {
            testing::reached("split of a fraction");
            let variable = half_space.side.row();
            let better = self.split_across_needle(variable).or_else(|| self.split_combination(variable));
            return Completeness::Split(better.unwrap_or(half_space));
        }
        let open = self.open_variables(violated);
        if open.is_empty() {
            // Its variables are single points, so it will deduce ⊥ or fix its other rows.
            self.worklist.push(violated);
            return Completeness::Refined;
        }
        Completeness::Split(self.split(&open, decision))
    }

    fn failing_products(&mut self, trail: &Trail) -> Vec<(TransformerId, Purpose)> {
        self.ticks += 10 * self.products.len() as u64;
        let holds = |id: TransformerId| {
            self.transformers[id.index()].holds(|side| self.at_point(side), |lit| trail.is_true(lit))
        };
        self.products.iter().copied().filter(|&(id, _)| !holds(id)).collect()
    }

    /// Tells whether any of the `failing` products got a tangent.
    fn add_tangents(&mut self, failing: &[(TransformerId, Purpose)]) -> bool {
        let mut added = 0;
        for &(id, _) in failing {
            if added == TANGENTS_PER_POINT.get() {
                break;
            }
            added += usize::from(self.add_tangent(id));
        }
        added > 0
    }

    /// The variables of a transformer that are worth splitting.
    fn open_variables(&self, id: TransformerId) -> SmallVec<[Row; 4]> {
        let transformer = &self.transformers[id.index()];
        let mut open = transformer.rows();
        open.retain(|&mut row| self.template.is_variable(row) && self.bounds.span(row).is_positive());
        if let Transformer::Product(product) = transformer
            && open.len() > 1
        {
            // The factors settle the result.
            open.retain(|&mut row| row != product.result().side.row());
        }
        open
    }

    /// The paper's longest-range heuristic.
    pub(crate) fn halve_longest_range(&mut self, rng: &mut fastrand::Rng) -> Option<HalfSpace> {
        self.ticks += 6 * self.template.len() as u64;
        let ranges = self.template.rows().filter_map(|row| Some((row, self.open_range(row)?)));
        let (row, range) = ranges.max_by_key(|(_, (lower, upper))| upper - lower)?;
        Some(random_half(row, &range, rng))
    }

    pub(crate) fn halve_random_row(&mut self, rng: &mut fastrand::Rng) -> Option<HalfSpace> {
        let row = Row::from_index(rng.usize(..self.template.len()));
        Some(random_half(row, &self.open_range(row)?, rng))
    }

    /// The range of an admitted row over words, if there is still room to split it. Other rows follow from those, and
    /// to guess them would only enumerate their far wider ranges.
    fn open_range(&self, row: Row) -> Option<(Int, Int)> {
        if self.template.role(row) != Role::Word {
            return None;
        }
        let (lower, upper) = self.bounds.range_of_form(self.template.form(row));
        let range = (lower.max(self.bounds.lower(row.side())), upper.min(self.bounds.upper(row.side()).clone()));
        let can_be_halved = range.0 < range.1 && self.template.admits_bound(row, &lower_half(row, &range).bound);
        can_be_halved.then_some(range)
    }

    /// Branches on the narrowest variable that the simplex has between two integers.
    fn split_fraction(&self) -> Option<HalfSpace> {
        let splits = self.template.rows().filter_map(|row| self.toward_nearer_integer(row));
        splits.min_by_key(|half_space| self.bounds.span(half_space.side.row()).bit_length())
    }

    /// The split of a variable that the simplex has between two integers within its bounds.
    fn toward_nearer_integer(&self, row: Row) -> Option<HalfSpace> {
        let (numerator, denominator) = self.closure.simplex.value(row);
        if denominator.is_one() || !self.template.is_variable(row) {
            return None;
        }
        let remainder = numerator.mod_floor(denominator);
        let below = row.side().at_most(numerator.div_floor(denominator));
        if remainder.is_zero() || !self.bounds.leaves_open(&below) {
            return None;
        }
        let is_nearer_above = &remainder << 1 > *denominator;
        Some(if is_nearer_above { below.complement() } else { below })
    }

    /// Splits one of the `open` variables, and takes the part that holds the point.
    fn split(&mut self, open: &[Row], decision: Decision) -> HalfSpace {
        let first_in_program = *open.iter().min().expect("a variable is open");
        let splits = &mut self.rows[first_in_program.index()].splits;
        *splits += 1;
        if *splits <= FIRST_DIVES.get() || *splits % SPLITS_PER_DIVE < SPLITS_OF_A_DIVE {
            return self.dive(first_in_program);
        }
        testing::reached("halving of a variable");
        let bits = |row: &Row| {
            let is_recent = self.rows[row.index()].last_conflict + ACTIVE_CONFLICTS > self.analysis;
            let bonus = if decision == Decision::Activity && is_recent { ACTIVITY_BITS } else { 0 };
            self.bounds.span(*row).bit_length() + bonus
        };
        let widest = open.iter().copied().max_by_key(bits).expect("a variable is open");
        let half = lower_half(widest, &(self.bounds.lower(widest.side()), self.bounds.upper(widest.side()).clone()));
        if self.point[widest.index()] <= half.bound { half } else { half.complement() }
    }

    /// Moves the upper bound of an open variable to the point, or the lower if the upper is there already.
    fn dive(&self, variable: Row) -> HalfSpace {
        let (side, value) = (variable.side(), &self.point[variable.index()]);
        if value == self.bounds.upper(side) { (!side).at_most(-value) } else { side.at_most(value.clone()) }
    }

    pub(super) fn product(&self, id: TransformerId) -> &Product {
        let Transformer::Product(product) = &self.transformers[id.index()] else { unreachable!("a product") };
        product
    }
}

fn lower_half(row: Row, (lower, upper): &(Int, Int)) -> HalfSpace {
    row.side().at_most(&(lower + upper) >> 1)
}

fn random_half(row: Row, range: &(Int, Int), rng: &mut fastrand::Rng) -> HalfSpace {
    let half = lower_half(row, range);
    if rng.bool() { half } else { half.complement() }
}
