//! The sparse set of rows, and which of them each instance of template polyhedra admits.

use acdlp_smtlib::Int;
use hashbrown::HashMap;

use super::row::{Form, Row};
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
        let row = Row::from_index(self.rows.len());
        self.by_form.insert(form.clone(), row);
        let is_over_words = form.iter().all(|&(variable, _)| self.role(variable) == Role::Word);
        let role = if is_over_words { Role::Word } else { Role::Auxiliary };
        self.rows.push(RowInfo { admitted: self.admits_form(&form), form, role });
        row
    }

    #[inline]
    pub(super) fn form(&self, row: Row) -> &Form {
        &self.rows[row.index()].form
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
        self.admits(row)
            && (self.domain != Domain::Equalities || self.is_variable(row) || matches!(bound.to(), Some(-1i32..=0)))
    }

    /// Carries do not count: once one is decided, it is a constant.
    pub(super) fn admits_form(&self, form: &Form) -> bool {
        let mut words =
            form.iter().filter(|(variable, _)| self.role(*variable) != Role::Carry).map(|(_, coefficient)| coefficient);
        match (self.domain, words.next(), words.next(), words.next()) {
            (Domain::Intervals, ..) => form.len() <= 1,
            (Domain::Polyhedra, ..) | (_, _, None, _) => true,
            (Domain::Octagons, Some(a), Some(b), None) => a.abs() == b.abs(),
            (_, Some(a), Some(b), None) => *a == -b,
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
