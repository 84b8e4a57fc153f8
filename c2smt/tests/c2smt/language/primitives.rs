//! The built-in functions, variables and labels of CBMC and ESBMC.

use super::under;
use crate::support::{SAFE, UNDECIDED};

#[test]
fn pointers_tell_their_objects() {
    under("--pointer-primitive-check")
        .safe("size_t n; __CPROVER_assume(n > 9); char *p = malloc(n); assert(__CPROVER_OBJECT_SIZE(p + 3) == n);")
        .safe("int a[3], c, *p = c ? a + 1 : 0; assert(__CPROVER_r_ok(p, 8) == !!c && !__CPROVER_w_ok(p, 9));")
        .safe("long x; assert(__CPROVER_rw_ok(&x) && !__CPROVER_DYNAMIC_OBJECT(&x) && __CPROVER_DYNAMIC_OBJECT(malloc(0)));")
        .safe("int a, b; assert(__CPROVER_POINTER_OBJECT(&a) != __CPROVER_POINTER_OBJECT(&b) && !__CPROVER_POINTER_OBJECT(0));")
        .safe("char a[4] = {0}, *p; __CPROVER_assume(__CPROVER_same_object(p, a) && __CPROVER_POINTER_OFFSET(p) == 2); *p = 1; assert(a[2]);")
        .fails("char *p; __CPROVER_r_ok(p, 1);", "pointer primitive on an invalid pointer")
        .fails("char *p; { char c; p = &c; } __CPROVER_OBJECT_SIZE(p);", "dead object");
    // Nothing is known of an invalid pointer, so an assumption about it must not drop every path.
    under("").safe("char *p; __CPROVER_assume(__CPROVER_r_ok(p, 4));");
}

#[test]
fn havoc_reaches_just_its_bytes() {
    let slice = "char a[40] = {0}; size_t n; __CPROVER_assume(n < 30); __CPROVER_havoc_slice(a + 2, n);";
    under("")
        .safe(&format!("{slice} assert(!a[1] && !a[n + 2]);"))
        .fails(&format!("{slice} assert(!a[30]);"), "assertion")
        .fails("char a[2]; __CPROVER_havoc_slice(a, 3);", "outside its object's bounds")
        .safe("int a = 0, b = 0, c; __CPROVER_havoc_object(c ? &a : &b); assert(!a || !b);")
        .fails("int x = 0; __VERIFIER_nondet_memory(&x, 4); assert(!x);", "assertion");
}

#[test]
fn arrays_and_structs_are_handled_whole() {
    under("--unwind 1")
        .with("struct s { char c; int a[2]; };")
        .safe("int a[5]; __CPROVER_array_set(a, 7); assert(a[0] == 7 && a[4] == 7);")
        .safe("int a[3], b[3]; __CPROVER_array_copy(a, b); assert(__CPROVER_array_equal(a, b));")
        .safe("char a[3] = {0}, b[2] = {1, 2}; __CPROVER_array_replace(a, b); assert(a[1] == 2 && !a[2]);")
        .fails("char a[3] = {0}, b[2] = {1, 2}; __CPROVER_array_copy(a, b); assert(!a[2]);", "assertion")
        .safe("struct s x, y; x.c = y.c, x.a[0] = y.a[0]; assert((x == y) == (x.a[1] == y.a[1]));");
}

#[test]
fn overflow_predicates_agree_with_exact_arithmetic() {
    for ty in ["int", "unsigned"] {
        for (name, op) in [("plus", "add"), ("minus", "sub")] {
            let agrees = format!("__CPROVER_overflow_{name}(a, b) == __builtin_{op}_overflow_p(a, b, a)");
            under("--conversion-check").safe(&format!("{ty} a, b; assert({agrees});"));
        }
    }
    under("")
        .safe("int a; assert(__CPROVER_overflow_unary_minus(a) == (a == INT_MIN));")
        .safe("assert(__CPROVER_overflow_shl(1, 31) && !__CPROVER_overflow_shl(1u, 31) && __CPROVER_overflow_mult(-1, INT_MIN));");
}

#[test]
fn uninterpreted_functions_are_only_functions() {
    under("")
        .with("int __CPROVER_uninterpreted_f(void *, int);\n#define f __CPROVER_uninterpreted_f")
        .safe("int a, b, c, x = f(&a, b), y = f(&b, b), z = f(c ? &a : &b, b); assert(z == (c ? x : y));")
        .fails("int a, b; assert(f(0, a) == f(0, b));", "assertion")
        .fails("int a, b; assert(a == b || f(0, a) != f(0, b));", "assertion");
}

#[test]
fn a_name_of_a_verifier_is_known_or_refused() {
    under("--object-bits 12")
        .with("extern int __CPROVER_other; enum e { A = 1, B = 4 }; void unused(void) { __CPROVER_integer n; }")
        .safe("assert(__CPROVER_max_malloc_size == 1ul << 51 && !__CPROVER_rounding_mode);")
        .safe("enum e v; assert(__CPROVER_enum_is_in_range(v) == (v == 1 || v == 4));")
        .refused("return __CPROVER_other;", "`__CPROVER_other` is not supported")
        .refused("__ESBMC_other();", "`__ESBMC_other`")
        .refused("__VERIFIER_other();", "`__VERIFIER_other`")
        .refused("__CPROVER_ASSERT(0, \"\");", "`__CPROVER_ASSERT`")
        .refused("unused();", "--remove-function-body unused")
        .fails("int x; __CPROVER_ASSUME(x); assert(x);", "assumes nothing")
        .fails("#if defined __CPROVER__ && defined __ESBMC_execution\nassert(0);\n#endif", "assertion");
}

#[test]
fn a_thread_that_shares_something_is_never_proved() {
    under("")
        .with("int shared;")
        .safe("int own = 0; __CPROVER_ASYNC_1: own++; assert(!own);")
        .fails("int own = 0; __CPROVER_ASYNC_1: assert(own);", "assertion")
        .fails("__CPROVER_ASYNC_1: shared = 1; assert(shared);", "assertion")
        .refused("__CPROVER_ASYNC_1: shared = 1; assert(!shared);", "__CPROVER_ASYNC_");
}

#[test]
fn loops_have_bounds_of_their_own() {
    let nested = "for (int i = 0; i < 2; i++) for (int j = 0; j < 4; j++) assert(i < 2);";
    under("--unwind 1 --unwindset main.0:5,main.1:3").safe(nested);
    under("--unwind 9 --unwindset main.0:4").gives(nested, UNDECIDED, "main.0");
    under("--unwindset main.1:2").gives(nested, UNDECIDED, "main.1");
    under("--unwind 1 --unwindset strcmp.0:4").gives("char s[4]; s[3] = 0; strcmp(s, s);", SAFE, "");
    let down = "int down(int n) { return n ? down(n - 1) : 0; }";
    under("--unwind 1 --unwindset down:3").with(down).safe("down(3);").gives("down(4);", UNDECIDED, "`down`");
}

#[test]
fn a_stub_of_malloc_can_allocate() {
    under("--all-checks --malloc-may-fail")
        .with("void *malloc(size_t n) { return __CPROVER_allocate(n, n == 4); } void free(void *p) { __CPROVER_deallocate(p); }")
        .safe("char *p = malloc(4); assert(!p[3]); free(p);")
        .fails("assert(!*(char *)malloc(3));", "assertion")
        .fails("char *p = malloc(4); free(p); *p = 0;", "freed memory");
}
