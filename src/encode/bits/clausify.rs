//! Gives gates literals and clauses, only as far as a formula needs them.
//!
//! A gate that gets a literal gets all the clauses of its definition, in both directions, so that any later formula may
//! use it in either sign. Conjunctions that nothing else reads are merged into their reader: `(a ∧ b) ∧ c` becomes one
//! gate of three inputs. If the inner one is read later, it is simply defined then.
//!
//! A gate is first rebuilt over what the engine has found at the root. If `a` has turned out false, `a ∧ b` gets the
//! literal for false, and `b` is never encoded. If `a` has been merged with `c`, it gets the literal of `c ∧ b`. So what
//! was learnt about one step of an unrolling shrinks the next. Root facts hold for good, and so do these literals.

use smallvec::SmallVec;

use super::gates::{Gate, Gates, Signal};
use crate::encode::effort::{Effort, Stop};
use crate::engine::Engine;
use crate::testing::{Tuned, reached};
use crate::trail::{Lit, Var};

/// The ticks that one gate's clauses take to store.
const CLAUSE_TICKS: u64 = 20;
/// Conjunctions are merged up to this many inputs.
const MAX_CONJUNCTS: Tuned<usize> = Tuned { usual: 256, shrunk: 4 };

type Signals = SmallVec<[Signal; 8]>;

/// A gate graph, and the engine that holds its clauses.
pub(crate) struct Circuit {
    pub(crate) gates: Gates,
    pub(crate) engine: Engine,
    /// By gate: the literal of its positive signal, or `NO_LIT`. Gates that are known to be equal share one.
    lits: Vec<Lit>,
    /// By variable: the signal that its positive literal was made for, or `FALSE`. Only the encoder's own atoms get one,
    /// and the engine never frees those, so an entry keeps its meaning.
    signals: Vec<Signal>,
    /// The gates on the way to one whose encoding was paused. It is reused only by a call for the gate at its bottom.
    stack: Vec<Pending>,
}

const NO_LIT: Lit = Lit::INVALID;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Pending {
    signal: Signal,
    /// A replacement and the gates below it are defined as they are, or two gates could replace each other for ever.
    may_be_replaced: bool,
}

impl Circuit {
    pub(crate) fn new(engine: Engine) -> Circuit {
        Circuit { gates: Gates::new(), engine, lits: vec![Lit::TRUE], signals: vec![Signal::TRUE], stack: Vec::new() }
    }

    /// The literal of a signal, if it has one.
    #[inline]
    pub(crate) fn known_lit(&self, signal: Signal) -> Option<Lit> {
        self.lits.get(signal.index()).filter(|&&lit| lit != NO_LIT).map(|&lit| lit ^ signal.is_negated())
    }

    /// The signal for a literal that the engine made.
    pub(crate) fn atom(&mut self, lit: Lit) -> Signal {
        let var = lit.var();
        if self.signals.get(var.index()).is_none_or(|&signal| signal == Signal::FALSE) {
            let input = self.gates.input();
            self.name(input, var);
        }
        self.signals[var.index()] ^ !lit.is_positive()
    }

    /// The literal of a signal. If `may_pause`, the budget can stop it.
    pub(crate) fn lit(&mut self, signal: Signal, effort: &mut Effort<'_>, may_pause: bool) -> Result<Lit, Stop> {
        let task = Pending { signal, may_be_replaced: true };
        if self.stack.first() != Some(&task) {
            self.stack.clear();
            self.stack.push(task);
        }
        while let Some(&top) = self.stack.last() {
            if self.known_lit(top.signal).is_some() {
                self.stack.pop();
            } else if self.advance(top) {
                if may_pause { effort.spend_or_pause(CLAUSE_TICKS)? } else { effort.spend(CLAUSE_TICKS)? }
            }
        }
        Ok(self.known_lit(signal).expect("the signal has just been encoded"))
    }

    /// Gives the gate of `top` a literal, or else pushes what must have one first. Tells whether it made clauses.
    fn advance(&mut self, top: Pending) -> bool {
        let gate = self.gates.gate(top.signal);
        let inputs = if matches!(gate, Gate::And(_)) { self.conjuncts(top.signal) } else { gate.inputs().into() };
        let waiting = self.stack.len();
        for &signal in self.needed(gate, &inputs, top.may_be_replaced).iter().rev() {
            if self.known_lit(signal).is_none() {
                self.stack.push(Pending { signal, ..top });
            }
        }
        if self.stack.len() > waiting {
            return false;
        }
        let replacement = if top.may_be_replaced { self.replacement(gate, &inputs) } else { None };
        let Some(replacement) = replacement else {
            self.define(top.signal, gate, &inputs);
            return true;
        };
        match self.known_lit(replacement) {
            Some(lit) => {
                reached("gate replaced through root facts");
                self.set_lit(top.signal, lit);
            }
            None => self.stack.push(Pending { signal: replacement, may_be_replaced: false }),
        }
        false
    }

    /// The inputs that must have literals next. If the gate may be replaced, root facts can make the others needless.
    fn needed<'a>(&self, gate: Gate, inputs: &'a [Signal], may_be_replaced: bool) -> &'a [Signal] {
        match gate {
            _ if !may_be_replaced => inputs,
            Gate::And(_) if inputs.iter().any(|&input| self.representative(input) == Signal::FALSE) => &[],
            Gate::Mux([selector, ..]) if self.known_lit(selector).is_none() => &inputs[..1],
            Gate::Mux([selector, ..]) => match self.representative(selector).as_constant() {
                Some(true) => &inputs[1..2],
                Some(false) => &inputs[2..],
                None => inputs,
            },
            _ => inputs,
        }
    }

    /// `gate` over the representatives of `inputs`, unless they are their own.
    fn replacement(&mut self, gate: Gate, inputs: &[Signal]) -> Option<Signal> {
        let mut representatives: Signals = inputs.iter().map(|&input| self.representative(input)).collect();
        if representatives[..] == *inputs {
            return None;
        }
        Some(match (gate, &representatives[..]) {
            (Gate::Xor(_), &[a, b]) => self.gates.xor(a, b),
            (Gate::Mux(_), &[selector, a, b]) => self.gates.mux(selector, a, b),
            (Gate::Majority(_), &[a, b, c]) => self.gates.majority(a, b, c),
            _ => {
                // Constants sort first, so no gate is made if one is false.
                representatives.sort_unstable();
                self.gates.all(representatives)
            }
        })
    }

    /// The signal that stands for `signal`, given what the engine knows at the root.
    #[inline]
    fn representative(&self, signal: Signal) -> Signal {
        let Some(lit) = self.known_lit(signal) else { return signal };
        let lit = self.engine.representative(lit);
        self.signals[lit.var().index()] ^ !lit.is_positive()
    }

    /// The signals whose conjunction is `signal`, none of them a conjunction without a literal.
    pub(crate) fn split(&self, signal: Signal) -> Vec<Signal> {
        let (mut parts, mut pending, mut seen) = (Vec::new(), vec![signal], hashbrown::HashSet::new());
        while let Some(part) = pending.pop() {
            match self.gates.gate(part) {
                Gate::And([a, b]) if !part.is_negated() && self.known_lit(part).is_none() => {
                    let is_new = |&input: &Signal| !self.gates.is_shared(input) || seen.insert(input);
                    pending.extend([b, a].into_iter().filter(is_new));
                }
                _ => parts.push(part),
            }
        }
        parts
    }

    /// Makes a signal true for good. A gate that nothing else reads gets no variable.
    pub(crate) fn assert(&mut self, signal: Signal, effort: &mut Effort<'_>, may_pause: bool) -> Result<(), Stop> {
        let negate = signal.is_negated();
        let mut clause = |this: &mut Circuit, signals: &[Signal]| {
            let lits = signals.iter().map(|&signal| this.lit(signal, effort, may_pause));
            let lits = lits.collect::<Result<SmallVec<[Lit; 8]>, Stop>>()?;
            this.engine.add_clause(&lits);
            Ok(())
        };
        match self.gates.gate(signal) {
            _ if self.known_lit(signal).is_some() || self.gates.is_shared(signal) => clause(self, &[signal]),
            Gate::And(_) if negate => {
                let disjuncts: Signals = self.conjuncts(signal).iter().map(|&input| !input).collect();
                clause(self, &disjuncts)
            }
            Gate::Xor([a, b]) => clause(self, &[a, b ^ negate]).and_then(|()| clause(self, &[!a, !b ^ negate])),
            Gate::Mux([s, a, b]) => clause(self, &[!s, a ^ negate]).and_then(|()| clause(self, &[s, b ^ negate])),
            _ => clause(self, &[signal]),
        }
    }

    /// The inputs of a conjunction, seen through the conjunctions that only it reads.
    fn conjuncts(&self, signal: Signal) -> Signals {
        let mut inputs = Signals::from(self.gates.gate(signal).inputs());
        let mut next = 0;
        while next < inputs.len() && inputs.len() < MAX_CONJUNCTS.get() {
            let input = inputs[next];
            match self.gates.gate(input) {
                Gate::And([a, b])
                    if !input.is_negated() && !self.gates.is_shared(input) && self.known_lit(input).is_none() =>
                {
                    inputs[next] = a;
                    inputs.push(b);
                }
                _ => next += 1,
            }
        }
        inputs
    }

    /// Gives the gate of `signal` a variable, and the clauses that tie it to `inputs`, which have literals.
    fn define(&mut self, signal: Signal, gate: Gate, inputs: &[Signal]) {
        let out = self.engine.new_var().lit(true);
        self.name(signal ^ signal.is_negated(), out.var());
        let mut lits: SmallVec<[Lit; 8]> =
            inputs.iter().map(|&input| self.known_lit(input).expect("inputs are encoded first")).collect();
        let mut add = |clause: &[Lit]| self.engine.add_clause(clause);
        match (gate, &lits[..]) {
            (Gate::And(_), _) => {
                lits.iter().for_each(|&input| add(&[!out, input]));
                lits.iter_mut().for_each(|input| *input = !*input);
                lits.push(out);
                add(&lits);
            }
            (Gate::Xor(_), &[a, b]) => {
                [[!out, a, b], [!out, !a, !b], [out, !a, b], [out, a, !b]].iter().for_each(|c| add(c))
            }
            (Gate::Mux(_), &[s, a, b]) => {
                [[!s, !a, out], [!s, a, !out], [s, !b, out], [s, b, !out]].iter().for_each(|clause| add(clause));
            }
            (Gate::Majority(_), &[a, b, c]) => {
                for (x, y) in [(a, b), (a, c), (b, c)] {
                    add(&[!x, !y, out]);
                    add(&[x, y, !out]);
                }
            }
            _ => assert_eq!(gate, Gate::Input, "only an input has no clauses"),
        }
    }

    /// Ties a positive signal and a variable that was made for it.
    fn name(&mut self, signal: Signal, var: Var) {
        if self.signals.len() <= var.index() {
            self.signals.resize(var.index() + 1, Signal::FALSE);
        }
        self.signals[var.index()] = signal;
        self.set_lit(signal, var.lit(true));
    }

    /// Gives the gate of `signal` the literal `positive` for its positive signal.
    fn set_lit(&mut self, signal: Signal, positive: Lit) {
        debug_assert!(self.known_lit(signal).is_none(), "a gate keeps its literal");
        if self.lits.len() <= signal.index() {
            self.lits.resize(self.gates.len(), NO_LIT);
        }
        self.lits[signal.index()] = positive;
    }
}
