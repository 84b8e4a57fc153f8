//! A look at the formula before it is encoded: which words are numbers, and whether they are read as signed.
//!
//! Nothing here affects soundness. A good guess saves carries and channels.

use acdlp_smtlib::{Op, TermId, TermMap, Terms};

/// What a word is made of. Mixing takes the later kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) enum Nature {
    /// Constants and literals, which can be either.
    Neutral,
    Bits,
    Number,
}

#[derive(Clone, Copy)]
struct Entry {
    nature: Nature,
    /// Toward the leader of its class: words that flow into each other through sums, `ite` and `=`.
    parent: TermId,
    /// In a leader: signed uses less unsigned uses.
    votes: i32,
    /// Whether some operator needs its exact value, and as signed, unsigned, or either.
    exact: Option<Option<bool>>,
}

#[derive(Default)]
pub(crate) struct Survey {
    entries: TermMap<Entry>,
}

/// Whether the head of `term` is arithmetic, which a word-level domain never turns into a circuit.
pub(crate) fn is_arithmetic(terms: &Terms, term: TermId) -> bool {
    use Op::*;
    matches!(terms.op(term), BvNeg | BvAdd | BvSub | BvMul | BvUdiv | BvUrem | BvSdiv | BvSrem)
}

/// Whether the head of `term` has no linear reading.
pub(crate) fn is_bitwise(terms: &Terms, term: TermId) -> bool {
    match terms.op(term) {
        Op::BvAnd | Op::BvOr | Op::BvXor => true,
        Op::BvShl | Op::BvLshr | Op::BvAshr => terms.op(terms.args(term)[1]) != Op::Const,
        _ => false,
    }
}

impl Survey {
    /// Takes in the terms under `roots` that it has not seen, and returns them.
    pub(crate) fn add(&mut self, terms: &Terms, roots: &[TermId]) -> Vec<TermId> {
        let fresh = terms.post_order(roots, |term| {
            let entry = Entry { nature: Nature::Neutral, parent: term, votes: 0, exact: None };
            !self.entries.contains(term) && self.entries.insert(term, entry).is_none()
        });
        for &term in &fresh {
            self.entry(term).nature = self.nature_from_arguments(terms, term);
            self.note_uses(terms, term);
        }
        fresh
    }

    pub(crate) fn nature(&self, term: TermId) -> Nature {
        self.entries[term].nature
    }

    /// Whether an equation is best read bit by bit.
    pub(crate) fn compares_bits(&self, terms: &Terms, [a, b]: [TermId; 2]) -> bool {
        terms.width(a) <= 1 || self.nature(a).max(self.nature(b)) == Nature::Bits
    }

    pub(super) fn needs_exact(&self, term: TermId) -> bool {
        self.entries[term].exact.is_some()
    }

    /// Whether `term` is best read as signed. With no evidence it is, since `x - 1` then rarely wraps.
    pub(super) fn is_signed(&mut self, term: TermId) -> bool {
        self.entries[term].exact.flatten().unwrap_or_else(|| {
            let leader = self.leader(term);
            self.entries[leader].votes >= 0
        })
    }

    fn nature_from_arguments(&self, terms: &Terms, term: TermId) -> Nature {
        if is_arithmetic(terms, term) {
            Nature::Number
        } else if terms.width(term) == 1 || is_bitwise(terms, term) {
            Nature::Bits
        } else {
            let words = terms.args(term).iter().filter(|&&arg| terms.width(arg) > 0);
            words.map(|&arg| self.nature(arg)).max().unwrap_or(Nature::Neutral)
        }
    }

    fn note_uses(&mut self, terms: &Terms, term: TermId) {
        let (op, args) = (terms.op(term), terms.args(term));
        let is_variable = |arg: &&TermId| terms.width(**arg) > 0 && terms.op(**arg) != Op::Const;
        let variables = || args.iter().filter(is_variable).copied();
        let sign = match op {
            Op::BvSlt | Op::BvSdiv | Op::BvSrem | Op::BvSmulo | Op::BvAshr | Op::SignExtend(_) => Some(true),
            Op::BvUlt | Op::BvUdiv | Op::BvUrem | Op::BvUmulo | Op::BvLshr | Op::ZeroExtend(_) => Some(false),
            _ => None,
        };
        if sign.is_some() || op == Op::Eq || op == Op::BvMul && variables().count() > 1 {
            for arg in variables() {
                let exact = &mut self.entry(arg).exact;
                *exact = Some(exact.flatten().or(sign));
                let leader = self.leader(arg);
                self.entry(leader).votes += sign.map_or(0, |signed| if signed { 1 } else { -1 });
            }
        }
        if matches!(op, Op::Eq | Op::Ite | Op::BvAdd | Op::BvSub | Op::BvNeg | Op::BvMul) {
            let first = if op == Op::Eq { variables().next() } else { Some(term) };
            first.into_iter().for_each(|first| variables().for_each(|arg| self.unite(first, arg)));
        }
    }

    fn unite(&mut self, a: TermId, b: TermId) {
        let (a, b) = (self.leader(a), self.leader(b));
        let (leader, follower) = (a.min(b), a.max(b));
        if leader != follower {
            self.entry(follower).parent = leader;
            self.entry(leader).votes += self.entries[follower].votes;
        }
    }

    fn leader(&mut self, mut term: TermId) -> TermId {
        while self.entries[term].parent != term {
            let grandparent = self.entries[self.entries[term].parent].parent;
            self.entry(term).parent = grandparent;
            term = grandparent;
        }
        term
    }

    fn entry(&mut self, term: TermId) -> &mut Entry {
        self.entries.slot(term).as_mut().expect("a surveyed term")
    }
}
