//! Lemmas: what one engine has found, stated on terms so that another can use it.
//!
//! Engines share no variables, but they share terms. The clause `v7 ∨ ¬v9` goes out as "`x < y`, or bit 3 of `z` is 0",
//! and the receiver turns that into its own literals. A clause is dropped on either side if a literal has no such name.
//!
//! A lemma follows from the assertions alone, so it may be taken in at any later check.

use acdlp_smtlib::{Op, TermMap, Terms};
use smallvec::{SmallVec, smallvec};

use super::Encoder;
use super::deduced::leading_bits;
use super::names::TermLit;
use crate::testing::reached;
use crate::trail::Lit;

/// A clause that follows from the assertions.
#[derive(Clone, Debug)]
pub(crate) struct Lemma(pub(super) SmallVec<[TermLit; 2]>);

/// What has been passed on already. Both counts are places in lists that only grow.
#[derive(Default)]
pub(super) struct Exported {
    root_lits: usize,
    /// By word: how many of its leading bits.
    leading_bits: TermMap<usize>,
}

impl Encoder {
    /// The root facts, fixed leading bits and short learnt clauses that are new since the last call.
    pub(crate) fn export(&mut self, terms: &Terms) -> Vec<Lemma> {
        let mut lemmas = self.export_clauses(terms);
        self.export_leading_bits(terms, &mut lemmas);
        lemmas
    }

    fn export_clauses(&mut self, terms: &Terms) -> Vec<Lemma> {
        let mut clauses = self.circuit.engine.take_short_learnts();
        let units = &self.circuit.engine.root_lits()[self.exported.root_lits..];
        self.exported.root_lits += units.len();
        clauses.extend(units.iter().map(|&unit| smallvec![unit]));
        if clauses.is_empty() {
            return Vec::new();
        }
        let names = self.names_by_var(terms);
        let name = |lit: &Lit| names[lit.var().index()].map(|name| name.signed_like(*lit));
        clauses.iter().filter_map(|clause| clause.iter().map(name).collect::<Option<_>>()).map(Lemma).collect()
    }

    /// A word whose root bounds are 0 and 9 has zeros from bit 4 up, which an engine of bits can use.
    fn export_leading_bits(&mut self, terms: &Terms, lemmas: &mut Vec<Lemma>) {
        let Some(numbers) = &self.numbers else { return };
        for &term in numbers.terms.iter().filter(|&&term| terms.op(term) != Op::Const) {
            let range = self.circuit.engine.words().root_range(&numbers.values[term]);
            let sent = self.exported.leading_bits.slot(term).get_or_insert(0);
            for (bit, value) in leading_bits(&range, terms.width(term)).rev().skip(*sent) {
                reached("leading bit exported");
                lemmas.push(Lemma(smallvec![TermLit { term, bit, value }]));
                *sent += 1;
            }
        }
    }

    /// Adds the lemmas that are over literals it has.
    pub(crate) fn import(&mut self, terms: &Terms, lemmas: &[Lemma]) {
        for lemma in lemmas {
            let clause: Option<SmallVec<[Lit; 4]>> = lemma.0.iter().map(|&name| self.lit_named(terms, name)).collect();
            if let Some(clause) = clause {
                self.circuit.engine.add_lemma(&clause);
            }
        }
    }
}
