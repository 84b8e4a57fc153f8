//! Huge, absurd and abandoned input, under the harness's caps on memory and time.

use std::io::Write;

use crate::harness::{ENDLESS, assert_refused, capped, replies, run};

const MILLION: usize = 1_000_000;

fn nest(open: &str, core: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), core, &close.repeat(depth)].concat()
}

#[test]
fn terms_nest_a_million_deep() {
    let term = nest("(bvnot ", "x", ")", MILLION);
    let script = format!("(declare-const x (_ BitVec 4)) (assert (= #x5 {term})) (check-sat) (get-value (x))");
    assert_eq!(replies(script), "sat ((x #b0101))");
}

#[test]
fn lets_nest_a_million_deep() {
    for term in [nest("(let ((p (not p))) ", "p", ")", MILLION), nest("(let ((p ", "p", ")) (not p))", MILLION)] {
        assert_eq!(
            replies(format!("(declare-const p Bool) (assert {term}) (check-sat) (get-value (p))")),
            "sat ((p true))"
        );
    }
}

#[test]
fn a_deep_body_is_expanded_and_printed() {
    let script = format!(
        "(define-fun f ((p Bool)) Bool {}) (assert (f true)) (get-assertions)",
        nest("(not ", "p", ")", MILLION)
    );
    assert!(replies(script) == format!("({})", nest("(not ", "true", ")", MILLION)));
}

#[test]
fn deep_nonsense_is_skipped() {
    assert_refused("(".repeat(MILLION), "expected a command");
    assert_refused(format!("(assert {})", nest("(not ", "oops", ")", MILLION)), "unknown constant 'oops'");
    assert_eq!(replies(format!("(set-info :notes {}) (check-sat)", nest("(", "", ")", MILLION))), "sat");
}

#[test]
fn a_huge_token_on_a_pipe_is_read_once() {
    let (name, quotes) = ("n".repeat(30 * MILLION), "\"\"".repeat(5 * MILLION));
    assert_eq!(
        replies(format!("(set-info :a {name}) (set-info :b |{name}|) (set-info :c \"{quotes}\") (check-sat)")),
        "sat"
    );
    assert_refused(format!("(echo \"{}", name.repeat(3)), "longer than 64 MiB");
}

#[test]
fn many_scopes_and_sorts_take_linear_time() {
    const COUNT: usize = 400_000;
    let mut script = "(set-option :global-declarations true)".to_owned();
    script.extend((1..=COUNT).map(|n| format!("(push 1) (declare-const a{n} (Array (_ BitVec {n}) Bool))")));
    assert_eq!(replies(script + &"(pop 1)".repeat(COUNT) + "(check-sat)"), "sat");
}

#[test]
fn absurd_sizes_are_refused() {
    for (command, cause) in [
        ("(declare-const x (_ BitVec 0))", "widths run from 1 to 16777216"),
        ("(declare-const x (_ BitVec 4294967297))", "widths run from 1 to 16777216"),
        ("(declare-const x (_ BitVec 99999999999999999999999))", "too large"),
        ("(assert (= (_ bv1 99999999999) #b1))", "widths run from 1 to 16777216"),
        ("(assert (= ((_ repeat 4000000000) #xff) #b1))", "widths run from 1 to 16777216"),
        ("(assert (= ((_ zero_extend 4294967295) #b1) #b1))", "widths run from 1 to 16777216"),
        ("(assert (= ((_ extract 4294967296 0) #b1) #b1))", "too large"),
        ("(push 4000000000)", "at most 1048576 scopes"),
        ("(pop 18446744073709551615)", "cannot pop"),
    ] {
        assert_refused(command, cause);
    }
    assert_refused(format!("(assert (= (_ bv{} 8) #x00))", "9".repeat(MILLION)), "decimal digits");
    assert_refused(
        format!("(declare-const a {})", nest("(Array Bool ", "Bool", ")", MILLION)),
        "more than 64 array sorts",
    );
    assert_eq!(replies("(push 1000000) (assert false) (pop 1000000) (check-sat)"), "sat");
}

#[test]
fn definitions_that_explode_are_refused() {
    let sorts = "(define-sort A (T) (Array T T)) (define-sort B (T) (A (A (A T)))) (define-sort C (T) (B (B (B T))))";
    assert_refused(sorts, "more than 64 array sorts");
    let mut script = "(define-fun f0 ((p Bool)) Bool (not p))".to_owned();
    script.extend((1..=40).map(|n| format!("(define-fun f{n} ((p Bool)) Bool (f{0} (f{0} p)))", n - 1)));
    let output =
        run(&[], script + "(push 1) (assert (distinct (f40 true) true)) (check-sat) (pop 1) (check-sat)").output;
    assert!(output.contains("expands to more than") && output.ends_with("\nunknown\nsat\n"), "{output}");
}

#[test]
fn a_time_limit_ends_one_check_and_not_the_script() {
    let script =
        format!("{ENDLESS} (check-sat-assuming (endless)) (get-info :reason-unknown) (assert false) (check-sat)");
    let expected = "unknown\n(:reason-unknown timeout)\nunsat\n";
    assert_eq!(run(&["--timeout", "0.5"], &script).output, expected);
    assert_eq!(run(&[], format!("(set-option :timeout 500) {script}")).output, expected);
}

/// A short script whose definitions expand for minutes, so that the harness ends a run that reads all of it.
fn slow_to_read(assertions: usize) -> String {
    let mut script =
        "(declare-const x (_ BitVec 32)) (define-fun f0 ((a (_ BitVec 32))) (_ BitVec 32) (bvmul a x))".to_owned();
    for n in 0..12 {
        script += &format!("(define-fun f{} ((a (_ BitVec 32))) (_ BitVec 32) (f{n} (f{n} a)))", n + 1);
    }
    script.extend((0..assertions).map(|n| format!("(assert (distinct x (f12 (_ bv{n} 32))))")));
    script
}

#[test]
fn a_time_limit_holds_while_a_script_is_read() {
    let script = slow_to_read(100_000) + "(check-sat) (get-info :reason-unknown) (get-value (x))";
    let expected =
        "unknown\n(:reason-unknown timeout)\n(error \"there is no model: the last check-sat answered unknown\")\n";
    let ended = run(&["--timeout", "0.1"], script);
    assert_eq!((ended.status, ended.output.as_str()), (1, expected));
}

#[test]
fn a_check_that_was_answered_ahead_of_the_reading_loses_no_command() {
    let script = slow_to_read(100)
        + "(declare-const last Bool) (push 1) (check-sat) (get-info :reason-unknown)
        (echo \"on\") (get-info :reason-unknown) (get-info :assertion-stack-levels) (declare-const last Bool)";
    let output = run(&["--timeout", "0.001"], script).output;
    let (timeout, levels) = ("(:reason-unknown timeout)", "(:assertion-stack-levels 1)");
    assert!(output.starts_with(&format!("unknown\n{timeout}\n\"on\"\n{timeout}\n{levels}\n(error")), "{output}");
    assert!(output.ends_with("'last' is already declared\")\n"), "{output}");
}

#[test]
fn the_wait_for_a_client_does_not_count_against_the_time_limit() {
    let mut child = capped(&["--timeout", "2"]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(b"(assert true)").unwrap();
    std::thread::sleep(std::time::Duration::from_millis(2500));
    input.write_all(b"(check-sat) (exit)").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"sat\n");
}

#[test]
fn a_memory_limit_ends_one_check_and_not_the_script() {
    let script = "(declare-const x (_ BitVec 8192)) (declare-const y (_ BitVec 8192)) (push 1)
        (assert (= (bvmul x y) (bvxor (bvmul x x) (bvnot (bvudiv y x)) (_ bv12345 8192)))) (check-sat)
        (get-info :reason-unknown) (pop 1) (declare-const z (_ BitVec 8)) (assert (= (bvmul z z) #x31)) (check-sat)";
    let ended = run(&["--memory-limit", "100", "--domain", "bits"], script);
    assert_eq!(ended.output, "unknown\n(:reason-unknown memout)\nsat\n");
}

#[test]
fn a_memory_limit_bounds_what_many_applications_expand_to() {
    let mut script = "(declare-const x (_ BitVec 32)) (declare-const p Bool) (push 1)
        (define-fun f0 ((a (_ BitVec 32))) (_ BitVec 32) (bvmul a (bvor a x)))"
        .to_owned();
    for n in 0..14 {
        script += &format!("(define-fun f{} ((a (_ BitVec 32))) (_ BitVec 32) (f{n} (f{n} a)))", n + 1);
    }
    script.extend((0..2000).map(|n| format!("(assert (or p (= x (f14 (_ bv{n} 32)))))")));
    script += "(check-sat) (get-info :reason-unknown) (pop 1) (assert (= (bvnot x) x)) (check-sat)";
    let output = run(&["--memory-limit", "100"], script).output;
    let end = "'f14' expands to more than the memory limit allows\")\nunknown\n(:reason-unknown memout)\nunsat\n";
    assert!(output.ends_with(end), "{output}");
}

#[test]
fn the_terms_of_a_check_that_ran_out_of_memory_are_freed() {
    let names: Vec<String> = (0..5000).map(|n| format!("x{n}")).collect();
    let mut script: String = names.iter().map(|name| format!("(declare-const {name} (_ BitVec 32))")).collect();
    script += &format!("(push 1) (assert (distinct {})) (check-sat) (pop 1)", names.join(" "));
    script += "(assert (= (bvmul x0 x0) (_ bv49 32))) (assert (bvult x0 (_ bv9 32))) (check-sat) (get-value (x0))";
    let output = run(&["--memory-limit", "60"], script).output;
    assert_eq!(output, format!("unknown\nsat\n((x0 #b{:032b}))\n", 7));
}

#[test]
fn a_product_too_wide_to_interrupt_is_not_attempted() {
    let words = "(define-const a (_ BitVec 16777216) ((_ repeat 2097152) #x5b)) (declare-const x (_ BitVec 16777216))";
    // The first is folded by the simplifier, and the second is met only by the check of the model.
    for formula in ["(bvult x (bvmul a a))", "(= x (bvmul a a))"] {
        let script = format!("{words} (push 1) (assert {formula}) (check-sat) (get-info :reason-unknown) (pop 1)");
        assert_eq!(replies(script + "(assert (= x a)) (check-sat)"), "unknown (:reason-unknown memout) sat");
    }
}

#[test]
fn values_are_computed_within_the_limits() {
    let start = "(declare-const x (_ BitVec 8)) (assert (= x #x5b)) (check-sat)
        (define-const a (_ BitVec 16777216) ((_ repeat 2097152) x))";
    let chain = nest("(bvnot ", "a", ")", 100_000);
    for (flags, term, reason) in [
        (&["--memory-limit", "100"][..], &chain[..], "memout"),
        (&["--timeout", "0.2"], &nest("(bvmul ((_ repeat 60000) x) ", "((_ repeat 60000) x)", ")", 10_000), "timeout"),
        (&[], "(bvmul a a)", "memout"),
    ] {
        let output = run(flags, format!("{start} (get-value (((_ extract 0 0) {term}))) (get-value (x))")).output;
        assert!(output.ends_with(&format!("evaluation was stopped: {reason}\")\n((x #b01011011))\n")), "{output}");
    }
}

#[test]
fn a_value_with_an_exponentially_long_text_ends_at_the_memory_limit() {
    let (mut sort, mut script) =
        ("Bool".to_owned(), "(define-const a0 Bool true) (define-const b0 Bool false)".to_owned());
    for n in 0..50 {
        sort = format!("(Array (_ BitVec 8) {sort})");
        for (name, [most, one]) in [("a", ["a", "b"]), ("b", ["b", "a"])] {
            script +=
                &format!("(define-const {name}{} {sort} (store ((as const {sort}) {most}{n}) #x00 {one}{n}))", n + 1);
        }
    }
    script += "(check-sat) (get-value (a50)) (get-value ((select a1 #x00)))";
    let output = run(&["--memory-limit", "50"], script).output;
    assert!(output.ends_with("evaluation was stopped: memout\")\n(((select a1 #x00) false))\n"), "{output}");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for input in ["(check-sat) (check-sat)", "p cnf 1 0\n"] {
        let mut child = capped(&[]).spawn().unwrap();
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert!(ended.status.code().is_some_and(|code| code != 1) && ended.stderr.is_empty(), "{ended:?}");
    }
}
