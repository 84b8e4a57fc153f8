//! The program, on the stored certificate of version 1, and on certificates that are cut, broken or enormous.

use std::io::Write;
use std::process::{Command, Stdio};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/version-1.smt2");
/// It uses every rule. It must never be changed or written anew, since users have stored others like it.
const VERSION_1: &str = include_str!("version-1.proof");

/// The exit status, and all that is printed.
fn check(certificate: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_acdlp-check"));
    let mut child = command
        .args([SCRIPT, "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The checker may stop reading at the first bad step.
    let _ = child.stdin.take().unwrap().write_all(certificate.as_bytes());
    let ended = child.wait_with_output().unwrap();
    (ended.status.code().unwrap(), String::from_utf8([ended.stdout, ended.stderr].concat()).unwrap())
}

#[track_caller]
fn assert_refused(certificate: &str, cause: &str) {
    let (status, message) = check(certificate);
    assert!(status == 1 && message.contains(cause), "{status}: {message}");
}

#[test]
fn the_certificate_of_version_1_is_accepted() {
    let (status, message) = check(VERSION_1);
    assert_eq!((status, message.lines().count()), (0, VERSION_1.matches("\ncheck ").count()), "{message}");
    assert_eq!(check(&VERSION_1.replace('\n', "\r\n")).0, 0);
}

#[test]
fn a_certificate_that_is_cut_anywhere_is_refused() {
    let script = std::fs::read(SCRIPT).unwrap();
    let mut rng = fastrand::Rng::with_seed(0);
    for _ in 0..100 {
        let part = &VERSION_1.as_bytes()[..rng.usize(..VERSION_1.len() - 1)];
        assert!(acdlp_check::check(&script[..], part, 64).is_err());
    }
    assert_refused(VERSION_1.strip_suffix("end\n").unwrap(), "cut short");
}

#[test]
fn a_refusal_names_the_step() {
    let claim = |steps: &str| format!("acdlp-certificate 1\ncheck 1\n{steps}\nunsat\nend\n");
    assert_refused("", "empty");
    assert_refused("acdlp-certificate 2\n", "only version 1");
    assert_refused("acdlp-certificate 1\nend\n", "claims nothing");
    assert_refused("acdlp-certificate 1\ncheck 99\n", "the script has");
    assert_refused(&claim(""), "line 4: 'unsat': the steps have not shown");
    assert_refused(&claim("trust 1"), "line 3: 'trust 1': there is no rule");
    assert_refused(&claim("prove 1\nderive ;\nqed"), "line 4: 'derive ;': the hints reach no conflict");
    assert_refused(&claim("prove 1\nqed"), "not the empty one");
    assert_refused(&claim("split 4000000000"), "there is no term");
}

#[test]
fn an_enormous_request_is_refused_before_it_is_built() {
    // The script of this test numbers only `false` and `true`.
    let refusal = |steps: &str| {
        let certificate = format!("acdlp-certificate 1\ncheck 1\n{steps}\n");
        acdlp_check::check(&b"(check-sat)"[..], certificate.as_bytes(), 64).unwrap_err().to_string()
    };
    assert!(refusal("variable 60000\nterm bvmul 3 3\nprove 1\nfree 3\ncircuit 4").contains("too large"));
    assert!(refusal(&format!("literal 8 {}", "9".repeat(100_000))).contains("too large"));
    let squares: String = (4..40).map(|term| format!("term bvmul {term} {term}\n")).collect();
    assert!(refusal(&format!("variable 64\nterm bvnot 3\n{squares}term = 40 3\nring 41")).contains("too large"));
}

#[test]
fn steps_after_the_contradiction_still_hold() {
    let script = "(declare-const p Bool) (declare-const q Bool) (assert (and p (not p))) (assert (not (not (and p q))))
                  (check-sat)";
    let certificate = "acdlp-certificate 1\ncheck 1\nsplit 5\nsplit 4\nsplit 9\nsplit 8\nsplit 7\nunsat\nend\n";
    assert_eq!(acdlp_check::check(script.as_bytes(), certificate.as_bytes(), 64).unwrap().proved, [1]);
}

#[test]
fn long_numbers_and_long_hints_are_paid_for() {
    let refusal = |steps: &str| {
        let certificate = format!("acdlp-certificate 1\ncheck 1\n{steps}\n");
        acdlp_check::check(&b"(check-sat)"[..], certificate.as_bytes(), 64).unwrap_err().to_string()
    };
    assert!(refusal("variable 16777216\nprove 2\nvalue 3 unsigned").contains("too large"));
    let (many, hints): (String, _) = ((2..20_000).map(|lit| format!(" {lit}")).collect(), " 1".repeat(20_000));
    let clause_then_hints = format!("variable 20000\nprove 2\nfree 3\nderive 1{many} ;\nderive{many} ;{hints}");
    assert!(refusal(&clause_then_hints).contains("too large"));
}

#[test]
fn a_claim_is_refused_where_solvers_may_read_the_script_otherwise() {
    let verdict =
        |script: &str| acdlp_check::check(script.as_bytes(), &b"acdlp-certificate 1\ncheck 1\nunsat\nend\n"[..], 64);
    for script in [
        "(get-value ((! false :named n))) (declare-const n Bool) (assert n) (check-sat)",
        "(push 1.0) (assert false) (pop 1) (check-sat)",
        "(check-sat-assuming (oops)) (assert false) (check-sat)",
    ] {
        assert!(verdict(script).unwrap_err().to_string().contains("in doubt"), "{script}");
    }
    assert_eq!(verdict("(assert oops) (assert false) (check-sat)").unwrap().errors.len(), 1);
}

#[test]
fn a_cnf_must_be_what_its_header_declares() {
    let verdict = |cnf: &str| acdlp_check::check_lrat(cnf.as_bytes(), &b"3 0 1 2 0\n"[..], 64);
    assert_eq!(verdict("c two units\np cnf 1 2\n1 0 c note\n-1 0\n%\n0\n"), Ok(()));
    for cnf in
        ["p cnf 2 2\n1 0\n-1 ", "p cnf 1 1\n1 0\n0\n", "p dnf 1 2\n1 0\n-1 0\n", "p cnf 2 1\r1 2\n0\n", "1 0\n-1 0\n"]
    {
        assert!(verdict(cnf).is_err(), "{cnf}");
    }
}
