//! The gamma-completeness test, and decisions on half-spaces.

use acdlp_smtlib::Int;

use super::row::Side;
use super::transformer::Transformer;
use super::{Expr, HalfSpace, Product, Role, Row, TransformerId, Words};
use crate::options::{Decision, Domain};
use crate::trail::{Trail, Var};

/// One split in this many pins a variable at the concrete point, which finds models; the others halve, which refutes.
const SPLITS_PER_DIVE: u32 = 8;
/// A variable's first splits all go to the point.
const FIRST_DIVES: u32 = 4;
/// A row counts as active for this many conflicts, and then as this many bits wider than it is.
const ACTIVE_CONFLICTS: u64 = 16;
const ACTIVITY_BITS: u32 = 8;
/// Tangents added for one failing point.
const TANGENTS_PER_POINT: usize = 8;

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
    pub(crate) fn test_gamma_completeness(&mut self, trail: &Trail, decision: Decision) -> Completeness {
        self.round_to_point();
        let out_of_bounds = |row: &Row| {
            let value = &self.point[row.index()];
            value > self.bounds.upper(row.side()) || *value < self.bounds.lower(row.side())
        };
        let fails = |id: &TransformerId| {
            !self.transformers[id.0 as usize].holds(|side| self.at_point(side), |lit| trail.is_true(lit))
        };
        let row = self.template.rows().find(out_of_bounds);
        let failing: Vec<(TransformerId, bool)> =
            self.closure.products.iter().copied().filter(|(id, _)| fails(id)).collect();
        self.ticks += 10 * self.closure.products.len() as u64;
        let product = failing.iter().find(|(_, defining)| *defining).map(|(id, _)| *id);
        let Some(violated) = row.and_then(|row| self.rows[row.index()].definition).or(product) else {
            return Completeness::Complete;
        };
        if self.template.domain() == Domain::Polyhedra
            && failing.iter().filter(|(id, _)| self.add_tangent(*id)).take(TANGENTS_PER_POINT).count() > 0
        {
            return Completeness::Refined;
        }
        if let Some(half_space) = self.split_fraction() {
            return Completeness::Split(self.split_combination(half_space.side.row()).unwrap_or(half_space));
        }
        let mut open = self.transformers[violated.0 as usize].rows();
        open.retain(|&mut row| self.template.is_variable(row) && self.bounds.span(row).is_positive());
        if row.is_none() && open.len() > 1 {
            // The factors settle the product.
            let result = self.product(violated).operands[2].side.row();
            open.retain(|&mut row| row != result);
        }
        match open.iter().copied().min() {
            Some(first) => Completeness::Split(self.split(first, &open, decision)),
            None => {
                self.enlist(violated);
                Completeness::Refined
            }
        }
    }

    /// The value of an expression at the point that was last tried.
    pub(crate) fn value(&self, expr: &Expr) -> Int {
        let term = |(variable, coefficient): &(Row, Int)| Some(self.point.get(variable.index())? * coefficient);
        expr.form.iter().filter_map(term).fold(expr.constant.clone(), |sum, term| sum + term)
    }

    /// Takes the point of the simplex, rounded down and moved into the bounds.
    pub(crate) fn round_to_point(&mut self) {
        let mut point = std::mem::take(&mut self.point);
        point.clear();
        point.push(Int::ZERO);
        for row in self.template.rows() {
            let form = self.template.form(row);
            let sum = || form.iter().fold(Int::ZERO, |sum, (variable, factor)| sum + factor * &point[variable.index()]);
            point.push(if self.template.is_variable(row) { self.rounded(row) } else { sum() });
        }
        self.ticks += 5 * point.len() as u64;
        self.point = point;
    }

    /// Whether the current point lies in an atom's half-space.
    pub(crate) fn phase(&self, var: Var) -> Option<bool> {
        let HalfSpace { side, bound } = self.atoms.half_space(var.lit(true))?;
        let value = if self.closure.simplex.contains(side.row()) {
            self.rounded(side.row())
        } else {
            let terms = self.template.form(side.row()).iter();
            terms.fold(Int::ZERO, |sum, (variable, coefficient)| sum + coefficient * self.rounded(*variable))
        };
        Some(value <= bound)
    }

    /// The paper's longest-range heuristic.
    pub(crate) fn halve_longest_range(&mut self, rng: &mut fastrand::Rng) -> Option<HalfSpace> {
        self.ticks += 6 * self.template.len() as u64;
        let ranges = self.template.rows().filter_map(|row| Some((row, self.open_range(row)?)));
        let (row, range) = ranges.max_by_key(|(_, (lower, upper))| upper - lower)?;
        Some(halve(row, &range, rng.bool()))
    }

    pub(crate) fn halve_random_row(&mut self, rng: &mut fastrand::Rng) -> Option<HalfSpace> {
        let row = Row::from_index(rng.usize(..self.template.len()));
        Some(halve(row, &self.open_range(row)?, rng.bool()))
    }

    /// The range of an admitted row over words, if there is still room to split it. Other rows follow from those, and
    /// to guess them would only enumerate their far wider ranges.
    fn open_range(&self, row: Row) -> Option<(Int, Int)> {
        if self.template.role(row) != Role::Word {
            return None;
        }
        let (lower, upper) = self.range_of_form(self.template.form(row), |side| self.bounds.upper(side));
        let (lower, upper) =
            (lower.max(self.bounds.lower(row.side())), upper.min(self.bounds.upper(row.side()).clone()));
        (lower < upper && self.template.admits_bound(row, &(&(&lower + &upper) >> 1))).then_some((lower, upper))
    }

    fn rounded(&self, row: Row) -> Int {
        let (numerator, denominator) = self.closure.simplex.value(row);
        numerator.div_floor(denominator).max(self.bounds.lower(row.side())).min(self.bounds.upper(row.side()).clone())
    }

    fn at_point(&self, side: Side) -> Int {
        let value = &self.point[side.row().index()];
        if side.is_negated() { -value } else { value.clone() }
    }

    /// Branches on the narrowest variable that the simplex has between two integers, toward the nearer.
    fn split_fraction(&self) -> Option<HalfSpace> {
        let fraction = |row: Row| {
            let (numerator, denominator) = self.closure.simplex.value(row);
            if denominator.is_one() || !self.template.is_variable(row) {
                return None;
            }
            let (floor, remainder) = (numerator.div_floor(denominator), numerator.mod_floor(denominator));
            let within = floor >= self.bounds.lower(row.side()) && floor < *self.bounds.upper(row.side());
            let below = row.side().at_most(floor);
            (within && !remainder.is_zero())
                .then(|| if &remainder << 1 > *denominator { below.complement() } else { below })
        };
        self.template
            .rows()
            .filter_map(fraction)
            .min_by_key(|half_space| self.bounds.span(half_space.side.row()).bit_length())
    }

    /// Splits one of the `open` variables, of which `first` comes first in the program, toward the point.
    fn split(&mut self, first: Row, open: &[Row], decision: Decision) -> HalfSpace {
        let splits = &mut self.rows[first.index()].splits;
        *splits += 1;
        if *splits <= FIRST_DIVES || *splits % SPLITS_PER_DIVE < 2 {
            let value = &self.point[first.index()];
            let pinned_above = value == self.bounds.upper(first.side());
            return if pinned_above { (!first.side()).at_most(-value) } else { first.side().at_most(value.clone()) };
        }
        let width = |row: &Row| {
            let active = decision == Decision::Activity
                && self.rows[row.index()].last_conflict + ACTIVE_CONFLICTS > self.analysis;
            self.bounds.span(*row).bit_length() + if active { ACTIVITY_BITS } else { 0 }
        };
        let row = open.iter().copied().max_by_key(width).unwrap_or(first);
        let range = (self.bounds.lower(row.side()), self.bounds.upper(row.side()).clone());
        let lower_half = halve(row, &range, true);
        if self.point[row.index()] <= lower_half.bound { lower_half } else { lower_half.complement() }
    }

    pub(super) fn product(&self, id: TransformerId) -> &Product {
        let Transformer::Product(product) = &self.transformers[id.0 as usize] else { unreachable!("a product") };
        product
    }
}

fn halve(row: Row, (lower, upper): &(Int, Int), lower_half: bool) -> HalfSpace {
    let half_space = row.side().at_most(&(lower + upper) >> 1);
    if lower_half { half_space } else { half_space.complement() }
}
