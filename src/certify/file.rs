//! The certificate of a whole script, which has a claim for each `unsat`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use acdlp_check::rules::HEADER;
use acdlp_smtlib::{TermId, Terms};

use super::Failure;
use crate::limits::{Limits, Monitor};
use crate::options::Options;

/// Without `--timeout`, the search for one certificate gets this long, and this many times what the answer took.
const LEAST_TIME: Duration = Duration::from_secs(20);
const TIMES_THE_ANSWER: u32 = 20;

/// What the command line asks for.
#[derive(Clone, Default)]
pub(crate) struct Proving {
    pub(crate) path: Option<PathBuf>,
    /// Whether the proof of a CNF is LRAT.
    pub(crate) has_hints: bool,
    /// Whether an `unsat` is given only after the checker has accepted its proof.
    pub(crate) checks: bool,
}

pub(crate) struct Certifier {
    pub(crate) proving: Proving,
    /// It is made for the first claim.
    file: Option<File>,
    /// How many checks the script has had.
    pub(crate) checks: u64,
    written: io::Result<()>,
}

impl Certifier {
    pub(crate) fn new(proving: Proving) -> Certifier {
        Certifier { proving, file: None, checks: 0, written: Ok(()) }
    }

    /// Certifies that the latest check, of `formulas`, is `unsat`. Finding that took `time`.
    pub(crate) fn certify(
        &mut self,
        terms: &Terms,
        formulas: &[TermId],
        (options, monitor): (&Options, &Monitor),
        time: Duration,
    ) -> Result<(), Failure> {
        let timeout = options.timeout.or(Some(LEAST_TIME + TIMES_THE_ANSWER * time));
        let limits = Limits::start(&Options { timeout, ..options.clone() }, monitor);
        let claim = super::claim(terms, formulas, &limits).and_then(|claim| match self.proving.checks {
            true => super::check(terms, formulas, &claim).and(Ok(claim)),
            false => Ok(claim),
        });
        // Under `--certify`, an answer that has no certificate is not given.
        if claim.is_ok() || !self.proving.checks {
            self.write(&format!("check {}\n", self.checks));
            self.write(claim.as_deref().unwrap_or("missing\n"));
        }
        claim.map(drop)
    }

    fn write(&mut self, text: &str) {
        let Some(path) = self.proving.path.as_ref().filter(|_| self.written.is_ok()) else { return };
        self.written = match &mut self.file {
            Some(file) => file.write_all(text.as_bytes()),
            None => File::create(path).and_then(|file| write!(self.file.insert(file), "{HEADER}\n{text}")),
        };
    }

    /// Ends the file. With no `unsat` it claims nothing, so that no earlier certificate is left in its place.
    pub(crate) fn finish(&mut self) -> io::Result<()> {
        self.write("end\n");
        let Some(path) = &self.proving.path else { return Ok(()) };
        std::mem::replace(&mut self.written, Ok(())).map_err(|error| {
            let _ = path.is_file().then(|| fs::write(path, ""));
            io::Error::other(format!("cannot write {}: {error}", path.display()))
        })
    }
}
