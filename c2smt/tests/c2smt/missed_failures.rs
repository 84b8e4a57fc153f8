//! Programs that are easy to call safe by mistake.

use crate::support::{Folder, REFUSED, SAFE, UNSAFE, verify};

const HEADERS: &str = "#include <assert.h>\n#include <ctype.h>\n#include <errno.h>\n#include <stdio.h>\n\
    #include <stdlib.h>\n#include <string.h>\n#include <time.h>\n";

fn program(declarations: &str, statements: &str) -> String {
    format!("{HEADERS}{declarations}\nint main(void) {{ {statements} }}\n")
}

#[test]
fn what_fails_when_compiled_is_unsafe() {
    for (declarations, statements) in [
        ("", "int x = 0; top: if (x > 4) goto out; goto work; back: goto top; work: x++; goto back; out: assert(0);"),
        (
            "int strncmp(const char *a, const char *b, size_t n) { return 0; }",
            "char a[] = \"a\"; assert(!strcmp(a, \"b\"));",
        ),
        ("__attribute__((weak)) int atoi(const char *s) { return 7; }", "assert(atoi(\"1\") == 1);"),
        ("", "char a[] = \"a\", z[] = \"z\"; assert(strcmp(a, z) == -1);"),
        ("", "int c = 'a'; assert((char)isalpha(c));"),
        ("", "unsigned zero = 0; assert(__builtin_clz(zero) == 32);"),
        ("", "assert(realloc(malloc(1), 0));"),
        ("", "strtol(\"1\", 0, 1); assert(errno == 0);"),
        ("char a, b;", "assert((((long)&a | (long)&b) & 1) == 0);"),
        (
            "int last; __attribute__((constructor)) void b(), a(); void a() { last = 1; } void b() { last = 2; }",
            "assert(last == 1);",
        ),
    ] {
        let folder = Folder::with(program(declarations, statements));
        assert_eq!(folder.native("p.c").status, None, "{statements} does not abort");
        folder.c2smt("--verify p.c").expect(UNSAFE, "assertion");
    }
}

#[test]
fn checks_see_every_kind_of_access() {
    let aligned = "char a[32], *p = (char *)(((unsigned long)a + (rand() & 7)) & ~3ul);";
    for (flag, statements, message) in [
        ("--pointer-check", "\"abc\"[0] = 'x';", "write to a string literal"),
        ("--pointer-check", "static const int c = 1; *(int *)&c = 2;", "or a constant"),
        ("--pointer-check", "int *p; if (1) p = &(int){1}; return *p;", "a dead object"),
        ("--pointer-check", "char *p = calloc(1, 1); free(p); puts(p);", "freed memory"),
        ("--pointer-check", "printf(\"%*d%% %s\", 1, 2, (char *)0);", "a null pointer"),
        ("--bounds-check", "struct { int n, a[]; } s; s.a[3] = 1;", "outside its object's bounds"),
        ("--bounds-check", "int a[0]; a[0] = 1;", "outside its object's bounds"),
        ("--bounds-check", "int n = -1, a[n]; a[5] = 1;", "negative"),
        ("--bounds-check", "struct { int n; div_t a[]; } *p = malloc(4); div_t d = p->a[2];", "outside its object's"),
        ("", &format!("{aligned} memcpy(p, a, 16);"), "overlapping"),
    ] {
        verify(&program("", statements), flag).expect(UNSAFE, message);
    }
    verify(&program("", &format!("{aligned} assert(p < a + 32);")), "--pointer-check").expect(SAFE, "");

    let folder = Folder::with("extern int a[]; int main(void) { return a[2]; }");
    folder.write("a.c", "int a[2];");
    folder.c2smt("--verify --bounds-check p.c a.c").expect(UNSAFE, "outside its object's bounds");
    folder.c2smt("--verify --bounds-check p.c").expect(SAFE, "");
}

#[test]
fn an_input_that_equals_an_address_reaches_its_object() {
    let store = "int a = 0, b = 0; long x; if (x != (long)&a && x != (long)&b) return 0; *(int *)x = 1;";
    verify(&program("", &format!("{store} assert(!b);")), "").expect(UNSAFE, "assertion");
    verify(&program("", &format!("{store} assert(a + b == 1);")), "").expect(SAFE, "");
}

#[test]
fn effects_that_are_not_modelled_are_refused() {
    for (declarations, statements, message) in [
        ("", "struct tm t = {0}; mktime(&t); assert(!t.tm_wday);", "`mktime`: c2smt has no model"),
        ("", "struct tm t = {0}; time_t (*f)(struct tm *) = timelocal; f(&t); assert(!t.tm_wday);", "no model"),
        ("#include <unistd.h>", "char s[] = \"ab\"; *getpass(s) = 0; assert(s[1]);", "`getpass`: c2smt has no model"),
        ("enum e *p; enum e { A = -1 } v = A;", "p = &v; assert(*p > 0);", "named before its definition"),
        ("", "int n = 0; printf(\"abc%n\", &n); assert(!n);", "`%n`"),
        ("int x; extern int y asm(\"x\");", "y = 1; assert(!x);", "two names for the variable `x`"),
        ("void hook(void) __attribute__((weak));", "assert(hook);", "weak function"),
        ("", "div_t d = {1, 2}, a[1] = {d, [0].quot = 7}; assert(a[0].rem);", "overriding a part"),
        ("", "_Complex double z = 1; assert(z != 1);", "complex number"),
    ] {
        verify(&program(declarations, statements), "").expect(REFUSED, message);
    }
    verify(&program("", "clock(); fclose(fopen(\"name\", \"r\"));"), "").expect(SAFE, "`clock` has no body");
    verify(&program("", "int x; nondet_fill(&x);"), "").expect(SAFE, "`nondet_fill` has no body");
}

#[test]
fn the_size_of_a_library_result_is_no_input_where_only_its_sign_is_used() {
    let statements = "char s[2] = {nondet()}; assert(!isdigit(s[0]) || strcmp(s, \"8\") <= 0);";
    let run = verify(&program("", statements), "").expect(UNSAFE, "s[0] = 57");
    assert!(!run.stdout.contains("magnitude"), "{}", run.stdout);
}
