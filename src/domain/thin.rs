//! Splits across the thin directions of a polyhedron (after Lenstra).
//!
//! Division, wrap-around and large coefficients make polyhedra that are long needles with no integer point. To split a
//! variable cuts such a needle into as many pieces as the variable has values. But some integer combination of the
//! variables has only a value or two on the whole needle, and one split of that ends the matter.
//!
//! Lattice reduction finds it. Each variable becomes a vector of its coefficients in the rows, with each row scaled by
//! the inverse of its span, which makes the polyhedron about as round as a ball. For `q = (x * 0xCCCCCCCD) >> 35`
//! against `d = x / 10`, the direction is `q - d`.
//!
//! Directions are only advice, as any split is sound. So they may outlive the bounds that they were found for.

use acdlp_smtlib::Int;

use super::lattice::Reduction;
use super::{Form, HalfSpace, Row, Words};
use crate::options::Domain;
use crate::testing::{self, Tuned};

/// A variable that has been split between two integers this often is in a needle. Directions are then sought, and
/// again each time that the count doubles.
const SPLITS_BEFORE_REDUCTION: Tuned<u32> = Tuned { usual: 16, shrunk: 1 };
/// The cost of a reduction grows with about the fourth power of this.
const MAX_VARIABLES: Tuned<usize> = Tuned { usual: 16, shrunk: 5 };
/// Wider rows would make a single step of the reduction slow.
const MAX_BITS: u32 = 1100;
/// The ticks of one reduction: about a tenth of a second.
const REDUCTION_TICKS: Tuned<u64> = Tuned { usual: 3_000_000, shrunk: 3000 };
/// Beyond their first `REDUCTION_TICKS`, reductions may take one in this many of the domain's ticks.
const TICKS_PER_REDUCTION_TICK: u64 = 4;
/// A form shapes the polyhedron if its span has this many fewer bits than its variables alone would allow.
const TIGHTER_BITS: u32 = 2;
/// A fixed form counts as a slab this many bits thinner than one whose span is 1.
const FIXED_BITS: u32 = 4;

/// The result of the last reduction.
#[derive(Default)]
pub(super) struct ThinDirections {
    variables: Vec<Row>,
    /// A basis of the integer combinations of `variables`, the thinnest first.
    directions: Vec<Form>,
    /// The ticks of all reductions.
    ticks: u64,
}

impl Words {
    /// A better split than that of `variable`, which the simplex has between two integers, if it is in a needle.
    pub(super) fn split_across_needle(&mut self, variable: Row) -> Option<HalfSpace> {
        let splits = &mut self.rows[variable.index()].fraction_splits;
        *splits += 1;
        if *splits < SPLITS_BEFORE_REDUCTION.get() || self.template.domain() != Domain::Polyhedra {
            return None;
        }
        if splits.is_power_of_two() && self.thin.ticks < REDUCTION_TICKS.get() + self.ticks() / TICKS_PER_REDUCTION_TICK
        {
            self.find_directions(variable);
        }
        if !self.thin.variables.contains(&variable) {
            return None;
        }
        self.ticks += (self.thin.variables.len() * self.thin.directions.len()) as u64;
        let with_fraction = |form: &Form| Some((form.clone(), self.fractional_value(form)?));
        let (direction, (numerator, denominator)) = self.thin.directions.iter().find_map(with_fraction)?;

        let rows_before = self.template.len();
        let below = self.operand(&direction.into(), None).at_most(&numerator.div_floor(&denominator));
        self.statistics.learnt_rows += (self.template.len() - rows_before) as u64;
        testing::reached("split across a needle");
        let is_nearer_above = &numerator.mod_floor(&denominator) << 1 > denominator;
        self.bounds.leaves_open(&below).then(|| if is_nearer_above { below.complement() } else { below })
    }

    /// The value of a form in the simplex, as a numerator and a denominator, unless it is an integer.
    fn fractional_value(&self, form: &Form) -> Option<(Int, Int)> {
        let (mut sum, mut common) = (Int::ZERO, Int::ONE);
        for (variable, coefficient) in form {
            let (numerator, denominator) = self.closure.simplex.value(*variable);
            let shared = common.gcd(denominator);
            let (scale, own_scale) = (denominator.div_floor(&shared), common.div_floor(&shared));
            sum = sum * &scale + coefficient * numerator * own_scale;
            common = common * scale;
        }
        (!sum.mod_floor(&common).is_zero()).then_some((sum, common))
    }

    fn find_directions(&mut self, start: Row) {
        let (mut variables, forms) = self.neighbourhood(start);
        variables.sort_unstable();
        let rows: Vec<Row> = variables.iter().chain(&forms).copied().collect();
        let thickness = |row: Row| match self.bounds.span(row).bit_length() {
            0 => 0,
            bits => bits + FIXED_BITS,
        };
        let thickest = rows.iter().map(|&row| thickness(row)).max().expect("the start is a row");
        if forms.is_empty() || thickest > MAX_BITS {
            return;
        }
        let entry = |variable: Row, row: Row| match self.template.form(row).iter().find(|term| term.0 == variable) {
            Some((_, coefficient)) => coefficient << (thickest - thickness(row)),
            None => Int::ZERO,
        };
        let vector = |&variable: &Row| rows.iter().map(|&row| entry(variable, row)).collect();
        let vectors: Vec<Vec<Int>> = variables.iter().map(vector).collect();

        let reduction = Reduction::new(&vectors, REDUCTION_TICKS.get());
        self.ticks += reduction.ticks;
        self.thin.ticks += reduction.ticks;
        let form = |coefficients: Vec<Int>| {
            variables.iter().copied().zip(coefficients).filter(|(_, coefficient)| !coefficient.is_zero()).collect()
        };
        self.thin.directions = reduction.coordinates.into_iter().rev().map(form).collect();
        self.thin.variables = variables;
    }

    /// The open variables nearest to `start`, and the tight forms that link them.
    fn neighbourhood(&mut self, start: Row) -> (Vec<Row>, Vec<Row>) {
        let (mut variables, mut forms) = (vec![start], Vec::new());
        let mut next = 0;
        while let Some(&variable) = variables.get(next) {
            next += 1;
            let watchers = &self.rows[variable.index()].watchers;
            self.ticks += 10 * watchers.len() as u64;
            for row in watchers.iter().filter_map(|id| self.transformers[id.index()].defined_row()) {
                if forms.contains(&row) || !self.is_tight(row) {
                    continue;
                }
                let is_new = |other: &Row| !variables.contains(other) && self.bounds.span(*other).is_positive();
                let new: Vec<Row> = self.template.form(row).iter().map(|term| term.0).filter(is_new).collect();
                if variables.len() + new.len() <= MAX_VARIABLES.get() {
                    variables.extend(new);
                    forms.push(row);
                }
            }
        }
        (variables, forms)
    }

    fn is_tight(&self, row: Row) -> bool {
        let (lower, upper) = self.bounds.range_of_form(self.template.form(row));
        let loose_bits = (upper - lower).bit_length();
        loose_bits <= MAX_BITS && self.bounds.span(row).bit_length() + TIGHTER_BITS <= loose_bits
    }
}
