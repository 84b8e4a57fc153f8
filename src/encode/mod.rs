//! Turns simplified terms into the transformers of one engine.
//!
//! A word has two views: its bits, which are signals of a circuit, and its number, which is a linear expression of the
//! word-level domain. A term is encoded in the view that its reader asks for, arguments first. In `(x + y) & z < 9`, the
//! comparison wants a number, `&` wants bits, and `+` wants numbers again; a channel ties the views where they meet.
//!
//! The encoding of a term is a definition, which holds whether or not the term is asserted. It may rest on root bounds,
//! and so on the assertions, but never on an assumption. So it is kept across checks, under the term's id. That is sound
//! as long as ids keep their meaning: whoever truncates the terms must drop the encoder.

pub(crate) mod bits;
mod deduced;
mod describe;
mod effort;
mod names;
mod numbers;
mod share;
mod witness;

use std::collections::VecDeque;

use acdlp_smtlib::{BitVec, Int, Op, TermId, Terms, Value};
use bits::{BitTable, Circuit, Deferred, Signal, blast};
use effort::GATE_TICKS;
pub(crate) use effort::{Effort, Stop};
pub(crate) use numbers::Survey;
use numbers::{Numbers, Step};
use share::Exported;
pub(crate) use share::Lemma;
pub(crate) use witness::KnownModel;

use crate::engine::Engine;
use crate::limits::UnknownReason;
use crate::options::{Domain, Options};
use crate::testing::reached;
use crate::trail::Lit;

/// The ticks of one term's word-level transformers, apart from what the engine counts.
const NUMBER_TICKS: u64 = 150;
/// The ticks of looking at a term that gets a circuit, apart from its bits and gates.
const TERM_TICKS: u64 = 5;

/// One step on a wider number, product, quotient or shift could overrun a timeout.
const MAX_ARITHMETIC_WIDTH: u32 = 1 << 16;
/// Likewise for the circuits that are linear in the width.
const MAX_BITS_WIDTH: u32 = 1 << 19;

/// The two ways to see a word. A formula has only bits: one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum View {
    Bits,
    Number,
}

/// A term that is to be encoded in a view.
type Task = (TermId, View);

pub(crate) struct Encoder {
    circuit: Circuit,
    bits: BitTable,
    /// Present in a word-level domain.
    numbers: Option<Numbers>,
    /// Present if heavy circuits wait until they are needed.
    deferred: Option<Deferred>,
    /// Signals that are yet to be asserted.
    conjuncts: VecDeque<Signal>,
    /// Signals for the search to try first. They wait for the clauses, whose new variables would get ahead of them.
    suggestions: Vec<Signal>,
    /// The tasks on the way to one that was paused. It is reused only by a call for the task at its bottom.
    stack: Vec<Task>,
    exported: Exported,
}

impl Encoder {
    /// An encoder and its engine, in a domain that is not `Auto`.
    pub(crate) fn new(options: &Options, defers_circuits: bool) -> Encoder {
        Encoder {
            circuit: Circuit::new(Engine::new(options)),
            bits: BitTable::default(),
            numbers: (options.domain != Domain::Bits).then(Numbers::default),
            deferred: defers_circuits.then(Deferred::default),
            conjuncts: VecDeque::new(),
            suggestions: Vec::new(),
            stack: Vec::new(),
            exported: Exported::default(),
        }
    }

    pub(crate) fn engine(&self) -> &Engine {
        &self.circuit.engine
    }

    pub(crate) fn engine_mut(&mut self) -> &mut Engine {
        &mut self.circuit.engine
    }

    /// How many terms it holds.
    pub(crate) fn size(&self) -> usize {
        self.bits.terms.len() + self.numbers.as_ref().map_or(0, |numbers| numbers.terms.len())
    }

    /// Looks over terms that are about to be encoded. Call it before any of them is.
    pub(crate) fn survey(&mut self, terms: &Terms, roots: &[TermId]) {
        self.numbers.iter_mut().for_each(|numbers| numbers.survey.add(terms, roots));
    }

    /// Adds a formula for good. Its last clauses wait for [`Encoder::flush`].
    pub(crate) fn assert(&mut self, terms: &Terms, formula: TermId, effort: &mut Effort<'_>) -> Result<(), Stop> {
        self.encode(terms, (formula, View::Bits), effort)?;
        self.conjuncts.push_back(self.bits.signal(formula));
        Ok(())
    }

    /// Gives the engine every clause that is waiting.
    pub(crate) fn flush(&mut self, terms: &Terms, effort: &mut Effort<'_>) -> Result<(), Stop> {
        if let Some(deferred) = &mut self.deferred {
            deferred.build_due(&mut self.circuit.gates, terms, &self.bits, effort)?;
            self.conjuncts.extend(deferred.facts.drain(..));
        }
        while let Some(&signal) = self.conjuncts.front() {
            let parts = self.circuit.split(signal);
            if parts != [signal] {
                self.conjuncts.pop_front();
                parts.into_iter().rev().for_each(|part| self.conjuncts.push_front(part));
                continue;
            }
            self.circuit.assert(signal, effort, true)?;
            self.conjuncts.pop_front();
        }
        for signal in self.suggestions.drain(..) {
            self.circuit.known_lit(signal).into_iter().for_each(|lit| self.circuit.engine.suggest(lit));
        }
        if self.numbers.is_some() {
            let before = self.engine().ticks();
            self.circuit.engine.deduce_at_root();
            effort.spend(self.engine().ticks() - before)?;
        }
        Ok(())
    }

    /// Builds the transformers of a formula, without asserting it.
    pub(crate) fn prepare(&mut self, terms: &Terms, formula: TermId, effort: &mut Effort<'_>) -> Result<(), Stop> {
        self.encode(terms, (formula, View::Bits), effort)
    }

    /// The literal for a formula.
    pub(crate) fn literal(&mut self, terms: &Terms, formula: TermId, effort: &mut Effort<'_>) -> Result<Lit, Stop> {
        self.prepare(terms, formula, effort)?;
        self.circuit.lit(self.bits.signal(formula), effort, true)
    }

    /// After the engine finds a model, tells whether a deferred circuit refutes it. If so, flush and search again.
    pub(crate) fn refutes_model(&mut self, terms: &Terms, formulas: impl Iterator<Item = TermId>) -> bool {
        let Some(deferred) = self.deferred.as_mut().filter(|deferred| !deferred.is_empty()) else { return false };
        deferred.refute_model(&self.circuit, terms, &self.bits, &formulas.collect::<Vec<_>>())
    }

    /// A constant's value in the engine's model.
    pub(crate) fn value(&self, terms: &Terms, constant: TermId) -> Value {
        self.read(terms, constant, Engine::model_value)
    }

    /// Has the search try these values first, for the constants that have bits.
    pub(crate) fn suggest(&mut self, terms: &Terms, values: &[(TermId, BitVec)]) {
        for (constant, value) in values.iter().filter(|(constant, _)| self.bits.contains(*constant)) {
            reached("value suggested");
            let bits = (0..).zip(self.bits.get(terms, *constant));
            self.suggestions.extend(bits.map(|(position, &signal)| signal ^ !value.bit(position)));
        }
    }

    /// Prepares [`Encoder::guess`].
    pub(crate) fn choose_point(&mut self) {
        self.circuit.engine.choose_point();
    }

    /// A constant's value at the concrete point nearest to the search: its saved phases, or the closure's point.
    pub(crate) fn guess(&self, terms: &Terms, constant: TermId) -> Value {
        self.read(terms, constant, Engine::phase)
    }

    /// A constant's number if it has one, or else its bits by `lit_value`. What was never encoded is 0.
    fn read(&self, terms: &Terms, constant: TermId, lit_value: fn(&Engine, Lit) -> bool) -> Value {
        let bit = |signal: &Signal| self.circuit.known_lit(*signal).is_some_and(|lit| lit_value(self.engine(), lit));
        let number = match self.numbers.as_ref().and_then(|numbers| numbers.values.get(constant)) {
            Some(number) => self.engine().words().value(number),
            None if self.bits.contains(constant) => Int::from_bits(self.bits.get(terms, constant).iter().map(bit)),
            None => Int::ZERO,
        };
        terms.sort(constant).width().map_or(Value::Bool(number.is_one()), |width| BitVec::new(width, number).into())
    }

    /// Does `task` and all that it needs, with an explicit stack, so that it can pause between any two terms.
    fn encode(&mut self, terms: &Terms, task: Task, effort: &mut Effort<'_>) -> Result<(), Stop> {
        if self.is_done(task) {
            return Ok(());
        }
        if self.stack.first() != Some(&task) {
            self.stack.clear();
            self.stack.push(task);
        }
        while let Some(&(term, view)) = self.stack.last() {
            if self.is_done((term, view)) {
                self.stack.pop();
                continue;
            }
            if is_too_wide(terms, term, view) {
                return Err(UnknownReason::Memout.into());
            }
            let waiting = self.stack.len();
            self.push_needs(terms, term, view);
            if self.stack.len() == waiting {
                let (gates_before, ticks_before) = (self.circuit.gates.len(), self.engine().ticks());
                self.encode_head(terms, term, view, effort)?;
                debug_assert!(self.is_done((term, view)));
                let for_gates = GATE_TICKS * (self.circuit.gates.len() - gates_before) as u64;
                let for_deductions = self.engine().ticks() - ticks_before;
                effort.spend_or_pause(own_ticks(terms.width(term), view) + for_gates + for_deductions)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn is_done(&self, (term, view): Task) -> bool {
        match view {
            View::Bits => self.bits.contains(term),
            View::Number => self.numbers.as_ref().is_some_and(|numbers| numbers.values.contains(term)),
        }
    }

    /// Pushes the tasks that must be done first, so that the first argument comes off first.
    fn push_needs(&mut self, terms: &Terms, term: TermId, view: View) {
        let own = std::slice::from_ref(&term);
        let (needed, needed_view) = match (&self.numbers, view) {
            (Some(numbers), View::Bits) if numbers.survey.comes_from_number(terms, term) => (own, View::Number),
            (Some(numbers), View::Bits) if numbers.survey.is_atom(terms, term) => (terms.args(term), View::Number),
            (Some(numbers), View::Number) if numbers.survey.comes_from_bits(terms, term) => (own, View::Bits),
            _ => (terms.args(term), view),
        };
        for &arg in needed.iter().rev() {
            let task = (arg, if terms.width(arg) == 0 { View::Bits } else { needed_view });
            if !self.is_done(task) {
                self.stack.push(task);
            }
        }
    }

    /// Encodes the operator at the top of `term`. All that it needs is done.
    fn encode_head(&mut self, terms: &Terms, term: TermId, view: View, effort: &mut Effort<'_>) -> Result<(), Stop> {
        if let Some(numbers) = &mut self.numbers {
            let is_atom = numbers.survey.is_atom(terms, term);
            let has_number = numbers.values.contains(term)
                && (numbers.survey.comes_from_number(terms, term) || matches!(terms.op(term), Op::Var(_)));
            let mut step = Step { numbers, circuit: &mut self.circuit, bits: &self.bits, terms, effort };
            if view == View::Number {
                return step.encode_number(term);
            } else if is_atom || has_number {
                let bits = if is_atom { vec![step.encode_atom(term)] } else { step.bits_of_number(term)? };
                return self.bits.insert(term, &bits);
            }
        }
        let gates = &mut self.circuit.gates;
        let free = self.deferred.as_mut().map(|deferred| deferred.defer(gates, terms, &self.bits, term, effort));
        let bits = match free.transpose()?.flatten() {
            Some(bits) => bits,
            None => blast(gates, terms, &self.bits, term, effort)?,
        };
        self.bits.insert(term, &bits)
    }
}

/// The ticks of encoding one term, apart from its gates and deductions. Arithmetic on wide numbers is quadratic.
fn own_ticks(width: u32, view: View) -> u64 {
    match view {
        View::Number => NUMBER_TICKS + u64::from(width / 64).pow(2),
        View::Bits => TERM_TICKS + u64::from(width / 4),
    }
}

fn is_too_wide(terms: &Terms, term: TermId, view: View) -> bool {
    use Op::*;
    let is_heavy = matches!(terms.op(term), BvMul | BvUdiv | BvUrem | BvSdiv | BvSrem | BvShl | BvLshr | BvAshr);
    terms.width(term) > if is_heavy || view == View::Number { MAX_ARITHMETIC_WIDTH } else { MAX_BITS_WIDTH }
}
