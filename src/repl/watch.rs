//! Shows the progress of a long check, and stops it on Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::limits::Monitor;

/// Short enough for Ctrl-C to feel immediate.
const POLL: Duration = Duration::from_millis(50);
/// A check shorter than this shows nothing.
const QUIET: Duration = Duration::from_millis(500);
const ECHOED_CTRL_C: &str = "^C";

pub(super) struct Watcher {
    ctrl_c: Arc<AtomicBool>,
}

impl Watcher {
    /// From now on Ctrl-C does not end the process.
    pub(super) fn install() -> io::Result<Watcher> {
        let ctrl_c = Arc::default();
        signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&ctrl_c))?;
        Ok(Watcher { ctrl_c })
    }

    /// Whether Ctrl-C was pressed since the last call.
    pub(super) fn take_interrupt(&self) -> bool {
        self.ctrl_c.swap(false, Relaxed)
    }

    /// Runs `work`, which `monitor` can stop.
    pub(super) fn watch<T>(&self, monitor: Monitor, work: impl FnOnce() -> T) -> T {
        thread::scope(|scope| {
            let (_working, finished) = mpsc::channel::<()>();
            scope.spawn(move || {
                let (start, mut shown) = (Instant::now(), String::new());
                while finished.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                    // Repeated, since an interrupt before the check has begun has no effect.
                    if self.ctrl_c.load(Relaxed) {
                        monitor.interrupt();
                    }
                    if start.elapsed() >= QUIET {
                        let (seconds, conflicts) = (start.elapsed().as_secs_f64(), monitor.conflicts());
                        shown = format!("solving: {seconds:.1} s, {conflicts} conflicts (Ctrl-C stops)");
                        overwrite_line(&shown);
                    }
                }
                if !shown.is_empty() || self.ctrl_c.load(Relaxed) {
                    overwrite_line(&format!("{}\r", " ".repeat(shown.len() + ECHOED_CTRL_C.len())));
                }
            });
            work()
        })
    }
}

fn overwrite_line(text: &str) {
    if io::stderr().is_terminal() {
        let _ = write!(io::stderr(), "\r{text}");
    }
}
