//! A look at the formula before it is encoded: which words are numbers, and whether they are read as signed.
//!
//! Words that flow into each other through sums, `ite` and `=` form a class, and each signed or unsigned use of a
//! member is a vote on how the whole class is read. In `x + y <s z`, the comparison makes all three signed, so the sum
//! wraps only on a real overflow.
//!
//! Any guess is sound, and a good one saves carries and channels. But a term's [`Nature`] is fixed when the term is
//! first seen: it says which of its bits and its number defines the other, and that must not change once either exists.

use acdlp_smtlib::{Op, TermId, TermMap, Terms};

use crate::testing::Tuned;

/// A word that is cut up more than this is cheaper as bits than as quotients.
const MAX_SLICES: Tuned<u8> = Tuned { usual: 6, shrunk: 2 };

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
    /// Whether some operator needs its exact value.
    needs_exact: bool,
    /// Whether the first operator to prefer a reading took it as signed.
    first_reading: Option<bool>,
    /// How many slices are taken from it.
    slices: u8,
}

impl Entry {
    /// A term with no uses, in a class of its own.
    fn new(term: TermId) -> Entry {
        Entry { nature: Nature::Neutral, parent: term, votes: 0, needs_exact: false, first_reading: None, slices: 0 }
    }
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

/// The words among `args` that are not literals.
fn unknown_words<'a>(terms: &'a Terms, args: &'a [TermId]) -> impl Iterator<Item = TermId> + 'a {
    args.iter().copied().filter(|&arg| terms.width(arg) > 0 && terms.op(arg) != Op::Const)
}

impl Survey {
    /// Takes in the terms under `roots` that it has not seen.
    pub(crate) fn add(&mut self, terms: &Terms, roots: &[TermId]) {
        let fresh = terms.post_order(roots, |term| {
            let is_fresh = !self.entries.contains(term);
            if is_fresh {
                self.entries.insert(term, Entry::new(term));
            }
            is_fresh
        });
        // All uses come first, since the nature of a slice depends on how many others its word has.
        for &term in &fresh {
            self.note_uses(terms, term);
        }
        for &term in &fresh {
            self.entry(term).nature = self.nature_from_arguments(terms, term);
        }
    }

    fn nature(&self, term: TermId) -> Nature {
        self.entries[term].nature
    }

    /// Whether the bits of `term`, if it needs any, are read off its number.
    pub(crate) fn comes_from_number(&self, terms: &Terms, term: TermId) -> bool {
        match terms.op(term) {
            Op::Extract(..) => self.nature(term) == Nature::Number,
            _ => is_arithmetic(terms, term),
        }
    }

    /// Whether the number of `term`, if it needs one, is read off its bits.
    pub(crate) fn comes_from_bits(&self, terms: &Terms, term: TermId) -> bool {
        match terms.op(term) {
            Op::Const => false,
            Op::Extract(..) => self.nature(term) == Nature::Bits,
            _ => is_bitwise(terms, term) || (terms.width(term) == 1 && !is_arithmetic(terms, term)),
        }
    }

    /// Whether `term` is a formula about numbers. An equation between bitwise words is read bit by bit.
    pub(crate) fn is_atom(&self, terms: &Terms, term: TermId) -> bool {
        match (terms.op(term), terms.args(term)) {
            (Op::Eq, &[a, b]) => terms.width(a) > 1 && self.nature(a).max(self.nature(b)) != Nature::Bits,
            (op, _) => matches!(op, Op::BvUlt | Op::BvSlt | Op::BvUmulo | Op::BvSmulo),
        }
    }

    pub(crate) fn needs_exact(&self, term: TermId) -> bool {
        self.entries[term].needs_exact
    }

    /// Whether `term` is best read as signed. With no evidence it is, since `x - 1` then rarely wraps.
    pub(crate) fn is_signed(&mut self, term: TermId) -> bool {
        self.entries[term].first_reading.unwrap_or_else(|| {
            let leader = self.leader(term);
            self.entries[leader].votes >= 0
        })
    }

    fn nature_from_arguments(&self, terms: &Terms, term: TermId) -> Nature {
        match (terms.op(term), terms.args(term)) {
            _ if is_arithmetic(terms, term) => Nature::Number,
            (Op::Extract(..), &[word]) if self.entries[word].slices > MAX_SLICES.get() => Nature::Bits,
            (Op::Extract(..), &[word]) if self.nature(word) == Nature::Number => Nature::Number,
            _ if terms.width(term) == 1 || is_bitwise(terms, term) => Nature::Bits,
            (_, args) => {
                let words = args.iter().filter(|&&arg| terms.width(arg) > 0);
                words.map(|&arg| self.nature(arg)).max().unwrap_or(Nature::Neutral)
            }
        }
    }

    /// Records how `term` uses its arguments.
    fn note_uses(&mut self, terms: &Terms, term: TermId) {
        use Op::*;
        let (op, args) = (terms.op(term), terms.args(term));
        match op {
            BvSlt | BvSdiv | BvSrem | BvSmulo | BvAshr | SignExtend(_) => self.note_exact(terms, args, Some(true)),
            BvUlt | BvUdiv | BvUrem | BvUmulo | BvLshr | ZeroExtend(_) => self.note_exact(terms, args, Some(false)),
            // The top part may stay as its number.
            Concat => self.note_exact(terms, &args[1..], Some(false)),
            Eq => self.note_exact(terms, args, None),
            // Factors in range keep the product's range small.
            BvMul if unknown_words(terms, args).count() > 1 => self.note_exact(terms, args, None),
            Extract(..) => {
                let slices = &mut self.entry(args[0]).slices;
                *slices = slices.saturating_add(1);
            }
            _ => {}
        }
        let class = match op {
            Eq => unknown_words(terms, args).next(),
            Ite | BvAdd | BvSub | BvNeg | BvMul => Some(term),
            _ => None,
        };
        if let Some(class) = class {
            unknown_words(terms, args).for_each(|word| self.unite(class, word));
        }
    }

    /// Records that the exact values of `args` are needed: as `signed` or unsigned, or in either reading.
    fn note_exact(&mut self, terms: &Terms, args: &[TermId], signed: Option<bool>) {
        for word in unknown_words(terms, args) {
            let entry = self.entry(word);
            entry.needs_exact = true;
            entry.first_reading = entry.first_reading.or(signed);
            let leader = self.leader(word);
            self.entry(leader).votes += match signed {
                Some(true) => 1,
                Some(false) => -1,
                None => 0,
            };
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

    /// The leader of the class of `term`. The path to it is halved on the way.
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
