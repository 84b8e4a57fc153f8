//! Lowers the syntax tree of each reachable function to instructions.

mod argv;
mod blocks;
mod calls;
mod catalogue;
mod checks;
mod contracts;
mod expressions;
mod floats;
mod formats;
mod labels;
mod library;
mod loops;
mod places;
mod primitive_names;
mod primitives;
mod start;
mod statements;
mod threads;
mod variables;

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use crate::front::ast::{BlockId, Body, Program, Storage, Symbol};
use crate::front::types::{Type, VarId};
use crate::ir::{Action, Code, Expr, Function, Instruction, Pc, Register, Shape, Test};
use crate::options::DataModel;
use crate::source::{Diagnostic, Location};

pub use catalogue::{Model, model};
pub use primitive_names::{Primitive, primitive};

/// Lowers everything that `entry` can reach.
pub fn lower(program: &Program, entry: &str) -> Result<Code, Diagnostic> {
    let entry = program.entry(entry).map_err(Diagnostic::new)?;
    let reached = RefCell::new(Reached::default());
    let mut functions: Vec<Option<Function>> = program.functions.iter().map(|_| None).collect();
    let mut globals = Vec::new();
    let mut start = Lowering::new(program, &reached, None, program[entry].at);
    let tail = start.call_entry(entry);
    // Functions name globals, whose initialisers can name more functions.
    let next = || reached.borrow_mut().waiting.pop();
    while let Some(symbol) = next() {
        match symbol {
            Symbol::Function(id) => {
                let lowering = Lowering::new(program, &reached, program[id].body.as_deref(), program[id].at);
                functions[id.0 as usize] = Some(lowering.function(id));
            }
            Symbol::Variable(id) => {
                // Lowered here only to learn what the initialiser reaches.
                Lowering::new(program, &reached, None, program[id].at).initialize_global(id);
                globals.push(id);
            }
        }
    }
    // An initialiser may read a constant that was defined before it.
    globals.sort_by_key(|&id| (program[id].storage != Storage::ReadOnly, id));
    globals.iter().for_each(|&id| start.initialize_global(id));
    Ok(Code { start: start.finish_start(tail, &globals), functions })
}

/// The functions and globals that lowered code names.
#[derive(Default)]
struct Reached {
    seen: HashSet<Symbol>,
    waiting: Vec<Symbol>,
}

/// A place to jump to, which may not have been reached yet.
#[derive(Clone, Copy)]
struct Target(u32);

struct Lowering<'a> {
    program: &'a Program,
    model: DataModel,
    reached: &'a RefCell<Reached>,
    body: Option<&'a Body>,
    variables: Range<u32>,
    /// Until `finish`, a jump holds a [`Target`] in place of a position.
    code: Vec<Instruction>,
    /// The position of each target. The body's labels come first.
    targets: Vec<Pc>,
    at: Location,
    block: BlockId,
    next_register: u32,
    registers: u32,
    parameters: Vec<(Register, Shape)>,
    extra_arguments: Option<Register>,
    result: Option<(Register, Shape)>,
    end: Target,
    /// What `Previous` stands for in the assignment being lowered.
    previous: Option<Expr>,
    /// Whether this is a function of the library.
    is_library: bool,
    /// The function's name. It is empty in the code that runs before the entry function.
    name: &'a str,
    /// For each `setjmp`, its pad, the place after the call, and its line.
    pads: Vec<(Target, Target, Location)>,
    /// The variables in scope that have a `cleanup` attribute, in the order of their declarations.
    cleanups: Vec<(BlockId, VarId)>,
    /// How many of those there were at each label that has been passed.
    cleanups_at_label: HashMap<u32, usize>,
    /// Counts the uses of anything that another thread could see or change.
    shared_uses: u32,
}

impl<'a> Lowering<'a> {
    fn new(program: &'a Program, reached: &'a RefCell<Reached>, body: Option<&'a Body>, at: Location) -> Self {
        let variables = body.map_or(0..0, |body| body.blocks[0].span.clone());
        let labels = body.map_or(0, |body| body.labels.len());
        let registers = variables.len() as u32;
        Self {
            program,
            model: program.model,
            reached,
            body,
            variables,
            code: Vec::new(),
            targets: vec![Pc::default(); labels + 1],
            at,
            block: BlockId::default(),
            next_register: registers,
            registers,
            parameters: Vec::new(),
            extra_arguments: None,
            result: None,
            end: Target(labels as u32),
            previous: None,
            is_library: false,
            name: "",
            pads: Vec::new(),
            cleanups: Vec::new(),
            cleanups_at_label: HashMap::new(),
            shared_uses: 0,
        }
    }

    fn finish(mut self, name: Rc<str>, is_hidden: bool) -> Function {
        for (pad, resumed, at) in std::mem::take(&mut self.pads) {
            self.at = at;
            self.land(pad);
            self.jump(resumed);
        }
        self.land(self.end);
        for instruction in &mut self.code {
            if let Action::Jump(_, target) | Action::SetJump { pad: target, .. } | Action::Contract(_, target) =
                &mut instruction.action
            {
                *target = self.targets[target.0 as usize];
            }
        }
        contracts::refuse_side_entries(&mut self.code);
        let options = &self.program.options;
        Function {
            loops: loops::find(&self.code, &name, options),
            branches: loops::branches(&self.code),
            recursion_limit: loops::limit(options, &name),
            model_limit: loops::model_limit(options, &name).filter(|_| self.is_library),
            name,
            is_hidden,
            parameters: self.parameters,
            extra_arguments: self.extra_arguments,
            result: self.result,
            variables: self.variables,
            registers: self.registers,
            code: self.code,
        }
    }

    fn reach(&self, symbol: Symbol) {
        let mut reached = self.reached.borrow_mut();
        if reached.seen.insert(symbol) {
            reached.waiting.push(symbol);
        }
    }

    fn emit(&mut self, action: Action) {
        self.code.push(Instruction { action, checks: self.checks_at(self.at), at: self.at });
    }

    fn new_target(&mut self) -> Target {
        self.targets.push(Pc::default());
        Target(self.targets.len() as u32 - 1)
    }

    /// Makes the next instruction the one that `target` stands for.
    fn land(&mut self, target: Target) {
        self.targets[target.0 as usize] = Pc(self.code.len() as u32);
    }

    fn jump_if(&mut self, test: Test, target: Target) {
        self.emit(Action::Jump(test, Pc(target.0)));
    }

    fn jump(&mut self, target: Target) {
        self.jump_if(Test::Constant(true), target);
    }

    fn temporary(&mut self) -> Register {
        self.next_register += 1;
        self.registers = self.registers.max(self.next_register);
        Register::Local(self.next_register - 1)
    }

    /// Runs `lower`, and then frees the temporaries that it took.
    fn with_temporaries(&mut self, lower: impl FnOnce(&mut Self)) {
        let first = self.next_register;
        lower(self);
        if self.next_register > first {
            self.emit(Action::Forget(first..self.next_register));
            self.next_register = first;
        }
    }

    /// `value` as it is now, whatever later instructions change.
    fn pinned(&mut self, value: Expr, width: u32) -> Expr {
        let is_temporary = matches!(value, Expr::Register(Register::Local(n), _) if n as usize >= self.variables.len());
        if is_temporary || matches!(value, Expr::Constant { .. }) {
            return value;
        }
        let register = self.temporary();
        self.emit(Action::Assign(register, value, None));
        Expr::Register(register, width)
    }

    fn register(&self, id: VarId) -> Register {
        if self.program[id].storage == Storage::Automatic {
            return Register::Local(id.0.wrapping_sub(self.variables.start));
        }
        self.reach(Symbol::Variable(id));
        Register::Global(id)
    }

    fn is_in_memory(&self, id: VarId) -> bool {
        self.program[id].address_taken || !self.program[id].ty.is_scalar()
    }

    /// How a value of type `ty` is held. An aggregate is held by its address.
    fn shape(&self, ty: &Type) -> Shape {
        if ty.is_arithmetic() {
            return Shape { signed: ty.is_signed(), is_float: ty.is_real(), ..Shape::unsigned(self.model.bits(ty)) };
        }
        Shape { is_pointer: true, ..Shape::unsigned(self.model.pointer_bits()) }
    }

    fn size_shape(&self) -> Shape {
        self.shape(&self.model.size_type())
    }

    fn size(&self, bytes: u64) -> Expr {
        Expr::Constant { value: bytes.into(), width: self.model.pointer_bits() }
    }

    fn address_in(&self, register: Register) -> Expr {
        Expr::Register(register, self.model.pointer_bits())
    }

    /// Refuses `what`, and returns a stand-in for the value that no path will use.
    fn refuse(&mut self, what: &str, ty: &Type) -> Expr {
        self.refuse_because(&format!("{what} is not supported"));
        Expr::Constant { value: 0, width: self.shape(ty).width }
    }

    fn refuse_because(&mut self, reason: &str) {
        let name = self.name;
        let advice = if self.body.is_none() || self.is_library || name == self.program.options.function {
            String::new()
        } else {
            format!("; to do without `{name}`, give a stub in an earlier file and --remove-function-body {name}")
        };
        self.emit(Action::Refuse(format!("{reason}{advice}").into()));
    }
}

fn convert(value: Expr, from: Shape, to: Shape) -> Expr {
    if (from.width, from.is_pointer, from.is_float) == (to.width, to.is_pointer, to.is_float) {
        value
    } else {
        Expr::Convert(value.into(), from, to)
    }
}

fn not(test: Test) -> Test {
    match test {
        Test::Constant(value) => Test::Constant(!value),
        _ => Test::Not(test.into()),
    }
}
