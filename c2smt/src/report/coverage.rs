//! Which lines of the program some run reaches.

use std::collections::BTreeMap;
use std::fmt::Write;

use hashbrown::HashMap;
use serde::Serialize;

use super::own_functions;
use crate::front::ast::Program;
use crate::ir::{Action, FunctionId, Pc, Source, Test};
use crate::source::FileId;
use crate::symex::Job;

pub(crate) type Line = (FileId, u32);

/// The lines with code in one file, of the functions that the entry function can call.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The file.
    pub file: String,
    /// The lines that some run within the bound reaches.
    pub reached: Vec<u32>,
    /// The lines that none does.
    pub unreached: Vec<u32>,
    /// The lines for which time ran out.
    pub unknown: Vec<u32>,
}

/// Whether an action stands for something on its line. Clean-ups and plain jumps only inherit the line before them.
pub(super) fn is_statement(action: &Action) -> bool {
    match action {
        Action::Input(_, input) => input.source != Source::Uninitialized,
        Action::Jump(test, _) => !matches!(test, Test::Constant(_)),
        Action::Forget(_) | Action::Release(_) | Action::Allocate(..) | Action::Reset { .. } => false,
        _ => true,
    }
}

/// Each line with code, and its instructions.
pub(crate) fn lines(job: &Job) -> Vec<(Line, Vec<(FunctionId, Pc)>)> {
    let (mut lines, mut positions) = (Vec::new(), HashMap::new());
    for (id, function) in own_functions(job) {
        for (instruction, pc) in function.code.iter().zip(0..) {
            if is_statement(&instruction.action) && !job.program.files.is_system(instruction.at.file) {
                let line = (instruction.at.file, instruction.at.line);
                let position = *positions.entry(line).or_insert_with(|| {
                    lines.push((line, Vec::new()));
                    lines.len() - 1
                });
                lines[position].1.push((id, Pc(pc)));
            }
        }
    }
    lines
}

pub(crate) fn watch(job: &Job, watched: &mut [Vec<bool>]) {
    for (id, pc) in lines(job).into_iter().flat_map(|(_, instructions)| instructions) {
        watched[id.0 as usize][pc.0 as usize] = true;
    }
}

pub(crate) fn by_file(program: &Program, lines: impl Iterator<Item = (Line, Option<bool>)>) -> Vec<Coverage> {
    let sorted: BTreeMap<(&str, u32), Option<bool>> =
        lines.map(|((file, line), is_reached)| ((program.files.name(file), line), is_reached)).collect();
    let mut files: BTreeMap<&str, Coverage> = BTreeMap::new();
    for ((file, line), is_reached) in sorted {
        let coverage = files.entry(file).or_insert_with(|| Coverage { file: file.to_owned(), ..Coverage::default() });
        match is_reached {
            Some(true) => coverage.reached.push(line),
            Some(false) => coverage.unreached.push(line),
            None => coverage.unknown.push(line),
        }
    }
    files.into_values().collect()
}

impl Coverage {
    /// Counts a line as reached only if it is in `real` too. The others become unknown.
    pub(crate) fn confirm(&mut self, real: &[Self]) {
        let is_real = |line: &u32| real.iter().any(|own| own.file == self.file && own.reached.contains(line));
        self.unknown.extend(self.reached.extract_if(.., |line| !is_real(line)));
        self.unknown.sort_unstable();
    }

    /// The number of lines with code.
    pub fn lines(&self) -> usize {
        self.reached.len() + self.unreached.len() + self.unknown.len()
    }

    /// This file's record of an LCOV tracefile. A line that is unknown counts as not reached.
    pub fn to_lcov(&self) -> String {
        let missed = self.unreached.iter().chain(&self.unknown).map(|&line| (line, 0));
        let hits: BTreeMap<u32, u8> = self.reached.iter().map(|&line| (line, 1)).chain(missed).collect();
        let mut record = format!("SF:{}\n", crate::source::one_line(&self.file));
        hits.iter().for_each(|(line, count)| _ = writeln!(record, "DA:{line},{count}"));
        record + &format!("LF:{}\nLH:{}\nend_of_record\n", self.lines(), self.reached.len())
    }
}
