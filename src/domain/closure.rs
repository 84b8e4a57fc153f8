//! Lazy closure of the relational rows, and the rows that conflicts add to the template.
//!
//! Three rows over two words each that form a triangle get an equation, so one moved bound gives one step of closure.
//! The simplex then decides whether the rows have a common point at all.

use acdlp_smtlib::Int;
use hashbrown::HashSet;

use super::bounds::Summands;
use super::row::{Side, add_forms, summand};
use super::simplex::{Farkas, Simplex};
use super::template::normalize;
use super::transformer::{Fact, Linear, Transformer};
use super::{Bottom, Cause, Form, Row, TransformerId, Words};
use crate::trail::Trail;

/// One check of the simplex gives up after about a millisecond or two, and the search goes on without it.
const SIMPLEX_TICKS: u64 = 200_000;
/// A new row looks at this many neighbours for triangles, which keeps closure linear in the number of rows.
const TRIANGLE_CANDIDATES: usize = 32;
/// Longer relations are too particular to be worth a row.
const MAX_LEARNT_VARIABLES: usize = 3;
/// Likewise for the bits of a coefficient, and for the premises that one relation sums up.
const MAX_LEARNT_COEFFICIENT_BITS: u32 = 8;
const MAX_LEARNT_PREMISES: usize = 8;
/// Conflicts may add this many equations for each row of the formula.
const LEARNT_EQUATIONS_PER_ROW: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    None,
    /// Equations among rows gave the bound, so the simplex knows it unless it was rounded.
    Implied,
    Stated,
}

#[derive(Default)]
pub(super) struct Closure {
    pub(super) simplex: Simplex,
    /// By row: what the simplex has yet to hear of.
    changes: Vec<Change>,
    changed: Vec<Row>,
    /// Rows outside the template with a stated bound. The simplex takes them only to stop a creep.
    deferred: Vec<Row>,
    pub(super) creeping: bool,
    /// By variable: the admitted rows over it and one other.
    pairs: Vec<Vec<Row>>,
    /// The equations added for closure.
    equations: hashbrown::HashMap<Summands, TransformerId>,
    learnt_equations: usize,
    pub(super) learnt_splits: usize,
    /// The products of the formula, and whether each defines its result.
    pub(super) products: Vec<(TransformerId, bool)>,
    /// The corners at which each product has been linearised.
    pub(super) tangents: HashSet<(u32, Int, Int)>,
}

impl Closure {
    pub(super) fn new(checks_reasons: bool) -> Closure {
        let mut closure = Closure::default();
        closure.simplex.keeps_fixed_rows = checks_reasons;
        closure
    }

    pub(super) fn add_row(&mut self, value: Option<Int>) {
        self.simplex.add_row(value);
        self.changes.push(Change::None);
        self.pairs.push(Vec::new());
    }

    #[inline]
    pub(super) fn note_tightened(&mut self, row: Row, stated: bool, at_root: bool) {
        if stated && at_root {
            self.simplex.constrain(row);
        }
        let change = &mut self.changes[row.index()];
        if *change == Change::None {
            self.changed.push(row);
        }
        *change = (*change).max(if stated { Change::Stated } else { Change::Implied });
    }
}

impl Words {
    /// Links a new row over two variables with each pair of rows that lead from one to the other.
    pub(super) fn close_triangles(&mut self, row: Row) {
        let [(x, _), (y, _)] = self.template.form(row)[..] else { return };
        if !self.template.admits(row) {
            return;
        }
        let pivot = if self.closure.pairs[x.index()].len() <= self.closure.pairs[y.index()].len() { x } else { y };
        let neighbours: Vec<Row> =
            self.closure.pairs[pivot.index()].iter().rev().take(TRIANGLE_CANDIDATES).copied().collect();
        for neighbour in neighbours {
            let weight =
                |row: Row| self.template.form(row).iter().find(|term| term.0 == pivot).map(|term| term.1.clone());
            let (Some(own), Some(other)) = (weight(row), weight(neighbour)) else { continue };
            let summands = Summands::from_iter([summand(row, &other), summand(neighbour, &-own)]);
            let mut form = self.sum_of_forms(&summands);
            let factor = normalize(&mut form);
            if let Some(third) = self.template.find(&form).filter(|_| form.len() == 2) {
                self.closure_equation(summand(third, &factor), summands);
            }
        }
        self.closure.pairs[x.index()].push(row);
        self.closure.pairs[y.index()].push(row);
    }

    /// The transformer for `total = Σ summands`.
    fn closure_equation(&mut self, total: (Side, Int), mut summands: Summands) -> TransformerId {
        summands.sort_unstable();
        summands.insert(0, (!total.0, total.1));
        if let Some(&id) = self.closure.equations.get(&summands) {
            return id;
        }
        let id = self.add_transformer(Transformer::Linear(Linear { summands: summands.clone(), results: None }));
        self.closure.equations.insert(summands, id);
        id
    }

    pub(super) fn sum_of_forms(&self, summands: &[(Side, Int)]) -> Form {
        summands.iter().fold(Form::new(), |sum, summand| self.add_summand(&sum, summand))
    }

    fn add_summand(&self, sum: &Form, (side, coefficient): &(Side, Int)) -> Form {
        let factor = if side.is_negated() { -coefficient } else { coefficient.clone() };
        add_forms(sum, &factor, self.template.form(side.row()))
    }

    /// Looks for a rational point within the admitted rows; within all rows, if bounds are creeping.
    pub(super) fn close(&mut self, trail: &mut Trail) -> Result<(), Bottom> {
        let closure = &mut self.closure;
        let creeping = std::mem::take(&mut closure.creeping);
        if !creeping && !self.template.is_relational() {
            return Ok(());
        }
        let mut entering = if creeping { std::mem::take(&mut closure.deferred) } else { Vec::new() };
        for row in closure.changed.drain(..) {
            let change = std::mem::replace(&mut closure.changes[row.index()], Change::None);
            closure.simplex.tighten(row, &self.bounds);
            if change == Change::Stated && closure.simplex.claim(row) {
                if creeping || self.template.admits(row) { &mut entering } else { &mut closure.deferred }.push(row);
            }
        }
        entering.into_iter().for_each(|row| closure.simplex.insert(row, self.template.form(row)));
        let Some(farkas) = closure.simplex.check(&self.bounds, SIMPLEX_TICKS) else { return Ok(()) };
        if self.checks_reasons {
            self.check_certificate(&farkas);
        }
        let Farkas { summands, limit } = self.learn_relation(trail, farkas)?;
        let summands = summands.iter().map(|(side, coefficient)| (*side, coefficient));
        let premises = self.bounds.at(self.bounds.now()).abduce_sum(summands, limit);
        self.conflict = premises.into_iter().map(Fact::Bound).collect();
        Err(Bottom)
    }

    /// Sums the part of a certificate that lies at the current level into one half-space, which then is the UIP. So
    /// `x < u, u <= y` in a longer cycle becomes `x < y`: a relation that the input never wrote, and that other paths
    /// from `x` to `y` share.
    fn learn_relation(&mut self, trail: &mut Trail, farkas: Farkas) -> Result<Farkas, Bottom> {
        let level_of = |side: Side| self.level_of(trail, &side.at_most(self.bounds.upper(side).clone()));
        let (mut current, mut earlier, mut root) = (Summands::new(), Summands::new(), Summands::new());
        for summand in &farkas.summands {
            match level_of(summand.0) {
                0 => root.push(summand.clone()),
                level if level == trail.level() => current.push(summand.clone()),
                _ => earlier.push(summand.clone()),
            }
        }
        let formula_rows = self.template.len() - self.statistics.learnt_rows as usize;
        if !(2..=MAX_LEARNT_PREMISES).contains(&current.len())
            || earlier.len() < 2
            || self.closure.learnt_equations >= LEARNT_EQUATIONS_PER_ROW * formula_rows
        {
            return Ok(farkas);
        }
        let mut form = self.sum_of_forms(&current);
        for summand in root {
            let sum = self.add_summand(&form, &summand);
            if sum.len() < form.len() {
                form = sum;
                current.push(summand);
            } else {
                earlier.push(summand);
            }
        }
        let factor = normalize(&mut form);
        let is_small = form.iter().all(|term| term.1.bit_length() <= MAX_LEARNT_COEFFICIENT_BITS);
        if !(1..=MAX_LEARNT_VARIABLES).contains(&form.len()) || !is_small || !self.template.admits_form(&form) {
            return Ok(farkas);
        }
        let known = self.template.find(&form);
        if farkas.summands.iter().any(|(side, _)| Some(side.row()) == known) {
            return Ok(farkas);
        }
        self.statistics.learnt_rows += u64::from(known.is_none());
        let total = summand(known.unwrap_or_else(|| self.add_form(form, None)), &factor);
        let sum =
            current.iter().fold(Int::ZERO, |sum, (side, coefficient)| sum + coefficient * self.bounds.upper(*side));
        let count = self.transformers.len();
        let transformer = self.closure_equation(total.clone(), current);
        self.closure.learnt_equations += self.transformers.len() - count;
        let (time, trail_len) = (self.bounds.now(), trail.lits().len() as u32);
        let cause = Cause { transformer, rule: Linear::FIRST_FROM_OTHERS, time, trail_len };
        self.tighten(trail, total.0.at_most(sum.div_floor(&total.1)), cause, true)?;
        earlier.push(total);
        Ok(Farkas { summands: earlier, limit: farkas.limit })
    }
}
