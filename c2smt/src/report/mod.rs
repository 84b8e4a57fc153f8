//! The outcome of a verification, as data and as text.

mod harness;
pub(crate) mod trace;

use std::fmt;

use serde::Serialize;

use crate::source::{Diagnostic, one_line};

/// What [`verify`](crate::verify) found. It displays as `c2smt --verify` prints it, and serialises as `--json` does.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The answer.
    #[serde(flatten)]
    pub verdict: Verdict,
    /// The bound that gave the answer. Where time ran out, the largest one at which nothing fails.
    pub unwind: u32,
    /// What was assumed about the program.
    pub warnings: Vec<Diagnostic>,
}

/// Whether a property can fail.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Every path was covered, and none fails.
    Safe,
    /// Some path fails.
    Unsafe(Counterexample),
    /// No failure was found, but some paths were not covered.
    #[non_exhaustive]
    Undecided {
        /// The loop that was cut, or the limit that was met.
        reason: Diagnostic,
    },
}

/// A failing execution.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The property that fails.
    pub property: Diagnostic,
    /// The arbitrary values that the execution drew.
    pub inputs: Vec<Step>,
    /// Its calls and assignments, in order.
    pub trace: Vec<Step>,
    /// Whether the start of a very long trace is left out.
    pub shortened: bool,
    /// C source that feeds the inputs to the compiled program.
    #[serde(skip)]
    pub harness: String,
    /// The inputs that the harness cannot set, such as uninitialised variables.
    #[serde(skip)]
    pub unreplayed: Vec<String>,
}

/// An input, an assignment or a call.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The file.
    pub file: String,
    /// The line.
    pub line: u32,
    /// The running function, if there is one.
    pub function: Option<String>,
    /// What was set, in C's notation, or the function that was called.
    pub name: String,
    /// The value, in C's notation. A call has none.
    pub value: Option<String>,
}

impl Report {
    /// What is known before any bound has been tried.
    pub(crate) fn out_of_time() -> Self {
        Self { verdict: Verdict::Undecided { reason: Diagnostic::out_of_time() }, unwind: 0, warnings: Vec::new() }
    }
}

fn write_steps(out: &mut fmt::Formatter, heading: &str, steps: &[Step]) -> fmt::Result {
    if !steps.is_empty() {
        write!(out, "\n\n{heading}:")?;
    }
    let place = |step: &Step| {
        one_line(&format!("{}:{} {}", step.file, step.line, step.function.as_deref().unwrap_or_default()))
    };
    let width = steps.iter().map(|step| place(step).chars().count()).max().unwrap_or(0);
    steps.iter().try_for_each(|step| match &step.value {
        Some(value) => write!(out, "\n  {:width$}  {} = {}", place(step), one_line(&step.name), one_line(value)),
        None => write!(out, "\n  {:width$}  call {}", place(step), one_line(&step.name)),
    })
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.verdict {
            Verdict::Safe => write!(out, "SAFE: no property fails on any path"),
            Verdict::Undecided { reason } if self.unwind == 0 => write!(out, "UNDECIDED: {reason}"),
            Verdict::Undecided { reason } => {
                write!(out, "UNDECIDED: no property fails within --unwind {}\n{reason}", self.unwind)
            }
            Verdict::Unsafe(found) => {
                write!(out, "UNSAFE: {}", found.property)?;
                write_steps(out, "Inputs", &found.inputs)?;
                write_steps(out, if found.shortened { "End of the trace" } else { "Trace" }, &found.trace)
            }
        }
    }
}
