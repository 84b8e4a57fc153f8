//! Arithmetic through the simplifier and the word-level domains.

use acdlp_smt::{Domain, Options};

const WORD_DOMAINS: [Domain; 5] =
    [Domain::Intervals, Domain::Equalities, Domain::Zones, Domain::Octagons, Domain::Polyhedra];

/// The replies to `script`, on one line.
fn run(script: &str, options: &Options) -> String {
    let mut replies = Vec::new();
    acdlp_smt::run(script.as_bytes(), &mut replies, options).unwrap();
    String::from_utf8(replies).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_quotient_by_zero_is_all_ones_at_each_width() {
    // Both quotients have the same integers as operands, since neither operand is negative.
    let script = "(declare-const a (_ BitVec 8)) (declare-const b (_ BitVec 8))
        (assert (bvsge a #x00)) (assert (bvsge b #x00))
        (assert (= (bvudiv a b) #xff))
        (assert (= (bvudiv ((_ sign_extend 4) a) ((_ sign_extend 4) b)) #xfff))
        (check-sat) (get-value (b))";
    for domain in WORD_DOMAINS {
        let mut options = Options::default();
        (options.domain, options.simplify) = (domain, false);
        assert_eq!(run(&format!("(set-option :produce-models true) {script}"), &options), "sat ((b #b00000000))");
    }
}
