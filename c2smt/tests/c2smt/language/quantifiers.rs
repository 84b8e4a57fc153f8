//! `__CPROVER_forall` and `__CPROVER_exists`, over short, long and unbounded ranges.

use super::under;

const MACROS: &str = "#define ALL(i, n, test) __CPROVER_forall { unsigned i; i < (n) ==> (test) }\n\
    #define ANY(i, n, test) __CPROVER_exists { unsigned i; i < (n) && (test) }\n\
    #define assume __CPROVER_assume";

#[test]
fn a_constant_range_is_exact() {
    for n in [5, 100] {
        let array = format!("enum {{ N = {n} }}; unsigned char a[N];");
        under("--all-checks")
            .with(MACROS)
            .safe(&format!("{array} assume(ALL(i, N, a[i] < 9)); assert(a[N - 1] < 9 && !ANY(j, N, a[j] == 9));"))
            .fails(&format!("{array} assume(ALL(i, N - 1, a[i] < 9)); assert(ALL(j, N, a[j] < 9));"), "assertion")
            .safe(&format!("{array} a[3] = 7; assert(ANY(i, N, a[i] == 7));"))
            .fails(&format!("{array} assume(ANY(i, N, a[i] == 7)); assert(a[0] == 7);"), "assertion")
            .fails(&format!("{array} assume(ALL(i, N + 1, a[i]));"), "out of bounds");
    }
}

#[test]
fn an_unbounded_range_proves_and_finds_short_failures() {
    let array = "unsigned n, k; int *a = malloc(n * sizeof *a); assume(ALL(i, n, a[i] > 0));";
    under("--all-checks")
        .with(MACROS)
        .safe(&format!("{array} if (k < n) assert(a[k] > 0); assert(ALL(j, n, a[j]));"))
        .fails(&format!("{array} assert(ALL(j, n, a[j] > 1));"), "assertion")
        // This holds, but no index names the instance that shows it, so it must not be called unsafe.
        .refused("unsigned n; assume(ALL(i, n, i * 3 != 15000)); assert(n <= 5000);", "ranges over more than");
}

#[test]
fn quantifiers_nest() {
    under("")
        .with(MACROS)
        .safe("char a[3][40]; assume(ALL(i, 3, ALL(j, 40, a[i][j] == i))); assert(a[2][39] == 2);")
        .safe("assert(ALL(i, 40, ANY(j, 41, j == i + 1)));")
        .fails("assert(ALL(i, 40, ANY(j, 40, j == i + 1)));", "assertion")
        .safe("assert(__CPROVER_forall { int i; -50 < i && i < 50 ==> i * i < 2500 });")
        .refused("assert(ALL(i, 2, rand()));", "inside a quantifier");
}

#[test]
fn a_quantifier_is_exact_whichever_way_it_is_used() {
    under("")
        .with(MACROS)
        .safe("char a[40]; int all = ALL(i, 40, a[i] > 0), any = ANY(j, 40, a[j] <= 0); assert(all != any);")
        .fails(
            "char a[40]; if (ALL(i, 40, a[i] > 0)) a[3] = 0; else assume(0); assert(ALL(j, 40, a[j] > 0));",
            "assertion",
        )
        // No index names the instance that this needs, so only the whole range proves it.
        .safe("unsigned x; assume(ALL(i, 40, x != i)); assert(x >= 40);")
        .fails(
            "unsigned n; assume(n > 5000); char *a = calloc(n, 1); a[4000] = 1; assert(ALL(i, n, !a[i]));",
            "assertion",
        );
}

#[test]
fn the_checks_in_a_quantifier_hold_beyond_the_value_that_breaks_it() {
    under("--div-by-zero-check")
        .with(MACROS)
        .fails("assert(!ALL(i, 99, i && (1 / (i - 50) | 1)));", "division by zero");
}
