//! Writes the refutation that an engine has found as `derive` steps.
//!
//! The premises of the [`Derivation`] are the checker's clauses, the word-level lemmas, and for each row the clauses that
//! lead from each of its bounds to the next. A lemma or a half-space gets its step only once the refutation needs it.

use std::collections::BTreeMap;
use std::fmt::Write;

use acdlp_check::rules::{Lit, TRUE};
use acdlp_smtlib::Int;
use hashbrown::HashMap;

use super::Failure;
use super::rows::threshold;
use super::sheet::Sheet;
use crate::derivation::{ClauseId, Derivation};
use crate::domain::{HalfSpace, Lemma, Row, Summand};
use crate::engine::{Change, MeetIrreducible};
use crate::limits::Limits;

/// A sum whose half-spaces are literals of the derivation.
type Sum = Vec<(Int, Vec<Lit>)>;

enum Premise {
    /// With its number in the checker.
    Stated(u32),
    Lemma(Sum),
}

struct Writer {
    sheet: Sheet,
    /// The literal for each `row <= threshold`.
    atoms: BTreeMap<(Row, Int), Lit>,
    /// The half-spaces that the checker has no variable for yet. Theirs are numbered from `first_extra` on.
    extras: Vec<(HalfSpace, Option<Lit>)>,
    first_extra: Lit,
    derivation: Derivation,
    premises: Vec<Premise>,
    /// The numbers of the clauses that have been written.
    numbers: HashMap<ClauseId, u32>,
}

impl Sheet {
    /// The steps of the whole proof. The engine must have refuted the clauses.
    pub(super) fn refutation(mut self, limits: &Limits) -> Result<String, Failure> {
        let (atoms, first_extra) = (std::mem::take(&mut self.rows.atoms), self.context.variable_count() + 1);
        let (extras, derivation, premises, numbers) = Default::default();
        let mut writer = Writer { sheet: self, atoms, extras, first_extra, derivation, premises, numbers };
        writer.add_clauses(limits)?;
        for step in std::mem::take(&mut writer.derivation).trim(limits)? {
            let hints: Vec<u32> = step.hints.iter().map(|&hint| writer.number(hint)).collect::<Result<_, _>>()?;
            writer.write(step.id, &step.clause, &hints, &Sum::new())?;
        }
        Ok(writer.sheet.text)
    }
}

/// `clause` without its false literals, unless it has a true one.
fn open_part(clause: impl IntoIterator<Item = Lit>) -> Option<Vec<Lit>> {
    clause.into_iter().filter(|&lit| lit != -TRUE).map(|lit| (lit != TRUE).then_some(lit)).collect()
}

impl Writer {
    /// Fills the derivation. All premises come first.
    fn add_clauses(&mut self, limits: &Limits) -> Result<(), Failure> {
        for number in 1..self.sheet.context.next_clause() {
            self.add_premise(open_part(self.sheet.context.clause(number).iter().copied()), Premise::Stated(number));
        }
        let has_words = self.sheet.engine.words_if_any().is_some();
        let (mut derived, mut ends) = (Vec::new(), Vec::new());
        let mut keep = |change: Change, clause: Option<Vec<Lit>>| {
            if let Some(clause) = clause {
                derived.extend(clause);
                ends.push((change, derived.len()));
            }
        };
        for lemma in if has_words { self.sheet.engine.words_mut().take_lemmas() } else { Vec::new() } {
            match lemma {
                Lemma::Sum(sum) => self.add_sum(sum),
                Lemma::Cases(condition, premises) => {
                    let mut clause: Vec<Lit> = premises.iter().map(|premise| -self.atom(premise)).collect();
                    let words = self.sheet.engine.words();
                    let condition =
                        words.half_space(condition).map_or(MeetIrreducible::Lit(condition), MeetIrreducible::HalfSpace);
                    clause.push(self.lit(&condition));
                    keep(Change::Add, open_part(clause.iter().copied()));
                    clause.pop();
                    keep(Change::Add, open_part(clause));
                }
            }
        }
        limits.check()?;
        self.sheet
            .engine
            .take_log()
            .replay(|change, clause| keep(change, open_part(clause.iter().map(|own| self.lit(own)))));
        let atoms: Vec<(Row, Lit)> = self.atoms.iter().map(|((row, _), &lit)| (*row, lit)).collect();
        for pair in atoms.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let (tighter, looser) = (pair[0].1, pair[1].1);
            let sum = vec![(Int::ONE, vec![tighter]), (Int::ONE, vec![-looser])];
            self.add_premise(Some(vec![-tighter, looser]), Premise::Lemma(sum));
        }
        let mut start = 0;
        for (change, end) in ends {
            match change {
                Change::Add => self.derivation.derive(&derived[start..end]),
                Change::Delete => self.derivation.delete(&derived[start..end]),
            }
            start = end;
        }
        Ok(limits.check()?)
    }

    fn add_premise(&mut self, clause: Option<Vec<Lit>>, premise: Premise) {
        if let Some(clause) = clause {
            debug_assert_eq!(self.derivation.next_id() as usize, self.premises.len());
            self.derivation.add_premise(&clause);
            self.premises.push(premise);
        }
    }

    /// A summand that is a constant is left out. That only makes the sum less.
    fn add_sum(&mut self, summands: Vec<Summand>) {
        let mut sum = Sum::new();
        for (coefficient, half_spaces) in summands.into_iter().filter(|(coefficient, _)| !coefficient.is_zero()) {
            sum.push((coefficient, half_spaces.iter().map(|half_space| self.atom(half_space)).collect()));
        }
        sum.retain(|(_, factors)| factors[..] != [TRUE]);
        self.add_premise(
            open_part(sum.iter().flat_map(|(_, factors)| factors).map(|&lit| -lit)),
            Premise::Lemma(sum.clone()),
        );
    }

    fn lit(&mut self, element: &MeetIrreducible) -> Lit {
        match element {
            MeetIrreducible::Lit(lit) => {
                self.sheet.originals[lit.var().index()] * if lit.is_positive() { 1 } else { -1 }
            }
            MeetIrreducible::HalfSpace(half_space) => self.atom(half_space),
        }
    }

    fn atom(&mut self, half_space: &HalfSpace) -> Lit {
        if half_space.side.row() == Row::ZERO {
            return if half_space.bound.is_negative() { -TRUE } else { TRUE };
        }
        let (key, sign) = threshold(half_space);
        let extras = &mut self.extras;
        sign * *self.atoms.entry(key).or_insert_with_key(|(row, bound)| {
            extras.push((row.side().at_most(bound.clone()), None));
            self.first_extra + extras.len() as Lit - 1
        })
    }

    /// The checker's literal for one of the derivation.
    fn stated(&mut self, lit: Lit) -> Result<Lit, Failure> {
        let Ok(position) = usize::try_from(lit.abs() - self.first_extra) else { return Ok(lit) };
        let (half_space, known) = &mut self.extras[position];
        if known.is_none() {
            let slack = self.sheet.rows.slack(&self.sheet.engine, half_space);
            self.sheet.write(format_args!("atom {slack}"));
            *known = Some(self.sheet.context.atom(&slack)?);
        }
        Ok(lit.signum() * known.expect("it has been set"))
    }

    /// The checker's number for a clause. A lemma is written when it is first asked for.
    fn number(&mut self, id: ClauseId) -> Result<u32, Failure> {
        match self.premises.get_mut(id as usize) {
            Some(Premise::Stated(number)) => return Ok(*number),
            Some(Premise::Lemma(sum)) if !self.numbers.contains_key(&id) => {
                let sum = std::mem::take(sum);
                let clause: Vec<Lit> = sum.iter().flat_map(|(_, factors)| factors).map(|&lit| -lit).collect();
                self.write(id, &clause, &[], &sum)?;
            }
            _ => {}
        }
        Ok(self.numbers[&id])
    }

    fn write(&mut self, id: ClauseId, clause: &[Lit], hints: &[u32], sum: &Sum) -> Result<(), Failure> {
        let mut line = String::from("derive");
        for &lit in clause {
            let _ = write!(line, " {}", self.stated(lit)?);
        }
        line.push_str(" ;");
        hints.iter().for_each(|hint| _ = write!(line, " {hint}"));
        line.push_str(if sum.is_empty() { "" } else { " ;" });
        for (coefficient, factors) in sum {
            let _ = write!(line, " {coefficient}");
            for &factor in factors {
                let _ = write!(line, "*{}", self.stated(factor)?);
            }
        }
        self.sheet.write(format_args!("{line}"));
        self.numbers.insert(id, self.sheet.context.next_clause() + self.numbers.len() as u32);
        Ok(())
    }
}
