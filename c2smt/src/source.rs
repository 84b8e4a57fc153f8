//! Places in C source files, and the messages that point at them.

use std::fmt;
use std::path::Path;

use hashbrown::HashMap;
use serde::Serialize;

/// Longer source lines are shortened in messages: generated code puts whole functions on one.
const SNIPPET_CHARS: usize = 160;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct FileId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Location {
    pub file: FileId,
    pub line: u32,
}

/// The names of all files that the preprocessor's line markers mention.
#[derive(Default)]
pub(crate) struct Files {
    names: Vec<String>,
    ids: HashMap<String, FileId>,
}

impl Files {
    pub fn intern(&mut self, name: &str) -> FileId {
        *self.ids.entry_ref(name).or_insert_with(|| {
            self.names.push(name.to_owned());
            FileId(self.names.len() as u32 - 1)
        })
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.names[file.0 as usize]
    }

    /// `file:line`.
    pub fn show(&self, at: Location) -> String {
        format!("{}:{}", self.name(at.file), at.line)
    }

    /// A message about `at`, with the source line if the file can still be read.
    pub fn diagnostic(&self, at: Location, message: impl Into<String>) -> Diagnostic {
        let file = self.name(at.file);
        let source = source_line(Path::new(file), at.line);
        Diagnostic { message: message.into(), file: Some(file.to_owned()), line: Some(at.line), source }
    }
}

fn source_line(path: &Path, line: u32) -> Option<String> {
    // A `#line` directive can name anything, even a device that never ends.
    let bytes = path.is_file().then(|| std::fs::read(path).ok())??;
    let text = decode_utf16(&bytes).unwrap_or_else(|| String::from_utf8_lossy(&bytes).into_owned());
    let line = text.lines().nth((line as usize).checked_sub(1)?)?.trim_start_matches('\u{feff}').trim();
    let mut snippet: String = line.chars().take(SNIPPET_CHARS).collect();
    if snippet.len() < line.len() {
        snippet.push_str("...");
    }
    Some(snippet.replace('\t', " "))
}

/// The text of a file that starts with a UTF-16 byte-order mark.
pub(crate) fn decode_utf16(bytes: &[u8]) -> Option<String> {
    let unit = match bytes {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return None,
    };
    let units: Vec<u16> = bytes[2..].chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
    Some(String::from_utf16_lossy(&units))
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

pub(crate) fn fault<T>(at: Location, message: impl Into<String>) -> Result<T, Fault> {
    Err(Fault { at, message: message.into() })
}
