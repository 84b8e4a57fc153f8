//! What to check, and how far.

use std::path::PathBuf;

/// As in CBMC.
const DEFAULT_OBJECT_BITS: u32 = 8;

/// The sizes of C's types. Every model is little-endian, with an 8-bit `char`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DataModel {
    /// 64-bit `long` and pointers, as on x86-64 Linux.
    #[default]
    Lp64,
    /// 32-bit `long` and pointers, as on i386 Linux.
    Ilp32,
    /// 16-bit `int`, and 32-bit `long` and pointers, as under CBMC's `--16`.
    Lp32,
}

/// Properties to check besides the program's own assertions. All are off by default.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Checks {
    /// Array indices stay within the array.
    pub bounds: bool,
    /// Dereferenced pointers point into a live object.
    pub pointer: bool,
    /// No divisor is zero.
    pub div_by_zero: bool,
    /// Signed arithmetic does not overflow.
    pub signed_overflow: bool,
    /// Shift distances are in range, and no negative value is shifted left.
    pub undefined_shift: bool,
    /// Unsigned arithmetic does not wrap.
    pub unsigned_overflow: bool,
    /// A conversion to an integer type keeps the value, but for any fraction.
    pub conversion: bool,
    /// Pointer arithmetic stays within a live object, or just past its end.
    pub pointer_overflow: bool,
    /// The primitives that describe an object are given only null or valid pointers.
    pub pointer_primitive: bool,
    /// Dereferenced pointers are aligned for their type.
    pub alignment: bool,
    /// Every allocation has been freed when the entry function returns.
    pub memory_leak: bool,
    /// A float that is converted to an integer type is within its range.
    pub float_cast: bool,
    /// No infinity arises from finite numbers.
    pub float_overflow: bool,
    /// No floating-point divisor is zero.
    pub float_div_by_zero: bool,
    /// No NaN arises from numbers.
    pub nan: bool,
}

impl Checks {
    /// Every check for undefined behaviour. It leaves out those that legal C can fail: unsigned overflow,
    /// conversions, leaks, infinities and NaN.
    pub fn all() -> Self {
        Self {
            bounds: true,
            pointer: true,
            div_by_zero: true,
            signed_overflow: true,
            undefined_shift: true,
            pointer_overflow: true,
            pointer_primitive: true,
            alignment: true,
            float_cast: true,
            ..Self::default()
        }
    }

    /// Each check, with the name of its flag.
    pub(crate) fn named(&mut self) -> [(&'static str, &mut bool); 15] {
        [
            ("bounds-check", &mut self.bounds),
            ("pointer-check", &mut self.pointer),
            ("div-by-zero-check", &mut self.div_by_zero),
            ("signed-overflow-check", &mut self.signed_overflow),
            ("undefined-shift-check", &mut self.undefined_shift),
            ("pointer-overflow-check", &mut self.pointer_overflow),
            ("pointer-primitive-check", &mut self.pointer_primitive),
            ("alignment-check", &mut self.alignment),
            ("unsigned-overflow-check", &mut self.unsigned_overflow),
            ("conversion-check", &mut self.conversion),
            ("memory-leak-check", &mut self.memory_leak),
            ("float-cast-check", &mut self.float_cast),
            ("float-overflow-check", &mut self.float_overflow),
            ("float-div-by-zero-check", &mut self.float_div_by_zero),
            ("nan-check", &mut self.nan),
        ]
    }

    /// CBMC has no check of its own for these casts, and makes them part of that on conversions.
    pub(crate) fn checks_float_casts(self) -> bool {
        self.float_cast || self.conversion
    }

    /// The name of each check's flag, such as `bounds-check`, and whether the check is on.
    pub fn list(mut self) -> Vec<(&'static str, bool)> {
        self.named().map(|(name, is_on)| (name, *is_on)).into()
    }
}

/// When `malloc` and its kin fail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MallocFailure {
    /// Every allocation succeeds.
    #[default]
    Never,
    /// They return null for a size that [`Options::object_bits`] leaves no room for.
    IfTooLarge,
    /// They may return null for any other size too.
    AtAnyCall,
}

/// A program and the question to ask of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The C files, which are linked into one program. A `compile_commands.json` stands for all that it lists,
    /// and an SV-COMP task (`.yml`) for its files, data model and entry function.
    pub files: Vec<PathBuf>,
    /// A `compile_commands.json`, or its folder, which gives the preprocessor more flags for each file.
    pub compile_commands: Option<PathBuf>,
    /// Folders for the preprocessor's `-I`.
    pub include_dirs: Vec<PathBuf>,
    /// `NAME` or `NAME=VALUE`, for the preprocessor's `-D`.
    pub defines: Vec<String>,
    /// Headers to include before each file, for the preprocessor's `-include`.
    pub forced_includes: Vec<PathBuf>,
    /// A dialect such as `c99`, for the preprocessor's `-std`. `None` means `gnu11`.
    pub standard: Option<String>,
    /// Whether plain `char` is unsigned.
    pub unsigned_char: bool,
    /// The sizes of C's types.
    pub data_model: DataModel,
    /// The functions whose last definition is dropped.
    pub removed_bodies: Vec<String>,
    /// Whether a static function `f` of `x.c` is linked as `__CPROVER_file_local_x_c_f`.
    pub export_file_local_symbols: bool,
    /// The function at which execution starts.
    pub function: String,
    /// The bound on loops and recursion. `None` lets c2smt choose.
    pub unwind: Option<u32>,
    /// Bounds that outrank `unwind`: for a loop, by a name such as `main.0`, or for the recursion of a function.
    pub unwindset: Vec<(String, u32)>,
    /// Whether a path that the bound cuts short makes the script satisfiable. [`verify`](crate::verify) ignores it.
    pub unwinding_assertions: bool,
    /// The built-in properties to check.
    pub checks: Checks,
    /// The names of the only properties to check, such as `main.assertion.2`. If it is empty, all are checked.
    pub properties: Vec<String>,
    /// When allocation fails.
    pub malloc_failure: MallocFailure,
    /// How many bits of a pointer number its object, as in CBMC. The rest are its offset, so each object starts at
    /// a multiple of a large power of two. `None` leaves addresses open, and limits allocations as 8 does.
    pub object_bits: Option<u32>,
    /// Whether static variables that are not `const` start with arbitrary values.
    pub nondet_static: bool,
    /// Whether each read of a `volatile` object gives an arbitrary value.
    pub nondet_volatile: bool,
    /// The functions that are checked against a contract: `f` for its own, or `f/g` for that of `g`.
    pub enforced_contracts: Vec<String>,
    /// The functions whose calls are replaced by a contract, named in the same way.
    pub replaced_contracts: Vec<String>,
    /// Whether a loop with an invariant is proved by induction, and not unwound.
    pub apply_loop_contracts: bool,
}

impl Options {
    /// Checks the assertions of `files` from `main`, under LP64.
    pub fn new(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            files: files.into_iter().map(Into::into).collect(),
            compile_commands: None,
            properties: Vec::new(),
            include_dirs: Vec::new(),
            defines: Vec::new(),
            data_model: DataModel::default(),
            function: "main".to_owned(),
            unwind: None,
            unwinding_assertions: true,
            checks: Checks::default(),
            forced_includes: Vec::new(),
            standard: None,
            unsigned_char: false,
            removed_bodies: Vec::new(),
            export_file_local_symbols: false,
            unwindset: Vec::new(),
            malloc_failure: MallocFailure::default(),
            object_bits: None,
            nondet_static: false,
            nondet_volatile: false,
            enforced_contracts: Vec::new(),
            replaced_contracts: Vec::new(),
            apply_loop_contracts: false,
        }
    }

    /// How many bits of a pointer are its offset, which is signed.
    pub(crate) fn offset_bits(&self) -> u32 {
        self.data_model.pointer_bits() - self.object_bits.unwrap_or(DEFAULT_OBJECT_BITS)
    }

    /// The size beyond which an allocation fails, if any does.
    pub(crate) fn max_malloc_size(&self) -> u64 {
        1 << (self.offset_bits() - 1)
    }

    pub(crate) fn uses_contracts(&self) -> bool {
        self.apply_loop_contracts || !self.enforced_contracts.is_empty() || !self.replaced_contracts.is_empty()
    }
}
