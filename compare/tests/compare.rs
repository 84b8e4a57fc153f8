//! Runs the benchmark command on stand-in solvers, whose answers are known.

use std::fs;
use std::process::Command;

/// The exit status, standard output and standard error, on a folder with one `sat` and one compressed `unsat` script.
fn compare(args: &[&str]) -> (Option<i32>, String, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.smt2"), "(set-info :status sat)\n; sat\n(check-sat)\n").unwrap();
    fs::write(folder.path().join("b.smt2"), "; unsat\n(push 1)(check-sat)\n").unwrap();
    assert!(Command::new("xz").arg(folder.path().join("b.smt2")).status().unwrap().success());
    let mut command = Command::new(env!("CARGO_BIN_EXE_acdlp-compare"));
    let output = command.args(args).args([".", "--plot", "plot.svg"]).current_dir(&folder).output().unwrap();
    assert!(fs::read_to_string(folder.path().join("plot.svg")).unwrap().contains("<polyline"));
    (output.status.code(), String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}

/// Repeats the answer in the script's comment.
const HONEST: &str = "sed -n 's/^; //p'";

#[test]
fn misses_and_disagreements_are_counted() {
    let peers = ["--peer", "liar=echo unsat", "--peer", "slow=sleep 60", "--peer", "scoped=echo [unsat]"];
    let (status, table, faults) = compare(&[&["solvers", "--solver", HONEST, "--timeout", "1"], &peers[..]].concat());
    let row = |name: &str| table.lines().find(|line| line.starts_with(&format!("| {name} |"))).unwrap();
    assert!(row("acdlp-smt").contains("| 2 of 2 |"), "{table}");
    assert!(row("liar").contains("| 1 of 2 |") && row("liar").ends_with("| 1 |"), "{table}");
    assert!(row("slow").contains("| 0 of 2 | 4.0 |") && row("slow").ends_with("| 0 |"), "{table}");
    assert!(row("scoped").contains("| 1 of 2 |") && row("scoped").ends_with("| 0 |"), "{table}");
    assert!(faults.contains("disputed: liar on ./a.smt2"), "{faults}");
    assert_eq!(status, Some(1));
}

#[test]
fn counters_are_given_against_the_baseline() {
    let solver = format!(r#"sh -c "{HONEST}; test $2 = bits && n=40 || n=10; echo '(:decisions' $n >&2" solver"#);
    let (status, table, _) = compare(&["configurations", "--solver", &solver, "--with", "--domain zones"]);
    assert!(table.contains("| 2 | 80 | 0 | 0 |") && table.contains("| 2 | 20 (0.250x) | 0 | 0 |"), "{table}");
    assert_eq!(status, Some(0));
}
