//! The state of a set of paths, and the merging of states where paths meet.

use std::rc::Rc;

use acdlp_smtlib::{Op, TermId};

use super::Executor;
use super::guard::Guard;
use super::journal::Entry;
use super::knowledge::Knowledge;
use super::record::Event;
use crate::formula::Span;
use crate::front::types::{Kind, VarId};
use crate::ir::{Input, Register, Source};
use crate::memory::trie::Trie;
use crate::memory::{Content, ObjectId, Scalar, Target};

#[derive(Clone, PartialEq)]
pub struct Stored {
    pub content: Content,
    /// The condition under which the object's life has not ended.
    pub is_live: TermId,
}

#[derive(Clone)]
pub struct State {
    pub guard: Guard,
    pub registers: Trie<Scalar>,
    pub objects: Trie<Stored>,
    pub knowledge: Knowledge,
}

impl State {
    pub fn new() -> Self {
        Self {
            guard: Guard::TRUE,
            registers: Trie::default(),
            objects: Trie::default(),
            knowledge: Knowledge::default(),
        }
    }

    pub fn object(&self, id: ObjectId) -> Option<&Stored> {
        self.objects.get(id.0.into())
    }

    pub fn set_object(&mut self, id: ObjectId, content: Content, is_live: TermId) {
        self.objects.insert(id.0.into(), Stored { content, is_live });
    }
}

impl Executor<'_> {
    pub(super) fn key(&self, register: Register) -> u64 {
        match register {
            Register::Global(id) => id.0.into(),
            Register::Local(index) => self.frame().base + u64::from(index),
        }
    }

    /// The variable that a register of the running function, or a global one, holds. Temporaries have none.
    pub(super) fn variable_at(&self, key: u64) -> Option<VarId> {
        if key < self.program.variables.len() as u64 {
            return Some(VarId(key as u32));
        }
        let frame = self.frame();
        frame.function.variables.clone().nth(key.checked_sub(frame.base)? as usize).map(VarId)
    }

    pub(super) fn set(&mut self, register: Register, value: Scalar) {
        self.observe(Entry::Write(self.key(register)));
        self.state.registers.insert(self.key(register), value);
    }

    pub(super) fn get(&mut self, register: Register, width: u32) -> Scalar {
        let key = self.key(register);
        self.observe(Entry::Read(key));
        let Some(&value) = self.state.registers.get(key) else {
            let value = self.unset_value(key, width);
            self.set(register, value);
            return value;
        };
        self.refined(value)
    }

    /// `value`, in the simplest form that is right on the current paths.
    pub(super) fn refined(&mut self, value: Scalar) -> Scalar {
        let value = self.narrowed_pointer(value);
        let Some((low, high)) = self.state.knowledge.bounds(value.bits) else { return value };
        let (width, needed) = (self.memory.formula.width(value.bits), Span { low, high, step: 1 }.bits());
        let is_worth_narrowing = self.is_worth_narrowing(value, needed);
        let formula = self.formula();
        if low == high {
            return Scalar { bits: formula.number(width, low), ..value };
        }
        if needed > width / 2 || !is_worth_narrowing {
            return value;
        }
        // An input that is assumed to be small becomes a short word, and so does all that is computed from it.
        let short = formula.extract(value.bits, 0, (needed - u32::from(low >= 0)).max(1));
        let bits = formula.resize(short, width, low < 0);
        let known = self.state.knowledge.bounds(bits).map_or((low, high), |(a, b)| (a.max(low), b.min(high)));
        self.state.knowledge.set_bounds(bits, known);
        self.refined(Scalar { bits, ..value })
    }

    /// Whether `value` is an input, or a size or an index that only the path knows to fit in `needed` bits.
    fn is_worth_narrowing(&self, value: Scalar, needed: u32) -> bool {
        let formula = &*self.memory.formula;
        match formula.terms.op(value.bits) {
            Op::Var(_) => true,
            Op::Ite => self.is_size(value) && formula.span(value.bits).is_some_and(|span| span.bits() > needed + 1),
            _ => false,
        }
    }

    /// A pointer without its choices, if the current paths leave it only one target.
    fn narrowed_pointer(&mut self, value: Scalar) -> Scalar {
        if self.memory.formula.is_constant(value.object) {
            return value;
        }
        let targets = self.memory.provenance(value);
        let truth = |target: &Target| self.state.knowledge.truth(self.memory.formula, target.condition);
        let mut possible = targets.iter().filter(|target| truth(target) != Some(false));
        let only = possible.next().filter(|_| possible.next().is_none());
        match only.or_else(|| targets.iter().find(|target| truth(target) == Some(true))) {
            Some(&only) => self.memory.pointer_into(only),
            None => value,
        }
    }

    /// The value of a variable whose declaration was jumped over, or of a missing argument.
    fn unset_value(&mut self, key: u64, width: u32) -> Scalar {
        let variable = self.variable_at(key).map(|id| &self.program[id]).filter(|variable| !variable.address_taken);
        let (name, ty) = match variable.filter(|variable| variable.ty.is_scalar()) {
            Some(variable) => (variable.name.clone(), variable.ty.clone()),
            None => return self.memory.fresh(&"missing argument".into(), width),
        };
        self.draw(&Rc::new(Input { name, ty, source: Source::Uninitialized }))
    }

    /// A new arbitrary value.
    pub(super) fn draw(&mut self, input: &Rc<Input>) -> Scalar {
        let width = self.program.model.bits(&input.ty);
        let variable = self.memory.fresh(&input.name, if input.ty.is_bool() { 1 } else { width }).bits;
        // The result of a call is better named after the variable that it is assigned to.
        if !matches!(input.source, Source::Call(_)) {
            self.formula().name(variable, &input.name);
        }
        self.note(Event::Input(input.clone(), variable));
        let bits = if input.ty.is_bool() {
            let formula = self.formula();
            let [set, one, zero] = [(1, 1), (width, 1), (width, 0)].map(|(width, value)| formula.number(width, value));
            let is_set = formula.equal(variable, set);
            formula.ite(is_set, one, zero)
        } else {
            variable
        };
        self.memory.integer(bits)
    }

    /// A condition that may hold or not.
    pub(super) fn choose(&mut self, name: &str) -> TermId {
        let input = Input { name: name.into(), ty: Kind::Bool.into(), source: Source::Uninitialized };
        let flag = self.draw(&input.into());
        self.equals(flag.bits, 1)
    }

    /// The current state, on the paths where `condition` holds.
    pub(super) fn restricted(&mut self, condition: TermId) -> Option<State> {
        let guard = self.guards.and(self.memory.formula, self.state.guard, condition);
        if self.guards.term(guard) == TermId::FALSE {
            return None;
        }
        let mut state = State { guard, ..self.state.clone() };
        if condition != TermId::TRUE {
            state.knowledge.learn(self.memory.formula, condition, true);
        }
        Some(state)
    }

    /// Drops the paths on which `condition` does not hold.
    pub(super) fn assume(&mut self, condition: TermId) {
        match self.restricted(condition) {
            Some(state) => self.state = state,
            None => self.is_reachable = false,
        }
    }

    /// Merges `states`, of which there is at least one. Those that split last are merged first, which undoes the
    /// splits one by one and keeps the guards short.
    pub(super) fn merge_all(&mut self, states: Vec<State>) -> State {
        let mut stack: Vec<(State, u32)> = Vec::new();
        let mut states = states.into_iter().peekable();
        while let Some(mut state) = states.next() {
            let shared = states.peek().map_or(0, |next| self.guards.shared_depth(state.guard, next.guard));
            while let Some((earlier, _)) = stack.pop_if(|(_, depth)| *depth >= shared) {
                state = self.merge(earlier, state);
            }
            stack.push((state, shared));
        }
        stack.pop().expect("there is a state to merge").0
    }

    fn merge(&mut self, mut a: State, b: State) -> State {
        let (guard, is_a) = self.guards.join(self.memory.formula, a.guard, b.guard);
        (a.guard, self.state.guard) = (guard, guard);
        let mut choices = Vec::new();
        for key in a.registers.differences(&b.registers) {
            let (x, y) = (a.registers.get(key).copied(), b.registers.get(key).copied());
            let merged = self.merge_register(key, is_a, x, y);
            choices.extend(merged.zip(x.zip(y)).map(|(merged, (x, y))| [merged, x, y]));
            *a.registers.slot(key) = merged;
        }
        for key in a.objects.differences(&b.objects) {
            let merged = match (a.objects.get(key), b.objects.get(key)) {
                (Some(x), Some(y)) => {
                    let is_live = self.formula().ite(is_a, x.is_live, y.is_live);
                    Some(Stored {
                        content: self.memory.merge_noting(is_a, &x.content, &y.content, &mut choices),
                        is_live,
                    })
                }
                // No pointer on the other paths can reach an object that they never made.
                (x, y) => x.or(y).cloned(),
            };
            *a.objects.slot(key) = merged;
        }
        let bounds: Vec<_> = choices.into_iter().filter_map(|choice| self.merged_bounds(choice, &a, &b)).collect();
        a.knowledge.join(&b.knowledge);
        bounds.into_iter().for_each(|(word, bounds)| a.knowledge.set_bounds(word, bounds));
        a
    }

    /// Whether `value` has the form of a size or an index.
    fn is_size(&self, value: Scalar) -> bool {
        self.memory.formula.width(value.bits) == u64::BITS && value == self.memory.integer(value.bits)
    }

    /// The bounds of a size that is `x` on the paths of `a` and `y` on those of `b`, if they say something new.
    /// They keep a parser's position within its buffer, and rising, from one round of its loop to the next.
    fn merged_bounds(&self, [merged, x, y]: [Scalar; 3], a: &State, b: &State) -> Option<(TermId, (i64, i64))> {
        let formula = &*self.memory.formula;
        if ![merged, x, y].into_iter().all(|value| self.is_size(value)) {
            return None;
        }
        let span = a.knowledge.span(formula, x.bits)?.join(b.knowledge.span(formula, y.bits)?);
        let usual = formula.span(merged.bits)?;
        (span.low > usual.low || span.high < usual.high).then_some((merged.bits, (span.low, span.high)))
    }

    fn merge_register(&mut self, key: u64, is_a: TermId, a: Option<Scalar>, b: Option<Scalar>) -> Option<Scalar> {
        let Some(variable) = self.variable_at(key) else {
            // A temporary that is unset, or of another width, on one side is not read on that side.
            let both = a.zip(b).filter(|&(x, y)| self.memory.size_of(x) == self.memory.size_of(y));
            return both.map(|(x, y)| self.memory.ite(is_a, x, y)).or(a).or(b);
        };
        let width = self.memory.formula.width(a.or(b)?.bits);
        let [x, y] = [a, b].map(|value| value.unwrap_or_else(|| self.unset_value(key, width)));
        let merged = self.memory.ite(is_a, x, y);
        self.memory.formula.name(merged.bits, &self.program[variable].name);
        Some(merged)
    }
}
