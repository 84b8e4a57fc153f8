//! The valid formulas that tell the engine what reads, applications and array equalities mean.

use std::collections::BTreeSet;

use acdlp_smtlib::{Op, TermId, Terms};
use hashbrown::{HashMap, HashSet};

use super::abstraction::{Abstraction, is_array};
use crate::limits::{Limits, UnknownReason};
use crate::simplify::{Rewriter, TermSet};

/// The lemmas so far, as clauses over simplified terms.
#[derive(Default)]
pub(super) struct Lemmas {
    known: HashSet<TermId>,
    waiting: Vec<TermId>,
    /// For an array equality, the formula that its sides differ at some fresh index.
    witnesses: HashMap<TermId, TermId>,
    /// The literals that compare arrays.
    comparisons: TermSet,
    /// The lemmas with such a literal.
    comparing: BTreeSet<TermId>,
    /// The reads in the conclusions of the lemmas that the latest candidate broke.
    pub(super) refuted_reads: Vec<TermId>,
    /// Arguments and indices that broke those lemmas by sharing a value with another.
    pub(super) collisions: Vec<[TermId; 2]>,
    /// Whether some lemma holds only if a declared sort has enough elements.
    pub(super) assume_large_sorts: bool,
}

impl Lemmas {
    pub(super) fn witness(&self, equality: TermId) -> Option<TermId> {
        self.witnesses.get(&equality).copied()
    }

    /// The comparisons of arrays that a candidate must bear out, or it could break a lemma again: one for each lemma
    /// in which nothing else `holds`. Any more would only breed witnesses.
    pub(super) fn needed_comparisons(&self, terms: &Terms, mut holds: impl FnMut(TermId) -> bool) -> Vec<TermId> {
        let (mut needed, mut chosen) = (Vec::new(), TermSet::default());
        for &lemma in &self.comparing {
            let mut literals = terms.args(lemma).iter().copied();
            let is_free = |literal| !self.comparisons.contains(literal) || chosen.contains(literal);
            if literals.clone().any(|literal| is_free(literal) && holds(literal)) {
                continue;
            }
            if let Some(comparison) = literals.find(|&literal| holds(literal)) {
                chosen.insert(comparison);
                needed.push(comparison);
            }
        }
        needed
    }

    pub(super) fn are_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// The premise that `a` and `b` are `equal`, or are not.
    pub(super) fn premise(&mut self, rewriter: &mut Rewriter, a: TermId, b: TermId, equal: bool) -> TermId {
        let literal = self.literal(rewriter, a, b, !equal);
        rewriter.not(literal)
    }

    /// Adds that `premises` imply `a = b`.
    pub(super) fn conclude(&mut self, rewriter: &mut Rewriter, premises: &[TermId], a: TermId, b: TermId) {
        let conclusion = self.literal(rewriter, a, b, true);
        self.add(rewriter, premises, conclusion);
        self.refuted_reads.extend([a, b].into_iter().filter(|&side| rewriter.terms.op(side) == Op::Select));
    }

    /// Adds that two scalars are equal.
    pub(super) fn define(&mut self, rewriter: &mut Rewriter, term: TermId, meaning: TermId) {
        let equation = self.literal(rewriter, term, meaning, true);
        self.add(rewriter, &[], equation);
    }

    /// Records two terms that had better differ, the newer first, if neither is a literal.
    pub(super) fn note_collision(&mut self, terms: &Terms, a: TermId, b: TermId) {
        if a != b && [a, b].iter().all(|&term| terms.op(term) != Op::Const && terms.sort(term).is_scalar()) {
            self.collisions.push([a.max(b), a.min(b)]);
        }
    }

    fn literal(&mut self, rewriter: &mut Rewriter, a: TermId, b: TermId, equal: bool) -> TermId {
        let formula = if a == b { TermId::TRUE } else { rewriter.eq(a, b) };
        let literal = if equal { formula } else { rewriter.not(formula) };
        if is_array(&rewriter.terms, a) {
            self.comparisons.insert(literal);
        }
        literal
    }

    /// Adds that `premises` imply `conclusion`. The clause is not rewritten, so that it stays one clause.
    fn add(&mut self, rewriter: &mut Rewriter, premises: &[TermId], conclusion: TermId) {
        let mut clause: Vec<TermId> = premises.iter().map(|&premise| rewriter.not(premise)).collect();
        clause.push(conclusion);
        clause.sort_unstable();
        clause.dedup();
        let lemma = rewriter.terms.app(Op::Or, &clause);
        if clause.iter().any(|&literal| self.comparisons.contains(literal)) {
            self.comparing.insert(lemma);
        }
        if self.known.insert(lemma) {
            self.waiting.push(lemma);
        }
    }

    /// Congruence: `x = y` implies `f(x) = f(y)`, for two applications of one function or two reads.
    pub(super) fn congruence(&mut self, rewriter: &mut Rewriter, a: TermId, b: TermId) {
        let (left, right) = (rewriter.terms.args(a).to_vec(), rewriter.terms.args(b).to_vec());
        let pairs = left.into_iter().zip(right).filter(|(x, y)| x != y);
        let premises: Vec<TermId> = pairs.map(|(x, y)| self.premise(rewriter, x, y, true)).collect();
        if !premises.contains(&TermId::FALSE) {
            self.conclude(rewriter, &premises, a, b);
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
        let literals: Vec<TermId> =
            self.waiting.iter().flat_map(|&lemma| rewriter.terms.args(lemma)).copied().collect();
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
