//! Turns a model of the safety formula into a counterexample in C's names and values.

use acdlp_smtlib::{BitVec, TermId};

use crate::front::ast::Program;
use crate::front::types::Type;
use crate::ir::{Label, Lifetime, Source};
use crate::memory::{ObjectId, Scalar, Unknown};
use crate::options::Options;
use crate::report::harness::{self, Feed};
use crate::report::{Counterexample, Step};
use crate::solve::model::Model;
use crate::source::Location;
use crate::symex::{Event, Moment, Site, Unrolling};

struct Tracer<'a> {
    program: &'a Program,
    unrolling: &'a Unrolling,
    model: Model<'a>,
    /// The allocations in the order that the trace first shows them, which gives them their numbers.
    allocations: Vec<ObjectId>,
}

/// The execution that `model` describes, up to the `failure` of `site`.
pub fn counterexample<'a>(
    program: &'a Program,
    options: &Options,
    unrolling: &'a Unrolling,
    mut model: Model<'a>,
    site: &Site,
    failure: (TermId, Moment),
) -> Counterexample {
    let (condition, end) = failure;
    let support = model.support(condition);
    let mut tracer = Tracer { program, unrolling, model, allocations: Vec::new() };
    let (mut inputs, mut feeds) = (Vec::new(), Vec::new());
    for step in unrolling.inputs.iter().filter(|step| step.moment < end) {
        let Event::Input(input, variable) = &step.event else { continue };
        // Every uninitialised variable has a value, but few of them matter.
        if tracer.model.holds(step.guard) && (input.source != Source::Uninitialized || support.contains(*variable)) {
            let value = tracer.model.word(*variable);
            inputs.push(tracer.step(
                step.at,
                step.function.as_deref(),
                input.name.to_string(),
                Some(number(&value, &input.ty)),
            ));
            feeds.push(Feed { name: input.name.to_string(), source: input.source, offset: 0, value });
        }
    }
    for unknown in unrolling.unknowns.iter().filter(|unknown| support.contains(unknown.variable)) {
        let (step, feed) = tracer.unknown(unknown);
        inputs.push(step);
        feeds.push(feed);
    }
    let mut trace = Vec::new();
    for step in unrolling.steps.iter().filter(|step| step.moment < end) {
        let (name, value) = match &step.event {
            _ if !tracer.model.holds(step.guard) => continue,
            Event::Assign(label, indices, value) => {
                (tracer.name(label, indices), Some(tracer.value(*value, &label.ty)))
            }
            Event::Call(name) => (name.to_string(), None),
            Event::Input(..) => continue,
        };
        trace.push(tracer.step(step.at, step.function.as_deref(), name, value));
    }
    let property = program.files.diagnostic(site.at, &*site.message);
    let (harness, unreplayed) = harness::write(program, options, &property, &feeds);
    Counterexample { property, inputs, trace, shortened: unrolling.is_shortened, harness, unreplayed }
}

/// An integer, or a pointer that was made from one.
fn number(value: &BitVec, ty: &Type) -> String {
    match ty.is_pointer() {
        true if value.is_zero() => "NULL".to_owned(),
        true => format!("(void *)0x{}", value.unsigned().to_str_radix(16)),
        false if ty.is_signed() => value.signed().to_string(),
        false => value.unsigned().to_string(),
    }
}

impl Tracer<'_> {
    fn step(&self, at: Location, function: Option<&str>, name: String, value: Option<String>) -> Step {
        let file = self.program.files.name(at.file).to_owned();
        Step { file, line: at.line, function: function.map(str::to_owned), name, value }
    }

    fn name(&mut self, label: &Label, indices: &[TermId]) -> String {
        let mut pieces = label.text.split(Label::HOLE);
        let first = pieces.next().unwrap_or_default().to_owned();
        pieces
            .zip(indices)
            .fold(first, |name, (piece, &index)| format!("{name}{}{piece}", self.model.word(index).signed()))
    }

    fn object_name(&mut self, id: ObjectId) -> String {
        let allocation = &self.unrolling.objects[id.0 as usize].allocation;
        if allocation.lifetime != Lifetime::Heap {
            return allocation.name.to_string();
        }
        let known = self.allocations.iter().position(|&known| known == id);
        self.allocations.extend(known.is_none().then_some(id));
        format!("{}#{}", allocation.name, known.map_or(self.allocations.len(), |index| index + 1))
    }

    fn value(&mut self, value: Option<Scalar>, ty: &Type) -> String {
        let Some(value) = value else { return "{...}".to_owned() };
        let (bits, id) =
            (self.model.word(value.bits), ObjectId(self.model.word(value.object).unsigned().to().unwrap_or(0)));
        if id == ObjectId::NONE {
            return number(&bits, ty);
        }
        let (name, model) = (self.object_name(id), self.program.model);
        let (object, offset) = (&self.unrolling.objects[id.0 as usize], bits.signed().to::<i64>().unwrap_or(0));
        let size = ty.pointee().and_then(|pointee| model.size(pointee)).unwrap_or(1);
        match object
            .allocation
            .ty
            .as_ref()
            .zip(u64::try_from(offset).ok())
            .map(|(own, offset)| model.path_to(own, offset, size))
        {
            Some((path, _, 0)) if !ty.pointee().is_some_and(|pointee| offset == 0 && !pointee.is_scalar()) => {
                format!("&{name}{path}")
            }
            _ if offset == 0 => format!("&{name}"),
            _ => format!("(char *)&{name} {} {}", if offset < 0 { '-' } else { '+' }, offset.unsigned_abs()),
        }
    }

    /// The first contents of some bytes of memory.
    fn unknown(&mut self, unknown: &Unknown) -> (Step, Feed) {
        let (object, model) = (&self.unrolling.objects[unknown.object.0 as usize], self.program.model);
        let (value, name) = (self.model.word(unknown.variable), self.object_name(unknown.object));
        let (offset, size) =
            (self.model.word(unknown.offset).unsigned().to().unwrap_or(0), u64::from(value.width() / 8));
        let (name, shown) = match object.allocation.ty.as_ref().map(|ty| model.path_to(ty, offset, size)) {
            Some((path, ty, 0)) if model.size(ty) == Some(size) => (name + &path, number(&value, ty)),
            _ => {
                (format!("{name} (bytes {offset} to {})", offset.wrapping_add(size - 1)), number(&value, &Type::int()))
            }
        };
        let source = object.allocation.undefined.map_or(Source::Uninitialized, Source::Undefined);
        (self.step(object.at, None, name.clone(), Some(shown)), Feed { name, source, offset, value })
    }
}
