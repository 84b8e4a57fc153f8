//! The built-in checks, and the pragmas that switch them.

use super::under;

#[test]
fn conversions_must_keep_the_value() {
    let checked = under("--conversion-check");
    for (from, to, least, most) in [
        ("int", "signed char", "-128", "127"),
        ("int", "unsigned char", "0", "255"),
        ("long", "unsigned", "0", "4294967295"),
    ] {
        let convert = |range: &str| format!("{from} x; __CPROVER_assume({range}); {to} y = x;");
        checked
            .safe(&convert(&format!("x >= {least} && x <= {most}")))
            .fails(&convert(&format!("x == {least} - 1")), "conversion")
            .fails(&convert(&format!("x == {most} + 1")), "conversion");
    }
    checked
        .fails("unsigned x; int y = x;", "from unsigned 32 to signed 32")
        .fails("int x; size_t y = x;", "from signed 32 to unsigned 64")
        .fails("unsigned char x = 255; x += 1;", "conversion")
        .safe("unsigned x; long y = x; _Bool b = x; char a[2], *p = a + 1; int back = -1; p += back; p -= 0;")
        .safe("int x, y; __builtin_add_overflow(x, 1L << 40, &y); strcmp(\"\\xff\", \"a\");");
}

#[test]
fn unsigned_arithmetic_must_not_wrap() {
    under("--unsigned-overflow-check")
        .fails("unsigned x; x++;", "in an addition")
        .fails("size_t x, y; if (x) x -= y;", "in a subtraction")
        .fails("unsigned x; if (x <= 0x55555556) x *= 3;", "in a multiplication")
        .fails("unsigned x, y; if (x <= 65536 && y <= 65536) x *= y;", "in a multiplication")
        .safe("unsigned x, y; if (x <= 0x55555555) x *= 3; if (x < 65536 && y <= 65536) x *= y; y <<= 9; x = ~x;")
        .safe("int a[4], *p = a + 3; p--; p -= 2; unsigned n; __sync_fetch_and_sub(&n, 1);");
}

#[test]
fn pointer_arithmetic_must_stay_in_its_object() {
    under("--pointer-overflow-check")
        .safe("int a[4], *p = a + 4; p -= 4;")
        .fails("int a[4], *p = a; p--;", "outside its object's bounds")
        .fails("int a[4], *p = a + (1L << 62);", "offset overflows")
        .fails("char *p = 0; p += 0;", "a null pointer")
        .fails("char *p = malloc(2); free(p); p++;", "freed memory");
}

#[test]
fn alignment_and_bit_counts_are_checked() {
    under("--all-checks")
        .with("struct __attribute__((packed)) tight { char c; int i; };")
        .fails("int a[2] = {0}; return *(int *)((char *)a + 2);", "misaligned")
        .fails("char a[4] = {0}; return *(int *)a;", "misaligned")
        .safe("char *p = malloc(9); *(int *)(p + 4) = 1; ((struct tight *)(p + 1))->i = 2;")
        .safe("char a[8]; if ((uintptr_t)a % 4 == 0) *(int *)a = 1;")
        .fails("unsigned x; __builtin_clz(x);", "`__builtin_clz` of zero")
        .safe("unsigned long x; if (x) __builtin_ctzl(x);")
        .fails("unsigned n; if (n < 3) { char a[n]; }", "no elements")
        .safe("unsigned x = -1; x++; char c = 300; malloc(1);");
}

#[test]
fn allocations_fail_and_leak_on_request() {
    under("--malloc-may-fail --malloc-fail-null --pointer-check")
        .fails("*(char *)calloc(1, 1) = 0;", "null pointer")
        .safe("char *p = malloc(1); if (p) *p = 0; *(char *)__builtin_alloca(1) = 0;");
    under("--malloc-fail-null --object-bits 40").safe("size_t n; assert(!malloc(n) == (n > 1 << 23));");
    under("--memory-leak-check --malloc-may-fail")
        .safe("int c; char *p = 0; if (c) p = malloc(1); if (p) free(p);")
        .fails("int c; char *p = malloc(1), *q = malloc(1); free(c ? p : q);", "memory leak");
}

#[test]
fn pragmas_switch_checks_until_their_pop() {
    let around = |action: &str, code: &str| {
        format!("\n#pragma CPROVER check push\n#pragma CPROVER check {action}\n{code}\n#pragma CPROVER check pop\n")
    };
    let (off, on) = (around("disable \"signed-overflow\"", "x++;"), around("enable \"pointer\"", "*p"));
    under("--signed-overflow-check").safe(&format!("int x; {off}")).fails(&format!("int x; {off} x--;"), "subtraction");
    under("")
        .fails(&format!("int *p = 0, x; x = 1 + {on};"), "null pointer")
        .refused(&around("enable \"spelling\"", ""), "names no check")
        .refused("\n#pragma CPROVER check pop\n", "has no `push`")
        .refused("\n#pragma CPROVER other\n", "is not supported");
}

#[test]
fn the_environment_changes_variables_on_request() {
    let globals = "int plain = 1; const int fixed = 2; volatile struct { unsigned ready : 2; } port;";
    under("--nondet-static").with(globals).safe("assert(fixed == 2);").fails("assert(plain == 1);", "assertion");
    under("--nondet-volatile")
        .with(globals)
        .safe("assert(plain == 1 && port.ready < 4);")
        .fails("assert(port.ready == port.ready);", "assertion");
}

#[test]
fn the_defaults_of_cbmc_6_can_be_asked_for() {
    under("--standard-checks -Wall --bitwuzla --sat-solver cadical")
        .fails("*(char *)malloc(1) = 0;", "null pointer")
        .fails("int x; return x + 1;", "overflow");
    under("--standard-checks --no-malloc-may-fail --no-signed-overflow-check")
        .safe("int x; *(int *)malloc(4) = x + 1;");
}

#[test]
fn printed_strings_are_checked_however_they_are_passed() {
    under("--pointer-check")
        .with("#include <stdio.h>\nchar open[2] = \"ab\"; int (*print)(const char *, ...) = printf;")
        .fails("printf(\"%2$s %1$d\", 1, open);", "no terminator")
        .fails("print(\"%d %s\", 1, open);", "no terminator")
        .safe("printf(\"%2$.2s %1$d\", 1, open); print(\"%d %s\", 1, \"ab\");");
}

#[test]
fn a_failed_allocation_sets_errno() {
    under("--malloc-may-fail")
        .with("#include <errno.h>")
        .safe("void *p = malloc(1); assert(errno == (p ? 0 : ENOMEM));");
    under("").with("#include <errno.h>").safe("assert(!calloc(-1, 2) && errno == ENOMEM);");
}

#[test]
fn a_test_of_an_index_decides_only_the_checks_that_it_implies() {
    for limit in ["9", "-1"] {
        let buffer = format!("size_t n, a, b, c, i = c ? a : b; __CPROVER_assume(n < {limit}); char *p = malloc(n);");
        under("--all-checks --unsigned-overflow-check")
            .safe(&format!("{buffer} if (i < n) {{ p[i] = 0; assert(__CPROVER_r_ok(p + i, n - i)); }}"))
            .fails(&format!("{buffer} if (i <= n) p[i] = 0;"), "outside its object's bounds")
            .fails(&format!("{buffer} if (i < n) *(short *)(p + i / 2 * 2) = 0;"), "outside its object's bounds")
            .fails(&format!("{buffer} if (i < n) return i - n;"), "subtraction");
    }
}

#[test]
fn a_dividend_wraps_unless_the_path_rules_that_out() {
    let divide = "uint8_t n, d; uint64_t wide = n; __CPROVER_assume(d);";
    under("")
        .safe(&format!("{divide} if (n) assert((wide - 1) / d == (uint8_t)(n - 1) / d && (wide - 1) % d < n);"))
        .fails(&format!("{divide} assert((wide - 1) / d < 256);"), "assertion");
}
