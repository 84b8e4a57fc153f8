//! Answers the commands that read a model, within the limits of time and memory.

use std::fmt::{self, Write};
use std::time::Duration;

use acdlp_smtlib::{Sort, Symbol, TermId, Value};

use super::radix::InRadix;
use super::reply;
use super::session::Session;
use crate::limits::{Limits, UnknownReason, release_freed_memory};

/// The text of a nested array can be exponentially longer than its value.
const MAX_REPLY_BYTES: usize = 1 << 30;
/// Bytes written between two looks at the limits.
const POLL_BYTES: usize = 1 << 20;
/// A client that allows a check some milliseconds still expects a model after `sat`.
const LEAST_TIME: Duration = Duration::from_millis(400);

/// A reply in the making. Writing to it fails once a limit is reached.
struct Draft {
    text: String,
    limits: Limits,
    next_poll: usize,
    stopped: Option<UnknownReason>,
}

impl Draft {
    fn stop(&mut self, reason: UnknownReason) -> fmt::Error {
        self.stopped = Some(reason);
        fmt::Error
    }
}

impl Write for Draft {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        let length = self.text.len() + piece.len();
        if length > MAX_REPLY_BYTES {
            return Err(self.stop(UnknownReason::Memout));
        }
        if length >= self.next_poll {
            self.next_poll = length + POLL_BYTES;
            self.limits.check().map_err(|reason| self.stop(reason))?;
        }
        self.text.write_str(piece)
    }
}

impl Session {
    /// The reply to `get-value`, for terms with their texts.
    pub(super) fn values(
        &mut self,
        terms: impl Iterator<Item = (impl fmt::Display, TermId)>,
    ) -> Result<String, String> {
        self.drafted(|session, draft| {
            draft.write_char('(')?;
            for (index, (text, term)) in terms.enumerate() {
                write!(draft, "{}({text} ", if index == 0 { "" } else { " " })?;
                session.write_value(term, draft)?;
                draft.write_char(')')?;
            }
            draft.write_char(')')
        })
    }

    /// The reply to `eval`.
    pub(super) fn bare_value(&mut self, term: TermId) -> Result<String, String> {
        self.drafted(|session, draft| session.write_value(term, draft))
    }

    /// The value of a term as the REPL shows it.
    pub(crate) fn annotated_value(&mut self, term: TermId) -> Result<String, String> {
        self.after_sat()?.drafted(|session, draft| {
            session.write_value(term, draft)?;
            let value = session.value(term, draft)?;
            draft.write_str(&reply::decimal_comment(&value))
        })
    }

    /// A line `((name value))` for each constant, declared or defined, each after a line end.
    pub(super) fn pairs(&mut self) -> Result<String, String> {
        self.drafted(|session, draft| {
            for (name, term) in session.parser.constants() {
                write!(draft, "\n(({} ", Symbol(&name))?;
                session.write_value(term, draft)?;
                draft.write_str("))")?;
            }
            Ok(())
        })
    }

    fn write_value(&mut self, term: TermId, draft: &mut Draft) -> fmt::Result {
        let (value, terms) = (self.value(term, draft)?, self.solver.terms());
        write!(draft, "{}", InRadix(self.settings.radix, terms.display_value(&value, terms.sort(term))))
    }

    pub(super) fn assignment(&mut self) -> Result<String, String> {
        let mut labels = self.parser.labels();
        labels.retain(|&(_, term)| self.solver.terms().sort(term) == Sort::BOOL);
        self.values(labels.iter().map(|(name, term)| (Symbol(name), *term)))
    }

    pub(super) fn model(&mut self) -> Result<String, String> {
        self.drafted(|session, draft| {
            draft.write_str("(\n")?;
            for (function, constant) in session.parser.declared(session.solver.terms()) {
                let (table, value) = match constant {
                    Some(constant) => (Vec::new(), session.value(constant, draft)?),
                    None => {
                        let (table, terms) = (session.solver.function_table(function), session.solver.terms());
                        (table.unwrap_or_default(), Value::default_of(terms, terms.function(function).range))
                    }
                };
                draft.write_str("  ")?;
                reply::write_definition(
                    draft,
                    session.solver.terms(),
                    function,
                    &table,
                    &value,
                    session.settings.radix,
                )?;
                if session.extras.decimals && constant.is_some() {
                    draft.write_str(&reply::decimal_comment(&value))?;
                }
                draft.write_char('\n')?;
            }
            draft.write_char(')')
        })
    }

    fn value(&mut self, term: TermId, draft: &mut Draft) -> Result<Value, fmt::Error> {
        self.solver.value_within(term, &draft.limits).map_err(|reason| draft.stop(reason))?.ok_or(fmt::Error)
    }

    fn drafted(&mut self, write: impl FnOnce(&mut Session, &mut Draft) -> fmt::Result) -> Result<String, String> {
        let limits = self.solver.start_limits().allowing(LEAST_TIME);
        let mut draft = Draft { text: String::new(), limits, next_poll: POLL_BYTES, stopped: None };
        if write(self, &mut draft).is_ok() {
            return Ok(draft.text);
        }
        let Some(reason) = draft.stopped else { return Err("the model is no longer available".to_owned()) };
        drop(draft);
        self.solver.forget_values();
        release_freed_memory();
        Err(format!("evaluation was stopped: {}", reply::reason(reason)))
    }
}
