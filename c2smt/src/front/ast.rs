//! The typed syntax tree. Names are resolved, and every implicit conversion is an explicit cast.

use std::ops::{Index, IndexMut, Range};
use std::rc::Rc;

use hashbrown::HashMap;

use super::contracts::{FunctionContract, LoopContract, Passed};
use super::types::{BitField, Field, Signature, Type, VarId};
use crate::library::Elementary;
use crate::options::{DataModel, Options};
use crate::source::{Fault, Files, Location};

/// Each unnamed argument of a variadic call takes a multiple of this many bytes.
pub const ARGUMENT_SLOT: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

/// A block of one function.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct BlockId(pub u32);

impl BlockId {
    /// The outermost block.
    pub const BODY: Self = Self(0);
}

/// A jump target in one function: a label, a case, or the place that `break` or `continue` goes to.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct LabelId(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Symbol {
    Variable(VarId),
    Function(FunctionId),
}

impl From<FunctionId> for Symbol {
    fn from(id: FunctionId) -> Self {
        Self::Function(id)
    }
}

pub struct Program {
    /// What it was read under.
    pub options: Options,
    /// What is doubtful in how it was linked.
    pub warnings: Vec<Fault>,

    pub model: DataModel,
    pub files: Files,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// The names with external linkage.
    pub externals: HashMap<String, Symbol>,
    /// The names and values of each enum, at its [`Type::enumeration`] less one.
    pub enumerators: Vec<Vec<(Box<str>, i128)>>,
    /// What `asm("name")` calls a symbol.
    pub assembler_names: Vec<(String, Symbol)>,
    /// The functions that have a body, in the order in which they first got one.
    pub definitions: Vec<FunctionId>,
    /// In the order in which they run.
    pub constructors: Vec<FunctionId>,
    /// In the reverse of that order.
    pub destructors: Vec<FunctionId>,
    /// Kept only if contracts are used.
    pub passed: Vec<Passed>,
    /// The variables that hold a rounding mode. Without one, every operation rounds to nearest.
    pub rounding_modes: Vec<VarId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Automatic,
    Static,
    /// Declared `extern` and defined nowhere.
    Undefined,
    /// A string literal.
    ReadOnly,
}

pub struct Variable {
    /// Empty for those that the parser adds.
    pub name: Rc<str>,
    pub ty: Type,
    pub at: Location,
    pub storage: Storage,
    /// The alignment that its declaration asks for.
    pub align: Option<u64>,
    pub address_taken: bool,
    /// Whether some expression names it.
    pub used: bool,
    /// Of a variable that is not automatic.
    pub initializer: Option<Vec<Initial>>,
    /// Whether another definition may replace this one.
    pub weak: bool,
    /// Whether it is static, and declared in a function or by the library. No contract can name such a variable.
    pub is_private: bool,
    /// The call that its `cleanup` attribute makes at the end of its scope.
    pub cleanup: Option<Expr>,
    /// Whether it is a parameter that a predicate sets when it is assumed. The caller's argument then gets its value.
    pub is_output: bool,
}

#[derive(Clone)]
pub struct Function {
    pub name: Rc<str>,
    pub signature: Rc<Signature>,
    pub at: Location,
    pub body: Option<Rc<Body>>,
    /// Declared by the built-in library, and not defined by the program.
    pub library: bool,
    /// Whether another definition may replace this one. Without a body, whether it may be missing altogether.
    pub weak: bool,
    /// Whether an assembler name makes it one with a function that is defined.
    pub is_renamed: bool,
    pub no_return: bool,
    /// Whether some expression names it.
    pub used: bool,
    /// The priority with which it runs before `main`.
    pub constructor: Option<u64>,
    /// The priority with which it runs after `main`.
    pub destructor: Option<u64>,
    /// Whether it was declared `static`.
    pub is_internal: bool,
    /// The program's own definitions, in order. One of them gives `body`.
    pub definitions: Vec<Definition>,
    /// Whether `--remove-function-body` named it.
    pub is_removed: bool,
    /// The function that its name stands for, if it has no body.
    pub alias_of: Option<FunctionId>,
    /// Its contract, as a body that can take the place of its own.
    pub contract: Option<Rc<Body>>,
    /// The tokens of that contract, to tell a repeated declaration from one that says something else.
    pub contract_text: String,
}

#[derive(Clone)]
pub struct Definition {
    pub signature: Rc<Signature>,
    pub at: Location,
    pub body: Rc<Body>,
    pub weak: bool,
}

impl Function {
    /// Takes the body of the first definition that is not weak, or else of the first.
    pub fn choose_definition(&mut self) {
        let chosen = self.definitions.iter().find(|definition| !definition.weak).or(self.definitions.first());
        self.body = chosen.map(|definition| definition.body.clone());
        (self.library, self.weak) = (false, chosen.is_some_and(|definition| definition.weak));
        if let Some(definition) = chosen {
            (self.signature, self.at) = (definition.signature.clone(), definition.at);
        }
    }
}

#[derive(Clone)]
pub struct Body {
    pub parameters: Vec<VarId>,
    pub statement: Stmt,
    pub blocks: Vec<Block>,
    /// The block of each label.
    pub labels: Vec<BlockId>,
    /// The labels that `&&` was applied to.
    pub addressed_labels: Vec<LabelId>,
}

#[derive(Clone)]
pub struct Block {
    pub parent: Option<BlockId>,
    /// Its own automatic variables.
    pub variables: Vec<VarId>,
    /// Covers its variables and those of the blocks inside it.
    pub span: Range<u32>,
}

/// One scalar, or one whole struct, of an initialiser. What no item covers is zero.
#[derive(Clone)]
pub struct Initial {
    pub offset: u64,
    pub bits: Option<BitField>,
    pub value: Expr,
}

#[derive(Clone)]
pub enum Stmt {
    Expr(Expr),
    Declare(VarId, Option<Vec<Initial>>),
    Sequence(Vec<Stmt>),
    Block(BlockId, Vec<Stmt>),
    /// The arms of `if` and each `else if`, and the last `else`.
    If(Vec<(Expr, Stmt)>, Option<Box<Stmt>>),
    Loop(Box<Loop>),
    /// Goes to the first case whose range holds the value, or else to the label.
    Switch(Expr, Vec<Case>, LabelId),
    Label(LabelId),
    Goto(LabelId, Location),
    ComputedGoto(Expr),
    Return(Option<Expr>, Location),
    /// Runs in a new thread.
    Thread(Box<Stmt>, Location),
    /// Stands for code that uses something which is not supported.
    Refuse(Fault),
    /// The whole body of a function that is enforced or replaced.
    Contract(Box<FunctionContract>),
}

#[derive(Clone)]
pub struct Loop {
    pub at: Location,
    pub test_before: Option<Expr>,
    pub body: Stmt,
    pub next: LabelId,
    pub step: Option<Expr>,
    pub test_after: Option<Expr>,
    pub exit: LabelId,
    pub contract: Option<LoopContract>,
}

#[derive(Clone)]
pub struct Case {
    pub low: u128,
    pub high: u128,
    pub label: LabelId,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
}

impl Arithmetic {
    pub fn takes_floats(self) -> bool {
        matches!(self, Self::Add | Self::Sub | Self::Mul | Self::Div)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Comparison {
    /// Whether it is true of two values in this order.
    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        match self {
            Comparison::Eq => order.is_eq(),
            Comparison::Ne => order.is_ne(),
            Comparison::Lt => order.is_lt(),
            Comparison::Le => order.is_le(),
            Comparison::Gt => order.is_gt(),
            Comparison::Ge => order.is_ge(),
        }
    }
}

/// An operation on floating point. A width is that of the result.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Floating {
    Add,
    Sub,
    Mul,
    Div,
    Fma,
    Sqrt,
    /// Rounds to a whole number.
    Integral,
    /// IEEE 754's, whose quotient is rounded to nearest.
    Remainder,
    Negate,
    Abs,
    /// A `_Bool`.
    SignBit,
    /// To another floating type.
    Resize(u32),
    FromInteger {
        width: u32,
        signed: bool,
    },
    ToInteger {
        width: u32,
        signed: bool,
    },
    /// Any float, which stands for the result of a transcendental function.
    Approximate(Elementary),
}

impl Floating {
    /// Whether its first operand is a rounding mode.
    pub fn has_mode(self) -> bool {
        !matches!(self, Self::Remainder | Self::Negate | Self::Abs | Self::SignBit | Self::ToInteger { .. })
    }

    pub fn is_operator(self) -> bool {
        matches!(self, Self::Add | Self::Sub | Self::Mul | Self::Div)
    }
}

/// A question that only a verifier can answer. Unless it says otherwise, its one operand is a pointer.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Query {
    /// The number of the object.
    Object,
    Offset,
    /// The size of the object.
    Size,
    IsDynamic,
    IsLive,
    /// Whether it is neither null nor into any object.
    IsInvalid,
    /// Of two pointers.
    SameObject,
    /// Of a pointer and a size.
    IsAccessible,
    /// Whether an operation on two operands overflows. The flag says whether they are signed.
    Overflows(Arithmetic, bool),
    /// The value of an uninterpreted function, of any operands.
    Apply(FunctionId),
    /// Of no operands: whether a clause of a contract is being assumed.
    IsAssumed,
    /// Of no operands: whether the running function was called from inside itself.
    IsRecursive,
    /// Of a pointer and a size: `__CPROVER_is_fresh` where it is asserted.
    IsFresh,
}

#[derive(Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub at: Location,
    /// Whether evaluating it does more than yield a value.
    pub has_effects: bool,
    pub depth: u32,
}

#[derive(Clone)]
pub enum ExprKind {
    /// The bits of an integer or a null pointer.
    Integer(u128),
    /// The bits of a floating constant.
    Float(u128),
    /// An operation on floating point other than a cast or a binary operator.
    Floating(Floating, Rc<[Expr]>),
    Symbol(Symbol),
    Deref(Rc<Expr>),
    AddressOf(Rc<Expr>),
    Member(Rc<Expr>, Rc<Field>),
    /// An element of an operand of array type, by an index of any integer type. The third is the element's size.
    Element(Rc<Expr>, Rc<Expr>, Rc<Expr>),
    Cast(Rc<Expr>),
    Arithmetic(Arithmetic, Rc<Expr>, Rc<Expr>),
    Compare(Comparison, Rc<Expr>, Rc<Expr>),
    /// A pointer, a signed count of elements, and their size.
    Advance(Rc<Expr>, Rc<Expr>, Rc<Expr>),
    /// The bytes between two pointers.
    Distance(Rc<Expr>, Rc<Expr>),
    Not(Rc<Expr>),
    And(Rc<Expr>, Rc<Expr>),
    Or(Rc<Expr>, Rc<Expr>),
    Conditional(Rc<Expr>, Rc<Expr>, Rc<Expr>),
    Comma(Rc<Expr>, Rc<Expr>),
    /// Stores `value`, in which `Previous` stands for what `target` held. A postfix operator yields the old value.
    Assign {
        target: Rc<Expr>,
        value: Rc<Expr>,
        postfix: bool,
    },
    Previous,
    /// A pointer to a function, and the arguments.
    Call(Rc<Expr>, Vec<Expr>),
    /// `({ statements; value; })`.
    Statements(BlockId, Rc<[Stmt]>, Option<Rc<Expr>>),
    /// A compound literal in a function.
    Literal(VarId, Rc<[Initial]>),
    /// The address of the running function's first unnamed argument.
    ExtraArguments,
    Query(Query, Rc<[Expr]>),
    /// In an initialiser, the bytes of a union beyond its member. They are zero only in a static variable.
    Unspecified,
    /// Whether a test holds for every value of an integer variable.
    ForAll(VarId, Rc<Expr>),
    /// Refused if execution gets here.
    Unsupported(Rc<str>),
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Type, at: Location) -> Self {
        use ExprKind::*;
        // A complex number or a vector counts as an effect, because reaching it ends the path in a refusal. So does a
        // discarded operand, because its checks need an instruction of their own.
        let mut has_effects = ty.is_unsupported()
            || ty.is_void() && !matches!(kind, Deref(_))
            || matches!(kind, Assign { .. } | Call(..) | Comma(..) | Statements(..) | Literal(..) | Unsupported(_));
        let mut depth = 0;
        let mut visit = |operand: &Expr| {
            has_effects |= operand.has_effects;
            depth = depth.max(operand.depth + 1);
        };
        match &kind {
            Deref(a) | AddressOf(a) | Member(a, _) | Cast(a) | Not(a) | Call(a, _) | ForAll(_, a) => visit(a),
            Arithmetic(_, a, b) | Compare(_, a, b) | Distance(a, b) | And(a, b) | Or(a, b) | Comma(a, b) => {
                [a, b].into_iter().for_each(|operand| visit(operand));
            }
            Assign { target, value, .. } => [target, value].into_iter().for_each(|operand| visit(operand)),
            Element(a, b, c) | Advance(a, b, c) | Conditional(a, b, c) => {
                [a, b, c].into_iter().for_each(|operand| visit(operand));
            }
            Query(_, operands) | Floating(_, operands) => operands.iter().for_each(visit),
            _ => {}
        }
        Self { kind, ty, at, has_effects, depth }
    }

    pub fn is_lvalue(&self) -> bool {
        match &self.kind {
            ExprKind::Symbol(_) | ExprKind::Deref(_) | ExprKind::Element(..) | ExprKind::Literal(..) => true,
            ExprKind::Unsupported(_) => true,
            ExprKind::Member(record, _) => record.is_lvalue(),
            _ => false,
        }
    }

    /// The expression under any casts.
    pub fn uncast(&self) -> &Expr {
        let mut expr = self;
        while let ExprKind::Cast(operand) = &expr.kind {
            expr = operand;
        }
        expr
    }

    /// The variable or function whose address this is.
    pub fn addressed_symbol(&self) -> Option<Symbol> {
        let ExprKind::AddressOf(operand) = &self.kind else { return None };
        if let ExprKind::Symbol(symbol) = operand.kind { Some(symbol) } else { None }
    }
}

impl Program {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            model: options.data_model,
            warnings: Vec::new(),
            enumerators: Vec::new(),
            files: Files::default(),
            variables: Vec::new(),
            functions: Vec::new(),
            externals: HashMap::new(),
            assembler_names: Vec::new(),
            definitions: Vec::new(),
            constructors: Vec::new(),
            destructors: Vec::new(),
            passed: Vec::new(),
            rounding_modes: Vec::new(),
        }
    }

    /// The function that runs when `id` is called. A cycle of aliases ends at one of them, which has no body.
    pub fn resolved(&self, id: FunctionId) -> FunctionId {
        let original = |&id: &FunctionId| self[id].alias_of.filter(|_| self[id].definitions.is_empty());
        std::iter::successors(Some(id), original).take(self.functions.len()).last().unwrap_or(id)
    }

    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len() as u32).map(FunctionId)
    }

    /// The program's own function of this name. An external one outranks those that are `static`.
    pub fn entry(&self, name: &str) -> Result<FunctionId, String> {
        let is_named =
            |&id: &FunctionId| *self[id].name == *name && !self[id].definitions.is_empty() && !self[id].library;
        let named: Vec<FunctionId> = self.function_ids().filter(is_named).collect();
        match (&named[..], self.externals.get(name)) {
            (_, Some(&Symbol::Function(id))) if named.contains(&id) => Ok(id),
            (&[id], _) => Ok(id),
            ([], _) => Err(format!("the program defines no function `{name}`; choose one with --function")),
            _ => Err(format!("several files define a static function `{name}`")),
        }
    }

    /// The text of `expr`, if it is a narrow string literal.
    pub fn string(&self, expr: &Expr) -> Option<String> {
        let Symbol::Variable(id) = expr.uncast().addressed_symbol()? else { return None };
        let items = self[id].initializer.as_ref().filter(|_| self[id].storage == Storage::ReadOnly)?;
        let byte = |item: &Initial| if let ExprKind::Integer(byte) = item.value.kind { byte as u8 } else { 0 };
        let bytes: Vec<u8> = items.iter().map(byte).take_while(|&byte| byte != 0).collect();
        Some(String::from_utf8_lossy(&bytes).into_owned())
    }
}

impl Index<VarId> for Program {
    type Output = Variable;
    fn index(&self, id: VarId) -> &Variable {
        &self.variables[id.0 as usize]
    }
}

impl IndexMut<VarId> for Program {
    fn index_mut(&mut self, id: VarId) -> &mut Variable {
        &mut self.variables[id.0 as usize]
    }
}

impl Index<FunctionId> for Program {
    type Output = Function;
    fn index(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }
}

impl IndexMut<FunctionId> for Program {
    fn index_mut(&mut self, id: FunctionId) -> &mut Function {
        &mut self.functions[id.0 as usize]
    }
}
