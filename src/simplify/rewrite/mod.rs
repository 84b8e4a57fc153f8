//! Builds terms over the engine's operators.

use acdlp_smtlib::{Op, TermId, Terms};

use crate::simplify::term_set::TermSet;

/// The term store, with constructors that simplify.
pub(crate) struct Rewriter {
    pub(crate) terms: Terms,
    enabled: bool,
    normal: TermSet,
}

impl Rewriter {
    pub(crate) fn new(terms: Terms, enabled: bool) -> Rewriter {
        Rewriter { terms, enabled, normal: TermSet::default() }
    }
    pub(crate) fn is_enabled(&self) -> bool {
        self.enabled
    }
    pub(crate) fn is_normal(&self, term: TermId) -> bool {
        self.normal.contains(term)
    }
    pub(crate) fn app(&mut self, op: Op, args: &[TermId]) -> TermId {
        if op == Op::Not && self.terms.op(args[0]) == Op::Not {
            return self.terms.args(args[0])[0];
        }
        if op == Op::Eq && self.enabled && self.terms.as_bool(args[1]).is_some() {
            return if args[1] == TermId::TRUE { args[0] } else { self.not(args[0]) };
        }
        let term = self.terms.fold(op, args);
        self.normal.insert(term);
        term
    }
    pub(crate) fn not(&mut self, a: TermId) -> TermId {
        self.app(Op::Not, &[a])
    }
    pub(crate) fn eq(&mut self, a: TermId, b: TermId) -> TermId {
        self.app(Op::Eq, &[a, b])
    }
    pub(crate) fn ite(&mut self, c: TermId, a: TermId, b: TermId) -> TermId {
        self.app(Op::Ite, &[c, a, b])
    }
    pub(crate) fn extract(&mut self, a: TermId, high: u32, low: u32) -> TermId {
        self.app(Op::Extract(high, low), &[a])
    }
    pub(crate) fn lift(&mut self, a: TermId) -> TermId {
        let (one, zero) = (self.terms.number(1, 1), self.terms.number(1, 0));
        self.ite(a, one, zero)
    }
}
