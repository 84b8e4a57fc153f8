//! What a rejected command does to the verdicts after it.

use crate::harness::run;

/// The replies other than errors, joined by spaces, and the warnings.
fn answers(script: &str) -> (String, String) {
    let ended = run(&[], script);
    let answers: Vec<&str> = ended.output.lines().filter(|line| !line.starts_with("(error")).collect();
    assert_eq!(ended.status, 1, "{script}");
    (answers.join(" "), ended.diagnostics)
}

#[test]
fn sat_becomes_unknown_with_the_reason_and_has_no_model() {
    let (replies, warnings) = answers("(assert oops)\n(check-sat) (get-info :reason-unknown) (get-model)");
    let cause = "the assertion rejected at line 1 column 9 is left out";
    assert_eq!(replies, format!("unknown (:reason-unknown \"incomplete: {cause}\")"));
    assert_eq!(warnings, format!("warning: the answer is unknown, because {cause}\n"));
}

#[test]
fn unsat_stands_and_sat_returns_when_the_level_is_gone() {
    let script = "(push 1) (assert oops) (push 1) (assert oops) (check-sat-assuming (false)) (pop 1) (check-sat)
        (pop 1) (check-sat) (assert oops) (push 1) (pop 1) (check-sat) (reset-assertions) (check-sat)
        (assert oops) (reset) (check-sat)";
    assert_eq!(answers(script).0, "unsat unknown sat unknown sat sat");
}

#[test]
fn an_assertion_may_be_lost_in_other_ways() {
    for lost in [
        "(asert false)",
        "(ASSERT false)",
        "(assert-not true)",
        "assert false)\n",
        ") assert false)\n",
        "((assert false))",
        "(declare-const p Bool (assert false))",
        "(declare-const p (assert false))",
        "(get-value (oops) (echo \"\") (assert false))",
        "(define-const p Bool oops) (assert (and p (not p)))",
    ] {
        assert_eq!(answers(&format!("{lost} (check-sat)")).0, "unknown", "{lost}");
    }
    assert_eq!(answers("(define-fun-rec p () Bool (not p)) (check-sat)").0, "unsupported unknown");
}

#[test]
fn other_rejections_leave_verdicts_alone() {
    for harmless in ["(simplify true)", ")", "(pop 1)", "(declare-const p Oops)", "(get-value (oops))", "(chek-sat)"] {
        let script = format!("{harmless} (check-sat) (assert false) (check-sat)");
        assert_eq!(answers(&script), ("sat unsat".to_owned(), String::new()), "{harmless}");
    }
}

#[test]
fn a_rejected_push_spoils_both_verdicts_once_its_pop_has_come() {
    let popped_too_much = "(push 1) (assert false) (push 4000000000) (check-sat) (push 1) (pop 1) (check-sat) (pop 1)";
    assert_eq!(answers(&format!("{popped_too_much} (check-sat) (reset) (check-sat)")).0, "unsat unsat unknown sat");
    assert_eq!(answers("(psuh 1) (assert false) (pop 1) (check-sat)").0, "unknown");
}

#[test]
fn mistakes_that_the_standard_settles_are_warned_of() {
    for (script, warning) in [
        ("(push 1) (assert false) (pop 2) (check-sat)", "what the command rejected at line 1 column 30 was to drop"),
        ("(assert false) (reset now) (check-sat)", "was to drop"),
        ("(define-const p Bool false) (define-const p Bool true) (assert p) (check-sat)", "kept its first meaning"),
    ] {
        let (replies, warnings) = answers(script);
        assert!(replies == "unsat" && warnings.contains(warning), "{script}: {replies} {warnings}");
    }
}

#[test]
fn a_rejected_check_leaves_no_earlier_model_to_be_taken_for_its_own() {
    assert_eq!(answers("(check-sat) (check-sat-assuming (oops)) (get-value (true))").0, "sat");
}
