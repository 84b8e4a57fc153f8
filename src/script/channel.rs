//! Where replies and warnings go.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The value of `:regular-output-channel` or `:diagnostic-output-channel`.
#[derive(Clone)]
pub(super) enum Channel {
    /// The writer that the session was given.
    Stdout,
    Stderr,
    File(String, Rc<File>),
}

/// The files that may be written.
#[derive(Clone)]
pub(crate) enum FileAccess {
    None,
    /// All but the input file, if there is one.
    AnyBut(Option<PathBuf>),
}

impl FileAccess {
    /// Opens `path` to add to it, as the standard says of an output channel.
    pub(crate) fn append_to(&self, path: &Path) -> io::Result<File> {
        let FileAccess::AnyBut(input) = self else { return Err(io::ErrorKind::PermissionDenied.into()) };
        let input = input.as_ref().and_then(|input| fs::canonicalize(input).ok());
        if input.is_some() && input == fs::canonicalize(path).ok() {
            return Err(io::Error::other("it is the input"));
        }
        File::options().append(true).create(true).open(path)
    }
}

impl Channel {
    /// The channel that a script calls `name`. There is none if it is a file, and no file may be written.
    pub(super) fn open(name: &str, files: &FileAccess) -> Result<Option<Channel>, String> {
        Ok(match (name, files) {
            ("stdout", _) => Some(Channel::Stdout),
            ("stderr", _) => Some(Channel::Stderr),
            (_, FileAccess::None) => None,
            (path, _) => {
                let file = files.append_to(Path::new(path)).map_err(|error| format!("cannot write {path}: {error}"))?;
                Some(Channel::File(path.to_owned(), Rc::new(file)))
            }
        })
    }

    pub(super) fn name(&self) -> &str {
        match self {
            Channel::Stdout => "stdout",
            Channel::Stderr => "stderr",
            Channel::File(path, _) => path,
        }
    }

    /// Writes `text` and a line end in one piece, and flushes them.
    pub(super) fn write_line(&self, mut text: String, stdout: &mut dyn Write) -> io::Result<()> {
        text.push('\n');
        match self {
            Channel::Stdout => stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()),
            Channel::Stderr => io::stderr().write_all(text.as_bytes()),
            Channel::File(path, file) => (&**file)
                .write_all(text.as_bytes())
                .map_err(|error| io::Error::other(format!("cannot write {path}: {error}"))),
        }
    }
}
