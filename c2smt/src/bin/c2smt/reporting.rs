//! The flags that decide what is done with the program, and what is printed.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use c2smt::{Coverage, Diagnostic, Options, Report, Solving, Verdict};
use clap::{ArgGroup, Args, ValueHint};
use serde::Serialize;
use serde_json::json;

use crate::{Output, REFUSED, UNDECIDED, UNSAFE, complain, warn};

/// Deepening on a program that never ends would itself never end.
const DEEPENING_TIMEOUT: Duration = Duration::from_secs(60);

/// A shorter run shows no progress line.
const LONG_RUN: Duration = Duration::from_millis(500);

#[derive(Args)]
#[command(group = ArgGroup::new("task").args(["verify", "show_properties", "show_loops"]))]
pub struct ReportingFlags {
    /// Run a solver and print a verdict, with a trace if a property fails
    #[arg(long, help_heading = "Verifying")]
    verify: bool,
    /// Check only this property, such as main.assertion.2; it may be given more than once
    #[arg(long = "property", value_name = "NAME", help_heading = "Verifying")]
    properties: Vec<String>,
    /// A solver that reads SMT-LIB from its standard input [default: acdlp-smt]
    #[arg(long, value_name = "CMD", requires = "verify", help_heading = "Verifying")]
    solver: Option<String>,
    /// Give up after this long [default: 60 without --unwind]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "verify", help_heading = "Verifying")]
    timeout: Option<Duration>,
    /// Decide and list every property, however long that takes after the verdict
    #[arg(long, requires = "verify", help_heading = "Verifying")]
    all_properties: bool,
    /// Print SAFE only after a certificate of the proof has been checked
    #[arg(long, requires = "verify", help_heading = "Verifying")]
    certify: bool,

    /// List the properties with their names, and stop
    #[arg(long, help_heading = "Reports")]
    show_properties: bool,
    /// List the loops with their names for --unwindset, and stop
    #[arg(long, help_heading = "Reports")]
    show_loops: bool,
    /// Show a trace for every property that fails, and not only for the first
    #[arg(long, requires = "verify", help_heading = "Reports")]
    trace: bool,
    /// Show every step of a trace, and not only those that the failure depends on
    #[arg(long, requires = "verify", help_heading = "Reports")]
    full_trace: bool,
    /// Report the lines that no run reaches
    #[arg(long, requires = "verify", help_heading = "Reports")]
    coverage: bool,
    /// Write that coverage as an LCOV tracefile too
    #[arg(long, value_name = "FILE", requires = "verify", help_heading = "Reports", value_hint = ValueHint::FilePath)]
    lcov: Option<PathBuf>,
    /// Print the verdict, or the list, as JSON
    #[arg(long, requires = "task", help_heading = "Reports")]
    json: bool,
    /// Write the results as SARIF too, for code scanning in CI
    #[arg(long, value_name = "FILE", requires = "verify", help_heading = "Reports", value_hint = ValueHint::FilePath)]
    sarif: Option<PathBuf>,
    /// Write C stubs that feed a counterexample's inputs to the compiled program
    #[arg(long, value_name = "FILE", requires = "verify", help_heading = "Reports", value_hint = ValueHint::FilePath)]
    harness: Option<PathBuf>,
    /// Write a proof as an SMT-LIB script in which every check-sat must be unsat
    #[arg(long, value_name = "FILE", requires = "verify", help_heading = "Reports", value_hint = ValueHint::FilePath)]
    obligations: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds")
}

/// Writes a file that a flag asked for, and says whether that worked. It never replaces a file of the program.
fn save(path: &Path, content: &str, options: &Options) -> bool {
    let target = path.canonicalize().ok();
    let saved = if target.is_some() && options.files.iter().any(|file| file.canonicalize().ok() == target) {
        Err(format!("the output would overwrite the program's file {}", path.display()))
    } else {
        std::fs::write(path, content).map_err(|error| format!("cannot write {}: {error}", path.display()))
    };
    saved.inspect_err(|message| complain(format_args!("error: {message}"))).is_ok()
}

impl ReportingFlags {
    pub fn run(&self, mut options: Options) -> Output {
        options.properties.clone_from(&self.properties);
        let done = if self.verify {
            self.verified(&options).map(|report| self.report(&report, &options))
        } else if self.show_properties {
            c2smt::properties(&options).map(|properties| self.list("properties", &properties))
        } else if self.show_loops {
            c2smt::loops(&options).map(|loops| self.list("loops", &loops))
        } else {
            c2smt::translate(&options).map(|translation| {
                warn(&translation.warnings);
                Output { text: translation.text, status: 0 }
            })
        };
        done.unwrap_or_else(|error| {
            complain(format_args!("error: {error}"));
            if let Some(path) = &self.sarif {
                save(path, &error.to_sarif(), &options);
            }
            let json = self.json.then(|| format!("{:#}\n", json!({ "verdict": "refused", "reason": error })));
            Output { text: json.unwrap_or_default(), status: REFUSED }
        })
    }

    fn list(&self, key: &str, items: &[impl Display + Serialize]) -> Output {
        let lines = || items.iter().map(|item| format!("{item}\n")).collect();
        Output { text: if self.json { format!("{:#}\n", json!({ key: items })) } else { lines() }, status: 0 }
    }

    fn verified(&self, options: &Options) -> Result<Report, Diagnostic> {
        let mut solving = Solving::default();
        solving.command.clone_from(&self.solver);
        solving.timeout = self.timeout.or(options.unwind.is_none().then_some(DEEPENING_TIMEOUT));
        solving.all_properties = self.all_properties;
        solving.obligations = self.obligations.is_some();
        solving.certify = self.certify;
        solving.all_traces = self.trace;
        solving.coverage = self.coverage || self.lcov.is_some();
        let (is_watched, mut is_shown) = (io::stderr().is_terminal(), false);
        let show = |line: &dyn Display| _ = write!(io::stderr(), "\r\x1b[K{line}");
        let report = c2smt::verify_with_progress(options, &solving, |progress| {
            if is_watched && progress.elapsed >= LONG_RUN {
                show(&progress);
                is_shown = true;
            }
        });
        if is_shown {
            show(&"");
        }
        report
    }

    fn report(&self, report: &Report, options: &Options) -> Output {
        warn(&report.warnings);
        let status = match report.verdict {
            _ if !self.save_files(report, options) => REFUSED,
            Verdict::Safe => 0,
            Verdict::Unsafe(_) => UNSAFE,
            _ => UNDECIDED,
        };
        let text = match (self.json, self.full_trace) {
            (true, _) => serde_json::to_string_pretty(report).expect("a report is plain data"),
            (false, true) => format!("{report:#}"),
            (false, false) => report.to_string(),
        };
        Output { text: text + "\n", status }
    }

    /// Whether all the files that were asked for could be written.
    fn save_files(&self, report: &Report, options: &Options) -> bool {
        let mut are_saved = true;
        if let (Some(path), Verdict::Unsafe(found)) = (&self.harness, &report.verdict) {
            if !found.unreplayed.is_empty() {
                complain(format_args!("warning: the harness cannot set {}", found.unreplayed.join(", ")));
            }
            are_saved &= save(path, &found.harness, options);
        }
        if let Some((path, script)) = self.obligations.as_ref().zip(report.obligations.as_ref()) {
            are_saved &= save(path, script, options);
        }
        if let Some(path) = &self.sarif {
            are_saved &= save(path, &report.to_sarif(), options);
        }
        if let Some(path) = &self.lcov {
            are_saved &=
                save(path, &report.coverage.iter().flatten().map(Coverage::to_lcov).collect::<String>(), options);
        }
        are_saved
    }
}
