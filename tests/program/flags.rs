//! The command line, and the forms in which CBMC uses it.

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::harness::{PROGRAM, ROOT, run};

/// Unsatisfiable, but not by rewriting alone.
const SQUARE: &str = "(declare-const x (_ BitVec 6)) (declare-const y (_ BitVec 6))
    (assert (= (bvmul x x) (bvadd (bvmul y y) #b000010))) (check-sat)";

#[test]
fn other_solvers_flags_are_accepted_and_not_advertised() {
    let help = run(&["--help"], "").output;
    for flags in ["-smt2 -in -T:60", "--incremental -t 60", "--smt2 -i -m", "--lang smt2 -", "--lang=smt2"] {
        assert_eq!(run(&flags.split(' ').collect::<Vec<_>>(), "(check-sat)").output, "sat\n", "{flags}");
        assert!(!help.contains(&format!(" {} ", flags.split(' ').next().unwrap())));
    }
    assert!(help.contains("Examples:"));
}

#[test]
fn a_bad_command_line_is_status_2() {
    for args in
        [&["--domain", "cubes"][..], &["--timeout", "soon"], &["--timeout=-1"], &["--threads", "0"], &["a", "b"]]
    {
        assert_eq!(run(args, "").status, 2, "{args:?}");
    }
}

#[test]
fn version_and_completions() {
    assert_eq!(run(&["--version"], "").output, format!("acdlp-smt {}\n", env!("CARGO_PKG_VERSION")));
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&["--completions", shell], "").output.contains("octagons"), "{shell}");
    }
}

#[test]
fn the_dumped_cnf_has_the_same_answer() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dump").display().to_string();
    for (script, status) in [(SQUARE.to_owned(), 20), (SQUARE.replace("#b000010", "#b000011"), 10)] {
        assert_eq!(run(&["--dump-cnf", &path], script).status, 0);
        assert_eq!(run(&[&path], "").status, status);
    }
}

#[test]
fn a_dump_with_arrays_or_functions_has_the_same_answer_or_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dump");
    let start = "(declare-const i (_ BitVec 4)) (declare-const j (_ BitVec 4)) (assert (bvule i j)) (check-sat)
        (declare-const a (Array (_ BitVec 4) Bool)) (declare-fun f ((_ BitVec 4)) Bool)";
    for reads in ["(xor (select a i) (select a j))", "(xor (f i) (f j))"] {
        for (order, answer, status) in [("(bvuge (bvnot i) (bvnot j))", "sat", 10), ("(bvuge i j)", "unsat", 20)] {
            let script = format!("{start} (assert (and {reads} {order})) (check-sat)");
            let ended = run(&["--dump-cnf", path.to_str().unwrap()], script);
            assert_eq!(ended.output, format!("sat\n{answer}\n"));
            if path.exists() {
                assert_eq!((ended.status, run(&[path.to_str().unwrap()], "").status), (0, status), "{reads} {order}");
            } else {
                assert!(ended.status == 1 && ended.diagnostics.contains("arrays, functions"), "{}", ended.diagnostics);
            }
        }
    }
}

#[test]
fn a_dump_that_fails_is_reported_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dump");
    let too_wide = "(declare-const x (_ BitVec 1000000)) (assert (bvult (bvmul x x) (bvnot x)))";
    for failing in ["(assert oops)", too_wide] {
        let ended = run(&["--dump-cnf", path.to_str().unwrap()], format!("(check-sat) {failing} (check-sat)"));
        assert!(ended.output.starts_with("sat\n") && ended.output.ends_with("unknown\n"), "{}", ended.output);
        assert!(ended.status == 1 && ended.diagnostics.contains("cannot write"), "{}", ended.diagnostics);
        assert!(!path.exists());
    }
}

#[test]
fn shrunken_schedules_change_no_answer() {
    assert_eq!(run(&["--shrink-schedules"], SQUARE).output, "unsat\n");
}

#[test]
fn the_conflict_graph_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("graph.dot").display().to_string();
    assert_eq!(run(&["--no-simplify", "--domain", "intervals", "--conflict-graph", &path], SQUARE).output, "unsat\n");
    let graph = fs::read_to_string(&path).unwrap();
    assert!(graph.starts_with("digraph") && graph.contains("->"), "{graph}");
}

#[test]
fn a_bad_output_path_stops_the_run_and_spares_the_input() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("query").display().to_string();
    fs::write(&input, SQUARE).unwrap();
    for output in [input.clone(), format!("{input}/below")] {
        let ended = run(&["--dump-cnf", &output, &input], "");
        assert!(ended.status == 1 && ended.diagnostics.contains("cannot write"), "{}", ended.diagnostics);
    }
    assert_eq!(fs::read_to_string(&input).unwrap(), SQUARE);
}

#[test]
fn cbmc_may_ask_for_values_after_unsat() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("smt2_dec_problem_1.AbCdEf").display().to_string();
    fs::write(&path, format!("{SQUARE} (get-value (|x|)) (get-value (|y|)) (exit)")).unwrap();
    let output = run(&[&path], "").output;
    let errors = output.strip_prefix("unsat\n").unwrap().lines();
    assert_eq!(errors.filter(|line| line.starts_with("(error \"") && line.ends_with("\")")).count(), 2);
}

#[test]
fn cbmc_may_start_a_sat_solver_with_no_name() {
    let ended = Command::new(PROGRAM).arg0("").arg("examples/seating.cnf").current_dir(ROOT).output().unwrap();
    assert_eq!((ended.status.code(), &ended.stdout[..]), (Some(10), &b"s SATISFIABLE\nv -1 2 -3 0\n"[..]));
}
