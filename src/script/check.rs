//! One `check-sat`, with the files that the command line asks for.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use acdlp_smtlib::{TermId, Written};

use super::rejections::Doubt;
use super::session::Session;
use crate::limits::UnknownReason;
use crate::solver::Answer;

pub(super) struct Check {
    pub(super) answer: Answer,
    pub(super) assumptions: Vec<Written>,
    /// Why the solver's own verdict was not given, if it was not.
    pub(super) withheld: Option<String>,
}

impl Check {
    pub(super) fn timed_out() -> Check {
        Check { answer: Answer::Unknown(UnknownReason::Timeout), assumptions: Vec::new(), withheld: None }
    }
}

impl Session {
    pub(super) fn check(&mut self, assumptions: Vec<Written>) -> Answer {
        let mut formulas = self.tracked_formulas();
        formulas.extend(assumptions.iter().map(|assumption| assumption.term));
        if let Some(path) = self.extras.dump_cnf.clone() {
            let written = self.dump_cnf(&path, &formulas);
            self.note_writing(&path, written);
        }
        let start = Instant::now();
        let mut answer = self.foregone_answer.take().unwrap_or_else(|| self.check_in_time_left(&formulas));
        if let Some(path) = self.extras.conflict_graph.clone() {
            self.note_writing(&path, fs::write(&path, self.solver.conflict_graph()));
        }
        if let Some(cause) = cause_of_incompleteness(answer) {
            self.warn(format!("the answer is unknown, because {cause}"));
        }
        let mut withheld = None;
        match self.rejections.doubt(answer) {
            Some(Doubt::Withheld(reason, cause)) => {
                self.warn(format!("the answer is unknown, because {cause}"));
                (answer, withheld) = (Answer::Unknown(reason), Some(cause));
            }
            Some(Doubt::Warning(warning)) => self.warn(warning),
            None => {}
        }
        if let Some(cause) = self.certify(answer, &assumptions, start.elapsed()) {
            self.warn(format!("the answer is unknown, because {cause}"));
            (answer, withheld) = (Answer::Unknown(UnknownReason::Unsupported), Some(cause));
        }
        self.last_check = Some(Check { answer, assumptions, withheld });
        answer
    }

    /// Counts a check that took `time`, and certifies an `unsat`. Returns why that must not be given, if so.
    fn certify(&mut self, answer: Answer, assumptions: &[Written], time: Duration) -> Option<String> {
        let options = self.current_options();
        let certifier = self.certifier.as_mut()?;
        certifier.checks += 1;
        if answer != Answer::Unsat {
            return None;
        }
        let assertions = self.assertions.iter().map(|assertion| assertion.formula);
        let formulas: Vec<TermId> = assertions.chain(assumptions.iter().map(|assumption| assumption.term)).collect();
        let failure =
            certifier.certify(self.solver.terms(), &formulas, (&options, &self.solver.monitor()), time).err()?;
        let cause = format!("unsat is not certified: {failure}");
        if certifier.proving.checks {
            return Some(cause);
        }
        self.warn(cause);
        None
    }

    pub(crate) fn finish_certificate(&mut self) -> io::Result<()> {
        self.certifier.as_mut().map_or(Ok(()), |certifier| certifier.finish())
    }

    /// The time limit of the command line also covers the reading that led up to a check.
    fn check_in_time_left(&mut self, formulas: &[TermId]) -> Answer {
        let timeout = self.current_options().timeout;
        let left = self.options.timeout.map(|limit| limit.saturating_sub(self.reading_time));
        if left == Some(Duration::ZERO) {
            return Answer::Unknown(UnknownReason::Timeout);
        }
        self.solver.set_timeout(timeout.into_iter().chain(left).min());
        let answer = self.solver.check(formulas);
        self.solver.set_timeout(timeout);
        answer
    }

    /// The time limit is for the search, so that a short one gives the CNF without the wait.
    fn dump_cnf(&mut self, path: &Path, assumptions: &[TermId]) -> io::Result<()> {
        if let Some(cause) = self.rejections.changed_question() {
            return Err(io::Error::other(cause));
        }
        let mut file = BufWriter::new(File::create(path)?);
        self.solver.set_timeout(None);
        let written = self.solver.write_cnf(assumptions, &mut file);
        self.solver.set_timeout(self.current_options().timeout);
        written.and_then(|()| file.flush())
    }

    /// After a failure, the file holds a part of this check or the whole of an earlier one. Either would mislead.
    fn note_writing(&mut self, path: &Path, written: io::Result<()>) {
        let Err(error) = written else { return };
        self.has_failed_to_write = true;
        self.warn(format!("cannot write {}: {error}", path.display()));
        // A link or a device is not ours to remove.
        let _ = match path.symlink_metadata() {
            Ok(entry) if entry.is_file() => fs::remove_file(path),
            _ if path.is_file() => File::create(path).map(drop),
            _ => Ok(()),
        };
    }
}

/// The standard has the one word `incomplete` for all of these.
fn cause_of_incompleteness(answer: Answer) -> Option<&'static str> {
    let Answer::Unknown(reason) = answer else { return None };
    match reason {
        UnknownReason::Timeout | UnknownReason::Memout | UnknownReason::Interrupted => None,
        UnknownReason::Incomplete => Some("a model failed its check; this is a solver fault"),
        UnknownReason::SortSize => Some("constant arrays may bound the size of a declared sort"),
        UnknownReason::Instances => Some("the limit on the instances of quantifiers was reached"),
        UnknownReason::DivisionByZero => Some("it may depend on what an integer division by zero gives"),
        UnknownReason::Unsupported => Some("a term is of a kind that is not decided"),
    }
}
