//! The Boolean core, with inprocessing forced on formulas small enough for brute force.

use super::*;
use crate::limits::Monitor;
use crate::trail::Var;

const VARS: usize = 12;

fn satisfies(assignment: u32, clause: &[Lit]) -> bool {
    clause.iter().any(|lit| (assignment >> (lit.var().index() - 1) & 1 == 1) == lit.is_positive())
}

/// Random clauses, or those of a random gate, since elimination treats gates apart.
fn random_clauses(rng: &mut fastrand::Rng) -> Vec<Vec<Lit>> {
    let [out, a, b, c] = [(); 4].map(|()| Var::from_index(rng.usize(1..=VARS)).lit(rng.bool()));
    match rng.u8(..10) {
        0 => vec![vec![!out, a], vec![!out, b], vec![out, !a, !b]],
        1 => vec![vec![!a, !b, out], vec![!a, b, !out], vec![a, !c, out], vec![a, c, !out]],
        2 => [(a, b), (a, c), (b, c)].into_iter().flat_map(|(x, y)| [vec![!x, !y, out], vec![x, y, !out]]).collect(),
        3 => vec![vec![!a, b], vec![a, !b]],
        4 => vec![vec![out, a, b, c]],
        _ => vec![vec![a, b, c]],
    }
}

#[test]
fn inprocessing_keeps_answers_models_and_cores_across_checks() {
    let options = Options { domain: Domain::Bits, ..Options::default() };
    let limits = Limits::start(&options, &Monitor::default());
    let (mut rng, mut answers, mut eliminated) = (fastrand::Rng::with_seed(7), [0, 0], 0);
    for _ in 0..400 {
        let mut engine = Engine::new(&options);
        let vars: Vec<Var> = (0..VARS).map(|_| engine.new_var()).collect();
        let (mut clauses, mut models): (Vec<Vec<Lit>>, Vec<u32>) = (Vec::new(), (0..1 << VARS).collect());
        for _ in 0..6 {
            for clause in (0..5).flat_map(|_| random_clauses(&mut rng)).collect::<Vec<_>>() {
                engine.add_clause(&clause);
                models.retain(|&model| satisfies(model, &clause));
                clauses.push(clause);
            }
            let assumptions: Vec<Lit> = (0..rng.usize(..4)).map(|_| vars[rng.usize(..VARS)].lit(rng.bool())).collect();
            let possible = |lits: &[Lit]| models.iter().any(|&model| lits.iter().all(|&lit| satisfies(model, &[lit])));
            engine.assume(assumptions.clone());
            engine.ticks += 1_000_000;
            engine.inprocess(&limits).unwrap();
            engine.reduce();
            eliminated += vars.iter().filter(|&&var| engine.is_eliminated(var)).count();
            match engine.search(u64::MAX, &limits).unwrap() {
                Status::Sat => {
                    answers[0] += 1;
                    assert!(clauses.iter().all(|clause| clause.iter().any(|&lit| engine.model_value(lit))));
                    assert!(assumptions.iter().all(|&lit| engine.model_value(lit)));
                }
                Status::Unsat(core) => {
                    answers[1] += 1;
                    assert!(core.iter().all(|lit| assumptions.contains(lit)) && !possible(&core));
                }
                Status::Paused => unreachable!(),
            }
        }
    }
    assert!(answers[0] > 500 && answers[1] > 500 && eliminated > 1000, "{answers:?} {eliminated}");
}
