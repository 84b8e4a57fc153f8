//! Lazy closure: tells the simplex which bounds have moved, and turns its certificates into conflicts.
//!
//! Transformers see one equation at a time, so they miss that `x - y <= 0`, `y - z <= 0`, `z - w <= 0` and `w - x <= -1`
//! have no common point. The simplex finds that out, but it is dear. So it runs only at a fixed point of the
//! transformers, under a budget, and takes in a form only once a bound has been *stated* on it.

use super::row::Row;
use super::simplex::{Farkas, Simplex};
use super::transformer::Fact;
use super::{Bottom, Words};
use crate::testing::{self, Tuned};
use crate::trail::Trail;

/// One check of the simplex gives up after about a millisecond or two, and the search goes on without it.
const SIMPLEX_TICKS: Tuned<u64> = Tuned { usual: 200_000, shrunk: 400 };

/// Where a bound comes from. Of two, the later kind counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    /// Equations among rows gave it, so the simplex knows it unless it was rounded.
    Equation,
    /// An atom, a decision or a non-linear transformer gave it.
    Stated,
}

/// The simplex, and what it has yet to hear of.
///
/// None of this is undone by a backjump. That only loosens bounds, and the simplex reads them as they are now, so a
/// stale note costs one needless look at a row.
pub(super) struct Closure {
    pub(super) simplex: Simplex,
    /// The rows whose bounds have tightened since the simplex last ran.
    changed: Vec<Row>,
    /// By row: the origin of its new bounds, if it is in `changed`.
    origins: Vec<Option<Origin>>,
    /// Rows outside the template with a stated bound. The simplex takes them only to stop a creep.
    waiting: Vec<Row>,
    is_creeping: bool,
}

impl Closure {
    pub(super) fn new(simplex: Simplex) -> Closure {
        Closure { simplex, changed: Vec::new(), origins: Vec::new(), waiting: Vec::new(), is_creeping: false }
    }

    pub(super) fn add_row(&mut self, start: Option<acdlp_smtlib::Int>) {
        self.simplex.add_row(start);
        self.origins.push(None);
    }

    /// Must follow every tightening of a bound: the simplex relies on it to keep its non-basic rows within bounds.
    #[inline]
    pub(super) fn note_tightened(&mut self, row: Row, origin: Origin, at_root: bool) {
        if origin == Origin::Stated && at_root {
            self.simplex.constrain(row);
        }
        let noted = &mut self.origins[row.index()];
        if noted.is_none() {
            self.changed.push(row);
        }
        *noted = (*noted).max(Some(origin));
    }

    /// Makes the next closure take in all rows, whatever the domain.
    pub(super) fn note_creeping(&mut self) {
        self.is_creeping = true;
    }
}

impl Words {
    /// Looks for a rational point within the admitted rows; within all rows, if bounds are creeping.
    pub(super) fn close(&mut self, trail: &mut Trail) -> Result<(), Bottom> {
        let is_creeping = std::mem::take(&mut self.closure.is_creeping);
        if !is_creeping && !self.template.is_relational() {
            return Ok(());
        }
        self.update_simplex(is_creeping);
        let Some(farkas) = self.closure.simplex.check(&self.bounds, SIMPLEX_TICKS.get()) else { return Ok(()) };
        testing::reached("simplex conflict");
        if self.checks_reasons {
            self.check_certificate(&farkas);
        }
        let Farkas { summands, limit } = self.learn_relation(trail, farkas)?;
        let borrowed = summands.iter().map(|(side, coefficient)| (*side, coefficient));
        let premises = self.bounds.at(self.bounds.now()).abduce_sum(borrowed, limit);
        self.conflict = premises.into_iter().map(Fact::Bound).collect();
        self.note_conflict(&summands);
        Err(Bottom)
    }

    /// Passes on the bounds that have moved, and brings in the forms that have got their first stated bound.
    fn update_simplex(&mut self, takes_all_rows: bool) {
        let Closure { simplex, changed, origins, waiting, .. } = &mut self.closure;
        let mut entering = if takes_all_rows { std::mem::take(waiting) } else { Vec::new() };
        for row in changed.drain(..) {
            simplex.tighten(row, &self.bounds);
            if origins[row.index()].take() == Some(Origin::Stated) && simplex.claim(row) {
                if takes_all_rows || self.template.admits(row) {
                    entering.push(row);
                } else {
                    waiting.push(row);
                }
            }
        }
        for row in entering {
            simplex.insert(row, self.template.form(row));
        }
    }
}
