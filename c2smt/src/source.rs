//! Places in C source files, and the messages that point at them.

use std::cell::OnceCell;
use std::fmt;
use std::path::Path;

use hashbrown::HashMap;
use serde::Serialize;

use crate::front::Switches;

use crate::front::text;

/// Longer source lines are shortened in messages: generated code puts whole functions on one.
const SNIPPET_CHARS: usize = 160;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct FileId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Location {
    pub file: FileId,
    pub line: u32,
    pub switches: Switches,
}

impl Location {
    /// The same place, for an operation that the parser adds and that is meant to wrap.
    pub fn wrapping(self) -> Self {
        Self { switches: self.switches.wrapping(), ..self }
    }
}

struct File {
    name: String,
    is_system: bool,
    /// Read when the first message needs one.
    lines: OnceCell<Vec<String>>,
}

/// The files that the preprocessor's line markers mention.
#[derive(Default)]
pub(crate) struct Files {
    files: Vec<File>,
    ids: HashMap<String, FileId>,
}

impl Files {
    pub fn intern(&mut self, name: &str) -> FileId {
        *self.ids.entry_ref(name).or_insert_with(|| {
            self.files.push(File { name: name.to_owned(), is_system: false, lines: OnceCell::new() });
            FileId(self.files.len() as u32 - 1)
        })
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].name
    }

    pub fn mark_system(&mut self, file: FileId) {
        self.files[file.0 as usize].is_system = true;
    }

    /// Whether it is a header of the system, and so declares functions of its libraries.
    pub fn is_system(&self, file: FileId) -> bool {
        self.files[file.0 as usize].is_system
    }

    /// `file:line`.
    pub fn show(&self, at: Location) -> String {
        format!("{}:{}", self.name(at.file), at.line)
    }

    /// A message about `at`, with the source line if the file can still be read.
    pub fn diagnostic(&self, at: Location, message: impl Into<String>) -> Diagnostic {
        let File { name, lines, .. } = &self.files[at.file.0 as usize];
        let lines = lines.get_or_init(|| snippets(Path::new(name)));
        let source = lines.get((at.line as usize).wrapping_sub(1)).cloned();
        Diagnostic { message: message.into(), file: Some(name.clone()), line: Some(at.line), source }
    }
}

/// The lines of a file, each shortened to fit in a message.
fn snippets(path: &Path) -> Vec<String> {
    // A `#line` directive can name anything, even a device that never ends.
    let bytes = path.is_file().then(|| std::fs::read(path).ok()).flatten().unwrap_or_default();
    let snippet = |line: &str| {
        let mut snippet: String = line.trim().chars().take(SNIPPET_CHARS).collect();
        if snippet.len() < line.trim().len() {
            snippet.push_str("...");
        }
        snippet.replace('\t', " ")
    };
    String::from_utf8_lossy(&text::normalized(&bytes)).lines().map(snippet).collect()
}

/// `text` with control characters escaped, so that it stays on one line of a comment or a terminal.
pub(crate) fn one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() { line.extend(c.escape_default()) } else { line.push(c) }
    }
    line
}

/// An error, a warning or a property, with its place in the program where it has one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What happened.
    pub message: String,
    /// The file, as the preprocessor names it.
    pub file: Option<String>,
    /// The line, counted from 1.
    pub line: Option<u32>,
    /// The text of that line.
    pub source: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), file: None, line: None, source: None }
    }

    pub(crate) fn out_of_time() -> Self {
        Self::new("the time limit was reached")
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (Some(file), Some(line)) = (&self.file, self.line) else { return out.write_str(&self.message) };
        write!(out, "{}:{line}: {}", one_line(file), one_line(&self.message))?;
        self.source.iter().try_for_each(|source| write!(out, "\n{line:>6} | {}", one_line(source)))
    }
}

impl std::error::Error for Diagnostic {}

/// A message whose file is still a number. [`Files::diagnostic`] makes it fit to show.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Fault {
    pub at: Location,
    pub message: String,
}

impl Fault {
    /// Whether it is a limit of ours, and not an error in the program. Every such message says so in these words.
    pub fn is_about_support(&self) -> bool {
        self.message.contains(" not supported")
    }
}

pub(crate) fn fault<T>(at: Location, message: impl Into<String>) -> Result<T, Fault> {
    Err(Fault { at, message: message.into() })
}
