//! Scripts at full width, where brute force cannot judge, and the syntax that the generator does not write.

use acdlp_smt::Options;
use acdlp_smt::testing::Trial;

const PRELUDE: &str = "(define-sort Word () (_ BitVec 32)) (define-sort Byte () (_ BitVec 8))
    (define-sort Memory () (Array Word Byte))";

/// The replies to `script`, on one line.
fn replies(script: &str) -> String {
    let mut output = Vec::new();
    acdlp_smt::run(format!("{PRELUDE}{script}").as_bytes(), &mut output, &Options::default()).unwrap();
    String::from_utf8(output).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_refused(script: &str, cause: &str) {
    let replies = replies(script);
    assert!(replies.starts_with("(error") && replies.contains(cause), "{script}: {replies}");
}

#[test]
fn each_syntax_of_datatypes_gives_values() {
    for (declaration, sort, constructor) in [
        ("(declare-datatype P ((mk (x Byte) (y Bool))))", "P", "mk"),
        ("(declare-datatypes ((P 0)) (((mk (x Byte) (y Bool)))))", "P", "mk"),
        ("(declare-datatypes () ((P (mk (x Byte) (y Bool)))))", "P", "mk"),
        ("(declare-datatypes (T) ((P (mk (x Byte) (y T)))))", "(P Bool)", "(as mk (P Bool))"),
        ("(declare-datatype P (par (T) ((mk (x Byte) (y T)))))", "(P Bool)", "(as mk (P Bool))"),
    ] {
        let script = format!(
            "{declaration} (declare-const p {sort}) (assert (and ((_ is mk) p) (is-mk p) (y p)))
             (assert (match p (((mk a b) (= a #x05)) (other false)))) (check-sat) (get-value (p))"
        );
        assert_eq!(replies(&script), format!("sat ((p ({constructor} #b00000101 true)))"));
    }
}

#[test]
fn a_datatype_may_use_a_later_one_and_goes_with_its_scope() {
    let script = "(push 1) (declare-datatypes ((Outer 0) (Inner 0)) (((outer (in Inner))) ((inner (flag Bool)))))
        (declare-fun f (Outer) Inner) (assert (flag (f (outer (inner true))))) (check-sat) (get-model) (pop 1)
        (declare-datatype Outer ((outer (in Bool)))) (assert (in (outer false))) (check-sat)";
    let model = "(define-fun f ((x!0 Outer)) Inner (ite (= x!0 (outer (inner true))) (inner true) (inner false)))";
    assert_eq!(replies(script), format!("sat ( {model} ) unsat"));
}

#[test]
fn what_is_not_decided_is_refused_by_name() {
    for (script, cause) in [
        ("(declare-datatype T ((a) (b)))", "more than one constructor"),
        ("(declare-datatype T ((next (rest (Array Bool T)))))", "recursive datatypes"),
        ("(declare-datatypes ((T 0) (U 0)) (((t (u U))) ((mk (back T)))))", "recursive datatypes"),
        ("(declare-datatype T ((t (n Int))))", "integer and real arithmetic"),
        ("(declare-fun f (Int) Bool)", "integer and real arithmetic"),
        ("(declare-const a (Array Int Bool))", "integer and real arithmetic"),
        ("(declare-datatype T ((t (m Memory)))) (declare-const a (Array T Bool))", "in an array's index"),
        ("(declare-datatype T (par (X) ((t)))) (assert (= t t))", "do not tell its sort"),
        ("(assert (forall ((n Int)) (> n 0)))", "forall over Int is not supported"),
        ("(declare-sort S 0) (assert (exists ((s S)) true))", "exists over S is not supported"),
        ("(assert (forall ((p Bool)) (! p :named n)))", "cannot mention the variables"),
        ("(assert (select (lambda ((i Bool) (j Bool)) i) true))", "with one variable"),
        ("(assert (< #b0 #b1))", "use bvult (unsigned) or bvslt (signed)"),
    ] {
        assert_refused(script, cause);
    }
    let doubling: String =
        (1..30).map(|n| format!("(declare-datatype T{n} ((t{n} (a{n} T{0}) (b{n} T{0}))))", n - 1)).collect();
    assert_refused(&format!("(define-sort T0 () Bool) {doubling}"), "parts");
}

#[test]
fn a_copy_of_unknown_size_is_decided_in_each_form() {
    let cell = "(ite (bvult i n) (select from i) #x00)";
    for definition in [
        format!("(define-fun to () Memory (lambda ((i Word)) {cell}))"),
        format!("(declare-const to Memory) (assert (= to (lambda ((i Word)) {cell})))"),
        format!("(declare-const to Memory) (assert (forall ((i Word)) (= (select to i) {cell})))"),
        // The array is in use before it is defined, and by two formulas.
        "(declare-const to Memory) (check-sat-assuming ((= (select to k) #x01) false))
         (assert (forall ((i Word)) (=> (bvult i n) (= (select to i) (select from i)))))
         (assert (forall ((i Word)) (or (bvult i n) (= #x00 (select to i)))))"
            .to_owned(),
    ] {
        let script = format!(
            "(declare-const n Word) (declare-const k Word) (declare-const from Memory) {definition}
             (check-sat-assuming ((bvult k n) (distinct (select to k) (select from k))))
             (assert (= from ((as const Memory) #x07))) (check-sat-assuming ((= n #x00000002))) (get-value (to))"
        );
        let zeros = "((as const (Array (_ BitVec 32) (_ BitVec 8))) #b00000000)";
        let value = format!("(store (store {zeros} #b{:032b} #b00000111) #b{:032b} #b00000111)", 0, 1);
        let replies = replies(&script);
        assert!(replies.ends_with(&format!("unsat sat ((to {value}))")), "{definition}: {replies}");
    }
}

#[test]
fn a_long_fill_at_an_offset_or_a_narrow_index_is_a_definition() {
    for (sort, index, guard) in [
        ("Word", "(bvadd #x00000100 i)", "(bvult i #x0000ff00)"),
        ("(_ BitVec 16)", "((_ zero_extend 16) i)", "(bvuge i #x0100)"),
    ] {
        let script = format!(
            "(declare-const a Memory) (assert (forall ((i {sort})) (=> {guard} (= (select a {index}) #x07))))
             (assert (= (select a #x000000ff) (select a #x00010000) #x01)) (check-sat) (eval (select a #x0000ffff))
             (assert (distinct (select a #x00000100) #x07)) (check-sat)"
        );
        assert_eq!(replies(&script), "sat #b00000111 unsat", "{index}");
    }
}

#[test]
fn an_array_with_too_many_cells_is_given_as_a_lambda() {
    let script = "(declare-const a (Array Word Word)) (declare-const k Word) (assert (= k #x00000003))
        (assert (forall ((i Word)) (= (select a i) (bvadd i k)))) (check-sat) (get-value (a (select a k)))";
    let lambda = "(lambda ((?t0 (_ BitVec 32))) (bvadd ?t0 #x00000003))";
    assert_eq!(replies(script), format!("sat ((a {lambda}) ((select a k) #b{:032b}))", 6));
}

#[test]
fn wide_quantifiers_are_decided_by_instances_at_terms() {
    for (formula, answer) in [
        ("(forall ((x Word)) (bvule x a))", "sat"),
        ("(forall ((x Word)) (distinct (bvadd x a) b))", "unsat"),
        ("(forall ((x Word)) (exists ((y Word)) (= (bvadd x y) a)))", "sat"),
        ("(exists ((x Word)) (forall ((y Word)) (bvult y x)))", "unsat"),
        (
            "(and (forall ((i Word)) (=> (bvult i a) (bvult (select m i) #x10))) (bvult b a) (= (select m b) #xff))",
            "unsat",
        ),
        ("(forall ((i Word)) (=> (bvult i #x00000100) (bvugt (select m i) #x10)))", "sat"),
        ("(and (forall ((x Word)) (bvult (f s (bvadd x a)) #x10)) (= (f s b) #x20))", "unsat"),
        ("(and (forall ((x Word)) (= (f s x) #x00)) (= (f t b) #x20))", "sat"),
    ] {
        let script = format!(
            "(declare-const a Word) (declare-const b Word) (declare-const m Memory) (declare-sort S 0)
             (declare-const s S) (declare-const t S) (declare-fun f (S Word) Byte) (assert {formula}) (check-sat)"
        );
        assert_eq!(replies(&script), answer, "{formula}");
    }
}

#[test]
fn quantifiers_give_unknown_at_the_limit() {
    let script =
        "(declare-fun f (Word) Word) (assert (forall ((x Word)) (= (f x) x))) (check-sat) (get-info :reason-unknown)";
    assert_eq!(Trial::new(true, None).run(|| replies(script)), "unknown (:reason-unknown incomplete)");
}

#[test]
fn integers_do_not_wrap_and_division_by_zero_stays_open() {
    let answer = |formula: &str| {
        replies(&format!("(declare-const x Word) (declare-const y Word) (assert {formula}) (check-sat)"))
    };
    assert_eq!(answer("(< (+ (bv2nat x) (bv2nat y)) (bv2nat x))"), "unsat");
    assert_eq!(answer("(= (* 3 (sbv_to_int x)) (- 6442450944))"), "sat");
    assert_eq!(answer("(distinct ((_ int2bv 32) (- (bv2nat x) (bv2nat y))) (bvsub x y))"), "unsat");
    assert_eq!(answer("(and ((_ divisible 4) (bv2nat x)) (= ((_ extract 1 1) x) #b1))"), "unsat");
    assert_eq!(answer("(and (distinct y #x00000000) (< (mod 7 (sbv_to_int y)) 0))"), "unsat");
    // This has a model, in which 1 div 0 is 5.
    assert_eq!(answer("(= (div 1 (bv2nat x)) 5)"), "unknown");
    assert_eq!(
        replies("(check-sat) (get-value ((div (- 7) 2) (mod (- 7) (- 2))))"),
        "sat (((div (- 7) 2) (- 4)) ((mod (- 7) (- 2)) 1))"
    );
}

#[test]
fn a_result_picked_for_a_division_by_zero_lasts_one_check() {
    let script = "(declare-const x Byte) (check-sat-assuming ((= (div 1 (bv2nat x)) 5)))
        (check-sat-assuming ((= (bv2nat x) 256))) (assert (= (div 1 (bv2nat x)) 5)) (check-sat)
        (assert (distinct x #x00)) (check-sat)";
    assert_eq!(replies(script), "unknown unsat unknown unsat");
}
