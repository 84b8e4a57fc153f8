//! Verdicts on small programs: inputs, checks, bounds, refusals and harnesses.

use crate::support::{Folder, REFUSED, Run, SAFE, UNDECIDED, UNSAFE, verify};

fn body(statements: &str, flags: &str) -> Run {
    verify(&format!("int any(void) {{ int x; return x; }}\nint main(void) {{ {statements} }}"), flags)
}

#[test]
fn each_check_fires_only_when_asked_for() {
    let faults = [
        ("--bounds-check", "int a[4], i = any(); if (i >= 0 && i <= 4) a[i] = 0;", "array index out of bounds"),
        ("--bounds-check", "int a[2][2]; return a[0][2];", "array index out of bounds"),
        ("--bounds-check", "int n = 1 + (any() & 3), a[n]; a[n] = 0;", "array index out of bounds"),
        ("--bounds-check", "struct { int n, a[]; } *p = malloc(8); p->a[1] = 0;", "outside its object's bounds"),
        ("--pointer-check", "int x, *p = any() ? &x : 0; *p = 1;", "a null pointer"),
        ("--pointer-check", "int *p; { int x; p = &x; } return *p;", "a dead object"),
        ("--pointer-check", "int *p = malloc(4); if (any()) free(p); return *p;", "freed memory"),
        ("--pointer-check", "char *p = malloc(3); *(int *)p = 0;", "outside its object's bounds"),
        ("--pointer-check", "int *p; *p = 0;", "pointer"),
        ("--pointer-check", "char *p = \"a\"; *p = 0;", "string literal"),
        ("--pointer-check", "int a, b; return &a < &b;", "different objects"),
        ("--pointer-check", "int a[2]; return a + 3 > a;", "comparison of a pointer outside"),
        ("--div-by-zero-check", "return 1 % any();", "division by zero"),
        ("--signed-overflow-check", "return any() + 1;", "overflow in an addition"),
        ("--signed-overflow-check", "return -any();", "overflow in a subtraction"),
        ("--signed-overflow-check", "unsigned short s = any(); return s * s;", "overflow in a multiplication"),
        ("--signed-overflow-check", "return any() / -1;", "overflow in a division"),
        ("--signed-overflow-check", "return 3 << (any() & 31);", "overflow in a left shift"),
        ("--undefined-shift-check", "return 1 >> (any() & 32);", "shift distance"),
        ("--undefined-shift-check", "return any() << 1;", "left shift of a negative value"),
    ];
    for (flag, statements, message) in faults {
        body(statements, flag).expect(UNSAFE, message);
        body(statements, "").expect(SAFE, "");
    }
}

#[test]
fn checks_respect_short_circuits() {
    let flags = "--bounds-check --pointer-check --div-by-zero-check --signed-overflow-check --undefined-shift-check";
    let statements = "int a[4] = {0}, i = any(), *p = any() ? a : 0, *end = &a[4]; short s = any();
        (void)(i >= 0 && i < 4 && a[i]); (void)(!p || *p); (void)(i ? 8 / i : s * s); (void)(i < 100 ? i + 1 : 0);
        (void)((unsigned)i < 32 ? 1u << i : 0); (void)(i && (1 / i, 1));";
    body(statements, flags).expect(SAFE, "");
}

#[test]
fn a_last_member_of_length_one_may_be_longer() {
    body("struct { int n, a[1]; } *p = malloc(12); p->a[1] = 0;", "--bounds-check --pointer-check").expect(SAFE, "");
}

#[test]
fn alloca_lasts_until_its_function_returns() {
    let program = "char *f(void) { char *p; { p = alloca(1); } *p = 0; return p; }\nint main(void) { return *f(); }";
    verify(program, "--pointer-check").expect(UNSAFE, "p.c:2: dereference of a pointer to a dead object");
}

#[test]
fn a_static_initialiser_cannot_use_its_function() {
    body("int x = 1; static int y = x; return y;", "").expect(REFUSED, "a local variable");
    body("static int y = ({ 1; }); return y;", "").expect(REFUSED, "a statement");
}

#[test]
fn misuse_of_the_library_always_fails() {
    body("int *p = malloc(4); free(p); free(p);", "").expect(UNSAFE, "double free");
    body("int x; free(&x);", "").expect(UNSAFE, "no allocation returned");
    body("char a[4]; memset(a, 0, any() & 7);", "").expect(UNSAFE, "memset with a pointer outside");
    body("char a[4]; memcpy(a, a + 1, 2);", "").expect(UNSAFE, "overlapping");
    body("void (*f)(void) = 0; f();", "").expect(UNSAFE, "not a function's address");
    body("free(0); memcpy(0, 0, 0);", "").expect(SAFE, "");
}

#[test]
fn what_is_not_initialised_is_arbitrary_but_stable() {
    for statements in [
        "int x; if (any()) x = 1; assert(x == 1);",
        "if (any()) goto over; int x = 1; over: assert(x == 1);",
        "for (int i = 0; i < 2; i++) { int a[1]; if (i) assert(a[0] == 1); a[0] = 1; }",
        "int *p = malloc(8); assert(p[0] == p[1]);",
        "extern int elsewhere; assert(elsewhere == 0);",
        "static int a[2]; int *p = a; assert(p[any() & 3] == 0);",
    ] {
        body(statements, "").expect(UNSAFE, "assertion");
    }
    for statements in [
        "int a[1000000]; unsigned i = any(), j = any(); if (i == j && i < 1000000) assert(a[i] == a[j]);",
        "unsigned n = any(), i = any(); int a[n]; int x = a[i]; if (i == 5) assert(a[5] == x && *(char *)&a[5] == (char)x);",
        "_Bool b, c[1]; assert(b <= 1 && c[0] <= 1);",
        "int x = 1, *p; __CPROVER_assume(p == &x); assert(*p == 1);",
    ] {
        body(statements, "").expect(SAFE, "");
    }
}

#[test]
fn a_pointer_that_stops_anywhere_keeps_its_offset() {
    let statements = "int a[20], other, n = any() & 15, *p = a; for (int i = 0; i < n; i++) p++;
        if (n == 3) p = &other;
        *p = 7; assert(n == 3 ? other == 7 : a[n] == 7 && (unsigned long)p == (unsigned long)a + 4 * n);";
    body(statements, "--pointer-check").expect(SAFE, "");
}

#[test]
fn verification_functions_have_their_usual_meaning() {
    verify("void reach_error(void) {} int main(void) { reach_error(); }", "").expect(UNSAFE, "reach_error() is called");
    body("__VERIFIER_error();", "").expect(UNSAFE, "__VERIFIER_error() is called");
    body("__CPROVER_assert(any(), \"my words\");", "").expect(UNSAFE, "my words");
    body("int x = __VERIFIER_nondet_int(); __VERIFIER_assume(x > 3); assert(x != 3);", "").expect(SAFE, "");
    body("int x = any(); assert(x); __CPROVER_assume(x);", "").expect(UNSAFE, "");
    body("if (any()) abort(); else exit(1); assert(0);", "").expect(SAFE, "");
    body("assert(mystery() == mystery());", "").expect(UNSAFE, "warning: p.c:2: `mystery` has no body");
    verify("void f(int x, int *p) { if (p) assert(*p != x); }", "--function f").expect(UNSAFE, "p != NULL = 1");
    verify("int main(int argc, char **argv) { assert(argc > 0 && !argv[argc]); }", "--pointer-check").expect(SAFE, "");
}

#[test]
fn unwinding_counts_as_cbmc_does() {
    let recursion = "void down(int n) { if (n) down(n - 1); } int main(void) { down(3); }";
    let cases = [
        ("int main(void) { for (int i = 0; i < 3; i++) for (int j = 0; j < 3; j++); }", 4),
        ("int main(void) { int i = 0; do i++; while (i < 3); }", 3),
        ("int main(void) { int i = 0; again: if (++i < 3) goto again; }", 3),
        (recursion, 3),
    ];
    for (program, enough) in cases {
        verify(program, &format!("--unwind {enough}")).expect(SAFE, "");
        verify(program, &format!("--unwind {}", enough - 1)).expect(UNDECIDED, "p.c:1: the ");
        let pipe = |flags| Folder::with(program).shell(&format!("c2smt {flags} p.c | acdlp-smt")).stdout;
        assert_eq!(
            [pipe(""), pipe("--unwind 2"), pipe("--unwind 2 --no-unwinding-assertions")],
            ["unsat\n", "sat\n", "unsat\n"]
        );
    }
}

#[test]
fn bounds_are_found_without_a_flag() {
    let constant = "int main(void) { int n = 0, x; for (int i = 0; i < 5000; i++) { if (i == 7 && x) break; n++; } assert(n >= 7); }";
    assert_eq!(Folder::with(constant).shell("c2smt p.c | acdlp-smt").stdout, "unsat\n");
    verify(constant, "").expect(SAFE, "");
    body("int i = 0; while (any()) assert(++i < 40);", "").expect(UNSAFE, "i = 40");
    body("unsigned x = any(); while (x) x >>= 1;", "").expect(SAFE, "");
    body("if (any()) for (;;);", "").expect(SAFE, "");
    body("unsigned i = 0; while (any()) i += 2; assert(i != 1u << 30);", "--timeout 0.5")
        .expect(UNDECIDED, "time limit");
    Folder::with("int main(void) { for (int i = 0;; i++); }")
        .c2smt("p.c")
        .expect(0, "warning: p.c:1: no small constant bounds this");
}

#[test]
fn an_impossible_path_does_not_use_up_the_allowance_of_constant_loops() {
    let program = "int main(void) { unsigned char x; int n = x * x & 2; if (x > 9) n = 3;
        for (int i = 0; i * i != n * n; i++); for (int i = 0; i < 50; i++); }";
    assert_eq!(Folder::with(program).shell("c2smt p.c | acdlp-smt").stdout, "unsat\n");
}

#[test]
fn a_violation_outranks_a_short_bound() {
    body("for (int i = 0; any(); i++) assert(i != 1);", "--unwind 3").expect(UNSAFE, "assertion");
}

#[test]
fn unsupported_code_is_refused_only_where_it_is_reached() {
    for (statement, message) in [
        ("_Complex double d = x; assert(d == 1);", "complex number"),
        ("pthread_create(0, 0, 0, 0);", "threads"),
        ("char s[9]; strftime(s, 9, \"a\", 0);", "no model"),
        ("long b[99]; getcontext(b);", "switching contexts"),
        ("asm(\"cli\");", "assembly"),
    ] {
        let program = |test| format!("int main(void) {{ int x;\nif ({test}) {{ {statement} }} }}");
        verify(&program("x == 2"), "").expect(REFUSED, message).expect(REFUSED, "p.c:2: ").expect(REFUSED, statement);
        verify(&program("x * 2 == 1"), "").expect(SAFE, "");
        assert_eq!(Folder::with(program("x")).c2smt("p.c").expect(REFUSED, message).stdout, "");
        Folder::with(program("0")).c2smt("p.c").expect(0, "(check-sat)");
    }
}

#[test]
fn harnesses_make_the_compiled_program_fail() {
    let programs = [
        (
            "",
            "int main(void) { int n = 0; while (__VERIFIER_nondet_bool()) n = n * 3 + __VERIFIER_nondet_uchar(); assert(n != 1000); }",
        ),
        (
            "",
            "long next(int); void f(long a, long b) { if (a == -5 && b > 1l << 40) reach_error(); } int main(void) { f(next(0), next(1)); }",
        ),
        (
            "",
            "extern short table[4], n; int main(void) { __CPROVER_assume(n > 0 && n < 4); __CPROVER_assert(table[n] != -300, \"\"); }",
        ),
        (
            "",
            "#include <assert.h>\n#include <stdlib.h>\nvoid *nondet_pointer(void);\nint main(void) { assert(rand() != 77 || nondet_pointer()); }",
        ),
        (
            "--function f",
            "void f(char c, unsigned long long w) { assert(c != -3 || w + 1); } int main(void) { return 0; }",
        ),
    ];
    for (flags, program) in programs {
        let folder = Folder::with(program);
        folder.c2smt(&format!("--verify --harness h.c {flags} p.c")).expect(UNSAFE, "");
        let replay = folder.native("p.c h.c");
        assert_eq!(replay.status, None, "{program} did not abort: {}", replay.stderr);
    }
    let folder = Folder::with("void reach_error(void) {} int main(void) { if (nondet() == 3) reach_error(); }");
    folder.c2smt("--verify --harness h.c p.c").expect(UNSAFE, "");
    assert_eq!(folder.native("-finstrument-functions p.c h.c").status, None);
    verify("int main(void) { int x; assert(x); }", "--harness h.c").expect(UNSAFE, "the harness cannot set x");
}

#[test]
fn traces_use_c_names_and_values() {
    let statements = "struct node { int a[3]; struct node *next; unsigned b : 2; } s, *p = &s; int i = any() & 1;
        p->a[i + 1] = -7; s.next = malloc(sizeof s); s.b = 7; int *q = &s.a[2]; assert(!i || s.a[0] != 9);";
    let run = body(statements, "--full-trace").expect(UNSAFE, "");
    for line in ["s.a[0] = 9", "call any", "p = &s\n", "p->a[2] = -7", "s.next = &heap#1", "s.b = 3", "q = &s.a[2]"] {
        assert!(run.stdout.contains(line), "no {line:?} in {}", run.stdout);
    }
}
