//! Names the properties of a program, and tells which of them a site of the unrolling belongs to.
//!
//! Each assertion is a property, and so are all the checks of one class on one line. They are numbered from 1 for each
//! function and class, in the order of the code. That is done before unrolling, so no name depends on the bound.

use std::rc::Rc;

use hashbrown::HashMap;

use super::classes::{Class, checks_of};
use super::{Property, Status, own_functions};
use crate::front::ast::Program;
use crate::ir::{Action, Code, Expr, Function, FunctionId, Pc, Test};
use crate::options::Options;
use crate::source::{Diagnostic, FileId, Location};
use crate::symex::{Job, Kind, Site, Unrolling};

/// CBMC's name for the code around the entry function.
const START: &str = "__CPROVER__start";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Instruction(Option<FunctionId>, Pc),
    Line(FunctionId, FileId, u32, Class),
    Start(Class),
}

struct Entry {
    name: String,
    class: Class,
    at: Location,
    claim: Rc<str>,
    /// A library call has a name even if nothing is checked there, but then it is not listed as holding.
    is_checked: bool,
    is_selected: bool,
    /// An assertion is reached if one of these is. One that says "unreachable" has none.
    reach: Vec<(FunctionId, Pc)>,
}

pub struct Table<'a> {
    program: &'a Program,
    code: &'a Code,
    selection: Vec<String>,
    entries: Vec<Entry>,
    positions: HashMap<Key, usize>,
    /// By the function's name, so that static functions of one name share a sequence.
    counts: HashMap<(&'a str, Class), u32>,
}

impl<'a> Table<'a> {
    pub fn new(job: &Job<'a>, options: &Options) -> Result<Self, Diagnostic> {
        let (entries, positions, counts) = Default::default();
        let mut table = Self {
            program: job.program,
            code: job.code,
            selection: options.properties.clone(),
            entries,
            positions,
            counts,
        };
        own_functions(job).for_each(|(id, function)| table.add_function(id, function));
        if options.checks.memory_leak {
            let at = job.code.start.code.last().expect("it calls the entry function").at;
            table.entry(Key::Start(Class::MemoryLeak), Class::MemoryLeak, at).is_checked = true;
        }
        for name in &options.properties {
            let Some(entry) = table.entries.iter_mut().find(|entry| entry.name == *name) else {
                return Err(Diagnostic::new(format!("there is no property `{name}`; --show-properties lists them")));
            };
            entry.is_checked = true;
        }
        Ok(table)
    }

    fn add_function(&mut self, id: FunctionId, function: &Function) {
        for (instruction, pc) in function.code.iter().zip(0..) {
            let (at, pc) = (instruction.at, Pc(pc));
            let line = |class| Key::Line(id, at.file, at.line, class);
            for class in checks_of(instruction) {
                self.entry(line(class), class, at).is_checked = true;
            }
            if let Some((class, claim)) = stated(&instruction.action) {
                let entry = self.entry(Key::Instruction(Some(id), pc), class, at);
                (entry.claim, entry.is_checked) = (claim.clone(), true);
                entry.reach = reach(function, pc).into_iter().map(|pc| (id, pc)).collect();
            }
            if let Action::Call { callee: Expr::Function(callee), arguments, .. } = &instruction.action
                && self.program[*callee].library
            {
                let has_pointer = arguments.iter().any(|argument| argument.shape.is_pointer);
                if has_pointer || instruction.checks.signed_overflow || instruction.checks.div_by_zero {
                    self.entry(line(Class::Library), Class::Library, at).is_checked |=
                        has_pointer && instruction.checks.pointer;
                }
            }
        }
    }

    fn entry(&mut self, key: Key, class: Class, at: Location) -> &mut Entry {
        let position = self.position(key, class, at);
        &mut self.entries[position]
    }

    fn position(&mut self, key: Key, class: Class, at: Location) -> usize {
        *self.positions.entry(key).or_insert_with(|| {
            let function = match key {
                Key::Instruction(Some(id), _) | Key::Line(id, ..) => &*self.program[id].name,
                _ => START,
            };
            let count = self.counts.entry((function, class)).or_default();
            *count += 1;
            let name = format!("{function}.{}.{count}", class.name());
            let is_selected = self.selection.is_empty() || self.selection.contains(&name);
            let (claim, reach) = (class.claim().into(), Vec::new());
            self.entries.push(Entry { name, class, at, claim, is_checked: false, is_selected, reach });
            self.entries.len() - 1
        })
    }

    /// A check that the code did not foretell gets the next free number, so no failure is ever without a property.
    fn position_of(&mut self, site: &Site) -> usize {
        let origin = site.origin;
        let function =
            origin.function.and_then(|id| self.code.functions[id.0 as usize].as_ref()).unwrap_or(&self.code.start);
        let own = function.code.get(origin.pc.0 as usize).and_then(|instruction| stated(&instruction.action));
        let (key, class) = match own {
            Some((class, claim)) if *claim == site.message => (Key::Instruction(origin.function, origin.pc), class),
            _ => {
                let class = match Class::of_message(&site.message) {
                    class if origin.model.is_none() || class == Class::MemoryLeak => class,
                    _ => Class::Library,
                };
                // Leaks are one property, though a proof by invariants also looks for them at the end of each round.
                let function = origin.function.filter(|_| class != Class::MemoryLeak);
                (function.map_or(Key::Start(class), |id| Key::Line(id, site.at.file, site.at.line, class)), class)
            }
        };
        let position = self.position(key, class, site.at);
        self.entries[position].is_checked |= !site.failures.is_empty();
        position
    }

    /// Whether `--property` leaves this site in. It never leaves out a cut or a refusal.
    pub fn is_selected(&mut self, site: &Site) -> bool {
        site.kind != Kind::Violation || self.selection.is_empty() || {
            let position = self.position_of(site);
            self.entries[position].is_selected
        }
    }

    fn listed(&self) -> impl Iterator<Item = (usize, &Entry)> {
        self.entries.iter().enumerate().filter(|(_, entry)| entry.is_checked && entry.is_selected)
    }

    pub fn properties(&self, status: Option<Status>) -> Vec<Property> {
        let property = |(_, entry): (usize, &Entry)| Property {
            name: entry.name.clone(),
            class: entry.class.name().to_owned(),
            description: self.program.files.diagnostic(entry.at, &*entry.claim),
            status,
            counterexample: None,
        };
        self.listed().map(property).collect()
    }

    /// For each of the [`Self::properties`] that there are after this call, the sites where it may fail.
    pub fn sites_of_each<'u>(&mut self, unrolling: &'u Unrolling) -> Vec<Vec<&'u Site>> {
        let mut sites: HashMap<usize, Vec<&Site>> = HashMap::new();
        unrolling
            .open_sites(Kind::Violation)
            .for_each(|site| sites.entry(self.position_of(site)).or_default().push(site));
        self.listed().map(|(position, _)| sites.remove(&position).unwrap_or_default()).collect()
    }

    /// For each of them, the instructions that show it to be reached.
    pub fn reaches(&self) -> impl Iterator<Item = &[(FunctionId, Pc)]> {
        self.listed().map(|(_, entry)| &entry.reach[..])
    }

    /// Those instructions, in the form of [`Job::watched`].
    pub fn watched(&self) -> Vec<Vec<bool>> {
        let length = |function: &Option<Function>| function.as_ref().map_or(0, |function| function.code.len());
        let mut watched: Vec<Vec<bool>> =
            self.code.functions.iter().map(|function| vec![false; length(function)]).collect();
        self.reaches().flatten().for_each(|&(id, pc)| watched[id.0 as usize][pc.0 as usize] = true);
        watched
    }
}

/// The property that an action states.
fn stated(action: &Action) -> Option<(Class, &Rc<str>)> {
    match action {
        Action::Assert(_, claim) => Some((Class::Assertion, claim)),
        Action::Require(_, claim) => Some((Class::of_message(claim), claim)),
        _ => None,
    }
}

/// The instructions of which one runs whenever the assertion at `pc` is reached.
///
/// The C library's `assert` is `if (c) ; else fail();`, so it is also reached where the jump over `fail` is. An assertion
/// of false only says that its place is not reached, and gets none.
fn reach(function: &Function, pc: Pc) -> Vec<Pc> {
    let before = |distance: u32| Some(&function.code[pc.0.checked_sub(distance)? as usize].action);
    match (before(2), before(1), &function.code[pc.0 as usize].action) {
        (_, _, Action::Assert(test, _)) if truth(test) != Some(false) => vec![pc],
        (Some(Action::Jump(fails, to)), Some(Action::Jump(Test::Constant(true), _)), Action::Assert(..))
            if *to == pc && truth(fails) != Some(true) =>
        {
            vec![Pc(pc.0 - 1), pc]
        }
        _ => Vec::new(),
    }
}

/// The value of a test that plainly has one, as `0 && "reason"` does.
fn truth(test: &Test) -> Option<bool> {
    match test {
        Test::Constant(value) => Some(*value),
        Test::Not(operand) => truth(operand).map(|value| !value),
        Test::And(a, b) => [a, b].iter().any(|operand| truth(operand) == Some(false)).then_some(false),
        _ => None,
    }
}
