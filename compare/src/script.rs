//! Finds scripts, and prepares each to be a solver's standard input.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;
use walkdir::WalkDir;

/// The `.smt2` and `.smt2.xz` files under `folder` whose path contains `only`, in order.
pub fn find(folder: &Path, only: &str) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name() {
        let path = entry?.into_path();
        let name = path.to_string_lossy();
        if (name.ends_with(".smt2") || name.ends_with(".smt2.xz")) && name.contains(only) {
            paths.push(path);
        }
    }
    ensure!(!paths.is_empty(), "no .smt2 or .smt2.xz file matches under {}", folder.display());
    Ok(paths)
}

/// A script on disk. It is never held in memory, since a child's peak memory starts from its parent's.
pub struct Script {
    pub file: NamedTempFile,
    /// The answers that its `:status` lines give. The solvers do not see those lines.
    pub statuses: Vec<String>,
    /// Whether it checks more than once, or opens a scope.
    pub incremental: bool,
}

impl Script {
    pub fn load(path: &Path) -> Result<Script> {
        let file = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
        if path.extension().is_none_or(|extension| extension != "xz") {
            return Script::from_text(file);
        }
        let mut xz =
            Command::new("xz").arg("-dc").stdin(file).stdout(Stdio::piped()).spawn().context("cannot run xz")?;
        let script = Script::from_text(xz.stdout.take().context("xz has no output")?);
        ensure!(xz.wait()?.success(), "cannot decompress {}", path.display());
        script
    }

    pub fn from_text(text: impl Read) -> Result<Script> {
        let file = NamedTempFile::new()?;
        let mut copy = BufWriter::new(file.reopen()?);
        let (mut statuses, mut checks, mut scoped) = (Vec::new(), 0, false);
        for line in BufReader::new(text).split(b'\n') {
            let line = line?;
            let readable = String::from_utf8_lossy(&line);
            let status = readable.trim().strip_prefix("(set-info :status ").and_then(|rest| rest.strip_suffix(')'));
            if let Some(status @ ("sat" | "unsat" | "unknown")) = status {
                statuses.push(status.to_owned());
                continue;
            }
            checks += readable.matches("(check-sat").count();
            scoped |= readable.contains("(push") || readable.contains("(check-sat-assuming");
            copy.write_all(&line)?;
            copy.write_all(b"\n")?;
        }
        copy.flush()?;
        if statuses.len() != checks {
            statuses.clear();
        }
        Ok(Script { file, statuses, incremental: scoped || checks > 1 })
    }
}
