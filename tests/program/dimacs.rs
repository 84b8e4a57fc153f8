//! DIMACS CNF in, SAT-competition form out.

use std::io::Write;

use crate::harness::{capped, run};

fn text(variables: i32, clauses: &[Vec<i32>]) -> String {
    let line = |clause: &Vec<i32>| clause.iter().map(|literal| format!("{literal} ")).collect::<String>() + "0\n";
    format!("p cnf {variables} {}\n{}", clauses.len(), clauses.iter().map(line).collect::<String>())
}

/// The model, after checking the form of the answer.
fn solve(variables: i32, cnf: &str) -> Option<Vec<i32>> {
    let ended = run(&[], cnf);
    if ended.status == 20 {
        assert_eq!(ended.output, "s UNSATISFIABLE\n");
        return None;
    }
    assert_eq!(ended.status, 10, "{}", ended.diagnostics);
    let lines = ended.output.strip_prefix("s SATISFIABLE\n").unwrap().lines();
    let words = lines.flat_map(|line| line.strip_prefix("v ").unwrap().split(' '));
    let model: Vec<i32> = words.map(|word| word.parse().unwrap()).collect();
    assert!(model.iter().map(|literal| literal.abs()).eq((1..=variables).chain([0])), "{}", ended.output);
    Some(model)
}

#[test]
fn random_clauses_agree_with_brute_force() {
    const VARIABLES: i32 = 10;
    let mut random = fastrand::Rng::with_seed(1);
    for count in 20..70 {
        let mut literal = || random.i32(1..=VARIABLES) * if random.bool() { 1 } else { -1 };
        let clauses: Vec<Vec<i32>> = (0..count).map(|_| vec![literal(), literal(), literal()]).collect();
        let satisfies = |holds: &dyn Fn(&i32) -> bool| clauses.iter().all(|clause| clause.iter().any(holds));
        match solve(VARIABLES, &text(VARIABLES, &clauses)) {
            Some(model) => assert!(satisfies(&|literal| model.contains(literal))),
            None => {
                assert!(!(0..1 << VARIABLES).any(|bits| satisfies(&|n| (bits >> (n.abs() - 1) & 1 == 1) == (*n > 0))))
            }
        }
    }
}

#[test]
fn unusual_but_valid_files() {
    assert_eq!(solve(0, "p cnf 0 0"), Some(vec![0]));
    assert_eq!(solve(1, "p cnf 1 1\n0\n"), None);
    assert_eq!(solve(2, "c\n\np  cnf 2 2\n1\nc between\n 1 0 -2 0\n%\n0\n"), Some(vec![1, -2, 0]));
    assert_eq!(solve(2, "p cnf 2 0\n").unwrap().len(), 3);
    assert_eq!(solve(2, "p cnf 2 2 c two\n1 0 c 2 0\n-2 c 1\n0\n"), Some(vec![1, -2, 0]));
    assert_eq!(solve(1, "p cnf 1 1\nc was\r-1 0\n1 0\n"), Some(vec![1, 0]));
    assert_eq!(solve(1, "c old\rp cnf 1 1\rc Mac\r-1 0\r\n"), Some(vec![-1, 0]));
    let sparse = solve(100_000, "p cnf 100000 2\n99999 -7 0\n7 0\n").unwrap();
    assert_eq!((sparse[6], sparse[99_998]), (7, 99_999));
}

#[test]
fn a_malformed_file_gets_no_verdict() {
    for (cnf, message) in [
        ("p cnf 2 2\n1 2 0\n", "line 2 column 6: the input ends after 1 of its 2 clauses"),
        ("p cnf 2 1\n1 2 0\n0\n", "line 3 column 1: this is one clause more than the 1 that the header declares"),
        ("p cnf 1 1\n1 0\n%\n-1 0\n", "line 4 column 1: expected no clause after '%'"),
        ("p cnf 1 1\n1 0\np cnf 1 1\n-1 0\n", "line 3 column 1: expected a literal, found 'p'"),
        ("p cnf 1 2\n1 0\nc mixed\r-1 0\n", "a lone carriage return ends no comment"),
        ("p cnf 1\n1\n1 0\n", "too few counts"),
        ("p cnf 1 1 1 0\n", "alone on its line"),
        ("p cnf 2 1\n1 2", "the last clause does not end in 0"),
        ("p cnf 2 1\n1 -3 0\n", "line 2 column 3: expected one of the header's 2 variables, found '-3'"),
        ("p cnf 2 1\n1 x 0\n", "line 2 column 3: expected a literal, found 'x'"),
        ("p cnf 99999999999999999999 0\n", "expected at most 67108864 variables"),
        ("p wcnf 2 1 5\n", "expected the header"),
        ("1 -2 0\n", "expected the header"),
        ("c nothing else\n", "no header"),
    ] {
        let ended = run(&[], cnf);
        assert!(ended.diagnostics.contains(message), "{}", ended.diagnostics);
        assert_eq!((ended.status, ended.output.as_str()), (1, ""));
    }
}

#[test]
fn the_time_limit_gives_unknown() {
    const HOLES: i32 = 30;
    let sits = |pigeon: i32, hole: i32| pigeon * HOLES + hole + 1;
    let mut clauses: Vec<Vec<i32>> =
        (0..=HOLES).map(|pigeon| (0..HOLES).map(|hole| sits(pigeon, hole)).collect()).collect();
    for (hole, first) in (0..HOLES).flat_map(|hole| (0..=HOLES).map(move |first| (hole, first))) {
        clauses.extend((0..first).map(|second| vec![-sits(first, hole), -sits(second, hole)]));
    }
    let ended = run(&["--timeout", "0.1"], text(sits(HOLES, HOLES - 1), &clauses));
    assert_eq!((ended.status, ended.output.as_str()), (0, "s UNKNOWN\n"));
}

#[test]
fn the_time_limit_holds_while_a_cnf_is_read() {
    let mut child = capped(&["--timeout", "0.1"]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(b"p cnf 1 1\n").unwrap();
    // Only the limit ends these comments.
    while input.write_all(&b"c\n".repeat(1000)).is_ok() {}
    assert_eq!(child.wait_with_output().unwrap().stdout, b"s UNKNOWN\n");
}
