//! Gathers the asserted bounds of each word, and narrows the variables that they keep small.

use acdlp_smtlib::{Op, Sort, TermId};
use hashbrown::HashMap;

use super::conjuncts::{Conjunct, Splitter};
use super::rewrite::{Interval, Rewriter};
use super::substitution::{Scope, Substitution};

/// A variable is narrowed if that divides its width by this much. A smaller gain is not worth an extension.
const NARROWING_RATIO: u32 = 2;

/// The variable of each width that a variable has been narrowed to. A later scope gets the same one, and with it
/// the terms that the engine already has.
#[derive(Default)]
pub(super) struct Narrowed(HashMap<(TermId, u32), TermId>);

/// Replaces the bounds of each word in `conjuncts` by their intersection, and gives those intersections.
pub(super) fn gather(
    rewriter: &mut Rewriter,
    substitution: &mut Substitution,
    narrowed: &mut Narrowed,
    conjuncts: &mut Vec<Conjunct>,
    scope: Scope,
) -> HashMap<TermId, Interval> {
    let mut bounds: HashMap<TermId, Interval> = HashMap::new();
    let mut words = Vec::new();
    conjuncts.retain(|&Conjunct { subject, value }| {
        let Some((word, holds)) = rewriter.bounded_word(subject).zip(rewriter.terms.as_bool(value)) else {
            return true;
        };
        let own = rewriter.interval((subject, holds));
        let merged = own.and_then(|own| bounds.get(&word).map_or(Some(own.clone()), |known| known.intersect(&own)));
        let Some(merged) = merged else { return true };
        if bounds.insert(word, merged).is_none() {
            words.push(word);
        }
        false
    });
    let (mut splitter, mut gathered) = (Splitter::default(), Vec::new());
    for word in words {
        let formula = rewriter.confine(word, &bounds[&word]);
        let (extend, width) = bounds[&word].narrowest();
        let start = gathered.len();
        splitter.split(&rewriter.terms, formula, &mut gathered);
        // A disjunction of bounds could decide its own cases.
        if gathered[start..].iter().any(|conjunct| rewriter.terms.op(conjunct.subject) == Op::And) {
            bounds.remove(&word);
        }
        if width * NARROWING_RATIO <= rewriter.terms.width(word) && substitution.is_free(&rewriter.terms, word) {
            let fresh = || rewriter.variable_like(word, Sort::bit_vec(width));
            let narrow = *narrowed.0.entry((word, width)).or_insert_with(fresh);
            substitution.bind(word, rewriter.app(extend, &[narrow]), scope);
        }
    }
    gathered.append(conjuncts);
    *conjuncts = gathered;
    bounds
}
