//! Views of the assertions for people: bounds, conflict graphs and CNF. None affects later checks.

use std::{io, mem};

use acdlp_smtlib::{Sort, TermId};
use hashbrown::HashMap;

use super::Solver;
use crate::deduced::Deduced;
use crate::float::{Intervals, Knowledge, Problem};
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
        let scalars: Vec<TermId> = subjects.iter().copied().filter(|&s| self.terms().sort(s).is_scalar()).collect();
        // Simplification would eliminate the very variables that are asked about.
        let Export { formulas, others: images, .. } = self.export(false, assumptions, &scalars, &limits)?;
        let found = strategy::deduce(self.terms(), &formulas, &images, &limits)?;
        let mut found = rename_subjects(found, &scalars, &images);
        if self.terms().has_floats() && !found.conflict {
            let has_interval = |sort: Sort| sort == Sort::BOOL || sort.format().is_some();
            let subjects: Vec<TermId> =
                subjects.iter().copied().filter(|&s| has_interval(self.terms().sort(s))).collect();
            let Some(known) = self.in_copy(false, assumptions, |copy| copy.deduce_floats(&subjects, &limits))? else {
                return Ok(Deduced { conflict: true, ..Deduced::default() });
            };
            for (subject, knowledge) in subjects.into_iter().zip(known) {
                match knowledge {
                    Knowledge::Float(bounds) => found.floats.push((subject, bounds)),
                    Knowledge::Truth(truth) => {
                        let entries = found.booleans.iter_mut().filter(|(term, _)| *term == subject);
                        entries.for_each(|(_, value)| *value = value.or(truth));
                    }
                }
            }
        }
        Ok(found)
    }

    /// What float intervals know of `subjects`; nothing if they find a conflict.
    fn deduce_floats(&mut self, subjects: &[TermId], limits: &Limits) -> Result<Option<Vec<Knowledge>>, UnknownReason> {
        let (lowered, assertions) = (self.forward(subjects, limits)?, self.extended.floats.assertions());
        let mut problem = Problem::new(self.terms_mut(), &assertions, &lowered, limits)?;
        if problem.count_floats(self.terms()).is_none() {
            let unknown = |&subject: &TermId| Knowledge::nothing(self.terms().sort(subject));
            return Ok(Some(subjects.iter().map(unknown).collect()));
        }
        let images = problem.take_assumptions();
        Intervals::new(self.terms(), &problem, &Options::default(), limits)?.deduce(self.terms(), &images, limits)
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
        self.in_copy(simplify, assumptions, |copy| {
            let others = copy.forward(others, limits)?;
            let others = copy.forward_ground(&others, limits)?;
            let (formulas, others) = copy.pipeline.export(&mut copy.rewriter, &others, limits)?;
            let is_exact =
                formulas.contains(&TermId::FALSE) || (copy.pipeline.is_exact() && copy.extended.lowering.is_exact());
            Ok(Export { formulas, others, is_exact })
        })
    }

    /// Does `work` in a new solver that has the assertions and `assumptions`, and borrows the terms.
    fn in_copy<T>(&mut self, simplify: bool, assumptions: &[TermId], work: impl FnOnce(&mut Solver) -> T) -> T {
        let mut copy = Solver::new(Options { simplify, ..self.options.clone() });
        copy.assertions = [&self.assertions, assumptions].concat();
        mem::swap(self.terms_mut(), copy.terms_mut());
        let result = work(&mut copy);
        mem::swap(self.terms_mut(), copy.terms_mut());
        result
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
