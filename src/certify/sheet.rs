//! One proof of the checker, with an engine that searches its clauses.
//!
//! Each step is carried out on the checker's own [`Context`] as it is written, so both number variables and clauses alike.

use std::fmt::{Arguments, Write};

use acdlp_check::rules::{self, Budget, Context};
use acdlp_smtlib::{TermId, Terms};

use super::rows::Rows;
use super::steps::Steps;
use super::{Failure, Known};
use crate::domain::HalfSpace;
use crate::engine::Engine;
use crate::options::{Domain, Options};
use crate::trail::Lit;

/// What the engine has for a variable of the checker.
#[derive(Clone)]
enum Image {
    Lit(Lit),
    HalfSpace(HalfSpace),
}

pub(super) struct Sheet {
    pub(super) context: Context,
    pub(super) engine: Engine,
    pub(super) rows: Rows,
    pub(super) text: String,
    /// By variable of the checker.
    images: Vec<Option<Image>>,
    /// The way back, by variable of the engine. It is 0 for that of a half-space.
    pub(super) originals: Vec<rules::Lit>,
    /// The first clause that the engine does not have.
    next_clause: u32,
    /// Whether it proves a formula from nothing, by denying it.
    is_for_lemma: bool,
}

impl Sheet {
    pub(super) fn of_bits(limit_mib: u64) -> Sheet {
        Sheet::new(Domain::Bits, limit_mib)
    }

    pub(super) fn of_words(limit_mib: u64) -> Sheet {
        Sheet::new(Domain::Polyhedra, limit_mib)
    }

    fn new(domain: Domain, limit_mib: u64) -> Sheet {
        let mut engine = Engine::new(&Options { domain, ..Options::default() });
        engine.start_log();
        Sheet {
            context: Context::new(Budget::new(limit_mib)),
            engine,
            rows: Rows::default(),
            text: String::new(),
            images: vec![None, Some(Image::Lit(Lit::TRUE))],
            originals: vec![rules::TRUE],
            next_clause: 1,
            is_for_lemma: false,
        }
    }

    pub(super) fn for_lemma(self) -> Sheet {
        Sheet { is_for_lemma: true, ..self }
    }

    pub(super) fn write(&mut self, step: Arguments<'_>) {
        let _ = writeln!(self.text, "{step}");
    }

    /// Gives `term` new variables as its bits.
    pub(super) fn free(&mut self, terms: &Terms, steps: &mut Steps, term: TermId) -> Result<(), Failure> {
        self.write(format_args!("free {}", steps.number(terms, term)));
        Ok(self.context.free(terms, term)?)
    }

    pub(super) fn circuit(&mut self, terms: &Terms, steps: &mut Steps, term: TermId) -> Result<(), Failure> {
        self.write(format_args!("circuit {}", steps.number(terms, term)));
        self.context.circuit(terms, term)?;
        self.pass_on_clauses();
        Ok(())
    }

    /// States the truth value of a formula that has its bit.
    pub(super) fn give(&mut self, terms: &Terms, steps: &mut Steps, (formula, truth): Known) -> Result<(), Failure> {
        match self.is_for_lemma {
            true => self.write(format_args!("deny")),
            false => self.write(format_args!("given {} {truth}", steps.number(terms, formula))),
        }
        let bit = self.context.bits(formula)?[0];
        self.context.add(&[if truth { bit } else { -bit }]);
        self.pass_on_clauses();
        Ok(())
    }

    /// Gives the engine the clauses that are new. The last literal of each is a conclusion, which need not be decided.
    pub(super) fn pass_on_clauses(&mut self) {
        let mut clause = Vec::new();
        for number in std::mem::replace(&mut self.next_clause, self.context.next_clause())..self.next_clause {
            let len = self.context.clause(number).len();
            clause.clear();
            for position in 0..len {
                clause.push(self.engine_lit(self.context.clause(number)[position], position + 1 < len));
            }
            self.engine.add_clause(&clause);
        }
    }

    fn image(&mut self, lit: rules::Lit) -> Image {
        let variable = lit.unsigned_abs() as usize;
        self.images.resize(self.images.len().max(variable + 1), None);
        if self.images[variable].is_none() {
            self.images[variable] = Some(match self.context.inequality(lit.abs()) {
                Some(polynomial) => Image::HalfSpace(self.rows.add_atom(&mut self.engine, &polynomial, lit.abs())),
                None => {
                    let own = self.engine.new_var();
                    self.originals.resize(self.originals.len().max(own.index() + 1), 0);
                    self.originals[own.index()] = lit.abs();
                    Image::Lit(own.lit(true))
                }
            });
        }
        match self.images[variable].as_ref().expect("it has been set") {
            Image::Lit(own) => Image::Lit(*own ^ (lit < 0)),
            Image::HalfSpace(own) => Image::HalfSpace(if lit < 0 { own.complement() } else { own.clone() }),
        }
    }

    /// The engine's literal for `lit`. A half-space is decided only if it is `required`.
    pub(super) fn engine_lit(&mut self, lit: rules::Lit, required: bool) -> Lit {
        match self.image(lit) {
            Image::Lit(own) => own,
            Image::HalfSpace(half_space) => self.engine.half_space_lit(half_space, required),
        }
    }

    pub(super) fn half_space(&mut self, lit: rules::Lit) -> Option<HalfSpace> {
        if let Image::HalfSpace(half_space) = self.image(lit) { Some(half_space) } else { None }
    }

    /// Has the engine take `variable` for `equal`, before it gets the clauses that make them so.
    pub(super) fn identify(&mut self, variable: rules::Lit, equal: rules::Lit) {
        let (image, variable) = (self.image(equal), variable as usize);
        self.images.resize(self.images.len().max(variable + 1), None);
        self.images[variable] = Some(image);
    }

    /// The bits of `term` in the engine's model, the lowest first.
    pub(super) fn model_bits(&self, term: TermId) -> Option<impl ExactSizeIterator<Item = bool>> {
        let value = |&bit: &rules::Lit| match self.images.get(bit.unsigned_abs() as usize) {
            Some(Some(Image::Lit(own))) => self.engine.model_value(*own) != (bit < 0),
            _ => bit < 0,
        };
        Some(self.context.bits(term).ok()?.iter().map(value))
    }
}
