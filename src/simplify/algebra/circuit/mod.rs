//! Proves two words equal by algebra on their bits (backward rewriting, after Ciesielski and others).
//!
//! Both words are turned into gates, and their difference is written as `Σ 2^i * (a_i - b_i)`, modulo `2^width`. Each
//! gate is then replaced by the polynomial of its inputs, from the outputs back. Since `x * x = x` for a bit, every
//! function has just one polynomial over the inputs. So the words are equal exactly if 0 is left.
//!
//! A half adder has `s = a + b - 2ab` and `k = ab`, so `s + 2k` becomes `a + b`. All adders cancel like that, which
//! keeps the polynomial of a multiplier about as small as its circuit. Clauses have no such short proof.
//!
//! It only works if a sum and its carry are written over the same inputs. [`adders`] sees to that.

mod adders;
mod copy;
mod cuts;
mod polynomial;
mod window;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use acdlp_smtlib::{Int, Op, TermId, Terms};

use self::adders::Definitions;
use self::polynomial::BitPolynomial;
use crate::encode::bits::{BitTable, Bits, Gates, Signal, blast, gate_estimate};
use crate::encode::{Effort, Stop};
use crate::limits::{Limits, UnknownReason};
use crate::testing::{self, Tuned};

/// Enough for a few multipliers of 128 bits. A proof takes some microseconds and a few hundred bytes for each gate.
const MAX_GATES: Tuned<u64> = Tuned { usual: 400_000, shrunk: 2000 };
/// A proof that works keeps fewer monomials than gates, or a few times more for a product of three factors. One that
/// does not grows exponentially, so little is gained by waiting.
const MONOMIALS_PER_GATE: Tuned<usize> = Tuned { usual: 6, shrunk: 2 };
const STEPS_PER_GATE: Tuned<u64> = Tuned { usual: 120, shrunk: 30 };
/// A small circuit gets the budget of one with this many more gates.
const SPARE_GATES: Tuned<usize> = Tuned { usual: 200, shrunk: 4 };
/// Steps between looks at the limits: about a millisecond.
const POLL_STEPS: u64 = 1 << 13;

/// Whether the gates of `term` are built from those of its arguments. Any other term gets free bits, which is sound:
/// what holds for all values of those bits holds for the term's.
pub(super) fn is_transparent(terms: &Terms, term: TermId) -> bool {
    use Op::*;
    match terms.op(term) {
        Const | Not | And | Xor | BvNot | BvAnd | BvOr | BvXor | BvNeg | BvAdd | BvSub | BvMul => true,
        Concat | Extract(..) | SignExtend(_) => true,
        Ite => terms.sort(term).is_scalar(),
        Eq => terms.width(terms.args(term)[0]) == 1,
        _ => false,
    }
}

/// How an attempt ended.
pub(super) struct Attempt {
    pub(super) is_proved: bool,
    /// The gates that it built.
    pub(super) gates: usize,
}

/// Tries to prove that two words are equal whatever their variables are.
pub(super) fn prove_equal(terms: &Terms, words: [TermId; 2], limits: &Limits) -> Result<Attempt, UnknownReason> {
    let mut gates = Gates::new();
    let proof = build(&mut gates, terms, words, limits).and_then(|outputs| match outputs {
        Some(mut outputs) => {
            gates = copy::with_sums_outside(&gates, &mut outputs);
            prove_outputs_equal(&gates, &outputs, limits)
        }
        None => Ok(false),
    });
    match proof {
        Ok(is_proved) => Ok(Attempt { is_proved, gates: gates.len() }),
        Err(Stop::GaveUp(reason)) => Err(reason),
        Err(Stop::Paused) => unreachable!("the effort has no budget"),
    }
}

/// The bits of both words, unless they take too many gates.
fn build(gates: &mut Gates, terms: &Terms, words: [TermId; 2], limits: &Limits) -> Result<Option<[Bits; 2]>, Stop> {
    let (mut seen, mut opaque) = (hashbrown::HashSet::new(), Vec::new());
    let transparent = terms.post_order(&words, |term| {
        let (is_new, is_transparent) = (seen.insert(term), is_transparent(terms, term));
        if is_new && !is_transparent {
            opaque.push(term);
        }
        is_new && is_transparent
    });
    let width = |&term: &TermId| u64::from(terms.width(term).max(1));
    if opaque.iter().chain(&transparent).map(width).sum::<u64>() > 4 * MAX_GATES.get() {
        return Ok(None);
    }
    let (mut table, mut effort) = (BitTable::default(), Effort::new(limits, u64::MAX, 0));
    for term in opaque {
        let bits: Bits = (0..width(&term)).map(|_| gates.input()).collect();
        table.insert(term, &bits)?;
    }
    for term in transparent {
        if gates.len() as u64 + gate_estimate(terms, &table, term) > MAX_GATES.get() {
            return Ok(None);
        }
        let bits = blast(gates, terms, &table, term, &mut effort)?;
        table.insert(term, &bits)?;
    }
    Ok(Some(words.map(|word| table.get(terms, word).to_vec())))
}

fn prove_outputs_equal(gates: &Gates, [a, b]: &[Bits; 2], limits: &Limits) -> Result<bool, Stop> {
    let outputs: Vec<Signal> = a.iter().chain(b).copied().collect();
    let simulation = adders::Simulation::new(gates);
    if a.iter().zip(b).any(|(&a, &b)| simulation.patterns(a) != simulation.patterns(b)) {
        return Ok(false);
    }
    let definitions = Definitions::recover(gates, &outputs, &simulation, limits)?;
    let mut difference = BitPolynomial::new(a.len() as u32, gates.len());
    for (position, (&a, &b)) in (0..).zip(a.iter().zip(b)) {
        difference.add_signal(a, Int::pow2(position));
        difference.add_signal(b, -Int::pow2(position));
    }
    Ok(rewrite_backward(&mut difference, &definitions, &outputs, limits)?)
}

/// Replaces gates by their definitions until none is left, and tells whether that leaves 0.
///
/// A gate is *ready* once all that read it are gone. Of the ready ones, those outside adders go first, since they
/// are often the rest of an adder that is already in the polynomial. Then goes the one in the fewest monomials.
fn rewrite_backward(
    polynomial: &mut BitPolynomial,
    definitions: &Definitions,
    outputs: &[Signal],
    limits: &Limits,
) -> Result<bool, UnknownReason> {
    let mut readers = definitions.count_readers(outputs);
    let size = readers.iter().filter(|&&count| count > 0).count() + SPARE_GATES.get();
    let rank = |polynomial: &BitPolynomial, node: Node| {
        (Reverse(definitions.is_adder(node)), Reverse(polynomial.occurrences(node)), node)
    };
    let mut ready = BinaryHeap::new();
    let mut release = |node: Node, polynomial: &BitPolynomial, ready: &mut BinaryHeap<_>| {
        readers[node.index()] -= 1;
        if readers[node.index()] == 0 && definitions.of(node).is_some() {
            ready.push(rank(polynomial, node));
        }
    };
    for &output in outputs {
        release(Node::of(output), polynomial, &mut ready);
    }

    let mut next_poll = 0;
    while !polynomial.is_zero()
        && let Some(queued @ (.., node)) = ready.pop()
    {
        if rank(polynomial, node) < queued {
            ready.push(rank(polynomial, node));
            continue;
        }
        let definition = definitions.of(node).expect("inputs are never ready");
        polynomial.substitute(node, definition);
        for &leaf in &definition.leaves {
            release(leaf, polynomial, &mut ready);
        }
        if polynomial.len() > MONOMIALS_PER_GATE.get() * size || polynomial.steps() > STEPS_PER_GATE.get() * size as u64
        {
            testing::reached("polynomial over bits too large");
            return Ok(false);
        }
        if polynomial.steps() >= next_poll {
            next_poll = polynomial.steps() + POLL_STEPS;
            limits.check()?;
        }
    }
    Ok(polynomial.is_zero())
}

/// A gate, whatever the sign that it is read with.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
struct Node(Signal);

impl Node {
    fn of(signal: Signal) -> Node {
        Node(signal ^ signal.is_negated())
    }

    fn signal(self) -> Signal {
        self.0
    }

    fn index(self) -> usize {
        self.0.index()
    }
}
