//! One equation of the tableau, and its arithmetic.

use acdlp_smtlib::Int;

use crate::domain::row::Row;

/// `denominator * basic = Σ terms + a constant`, where each term is a multiple of a non-basic row.
pub(super) struct Equation {
    pub(super) basic: Row,
    /// Positive.
    pub(super) denominator: Int,
    /// In order of row, with no zero coefficient.
    pub(super) terms: Vec<(Row, Int)>,
    /// The right side at the current point. The constant lives only here.
    pub(super) numerator: Int,
}

/// What a substitution does to a row on the right side.
pub(super) enum Use {
    Begins,
    Ends,
}

impl Equation {
    /// `basic = 0`.
    pub(super) fn new(basic: Row) -> Equation {
        Equation { basic, denominator: Int::ONE, terms: Vec::new(), numerator: Int::ZERO }
    }

    /// Moves the equation out, and leaves a slot with no terms.
    pub(super) fn take(&mut self) -> Equation {
        std::mem::replace(self, Equation::new(Row::ZERO))
    }

    #[inline]
    pub(super) fn coefficient(&self, row: Row) -> Option<&Int> {
        self.position(row).ok().map(|position| &self.terms[position].1)
    }

    #[inline]
    fn position(&self, row: Row) -> Result<usize, usize> {
        self.terms.binary_search_by_key(&row, |term| term.0)
    }

    /// Takes the term for `row` out, and gives its coefficient.
    fn remove(&mut self, row: Row) -> Int {
        let position = self.position(row).expect("a term of the equation");
        self.terms.remove(position).1
    }

    /// Solves for `entering`, whose value was `old_value`. The row that was basic gets the value `target`, and becomes
    /// a term if it `stays`; otherwise it joins the constant.
    ///
    /// From `d * b = p * e + rest` it makes `-p * e = -d * b + rest`, and then a positive denominator.
    pub(super) fn solve_for(&mut self, entering: Row, old_value: &Int, target: &Int, stays: bool) {
        let leaving = std::mem::replace(&mut self.basic, entering);
        let pivot = self.remove(entering);
        self.numerator -= &pivot * old_value + &self.denominator * target;
        if stays {
            let position = self.position(leaving).expect_err("a basic row is no term");
            self.terms.insert(position, (leaving, -&self.denominator));
        }
        if pivot.is_positive() {
            for (_, coefficient) in &mut self.terms {
                *coefficient = -&*coefficient;
            }
            self.numerator = -&self.numerator;
        }
        self.denominator = pivot.abs();
    }

    /// Replaces the term for the basic row of `source`, which counted as `old_value`, by the right side of `source`.
    /// `note` hears of each row that comes or goes. It returns the ticks that this took.
    pub(super) fn substitute(
        &mut self,
        source: &Equation,
        old_value: &Int,
        spare: &mut Vec<(Row, Int)>,
        note: impl FnMut(Row, Use),
    ) -> u64 {
        // Scale this equation just enough to make the term a whole multiple of the left side of `source`.
        let weight = self.remove(source.basic);
        let common = weight.gcd(&source.denominator);
        let (scale, multiple) = (source.denominator.div_floor(&common), weight.div_floor(&common));
        self.numerator = (&self.numerator - weight * old_value) * &scale + &multiple * &source.numerator;
        self.denominator = &self.denominator * &scale;
        if !scale.is_one() {
            for (_, coefficient) in &mut self.terms {
                *coefficient = &*coefficient * &scale;
            }
        }
        let limbs = 1 + u64::from(self.denominator.bit_length().max(multiple.bit_length())) / 32;
        let ticks = (8 + self.terms.len() + source.terms.len()) as u64 * limbs;
        self.add_terms(&multiple, &source.terms, spare, note);
        self.cancel_common_factor();
        ticks
    }

    /// Merges `multiple` times `added` into the terms. `spare` is an empty buffer, which saves an allocation.
    fn add_terms(
        &mut self,
        multiple: &Int,
        added: &[(Row, Int)],
        spare: &mut Vec<(Row, Int)>,
        mut note: impl FnMut(Row, Use),
    ) {
        debug_assert!(spare.is_empty());
        std::mem::swap(&mut self.terms, spare);
        self.terms.reserve(spare.len() + added.len());
        let mut old = spare.drain(..);
        for (row, coefficient) in added {
            while old.as_slice().first().is_some_and(|(earlier, _)| earlier < row) {
                self.terms.extend(old.next());
            }
            let mut sum = coefficient * multiple;
            match old.as_slice().first() {
                Some((same, present)) if same == row => {
                    sum += present;
                    old.next();
                }
                _ => note(*row, Use::Begins),
            }
            if sum.is_zero() {
                note(*row, Use::Ends);
            } else {
                self.terms.push((*row, sum));
            }
        }
        self.terms.extend(old);
    }

    fn cancel_common_factor(&mut self) {
        let mut common = self.denominator.clone();
        for number in self.terms.iter().map(|term| &term.1).chain([&self.numerator]) {
            common = common.gcd(number);
            if common.is_one() {
                return;
            }
        }
        let coefficients = self.terms.iter_mut().map(|term| &mut term.1);
        for number in coefficients.chain([&mut self.numerator, &mut self.denominator]) {
            *number = number.div_floor(&common);
        }
    }
}
