//! The commands of a script, once their names are resolved.

use crate::TermId;

/// A term beside its text, for replies that quote it.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Written {
    /// The term.
    pub term: TermId,
    /// Its text, with comments dropped and single spaces.
    pub text: String,
}

/// A well-formed, well-sorted command. Keywords are given without their colon, and strings without their quotes.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Command {
    /// Any declaration or definition. The [`Parser`](crate::Parser) has carried it out.
    Declare,
    /// `assert`.
    #[non_exhaustive]
    Assert {
        /// The formula.
        formula: TermId,
        /// The name that `:named` gives to the whole formula.
        name: Option<String>,
        /// Its text, after [`Parser::keep_assertion_text`](crate::Parser::keep_assertion_text).
        text: Option<String>,
    },
    /// `check-sat`, Z3's `check-sat-using`, or `check-sat-assuming` with its assumptions.
    CheckSat(Vec<Written>),
    /// `push`.
    Push(usize),
    /// `pop`, of no more scopes than are open.
    Pop(usize),
    /// `get-value`.
    GetValue(Vec<Written>),
    /// Z3's `eval`, whose reply is the bare value.
    Eval(Written),
    /// `get-model`.
    GetModel,
    /// `get-assignment`.
    GetAssignment,
    /// `get-assertions`.
    GetAssertions,
    /// `get-unsat-core`.
    GetUnsatCore,
    /// `get-unsat-assumptions`.
    GetUnsatAssumptions,
    /// `get-proof`.
    GetProof,
    /// `set-logic`.
    SetLogic(String),
    /// `set-option`, with its keyword and value.
    SetOption(String, String),
    /// `get-option`.
    GetOption(String),
    /// `set-info`, with its keyword and value.
    SetInfo(String, String),
    /// `get-info`.
    GetInfo(String),
    /// `echo`.
    Echo(String),
    /// `reset`. The [`Parser`](crate::Parser) is as new.
    Reset,
    /// `reset-assertions`.
    ResetAssertions,
    /// `exit`.
    Exit,
}
