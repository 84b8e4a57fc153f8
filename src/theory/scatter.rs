//! Hints that move a crowd of arguments apart.
//!
//! The engine tries 0 first, so hundreds of free arguments start at one value. Lemmas part them a pair at a time, which
//! takes a quadratic number. Random values part most of them at once.
//!
//! The words that need not move are hinted too, at the values that they have. Otherwise the gates of earlier lemmas would
//! be decided first, and drag those words along with the ones that move.

use std::collections::BTreeSet;

use acdlp_smtlib::{BitVec, Int, Op, TermId, Terms, Value};

use crate::testing::{self, Tuned};

/// Fewer collisions than this in one candidate are no crowd, and are left to their lemmas.
const CROWD: Tuned<usize> = Tuned { usual: 24, shrunk: 1 };
/// The last few of a crowd get hints for this many more candidates.
const ROUNDS_AFTER_CROWD: u32 = 24;
/// An argument is searched for variables as far as this many terms.
const MAX_TERMS: usize = 8;

/// The crowd that is being parted. It gives only hints, so it may outlive a check or a scope.
#[derive(Default)]
pub(super) struct Scatter {
    words: BTreeSet<TermId>,
    rounds_left: u32,
}

impl Scatter {
    /// Values for the next candidate. Each of `collisions` is a term of the engine that should move, and one that it met.
    pub(super) fn hints(
        &mut self,
        terms: &Terms,
        collisions: &[[TermId; 2]],
        engine: &dyn Fn(&Terms, TermId) -> Value,
    ) -> Vec<(TermId, BitVec)> {
        if collisions.len() >= CROWD.get() {
            self.rounds_left = ROUNDS_AFTER_CROWD;
        } else if self.rounds_left == 0 || collisions.is_empty() {
            *self = Scatter::default();
            return Vec::new();
        }
        testing::reached("arguments scattered");
        self.rounds_left -= 1;
        let moving: BTreeSet<TermId> = collisions.iter().flat_map(|&[term, _]| words_under(terms, term)).collect();
        self.words.extend(collisions.iter().flatten().flat_map(|&term| words_under(terms, term)));
        let mut rng = fastrand::Rng::with_seed(terms.count() as u64);
        let mut hint = |word: TermId| match engine(terms, word) {
            Value::BitVec(value) if !moving.contains(&word) => value,
            _ => BitVec::new(terms.width(word), Int::from_bits((0..terms.width(word)).map(|_| rng.bool()))),
        };
        self.words.iter().map(|&word| (word, hint(word))).collect()
    }
}

fn words_under(terms: &Terms, root: TermId) -> impl Iterator<Item = TermId> {
    let mut pending = vec![root];
    let next = move || pending.pop().inspect(|&term| pending.extend_from_slice(terms.args(term)));
    let is_word = |&term: &TermId| matches!(terms.op(term), Op::Var(_)) && terms.width(term) > 0;
    std::iter::from_fn(next).take(MAX_TERMS).filter(is_word)
}
