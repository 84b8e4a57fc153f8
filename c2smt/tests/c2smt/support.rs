//! Runs c2smt, the solver and gcc in a scratch folder.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;

pub const C2SMT: &str = env!("CARGO_BIN_EXE_c2smt");
pub const SAFE: i32 = 0;
pub const UNDECIDED: i32 = 5;
pub const REFUSED: i32 = 6;
pub const UNSAFE: i32 = 10;

/// The solver beside c2smt. `cargo test --workspace` has built it; `cargo test -p c2smt` may not have.
pub static SOLVER: LazyLock<PathBuf> = LazyLock::new(|| {
    let solver = Path::new(C2SMT).with_file_name("acdlp-smt");
    if !solver.exists() {
        let folder = solver.parent().and_then(Path::file_name).unwrap().to_str().unwrap();
        let profile = if folder == "debug" { "dev" } else { folder };
        assert!(
            Command::new(env!("CARGO"))
                .args(["build", "-p", "acdlp-smt", "--profile", profile])
                .status()
                .unwrap()
                .success()
        );
    }
    solver
});

pub struct Run {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Run {
    /// Checks the exit status, and that one of the outputs holds `text`.
    #[track_caller]
    pub fn expect(self, status: i32, text: &str) -> Self {
        let all = format!("{}{}", self.stdout, self.stderr);
        assert!(
            self.status == Some(status) && all.contains(text),
            "wanted {status} and {text:?}, got {:?}:\n{all:.3000}",
            self.status
        );
        self
    }
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        LazyLock::force(&SOLVER);
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder that holds `p.c`.
    pub fn with(program: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write("p.c", program);
        folder
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0);
        command
    }

    /// Runs a shell line, with c2smt and the solver on the path.
    pub fn shell(&self, line: &str) -> Run {
        let path = format!("{}:{}", SOLVER.parent().unwrap().display(), std::env::var("PATH").unwrap());
        self.command("sh").args(["-c", line]).env("PATH", path).output().unwrap().into()
    }

    pub fn c2smt(&self, arguments: &str) -> Run {
        self.command(C2SMT).args(arguments.split_whitespace()).output().unwrap().into()
    }

    /// Compiles with gcc, and runs the result.
    pub fn native(&self, arguments: &str) -> Run {
        self.shell(&format!("gcc -std=gnu11 -w -fwrapv -fsigned-char {arguments} -o native")).expect(0, "");
        self.command(self.0.path().join("native")).output().unwrap().into()
    }
}

pub fn verify(program: &str, flags: &str) -> Run {
    Folder::with(program).c2smt(&format!("--verify {flags} p.c"))
}

/// The solver's answers to `script`.
pub fn solve(script: &str) -> String {
    let mut solver = Command::new(&*SOLVER).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    solver.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    Run::from(solver.wait_with_output().unwrap()).stdout
}
