//! Checks LRAT, the format of Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp, as text or in binary.
//!
//! The clauses of the CNF are numbered from 1. The step `7 1 -2 0 3 5 0` adds clause 7, which is `1 ∨ ¬2`, by the hints 3
//! and 5. The step `7 d 3 0` deletes clause 3. Negative hints make a step a resolution asymmetric tautology (RAT) on its
//! first literal: each names a clause with the opposite literal, and is followed by the hints for their resolvent.

use std::io::{BufRead, Cursor, Read};

use hashbrown::HashMap;

use crate::budget::Budget;
use crate::clauses::{Assignment, Lit};
use crate::lines::{self, Lines, Words};
use crate::{Checked, Refusal};

/// What a clause takes beside its literals, counted in literals.
const CLAUSE_OVERHEAD: usize = 12;
const LIT_BYTES: u64 = 4;

enum Step {
    Add { id: u64, clause: Vec<i64>, hints: Vec<i64> },
    Delete(Vec<i64>),
}

struct Formula {
    clauses: HashMap<u64, Vec<Lit>>,
    /// How many clauses hold each literal. It is counted only from the first RAT step on.
    occurrences: Option<HashMap<Lit, usize>>,
    assignment: Assignment,
    is_refuted: bool,
    budget: Budget,
}

pub(crate) fn check(cnf: impl BufRead, mut proof: impl BufRead, budget: Budget) -> Result<(), Refusal> {
    let (clauses, assignment) = Default::default();
    let mut formula = Formula { clauses, occurrences: None, assignment, is_refuted: false, budget };
    let mut lines = Lines::new(cnf);
    formula.read_cnf(&mut lines).map_err(|cause| Refusal(format!("the CNF, at {}", lines.refuse(cause))))?;

    // A line of text starts with a number or a comment, and a binary step with its letter.
    let mut first = Vec::new();
    proof.by_ref().take(1).read_to_end(&mut first).map_err(|error| Refusal(format!("cannot be read: {error}")))?;
    let is_binary = matches!(first[..], [b'a' | b'd']);
    let mut proof = Cursor::new(first).chain(proof);
    if is_binary {
        let mut count = 0;
        let followed = formula.follow(|| {
            count += 1;
            binary_step(&mut proof)
        });
        followed.map_err(|cause| Refusal(format!("step {count}: {cause}")))
    } else {
        let mut lines = Lines::new(proof);
        formula.follow(|| text_step(&mut lines)).map_err(|cause| lines.refuse(cause))
    }
}

impl Formula {
    /// The file must be just what its header declares, so that a cut or mangled one is not taken for another formula.
    fn read_cnf(&mut self, lines: &mut Lines<impl BufRead>) -> Checked<()> {
        let (mut header, mut clause) = (None, Vec::new());
        'file: while let Some(words) = lines.next()? {
            if header.is_none() {
                header = read_header(words)?;
                continue;
            }
            // A comment may follow a clause, and the files of SATLIB end in `%`.
            for word in words.take_while(|word| word[0] != b'c') {
                if word[0] == b'%' {
                    break 'file;
                }
                match lines::number(word)? {
                    0 => self.insert(self.clauses.len() as u64 + 1, literals(&std::mem::take(&mut clause))?)?,
                    lit => clause.push(lit),
                }
            }
        }
        let declared = header.ok_or("there is no line 'p cnf VARIABLES CLAUSES'")?;
        match (clause.is_empty(), self.clauses.len()) {
            (false, _) => Err("the last clause has no 0".to_owned()),
            (_, count) if count != declared => {
                Err(format!("there are {count} clauses, and the header says {declared}"))
            }
            _ => Ok(()),
        }
    }

    /// Checks steps up to the empty clause.
    fn follow(&mut self, mut next_step: impl FnMut() -> Checked<Option<Step>>) -> Checked<()> {
        while !self.is_refuted {
            match next_step()?.ok_or("the proof ends without the empty clause")? {
                Step::Delete(ids) => ids.iter().for_each(|id| self.remove(id.unsigned_abs())),
                Step::Add { id, clause, hints } => {
                    let clause = literals(&clause)?;
                    self.afford_variables(&clause)?;
                    self.justify(&clause, &hints)?;
                    self.insert(id, clause)?;
                }
            }
        }
        Ok(())
    }

    /// The assignment has one byte for each number up to the greatest variable.
    fn afford_variables(&self, clause: &[Lit]) -> Checked<u64> {
        self.budget.afford(clause.iter().map(|lit| lit.unsigned_abs() as usize).max().unwrap_or(0), LIT_BYTES)
    }

    fn insert(&mut self, id: u64, mut clause: Vec<Lit>) -> Checked<()> {
        clause.sort_unstable();
        clause.dedup();
        self.afford_variables(&clause)?;
        self.budget.spend(clause.len() + CLAUSE_OVERHEAD, LIT_BYTES)?;
        self.is_refuted |= clause.is_empty();
        if let Some(occurrences) = &mut self.occurrences {
            clause.iter().for_each(|&lit| *occurrences.entry(lit).or_default() += 1);
        }
        self.clauses.try_insert(id, clause).map(drop).map_err(|_| format!("there is a clause {id} already"))
    }

    fn remove(&mut self, id: u64) {
        let Some(clause) = self.clauses.remove(&id) else { return };
        self.budget.refund(clause.len() + CLAUSE_OVERHEAD, LIT_BYTES);
        if let Some(occurrences) = &mut self.occurrences {
            clause.iter().for_each(|&lit| *occurrences.entry(lit).or_default() -= 1);
        }
    }

    /// Follows the positive hints at the start of `hints`, and tells whether they reach a conflict.
    fn propagate(&mut self, hints: &[i64]) -> Checked<bool> {
        for hint in hints.iter().take_while(|hint| hint.is_positive()).map(|hint| hint.unsigned_abs()) {
            let clause = self.clauses.get(&hint).ok_or_else(|| format!("there is no clause {hint}"))?;
            if self.assignment.propagate(hint, clause, &mut self.budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn justify(&mut self, clause: &[Lit], hints: &[i64]) -> Checked<()> {
        self.assignment.truncate(0);
        if self.assignment.falsify(clause.iter().copied()) || self.propagate(hints)? {
            return Ok(());
        }
        let no_conflict = "the hints reach no conflict";
        let pivot = *clause.first().ok_or(no_conflict)?;
        let (shared, mut resolved) = (self.assignment.len(), Vec::new());
        for (position, hint) in hints.iter().enumerate().filter(|(_, hint)| hint.is_negative()) {
            let id = hint.unsigned_abs();
            let other = self.clauses.get(&id).filter(|other| other.contains(&-pivot));
            let other = other.ok_or_else(|| format!("there is no clause {id} with {}", -pivot))?;
            let rest = other.iter().copied().filter(|&lit| lit != -pivot);
            if !self.assignment.falsify(rest) && !self.propagate(&hints[position + 1..])? {
                return Err(format!("{no_conflict} for the resolvent with clause {id}"));
            }
            self.assignment.truncate(shared);
            resolved.push(id);
        }
        resolved.sort_unstable();
        resolved.dedup();
        if resolved.len() == self.occurrences_of(-pivot) {
            return Ok(());
        }
        // A clause that the shared hints have made true needs no hints of its own.
        let is_settled = |(id, other): (&u64, &Vec<Lit>)| {
            !other.contains(&-pivot)
                || resolved.binary_search(id).is_ok()
                || other.iter().any(|&lit| lit != -pivot && self.assignment.is_true(lit))
        };
        if self.clauses.iter().all(is_settled) { Ok(()) } else { Err(no_conflict.to_owned()) }
    }

    fn occurrences_of(&mut self, lit: Lit) -> usize {
        let occurrences = self.occurrences.get_or_insert_with(|| {
            let mut counts = HashMap::new();
            self.clauses.values().flatten().for_each(|&lit| *counts.entry(lit).or_default() += 1);
            counts
        });
        occurrences.get(&lit).copied().unwrap_or(0)
    }
}

/// How many clauses a header declares, or nothing for a blank line or a comment.
fn read_header(mut words: Words<'_>) -> Checked<Option<usize>> {
    match (words.next(), words.next()) {
        (None | Some([b'c', ..]), _) => Ok(None),
        (Some(b"p"), Some(b"cnf")) => {
            let (_variables, clauses): (u64, usize) = (words.number()?, words.number()?);
            words.finish().and(Ok(Some(clauses)))
        }
        _ => Err("expected 'p cnf VARIABLES CLAUSES'".to_owned()),
    }
}

fn literals(numbers: &[i64]) -> Checked<Vec<Lit>> {
    let lit = |&number: &i64| Lit::try_from(number).ok().filter(|&lit| lit != Lit::MIN);
    numbers.iter().map(|number| lit(number).ok_or_else(|| format!("the literal {number} is out of range"))).collect()
}

/// The numbers before the next 0.
fn until_zero(mut next: impl FnMut() -> Checked<i64>) -> Checked<Vec<i64>> {
    /// As many as the longest line of text can hold.
    const MAX_NUMBERS: usize = 1 << 25;
    let mut numbers = Vec::new();
    while numbers.len() < MAX_NUMBERS {
        match next()? {
            0 => return Ok(numbers),
            number => numbers.push(number),
        }
    }
    Err(format!("too large: a list may have {MAX_NUMBERS} numbers"))
}

fn text_step(lines: &mut Lines<impl BufRead>) -> Checked<Option<Step>> {
    let Some(words) = lines.next()? else { return Ok(None) };
    let mut words = words.peekable();
    let Some(id) = words.next().filter(|word| word[0] != b'c') else { return Ok(Some(Step::Delete(Vec::new()))) };
    let (id, deletes) = (lines::number(id)?, words.next_if(|&word| word == b"d").is_some());
    let mut list = || until_zero(|| lines::number(words.next().ok_or("the line ends before its 0")?));
    Ok(Some(if deletes { Step::Delete(list()?) } else { Step::Add { id, clause: list()?, hints: list()? } }))
}

fn binary_step(input: &mut impl BufRead) -> Checked<Option<Step>> {
    let mut bytes = input.bytes().map(|byte| byte.map_err(|error| format!("cannot be read: {error}")));
    let Some(letter) = bytes.next().transpose()? else { return Ok(None) };
    // A number comes seven bits at a time, low bits first. Its lowest bit is its sign.
    let mut number = || -> Checked<i64> {
        let mut code = 0;
        for shift in (0..63).step_by(7) {
            let byte = bytes.next().ok_or("the proof ends inside a step")??;
            code |= i64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(if code & 1 == 1 { -(code >> 1) } else { code >> 1 });
            }
        }
        Err("a number is out of range".to_owned())
    };
    match letter {
        b'd' => Ok(Some(Step::Delete(until_zero(number)?))),
        b'a' => {
            let id = number()?.unsigned_abs();
            Ok(Some(Step::Add { id, clause: until_zero(&mut number)?, hints: until_zero(number)? }))
        }
        _ => Err("a step must start with 'a' or 'd'".to_owned()),
    }
}
