//! Runs one solver on one script, and measures it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek};
use std::process::{Child, Command};
use std::str::FromStr;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Error, Result, ensure};

use crate::script::Script;

/// The counters that the paper compares.
pub const COUNTERS: [&str; 3] = ["decisions", "propagations", "conflicts"];
/// The least of this many runs is taken as the start-up time.
const START_UP_RUNS: usize = 5;
/// `ru_maxrss` is in bytes on macOS, and in KiB elsewhere.
const RSS_PER_MIB: f64 = if cfg!(target_os = "macos") { 1024.0 * 1024.0 } else { 1024.0 };

/// A solver under a name.
#[derive(Clone)]
pub struct Contestant {
    pub name: String,
    /// A word in square brackets is passed for incremental scripts only.
    pub command: Vec<String>,
    /// CPU seconds that are not charged.
    pub start_up: f64,
}

/// What one run gave.
pub struct Run {
    pub answers: Vec<String>,
    pub ending: Ending,
    /// CPU seconds, over all threads.
    pub seconds: f64,
    pub peak_mib: f64,
    /// In the order of [`COUNTERS`], where the solver prints them on standard error.
    pub counters: [u64; 3],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Exited,
    TimedOut,
    Crashed,
}

/// Reads `NAME=COMMAND`.
impl FromStr for Contestant {
    type Err = Error;

    fn from_str(text: &str) -> Result<Contestant> {
        let (name, command) = text.split_once('=').context("expected NAME=COMMAND")?;
        let command = words(command)?;
        ensure!(!command.is_empty(), "the command is empty");
        Ok(Contestant { name: name.to_owned(), command, start_up: 0.0 })
    }
}

/// Splits as a shell does.
pub fn words(text: &str) -> Result<Vec<String>> {
    shlex::split(text).with_context(|| format!("a quote is not closed in: {text}"))
}

impl Contestant {
    /// Stops charging what it spends on an empty script, such as the start of an interpreter that wraps it.
    pub fn waive_start_up(&mut self, timeout: Duration) -> Result<()> {
        let empty = Script::from_text(io::empty())?;
        let times: Result<Vec<f64>> = (0..START_UP_RUNS).map(|_| Ok(self.run(&empty, timeout)?.seconds)).collect();
        self.start_up += times?.into_iter().fold(f64::INFINITY, f64::min);
        Ok(())
    }

    pub fn run(&self, script: &Script, timeout: Duration) -> Result<Run> {
        let arguments = self.command[1..].iter().filter_map(|word| {
            let conditional = word.strip_prefix('[').and_then(|word| word.strip_suffix(']'));
            conditional.map_or(Some(word.as_str()), |word| script.incremental.then_some(word))
        });
        let (output, diagnostics) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut command = Command::new(&self.command[0]);
        command
            .args(arguments)
            .stdin(script.file.reopen()?)
            .stdout(output.try_clone()?)
            .stderr(diagnostics.try_clone()?);
        let child = command.spawn().with_context(|| format!("cannot run {}", self.command[0]))?;
        let (ending, usage) = wait(child, timeout)?;
        let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
        let mut counters = [0; 3];
        for line in lines(diagnostics)? {
            let (keyword, count) = line.trim_start_matches(['(', ':']).split_once(' ').unwrap_or_default();
            if let Some(index) = COUNTERS.iter().position(|&counter| counter == keyword) {
                counters[index] = count.parse().unwrap_or(0);
            }
        }
        Ok(Run {
            answers: lines(output)?.filter(|line| matches!(line.as_str(), "sat" | "unsat" | "unknown")).collect(),
            ending,
            seconds: (seconds(usage.ru_utime) + seconds(usage.ru_stime) - self.start_up).max(0.0),
            peak_mib: usage.ru_maxrss as f64 / RSS_PER_MIB,
            counters,
        })
    }
}

fn lines(mut file: File) -> io::Result<impl Iterator<Item = String>> {
    file.rewind()?;
    let lines = BufReader::new(file).split(b'\n').map_while(Result::ok);
    Ok(lines.map(|line| String::from_utf8_lossy(line.trim_ascii()).into_owned()))
}

/// Waits for the child, and kills it at the time limit. The standard library does not give its resource use.
fn wait(mut child: Child, timeout: Duration) -> io::Result<(Ending, libc::rusage)> {
    let id = child.id() as libc::pid_t;
    let (running, reaped) = mpsc::channel::<()>();
    let timer =
        thread::spawn(move || reaped.recv_timeout(timeout) == Err(RecvTimeoutError::Timeout) && child.kill().is_ok());
    let mut status = 0;
    // SAFETY: `rusage` is plain integers, for which zero is valid.
    let mut usage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live values of the right types.
    if unsafe { libc::wait4(id, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    drop(running);
    let ending = match timer.join() {
        Ok(true) => Ending::TimedOut,
        _ if libc::WIFSIGNALED(status) => Ending::Crashed,
        _ => Ending::Exited,
    };
    Ok((ending, usage))
}
