//! The cache of what terms were rebuilt as, and how far each entry can still be trusted.
//!
//! An *image* is what a term became in some *round*: one pass over the conjuncts of a batch, which assumes each of
//! them inside the others. An image depends on three things.
//!
//! - **Its scope.** It lapses with the innermost scope that it relied on.
//! - **The conjuncts of its round.** If `p` is one, then `p | q` has the image `true`. A later round must not use that
//!   to simplify `p` itself. So other rounds use an image only once it is *settled*: the engine has been given
//!   formulas that imply it.
//! - **The variables that were free.** After `x := y`, the image `x + 1` is still equal to its term, but it is no
//!   longer finished. It is *outdated* while the scope of that binding is open.

use std::num::NonZeroU32;

use acdlp_smtlib::{TermId, TermMap};

use super::scope::{Replacement, Scope, Scopes};

#[derive(Clone, Copy)]
pub(super) struct Image {
    replacement: Replacement,
    round: NonZeroU32,
}

/// What an image is good for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// This round made or assumed it.
    Current,
    /// It is settled, and mentions nothing that has since been eliminated.
    Finished,
    /// It is settled, so it equals its term, but it must be rebuilt in its turn.
    Outdated,
}

pub(super) struct Images {
    by_term: TermMap<Image>,
    round: NonZeroU32,
    /// The last round that is settled, or 0.
    settled: u32,
    /// Open scopes that have outdated the images up to some round, with that round. Both rise along the list.
    outdated: Vec<(Scope, u32)>,
}

impl Default for Images {
    fn default() -> Images {
        Images { by_term: TermMap::default(), round: NonZeroU32::MIN, settled: 0, outdated: Vec::new() }
    }
}

impl Images {
    /// The image of `term`, unless it has lapsed, or belongs to an earlier round that is not settled.
    #[inline]
    pub(super) fn get(&self, term: TermId, scopes: &Scopes) -> Option<(Replacement, Standing)> {
        let Image { replacement, round } = *self.by_term.get(term)?;
        if !scopes.is_open(replacement.scope) {
            return None;
        }
        let last_outdated = self.outdated.last().map_or(0, |&(_, round)| round);
        let standing = match round.get() {
            round if round == self.round.get() => Standing::Current,
            round if round > self.settled => return None,
            round if round > last_outdated => Standing::Finished,
            _ => Standing::Outdated,
        };
        Some((replacement, standing))
    }

    /// Sets the image of `term` for this round. It gives the one that this round had set before, if any.
    #[inline]
    pub(super) fn set(&mut self, term: TermId, replacement: Replacement) -> Option<TermId> {
        let old = self.by_term.insert(term, Image { replacement, round: self.round })?;
        (old.round == self.round).then_some(old.replacement.term)
    }

    /// Puts `image` in the place of the entry for `term`, and gives that entry.
    pub(super) fn swap(&mut self, term: TermId, image: Option<Image>) -> Option<Image> {
        std::mem::replace(self.by_term.slot(term), image)
    }

    pub(super) fn start_round(&mut self) {
        self.round = self.round.checked_add(1).expect("fewer than 2^32 rounds");
    }

    /// Records that the engine has formulas that imply every image so far. A new round must follow.
    pub(super) fn settle(&mut self) {
        self.settled = self.round.get();
    }

    /// Outdates the images so far, for as long as `scope` is open.
    pub(super) fn outdate(&mut self, scope: Scope) {
        self.outdated.retain(|&(other, _)| other < scope);
        self.outdated.push((scope, self.round.get()));
    }

    /// Lets the images that only `scope` had outdated count as finished again.
    pub(super) fn close_scope(&mut self, scope: Scope) {
        self.outdated.pop_if(|&mut (outdater, _)| outdater == scope);
        debug_assert!(self.outdated.last().is_none_or(|&(outdater, _)| outdater < scope), "scopes close inside out");
    }
}
