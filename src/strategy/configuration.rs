//! One configuration of the engine, which works on a check a slice at a time.
//!
//! A check goes: [`Configuration::begin_check`], then [`Configuration::advance`] until there is an outcome. Each slice
//! goes on encoding what is new, and searches once the engine is ready.
//!
//! What outlives a check is the encoding, the learnt transformers and the lemmas of other configurations. All of it
//! follows from the assertions, and those only grow. A scope reaches this layer as assumptions, so a `pop` takes nothing
//! back; it only leaves dead terms, and too many of those cause a rebuild.

use acdlp_smtlib::{TermId, Terms, Value};
use hashbrown::HashSet;

use super::prober::Prober;
use super::{Outcome, Query};
use crate::encode::{Effort, Encoder, Lemma, Stop};
use crate::engine::Status;
use crate::limits::{Limits, UnknownReason};
use crate::options::{Domain, Options};
use crate::statistics::Statistics;
use crate::testing::{Tuned, reached};
use crate::trail::Lit;

/// An engine is rebuilt once it holds this many terms, and this many more for each live one.
const MIN_DEAD_TERMS: Tuned<usize> = Tuned { usual: 2000, shrunk: 20 };
const DEAD_PER_LIVE: Tuned<usize> = Tuned { usual: 4, shrunk: 2 };
/// This many are enough while the engine has had fewer than so many conflicts. It then has little to lose, and easy
/// checks spend most of their time on assigning dead gates.
const EARLY_DEAD_TERMS: usize = 100;
const FEW_CONFLICTS: u64 = 200;

pub(super) struct Configuration {
    options: Options,
    defers_circuits: bool,
    pub(super) encoder: Encoder,
    /// How many of the assertions it has surveyed, and encoded.
    surveyed: usize,
    asserted: usize,
    /// The literals of the assumptions of this check, as far as they are encoded.
    assumed: Vec<Lit>,
    /// Whether the engine holds the whole of this check.
    ready: bool,
    encoding_ticks: u64,
    /// Ticks that earlier slices set aside for one large step of the encoding.
    saved_ticks: u64,
    /// Lemmas of other configurations, which wait until the engine is ready. They are over terms, not literals, so they
    /// keep their meaning however long they wait.
    received: Vec<Lemma>,
    prober: Prober,
    /// Its size when dead terms were last counted.
    audited_size: usize,
    /// The ticks that it has searched to no avail since it last answered. They carry over to the next check.
    pub(super) fruitless: u64,
    /// How many checks it has worked on and another has refuted, since it last answered.
    pub(super) losses: u64,
}

impl Configuration {
    pub(super) fn new(options: &Options, defers_circuits: bool) -> Configuration {
        Configuration {
            encoder: Encoder::new(options, defers_circuits),
            surveyed: 0,
            asserted: 0,
            assumed: Vec::new(),
            ready: false,
            encoding_ticks: 0,
            saved_ticks: 0,
            received: Vec::new(),
            prober: Prober::new(options.seed),
            audited_size: 0,
            fruitless: 0,
            losses: 0,
            options: options.clone(),
            defers_circuits,
        }
    }

    pub(super) fn domain(&self) -> Domain {
        self.options.domain
    }

    /// Forgets the last check. It starts afresh if most of what it holds belongs to assumptions that are gone, since
    /// every model would still have to assign that. Returns the old engine's statistics if so.
    pub(super) fn begin_check(&mut self, query: Query<'_>) -> Option<Statistics> {
        assert!(self.asserted <= self.surveyed && self.surveyed <= query.assertions.len(), "assertions only grow");
        self.assumed.clear();
        self.prober.forget_model();
        self.leave_ready();
        if !self.is_mostly_dead(query) {
            return None;
        }
        reached("engine rebuilt");
        let fresh = Configuration::new(&self.options, self.defers_circuits);
        Some(std::mem::replace(self, fresh).encoder.engine().statistics())
    }

    /// Counting the live terms reads them all, so it waits until the encoding has grown by half.
    fn is_mostly_dead(&mut self, query: Query<'_>) -> bool {
        let size = self.encoder.size();
        let is_early = self.encoder.engine().statistics().conflicts < FEW_CONFLICTS;
        let min_dead = if is_early { EARLY_DEAD_TERMS.min(MIN_DEAD_TERMS.get()) } else { MIN_DEAD_TERMS.get() };
        if size < self.audited_size + self.audited_size / 2 + min_dead {
            return false;
        }
        self.audited_size = size;
        let live = query.terms.cone(&query.formulas().collect::<Vec<_>>()).len();
        size > min_dead + DEAD_PER_LIVE.get() * live
    }

    /// What it has found since the last call, for the other configurations.
    pub(super) fn export(&mut self, query: Query<'_>) -> Vec<Lemma> {
        let lemmas = self.encoder.export(query.terms);
        query.witnesses.iter().for_each(|witness| witness.check_lemmas(query.terms, &lemmas));
        lemmas
    }

    /// Stops any threads that still work on the check.
    pub(super) fn end_check(&mut self) {
        self.encoder.engine_mut().stop_forks();
    }

    pub(super) fn receive(&mut self, lemmas: &[Lemma]) {
        self.received.extend_from_slice(lemmas);
    }

    pub(super) fn is_ready(&self) -> bool {
        self.ready
    }

    /// How many half-spaces it has learnt for good.
    pub(super) fn facts(&self) -> u64 {
        self.encoder.engine().unit_half_spaces()
    }

    /// A constant's value after [`Outcome::Sat`].
    pub(super) fn value(&self, terms: &Terms, constant: TermId) -> Value {
        self.prober.value(&self.encoder, terms, constant).unwrap_or_else(|| self.encoder.value(terms, constant))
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
                reached("encoding paused");
                return self.probe(query, limits);
            }
            self.encoder.import(query.terms, &std::mem::take(&mut self.received));
            let ticks = deadline.saturating_sub(self.ticks()).max(1);
            match self.encoder.engine_mut().search(ticks, limits)? {
                Status::Paused => return self.probe(query, limits),
                Status::Sat if self.encoder.refutes_model(query.terms, query.formulas()) => self.leave_ready(),
                Status::Sat => return Ok(Some(Outcome::Sat)),
                Status::Unsat(core) => return Ok(Some(Outcome::Unsat(self.assumptions_of(query, core)))),
            }
        }
        Ok(None)
    }

    /// One assumption for each literal of `core`. Assumptions that share a literal are equivalent, so any will do.
    fn assumptions_of(&self, query: Query<'_>, core: Vec<Lit>) -> Vec<TermId> {
        assert_eq!(self.assumed.len(), query.assumptions.len());
        let mut missing: HashSet<Lit> = core.into_iter().collect();
        let pairs = query.assumptions.iter().zip(&self.assumed);
        let found = pairs.filter(|(_, lit)| missing.remove(*lit)).map(|(&formula, _)| formula).collect();
        assert!(missing.is_empty(), "a core holds only assumptions of this check");
        found
    }

    fn probe(&mut self, query: Query<'_>, limits: &Limits) -> Result<Option<Outcome>, UnknownReason> {
        let ticks = self.ticks();
        Ok(self.prober.probe(&mut self.encoder, query, self.ready, ticks, limits)?.then_some(Outcome::Sat))
    }

    /// Call it before more is encoded, since the witnesses would not cover that.
    fn leave_ready(&mut self) {
        self.ready = false;
        self.encoder.engine_mut().stop_forks();
        self.encoder.engine_mut().set_witnesses(Vec::new());
    }

    /// Encodes for about `ticks`, and tells whether the engine is ready.
    pub(super) fn encode(&mut self, query: Query<'_>, ticks: u64, limits: &Limits) -> Result<bool, UnknownReason> {
        let engine_ticks = self.encoder.engine().ticks();
        let mut effort = Effort::new(limits, ticks, self.saved_ticks);
        let result = self.encode_until_stopped(query, &mut effort);
        self.saved_ticks = effort.saved();
        // The effort includes the engine's deductions, which the engine counts itself.
        self.encoding_ticks += effort.spent().saturating_sub(self.encoder.engine().ticks() - engine_ticks);
        match result {
            Ok(()) => {
                self.ready = true;
                self.encoder.set_witnesses(query.terms, query.witnesses);
            }
            Err(Stop::Paused) => {}
            Err(Stop::GaveUp(reason)) => return Err(reason),
        }
        Ok(self.ready)
    }

    /// Every step records its progress, so that the next call goes on from where this one stops.
    fn encode_until_stopped(&mut self, query: Query<'_>, effort: &mut Effort<'_>) -> Result<(), Stop> {
        let terms: &Terms = query.terms;
        let unseen: Vec<TermId> = query.assertions[self.surveyed..].iter().chain(query.assumptions).copied().collect();
        self.encoder.survey(terms, &unseen);
        self.surveyed = query.assertions.len();
        // Words gain from the bounds of earlier assertions. Gates gain from knowing all their readers first.
        let one_by_one = self.domain() != Domain::Bits;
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
