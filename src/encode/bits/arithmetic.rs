//! Circuits over words, least significant bit first.

use acdlp_smtlib::Op;

use super::gates::{Gates, Signal};
use crate::encode::effort::{Effort, Stop};

pub(crate) type Bits = Vec<Signal>;

pub(super) fn complement(a: &[Signal]) -> Bits {
    a.iter().map(|&bit| !bit).collect()
}

/// The bits below the leading zeros.
pub(super) fn significant(a: &[Signal]) -> usize {
    a.iter().rposition(|&bit| bit != Signal::FALSE).map_or(0, |position| position + 1)
}

impl Gates {
    pub(crate) fn all(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        signals.into_iter().fold(Signal::TRUE, |all, signal| self.and(all, signal))
    }

    pub(crate) fn any(&mut self, signals: &[Signal]) -> Signal {
        !self.all(signals.iter().map(|&signal| !signal))
    }

    pub(super) fn zip(&mut self, a: &[Signal], b: &[Signal], gate: fn(&mut Gates, Signal, Signal) -> Signal) -> Bits {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub(super) fn select(&mut self, selector: Signal, then: &[Signal], otherwise: &[Signal]) -> Bits {
        then.iter().zip(otherwise).map(|(&then, &otherwise)| self.mux(selector, then, otherwise)).collect()
    }

    /// From the top down, since comparisons of one word with small constants then share their leading bits.
    pub(super) fn equal(&mut self, a: &[Signal], b: &[Signal]) -> Signal {
        let differences = self.zip(a, b, Gates::xor);
        if differences.contains(&Signal::TRUE) {
            return Signal::FALSE;
        }
        self.all(differences.iter().rev().map(|&difference| !difference))
    }

    /// The borrow out of `a - b`. Flipping both sign bits turns the signed order into the unsigned one.
    pub(super) fn less(&mut self, a: &[Signal], b: &[Signal], signed: bool) -> Signal {
        let flip = |position: usize| signed && position + 1 == a.len();
        (0..a.len()).fold(Signal::FALSE, |less, i| self.majority(!a[i] ^ flip(i), b[i] ^ flip(i), less))
    }

    /// Adds `b` and `carry` to `a`, and returns the carry out.
    fn add_into(&mut self, a: &mut [Signal], b: impl IntoIterator<Item = Signal>, mut carry: Signal) -> Signal {
        for (a, b) in a.iter_mut().zip(b) {
            let half = self.xor(*a, b);
            (*a, carry) = (self.xor(half, carry), self.majority(*a, b, carry));
        }
        carry
    }

    pub(super) fn add(&mut self, a: &[Signal], b: &[Signal], subtract: bool) -> Bits {
        let mut sum = a.to_vec();
        self.add_into(&mut sum, b.iter().map(|&bit| bit ^ subtract), subtract.into());
        sum
    }

    pub(super) fn negate_if(&mut self, condition: Signal, a: &[Signal]) -> Bits {
        // A bit flips exactly when one below it is set.
        let mut below = Signal::FALSE;
        let flip = |&bit: &Signal| {
            let flips = self.and(condition, below);
            below = self.or(below, bit);
            self.xor(bit, flips)
        };
        a.iter().map(flip).collect()
    }

    /// The circuit for a product, a test of its overflow, a quotient or a remainder.
    pub(super) fn heavy_operator(
        &mut self,
        op: Op,
        a: &[Signal],
        b: &[Signal],
        effort: &mut Effort<'_>,
    ) -> Result<Bits, Stop> {
        let [quotient, remainder] = match op {
            Op::BvMul => return self.multiply(a, b, effort),
            Op::BvUmulo | Op::BvSmulo => return Ok(vec![self.product_overflows(a, b, op == Op::BvSmulo, effort)?]),
            Op::BvUdiv | Op::BvUrem => self.divide(a, b, effort)?,
            Op::BvSdiv | Op::BvSrem => self.divide_signed(a, b, effort)?,
            _ => unreachable!("{op} is not heavy"),
        };
        Ok(if matches!(op, Op::BvUdiv | Op::BvSdiv) { quotient } else { remainder })
    }

    /// The low half of `a * b`, as a sum of shifted rows.
    pub(super) fn multiply(&mut self, a: &[Signal], b: &[Signal], effort: &mut Effort<'_>) -> Result<Bits, Stop> {
        // The factor with more constant bits picks the rows; in a tie, any fixed order lets `a * b` meet `b * a`.
        let rank = |bits: &[Signal]| bits.iter().filter(|bit| bit.as_constant().is_some()).count();
        let (a, b) = if (rank(a), a) <= (rank(b), b) { (a, b) } else { (b, a) };
        let mut product = vec![Signal::FALSE; a.len()];
        for Row { shift, selector, subtract } in rows(b) {
            let row: Bits = a[..a.len() - shift].iter().map(|&bit| self.and(bit, selector) ^ subtract).collect();
            effort.spend(row.len() as u64 * 10)?;
            self.add_into(&mut product[shift..], row, subtract.into());
        }
        Ok(product)
    }

    /// The unsigned quotient and remainder, by restoring division.
    ///
    /// Each step brings down one bit of `a`, and subtracts `b` if it fits. The remainder grows one bit at a time, so `b`
    /// fits only if it has no bit above that width. A divisor of 0 always fits, which gives all ones and `a`.
    pub(super) fn divide(&mut self, a: &[Signal], b: &[Signal], effort: &mut Effort<'_>) -> Result<[Bits; 2], Stop> {
        let (width, divisor_bits) = (a.len(), significant(b));
        // By position: whether `b` has a bit there or higher.
        let mut above = vec![Signal::FALSE; width + 1];
        (0..width).rev().for_each(|position| above[position] = self.or(above[position + 1], b[position]));
        let is_zero = !above[0];
        let (mut quotient, mut remainder) = (vec![is_zero; width], Bits::new());
        for position in (0..significant(a)).rev() {
            remainder.insert(0, a[position]);
            let mut difference = remainder.clone();
            let no_borrow = self.add_into(&mut difference, complement(b), Signal::TRUE);
            quotient[position] = self.and(no_borrow, !above[remainder.len()]);
            remainder = self.select(quotient[position], &difference, &remainder);
            // The remainder is below the divisor, so no wider.
            remainder.truncate(divisor_bits);
            effort.spend(remainder.len() as u64 * 12)?;
        }
        remainder.resize(width, Signal::FALSE);
        // Cutting the remainder short was wrong only for a divisor of 0.
        if divisor_bits < significant(a) {
            quotient.iter_mut().for_each(|bit| *bit = self.or(*bit, is_zero));
            remainder = self.select(is_zero, a, &remainder);
        }
        Ok([quotient, remainder])
    }

    pub(super) fn divide_signed(
        &mut self,
        a: &[Signal],
        b: &[Signal],
        effort: &mut Effort<'_>,
    ) -> Result<[Bits; 2], Stop> {
        let (a_sign, b_sign) = (a[a.len() - 1], b[b.len() - 1]);
        let (a, b) = (self.magnitude(a), self.magnitude(b));
        let [quotient, remainder] = self.divide(&a, &b, effort)?;
        let signs_differ = self.xor(a_sign, b_sign);
        Ok([self.negate_if(signs_differ, &quotient), self.negate_if(a_sign, &remainder)])
    }

    /// The absolute value, worked out at the width below any copies of the sign.
    pub(super) fn magnitude(&mut self, a: &[Signal]) -> Bits {
        let sign = a[a.len() - 1];
        let narrow = a.iter().rposition(|&bit| bit != sign).map_or(1, |position| position + 2);
        let mut magnitude = self.negate_if(sign, &a[..narrow]);
        magnitude.resize(a.len(), Signal::FALSE);
        magnitude
    }

    /// A barrel shifter toward bit 0, which brings in `fill`.
    pub(super) fn shift_down(
        &mut self,
        a: &[Signal],
        count: &[Signal],
        fill: Signal,
        effort: &mut Effort<'_>,
    ) -> Result<Bits, Stop> {
        let stages = (a.len().next_power_of_two().ilog2() as usize).min(count.len());
        let mut shifted = a.to_vec();
        for (stage, &selector) in count[..stages].iter().enumerate() {
            let moved: Bits = (0..a.len()).map(|i| shifted.get(i + (1 << stage)).copied().unwrap_or(fill)).collect();
            shifted = self.select(selector, &moved, &shifted);
            effort.spend(a.len() as u64)?;
        }
        let too_far = self.any(&count[stages..]);
        Ok(shifted.iter().map(|&bit| self.mux(too_far, fill, bit)).collect())
    }

    /// Whether `a * b` overflows: either the operands' leading bits say so, or a product one bit wider does.
    ///
    /// If the magnitudes have bits at `i` and `j`, with `i + j` at or above their width, the product is too large.
    /// Otherwise it is at most one bit too long, and that bit is computed.
    pub(super) fn product_overflows(
        &mut self,
        a: &[Signal],
        b: &[Signal],
        signed: bool,
        effort: &mut Effort<'_>,
    ) -> Result<Signal, Stop> {
        let width = a.len();
        let sign = |bits: &[Signal]| if signed { bits[width - 1] } else { Signal::FALSE };
        let [a_size, b_size] = [a, b].map(|bits| self.size_bits(bits, signed));
        let is_far_too_large = self.positions_reach(&a_size, &b_size, a_size.len());
        let [a, b] = [a, b].map(|bits| [bits, &[sign(bits)]].concat());
        let product = self.multiply(&a, &b, effort)?;
        let spills = self.xor(product[width], sign(&product));
        Ok(self.or(is_far_too_large, spills))
    }

    /// The bits that tell how large a word is: if it is `signed`, those below the sign, flipped where that is set.
    pub(super) fn size_bits(&mut self, word: &[Signal], signed: bool) -> Bits {
        match word.split_last() {
            Some((&sign, rest)) if signed => rest.iter().map(|&bit| self.xor(bit, sign)).collect(),
            _ => word.to_vec(),
        }
    }

    /// Whether `a` and `b` have bits set at some `i` and `j` with `i + j >= total`, which is their width or one less.
    pub(super) fn positions_reach(&mut self, a: &[Signal], b: &[Signal], total: usize) -> Signal {
        let (mut reach, mut b_is_high_enough) = (Signal::FALSE, Signal::FALSE);
        for i in total + 1 - a.len()..a.len() {
            b_is_high_enough = self.or(b_is_high_enough, b[total - i]);
            let both = self.and(a[i], b_is_high_enough);
            reach = self.or(reach, both);
        }
        reach
    }
}

/// A partial product: the other factor, shifted left, added or subtracted where `selector` holds.
struct Row {
    shift: usize,
    selector: Signal,
    subtract: bool,
}

/// The partial products for `factor`. In a constant, a long run of ones becomes two rows: `0111` is `1000 - 0001`.
fn rows(factor: &[Signal]) -> Vec<Row> {
    if factor.iter().any(|bit| bit.as_constant().is_none()) {
        let set = factor.iter().enumerate().filter(|(_, bit)| **bit != Signal::FALSE);
        return set.map(|(shift, &selector)| Row { shift, selector, subtract: false }).collect();
    }
    let always = |shift: usize, subtract: bool| Row { shift, selector: Signal::TRUE, subtract };
    let (mut rows, mut start) = (Vec::new(), 0);
    while start < factor.len() {
        let run = factor[start..].iter().take_while(|&&bit| bit == Signal::TRUE).count();
        let end = start + run;
        // A run that reaches the top needs only its subtraction, since the other row would fall off the word.
        let reaches_top = end == factor.len();
        if run >= 3 || (run == 2 && reaches_top) {
            rows.push(always(start, true));
            if !reaches_top {
                rows.push(always(end, false));
            }
        } else {
            rows.extend((start..end).map(|shift| always(shift, false)));
        }
        start = end + 1;
    }
    // Starting with an addition saves a negation.
    rows.sort_by_key(|row| row.subtract);
    rows
}
