//! Runs SMT-LIB scripts.

mod channel;
mod check;
mod execute;
mod outline;
mod radix;
mod rejections;
pub(crate) mod reply;
mod scout;
mod session;
mod settings;
mod values;

use std::cell::RefCell;
use std::io::{self, Write};
use std::time::Duration;

use acdlp_smtlib::{Command, Source};

pub(crate) use self::channel::FileAccess;
use self::check::Check;
use self::outline::Query;
use self::scout::{Scout, Scouted, Turn};
pub(crate) use self::session::{Extras, Session};
pub(crate) use self::settings::{MAX_THREADS, Settings, seconds};
use crate::input::Input;

impl Session {
    /// Answers the commands of `input` as they arrive, and counts those that are rejected.
    pub(crate) fn run<'a>(&mut self, input: Input<'a>, output: &'a mut dyn Write) -> io::Result<usize> {
        let scout = RefCell::new(Scout::new(input, output, self.options.timeout));
        let mut source = Source::new(Scouted(&scout));
        let mut rejected = 0;
        loop {
            scout.borrow_mut().may_answer = self.may_answer_ahead();
            scout.borrow_mut().keep_time();
            let read = self.read(&mut source).transpose();
            let scout = &mut *scout.borrow_mut();
            if let Some(written) = scout.finished.take() {
                self.warn("the time limit passed before the script was read, so its rest was not checked".to_owned());
                return written.and_then(|()| self.deliver(None, scout.output)).and(Ok(rejected + scout.errors));
            }
            let Some(read) = read else { break };
            let turn = scout.take_turn();
            if let Turn::Answered(query) = turn {
                if query == Query::Check {
                    self.last_check = Some(Check::timed_out());
                }
                continue;
            }
            let is_last = matches!(read, Ok((_, Command::Exit)));
            if turn == Turn::Due {
                self.reading_time = scout.reading_time();
            }
            let reply = read.and_then(|(position, command)| self.execute(position, command)).unwrap_or_else(|error| {
                rejected += 1;
                Some(self.refusal(&error))
            });
            self.deliver(reply, scout.output)?;
            if turn == Turn::Due {
                self.reading_time = Duration::ZERO;
                scout.restart_clock();
            }
            if is_last {
                break;
            }
        }
        Ok(rejected + scout.borrow().errors)
    }
}
