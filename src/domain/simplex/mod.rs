//! Closure of general rows: an incremental simplex (Dutertre and de Moura) that finds a rational point within all
//! bounds, or Farkas coefficients that show there is none.
//!
//! Each equation gives one *basic* row in terms of *non-basic* rows. Non-basic rows sit at integers within their
//! bounds, and each equation keeps one denominator, so all arithmetic is exact and whole. A basic row that is out of
//! bounds is moved to its bound by a pivot with a term that has room to make up for it.
//!
//! Take `s = x + y` at `x = y = 0`, with `s >= 5`, `x <= 2` and `y <= 2`. A pivot gives `x = s - y` with `x = 5`. The
//! next gives `y = s - x` with `y = 3`. Now `s` cannot fall and `x` cannot rise, so `y - s + x = 0` is the certificate.
//!
//! The equations are identities between forms, apart from rows that the root has fixed. So a backjump undoes nothing.

mod equation;
mod pivot;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use acdlp_smtlib::Int;
use equation::{Equation, Use};

use super::bounds::{Bounds, Summands};
use super::row::{Row, Side};
use crate::testing::Tuned;

/// A list of users is cleaned once it is this many times its true length, and this much longer still.
const CROWDING_FACTOR: Tuned<usize> = Tuned { usual: 4, shrunk: 1 };
const SPARE_USERS: Tuned<usize> = Tuned { usual: 256, shrunk: 1 };

/// The slot of an equation. That of an evicted equation is reused.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct EquationId(u32);

impl EquationId {
    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// A form without a bound of its own, or a row that is fixed for good and has left.
    Outside,
    NonBasic,
    Basic(EquationId),
}

/// What the simplex knows of one row.
struct Column {
    place: Place,
    /// Unless it is basic.
    value: Int,
    /// Every equation that has it as a term. The list is cleaned only when it is read, so it may also hold repeats,
    /// equations that have lost the term, and slots that have been reused. Read it through [`Simplex::take_users`].
    users: Vec<EquationId>,
    /// How many equations really have it as a term.
    uses: u32,
    /// Whether it is a variable, or a bound was stated on it at the root. Such a row is never evicted.
    is_constrained: bool,
    /// Whether it is in [`Simplex::suspects`].
    is_suspect: bool,
    /// Whether it has been brought in, or is waiting to be.
    is_claimed: bool,
}

impl Column {
    #[inline]
    fn begin_use(&mut self, equation: EquationId) {
        self.users.push(equation);
        self.uses += 1;
    }

    fn is_crowded(&self) -> bool {
        self.users.len() > CROWDING_FACTOR.get() * self.uses as usize + SPARE_USERS.get()
    }
}

/// The summands add up to a constant, but their upper bounds add up to less: at most `limit`.
pub(super) struct Farkas {
    pub(super) summands: Summands,
    pub(super) limit: Int,
}

#[derive(Default)]
pub(super) struct Simplex {
    /// By row.
    columns: Vec<Column>,
    equations: Vec<Equation>,
    /// The slots of evicted equations.
    vacant: Vec<EquationId>,
    /// Holds every basic row that is out of bounds, and perhaps others. The least comes first, as Bland's rule needs.
    suspects: BinaryHeap<Reverse<Row>>,
    /// Keeps fixed rows in the equations, so that a certificate can be checked by adding up its forms.
    keeps_fixed_rows: bool,
    spare_terms: Vec<(Row, Int)>,
    /// The terms of all equations as of the last count, and the ticks at that time.
    counted_terms: usize,
    counted_at: u64,
    pub(super) pivots: u64,
    pub(super) ticks: u64,
}

impl Simplex {
    pub(super) fn new(keeps_fixed_rows: bool) -> Simplex {
        Simplex { keeps_fixed_rows, ..Simplex::default() }
    }

    pub(super) fn keep_fixed_rows(&mut self) {
        assert_eq!(self.pivots, 0, "a fixed row may have left already");
        self.keeps_fixed_rows = true;
    }

    /// A variable starts non-basic, with a value within its bounds. A form starts outside, with none.
    pub(super) fn add_row(&mut self, start: Option<Int>) {
        let is_variable = start.is_some();
        self.columns.push(Column {
            place: if is_variable { Place::NonBasic } else { Place::Outside },
            value: start.unwrap_or_default(),
            users: Vec::new(),
            uses: 0,
            is_constrained: is_variable,
            is_suspect: false,
            is_claimed: is_variable,
        });
    }

    pub(super) fn contains(&self, row: Row) -> bool {
        self.columns[row.index()].place != Place::Outside
    }

    /// Tells whether `row` is a form that has yet to be brought in. If so, the caller must insert it, now or later.
    pub(super) fn claim(&mut self, row: Row) -> bool {
        !std::mem::replace(&mut self.columns[row.index()].is_claimed, true)
    }

    /// A row's value, as a numerator and a positive denominator.
    #[inline]
    pub(super) fn value(&self, row: Row) -> (&Int, &Int) {
        static ONE: Int = Int::ONE;
        match self.columns[row.index()].place {
            Place::Basic(id) => {
                let equation = &self.equations[id.index()];
                (&equation.numerator, &equation.denominator)
            }
            _ => (&self.columns[row.index()].value, &ONE),
        }
    }

    /// The right side of a row's equation; nothing unless it is basic.
    pub(super) fn terms(&self, row: Row) -> &[(Row, Int)] {
        match self.columns[row.index()].place {
            Place::Basic(id) => &self.equations[id.index()].terms,
            _ => &[],
        }
    }

    /// Takes note that `row` has a bound of its own for good.
    pub(super) fn constrain(&mut self, row: Row) {
        self.columns[row.index()].is_constrained = true;
    }

    /// Brings in `row = form`, for a row that has been claimed.
    pub(super) fn insert(&mut self, row: Row, form: &[(Row, Int)]) {
        assert!(self.columns[row.index()].is_claimed && !self.contains(row), "a row has one place");
        let id = self.vacant_slot();
        let (mut equation, mut sources) = (Equation::new(row), Vec::new());
        for (variable, coefficient) in form {
            let column = &mut self.columns[variable.index()];
            match column.place {
                // It is fixed for good, and so part of the constant.
                Place::Outside => equation.numerator += coefficient * &column.value,
                Place::NonBasic => {
                    equation.numerator += coefficient * &column.value;
                    equation.terms.push((*variable, coefficient.clone()));
                    column.begin_use(id);
                }
                // It counts as 0 until its own equation replaces it below.
                Place::Basic(source) => {
                    equation.terms.push((*variable, coefficient.clone()));
                    sources.push(source);
                }
            }
        }
        self.equations[id.index()] = equation;
        self.columns[row.index()].place = Place::Basic(id);
        for source in sources {
            let equation = self.equations[source.index()].take();
            self.substitute(id, &equation, &Int::ZERO);
            self.equations[source.index()] = equation;
        }
        self.suspect(row);
    }

    fn vacant_slot(&mut self) -> EquationId {
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.equations.push(Equation::new(Row::ZERO));
            EquationId(self.equations.len() as u32 - 1)
        });
        assert_eq!(self.equations[id.index()].basic, Row::ZERO, "a vacant slot holds no equation");
        id
    }

    /// Takes note that a bound of `row` has tightened.
    pub(super) fn tighten(&mut self, row: Row, bounds: &Bounds) {
        match self.columns[row.index()].place {
            Place::Outside => {}
            Place::Basic(_) => self.suspect(row),
            Place::NonBasic => {
                if let Some(side) = self.violated_side(row, bounds) {
                    self.move_non_basic(row, value_at_bound(side, bounds));
                }
            }
        }
    }

    /// Gives a non-basic row a new value, which the basic rows follow.
    fn move_non_basic(&mut self, row: Row, target: Int) {
        let change = &target - &self.columns[row.index()].value;
        self.columns[row.index()].value = target;
        let users = self.take_users(row);
        for &id in &users {
            let equation = &mut self.equations[id.index()];
            let step = equation.coefficient(row).expect("a user has the term") * &change;
            equation.numerator += step;
            let basic = equation.basic;
            self.suspect(basic);
        }
        self.columns[row.index()].users = users;
    }

    /// Takes out the list of the equations that have `row` as a term, cleaned.
    fn take_users(&mut self, row: Row) -> Vec<EquationId> {
        let column = &mut self.columns[row.index()];
        let mut users = std::mem::take(&mut column.users);
        self.ticks += 3 * users.len() as u64;
        // Every true user is listed, so a list of the true length holds nothing else.
        if users.len() != column.uses as usize {
            users.sort_unstable();
            users.dedup();
            users.retain(|id| self.equations[id.index()].coefficient(row).is_some());
            assert_eq!(users.len(), column.uses as usize, "a column lists all its users");
        }
        users
    }

    /// Replaces the basic row of `source`, which counted as `old_value`, in equation `id`.
    fn substitute(&mut self, id: EquationId, source: &Equation, old_value: &Int) {
        let note = |row: Row, change: Use| match change {
            Use::Begins => self.columns[row.index()].begin_use(id),
            Use::Ends => self.columns[row.index()].uses -= 1,
        };
        self.ticks += self.equations[id.index()].substitute(source, old_value, &mut self.spare_terms, note);
    }

    #[inline]
    fn suspect(&mut self, row: Row) {
        if !std::mem::replace(&mut self.columns[row.index()].is_suspect, true) {
            self.suspects.push(Reverse(row));
        }
    }

    /// The side whose upper bound the row's value exceeds.
    #[inline]
    fn violated_side(&self, row: Row, bounds: &Bounds) -> Option<Side> {
        let (numerator, denominator) = self.value(row);
        let scaled_bound = |side: Side| {
            if denominator.is_one() { bounds.upper(side).clone() } else { bounds.upper(side) * denominator }
        };
        if *numerator > scaled_bound(row.side()) {
            return Some(row.side());
        }
        (numerator + scaled_bound(!row.side())).is_negative().then_some(!row.side())
    }
}

/// The value of a row whose `side` is at its upper bound.
fn value_at_bound(side: Side, bounds: &Bounds) -> Int {
    if side.is_negated() { -bounds.upper(side) } else { bounds.upper(side).clone() }
}
