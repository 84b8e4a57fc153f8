//! Unit propagation along hints, which certificates and LRAT share.
//!
//! To show a clause, assume that all its literals are false. Each hint is then a known clause with at most one literal
//! that is not false, and that literal must be true. A hint with none is a conflict, and the clause is shown.

use crate::Checked;
use crate::budget::Budget;

/// A hint of a few bytes can name a clause of any length. To read more of it than this is paid for.
const FREE_LITERALS: usize = 256;

/// A Boolean variable, numbered from 1, or its negation.
pub type Lit = i32;

/// In a certificate, variable 1 is always true.
pub const TRUE: Lit = 1;

/// Literals that are assumed to be true.
#[derive(Default)]
pub(crate) struct Assignment {
    /// By variable: 1 if it is true, -1 if it is false, and else 0.
    signs: Vec<i8>,
    assumed: Vec<Lit>,
}

impl Assignment {
    #[inline]
    pub(crate) fn is_true(&self, lit: Lit) -> bool {
        self.signs.get(lit.unsigned_abs() as usize) == Some(&(lit.signum() as i8))
    }

    /// Makes `lit` true, and tells whether that is a conflict.
    #[inline]
    pub(crate) fn assume(&mut self, lit: Lit) -> bool {
        let variable = lit.unsigned_abs() as usize;
        if self.signs.len() <= variable {
            self.signs.resize(variable + 1, 0);
        }
        if self.signs[variable] == 0 {
            self.signs[variable] = lit.signum() as i8;
            self.assumed.push(lit);
        }
        !self.is_true(lit)
    }

    /// Makes each literal of `clause` false, and tells whether that is a conflict.
    pub(crate) fn falsify(&mut self, clause: impl IntoIterator<Item = Lit>) -> bool {
        clause.into_iter().any(|lit| self.assume(-lit))
    }

    /// Follows the known clause numbered `hint`, and tells whether it is a conflict.
    #[inline]
    pub(crate) fn propagate(&mut self, hint: u64, clause: &[Lit], budget: &mut Budget) -> Checked<bool> {
        budget.spend(clause.len().saturating_sub(FREE_LITERALS), 1)?;
        let mut open = clause.iter().copied().filter(|&lit| !self.is_true(-lit));
        let Some(unit) = open.next() else { return Ok(true) };
        if let Some(other) = open.find(|&lit| lit != unit) {
            return Err(format!("clause {hint} is not unit: neither {unit} nor {other} is false"));
        }
        Ok(self.assume(unit))
    }

    /// How many literals are assumed.
    pub(crate) fn len(&self) -> usize {
        self.assumed.len()
    }

    /// Keeps only the first `len` of them.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.assumed.drain(len..).for_each(|lit| self.signs[lit.unsigned_abs() as usize] = 0);
    }
}
