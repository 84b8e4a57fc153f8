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
