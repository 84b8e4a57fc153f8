//! Cheap facts about a product or quotient, which stand in for its circuit while that is deferred.

use super::gates::{Gates, Signal};

pub(super) struct Facts<'a> {
    pub(super) gates: &'a mut Gates,
    pub(super) facts: &'a mut Vec<Signal>,
}

impl Facts<'_> {
    fn implies(&mut self, premise: Signal, conclusion: Signal) {
        self.facts.push(self.gates.or(!premise, conclusion));
    }

    fn implies_equal(&mut self, premise: Signal, a: &[Signal], b: &[Signal]) {
        if premise != Signal::FALSE {
            let equal = self.gates.equal(a, b);
            self.implies(premise, equal);
        }
    }

    /// Whether a word is 0, and whether it is 1.
    fn zero_and_one(&mut self, a: &[Signal]) -> (Signal, Signal) {
        let small = !self.gates.any(&a[1..]);
        (self.gates.and(small, !a[0]), self.gates.and(small, a[0]))
    }

    /// `0 * b = 0` and `1 * b = b`, both ways round.
    pub(super) fn of_product(&mut self, a: &[Signal], b: &[Signal], product: &[Signal]) {
        let product_is_zero = !self.gates.any(product);
        for (a, b) in [(a, b), (b, a)] {
            let (zero, one) = self.zero_and_one(a);
            self.implies(zero, product_is_zero);
            self.implies_equal(one, product, b);
        }
    }

    /// The leading bits of the factors settle an unsigned overflow, unless their positions add up to `width - 1`.
    pub(super) fn of_overflow(&mut self, a: &[Signal], b: &[Signal], overflows: Signal) {
        let must = self.gates.positions_reach(a, b, a.len());
        let may = self.gates.positions_reach(a, b, a.len() - 1);
        self.implies(must, overflows);
        self.implies(overflows, may);
    }

    /// `a / 0` is all ones, `a / 1 = a`, otherwise `a / b <= a`; and it is 0 exactly when `a < b`.
    pub(super) fn of_quotient(&mut self, a: &[Signal], b: &[Signal], quotient: &[Signal]) {
        let (zero, one) = self.zero_and_one(b);
        self.implies_equal(zero, quotient, &vec![Signal::TRUE; a.len()]);
        self.implies_equal(one, quotient, a);
        let grows = self.gates.less(a, quotient, false);
        self.implies(grows, zero);
        let (is_small, is_positive) = (self.gates.less(a, b, false), self.gates.any(quotient));
        self.facts.push(self.gates.xor(is_small, is_positive));
    }

    /// `a % b = a` if `b = 0` or `a < b`; it is at most `a`, and below a divisor that is not 0.
    pub(super) fn of_remainder(&mut self, a: &[Signal], b: &[Signal], remainder: &[Signal]) {
        let (zero, is_small) = (!self.gates.any(b), self.gates.less(a, b, false));
        let unchanged = self.gates.or(zero, is_small);
        self.implies_equal(unchanged, remainder, a);
        let below = self.gates.less(remainder, b, false);
        self.implies(!zero, below);
        self.facts.push(!self.gates.less(a, remainder, false));
    }

    /// The unsigned facts, on the magnitudes.
    pub(super) fn of_signed_division(&mut self, a: &[Signal], b: &[Signal], result: &[Signal], is_quotient: bool) {
        let (a_sign, b_sign) = (a[a.len() - 1], b[b.len() - 1]);
        let negated = if is_quotient { self.gates.xor(a_sign, b_sign) } else { a_sign };
        let (a, b, result) = (self.gates.magnitude(a), self.gates.magnitude(b), self.gates.negate_if(negated, result));
        if is_quotient { self.of_quotient(&a, &b, &result) } else { self.of_remainder(&a, &b, &result) }
    }
}
