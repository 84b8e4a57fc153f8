//! Binds the variables that the conjuncts spell out by literals, as symbolic executors write memory.
//!
//! - An array with many known cells, `a[0] = 7`, `a[1] = 3`, …, becomes `store(store(r, 0, 7), 1, 3)…` over a fresh
//!   *remainder* `r`. Its reads then need no lemma for each cell.
//! - A word that is one of a few literals, as a pointer into one of two objects is, becomes `ite(s, 0, 2000)` over
//!   fresh *selectors*. A read at such an address is a choice between two cells.
//!
//! The conjuncts stay, and the round rewrites them to `true`.

use std::collections::{BTreeMap, BTreeSet};

use acdlp_smtlib::{Op, Sort, TermId, Terms};
use hashbrown::HashMap;

use super::Simplifier;
use super::conjuncts::Conjunct;
use super::rewrite::Rewriter;
use super::scope::Scope;
use crate::testing::{self, Tuned};

/// Fewer known cells than this get their congruence lemmas at once, which costs no more.
const MIN_CELLS: Tuned<usize> = Tuned { usual: 16, shrunk: 2 };
/// A choice among more literals than this has more selectors than the word is likely to have open bits.
const MAX_VALUES: usize = 8;

/// By variable and position: the remainder of an array, or the selectors of a word.
///
/// A later scope gets the same ones, and with them the terms that the engine already has. That is sound because only
/// the binding of the variable leads to them. All that was asserted of them lapses with that binding.
#[derive(Default)]
pub(super) struct Parts(HashMap<(TermId, usize), TermId>);

impl Simplifier {
    /// Binds each free array of which `conjuncts` give many cells.
    pub(super) fn bind_tables(&mut self, rewriter: &mut Rewriter, conjuncts: &[Conjunct], scope: Scope) {
        let terms = &rewriter.terms;
        let mut tables: BTreeMap<TermId, BTreeMap<TermId, TermId>> = BTreeMap::new();
        for &Conjunct { subject, value } in conjuncts {
            if let (Op::Select, &[array, index]) = (terms.op(subject), terms.args(subject))
                && terms.as_bit_vec(index).is_some()
                && self.substitution.is_free(terms, array)
            {
                tables.entry(array).or_default().insert(index, value);
            }
        }
        for (array, cells) in tables.into_iter().filter(|(_, cells)| cells.len() >= MIN_CELLS.get()) {
            testing::reached("array bound to a table");
            let sort = rewriter.terms.sort(array);
            let remainder = self.part(rewriter, array, 0, sort);
            let table =
                cells.into_iter().fold(remainder, |older, (at, value)| rewriter.app(Op::Store, &[older, at, value]));
            self.substitution.bind(array, table, scope);
        }
    }

    /// Binds each free word that one of `conjuncts` confines to a few literals.
    pub(super) fn bind_enumerations(&mut self, rewriter: &mut Rewriter, conjuncts: &[Conjunct], scope: Scope) {
        for conjunct in conjuncts.iter().filter(|conjunct| conjunct.value == TermId::FALSE) {
            let Some((word, mut values)) = excluded_values(&rewriter.terms, conjunct.subject) else { continue };
            if values.len() < 2 || !self.substitution.is_free(&rewriter.terms, word) {
                continue;
            }
            testing::reached("word bound to a choice of literals");
            let mut choice = values.pop_last().expect("there are several values");
            for (position, value) in values.into_iter().enumerate() {
                let selector = self.part(rewriter, word, position, Sort::BOOL);
                choice = rewriter.ite(selector, value, choice);
            }
            self.substitution.bind(word, choice, scope);
        }
    }

    fn part(&mut self, rewriter: &mut Rewriter, variable: TermId, position: usize, sort: Sort) -> TermId {
        let part = *self.parts.0.entry((variable, position)).or_insert_with(|| rewriter.variable_like(variable, sort));
        self.definitions.note_reached(part);
        part
    }
}

/// The word `x` and the literals, if `formula` is `x != k1 & x != k2 & …`.
fn excluded_values(terms: &Terms, formula: TermId) -> Option<(TermId, BTreeSet<TermId>)> {
    let (mut word, mut values, mut pending) = (None, BTreeSet::new(), vec![formula]);
    // A tree with this many leaves has fewer than twice as many nodes.
    for _ in 0..2 * MAX_VALUES {
        let Some(formula) = pending.pop() else { return Some((word?, values)) };
        match (terms.op(formula), terms.args(formula)) {
            (Op::And, args) => pending.extend_from_slice(args),
            (Op::Not, &[atom]) if terms.op(atom) == Op::Eq => {
                let &[side, value] = terms.args(atom) else { return None };
                if terms.as_bit_vec(value).is_none() || *word.get_or_insert(side) != side {
                    return None;
                }
                values.insert(value);
            }
            _ => return None,
        }
    }
    None
}
