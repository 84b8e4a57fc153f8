//! Once an address is a number, only what C promises is known of it.

use super::under;
use crate::support::{Folder, SAFE};

#[test]
fn what_c_leaves_open_is_arbitrary() {
    under("")
        .fails("int x; assert((uintptr_t)&x <= UINT32_MAX);", "assertion")
        .fails("int x; assert((intptr_t)&x > 0);", "assertion")
        .fails("assert(((uintptr_t)malloc(1) & 16) == 0);", "assertion")
        .fails("assert(((uintptr_t)malloc(1) & 16) != 0);", "assertion")
        .fails("char a, b; assert(&a < &b);", "assertion")
        .fails("char a, b; assert(&a > &b);", "assertion")
        .fails("char a[4], b[4]; assert((uintptr_t)(a + 4) != (uintptr_t)b);", "assertion")
        .fails("int x; union { int *p; char bytes[8]; } u = {&x}; assert(u.bytes[7] == 0);", "assertion")
        .fails("uintptr_t old; { int a; old = (uintptr_t)&a; } { int b; assert(old != (uintptr_t)&b); }", "assertion")
        .fails("char *p = malloc(1); free(p); char *q = malloc(1); assert((uintptr_t)p != (uintptr_t)q);", "assertion");
    under("--pointer-check").fails("int x = 0; return *(int *)(uintptr_t)(uint32_t)(uintptr_t)&x;", "invalid pointer");
}

#[test]
fn what_c_promises_is_known() {
    for model in ["--64 --all-checks", "--32 --all-checks"] {
        under(model)
            .safe("int a[4]; uintptr_t n = (uintptr_t)a; assert(n && n % 4 == 0 && n + sizeof a > n);")
            .safe("int a[4], b; uintptr_t n = (uintptr_t)&b - (uintptr_t)a; assert(n >= sizeof a);")
            .safe("char *p = malloc(1), *q = malloc(1); uintptr_t old = (uintptr_t)p; free(p); assert(old != (uintptr_t)q);")
            .safe("int x = 1; uintptr_t tagged = (uintptr_t)&x | 1; assert(tagged & 1); *(int *)(tagged & ~3) = 2; assert(x == 2);")
            .safe("int a = 1, b; uintptr_t link = (uintptr_t)&a ^ (uintptr_t)&b; assert(*(int *)(link ^ (uintptr_t)&b) == 1);")
            .safe("int x = 1, *p = &x, *q; for (int i = 0; i < sizeof p; i++) ((char *)&q)[i] = ((char *)&p)[i]; assert(*q == 1);")
            .safe("char room[11]; int *p = (int *)(((uintptr_t)room + 3) & ~(uintptr_t)3); *p = 5; assert(*p == 5);")
            .safe("char *p = malloc(1); int c; if (c) free(p); char *q = malloc(1); assert(c || (uintptr_t)p - (uintptr_t)q);");
    }
}

#[test]
fn a_program_that_only_compares_casts_has_no_addresses() {
    let program = "int main(void) { int a, b, c, *p = c ? &a : &b; assert((long)p != (long)&a || (long)p == 0); }";
    let script = Folder::with(program).c2smt("p.c").expect(0, "(check-sat)").stdout;
    assert!(!script.contains('&'), "{script}");
}

#[test]
fn an_arbitrary_word_that_is_tested_against_an_address_is_followed() {
    for test in ["word == (uintptr_t)&x", "word - (uintptr_t)&x == 0", "!(word ^ (uintptr_t)&x)", "(int *)word == &x"] {
        let write = format!("int x = 0; uintptr_t word; __CPROVER_assume({test}); *(int *)word = 1;");
        under("").safe(&format!("{write} assert(x == 1);"));
    }
}

#[test]
fn object_bits_describe_a_machine_and_a_proof_says_so() {
    let starts_a_block = "char a[3]; assert((uint32_t)(uintptr_t)(a + 2) == 2);";
    under("").fails(starts_a_block, "assertion");
    under("--object-bits 8")
        .gives(starts_a_block, SAFE, "Assumed: each object starts at a multiple of 2^56")
        .fails("char a, b; assert(&a < &b);", "assertion");
    under("--object-bits 8 --alignment-check").fails("char a[4]; if ((long)a) *(int *)a = 0;", "misaligned");
    under("--object-bits 2").refused("char a, b, c, d, e; assert(&a < &b || &c < &d || (long)&e == 1);", "raise it");
}

#[test]
fn an_arbitrary_pointer_that_equals_an_address_shows_no_more_of_it() {
    under("")
        .with("void *any(void); uintptr_t any_word(void); char c, d; int n;")
        .safe("int *p = any(); if (p == &n) assert((uintptr_t)p % 4 == 0);")
        .fails("char *p = any(); if (p == &c) assert((uintptr_t)p % 2 == 0);", "assertion")
        .fails("uintptr_t word = any_word(); if ((char *)word == &c) assert(word % 2 == 0);", "assertion")
        .fails("char *p = any(), *q = any(); if (p == &c && q == &d) assert(p < q);", "assertion")
        .fails("char *p = any(), *q = any(); if (p == &c && q == &d) assert(q - p > 0);", "assertion");
}
