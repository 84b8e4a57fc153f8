//! The intermediate form: for each function, a list of instructions with jumps, over expressions without effects.
//!
//! A scalar whose address is never taken lives in a register. Any other variable is an object in memory, and its
//! register holds its address.

use std::ops::Range;
use std::rc::Rc;

pub use crate::front::ast::{ARGUMENT_SLOT, Arithmetic, Comparison, Floating, FunctionId, Query};
use crate::front::types::{Type, VarId};
use crate::options::Checks;
use crate::source::Location;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Register {
    Global(VarId),
    /// A function's variables come first, and then its temporaries.
    Local(u32),
}

/// The position of an instruction in its function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
pub struct Pc(pub u32);

/// How a scalar is held.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub width: u32,
    pub signed: bool,
    pub is_pointer: bool,
    /// Whether the word holds the bits of a floating-point number.
    pub is_float: bool,
}

impl Shape {
    pub const fn unsigned(width: u32) -> Self {
        Self { width, signed: false, is_pointer: false, is_float: false }
    }

    /// The operation that converts to the shape `to`, if floating point makes one necessary.
    pub fn float_conversion(self, to: Self) -> Option<Floating> {
        match (self.is_float, to.is_float) {
            (true, true) => (self.width != to.width).then_some(Floating::Resize(to.width)),
            (true, false) => Some(Floating::ToInteger { width: to.width, signed: to.signed }),
            (false, true) => Some(Floating::FromInteger { width: to.width, signed: self.signed }),
            (false, false) => None,
        }
    }
}

#[derive(Clone)]
pub enum Expr {
    Constant {
        value: u128,
        width: u32,
    },
    Register(Register, u32),
    Function(FunctionId),
    Load(Rc<Access>, Shape),
    /// The address, after the checks of an access of this many bytes.
    Touch(Rc<Access>, u64),
    /// Changes a scalar of the first shape into one of the second.
    Convert(Rc<Expr>, Shape, Shape),
    /// The bits from `low` on.
    Extract {
        from: Rc<Expr>,
        low: u32,
        width: u32,
    },
    /// Replaces the bits from `low` on.
    Insert {
        into: Rc<Expr>,
        low: u32,
        bits: Rc<Expr>,
    },
    Arithmetic {
        op: Arithmetic,
        signed: bool,
        left: Rc<Expr>,
        right: Rc<Expr>,
    },
    /// The operands are words, of which the first is the rounding mode if the operation has one.
    Float(Floating, Rc<[Expr]>),
    /// A pointer moved by a number of bytes.
    Advance(Rc<Expr>, Rc<Expr>),
    Distance(Rc<Expr>, Rc<Expr>),
    Select(Rc<Test>, Rc<Expr>, Rc<Expr>),
    /// An index that the bounds check compares, unsigned, with `length`.
    Index {
        index: Rc<Expr>,
        length: Rc<Expr>,
    },
    /// An operation that the program asked for, with the checks in force at its operator. `Arithmetic`, `Convert`,
    /// `Float` and `Advance` are checked only directly under this. Any other operation is evaluated under these checks
    /// in place of its instruction's.
    Checked(Checks, Rc<Expr>),
    /// A pointer that must be a multiple of this many bytes.
    Aligned(Rc<Expr>, u64),
    /// The answer, in a word of this width.
    Query(Query, Rc<[Expr]>, u32),
    /// Makes the checks of a read, but yields a new arbitrary value.
    Volatile(Rc<Expr>, Rc<Input>),
    /// A constant that an unsigned word exceeds on no path.
    Greatest(Rc<Expr>),
}

#[derive(Clone)]
pub enum Test {
    Compare(Comparison, Shape, Expr, Expr),
    Not(Rc<Test>),
    And(Rc<Test>, Rc<Test>),
    Or(Rc<Test>, Rc<Test>),
    Constant(bool),
    ForAll(Rc<Quantifier>),
}

pub struct Quantifier {
    pub register: Register,
    /// The name and type of its variable.
    pub variable: Rc<Input>,
    pub test: Test,
}

/// What a stretch of code is to a contract. It holds for the functions that the code calls too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It saves values for later, without checks.
    Saves,
    /// It assumes clauses, without checks.
    Assumes,
    Asserts,
    /// It lists the targets of `assigns` and `frees`, without checks.
    Lists,
    /// It may change only what was listed last, and objects of its own.
    FunctionBody,
    /// The same. The variables from `first_variable` on are its own, and without an `assigns` clause its targets are
    /// inferred.
    LoopBody {
        first_variable: VarId,
        is_inferred: bool,
    },
}

/// What a target of a contract covers, from its pointer.
pub enum Extent {
    Bytes(Expr),
    RestOfObject,
    WholeObject,
    /// The object may be freed.
    Allocation,
}

/// An address to read or write.
#[derive(Clone)]
pub struct Access {
    pub address: Expr,
    pub via: Via,
}

/// How an address came about, which decides whether its validity is a property.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Via {
    /// A part of a named variable: never checked.
    Name,
    /// A dereference: checked by the pointer check.
    Pointer,
    /// An element of an array that a pointer leads to: checked by the bounds check too.
    Element,
    /// The argument of a library function: always checked. The text begins the property's description.
    Library(&'static str),
}

/// What the trace calls the target of an assignment.
pub struct Label {
    /// The C text, with [`Label::HOLE`] where the value of each index goes.
    pub text: Rc<str>,
    pub indices: Vec<Expr>,
    pub ty: Type,
}

impl Label {
    pub const HOLE: char = '\0';
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lifetime {
    Automatic,
    /// From `alloca`, or in a function's outermost block: until its function returns.
    Frame,
    Static,
    ReadOnly,
    Heap,
}

/// What is known of an object before it exists.
pub struct Allocation {
    pub name: Rc<str>,
    pub ty: Option<Type>,
    pub lifetime: Lifetime,
    pub align: u64,
    /// The `extern` variable that it is, if the program does not define it.
    pub undefined: Option<VarId>,
    /// Whether it is a static variable that no contract can name.
    pub is_private: bool,
}

impl Allocation {
    /// What `malloc` promises on x86 Linux, under both data models.
    const UNTYPED_ALIGN: u64 = 16;

    pub fn untyped(name: impl Into<Rc<str>>, lifetime: Lifetime) -> Self {
        Self { name: name.into(), ty: None, lifetime, align: Self::UNTYPED_ALIGN, undefined: None, is_private: false }
    }
}

/// Why a value is arbitrary.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// The result of a function without a body.
    Call(FunctionId),
    /// The result of the library function that is running.
    Returned,
    /// An argument of the entry function.
    Argument,
    /// An `extern` variable that is defined nowhere.
    Undefined(VarId),
    Uninitialized,
}

pub struct Input {
    pub name: Rc<str>,
    pub ty: Type,
    pub source: Source,
}

#[derive(Clone)]
pub struct Argument {
    pub value: Expr,
    pub shape: Shape,
    /// For a struct, which is passed by its address.
    pub size: Option<u64>,
}

pub enum Action {
    Assign(Register, Expr, Option<Rc<Label>>),
    Store(Access, Expr, Option<Rc<Label>>),
    Input(Register, Rc<Input>),
    /// Copies bytes. The regions may overlap unless `disjoint` is set.
    Copy {
        to: Access,
        from: Access,
        length: Expr,
        disjoint: bool,
    },
    Fill {
        to: Access,
        byte: Expr,
        length: Expr,
    },
    /// Makes bytes arbitrary. Without a length, it is all those of the object.
    Havoc {
        to: Access,
        length: Option<Expr>,
    },
    /// Shows in the trace that a struct was assigned.
    Show(Rc<Label>),
    /// Only makes the checks of a value that is not used.
    Evaluate(Expr),
    /// Puts the address of a new object, of this size, in the register.
    Allocate(Register, Expr, Rc<Allocation>),
    /// Raises the alignment of the new object that the pointer leads to.
    Align(Expr, Expr),
    /// Makes the whole object zero, or else arbitrary.
    Reset {
        object: Register,
        zeroed: bool,
    },
    /// Ends the life of the automatic object whose address is in the register.
    Release(Register),
    Free(Expr),
    /// Makes the first object a vector of strings, which lie in the second.
    Strings(Expr, Expr),
    /// Unsets local registers, so that merges skip them.
    Forget(Range<u32>),
    Jump(Test, Pc),
    Call {
        callee: Expr,
        arguments: Vec<Argument>,
        result: Option<(Register, Shape)>,
    },
    /// Gives the instructions from the next one up to this place a role.
    Contract(Role, Pc),
    /// Lists a target of a contract.
    List(Expr, Extent),
    /// Does the worst that the listed targets allow. For a loop, that includes those which are inferred.
    HavocListed {
        is_loop: bool,
    },
    /// Sets the result to 0. A `LongJump` with the same buffer sets it again, and goes on at `pad`.
    SetJump {
        buffer: Access,
        result: Register,
        pad: Pc,
    },
    LongJump {
        buffer: Access,
        value: Expr,
    },
    Assume(Test),
    /// The run is over, as by `exit`.
    End,
    /// A property, with its description.
    Assert(Test, Rc<str>),
    /// The same for a built-in check, after which every path goes on.
    Require(Test, Rc<str>),
    /// Something that c2smt does not support.
    Refuse(Rc<str>),
    Warn(Rc<str>),
    /// Notes for the report that a function without a body is called.
    Bodiless(FunctionId),
}

pub struct Instruction {
    pub action: Action,
    pub checks: Checks,
    pub at: Location,
}

/// The instructions up to a backward jump, its edge, from the target of that jump.
pub struct Loop {
    /// As CBMC names it: `main.0` is the one with the first edge in `main`.
    pub name: Rc<str>,
    /// The bound that `--unwindset` gives it.
    pub limit: Option<u32>,
    pub edge: Pc,
    /// Whether it changes nothing, so that going round it twice means going round for ever.
    pub is_idle: bool,
}

/// A conditional jump.
pub struct Branch {
    pub pc: Pc,
    /// The later of the two places that it leads to.
    pub furthest: Pc,
}

pub struct Function {
    pub name: Rc<str>,
    /// Whether the trace skips it, and its properties belong to the line that called it.
    pub is_hidden: bool,
    /// The bound that `--unwindset` gives its recursion.
    pub recursion_limit: Option<u32>,
    /// For a model of the library, the bound that `--unwindset` gives its loops and those of its helpers.
    pub model_limit: Option<u32>,
    pub parameters: Vec<(Register, Shape)>,
    /// Where a variadic function gets the address of its unnamed arguments.
    pub extra_arguments: Option<Register>,
    pub result: Option<(Register, Shape)>,
    /// The variables of its first registers.
    pub variables: Range<u32>,
    pub registers: u32,
    pub code: Vec<Instruction>,
    /// In order of their edges.
    pub loops: Vec<Loop>,
    /// In order.
    pub branches: Vec<Branch>,
}

impl Function {
    /// The tests that can leave the loop from `head` to `edge`.
    pub fn exits(&self, head: Pc, edge: Pc) -> impl Iterator<Item = Pc> {
        let inside = &self.branches[self.branches.partition_point(|branch| branch.pc < head)..];
        let inside = inside.iter().take_while(move |branch| branch.pc <= edge);
        inside.filter(move |branch| branch.furthest > edge).map(|branch| branch.pc)
    }
}

pub struct Code {
    /// Initialises the globals and calls the entry function.
    pub start: Function,
    /// By [`FunctionId`]; `None` for those that nothing reachable names.
    pub functions: Vec<Option<Function>>,
}
