//! A view of the file system in which some files have other contents, for a preprocessor that has no such option.
//!
//! It is a tree of symbolic links. Only the folders on the way to a replaced file are real.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;

pub struct Overlay {
    scratch: TempDir,
    /// The canonical paths of the folders and files that are no links in the view.
    own: BTreeSet<PathBuf>,
    /// The current folder, in the view.
    pub current: PathBuf,
}

impl Overlay {
    pub fn new() -> io::Result<Self> {
        // Elsewhere an absolute path has no place under the root, and links need a privilege.
        if !cfg!(unix) {
            return Err(io::ErrorKind::Unsupported.into());
        }
        let scratch = tempfile::tempdir()?;
        let mut overlay = Self { scratch, own: BTreeSet::new(), current: PathBuf::new() };
        overlay.current = overlay.open(Path::new("."))?;
        Ok(overlay)
    }

    /// How a program that runs in [`Self::current`] names `path`.
    pub fn view(&self, path: &Path) -> PathBuf {
        path.strip_prefix("/").map_or_else(|_| path.into(), |rest| self.root().join(rest))
    }

    /// `text` with the absolute paths of the view turned back into real ones.
    pub fn restore_names(&self, text: &str) -> String {
        text.replace(&*self.root().to_string_lossy(), "")
    }

    /// Gives the real file `path` these contents in the view. Fails if it has been replaced already.
    pub fn replace(&mut self, path: &Path, contents: &[u8]) -> io::Result<()> {
        // A `..` after a folder that is only a link would lead out of the view.
        for folder in path.ancestors().skip(1).filter(|folder| folder.is_dir()) {
            self.open(folder)?;
        }
        let real = path.canonicalize()?;
        self.open(real.parent().unwrap_or(&real))?;
        let link = self.view(&real);
        if !self.own.insert(real) {
            return Err(io::Error::other("the preprocessor reaches it by an absolute path"));
        }
        fs::remove_file(&link)?;
        fs::File::create_new(link)?.write_all(contents)
    }

    fn root(&self) -> PathBuf {
        self.scratch.path().join("view")
    }

    /// Makes `folder` and all above it real, so that no change to its entries can reach the user's files.
    fn open(&mut self, folder: &Path) -> io::Result<PathBuf> {
        let real = folder.canonicalize()?;
        let copy = self.view(&real);
        if self.own.contains(&real) {
            return Ok(copy);
        }
        if let Some(parent) = real.parent() {
            self.open(parent)?;
            fs::remove_file(&copy)?;
        }
        fs::create_dir(&copy)?;
        for entry in fs::read_dir(&real)? {
            let entry = entry?;
            // A link to a replaced file must lead to the replacement.
            let target = fs::read_link(entry.path()).map_or_else(|_| entry.path(), |target| self.view(&target));
            #[cfg(unix)]
            std::os::unix::fs::symlink(target, copy.join(entry.file_name()))?;
        }
        self.own.insert(real);
        Ok(copy)
    }
}
