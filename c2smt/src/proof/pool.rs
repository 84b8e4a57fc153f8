//! All the candidates for the invariant of one relation: the instances of the templates that hold at each point seen.
//!
//! The templates are kept once for all points, and once more for those on each side of a condition of the program.
//! If `x < 50` is one, and `y` is 0 wherever it was seen to hold, `x >= 50 || y == 0` is a candidate. A candidate
//! keeps its [`Key`] when a new point weakens it.

use hashbrown::HashSet;

use super::bounds::{Form, Row, Side};
use super::claim::{Claim, Fact, Point};
use super::hull::{Hull, Monomial};
use crate::ir::Comparison;
use crate::symex::Quantity;

/// The quantities that change and are paired with each other, and with all that do not change.
const MAX_PAIRED: usize = 12;

/// The conditions that split the points into cases.
const MAX_SPLITS: usize = 40;

/// The columns of the linear equalities: over all points, and in a case.
const MAX_COLUMNS: usize = 160;
const MAX_COLUMNS_IN_CASE: usize = 32;

/// A case has bounds on pairs only if they come to no more than this many rows.
const MAX_ROWS_IN_CASE: usize = 100;

/// The points that are kept for finding polynomials.
const MAX_POINTS: usize = 400;

/// A polynomial may have all products of as high a degree as gives this many columns, and pure powers up to the sixth.
const MAX_MONOMIALS: usize = 56;
const MAX_DEGREE: usize = 6;

/// A quantity with fewer values than this is the root of some small polynomial, which says nothing.
const LEAST_VALUES: usize = 8;

/// The kinds of candidate, simplest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Template {
    Never,
    Equality,
    Condition,
    Interval(Side),
    Congruence,
    Octagon(Side),
    Disequality,
    Polynomial,
}

/// Names a candidate. Those that are tried first are less.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    is_conditional: bool,
    template: Template,
    case: usize,
    /// That of the condition, the form or the column.
    index: usize,
}

/// What holds at the points where a condition does.
struct Case {
    /// The position of the condition, and its truth. The first case has all points.
    split: Option<(usize, bool)>,
    /// `None` until there is a point.
    known: Option<Known>,
}

struct Known {
    /// The truth of each condition, while that has been the same.
    truths: Vec<Option<bool>>,
    /// For the first forms.
    rows: Vec<Row>,
    equalities: Hull,
}

pub struct Pool {
    quantities: Vec<Quantity>,
    int_bits: u32,
    conditions: Vec<Claim>,
    /// Those of one quantity come first.
    forms: Vec<Form>,
    cases: Vec<Case>,
    points: HashSet<Point>,
    polynomials: Option<Hull>,
    /// How many points there were when the polynomials were looked for.
    fitted: usize,
}

impl Key {
    pub fn is_like(self, other: Self) -> bool {
        (self.is_conditional, self.template) == (other.is_conditional, other.template)
    }
}

impl Pool {
    pub fn new(quantities: &[Quantity], mut conditions: Vec<Claim>, int_bits: u32) -> Self {
        let mut cases = vec![Case { split: None, known: None }];
        for index in 0..conditions.len().min(MAX_SPLITS) {
            cases.extend([true, false].map(|truth| Case { split: Some((index, truth)), known: None }));
        }
        // A loop that runs while `i < n` often keeps `i <= n`.
        for position in 0..conditions.len() {
            let (op, ring, left, right) = match conditions[position].clone() {
                Claim::Compare(Comparison::Lt, ring, left, right) => (Comparison::Gt, ring, left, right),
                Claim::Compare(Comparison::Gt, ring, left, right) => (Comparison::Lt, ring, left, right),
                _ => continue,
            };
            conditions.push(Claim::Compare(op, ring, left, right));
        }
        let changing = (0..quantities.len()).filter(|&index| quantities[index].changes);
        let mut forms: Vec<Form> = changing.clone().map(Form::One).collect();
        let is_number = |&index: &usize| !quantities[index].is_float && quantities[index].width > 1;
        for x in changing.filter(is_number).take(MAX_PAIRED) {
            forms.extend((0..x).filter(is_number).flat_map(|y| [Form::Difference(x, y), Form::Sum(x, y)]));
        }
        let (quantities, points) = (quantities.to_vec(), HashSet::new());
        Self { quantities, int_bits, conditions, forms, cases, points, polynomials: None, fitted: 0 }
    }

    fn truths(&self, point: &[i128]) -> Vec<bool> {
        self.conditions.iter().map(|condition| condition.holds(point)).collect()
    }

    /// Weakens the candidates until they hold at `point`.
    pub fn add(&mut self, point: &Point) {
        if self.points.contains(point) {
            return;
        } else if self.points.len() < MAX_POINTS {
            self.points.insert(point.clone());
        }
        let (truths, quantities) = (self.truths(point), &self.quantities);
        self.polynomials.iter_mut().for_each(|hull| _ = hull.add(quantities, point));
        for case in self.cases.iter_mut().filter(|case| case.split.is_none_or(|(index, truth)| truths[index] == truth))
        {
            let Some(known) = &mut case.known else {
                let has_pairs = case.split.is_none() || self.forms.len() <= MAX_ROWS_IN_CASE;
                let forms = self.forms.iter().take_while(|form| has_pairs || matches!(form, Form::One(_)));
                let columns =
                    (0..quantities.len()).filter(|&index| !quantities[index].is_float).map(|index| vec![index]);
                let columns = columns.take(if case.split.is_none() { MAX_COLUMNS } else { MAX_COLUMNS_IN_CASE });
                case.known = Some(Known {
                    truths: truths.iter().copied().map(Some).collect(),
                    rows: forms.map(|form| Row::new(form.value(point))).collect(),
                    equalities: Hull::new(columns.collect(), quantities, point),
                });
                continue;
            };
            known.truths.iter_mut().zip(&truths).for_each(|(own, truth)| *own = own.filter(|own| own == truth));
            known.rows.iter_mut().zip(&self.forms).for_each(|(row, form)| row.add(form.value(point)));
            known.equalities.add(quantities, point);
        }
    }

    /// Takes the bounds that the points so far have pushed as they are.
    pub fn settle(&mut self) {
        self.cases.iter_mut().flat_map(|case| &mut case.known).flat_map(|known| &mut known.rows).for_each(Row::settle);
    }

    /// Moves them out to thresholds: those for integers, or those for the floats of a width.
    pub fn widen<'t>(&mut self, thresholds: impl Fn(&Quantity) -> &'t [i128]) {
        for known in self.cases.iter_mut().flat_map(|case| &mut case.known) {
            for (row, &form) in known.rows.iter_mut().zip(&self.forms) {
                let (Form::One(first) | Form::Difference(first, _) | Form::Sum(first, _)) = form;
                row.widen(form, &self.quantities, thresholds(&self.quantities[first]));
            }
        }
    }

    /// The candidates that may rule out `point`. [`Self::fact`] has the last word on each.
    pub fn excluding(&mut self, point: &[i128]) -> Vec<Key> {
        let (truths, mut keys) = (self.truths(point), Vec::new());
        for (position, case) in self.cases.iter().enumerate() {
            if case.split.is_some_and(|(index, truth)| truths[index] != truth) {
                continue;
            }
            let mut add =
                |template, index| keys.push(Key { is_conditional: position > 0, template, case: position, index });
            let Some(known) = &case.known else {
                add(Template::Never, 0);
                continue;
            };
            known.equalities.broken(point).for_each(|lead| add(Template::Equality, lead));
            for index in (0..truths.len()).filter(|&index| known.truths[index] == Some(!truths[index])) {
                let is_unequal = truths[index] && matches!(self.conditions[index], Claim::Compare(Comparison::Eq, ..));
                add(if is_unequal { Template::Disequality } else { Template::Condition }, index);
            }
            for (index, (row, &form)) in known.rows.iter().zip(&self.forms).enumerate() {
                let value = form.value(point);
                match (row.broken_side(value), form) {
                    (Some(_), Form::One(x)) if self.quantities[x].is_float => add(Template::Interval(Side::Low), index),
                    (Some(side), Form::One(_)) => add(Template::Interval(side), index),
                    (Some(side), _) => add(Template::Octagon(side), index),
                    (None, _) => {}
                }
                if row.breaks_congruence(form, &self.quantities, value) {
                    add(Template::Congruence, index);
                }
            }
        }
        if keys.iter().all(|key| key.is_conditional) {
            self.fit_polynomials();
            let key = |index| Key { is_conditional: false, template: Template::Polynomial, case: 0, index };
            keys.extend(self.polynomials.iter().flat_map(|hull| hull.broken(point)).map(key));
        }
        keys
    }

    /// The candidate of this name, if there is still one.
    pub fn fact(&self, key: Key) -> Option<Fact> {
        let (case, quantities) = (&self.cases[key.case], &self.quantities);
        let mut fact: Fact =
            case.split.iter().map(|&(index, truth)| self.conditions[index].with_truth(!truth)).collect();
        let Some(known) = &case.known else { return Some(fact) };
        fact.push(match key.template {
            Template::Never => return None,
            Template::Equality => known.equalities.claim(key.index, quantities)?,
            Template::Polynomial => self.polynomials.as_ref()?.claim(key.index, quantities)?,
            Template::Condition | Template::Disequality => {
                self.conditions[key.index].with_truth(known.truths[key.index]?)
            }
            Template::Interval(side) | Template::Octagon(side) => {
                known.rows[key.index].bound(self.forms[key.index], side, quantities, self.int_bits)?
            }
            Template::Congruence => {
                known.rows[key.index].congruence(self.forms[key.index], quantities, self.int_bits)?
            }
        });
        Some(fact)
    }

    /// Looks for polynomials in the quantities that no linear equality determines, if there are far more points than
    /// there were the last time.
    fn fit_polynomials(&mut self) {
        let Some(known) = self.cases[0].known.as_ref().filter(|_| self.points.len() > 2 * self.fitted) else { return };
        self.fitted = self.points.len();
        let varies =
            |&index: &usize| self.points.iter().map(|point| point[index]).collect::<HashSet<_>>().len() >= LEAST_VALUES;
        let free: Vec<usize> = known.equalities.free_columns().map(|column| column[0]).filter(varies).collect();
        let columns = monomials(&free, &self.quantities);
        if columns.len() == free.len() || self.points.len() < columns.len() + LEAST_VALUES {
            return;
        }
        // Small points come first: they have not wrapped.
        let mut points: Vec<&Point> = self.points.iter().collect();
        points.sort_by_key(|point| (point.iter().map(|value| value.abs()).max(), *point));
        let mut hull = Hull::new(columns, &self.quantities, points[0]);
        points.into_iter().for_each(|point| _ = hull.add(&self.quantities, point));
        self.polynomials = Some(hull);
    }
}

/// Products of `factors`, by rising degree.
fn monomials(factors: &[usize], quantities: &[Quantity]) -> Vec<Monomial> {
    let mut all: Vec<Monomial> = factors.iter().map(|&factor| vec![factor]).collect();
    let mut last = all.clone();
    for degree in 2..=MAX_DEGREE {
        let longer = |own: &Monomial| {
            let later = factors.iter().filter(|&factor| Some(factor) >= own.last());
            later.map(|&factor| [own, &[factor][..]].concat()).collect::<Vec<_>>()
        };
        last = last.iter().flat_map(longer).collect();
        if degree > 3 || all.len() + last.len() > MAX_MONOMIALS {
            let changing = factors.iter().filter(|&&factor| quantities[factor].changes);
            last = changing.map(|&factor| vec![factor; degree]).collect();
        }
        if all.len() + last.len() > MAX_MONOMIALS {
            break;
        }
        all.extend(last.iter().cloned());
    }
    all
}
