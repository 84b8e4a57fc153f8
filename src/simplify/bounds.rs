//! Gathers the asserted bounds of each word, and narrows the variables that they keep small.
//!
//! For a 32-bit `x`, the conjuncts `x <u 1000` and `x <u 200` become one. They decide `x <u 500` wherever else it
//! occurs, and `x` is bound to the zero extension of a new variable of 8 bits.

use acdlp_smtlib::{Op, Sort, TermId};
use hashbrown::HashMap;

use super::Simplifier;
use super::conjuncts::{Conjunct, Splitter};
use super::rewrite::{Interval, Rewriter};
use super::scope::Scope;
use crate::testing;

/// A variable is narrowed if that divides its width by this much. A smaller gain is not worth an extension.
const NARROWING_RATIO: u32 = 2;

/// By variable and width: the narrow variable that stands for its low bits.
///
/// A later scope gets the same one, and with it the terms that the engine already has. That is sound because only the
/// binding of the wide variable leads to the narrow one. All that was asserted of it lapses with that binding.
#[derive(Default)]
pub(super) struct Narrowed(HashMap<(TermId, u32), TermId>);

impl Simplifier {
    /// Replaces the bounds of each word in `conjuncts` by their intersection. It gives the intervals that a round may
    /// assume.
    pub(super) fn gather_bounds(
        &mut self,
        rewriter: &mut Rewriter,
        conjuncts: &mut Vec<Conjunct>,
        scope: Scope,
    ) -> HashMap<TermId, Interval> {
        let (words, mut bounds) = take_bounds(rewriter, conjuncts);
        let (mut splitter, mut gathered) = (Splitter::default(), Vec::new());
        for word in words {
            let (first, formula) = (gathered.len(), rewriter.confine(word, &bounds[&word]));
            splitter.split(&rewriter.terms, formula, &mut gathered);
            self.narrow(rewriter, word, &bounds[&word], scope);
            // The cases of a disjunction lie below its root, so its own interval could decide them.
            let is_disjunction = |conjunct: &Conjunct| rewriter.terms.op(conjunct.subject) == Op::And;
            if gathered[first..].iter().any(is_disjunction) {
                bounds.remove(&word);
            }
        }
        gathered.append(conjuncts);
        *conjuncts = gathered;
        bounds
    }

    /// Binds a free variable to an extension of a narrower one, if that has all the values in `interval`.
    fn narrow(&mut self, rewriter: &mut Rewriter, word: TermId, interval: &Interval, scope: Scope) {
        let (extend, width) = interval.narrowest();
        if width * NARROWING_RATIO > rewriter.terms.width(word) || !self.substitution.is_free(&rewriter.terms, word) {
            return;
        }
        testing::reached("narrowed variable");
        let fresh = || rewriter.variable_like(word, Sort::bit_vec(width));
        let narrow = *self.narrowed.0.entry((word, width)).or_insert_with(fresh);
        self.definitions.note_reached(narrow);
        self.substitution.bind(word, rewriter.app(extend, &[narrow]), scope);
    }
}

/// Takes out the conjuncts that confine a word to an interval. It gives those words in order, and their intervals.
fn take_bounds(rewriter: &Rewriter, conjuncts: &mut Vec<Conjunct>) -> (Vec<TermId>, HashMap<TermId, Interval>) {
    let (mut words, mut bounds) = (Vec::new(), HashMap::<TermId, Interval>::new());
    conjuncts.retain(|&conjunct| {
        let Some((word, own)) = bound_of(rewriter, conjunct) else { return true };
        let merged = match bounds.get(&word) {
            Some(known) => known.intersect(&own),
            None => Some(own),
        };
        // Two intervals that wrap can meet in two pieces. The conjunct then stays.
        let Some(merged) = merged else { return true };
        if bounds.insert(word, merged).is_none() {
            words.push(word);
        }
        false
    });
    (words, bounds)
}

fn bound_of(rewriter: &Rewriter, Conjunct { subject, value }: Conjunct) -> Option<(TermId, Interval)> {
    let (word, holds) = (rewriter.bounded_word(subject)?, rewriter.terms.as_bool(value)?);
    Some((word, rewriter.interval((subject, holds))?))
}
