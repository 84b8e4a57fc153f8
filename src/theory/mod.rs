//! Arrays, functions and declared sorts, by lemmas on demand.
//!
//! The engine gets an abstraction in which each read, application and array equality is a fresh variable. Its model
//! is a candidate: either it extends to arrays and functions, or it breaks valid lemmas, which the engine then gets.

mod abstraction;
mod arrays;
mod candidate;
mod functions;
mod graph;
mod lemmas;
mod model;
mod scatter;
mod states;
mod unfolding;

use acdlp_smtlib::{BitVec, TermId, Terms, Value};
use hashbrown::HashMap;

use self::abstraction::Abstraction;
use self::candidate::Candidate;
use self::lemmas::Lemmas;
pub(crate) use self::model::TheoryModel;
use self::scatter::Scatter;
pub(crate) use self::states::States;
use crate::limits::{Limits, UnknownReason};
use crate::simplify::Rewriter;
use crate::testing::{self, Tuned};

/// A read of a table gets its multiplexer after so many lemmas, and one more for each so many cells.
const LEMMAS_BEFORE_MULTIPLEXER: Tuned<u32> = Tuned { usual: 3, shrunk: 1 };
const CELLS_PER_LEMMA: u32 = 512;

/// What came of a candidate.
pub(crate) enum Verdict {
    Model(TheoryModel),
    /// It breaks a lemma that [`Theory::take_lemmas`] now gives. These values of variables may help the next.
    Refined(Vec<(TermId, BitVec)>),
}

/// The abstraction and its lemmas. Both hold in every scope.
#[derive(Default)]
pub(crate) struct Theory {
    abstraction: Abstraction,
    lemmas: Lemmas,
    /// By read: how many lemmas candidates have broken with it.
    refutations: HashMap<TermId, u32>,
    scatter: Scatter,
}

impl Theory {
    /// Terms over the engine's operators that stand for the simplified `terms`, none of which is an array.
    pub(crate) fn abstract_terms(
        &mut self,
        rewriter: &mut Rewriter,
        terms: &[TermId],
        limits: &Limits,
    ) -> Result<Vec<TermId>, UnknownReason> {
        let images = self.abstraction.add(rewriter, terms, limits)?;
        for (a, b) in self.abstraction.take_pairs() {
            self.lemmas.congruence(rewriter, a, b);
        }
        Ok(images)
    }

    /// What stands for a simplified term, if it has been abstracted.
    pub(crate) fn known_image(&self, term: TermId) -> Option<TermId> {
        self.abstraction.known_image(term)
    }

    /// Whether a refutation may have missed models in which a declared sort is small.
    pub(crate) fn assumes_large_sorts(&self) -> bool {
        self.lemmas.assume_large_sorts
    }

    /// Whether no read, application or array equality has been replaced by a variable.
    pub(crate) fn is_exact(&self) -> bool {
        !self.abstraction.has_replaced
    }

    /// Valid formulas that the engine has not had yet.
    pub(crate) fn take_lemmas(
        &mut self,
        rewriter: &mut Rewriter,
        limits: &Limits,
    ) -> Result<Vec<TermId>, UnknownReason> {
        self.lemmas.take(rewriter, &mut self.abstraction, limits)
    }

    /// Examines a model of the abstraction of `formulas`, in which `engine` gives the values of variables.
    pub(crate) fn check(
        &mut self,
        rewriter: &mut Rewriter,
        formulas: &[TermId],
        engine: &dyn Fn(&Terms, TermId) -> Value,
        limits: &Limits,
    ) -> Result<Verdict, UnknownReason> {
        let mut candidate = Candidate::new(&self.abstraction, engine);
        let relevant = candidate.relevant_terms(&rewriter.terms, formulas, &self.lemmas);
        self.lemmas.refuted_reads.clear();
        self.lemmas.collisions.clear();
        for &atom in &relevant.unwitnessed {
            self.lemmas.extensionality(rewriter, atom);
        }
        arrays::check(rewriter, &mut candidate, &relevant, &mut self.lemmas, limits)?;
        let mut model = TheoryModel::default();
        functions::check(rewriter, &mut candidate, &relevant, &mut self.lemmas, &mut model);
        if self.lemmas.are_waiting() {
            let images = |pair: &[TermId; 2]| pair.map(|term| self.abstraction.image(term));
            let collisions: Vec<[TermId; 2]> = self.lemmas.collisions.iter().map(images).collect();
            self.define_often_refuted_reads(rewriter, limits)?;
            return Ok(Verdict::Refined(self.scatter.hints(&rewriter.terms, &collisions, engine)));
        }
        for &variable in &relevant.variables {
            model.set_variable(variable, candidate.value(&rewriter.terms, variable));
        }
        model.elements_used = candidate.elements_used();
        Ok(Verdict::Model(model))
    }

    /// A lemma about a table rules out one cell, so a read that keeps needing them gets all its cells at once.
    fn define_often_refuted_reads(&mut self, rewriter: &mut Rewriter, limits: &Limits) -> Result<(), UnknownReason> {
        for read in std::mem::take(&mut self.lemmas.refuted_reads) {
            let cells = self.abstraction.unfoldings.cost(&rewriter.terms, rewriter.terms.args(read)[0]);
            let count = self.refutations.entry(read).or_default();
            *count += 1;
            if *count == LEMMAS_BEFORE_MULTIPLEXER.get() + cells / CELLS_PER_LEMMA
                && let Some(multiplexer) = unfolding::multiplexer(rewriter, read)
            {
                testing::reached("read defined after its lemmas");
                self.lemmas.define(rewriter, read, multiplexer);
                limits.check()?;
            }
        }
        Ok(())
    }
}
