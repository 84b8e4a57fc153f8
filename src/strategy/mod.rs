//! Runs configurations of the engine on simplified terms, and shares effort between them.
//!
//! Terms are Boolean or bit-vector, over these operators: literals and constants; `not`, n-ary `and` and `or`,
//! binary `xor` and `=`, `ite`; `bvnot`, `bvneg`; n-ary `bvand`, `bvor`, `bvxor`, `bvadd` and `concat`; binary
//! `bvsub`, `bvmul`, `bvudiv`, `bvurem`, `bvsdiv`, `bvsrem`, `bvshl`, `bvlshr`, `bvashr`, `bvult`, `bvslt`, `bvumulo`
//! and `bvsmulo`; `extract`, `zero_extend` and `sign_extend`.

mod cnf;
mod configuration;
mod prober;
mod profile;
mod race;
#[cfg(test)]
mod tests;
mod turns;

use acdlp_smtlib::{Op, TermId, Terms, Value};
pub(crate) use cnf::{solve_cnf, write_cnf};
use configuration::Configuration;
use profile::Profile;

use crate::deduced::Deduced;
use crate::encode::{Effort, Stop};
use crate::limits::{Limits, UnknownReason};
use crate::options::{Domain, Options};
use crate::statistics::Statistics;

pub(crate) enum Outcome {
    Sat,
    /// With assumptions that suffice for the conflict.
    Unsat(Vec<TermId>),
}

/// An outcome, and the configuration that reached it.
struct Found {
    winner: usize,
    outcome: Outcome,
}

/// What one check asks.
#[derive(Clone, Copy)]
struct Query<'a> {
    terms: &'a Terms,
    assertions: &'a [TermId],
    assumptions: &'a [TermId],
}

impl Query<'_> {
    fn formulas(self) -> impl Iterator<Item = TermId> {
        self.assertions.iter().chain(self.assumptions).copied()
    }
}

pub(crate) struct Strategy {
    assertions: Vec<TermId>,
    /// Asserted since the last check.
    pending: Vec<TermId>,
    configurations: Vec<Configuration>,
    /// The configuration that answered the last check.
    winner: Option<usize>,
    profile: Profile,
    races: bool,
    /// The work of engines that have been rebuilt.
    past_work: Statistics,
}

impl Strategy {
    pub(crate) fn new(options: &Options) -> Strategy {
        let auto = options.domain == Domain::Auto;
        // Further threads differ in their seeds, and in whether heavy circuits wait.
        let configuration = |index: usize| {
            let (domain, defers_circuits) = match index % 4 {
                _ if !auto => (options.domain, false),
                1 => (Domain::Polyhedra, false),
                2 => (Domain::Bits, false),
                _ => (Domain::Bits, true),
            };
            let seed = options.seed.wrapping_add(if auto && index == 1 { 0 } else { index as u64 });
            Configuration::new(&Options { domain, seed, ..options.clone() }, defers_circuits)
        };
        Strategy {
            assertions: Vec::new(),
            pending: Vec::new(),
            configurations: (0..options.threads.max(1 + usize::from(auto))).map(configuration).collect(),
            winner: None,
            profile: Profile::default(),
            races: options.threads > 1,
            past_work: Statistics::default(),
        }
    }

    /// Adds a formula for good. It is encoded when a configuration next runs.
    pub(crate) fn assert(&mut self, formula: TermId) {
        self.pending.push(formula);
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
        let query = Query { terms, assertions: &self.assertions, assumptions };
        let rebuilt = self.configurations.iter_mut().filter_map(|configuration| configuration.begin_check(query));
        rebuilt.for_each(|work| self.past_work.add(&work));
        let last_winner = self.winner.take();
        let found = if self.races {
            race::race(&mut self.configurations, query, limits)?
        } else {
            turns::take_turns(&mut self.configurations, query, self.profile.arithmetic_percent(), last_winner, limits)?
        };
        self.winner = Some(found.winner);
        Ok(found.outcome)
    }

    /// A declared constant's value after [`Outcome::Sat`]. Any value will do for one that the formulas leave out.
    pub(crate) fn value(&self, terms: &Terms, constant: TermId) -> Value {
        match self.winner {
            Some(winner) => self.configurations[winner].value(terms, constant),
            None => Value::default_of(terms, terms.sort(constant)),
        }
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let answered_by = self.winner.map(|winner| name(self.configurations[winner].domain));
        let mut statistics = Statistics { answered_by, ..self.past_work.clone() };
        self.configurations
            .iter()
            .for_each(|configuration| statistics.add(&configuration.encoder.engine().statistics()));
        statistics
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
        match terms.op(formula) {
            _ if !seen.insert(formula) => {}
            Op::And => pending.extend(terms.args(formula).iter().rev()),
            _ => conjuncts.push(formula),
        }
    }
    conjuncts.sort_by_key(|&formula| {
        let atom = if terms.op(formula) == Op::Not { terms.args(formula)[0] } else { formula };
        !terms.args(atom).iter().all(|&arg| terms.args(arg).is_empty())
    });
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
    configuration.encode(
        Query { terms, assertions: &conjuncts(terms, formulas), assumptions: &[] },
        u64::MAX,
        limits,
    )?;
    configuration.encoder.survey(terms, subjects);
    configuration.encoder.deduced(terms, subjects, &mut Effort::new(limits, u64::MAX, 0)).map_err(|stop| match stop {
        Stop::GaveUp(reason) => reason,
        Stop::Paused => unreachable!("the effort has no budget"),
    })
}
