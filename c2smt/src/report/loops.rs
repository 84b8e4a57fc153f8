//! The loops of a program, under the names that `--unwindset` takes.

use std::fmt;

use serde::Serialize;

use super::own_functions;
use crate::source::{Diagnostic, one_line};
use crate::symex::{Job, Site};

/// A loop, or a backward `goto`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Loop {
    /// Its function and number, such as `main.0`.
    pub name: String,
    /// The file.
    pub file: String,
    /// The line.
    pub line: u32,
    /// The text of that line.
    pub source: Option<String>,
}

impl fmt::Display for Loop {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let text =
            format!("[{}] {}:{}: {}", self.name, self.file, self.line, self.source.as_deref().unwrap_or_default());
        out.write_str(one_line(&text).trim_end())
    }
}

pub(crate) fn loops(job: &Job) -> Vec<Loop> {
    let mut loops = Vec::new();
    for (_, function) in own_functions(job) {
        for found in &function.loops {
            let at = function.code[found.edge.0 as usize].at;
            let Diagnostic { file, source, .. } = job.program.files.diagnostic(at, "");
            loops.push(Loop { name: found.name.to_string(), file: file.unwrap_or_default(), line: at.line, source });
        }
    }
    loops
}

/// The name of the loop that was cut at `site`, unless that was a recursion. A library function's loops share one.
pub(crate) fn loop_of(job: &Job, site: &Site) -> Option<String> {
    if let Some(model) = site.origin.model {
        return Some(format!("{}.0", job.program[model].name));
    }
    let function = job.code.functions[site.origin.function?.0 as usize].as_ref()?;
    function.loops.iter().find(|found| found.edge == site.origin.pc).map(|found| found.name.to_string())
}
