//! A look at the formula before it is encoded: which words are numbers, and whether they are read as signed.
//!
//! Nothing here affects soundness. A good guess saves carries and channels.

use acdlp_smtlib::{Op, TermId, TermMap, Terms};

/// A word that is cut up more than this is cheaper as bits than as quotients.
const MAX_SLICES: u8 = 6;

/// What a word is made of. Mixing takes the later kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
enum Nature {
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
    /// How many slices are taken from it.
    slices: u8,
}

#[derive(Default)]
pub(crate) struct Survey {
    entries: TermMap<Entry>,
}

/// Whether the head of `term` is arithmetic, which a word-level domain never turns into a circuit.
fn is_arithmetic(terms: &Terms, term: TermId) -> bool {
    use Op::*;
    matches!(terms.op(term), BvNeg | BvAdd | BvSub | BvMul | BvUdiv | BvUrem | BvSdiv | BvSrem)
}

/// Whether the head of `term` has no linear reading.
fn is_bitwise(terms: &Terms, term: TermId) -> bool {
    match terms.op(term) {
        Op::BvAnd | Op::BvOr | Op::BvXor => true,
        Op::BvShl | Op::BvLshr | Op::BvAshr => terms.op(terms.args(term)[1]) != Op::Const,
        _ => false,
    }
}

impl Survey {
    /// Takes in the terms under `roots` that it has not seen.
    pub(crate) fn add(&mut self, terms: &Terms, roots: &[TermId]) {
        let fresh = terms.post_order(roots, |term| {
            let entry = Entry { nature: Nature::Neutral, parent: term, votes: 0, exact: None, slices: 0 };
            !self.entries.contains(term) && self.entries.insert(term, entry).is_none()
        });
        fresh.iter().for_each(|&term| self.note_uses(terms, term));
        fresh.iter().for_each(|&term| self.entry(term).nature = self.nature_from_arguments(terms, term));
    }

    fn nature(&self, term: TermId) -> Nature {
        self.entries[term].nature
    }

    /// Whether the bits of `term`, if it needs any, are read off its number.
    pub(crate) fn comes_from_number(&self, terms: &Terms, term: TermId) -> bool {
        is_arithmetic(terms, term) || matches!(terms.op(term), Op::Extract(..)) && self.nature(term) == Nature::Number
    }

    /// Whether the number of `term`, if it needs one, is read off its bits.
    pub(crate) fn comes_from_bits(&self, terms: &Terms, term: TermId) -> bool {
        match terms.op(term) {
            Op::Const => false,
            Op::Extract(..) => self.nature(term) == Nature::Bits,
            _ => is_bitwise(terms, term) || terms.width(term) == 1 && !is_arithmetic(terms, term),
        }
    }

    /// Whether `term` is a formula about numbers. An equation between bitwise words is read bit by bit.
    pub(crate) fn is_atom(&self, terms: &Terms, term: TermId) -> bool {
        match (terms.op(term), terms.args(term)) {
            (Op::Eq, &[a, b]) => terms.width(a) > 1 && self.nature(a).max(self.nature(b)) != Nature::Bits,
            (op, _) => matches!(op, Op::BvUlt | Op::BvSlt | Op::BvUmulo | Op::BvSmulo),
        }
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
        } else if let (Op::Extract(..), &[word]) = (terms.op(term), terms.args(term))
            && (self.nature(word) == Nature::Number || self.entries[word].slices > MAX_SLICES)
        {
            if self.entries[word].slices > MAX_SLICES { Nature::Bits } else { Nature::Number }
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
            Op::BvUlt | Op::BvUdiv | Op::BvUrem | Op::BvUmulo | Op::BvLshr | Op::ZeroExtend(_) | Op::Concat => {
                Some(false)
            }
            _ => None,
        };
        if let Op::Extract(..) = op {
            let slices = &mut self.entry(args[0]).slices;
            *slices = slices.saturating_add(1);
        }
        if sign.is_some() || op == Op::Eq || op == Op::BvMul && variables().count() > 1 {
            // The top of a `concat` may stay loose.
            for arg in args[usize::from(op == Op::Concat)..].iter().filter(is_variable).copied() {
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
