//! The equalities that hold at all the points seen so far: a null space, kept up to date one point at a time.
//!
//! The columns are products of quantities. At the first point each column is a constant. A point that breaks some
//! equalities removes the first of them, and is cancelled from the others with it. After `(i, s) = (0, 0)` and `(1, 3)`,
//! `i == 0` is gone and `s == 0` has become `s == 3 * i`.
//!
//! The elimination is modulo a prime, so that its numbers stay small. A row is *stated* once its coefficients are small
//! fractions. It is then tested with the wrap-around of its variables, so a run that overflows does not break it.

use super::claim::{Claim, Ring, Word};
use crate::ir::{Arithmetic, Comparison};
use crate::symex::Quantity;

const PRIME: i128 = (1 << 61) - 1;

/// The largest numerator and denominator of a stated row. Their product is far below the prime, so chance states none.
const MAX_NUMERATOR: i128 = 1 << 22;
const MAX_DENOMINATOR: i128 = 1 << 10;

/// Where differences have wrapped, one is tried as a multiple of another by a factor up to this.
const MAX_WRAPPED_FACTOR: i128 = 16;

/// The quantities whose product a column is.
pub type Monomial = Vec<usize>;

/// The sum of some columns, each times a coefficient, is the same at each point.
#[derive(Clone)]
struct Row {
    /// In order of the columns. The last, its *lead*, has the coefficient 1 and leads no other row.
    sum: Vec<(usize, i128)>,
    /// The same in integers, and the ring in which it is tested.
    stated: Option<(Vec<i128>, Ring)>,
}

#[derive(Clone)]
pub struct Hull {
    columns: Vec<Monomial>,
    /// The first point.
    origin: Vec<i128>,
    /// In order of their leads.
    rows: Vec<Row>,
}

fn product(a: i128, b: i128) -> i128 {
    let whole = a * b;
    let folded = (whole & PRIME) + (whole >> 61);
    if folded >= PRIME { folded - PRIME } else { folded }
}

fn inverse(value: i128) -> i128 {
    let ([mut a, mut b], [mut x, mut y]) = ([PRIME, value], [0, 1]);
    while b > 1 {
        ([a, b], [x, y]) = ([b, a % b], [y, x - a / b * y]);
    }
    y.rem_euclid(PRIME)
}

/// The small fraction that is `value` modulo the prime.
fn fraction(value: i128) -> Option<(i128, i128)> {
    let ([mut a, mut b], [mut x, mut y]) = ([PRIME, value], [0, 1_i128]);
    while b > MAX_NUMERATOR && y.abs() <= MAX_DENOMINATOR {
        ([a, b], [x, y]) = ([b, a % b], [y, x - a / b * y]);
    }
    (y.abs() <= MAX_DENOMINATOR).then_some((b * y.signum(), y.abs()))
}

pub fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

impl Row {
    fn lead(&self) -> usize {
        self.sum.last().expect("a row is not empty").0
    }

    /// `self - factor * other`, where `other` has an earlier lead.
    fn subtract(&mut self, factor: i128, other: &Self) {
        for &(column, coefficient) in &other.sum {
            let position = self.sum.partition_point(|&(own, _)| own < column);
            if self.sum[position].0 != column {
                self.sum.insert(position, (column, 0));
            }
            self.sum[position].1 = (self.sum[position].1 - product(factor, coefficient)).rem_euclid(PRIME);
        }
        self.sum.retain(|&(_, coefficient)| coefficient != 0);
    }

    fn state(&self, columns: &[Monomial], quantities: &[Quantity]) -> Option<(Vec<i128>, Ring)> {
        let fractions: Vec<_> = self.sum.iter().map(|&(_, value)| fraction(value)).collect::<Option<_>>()?;
        let common = fractions.iter().try_fold(1, |common, &(_, own)| {
            Some(common / gcd(common, own) * own).filter(|&common| common <= MAX_DENOMINATOR)
        })?;
        let used = self.sum.iter().flat_map(|&(column, _)| &columns[column]).map(|&index| &quantities[index]);
        let has_change = used.clone().any(|quantity| quantity.changes);
        let widest = used.filter(|quantity| quantity.changes || !has_change).map(Ring::of).reduce(Ring::common)?;
        let ring = Ring { width: widest.width.next_power_of_two().max(8), ..widest };
        Some((fractions.iter().map(|&(above, below)| above * (common / below)).collect(), ring))
    }
}

impl Hull {
    /// All that holds at `point`. Later columns are stated in terms of earlier ones.
    pub fn new(columns: Vec<Monomial>, quantities: &[Quantity], point: &[i128]) -> Self {
        let constant = |column| {
            let row = Row { sum: vec![(column, 1)], stated: None };
            Row { stated: row.state(&columns, quantities), ..row }
        };
        Self { rows: (0..columns.len()).map(constant).collect(), origin: point.to_vec(), columns }
    }

    /// The stated sum of a row at `point`, with wrap-around.
    fn total(&self, row: &Row, coefficients: &[i128], point: &[i128]) -> i128 {
        let part = |(&(column, _), &coefficient): (&(usize, i128), &i128)| {
            self.columns[column].iter().fold(coefficient, |part, &index| part.wrapping_mul(point[index]))
        };
        row.sum.iter().zip(coefficients).map(part).fold(0, i128::wrapping_add)
    }

    /// By how much `point` misses a stated row.
    fn miss(&self, row: &Row, point: &[i128]) -> Option<i128> {
        let (coefficients, ring) = row.stated.as_ref()?;
        let miss = self.total(row, coefficients, point).wrapping_sub(self.total(row, coefficients, &self.origin));
        Some(Ring { signed: true, ..*ring }.wrap(miss))
    }

    /// The same for any row, modulo the prime, with `miss` in place of that of a stated one.
    fn residue(&self, row: &Row, miss: Option<i128>, point: &[i128]) -> i128 {
        if let Some((miss, (coefficients, _))) = miss.zip(row.stated.as_ref()) {
            // A miss that the prime divides must still count.
            let reduced = miss.rem_euclid(PRIME).max((miss != 0).into());
            return if miss == 0 { 0 } else { product(reduced, inverse(coefficients[coefficients.len() - 1])) };
        }
        let total = |point: &[i128]| {
            let part = |&(column, coefficient): &(usize, i128)| {
                self.columns[column]
                    .iter()
                    .fold(coefficient, |part, &index| product(part, point[index].rem_euclid(PRIME)))
            };
            row.sum.iter().map(part).sum::<i128>()
        };
        (total(point) - total(&self.origin)).rem_euclid(PRIME)
    }

    /// Keeps only what holds at `point` too. Returns whether anything was lost.
    pub fn add(&mut self, quantities: &[Quantity], point: &[i128]) -> bool {
        let before = self.rows.len();
        loop {
            let is_broken = |row: &Row| self.residue(row, self.miss(row, point), point) != 0;
            let Some(first) = self.rows.iter().position(is_broken) else { return self.rows.len() < before };
            let pivot = self.rows.remove(first);
            let pivot_miss = self.miss(&pivot, point);
            let scale = inverse(self.residue(&pivot, pivot_miss, point));
            for position in first..self.rows.len() {
                let row = &self.rows[position];
                let miss = self.miss(row, point).map(|miss| match (pivot_miss, &row.stated) {
                    (Some(unit), Some((_, ring))) if miss % unit != 0 => unwrapped(miss, unit, *ring),
                    _ => miss,
                });
                let factor = product(self.residue(row, miss, point), scale);
                if factor != 0 {
                    let row = &mut self.rows[position];
                    row.subtract(factor, &pivot);
                    row.stated = row.state(&self.columns, quantities);
                }
            }
        }
    }

    /// The columns that no stated row determines.
    pub fn free_columns(&self) -> impl Iterator<Item = &Monomial> {
        let is_free = |&column: &usize| !self.rows.iter().any(|row| row.lead() == column && row.stated.is_some());
        (0..self.columns.len()).filter(is_free).map(|column| &self.columns[column])
    }

    /// The leads of the stated rows that `point` breaks.
    pub fn broken(&self, point: &[i128]) -> impl Iterator<Item = usize> {
        self.rows.iter().filter(move |row| self.miss(row, point).is_some_and(|miss| miss != 0)).map(Row::lead)
    }

    /// The row that `lead` leads, if it is stated and is about something that changes.
    pub fn claim(&self, lead: usize, quantities: &[Quantity]) -> Option<Claim> {
        let row = self.rows.iter().find(|row| row.lead() == lead)?;
        let (coefficients, ring) = row.stated.as_ref()?;
        let mut used = row.sum.iter().flat_map(|&(column, _)| &self.columns[column]);
        used.find(|&&index| quantities[index].changes)?;
        let side = |sign: i128| {
            let parts = row.sum.iter().zip(coefficients).rev().filter(|&(_, own)| own.signum() == sign);
            let part = |(&(column, _), coefficient): (&(usize, i128), &i128)| {
                let factor = (coefficient.abs() != 1).then(|| Word::Constant(coefficient.abs()));
                let factors = factor.into_iter().chain(self.columns[column].iter().map(|&index| Word::Quantity(index)));
                factors.reduce(|a, b| Word::binary(Arithmetic::Mul, a, b)).expect("a column is not empty")
            };
            parts.map(part).reduce(|a, b| Word::binary(Arithmetic::Add, a, b))
        };
        let constant = ring.wrap(self.total(row, coefficients, &self.origin));
        let right = side(-1).map_or(Word::Constant(constant), |right| right.plus(constant));
        Some(Claim::Compare(Comparison::Eq, *ring, side(1).expect("the lead is positive"), right))
    }
}

/// What `miss` was before it wrapped, if that was a small multiple of `unit`.
fn unwrapped(miss: i128, unit: i128, ring: Ring) -> i128 {
    let multiples = (1..=MAX_WRAPPED_FACTOR).flat_map(|factor| [factor * unit, -factor * unit]);
    multiples.into_iter().find(|multiple| ring.wrap(multiple - miss) == 0).unwrap_or(miss)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytes(count: usize, width: u32) -> Vec<Quantity> {
        vec![Quantity { name: String::new(), width, signed: false, is_float: false, changes: true }; count]
    }

    #[test]
    fn an_equality_outlives_wrap_around() {
        let quantities = bytes(2, 8);
        let mut hull = Hull::new(vec![vec![0], vec![1]], &quantities, &[0, 7]);
        for i in [100, 1, 255, 77] {
            hull.add(&quantities, &[i, (3 * i + 7) % 256]);
        }
        let claim = hull.claim(1, &quantities).unwrap();
        assert!(hull.claim(0, &quantities).is_none());
        assert!((0..256).all(|i| (0..256).all(|s| claim.holds(&[i, s]) == (s == (3 * i + 7) % 256))));
    }

    #[test]
    fn finds_the_sum_of_squares() {
        let quantities = bytes(2, 32);
        let mut hull = Hull::new(vec![vec![0], vec![1], vec![0, 0], vec![0, 0, 0]], &quantities, &[0, 0]);
        let sum = |n: i128| (0..=n).map(|i| i * i).sum();
        (1..9).for_each(|n| _ = hull.add(&quantities, &[n, sum(n)]));
        let claim = hull.claim(3, &quantities).unwrap();
        assert!(claim.holds(&[500, sum(500)]) && !claim.holds(&[500, sum(499)]));
        assert_eq!(hull.free_columns().count(), 3);
    }
}
