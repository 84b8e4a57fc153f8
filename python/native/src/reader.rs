//! Reads the assertions of SMT-LIB text into the shared store.

use acdlp_smt::smtlib::{Command, Parser, Source, Terms};
use pyo3::prelude::*;

use crate::error;
use crate::store::{Images, shared};
use crate::term::Term;

/// Names that one text declares are known to the next.
#[pyclass(module = "acdlp._native")]
#[derive(Default)]
pub struct Reader {
    parser: Parser,
    terms: Terms,
    images: Images,
    wants_cores: bool,
}

#[pymethods]
impl Reader {
    #[new]
    fn new() -> Reader {
        Reader::default()
    }

    /// The assertions that stand at the end of `text`. If it asks for cores, each has the name that it was given.
    fn read(&mut self, text: &str) -> PyResult<Vec<(Term, Option<String>)>> {
        let mut source = Source::new(text.as_bytes());
        let (mut assertions, mut scopes) = (Vec::new(), Vec::new());
        while let Some((_, command)) = self.parser.next_command(&mut source, &mut self.terms).map_err(error)? {
            match command {
                Command::Assert { formula, name, .. } => assertions.push((formula, name.filter(|_| self.wants_cores))),
                Command::Push(count) => scopes.extend(std::iter::repeat_n(assertions.len(), count)),
                Command::Pop(count) => (0..count).for_each(|_| assertions.truncate(scopes.pop().unwrap_or(0))),
                Command::Reset | Command::ResetAssertions => (assertions, scopes) = (Vec::new(), Vec::new()),
                Command::SetOption(keyword, value) => match keyword.as_str() {
                    "produce-unsat-cores" => self.wants_cores = value == "true",
                    "global-declarations" => self.parser.set_global_declarations(value == "true"),
                    _ => {}
                },
                Command::Exit => break,
                _ => {}
            }
        }
        let store = &mut *shared();
        let mut copy = |formula| store.names.copy(&self.terms, &mut store.terms, &mut self.images, formula);
        assertions.into_iter().map(|(formula, name)| Ok((Term(copy(formula)?), name))).collect()
    }
}
