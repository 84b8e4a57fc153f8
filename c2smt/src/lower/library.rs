//! The functions whose meaning is built in: assertions, assumptions, memory, inputs, and those we refuse.

use super::expressions::is_nonzero;
use super::places::Place;
use super::{Lowering, convert};
use crate::front::ast;
use crate::front::types::{Rank, Type};
use crate::ir::{
    Access, Action, Allocation, Argument, Comparison, Expr, FunctionId, Lifetime, Shape, Source, Test, Via,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Model {
    Assert,
    /// A failed assertion, whose first argument is its text.
    AssertFail,
    Error,
    Assume,
    Exit,
    Abort,
    Allocate(Lifetime),
    AllocateZeroed,
    Free,
    ObjectSize,
    Copy {
        disjoint: bool,
    },
    Fill,
    /// Takes this many arguments before the pointers that it stores through.
    Scan(usize),
    /// An input within a range.
    Ranged(i32, i32),
    Output,
    Refused(&'static str),
}

/// Library functions that write through their arguments or call back, so that ignoring them would be wrong.
const UNMODELLED: [&str; 54] = [
    "atexit",
    "at_quick_exit",
    "on_exit",
    "signal",
    "sigaction",
    "raise",
    "fork",
    "vfork",
    "qsort",
    "bsearch",
    "read",
    "pread",
    "recv",
    "recvfrom",
    "fread",
    "fgets",
    "gets",
    "getline",
    "getdelim",
    "sprintf",
    "snprintf",
    "vsprintf",
    "vsnprintf",
    "asprintf",
    "vasprintf",
    "vscanf",
    "vfscanf",
    "vsscanf",
    "strtok_r",
    "strsep",
    "strftime",
    "strxfrm",
    "strlcpy",
    "strlcat",
    "memccpy",
    "getcwd",
    "getopt",
    "getopt_long",
    "gettimeofday",
    "clock_gettime",
    "stat",
    "fstat",
    "lstat",
    "pipe",
    "mmap",
    "getrandom",
    "mbstowcs",
    "wcstombs",
    "wcscpy",
    "wcsncpy",
    "wmemcpy",
    "wmemset",
    "__ctype_toupper_loc",
    "__ctype_tolower_loc",
];

fn model(name: &str) -> Option<Model> {
    let has_prefix = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    Some(match name {
        "assert" | "__CPROVER_assert" | "__CPROVER_precondition" | "__VERIFIER_assert" | "__ESBMC_assert" => {
            Model::Assert
        }
        "__assert_fail" | "__assert" | "_assert" | "__assert_perror_fail" | "__assert_rtn" | "__assert_func" => {
            Model::AssertFail
        }
        "reach_error" | "__VERIFIER_error" | "__builtin_unreachable" => Model::Error,
        "__CPROVER_assume" | "__VERIFIER_assume" | "__ESBMC_assume" | "__builtin_assume" => Model::Assume,
        "exit" => Model::Exit,
        "abort" | "_exit" | "_Exit" | "quick_exit" | "__builtin_trap" => Model::Abort,
        "malloc" => Model::Allocate(Lifetime::Heap),
        "alloca" => Model::Allocate(Lifetime::Frame),
        "__c2smt_zeroed" => Model::AllocateZeroed,
        "__c2smt_object_size" => Model::ObjectSize,
        "free" => Model::Free,
        "memcpy" => Model::Copy { disjoint: true },
        "memmove" => Model::Copy { disjoint: false },
        "memset" => Model::Fill,
        "scanf" => Model::Scan(1),
        "fscanf" => Model::Scan(2),
        "rand" | "random" | "lrand48" => Model::Ranged(0, i32::MAX),
        "getchar" | "getc" | "fgetc" => Model::Ranged(-1, 255),
        "printf"
        | "fprintf"
        | "vprintf"
        | "vfprintf"
        | "puts"
        | "fputs"
        | "putchar"
        | "putc"
        | "fputc"
        | "fwrite"
        | "fflush"
        | "perror"
        | "srand"
        | "srandom"
        | "__builtin_prefetch"
        | "__CPROVER_printf"
        | "__CPROVER_input"
        | "__CPROVER_output"
        | "__CPROVER_atomic_begin"
        | "__CPROVER_atomic_end"
        | "__VERIFIER_atomic_begin"
        | "__VERIFIER_atomic_end"
        | "__sync_synchronize" => Model::Output,
        _ if has_prefix(&["pthread_", "thrd_", "mtx_", "cnd_"]) => Model::Refused("threads are not supported"),
        _ if name.ends_with("setjmp") || name.ends_with("longjmp") || name.ends_with("etcontext") => {
            Model::Refused("non-local jumps are not supported")
        }
        _ if UNMODELLED.contains(&name) || name == "sscanf" => Model::Refused("c2smt has no model of this function"),
        _ if has_prefix(&["__builtin_", "__sync_", "__atomic_", "__CPROVER_"]) => {
            Model::Refused("this built-in is not supported")
        }
        _ => return None,
    })
}

/// Whether c2smt gives `name` a meaning other than "returns an input".
pub fn is_modelled(name: &str) -> bool {
    !matches!(model(name), None | Some(Model::Ranged(..)))
}

impl Lowering<'_> {
    /// Whether a call of `id` runs its body.
    pub(super) fn is_ordinary(&self, id: FunctionId) -> bool {
        let function = &self.program[id];
        function.body.is_some() && !matches!(&*function.name, "reach_error" | "__VERIFIER_error")
    }

    /// Lowers a call of a function that is not ordinary. `operands` is the syntax of `arguments`, if there is any.
    pub(super) fn library_call(
        &mut self,
        id: FunctionId,
        operands: &[ast::Expr],
        arguments: Vec<Argument>,
        ty: &Type,
    ) -> Expr {
        let name = &*self.program[id].name;
        let text = |index: usize| self.program.string(operands.get(index)?).filter(|text| !text.is_empty());
        let holds = |argument: &Argument| is_nonzero(argument.value.clone(), argument.shape);
        let action = match (model(name), &arguments[..]) {
            (Some(Model::Assert), [test, ..]) => {
                Action::Assert(holds(test), text(1).as_deref().unwrap_or("assertion").into())
            }
            (Some(Model::AssertFail), _) => {
                let text = text(0).map_or_else(|| "assertion".to_owned(), |text| format!("assertion {text}"));
                Action::Assert(Test::Constant(false), text.into())
            }
            (Some(Model::Error), _) => Action::Assert(Test::Constant(false), format!("{name}() is called").into()),
            (Some(Model::Assume), [test]) => Action::Assume(holds(test)),
            (Some(kind @ (Model::Exit | Model::Abort)), _) => {
                self.evaluate_all(&arguments);
                if kind == Model::Exit {
                    self.run_destructors();
                }
                Action::Assume(Test::Constant(false))
            }
            (Some(Model::Free), [pointer]) => Action::Free(self.as_pointer(pointer)),
            (Some(Model::Refused(why)), _) => Action::Refuse(format!("`{name}`: {why}").into()),
            (Some(Model::Scan(skip)), _) if operands.len() >= skip => {
                return self.scan(id, operands, &arguments, skip, ty);
            }
            (kind @ (None | Some(Model::Output | Model::Ranged(..))), _) => {
                return self.external(id, kind, &arguments, ty);
            }
            (Some(kind), _) => match self.memory_call(kind, &arguments) {
                Some((value, shape)) => return convert(value, shape, self.shape(ty)),
                None => Action::Refuse(format!("`{name}` is called with the wrong arguments").into()),
            },
        };
        self.emit(action);
        Expr::Constant { value: 0, width: self.shape(ty).width }
    }

    fn evaluate_all(&mut self, arguments: &[Argument]) {
        arguments.iter().for_each(|argument| self.emit(Action::Evaluate(argument.value.clone())));
    }

    fn as_pointer(&self, argument: &Argument) -> Expr {
        convert(argument.value.clone(), argument.shape, self.shape(&Type::void()))
    }

    fn as_size(&self, argument: &Argument) -> Expr {
        convert(argument.value.clone(), argument.shape, self.size_shape())
    }

    fn memory_call(&mut self, kind: Model, arguments: &[Argument]) -> Option<(Expr, Shape)> {
        let pointer = self.shape(&Type::void());
        let address = match (kind, arguments) {
            (Model::ObjectSize, [object]) => {
                return Some((Expr::ObjectSize(self.as_pointer(object).into()), self.size_shape()));
            }
            (Model::Allocate(_) | Model::AllocateZeroed, [size]) => {
                let lifetime = if let Model::Allocate(lifetime) = kind { lifetime } else { Lifetime::Heap };
                let name = if lifetime == Lifetime::Heap { "heap" } else { "alloca" }.into();
                let object = self.temporary();
                let allocation = Allocation { name, ty: None, lifetime, undefined: None };
                self.emit(Action::Allocate(object, self.as_size(size), allocation.into()));
                if kind == Model::AllocateZeroed {
                    self.emit(Action::Reset { object, zeroed: true });
                }
                self.address_in(object)
            }
            (Model::Copy { disjoint }, [to, from, length]) => {
                let name = if disjoint { "memcpy with" } else { "memmove with" };
                let address = self.pinned(self.as_pointer(to), pointer.width);
                let [to, from] =
                    [address.clone(), self.as_pointer(from)].map(|address| Access { address, via: Via::Library(name) });
                self.emit(Action::Copy { to, from, length: self.as_size(length), disjoint });
                address
            }
            (Model::Fill, [to, byte, length]) => {
                let address = self.pinned(self.as_pointer(to), pointer.width);
                let to = Access { address: address.clone(), via: Via::Library("memset with") };
                let byte = convert(byte.value.clone(), byte.shape, self.shape(&Type::char()));
                self.emit(Action::Fill { to, byte, length: self.as_size(length) });
                address
            }
            _ => return None,
        };
        Some((address, pointer))
    }

    /// A function without a body changes nothing, and returns an arbitrary value.
    fn external(&mut self, id: FunctionId, kind: Option<Model>, arguments: &[Argument], ty: &Type) -> Expr {
        let name = &self.program[id].name;
        self.evaluate_all(arguments);
        if kind.is_none() && !name.starts_with("nondet") && !name.starts_with("__VERIFIER_nondet") {
            let result = if ty.is_void() { "" } else { " and to return an arbitrary value" };
            self.emit(Action::Warn(format!("`{name}` has no body; it is taken to change nothing{result}").into()));
        }
        if self.program[id].no_return {
            self.emit(Action::Assume(Test::Constant(false)));
        }
        if ty.is_void() {
            return self.size(0);
        }
        if ty.is_aggregate() {
            let object = self.new_object(format!("{name}()").into(), ty);
            return self.address_in(object);
        }
        let source = if kind == Some(Model::Output) { Source::Uninitialized } else { Source::Call(id) };
        let value = self.input(format!("{name}()").into(), ty, source);
        if let Some(Model::Ranged(low, high)) = kind {
            self.assume_between(&value, ty, low, high);
        }
        value
    }

    pub(super) fn assume_between(&mut self, value: &Expr, ty: &Type, low: i32, high: i32) {
        let (int, wide) = (self.shape(&Type::int()), self.shape(&self.model.integer(Rank::LongLong, true)));
        let shape = if self.shape(ty) == int { int } else { wide };
        for (op, bound) in [(Comparison::Ge, low), (Comparison::Le, high)] {
            let bound = convert(Expr::Constant { value: (bound as u32).into(), width: 32 }, int, shape);
            self.emit(Action::Assume(Test::Compare(op, shape, convert(value.clone(), self.shape(ty), shape), bound)));
        }
    }

    /// `scanf` of integers and single characters: each target gets an arbitrary value.
    fn scan(&mut self, id: FunctionId, operands: &[ast::Expr], arguments: &[Argument], skip: usize, ty: &Type) -> Expr {
        let format = self.program.string(&operands[skip - 1]);
        let is_simple =
            |directive: &str| directive.trim_start_matches(['h', 'l', 'z']).starts_with(['d', 'i', 'u', 'x', 'o', 'c']);
        let targets: Option<Vec<&Type>> =
            operands[skip..].iter().map(|operand| operand.ty.pointee().filter(|ty| ty.is_integer())).collect();
        let Some(targets) = targets.filter(|_| format.is_some_and(|format| format.split('%').skip(1).all(is_simple)))
        else {
            return self.refuse("`scanf` of anything but integers and characters", ty);
        };
        for (target, argument) in targets.iter().zip(&arguments[skip..]) {
            let value = self.input("scanf".into(), target, Source::Scanned);
            self.write(&Place::at(argument.value.clone(), Via::Pointer, target), value, None);
        }
        let count = self.input(format!("{}()", self.program[id].name).into(), ty, Source::Uninitialized);
        self.assume_between(&count, ty, -1, targets.len() as i32);
        count
    }
}
