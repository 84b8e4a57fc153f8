//! The `acdlp-check` program.
#![forbid(unsafe_code)]

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use acdlp_check::DEFAULT_LIMIT_MIB;

const HELP: &str = "\
Checks a certificate of unsat from acdlp-smt --proof, or an LRAT proof of a DIMACS CNF

Usage: acdlp-check [--limit MB] SCRIPT PROOF

Arguments:
  SCRIPT  An SMT-LIB script or a DIMACS CNF, as plain text; - for standard input
  PROOF   Its certificate or LRAT proof; - for standard input

Options:
      --limit MB  Refuse a claim that builds more than this; 0 means no limit [default: 4096]
  -h, --help      Print help
  -V, --version   Print version

Exit status: 0 if the proof makes at least one claim and proves them all; 1 if not; 2 for a bad command line.";

const BUFFER_BYTES: usize = 1 << 16;

enum Request {
    Print(String),
    Check { script: PathBuf, proof: PathBuf, limit_mib: u64 },
}

fn main() -> ExitCode {
    let (outcome, status) = match parse(std::env::args_os().skip(1)) {
        Ok(Request::Print(text)) => (Ok(text), 0),
        Ok(Request::Check { script, proof, limit_mib }) => (check(&script, &proof, limit_mib), 1),
        Err(cause) => (Err(format!("{cause}\nUsage: acdlp-check [--limit MB] SCRIPT PROOF")), 2),
    };
    // The status is the verdict, so it stands even if the message cannot be written.
    let _ = match &outcome {
        Ok(text) => writeln!(io::stdout(), "{text}"),
        Err(cause) => writeln!(io::stderr(), "acdlp-check: {cause}"),
    };
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::from(status) }
}

fn parse(mut words: impl Iterator<Item = OsString>) -> Result<Request, String> {
    let (mut paths, mut limit_mib) = (Vec::new(), DEFAULT_LIMIT_MIB);
    let limit = |text: Option<&str>| match text.and_then(|text| text.parse().ok()) {
        Some(0) => Ok(u64::MAX),
        Some(limit) => Ok(limit),
        None => Err("--limit needs a number of MB".to_owned()),
    };
    while let Some(word) = words.next() {
        match word.to_str().unwrap_or_default() {
            "-h" | "--help" => return Ok(Request::Print(HELP.to_owned())),
            "-V" | "--version" => return Ok(Request::Print(format!("acdlp-check {}", env!("CARGO_PKG_VERSION")))),
            "--limit" => limit_mib = limit(words.next().unwrap_or_default().to_str())?,
            "--" => paths.extend(words.by_ref().map(PathBuf::from)),
            flag if flag.starts_with("--limit=") => limit_mib = limit(flag.strip_prefix("--limit="))?,
            flag if flag.starts_with('-') && flag != "-" => return Err(format!("there is no option {flag}")),
            _ => paths.push(PathBuf::from(word)),
        }
    }
    match <[PathBuf; 2]>::try_from(paths) {
        Ok(paths) if paths.iter().all(|path| path == Path::new("-")) => {
            Err("only one can be standard input".to_owned())
        }
        Ok([script, proof]) => Ok(Request::Check { script, proof, limit_mib }),
        Err(_) => Err("expected a script and its proof".to_owned()),
    }
}

/// The first bytes of a file, and all of it.
fn open(path: &Path) -> Result<(Vec<u8>, impl BufRead), String> {
    let failure = |error: io::Error| format!("cannot read {}: {error}", path.display());
    let mut file: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path).map_err(failure)?) };
    let mut head = Vec::new();
    file.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut head).map_err(failure)?;
    // The signatures of gzip, xz, zstd and bzip2, and the byte-order marks of UTF-16.
    let signatures: [&[u8]; 6] = [b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"BZh", b"\xff\xfe", b"\xfe\xff"];
    if signatures.iter().any(|signature| head.starts_with(signature)) {
        return Err(format!("{} is compressed or in UTF-16; give it as plain text, or pipe that to -", path.display()));
    }
    Ok((head.clone(), BufReader::with_capacity(BUFFER_BYTES, Cursor::new(head).chain(file))))
}

/// What has been proved, in words.
fn check(script_path: &Path, proof_path: &Path, limit_mib: u64) -> Result<String, String> {
    let ((head, script), (_, proof)) = (open(script_path)?, open(proof_path)?);
    let refuse = |refusal| format!("{}: {refusal}", proof_path.display());
    // A CNF starts with a comment or its header, and no script does.
    if matches!(head.trim_ascii_start(), [b'c' | b'p', ..]) {
        acdlp_check::check_lrat(script, proof, limit_mib).map_err(refuse)?;
        return Ok("s VERIFIED".to_owned());
    }
    let verdict = acdlp_check::check(script, proof, limit_mib).map_err(refuse)?;
    for error in &verdict.errors {
        let _ = writeln!(io::stderr(), "warning: {}: {error}; that command has no effect", script_path.display());
    }
    let line = |number: &u64| format!("check {number} of {} is unsat", verdict.checks);
    Ok(verdict.proved.iter().map(line).collect::<Vec<_>>().join("\n"))
}
