//! The names of the functions whose meaning is built in. `front/library.c` has those that C can express.

use crate::ir::Lifetime;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Model {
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
    Align,
    Copy {
        disjoint: bool,
    },
    Fill,
    /// Takes this many arguments before the pointers that it stores through.
    Scan(usize),
    /// An input within a range.
    Ranged(i32, i32),
    /// Takes this many arguments before its format.
    Print(usize),
    PutString,
    Output,
    Refused(&'static str),
}

/// Library functions that write through their arguments or call back, so that ignoring them would be wrong. These
/// are known by name even where no system header declares them.
const UNMODELLED: &str = "\
    atexit at_quick_exit on_exit signal sigaction raise fork vfork qsort bsearch read pread readv recv recvfrom \
    fread fgets gets getline getdelim sprintf snprintf vsprintf vsnprintf asprintf vasprintf sscanf vscanf vfscanf \
    vsscanf strtok_r strsep strftime strxfrm strlcpy strlcat stpncpy memccpy getcwd getopt getopt_long gettimeofday \
    clock_gettime stat fstat lstat pipe mmap getrandom mbstowcs wcstombs wcscpy wcsncpy wmemcpy wmemset \
    __ctype_toupper_loc __ctype_tolower_loc __VERIFIER_nondet_memory";

/// Functions that change nothing which the program can see.
const OUTPUT: &str = "\
    putchar putc fputc fwrite fflush perror srand srandom __builtin_prefetch __sync_synchronize __CPROVER_printf \
    __CPROVER_input __CPROVER_output __CPROVER_atomic_begin __CPROVER_atomic_end __VERIFIER_atomic_begin \
    __VERIFIER_atomic_end";

pub const NO_MODEL: &str = "c2smt has no model of this function";

pub fn model(name: &str) -> Option<Model> {
    let has_prefix = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    let is_among = |names: &str| names.split(' ').any(|known| known == name);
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
        "__c2smt_align" => Model::Align,
        "free" => Model::Free,
        "memcpy" => Model::Copy { disjoint: true },
        "memmove" => Model::Copy { disjoint: false },
        "memset" => Model::Fill,
        "scanf" => Model::Scan(1),
        "fscanf" => Model::Scan(2),
        "rand" | "random" | "lrand48" => Model::Ranged(0, i32::MAX),
        "getchar" | "getc" | "fgetc" => Model::Ranged(-1, 255),
        "puts" | "fputs" => Model::PutString,
        "printf" | "vprintf" | "warn" | "warnx" => Model::Print(0),
        "fprintf" | "vfprintf" | "dprintf" | "syslog" | "__printf_chk" => Model::Print(1),
        "__fprintf_chk" => Model::Print(2),
        _ if is_among(OUTPUT) => Model::Output,
        _ if has_prefix(&["pthread_", "thrd_", "mtx_", "cnd_"]) => Model::Refused("threads are not supported"),
        _ if name.ends_with("setjmp") || name.ends_with("longjmp") || name.ends_with("etcontext") => {
            Model::Refused("non-local jumps are not supported")
        }
        _ if is_among(UNMODELLED) => Model::Refused(NO_MODEL),
        _ if has_prefix(&["__builtin_", "__sync_", "__atomic_", "__CPROVER_"]) => {
            Model::Refused("this built-in is not supported")
        }
        _ => return None,
    })
}
