//! The speed of reading, of deduction alone, and of whole checks, on generated BMC queries.

use std::hint::black_box;
use std::io;

use acdlp_smt::smtlib::{Command, Parser, Source, TermId, Terms};
use acdlp_smt::{Answer, Domain, Options, Solver};
use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};

/// A loop that adds a clamped input to a sum, unrolled into SSA with names as long as a C checker's.
fn clamped_sum(steps: u32) -> String {
    let name = |variable: &str, step: u32| format!("|main::1::{variable}!0@1#{step}|");
    let mut script = format!("(define-fun {} () (_ BitVec 32) (_ bv0 32))\n", name("sum", 0));
    for step in 1..=steps {
        let (input, before, sum) = (name("input", step), name("sum", step - 1), name("sum", step));
        script += &format!("(declare-fun {input} () (_ BitVec 32))\n(declare-fun {sum} () (_ BitVec 32))\n");
        script += &format!(
            "(assert (let ((?x (ite (bvugt {input} (_ bv9 32)) (_ bv9 32) {input}))) (= {sum} (bvadd {before} ?x))))\n"
        );
    }
    script
}

fn query(steps: u32) -> String {
    format!("{}(assert (bvugt |main::1::sum!0@1#{steps}| (_ bv{} 32)))(check-sat)", clamped_sum(steps), 9 * steps)
}

fn assertions(script: &str, terms: &mut Terms) -> Vec<TermId> {
    let (mut parser, mut source, mut formulas) = (Parser::new(), Source::new(script.as_bytes()), Vec::new());
    while let Some((_, command)) = parser.next_command(&mut source, terms).expect("the script is well formed") {
        if let Command::Assert { formula, .. } = command {
            formulas.push(formula);
        }
    }
    formulas
}

fn parse(criterion: &mut Criterion) {
    let script = query(10_000);
    let mut group = criterion.benchmark_group("parse");
    group.throughput(Throughput::Bytes(script.len() as u64));
    group.bench_function("10000 steps", |bencher| bencher.iter(|| assertions(black_box(&script), &mut Terms::new())));
}

fn deduce(criterion: &mut Criterion) {
    let script = query(500);
    let prepare = || {
        let mut options = Options::default();
        (options.domain, options.simplify) = (Domain::Intervals, false);
        let mut solver = Solver::new(options);
        assertions(&script, solver.terms_mut()).into_iter().for_each(|formula| solver.assert(formula));
        solver
    };
    let refute =
        |mut solver: Solver| assert_eq!((solver.check(&[]), solver.statistics().decisions), (Answer::Unsat, 0));
    criterion
        .bench_function("deduce/500 steps", |bencher| bencher.iter_batched(prepare, refute, BatchSize::LargeInput));
}

fn solve(criterion: &mut Criterion) {
    let script = query(8);
    let mut group = criterion.benchmark_group("solve");
    for domain in [Domain::Auto, Domain::Intervals, Domain::Bits] {
        let mut options = Options::default();
        (options.domain, options.simplify) = (domain, false);
        let run = || acdlp_smt::run(script.as_bytes(), io::sink(), &options);
        group.bench_function(format!("8 steps, {domain:?}"), |bencher| bencher.iter(run));
    }
}

criterion_group!(benches, parse, deduce, solve);
criterion_main!(benches);
