//! What an unrolling leaves behind: the conditions to decide, and enough to turn a model into a trace.

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

use acdlp_smtlib::TermId;
use hashbrown::{HashMap, HashSet};

use super::journal::Journal;
use crate::front::ast::Program;
use crate::ir::{FunctionId, Input, Label, Pc};
use crate::memory::{Object, Scalar, Unknown};
use crate::source::{Diagnostic, Fault, Files, Location};

/// Only the last steps of a longer execution are kept; nobody reads a million lines.
const MAX_STEPS_KEPT: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Kind {
    Violation,
    /// The bound ended a path.
    Cut,
    /// A path reached something unsupported.
    Refusal,
    /// A path used an arbitrary pointer, which a hopeful unrolling does not follow.
    Guess,
}

/// An instruction of the program's own code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Origin {
    /// `None` for the code that runs before and after the entry function.
    pub function: Option<FunctionId>,
    pub pc: Pc,
    /// The library function that the instruction called, while that is running.
    pub model: Option<FunctionId>,
}

/// One instruction's property, or loop, or unsupported construct.
pub struct Site {
    pub kind: Kind,
    pub at: Location,
    pub origin: Origin,
    pub message: Rc<str>,
    /// For each time it was reached, the condition under which it fails, and the moment.
    pub failures: Vec<(TermId, Moment)>,
}

impl Site {
    /// The message. In a model of the library, it names the function that the program called.
    pub fn description(&self, program: &Program) -> String {
        let Some(model) = self.origin.model else { return self.message.to_string() };
        let name = &*program[model].name;
        // The helpers that lowering calls for `printf` and its kin.
        let name = if name.starts_with("check_") { "formatted output" } else { name };
        match self.message.split_once(' ') {
            Some(("{}" | "memcpy" | "memmove" | "memset", rest)) => format!("{name} {rest}"),
            _ => self.message.to_string(),
        }
    }

    pub fn diagnostic(&self, program: &Program) -> Diagnostic {
        program.files.diagnostic(self.at, self.description(program))
    }
}

/// Orders the events of an unrolling. Those of any one path come in the order of their execution.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub struct Moment(u64);

pub enum Event {
    /// The values of the label's indices, and that of a scalar.
    Assign(Rc<Label>, Vec<TermId>, Option<Scalar>),
    Call(Rc<str>),
    Input(Rc<Input>, TermId),
}

pub struct Step {
    pub guard: TermId,
    pub moment: Moment,
    pub at: Location,
    pub function: Option<Rc<str>>,
    /// The library function that is running, if one is.
    pub model: Option<FunctionId>,
    pub event: Event,
}

/// A condition that each of some failures implies, and that is far smaller. Refuting it refutes them all.
pub struct Shortcut {
    pub condition: TermId,
    pub failures: Vec<TermId>,
}

#[derive(Default)]
pub struct Unrolling {
    pub shortcut: Option<Shortcut>,
    /// Whether the program turned an address into a number.
    pub has_open_layout: bool,
    /// Whether it computed with floating point.
    pub has_floats: bool,
    pub sites: Vec<Site>,
    pub inputs: Vec<Step>,
    pub steps: VecDeque<Step>,
    /// Whether `steps` has lost its beginning.
    pub is_shortened: bool,
    /// Whether the allowance for loops that constants control was used up.
    pub is_spent: bool,
    pub objects: Vec<Object>,
    pub unknowns: Vec<Unknown>,
    pub journal: Journal,
    /// For each watched instruction that was executed, the guards under which it was.
    pub visits: HashMap<(FunctionId, Pc), Vec<TermId>>,
    /// The guards of the runs that come to an end.
    pub ends: Vec<TermId>,
    /// The functions without a body that were called.
    pub bodiless: BTreeSet<FunctionId>,
    warnings: Vec<Fault>,
    site_numbers: HashMap<(Kind, Location, Origin, Rc<str>), usize>,
    warned: HashSet<Rc<str>>,
    now: Moment,
}

impl Unrolling {
    pub(super) fn tick(&mut self) -> Moment {
        self.now.0 += 1;
        self.now
    }

    pub(super) fn add_failure(
        &mut self,
        kind: Kind,
        at: Location,
        origin: Origin,
        message: Rc<str>,
        condition: TermId,
    ) {
        let moment = self.tick();
        let number = *self.site_numbers.entry((kind, at, origin, message.clone())).or_insert_with(|| {
            self.sites.push(Site { kind, at, origin, message, failures: Vec::new() });
            self.sites.len() - 1
        });
        let failures = &mut self.sites[number].failures;
        if condition != TermId::FALSE && failures.last().is_none_or(|&(last, _)| last != condition) {
            failures.push((condition, moment));
        }
    }

    pub(super) fn add_visit(&mut self, function: FunctionId, pc: Pc, guard: TermId) {
        let guards = self.visits.entry((function, pc)).or_default();
        if guards.last().is_none_or(|&last| last != guard && last != TermId::TRUE) {
            guards.push(guard);
        }
    }

    pub(super) fn add_step(&mut self, step: Step) {
        if matches!(step.event, Event::Input(..)) {
            return self.inputs.push(step);
        }
        if self.steps.len() == MAX_STEPS_KEPT {
            self.steps.pop_front();
            self.is_shortened = true;
        }
        self.steps.push_back(step);
    }

    pub(super) fn add_warning(&mut self, at: Location, message: &Rc<str>) {
        if self.warned.insert(message.clone()) {
            self.warnings.push(Fault { at, message: message.to_string() });
        }
    }

    /// Replaces the guard of each end and each visit.
    pub fn restrict(&mut self, mut restricted: impl FnMut(TermId) -> TermId) {
        // The order in which terms are made must not depend on that of a hash table.
        let mut visits: Vec<_> = self.visits.iter_mut().collect();
        visits.sort_by_key(|&(&place, _)| place);
        for guard in self.ends.iter_mut().chain(visits.into_iter().flat_map(|(_, guards)| guards)) {
            *guard = restricted(*guard);
        }
    }

    pub fn warnings(&self, files: &Files) -> Vec<Diagnostic> {
        self.warnings.iter().map(|warning| files.diagnostic(warning.at, &warning.message)).collect()
    }

    /// The sites of this kind that some path may fail.
    pub fn open_sites(&self, kind: Kind) -> impl Iterator<Item = &Site> {
        self.sites.iter().filter(move |site| site.kind == kind && !site.failures.is_empty())
    }
}
