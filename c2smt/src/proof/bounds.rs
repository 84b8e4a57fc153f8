//! The rows of the interval, octagon and congruence templates: what is known of `x`, `x - y` or `x + y`.
//!
//! A bound starts at the extreme of the sampled runs. When the solver finds a state beyond it, it moves out to the next
//! threshold. It takes ever longer strides, and is soon given up.

use super::claim::{Claim, Ring, Word, rank_of};
use super::hull::gcd;
use crate::ir::{Arithmetic, Comparison};
use crate::symex::Quantity;

/// A bound moves this often by one threshold. After that its stride doubles each time.
const SHORT_STRIDES: u32 = 4;

/// How often the bound of one quantity, and that of a pair, may move.
const MAX_MOVES: u32 = 10;
const MAX_MOVES_OF_PAIR: u32 = 5;

/// A larger modulus that is no power of two is taken for chance.
const MAX_MODULUS: i128 = 1024;

#[derive(Clone, Copy)]
pub enum Form {
    One(usize),
    Difference(usize, usize),
    Sum(usize, usize),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Low,
    High,
}

#[derive(Clone, Copy)]
struct Bound {
    value: i128,
    moves: u32,
    /// Whether a point has pushed it since it was last widened.
    is_pushed: bool,
}

#[derive(Clone)]
pub struct Row {
    low: Bound,
    high: Bound,
    /// Each value is this one plus a multiple of `modulus`.
    first: i128,
    modulus: i128,
}

impl Form {
    pub fn value(self, point: &[i128]) -> i128 {
        match self {
            Self::One(x) => point[x],
            Self::Difference(x, y) => point[x] - point[y],
            Self::Sum(x, y) => point[x] + point[y],
        }
    }

    fn ends(self) -> [usize; 2] {
        match self {
            Self::One(x) => [x, x],
            Self::Difference(x, y) | Self::Sum(x, y) => [x, y],
        }
    }

    /// The bound that the types give it. For a float, that is infinity.
    fn limit(self, side: Side, quantities: &[Quantity]) -> i128 {
        let [x, y] = self.ends().map(|index| Ring::of(&quantities[index]));
        match (self, side) {
            (Self::One(own), Side::Low) if quantities[own].is_float => rank_of(f64::NEG_INFINITY, x.width),
            (Self::One(own), Side::High) if quantities[own].is_float => rank_of(f64::INFINITY, x.width),
            (Self::One(_), Side::Low) => x.least(),
            (Self::One(_), Side::High) => x.most(),
            (Self::Difference(..), Side::Low) => x.least() - y.most(),
            (Self::Difference(..), Side::High) => x.most() - y.least(),
            (Self::Sum(..), Side::Low) => x.least() + y.least(),
            (Self::Sum(..), Side::High) => x.most() + y.most(),
        }
    }

    fn word(self) -> Word {
        match self {
            Self::One(x) => Word::Quantity(x),
            Self::Difference(x, y) => Word::binary(Arithmetic::Sub, Word::Quantity(x), Word::Quantity(y)),
            Self::Sum(x, y) => Word::binary(Arithmetic::Add, Word::Quantity(x), Word::Quantity(y)),
        }
    }

    /// The type that C computes it in.
    fn usual_ring(self, quantities: &[Quantity], int_bits: u32) -> Ring {
        let [x, y] = self.ends().map(|index| Ring::of(&quantities[index]).promoted(int_bits));
        x.common(y)
    }

    /// A ring in which it does not wrap.
    fn exact_ring(self, quantities: &[Quantity], int_bits: u32) -> Ring {
        let [x, y] = self.ends().map(|index| quantities[index].width);
        Ring { width: (x.max(y) + 2).max(int_bits), signed: true }
    }
}

impl Row {
    pub fn new(value: i128) -> Self {
        let bound = Bound { value, moves: 0, is_pushed: false };
        Self { low: bound, high: bound, first: value, modulus: 0 }
    }

    pub fn add(&mut self, value: i128) {
        if value < self.low.value {
            self.low = Bound { value, is_pushed: true, ..self.low };
        } else if value > self.high.value {
            self.high = Bound { value, is_pushed: true, ..self.high };
        }
        if self.modulus != 1 {
            self.modulus = gcd(self.modulus, value - self.first);
        }
    }

    /// Keeps the bounds where they are.
    pub fn settle(&mut self) {
        (self.low.is_pushed, self.high.is_pushed) = (false, false);
    }

    /// Moves each bound that was pushed out to one of `thresholds`, which are in order.
    pub fn widen(&mut self, form: Form, quantities: &[Quantity], thresholds: &[i128]) {
        let most_moves = if matches!(form, Form::One(_)) { MAX_MOVES } else { MAX_MOVES_OF_PAIR };
        for (side, bound) in [(Side::Low, &mut self.low), (Side::High, &mut self.high)] {
            if !std::mem::take(&mut bound.is_pushed) {
                continue;
            }
            let (limit, skipped) =
                (form.limit(side, quantities), (1 << bound.moves.saturating_sub(SHORT_STRIDES).min(16)) - 1);
            bound.moves += 1;
            let thresholds = if bound.moves > most_moves { &[] } else { thresholds };
            // The last before the type's limit is the one from which a step of one does not wrap.
            let spare = i128::from(matches!(form, Form::One(_)));
            bound.value = match side {
                Side::Low => {
                    let next = thresholds.iter().rev().filter(|&&own| own <= bound.value).nth(skipped);
                    next.map_or(limit, |&own| own).max(limit + spare).min(bound.value)
                }
                Side::High => {
                    let next = thresholds.iter().filter(|&&own| own >= bound.value).nth(skipped);
                    next.map_or(limit, |&own| own).min(limit - spare).max(bound.value)
                }
            };
        }
    }

    pub fn broken_side(&self, value: i128) -> Option<Side> {
        (value < self.low.value).then_some(Side::Low).or((value > self.high.value).then_some(Side::High))
    }

    /// The bound on one side, unless the types imply it. A float has both bounds in one claim.
    pub fn bound(&self, form: Form, side: Side, quantities: &[Quantity], int_bits: u32) -> Option<Claim> {
        let [least, most] = [Side::Low, Side::High].map(|side| form.limit(side, quantities));
        let (value, op, strict, step) = match side {
            Side::Low => (self.low.value, Comparison::Ge, Comparison::Gt, 1),
            Side::High => (self.high.value, Comparison::Le, Comparison::Lt, -1),
        };
        let (usual, exact) = (form.usual_ring(quantities, int_bits), form.exact_ring(quantities, int_bits));
        Some(match form {
            Form::One(x) if quantities[x].is_float => {
                let is_number = least <= self.low.value && self.high.value <= most;
                return is_number.then_some(Claim::Between(x, self.low.value, self.high.value));
            }
            _ if value == if side == Side::Low { least } else { most } => return None,
            Form::One(_) => Claim::Compare(op, usual, form.word(), Word::Constant(value)),
            Form::Difference(x, y) if value == 0 || value == step => {
                let keeps_values = usual.signed || !quantities[x].signed && !quantities[y].signed;
                let (op, ring) = (if value == 0 { op } else { strict }, if keeps_values { usual } else { exact });
                Claim::Compare(op, ring, Word::Quantity(x), Word::Quantity(y))
            }
            _ => Claim::Compare(op, exact, form.word(), Word::Constant(value)),
        })
    }

    /// The modulus that is worth stating. Only a power of two outlives the wrapping of a pair.
    fn stated_modulus(&self, form: Form, quantities: &[Quantity]) -> Option<i128> {
        let [x, y] = form.ends().map(|index| &quantities[index]);
        let power = 1 << self.modulus.trailing_zeros().min(x.width.min(y.width) - 1);
        let modulus = if matches!(form, Form::One(_)) && self.modulus <= MAX_MODULUS { self.modulus } else { power };
        (self.modulus != 0 && modulus > 1 && !x.is_float).then_some(modulus)
    }

    pub fn breaks_congruence(&self, form: Form, quantities: &[Quantity], value: i128) -> bool {
        self.modulus > 1 && self.stated_modulus(form, quantities).is_some_and(|own| (value - self.first) % own != 0)
    }

    pub fn congruence(&self, form: Form, quantities: &[Quantity], int_bits: u32) -> Option<Claim> {
        let modulus = self.stated_modulus(form, quantities)?;
        let (rest, usual) = (self.first.rem_euclid(modulus), form.usual_ring(quantities, int_bits));
        let (ring, op, word, operand, result) = match modulus.count_ones() {
            1 => (usual, Arithmetic::And, form.word(), modulus - 1, rest),
            _ if rest == 0 || !usual.signed => (usual, Arithmetic::Rem, form.word(), modulus, rest),
            _ => (form.exact_ring(quantities, int_bits), Arithmetic::Rem, form.word().plus(-rest), modulus, 0),
        };
        Some(Claim::Compare(
            Comparison::Eq,
            ring,
            Word::binary(op, word, Word::Constant(operand)),
            Word::Constant(result),
        ))
    }
}
