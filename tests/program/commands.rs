//! What each command replies.

use std::io::{BufRead, BufReader, Write};

use crate::harness::{capped, replies, run};

#[test]
fn each_reply_comes_before_the_next_command_is_sent() {
    let mut child = capped(&[]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for (command, reply) in [
        ("(set-option :print-success true)", "success"),
        ("(set-option :diagnostic-output-channel \"stdout\")", "success"),
        ("(declare-fun x () (_ BitVec 3))", "success"),
        ("(assert (bvugt x #b110))", "success"),
        ("(get-value ((f x)))", "(error \"line 1 column 149: unknown function 'f'\")"),
        ("(check-sat)", "sat"),
        ("(get-value (x))", "((x #b111))"),
        ("(exit)", "success"),
    ] {
        input.write_all(command.as_bytes()).unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), reply);
    }
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn get_value_repeats_any_term_as_written() {
    let script = "(declare-const |x| (_ BitVec 70)) (assert (= x (_ bv1 70))) (check-sat)
        (get-value (|x| ( let ((y x)) ; a comment
           ((_ extract 1 0) y)) false))";
    let expected = format!("sat ((|x| #b{:070b}) ((let ((y x)) ((_ extract 1 0) y)) #b01) (false false))", 1);
    assert_eq!(replies(script), expected);
}

#[test]
fn a_model_read_back_as_definitions_satisfies_the_assertions() {
    let declarations = "(declare-const |a b| (Array (_ BitVec 4) (_ BitVec 4))) (declare-const i (_ BitVec 4))
        (declare-fun f ((_ BitVec 4) Bool) (_ BitVec 4)) (declare-fun g (Bool) Bool)";
    let claim = "(and (distinct (select |a b| i) (select |a b| #x3) (f i true) (f i false) #x0) (g (= i #x3)))";
    let reply = replies(format!("{declarations} (assert {claim}) (check-sat) (get-model)"));
    let definitions = reply.strip_prefix("sat (").unwrap().strip_suffix(')').unwrap();
    assert_eq!(replies(format!("{definitions} (assert (not {claim})) (check-sat)")), "unsat");
}

#[test]
fn elements_of_declared_sorts_are_abstract_values() {
    let reply = replies("(declare-sort S 0) (declare-const s S) (check-sat) (get-value (s))");
    assert!(reply.starts_with("sat ((s (as @S_") && reply.ends_with(" S)))"), "{reply}");
}

#[test]
fn pop_drops_assertions_and_names() {
    let script = "(push 2) (declare-const x Bool) (define-sort T () Bool) (assert (! false :named n)) (check-sat)
        (get-info :assertion-stack-levels) (pop) (check-sat) (push 0) (pop 0)
        (declare-const x (_ BitVec 1)) (declare-sort T 0) (declare-const n Bool) (assert false)
        (reset-assertions) (declare-const x Bool) (assert x) (check-sat) (get-model)";
    assert_eq!(replies(script), "unsat (:assertion-stack-levels 2) sat sat ( (define-fun x () Bool true) )");
}

#[test]
fn global_declarations_outlive_all_but_reset() {
    let script = "(set-option :global-declarations true) (push 1) (declare-const x Bool) (define-const y Bool (not x))
        (assert x) (pop 1) (assert y) (check-sat) (reset-assertions) (assert x) (check-sat)
        (reset) (get-option :global-declarations) (declare-const x Bool) (check-sat)";
    assert_eq!(replies(script), "sat sat false sat");
}

#[test]
fn cores_follow_the_assertion_stack() {
    let script = "(set-option :produce-unsat-cores true) (declare-const p Bool) (declare-const q Bool)
        (assert (! p :named |is p|)) (push 1) (assert (! (not p) :named not-p)) (check-sat) (get-unsat-core) (pop 1)
        (check-sat) (get-assignment)
        (check-sat-assuming (q (not p))) (get-unsat-core) (get-unsat-assumptions)";
    assert_eq!(replies(script), "unsat (|is p| not-p) sat ((|is p| true)) unsat (|is p|) ((not p))");
}

#[test]
fn a_name_inside_an_assertion_does_not_track_it() {
    let script = "(set-option :produce-unsat-cores true) (declare-const p Bool)
        (assert (not (! p :named inner))) (assert (! inner :named outer)) (check-sat) (get-unsat-core)";
    assert_eq!(replies(script), "unsat (outer)");
}

#[test]
fn assertions_are_listed_as_written_on_request() {
    let script = "(define-const t Bool true) (assert (or t false)) (push 1) (assert t) (pop 1) (get-assertions)";
    assert_eq!(replies(script), "((or true false))");
    assert_eq!(replies(format!("(set-option :produce-assertions true) {script}")), "((or t false))");
}

#[test]
fn options_and_information() {
    let script = r#"(set-info :source |two
        lines|) (set-info :notes (a (b "c)"))) (set-logic ALL) (set-option :random-seed 7) (get-option :random-seed)
        (set-option :no-such-option (1 2)) (get-option :no-such-option) (get-info :no-such-flag) (get-proof)
        (set-option :produce-proofs true) (get-info :name) (get-info :error-behavior) (echo "a ""b"" ;c")
        (exit) (check-sat)"#;
    let expected = r#"7 unsupported unsupported unsupported unsupported unsupported (:name "acdlp-smt") (:error-behavior continued-execution) "a ""b"" ;c""#;
    assert_eq!(replies(script), expected);
}

#[test]
fn statistics_are_the_same_on_both_streams_and_on_every_run() {
    let script =
        "(declare-const x (_ BitVec 8)) (declare-const y (_ BitVec 8)) (assert (= (bvmul x x) (bvadd y y #x01)))
        (assert (bvugt (bvmul x y) #xf0)) (check-sat) (get-info :all-statistics)";
    let ended = run(&["--stats"], script);
    let counters = ended.output.strip_prefix("sat\n").unwrap().strip_suffix(")\n").unwrap();
    assert!(ended.diagnostics.starts_with(counters), "{}", ended.diagnostics);
    for keyword in
        "decisions propagations conflicts conflict-literals restarts learnt-half-spaces answered-by".split(' ')
    {
        assert!(counters.contains(&format!(":{keyword} ")), "{counters}");
    }
    assert_eq!(run(&[], script).output, ended.output);
}

#[test]
fn replies_and_warnings_go_to_the_channels_that_are_set() {
    let folder = tempfile::tempdir().unwrap();
    let [replies, warnings] = ["replies", "warnings"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&replies, "kept\n").unwrap();
    let script = format!(
        r#"(set-logic QF_BV) (echo "1") (set-option :regular-output-channel "{replies}") (get-option :regular-output-channel)
        (set-option :diagnostic-output-channel "{warnings}") (set-logic ALL) (set-option :regular-output-channel "stderr")
        (echo "2") (reset) (echo "3") (set-option :diagnostic-output-channel "stdout") (set-logic BV) (set-logic BV)"#
    );
    let ended = run(&[], script);
    assert_eq!((ended.status, ended.diagnostics.as_str()), (0, "\"2\"\n"));
    assert!(ended.output.starts_with("\"1\"\n\"3\"\n; warning: line 3 "), "{}", ended.output);
    assert_eq!(std::fs::read_to_string(&replies).unwrap(), format!("kept\n\"{replies}\"\n"));
    assert!(std::fs::read_to_string(warnings).unwrap().contains("the logic is already QF_BV"));
}

#[test]
fn a_channel_is_never_the_input_nor_a_file_of_a_library_user() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("script").display().to_string();
    let script = format!("(set-option :regular-output-channel \"{path}\") (check-sat)");
    let mut output = Vec::new();
    acdlp_smt::run(script.as_bytes(), &mut output, &Default::default()).unwrap();
    assert_eq!(output, b"unsupported\nsat\n");
    std::fs::write(&path, &script).unwrap();
    assert!(run(&[&path], "").output.ends_with("it is the input\")\nsat\n"));
}

#[test]
fn z3s_eval_and_check_sat_using() {
    let script = "(declare-const x (_ BitVec 4)) (assert (= (bvnot x) #x3))
        (check-sat-using (then simplify (using-params smt :relevancy 0)) :print_statistics false) (eval x) (eval (= x x) :completion true)";
    assert_eq!(replies(script), "sat #b1100 true");
}

#[test]
fn what_the_standard_forbids_but_has_one_meaning_is_warned_of() {
    for (script, warning) in [
        ("(set-logic QF_BV) (set-logic QF_BV)", "line 1 column 19: the logic is already QF_BV"),
        ("(declare-fun f (Bool) Bool) (assert ((as f (_ BitVec 1)) true))", "must have sort (_ BitVec 1), not Bool"),
    ] {
        let ended = run(&[], format!("{script} (check-sat)"));
        assert_eq!((ended.status, ended.output.as_str()), (0, "sat\n"));
        assert!(ended.diagnostics.starts_with("warning: line 1 ") && ended.diagnostics.contains(warning), "{script}");
    }
}
