//! Runs one operator backwards: which value should an argument have, for the result to be a given one?

use acdlp_smtlib::{BitVec, Int, Op};
use fastrand::Rng;
use smallvec::SmallVec;

/// Half of all draws from a range lie this close to one of its ends, since bugs and solutions tend to.
const NEAR: u32 = 4;

/// The wish that `op` give `target`, through a change of the argument at `position`. A formula is a word of one bit.
pub(super) struct Wish<'a> {
    pub(super) op: Op,
    pub(super) args: SmallVec<[BitVec; 4]>,
    pub(super) position: usize,
    pub(super) target: &'a Int,
}

impl Wish<'_> {
    /// A value that is likely to fulfil it, drawn at random where there are several. The caller checks it.
    pub(super) fn inverse(&self, rng: &mut Rng) -> Option<Int> {
        let (width, target, is_left) = (self.width(), self.target, self.position == 0);
        let value = match self.op {
            Op::Not | Op::BvNot => Int::mask(width) - target,
            Op::BvNeg => -target,
            Op::And | Op::Or | Op::ZeroExtend(_) | Op::SignExtend(_) => target.clone(),
            Op::Xor | Op::BvXor => self.others().fold(target.clone(), |rest, other| rest ^ other),
            Op::BvAnd => self.keeping(&self.others().fold(Int::mask(width), |all, other| all & other), target, rng),
            Op::BvOr => {
                self.keeping(&(Int::mask(width) - self.others().fold(Int::ZERO, |any, other| any | other)), target, rng)
            }
            Op::Eq if target.is_one() => self.other().clone(),
            Op::Eq if rng.bool() => self.other() ^ &Int::pow2(rng.u32(..width)),
            Op::Eq => self.other() + &draw(rng, Int::ONE, Int::mask(width))?,
            Op::Ite if is_left => Int::ONE - self.own(),
            Op::Ite => target.clone(),
            Op::BvAdd => self.others().fold(target.clone(), |rest, other| rest - other),
            Op::BvSub if is_left => target + self.other(),
            Op::BvSub => self.other() - target,
            Op::BvMul => self.factor(rng)?,
            Op::BvUdiv | Op::BvUrem => self.operand_of_division(self.other(), target, Int::mask(width), rng)?,
            Op::BvSdiv | Op::BvSrem => self.operand_of_signed_division(rng)?,
            Op::BvShl | Op::BvLshr | Op::BvAshr if is_left => self.shifted_word(rng)?,
            Op::BvShl | Op::BvLshr | Op::BvAshr => self.shift_distance(),
            Op::BvUlt => self.side_of_comparison(self.other().clone(), Int::ZERO, rng)?,
            Op::BvSlt => self.side_of_comparison(self.args[1 - self.position].signed(), -Int::pow2(width - 1), rng)?,
            Op::Concat => self.slice_of_concat(),
            Op::Extract(high, low) => self.keeping(&(&Int::mask(high - low + 1) << low), &(target << low), rng),
            _ => any_value(rng, width),
        };
        Some(value.low_bits(width))
    }

    /// A value that could fulfil it once the other arguments have changed too.
    pub(super) fn guess(&self, rng: &mut Rng) -> Int {
        let (width, target) = (self.width(), self.target);
        let value = match self.op {
            Op::BvAnd => self.own() | target,
            Op::BvOr => self.own() & target,
            // Any odd factor can be completed, and 1 can be completed within a narrow word too.
            Op::BvMul => any_value(rng, width) | Int::ONE,
            Op::BvUrem | Op::BvSrem if self.position == 0 => target.clone(),
            Op::BvShl | Op::BvLshr | Op::BvAshr if self.position == 1 => Int::from(rng.u32(..width)),
            Op::Not
            | Op::BvNot
            | Op::BvNeg
            | Op::And
            | Op::Or
            | Op::Ite
            | Op::Concat
            | Op::Extract(..)
            | Op::ZeroExtend(_)
            | Op::SignExtend(_) => self.inverse(rng).expect("these always have a proposal"),
            _ => any_value(rng, width),
        };
        value.low_bits(width)
    }

    /// The bits of the target that come from this argument of a concatenation.
    pub(super) fn slice_of_concat(&self) -> Int {
        let below: u32 = self.args[self.position + 1..].iter().map(BitVec::width).sum();
        (self.target >> below).low_bits(self.width())
    }

    fn width(&self) -> u32 {
        self.args[self.position].width()
    }

    fn own(&self) -> &Int {
        self.args[self.position].unsigned()
    }

    /// The other argument of two.
    fn other(&self) -> &Int {
        self.args[1 - self.position].unsigned()
    }

    fn others(&self) -> impl Iterator<Item = &Int> {
        self.args.iter().enumerate().filter(|&(position, _)| position != self.position).map(|(_, arg)| arg.unsigned())
    }

    /// A word with `bits` under `mask`. The rest mostly stays as it is, so that other formulas stay true.
    fn keeping(&self, mask: &Int, bits: &Int, rng: &mut Rng) -> Int {
        let rest = if rng.u8(..8) == 0 { any_value(rng, self.width()) } else { self.own().clone() };
        (&rest - &(&rest & mask)) | (bits & mask)
    }

    /// Solves `x * other = target`. With `other = odd * 2^k`, the target needs `k` low zeros, and the top `k` bits of `x`
    /// are free.
    fn factor(&self, rng: &mut Rng) -> Option<Int> {
        let (width, other) = (self.width(), self.other());
        let zeros = other.trailing_zeros()?;
        if self.target.mod_floor(other).is_zero() && rng.bool() {
            return Some(self.target.div_floor(other));
        }
        let inverse = BitVec::new(width, other >> zeros).inverse()?;
        Some(self.keeping(&Int::mask(width - zeros), &(inverse.unsigned() * &(self.target >> zeros)), rng))
    }

    /// An operand, up to `most`, of a division of natural numbers whose quotient or remainder is to be `target`.
    fn operand_of_division(&self, other: &Int, target: &Int, most: Int, rng: &mut Rng) -> Option<Int> {
        let is_quotient = matches!(self.op, Op::BvUdiv | Op::BvSdiv);
        match (is_quotient, self.position) {
            (true, 0) => draw(rng, target * other, (target * other + other - 1).min(most)),
            (true, _) if target.is_zero() => draw(rng, other + &Int::ONE, most),
            (true, _) => {
                draw(rng, other.div_floor(&(target + &Int::ONE)) + 1, other.div_floor(target)).or(Some(Int::ZERO))
            }
            (false, 0) if other.is_zero() => Some(target.clone()),
            (false, 0) => Some(draw(rng, Int::ZERO, (most - target).div_floor(other))? * other + target),
            (false, _) if other == target => draw(rng, other + &Int::ONE, most).or(Some(Int::ZERO)),
            (false, _) => Some(other - target),
        }
    }

    /// Signed division is that of the magnitudes. A quotient has the product of the signs, and a remainder the first.
    fn operand_of_signed_division(&self, rng: &mut Rng) -> Option<Int> {
        let other = self.args[1 - self.position].signed();
        let target = BitVec::new(self.width(), self.target.clone()).signed();
        let magnitude = self.operand_of_division(&other.abs(), &target.abs(), Int::mask(self.width() - 1), rng)?;
        let is_negative = match self.op {
            _ if target.is_zero() => rng.bool(),
            Op::BvSdiv => target.is_negative() != other.is_negative(),
            _ if self.position == 0 => target.is_negative(),
            _ => rng.bool(),
        };
        Some(if is_negative { -magnitude } else { magnitude })
    }

    /// The word that a shift turns into the target. The bits that are shifted out are free.
    fn shifted_word(&self, rng: &mut Rng) -> Option<Int> {
        let distance = self.other().to::<u32>().filter(|&distance| distance < self.width())?;
        let kept = Int::mask(self.width() - distance);
        Some(match self.op {
            Op::BvShl => self.keeping(&kept, &(self.target >> distance), rng),
            _ => self.keeping(&(&kept << distance), &(self.target << distance), rng),
        })
    }

    /// The distance that lines the ends of the shifted word up with those of the target.
    fn shift_distance(&self) -> Int {
        let (width, word) = (self.width(), &self.args[0]);
        let low_zeros = |number: &Int| number.trailing_zeros().unwrap_or(width);
        let length = |number: &Int| match self.op {
            Op::BvAshr if word.msb() => (Int::mask(width) - number).bit_length(),
            _ => number.bit_length(),
        };
        Int::from(match self.op {
            Op::BvShl => low_zeros(self.target).saturating_sub(low_zeros(word.unsigned())),
            _ => length(word.unsigned()).saturating_sub(length(self.target)),
        })
    }

    /// One side of `<`, among the numbers from `least` up.
    fn side_of_comparison(&self, other: Int, least: Int, rng: &mut Rng) -> Option<Int> {
        let most = &least + &Int::mask(self.width());
        match (self.position == 0, self.target.is_one()) {
            (true, true) => draw(rng, least, other - 1),
            (true, false) => draw(rng, other, most),
            (false, true) => draw(rng, other + 1, most),
            (false, false) => draw(rng, least, other),
        }
    }
}

/// A number from `least` to `most`, if there is one.
fn draw(rng: &mut Rng, least: Int, most: Int) -> Option<Int> {
    let count = &most - &least + 1;
    if !count.is_positive() {
        return None;
    }
    let offset = if rng.bool() { Int::from(rng.u32(..NEAR)) } else { any_value(rng, count.bit_length()) };
    let offset = offset.mod_floor(&count);
    Some(if rng.bool() { least + offset } else { most - offset })
}

/// A number of up to `width` bits. Short ones are as likely as long ones.
fn any_value(rng: &mut Rng, width: u32) -> Int {
    let length = if rng.bool() { width } else { rng.u32(..=width) };
    (0..length.div_ceil(u64::BITS))
        .fold(Int::ZERO, |high, _| (&high << u64::BITS) | Int::from(rng.u64(..)))
        .low_bits(length)
}
