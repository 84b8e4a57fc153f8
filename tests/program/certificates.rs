//! `--proof` and `--certify`, and what the checker makes of true, changed and broken certificates.

use std::fmt::Write;
use std::fs;

use acdlp_check::{DEFAULT_LIMIT_MIB, Refusal, check, check_lrat};
use fastrand::Rng;

use crate::harness::{Ended, replies, run};

const WORDS: &str = "(define-sort W () (_ BitVec 32)) (declare-const x W) (declare-const y W) (declare-const z W)";

/// Each is unsatisfiable with the first text in place of `@`, and satisfiable with the second.
const PAIRS: [(&str, [&str; 2]); 8] = [
    (
        "(assert (bvult x y)) (assert (bvult y z)) (assert (bvule z (bvadd x @)))(assert (bvult x #x7fffffff))",
        ["#x00000001", "#x00000002"],
    ),
    ("(assert (distinct (bvmul x (bvadd y z)) (bvadd (bvmul x y) (bvmul @ x))))", ["z", "y"]),
    ("(assert (distinct (bvor x y) (bvxor x y (@ x y))))", ["bvand", "bvor"]),
    ("(assert (@ (bvmul (bvudiv x y) y) x)) (assert (bvugt y #x00000000))", ["bvugt", "bvuge"]),
    (
        "(declare-const a (Array W W)) (assert (distinct (select (store a x y) z) (select a z))) (assert (@ x z))",
        ["bvult", "bvule"],
    ),
    ("(declare-fun f (W) W) (assert (distinct (f x) (f y))) (assert (bvule x y)) (assert (bvule @ x))", ["y", "z"]),
    ("(declare-const a (Array W W)) (assert (distinct a (store a x (select a @))))", ["x", "y"]),
    ("(define-fun m () W (ite (bvslt x y) y x)) (assert (or (bvslt m x) (@ m y)))", ["bvslt", "bvsle"]),
];

fn script(pair: usize, variant: usize) -> String {
    format!("{WORDS} {} (check-sat)", PAIRS[pair].0.replace('@', PAIRS[pair].1[variant]))
}

fn prove(flags: &[&str], input: &str) -> (Ended, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let ended = run(&[&["--proof", file.path().to_str().unwrap()], flags].concat(), input);
    (ended, fs::read_to_string(file.path()).unwrap())
}

fn proved(script: &str, certificate: &str) -> Result<Vec<u64>, Refusal> {
    check(script.as_bytes(), certificate.as_bytes(), DEFAULT_LIMIT_MIB).map(|verdict| verdict.proved)
}

/// `certificate` with one line dropped, repeated or moved, or one word changed.
fn mutant(certificate: &str, rng: &mut Rng) -> String {
    let mut lines: Vec<Vec<String>> =
        certificate.lines().map(|line| line.split(' ').map(Into::into).collect()).collect();
    let [a, b] = [(); 2].map(|()| rng.usize(..lines.len()));
    let (word, other) = (rng.usize(..lines[a].len()), rng.choice(&lines[b]).unwrap().clone());
    match (rng.u8(..8), lines[a][word].parse::<i64>()) {
        (0, _) => _ = lines.remove(a),
        (1, _) => lines.insert(a, lines[b].clone()),
        (2, _) => lines.swap(a, b),
        (3, _) => _ = lines[a].remove(word),
        (4 | 5, Ok(number)) => lines[a][word] = (number + rng.i64(-2..=2)).to_string(),
        (6, Ok(number)) => lines[a][word] = (-number).to_string(),
        _ => lines[a][word] = other,
    }
    lines.iter().map(|line| line.join(" ") + "\n").collect()
}

#[test]
fn no_certificate_or_mutant_of_one_passes_for_a_satisfiable_script() {
    let rng = &mut Rng::with_seed(0);
    for pair in 0..PAIRS.len() {
        let (unsatisfiable, satisfiable) = (script(pair, 0), script(pair, 1));
        let (ended, certificate) = prove(&[], &unsatisfiable);
        assert_eq!((&ended.output[..], &ended.diagnostics[..]), ("unsat\n", ""), "{unsatisfiable}");
        assert_eq!(proved(&unsatisfiable, &certificate), Ok(vec![1]), "{unsatisfiable}");
        assert_eq!(replies(&satisfiable), "sat", "{satisfiable}");
        assert!(proved(&satisfiable, &certificate).is_err(), "{satisfiable}");
        let mut refused = 0;
        for _ in 0..150 {
            let mutant = mutant(&certificate, rng);
            assert!(proved(&satisfiable, &mutant).is_err(), "{satisfiable}\n{mutant}");
            refused += u32::from(proved(&unsatisfiable, &mutant).is_err());
        }
        assert!(refused > 50, "{unsatisfiable}");
    }
}

#[test]
fn each_unsat_is_claimed_under_scopes_assumptions_and_reset() {
    let script = format!(
        "(set-option :produce-unsat-cores true) {WORDS} (declare-const p Bool) (assert (! (=> p (bvult x y)) :named n))
         (check-sat) (push 1) (assert (bvult y x)) (check-sat-assuming (p)) (assert p) (check-sat) (pop 1) (check-sat)
         (reset) {WORDS} (assert (distinct x x)) (check-sat)"
    );
    let (ended, certificate) = prove(&["--certify"], &script);
    assert_eq!(ended.output, "sat\nunsat\nunsat\nsat\nunsat\n");
    assert_eq!(proved(&script, &certificate), Ok(vec![2, 3, 5]));
    assert!(proved(&script, &certificate.replace("check 3", "check 4")).is_err());
}

#[test]
fn arithmetic_is_certified_on_words() {
    let mut script = String::from("(define-sort W () (_ BitVec 64)) (declare-const m0 W)");
    for step in 1..=30 {
        let before = step - 1;
        write!(
            script,
            "(declare-const a{step} W) (define-fun m{step} () W (ite (bvslt m{before} a{step}) a{step} m{before}))"
        )
        .unwrap();
    }
    script += "(assert (bvslt m30 a1)) (check-sat)";
    let (_, certificate) = prove(&[], &script);
    assert_eq!(proved(&script, &certificate), Ok(vec![1]));
    assert!(certificate.contains("\noperator ") && certificate.len() < 200_000);
}

#[test]
fn an_answer_without_a_certificate_says_so_and_its_file_does_not_pass() {
    let script = "(push 1) (assert false) (check-sat) (pop 1)
                  (declare-const f Float32) (assert (fp.lt f f)) (check-sat) (get-info :reason-unknown)";
    let (ended, certificate) = prove(&[], script);
    assert!(ended.output.starts_with("unsat\nunsat\n") && ended.diagnostics.contains("unsat is not certified"));
    assert!(proved(script, &certificate).unwrap_err().to_string().contains("found no certificate"));
    assert!(run(&["--certify"], script).output.starts_with("unsat\nunknown\n"));
    let (_, certificate) = prove(&[], "(check-sat)");
    assert!(proved("(check-sat)", &certificate).unwrap_err().to_string().contains("claims nothing"));
}

/// Two copies of a random circuit, and pigeons. Its refutation takes inprocessing, once the schedules are shrunk.
fn cnf(rng: &mut Rng) -> String {
    let variables = rng.i32(12..40);
    let mut clauses: Vec<Vec<i32>> = Vec::new();
    let any = |rng: &mut Rng, most: i32| rng.i32(1..=most) * if rng.bool() { 1 } else { -1 };
    for output in 7..=variables {
        let (a, b, c) = (any(rng, output - 1), any(rng, output - 1), any(rng, output - 1));
        let kind = rng.u8(..3);
        for shift in [0, variables] {
            let [o, a, b, c] =
                [output, a, b, c].map(|lit| if lit.abs() < 7 { lit } else { lit + shift * lit.signum() });
            clauses.extend(match kind {
                0 => vec![vec![-o, a], vec![-o, b], vec![o, -a, -b]],
                1 => vec![vec![-o, a, b], vec![-o, -a, -b], vec![o, -a, b], vec![o, a, -b]],
                _ => vec![vec![-c, -a, o], vec![-c, a, -o], vec![c, -b, o], vec![c, b, -o]],
            });
        }
    }
    // Either the copies differ, or five pigeons fit in four holes.
    let (differ, nest) = (2 * variables + 1, |pigeon: i32, hole: i32| 2 * variables + 2 + 4 * pigeon + hole);
    clauses.extend([vec![-differ, variables, 2 * variables], vec![-differ, -variables, -2 * variables]]);
    for pigeon in 0..5 {
        clauses.push((0..4).map(|hole| nest(pigeon, hole)).chain([differ]).collect());
        clauses.extend((0..4 * pigeon).map(|n| vec![-nest(pigeon, n % 4), -nest(n / 4, n % 4)]));
    }
    let line = |clause: &Vec<i32>| clause.iter().map(|lit| format!("{lit} ")).collect::<String>() + "0\n";
    format!("p cnf {} {}\n{}", nest(4, 3), clauses.len(), clauses.iter().map(line).collect::<String>())
}

#[test]
fn a_cnf_gets_drat_or_lrat() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let cnf = cnf(rng);
        let (ended, lrat) = prove(&["--lrat", "--shrink-schedules"], &cnf);
        assert_eq!((ended.status, &ended.diagnostics[..]), (20, ""), "seed {seed}");
        assert_eq!(check_lrat(cnf.as_bytes(), lrat.as_bytes(), DEFAULT_LIMIT_MIB), Ok(()), "seed {seed}");
        // Without the last clause, two pigeons share a hole.
        let weaker = format!("{}\n1 -1 0\n", cnf.trim_end().rsplit_once('\n').unwrap().0);
        for proof in (0..20).map(|_| mutant(&lrat, rng)).chain([lrat.clone()]) {
            assert!(check_lrat(weaker.as_bytes(), proof.as_bytes(), DEFAULT_LIMIT_MIB).is_err(), "seed {seed}");
        }
    }
    let (ended, drat) = prove(&["--certify"], "p cnf 900 4\n1 900 0\n-1 900 0\n1 -900 0\n-1 -900 0\n");
    assert_eq!((ended.status, drat.lines().count(), drat.lines().last()), (20, 2, Some("0")));
    assert!(["1 0", "-1 0", "900 0", "-900 0"].contains(&drat.lines().next().unwrap()));
}

#[test]
fn equations_between_arrays_are_certified_without_a_read() {
    let constant = |value: bool| format!("((as const (Array (Array Bool Bool) Bool)) {value})");
    for assertion in ["(distinct a a)".to_owned(), format!("(= {} {})", constant(true), constant(false))] {
        let script = format!("(declare-const a (Array Bool Bool)) (assert {assertion}) (check-sat)");
        assert_eq!(proved(&script, &prove(&[], &script).1), Ok(vec![1]), "{script}");
    }
}
