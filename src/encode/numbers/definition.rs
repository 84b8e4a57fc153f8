//! What each variable of the domain stands for: a label for people, and a definition for the tests.

use acdlp_smtlib::{BitVec, Int, TermId};

use crate::domain::{Expr, Form, Row};
use crate::trail::Lit;

/// How a conflict graph names a variable.
#[derive(Clone, Debug)]
pub(crate) enum Label {
    Value(TermId),
    /// How often the term's value wraps around.
    Carry(TermId),
    /// Another part of the term's encoding, such as its quotient.
    Part(&'static str, TermId),
    Sum(Form),
    Product(Row, Row),
    /// 1 where the literal holds, else 0.
    Indicator(Lit),
}

/// One of the two results of a division.
#[derive(Clone, Copy, Debug)]
pub(crate) enum DivisionPart {
    Quotient,
    Remainder,
}

/// The value of a variable, in terms of words, literals and earlier variables. With these, a model of the formula
/// extends to a point that every transformer must accept.
#[derive(Clone, Debug)]
pub(crate) enum Definition {
    /// The signed or unsigned value of a word.
    Word {
        term: TermId,
        signed: bool,
    },
    Sum(Expr),
    Product(Row, Row),
    /// 1 where the literal holds, else 0.
    Indicator(Lit),
    /// The first branch where the condition holds, else the second.
    Choice {
        condition: Lit,
        branches: [Expr; 2],
    },
    /// From `dividend = divisor * quotient + remainder`, with `least <= remainder < least + divisor`.
    ByConstant {
        part: DivisionPart,
        dividend: Expr,
        divisor: Int,
        least: Int,
    },
    /// From a division that rounds toward 0. A dividend that is not negative, divided by 0, gives `all_ones`.
    TowardZero {
        part: DivisionPart,
        dividend: Expr,
        divisor: Expr,
        all_ones: Int,
    },
}

impl Definition {
    /// Its value, given those of words, of expressions over earlier variables, and of literals.
    pub(crate) fn value(
        &self,
        word: &dyn Fn(TermId) -> BitVec,
        expr: &dyn Fn(&Expr) -> Int,
        holds: &dyn Fn(Lit) -> bool,
    ) -> Int {
        match self {
            Definition::Word { term, signed: true } => word(*term).signed(),
            Definition::Word { term, signed: false } => word(*term).unsigned().clone(),
            Definition::Sum(sum) => expr(sum),
            Definition::Product(a, b) => expr(&Expr::from(*a)) * expr(&Expr::from(*b)),
            Definition::Indicator(lit) => Int::from(holds(*lit)),
            Definition::Choice { condition, branches: [then, otherwise] } => {
                expr(if holds(*condition) { then } else { otherwise })
            }
            Definition::ByConstant { part, dividend, divisor, least } => {
                let dividend = expr(dividend);
                let quotient = (&dividend - least).div_floor(divisor);
                part.of(dividend, divisor, quotient)
            }
            Definition::TowardZero { part, dividend, divisor, all_ones } => {
                let (dividend, divisor) = (expr(dividend), expr(divisor));
                let quotient = if divisor.is_zero() {
                    if dividend.is_negative() { Int::ONE } else { all_ones.clone() }
                } else if dividend.is_negative() == divisor.is_negative() {
                    dividend.abs().div_floor(&divisor.abs())
                } else {
                    -dividend.abs().div_floor(&divisor.abs())
                };
                part.of(dividend, &divisor, quotient)
            }
        }
    }
}

impl DivisionPart {
    fn of(self, dividend: Int, divisor: &Int, quotient: Int) -> Int {
        match self {
            DivisionPart::Quotient => quotient,
            DivisionPart::Remainder => dividend - divisor * quotient,
        }
    }
}
