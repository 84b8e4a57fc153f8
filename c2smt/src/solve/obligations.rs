//! A proof as a list of conditions that cannot hold, and the SMT-LIB script that asks about each.

use std::time::Instant;

use acdlp_smtlib::TermId;

use super::script::Printer;
use super::solver::{Answer, Solver};
use crate::formula::Formula;
use crate::report::properties::Table;
use crate::source::{Diagnostic, one_line};
use crate::symex::{Kind, Unrolling};

/// That none of `breaches` can hold, where all of `assumptions` do.
pub struct Obligation {
    pub title: String,
    pub assumptions: Vec<TermId>,
    pub breaches: Vec<TermId>,
}

pub struct Obligations<'a> {
    pub formula: &'a Formula,
    /// Lines of comment for the top of the script.
    pub notes: Vec<String>,
    pub list: Vec<Obligation>,
}

impl<'a> Obligations<'a> {
    /// Those of an unrolling that covers every path.
    pub fn of_unrolling(formula: &'a Formula, unrolling: &Unrolling, table: &mut Table) -> Self {
        let obligation = |(kind, title): (Kind, &str)| {
            let sites = unrolling.open_sites(kind).filter(|site| table.is_selected(site));
            let breaches: Vec<TermId> =
                sites.flat_map(|site| &site.failures).map(|&(condition, _)| condition).collect();
            let (title, assumptions) = (title.to_owned(), formula.floats.lemmas.clone());
            (kind == Kind::Violation || !breaches.is_empty()).then_some(Obligation { title, assumptions, breaches })
        };
        let kinds = [
            (Kind::Violation, "Safety: no property fails"),
            (Kind::Cut, "Unwinding: the bound cuts no path short"),
            (Kind::Refusal, "No path reaches what is not supported"),
            (Kind::Guess, "No path uses an arbitrary pointer"),
        ];
        Self { formula, notes: Vec::new(), list: kinds.into_iter().filter_map(obligation).collect() }
    }

    pub fn script(&self) -> String {
        self.script_of(&self.list)
    }

    fn script_of(&self, list: &[Obligation]) -> String {
        let roots = list.iter().flat_map(|own| own.assumptions.iter().chain(&own.breaches));
        let mut printer = Printer::of_script(self.formula, &roots.copied().collect::<Vec<_>>());
        let (terms, has_scopes) = (&self.formula.terms, list.len() > 1);
        for Obligation { title, assumptions, breaches } in list {
            printer.write_line(&format!("; {}", one_line(title)));
            if has_scopes {
                printer.write_line("(push 1)");
            }
            assumptions.iter().for_each(|&assumption| printer.assert_any(terms, &[assumption]));
            printer.assert_any(terms, breaches);
            printer.write_line(if has_scopes { "(check-sat)\n(pop 1)" } else { "(check-sat)" });
        }
        let notes: String = self.notes.iter().map(|note| format!("; {}\n", one_line(note))).collect();
        format!("; Written by c2smt. The program is safe if every check-sat is `unsat`.\n{notes}{}", printer.take())
    }

    /// Has a new process of `solver` run the script. One that is not incremental gets a script for each obligation.
    pub fn check(&self, solver: &Solver, deadline: Option<Instant>) -> Result<Answer, Diagnostic> {
        for part in self.list.chunks(if solver.is_incremental() { self.list.len() } else { 1 }) {
            match solver.run_script(self.script_of(part), part.len(), deadline)? {
                Answer::Unsat => {}
                other => return Ok(other),
            }
        }
        Ok(Answer::Unsat)
    }
}
