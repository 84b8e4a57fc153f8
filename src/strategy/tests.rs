//! Each operator's encoding against the evaluator, in every domain, with no simplifier in between.

use acdlp_smtlib::{BitVec, Int, Sort, apply_op};

use super::*;
use crate::limits::Monitor;
use crate::options::Decision;

const BINARY: [Op; 18] = {
    use Op::*;
    [
        BvAnd, BvOr, BvXor, BvAdd, BvSub, BvMul, BvUdiv, BvUrem, BvSdiv, BvSrem, BvShl, BvLshr, BvAshr, BvUlt, BvSlt,
        BvUmulo, BvSmulo, Concat,
    ]
};

struct Bench {
    terms: Terms,
    strategy: Strategy,
    limits: Limits,
}

impl Bench {
    fn new(options: Options) -> Bench {
        let options = Options { check_reasons: true, ..options };
        Bench {
            terms: Terms::new(),
            strategy: Strategy::new(&options),
            limits: Limits::start(&options, &Monitor::default()),
        }
    }

    fn in_domain(domain: Domain) -> Bench {
        Bench::new(Options { domain, ..Options::default() })
    }

    fn word(&mut self, name: &str, width: u32) -> TermId {
        self.terms.declare_const(name, Sort::bit_vec(width))
    }

    fn is_sat(&mut self, assumptions: &[TermId]) -> bool {
        matches!(self.strategy.solve(&self.terms, assumptions, &self.limits), Ok(Outcome::Sat))
    }

    fn is_unsat(&mut self, assumptions: &[TermId]) -> bool {
        matches!(self.strategy.solve(&self.terms, assumptions, &self.limits), Ok(Outcome::Unsat(_)))
    }

    fn equals(&mut self, term: TermId, value: Value) -> TermId {
        let literal = self.terms.literal(value).unwrap();
        self.terms.app(Op::Eq, &[term, literal])
    }

    /// With its arguments pinned, the term can take the evaluator's value and no other.
    fn check(&mut self, op: Op, args: &[TermId], values: &[&BitVec]) {
        let values: Vec<Value> = values.iter().map(|&value| value.clone().into()).collect();
        let expected = apply_op(&self.terms, op, &values.iter().collect::<Vec<_>>());
        let term = self.terms.app(op, args);
        let mut pins: Vec<TermId> =
            args.iter().zip(&values).map(|(&arg, value)| self.equals(arg, value.clone())).collect();
        let right = self.equals(term, expected);
        pins.push(right);
        assert!(self.is_sat(&pins), "{op} {values:?} loses its value");
        *pins.last_mut().unwrap() = self.terms.app(Op::Not, &[right]);
        assert!(self.is_unsat(&pins), "{op} {values:?} has another value");
    }
}

fn check_operators(domain: Domain, width: u32, values: &[BitVec]) {
    for op in BINARY {
        let mut bench = Bench::in_domain(domain);
        let (x, y) = (bench.word("x", width), bench.word("y", width));
        for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            bench.check(op, &[x, y], &[a, b]);
        }
        // A literal operand has encodings of its own.
        for b in values {
            let mut bench = Bench::in_domain(domain);
            let args = [bench.word("x", width), bench.terms.bit_vec(b.clone())];
            values.iter().for_each(|a| bench.check(op, &args, &[a, b]));
        }
    }
    let extracts = [Op::Extract(width - 1, width / 2), Op::Extract(width / 2, 0), Op::Extract(width / 2, width / 3)];
    for op in [Op::BvNot, Op::BvNeg, Op::ZeroExtend(2), Op::SignExtend(2)].into_iter().chain(extracts) {
        let mut bench = Bench::in_domain(domain);
        let x = bench.word("x", width);
        values.iter().for_each(|a| bench.check(op, &[x], &[a]));
    }
}

#[test]
fn every_operator_at_small_widths() {
    for domain in [Domain::Bits, Domain::Intervals, Domain::Octagons, Domain::Polyhedra] {
        for width in 1..=4 {
            check_operators(domain, width, &(0..1 << width).map(|value| BitVec::new(width, value)).collect::<Vec<_>>());
        }
    }
}

#[test]
fn every_operator_at_the_edges_of_wide_words() {
    let edges = |width: u32| {
        let half = Int::pow2(width - 1);
        [Int::ZERO, Int::from(3), &half - 1, half, Int::from(-1)].map(|value| BitVec::new(width, value))
    };
    for width in [32, 63, 64, 65, 128, 256] {
        check_operators(Domain::Polyhedra, width, &edges(width));
    }
    check_operators(Domain::Bits, 33, &edges(33));
}

/// `x0 < x1 < x2 < x0`, which would move 64-bit bounds one step at a time.
#[test]
fn a_cycle_of_bounds_is_summed_in_every_domain() {
    for domain in [Domain::Intervals, Domain::Equalities, Domain::Zones, Domain::Octagons, Domain::Polyhedra] {
        let mut bench = Bench::in_domain(domain);
        let words = ["x", "y", "z"].map(|name| bench.word(name, 64));
        let cycle = [0, 1, 2].map(|i| bench.terms.app(Op::BvUlt, &[words[i], words[(i + 1) % 3]]));
        assert!(bench.is_unsat(&cycle));
        assert!(bench.is_sat(&cycle[..2]));
    }
}

/// Each diamond offers two paths from one word to the next, so without a learnt relation there are 2^30 cycles.
#[test]
fn conflicts_add_relations_that_the_input_never_wrote() {
    let mut bench = Bench::in_domain(Domain::Zones);
    let first = bench.word("x", 32);
    let mut last = first;
    for _ in 0..30 {
        let next = bench.word("x", 32);
        let paths = [(); 2].map(|()| {
            let middle = bench.word("m", 32);
            let steps = [[last, middle], [middle, next]].map(|pair| bench.terms.app(Op::BvUlt, &pair));
            bench.terms.app(Op::And, &steps)
        });
        let diamond = bench.terms.app(Op::Or, &paths);
        bench.strategy.assert(diamond);
        last = next;
    }
    let back = bench.terms.app(Op::BvUlt, &[last, first]);
    assert!(bench.is_unsat(&[back]));
    let statistics = bench.strategy.statistics();
    assert!(statistics.learnt_rows >= 20 && statistics.conflicts < 1000, "{statistics:?}");
}

#[test]
fn a_maximum_is_above_both_words_without_a_decision() {
    let mut bench = Bench::new(Options { domain: Domain::Zones, decision: Decision::Ordered, ..Options::default() });
    let (a, b) = (bench.word("a", 64), bench.word("b", 64));
    let less = bench.terms.app(Op::BvSlt, &[a, b]);
    let maximum = bench.terms.app(Op::Ite, &[less, b, a]);
    let below = [a, b].map(|word| bench.terms.app(Op::BvSlt, &[maximum, word]));
    let either = bench.terms.app(Op::Or, &below);
    bench.strategy.assert(either);
    assert!(bench.is_unsat(&[]));
    assert_eq!(bench.strategy.statistics().decisions, 0);
}

/// Factoring needs the deferred multiplier's circuit, and enough conflicts for inprocessing to eliminate its gates.
#[test]
fn threads_and_later_checks_agree_on_factors() {
    for (domain, threads) in [(Domain::Bits, 1), (Domain::Auto, 1), (Domain::Auto, 3)] {
        let mut bench = Bench::new(Options { domain, threads, ..Options::default() });
        let factors = ["p", "q"].map(|name| bench.word(name, 24));
        let product = bench.terms.app(Op::BvMul, &factors);
        let overflows = bench.terms.app(Op::BvUmulo, &factors);
        let fits = bench.terms.app(Op::Not, &[overflows]);
        bench.strategy.assert(fits);
        for factor in factors {
            let one = bench.terms.number(24, 1);
            let proper = bench.terms.app(Op::BvUlt, &[one, factor]);
            bench.strategy.assert(proper);
        }
        let prime = bench.equals(product, BitVec::new(24, 1_048_573).into());
        assert!(bench.is_unsat(&[prime]));
        let composite = bench.equals(product, BitVec::new(24, 1009 * 1013).into());
        assert!(bench.is_sat(&[composite]));
        let mut found = factors.map(|factor| bench.strategy.value(&bench.terms, factor));
        found.sort();
        assert_eq!(found, [1009, 1013].map(|factor| Value::from(BitVec::new(24, factor))));
    }
}

#[test]
fn the_conflict_graph_names_the_constants_and_marks_the_cut() {
    let options =
        Options { domain: Domain::Zones, decision: Decision::Ordered, recorded_conflicts: 2, ..Options::default() };
    let mut bench = Bench::new(options);
    let words = ["low", "a \"quoted\" name", "high"].map(|name| bench.word(name, 8));
    let cycle = [0, 1, 2].map(|i| bench.terms.app(Op::BvUlt, &[words[i], words[(i + 1) % 3]]));
    let choice = bench.terms.declare_const("choice", Sort::BOOL);
    let other = bench.terms.app(Op::Not, &[choice]);
    for (step, guard) in cycle.into_iter().flat_map(|step| [(step, choice), (step, other)]) {
        let clause = bench.terms.app(Op::Or, &[guard, step]);
        bench.strategy.assert(clause);
    }
    assert!(bench.is_unsat(&[]));
    let dot = bench.strategy.conflict_graph(&bench.terms);
    for expected in ["low - a \\\"quoted\\\" name ≤ -1", "DL1, decision", "UIP", "label=cut", "learnt: "] {
        assert!(dot.contains(expected), "{expected} is not in {dot}");
    }
}

/// The facts that stand in for a deferred circuit must allow its true value, and its circuit must allow no other.
#[test]
fn deferred_circuits_keep_exactly_their_values() {
    let values = [0, 1, 2, 7, 1000, (1 << 23) - 1, 1 << 23, -7, -1].map(|value| BitVec::new(24, value));
    for op in [Op::BvMul, Op::BvUdiv, Op::BvUrem, Op::BvSdiv, Op::BvSrem] {
        let mut bench = Bench::in_domain(Domain::Auto);
        bench.strategy.configurations.retain(|configuration| configuration.domain() == Domain::Bits);
        let args = ["x", "y"].map(|name| bench.word(name, 24));
        for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            bench.check(op, &args, &[a, b]);
        }
    }
}
