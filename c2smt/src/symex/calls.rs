//! Calls and returns, through pointers too, with the bound on recursion.

use std::collections::BTreeMap;

use acdlp_smtlib::TermId;

use super::Executor;
use super::footprints::Footprint;
use super::guard::Guard;
use super::journal::Entry;
use super::long_jumps::JumpPoint;
use super::record::{Event, Kind};
use super::state::State;
use crate::ir::{ARGUMENT_SLOT, Allocation, Argument, Expr, Function, FunctionId, Lifetime, Pc, Register, Shape, Via};
use crate::memory::{ObjectId, Scalar};
use crate::source::Location;

/// Recursion on constants runs free of the bound only this deep, in case it never ends.
const MAX_FREE_DEPTH: usize = 10_000;

pub struct Frame<'a> {
    pub function: &'a Function,
    pub id: Option<FunctionId>,
    /// The key of its first register.
    pub base: u64,
    pub pc: Pc,
    /// The states that have jumped ahead, and wait there for the others.
    pub waiting: BTreeMap<Pc, Vec<State>>,
    /// How often each loop that is under way has gone round, outermost first, by head and edge.
    pub rounds: Vec<(Pc, Pc, u32)>,
    /// How many times running constants have decided each test.
    pub decided: hashbrown::HashMap<Pc, u32>,
    /// The line that called it, in the program's own code.
    pub called_at: Location,
    /// The objects that live until it returns.
    pub objects: Vec<ObjectId>,
    /// The calls of `setjmp` that it has made.
    pub jump_points: Vec<JumpPoint>,
    /// The targets that its contract, or that of its latest loop, has listed.
    pub listed: Footprint,
    /// The objects that `__CPROVER_is_fresh` has been asserted of in its contract, each under a condition.
    pub claimed: Vec<(ObjectId, TermId)>,
    call: Call<'a>,
}

/// The call that a frame is making.
#[derive(Default)]
struct Call<'a> {
    /// The functions that are still to be tried, each with the paths that call it.
    callees: Vec<(FunctionId, State)>,
    arguments: Vec<(Scalar, &'a Argument)>,
    result: Option<(Register, Shape)>,
}

impl<'a> Frame<'a> {
    pub fn new(function: &'a Function, id: Option<FunctionId>, base: u64, called_at: Location) -> Self {
        let (waiting, rounds, decided, objects, jump_points, listed, claimed, call) = Default::default();
        Self {
            function,
            id,
            base,
            pc: Pc(0),
            waiting,
            rounds,
            decided,
            called_at,
            objects,
            jump_points,
            listed,
            claimed,
            call,
        }
    }
}

impl<'a> Executor<'a> {
    pub(super) fn function_pointer(&mut self, id: FunctionId) -> Scalar {
        let function = &self.program[id];
        *self.function_pointers.entry(id).or_insert_with(|| {
            let allocation = Allocation::untyped(function.name.clone(), Lifetime::ReadOnly);
            let size = self.memory.offset(0);
            self.memory.allocate(allocation.into(), size, function.at, Some(id)).1
        })
    }

    pub(super) fn call(&mut self, callee: &Expr, arguments: &'a [Argument], result: Option<(Register, Shape)>) {
        let pointer = self.value(callee);
        let pass = |(position, argument): (usize, &'a Argument)| {
            let value = self.value(&argument.value);
            self.observe(Entry::Pass(position));
            (value, argument)
        };
        let arguments = arguments.iter().enumerate().map(pass).collect();
        let mut callees = Vec::new();
        for target in self.memory.resolve(pointer) {
            match self.memory.object(target.object).function {
                Some(id) => callees.extend(self.restricted(target.condition).map(|state| (id, state))),
                None => self.forbid(target.condition, "call through a pointer that is not a function's address"),
            }
        }
        self.frame_mut().call = Call { callees, arguments, result };
        self.next_callee();
    }

    /// Enters the next function that the current call may go to. After the last, no path is left running: they
    /// all wait at the instruction after the call.
    fn next_callee(&mut self) {
        self.is_reachable = false;
        while let Some((id, state)) = self.frame_mut().call.callees.pop() {
            self.state = state;
            let active = &self.active[id.0 as usize];
            let is_constant = active.last() == Some(&self.state.guard) && active.len() < MAX_FREE_DEPTH;
            let limit = self.code.functions[id.0 as usize].as_ref().and_then(|function| function.recursion_limit);
            let is_free = limit.is_none() && is_constant && self.is_free();
            if active.len() <= limit.unwrap_or(self.bound.unwind) as usize || is_free {
                self.is_reachable = true;
                return self.enter(id, self.state.guard);
            }
            let than = if limit.is_some() { " than --unwindset gives it" } else { "" };
            let message = format!("the recursion of `{}` needs more unwinding{than}", self.program[id].name);
            self.fail(Kind::Cut, TermId::TRUE, message.into());
        }
    }

    fn enter(&mut self, id: FunctionId, guard: Guard) {
        let function = self.code.functions[id.0 as usize].as_ref().expect("each function that is named was lowered");
        if !function.is_hidden {
            self.note(Event::Call(function.name.clone()));
        }
        let (caller, called_at) = (self.frame(), self.site());
        let (base, arguments) = (caller.base + u64::from(caller.function.registers), caller.call.arguments.clone());
        self.active[id.0 as usize].push(guard);
        self.frames.push(Frame::new(function, Some(id), base, called_at));
        self.observe(Entry::Enter(self.guards.term(guard), id));
        for (position, (&(register, shape), &(value, argument))) in
            function.parameters.iter().zip(&arguments).enumerate()
        {
            self.observe(Entry::Receive(position));
            let value = self.convert(value, argument.shape, shape);
            self.set(register, value);
        }
        if let Some(register) = function.extra_arguments {
            let block = self.pack(arguments.get(function.parameters.len()..).unwrap_or_default());
            self.set(register, block);
        }
    }

    /// Puts the unnamed arguments of a variadic call in an object, for `va_arg` to walk.
    fn pack(&mut self, arguments: &[(Scalar, &Argument)]) -> Scalar {
        let size = |argument: &Argument| argument.size.unwrap_or((argument.shape.width / 8).into());
        let slot = |argument: &Argument| size(argument).next_multiple_of(ARGUMENT_SLOT);
        let total =
            self.memory.offset(arguments.iter().fold(0, |total, (_, argument)| slot(argument).wrapping_add(total)));
        let allocation = Allocation::untyped("arguments", Lifetime::Automatic);
        let (block, mut next) = (self.allocate(allocation.into(), total), 0);
        for (&(value, argument), position) in arguments.iter().zip(self.frame().function.parameters.len()..) {
            self.observe(Entry::Receive(position));
            let to = Scalar { bits: self.memory.offset(next), ..block };
            match argument.size.map(|size| self.memory.offset(size)) {
                Some(length) => self.copy((to, Via::Name), (value, Via::Pointer), length),
                None => self.store(to, Via::Name, value),
            }
            next = next.wrapping_add(slot(argument));
        }
        block
    }

    /// Leaves a function whose paths have all reached its end. Returns whether it had a caller.
    pub(super) fn leave(&mut self) -> bool {
        self.observe(Entry::Leave(self.current_guard()));
        if self.frames.len() == 1 && self.is_reachable {
            self.check_leaks();
        }
        let result = self.frame().function.result.filter(|_| self.is_reachable);
        let result = result.map(|(register, shape)| (self.get(register, shape.width), shape));
        let callee = self.frames.pop_if(|frame| frame.id.is_some());
        let Some(Frame { id: Some(id), base, objects, .. }) = callee else { return false };
        self.active[id.0 as usize].pop();
        if self.is_reachable {
            self.state.registers.remove(base..u64::MAX);
            objects.into_iter().for_each(|object| self.end_life(object, TermId::TRUE));
            if let Some((register, wanted)) = self.frame().call.result {
                let value = match result {
                    Some((value, shape)) => self.convert(value, shape, wanted),
                    None => self.memory.fresh(&"missing return value".into(), wanted.width),
                };
                self.set(register, value);
            }
            let (state, next) = (self.state.clone(), self.frame().pc);
            self.wait_at(next, state);
        }
        self.next_callee();
        true
    }
}
