//! How far a verification has come.

use std::fmt;
use std::time::Duration;

/// What the verifier is doing. It displays as one short line.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The phase.
    pub phase: Phase,
    /// The bound that is being tried; 0 while the program is read.
    pub unwind: u32,
    /// The time since the start.
    pub elapsed: Duration,
}

/// A phase of the verification. The middle two repeat for each bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Preprocessing and parsing.
    Reading,
    /// Building the formula.
    Unrolling,
    /// Waiting for the solver's verdict.
    Solving,
    /// Deciding each property and line, and building the traces.
    Explaining,
}

impl fmt::Display for Progress {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} s: ", self.elapsed.as_secs())?;
        match self.phase {
            Phase::Reading => write!(out, "reading the program"),
            Phase::Unrolling => write!(out, "unrolling to --unwind {}", self.unwind),
            Phase::Solving => write!(out, "solving at --unwind {}", self.unwind),
            Phase::Explaining => write!(out, "deciding each property"),
        }
    }
}
