//! Proofs that a CNF is unsatisfiable, as text: DRAT, which is the engine's log, and LRAT, which adds hints to that.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufWriter, Write};

use hashbrown::HashMap;

use super::read::Cnf;
use crate::certify::Proving;
use crate::derivation::{Derivation, Failure};
use crate::engine::Change;
use crate::limits::Limits;

/// Receives the engine's log.
pub(super) struct Recorder<'a> {
    proving: &'a Proving,
    cnf: &'a Cnf,
    file: Option<BufWriter<File>>,
    /// Only hints need one.
    derivation: Option<Derivation>,
    written: io::Result<()>,
}

fn clauses(cnf: &Cnf) -> impl Iterator<Item = &[i32]> {
    cnf.literals.split_inclusive(|&lit| lit == 0).map(|clause| clause.strip_suffix(&[0]).unwrap_or(clause))
}

/// Numbers, each with a space after it, and then a 0.
fn list(numbers: impl Iterator<Item = impl std::fmt::Display>) -> String {
    let mut text = String::new();
    numbers.for_each(|number| _ = write!(text, "{number} "));
    text + "0"
}

/// The clause in the variables of the input. `original` gives their numbers, if the search has others.
fn clause_text(clause: &[i32], original: Option<&[u32]>) -> String {
    let own = |lit: i32| original.map_or(lit, |original| lit.signum() * original[lit.unsigned_abs() as usize] as i32);
    list(clause.iter().copied().map(own))
}

impl<'a> Recorder<'a> {
    /// `cnf` is what the engine searches.
    pub(super) fn new(proving: &'a Proving, cnf: &'a Cnf) -> io::Result<Recorder<'a>> {
        let file = proving.path.as_ref().map(File::create).transpose()?.map(BufWriter::new);
        let mut derivation = (proving.has_hints || proving.checks).then(Derivation::default);
        derivation.iter_mut().for_each(|derivation| clauses(cnf).for_each(|clause| derivation.add_premise(clause)));
        Ok(Recorder { proving, cnf, file, derivation, written: Ok(()) })
    }

    pub(super) fn record(&mut self, change: Change, clause: &[i32], original: Option<&[u32]>) {
        match (&mut self.derivation, change) {
            (Some(derivation), Change::Add) => derivation.derive(clause),
            (Some(derivation), Change::Delete) => derivation.delete(clause),
            (None, _) => {}
        }
        if let Some(file) = self.file.as_mut().filter(|_| !self.proving.has_hints && self.written.is_ok()) {
            let mark = if change == Change::Delete { "d " } else { "" };
            self.written = writeln!(file, "{mark}{}", clause_text(clause, original));
        }
    }

    /// Completes the proof of a refutation. The inner error says why it is not certified, where that was asked for.
    pub(super) fn conclude(mut self, original: Option<&[u32]>, limits: &Limits) -> io::Result<Result<(), String>> {
        self.record(Change::Add, &[], original);
        self.written?;
        let hinted = self.derivation.map(|derivation| lrat(derivation, self.cnf, original, limits));
        if let Some(mut file) = self.file {
            if let (true, Some(Ok(text))) = (self.proving.has_hints, &hinted) {
                file.write_all(text.as_bytes())?;
            }
            file.flush()?;
        }
        Ok(match hinted {
            Some(Err(failure)) => Err(crate::certify::Failure::from(failure).to_string()),
            Some(Ok(text)) if self.proving.checks => {
                let cnf: String = clauses(self.cnf).map(|clause| clause_text(clause, original) + "\n").collect();
                let cnf = format!("p cnf {} {}\n{cnf}", i32::MAX, clauses(self.cnf).count());
                acdlp_check::check_lrat(cnf.as_bytes(), text.as_bytes(), u64::MAX)
                    .map_err(|refusal| refusal.to_string())
            }
            _ => Ok(()),
        })
    }
}

fn lrat(derivation: Derivation, cnf: &Cnf, original: Option<&[u32]>, limits: &Limits) -> Result<String, Failure> {
    let (mut text, mut numbers, given) = (String::new(), HashMap::new(), clauses(cnf).count() as u32);
    for (step, number) in derivation.trim(limits)?.into_iter().zip(given + 1..) {
        let hints = list(step.hints.iter().map(|&hint| if hint < given { hint + 1 } else { numbers[&hint] }));
        let _ = writeln!(text, "{number} {} {hints}", clause_text(&step.clause, original));
        numbers.insert(step.id, number);
    }
    Ok(text)
}
