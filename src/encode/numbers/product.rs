//! The integer reading of products.
//!
//! Only a product of two variables gets a variable of its own. Any other is expanded over one of those, so that its
//! spellings meet in linear rows: `(x + 1) * (2y + 3)` is `2xy + 3x + 2y + 3`.

use acdlp_smtlib::Int;

use super::definition::{Definition, Label};
use super::integers::Integers;
use crate::domain::{Expr, Product, Purpose, Row};
use crate::testing::{self, Tuned};

/// A product is related to this many earlier products that share a factor, which keeps the rows linear in number.
const RELATED_PRODUCTS: Tuned<usize> = Tuned { usual: 3, shrunk: 1 };

/// A product, as seen from one of its factors.
#[derive(Clone, Copy)]
pub(super) struct Multiple {
    other_factor: Row,
    product: Row,
}

impl Integers<'_> {
    /// The exact product.
    pub(super) fn multiply(&mut self, a: Expr, b: Expr) -> Expr {
        let (a, b) = (self.name(a), self.name(b));
        let ([(x, x_factor)], [(y, y_factor)]) = (&a.form[..], &b.form[..]) else {
            return if a.form.is_empty() { b.scaled(&a.constant) } else { a.scaled(&b.constant) };
        };
        // With `a = j * x + c` and `b = k * y + d`, the product is `a * d + (c * k) * y + (j * k) * xy`.
        let xy = self.product_of_variables(*x.min(y), *x.max(y));
        let y_coefficient: Int = &a.constant * y_factor;
        let expanded = a
            .scaled(&b.constant)
            .plus_scaled(&y_coefficient, &Expr::from(*y))
            .plus_scaled(&(x_factor * y_factor), &Expr::from(xy));
        if expanded.form.len() == 1 {
            return expanded;
        }
        // The expansion alone would lose the signs of the factors.
        let product = self.name(expanded);
        self.state_product([&a, &b, &product], Purpose::Implied);
        product
    }

    fn product_of_variables(&mut self, x: Row, y: Row) -> Row {
        debug_assert!(x <= y);
        if let Some(&known) = self.tables.products.get(&(x, y)) {
            return known;
        }
        let range = Product::range(&self.range(&x.into()), &self.range(&y.into()), x == y);
        let product = self.variable(range, Label::Product(x, y), || Definition::Product(x, y));
        self.tables.products.insert((x, y), product);
        self.state_product([&x.into(), &y.into(), &product.into()], Purpose::Defining);
        if self.engine.words().is_relational() {
            self.relate_multiples(x, Multiple { other_factor: y, product });
            if x != y {
                self.relate_multiples(y, Multiple { other_factor: x, product });
            }
        }
        product
    }

    /// States `f * (a - b) = f * a - f * b` for a new multiple `f * a` and the latest multiples `f * b` of `factor`.
    /// That shows the domain that products are monotone.
    fn relate_multiples(&mut self, factor: Row, new: Multiple) {
        let multiples = self.tables.multiples.entry(factor).or_default();
        let latest: Vec<Multiple> = multiples.iter().rev().take(RELATED_PRODUCTS.get()).copied().collect();
        multiples.push(new);
        for old in latest {
            testing::reached("products with a common factor");
            let factor_gap = Expr::from(new.other_factor).minus(&old.other_factor.into());
            let product_gap = Expr::from(new.product).minus(&old.product.into());
            self.state_product([&factor.into(), &factor_gap, &product_gap], Purpose::Implied);
            // The relation says most once the sign of `a - b` is known, so the search gets atoms for it.
            self.at_most_zero(&factor_gap);
            self.at_least_zero(&factor_gap);
        }
    }

    /// States that the first two operands multiply to the third.
    fn state_product(&mut self, operands: [&Expr; 3], purpose: Purpose) {
        let operands = operands.map(|expr| self.operand(expr));
        self.engine.words_mut().add_product(Product { operands }, purpose);
    }
}
