//! The bits of terms, by the textbook circuit of each operator. Bits are listed from the least significant.
//!
//! The order in which gates are made here numbers the variables, so it is part of the format.

use acdlp_smtlib::{Op, Sort, TermId, Terms};

use super::{Context, LIT_BYTES, VARIABLE_BYTES};
use crate::Checked;
use crate::clauses::{Lit, TRUE};

const FALSE: Lit = -TRUE;

/// A term that is neither a formula nor a word has the bits of a code for its value. There are fewer than 2^32 terms, so
/// in any model their values can be given distinct codes. Only `=` and `ite` look at them.
const CODE_BITS: usize = 32;

type Bits = Vec<Lit>;

fn bit_count(terms: &Terms, term: TermId) -> usize {
    let sort = terms.sort(term);
    if sort == Sort::BOOL { 1 } else { sort.width().map_or(CODE_BITS, |width| width as usize) }
}

fn complement(word: &[Lit]) -> Bits {
    word.iter().map(|&bit| -bit).collect()
}

fn sign(word: &[Lit]) -> Lit {
    word[word.len() - 1]
}

fn extended(word: &[Lit], width: usize, is_signed: bool) -> Bits {
    word.iter().copied().chain(std::iter::repeat(if is_signed { sign(word) } else { FALSE })).take(width).collect()
}

impl Context {
    /// The bits of a term, if it has been given any. A formula has one.
    pub fn bits(&self, term: TermId) -> Checked<&[Lit]> {
        self.bits.get(&term).map(Vec::as_slice).ok_or_else(|| "a term has been given no bits".to_owned())
    }

    /// Gives a term new variables for its bits.
    pub fn free(&mut self, terms: &Terms, term: TermId) -> Checked<()> {
        self.budget.afford(bit_count(terms, term), VARIABLE_BYTES)?;
        let bits = (0..bit_count(terms, term)).map(|_| self.new_variable()).collect();
        self.bits.try_insert(term, bits).map_err(|_| "the term has bits already")?;
        self.pay()
    }

    /// Builds the circuit of a term over the bits of its arguments. If the term has bits already, two clauses tie each
    /// to its output; otherwise the outputs become its bits.
    pub fn circuit(&mut self, terms: &Terms, term: TermId) -> Checked<()> {
        let listed = terms.args(term).iter().chain([&term]).map(|&each| bit_count(terms, each)).sum();
        self.budget.spend(listed, LIT_BYTES)?;
        let args = terms.args(term).iter().map(|&arg| self.bits(arg).map(<[Lit]>::to_vec));
        let args: Vec<Bits> = args.collect::<Checked<_>>()?;
        // Even a gate that folds away takes time.
        let gates = gate_estimate(terms.op(term), &args, listed);
        self.budget.afford(gates, VARIABLE_BYTES)?;
        self.budget.spend(gates, LIT_BYTES)?;
        let outputs = self.outputs(terms, term, &args)?;
        match self.bits.get(&term).cloned() {
            None => _ = self.bits.insert(term, outputs),
            Some(bits) => bits.iter().zip(outputs).for_each(|(&bit, output)| {
                self.add(&[-bit, output]);
                self.add(&[bit, -output]);
            }),
        }
        self.pay()
    }

    fn outputs(&mut self, terms: &Terms, term: TermId, args: &[Bits]) -> Checked<Bits> {
        use Op::*;
        let (op, width) = (terms.op(term), bit_count(terms, term));
        let mut chain = |step: fn(&mut Context, &[Lit], &[Lit]) -> Bits| {
            args[1..].iter().fold(args[0].clone(), |left, right| step(self, &left, right))
        };
        Ok(match (op, args) {
            (Const, _) => {
                let is_set = |index| terms.as_bit_vec(term).map_or(term == TermId::TRUE, |value| value.bit(index));
                (0..width as u32).map(|index| if is_set(index) { TRUE } else { FALSE }).collect()
            }
            (BvAnd, _) => chain(|this, a, b| this.bitwise(a, b, Context::and)),
            (BvOr, _) => chain(|this, a, b| this.bitwise(a, b, Context::or)),
            (Xor | BvXor, _) => chain(|this, a, b| this.bitwise(a, b, Context::xor)),
            (BvAdd, _) => chain(|this, a, b| this.add_words(a, b, FALSE).0),
            (BvSub, _) => chain(|this, a, b| this.add_words(a, &complement(b), TRUE).0),
            (BvMul, _) => chain(Context::multiply),
            (Not | BvNot, [a]) => complement(a),
            (And, _) => vec![self.all(args.concat())],
            (Or, _) => vec![-self.all(complement(&args.concat()))],
            (Eq, [a, b]) => vec![self.equal(a, b)],
            (Ite, [condition, a, b]) => self.select(condition[0], a, b),
            (BvNeg, [a]) => self.negate_if(TRUE, a),
            (BvUlt | BvSlt, [a, b]) => vec![self.less(a, b, op == BvSlt)],
            (BvUdiv | BvUrem | BvSdiv | BvSrem, [a, b]) => {
                let is_signed = matches!(op, BvSdiv | BvSrem);
                let (quotient, remainder) = if is_signed { self.divide_signed(a, b) } else { self.divide(a, b) };
                if matches!(op, BvUdiv | BvSdiv) { quotient } else { remainder }
            }
            // A product overflows if its low half, extended, is not the whole.
            (BvUmulo | BvSmulo, [a, b]) => {
                let doubled = |word: &[Lit]| extended(word, 2 * a.len(), op == BvSmulo);
                let product = self.multiply(&doubled(a), &doubled(b));
                vec![-self.equal(&product, &doubled(&product[..a.len()]))]
            }
            (BvShl, [a, count]) => {
                let reversed: Bits = a.iter().rev().copied().collect();
                self.shift_down(reversed, count, FALSE).into_iter().rev().collect()
            }
            (BvLshr, [a, count]) => self.shift_down(a.clone(), count, FALSE),
            (BvAshr, [a, count]) => self.shift_down(a.clone(), count, sign(a)),
            (Concat, _) => args.iter().rev().flatten().copied().collect(),
            (Extract(high, low), [a]) => a[low as usize..=high as usize].to_vec(),
            (ZeroExtend(_), [a]) => extended(a, width, false),
            (SignExtend(_), [a]) => extended(a, width, true),
            _ => return Err(format!("there is no circuit for this use of '{op}'")),
        })
    }

    fn bitwise(&mut self, a: &[Lit], b: &[Lit], gate: fn(&mut Context, Lit, Lit) -> Lit) -> Bits {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    fn select(&mut self, condition: Lit, a: &[Lit], b: &[Lit]) -> Bits {
        a.iter().zip(b).map(|(&a, &b)| self.ite(condition, a, b)).collect()
    }

    fn equal(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let differences = self.bitwise(a, b, Context::xor);
        self.all(complement(&differences))
    }

    /// The borrow out of `a - b`. Flipping both sign bits turns the signed order into the unsigned one.
    fn less(&mut self, a: &[Lit], b: &[Lit], is_signed: bool) -> Lit {
        (0..a.len()).fold(FALSE, |borrow, index| {
            let flip = if is_signed && index + 1 == a.len() { -1 } else { 1 };
            self.majority([-a[index] * flip, b[index] * flip, borrow])
        })
    }

    /// A ripple-carry adder: the sum, as wide as the shorter operand, and the carry out.
    fn add_words(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> (Bits, Lit) {
        let mut sum = Bits::new();
        for (&a, &b) in a.iter().zip(b) {
            let half = self.xor(a, b);
            sum.push(self.xor(half, carry));
            carry = self.majority([a, b, carry]);
        }
        (sum, carry)
    }

    /// Negation flips exactly the bits that have a set bit below them.
    fn negate_if(&mut self, condition: Lit, word: &[Lit]) -> Bits {
        let (mut result, mut any_below) = (Bits::new(), FALSE);
        for &bit in word {
            let flips = self.and(condition, any_below);
            result.push(self.xor(bit, flips));
            any_below = self.or(any_below, bit);
        }
        result
    }

    /// The low half of the product: for each bit of one factor, the other is shifted and added.
    fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Bits {
        // The factor with more constant bits picks the rows. Ties are broken so that `a * b` is the circuit of `b * a`.
        let constants = |word: &[Lit]| word.iter().filter(|bit| bit.abs() == TRUE).count();
        let (a, b) = if (constants(a), a) <= (constants(b), b) { (a, b) } else { (b, a) };
        let mut product = vec![FALSE; a.len()];
        for (shift, &selector) in b.iter().enumerate().filter(|&(_, &selector)| selector != FALSE) {
            let row: Bits = a[..a.len() - shift].iter().map(|&bit| self.and(bit, selector)).collect();
            let (sum, _) = self.add_words(&product[shift..], &row, FALSE);
            product[shift..].copy_from_slice(&sum);
        }
        product
    }

    /// Long division: each step brings down one bit of `a`, and subtracts `b` if it fits. The remainder grows one bit at
    /// a time, so `b` fits only if it has no bit above that width. A divisor of 0 always fits, as SMT-LIB wants.
    fn divide(&mut self, a: &[Lit], b: &[Lit]) -> (Bits, Bits) {
        // By position: whether `b` has a bit there or higher.
        let mut reaches = vec![FALSE; b.len() + 1];
        (0..b.len()).rev().for_each(|index| reaches[index] = self.or(reaches[index + 1], b[index]));
        let (mut quotient, mut remainder) = (Bits::new(), Bits::new());
        for &bit in a.iter().rev() {
            remainder.insert(0, bit);
            let (difference, no_borrow) = self.add_words(&remainder, &complement(b), TRUE);
            let fits = self.and(no_borrow, -reaches[remainder.len()]);
            remainder = self.select(fits, &difference, &remainder);
            quotient.insert(0, fits);
        }
        (quotient, remainder)
    }

    fn divide_signed(&mut self, a: &[Lit], b: &[Lit]) -> (Bits, Bits) {
        let (a_size, b_size) = (self.negate_if(sign(a), a), self.negate_if(sign(b), b));
        let (quotient, remainder) = self.divide(&a_size, &b_size);
        let signs_differ = self.xor(sign(a), sign(b));
        (self.negate_if(signs_differ, &quotient), self.negate_if(sign(a), &remainder))
    }

    /// A barrel shifter toward bit 0, which brings in `fill`.
    fn shift_down(&mut self, mut word: Bits, count: &[Lit], fill: Lit) -> Bits {
        let stages = word.len().next_power_of_two().ilog2() as usize;
        for (stage, &selector) in count[..stages].iter().enumerate() {
            let moved: Bits = (0..word.len()).map(|index| *word.get(index + (1 << stage)).unwrap_or(&fill)).collect();
            word = self.select(selector, &moved, &word);
        }
        let is_in_reach = self.all(complement(&count[stages..]));
        self.select(is_in_reach, &word, &vec![fill; word.len()])
    }
}

/// About the most gates that a circuit can take, where its term and arguments have `listed` bits in all.
fn gate_estimate(op: Op, args: &[Bits], listed: usize) -> usize {
    let rows = |word: &Bits| word.iter().filter(|&&bit| bit != FALSE).count();
    let is_constant = |word: &&Bits| word.iter().all(|bit| bit.abs() == TRUE);
    let layers = match (op, args) {
        (Op::BvMul, [_, _]) => args.iter().filter(is_constant).map(rows).max().unwrap_or(args[0].len()),
        (Op::BvMul | Op::BvUdiv | Op::BvUrem | Op::BvSdiv | Op::BvSrem, _) => args[0].len(),
        (Op::BvUmulo | Op::BvSmulo, _) => 4 * args[0].len(),
        (Op::BvShl | Op::BvLshr | Op::BvAshr, _) => args[0].len().ilog2() as usize + 1,
        (Op::Const | Op::Concat | Op::Extract(..) | Op::ZeroExtend(_) | Op::SignExtend(_) | Op::BvNot, _) => 0,
        _ => 1,
    };
    listed.saturating_mul(layers)
}
