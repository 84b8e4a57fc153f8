//! Bit-level transformers: each operator's exact transformer on known bits is its circuit.
//!
//! [`blast`] builds the gates of one operator over the signals of its arguments, and the [`BitTable`] keeps the result.
//! No clause is made until a formula is asserted or assumed: see [`Circuit`].

mod arithmetic;
mod clausify;
mod deferred;
mod facts;
mod gates;

use acdlp_smtlib::{Op, TermId, TermMap, Terms};
pub(crate) use arithmetic::Bits;
use arithmetic::{complement, significant};
pub(crate) use clausify::Circuit;
pub(super) use deferred::Deferred;
pub(crate) use gates::{Gate, Gates, Signal};

use super::effort::{Effort, GATE_TICKS, Stop};
use crate::limits::UnknownReason;

/// Clauses for more gates than this would take tens of gigabytes.
const MAX_GATES: u64 = 40_000_000;
/// Slices and extensions list signals without making gates, so there may be more of those.
const MAX_SIGNALS: u64 = 8 * MAX_GATES;

/// The signals of each term that has them. A formula has one.
#[derive(Default)]
pub(crate) struct BitTable {
    starts: TermMap<u32>,
    signals: Vec<Signal>,
    /// In the order of encoding.
    pub(super) terms: Vec<TermId>,
}

impl BitTable {
    #[inline]
    pub(super) fn contains(&self, term: TermId) -> bool {
        self.starts.contains(term)
    }

    #[inline]
    pub(crate) fn get(&self, terms: &Terms, term: TermId) -> &[Signal] {
        &self.signals[self.starts[term] as usize..][..terms.width(term).max(1) as usize]
    }

    #[inline]
    pub(super) fn signal(&self, formula: TermId) -> Signal {
        self.signals[self.starts[formula] as usize]
    }

    pub(crate) fn insert(&mut self, term: TermId, bits: &[Signal]) -> Result<(), Stop> {
        debug_assert!(!self.contains(term), "a term keeps its signals");
        if (self.signals.len() + bits.len()) as u64 > MAX_SIGNALS {
            return Err(UnknownReason::Memout.into());
        }
        self.starts.insert(term, self.signals.len() as u32);
        self.signals.extend_from_slice(bits);
        self.terms.push(term);
        Ok(())
    }
}

/// About how many gates the circuit for `term` takes.
pub(crate) fn gate_estimate(terms: &Terms, table: &BitTable, term: TermId) -> u64 {
    let (op, args) = (terms.op(term), terms.args(term));
    let width = u64::from(args.last().map_or(0, |&arg| terms.width(arg)).max(terms.width(term)).max(1));
    match op {
        _ if is_heavy(op) => heavy_estimate(op, table.get(terms, args[0]), table.get(terms, args[1])),
        Op::BvShl | Op::BvLshr | Op::BvAshr => width * u64::from(width.ilog2() + 1),
        _ => width * args.len().max(1) as u64,
    }
}

/// Whether the circuit for `op` is quadratic in the width.
fn is_heavy(op: Op) -> bool {
    matches!(op, Op::BvMul | Op::BvUmulo | Op::BvSmulo | Op::BvUdiv | Op::BvUrem | Op::BvSdiv | Op::BvSrem)
}

/// About how many gates a heavy operator takes on these operands.
fn heavy_estimate(op: Op, a: &[Signal], b: &[Signal]) -> u64 {
    let size = |bits: &[Signal]| significant(bits) as u64;
    // A factor makes a partial product for each unknown bit, and for each edge of a run of constant bits.
    let starts_row = |pair: &&[Signal]| pair[0] != pair[1] || pair[0].as_constant().is_none();
    let rows = |bits: &[Signal]| 1 + bits.windows(2).filter(starts_row).count() as u64;
    match op {
        Op::BvMul | Op::BvUmulo | Op::BvSmulo => 2 * rows(a).min(rows(b)) * size(a).max(size(b)),
        _ => 4 * size(a) * size(b),
    }
}

/// The circuit for the head of `term`, over the signals of its arguments.
pub(crate) fn blast(
    gates: &mut Gates,
    terms: &Terms,
    table: &BitTable,
    term: TermId,
    effort: &mut Effort<'_>,
) -> Result<Bits, Stop> {
    let estimate = gate_estimate(terms, table, term);
    if gates.len() as u64 + estimate > MAX_GATES {
        return Err(UnknownReason::Memout.into());
    }
    effort.save_for(GATE_TICKS * estimate)?;
    let (args, width) = (terms.args(term), terms.width(term).max(1) as usize);
    let arg = |position: usize| table.get(terms, args[position]);
    let formulas = || args.iter().map(|&arg| table.signal(arg));
    let mut fold = |gate: fn(&mut Gates, Signal, Signal) -> Signal| {
        (1..args.len()).try_fold(arg(0).to_vec(), |left, next| {
            effort.spend(width as u64).map(|()| gates.zip(&left, arg(next), gate))
        })
    };
    let extended = |fill: Signal| arg(0).iter().copied().chain(std::iter::repeat(fill)).take(width).collect();
    let sign = || arg(0)[arg(0).len() - 1];
    Ok(match terms.op(term) {
        Op::Const => match terms.as_bit_vec(term) {
            Some(value) => (0..value.width()).map(|index| value.bit(index).into()).collect(),
            None => vec![(term == TermId::TRUE).into()],
        },
        Op::Var(_) => (0..width).map(|_| gates.input()).collect(),
        Op::Not | Op::BvNot => complement(arg(0)),
        Op::And => vec![gates.all(formulas())],
        Op::Or => vec![!gates.all(formulas().map(|signal| !signal))],
        Op::BvAnd => fold(Gates::and)?,
        Op::BvOr => fold(Gates::or)?,
        Op::Xor | Op::BvXor => fold(Gates::xor)?,
        Op::Eq => vec![gates.equal(arg(0), arg(1))],
        Op::Ite => gates.select(arg(0)[0], arg(1), arg(2)),
        Op::BvNeg => gates.negate_if(Signal::TRUE, arg(0)),
        Op::BvAdd => sum(gates, terms, table, args, effort)?,
        Op::BvSub => gates.add(arg(0), arg(1), true),
        op if is_heavy(op) => gates.heavy_operator(op, arg(0), arg(1), effort)?,
        Op::BvShl => {
            let reversed: Bits = arg(0).iter().rev().copied().collect();
            gates.shift_down(&reversed, arg(1), Signal::FALSE, effort)?.into_iter().rev().collect()
        }
        Op::BvLshr => gates.shift_down(arg(0), arg(1), Signal::FALSE, effort)?,
        Op::BvAshr => gates.shift_down(arg(0), arg(1), sign(), effort)?,
        op @ (Op::BvUlt | Op::BvSlt) => vec![gates.less(arg(0), arg(1), op == Op::BvSlt)],
        Op::Concat => (0..args.len()).rev().flat_map(arg).copied().collect(),
        Op::Extract(high, low) => arg(0)[low as usize..=high as usize].to_vec(),
        Op::ZeroExtend(_) => extended(Signal::FALSE),
        Op::SignExtend(_) => extended(sign()),
        op => unreachable!("{op} is lowered before it reaches the engine"),
    })
}

/// A negated summand is subtracted, which costs no more than adding it. Constants come last, so that sums which
/// differ only in them share the rest.
fn sum(
    gates: &mut Gates,
    terms: &Terms,
    table: &BitTable,
    summands: &[TermId],
    effort: &mut Effort<'_>,
) -> Result<Bits, Stop> {
    let summand = |&term: &TermId| match terms.op(term) {
        Op::BvNeg if table.contains(terms.args(term)[0]) => {
            Summand { term: terms.args(term)[0], is_literal: false, is_subtracted: true }
        }
        op => Summand { term, is_literal: op == Op::Const, is_subtracted: false },
    };
    let mut parts: Vec<Summand> = summands.iter().map(summand).collect();
    parts.sort_by_key(|part| (part.is_literal, part.is_subtracted));
    // Adding to zero is free, and subtracting from it is not.
    if let Some(position) = parts.iter().position(|part| !part.is_subtracted) {
        parts[..=position].rotate_right(1);
    }
    let mut total = vec![Signal::FALSE; terms.width(summands[0]) as usize];
    for part in parts {
        effort.spend(total.len() as u64)?;
        total = gates.add(&total, table.get(terms, part.term), part.is_subtracted);
    }
    Ok(total)
}

struct Summand {
    term: TermId,
    is_literal: bool,
    is_subtracted: bool,
}
