//! Random sessions, in which every answer, core and value is judged by the evaluator over all interpretations.
//!
//! `LOWERING_SEEDS=FIRST..END` runs other seeds than the usual ones.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use acdlp_smt::smtlib::{Evaluator, FunId, Interpretation, Op, Parser, Source, TermId, Terms, Value};
use acdlp_smt::testing::Trial;
use acdlp_smt::{Answer, Options, Solver, UnknownReason};

use crate::generate::{Generator, Kind, PRELUDE};

const USUAL_SEEDS: u64 = 1000;

/// The value of each symbol by its arguments. What is left out has the default value.
#[derive(Default)]
struct Assignment(BTreeMap<(FunId, Vec<Value>), Value>);

impl Interpretation for &Assignment {
    fn constant(&mut self, terms: &Terms, constant: TermId) -> Value {
        let Op::Var(symbol) = terms.op(constant) else { unreachable!("a constant") };
        self.apply(terms, symbol, &[])
    }

    fn apply(&mut self, terms: &Terms, function: FunId, args: &[&Value]) -> Value {
        let value = self.0.get(&(function, args.iter().copied().cloned().collect()));
        value.cloned().unwrap_or_else(|| Value::default_of(terms, terms.function(function).range))
    }
}

impl Assignment {
    fn value(mut self: &Self, terms: &Terms, term: TermId) -> Value {
        Evaluator::default().evaluate(terms, term, &mut self).clone()
    }
}

struct Session {
    generator: Generator,
    parser: Parser,
    solver: Solver,
    /// The terms as the parser made them, without the solver's own. They keep the evaluator's tables short.
    judge: (Parser, Terms),
    /// Every interpretation of the judge's symbols.
    assignments: Vec<Assignment>,
    /// The judge's assertions, scope by scope.
    scopes: Vec<Vec<TermId>>,
    /// The session as a script, to show after a fault.
    script: String,
}

impl Drop for Session {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.script);
        }
    }
}

impl Session {
    fn new(seed: u64) -> Session {
        let (mut generator, declarations) = Generator::new(seed);
        let script = format!("; seed {seed}{PRELUDE}\n{declarations}\n");
        let mut options = Options::default();
        options.simplify = generator.rng.u32(..4) > 0;
        let (mut solver, mut terms) = (Solver::new(options), Terms::new());
        let [parser, judge] = [solver.terms_mut(), &mut terms].map(|terms| {
            let (mut parser, mut source) = (Parser::new(), Source::new(script.as_bytes()));
            while parser.next_command(&mut source, terms).unwrap().is_some() {}
            parser
        });
        let assignments = all_assignments(&judge, &terms);
        Session { generator, parser, solver, judge: (judge, terms), assignments, scopes: vec![Vec::new()], script }
    }

    /// The term for the solver, and the one for the judge.
    fn parse(&mut self, text: &str) -> [TermId; 2] {
        [(&mut self.parser, self.solver.terms_mut()), (&mut self.judge.0, &mut self.judge.1)].map(|(parser, terms)| {
            parser.parse_terms(text, terms).unwrap_or_else(|error| panic!("{error}: {text}"))[0].term
        })
    }

    fn run(&mut self, answers: &mut BTreeMap<String, u64>) {
        for _ in 0..8 {
            match self.generator.rng.u32(..8) {
                0 => {
                    self.script += "(push 1)\n";
                    self.solver.push();
                    self.scopes.push(Vec::new());
                }
                1 if self.scopes.len() > 1 => {
                    self.script += "(pop 1)\n";
                    self.solver.pop();
                    self.scopes.pop();
                }
                1..=4 => {
                    let text = self.generator.assertion();
                    self.script += &format!("(assert {text})\n");
                    let [formula, judged] = self.parse(&text);
                    self.solver.assert(formula);
                    self.scopes.last_mut().unwrap().push(judged);
                }
                _ => *answers.entry(format!("{:?}", self.check())).or_default() += 1,
            }
        }
    }

    fn check(&mut self) -> Answer {
        let texts: Vec<String> = (0..self.generator.rng.u32(..3)).map(|_| self.generator.assertion()).collect();
        self.script += &format!("(check-sat-assuming ({}))\n", texts.join(" "));
        let mut assumptions: Vec<[TermId; 2]> = texts.iter().map(|text| self.parse(text)).collect();
        let answer = self.solver.check(&assumptions.iter().map(|pair| pair[0]).collect::<Vec<_>>());
        if let Some(core) = self.solver.unsat_assumptions() {
            assumptions.retain(|pair| core.contains(&pair[0]));
        }
        let formulas: Vec<TermId> =
            self.scopes.concat().into_iter().chain(assumptions.iter().map(|pair| pair[1])).collect();
        match answer {
            Answer::Sat => self.judge_model(&formulas),
            // With this reason, there is no model in which division by zero is as in the evaluator.
            Answer::Unsat | Answer::Unknown(UnknownReason::DivisionByZero) => {
                let mut assignments = self.assignments.iter();
                assert!(!assignments.any(|assignment| self.all_hold(assignment, &formulas)), "there is a model");
            }
            Answer::Unknown(reason) => panic!("unknown: {reason:?}"),
        }
        answer
    }

    fn all_hold(&self, mut assignment: &Assignment, formulas: &[TermId]) -> bool {
        let mut evaluator = Evaluator::default();
        formulas
            .iter()
            .all(|&formula| *evaluator.evaluate(&self.judge.1, formula, &mut assignment) == Value::Bool(true))
    }

    /// The model makes `formulas` true, and gives a new term the value that the evaluator does, also once printed.
    fn judge_model(&mut self, formulas: &[TermId]) {
        let mut model = Assignment::default();
        // Both parsers have read the same declarations first, so symbols and their sorts have the same ids.
        for (symbol, constant) in self.parser.declared(self.solver.terms()) {
            let table = match constant {
                Some(constant) => vec![(Vec::new(), self.solver.value(constant).unwrap())],
                None => self.solver.function_table(symbol).unwrap(),
            };
            model.0.extend(table.into_iter().map(|(args, result)| ((symbol, args), result)));
        }
        assert!(self.all_hold(&model, formulas), "the model is wrong");
        let kind = if self.generator.rng.u32(..8) == 0 { Kind::Int } else { self.generator.kind() };
        let text = self.generator.term(kind, 3);
        self.script += &format!("(get-value ({text}))\n");
        let [term, judged] = self.parse(&text);
        let (value, terms) = (self.solver.value(term).unwrap(), self.solver.terms());
        let printed = [terms.display_value(&value, terms.sort(term)).to_string(), terms.display(term).to_string()];
        let expected = model.value(&self.judge.1, judged);
        for text in printed {
            let [_, read_back] = self.parse(&text);
            assert_eq!(model.value(&self.judge.1, read_back), expected, "{text}");
        }
    }
}

fn all_assignments(parser: &Parser, terms: &Terms) -> Vec<Assignment> {
    let values = |sort| (0..Value::count_of(terms, sort).unwrap()).map(move |n| Value::nth(terms, sort, n));
    let mut assignments = vec![Assignment::default()];
    for (symbol, _) in parser.declared(terms) {
        let signature = terms.function(symbol);
        let points: Vec<Vec<Value>> = match signature.domain.first() {
            Some(&sort) => values(sort).map(|value| vec![value]).collect(),
            None => vec![Vec::new()],
        };
        for args in points {
            let mut extended = Vec::new();
            for (assignment, value) in
                assignments.iter().flat_map(|old| values(signature.range).map(move |value| (old, value)))
            {
                let mut entries = assignment.0.clone();
                entries.insert((symbol, args.clone()), value);
                extended.push(Assignment(entries));
            }
            assignments = extended;
        }
    }
    assignments
}

/// The names that the sources under `folder` pass to `reached`.
fn mechanisms(folder: &Path) -> Vec<String> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let names_in = |path: &Path| -> Vec<String> {
        let source = fs::read_to_string(path).unwrap();
        source.split("reached(\"").skip(1).map(|rest| rest.split('"').next().unwrap().to_owned()).collect()
    };
    paths.flat_map(|path| if path.is_dir() { mechanisms(&path) } else { names_in(&path) }).collect()
}

#[test]
fn random_sessions_agree_with_brute_force() {
    let seeds = std::env::var("LOWERING_SEEDS").map_or(0..USUAL_SEEDS, |range| {
        let (first, end) = range.split_once("..").expect("a range such as 0..1000");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let (trials, mut answers) = ([false, true].map(|shrinks| Trial::new(shrinks, None)), BTreeMap::new());
    for seed in seeds.clone() {
        trials[seed as usize % 2].run(|| Session::new(seed).run(&mut answers));
    }
    println!("{answers:?}");
    if seeds.end - seeds.start >= USUAL_SEEDS {
        assert!(answers["Sat"] >= USUAL_SEEDS / 2 && answers["Unsat"] >= USUAL_SEEDS / 2, "{answers:?}");
        for mechanism in mechanisms(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/lowering")) {
            assert!(
                trials.iter().any(|trial| trial.reached().contains_key(&*mechanism)),
                "no case reached {mechanism}"
            );
        }
    }
}
