//! Scripts in the usual formats, where brute force cannot judge, and the replies that users see.

use acdlp_smt::{Domain, Options};

const PRELUDE: &str = "(set-logic QF_AUFBVFP) (declare-const x Float32) (declare-const y Float32)
    (define-fun num ((bits (_ BitVec 32))) Float32 ((_ to_fp 8 24) bits)) (define-fun one () Float32 (num #x3f800000))";

/// The replies to `script`, on one line.
fn replies_in(domain: Domain, script: &str) -> String {
    let (mut output, mut options) = (Vec::new(), Options::default());
    options.domain = domain;
    acdlp_smt::run(format!("{PRELUDE}{script}").as_bytes(), &mut output, &options).unwrap();
    String::from_utf8(output).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn expect(script: &str, replies: &str) {
    for domain in [Domain::Auto, Domain::Bits] {
        assert_eq!(replies_in(domain, script), replies, "{domain:?}: {script}");
    }
}

#[test]
fn values_are_printed_in_the_standard_form() {
    expect(
        "(declare-const m RoundingMode) (assert (= (fp.roundToIntegral m ((_ to_fp 8 24) RNE 0.25)) one))
         (assert (fp.isNaN y)) (assert (= (fp.neg x) one)) (check-sat) (get-model) (get-value ((fp.lt x one)))",
        "sat ( (define-fun x () (_ FloatingPoint 8 24) (fp #b1 #b01111111 #b00000000000000000000000)) \
         (define-fun y () (_ FloatingPoint 8 24) (_ NaN 8 24)) (define-fun m () RoundingMode roundTowardPositive) ) \
         (((fp.lt x one) true))",
    );
}

#[test]
fn open_results_are_arbitrary_but_functional() {
    let zeros = "(assert (= x (_ +zero 8 24))) (assert (= y (_ -zero 8 24)))";
    for (assertions, answer) in [
        ("(assert (= (fp.min x y) y)) (assert (= (fp.min y x) x))", "sat"),
        ("(assert (= (fp.min x y) x)) (assert (= (fp.max x y) y))", "sat"),
        ("(assert (distinct (fp.min x y) (fp.min (_ +zero 8 24) (fp.neg x))))", "unsat"),
        ("(assert (not (fp.isZero (fp.max x y))))", "unsat"),
        (
            "(assert (= ((_ fp.to_ubv 8) RTZ (fp.neg one)) #x07)) (assert (= ((_ fp.to_ubv 8) RNE (fp.neg one)) #x09))",
            "sat",
        ),
        ("(assert (distinct ((_ fp.to_sbv 8) RTZ (fp.div RNE x y)) ((_ fp.to_sbv 8) RTZ (_ NaN 8 24))))", "unsat"),
        ("(assert (distinct ((_ fp.to_ubv 8) RTZ ((_ to_fp 8 24) RNE (- 0.5))) #x00))", "unsat"),
        ("(assert (= (fp.to_ieee_bv (fp.div RNE x y)) #xff800001))", "sat"),
        ("(assert (= (fp.to_ieee_bv (fp.div RNE x y)) #xff800000))", "unsat"),
        ("(assert (forall ((z Float32)) (=> (fp.isNaN z) (= ((_ fp.to_ubv 8) RNE z) #x05))))", "sat"),
        ("(assert (= (fp.min x y) y)) (assert (forall ((z Float32)) (=> (fp.isZero z) (= (fp.min x z) x))))", "unsat"),
    ] {
        expect(&format!("{zeros} {assertions} (check-sat)"), answer);
    }
}

#[test]
fn all_patterns_of_nan_are_one_value() {
    let nans = "(assert (= x (num #x7fc00001))) (assert (fp.isNaN y)) (declare-fun f (Float32) Bool)
        (define-sort A () (Array Bool Float32)) (declare-const a A) (declare-const b A) (declare-fun g (A) Bool)
        (assert (= (select a true) (select a false) (select b true) (select b false) x))";
    for assertion in ["(xor (f x) (f y))", "(distinct a b)", "(xor (g a) (g b))", "(distinct x y (fp.neg y))"] {
        expect(&format!("{nans} (check-sat) (assert {assertion}) (check-sat)"), "sat unsat");
    }
}

#[test]
fn an_array_over_all_modes_is_never_refuted_by_a_spare_code() {
    let writes = ["RNE", "RNA", "RTP", "RTN", "RTZ"]
        .iter()
        .fold("((as const (Array RoundingMode Bool)) false)".to_owned(), |array, mode| {
            format!("(store {array} {mode} true)")
        });
    let script = format!("(assert (= {writes} ((as const (Array RoundingMode Bool)) true))) (check-sat)");
    assert_ne!(replies_in(Domain::Bits, &script), "unsat");
}

#[test]
fn a_definition_goes_with_its_scope() {
    expect(
        "(push) (assert (= x (fp.add RNE one one))) (assert (fp.lt x one)) (check-sat) (pop)
         (assert (fp.lt x one)) (check-sat) (push) (assert (= y x)) (assert (fp.gt y one)) (check-sat) (pop)
         (assert (fp.gt y one)) (check-sat)",
        "unsat sat unsat sat",
    );
}

#[test]
fn floats_may_join_a_session_of_words() {
    let script = "(declare-const w (_ BitVec 32)) (assert (bvult w #x00000003)) (check-sat) (push)
        (assert (fp.gt ((_ to_fp_unsigned 8 24) RNE w) ((_ to_fp 8 24) RNE 2))) (check-sat) (pop) (check-sat)";
    let mut output = Vec::new();
    acdlp_smt::run(script.as_bytes(), &mut output, &Options::default()).unwrap();
    assert_eq!(output, b"sat\nunsat\nsat\n");
}

#[test]
fn scripts_without_floats_may_use_their_names() {
    expect(
        "(reset) (declare-sort Float32 0) (declare-const RNE Float32) (declare-fun fp (Float32) Bool) (assert (fp RNE)) (check-sat)",
        "sat",
    );
}

/// Checks the answer to `assertions`, and what found it.
#[track_caller]
fn expect_answer_by(assertions: &str, answer: &str, by: &str) {
    let replies = replies_in(Domain::Auto, &format!("{assertions} (check-sat) (get-info :all-statistics)"));
    assert!(replies.starts_with(answer) && replies.contains(&format!(":answered-by {by}")), "{replies}");
}

#[test]
fn intervals_refute_a_claim_about_a_range() {
    let cube = "(assert (fp.leq (fp.neg one) x one)) (assert (fp.gt (fp.mul RTP x (fp.mul RNE x x)) one))";
    expect_answer_by(cube, "unsat", "float-intervals");
}

#[test]
fn intervals_follow_the_range_of_a_converted_word() {
    let scaled = "(declare-const raw (_ BitVec 16)) (assert (bvult raw #x1000))
        (define-fun level () Float64 ((_ to_fp 11 53) RNE (bvadd ((_ zero_extend 16) raw) #x00000001)))
        (assert (bvugt ((_ fp.to_ubv 32) RTZ (fp.sqrt RNE level)) #x00000040))";
    expect_answer_by(scaled, "unsat", "float-intervals");
}

#[test]
fn linear_forms_see_that_summands_cancel() {
    let sums = "(declare-const z Float32) (define-fun small ((v Float32)) Bool (fp.leq (fp.neg one) v one))
        (assert (and (small x) (small y) (small z)))
        (define-fun gap () Float32 (fp.sub RNE (fp.add RNE (fp.add RNE x y) z) (fp.add RNE x (fp.add RNE y z))))";
    let exceeds = |limit: &str| format!("{sums} (assert (fp.gt gap ((_ to_fp 8 24) RNE {limit})))");
    expect_answer_by(&exceeds("0.00001"), "unsat", "float-intervals");
    expect(&format!("{} (check-sat)", exceeds("0.0000002")), "sat");
}

#[test]
fn the_search_meets_an_equation() {
    let root = "(assert (fp.eq (fp.mul RNE x (fp.mul RNE x x)) ((_ to_fp 8 24) RNE 1331.0)))";
    expect_answer_by(root, "sat", "float-");
}

#[test]
fn the_largest_binades_of_the_widest_ranked_format_are_split() {
    let script = "(declare-const q Float128) (assert (fp.gt q ((_ to_fp 15 113) #x7ff00000000000000000000000000000)))
        (assert (fp.lt (fp.sqrt RNE q) q)) (check-sat)";
    assert_eq!(replies_in(Domain::Intervals, script), "sat");
}

#[test]
fn writes_may_cover_an_index_sort_whose_declared_part_is_small() {
    let modes = ["RNE", "RNA", "RTP", "RTN", "RTZ"];
    let write = |array: String, mode: &&str| format!("(store {array} ((as const K) {mode}) true)");
    let written = modes.iter().fold("((as const A) false)".to_owned(), write);
    let sorts = "(declare-sort U 0) (define-sort K () (Array U RoundingMode)) (define-sort A () (Array K Bool))";
    expect(&format!("{sorts} (assert (= ((as const A) true) {written})) (check-sat)"), "unknown");
}

#[test]
fn a_bound_does_not_creep_through_every_binade() {
    expect(
        "(declare-const t Float128) (assert (not (fp.isInfinite t)))
         (assert (fp.isZero (fp.fma RTZ (fp.div RNE t ((_ to_fp 15 113) RNE (- 0.3125))) ((_ to_fp 15 113) RNE 2.0) t)))
         (check-sat)",
        "sat",
    );
}
