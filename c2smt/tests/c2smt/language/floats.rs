//! Floating point on unknown inputs: its checks, what C leaves open, approximations, traces and replay.

use super::{Setting, under};
use crate::support::{Folder, UNDECIDED, UNSAFE, solve};

const INPUTS: &str = "#include <fenv.h>\n#include <math.h>\n#include <stdio.h>\n\
    float any(void); double any_double(void); long double any_long(void); int any_int(void);\n\
    static float between(float low, float high) { float x = any(); __CPROVER_assume(x >= low && x <= high); return x; }";

fn floats(flags: &str) -> Setting<'_> {
    under(flags).with(INPUTS)
}

#[test]
fn arithmetic_is_that_of_ieee_754() {
    floats("")
        .safe("float x = between(1, 2); assert(x + x >= 2 && x - 1 <= 1 && (float)(double)x == x);")
        .safe("short n = any_int(); assert((short)(float)n == n);")
        .safe("long double x = any_long(); assert(x != x || -x <= 0 || x < 0);")
        .safe("float x = between(-9, 9); assert(floorf(x) <= x && x <= ceilf(x) && fabsf(x) >= 0);")
        .fails("float x = any(); assert(x == x);", "NAN")
        .fails("float x = between(0, 1e9); assert(x + 1 > x);", "x + 1 > x")
        .fails("float x = any(); if (x == 0) assert(1 / x > 0);", "any() = -0.0");
}

#[test]
fn bits_can_be_read_and_written() {
    floats("")
        .safe("union { float f; unsigned u; } p = {between(1, 1.5f) * 2}; assert(p.u >> 23 == 128);")
        .safe("union { float f; unsigned u; } p = {any()}, q = {-p.f}; assert((p.u ^ q.u) == 1u << 31);")
        .safe("float a[4] = {1, 2, 3, 4}; int i = any_int() & 3; a[i] += 0.5f; assert(a[i] == i + 1.5f);");
    let program = "float any(void); int main() { union { float f; int i; } p = {any() + 1}; assert(p.i != WORD); }";
    for (word, answer) in [("1", "unsat\n"), ("0x40000000", "sat\n")] {
        let script = Folder::with(program).c2smt(&format!("-DWORD={word} p.c")).expect(0, "QF_BVFP").stdout;
        assert!(!script.contains("to_ieee_bv"), "it is not in the standard");
        assert_eq!(solve(&script), answer);
    }
}

#[test]
fn what_c_leaves_open_is_arbitrary() {
    floats("")
        .fails("assert((int)1e10 != 2147483647);", "assertion")
        .fails("assert((unsigned)between(-5, -1) != 7);", "assertion")
        .fails("double zero = 0; assert(signbit(zero / zero));", "assertion")
        .fails("double zero = 0; assert(!signbit(zero / zero));", "assertion")
        .fails("assert(!signbit(fmax(0.0, -0.0)));", "assertion")
        .fails("long double a = 1, b = 1; assert(!memcmp(&a, &b, sizeof a));", "assertion")
        .safe("double x = drand48(); assert(x >= 0 && x < 1);");
}

#[test]
fn the_rounding_mode_may_be_unknown() {
    let any_mode = "fesetround(any_int()); float one = 1, tiny = 0x1p-30f;";
    floats("")
        .safe(&format!("{any_mode} assert((one + tiny > 1) == (fegetround() == FE_UPWARD));"))
        .safe("__CPROVER_rounding_mode = 3; float big = 3e38f; assert(isfinite(big + big));")
        .safe("__CPROVER_rounding_mode = 2; assert(rint(0.1) == 1 && fegetround() == FE_UPWARD);")
        .refused("fesetmode(0);", "no model")
        .refused("fetestexcept(FE_INEXACT);", "no model")
        .refused("__ESBMC_rounding_mode = 2; any() + 1;", "__ESBMC_rounding_mode");
}

#[test]
fn an_old_style_parameter_is_converted_like_any_float() {
    under("--float-overflow-check")
        .with("#include <fenv.h>\nfloat same(x) float x; { return x; }")
        .safe("assert(same(0.1) > 0.1); fesetround(FE_DOWNWARD); assert(same(0.1) < 0.1);")
        .fails("same(1e300);", "floating-point overflow in a conversion");
}

#[test]
fn an_atomic_exchange_compares_bits() {
    let exchange = "__atomic_compare_exchange(&x, &expected, &new, 0, 0, 0)";
    floats("")
        .safe(&format!("float x = 0, expected = -0.0f, new = 5; assert(!{exchange} && x == 0);"))
        .safe(&format!("double x = NAN, expected = x, new = 5; assert({exchange} && x == 5);"))
        .refused(&format!("long double x = 0, expected = 0, new = 5; {exchange};"), "atomic comparison");
}

#[test]
fn lgamma_sets_signgam() {
    floats("").safe(
        "lgamma(-0.5); assert(signgam == -1); lgammaf(-1.5f); assert(signgam == 1);
         lgammal(-0.0L); assert(signgam == -1); lgamma(-3); assert(signgam == 1);",
    );
}

#[test]
fn checks_find_where_infinities_and_nan_arise() {
    floats("--float-overflow-check")
        .fails("float x = between(0, 1e20f); x * x;", "floating-point overflow in a multiplication")
        .fails("float x = any_double();", "floating-point overflow in a conversion")
        .safe("float x = between(0, 1e38f); x + x; INFINITY + x; ldexpf(1, 200);");
    floats("--nan-check")
        .fails("float x = any(); x - x;", "[main.NaN.1]")
        .fails("float x = between(0, 1); x / x;", "NaN from a division")
        .safe("float x = any(); x + 1;")
        .safe("float x = any();\n#pragma CPROVER check disable \"nan\"\nx - x;");
    floats("--float-div-by-zero-check").fails("1 / between(-1, 1);", "floating-point division by zero");
    floats("--div-by-zero-check").safe("1 / between(-1, 1);");
    for flags in ["--conversion-check", "--all-checks"] {
        floats(flags)
            .safe("(signed char)between(-128.99f, 127.99f); (unsigned)between(-0.99f, 4e9f); (int)-0x1p31f;")
            .fails("(int)between(0, 0x1p31f);", "from floating point to signed 32 bits")
            .fails("(unsigned)between(-1, 0);", "from floating point to unsigned 32 bits")
            .safe("struct { int b : 4; } s = {-8.5f}; s.b += 15.5f; assert(s.b == 7);")
            .fails("struct { int b : 4; } s = {8.0f};", "from floating point to signed 4 bits")
            .fails("struct { unsigned b : 4; } s = {15}; s.b += 1.0f;", "from floating point to unsigned 4 bits")
            .fails("(long)NAN;", "from floating point");
    }
}

#[test]
fn transcendental_functions_have_ranges_and_alarms_say_so() {
    floats("")
        .safe("float x = between(-1e30f, 1e30f); assert(fabsf(cosf(x)) <= 1 && expf(x) >= 0);")
        .safe("assert(fabs(exp(1) - M_E) < 1e-13 && pow(10, 3) == 1000 && log2(8) == 3 && isnan(log(-1)));")
        .safe("assert(expf(between(0, 2)) < 7.4f && sinf(between(0.1f, 3)) > 0.09f);")
        .safe("float x = between(1, 2), y = any(); if (x == y) assert(logf(x) == logf(y));")
        .fails("assert(expf(between(0, 2)) < 7.3f);", "rests on an approximation of exp")
        .fails("assert(fabsf(sinf(between(2, 7)) + 0.5f) > 0.01f);", "rests on an approximation of sin")
        .gives("assert(exp(1) == M_E || exp(1) == nextafter(M_E, 3));", UNDECIDED, "range that approximates `exp`");
}

#[test]
fn text_has_its_real_length() {
    floats("--pointer-check")
        .safe("char text[8]; sprintf(text, \"%.2f\", -1.005); assert(!strcmp(text, \"-1.00\"));")
        .fails("char text[32]; sprintf(text, \"%f\", 1e30);", "sprintf")
        .fails("float x = 0; scanf(\"%f\", &x); assert(x != 2.5f);", "2.5");
}

#[test]
fn what_is_not_c_is_rejected() {
    floats("")
        .refused("any() % 2;", "needs integers")
        .refused("~any();", "needs integers")
        .refused("(char *)any();", "cannot be converted")
        .refused("1.5x;", "not a floating constant")
        .refused("switch (any()) {}", "integer");
}

#[test]
fn a_function_that_only_shares_a_name_with_math_h_has_no_model() {
    under("").with("int round(int); void log(const char *);").fails("log(\"\"); assert(round(1) == 1);", "round() =");
}

#[test]
fn traces_read_back_exactly_and_replay() {
    let program = "#include <assert.h>\nfloat any(void); double any_double(void); long double any_long(void);\n\
        int main(void) {\n float x = any(); double y = any_double(); long double z = any_long();\n\
        assert(!(x + 0.5f == 0.6f && y == 1e-320 && z == -0.1L));\n}";
    let folder = Folder::with(program);
    let run = folder.c2smt("--verify --harness h.c p.c").expect(UNSAFE, "y = 1e-320").expect(UNSAFE, "z = -0.1\n");
    let x: f32 = run.stdout.split("any() = ").nth(1).unwrap().lines().next().unwrap().parse().unwrap();
    assert_eq!(x + 0.5, 0.6);
    assert!(folder.native("p.c h.c").stderr.contains("Assertion"));
}
