//! Runs the examples of the manual, and compares what they print.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use crate::harness::{PROGRAM, ROOT, run};
use crate::repl::Terminal;

const PAGES: [&str; 7] = [
    "README.md",
    "docs/smtlib.md",
    "docs/options.md",
    "docs/repl.md",
    "docs/clients.md",
    "docs/limits.md",
    "docs/certificates.md",
];

fn read(page: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(page)).unwrap()
}

/// Each line after `prompt` in the page's `console` blocks, with the lines that follow it.
fn examples(page: &str, prompt: &str) -> Vec<(String, String)> {
    let text = read(page);
    let blocks = text.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
    let separator = format!("\n{prompt}");
    let entries = blocks.flat_map(|block| block.split(&separator).skip(1));
    let parts = entries.map(|entry| entry.split_once('\n').unwrap_or((entry, "")));
    parts.map(|(command, output)| (command.to_owned(), output.to_owned())).collect()
}

/// In `expected`, `...` stands for any text.
#[track_caller]
fn assert_prints(command: &str, actual: &str, expected: &str) {
    let mut pieces = expected.split("...").collect::<Vec<_>>().into_iter();
    let mut rest = actual.trim_end().strip_prefix(pieces.next().unwrap());
    let last = pieces.next_back();
    for piece in pieces {
        rest = rest.and_then(|rest| rest.split_once(piece)).map(|(_, after)| after);
    }
    let matches = rest.is_some_and(|rest| last.map_or(rest.is_empty(), |last| rest.ends_with(last)));
    assert!(matches, "{command}\nprinted:\n{actual}\nbut the manual says:\n{expected}");
}

/// The pages use `c2smt` too, which `cargo test` builds beside the solver.
#[test]
fn shell_examples_print_what_the_manual_says() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["examples", "c2smt"] {
        symlink(Path::new(ROOT).join(name), folder.path().join(name)).unwrap();
    }
    let path = format!("{}:{}", Path::new(PROGRAM).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let all: Vec<_> = PAGES.iter().flat_map(|page| examples(page, "$ ")).collect();
    assert!(!all.is_empty());
    for (command, expected) in all {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("exec 2>&1; {command}")]).env("PATH", &path).current_dir(&folder);
        assert_prints(&command, &String::from_utf8_lossy(&shell.output().unwrap().stdout), &expected);
    }
}

#[test]
fn the_repl_session_prints_what_the_manual_says() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), "1");
    let session = examples("docs/repl.md", "acdlp> ");
    assert!(!session.is_empty());
    for (entry, expected) in session {
        assert_prints(&entry, &terminal.enter(&entry), &expected);
    }
}

#[test]
fn every_flag_is_in_the_manual() {
    let (help, page) = (run(&["-h"], "").output, read("docs/options.md"));
    for flag in help.split_whitespace().filter(|word| word.starts_with("--")) {
        assert!(page.contains(&format!("`{flag}")), "{flag}");
    }
}
