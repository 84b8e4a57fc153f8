//! Turns a model of the safety formula into a counterexample in C's names and values.

use std::collections::BTreeSet;

use acdlp_smtlib::TermMap;

use super::coverage::is_statement;
use super::harness::{self, Feed};
use super::slice::{Execution, slice};
use super::values::{Namer, Shown};
use super::{Counterexample, Step, StepKind};
use crate::formula::Formula;
use crate::front::ast::Program;
use crate::front::types::Type;
use crate::ir::{Action, Expr, Lifetime, Source, Test};
use crate::memory::Unknown;
use crate::options::Options;
use crate::solve::details::Failure;
use crate::solve::model::Model;
use crate::source::Location;
use crate::symex::{self, Event, Job, Moment, Unrolling};

struct Tracer<'a> {
    program: &'a Program,
    unrolling: &'a Unrolling,
    namer: Namer<'a>,
    end: Moment,
}

/// The execution that `model` describes, up to `failure`.
pub fn counterexample<'a>(
    job: &Job<'a>,
    options: &Options,
    (formula, unrolling): (&Formula, &'a Unrolling),
    mut model: Model<'a>,
    failure: Failure,
    name: &str,
) -> Counterexample {
    let (program, support) = (job.program, model.support(failure.condition));
    let executions = unrolling.journal.entries().map(|journal| slice(job.code, journal, &mut model, failure.moment));
    let mut tracer =
        Tracer { program, unrolling, namer: Namer::new(program, &unrolling.objects, model), end: failure.moment };
    let (inputs, feeds): (Vec<Step>, Vec<Feed>) = tracer.inputs(&support).into_iter().unzip();
    let timed = tracer.steps();
    let slice = executions.map(|executions| tracer.sliced(&timed, &executions, failure.site.at));
    let trace: Vec<Step> = timed.into_iter().map(|(_, step)| step).collect();
    let property = failure.site.diagnostic(program);
    let (harness, unreplayed) = harness::write(program, options, &property, &feeds, unrolling.has_floats);
    let calls = formula.floats.approximations.iter().filter(|call| support.contains(call.variable));
    let approximated: BTreeSet<&str> = calls.map(|call| call.function.name()).collect();
    Counterexample {
        property,
        name: name.to_owned(),
        inputs,
        slice: slice.unwrap_or_else(|| trace.clone()),
        trace,
        shortened: unrolling.is_shortened,
        approximated: approximated.into_iter().map(str::to_owned).collect(),
        harness,
        unreplayed,
    }
}

/// Whether `action` only stores the temporary that `computed` has set.
fn stores_result_of(action: &Action, computed: &Action) -> bool {
    let (Action::Assign(_, Expr::Register(read, _), _) | Action::Store(_, Expr::Register(read, _), _)) = action else {
        return false;
    };
    matches!(computed, Action::Assign(written, _, None) if written == read)
}

impl Tracer<'_> {
    fn step(&self, kind: StepKind, at: Location, function: Option<&str>, name: String, shown: Option<Shown>) -> Step {
        let (file, function) = (self.program.files.name(at.file).to_owned(), function.map(str::to_owned));
        let (value, symbol) = shown.map_or((None, None), |shown| (Some(shown.value), shown.symbol));
        Step { file, line: at.line, function, name, value, kind, symbol }
    }

    fn is_taken(&mut self, step: &symex::Step) -> bool {
        step.moment < self.end && self.namer.model.holds(step.guard)
    }

    /// `support` holds the terms that the failure depends on.
    fn inputs(&mut self, support: &TermMap<()>) -> Vec<(Step, Feed)> {
        let (unrolling, mut inputs) = (self.unrolling, Vec::new());
        for step in &unrolling.inputs {
            let Event::Input(input, variable) = &step.event else { continue };
            // Every uninitialised variable has a value, but few of them matter.
            if input.source == Source::Uninitialized && !support.contains(*variable) || !self.is_taken(step) {
                continue;
            }
            let (name, source) = match step.model {
                Some(id) if input.source == Source::Returned => {
                    (format!("{}()", self.program[id].name), Source::Call(id))
                }
                Some(id) => (format!("{} in {}()", input.name, self.program[id].name), input.source),
                None => (input.name.to_string(), input.source),
            };
            let value = self.namer.model.word(*variable);
            let shown = Some(self.namer.number(&value, &input.ty));
            let step = self.step(StepKind::Input, step.at, step.function.as_deref(), name.clone(), shown);
            inputs.push((step, Feed { name, source, offset: 0, value }));
        }
        let unknowns = unrolling.unknowns.iter().filter(|unknown| support.contains(unknown.variable));
        inputs.extend(unknowns.map(|unknown| self.unknown(unknown)));
        inputs
    }

    /// The first contents of some bytes of memory.
    fn unknown(&mut self, unknown: &Unknown) -> (Step, Feed) {
        let (object, sizes) = (&self.unrolling.objects[unknown.object.0 as usize], self.program.model);
        let (value, name) = (self.namer.model.word(unknown.variable), self.namer.object(unknown.object));
        let offset = self.namer.model.word(unknown.offset).unsigned().to().unwrap_or(0);
        let size = u64::from(value.width() / 8);
        let is_whole =
            |ty: &Type| if ty.is_real() { sizes.bits(ty) == value.width() } else { sizes.size(ty) == Some(size) };
        let (name, shown) = match object.allocation.ty.as_ref().map(|ty| sizes.path_to(ty, offset, size)) {
            Some((path, ty, 0)) if is_whole(ty) => (name + &path, self.namer.number(&value, ty)),
            _ => {
                let name = format!("{name} (bytes {offset} to {})", offset.wrapping_add(size - 1));
                (name, self.namer.number(&value, &Type::int()))
            }
        };
        let source = object.allocation.undefined.map_or(Source::Uninitialized, Source::Undefined);
        (self.step(StepKind::Input, object.at, None, name.clone(), Some(shown)), Feed { name, source, offset, value })
    }

    /// The calls and assignments.
    fn steps(&mut self) -> Vec<(Moment, Step)> {
        let (unrolling, mut steps) = (self.unrolling, Vec::new());
        for step in &unrolling.steps {
            let (kind, name, shown) = match &step.event {
                _ if !self.is_taken(step) => continue,
                Event::Assign(label, indices, value) => {
                    (StepKind::Assignment, self.namer.target(label, indices), Some(self.namer.value(*value, &label.ty)))
                }
                Event::Call(name) => (StepKind::Call, name.to_string(), None),
                Event::Input(..) => continue,
            };
            steps.push((step.moment, self.step(kind, step.at, step.function.as_deref(), name, shown)));
        }
        steps
    }

    /// The steps of the relevant instructions. A line that has none is shown by its text.
    fn sliced(&self, steps: &[(Moment, Step)], executions: &[Execution], failing: Location) -> Vec<Step> {
        let instructions: Vec<_> =
            executions.iter().filter_map(|execution| Some((execution, execution.instruction?))).collect();
        let is_on = |step: &Step, at: Location| step.line == at.line && step.file == self.program.files.name(at.file);
        let (mut kept, mut rest) = (Vec::<Step>::new(), steps);
        for (index, &(execution, (instruction, _))) in instructions.iter().enumerate() {
            let next = instructions.get(index + 1);
            let own;
            (own, rest) =
                rest.split_at(rest.partition_point(|(moment, _)| next.is_none_or(|(_, (_, end))| moment < end)));
            let previous = index.checked_sub(1).map(|index| &instructions[index]);
            let is_shown = match &instruction.action {
                // The assignment of a struct is shown by one instruction, and made by the next.
                Action::Show(_) => next.is_some_and(|(next, _)| next.is_relevant),
                // Where the value of an assignment is used, as in `++i < n`, it is read from a temporary.
                action => {
                    execution.is_relevant
                        || previous.is_some_and(|(before, (computed, _))| {
                            before.is_relevant && stores_result_of(action, &computed.action)
                        })
                }
            };
            if !is_shown {
                continue;
            }
            let at = instruction.at;
            let is_allocation =
                matches!(&instruction.action, Action::Allocate(_, _, new) if new.lifetime == Lifetime::Heap);
            let is_true_test = matches!(instruction.action, Action::Jump(Test::Constant(false), _));
            if !own.is_empty() {
                kept.pop_if(|last| last.kind == StepKind::Line && is_on(last, at));
                kept.extend(own.iter().map(|(_, step)| step.clone()));
            } else if !execution.function.is_hidden
                && (is_statement(&instruction.action) || is_allocation || is_true_test)
                && !kept.last().is_some_and(|last| is_on(last, at))
            {
                let text = self.program.files.diagnostic(at, "").source.unwrap_or_default();
                kept.push(self.step(StepKind::Line, at, Some(&execution.function.name), text, None));
            }
        }
        kept.pop_if(|last| last.kind == StepKind::Line && is_on(last, failing));
        kept
    }
}
