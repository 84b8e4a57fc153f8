//! Makes `--timeout` hold while a script is being read.
//!
//! Parsing a gigabyte takes longer than many time limits, and what is left unparsed may be needed by a later check. So
//! a [`Scout`] stands between the input and the parser, and keeps the [`Outline`] of all that passes. When reading has
//! used up the limit, it runs ahead to the next `check-sat` and answers `unknown`. If the script ends there, the rest is
//! never parsed. Otherwise the parser goes on from where it was, and the replies that were given ahead are not repeated.
//!
//! With `(assert HUGE) (check-sat) (assert false) (check-sat)`, the first `unknown` comes at the limit. The second check
//! has its own time to finish reading `HUGE`, and so may still answer `unsat`.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use super::outline::{Outline, Query};
use super::reply;
use crate::input::Input;

const CHUNK: usize = 1 << 16;
/// How far the scout may run ahead of the parser. It holds that much text in memory.
const MAX_BACKLOG: usize = 1 << 29;

/// The input and the standard output of a script.
pub(super) struct Scout<'a> {
    input: Input<'a>,
    pub(super) output: &'a mut dyn Write,
    /// Without one, the scout only passes the text on.
    timeout: Option<Duration>,
    /// Whether the session's settings let it answer.
    pub(super) may_answer: bool,
    /// When the last query was answered, moved later by each wait for the client.
    start: Instant,
    outline: Outline,
    /// Text that the scout has seen and the parser has not.
    backlog: VecDeque<u8>,
    /// How the input ended, if the scout got there first.
    end: Option<io::Result<()>>,
    /// How many commands the parser has read.
    parsed: u64,
    /// How many of the outline's queries have been answered ahead.
    answered: usize,
    /// How many of all its answers were errors.
    pub(super) errors: usize,
    /// Set once nothing is left to answer, with any failure to write the answers.
    pub(super) finished: Option<io::Result<()>>,
}

/// What became of a command that the parser has just read.
#[derive(PartialEq, Eq)]
pub(super) enum Turn {
    Silent,
    /// It is a query, to be answered now.
    Due,
    Answered(Query),
}

impl<'a> Scout<'a> {
    pub(super) fn new(input: Input<'a>, output: &'a mut dyn Write, timeout: Option<Duration>) -> Scout<'a> {
        Scout {
            start: input.in_memory_since.unwrap_or_else(Instant::now),
            input,
            output,
            timeout,
            may_answer: false,
            outline: Outline::default(),
            backlog: VecDeque::new(),
            end: None,
            parsed: 0,
            answered: 0,
            errors: 0,
            finished: None,
        }
    }

    /// How long the commands since the last query have taken to read. It is zero if the scout cannot tell.
    pub(super) fn reading_time(&self) -> Duration {
        if self.timeout.is_none() || self.outline.is_lost() { Duration::ZERO } else { self.start.elapsed() }
    }

    pub(super) fn restart_clock(&mut self) {
        self.start = Instant::now();
    }

    /// Counts a command that the parser has read, well-formed or not.
    pub(super) fn take_turn(&mut self) -> Turn {
        let number = self.parsed;
        self.parsed += 1;
        match self.outline.queries.front() {
            Some(&(before, query)) if before == number => {
                self.outline.queries.pop_front();
                let was_answered = self.answered > 0;
                self.answered -= usize::from(was_answered);
                if was_answered { Turn::Answered(query) } else { Turn::Due }
            }
            _ => Turn::Silent,
        }
    }

    /// Answers the next check ahead of the parser, if its time has passed.
    pub(super) fn keep_time(&mut self) {
        let is_late = self.timeout.is_some_and(|timeout| self.reading_time() >= timeout);
        if !is_late || !self.may_answer || self.finished.is_some() || self.next_query() != Some(Query::Check) {
            return;
        }
        match self.answer_ahead() {
            Ok(false) => self.restart_clock(),
            ended => self.finished = Some(ended.map(drop)),
        }
    }

    /// Answers a check, and the questions about it. It is true if the script ends with them.
    fn answer_ahead(&mut self) -> io::Result<bool> {
        let mut text = "unknown".to_owned();
        loop {
            writeln!(self.output, "{text}").and_then(|()| self.output.flush())?;
            self.answered += 1;
            let last_answered = self.outline.queries[self.answered - 1].0;
            let query = self.next_query();
            // After a further assertion, a question is no longer about this check.
            let follows_at_once =
                self.outline.queries.get(self.answered).is_some_and(|next| next.0 == last_answered + 1);
            text = match query {
                Some(Query::ReasonUnknown) if follows_at_once => "(:reason-unknown timeout)".to_owned(),
                Some(Query::Model) if follows_at_once => {
                    self.errors += 1;
                    reply::error("there is no model: the last check-sat answered unknown")
                }
                Some(Query::Exit) => return Ok(true),
                Some(_) => return Ok(false),
                None => return Ok(matches!(self.end, Some(Ok(()))) && self.outline.is_between_commands()),
            };
        }
    }

    /// The first query that has not been answered, if it is within reach.
    fn next_query(&mut self) -> Option<Query> {
        while self.outline.queries.len() == self.answered && self.can_go_on() {
            let mut chunk = [0; CHUNK];
            match self.read_input(&mut chunk) {
                Ok(0) => self.end = Some(Ok(())),
                Ok(count) => self.backlog.extend(&chunk[..count]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => self.end = Some(Err(error)),
            }
        }
        self.outline.queries.get(self.answered).map(|&(_, query)| query)
    }

    fn can_go_on(&self) -> bool {
        self.end.is_none() && !self.outline.is_lost() && self.backlog.len() + CHUNK <= MAX_BACKLOG
    }

    fn read_input(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.timeout.is_none() {
            return self.input.text.read(out);
        }
        let asked = Instant::now();
        let count = self.input.text.read(out)?;
        if self.input.in_memory_since.is_none() {
            self.start += asked.elapsed();
        }
        self.outline.scan(&out[..count]);
        Ok(count)
    }
}

/// The parser's end of a scout.
pub(super) struct Scouted<'s, 'a>(pub(super) &'s RefCell<Scout<'a>>);

impl Read for Scouted<'_, '_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let scout = &mut *self.0.borrow_mut();
        scout.keep_time();
        if scout.finished.is_some() {
            return Ok(0);
        }
        if !scout.backlog.is_empty() {
            return scout.backlog.read(out);
        }
        scout.backlog.shrink_to_fit();
        match &mut scout.end {
            Some(end) => std::mem::replace(end, Ok(())).map(|()| 0),
            None => scout.read_input(out),
        }
    }
}
