//! The names of the functions whose meaning is built in. `front/builtins.c` has those that C can express.

use crate::front::is_verifier_name;
use crate::ir::Lifetime;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Primitive {
    Assert,
    /// A failed assertion, whose first argument is its text.
    AssertFail,
    Error,
    Assume,
    /// `__CPROVER_assume` in the wrong case. CBMC takes it for a function without a body, and shipped proofs pass
    /// so. Dropping an assumption hides no failure, so we do the same, with a warning.
    MisspeltAssume,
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
    SetJump,
    LongJump,
    /// Each lists a target of a contract.
    ListBytes,
    ListRest,
    ListWhole,
    ListFreeable,
    /// Of a pointer and a length, or of a pointer alone for its whole object.
    Havoc,
    /// Changes nothing that the program can see.
    Ignored,
    Refused(&'static str),
}

const IGNORED: &str = "\
    __builtin_prefetch __sync_synchronize __CPROVER_printf __CPROVER_input __CPROVER_output __CPROVER_atomic_begin \
    __CPROVER_atomic_end __VERIFIER_atomic_begin __VERIFIER_atomic_end __ESBMC_atomic_begin __ESBMC_atomic_end \
    __builtin_ia32_pause __builtin___clear_cache __atomic_thread_fence __atomic_signal_fence \
    __ESBMC_yield __CPROVER_fence __CPROVER_cover";

pub fn primitive(name: &str) -> Option<Primitive> {
    let has_prefix = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    Some(match name {
        "assert"
        | "__CPROVER_assert"
        | "__CPROVER_precondition"
        | "__CPROVER_postcondition"
        | "__VERIFIER_assert"
        | "__ESBMC_assert" => Primitive::Assert,
        "__assert_fail" | "__assert" | "_assert" | "__assert_perror_fail" | "__assert_rtn" | "__assert_func" => {
            Primitive::AssertFail
        }
        "reach_error" | "__VERIFIER_error" | "__builtin_unreachable" => Primitive::Error,
        "__CPROVER_assume" | "__VERIFIER_assume" | "__ESBMC_assume" | "__builtin_assume" => Primitive::Assume,
        _ if name.eq_ignore_ascii_case("__CPROVER_assume") => Primitive::MisspeltAssume,
        "exit" => Primitive::Exit,
        "abort" | "_exit" | "_Exit" | "quick_exit" | "__builtin_trap" => Primitive::Abort,
        "__CPROVER_object_upto" | "__CPROVER_assignable" => Primitive::ListBytes,
        "__CPROVER_object_from" => Primitive::ListRest,
        "__CPROVER_object_whole" => Primitive::ListWhole,
        "__CPROVER_freeable" => Primitive::ListFreeable,
        "malloc" | "__c2smt_fresh" => Primitive::Allocate(Lifetime::Heap),
        "alloca" => Primitive::Allocate(Lifetime::Frame),
        "__c2smt_zeroed" => Primitive::AllocateZeroed,
        "__c2smt_object_size" => Primitive::ObjectSize,
        "__c2smt_align" => Primitive::Align,
        "free" | "__CPROVER_deallocate" => Primitive::Free,
        "memcpy" => Primitive::Copy { disjoint: true },
        "memmove" => Primitive::Copy { disjoint: false },
        "memset" => Primitive::Fill,
        "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" | "__builtin_setjmp" => Primitive::SetJump,
        "longjmp" | "_longjmp" | "siglongjmp" | "__longjmp_chk" | "__builtin_longjmp" => Primitive::LongJump,
        "__CPROVER_havoc_object" | "__CPROVER_havoc_slice" | "__ESBMC_init_object" | "__VERIFIER_nondet_memory" => {
            Primitive::Havoc
        }
        _ if name.starts_with("__VERIFIER_nondet_") => return None,
        _ if name.starts_with("__CPROVER_file_local_") => Primitive::Refused(
            "no file defines it; give the file of the static function, and --export-file-local-symbols",
        ),
        _ if IGNORED.split(' ').any(|known| known == name) => Primitive::Ignored,
        _ if has_prefix(&["pthread_", "thrd_", "mtx_", "cnd_"]) => Primitive::Refused("threads are not supported"),
        _ if name.ends_with("etcontext") => Primitive::Refused("switching contexts is not supported"),
        _ if has_prefix(&["__builtin_", "__sync_", "__atomic_"]) || is_verifier_name(name) => {
            Primitive::Refused("this built-in is not supported; define it, or give a macro for it with -D")
        }
        _ => return None,
    })
}
