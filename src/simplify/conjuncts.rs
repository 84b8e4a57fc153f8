//! Splits asserted formulas into the values that they give to terms.
//!
//! `p & !(q | x = 3) & y = 5` gives `p` the value `true`, `q` and `x = 3` the value `false`, and `y` the value 5.

use acdlp_smtlib::{Op, TermId, Terms};
use hashbrown::HashSet;

use super::rewrite::Rewriter;

/// The assertion that `subject`, a formula or a word, equals the literal `value`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Conjunct {
    pub(super) subject: TermId,
    pub(super) value: TermId,
}

impl Conjunct {
    pub(super) const FALSE: Conjunct = Conjunct { subject: TermId::FALSE, value: TermId::TRUE };

    pub(super) fn formula(self, rewriter: &mut Rewriter) -> TermId {
        match self.value {
            TermId::TRUE => self.subject,
            TermId::FALSE => rewriter.not(self.subject),
            value => rewriter.eq(self.subject, value),
        }
    }
}

/// Splits formulas, and gives each conjunct once.
#[derive(Default)]
pub(super) struct Splitter {
    seen: HashSet<(TermId, bool)>,
    stack: Vec<(TermId, bool)>,
}

impl Splitter {
    /// Appends the conjuncts of `formula` to `conjuncts`.
    pub(super) fn split(&mut self, terms: &Terms, formula: TermId, conjuncts: &mut Vec<Conjunct>) {
        self.split_signed(terms, (formula, true), conjuncts);
    }

    /// Appends the conjuncts of a formula that has this value.
    pub(super) fn split_signed(&mut self, terms: &Terms, fact: (TermId, bool), conjuncts: &mut Vec<Conjunct>) {
        self.stack.push(fact);
        while let Some((term, holds)) = self.stack.pop() {
            let mut keep = |subject, value| conjuncts.push(Conjunct { subject, value });
            match (terms.op(term), terms.args(term), holds) {
                (Op::Const, ..) if term == holds.into() => {}
                (Op::Const, ..) => conjuncts.push(Conjunct::FALSE),
                (Op::Not, &[inner], _) => self.stack.push((inner, !holds)),
                _ if !self.seen.insert((term, holds)) => {}
                (Op::And, args, true) | (Op::Or, args, false) => {
                    self.stack.extend(args.iter().rev().map(|&arg| (arg, holds)));
                }
                (Op::Implies, &[premise, conclusion], false) => {
                    self.stack.extend([(conclusion, false), (premise, true)]);
                }
                (Op::Eq, &[a, b], true) => match (terms.as_bit_vec(a), terms.as_bit_vec(b)) {
                    (None, Some(_)) => keep(a, b),
                    (Some(_), None) => keep(b, a),
                    _ => keep(term, TermId::TRUE),
                },
                _ => keep(term, holds.into()),
            }
        }
    }
}
