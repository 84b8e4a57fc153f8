//! One configuration of the engine, which works on a check a slice at a time.

use acdlp_smtlib::{TermId, Terms};

use super::{Outcome, Query};
use crate::encode::{Effort, Encoder, Stop};
use crate::engine::Status;
use crate::limits::{Limits, UnknownReason};
use crate::options::{Domain, Options};
use crate::trail::Lit;

pub(super) struct Configuration {
    pub(super) domain: Domain,
    pub(super) encoder: Encoder,
    /// How many of the assertions it has surveyed, and encoded.
    surveyed: usize,
    asserted: usize,
    /// The literals of the assumptions of this check, as far as they are encoded.
    assumed: Vec<Lit>,
    /// Whether the engine holds the whole of this check.
    ready: bool,
    encoding_ticks: u64,
}

impl Configuration {
    pub(super) fn new(options: &Options, defers_circuits: bool) -> Configuration {
        Configuration {
            domain: options.domain,
            encoder: Encoder::new(options, defers_circuits),
            surveyed: 0,
            asserted: 0,
            assumed: Vec::new(),
            ready: false,
            encoding_ticks: 0,
        }
    }

    pub(super) fn begin_check(&mut self) {
        self.assumed.clear();
        self.ready = false;
    }

    pub(super) fn is_ready(&self) -> bool {
        self.ready
    }

    /// All its effort so far.
    pub(super) fn ticks(&self) -> u64 {
        self.encoding_ticks + self.encoder.engine().ticks()
    }

    /// Works for about `ticks`, and gives the outcome if it gets there.
    pub(super) fn advance(
        &mut self,
        query: Query<'_>,
        ticks: u64,
        limits: &Limits,
    ) -> Result<Option<Outcome>, UnknownReason> {
        let deadline = self.ticks().saturating_add(ticks);
        while self.ticks() < deadline {
            if !self.ready && !self.encode(query, deadline - self.ticks(), limits)? {
                break;
            }
            let ticks = deadline.saturating_sub(self.ticks()).max(1);
            match self.encoder.engine_mut().search(ticks, limits)? {
                Status::Paused => break,
                Status::Sat if self.encoder.refutes_model(query.terms, query.formulas()) => self.ready = false,
                Status::Sat => return Ok(Some(Outcome::Sat)),
                Status::Unsat(core) => {
                    let mut core: hashbrown::HashSet<Lit> = core.into_iter().collect();
                    let pairs = query.assumptions.iter().zip(&self.assumed);
                    return Ok(Some(Outcome::Unsat(
                        pairs.filter(|(_, lit)| core.remove(*lit)).map(|pair| *pair.0).collect(),
                    )));
                }
            }
        }
        Ok(None)
    }

    /// Encodes for about `ticks`, and tells whether the engine is ready.
    pub(super) fn encode(&mut self, query: Query<'_>, ticks: u64, limits: &Limits) -> Result<bool, UnknownReason> {
        let (mut effort, engine_ticks) = (Effort::new(limits, ticks), self.encoder.engine().ticks());
        let result = self.encode_until_stopped(query, &mut effort);
        self.encoding_ticks += effort.spent().saturating_sub(self.encoder.engine().ticks() - engine_ticks);
        match result {
            Ok(()) => self.ready = true,
            Err(Stop::Paused) => {}
            Err(Stop::GaveUp(reason)) => return Err(reason),
        }
        Ok(self.ready)
    }

    fn encode_until_stopped(&mut self, query: Query<'_>, effort: &mut Effort<'_>) -> Result<(), Stop> {
        let terms: &Terms = query.terms;
        let unseen: Vec<TermId> = query.assertions[self.surveyed..].iter().chain(query.assumptions).copied().collect();
        self.encoder.survey(terms, &unseen);
        self.surveyed = query.assertions.len();
        // Words gain from the bounds of earlier assertions. Gates gain from knowing all their readers first.
        let one_by_one = self.domain != Domain::Bits;
        for &formula in &query.assertions[self.asserted..] {
            if one_by_one {
                self.encoder.flush(terms, effort)?;
            }
            self.encoder.assert(terms, formula, effort)?;
            self.asserted += 1;
        }
        if !one_by_one {
            query.assumptions.iter().try_for_each(|&formula| self.encoder.prepare(terms, formula, effort))?;
        }
        self.encoder.flush(terms, effort)?;
        for &formula in &query.assumptions[self.assumed.len()..] {
            self.assumed.push(self.encoder.literal(terms, formula, effort)?);
        }
        self.encoder.engine_mut().assume(self.assumed.clone());
        Ok(())
    }
}
