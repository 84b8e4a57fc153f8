//! What the models of the C library check, and what they leave open.

use crate::support::{Folder, REFUSED, Run, SAFE, UNSAFE, verify};

const HEADERS: &str = "#define _GNU_SOURCE\n#include <assert.h>\n#include <errno.h>\n#include <fcntl.h>\n\
    #include <libgen.h>\n#include <math.h>\n#include <stdarg.h>\n#include <stdio.h>\n#include <stdlib.h>\n\
    #include <string.h>\n#include <time.h>\n#include <unistd.h>\n#include <wchar.h>\n#include <wctype.h>\n\
    int nondet(void);\n\
    static int order(const void *a, const void *b) { return *(char *)a / 2 - *(char *)b / 2; }\n\
    static void say(const char *f, ...) { va_list l; va_start(l, f); vfprintf(stderr, f, l); }\n";

const MEMORY: &str = "--pointer-check --bounds-check --unwind 12";

#[track_caller]
fn run(statements: &str, flags: &str, status: i32, text: &str) -> Run {
    let program = format!("{HEADERS}int main(int argc, char **argv, char **envp) {{ {statements} }}\n");
    let run = verify(&program, flags);
    assert_eq!(run.status, Some(status), "{statements}\n{:.2000}{}", run.stdout, run.stderr);
    run.expect(status, text)
}

#[test]
fn regions_must_be_whole_and_apart() {
    for (statements, message) in [
        ("char a[2] = {1}, b[3] = {2}; memcmp(a, b, 3);", "memcmp reads outside"),
        ("wchar_t a[1] = {1}, b[2] = {2}; wmemcmp(a, b, 2);", "wmemcmp reads outside"),
        ("char a[2] = {0}; memmem(a, 3, a, 1);", "memmem reads outside"),
        ("int a[2] = {0}; fwrite(a, 4, 8, stdout);", "fwrite reads outside"),
        ("char a[2]; fwrite(a, -1ul / 2 + 2, 2, stdout);", "fwrite reads outside"),
        ("char a[2]; write(1, a, 3);", "write reads outside"),
        ("char a[2]; fread(a, 1, 3, stdin);", "fread writes outside"),
        ("char a[2]; read(0, a, 3);", "read writes outside"),
        ("char a[2]; fgets(a, 3, stdin);", "fgets writes outside"),
        ("char a[99]; scanf(\"%s\", a);", "scanf writes outside"),
        ("char a[3]; scanf(\"%3s\", a);", "scanf writes outside"),
        ("int x; scanf(\"%ld\", &x);", "outside its object's bounds"),
        ("char a[] = \"abc\"; strcpy(a, a + 1);", "strcpy between overlapping"),
        ("char a[] = \"abc\"; strncpy(a, a + 1, 2);", "strncpy between overlapping"),
        ("char a[8] = \"ab\"; strncat(a, a, 1);", "strncat between overlapping"),
        ("wchar_t a[] = L\"abc\"; wcscpy(a, a + 1);", "wcscpy between overlapping"),
    ] {
        run(statements, MEMORY, UNSAFE, message);
        run(statements, "--unwind 12", SAFE, "");
    }
    run("char a[2] = {0}; qsort(a, 3, 1, order);", MEMORY, UNSAFE, "qsort writes outside");
    let fine = "char a[8] = \"ab\"; strcpy(a + 3, a); memchr(a, 'b', 99); memcmp(a, a, 0); fwrite(a, 4, 2, stdout);
        scanf(\"%7s\", a); read(0, a, 8); fread(a, 2, 4, stdin); if (fgets(a, 8, stdin)) puts(a);";
    run(fine, MEMORY, SAFE, "");
}

#[test]
fn strings_that_are_passed_on_must_end() {
    for call in [
        "printf(\"%d %s\", 1, a)",
        "printf(\"%.4s\", a)",
        "printf(\"%.*s\", nondet(), a)",
        "say(\"%d %s\", 1, a)",
        "puts(a)",
        "fputs(a, stderr)",
        "perror(a)",
        "fopen(a, \"r\")",
        "remove(a)",
        "getenv(a)",
        "snprintf(0, 0, \"%s\", a)",
        "sscanf(a, \"E\")",
    ] {
        run(&format!("char a[3] = \"EUR\"; {call};"), MEMORY, UNSAFE, "has no terminator");
        run(&format!("char a[] = \"EUR\"; {call};"), "--pointer-check --unwind 1", SAFE, "");
    }
    run("char a[3] = \"EUR\"; printf(\"%.3s %.*s\", a, 2, a);", MEMORY, SAFE, "");
    run("char a[200]; a[nondet() & 127] = 0; puts(a);", "--pointer-check --unwind 1", SAFE, "");
    run("printf(\"%d %d\", 1);", MEMORY, UNSAFE, "outside its object's bounds");
}

#[test]
fn streams_must_be_open() {
    for call in ["fgetc(f)", "fputc(1, f)", "fprintf(f, \"a\")", "fclose(f)", "feof(f)", "ftell(f)", "fscanf(f, \" \")"]
    {
        let open = "FILE *f = fopen(\"name\", \"r+\");";
        run(&format!("{open} {call};"), MEMORY, UNSAFE, "with a null stream");
        run(&format!("{open} if (f) fclose(f), {call};"), MEMORY, UNSAFE, "a stream that is closed");
        run(&format!("{open} if (f) {call};"), MEMORY, SAFE, "");
    }
    verify("#include <stdio.h>\nvoid f(FILE *f) { if (f) fputc(1, f); }", "--function f --pointer-check")
        .expect(SAFE, "");
}

#[test]
fn what_comes_from_outside_is_as_free_as_the_standard_allows() {
    for claim in [
        "assert(!argv[argc]); if (argc > 1) return argv[1][0] && argv[1][1];",
        "int i = nondet(); if (i >= 0 && i < argc) { puts(argv[i]); assert(argv[i] == argv[i]); }",
        "if (argc > 9) { argv[8] = 0; assert(!argv[8] && argv[9]); }",
        "if (envp[0]) puts(envp[0]);",
        "if (getenv(\"A\")) puts(getenv(\"A\"));",
        "setenv(\"A\", \"1\", 1); assert(*getenv(\"A\") == '1'); unsetenv(\"A\"); assert(!getenv(\"A\"));",
        "errno = 0; if (remove(\"a\")) assert(errno > 0);",
        "errno = 0; if (open(\"a\", O_RDONLY) < 0) assert(errno); puts(strerror(errno));",
        "if (getchar() == EOF) assert(feof(stdin) || ferror(stdin));",
        "ungetc('a', stdin); assert(getchar() == 'a');",
        "int x = 1; if (scanf(\"%d\", &x) != 1) assert(x == 1);",
        "char a[4] = \"abc\"; if (read(0, a, 3) < 2) assert(a[1] == 'b');",
        "char *s = 0; size_t n; long got = getline(&s, &n, stdin); if (got > 0) assert(n > got && !s[got]); free(s);",
        "time_t t; assert(time(&t) == t);",
    ] {
        run(claim, MEMORY, SAFE, "Checked");
    }
    for claim in [
        "return argv[1][0];",
        "if (argc > 1) return argv[1][1];",
        "if (argc > 20) return argv[20][1];",
        "if (argc > 20) assert(argv[19][0] == argv[20][0]);",
        "return *getenv(\"A\");",
        "assert(!getenv(\"A\") == !getenv(\"B\"));",
        "errno = 0; if (remove(\"a\")) assert(!errno);",
        "errno = 0; if (printf(\"a\") < 0) assert(!errno);",
        "errno = 0; if (isatty(0) == 0) assert(!errno);",
        "int x = 1; scanf(\"%d\", &x); assert(x != 77);",
        "char a[4]; if (fgets(a, 4, stdin)) assert(a[2] != 'x');",
        "char a[] = {2, 3}; qsort(a, 2, 1, order); assert(a[0] == 2);",
        "char a[] = {2, 3, 3}; assert(bsearch(a, a, 3, 1, order) == a + 1);",
    ] {
        run(claim, MEMORY, UNSAFE, "");
    }
}

#[test]
fn formatting_follows_unknown_values() {
    run("char a[4]; sprintf(a, \"%u\", nondet() & 511);", "--unwind 1", SAFE, "");
    run("char a[4]; sprintf(a, \"%u\", nondet() & 1023);", "--unwind 1", UNSAFE, "sprintf with a pointer outside");
    let round_trip = "char a[8]; int x = (signed char)nondet(), y; sprintf(a, \"%d\", x);
        assert(sscanf(a, \"%d\", &y) == 1 && x == y);";
    run(round_trip, MEMORY, SAFE, "");
}

#[test]
fn a_fixed_result_without_a_model_is_refused_by_name() {
    for (call, name) in [
        ("strverscmp(\"a\", \"b\")", "strverscmp"),
        ("iswctype('a', 0)", "iswctype"),
        ("basename(0)", "basename"),
        ("iswalpha(0xe9)", "iswalpha"),
        ("sscanf(\"1\", \"%lc\", 0)", "sscanf"),
    ] {
        run(&format!("assert({call});"), "", REFUSED, name);
    }
}

#[test]
fn handlers_run_at_exit_in_reverse() {
    let program = "#include <stdlib.h>\nint n; void first(void) { assert(n != 1); } void second(void) { n++; }\n\
        int main(void) { atexit(first); atexit(second); END }";
    for (end, status) in [("", UNSAFE), ("exit(0);", UNSAFE), ("abort();", SAFE)] {
        verify(&program.replace("END", end), "--unwind 1").expect(status, "");
    }
}

#[test]
fn a_program_may_use_the_librarys_names_for_its_own() {
    let own = "int time, index[2], optind = 5; int main(void) { assert(remove(1, 2) == 3 && optind == 5); }
        int remove(int a, int b) { return a + b; }";
    verify(own, "--all-checks").expect(SAFE, "");
    verify("void write(int, int); int main(void) { write(1, 2); }", "--all-checks").expect(SAFE, "`write` has no body");
    let allocator = "char pool[8]; void *calloc(unsigned long n, unsigned long size) { return pool; }
        int main(void) { assert(calloc(1, 1) == pool && realloc(0, 1) != pool); }";
    verify(allocator, "").expect(SAFE, "");
}

#[test]
fn a_harness_replays_what_was_read() {
    let folder = Folder::with(
        "#include <assert.h>\n#include <stdio.h>\nint main(void) { assert(getchar() != 'a' || getchar() != 'b'); }",
    );
    folder.c2smt("--verify --harness h.c p.c").expect(UNSAFE, "getchar() = 98");
    assert_eq!(folder.native("p.c h.c").status, None);
}

#[test]
fn every_unit_can_be_read_under_every_data_model() {
    let program = "extern int optind; int main(void) { char s[9]; long x; int n[2] = {0};
        if (n[1]) atexit(0), getopt(0, 0, 0), qsort(0, 0, 0, 0), iswalpha(0), getenv(0), remove(0), fopen(0, 0),
            __ctype_b_loc(), strsep(0, 0), memcmp(0, 0, 0), realloc(0, 0), puts(0), abort();
        sprintf(s, \"%ld\", -100000L); assert(sscanf(s, \"%ld\", &x) == 1 && x == atol(s) && x == -100000L); }";
    for model in ["--64", "--32", "--16", "-funsigned-char"] {
        verify(program, model).expect(SAFE, "");
    }
}
