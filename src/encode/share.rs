//! Lemmas: what one engine has found, stated on terms so that another can use it.

use acdlp_smtlib::{Op, TermMap, Terms};
use smallvec::SmallVec;

use super::Encoder;
use super::deduced::leading_bits;
use super::names::TermLit;
use crate::trail::Lit;

/// A clause that follows from the assertions.
#[derive(Clone, Debug)]
pub(crate) struct Lemma(SmallVec<[TermLit; 2]>);

/// What has been passed on already.
#[derive(Default)]
pub(super) struct Exported {
    root_lits: usize,
    /// By word: how many of its leading bits.
    leading_bits: TermMap<usize>,
}

impl Encoder {
    /// The root facts, fixed leading bits and short learnt clauses that are new since the last call.
    pub(crate) fn export(&mut self, terms: &Terms) -> Vec<Lemma> {
        let mut clauses = self.circuit.engine.take_short_learnts();
        let units = &self.circuit.engine.root_lits()[self.exported.root_lits..];
        self.exported.root_lits += units.len();
        clauses.extend(units.iter().map(|&unit| SmallVec::from_iter([unit])));
        let mut lemmas = Vec::new();
        if !clauses.is_empty() {
            let names = self.names_by_var(terms);
            let name = |lit: &Lit| names[lit.var().index()].map(|name| name.signed_like(*lit));
            lemmas
                .extend(clauses.iter().filter_map(|clause| clause.iter().map(name).collect::<Option<_>>().map(Lemma)));
        }
        let Some(numbers) = &self.numbers else { return lemmas };
        for &term in numbers.terms.iter().filter(|&&term| terms.op(term) != Op::Const) {
            let range = self.circuit.engine.words().root_range(&numbers.values[term]);
            let sent = self.exported.leading_bits.slot(term).get_or_insert(0);
            for (bit, value) in leading_bits(&range, terms.width(term)).rev().skip(*sent) {
                lemmas.push(Lemma(SmallVec::from_iter([TermLit { term, bit, value }])));
                *sent += 1;
            }
        }
        lemmas
    }

    /// Adds the lemmas that are over literals it has.
    pub(crate) fn import(&mut self, terms: &Terms, lemmas: &[Lemma]) {
        for lemma in lemmas {
            let lit = |&TermLit { term, bit, value }: &TermLit| {
                let signal = self.bits.contains(term).then(|| self.bits.get(terms, term)[bit as usize] ^ !value)?;
                self.circuit.known_lit(signal)
            };
            if let Some(clause) = lemma.0.iter().map(lit).collect::<Option<SmallVec<[Lit; 4]>>>() {
                self.circuit.engine.add_lemma(&clause);
            }
        }
    }
}
