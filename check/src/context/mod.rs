//! Clauses about the bits and the numbers of terms. One context serves the proof of one formula.
//!
//! Each Boolean variable is a bit of a term, a gate over earlier variables, an inequality, or the statement that a word
//! reads as some number. So it has a value in any model, and the clauses that come with its definition are true there.
//! Further clauses are derived from those.

mod circuits;
mod gates;
mod integers;
mod readings;

use acdlp_smtlib::{Int, TermId};
use hashbrown::HashMap;

use self::gates::Gate;
use self::integers::Integer;
pub use self::readings::Reading;
use crate::Checked;
use crate::budget::Budget;
use crate::clauses::{Assignment, Lit, TRUE};
use crate::polynomial::Polynomial;

/// The bytes of a Boolean variable with its definition and the clauses of that, about.
const VARIABLE_BYTES: u64 = 128;
const LIT_BYTES: u64 = 4;

/// The variables and the clauses of one proof.
pub struct Context {
    /// What is left of the claim's budget.
    pub budget: Budget,
    /// The literals of all clauses, end to end. Clause `n` runs from `ends[n - 1]` to `ends[n]`.
    lits: Vec<Lit>,
    ends: Vec<usize>,
    /// How many Boolean variables there are.
    variables: Lit,
    gates: HashMap<Gate, Lit>,
    /// Least significant first.
    bits: HashMap<TermId, Vec<Lit>>,
    /// The variable for `polynomial >= 0`, and the way back.
    atoms: HashMap<Polynomial, Lit>,
    inequalities: HashMap<Lit, Polynomial>,
    /// The variable for "the word is congruent to the polynomial".
    readings: HashMap<(TermId, Polynomial), Lit>,
    /// The number of each integer variable, from 1.
    definitions: HashMap<Integer, u32>,
    assignment: Assignment,
    /// How many variables and literals have been paid for.
    paid: (usize, usize),
}

impl Context {
    /// A context with the one variable [`TRUE`], and no clause.
    pub fn new(budget: Budget) -> Context {
        Context {
            budget,
            lits: Vec::new(),
            ends: vec![0],
            variables: TRUE,
            gates: HashMap::new(),
            bits: HashMap::new(),
            atoms: HashMap::new(),
            inequalities: HashMap::new(),
            readings: HashMap::new(),
            definitions: HashMap::new(),
            assignment: Assignment::default(),
            paid: (0, 0),
        }
    }

    /// The number that the next clause gets. The first is 1.
    pub fn next_clause(&self) -> u32 {
        self.ends.len() as u32
    }

    /// A clause that exists.
    pub fn clause(&self, number: u32) -> &[Lit] {
        &self.lits[self.ends[number as usize - 1]..self.ends[number as usize]]
    }

    /// How many Boolean variables there are. They are numbered from 1.
    pub fn variable_count(&self) -> Lit {
        self.variables
    }

    /// Adds a clause, which the caller has shown to be true.
    pub fn add(&mut self, clause: &[Lit]) {
        self.lits.extend_from_slice(clause);
        self.ends.push(self.lits.len());
    }

    fn new_variable(&mut self) -> Lit {
        self.variables = self.variables.checked_add(1).expect("memory runs out before the numbers do");
        self.variables
    }

    /// Pays for the variables and clauses that have been made since the last call.
    pub(crate) fn pay(&mut self) -> Checked<()> {
        let (variables, lits) =
            std::mem::replace(&mut self.paid, (self.variables as usize, self.lits.len() + self.ends.len()));
        self.budget.spend(self.paid.0 - variables, VARIABLE_BYTES)?;
        self.budget.spend(self.paid.1 - lits, LIT_BYTES)
    }

    pub(crate) fn known_lit(&self, lit: Lit) -> Checked<Lit> {
        let is_known = (1..=self.variables.unsigned_abs()).contains(&lit.unsigned_abs());
        if is_known { Ok(lit) } else { Err(format!("there is no literal {lit}")) }
    }

    /// Whether the last clause is the empty one.
    pub(crate) fn is_refuted(&self) -> bool {
        self.next_clause() > 1 && self.clause(self.next_clause() - 1).is_empty()
    }

    /// Adds `clause` if its negation leads to a conflict: by unit propagation along `hints`, or after that by `sum`.
    ///
    /// Each summand is a positive coefficient times a product of true inequalities `polynomial >= 0`. So the sum is not
    /// negative, and it is a conflict if it comes to a negative constant.
    pub(crate) fn derive(&mut self, clause: &[Lit], hints: &[u32], sum: &[(Int, Vec<Lit>)]) -> Checked<()> {
        self.assignment.truncate(0);
        self.assignment.assume(TRUE);
        let mut is_conflict = self.assignment.falsify(clause.iter().copied());
        for &hint in hints {
            if !(1..self.next_clause()).contains(&hint) {
                return Err(format!("there is no clause {hint}"));
            }
            let known = &self.lits[self.ends[hint as usize - 1]..self.ends[hint as usize]];
            is_conflict = is_conflict || self.assignment.propagate(hint.into(), known, &mut self.budget)?;
        }
        if !is_conflict {
            self.check_sum(sum)?;
        }
        self.add(clause);
        Ok(())
    }

    fn check_sum(&mut self, sum: &[(Int, Vec<Lit>)]) -> Checked<()> {
        if sum.is_empty() {
            return Err("the hints reach no conflict".to_owned());
        }
        let mut summands = Vec::new();
        for (coefficient, factors) in sum {
            if !coefficient.is_positive() {
                return Err(format!("the coefficient {coefficient} is not positive"));
            }
            let mut summand = Polynomial::constant(coefficient.clone());
            for &factor in factors {
                let inequality = self.inequality(factor).filter(|_| self.assignment.is_true(factor));
                let inequality =
                    inequality.ok_or_else(|| format!("{factor} is not an inequality that is true here"))?;
                summand = summand.times(&inequality, &mut self.budget)?;
            }
            summands.push(summand);
        }
        match summands.into_iter().sum::<Polynomial>().as_constant() {
            Some(total) if total.is_negative() => Ok(()),
            _ => Err("the sum is not a negative constant".to_owned()),
        }
    }
}
