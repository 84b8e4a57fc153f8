//! The invariants of a proof, and what resisted where there is none.

use std::fmt;

use serde::Serialize;

use crate::source::{Diagnostic, one_line};

/// A condition that holds whenever a run is at one place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Invariant {
    /// The loop, such as `main.0`, or the recursive function.
    pub name: String,
    /// Where in it the condition holds.
    pub kind: InvariantKind,
    /// The file.
    pub file: String,
    /// The line.
    pub line: u32,
    /// The condition, in C with CBMC's primitives. Its arithmetic wraps.
    pub condition: String,
    /// How many iterations in a row the induction assumes to be right.
    pub k: u32,
    /// How many iterations, or nested calls, come before the condition first holds.
    pub peeled: u32,
}

/// The places of an [`Invariant`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum InvariantKind {
    /// The head of a loop.
    Loop,
    /// The head of a loop that has a contract. The invariants of that hold too.
    Contract,
    /// Each call of a recursive function.
    Call,
    /// Each return from it.
    Return,
}

/// Why no proof by invariants was found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Resistance {
    /// The loop or recursive function, and what is wrong there.
    #[serde(rename = "loop")]
    pub place: Diagnostic,
    /// The property that its invariants do not imply, if the search got that far.
    pub property: Option<Diagnostic>,
}

impl fmt::Display for Invariant {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { name, kind, file, line, condition, k, peeled } = self;
        let place = match kind {
            InvariantKind::Loop => format!("k = {k}"),
            InvariantKind::Contract => "beside its contract".to_owned(),
            InvariantKind::Call => "at each call".to_owned(),
            InvariantKind::Return => "at each return".to_owned(),
        };
        let start = if *peeled > 0 { format!(", after the first {peeled}") } else { String::new() };
        out.write_str(&one_line(&format!("[{name}] {file}:{line}: {place}{start}: {condition}")))
    }
}

impl fmt::Display for Resistance {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "No proof for every bound: {}", self.place)?;
        self.property.iter().try_for_each(|property| write!(out, "\nWhat resists: {property}"))
    }
}
