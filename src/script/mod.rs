//! Runs SMT-LIB scripts.

mod execute;
pub(crate) mod reply;
mod session;
mod settings;
mod values;

use std::io::{self, Write};

use acdlp_smtlib::{Command, Source};
pub(crate) use session::{Extras, Session};

impl Session {
    /// Answers the commands of `source` as they arrive, and counts those that are rejected.
    pub(crate) fn run(&mut self, source: &mut Source<'_>, mut output: impl Write) -> io::Result<usize> {
        let mut rejected = 0;
        while let Some(read) = self.read(source).transpose() {
            let is_last = matches!(read, Ok((_, Command::Exit)));
            let reply = read.and_then(|(position, command)| self.execute(position, command)).unwrap_or_else(|error| {
                rejected += 1;
                Some(reply::error(error))
            });
            if let Some(reply) = reply {
                output.write_all((reply + "\n").as_bytes())?;
                output.flush()?;
            }
            if is_last {
                break;
            }
        }
        Ok(rejected)
    }
}
