//! Once the verdict is known, finds the rest of the report: the first failure, the status of every property, whether
//! any run ends, and the lines that are reached.
//!
//! These questions can be far harder than the verdict. Unless the user asked for them, they get only a little time, and
//! what is still open then is reported as such.

use std::time::{Duration, Instant};

use acdlp_smtlib::TermId;

use super::model::Values;
use super::oracle::Oracle;
use super::survey::{GoalId, Outcome, Survey};
use super::verify::{Conclusion, Solving};
use crate::formula::Formula;
use crate::ir::{FunctionId, Pc};
use crate::options::Options;
use crate::report::coverage::{self, Line};
use crate::report::properties::Table;
use crate::report::{Counterexample, Report, Status, Verdict, trace};
use crate::symex::{Job, Kind, Moment, Site, Unrolling};

/// The time for the details is this much, which is far more than a small program needs...
const LEAST_TIME: Duration = Duration::from_millis(200);

/// ...or the time that the verdict took, divided by this.
const SHARE_OF_VERDICT: u32 = 4;

/// The last unrolling, and what it was made from.
#[derive(Clone, Copy)]
pub struct Round<'a> {
    pub job: &'a Job<'a>,
    pub options: &'a Options,
    pub solving: &'a Solving,
    pub formula: &'a Formula,
    pub unrolling: &'a Unrolling,
    pub started: Instant,
}

/// One execution of a check.
#[derive(Clone, Copy)]
pub struct Failure<'a> {
    pub site: &'a Site,
    pub condition: TermId,
    pub moment: Moment,
}

/// What is asked about one property.
struct Questions<'a> {
    /// In the order of their moments, which is that of the conditions of `fails`.
    failures: Vec<Failure<'a>>,
    fails: GoalId,
    /// Only an assertion that is meant to be reached has this goal.
    is_reached: Option<GoalId>,
}

pub struct Details<'a> {
    round: Round<'a>,
    table: &'a Table<'a>,
    survey: Survey<'a>,
    /// In the order of the table's properties.
    questions: Vec<Questions<'a>>,
    is_incomplete: GoalId,
    ends: GoalId,
    lines: Vec<(Line, GoalId)>,
}

impl Round<'_> {
    fn deadline(&self) -> Option<Instant> {
        let (now, solving) = (Instant::now(), self.solving);
        // Half of what is left remains for writing the report.
        let latest = self.job.deadline.map(|deadline| now + deadline.saturating_duration_since(now) / 2);
        if solving.all_properties || solving.all_traces || solving.coverage {
            return latest;
        }
        let allowed = now + LEAST_TIME.max(self.started.elapsed() / SHARE_OF_VERDICT);
        Some(latest.map_or(allowed, |latest| latest.min(allowed)))
    }

    fn visits(&self, instructions: &[(FunctionId, Pc)]) -> Vec<TermId> {
        instructions.iter().filter_map(|key| self.unrolling.visits.get(key)).flatten().copied().collect()
    }
}

impl<'a> Details<'a> {
    pub fn new<'t: 'a>(round: Round<'a>, table: &'a mut Table<'t>, oracle: &'a mut Oracle) -> Self {
        let Round { job, solving, formula, unrolling, .. } = round;
        let sites = table.sites_of_each(unrolling);
        let mut survey = Survey::new(formula, oracle, round.deadline());
        let ask = |(sites, reach): (Vec<&'a Site>, &[(FunctionId, Pc)])| {
            let of_site = |site: &'a Site| {
                site.failures.iter().map(move |&(condition, moment)| Failure { site, condition, moment })
            };
            let mut failures: Vec<Failure> = sites.into_iter().flat_map(of_site).collect();
            failures.sort_by_key(|failure| failure.moment);
            let fails = survey.add_goal(failures.iter().map(|failure| failure.condition));
            Questions { failures, fails, is_reached: (!reach.is_empty()).then(|| survey.add_goal(round.visits(reach))) }
        };
        let questions = sites.into_iter().zip(table.reaches()).map(ask).collect();
        let stops = [Kind::Cut, Kind::Refusal].into_iter().flat_map(|kind| unrolling.open_sites(kind));
        let is_incomplete = survey.add_goal(stops.flat_map(|site| &site.failures).map(|&(condition, _)| condition));
        let ends = survey.add_goal(unrolling.ends.iter().copied());
        let lines = if solving.coverage { coverage::lines(job) } else { Vec::new() };
        let lines = lines.into_iter().map(|(line, instructions)| (line, survey.add_goal(round.visits(&instructions))));
        let lines = lines.collect();
        Self { round, table, survey, questions, is_incomplete, ends, lines }
    }

    pub fn complete(mut self, conclusion: Conclusion, report: &mut Report) {
        let fails: Vec<GoalId> = self.questions.iter().map(|asked| asked.fails).collect();
        let is_complete = match conclusion {
            Conclusion::Failure(values) => {
                self.survey.add_witness(values);
                self.find_first_failure();
                self.survey.settle(&fails);
                if fails.iter().any(|&goal| self.survey.outcome(goal) == Outcome::Never) {
                    self.survey.settle(&[self.is_incomplete]);
                }
                self.survey.outcome(self.is_incomplete) == Outcome::Never
            }
            Conclusion::Safe | Conclusion::Cut(_) => {
                // The oracle has refuted these already. A run with all inputs zero often reaches everything, for free.
                self.survey.settle(&fails);
                self.survey.add_witness(Values::new());
                matches!(conclusion, Conclusion::Safe)
            }
        };
        if is_complete {
            let holding = self.questions.iter().filter(|asked| self.survey.outcome(asked.fails) == Outcome::Never);
            let mut goals: Vec<GoalId> = holding.filter_map(|asked| asked.is_reached).collect();
            goals.extend(self.first_failure().is_none().then_some(self.ends));
            self.survey.settle(&goals);
            if self.first_failure().is_none() {
                report.verdict = Verdict::Safe;
                let is_settled = goals.iter().all(|&goal| self.survey.outcome(goal) != Outcome::Open);
                let is_vacuous = self.survey.outcome(self.ends) == Outcome::Never;
                report.vacuous = (is_settled || is_vacuous).then_some(is_vacuous);
            }
        }
        if self.round.solving.coverage {
            self.survey.settle(&self.lines.iter().map(|&(_, goal)| goal).collect::<Vec<_>>());
            let is_reached = |goal| match self.survey.outcome(goal) {
                Outcome::Met { .. } => Some(true),
                Outcome::Never => Some(false),
                Outcome::Open => None,
            };
            let lines = self.lines.iter().map(|&(line, goal)| (line, is_reached(goal)));
            report.coverage = Some(coverage::by_file(self.round.job.program, lines));
        }
        self.list_properties(is_complete, report);
    }

    /// The earliest failure that is known of the property at `index`, and its witness.
    fn failure(&self, index: usize) -> Option<(Failure<'a>, usize)> {
        let asked = &self.questions[index];
        let Outcome::Met { condition, witness } = self.survey.outcome(asked.fails) else { return None };
        Some((asked.failures[condition], witness))
    }

    /// The property that is known to fail earliest, and when.
    fn first_failure(&self) -> Option<(Moment, usize)> {
        (0..self.questions.len()).filter_map(|index| Some((self.failure(index)?.0.moment, index))).min()
    }

    /// Goes back from the failure that the solver happened to find, until no other property fails before it.
    fn find_first_failure(&mut self) {
        while let Some((moment, first)) = self.first_failure() {
            let others = self.questions.iter().enumerate().filter(|&(index, _)| index != first);
            let earlier = others.flat_map(|(_, asked)| &asked.failures).filter(|failure| failure.moment < moment);
            if self.survey.search(earlier.map(|failure| failure.condition).collect()) != Some(true) {
                return;
            }
        }
    }

    fn counterexample(&self, index: usize, name: &str) -> Option<Counterexample> {
        let (failure, witness) = self.failure(index)?;
        let Round { job, options, formula, unrolling, .. } = self.round;
        Some(trace::counterexample(job, options, (formula, unrolling), self.survey.model(witness), failure, name))
    }

    /// Lists the failures in the order in which they happen, and then the other properties.
    fn list_properties(&self, is_complete: bool, report: &mut Report) {
        let first = self.first_failure().map(|(_, index)| index);
        let mut listed = Vec::new();
        for (index, (mut property, asked)) in self.table.properties(None).into_iter().zip(&self.questions).enumerate() {
            let is_unreached = asked.is_reached.is_some_and(|goal| self.survey.outcome(goal) == Outcome::Never);
            property.status = Some(match self.survey.outcome(asked.fails) {
                Outcome::Met { .. } => Status::Failure,
                Outcome::Open => Status::Unknown,
                Outcome::Never if !is_complete => Status::Bounded,
                Outcome::Never if is_unreached => Status::Unreached,
                Outcome::Never => Status::Success,
            });
            let failure = self.failure(index).map(|(failure, _)| failure);
            if let Some(failure) = failure {
                property.description = failure.site.diagnostic(self.round.job.program);
            }
            if Some(index) == first {
                report.verdict = Verdict::Unsafe(self.counterexample(index, &property.name).expect("it fails"));
            } else if self.round.solving.all_traces {
                property.counterexample = self.counterexample(index, &property.name);
            }
            listed.push((failure.map(|failure| failure.moment), property));
        }
        listed.sort_by_key(|&(moment, _)| (moment.is_none(), moment));
        report.properties = listed.into_iter().map(|(_, property)| property).collect();
    }
}
