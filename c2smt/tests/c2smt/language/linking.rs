//! Which definition a name gets: stubs, exported static functions, weak symbols and aliases.

use super::under;
use crate::support::{Folder, REFUSED, SAFE, UNSAFE};

#[test]
fn a_stub_takes_the_place_of_a_removed_body() {
    let folder = Folder::with("int f(void), g(void); int main(void) { assert(g() == 1); }");
    folder.write("stub.c", "int f(void) { return 1; }");
    folder.write("real.c", "int f(void) { return 2; } int g(void) { return f(); }");
    folder.c2smt("--verify stub.c p.c real.c").expect(SAFE, "`f` is defined twice");
    let run = folder.c2smt("--verify --remove-function-body f stub.c p.c real.c").expect(SAFE, "");
    assert_eq!(run.stderr, "");
    folder.c2smt("--verify --remove-function-body f p.c real.c").expect(UNSAFE, "`f` has no body");
}

#[test]
fn static_functions_are_exported_under_the_name_of_their_file() {
    let name = "__CPROVER_file_local_real_c_f";
    let folder =
        Folder::with(format!("int {name}(void), g(void); int main(void) {{ assert({name}() == N && g() == N); }}"));
    folder.write("stub.c", format!("int {name}(void) {{ return 1; }}"));
    folder
        .write("real.c", "static int f(void) { int n = 0; while (n < 2) n++; return n; } int g(void) { return f(); }");
    let verify = |flags: &str| folder.c2smt(&format!("--verify --unwind 1 {flags} p.c real.c"));
    verify("-DN=2").expect(REFUSED, "--export-file-local-symbols");
    verify(&format!("-DN=2 --export-file-local-symbols --unwindset {name}.0:3")).expect(SAFE, "");
    verify(&format!("-DN=1 --export-file-local-symbols --remove-function-body {name} stub.c")).expect(SAFE, "");
    verify(&format!("-DN=2 --export-file-local-symbols --remove-function-body {name}")).expect(UNSAFE, "has no body");
}

#[test]
fn second_names_lead_to_their_function() {
    for declaration in [
        "void f(void) asm(\"set\");",
        "void f(void);\n#pragma weak f = set",
        "void f(void) __attribute__((weak, alias(\"set\")));",
        "static void f(void) __attribute__((weakref(\"set\")));",
    ] {
        let declarations = format!("{declaration}\nint x; void set(void) {{ x++; }}");
        under("").with(&declarations).safe("void (*p)(void) = f; f(); p(); assert(x == 2 && p == set);");
    }
}

#[test]
fn a_strong_definition_outranks_a_weak_one_in_either_order() {
    let folder = Folder::with("int f(void), g(void); extern int x; int main(void) { assert(f() + g() + x == N); }");
    folder.write(
        "weak.c",
        "#pragma weak g\nint g(void) { return 1; } int f(void) __attribute__((weak, alias(\"g\"))); __attribute__((weak)) int x = 1;",
    );
    folder.write("strong.c", "int f(void) { return 10; } int g(void) { return 10; } int x = 10;");
    for flags in ["-DN=3 weak.c", "-DN=30 weak.c strong.c", "-DN=30 strong.c weak.c"] {
        folder.c2smt(&format!("--verify p.c {flags}")).expect(SAFE, "");
    }
}
