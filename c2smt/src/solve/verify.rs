//! Decides a program with a solver, deepening the bound until the answer is known.
//!
//! Without `--unwind`, a [`Prover`] looks for invariants too. It works between the rounds of deepening, and while the
//! solver is busy with one.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use acdlp_smtlib::TermId;

use super::details::{Details, Round};
use super::model::{Model, Values};
use super::obligations::Obligations;
use super::oracle::{Finding, Oracle};
use super::refinement::find_run;
use super::solver::{Answer, Meanwhile, Solver};
use crate::formula::Formula;
use crate::options::Options;
use crate::proof::{Proof, Prover};
use crate::report::properties::Table;
use crate::report::{Coverage, Phase, Report, Scope, Status, Verdict, coverage, loop_of};
use crate::source::Diagnostic;
use crate::symex::{self, Bound, Job, Kind, Site, Stop, Unrolling};

/// Deepening starts here: one whole iteration of each loop, and the test that ends it.
const FIRST_UNWIND: u32 = 2;

/// The first round lets constant loops run this long, which takes a few milliseconds.
const FIRST_FREE_INSTRUCTIONS: u64 = 20_000;

/// Constant loops are cheap, so their allowance grows faster than the bound, which doubles.
const FREE_GROWTH: u64 = 4;

/// After a proof by invariants, lines are looked for in runs of at least this many iterations.
const COVERAGE_UNWIND: u32 = 16;

/// How to run the solver, and how much to ask of it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Solving {
    /// The command line of a solver that reads SMT-LIB from its standard input. `None` means `acdlp-smt`.
    pub command: Option<String>,
    /// When to give up.
    pub timeout: Option<Duration>,
    /// Whether to decide every property, however long that takes after the verdict is known.
    pub all_properties: bool,
    /// Whether every property that fails gets a counterexample, and not only the first.
    pub all_traces: bool,
    /// Whether to find the lines that some run reaches.
    pub coverage: bool,
    /// Whether a proof comes with [`Report::obligations`].
    pub obligations: bool,
    /// Whether a program is safe only once a certificate of each obligation has been checked.
    pub certify: bool,
}

/// What the verifier tells whoever waits for it.
pub(crate) enum News {
    /// A phase starts, at this bound.
    Phase(Phase, u32),
    /// What to report if time runs out from now on.
    SoFar(Box<Report>),
}

/// What one unrolling shows.
pub enum Conclusion<'a> {
    Failure(Values),
    Safe,
    /// Nothing fails, but the bound cuts this loop or call.
    Cut(&'a Site),
}

struct Verifier<'a> {
    job: &'a Job<'a>,
    options: &'a Options,
    solving: &'a Solving,
    started: Instant,
    table: Table<'a>,
    oracle: Oracle,
    formula: Formula,
    /// The verdict is `Undecided` until the end.
    report: Report,
    /// What the last bound that was too small cut.
    last_cut: Option<Diagnostic>,
    /// `None` with `--unwind`.
    prover: Option<Prover<'a>>,
}

pub(crate) fn verify(
    job: &Job,
    options: &Options,
    solving: &Solving,
    tell: &mut dyn FnMut(News),
) -> Result<Report, Diagnostic> {
    let started = Instant::now();
    let table = Table::new(job, options)?;
    let mut watched = table.watched();
    if solving.coverage {
        coverage::watch(job, &mut watched);
    }
    let job = &Job { continues_after_failure: true, watched: &watched, ..*job };
    let oracle = Oracle::new(Solver::new(solving.command.as_deref())?);
    let certifier = solving.certify.then(|| Solver::new(solving.command.as_deref())?.certifying()).transpose()?;
    let report = Report {
        properties: table.properties(Some(Status::Unknown)),
        lists_all: solving.all_properties,
        ..Report::out_of_time()
    };
    let prover = options.unwind.is_none().then(|| Prover::new(job, options, solving)).transpose()?;
    let formula = Formula::default();
    let verifier = Verifier { job, options, solving, started, table, oracle, formula, report, last_cut: None, prover };
    let mut report = verifier.deepen(tell)?;
    if let Some((solver, script)) = certifier.zip(report.obligations.clone()) {
        let checks = script.lines().filter(|&line| line == "(check-sat)").count();
        report.certified = matches!(solver.run_script(script, checks, job.deadline)?, Answer::Unsat);
        if !report.certified {
            let reason = Diagnostic::new("the solver finds no failure on any path, but gave no certificate of that");
            let advice = "Certificates do not cover floating point. For other programs, raise --timeout.".to_owned();
            let (verdict, advice) = (Verdict::Undecided { reason }, Some(advice));
            report = Report { verdict, advice, unwind: 0, obligations: None, ..report };
        }
    }
    report.obligations = report.obligations.filter(|_| solving.obligations);
    Ok(report)
}

fn advice_on_cut(job: &Job, site: &Site, unwind: u32) -> String {
    let limit = "If an input decides how far it goes, limit that input with __CPROVER_assume.";
    match loop_of(job, site) {
        Some(name) if site.message.contains("--unwindset") => {
            format!("Raise the bound of {name} in --unwindset. {limit}")
        }
        Some(name) => {
            let raise = format!("Raise --unwind, or this loop's bound with --unwindset {name}:{}", unwind * 2);
            format!("{raise}, or leave --unwind out to have a bound found. {limit}")
        }
        None => format!("Raise --unwind, or leave it out to have a bound found. {limit}"),
    }
}

fn conditions(sites: &[&Site]) -> impl Iterator<Item = TermId> {
    sites.iter().flat_map(|site| &site.failures).map(|&(condition, _)| condition)
}

impl Verifier<'_> {
    fn deepen(mut self, tell: &mut dyn FnMut(News)) -> Result<Report, Diagnostic> {
        let (job, options) = (self.job, self.options);
        // A contract makes pointers arbitrary on purpose.
        let mut is_hopeful = !options.uses_contracts();
        let mut bound = match options.unwind {
            Some(unwind) => Bound { unwind, free_instructions: 0 },
            None => Bound { unwind: FIRST_UNWIND, free_instructions: FIRST_FREE_INSTRUCTIONS },
        };
        loop {
            tell(News::SoFar(self.undecided(Diagnostic::out_of_time()).into()));
            tell(News::Phase(Phase::Unrolling, bound.unwind));
            let unrolling = match symex::unroll(&Job { is_hopeful, ..*job }, bound, &mut self.formula) {
                Ok(unrolling) => unrolling,
                Err(Stop::OutOfTime) => return Ok(self.undecided(Diagnostic::out_of_time())),
                Err(Stop::TooLarge(_)) if self.last_cut.is_some() => {
                    return self.prove(Diagnostic::new("a larger bound makes the formula too large"), tell);
                }
                Err(stop) => return Err(stop.diagnostic(&job.program.files)),
            };
            self.report.warnings = unrolling.warnings(&job.program.files);
            self.report.scope = Scope::of(job, options, &unrolling);
            tell(News::Phase(Phase::Solving, bound.unwind));
            if self.may_guess(&unrolling)? {
                is_hopeful = false;
                continue;
            }
            match self.decide(&unrolling, bound.unwind)? {
                Err(limit) => return self.prove(limit, tell),
                // A loop that `--unwindset` names keeps its bound, so deepening cannot help it.
                Ok(Conclusion::Cut(site)) if options.unwind.is_none() && !site.message.contains("--unwindset") => {
                    self.last_cut = Some(site.diagnostic(job.program));
                }
                Ok(conclusion) => {
                    tell(News::Phase(Phase::Explaining, bound.unwind));
                    return Ok(self.explain(conclusion, &unrolling, bound.unwind));
                }
            }
            if self.prover.as_mut().is_some_and(|prover| prover.take_turn().is_break()) {
                return self.prove(Diagnostic::out_of_time(), tell);
            }
            bound.unwind = bound.unwind.saturating_mul(2);
            bound.free_instructions = bound.free_instructions.saturating_mul(FREE_GROWTH);
        }
    }

    /// The report on what one unrolling has shown.
    fn explain(&mut self, conclusion: Conclusion, unrolling: &Unrolling, unwind: u32) -> Report {
        let Self { job, options, solving, started, .. } = *self;
        let mut report = Report { unwind, ..self.report.clone() };
        match conclusion {
            Conclusion::Cut(site) => {
                report.verdict = Verdict::Undecided { reason: site.diagnostic(job.program) };
                report.advice = Some(advice_on_cut(job, site, unwind));
            }
            Conclusion::Safe if solving.obligations || solving.certify => {
                report.obligations =
                    Some(Obligations::of_unrolling(&self.formula, unrolling, &mut self.table).script());
            }
            _ => {}
        }
        let round = Round { job, options, solving, formula: &self.formula, unrolling, started };
        Details::new(round, &mut self.table, &mut self.oracle).complete(conclusion, &mut report);
        report
    }

    /// Leaves the rest of the time to the prover, after `limit` has ended the deepening.
    fn prove(mut self, limit: Diagnostic, tell: &mut dyn FnMut(News)) -> Result<Report, Diagnostic> {
        tell(News::SoFar(self.undecided(limit.clone()).into()));
        let prover = self.prover.as_mut().filter(|prover| prover.has_begun());
        let Some(proof) = prover.map(Prover::finish).transpose()?.flatten() else { return Ok(self.undecided(limit)) };
        let Proof { formula, unrolling, oracle, invariants, script } = proof;
        let (job, unwind) = (self.job, self.report.unwind);
        tell(News::Phase(Phase::Explaining, unwind));
        let bounded_coverage = if self.solving.coverage { self.bounded_coverage(unwind) } else { Vec::new() };
        self.report.warnings = unrolling.warnings(&job.program.files);
        self.report.scope = Scope::of(job, self.options, &unrolling);
        (self.formula, self.oracle) = (formula, oracle);
        let mut report = self.explain(Conclusion::Safe, &unrolling, unwind);
        report.coverage.iter_mut().flatten().for_each(|file| file.confirm(&bounded_coverage));
        Ok(Report { invariants, obligations: Some(script), ..report })
    }

    /// The coverage of real runs. Invariants allow others too, so they show only what is not reached.
    fn bounded_coverage(&mut self, unwind: u32) -> Vec<Coverage> {
        let bound = Bound { unwind: unwind.max(COVERAGE_UNWIND), free_instructions: FIRST_FREE_INSTRUCTIONS };
        let Ok(unrolling) = symex::unroll(self.job, bound, &mut self.formula) else { return Vec::new() };
        let conclusion = unrolling.open_sites(Kind::Cut).next().map_or(Conclusion::Safe, Conclusion::Cut);
        self.explain(conclusion, &unrolling, bound.unwind).coverage.unwrap_or_default()
    }

    /// Whether some run may do what a hopeful unrolling has left out.
    fn may_guess(&mut self, unrolling: &Unrolling) -> Result<bool, Diagnostic> {
        let sites: Vec<&Site> = unrolling.open_sites(Kind::Guess).collect();
        let finding = self.oracle.find(&self.formula, conditions(&sites), self.job.deadline)?;
        Ok(!matches!(finding, Finding::Nothing))
    }

    /// Looks for a violation, then for unsupported code, then for a cut. The inner error is a limit that was met.
    fn decide<'u>(
        &mut self,
        unrolling: &'u Unrolling,
        unwind: u32,
    ) -> Result<Result<Conclusion<'u>, Diagnostic>, Diagnostic> {
        if let Some(shortcut) = &unrolling.shortcut {
            self.oracle.try_shortcut(&self.formula, shortcut, self.job.deadline)?;
        }
        let may_be_cut = unrolling.open_sites(Kind::Cut).next().is_some();
        for kind in [Kind::Violation, Kind::Refusal, Kind::Cut] {
            let sites: Vec<&Site> = unrolling.open_sites(kind).filter(|site| self.table.is_selected(site)).collect();
            if kind == Kind::Cut {
                self.report.unwind = unwind;
                self.report.properties = self.table.properties(Some(Status::Bounded));
            }
            let (conditions, deadline) = (conditions(&sites).collect::<Vec<_>>(), self.job.deadline);
            let prover = self.prover.as_mut().filter(|_| may_be_cut);
            let mut work = prover.map(|prover| || prover.take_turn());
            let meanwhile: Meanwhile = work.as_mut().map(|work| work as &mut dyn FnMut() -> ControlFlow<()>);
            let finding = match kind {
                Kind::Violation => find_run(&mut self.oracle, &mut self.formula, &conditions, deadline, meanwhile)?,
                _ => self.oracle.find_while(&self.formula, conditions, deadline, meanwhile)?,
            };
            let values = match finding {
                Finding::Witness(values) => values,
                Finding::Nothing => continue,
                Finding::Unknown(limit) => return Ok(Err(limit)),
            };
            return match kind {
                Kind::Violation => Ok(Ok(Conclusion::Failure(values))),
                Kind::Refusal => Err(self.earliest(&sites, &values).diagnostic(self.job.program)),
                _ => Ok(Ok(Conclusion::Cut(self.earliest(&sites, &values)))),
            };
        }
        Ok(Ok(Conclusion::Safe))
    }

    /// The site that fails first in the run that `values` make.
    fn earliest<'u>(&self, sites: &[&'u Site], values: &Values) -> &'u Site {
        let mut model = Model::new(&self.formula.terms, values);
        let failures = sites.iter().flat_map(|&site| site.failures.iter().map(move |&failure| (site, failure)));
        let holding = failures.filter(|&(_, (condition, _))| model.holds(condition));
        holding.min_by_key(|&(_, (_, moment))| moment).expect("the oracle checks its witness").0
    }

    /// The report if `limit` ends the search now.
    fn undecided(&self, limit: Diagnostic) -> Report {
        let (reason, advice) = match self.last_cut.clone() {
            Some(cut) => (
                Diagnostic { message: format!("{}, but {}", cut.message, limit.message), ..cut },
                "No bound may be enough. Give the loop a __CPROVER_loop_invariant and pass --apply-loop-contracts, or \
                 limit what decides how far it goes with __CPROVER_assume.",
            ),
            None => (limit, "Raise --timeout, lower --unwind, or check fewer properties at a time with --property."),
        };
        let resisted = self.prover.as_ref().and_then(|prover| prover.resistance.clone());
        Report {
            verdict: Verdict::Undecided { reason },
            advice: Some(advice.to_owned()),
            resisted,
            ..self.report.clone()
        }
    }
}
