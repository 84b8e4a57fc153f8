//! Symbolic execution: unwinds loops and recursion into guarded SSA, merging paths wherever they meet.
//!
//! Instructions run in their order in the code. A path that jumps ahead waits at its target for the others.

mod access;
mod arguments;
mod arithmetic;
mod calls;
mod comparisons;
mod conclusion;
mod eval;
mod floats;
mod footprints;
mod guard;
mod induction;
mod instances;
mod journal;
mod jumps;
mod knowledge;
mod lifetimes;
mod long_jumps;
mod observe;
mod quantifiers;
mod queries;
mod record;
mod roles;
mod state;

use std::rc::Rc;
use std::time::Instant;

use acdlp_smtlib::TermId;
use hashbrown::HashMap;

pub use induction::{Abstraction, Depth, Obstacle, Quantity, Relation, Role, Subject, Visit, abstract_program};
pub use journal::Entry;
pub use record::{Event, Kind, Moment, Origin, Shortcut, Site, Step, Unrolling};

use crate::formula::Formula;
use crate::front::ast::Program;
use crate::ir::{Action, Code, FunctionId, Instruction, Lifetime, Pc};
use crate::memory::{Layout, Memory, ObjectId, Scalar};
use crate::options::Checks;
use crate::source::{Diagnostic, Files, Location};
use calls::Frame;
use footprints::Inference;
use guard::{Guard, Guards};
use induction::Induction;
use quantifiers::Quantifiers;
use queries::Application;
use roles::Stretch;
use state::State;

/// The most instructions of one unrolling: about half a minute's work.
const MAX_INSTRUCTIONS: u64 = 100_000_000;

/// The most paths that may wait to be merged. Each holds a few kilobytes that it shares with no other.
const MAX_WAITING: usize = 200_000;

/// Instructions between looks at the clock.
const CLOCK_INTERVAL: u64 = 64;

#[derive(Clone, Copy)]
pub struct Bound {
    /// As CBMC's `--unwind`: a loop's head runs this often, and a function calls itself this deep.
    pub unwind: u32,
    /// Until this many instructions have run, loops and recursion that constants control ignore `unwind`.
    pub free_instructions: u64,
}

/// Why an unrolling was given up.
pub enum Stop {
    OutOfTime,
    TooLarge(Location),
    OutOfAddresses(Location),
}

impl Stop {
    pub fn diagnostic(&self, files: &Files) -> Diagnostic {
        match *self {
            Self::OutOfTime => Diagnostic::out_of_time(),
            Self::TooLarge(at) => files.diagnostic(at, "the unrolled program grows too large here; lower --unwind"),
            Self::OutOfAddresses(at) => {
                files.diagnostic(at, "the objects do not fit in the address space; if --object-bits is given, raise it")
            }
        }
    }
}

pub struct Job<'a> {
    pub program: &'a Program,
    pub code: &'a Code,
    pub checks: Checks,
    pub keeps_steps: bool,
    /// Whether the paths that fail an assertion go on, so that one failure does not hide another.
    pub continues_after_failure: bool,
    /// Whether to hope that no run uses an arbitrary pointer. Most such pointers are uninitialised members on paths
    /// that cannot happen, and following them into every byte of other objects is costly. The unrolling is then
    /// right only if no site of [`Kind::Guess`] can fail.
    pub is_hopeful: bool,
    /// For each function and instruction, whether to record the paths that get there. It may be empty.
    pub watched: &'a [Vec<bool>],
    pub deadline: Option<Instant>,
}

struct Executor<'a> {
    program: &'a Program,
    code: &'a Code,
    checks: Checks,
    bound: Bound,
    keeps_steps: bool,
    continues_after_failure: bool,
    is_hopeful: bool,
    watched: &'a [Vec<bool>],
    memory: Memory<'a>,
    guards: Guards,
    state: State,
    /// Whether any path is at the current instruction. If not, `state` has no meaning.
    is_reachable: bool,
    frames: Vec<Frame<'a>>,
    /// For each function, the guards with which its running calls began.
    active: Vec<Vec<Guard>>,
    function_pointers: HashMap<FunctionId, Scalar>,
    /// The allocations that must be freed, each with the condition under which it was made.
    allocations: Vec<(ObjectId, TermId)>,
    /// What `__CPROVER_POINTER_OBJECT` has given for each object.
    object_numbers: HashMap<ObjectId, TermId>,
    /// What `__CPROVER_OBJECT_SIZE` has given for each address that is in no object.
    unspecified_sizes: HashMap<TermId, TermId>,
    applications: HashMap<FunctionId, Vec<Application>>,
    /// Whether the built-in checks are off, because what is evaluated is not part of the program's run.
    is_quiet: bool,
    string_vectors: Vec<arguments::StringVector>,
    /// The parts of contracts that are under way, outermost first.
    stretches: Vec<Stretch>,
    inference: Inference,
    quantifiers: Quantifiers,
    /// Set if loops and recursion are cut at invariants, and not unwound.
    induction: Option<Box<Induction>>,
    /// The operands of `&&`, `||` and `?:` that the current subexpression depends on.
    conditions: Vec<TermId>,
    at: Location,
    executed: u64,
    /// How many states wait, in all frames.
    waiting: usize,
    record: Unrolling,
}

/// What an attempt at unrolling found that it should have known from its start.
#[derive(Default)]
struct Lessons {
    layout: Layout,
    inference: Inference,
    induction: Option<Box<Induction>>,
}

pub fn unroll(job: &Job, bound: Bound, formula: &mut Formula) -> Result<Unrolling, Stop> {
    let mut lessons = Lessons::default();
    loop {
        if let Some(unrolling) = attempt(job, bound, formula, &mut lessons)? {
            return Ok(unrolling);
        }
    }
}

/// Unrolls the program, or else adds to `lessons`.
fn attempt(job: &Job, bound: Bound, formula: &mut Formula, lessons: &mut Lessons) -> Result<Option<Unrolling>, Stop> {
    let &Job { program, code, checks, keeps_steps, continues_after_failure, is_hopeful, watched, deadline } = job;
    let at = code.start.code.last().expect("it calls the entry function").at;
    formula.restart();
    let mut executor = Executor {
        program,
        code,
        checks,
        bound,
        keeps_steps,
        continues_after_failure,
        is_hopeful,
        watched,
        memory: Memory::new(formula, program.model, at),
        guards: Guards::default(),
        state: State::new(),
        is_reachable: true,
        frames: vec![Frame::new(&code.start, None, program.variables.len() as u64, at)],
        active: vec![Vec::new(); program.functions.len()],
        function_pointers: HashMap::new(),
        allocations: Vec::new(),
        object_numbers: HashMap::new(),
        unspecified_sizes: HashMap::new(),
        applications: HashMap::new(),
        is_quiet: false,
        string_vectors: Vec::new(),
        stretches: Vec::new(),
        inference: std::mem::take(&mut lessons.inference),
        quantifiers: Quantifiers::of(code),
        induction: lessons.induction.take(),
        conditions: Vec::new(),
        at,
        executed: 0,
        waiting: 0,
        record: Unrolling::default(),
    };
    let invalid = executor.memory.arbitrary(ObjectId::NONE);
    executor.state.set_object(ObjectId::NONE, invalid, TermId::TRUE);
    executor.memory.layout = lessons.layout;
    executor.memory.block_bits = program.options.object_bits.map(|_| program.options.offset_bits());
    executor.memory.has_few_indices = executor.quantifiers.are_used;
    if executor.induction.is_some() {
        executor.memory.let_words_be_addresses();
    }
    executor.run(deadline)?;
    lessons.induction = executor.induction.take();
    executor.observe_end();
    executor.record.is_spent = !executor.is_free();
    if !executor.needs_open_layout() && !executor.inference.has_missed() {
        executor.conclude()?;
    }
    if executor.needs_open_layout() {
        lessons.layout = Layout::Open;
        return Ok(None);
    } else if executor.inference.has_missed() {
        lessons.inference = executor.inference;
        lessons.inference.restart();
        return Ok(None);
    }
    let Executor { mut record, memory, .. } = executor;
    record.has_open_layout = memory.layout == Layout::Open;
    (record.objects, record.unknowns) = (memory.objects, memory.unknowns);
    Ok(Some(record))
}

impl<'a> Executor<'a> {
    fn formula(&mut self) -> &mut Formula {
        self.memory.formula
    }

    fn frame(&self) -> &Frame<'a> {
        self.frames.last().expect("something is running")
    }

    fn frame_mut(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("something is running")
    }

    /// The current line of the program's own code.
    fn site(&self) -> Location {
        if self.frame().function.is_hidden && self.frames.len() > 1 { self.frame().called_at } else { self.at }
    }

    fn needs_open_layout(&self) -> bool {
        self.memory.must_open_layout()
    }

    fn run(&mut self, deadline: Option<Instant>) -> Result<(), Stop> {
        loop {
            if self.induction.is_some() {
                self.steer();
            }
            self.gather();
            if self.needs_open_layout() {
                return Ok(());
            }
            if self.memory.is_too_large() || self.executed > MAX_INSTRUCTIONS || self.waiting > MAX_WAITING {
                return Err(Stop::TooLarge(self.site()));
            } else if self.memory.is_exhausted {
                return Err(Stop::OutOfAddresses(self.site()));
            } else if self.executed.is_multiple_of(CLOCK_INTERVAL) && deadline.is_some_and(|end| Instant::now() >= end)
            {
                return Err(Stop::OutOfTime);
            }
            let frame = self.frame_mut();
            match frame.function.code.get(frame.pc.0 as usize) {
                Some(instruction) => {
                    frame.pc.0 += 1;
                    self.execute(instruction);
                }
                None if self.leave() => {}
                None => return Ok(()),
            }
        }
    }

    /// Moves on to the next instruction that some path is at, and merges all the paths there.
    fn gather(&mut self) {
        let is_reachable = self.is_reachable;
        let frame = self.frame_mut();
        if !is_reachable {
            frame.pc = frame.waiting.keys().next().copied().unwrap_or(Pc(frame.function.code.len() as u32));
        }
        let Some(entry) = frame.waiting.first_entry().filter(|entry| *entry.key() == frame.pc) else { return };
        let mut states = entry.remove();
        self.waiting -= states.len();
        let current = std::mem::replace(&mut self.state, State::new());
        states.extend(is_reachable.then_some(current));
        self.state = self.merge_all(states);
        self.is_reachable = true;
    }

    fn wait_at(&mut self, pc: Pc, state: State) {
        self.waiting += 1;
        self.frame_mut().waiting.entry(pc).or_default().push(state);
    }

    fn execute(&mut self, instruction: &'a Instruction) {
        (self.at, self.checks) = (instruction.at, instruction.checks);
        self.executed += 1;
        self.leave_roles();
        self.observe_instruction();
        match &instruction.action {
            Action::Assign(register, value, label) => {
                let value = self.value(value);
                self.show(label.as_ref(), Some(value));
                self.set(*register, value);
                self.confine_register(*register);
            }
            Action::Store(access, value, label) => {
                let (value, pointer) = (self.value(value), self.value(&access.address));
                self.show(label.as_ref(), Some(value));
                self.store(pointer, access.via, value);
            }
            Action::Input(register, input) => {
                let value = self.draw(input);
                self.set(*register, value);
            }
            Action::Copy { to, from, length, disjoint } => {
                let (target, source, length) = (self.value(&to.address), self.value(&from.address), self.word(length));
                self.copy((target, to.via), (source, from.via), length);
                if *disjoint {
                    self.check_disjoint(target, source, length);
                }
            }
            Action::Fill { to, byte, length } => self.fill(to, byte, length),
            Action::Havoc { to, length } => {
                let (pointer, length) = (self.value(&to.address), length.as_ref().map(|length| self.word(length)));
                self.havoc(pointer, to.via, length);
            }
            Action::Require(test, message) => {
                let holds = self.condition(test);
                self.require(holds, message);
            }
            Action::Show(label) => self.show(Some(label), None),
            Action::Evaluate(value) => _ = self.value(value),
            Action::Allocate(register, size, allocation) => {
                let size = self.word(size);
                let pointer = match allocation.lifetime {
                    Lifetime::Heap => self.allocate_heap(allocation.clone(), size),
                    _ => self.allocate(allocation.clone(), size),
                };
                self.set(*register, pointer);
            }
            Action::Align(pointer, align) => {
                let (pointer, align) = (self.value(pointer), self.word(align));
                self.memory.align(pointer, align);
            }
            Action::Reset { object, zeroed } => self.reset(*object, *zeroed),
            Action::Release(register) => self.release(*register),
            Action::Free(pointer) => self.free(pointer),
            Action::Bodiless(id) => _ = self.record.bodiless.insert(*id),
            Action::Strings(vector, pool) => self.add_string_vector(vector, pool),
            Action::Forget(registers) => {
                let base = self.frame().base;
                self.state.registers.remove(base + u64::from(registers.start)..base + u64::from(registers.end));
            }
            Action::Jump(test, target) => self.jump(test, *target),
            Action::SetJump { buffer, result, pad } => self.set_jump(buffer, *result, *pad),
            Action::LongJump { buffer, value } => self.long_jump(buffer, value),
            Action::Contract(role, end) => self.enter_role(*role, *end),
            Action::List(pointer, extent) => self.list(pointer, extent),
            Action::HavocListed { is_loop } => self.havoc_listed(*is_loop),
            Action::Call { callee, arguments, result } => self.call(callee, arguments, *result),
            Action::Assume(test) => {
                let condition = self.condition(test);
                self.assume(condition);
            }
            Action::Assert(test, message) => {
                let holds = self.condition(test);
                let fails = self.formula().not(holds);
                self.fail(Kind::Violation, fails, message.clone());
                if !self.continues_after_failure {
                    self.assume(holds);
                }
            }
            Action::End => {
                self.observe_end();
                self.is_reachable = false;
            }
            Action::Refuse(message) => {
                self.fail(Kind::Refusal, TermId::TRUE, message.clone());
                self.is_reachable = false;
            }
            Action::Warn(message) => self.record.add_warning(self.site(), message),
        }
    }

    /// Whether a path is at the current subexpression, with `condition` true.
    fn on_this_path(&mut self, condition: TermId) -> TermId {
        let formula = &mut *self.memory.formula;
        let condition = self.conditions.iter().fold(condition, |all, &next| formula.and(all, next));
        formula.and(self.guards.term(self.state.guard), condition)
    }

    /// Records that the current paths fail here where `condition` holds.
    fn fail(&mut self, kind: Kind, condition: TermId, message: Rc<str>) {
        let condition = self.on_this_path(condition);
        self.record.add_failure(kind, self.site(), self.origin(), message, condition);
    }

    /// A check that `condition` does not hold.
    fn forbid(&mut self, condition: TermId, message: &str) {
        if !self.is_quiet && self.state.knowledge.truth(self.memory.formula, condition) != Some(false) {
            self.fail(Kind::Violation, condition, message.into());
        }
    }

    fn require(&mut self, holds: TermId, message: &str) {
        let fails = self.formula().not(holds);
        self.forbid(fails, message);
    }
}
