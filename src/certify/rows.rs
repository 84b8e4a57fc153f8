//! Translates between the checker's polynomials and the rows of the word-level domain.
//!
//! Each monomial is a variable of the domain, and one of higher degree has a product that defines it.
//!
//! The domain needs a range for each variable, and the checker knows of none. So a variable starts with one that is far
//! too wide, which no lemma states. Deduction at the root then finds its real range, with lemmas.

use std::collections::BTreeMap;

use acdlp_check::rules::{Lit, Monomial, Polynomial};
use acdlp_smtlib::Int;
use hashbrown::HashMap;

use crate::domain::{Expr, HalfSpace, Product, Purpose, Role, Row};
use crate::engine::Engine;

/// A product is related to this many earlier ones with the same factor, as in [`crate::encode`].
const RELATED_PRODUCTS: usize = 3;

#[derive(Default)]
pub(super) struct Rows {
    /// Each variable starts between this and its negation.
    pub(super) widest: Int,
    by_monomial: HashMap<Monomial, Row>,
    monomials: HashMap<Row, Monomial>,
    /// By factor: the other factor and the product, oldest first.
    multiples: HashMap<Row, Vec<[Row; 2]>>,
    /// The checker's literal for each `row <= threshold`.
    pub(super) atoms: BTreeMap<(Row, Int), Lit>,
}

/// `half_space` as `row <= threshold`, with 1, or as the negation of that, with -1.
pub(super) fn threshold(half_space: &HalfSpace) -> ((Row, Int), Lit) {
    let row = half_space.side.row();
    if half_space.side.is_negated() {
        ((row, half_space.complement().bound), -1)
    } else {
        ((row, half_space.bound.clone()), 1)
    }
}

/// States that the first two operands multiply to the third, as polynomials.
pub(super) fn state_product(engine: &mut Engine, operands: [&Expr; 3], purpose: Purpose) {
    let operands = operands.map(|expr| engine.words_mut().operand(expr, None));
    engine.words_mut().add_product(Product { operands }, purpose);
}

impl Rows {
    pub(super) fn expr(&mut self, engine: &mut Engine, polynomial: &Polynomial) -> Expr {
        let mut sum = Expr::from(polynomial.offset());
        for (monomial, coefficient) in polynomial.summands().filter(|(monomial, _)| !monomial.is_empty()) {
            sum.form.push((self.variable(engine, monomial), coefficient.clone()));
        }
        sum.form.sort_unstable_by_key(|&(row, _)| row);
        sum
    }

    /// The half-space `polynomial >= 0`, for which the checker has `atom`.
    pub(super) fn add_atom(&mut self, engine: &mut Engine, polynomial: &Polynomial, atom: Lit) -> HalfSpace {
        let expr = self.expr(engine, polynomial);
        let half_space = engine.words_mut().operand(&expr, None).at_least(&Int::ZERO);
        let (key, sign) = threshold(&half_space);
        self.atoms.insert(key, sign * atom);
        half_space
    }

    /// The polynomial that is not negative exactly in `half_space`.
    pub(super) fn slack(&self, engine: &Engine, HalfSpace { side, bound }: &HalfSpace) -> Polynomial {
        let summand = |(row, factor): &(Row, Int)| {
            (self.monomials[row].clone(), if side.is_negated() { factor.clone() } else { -factor })
        };
        engine.words().form(side.row()).iter().map(summand).chain([(Monomial::new(), bound.clone())]).collect()
    }

    /// The recursion is on the degree.
    fn variable(&mut self, engine: &mut Engine, monomial: &[u32]) -> Row {
        if let Some(&known) = self.by_monomial.get(monomial) {
            return known;
        }
        let (rest, last) = monomial.split_at(monomial.len() - 1);
        let factors = (!rest.is_empty()).then(|| [rest, last].map(|part| self.variable(engine, part)));
        let row = engine.words_mut().new_variable((-&self.widest, self.widest.clone()), Role::Word);
        self.by_monomial.insert(monomial.to_vec(), row);
        self.monomials.insert(row, monomial.to_vec());
        if let Some([x, y]) = factors {
            state_product(engine, [&x.into(), &y.into(), &row.into()], Purpose::Defining);
            engine.deduce_at_root();
            self.relate(engine, x, [y, row]);
            if x != y {
                self.relate(engine, y, [x, row]);
            }
        }
        row
    }

    /// States `f * (a - b) = f * a - f * b`, for a new multiple of `f` and the latest ones before it.
    fn relate(&mut self, engine: &mut Engine, factor: Row, new: [Row; 2]) {
        let multiples = self.multiples.entry(factor).or_default();
        for old in multiples.iter().rev().take(RELATED_PRODUCTS) {
            let [factor_gap, product_gap] = [0, 1].map(|part| Expr::from(new[part]).minus(&old[part].into()));
            state_product(engine, [&factor.into(), &factor_gap, &product_gap], Purpose::Implied);
            let gap = engine.words_mut().operand(&factor_gap, None);
            engine.half_space_lit(gap.at_most(&Int::ZERO), true);
            engine.half_space_lit(gap.at_least(&Int::ZERO), true);
        }
        multiples.push(new);
    }
}
