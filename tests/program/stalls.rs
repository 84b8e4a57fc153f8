//! Tiny generated formulas on which a careless search never ends. The first line of each gives its flags.

use crate::harness::run;

/// Counts conflicts, which unlike time are the same on every machine.
#[track_caller]
fn assert_settled_soon(script: &str, answers: &str) {
    let flags = script.lines().next().unwrap().split(' ').skip(1);
    let ended = run(&flags.chain(["--stats"]).collect::<Vec<_>>(), script);
    let conflicts = ended.diagnostics.split_whitespace().skip_while(|&word| word != ":conflicts").nth(1).unwrap();
    assert_eq!(ended.output, answers);
    assert!(conflicts.parse::<u32>().unwrap() < 2000, "{conflicts} conflicts");
}

#[test]
fn lemmas_over_nested_arrays_do_not_breed_witnesses() {
    assert_settled_soon(include_str!("stalls/nested-arrays.smt2"), "sat\n");
}

#[test]
fn comparisons_that_no_lemma_needs_get_no_witness() {
    assert_settled_soon(include_str!("stalls/spare-comparisons.smt2"), &"sat\n".repeat(5));
}

#[test]
fn range_decisions_leave_auxiliary_rows_alone() {
    assert_settled_soon(include_str!("stalls/longest-range.smt2"), "sat\nsat\nsat\n");
}

#[test]
fn backward_propagation_evaluates_fixed_operands() {
    assert_settled_soon(include_str!("stalls/backward.smt2"), "sat\n");
}

/// The counter `name` of a run with the default options, which must give `answer`.
#[track_caller]
fn counter(script: &str, answer: &str, name: &str) -> u64 {
    let ended = run(&["--stats"], script);
    assert_eq!(ended.output.trim(), answer);
    ended.diagnostics.split([' ', '(', '\n']).skip_while(|&word| word != name).nth(1).unwrap().parse().unwrap()
}

#[test]
fn a_crowd_of_arguments_parts_in_a_few_rounds() {
    let mut script = String::from("(define-sort W () (_ BitVec 16)) (declare-fun f (W) W)");
    for n in 0..500 {
        script += &format!("(declare-const x{n} W) (assert (= (f x{n}) (_ bv{n} 16))) (assert (bvult x{n} #x0400))");
    }
    // Each round decides about 5,000 bits.
    assert!(counter(&(script + "(check-sat)"), "sat", ":decisions") < 150_000);
}

#[test]
fn reads_at_a_choice_do_not_walk_a_large_table() {
    let mut script = String::from("(define-sort W () (_ BitVec 16)) (declare-const a (Array W W)) (declare-const p W)");
    script.extend((0..3000).map(|n| format!("(assert (= (select a (_ bv{n} 16)) (_ bv{} 16)))", n * 7 % 90)));
    script += "(assert (or (= p #x0000) (= p (_ bv1500 16)))) (assert (or";
    script.extend((0..1500).map(|n| format!(" (= (select a (bvadd p (_ bv{n} 16))) #x0100)")));
    assert_eq!(counter(&(script + ")) (check-sat)"), "unsat", ":decisions"), 0);
}

#[test]
fn reads_at_an_offset_do_not_walk_a_long_buffer() {
    let mut script =
        String::from("(define-sort W () (_ BitVec 16)) (declare-const m0 (Array W W)) (declare-const p W)");
    let at = |n: u32| format!("(bvadd p (_ bv{n} 16))");
    let write = |n| format!("(define-fun m{} () (Array W W) (store m{n} {} (_ bv{} 16)))", n + 1, at(n), n * 7 % 90);
    script.extend((0..3000).map(write));
    script += "(assert (or";
    script.extend((0..3000).map(|n| format!(" (distinct (select m3000 {}) (_ bv{} 16))", at(n), n * 7 % 90)));
    let ended = run(&["--stats"], &(script + ")) (check-sat)"));
    assert_eq!(ended.output, "unsat\n");
    assert!(ended.diagnostics.contains(":answered-by simplifier"), "{}", ended.diagnostics);
}
