//! Decides a program with a solver, deepening the bound until the answer is known.

use std::time::{Duration, Instant};

use acdlp_smtlib::TermId;
use hashbrown::HashSet;

use crate::formula::Formula;
use crate::options::Options;
use crate::report::trace;
use crate::report::{Report, Verdict};
use crate::solve::model::Model;
use crate::solve::script::{self, Property};
use crate::solve::solver::{Answer, Solver};
use crate::source::Diagnostic;
use crate::symex::{self, Bound, Job, Kind, Moment, Site, Stop, Unrolling};

/// Deepening starts here: one whole iteration of each loop, and the test that ends it.
const FIRST_UNWIND: u32 = 2;

/// The first round lets constant loops run this long, which takes a few milliseconds.
const FIRST_FREE_INSTRUCTIONS: u64 = 20_000;

/// Constant loops are cheap, so their allowance grows faster than the bound, which doubles.
const FREE_GROWTH: u64 = 4;

/// How to run the solver.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Solving {
    /// The command line of a solver that reads SMT-LIB from its standard input. `None` means `acdlp-smt`.
    pub command: Option<String>,
    /// When to give up.
    pub timeout: Option<Duration>,
}

enum Finding<'a> {
    /// The earliest failure on the model's path.
    Failure(Model<'a>, &'a Site, (TermId, Moment)),
    Nothing,
    Unknown(Diagnostic),
}

struct Verifier {
    deadline: Option<Instant>,
    solver: Solver,
    /// Conditions that the solver has refuted. A deeper unrolling repeats many of them, term for term.
    refuted: HashSet<TermId>,
}

pub(crate) fn verify(
    job: &Job,
    options: &Options,
    solving: &Solving,
    progress: &mut dyn FnMut(u32, Report),
) -> Result<Report, Diagnostic> {
    let files = &job.program.files;
    let describe = |site: &Site| files.diagnostic(site.at, &*site.message);
    let mut verifier =
        Verifier { solver: Solver::new(solving.command.as_deref())?, deadline: job.deadline, refuted: HashSet::new() };
    let mut formula = Formula::default();
    let mut bound = match options.unwind {
        Some(unwind) => Bound { unwind, free_instructions: 0 },
        None => Bound { unwind: FIRST_UNWIND, free_instructions: FIRST_FREE_INSTRUCTIONS },
    };
    let mut report = Report::out_of_time();
    let mut last_cut: Option<Diagnostic> = None;
    let limit = loop {
        progress(bound.unwind, undecided(report.clone(), last_cut.clone(), Diagnostic::out_of_time()));
        let unrolling = match symex::unroll(job, bound, &mut formula) {
            Ok(unrolling) => unrolling,
            Err(Stop::OutOfTime) => break Diagnostic::out_of_time(),
            Err(Stop::TooLarge(_)) if last_cut.is_some() => {
                break Diagnostic::new("a larger bound makes the formula too large");
            }
            Err(stop) => return Err(stop.diagnostic(files)),
        };
        report.warnings = unrolling.warnings(files);
        match verifier.search(&formula, &unrolling, Kind::Violation)? {
            Finding::Failure(model, site, failure) => {
                let found = trace::counterexample(job.program, options, &unrolling, model, site, failure);
                return Ok(Report { verdict: Verdict::Unsafe(found), unwind: bound.unwind, ..report });
            }
            Finding::Unknown(reason) => break reason,
            Finding::Nothing => {}
        }
        match verifier.search(&formula, &unrolling, Kind::Refusal)? {
            Finding::Failure(_, site, _) => return Err(describe(site)),
            Finding::Unknown(reason) => break reason,
            Finding::Nothing => report.unwind = bound.unwind,
        }
        match verifier.search(&formula, &unrolling, Kind::Cut)? {
            Finding::Failure(_, site, _) if options.unwind.is_some() => break describe(site),
            Finding::Failure(_, site, _) => last_cut = Some(describe(site)),
            Finding::Unknown(reason) => break reason,
            Finding::Nothing => return Ok(Report { verdict: Verdict::Safe, ..report }),
        }
        bound.unwind = bound.unwind.saturating_mul(2);
        bound.free_instructions = bound.free_instructions.saturating_mul(FREE_GROWTH);
    };
    Ok(undecided(report, last_cut, limit))
}

fn undecided(report: Report, last_cut: Option<Diagnostic>, limit: Diagnostic) -> Report {
    let reason = match last_cut {
        Some(cut) => Diagnostic { message: format!("{}, but {}", cut.message, limit.message), ..cut },
        None => limit,
    };
    Report { verdict: Verdict::Undecided { reason }, ..report }
}

impl Verifier {
    /// Looks for a path that fails at a site of this kind.
    fn search<'a>(
        &mut self,
        formula: &'a Formula,
        unrolling: &'a Unrolling,
        kind: Kind,
    ) -> Result<Finding<'a>, Diagnostic> {
        let all =
            || unrolling.open_sites(kind).flat_map(|site| site.failures.iter().map(move |&failure| (site, failure)));
        let failures: Vec<TermId> =
            all().map(|(_, (condition, _))| condition).filter(|condition| !self.refuted.contains(condition)).collect();
        let values = if failures.is_empty() {
            return Ok(Finding::Nothing);
        } else if failures.contains(&TermId::TRUE) {
            Vec::new()
        } else {
            let property = [Property { description: format!("{kind:?}"), failures }];
            match self.solver.solve(script::write(formula, &property), self.deadline)? {
                Answer::Sat(values) => values,
                Answer::Unsat => {
                    self.refuted.extend(&property[0].failures);
                    return Ok(Finding::Nothing);
                }
                Answer::Unknown => return Ok(Finding::Unknown(self.solver.error("answered `unknown`"))),
                Answer::OutOfTime => return Ok(Finding::Unknown(Diagnostic::out_of_time())),
            }
        };
        let mut model = Model::new(&formula.terms, values);
        match all().filter(|(_, (condition, _))| model.holds(*condition)).min_by_key(|(_, (_, moment))| *moment) {
            Some((site, failure)) => Ok(Finding::Failure(model, site, failure)),
            None => Err(self.solver.error("gave a model that does not satisfy the script")),
        }
    }
}
