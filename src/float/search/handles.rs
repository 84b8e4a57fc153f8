//! What the search can change, and the values that it tries there.
//!
//! A *handle* is an input, or a float that is read from the bits of inputs, as symbolic executors write them. To set such
//! a float is to write its pattern back.

use acdlp_smtlib::{BitVec, FloatOp, Format, Int, Op, Sort, Terms, Value};

use super::program::Program;
use crate::domain::float::{Rank, Span, float_at, infinite_rank, rank_of, to_number, to_rank};

/// A float's bits are followed through this many concatenations, which is enough for one a byte.
const MAX_DEPTH: u32 = 20;

pub(super) struct Handle {
    pub(super) node: usize,
    /// For a float, its format and the ranks that may be part of a model.
    pub(super) float: Option<(Format, Span)>,
}

impl Program {
    pub(super) fn handles(&self) -> Vec<Handle> {
        let is_handle = |&node: &usize| match self.nodes[node].op {
            Op::Float(FloatOp::FromBits(_) | FloatOp::FromFields) => {
                self.nodes[node].args.iter().any(|&word| self.reaches_input(word, MAX_DEPTH))
            }
            _ => self.nodes[node].is_input,
        };
        let whole = |format| (format, [!infinite_rank(format), infinite_rank(format)]);
        (0..self.nodes.len())
            .filter(is_handle)
            .map(|node| Handle { node, float: self.nodes[node].sort.format().map(whole) })
            .collect()
    }

    /// Sets a handle, as far as its bits are those of inputs.
    pub(super) fn assign(&mut self, handle: usize, value: Value) {
        match value {
            Value::Float(float) if !self.nodes[handle].is_input => self.assign_parts(handle, &float.bits(), MAX_DEPTH),
            _ => self.set(handle, value),
        }
    }

    fn reaches_input(&self, word: usize, depth: u32) -> bool {
        let node = &self.nodes[word];
        let is_transparent = matches!(node.op, Op::Concat | Op::Extract(..)) && depth > 0;
        node.is_input || is_transparent && node.args.iter().any(|&arg| self.reaches_input(arg, depth - 1))
    }

    /// Deals out `bits` to the arguments of a node, from the highest.
    fn assign_parts(&mut self, node: usize, bits: &BitVec, depth: u32) {
        let mut top = bits.width();
        for part in self.nodes[node].args.clone() {
            let width = self.nodes[part].sort.width().expect("a word");
            self.assign_word(part, bits.extract(top - 1, top - width), depth);
            top -= width;
        }
    }

    fn assign_word(&mut self, word: usize, bits: BitVec, depth: u32) {
        match self.nodes[word].op {
            _ if self.nodes[word].is_input => self.set(word, bits.into()),
            Op::Concat if depth > 0 => self.assign_parts(word, &bits, depth - 1),
            Op::Extract(high, low) if depth > 0 => {
                let whole = self.nodes[word].args[0];
                let old = self.slots[whole].value.as_bit_vec().expect("a word");
                let change = &(old.extract(high, low).unsigned() ^ bits.unsigned()) << low;
                self.assign_word(whole, BitVec::new(old.width(), old.unsigned() ^ change), depth - 1);
            }
            _ => {}
        }
    }
}

/// A move along one handle. To scale it is to go further the same way.
#[derive(Clone, Copy)]
pub(super) enum Stride {
    /// So many ranks, or so much added to a word.
    Steps(f64),
    /// So much added to a float.
    Amount(f64),
}

impl Handle {
    /// A stride of a random size and direction. `scale` is the share of the handle's own size, where several move together.
    pub(super) fn random_stride(&self, value: &Value, scale: Option<f64>, rng: &mut fastrand::Rng) -> Stride {
        let signed = 2.0 * rng.f64() - 1.0;
        let steps =
            |bits: u32, rng: &mut fastrand::Rng| Stride::Steps(f64::from(rng.u32(..bits)).exp2().copysign(signed));
        let Some((format, span)) = self.float else {
            return steps(value.as_bit_vec().map_or(1, |word| word.width().min(u64::BITS)), rng);
        };
        let [low, high] = span.map(|rank| to_number(format, rank));
        let own = value.as_float().and_then(rank_of).map_or(1.0, |rank| to_number(format, rank).abs());
        let size = if rng.bool() { own } else { (high - low).min(own.max(1.0)) };
        match scale {
            Some(scale) => Stride::Amount(signed * scale * size),
            None if rng.bool() => Stride::Amount(signed * size * (-f64::from(rng.u32(..8))).exp2()),
            None => steps(format.width() - 1, rng),
        }
    }

    /// `value` after `scale` times a stride.
    pub(super) fn moved(&self, value: &Value, stride: Stride, scale: f64) -> Value {
        match (value, self.float, stride) {
            (Value::Float(float), Some((format, [low, high])), _) => {
                let rank = rank_of(float).unwrap_or(0);
                let moved = match stride {
                    Stride::Steps(steps) => rank.saturating_add((steps * scale) as Rank),
                    Stride::Amount(amount) => to_rank(format, to_number(format, rank) + amount * scale).unwrap_or(rank),
                };
                float_at(format, Some(moved.clamp(low, high))).into()
            }
            (Value::BitVec(word), _, Stride::Steps(steps)) => {
                BitVec::new(word.width(), word.unsigned() + Int::from((steps * scale) as Rank)).into()
            }
            _ => value.clone(),
        }
    }

    /// A value from anywhere: an edge case, one that is spread evenly, or one near a value of the program.
    pub(super) fn random_value(&self, terms: &Terms, program: &Program, rng: &mut fastrand::Rng) -> Value {
        let (sort, seen) = (program.nodes[self.node].sort, &program.slots[rng.usize(..program.slots.len())].value);
        let Some((format, [low, high])) = self.float else { return random_of_sort(terms, sort, seen, rng) };
        let seen = seen.as_float().and_then(|seen| Some((seen.format(), rank_of(seen)?)));
        let [least, greatest] = [low, high].map(|rank| to_number(format, rank));
        let rank = match (rng.u8(..16), seen) {
            (0, _) => return float_at(format, None).into(),
            (1 | 2, _) => rng.choice([low, high, low + 1, high - 1, -2, -1, 0, 1]),
            (3 | 4, _) => Some(rng.i128(low..=high)),
            (5..10, Some((own, rank))) => {
                let rank = if own == format { Some(rank) } else { to_rank(format, to_number(own, rank)) };
                rank.map(|rank| if rng.u8(..4) == 0 { !rank } else { rank } + rng.i128(-1..=1) * rng.i128(0..=1))
            }
            _ => {
                let reach = f64::from(rng.i32(-4..24).max(rng.i32(0..4)).min(rng.i32(0..24))).exp2();
                let centre = 0f64.clamp(least, greatest);
                let (least, greatest) = (least.max(centre - reach), greatest.min(centre + reach));
                to_rank(format, least + rng.f64() * (greatest - least))
            }
        };
        float_at(format, Some(rank.unwrap_or(0).clamp(low, high))).into()
    }
}

fn random_of_sort(terms: &Terms, sort: Sort, seen: &Value, rng: &mut fastrand::Rng) -> Value {
    let Some(width) = sort.width() else { return Value::nth(terms, sort, rng.u32(..10)) };
    let number = match (rng.u8(..4), seen) {
        (0 | 1, Value::BitVec(seen)) => seen.signed() + rng.i32(-1..=1),
        (0, _) => Int::pow2(rng.u32(..width)) - rng.i32(0..=1),
        (1 | 2, _) => Int::from(rng.i64(..) >> rng.u32(..i64::BITS)),
        _ => Int::from(rng.i128(..)),
    };
    BitVec::new(width, number).into()
}
