//! A worker's side of a shared check: one solver that takes cube after cube, and keeps what it learns.

use std::time::Duration;

use acdlp_smtlib::{Command, Op, Parser, Sort, Source, TermId};
use hashbrown::{HashMap, HashSet};

use super::Address;
use super::question::Question;
use crate::limits::Monitor;
use crate::options::Options;
use crate::script::{Extras, Session};
use crate::solver::{Answer, Solver};

/// A formula in SMT-LIB over the script's names, and the value that a cube gives it.
pub type Literal = (String, bool);

/// The solver of one check of a script.
pub struct CubeSolver {
    solver: Solver,
    parser: Parser,
    question: Question,
    /// The formulas that have been read. The names in scope never change, so an entry stays true.
    formulas: HashMap<String, TermId>,
    /// The literals of the last cube.
    cube: Vec<TermId>,
}

impl CubeSolver {
    /// Carries out `script` up to the check at `address`, but for the commands that only ask.
    pub fn new(script: &[u8], address: Address, options: Options) -> Result<CubeSolver, String> {
        let (mut session, mut source) = (Session::new(options, Extras::default()), Source::new(script));
        let mut earlier_checks = 0;
        let question = loop {
            use Command::*;
            match session.read(&mut source) {
                Ok(None) => return Err(format!("the script has only {earlier_checks} checks")),
                Ok(Some((_, CheckSat(assumed)))) if earlier_checks == address.earlier_checks => {
                    break Question::new(&session, &assumed);
                }
                Ok(Some((_, CheckSat(_)))) => earlier_checks += 1,
                Ok(Some((
                    at,
                    command @ (Assert { .. } | Push(_) | Pop(_) | Reset | ResetAssertions | SetOption(..)),
                ))) => {
                    // Whoever runs the script has reported what is rejected.
                    let _ = session.execute(at, command);
                }
                _ => {}
            }
        };
        if question.fingerprint(session.solver.terms()) != address.fingerprint {
            return Err("the worker reads other formulas in the script; is its acdlp the same version?".to_owned());
        }
        let Session { solver, parser, .. } = session;
        Ok(CubeSolver { solver, parser, question, formulas: HashMap::new(), cube: Vec::new() })
    }

    /// A handle that stops its work.
    pub fn monitor(&self) -> Monitor {
        self.solver.monitor()
    }

    /// Decides the check together with `cube`, or gives up after `budget`.
    pub fn solve(&mut self, cube: &[Literal], budget: Duration) -> Result<Answer, String> {
        self.cube.clear();
        for (text, value) in cube {
            let formula = self.formula(text)?;
            self.cube.push(if *value { formula } else { self.solver.terms_mut().app(Op::Not, &[formula]) });
        }
        self.solver.set_timeout(Some(budget));
        Ok(self.solver.check(&[&self.question.assumptions[..], &self.cube].concat()))
    }

    /// After `Sat`: the values of the check's inputs, for [`Verdict::Sat`](super::Verdict::Sat).
    pub fn values(&mut self) -> Option<String> {
        let mut text = String::new();
        for input in self.question.inputs(self.solver.terms()) {
            let (value, terms) = (self.solver.value(input)?, self.solver.terms());
            text += &format!("{} ", terms.display_value(&value, terms.sort(input)));
        }
        Some(text)
    }

    /// After `Unsat`: the positions of the check's assumptions that it rests on, and of the cube's literals.
    pub fn core(&self) -> Option<(Vec<usize>, Vec<usize>)> {
        let core: HashSet<TermId> = self.solver.unsat_assumptions()?.iter().copied().collect();
        let positions = |formulas: &[TermId]| (0..formulas.len()).filter(|&at| core.contains(&formulas[at])).collect();
        Some((positions(&self.question.assumptions), positions(&self.cube)))
    }

    /// After a cube has used up its budget: up to `count` formulas to split it on, best first.
    pub fn decisions(&mut self, count: usize) -> Vec<String> {
        let subjects = self.question.subjects(self.solver.terms());
        let mut texts = Vec::new();
        for decision in self.solver.decisions(&subjects, count).unwrap_or_default() {
            // A term cannot be written if it holds a constant whose name is no longer in scope.
            let text = self.solver.terms().display(decision).to_string();
            if self.formula(&text).is_ok() {
                texts.push(text);
            }
        }
        texts
    }

    fn formula(&mut self, text: &str) -> Result<TermId, String> {
        if let Some(&formula) = self.formulas.get(text) {
            return Ok(formula);
        }
        let read = self.parser.parse_terms(text, self.solver.terms_mut()).map_err(|error| error.to_string())?;
        match &read[..] {
            [written] if self.solver.terms().sort(written.term) == Sort::BOOL => {
                self.formulas.insert(text.to_owned(), written.term);
                Ok(written.term)
            }
            _ => Err("a literal of a cube must be one formula".to_owned()),
        }
    }
}
