//! Finds the executed instructions that a failure depends on.
//!
//! This is a dynamic slice of the journal, taken backwards from the failure. An instruction is in it if it wrote what
//! one in it read, or is the branch or call under which one in it ran. A branch is in it too if the side that it did not
//! take would have written such a value. In
//!
//! ```c
//! int ok = 0, n = 0;  n++;  if (x == 3) ok = 1;  assert(ok);
//! ```
//!
//! that keeps `ok = 0`, the test and what set `x`, and drops all of `n`.

use std::ops::Range;

use acdlp_smtlib::TermId;
use hashbrown::{HashMap, HashSet};
use rangemap::RangeSet;

use crate::ir::{Action, Code, Function, Instruction, Pc, Test};
use crate::memory::Scalar;
use crate::solve::model::Model;
use crate::symex::{Entry, Moment};

/// One execution of an instruction, or the passing of arguments or a result.
pub struct Execution<'a> {
    pub function: &'a Function,
    pub instruction: Option<(&'a Instruction, Moment)>,
    pub is_relevant: bool,
    /// Whether it is on the failing path.
    is_taken: bool,
    /// The branch or call on that path which decided whether it ran.
    control: Option<usize>,
    entries: Range<usize>,
}

struct Frame<'a> {
    function: &'a Function,
    /// The control of whatever is under none of the frame's branches.
    control: Option<usize>,
    /// The branches whose sides have not met again, innermost last, each with the place where they do.
    branches: Vec<(Pc, usize)>,
    /// The control of a function that the latest instruction calls.
    callee_control: Option<usize>,
}

/// The executions on all paths up to `end`, in order.
pub fn slice<'a>(code: &'a Code, journal: &[Entry], model: &mut Model, end: Moment) -> Vec<Execution<'a>> {
    let mut executions = executions(code, journal, model, end);
    let mut needs = Needs::default();
    let failing = executions.iter().rposition(|execution| execution.is_taken && execution.instruction.is_some());
    for index in (0..executions.len()).rev() {
        let execution = &mut executions[index];
        let entries = &journal[execution.entries.clone()];
        let matters = if execution.is_taken {
            let is_failing = Some(index) == failing;
            execution.is_relevant = needs.go_back_over(entries, model, execution.is_relevant || is_failing, is_failing);
            execution.is_relevant
        } else {
            entries.iter().any(|entry| needs.is_written_by(entry, model))
        };
        if let Some(control) = execution.control.filter(|_| matters) {
            executions[control].is_relevant = true;
        }
    }
    executions
}

fn executions<'a>(code: &'a Code, journal: &[Entry], model: &mut Model, end: Moment) -> Vec<Execution<'a>> {
    let mut frames = vec![Frame { function: &code.start, control: None, branches: Vec::new(), callee_control: None }];
    let mut executions: Vec<Execution> = Vec::new();
    let mut joins: HashMap<(*const Function, Pc), Pc> = HashMap::new();
    for (position, entry) in journal.iter().enumerate() {
        let (Some(frame), index) = (frames.last_mut(), executions.len()) else { break };
        let function = frame.function;
        let (is_taken, instruction, control) = match *entry {
            Entry::Begin(_, _, moment) if moment > end => break,
            Entry::Begin(guard, pc, moment) => {
                let (is_taken, instruction) = (model.holds(guard), &function.code[pc.0 as usize]);
                while frame.branches.pop_if(|(join, _)| *join <= pc).is_some() {}
                let control = frame.branches.last().map(|&(_, branch)| branch).or(frame.control);
                frame.callee_control = if is_taken { Some(index) } else { control };
                if is_taken
                    && matches!(&instruction.action, Action::Jump(test, _) if !matches!(test, Test::Constant(true)))
                {
                    let join = *joins.entry((function, pc)).or_insert_with(|| join_of(function, pc));
                    frame.branches.push((join, index));
                }
                (is_taken, Some((instruction, moment)), control)
            }
            Entry::Enter(guard, id) => {
                let (function, control) =
                    (code.functions[id.0 as usize].as_ref().expect("it ran"), frame.callee_control);
                frames.push(Frame { function, control, branches: Vec::new(), callee_control: None });
                (model.holds(guard), None, control)
            }
            Entry::Leave(guard) => (model.holds(guard), None, frames.pop().and_then(|frame| frame.control)),
            _ => {
                executions.last_mut().into_iter().for_each(|execution| execution.entries.end = position + 1);
                continue;
            }
        };
        let entries = position + 1..position + 1;
        executions.push(Execution { function, instruction, is_relevant: false, is_taken, control, entries });
    }
    executions
}

/// Where the two sides of the branch at `pc` have met for sure: the first place that no jump from between goes past.
fn join_of(function: &Function, pc: Pc) -> Pc {
    let (mut next, mut join) = (pc, Pc(pc.0 + 1));
    while next < join {
        if let Action::Jump(_, target) = function.code[next.0 as usize].action {
            join = join.max(target);
        }
        next.0 += 1;
    }
    join
}

/// The values that the slice reads, and whose writes are still to be found.
#[derive(Default)]
struct Needs {
    registers: HashSet<u64>,
    arguments: HashSet<usize>,
    bytes: HashMap<u64, RangeSet<u64>>,
    /// The objects that the slice uses, and whose `free` is therefore part of it.
    objects: HashSet<u64>,
}

fn number(model: &mut Model, term: TermId) -> u64 {
    model.word(term).unsigned().to().unwrap_or(u64::MAX)
}

/// The object and the bytes of an access, unless it has none.
fn region(model: &mut Model, pointer: Scalar, length: TermId) -> Option<(u64, Range<u64>)> {
    let start = number(model, pointer.bits);
    let bytes = start..start.saturating_add(number(model, length));
    (!bytes.is_empty()).then(|| (number(model, pointer.object), bytes))
}

impl Needs {
    fn is_written_by(&self, entry: &Entry, model: &mut Model) -> bool {
        match *entry {
            Entry::Write(key) => self.registers.contains(&key),
            Entry::Store(pointer, length) => region(model, pointer, length)
                .is_some_and(|(object, bytes)| self.bytes.get(&object).is_some_and(|needed| needed.overlaps(&bytes))),
            _ => false,
        }
    }

    /// Updates the needs from after an execution to before it. Returns whether the execution is relevant.
    fn go_back_over(&mut self, entries: &[Entry], model: &mut Model, is_control: bool, is_failing: bool) -> bool {
        // Whether the write that follows is needed, and so the reads that lead to it.
        let (mut is_needed, mut is_relevant) = (is_control, is_control);
        for entry in entries.iter().rev() {
            is_needed |= self.is_written_by(entry, model);
            is_relevant |= is_needed;
            match *entry {
                Entry::Write(key) => _ = self.registers.remove(&key),
                Entry::Store(pointer, length) if is_needed => {
                    if let Some((object, bytes)) = region(model, pointer, length) {
                        self.bytes.entry(object).or_default().remove(bytes);
                        self.objects.insert(object);
                    }
                }
                Entry::Free(pointer) => {
                    let object = number(model, pointer.object);
                    is_needed |= object != 0 && self.objects.contains(&object);
                    self.objects.extend(is_needed.then_some(object));
                }
                Entry::Pass(position) => is_needed = self.arguments.remove(&position) || is_failing,
                Entry::Receive(position) if is_needed => {
                    self.arguments.insert(position);
                    is_needed = false;
                }
                Entry::Read(key) if is_needed => _ = self.registers.insert(key),
                Entry::Load(pointer, length) if is_needed => {
                    if let Some((object, bytes)) = region(model, pointer, length) {
                        self.bytes.entry(object).or_default().insert(bytes);
                        self.objects.insert(object);
                    }
                }
                _ => {}
            }
        }
        is_relevant || is_needed
    }
}
