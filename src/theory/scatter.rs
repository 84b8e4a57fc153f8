//! Hints that move a crowd of arguments apart.
//!
//! The engine tries 0 first, so hundreds of free arguments start at one value. Lemmas part them a pair at a time, which
//! takes a quadratic number. Random values part most of them at once.

use std::collections::BTreeSet;

use acdlp_smtlib::{BitVec, Int, Op, TermId, Terms};

use crate::testing::{self, Tuned};

/// Fewer collisions than this in one candidate are left to their lemmas.
const CROWD: Tuned<usize> = Tuned { usual: 24, shrunk: 1 };
/// An argument is searched for variables as far as this many terms.
const MAX_TERMS: usize = 8;

/// Random values for the words under `collisions`, which are terms of the engine.
pub(super) fn hints(terms: &Terms, collisions: &[TermId], seed: u64) -> Vec<(TermId, BitVec)> {
    if collisions.len() < CROWD.get() {
        return Vec::new();
    }
    testing::reached("arguments scattered");
    let mut words = BTreeSet::new();
    for &collision in collisions {
        let mut pending = vec![collision];
        for _ in 0..MAX_TERMS {
            let Some(term) = pending.pop() else { break };
            pending.extend_from_slice(terms.args(term));
            if matches!(terms.op(term), Op::Var(_)) && terms.width(term) > 0 {
                words.insert(term);
            }
        }
    }
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut random = |width: u32| BitVec::new(width, Int::from_bits((0..width).map(|_| rng.bool())));
    words.into_iter().map(|word| (word, random(terms.width(word)))).collect()
}
