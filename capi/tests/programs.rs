//! Compiles the C programs beside this file, and that of the manual, against the libraries and runs them.
//!
//! With `ACDLP_VALGRIND=1` they run under Valgrind, and any error or leak fails the test.
#![cfg(target_os = "linux")]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const PACKAGE: &str = env!("CARGO_MANIFEST_DIR");
const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

/// Cargo puts the libraries beside this test's program.
fn library(file: &str) -> PathBuf {
    env::current_exe().unwrap().with_file_name(file)
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn run(source: &Path, library_file: &str) -> String {
    let program = Path::new(SCRATCH).join(source.file_stem().unwrap());
    let mut compile = Command::new("cc");
    compile.args(["-O1", "-Wall", "-Wextra", "-Werror", &format!("-I{PACKAGE}/include"), "-o"]).arg(&program);
    output_of(compile.arg(source).arg(library(library_file)).args(["-lm", "-lpthread", "-ldl"]));
    if env::var_os("ACDLP_VALGRIND").is_none() {
        return output_of(&mut Command::new(program));
    }
    // The table of operators lives as long as the process, and a pointer into its middle holds it.
    let flags =
        ["--error-exitcode=1", "--leak-check=full", "--errors-for-leak-kinds=definite,indirect", "--fair-sched=yes"];
    output_of(Command::new("valgrind").args(flags).arg(program))
}

#[test]
fn ipasir_works_incrementally_from_the_static_library() {
    assert_eq!(run(&Path::new(PACKAGE).join("tests/ipasir.c"), "libacdlp.a"), "");
}

#[test]
fn terms_work_from_the_shared_library() {
    assert_eq!(run(&Path::new(PACKAGE).join("tests/terms.c"), "libacdlp.so"), "");
}

#[test]
fn the_example_of_the_manual_prints_what_it_says() {
    let page = fs::read_to_string(Path::new(PACKAGE).join("../docs/c.md")).unwrap();
    let source = Path::new(SCRATCH).join("manual.c");
    fs::write(&source, page.split("```c\n").nth(1).unwrap().split("```").next().unwrap()).unwrap();
    assert_eq!(run(&source, "libacdlp.so"), "x = 171\n");
}
