//! A report as `c2smt --verify` prints it.

use std::fmt::{self, Formatter};

use hashbrown::HashMap;

use super::{Allocations, Counterexample, Coverage, Property, Report, Status, Step, StepKind, Verdict};
use crate::source::one_line;

/// A longer list leaves out the built-in checks that have nothing to report.
const MOST_PROPERTIES: usize = 40;

/// Of a line that a sliced trace passes more often, the first and the last steps are shown, this many of each.
const REPEATS_SHOWN: usize = 4;

/// `{}` prints the usual report. `{:#}` leaves nothing out: it has whole traces and every property.
impl fmt::Display for Report {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match &self.verdict {
            Verdict::Safe => write!(out, "SAFE: no property fails on any path")?,
            Verdict::Undecided { reason } if self.unwind == 0 => write!(out, "UNDECIDED: {reason}")?,
            Verdict::Undecided { reason } => {
                write!(out, "UNDECIDED: no property fails within --unwind {}\n{reason}", self.unwind)?
            }
            Verdict::Unsafe(found) => write_counterexample(out, "UNSAFE", found)?,
        }
        self.resisted.iter().try_for_each(|resisted| write!(out, "\n{resisted}"))?;
        if !self.invariants.is_empty() {
            write!(out, "\n\nInvariants:")?;
            self.invariants.iter().try_for_each(|invariant| write!(out, "\n  {invariant}"))?;
        }
        self.advice.iter().try_for_each(|advice| write!(out, "\n{}", advice.replace(". ", ".\n")))?;
        for found in self.properties.iter().filter_map(|property| property.counterexample.as_ref()) {
            write_counterexample(out, "\n\nAlso fails", found)?;
        }
        if !matches!(self.verdict, Verdict::Undecided { .. }) || self.lists_all || out.alternate() {
            self.write_properties(out)?;
        }
        self.coverage.iter().try_for_each(|files| write_coverage(out, files))?;
        if matches!(self.verdict, Verdict::Safe) { self.write_scope(out) } else { Ok(()) }
    }
}

impl fmt::Display for Property {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let description = crate::Diagnostic { source: None, ..self.description.clone() };
        write!(out, "[{}] {description}", one_line(&self.name))?;
        self.status.iter().try_for_each(|status| write!(out, ": {}", format!("{status:?}").to_uppercase()))
    }
}

impl Report {
    fn count(&self, status: Status) -> usize {
        self.properties.iter().filter(|property| property.status == Some(status)).count()
    }

    fn write_properties(&self, out: &mut Formatter) -> fmt::Result {
        let lists_all = self.lists_all || out.alternate() || self.properties.len() <= MOST_PROPERTIES;
        let is_shown =
            |property: &&Property| lists_all || property.is_assertion() || property.status == Some(Status::Failure);
        let shown: Vec<&Property> = self.properties.iter().filter(is_shown).collect();
        if !self.properties.is_empty() {
            write!(out, "\n\nProperties:")?;
        }
        shown.iter().try_for_each(|property| write!(out, "\n  {property}"))?;
        if shown.len() < self.properties.len() {
            let hidden = self.properties.len() - shown.len();
            write!(out, "\n  and {hidden} more checks, with no failure found; --all-properties lists them")?;
        }
        match self.count(Status::Unknown) {
            0 => Ok(()),
            _ if self.lists_all => Ok(()),
            open => write!(out, "\n  {open} not decided in the time allowed after the verdict; --all-properties waits"),
        }
    }

    /// What a proof does and does not say.
    fn write_scope(&self, out: &mut Formatter) -> fmt::Result {
        let scope = &self.scope;
        let assertions = plural(self.properties.iter().filter(|property| property.is_assertion()).count(), "assertion");
        if scope.selected.is_empty() {
            write!(out, "\n\nChecked: {}", [&[assertions][..], &scope.checked].concat().join(", "))?;
        } else {
            write!(out, "\n\nChecked: only {}", one_line(&scope.selected.join(", ")))?;
        }
        if !scope.unchecked.is_empty() {
            write!(out, "\nNot checked: {}", scope.unchecked.join(", "))?;
            if scope.checked.is_empty() {
                write!(out, "\nAdd --all-checks to look for memory errors and undefined arithmetic too.")?;
            }
        }
        if self.certified {
            write!(out, "\nCertified: the checker accepted a certificate of each obligation")?;
        }
        if !scope.bodiless.is_empty() {
            let names = one_line(&scope.bodiless.join(", "));
            write!(out, "\nAssumed: these have no body, so they change nothing and return anything: {names}")?;
        }
        if !scope.replaced.is_empty() {
            write!(out, "\nAssumed: these keep their contracts: {}", one_line(&scope.replaced.join(", ")))?;
        }
        if scope.allocation == Some(Allocations::Succeed) {
            write!(out, "\nAssumed: allocation succeeds (see --malloc-may-fail)")?;
        }
        if let Some(bits) = scope.offset_bits {
            write!(
                out,
                "\nAssumed: each object starts at a multiple of 2^{bits} (leave out --object-bits for any address)"
            )?;
        }
        match (self.vacuous, self.count(Status::Unreached)) {
            (Some(true), _) => write!(out, "\nVacuous: the assumptions exclude every run")?,
            (_, 0) => {}
            (_, count) => write!(out, "\nNever reached: {}", plural(count, "assertion"))?,
        }
        match self.vacuous {
            None => write!(out, "\nNot decided: whether every assertion is reached (see --all-properties)"),
            Some(_) => Ok(()),
        }
    }
}

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn write_counterexample(out: &mut Formatter, heading: &str, found: &Counterexample) -> fmt::Result {
    write!(out, "{heading}: {}", found.property)?;
    if !found.approximated.is_empty() {
        let names = found.approximated.join(", ");
        write!(out, "\nThis rests on an approximation of {names}: a C library may round the last digits otherwise.")?;
    }
    write_steps(out, "Inputs", &found.inputs.iter().map(Some).collect::<Vec<_>>())?;
    let steps = if out.alternate() { found.trace.iter().map(Some).collect() } else { without_repeats(&found.slice) };
    write_steps(out, if found.shortened { "End of the trace" } else { "Trace" }, &steps)
}

/// `steps`, with one `None` for each run that is left out.
fn without_repeats(steps: &[Step]) -> Vec<Option<&Step>> {
    // Each element of an array that one line initialises has a name of its own, so those are all kept.
    fn key(step: &Step) -> (&str, u32, &str) {
        (&step.file, step.line, step.name.split('[').next().unwrap_or_default())
    }
    let mut counts: HashMap<_, (usize, usize)> = HashMap::new();
    steps.iter().for_each(|step| counts.entry(key(step)).or_default().1 += 1);
    let shown = |step| {
        let (seen, total) = counts.entry(key(step)).or_default();
        *seen += 1;
        (*seen <= REPEATS_SHOWN || *total - *seen < REPEATS_SHOWN || *total <= 3 * REPEATS_SHOWN).then_some(step)
    };
    let mut kept: Vec<Option<&Step>> = steps.iter().map(shown).collect();
    kept.dedup_by(|a, b| a.is_none() && b.is_none());
    kept
}

fn write_steps(out: &mut Formatter, heading: &str, steps: &[Option<&Step>]) -> fmt::Result {
    if !steps.is_empty() {
        write!(out, "\n\n{heading}:")?;
    }
    let place = |step: &Step| {
        one_line(&format!("{}:{} {}", step.file, step.line, step.function.as_deref().unwrap_or_default()))
    };
    let width = steps.iter().flatten().map(|step| place(step).chars().count()).max().unwrap_or(0);
    steps.iter().try_for_each(|step| match step {
        Some(step) => write!(out, "\n  {:width$}  {step}", place(step)),
        None => write!(out, "\n  ... (--full-trace shows every step)"),
    })
}

/// What happened, without the place.
impl fmt::Display for Step {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let name = one_line(&self.name);
        match self.kind {
            StepKind::Call => write!(out, "call {name}"),
            StepKind::Line => write!(out, "| {name}"),
            StepKind::Input | StepKind::Assignment => {
                write!(out, "{name} = {}", one_line(self.value.as_deref().unwrap_or_default()))?;
                self.symbol.iter().try_for_each(|symbol| write!(out, " ({symbol})"))
            }
        }
    }
}

fn write_coverage(out: &mut Formatter, files: &[Coverage]) -> fmt::Result {
    let reached: usize = files.iter().map(|file| file.reached.len()).sum();
    write!(out, "\n\nCoverage: {reached} of {} reached", plural(files.iter().map(Coverage::lines).sum(), "line"))?;
    for file in files {
        write!(out, "\n  {}: {} of {}", one_line(&file.file), file.reached.len(), file.lines())?;
        for (label, lines) in [("not reached", &file.unreached), ("not decided", &file.unknown)] {
            let span = |run: &[u32]| match run {
                [first, .., last] => format!("{first}-{last}"),
                _ => run[0].to_string(),
            };
            let spans: Vec<String> = lines.chunk_by(|a, b| a + 1 == *b).map(span).collect();
            if !spans.is_empty() {
                write!(out, "; {label}: {}", spans.join(", "))?;
            }
        }
    }
    Ok(())
}
