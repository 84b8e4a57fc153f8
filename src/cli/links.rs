//! Makes links to this program under the names of other solvers.

use std::path::Path;
use std::{env, fs, io};

use crate::dialect::FOREIGN;

/// Makes the links in `folder`, and returns what to tell the user. It replaces no other program.
pub(super) fn make(folder: &Path) -> io::Result<String> {
    let program = env::current_exe().and_then(fs::canonicalize)?;
    let names: Vec<&str> = FOREIGN.iter().flat_map(|dialect| dialect.programs).copied().collect();
    let links: Vec<_> = names.iter().map(|name| folder.join(format!("{name}{}", env::consts::EXE_SUFFIX))).collect();
    let failure = |path: &Path, cause: String| io::Error::other(format!("cannot make {}: {cause}", path.display()));
    if let Some(taken) = links.iter().find(|link| link.symlink_metadata().is_ok() && !is_ours(link, &program)) {
        return Err(failure(taken, "something else has that name; choose another folder".to_owned()));
    }
    fs::create_dir_all(folder).map_err(|error| failure(folder, error.to_string()))?;
    for path in &links {
        if path.is_symlink() {
            fs::remove_file(path).map_err(|error| failure(path, error.to_string()))?;
        }
        link(&program, path).map_err(|error| failure(path, error.to_string()))?;
    }
    let folder = fs::canonicalize(folder)?;
    Ok(format!("Linked {}.\nTo use them: export PATH=\"{}:$PATH\"", names.join(", "), folder.display()))
}

/// Whether `path` is a link to this program, here or where it was before.
fn is_ours(path: &Path, program: &Path) -> bool {
    fs::read_link(path).is_ok_and(|target| target.file_name() == program.file_name())
}

#[cfg(unix)]
fn link(program: &Path, path: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(program, path)
}

/// Symbolic links need a privilege on Windows.
#[cfg(not(unix))]
fn link(program: &Path, path: &Path) -> io::Result<()> {
    fs::copy(program, path).map(drop)
}
