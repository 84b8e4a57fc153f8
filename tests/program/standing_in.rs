//! The program under the names of other solvers, started as their clients start them.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::harness::{ENDLESS, Ended, capped_program, finish, run};

const NAMES: [&str; 8] = ["z3", "cvc4", "cvc5", "bitwuzla", "boolector", "yices-smt2", "cadical", "kissat"];
/// Its one model has `x` at 42.
const QUERY: &str = "(declare-fun x () (_ BitVec 8)) (assert (= (bvmul x #x03) #x7e)) (check-sat)";

/// A folder of links, in which the program also runs.
struct Links(TempDir);

impl Links {
    fn new() -> Links {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(run(&["--make-links", folder.path().to_str().unwrap()], "").status, 0);
        Links(folder)
    }

    /// Runs a command line. If it has the word `FILE`, that file holds `input`; otherwise `input` is piped.
    #[track_caller]
    fn run(&self, line: &str, input: &str) -> Ended {
        let words: Vec<&str> = line.split(' ').collect();
        fs::write(self.0.path().join("FILE"), input).unwrap();
        let mut command = capped_program(&self.0.path().join(words[0]), &words[1..]);
        command.current_dir(&self.0);
        finish(command, if words.contains(&"FILE") { "" } else { input })
    }

    /// The replies to a run without complaint, joined by spaces.
    #[track_caller]
    fn replies(&self, line: &str, input: &str) -> String {
        let ended = self.run(line, input);
        assert_eq!((ended.status, ended.diagnostics.as_str()), (0, ""), "{line}: {}", ended.output);
        ended.output.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

/// `set-option` commands for pairs such as `produce-models=true`.
fn options(pairs: &str) -> String {
    pairs.split_whitespace().map(|pair| format!("(set-option :{})", pair.replace('=', " "))).collect()
}

#[test]
fn one_command_makes_the_links_and_replaces_no_other_program() {
    let folder = tempfile::tempdir().unwrap();
    let nested = folder.path().join("a/b");
    for _ in 0..2 {
        let ended = run(&["--make-links", nested.to_str().unwrap()], "");
        assert!(ended.status == 0 && ended.output.contains("export PATH="), "{}", ended.diagnostics);
    }
    for name in NAMES {
        assert!(Command::new(nested.join(name)).arg("--version").output().unwrap().stdout.starts_with(b"acdlp-smt "));
    }
    fs::write(folder.path().join("cvc5"), "the real one").unwrap();
    let ended = run(&["--make-links", folder.path().to_str().unwrap()], "");
    assert!(ended.status == 1 && ended.diagnostics.contains("cvc5: something else"), "{}", ended.diagnostics);
    assert_eq!(fs::read_to_string(folder.path().join("cvc5")).unwrap(), "the real one");
    assert!(!folder.path().join("z3").exists());
}

#[test]
fn clients_that_read_only_verdicts_and_values_get_nothing_else() {
    let links = Links::new();
    for (line, tuning) in [
        ("z3 -smt2 FILE", ""),
        ("z3 -smt2 -in -T:30", "auto-config=true smt.relevancy=1 smt.mbqi.max_iterations=77 produce-unsat-cores=false"),
        ("z3 -in -v:0 -nw smt.phase_selection=5 model.completion=true", "rlimit=0 rewriter.hi_div0=true"),
        ("cvc4 -L smt2 FILE", ""),
        ("cvc4 --incremental --lang smt2.6 --tlimit=30000 --bv-div-zero-const", ""),
        ("cvc5 --lang smtlib FILE", ""),
        ("cvc5 --produce-models --solve-bv-as-int=iand --iand-mode=bitwise FILE", ""),
        ("cvc5 --quiet --lang=smt2 --incremental --bitblast eager --no-bv-propagate", "bv-solver=bitblast"),
        ("bitwuzla FILE", ""),
        ("bitwuzla --smt2 -i", ""),
        ("bitwuzla -m --lang smt2 --time-limit 30000 -S cadical -v 0", "rewrite-level=1"),
        ("bitwuzla --produce-models --abstraction FILE", ""),
        ("boolector --smt2 -i", ""),
        ("boolector -m --output-format=smt2 -i", ""),
        ("yices-smt2 FILE", ""),
        ("yices-smt2 --incremental -t 30", "yices-ef-max-iters=99"),
    ] {
        let script = format!("{}{}(set-logic QF_AUFBV) {QUERY}", options("produce-models=true"), options(tuning));
        let expected = "sat ((x #b00101010)) ( (define-fun x () (_ BitVec 8) #b00101010) )";
        assert_eq!(links.replies(line, &format!("{script} (get-value (x)) (get-model)")), expected, "{line}");
    }
}

#[test]
fn clients_that_count_acknowledgements_get_one_for_each_command() {
    let links = Links::new();
    for (line, tuning, logic) in [
        ("z3 -smt2 -in -t:30000", "pp.decimal=true", "ALL"),
        ("z3 -nw -in -smt2", "smtlib2_compliant=true pp.max_depth=4294967295 pp.min_alias_size=9 timeout=30000", "BV"),
        ("bitwuzla --lang smt2 -t 30000", "", "ALL"),
        ("boolector --smt2 --incremental --output-format=smt2 -e=0", "", "ALL"),
        ("boolector --smt2 -m --output-format=smt2 --no-exit-codes --incremental", "", "QF_BV"),
        ("cvc5 --lang smt2 --incremental --strings-exp --fp-exp --tlimit-per=30000", "produce-abducts=true", "ALL"),
        ("cvc5 --lang smt --incremental --nl-cov", "tlimit-per=30000", "HO_ALL"),
        ("yices-smt2 --incremental", "random-seed=3", "QF_BV"),
    ] {
        let common = "print-success=true global-declarations=true diagnostic-output-channel=\"stdout\"";
        let opening = options(&format!("{common} {tuning}")) + &format!("(set-logic {logic})");
        let successes = "success ".repeat(opening.matches("(set-").count() + 2);
        let replies = links.replies(line, &format!("{opening} {QUERY} (get-info :error-behavior)"));
        assert_eq!(replies, format!("{successes}sat (:error-behavior continued-execution)"), "{line}");
    }
}

#[test]
fn acknowledgements_go_on_after_reset() {
    let links = Links::new();
    let (queries, replies) = (format!("(reset) (set-logic ALL) {QUERY}").repeat(2), "success ".repeat(4) + "sat");
    for (line, opening, first_replies) in [
        ("z3 -st smt.threads=2 -in", "timeout=30000 print-success=true", "success "),
        ("bitwuzla --lang=smt2 --time-limit-per=30000 --bv-solver=preprop", "print-success=true", "success "),
        ("cvc5 --lang=smt --print-success --interactive --incremental --tlimit-per=30000 --arrays-exp", "", ""),
    ] {
        assert_eq!(links.replies(line, &(options(opening) + &queries)), format!("{first_replies}{replies} {replies}"));
    }
}

/// Read as seconds, a limit in milliseconds would outlast the harness. Read as milliseconds, `0.2` is no numeral.
#[test]
fn time_limits_are_in_the_unit_of_each_solver() {
    let links = Links::new();
    for (line, opening) in [
        ("z3 -in -t:200", String::new()),
        ("z3 -in -T:0.2 -t:900000", String::new()),
        ("z3 -in", options("timeout=200") + "(reset)"),
        ("bitwuzla -t 200", String::new()),
        ("bitwuzla --time-limit-per=200", String::new()),
        ("cvc4 --tlimit=200", String::new()),
        ("cvc5", options("tlimit-per=200")),
        ("boolector -t 0.2", String::new()),
        ("yices-smt2 --timeout=0.2", String::new()),
    ] {
        let script = format!("{opening} {ENDLESS} (assert endless) (check-sat) (get-info :reason-unknown)");
        assert_eq!(links.run(line, &script).output, "unknown\n(:reason-unknown timeout)\n", "{line}");
    }
    assert_eq!(run(&["-t", "0.2"], format!("{ENDLESS} (assert endless) (check-sat)")).output, "unknown\n");
}

#[test]
fn memory_limits_are_honoured() {
    let links = Links::new();
    let script = format!("{ENDLESS} (assert endless) (check-sat) (get-info :reason-unknown)");
    for (line, opening) in [("z3 -in -memory:1", ""), ("z3 -in", "memory_max_size=1"), ("bitwuzla -M 1", "")] {
        assert_eq!(links.replies(line, &(options(opening) + &script)), "unknown (:reason-unknown memout)", "{line}");
    }
}

#[test]
fn threads_and_seeds_may_change_in_the_middle_of_a_script() {
    let script = "(set-option :produce-unsat-cores true) (declare-const p Bool) (declare-const q Bool) (assert p)
        (push 2) (assert (! (not q) :named n)) (assert (=> p q)) (push 1)
        (set-option :smt.threads 2) (set-option :smt.random_seed 5) (get-option :random-seed)
        (pop 1) (check-sat) (get-unsat-core) (pop 1) (check-sat-assuming ((not q))) (check-sat-assuming ((not p)))";
    assert_eq!(Links::new().replies("z3 -in", script), "5 unsat (n) sat unsat");
}

#[test]
fn model_formats_are_honoured() {
    let links = Links::new();
    for (line, value) in [
        ("cvc5 -L smt2 -q -m -i --bv-print-consts-as-indexed-symbols", "(_ bv42 8)"),
        ("yices-smt2 --smt2-model-format --bvconst-in-decimal FILE", "(_ bv42 8)"),
        ("z3 -in pp.bv_literals=false", "(_ bv42 8)"),
        ("bitwuzla --bv-output-format 16", "#x2a"),
        ("boolector -i -x", "#x2a"),
    ] {
        let replies = links.replies(line, &format!("{QUERY} (get-value ((bvor x #b00000000))) (get-model)"));
        assert_eq!(replies, format!("sat (((bvor x #b00000000) {value})) ( (define-fun x () (_ BitVec 8) {value}) )"));
    }
    for line in ["z3 -model FILE", "cvc5 --dump-models", "bitwuzla --print-model"] {
        let replies = links.replies(line, &format!("{QUERY} (check-sat-assuming (false))"));
        assert_eq!(replies, "sat ( (define-fun x () (_ BitVec 8) #b00101010) ) unsat", "{line}");
    }
}

#[test]
fn boolector_prints_a_pair_for_each_constant_that_is_declared_or_defined() {
    let script = "(declare-fun |a#1| () (Array (_ BitVec 1) Bool)) (declare-fun f (Bool) Bool)
        (define-fun B0 () Bool (= |a#1| ((as const (Array (_ BitVec 1) Bool)) true))) (assert B0) (check-sat)";
    let links = Links::new();
    let expected = "sat\n((|a#1| ((as const (Array (_ BitVec 1) Bool)) true)))\n((B0 true))\n";
    assert_eq!(links.run("boolector --smt2 FILE -m", script).output, expected);
    assert_eq!(links.replies("boolector --smt2 FILE -m", "(declare-const p Bool) (assert false) (check-sat)"), "unsat");
}

#[test]
fn what_would_change_a_meaning_is_refused() {
    let links = Links::new();
    for line in [
        "z3 -in rewriter.hi_div0=false",
        "z3 -in rlimit=1000",
        "z3 -in -t:soon",
        "z3 -wcnf",
        "cvc4 --no-bv-div-zero-const",
        "cvc5 --lang sygus2",
        "cvc5 --parse-only",
        "cvc5 --no-such-flag",
        "bitwuzla --lang btor2",
        "bitwuzla -t",
        "boolector --output-format=btor",
        "cadical -c 100",
    ] {
        let ended = links.run(line, QUERY);
        assert_eq!((ended.status, ended.output.as_str()), (2, ""), "{line}");
    }
    let refused = options("rewriter.hi_div0=false smt.array.extensional=false rlimit=9 no-such-option=1");
    assert_eq!(links.replies("z3 -in", &refused), ["unsupported"; 4].join(" "));
}

#[test]
fn echo_is_bare_only_where_z3_prints_it_so() {
    let links = Links::new();
    for (line, expected) in
        [("z3 -in", r#"a"b"#), ("z3 -in smtlib2_compliant=true", r#""a""b""#), ("cvc5", r#""a""b""#)]
    {
        assert_eq!(links.replies(line, r#"(echo "a""b")"#), expected, "{line}");
    }
}

#[test]
fn help_lists_the_flags_of_the_name() {
    let ended = Links::new().run("bitwuzla --help", "");
    assert!(ended.status == 0 && ended.output.contains(" --lang") && ended.output.contains(" --time-limit "));
}

#[test]
fn sat_solvers_take_their_flags_and_a_proof_path() {
    let links = Links::new();
    for (line, expected) in [
        ("cadical -q -t 30 --no-binary --elim=false FILE", "s SATISFIABLE\nv -1 0\n"),
        ("cadical -n", "s SATISFIABLE\n"),
        ("kissat -q --time=30 --sat FILE", "s SATISFIABLE\nv -1 0\n"),
    ] {
        let ended = links.run(line, "p cnf 1 1\n-1 0\n");
        assert_eq!((ended.status, ended.output.as_str(), ended.diagnostics.as_str()), (10, expected, ""), "{line}");
    }
    let proof = links.0.path().join("proof");
    for (flags, expected) in [("-q", "0\n"), ("--lrat=true", "3 -1 0 1 0\n4 0 3 2 0\n")] {
        let ended = links.run(&format!("cadical {flags} FILE {}", proof.display()), "p cnf 1 2\n-1 0 1 0\n");
        assert_eq!((ended.status, ended.output.as_str()), (20, "s UNSATISFIABLE\n"));
        assert_eq!(std::fs::read_to_string(&proof).unwrap(), expected);
    }
    assert_eq!(links.run("z3 FILE other.smt2", QUERY).status, 2);
}
