//! The sparse set of rows, and which of them each instance of template polyhedra admits.
//!
//! A form is kept normalised, so that all its multiples share one row: `2y - 2x` is -2 times the row `x - y`. Every
//! form of the formula has a row, but only the *admitted* ones are closed, decided and learnt.

use acdlp_smtlib::Int;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::row::{Expr, Form, Operand, Row, Side, add_forms};
use crate::options::Domain;

/// What a variable is to the formula.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// The value of a word.
    Word,
    /// How often a value wraps around.
    Carry,
    /// Any other step on the way to a word, such as an exact product. Its range can be far wider than the word's.
    Auxiliary,
}

struct RowInfo {
    /// Over variables, with coprime coefficients of which the first is positive. A variable's form is itself.
    form: Form,
    /// For a form, `Word` if all its variables are words.
    role: Role,
    admitted: bool,
}

pub(super) struct Template {
    domain: Domain,
    rows: Vec<RowInfo>,
    by_form: HashMap<Form, Row>,
}

impl Template {
    pub(super) fn new(domain: Domain) -> Template {
        let zero = RowInfo { form: Form::new(), role: Role::Auxiliary, admitted: true };
        Template { domain, rows: vec![zero], by_form: HashMap::new() }
    }

    pub(super) fn domain(&self) -> Domain {
        self.domain
    }

    pub(super) fn is_relational(&self) -> bool {
        self.domain != Domain::Intervals
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Row> + use<> {
        (1..self.rows.len()).map(Row::from_index)
    }

    pub(super) fn add_variable(&mut self, role: Role) -> Row {
        let row = Row::from_index(self.rows.len());
        self.rows.push(RowInfo { form: Form::from_iter([(row, Int::ONE)]), role, admitted: true });
        row
    }

    /// The row for a normalised form.
    pub(super) fn find(&self, form: &Form) -> Option<Row> {
        match form[..] {
            [] => Some(Row::ZERO),
            [(variable, _)] => Some(variable),
            _ => self.by_form.get(form).copied(),
        }
    }

    pub(super) fn add_form(&mut self, form: Form) -> Row {
        debug_assert!(form.len() > 1 && normalize(&mut form.clone()).is_one());
        debug_assert!(form.iter().all(|&(variable, _)| self.is_variable(variable)));
        let row = Row::from_index(self.rows.len());
        let old = self.by_form.insert(form.clone(), row);
        assert!(old.is_none(), "a form has one row");
        let is_over_words = form.iter().all(|&(variable, _)| self.role(variable) == Role::Word);
        let role = if is_over_words { Role::Word } else { Role::Auxiliary };
        self.rows.push(RowInfo { admitted: self.admits_form(&form), form, role });
        row
    }

    #[inline]
    pub(super) fn form(&self, row: Row) -> &Form {
        &self.rows[row.index()].form
    }

    /// The coefficient of a variable that the form of `row` has.
    pub(super) fn coefficient(&self, row: Row, variable: Row) -> &Int {
        &self.form(row).iter().find(|term| term.0 == variable).expect("a variable of the form").1
    }

    /// `form + coefficient * side`, over variables.
    pub(super) fn plus_summand(&self, form: &Form, (side, coefficient): &(Side, Int)) -> Form {
        let factor = if side.is_negated() { -coefficient } else { coefficient.clone() };
        add_forms(form, &factor, self.form(side.row()))
    }

    /// The sum of `summands`, over variables.
    pub(super) fn sum_of_forms(&self, summands: &[(Side, Int)]) -> Form {
        summands.iter().fold(Form::new(), |sum, summand| self.plus_summand(&sum, summand))
    }

    /// An operand, over variables.
    pub(super) fn expr(&self, operand: &Operand) -> Expr {
        Expr { form: self.sum_of_forms(&[(operand.side, operand.factor.clone())]), constant: operand.offset.clone() }
    }

    #[inline]
    pub(super) fn is_variable(&self, row: Row) -> bool {
        self.form(row).len() == 1
    }

    pub(super) fn role(&self, row: Row) -> Role {
        self.rows[row.index()].role
    }

    /// Whether the domain closes, decides and learns over this row. Other rows only carry the formula's own atoms.
    #[inline]
    pub(super) fn admits(&self, row: Row) -> bool {
        self.rows[row.index()].admitted
    }

    /// Whether a bound may be stated on an admitted row: equalities can say only that a difference is 0, or is not.
    pub(super) fn admits_bound(&self, row: Row, bound: &Int) -> bool {
        let is_restricted = self.domain == Domain::Equalities && !self.is_variable(row);
        self.admits(row) && (!is_restricted || matches!(bound.to(), Some(-1i32..=0)))
    }

    /// Carries do not count: once one is decided, it is a constant.
    pub(super) fn admits_form(&self, form: &Form) -> bool {
        let words = form.iter().filter(|(variable, _)| self.role(*variable) != Role::Carry);
        let first_three: SmallVec<[&Int; 3]> = words.map(|(_, coefficient)| coefficient).take(3).collect();
        match (self.domain, &first_three[..]) {
            (Domain::Intervals, _) => form.len() <= 1,
            (Domain::Polyhedra, _) | (_, [] | [_]) => true,
            (Domain::Octagons, &[a, b]) => a.abs() == b.abs(),
            (Domain::Equalities | Domain::Zones, &[a, b]) => *a == -b,
            _ => false,
        }
    }
}

/// Divides out the common factor, signed so that the first coefficient becomes positive, and returns it.
pub(super) fn normalize(form: &mut Form) -> Int {
    let Some((_, first)) = form.first() else { return Int::ONE };
    let divisor = form.iter().fold(Int::ZERO, |divisor, (_, coefficient)| divisor.gcd(coefficient));
    let divisor = if first.is_negative() { -divisor } else { divisor };
    if !divisor.is_one() {
        form.iter_mut().for_each(|(_, coefficient)| *coefficient = coefficient.div_floor(&divisor));
    }
    divisor
}
