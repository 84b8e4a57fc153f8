//! The simplifier, the theories and the assertion stack, through the library.

use std::fmt::Write;
use std::time::Duration;

use acdlp_smt::smtlib::{Op, Sort, TermId};
use acdlp_smt::{Answer, Options, Solver, Statistics, UnknownReason};

const WORDS: &str = "(define-sort W () (_ BitVec 32)) (declare-const x W) (declare-const y W) (declare-const z W)
    (declare-const c Bool) (declare-const d Bool) (declare-const a (Array W W)) (declare-const b (Array W W))";

/// The replies to `commands`, on one line.
fn run(commands: &str) -> (String, Statistics) {
    let mut replies = Vec::new();
    let report = acdlp_smt::run(format!("{WORDS} {commands}").as_bytes(), &mut replies, &Options::default()).unwrap();
    (String::from_utf8(replies).unwrap().split_whitespace().collect::<Vec<_>>().join(" "), report.statistics)
}

#[track_caller]
fn assert_replies(commands: &str, expected: &str) {
    assert_eq!(run(commands).0, expected);
}

#[track_caller]
fn assert_needs_no_engine(assertions: &str, expected: &str) {
    let (replies, statistics) = run(&format!("{assertions} (check-sat)"));
    assert_eq!((replies.as_str(), statistics.answered_by), (expected, Some("simplifier")));
}

#[test]
fn definitions_are_substituted_in_any_order() {
    assert_needs_no_engine("(assert (distinct z (bvmul x x))) (assert (= z (bvmul y x))) (assert (= x y))", "unsat");
}

#[test]
fn a_cycle_of_definitions_stays_a_constraint() {
    assert_needs_no_engine("(assert (= x (bvadd y #x00000001))) (assert (= y (bvadd x #x00000001)))", "unsat");
}

#[test]
fn equal_polynomials_are_one_term() {
    assert_needs_no_engine("(assert (bvult (bvmul x (bvadd y z)) (bvadd (bvmul z x) (bvmul x y))))", "unsat");
}

#[test]
fn a_tower_of_products_is_not_multiplied_out() {
    let mut solver = Solver::new(Options::default());
    let terms = solver.terms_mut();
    let [x, y] = ["x", "y"].map(|name| terms.declare_const(name, Sort::bit_vec(4)));
    let [one, three] = [1, 3].map(|number| terms.number(4, number));
    let factors = [terms.app(Op::BvAdd, &[x, y]), terms.app(Op::BvSub, &[x, y]), terms.app(Op::BvAdd, &[x, three])];
    let (mut older, mut tower) = (y, terms.app(Op::BvMul, &factors));
    for _ in 0..3 {
        let sum = terms.app(Op::BvAdd, &[tower, older]);
        (older, tower) = (tower, terms.app(Op::BvMul, &[tower, tower, sum]));
    }
    let next = terms.app(Op::BvAdd, &[tower, one]);
    let even = terms.app(Op::BvMul, &[tower, next]);
    let formula = terms.app(Op::Eq, &[even, three]);
    solver.assert(formula);
    assert_eq!(solver.check(&[]), Answer::Unsat);
    assert!(solver.terms().count() < 1000, "{} terms", solver.terms().count());
}

#[test]
fn bounds_that_meet_give_a_value() {
    let bounds = "(assert (bvsge x #x00000000)) (assert (bvslt (bvadd x #x00000005) #x00000006))";
    assert_needs_no_engine(&format!("{bounds} (assert (bvult x #x70000000)) (assert (bvult y (bvmul x y)))"), "unsat");
}

#[test]
fn what_every_case_assumes_is_asserted() {
    let case = |other| format!("(and (= x y) (distinct (bvudiv x {other}) (bvudiv y {other})))");
    assert_needs_no_engine(&format!("(assert (or {} {}))", case("z"), case("(bvnot z)")), "unsat");
}

#[test]
fn counters_are_compared_by_their_steps() {
    let step = |condition, word: &str| format!("(ite {condition} (bvadd {word} #x00000001) {word})");
    let counter = step("c", &step("d", "x"));
    assert_needs_no_engine(&format!("(assert (= {counter} (bvadd x #x00000003)))"), "unsat");
}

#[test]
fn an_unconstrained_term_is_constrained_again_by_later_assertions() {
    let product = "(assert (= (bvmul x y) #x0000000f))";
    assert_needs_no_engine(product, "sat");
    assert_replies(&format!("{product} (check-sat) (assert (= x #x00000002)) (check-sat)"), "sat unsat");
    assert_replies(
        &format!("{product} (check-sat) (check-sat-assuming ((= y #x00000002))) (check-sat)"),
        "sat unsat sat",
    );
}

#[test]
fn a_used_up_variable_does_not_return_in_a_replacement() {
    let shared = "(bvsub z #xfffffffe)";
    assert_replies(&format!("(assert (bvsle #xfffffffe {shared})) (assert (bvsge x {shared})) (check-sat)"), "sat");
}

#[test]
fn a_definition_ends_with_its_scope() {
    let query = "(assert (distinct (bvand x z) (bvand y z))) (check-sat)";
    assert_replies(&format!("(push 1) (assert (= x y)) {query} (pop 1) {query}"), "unsat sat");
}

#[test]
fn the_fields_of_a_state_are_variables_until_states_are_compared() {
    let states = "(declare-sort S 0) (declare-fun f (S) W) (declare-const s S) (declare-const t S)
        (assert (= (f s) #x00000000)) (assert (= (f t) (bvadd (f s) #x00000001)))";
    assert_needs_no_engine(states, "sat");
    let compare = "(push 1) (assert (= s t)) (check-sat) (pop 1)";
    assert_replies(&format!("{states} (check-sat) {compare} {compare} (check-sat)"), "sat unsat unsat sat");
}

#[test]
fn a_large_formula_with_many_models_is_answered_before_it_is_encoded() {
    let names: Vec<String> = (0..150).map(|n| format!("w{n}")).collect();
    let words: String = names.iter().map(|name| format!("(declare-const {name} (_ BitVec 64))")).collect();
    let (replies, statistics) = run(&format!("{words} (assert (distinct {})) (check-sat)", names.join(" ")));
    assert_eq!((replies.as_str(), statistics.decisions), ("sat", 0));
}

#[test]
fn arrays_that_agree_everywhere_are_equal() {
    let swap = "(assert (= (store a x (select b x)) (store b x (select a x))))";
    assert_replies(&format!("{swap} (check-sat) (assert (distinct a b)) (check-sat)"), "sat unsat");
}

#[test]
fn writes_can_cover_a_small_index_sort_but_not_a_large_one() {
    for (index, first, second, expected) in [("Bool", "c", "d", "sat"), ("W", "x", "y", "unsat")] {
        let constant = |element| format!("((as const (Array {index} Bool)) {element})");
        let written = format!("(store (store {} {first} true) {second} true)", constant("false"));
        assert_replies(&format!("(assert (= {written} {})) (check-sat)", constant("true")), expected);
    }
}

#[test]
fn arrays_between_two_constants_share_one_default() {
    let script = "(define-sort A () (Array (_ BitVec 3) Bool)) (declare-const p A) (declare-const q A)
        (assert (= ((as const A) true) (store (store (store p #b001 true) #b011 true) #b010 true)))
        (assert (= (store p #b000 false) (store (store (store q #b110 true) #b101 true) #b100 true)))
        (assert (= ((as const A) false) (store (store q #b001 false) #b111 false))) (check-sat)";
    assert_replies(script, "sat");
}

#[test]
fn a_chain_too_long_to_unfold_is_decided_by_lemmas() {
    let mut script = String::from("(define-fun m0 () (Array W W) a)");
    for step in 1..=6000 {
        write!(script, "(define-fun m{step} () (Array W W) (store m{} (_ bv{step} 32) y))", step - 1).unwrap();
    }
    script += "(assert (distinct (select m6000 x) (select a x))) (assert (bvugt x (_ bv5998 32))) (check-sat)";
    assert_replies(&(script + "(assert (= y (select a x))) (assert (bvult x (_ bv6001 32))) (check-sat)"), "sat unsat");
}

#[test]
fn a_repeated_check_reuses_what_was_learnt() {
    let low = |word| format!("((_ extract 5 0) {word})");
    let (x, y) = (low("x"), low("y"));
    let base = format!("(assert (= c (bvult (bvor {x} {y}) (bvsub (bvxor {x} {y}) (bvand {x} (bvnot {y}))))))");
    let query = "(push 1) (assert c) (check-sat) (pop 1)";
    let (fewer, more) = (run(&format!("{base} {}", query.repeat(2))), run(&format!("{base} {}", query.repeat(3))));
    assert_eq!(more.0, "unsat unsat unsat");
    assert!(fewer.1.conflicts > 10 && more.1.conflicts <= fewer.1.conflicts + 1, "{fewer:?} {more:?}");
}

#[test]
fn a_simplification_that_is_cut_short_resumes() {
    let mut solver = Solver::new(Options::default());
    let terms = solver.terms_mut();
    let words: Vec<TermId> = (0..3000).map(|_| terms.declare_const("x", Sort::bit_vec(16))).collect();
    let mut formulas = vec![terms.app(Op::Eq, &[words[0], words[2999]])];
    for pair in words.windows(2) {
        let next = terms.app(Op::BvNot, &[pair[0]]);
        formulas.push(terms.app(Op::Eq, &[pair[1], next]));
    }
    formulas.into_iter().for_each(|formula| solver.assert(formula));
    solver.set_timeout(Some(Duration::ZERO));
    assert_eq!(solver.check(&[]), Answer::Unknown(UnknownReason::Timeout));
    solver.set_timeout(None);
    assert_eq!(solver.check(&[]), Answer::Unsat);
}

#[test]
fn the_check_of_a_model_is_under_the_time_limit() {
    let mut solver = Solver::new(Options::default());
    let terms = solver.terms_mut();
    let [x, y] = ["x", "y"].map(|name| terms.declare_const(name, Sort::bit_vec(8)));
    let deep = (0..3000).fold(x, |word, _| terms.app(Op::BvMul, &[word, x]));
    // Nothing refers to this definition, so only the check of the model reads it.
    let definition = terms.app(Op::Eq, &[y, deep]);
    solver.assert(definition);
    solver.set_timeout(Some(Duration::ZERO));
    assert_eq!(solver.check(&[]), Answer::Unknown(UnknownReason::Timeout));
    solver.set_timeout(None);
    assert_eq!(solver.check(&[]), Answer::Sat);
}

#[test]
fn a_formula_that_needs_a_small_sort_is_not_refuted() {
    let arrays = "(declare-sort S 0) (declare-const s S) (define-sort A () (Array S Bool))
        (define-const none A ((as const A) false)) (define-const all A ((as const A) true))";
    assert_replies(&format!("{arrays} (assert (= (store none s true) all)) (check-sat)"), "unknown");
    let later = "(push 1) (assert (= (store none s true) all)) (check-sat) (pop 1)
        (assert (bvult x y)) (assert (bvult y z)) (assert (bvult z x)) (check-sat)";
    assert_replies(&format!("{arrays} {later}"), "unknown unsat");
    assert_replies(&format!("{arrays} (assert (= none all)) (check-sat)"), "unsat");
}

#[test]
fn an_index_sort_that_is_large_anyway_does_not_spoil_a_refutation() {
    for (index, answer) in
        [("(Array (_ BitVec 8) Bool)", "unsat"), ("(Array S (_ BitVec 8))", "unsat"), ("(Array Bool S)", "unknown")]
    {
        let arrays = format!("(declare-sort S 0) (define-sort A () (Array {index} Bool)) (declare-const i {index})");
        let formula = "(= (store ((as const A) false) i true) ((as const A) true))";
        assert_replies(&format!("{arrays} (assert {formula}) (check-sat)"), answer);
    }
}
