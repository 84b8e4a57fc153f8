//! The integer reading of wrap-around, quotients and remainders.
//!
//! Each division is the equation `dividend = divisor * quotient + remainder` over two new variables, with bounds on
//! the remainder. Wrap-around is a division by `2^width`: the byte `x + 200` is the `r` of `x + 200 = 256 * k + r`,
//! where `0 <= r < 256`, and `k` is its carry.

use acdlp_smtlib::Int;

use super::definition::{Definition, DivisionPart, Label};
use super::integers::{Integers, least};
use crate::domain::{Expr, Form, Row};
use crate::testing;

/// A quotient whose range has this few bits is decided like a carry.
const CARRY_BITS: u32 = 2;

#[derive(Clone)]
pub(super) struct Division {
    pub(super) quotient: Expr,
    pub(super) remainder: Expr,
}

/// All that the results of a division by a constant depend on.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct ConstantDivision {
    dividend: Expr,
    divisor: Int,
    least_remainder: Int,
}

/// All that the results of a division toward 0 depend on.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct VariableDivision {
    dividend: Expr,
    divisor: Expr,
    /// The quotient by 0. The width and the signedness matter only through this.
    all_ones: Int,
}

impl Integers<'_> {
    /// The value of the word of `width` bits that is congruent to `expr`: `expr - 2^width * carry`.
    pub(super) fn wrap(&mut self, expr: &Expr, width: u32, signed: bool) -> Expr {
        let labels = [Label::Carry(self.term), Label::Value(self.term)];
        self.divide_by_constant(expr, Int::pow2(width), least(width, signed), labels).remainder
    }

    /// Divides by a positive constant, rounding down.
    pub(super) fn divide_down(&mut self, dividend: &Expr, divisor: Int) -> Division {
        self.divide_by_constant(dividend, divisor, Int::ZERO, self.division_labels())
    }

    fn division_labels(&self) -> [Label; 2] {
        [Label::Part("quotient", self.term), Label::Part("remainder", self.term)]
    }

    /// The division whose remainder is one of the `divisor` values from `least` up. `labels` name its two results.
    fn divide_by_constant(&mut self, dividend: &Expr, divisor: Int, least: Int, labels: [Label; 2]) -> Division {
        assert!(divisor.is_positive());
        let (lower, upper) = self.range(dividend);
        let [fewest, most] = [lower, upper].map(|bound| (bound - &least).div_floor(&divisor));
        if fewest == most {
            let remainder = dividend.shifted(&-(&fewest * divisor));
            return Division { quotient: fewest.into(), remainder };
        }

        // Multiples of the divisor pass straight to the quotient: `(8x + y) / 4 = 2x + y / 4`.
        let is_multiple = |(_, coefficient): &(Row, Int)| coefficient.mod_floor(&divisor).is_zero();
        let (multiples, rest): (Form, Form) = dividend.form.iter().cloned().partition(is_multiple);
        if !multiples.is_empty() {
            let whole: Form = multiples.into_iter().map(|(row, factor)| (row, factor.div_floor(&divisor))).collect();
            let rest = Expr { form: rest, constant: dividend.constant.clone() };
            let Division { quotient, remainder } = self.divide_by_constant(&rest, divisor, least, labels);
            return Division { quotient: quotient.plus(&whole.into()), remainder };
        }

        // Spellings of one sum share their variables. So do sums whose constants differ by a multiple of the divisor:
        // their remainders are equal, and their quotients differ by `offset`.
        let mut canonical = self.opened(dividend);
        let offset = canonical.constant.div_floor(&divisor);
        canonical.constant -= &offset * &divisor;
        let key = ConstantDivision { dividend: canonical, divisor: divisor.clone(), least_remainder: least.clone() };
        if let Some(known) = self.tables.constant_divisions.get(&key) {
            testing::reached("shared division by a constant");
            return Division { quotient: known.quotient.shifted(&offset), remainder: known.remainder.clone() };
        }
        let division = self.new_division_by_constant(dividend, (fewest, most), &key, labels);
        let quotient = division.quotient.shifted(&-offset);
        self.tables.constant_divisions.insert(key, Division { quotient, remainder: division.remainder.clone() });
        division
    }

    fn new_division_by_constant(
        &mut self,
        dividend: &Expr,
        (fewest, most): (Int, Int),
        ConstantDivision { divisor, least_remainder: least, .. }: &ConstantDivision,
        [quotient_label, remainder_label]: [Label; 2],
    ) -> Division {
        let is_carry = matches!(quotient_label, Label::Carry(_)) || (&most - &fewest).bit_length() <= CARRY_BITS;
        let definition = |part| Definition::ByConstant {
            part,
            dividend: dividend.clone(),
            divisor: divisor.clone(),
            least: least.clone(),
        };
        let quotient = self.variable((fewest, most), quotient_label, || definition(DivisionPart::Quotient));
        let range = (least.clone(), least + divisor - 1);
        let remainder = self.variable(range, remainder_label, || definition(DivisionPart::Remainder));
        self.define(&dividend.plus_scaled(&-divisor, &quotient.into()).minus(&remainder.into()), quotient);
        if is_carry {
            // The atoms `carry <= -1` and `carry >= 1`.
            for side in [quotient.side(), !quotient.side()] {
                let wraps = self.engine.half_space_lit(side.at_most(Int::from(-1)), true);
                self.engine.words_mut().add_wrap(wraps);
            }
        }
        Division { quotient: quotient.into(), remainder: remainder.into() }
    }

    /// Divides the exact values of two words of `width` bits, as `bvudiv` and `bvurem` do, or `bvsdiv` and `bvsrem`.
    pub(super) fn divide_toward_zero(&mut self, dividend: Expr, divisor: Expr, width: u32, signed: bool) -> Division {
        let ((lower, upper), (least_divisor, greatest_divisor)) = (self.range(&dividend), self.range(&divisor));
        if least_divisor == greatest_divisor && least_divisor.is_positive() && !lower.is_negative() {
            return self.divide_down(&dividend, least_divisor);
        }
        let all_ones = if signed { Int::from(-1) } else { Int::mask(width) };
        let key = VariableDivision { dividend, divisor, all_ones };
        if let Some(known) = self.tables.variable_divisions.get(&key) {
            testing::reached("shared division by a variable");
            return known.clone();
        }

        let may_be_zero = !least_divisor.is_positive() && !greatest_divisor.is_negative();
        let largest = lower.abs().max(upper.abs()).max(Int::ONE);
        let quotient_range = match (signed, may_be_zero) {
            (true, _) => (-&largest, largest),
            (false, true) => (Int::ZERO, key.all_ones.clone()),
            (false, false) => (Int::ZERO, largest),
        };
        let remainder_range = (lower.min(Int::ZERO), upper.max(Int::ZERO));
        let definition = |part| Definition::TowardZero {
            part,
            dividend: key.dividend.clone(),
            divisor: key.divisor.clone(),
            all_ones: key.all_ones.clone(),
        };
        let [quotient_label, remainder_label] = self.division_labels();
        let quotient = self.variable(quotient_range, quotient_label, || definition(DivisionPart::Quotient));
        let remainder = self.variable(remainder_range, remainder_label, || definition(DivisionPart::Remainder));
        self.state_division(&key, quotient, remainder);
        let division = Division { quotient: quotient.into(), remainder: remainder.into() };
        self.tables.variable_divisions.insert(key, division.clone());
        division
    }

    /// States `a = b * q + r`, with the side conditions that leave one solution.
    fn state_division(&mut self, operands: &VariableDivision, quotient: Row, remainder: Row) {
        let VariableDivision { dividend: a, divisor: b, all_ones } = operands;
        let (q, r) = (Expr::from(quotient), Expr::from(remainder));
        let multiple = self.multiply(b.clone(), q.clone());
        self.define(&a.minus(&multiple).minus(&r), quotient);

        // Both `r` and `b * q` are 0 or have the sign of `a`.
        let a_negative = !self.at_least_zero(a);
        for part in [&r, &multiple] {
            self.imply_at_most_zero(&[!a_negative], &-part);
            self.imply_at_most_zero(&[a_negative], part);
        }

        // `|r| < |b|`, unless `b = 0`.
        let (b_positive, b_negative) = (!self.at_most_zero(b), !self.at_least_zero(b));
        for (b_sign, b_size) in [(b_positive, b.clone()), (b_negative, -b)] {
            self.imply_at_most_zero(&[b_sign], &r.minus(&b_size).shifted(&Int::ONE));
            self.imply_at_most_zero(&[b_sign, a_negative], &(-&r).minus(&b_size).shifted(&Int::ONE));
        }

        // `q <= a` where both operands are natural numbers. It follows from the rest, but not linearly.
        self.imply_at_most_zero(&[b_positive, !a_negative], &q.minus(a));

        // Where `b = 0` the equation leaves `q` open, and SMT-LIB fixes it.
        for (a_sign, by_zero) in [(!a_negative, all_ones.clone()), (a_negative, Int::ONE)] {
            let excess = q.shifted(&-by_zero);
            self.imply_at_most_zero(&[!b_positive, !b_negative, a_sign], &excess);
            self.imply_at_most_zero(&[!b_positive, !b_negative, a_sign], &-&excess);
        }
    }
}
