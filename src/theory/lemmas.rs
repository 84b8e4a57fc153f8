//! The valid formulas that tell the engine what reads, applications and array equalities mean.

use acdlp_smtlib::{Op, TermId};
use hashbrown::{HashMap, HashSet};

use super::abstraction::{Abstraction, is_array};
use crate::limits::{Limits, UnknownReason};
use crate::simplify::Rewriter;

/// The lemmas so far, as clauses over simplified terms.
#[derive(Default)]
pub(super) struct Lemmas {
    known: HashSet<TermId>,
    waiting: Vec<TermId>,
    /// For an array equality, the formula that its sides differ at some fresh index.
    witnesses: HashMap<TermId, TermId>,
    /// The array equalities that lemmas brought in. Every candidate must respect them, or it could repeat.
    equalities: Vec<TermId>,
    /// Whether some lemma holds only if a declared sort has enough elements.
    pub(super) assume_large_sorts: bool,
}

impl Lemmas {
    pub(super) fn witness(&self, equality: TermId) -> Option<TermId> {
        self.witnesses.get(&equality).copied()
    }

    pub(super) fn equalities(&self) -> &[TermId] {
        &self.equalities
    }

    pub(super) fn are_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// `a = b`, for use in a lemma.
    pub(super) fn equal(&mut self, rewriter: &mut Rewriter, a: TermId, b: TermId) -> TermId {
        let formula = if a == b { TermId::TRUE } else { rewriter.eq(a, b) };
        if is_array(&rewriter.terms, a) && !self.equalities.contains(&formula) {
            self.equalities.push(formula);
        }
        formula
    }

    /// Adds that `premises` imply `conclusion`. The clause is not rewritten, so that it stays one clause.
    pub(super) fn add(&mut self, rewriter: &mut Rewriter, premises: &[TermId], conclusion: TermId) {
        let mut clause: Vec<TermId> = premises.iter().map(|&premise| rewriter.not(premise)).collect();
        clause.push(conclusion);
        clause.sort_unstable();
        clause.dedup();
        let lemma = rewriter.terms.app(Op::Or, &clause);
        if self.known.insert(lemma) {
            self.waiting.push(lemma);
        }
    }

    /// Congruence: `x = y` implies `f(x) = f(y)`, for two applications of one function or two reads.
    pub(super) fn congruence(&mut self, rewriter: &mut Rewriter, a: TermId, b: TermId) {
        let (left, right) = (rewriter.terms.args(a).to_vec(), rewriter.terms.args(b).to_vec());
        let pairs = left.into_iter().zip(right).filter(|(x, y)| x != y);
        let premises: Vec<TermId> = pairs.map(|(x, y)| self.equal(rewriter, x, y)).collect();
        if !premises.contains(&TermId::FALSE) {
            let conclusion = self.equal(rewriter, a, b);
            self.add(rewriter, &premises, conclusion);
        }
    }

    /// Extensionality: `a[k] = b[k]` implies `a = b`, for a fresh `k`.
    pub(super) fn extensionality(&mut self, rewriter: &mut Rewriter, equality: TermId) {
        let sides = [0, 1].map(|side| rewriter.terms.args(equality)[side]);
        let (index, _) = rewriter.terms.array_parts(rewriter.terms.sort(sides[0])).expect("the sides are arrays");
        let index = rewriter.terms.declare_const("witness", index);
        let [a, b] = sides.map(|side| rewriter.app(Op::Select, &[side, index]));
        let agree = rewriter.eq(a, b);
        self.witnesses.insert(equality, rewriter.not(agree));
        self.add(rewriter, &[agree], equality);
    }

    /// The waiting lemmas, over the engine's operators.
    pub(super) fn take(
        &mut self,
        rewriter: &mut Rewriter,
        abstraction: &mut Abstraction,
        limits: &Limits,
    ) -> Result<Vec<TermId>, UnknownReason> {
        let mut literals = self.equalities.clone();
        self.waiting.iter().for_each(|&lemma| literals.extend_from_slice(rewriter.terms.args(lemma)));
        abstraction.add(rewriter, &literals, limits)?;
        let clauses = self.waiting.drain(..).filter_map(|lemma| {
            let images = rewriter.terms.args(lemma).iter().map(|&literal| abstraction.image(literal));
            match images.filter(|&image| image != TermId::FALSE).collect::<Vec<_>>()[..] {
                [] => Some(TermId::FALSE),
                ref clause if clause.contains(&TermId::TRUE) => None,
                [only] => Some(only),
                ref clause => Some(rewriter.terms.app(Op::Or, clause)),
            }
        });
        Ok(clauses.collect())
    }
}
