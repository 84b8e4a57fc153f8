//! Polynomials with integer coefficients, over numbered variables. `2*x1*x1 -3*x2 5` is written for 2x₁² - 3x₂ + 5.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt;
use std::ops::{Add, Neg, Sub};

use acdlp_smtlib::Int;

use crate::Checked;
use crate::budget::Budget;

/// The bytes of one monomial in a polynomial, apart from its digits and variables.
const MONOMIAL_BYTES: usize = 96;

/// A product of variables, in order. It is empty for the constant.
pub type Monomial = Vec<u32>;

/// The coefficient of each monomial. None is 0, so equal polynomials are `==`.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub struct Polynomial(BTreeMap<Monomial, Int>);

impl Polynomial {
    /// A constant.
    pub fn constant(value: impl Into<Int>) -> Polynomial {
        Polynomial::from_iter([(Monomial::new(), value.into())])
    }

    /// A variable.
    pub fn variable(variable: u32) -> Polynomial {
        Polynomial::from_iter([(vec![variable], Int::ONE)])
    }

    /// Its monomials and their coefficients, the constant first.
    pub fn summands(&self) -> impl DoubleEndedIterator<Item = (&Monomial, &Int)> {
        self.0.iter()
    }

    /// Its value where every variable is 0.
    pub fn offset(&self) -> Int {
        self.0.get(&Monomial::new()).cloned().unwrap_or_default()
    }

    /// Its value, if it has no variable.
    pub fn as_constant(&self) -> Option<Int> {
        self.0.keys().all(Vec::is_empty).then(|| self.offset())
    }

    /// Itself plus a constant.
    pub fn shifted(&self, offset: impl Into<Int>) -> Polynomial {
        self + &Polynomial::constant(offset)
    }

    /// Itself times a constant.
    pub fn scaled(&self, factor: &Int) -> Polynomial {
        self.mapped(|coefficient| coefficient * factor)
    }

    /// Itself with each coefficient changed.
    pub fn mapped(&self, change: impl Fn(&Int) -> Int) -> Polynomial {
        self.summands().map(|(monomial, coefficient)| (monomial.clone(), change(coefficient))).collect()
    }

    /// The product. It is the one operation whose result can be far larger than its operands, so it is paid for first.
    pub fn times(&self, other: &Polynomial, budget: &mut Budget) -> Checked<Polynomial> {
        budget.spend(self.0.len(), other.bytes())?;
        budget.spend(other.0.len(), self.bytes())?;
        let times_other = |(left, a): (&Monomial, &Int)| {
            let product = |(right, b): (&Monomial, &Int)| ([&left[..], &right[..]].concat(), a * b);
            other.summands().map(product).collect::<Vec<_>>()
        };
        Ok(self.summands().flat_map(times_other).collect())
    }

    /// About how much memory it takes. Arithmetic is quadratic in the digits, so a long coefficient counts for more.
    pub(crate) fn bytes(&self) -> u64 {
        let bytes = |(monomial, coefficient): (&Monomial, &Int)| {
            (MONOMIAL_BYTES + 4 * monomial.len()) as u64 + 16 * u64::from(coefficient.bit_length() / 64).pow(2)
        };
        self.summands().map(bytes).sum()
    }
}

/// The sum of monomials, whose variables may be in any order.
impl FromIterator<(Monomial, Int)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, Int)>>(summands: I) -> Polynomial {
        let mut sum = BTreeMap::new();
        for (mut monomial, coefficient) in summands {
            monomial.sort_unstable();
            match sum.entry(monomial) {
                Entry::Vacant(entry) => _ = entry.insert(coefficient),
                Entry::Occupied(mut entry) => *entry.get_mut() += coefficient,
            }
        }
        sum.retain(|_, coefficient: &mut Int| !coefficient.is_zero());
        Polynomial(sum)
    }
}

impl std::iter::Sum for Polynomial {
    fn sum<I: Iterator<Item = Polynomial>>(parts: I) -> Polynomial {
        parts.flat_map(|part| part.0).collect()
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: &Polynomial) -> Polynomial {
        [self.clone(), other.clone()].into_iter().sum()
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        self.mapped(|coefficient| -coefficient)
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: &Polynomial) -> Polynomial {
        [self.clone(), -other].into_iter().sum()
    }
}

/// As a certificate writes it.
impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return f.write_str("0");
        }
        for (position, (monomial, coefficient)) in self.summands().rev().enumerate() {
            write!(f, "{}{coefficient}", if position == 0 { "" } else { " " })?;
            monomial.iter().try_for_each(|variable| write!(f, "*x{variable}"))?;
        }
        Ok(())
    }
}
