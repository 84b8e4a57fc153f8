//! Closure of general rows: an incremental simplex (Dutertre and de Moura) that finds a rational point within all
//! bounds, or Farkas coefficients that show there is none.
//!
//! Non-basic rows sit at integers and each equation keeps one denominator, so all arithmetic is exact and whole.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use acdlp_smtlib::Int;

use super::bounds::{Bounds, Summands};
use super::row::{Row, Side};

/// After this many pivots in one check, Bland's rule takes over, which cannot cycle.
const PIVOTS_BEFORE_BLAND: u32 = 200;

/// Pivoting stops once the equations hold this many terms, about 50 MB, and this many more for each row.
const MAX_TERMS: usize = 1_000_000;
const MAX_TERMS_PER_ROW: usize = 8;
/// A list of users is cleaned only once it is this much longer than a few times its true length.
const SPARE_USERS: usize = 256;

/// `denominator * basic = Σ terms + a constant`.
#[derive(Default)]
struct Equation {
    basic: Option<Row>,
    /// Positive.
    denominator: Int,
    /// In order of row.
    terms: Vec<(Row, Int)>,
    /// The right side at the current point. The constant lives only here.
    numerator: Int,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// A form without a bound of its own, or a row that is fixed for good and has left.
    Outside,
    NonBasic,
    Basic(u32),
}

struct Column {
    place: Place,
    /// Unless it is basic.
    value: Int,
    /// The equations that have it on the right. The list is cleaned only when it is read, so it may hold others too.
    equations: Vec<u32>,
    /// How many equations really have it.
    uses: u32,
    /// Whether a bound was stated on it at the root.
    is_constrained: bool,
    is_suspect: bool,
    /// Whether it has been brought in, or is waiting to be.
    held: bool,
}

/// The summands add up to a constant, but their upper bounds add up to less: at most `limit`.
pub(super) struct Farkas {
    pub(super) summands: Summands,
    pub(super) limit: Int,
}

#[derive(Default)]
pub(super) struct Simplex {
    columns: Vec<Column>,
    equations: Vec<Equation>,
    /// Basic rows that may be out of bounds, least first.
    suspects: BinaryHeap<Reverse<Row>>,
    /// Keeps fixed rows in the equations, so that a certificate can be checked by adding up its forms.
    pub(super) keeps_fixed_rows: bool,
    spare: Vec<(Row, Int)>,
    vacant: Vec<u32>,
    /// The terms of all equations, as of the last count, and the ticks at that time.
    size: usize,
    counted_at: u64,
    pub(super) pivots: u64,
    pub(super) ticks: u64,
}

impl Simplex {
    /// Variables start with a value; forms start outside.
    pub(super) fn add_row(&mut self, value: Option<Int>) {
        let place = if value.is_some() { Place::NonBasic } else { Place::Outside };
        let held = value.is_some();
        self.columns.push(Column {
            place,
            value: value.unwrap_or_default(),
            equations: Vec::new(),
            uses: 0,
            is_constrained: held,
            is_suspect: false,
            held,
        });
    }

    pub(super) fn contains(&self, row: Row) -> bool {
        self.columns[row.index()].place != Place::Outside
    }

    /// Tells whether this is the first call for a form, after which it is to be inserted.
    pub(super) fn claim(&mut self, row: Row) -> bool {
        !std::mem::replace(&mut self.columns[row.index()].held, true)
    }

    /// A row's value, as a numerator and a positive denominator.
    #[inline]
    pub(super) fn value(&self, row: Row) -> (&Int, &Int) {
        static ONE: Int = Int::ONE;
        match self.columns[row.index()].place {
            Place::Basic(index) => {
                let equation = &self.equations[index as usize];
                (&equation.numerator, &equation.denominator)
            }
            _ => (&self.columns[row.index()].value, &ONE),
        }
    }

    /// The right side of a row's equation; nothing unless it is basic.
    pub(super) fn terms(&self, row: Row) -> &[(Row, Int)] {
        match self.columns[row.index()].place {
            Place::Basic(index) => &self.equations[index as usize].terms,
            _ => &[],
        }
    }

    /// Takes note that `row` has a bound of its own for good.
    pub(super) fn constrain(&mut self, row: Row) {
        self.columns[row.index()].is_constrained = true;
    }

    /// Brings in `row = form`.
    pub(super) fn insert(&mut self, row: Row, form: &[(Row, Int)]) {
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.equations.push(Equation::default());
            self.equations.len() as u32 - 1
        });
        let mut equation = Equation { basic: Some(row), denominator: Int::ONE, ..Equation::default() };
        let mut basics = Vec::new();
        for (variable, coefficient) in form {
            let column = &mut self.columns[variable.index()];
            match column.place {
                Place::Basic(source) => basics.push(source),
                _ => equation.numerator += coefficient * &column.value,
            }
            if column.place == Place::NonBasic {
                column.enter(index);
            }
            if column.place != Place::Outside {
                equation.terms.push((*variable, coefficient.clone()));
            }
        }
        self.equations[index as usize] = equation;
        self.columns[row.index()].place = Place::Basic(index);
        for source in basics {
            let equation = std::mem::take(&mut self.equations[source as usize]);
            self.substitute(index, &equation, &Int::ZERO);
            self.equations[source as usize] = equation;
        }
        self.suspect(row);
    }

    /// Takes note that a bound of `row` has tightened.
    pub(super) fn tighten(&mut self, row: Row, bounds: &Bounds) {
        match self.columns[row.index()].place {
            Place::Outside => {}
            Place::Basic(_) => self.suspect(row),
            Place::NonBasic => {
                let Some(side) = self.violated_side(row, bounds) else { return };
                let target = bound_as_value(side, bounds);
                let change = &target - std::mem::replace(&mut self.columns[row.index()].value, target.clone());
                let users = self.take_users(row);
                for &index in &users {
                    let equation = &mut self.equations[index as usize];
                    equation.numerator += coefficient(&equation.terms, row).expect("a term") * &change;
                    let basic = equation.basic.expect("a whole equation");
                    self.suspect(basic);
                }
                self.columns[row.index()].equations = users;
            }
        }
    }

    /// Takes out the list of the equations that have `row` on the right, cleaned.
    fn take_users(&mut self, row: Row) -> Vec<u32> {
        let column = &mut self.columns[row.index()];
        let mut users = std::mem::take(&mut column.equations);
        self.ticks += 3 * users.len() as u64;
        if users.len() != column.uses as usize {
            users.sort_unstable();
            users.dedup();
            users.retain(|&index| coefficient(&self.equations[index as usize].terms, row).is_some());
        }
        users
    }

    /// Drops an equation whose basic row is a form that has lost its bounds. That costs less than keeping it up to date
    /// through pivots, and it comes back with its next bound.
    fn evict_if_free(&mut self, index: u32, bounds: &Bounds) -> bool {
        let basic = self.equations[index as usize].basic.expect("a whole equation");
        let column = &mut self.columns[basic.index()];
        let is_free = !column.is_constrained && bounds.is_at_root(basic);
        if is_free {
            (column.place, column.held) = (Place::Outside, false);
            for (row, _) in std::mem::take(&mut self.equations[index as usize]).terms {
                self.columns[row.index()].uses -= 1;
            }
            self.vacant.push(index);
        }
        is_free
    }

    /// Pivots until every row is within bounds, or the budget is spent, or there is a proof that no point exists.
    pub(super) fn check(&mut self, bounds: &Bounds, budget: u64) -> Option<Farkas> {
        let (deadline, mut pivots) = (self.ticks + budget, 0);
        while let Some(&Reverse(row)) = self.suspects.peek() {
            self.ticks += 2;
            let (Place::Basic(index), Some(side)) = (self.columns[row.index()].place, self.violated_side(row, bounds))
            else {
                self.suspects.pop();
                self.columns[row.index()].is_suspect = false;
                continue;
            };
            if self.ticks > deadline || self.is_too_dense() {
                return None;
            }
            match self.choose_entering(index, side, bounds, pivots >= PIVOTS_BEFORE_BLAND) {
                Some(entering) => self.pivot(index, entering, bound_as_value(side, bounds), bounds),
                None => return Some(self.certificate(index, side, bounds)),
            }
            pivots += 1;
        }
        None
    }

    /// Each new term costs a tick, so the terms need counting only now and then.
    fn is_too_dense(&mut self) -> bool {
        if self.ticks - self.counted_at > (MAX_TERMS / 4 + self.equations.len()) as u64 {
            (self.size, self.counted_at) =
                (self.equations.iter().map(|equation| equation.terms.len()).sum(), self.ticks);
        }
        self.size > MAX_TERMS + MAX_TERMS_PER_ROW * self.columns.len()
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
        let scaled = |side: Side| {
            if denominator.is_one() { bounds.upper(side).clone() } else { bounds.upper(side) * denominator }
        };
        if *numerator > scaled(row.side()) {
            return Some(row.side());
        }
        (numerator + scaled(!row.side())).is_negative().then_some(!row.side())
    }

    /// A term that can move so as to lower `violated`. Short columns and unit coefficients keep the equations small.
    fn choose_entering(&mut self, index: u32, violated: Side, bounds: &Bounds, bland: bool) -> Option<Row> {
        let terms = &self.equations[index as usize].terms;
        self.ticks += terms.len() as u64;
        let mut movable = terms.iter().filter(|(row, coefficient)| {
            let (side, value) = (helping_side(*row, coefficient, violated), &self.columns[row.index()].value);
            if side.is_negated() { (value + bounds.upper(side)).is_positive() } else { value < bounds.upper(side) }
        });
        let cost = |(row, coefficient): &&(Row, Int)| (coefficient.bit_length(), self.columns[row.index()].uses);
        if bland { movable.next() } else { movable.min_by_key(cost) }.map(|(row, _)| *row)
    }

    fn certificate(&self, index: u32, violated: Side, bounds: &Bounds) -> Farkas {
        let equation = &self.equations[index as usize];
        let mut summands = Summands::from_iter([(violated, equation.denominator.clone())]);
        summands
            .extend(equation.terms.iter().map(|(row, factor)| (helping_side(*row, factor, violated), factor.abs())));
        // Every term is at its bound, so the excess of the basic row is the whole gap.
        let value = if violated.is_negated() { -&equation.numerator } else { equation.numerator.clone() };
        let total = summands[1..].iter().fold(value, |sum, (side, factor)| sum + factor * bounds.upper(*side));
        Farkas { summands, limit: total - 1 }
    }

    /// Makes `entering` basic in equation `index`, and leaves the row that was basic at `target`.
    fn pivot(&mut self, index: u32, entering: Row, target: Int, bounds: &Bounds) {
        self.pivots += 1;
        let users = self.take_users(entering);
        let mut equation = std::mem::take(&mut self.equations[index as usize]);
        let leaving = equation.basic.replace(entering).expect("a whole equation");
        let position = equation.terms.binary_search_by_key(&entering, |term| term.0).expect("a term of the equation");
        let pivot = equation.terms.remove(position).1;
        let old_value = std::mem::take(&mut self.columns[entering.index()].value);

        equation.numerator -= &pivot * &old_value + &equation.denominator * &target;
        let stays = self.keeps_fixed_rows || !(bounds.root(leaving.side()) + bounds.root(!leaving.side())).is_zero();
        let column = &mut self.columns[leaving.index()];
        (column.place, column.value) = (if stays { Place::NonBasic } else { Place::Outside }, target);
        if stays {
            column.enter(index);
            let position = equation.terms.partition_point(|term| term.0 < leaving);
            equation.terms.insert(position, (leaving, -&equation.denominator));
        }
        if pivot.is_positive() {
            equation.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = -&*coefficient);
            equation.numerator = -&equation.numerator;
        }
        equation.denominator = pivot.abs();

        self.columns[entering.index()].place = Place::Basic(index);
        for other in users {
            if other != index && !self.evict_if_free(other, bounds) {
                self.substitute(other, &equation, &old_value);
                self.suspect(self.equations[other as usize].basic.expect("a whole equation"));
            }
        }
        self.columns[entering.index()].uses = 0;
        let crowded = |row: &Row| {
            self.columns[row.index()].equations.len() > 4 * self.columns[row.index()].uses as usize + SPARE_USERS
        };
        let crowded: Vec<Row> = equation.terms.iter().map(|term| term.0).filter(crowded).collect();
        self.equations[index as usize] = equation;
        for row in crowded {
            self.columns[row.index()].equations = self.take_users(row);
        }
        self.suspect(entering);
    }

    /// Replaces the basic row of `source`, which counted as `old_value`, in equation `index`.
    fn substitute(&mut self, index: u32, source: &Equation, old_value: &Int) {
        let replaced = source.basic.expect("a whole equation");
        let target = &mut self.equations[index as usize];
        let position = target.terms.binary_search_by_key(&replaced, |term| term.0).expect("a term of the equation");
        let weight = target.terms.remove(position).1;
        let common = weight.gcd(&source.denominator);
        let (own, added) = (source.denominator.div_floor(&common), weight.div_floor(&common));
        target.numerator = (&target.numerator - weight * old_value) * &own + &added * &source.numerator;
        target.denominator = &target.denominator * &own;
        let size = 1 + u64::from(target.denominator.bit_length().max(added.bit_length())) / 32;
        self.ticks += (8 + target.terms.len() + source.terms.len()) as u64 * size;

        if !own.is_one() {
            target.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = &*coefficient * &own);
        }
        let mut old = std::mem::replace(&mut target.terms, std::mem::take(&mut self.spare));
        target.terms.reserve(old.len() + source.terms.len());
        let mut kept = old.drain(..);
        for (row, coefficient) in &source.terms {
            while kept.as_slice().first().is_some_and(|term| term.0 < *row) {
                target.terms.extend(kept.next());
            }
            let mut sum = coefficient * &added;
            match kept.as_slice().first() {
                Some((same, present)) if same == row => {
                    sum += present;
                    kept.next();
                }
                _ => self.columns[row.index()].enter(index),
            }
            if sum.is_zero() {
                self.columns[row.index()].uses -= 1;
            } else {
                target.terms.push((*row, sum));
            }
        }
        target.terms.extend(kept);
        self.spare = old;
        target.cancel_common_factor();
    }
}

impl Column {
    #[inline]
    fn enter(&mut self, equation: u32) {
        self.equations.push(equation);
        self.uses += 1;
    }
}

impl Equation {
    fn cancel_common_factor(&mut self) {
        let mut common = self.denominator.clone();
        for number in self.terms.iter().map(|term| &term.1).chain([&self.numerator]) {
            common = common.gcd(number);
            if common.is_one() {
                return;
            }
        }
        let numbers = self.terms.iter_mut().map(|term| &mut term.1).chain([&mut self.numerator, &mut self.denominator]);
        numbers.for_each(|number| *number = number.div_floor(&common));
    }
}

#[inline]
fn coefficient(terms: &[(Row, Int)], row: Row) -> Option<&Int> {
    terms.binary_search_by_key(&row, |term| term.0).ok().map(|position| &terms[position].1)
}

/// The side of a term that must rise for `violated` to fall.
#[inline]
fn helping_side(row: Row, coefficient: &Int, violated: Side) -> Side {
    row.side().negated_if(coefficient.is_negative() == violated.is_negated())
}

/// The value of a row whose `side` is at its upper bound.
fn bound_as_value(side: Side, bounds: &Bounds) -> Int {
    if side.is_negated() { -bounds.upper(side) } else { bounds.upper(side).clone() }
}
