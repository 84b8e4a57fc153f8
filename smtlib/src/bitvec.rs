//! Bit-vector values, and the arithmetic that SMT-LIB defines on them.

use std::fmt;

use crate::Int;

/// A bit-vector constant. [`apply_op`](crate::apply_op) does arithmetic on it.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BitVec {
    width: u32,
    unsigned: Int,
}

impl BitVec {
    /// `value` modulo `2^width`.
    #[inline]
    pub fn new(width: u32, value: impl Into<Int>) -> BitVec {
        BitVec { width, unsigned: value.into().low_bits(width) }
    }

    /// All bits clear.
    pub fn zero(width: u32) -> BitVec {
        BitVec { width, unsigned: Int::ZERO }
    }

    /// All bits set.
    pub fn ones(width: u32) -> BitVec {
        BitVec { width, unsigned: Int::mask(width) }
    }

    /// The number of bits.
    #[inline]
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Its value as an unsigned number.
    #[inline]
    pub fn unsigned(&self) -> &Int {
        &self.unsigned
    }

    /// Its value in two's complement.
    pub fn signed(&self) -> Int {
        if self.msb() { &self.unsigned - Int::pow2(self.width) } else { self.unsigned.clone() }
    }

    /// Bit `index`, counted from the least significant.
    #[inline]
    pub fn bit(&self, index: u32) -> bool {
        self.unsigned.bit(index)
    }

    /// The sign bit.
    pub fn msb(&self) -> bool {
        self.bit(self.width - 1)
    }

    /// Whether all bits are clear.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.unsigned.is_zero()
    }

    /// Whether all bits are set.
    pub fn is_ones(&self) -> bool {
        self.unsigned.count_ones() == self.width
    }

    /// `bvnot`.
    pub(crate) fn not(&self) -> BitVec {
        self.wrap(-&self.unsigned - 1)
    }

    /// `bvneg`.
    pub(crate) fn neg(&self) -> BitVec {
        self.wrap(-&self.unsigned)
    }

    /// `bvand`.
    pub(crate) fn and(&self, other: &BitVec) -> BitVec {
        self.wrap(&self.unsigned & &other.unsigned)
    }

    /// `bvor`.
    pub(crate) fn or(&self, other: &BitVec) -> BitVec {
        self.wrap(&self.unsigned | &other.unsigned)
    }

    /// `bvxor`.
    pub(crate) fn xor(&self, other: &BitVec) -> BitVec {
        self.wrap(&self.unsigned ^ &other.unsigned)
    }

    /// `bvadd`.
    pub(crate) fn add(&self, other: &BitVec) -> BitVec {
        self.wrap(&self.unsigned + &other.unsigned)
    }

    /// `bvsub`.
    pub(crate) fn sub(&self, other: &BitVec) -> BitVec {
        self.wrap(&self.unsigned - &other.unsigned)
    }

    /// `bvmul`.
    pub(crate) fn mul(&self, other: &BitVec) -> BitVec {
        match (self.unsigned.to::<u64>(), other.unsigned.to::<u64>()) {
            (Some(a), Some(b)) if self.width <= 64 => BitVec::new(self.width, a.wrapping_mul(b)),
            _ => self.wrap(&self.unsigned * &other.unsigned),
        }
    }

    /// `bvudiv`: division by zero gives all ones.
    pub(crate) fn udiv(&self, other: &BitVec) -> BitVec {
        if other.is_zero() { BitVec::ones(self.width) } else { self.wrap(self.unsigned.div_floor(&other.unsigned)) }
    }

    /// `bvurem`: division by zero leaves the dividend.
    pub(crate) fn urem(&self, other: &BitVec) -> BitVec {
        if other.is_zero() { self.clone() } else { self.wrap(self.unsigned.mod_floor(&other.unsigned)) }
    }

    /// `bvsdiv`: rounds toward zero.
    pub(crate) fn sdiv(&self, other: &BitVec) -> BitVec {
        let quotient = self.magnitude().udiv(&other.magnitude());
        if self.msb() == other.msb() { quotient } else { quotient.neg() }
    }

    /// `bvsrem`: the sign follows the dividend.
    pub(crate) fn srem(&self, other: &BitVec) -> BitVec {
        let remainder = self.magnitude().urem(&other.magnitude());
        if self.msb() { remainder.neg() } else { remainder }
    }

    /// `bvsmod`: the sign follows the divisor.
    pub(crate) fn smod(&self, other: &BitVec) -> BitVec {
        if other.is_zero() { self.clone() } else { self.wrap(self.signed().mod_floor(&other.signed())) }
    }

    /// `bvshl`.
    pub(crate) fn shl(&self, count: &BitVec) -> BitVec {
        self.wrap(&self.unsigned << self.shift_count(count))
    }

    /// `bvlshr`.
    pub(crate) fn lshr(&self, count: &BitVec) -> BitVec {
        self.wrap(&self.unsigned >> self.shift_count(count))
    }

    /// `bvashr`.
    pub(crate) fn ashr(&self, count: &BitVec) -> BitVec {
        self.wrap(&self.signed() >> self.shift_count(count))
    }

    /// `concat`, with `self` as the high part.
    pub(crate) fn concat(&self, low: &BitVec) -> BitVec {
        BitVec { width: self.width + low.width, unsigned: (&self.unsigned << low.width) | &low.unsigned }
    }

    /// `(_ extract high low)`.
    pub fn extract(&self, high: u32, low: u32) -> BitVec {
        BitVec::new(high - low + 1, &self.unsigned >> low)
    }

    /// `(_ zero_extend extra)`.
    pub fn zero_extend(&self, extra: u32) -> BitVec {
        BitVec { width: self.width + extra, unsigned: self.unsigned.clone() }
    }

    /// `(_ sign_extend extra)`.
    pub fn sign_extend(&self, extra: u32) -> BitVec {
        BitVec::new(self.width + extra, self.signed())
    }

    /// `(_ repeat count)`.
    pub(crate) fn repeat(&self, count: u32) -> BitVec {
        let width = self.width * count;
        BitVec { width, unsigned: Int::from_bits((0..width).map(|index| self.bit(index % self.width))) }
    }

    /// `(_ rotate_left count)`.
    pub(crate) fn rotate_left(&self, count: u32) -> BitVec {
        let count = count % self.width;
        self.wrap((&self.unsigned << count) | (&self.unsigned >> (self.width - count)))
    }

    /// The `x` with `self * x = 1`, which odd values have.
    pub fn inverse(&self) -> Option<BitVec> {
        // Newton's iteration doubles the number of correct low bits.
        let mut x = self.bit(0).then(|| BitVec::new(1, 1))?;
        while x.width < self.width {
            let width = self.width.min(2 * x.width);
            let [a, x0, two] = [self.unsigned.clone(), x.unsigned, 2.into()].map(|value| BitVec::new(width, value));
            x = x0.mul(&two.sub(&a.mul(&x0)));
        }
        Some(x)
    }

    #[inline]
    fn wrap(&self, value: Int) -> BitVec {
        BitVec::new(self.width, value)
    }

    fn magnitude(&self) -> BitVec {
        if self.msb() { self.neg() } else { self.clone() }
    }

    fn shift_count(&self, count: &BitVec) -> u32 {
        count.unsigned.to::<u32>().map_or(self.width, |count| count.min(self.width))
    }
}

/// The `#b` literal, at full width.
impl fmt::Display for BitVec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits: String = (0..self.width).rev().map(|index| if self.bit(index) { '1' } else { '0' }).collect();
        write!(f, "#b{digits}")
    }
}

impl fmt::Debug for BitVec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "(_ bv{} {})", self.unsigned, self.width)
    }
}
