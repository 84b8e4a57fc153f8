//! Views of the assertions for people: bounds, conflict graphs and CNF. None affects later checks.

use std::{io, mem};

use acdlp_smtlib::TermId;
use hashbrown::HashMap;

use super::Solver;
use crate::deduced::Deduced;
use crate::limits::{Limits, UnknownReason};
use crate::options::Options;
use crate::strategy;

/// Terms over the engine's operators.
struct Export {
    formulas: Vec<TermId>,
    others: Vec<TermId>,
    /// Whether `formulas` have a model only if the assertions have. The converse always holds.
    is_exact: bool,
}

impl Solver {
    /// What deduction alone knows of `subjects`, given the assertions and `assumptions`.
    pub(crate) fn deduce(&mut self, assumptions: &[TermId], subjects: &[TermId]) -> Result<Deduced, UnknownReason> {
        let limits = Limits::start(&self.options, &self.monitor);
        let subjects: Vec<TermId> = subjects.iter().copied().filter(|&s| self.terms().sort(s).is_scalar()).collect();
        // Simplification would eliminate the very variables that are asked about.
        let Export { formulas, others: images, .. } = self.export(false, assumptions, &subjects, &limits)?;
        let found = strategy::deduce(self.terms(), &formulas, &images, &limits)?;
        Ok(rename_subjects(found, &subjects, &images))
    }

    /// The recorded conflicts as Graphviz DOT.
    pub(crate) fn conflict_graph(&self) -> String {
        self.pipeline.strategy.conflict_graph(self.terms())
    }

    /// Writes the simplified assertions and `assumptions` in bit-level form, as DIMACS CNF. It fails, and writes
    /// nothing, unless that has a model exactly when they have.
    pub(crate) fn write_cnf(&mut self, assumptions: &[TermId], out: &mut dyn io::Write) -> io::Result<()> {
        let limits = Limits::start(&self.options, &self.monitor);
        let exported = self.export(self.options.simplify, assumptions, &[], &limits);
        let exported = exported.map_err(|_| io::Error::other("a limit was reached before the encoding began"))?;
        if !exported.is_exact {
            return Err(io::Error::other(
                "arrays, functions or quantifiers remain after simplification, and have no CNF",
            ));
        }
        strategy::write_cnf(self.terms(), &exported.formulas, &limits, out)
    }

    /// The assertions with `assumptions`, and `others`, over the engine's operators.
    fn export(
        &mut self,
        simplify: bool,
        assumptions: &[TermId],
        others: &[TermId],
        limits: &Limits,
    ) -> Result<Export, UnknownReason> {
        let mut copy = Solver::new(Options { simplify, ..self.options.clone() });
        copy.assertions = [&self.assertions, assumptions].concat();
        mem::swap(self.terms_mut(), copy.terms_mut());
        let exported = copy.forward(others, limits).and_then(|others| {
            let others = copy.forward_ground(&others, limits)?;
            copy.pipeline.export(&mut copy.rewriter, &others, limits)
        });
        mem::swap(self.terms_mut(), copy.terms_mut());
        let (formulas, others) = exported?;
        let is_exact =
            formulas.contains(&TermId::FALSE) || (copy.pipeline.is_exact() && copy.extended.lowering.is_exact());
        Ok(Export { formulas, others, is_exact })
    }
}

/// Restates what was found about `images` in terms of the `subjects` that they stand for.
fn rename_subjects(mut found: Deduced, subjects: &[TermId], images: &[TermId]) -> Deduced {
    fn rename<T: Clone>(found: Vec<(TermId, T)>, subjects: &[TermId], images: &[TermId]) -> Vec<(TermId, T)> {
        let found: HashMap<TermId, T> = found.into_iter().collect();
        subjects.iter().zip(images).filter_map(|(&subject, image)| Some((subject, found.get(image)?.clone()))).collect()
    }
    found.booleans = rename(found.booleans, subjects, images);
    found.words = rename(found.words, subjects, images);
    let subject_of: HashMap<TermId, TermId> = images.iter().copied().zip(subjects.iter().copied()).rev().collect();
    for (_, word, _) in found.relations.iter_mut().flat_map(|relation| &mut relation.summands) {
        *word = subject_of.get(word).copied().unwrap_or(*word);
    }
    found
}

#[cfg(test)]
mod tests {
    use acdlp_smtlib::{Int, Op, Sort};

    use crate::{Answer, Options, Solver};

    #[test]
    fn deduction_answers_in_the_terms_that_were_asked_about() {
        let mut solver = Solver::new(Options::default());
        let terms = solver.terms_mut();
        let (x, nine) = (terms.declare_const("x", Sort::bit_vec(8)), terms.number(8, 9));
        let small = terms.app(Op::BvUle, &[x, nine]);
        solver.assert(small);
        assert_eq!(solver.check(&[]), Answer::Sat);
        let deduced = solver.deduce(&[], &[x, small]).unwrap();
        assert_eq!(deduced.booleans, [(small, Some(true))]);
        assert_eq!((deduced.words[0].0, &deduced.words[0].1.unsigned), (x, &(Int::ZERO, Int::from(9))));
    }
}
