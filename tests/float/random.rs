//! Random sessions against brute force. `FLOAT_CASES` sets how many.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use acdlp_smt::smtlib::{Evaluator, FunId, Interpretation, TermId, Terms, Value};
use acdlp_smt::testing::Trial;
use acdlp_smt::{Answer, Decision, Domain, Learning, Options, Propagation, Solver, UnknownReason};

use crate::generate::{Generator, Symbols};

const DEFAULT_CASES: u64 = 250;
const STEPS: usize = 9;
/// Without activity or learning, even a tiny circuit can take minutes. Only such a check may run out of time.
const WEAK_HEURISTICS_LIMIT: Duration = Duration::from_millis(50);

/// One of the models that brute force tries.
struct Candidate<'a> {
    symbols: &'a Symbols,
    values: BTreeMap<TermId, Value>,
}

impl Interpretation for Candidate<'_> {
    fn constant(&mut self, _: &Terms, constant: TermId) -> Value {
        self.values[&constant].clone()
    }

    fn apply(&mut self, _: &Terms, _: FunId, args: &[&Value]) -> Value {
        self.values[&self.symbols.function.unwrap().1].as_array().unwrap().select(args[0]).clone()
    }
}

/// Whether `formulas` have a model in which each open result is the evaluator's.
fn has_model(terms: &Terms, symbols: &Symbols, formulas: &[TermId]) -> bool {
    let count = |constant: TermId| Value::count_of(terms, terms.sort(constant)).unwrap();
    (0..symbols.constants.iter().map(|&constant| count(constant)).product()).any(|mut number: u32| {
        let digit = |&constant: &TermId| {
            let value = Value::nth(terms, terms.sort(constant), number % count(constant));
            number /= count(constant);
            (constant, value)
        };
        let mut candidate = Candidate { symbols, values: symbols.constants.iter().map(digit).collect() };
        let mut evaluator = Evaluator::default();
        formulas.iter().all(|&formula| *evaluator.evaluate(terms, formula, &mut candidate) == Value::Bool(true))
    })
}

fn random_options(rng: &mut fastrand::Rng) -> Options {
    let mut options = Options::default();
    options.domain = rng
        .choice([Domain::Auto, Domain::Auto, Domain::Bits, Domain::Intervals, Domain::Zones, Domain::Polyhedra])
        .unwrap();
    if rng.u8(..3) == 0 {
        options.propagation = rng.choice([Propagation::Forward, Propagation::Backward, Propagation::MultiWay]).unwrap();
        options.decision = rng.choice([Decision::Ordered, Decision::LongestRange, Decision::Random]).unwrap();
        options.learning = if rng.u8(..4) == 0 { Learning::Dpll } else { Learning::Uip };
        options.timeout = Some(WEAK_HEURISTICS_LIMIT);
    }
    (options.seed, options.simplify, options.check_reasons) = (rng.u64(..3), rng.u8(..5) > 0, rng.bool());
    options
}

/// Runs one session, and tells what answered its checks, and how.
fn run_case(seed: u64) -> Vec<(&'static str, bool)> {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let mut solver = Solver::new(random_options(rng));
    let symbols = &Symbols::new(solver.terms_mut(), rng);
    let (mut scopes, mut answers): (Vec<Vec<TermId>>, _) = (vec![Vec::new()], Vec::new());
    for step in 0..STEPS {
        let formula = Generator { terms: solver.terms_mut(), rng, symbols, bound: Vec::new() }.assertion();
        let assumptions = match rng.u8(..8) {
            _ if step + 1 == STEPS => vec![],
            0 => {
                solver.push();
                scopes.push(Vec::new());
                continue;
            }
            1 if solver.pop() => {
                scopes.pop();
                vec![]
            }
            2 => vec![formula],
            choice => {
                solver.assert(formula);
                scopes.last_mut().unwrap().push(formula);
                if choice > 4 {
                    continue;
                }
                vec![]
            }
        };
        let (answer, formulas) = (solver.check(&assumptions), [scopes.concat(), assumptions].concat());
        let shown: Vec<String> = formulas.iter().map(|&formula| solver.terms().display(formula).to_string()).collect();
        let is_right = match answer {
            Answer::Sat => {
                let holds = formulas.iter().all(|&formula| solver.value(formula) == Some(Value::Bool(true)));
                holds && (symbols.has_open_results || has_model(solver.terms(), symbols, &formulas))
            }
            Answer::Unsat => {
                let core = [scopes.concat(), solver.unsat_assumptions().unwrap().to_vec()].concat();
                !has_model(solver.terms(), symbols, &core)
            }
            Answer::Unknown(UnknownReason::Timeout) => true,
            Answer::Unknown(reason) => symbols.is_rich && reason == UnknownReason::SortSize,
        };
        assert!(is_right, "case {seed}, step {step}: {answer:?} for {shown:#?}");
        answers.extend(solver.statistics().answered_by.map(|by| (by, answer == Answer::Sat)));
        if answer == Answer::Unsat && scopes.len() == 1 && formulas.len() == scopes[0].len() {
            solver.reset_assertions();
            scopes[0].clear();
        }
    }
    answers
}

#[test]
fn random_sessions_agree_with_brute_force() {
    let cases = std::env::var("FLOAT_CASES").map_or(DEFAULT_CASES, |cases| cases.parse().unwrap());
    let (mut answers, mut reached) = (BTreeSet::new(), BTreeSet::new());
    for seed in 0..cases {
        let trial = Trial::new(seed % 2 == 0, None);
        answers.extend(trial.run(|| run_case(seed)));
        reached.extend(trial.reached().into_keys());
    }
    for answer in
        [("bits", true), ("bits", false), ("float-intervals", true), ("float-intervals", false), ("float-search", true)]
    {
        assert!(answers.contains(&answer), "{answer:?} is not among {answers:?}");
    }
    for mechanism in [
        "definition of a float",
        "equation of arrays of floats",
        "split of a float",
        "search for floats started again",
        "word as a float",
    ] {
        assert!(reached.contains(mechanism), "no case reached: {mechanism}");
    }
}
