//! Runs configurations of the engine on simplified terms, and shares effort between them.
//!
//! A configuration is a domain with a way to encode. `auto` has two: bits, with heavy circuits deferred, and polyhedra.
//! They take turns on one thread, and pass each other lemmas. The first to answer wins the check. Further threads go to
//! forks of the engine of bits. A word-level domain that is chosen alone races copies with other seeds instead.
//!
//! Terms are Boolean or bit-vector, over these operators: literals and constants; `not`, n-ary `and` and `or`,
//! binary `xor` and `=`, `ite`; `bvnot`, `bvneg`; n-ary `bvand`, `bvor`, `bvxor`, `bvadd` and `concat`; binary
//! `bvsub`, `bvmul`, `bvudiv`, `bvurem`, `bvsdiv`, `bvsrem`, `bvshl`, `bvlshr`, `bvashr`, `bvult`, `bvslt`, `bvumulo`
//! and `bvsmulo`; `extract`, `zero_extend` and `sign_extend`.

mod cnf;
mod configuration;
mod local;
mod planted;
mod prober;
mod profile;
mod race;
#[cfg(test)]
mod tests;
mod turns;

use acdlp_smtlib::{BitVec, Op, TermId, Terms, Value};
pub(crate) use cnf::{solve_cnf, write_cnf};
use configuration::Configuration;
use local::{LocalSearch, LocalShare};
use planted::Planted;
use profile::Profile;
use turns::Prospects;

use crate::deduced::Deduced;
use crate::encode::{Effort, KnownModel, Stop};
use crate::limits::{Limits, UnknownReason};
use crate::options::{Domain, Options};
use crate::statistics::Statistics;
use crate::testing::has_planted_model;

pub(crate) enum Outcome {
    Sat,
    /// With assumptions that suffice for the conflict.
    Unsat(Vec<TermId>),
}

/// What answered a check.
enum Winner {
    Configuration(usize),
    LocalSearch(Box<LocalSearch>),
}

/// An outcome, and what reached it.
struct Found {
    winner: Winner,
    outcome: Outcome,
}

/// What one check asks.
#[derive(Clone, Copy)]
struct Query<'a> {
    terms: &'a Terms,
    assertions: &'a [TermId],
    assumptions: &'a [TermId],
    /// Known models of the assertions. Only tests have any.
    witnesses: &'a [KnownModel],
}

impl<'a> Query<'a> {
    /// The question whether `assertions` alone have a model.
    fn of(terms: &'a Terms, assertions: &'a [TermId]) -> Query<'a> {
        Query { terms, assertions, assumptions: &[], witnesses: &[] }
    }

    fn formulas(self) -> impl Iterator<Item = TermId> {
        self.assertions.iter().chain(self.assumptions).copied()
    }
}

pub(crate) struct Strategy {
    /// The conjuncts of all that has been asserted. It only grows, so a configuration can keep its place in it.
    assertions: Vec<TermId>,
    /// Asserted since the last check.
    pending: Vec<TermId>,
    configurations: Vec<Configuration>,
    /// What answered the last check.
    winner: Option<Winner>,
    profile: Profile,
    /// A domain that is chosen by name has none.
    local: Option<LocalShare>,
    races: bool,
    /// The work of engines that have been rebuilt.
    past_work: Statistics,
    planted: Planted,
}

impl Strategy {
    pub(crate) fn new(options: &Options) -> Strategy {
        let configurations = configurations(options);
        Strategy {
            assertions: Vec::new(),
            pending: Vec::new(),
            races: options.domain != Domain::Auto && configurations.len() > 1,
            configurations,
            winner: None,
            profile: Profile::default(),
            local: (options.domain == Domain::Auto).then(|| LocalShare::new(options.seed)),
            past_work: Statistics::default(),
            planted: Planted::default(),
        }
    }

    /// Adds a formula for good. It is encoded when a configuration next runs.
    pub(crate) fn assert(&mut self, formula: TermId) {
        self.pending.push(formula);
    }

    /// Has the next search try these values of constants first. They are only hints.
    pub(crate) fn suggest(&mut self, terms: &Terms, values: &[(TermId, BitVec)]) {
        self.configurations.iter_mut().for_each(|configuration| configuration.encoder.suggest(terms, values));
    }

    /// Decides the assertions together with `assumptions`, which may be any formulas. Encodings and learnt
    /// transformers are kept for later calls, after an error too.
    pub(crate) fn solve(
        &mut self,
        terms: &Terms,
        assumptions: &[TermId],
        limits: &Limits,
    ) -> Result<Outcome, UnknownReason> {
        let asserted = conjuncts(terms, &std::mem::take(&mut self.pending));
        if self.configurations.len() > 1 {
            [&asserted, assumptions].iter().for_each(|formulas| self.profile.add(terms, formulas));
        }
        self.assertions.extend(asserted);
        let witnesses =
            if has_planted_model() { self.planted.models(terms, &self.assertions, assumptions) } else { Vec::new() };
        let query = Query { terms, assertions: &self.assertions, assumptions, witnesses: &witnesses };
        for configuration in &mut self.configurations {
            if let Some(work) = configuration.begin_check(query) {
                self.past_work.add(&work);
            }
        }
        let last_winner = match self.winner.take() {
            Some(Winner::Configuration(index)) => Some(index),
            _ => None,
        };
        let found = if self.races {
            race::race(&mut self.configurations, query, limits)
        } else {
            let prospects = Prospects { arithmetic_percent: self.profile.arithmetic_percent(), last_winner };
            turns::take_turns(&mut self.configurations, self.local.as_mut(), query, prospects, limits)
        };
        self.configurations.iter_mut().for_each(Configuration::end_check);
        self.local.iter_mut().for_each(LocalShare::end_check);
        let found = found?;
        self.winner = Some(found.winner);
        if has_planted_model() && matches!(found.outcome, Outcome::Sat) {
            let (formulas, mut planted) = (query.formulas().collect::<Vec<_>>(), std::mem::take(&mut self.planted));
            planted.note_model(terms, &formulas, |constant| self.value(terms, constant));
            self.planted = planted;
        }
        Ok(found.outcome)
    }

    /// A declared constant's value after [`Outcome::Sat`]. Any value will do for one that the formulas leave out.
    pub(crate) fn value(&self, terms: &Terms, constant: TermId) -> Value {
        match &self.winner {
            Some(Winner::Configuration(index)) => self.configurations[*index].value(terms, constant),
            Some(Winner::LocalSearch(search)) => search.value(terms, constant),
            None => Value::default_of(terms, terms.sort(constant)),
        }
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let answered_by = self.winner.as_ref().map(|winner| match winner {
            Winner::Configuration(index) => name(self.configurations[*index].domain()),
            Winner::LocalSearch(_) => "local-search",
        });
        let mut statistics = Statistics { answered_by, ..self.past_work.clone() };
        for configuration in &self.configurations {
            statistics.add(&configuration.encoder.engine().statistics());
        }
        statistics
    }

    /// The bits of `subjects` on which the engine of bits would split the last check. It has none before it has searched.
    pub(crate) fn choose_splits(
        &mut self,
        terms: &Terms,
        subjects: &[Option<TermId>],
        count: usize,
    ) -> Vec<(usize, u32)> {
        let of_bits = self.configurations.iter_mut().find(|one| one.domain() == Domain::Bits && one.is_ready());
        of_bits.map_or(Vec::new(), |configuration| configuration.encoder.choose_splits(terms, subjects, count))
    }

    /// The first conflicts as Graphviz DOT.
    pub(crate) fn conflict_graph(&self, terms: &Terms) -> String {
        let mut dot = String::from(
            "digraph conflicts {\n  labelloc=t;\n  fontname=Helvetica;\n  node [shape=box, style=rounded, fontname=Helvetica];\n",
        );
        let mut first = 1;
        for configuration in self.configurations.iter().rev() {
            configuration.encoder.write_conflict_graphs(terms, first, &mut dot);
            first += configuration.encoder.engine().conflict_graphs().len();
        }
        dot + "}\n"
    }
}

fn configurations(options: &Options) -> Vec<Configuration> {
    let in_domain = |domain: Domain| Options { domain, ..options.clone() };
    let reseeded = |offset: usize| Options { seed: options.seed.wrapping_add(offset as u64), ..options.clone() };
    match options.domain {
        Domain::Auto => vec![
            Configuration::new(&in_domain(Domain::Bits), true),
            Configuration::new(&in_domain(Domain::Polyhedra), false),
        ],
        Domain::Bits => vec![Configuration::new(options, false)],
        _ => (0..options.threads.max(1)).map(|offset| Configuration::new(&reseeded(offset), false)).collect(),
    }
}

fn name(domain: Domain) -> &'static str {
    match domain {
        Domain::Auto => "auto",
        Domain::Bits => "bits",
        Domain::Intervals => "intervals",
        Domain::Equalities => "equalities",
        Domain::Zones => "zones",
        Domain::Octagons => "octagons",
        Domain::Polyhedra => "polyhedra",
    }
}

/// The conjuncts of `formulas`. Bounds on constants come first, since they decide which sums can wrap.
fn conjuncts(terms: &Terms, formulas: &[TermId]) -> Vec<TermId> {
    let (mut conjuncts, mut seen) = (Vec::new(), hashbrown::HashSet::new());
    let mut pending: Vec<TermId> = formulas.iter().rev().copied().collect();
    while let Some(formula) = pending.pop() {
        if !seen.insert(formula) {
            continue;
        }
        match terms.op(formula) {
            Op::And => pending.extend(terms.args(formula).iter().rev()),
            _ => conjuncts.push(formula),
        }
    }
    let is_over_leaves = |formula: TermId| {
        let atom = if terms.op(formula) == Op::Not { terms.args(formula)[0] } else { formula };
        terms.args(atom).iter().all(|&arg| terms.args(arg).is_empty())
    };
    conjuncts.sort_by_key(|&formula| !is_over_leaves(formula));
    conjuncts
}

/// What deduction alone knows of `subjects`, given `formulas`.
pub(crate) fn deduce(
    terms: &Terms,
    formulas: &[TermId],
    subjects: &[TermId],
    limits: &Limits,
) -> Result<Deduced, UnknownReason> {
    let mut configuration = Configuration::new(&Options { domain: Domain::Polyhedra, ..Options::default() }, false);
    configuration.encode(Query::of(terms, &conjuncts(terms, formulas)), u64::MAX, limits)?;
    configuration.encoder.survey(terms, subjects);
    configuration.encoder.deduced(terms, subjects, &mut Effort::new(limits, u64::MAX, 0)).map_err(|stop| match stop {
        Stop::GaveUp(reason) => reason,
        Stop::Paused => unreachable!("the effort has no budget"),
    })
}
