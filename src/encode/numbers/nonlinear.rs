//! The integer reading of `ite`, products, quotients and remainders.

use acdlp_smtlib::Int;

use super::integers::{Integers, Label};
use crate::domain::{Branch, Expr, HalfSpace, Join, Product, Row};
use crate::trail::Lit;

/// A product is related to this many earlier products that share a factor, which keeps the rows linear in number.
const RELATED_PRODUCTS: usize = 3;

impl Integers<'_> {
    /// `ite(condition, branches[0], branches[1])`. Each branch comes with half-spaces that hold when it is taken.
    pub(super) fn select(&mut self, condition: Lit, branches: [Expr; 2], guards: [Vec<HalfSpace>; 2]) -> Expr {
        let gap = self.difference(&branches[0], &branches[1]);
        if let Some(step) = gap.as_constant() {
            return branches[1].plus_scaled(step, &self.indicator(condition));
        }
        let [(a_low, a_high), (b_low, b_high)] = branches.each_ref().map(|branch| self.range(branch));
        let row = self.variable((a_low.min(b_low), a_high.max(b_high)), Label::Value(self.term));
        let result = Expr::from(row);
        self.join(condition, &result, branches.clone(), &guards);
        // The distance from a branch is 0 in that branch, and the gap in the other.
        let words = self.engine.words();
        let gap_has_bounds = words.is_relational() && words.known_operand(&gap).is_some();
        let gaps = [[Expr::default(), -&gap], [gap, Expr::default()]];
        for ((branch, taken), gaps) in branches.iter().zip([condition, !condition]).zip(gaps) {
            let distance = result.minus(branch);
            let operand = self.engine.words_mut().operand(&distance, Some(row));
            self.imply(&[taken], operand.at_most(&Int::ZERO));
            self.imply(&[taken], operand.at_least(&Int::ZERO));
            if gap_has_bounds && branch.as_constant().is_none() {
                self.join(condition, &distance, gaps, &guards);
            }
        }
        result
    }

    fn join(&mut self, condition: Lit, result: &Expr, values: [Expr; 2], guards: &[Vec<HalfSpace>; 2]) {
        let branches = [0, 1].map(|position| {
            let value = self.operand(&values[position]);
            let guards =
                guards[position].iter().filter(|guard| guard.side.row() == value.side.row()).cloned().collect();
            Branch { value, guards }
        });
        let result = self.operand(result);
        self.engine.words_mut().add_join(Join { condition, result, branches });
    }

    /// The exact product. It is expanded over the product of two variables, which all its spellings share.
    pub(super) fn multiply(&mut self, a: Expr, b: Expr) -> Expr {
        let (a, b) = (self.name(a), self.name(b));
        let ([(x, x_factor)], [(y, y_factor)]) = (&a.form[..], &b.form[..]) else {
            return if a.form.is_empty() { b.scaled(&a.constant) } else { a.scaled(&b.constant) };
        };
        let linear_part = a.scaled(&b.constant).plus_scaled(&(&a.constant * y_factor), &Expr::from(*y));
        let expanded = linear_part.plus_scaled(&(x_factor * y_factor), &self.monomial(*x.min(y), *x.max(y)).into());
        if expanded.form.len() == 1 {
            return expanded;
        }
        // The expansion alone would lose the signs of the factors.
        let product = self.name(expanded);
        self.relate([&a, &b, &product], false);
        product
    }

    fn monomial(&mut self, x: Row, y: Row) -> Row {
        if let Some(&known) = self.tables.products.get(&(x, y)) {
            return known;
        }
        let range = Product::range(&self.range(&x.into()), &self.range(&y.into()), x == y);
        let product = self.variable(range, Label::Product(x, y));
        self.tables.products.insert((x, y), product);
        self.relate([&x.into(), &y.into(), &product.into()], true);
        if self.engine.words().is_relational() {
            self.relate_multiples(x, y, product);
            if x != y {
                self.relate_multiples(y, x, product);
            }
        }
        product
    }

    /// Products are monotone: `f * a - f * b = f * (a - b)`.
    fn relate_multiples(&mut self, factor: Row, other: Row, product: Row) {
        let multiples = self.tables.multiples.entry(factor).or_default();
        let earlier: Vec<(Row, Row)> = multiples.iter().rev().take(RELATED_PRODUCTS).copied().collect();
        multiples.push((other, product));
        for (earlier_other, earlier_product) in earlier {
            let step = Expr::from(other).minus(&earlier_other.into());
            self.relate([&factor.into(), &step, &Expr::from(product).minus(&earlier_product.into())], false);
            self.at_most_zero(&step);
            self.at_least_zero(&step);
        }
    }

    fn relate(&mut self, operands: [&Expr; 3], defining: bool) {
        let operands = operands.map(|expr| self.operand(expr));
        self.engine.words_mut().add_product(Product { operands }, defining);
    }

    /// The `q` and `r` with `a = b * q + r`, where `r` is smaller than `b` and has the sign of `a`.
    pub(super) fn divide_toward_zero(&mut self, a: Expr, b: Expr, width: u32, signed: bool) -> (Expr, Expr) {
        let ((a_low, a_high), (b_low, b_high)) = (self.range(&a), self.range(&b));
        if b_low == b_high && b_low.is_positive() && !a_low.is_negative() {
            return self.divide_down(&a, b_low);
        }
        // The width and the signedness matter only through the quotient by 0, so that is part of the key.
        let all_ones = if signed { Int::from(-1) } else { Int::mask(width) };
        let key = (a.clone(), b.clone(), all_ones.clone());
        if let Some(known) = self.tables.quotients.get(&key) {
            return known.clone();
        }
        let may_be_zero = !b_low.is_positive() && !b_high.is_negative();
        let largest = a_low.abs().max(a_high.abs()).max(Int::ONE);
        let range = if signed {
            (-&largest, largest)
        } else {
            (Int::ZERO, if may_be_zero { Int::mask(width) } else { largest })
        };
        let first = self.variable(range, Label::Part("quotient", self.term));
        let range = (a_low.min(Int::ZERO), a_high.max(Int::ZERO));
        let (q, r) = (Expr::from(first), Expr::from(self.variable(range, Label::Part("remainder", self.term))));
        let multiple = self.multiply(b.clone(), q.clone());
        self.define(&a.minus(&multiple).minus(&r), first);

        let a_negative = !self.at_least_zero(&a);
        for part in [&r, &multiple] {
            self.imply_at_most_zero(&[!a_negative], &-part);
            self.imply_at_most_zero(&[a_negative], part);
        }
        let (b_positive, b_negative) = (!self.at_most_zero(&b), !self.at_least_zero(&b));
        for (b_sign, b_size) in [(b_positive, b.clone()), (b_negative, -&b)] {
            self.imply_at_most_zero(&[b_sign], &r.minus(&b_size).shifted(&Int::ONE));
            self.imply_at_most_zero(&[b_sign, a_negative], &(-&r).minus(&b_size).shifted(&Int::ONE));
        }
        self.imply_at_most_zero(&[b_positive, !a_negative], &q.minus(&a));
        for (a_sign, by_zero) in [(!a_negative, all_ones), (a_negative, Int::ONE)] {
            let error = q.shifted(&-by_zero);
            self.imply_at_most_zero(&[!b_positive, !b_negative, a_sign], &error);
            self.imply_at_most_zero(&[!b_positive, !b_negative, a_sign], &-&error);
        }
        self.tables.quotients.insert(key, (q.clone(), r.clone()));
        (q, r)
    }
}
