//! Copies gates from one graph to another.

use crate::encode::bits::{Bits, Gate, Gates, Signal};

/// The same kind of gate over other inputs.
pub(super) fn copy_gate(gates: &mut Gates, gate: Gate, copy_of: impl Fn(Signal) -> Signal) -> Signal {
    match gate {
        Gate::Input => gates.input(),
        Gate::And([a, b]) => gates.and(copy_of(a), copy_of(b)),
        Gate::Xor([a, b]) => gates.xor(copy_of(a), copy_of(b)),
        Gate::Mux([selector, a, b]) => gates.mux(copy_of(selector), copy_of(a), copy_of(b)),
        Gate::Majority([a, b, c]) => gates.majority(copy_of(a), copy_of(b), copy_of(c)),
    }
}

/// A copy in which choices between sums are sums of a choice, with `outputs` moved to it.
///
/// A carry-select adder works out `p ^ u` and `p ^ v` for the two values of a carry `c`, and then picks one. As
/// `p ^ mux(c, u, v)`, that is an ordinary sum, whose carry looks ahead.
pub(super) fn with_sums_outside(original: &Gates, outputs: &mut [Bits; 2]) -> Gates {
    let (mut gates, mut copies) = (Gates::new(), vec![Signal::TRUE]);
    for signal in original.signals().skip(1) {
        let copy_of = |input: Signal| copies[input.index()] ^ input.is_negated();
        let gate = original.gate(signal);
        let factored = match gate {
            Gate::Mux(inputs) => factor_out_summand(&mut gates, inputs.map(copy_of)),
            _ => None,
        };
        let copy = factored.unwrap_or_else(|| copy_gate(&mut gates, gate, copy_of));
        copies.push(copy);
    }
    for output in outputs.iter_mut().flatten() {
        *output = copies[output.index()] ^ output.is_negated();
    }
    gates
}

fn factor_out_summand(gates: &mut Gates, [selector, then, otherwise]: [Signal; 3]) -> Option<Signal> {
    let (of_then, of_otherwise) = (as_sums(gates, then), as_sums(gates, otherwise));
    let mut pairings = of_then.iter().flat_map(|left| of_otherwise.iter().map(move |right| (left, right)));
    let (&[shared, u], &[_, v]) = pairings.find(|(left, right)| left[0] == right[0])?;
    let choice = gates.mux(selector, u, v);
    Some(gates.xor(shared, choice))
}

/// The ways to write `signal` as `a ^ b`, where `a` is not negated.
fn as_sums(gates: &Gates, signal: Signal) -> Vec<[Signal; 2]> {
    let negate = signal.is_negated();
    let mut sums = vec![[signal ^ negate, negate.into()]];
    if let Gate::Xor([a, b]) = gates.gate(signal) {
        sums.extend([[a, b ^ negate], [b, a ^ negate]]);
    }
    sums
}
