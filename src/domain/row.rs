//! Rows of the template, half-spaces over them, and linear expressions.
//!
//! Every constraint is an upper bound on one side of a row. `2x - 2y + 1 > 6` is `x - y >= 3`, which is the bound -3 on
//! the negated side of the row `x - y`.

use std::ops::{Neg, Not};

use acdlp_smtlib::Int;
use smallvec::SmallVec;

/// An integer variable, or a linear form over variables. The domain bounds each row from both sides.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub(crate) struct Row(u32);

impl Row {
    /// The empty form, which constants are written over.
    pub(crate) const ZERO: Row = Row(0);

    #[inline]
    pub(super) fn from_index(index: usize) -> Row {
        Row(index as u32)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn side(self) -> Side {
        Side(self.0 << 1)
    }
}

/// One end of a range.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum End {
    Upper,
    Lower,
}

impl End {
    pub(super) const BOTH: [End; 2] = [End::Upper, End::Lower];
}

impl Not for End {
    type Output = End;

    #[inline]
    fn not(self) -> End {
        match self {
            End::Upper => End::Lower,
            End::Lower => End::Upper,
        }
    }
}

/// A row or its negation. A lower bound on a row is an upper bound on its negation, so all bounds are upper bounds.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub(crate) struct Side(u32);

impl Side {
    #[inline]
    pub(crate) fn row(self) -> Row {
        Row(self.0 >> 1)
    }

    #[inline]
    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(super) fn negated_if(self, negate: bool) -> Side {
        Side(self.0 ^ u32::from(negate))
    }

    /// The side that grows toward `end` of this one's range, so that its upper bound marks that end.
    #[inline]
    pub(super) fn toward(self, end: End) -> Side {
        self.negated_if(end == End::Lower)
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn at_most(self, bound: Int) -> HalfSpace {
        HalfSpace { side: self, bound }
    }
}

impl Not for Side {
    type Output = Side;

    #[inline]
    fn not(self) -> Side {
        Side(self.0 ^ 1)
    }
}

/// The meet irreducible `side <= bound`.
#[derive(Clone, PartialEq, Eq, Debug)]
pub(crate) struct HalfSpace {
    pub(crate) side: Side,
    pub(crate) bound: Int,
}

impl HalfSpace {
    /// `0 <= -1`.
    pub(super) fn bottom() -> HalfSpace {
        Row::ZERO.side().at_most(Int::from(-1))
    }

    /// Exact, since rows take integer values.
    #[inline]
    pub(crate) fn complement(&self) -> HalfSpace {
        (!self.side).at_most(-&self.bound - 1)
    }
}

/// `factor * side + offset`, with a positive factor: any linear expression, seen through its row.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Operand {
    pub(crate) side: Side,
    pub(super) factor: Int,
    pub(super) offset: Int,
}

impl Operand {
    /// `factor * row + offset`, for a factor of either sign.
    pub(super) fn new(row: Row, factor: &Int, offset: Int) -> Operand {
        let (side, factor) = summand(row, factor);
        Operand { side, factor, offset }
    }

    /// Itself or its negation, whichever grows toward `end` of its range.
    pub(super) fn toward(&self, end: End) -> Operand {
        match end {
            End::Upper => self.clone(),
            End::Lower => Operand { side: !self.side, factor: self.factor.clone(), offset: -&self.offset },
        }
    }

    /// Its value where its side has the value `side`.
    #[inline]
    pub(super) fn at(&self, side: &Int) -> Int {
        if self.factor.is_one() { side + &self.offset } else { side * &self.factor + &self.offset }
    }

    pub(crate) fn at_most(&self, bound: &Int) -> HalfSpace {
        self.side.at_most((bound - &self.offset).div_floor(&self.factor))
    }

    pub(crate) fn at_least(&self, bound: &Int) -> HalfSpace {
        (!self.side).at_most((&self.offset - bound).div_floor(&self.factor))
    }
}

/// A sum of variables with coefficients, in order of variable and with no zero coefficient.
pub(crate) type Form = SmallVec<[(Row, Int); 2]>;

/// A linear form over variables, plus a constant.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub(crate) struct Expr {
    pub(crate) form: Form,
    pub(crate) constant: Int,
}

impl Expr {
    pub(crate) fn as_constant(&self) -> Option<&Int> {
        self.form.is_empty().then_some(&self.constant)
    }

    /// `self + factor * other`.
    pub(crate) fn plus_scaled(&self, factor: &Int, other: &Expr) -> Expr {
        Expr { form: add_forms(&self.form, factor, &other.form), constant: &self.constant + factor * &other.constant }
    }

    pub(crate) fn plus(&self, other: &Expr) -> Expr {
        self.plus_scaled(&Int::ONE, other)
    }

    pub(crate) fn minus(&self, other: &Expr) -> Expr {
        self.plus_scaled(&Int::from(-1), other)
    }

    pub(crate) fn scaled(&self, factor: &Int) -> Expr {
        Expr::default().plus_scaled(factor, self)
    }

    pub(crate) fn shifted(&self, offset: &Int) -> Expr {
        Expr { form: self.form.clone(), constant: &self.constant + offset }
    }
}

impl Neg for &Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        self.scaled(&Int::from(-1))
    }
}

impl From<Int> for Expr {
    fn from(constant: Int) -> Expr {
        Expr { form: Form::new(), constant }
    }
}

impl From<Form> for Expr {
    fn from(form: Form) -> Expr {
        Expr { form, constant: Int::ZERO }
    }
}

/// The expression for a variable.
impl From<Row> for Expr {
    fn from(variable: Row) -> Expr {
        Expr { form: Form::from_iter([(variable, Int::ONE)]), constant: Int::ZERO }
    }
}

/// `factor * row`, with a positive coefficient.
pub(super) fn summand(row: Row, factor: &Int) -> (Side, Int) {
    debug_assert!(!factor.is_zero());
    (row.side().negated_if(factor.is_negative()), factor.abs())
}

/// `left + factor * right`.
pub(super) fn add_forms(left: &[(Row, Int)], factor: &Int, right: &[(Row, Int)]) -> Form {
    let mut sum = Form::new();
    let mut left = left.iter().peekable();
    for (row, coefficient) in right {
        while let Some(earlier) = left.next_if(|(other, _)| other < row) {
            sum.push(earlier.clone());
        }
        let mut total = factor * coefficient;
        if let Some((_, same)) = left.next_if(|(other, _)| other == row) {
            total += same;
        }
        if !total.is_zero() {
            sum.push((*row, total));
        }
    }
    sum.extend(left.cloned());
    sum
}
