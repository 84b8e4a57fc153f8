//! What deduction alone knows, stated on the terms that a user asks about.

use acdlp_smtlib::{Int, TermId, Terms};

use super::numbers::Step;
use super::{Effort, Encoder, Stop, View};
use crate::deduced::{Deduced, Relation, WordBounds};
use crate::domain::Expr;

/// Relations are sought among this many words, since every pair is tried.
const MAX_RELATED_WORDS: usize = 64;

impl Encoder {
    /// The abstract value at the root, seen through `subjects`. It needs a word-level domain.
    pub(crate) fn deduced(
        &mut self,
        terms: &Terms,
        subjects: &[TermId],
        effort: &mut Effort<'_>,
    ) -> Result<Deduced, Stop> {
        let (formulas, words): (Vec<TermId>, Vec<TermId>) = subjects.iter().partition(|&&term| terms.width(term) == 0);
        let lits: Vec<_> =
            formulas.iter().map(|&formula| self.literal(terms, formula, effort)).collect::<Result<_, _>>()?;
        let mut views = Vec::new();
        for &word in &words {
            self.encode(terms, (word, View::Number), effort)?;
            let numbers = self.numbers.as_mut().expect("a word-level domain");
            let mut step = Step { numbers, circuit: &mut self.circuit, bits: &self.bits, terms, effort };
            views.push([false, true].map(|signed| step.exact(word, signed)));
        }
        if !self.circuit.engine.deduce_at_root() {
            return Ok(Deduced { conflict: true, ..Deduced::default() });
        }
        Ok(Deduced {
            floats: Vec::new(),
            conflict: false,
            booleans: formulas
                .into_iter()
                .zip(lits)
                .map(|(formula, lit)| (formula, self.engine().root_value(lit)))
                .collect(),
            words: words
                .iter()
                .zip(&views)
                .map(|(&word, views)| (word, self.word_bounds(terms, word, views)))
                .collect(),
            relations: self.relations(&words, &views),
        })
    }

    fn word_bounds(&self, terms: &Terms, word: TermId, views: &[Expr; 2]) -> WordBounds {
        let [unsigned, signed] = views.each_ref().map(|view| self.engine().words().range(view));
        let mut bits = vec![None; terms.width(word) as usize];
        if self.bits.contains(word) {
            let value = |&signal| self.circuit.known_lit(signal).and_then(|lit| self.engine().root_value(lit));
            bits = self.bits.get(terms, word).iter().map(value).collect();
        }
        leading_bits(&unsigned, terms.width(word)).for_each(|(bit, value)| bits[bit as usize] = Some(value));
        WordBounds { unsigned, signed, bits }
    }

    /// The sums and differences of two words whose rows say more than their intervals.
    fn relations(&self, words: &[TermId], views: &[[Expr; 2]]) -> Vec<Relation> {
        let mut relations = Vec::new();
        for second in 0..words.len().min(MAX_RELATED_WORDS) {
            for first in 0..second {
                for factor in [Int::from(-1), Int::ONE] {
                    let relation = |signed: bool| {
                        let [a, b] = [first, second].map(|word| &views[word][usize::from(signed)]);
                        let (at_least, at_most) = self.bounds_beyond_intervals(a, &b.scaled(&factor));
                        let summands = vec![(Int::ONE, words[first], signed), (factor.clone(), words[second], signed)];
                        (at_least.is_some() || at_most.is_some()).then_some(Relation { summands, at_least, at_most })
                    };
                    relations.extend(relation(false).or_else(|| relation(true)));
                }
            }
        }
        relations
    }

    /// The lower and upper bound of `a + b`, each only if it is tighter than the sum of their own.
    fn bounds_beyond_intervals(&self, a: &Expr, b: &Expr) -> (Option<Int>, Option<Int>) {
        let domain = self.engine().words();
        let (lower, upper) = domain.range(&a.plus(b));
        let ((a_lower, a_upper), (b_lower, b_upper)) = (domain.range(a), domain.range(b));
        ((lower > a_lower + b_lower).then_some(lower), (upper < a_upper + b_upper).then_some(upper))
    }
}

/// The bits, below `width`, that all integers of a range share from the top down.
pub(super) fn leading_bits(
    (lower, upper): &(Int, Int),
    width: u32,
) -> impl DoubleEndedIterator<Item = (u32, bool)> + use<> {
    let (differing, lower) = (lower ^ upper, lower.clone());
    // Bounds of different signs differ in every bit from some point up, so they share no leading one.
    let first = if differing.is_negative() { width } else { differing.bit_length() };
    (first..width).map(move |bit| (bit, lower.bit(bit)))
}
