//! Rules for `and` and `xor`, and what one formula plainly says about another.
//!
//! Conjunctions are binary, in the order written. Path guards that extend one another then share their prefixes,
//! where flat ones would take quadratic room.

use acdlp_smtlib::{Op, TermId};
use smallvec::SmallVec;

use super::Rewriter;

/// How many nodes of a conjunction a rule looks at. A guard's latest conditions are the likeliest to matter.
const LOOKAHEAD: usize = 12;

/// A formula that is not a negation, and whether it holds.
pub(crate) type Signed = (TermId, bool);

/// Some of what a formula implies.
pub(super) type Premises = SmallVec<[Signed; LOOKAHEAD + 2]>;

impl Rewriter {
    pub(crate) fn and(&mut self, a: TermId, b: TermId) -> TermId {
        match (a.min(b), a.max(b)) {
            (TermId::FALSE, _) => TermId::FALSE,
            (TermId::TRUE, other) => other,
            (low, high) if low == high => low,
            (low, high) if self.enabled => self.rewrite(Op::And, &[low, high]),
            (low, high) => self.keep(Op::And, &[low, high]),
        }
    }

    pub(crate) fn and_not(&mut self, a: TermId, b: TermId) -> TermId {
        let not_b = self.not(b);
        self.and(a, not_b)
    }

    pub(crate) fn or(&mut self, a: TermId, b: TermId) -> TermId {
        self.app(Op::Or, &[a, b])
    }

    pub(crate) fn implies(&mut self, a: TermId, b: TermId) -> TermId {
        let fails = self.and_not(a, b);
        self.not(fails)
    }

    /// `formula` or its negation.
    pub(super) fn with_sign(&mut self, formula: TermId, positive: bool) -> TermId {
        if positive { formula } else { self.not(formula) }
    }

    pub(super) fn signed(&self, formula: TermId) -> Signed {
        self.operand(Op::Not, formula).map_or((formula, true), |inner| (inner, false))
    }

    pub(super) fn and_rules(&mut self, a: TermId, b: TermId) -> Option<TermId> {
        for (a, b) in [(a, b), (b, a)] {
            let premises = self.premises(self.signed(a));
            match self.decide(&premises, b) {
                Some(true) => return self.by("absorption: a & b = a, where a implies b", a),
                Some(false) => return self.by("contradiction: a & b = false, where a implies !b", TermId::FALSE),
                None => {}
            }
            let Some([x, y]) = self.negated_conjunction(b) else { continue };
            for (x, y) in [(x, y), (y, x)] {
                if self.look_up(&premises, self.signed(x)) == Some(true) {
                    let result = self.and_not(a, y);
                    return self.by("unit resolution: a & !(x & y) = a & !y, where a implies x", result);
                }
            }
        }
        if let Some(result) = self.interval_rules(a, b) {
            return Some(result);
        }
        let ([p, q], [r, s]) = (self.negated_conjunction(a)?, self.negated_conjunction(b)?);
        for (x, y, z, w) in [(p, q, r, s), (p, q, s, r), (q, p, r, s), (q, p, s, r)] {
            if x == z && self.are_opposite(y, w) {
                let result = self.not(x);
                return self.by("resolution: !(x & y) & !(x & !y) = !x", result);
            }
        }
        None
    }

    pub(super) fn xor_rules(&mut self, a: TermId, b: TermId) -> Option<TermId> {
        if let Some(flips) = self.terms.as_bool(b) {
            let result = self.with_sign(a, !flips);
            return self.by("xor with a literal: a ^ false = a, a ^ true = !a", result);
        }
        let ((x, x_sign), (y, y_sign)) = (self.signed(a), self.signed(b));
        if x == y {
            return self.by("xor of one atom: a ^ a = false, a ^ !a = true", (x_sign != y_sign).into());
        }
        if !x_sign || !y_sign {
            let plain = self.app(Op::Xor, &[x, y]);
            let result = self.with_sign(plain, x_sign == y_sign);
            return self.by("negation out of xor: !a ^ b = !(a ^ b)", result);
        }
        let rest = self.other_operand(Op::Xor, b, a).or_else(|| self.other_operand(Op::Xor, a, b))?;
        self.by("xor cancellation: a ^ (a ^ b) = b", rest)
    }

    /// The other operand of `term`, if it is `op` applied to `known` and something.
    pub(super) fn other_operand(&self, op: Op, term: TermId, known: TermId) -> Option<TermId> {
        let [a, b] = self.operands(op, term)?;
        if a == known { Some(b) } else { (b == known).then_some(a) }
    }

    pub(super) fn are_opposite(&self, a: TermId, b: TermId) -> bool {
        let (atom, sign) = self.signed(a);
        self.signed(b) == (atom, !sign)
    }

    /// `fact` and its nearest conjuncts.
    pub(super) fn premises(&self, fact: Signed) -> Premises {
        let mut premises = Premises::new();
        premises.push(fact);
        let mut next = 0;
        while next < premises.len() && premises.len() < LOOKAHEAD {
            if let (term, true) = premises[next]
                && let Some([a, b]) = self.operands(Op::And, term)
            {
                premises.push(self.signed(b));
                premises.push(self.signed(a));
            }
            next += 1;
        }
        premises
    }

    /// The value of `formula` under `premises`, if it or its two conjuncts are among them.
    pub(super) fn decide(&self, premises: &Premises, formula: TermId) -> Option<bool> {
        let (atom, sign) = self.signed(formula);
        let value = self.look_up(premises, (atom, true)).or_else(|| {
            match self.operands(Op::And, atom)?.map(|part| self.look_up(premises, self.signed(part))) {
                [Some(false), _] | [_, Some(false)] => Some(false),
                [Some(true), Some(true)] => Some(true),
                _ => None,
            }
        })?;
        Some(value == sign)
    }

    /// Whether a signed formula holds under `premises`, if one of them says so.
    fn look_up(&self, premises: &Premises, (atom, sign): Signed) -> Option<bool> {
        let stated = premises.iter().find(|(premise, _)| *premise == atom).map(|&(_, holds)| holds);
        let value = stated.or_else(|| self.look_up_comparison(premises, atom))?;
        Some(value == sign)
    }

    /// The value of a comparison, if one premise about the same operands settles it.
    fn look_up_comparison(&self, premises: &Premises, atom: TermId) -> Option<bool> {
        if let Some(word) = self.bounded_word(atom) {
            let mut bounds = premises.iter().filter(|(premise, _)| self.bounded_word(*premise) == Some(word));
            return bounds.find_map(|&premise| self.interval(premise)?.is_in(&self.interval((atom, true))?));
        }
        let is_comparison = matches!(self.terms.op(atom), Op::Eq | Op::BvUlt | Op::BvSlt);
        let is_excluded = is_comparison && premises.iter().any(|&(other, holds)| holds && self.exclude(other, atom));
        is_excluded.then_some(false)
    }

    /// `x` and `y`, if `formula` is `!(x & y)`.
    fn negated_conjunction(&self, formula: TermId) -> Option<[TermId; 2]> {
        self.operands(Op::And, self.operand(Op::Not, formula)?)
    }
}
