//! The program's options and outputs, and files as people save them.

use crate::support::{C2SMT, Folder, REFUSED, Run, SAFE, UNDECIDED, UNSAFE, solve, verify};

const FAILING: &str = "#include \"limit.h\"\n/* note */\nint main(void) {\n  int x;\n  assert(x != LIMIT + 0XaB);\n}\n";

#[test]
fn has_a_version_help_and_completions() {
    let folder = Folder::new();
    folder.c2smt("--version").expect(0, env!("CARGO_PKG_VERSION"));
    folder.c2smt("--help").expect(0, "c2smt prog.c | acdlp-smt");
    folder.c2smt("--completions bash").expect(0, "--unwind");
    folder.c2smt("--json p.c").expect(2, "--verify");
}

#[test]
fn links_several_files_with_their_headers_and_macros() {
    let folder = Folder::with(
        "#include <b.h>\nstatic int own = 1;\nint main(void) { assert(get() + own + shared[1] == TOTAL); }",
    );
    folder.write("include/b.h", "int get(void); extern int shared[];");
    folder.write("b.c", "static int own = 10; int shared[] = {0, 100}; int get(void) { return own; }");
    folder.c2smt("--verify -I include -DTOTAL=111 p.c b.c").expect(SAFE, "");
    folder.c2smt("--verify -Iinclude -D TOTAL=112 b.c p.c").expect(UNSAFE, "");
    folder.c2smt("b.c b.c").expect(REFUSED, "defined twice");
    folder.c2smt("b.c").expect(REFUSED, "no function `main`");
    folder.c2smt("p.c").expect(REFUSED, "b.h");
}

#[test]
fn picks_among_functions_of_one_name_as_the_linker_does() {
    let folder = Folder::with("static void f(void) {} int get(void); int main(void) { assert(get() == 1); }");
    let weak = |value| format!("int get(void) __attribute__((weak)); int get(void) {{ return {value}; }}");
    folder.write("one.c", weak(1) + "static void f(void) {}");
    folder.write("two.c", weak(2) + "void f(void) { assert(0); }");
    folder.c2smt("--verify p.c one.c two.c").expect(SAFE, "");
    folder.c2smt("--verify p.c two.c one.c").expect(UNSAFE, "");
    folder.c2smt("--verify --function f p.c two.c").expect(UNSAFE, "two.c:1");
    folder.c2smt("--verify --function f p.c one.c").expect(REFUSED, "several files");
}

#[test]
fn data_models_differ_in_long_and_pointers() {
    let program = "#include <limits.h>\n#include <stdint.h>\nstruct s { char c; long long l; };
        int main(void) { assert(sizeof(long) == N && sizeof(uintptr_t) == N && sizeof(struct s) == N + 8);
        assert(sizeof(int64_t) == 8 && LONG_MAX == (1ull << 8 * N - 1) - 1 && SIZE_MAX == ULONG_MAX);
        assert(__INT64_C(1) << 40 > 0); }";
    verify(program, "-DN=8").expect(SAFE, "");
    verify(program, "-DN=4 --32").expect(SAFE, "");
}

#[test]
fn reads_glibc_declarations_from_a_preprocessed_file() {
    let folder = Folder::with(include_str!("../programs/headers.c"));
    folder.shell("gcc -E -O2 p.c -o p.i && c2smt --verify p.i").expect(SAFE, "");
}

#[test]
fn encodings_give_the_result_of_a_clean_file() {
    let run = |bytes: &[u8]| {
        let folder = Folder::new();
        folder.write("in/p.c", bytes);
        folder.write("in/limit.h", "#define LIMIT 1\r\n");
        folder.c2smt("--verify in/p.c").expect(UNSAFE, "x = 172").stdout
    };
    let utf16 =
        |order: fn(u16) -> [u8; 2]| format!("\u{feff}{FAILING}").encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let latin1: Vec<u8> = FAILING.replace("note", "n\u{f6}te").chars().map(|c| c as u8).collect();
    let saved = [
        format!("\u{feff}{FAILING}").into_bytes(),
        FAILING.replace('\n', "\r\n").into_bytes(),
        FAILING.replace('\n', "\r").into_bytes(),
        FAILING.trim_end().into(),
        utf16(u16::to_le_bytes)[2..].to_vec(),
        format!("\u{feff}{FAILING}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        latin1,
    ];
    let clean = run(FAILING.as_bytes());
    saved.iter().for_each(|bytes| assert_eq!(run(bytes), clean));
    Folder::with(b"int main(void) { assert(\"\xe9\"[0] == '\\351' && sizeof \"\xe9\" == 2); }")
        .c2smt("--verify p.c")
        .expect(SAFE, "");
}

#[test]
fn a_lone_carriage_return_ends_a_comment_in_a_preprocessed_file() {
    let folder = Folder::new();
    folder.write("p.i", "int main(void) { // note\rassert(0);\n}");
    folder.c2smt("--verify p.i").expect(UNSAFE, "p.i:2: assertion");
}

#[test]
fn reads_its_standard_input() {
    let folder = Folder::with("int main(void) { assert(0); }");
    for line in ["c2smt --verify /dev/stdin < p.c", "cat p.c | c2smt --verify /dev/stdin"] {
        folder.shell(line).expect(UNSAFE, "/dev/stdin:1: assertion");
    }
}

fn powershell(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn headers_in_utf16_give_the_result_of_clean_ones() {
    let folder = Folder::new();
    let files = [
        ("src/p.c", "#include \"../own/a.h\"\n#include <b.h>\n#include <b.h>\nint main(void) { check(A + B); }\n"),
        ("own/a.h", "#include \"same.h\"\n"),
        ("own/same.h", "#define A 1\n"),
        ("lib/b.h", "#pragma once\n#include \"same.h\"\nvoid check(int sum) { assert(sum != 21); }\n"),
        ("lib/same.h", "#define B 20\n"),
    ];
    folder.shell("ln -s lib near && ln -s \"$PWD/lib\" far").expect(0, "");
    let run = |save: fn(&str) -> Vec<u8>| {
        let paths = files.map(|(name, text)| folder.write(name, save(text)));
        let lines =
            ["c2smt -I near src/p.c", "c2smt -I \"$PWD/far\" \"$PWD/src/p.c\"", "cd src && c2smt -I ../lib p.c"];
        let reports = lines.map(|line| folder.shell(&format!("{line} --verify")).expect(UNSAFE, "b.h:3").stdout);
        assert_eq!(paths.map(|path| std::fs::read(path).unwrap()), files.map(|(_, text)| save(text)));
        reports
    };
    assert_eq!(run(powershell), run(|text| text.into()));
}

#[test]
fn a_header_in_utf16_that_is_included_by_its_full_path_is_named() {
    let folder = Folder::new();
    let header = folder.write("limit.h", powershell("#define LIMIT 1\n"));
    folder.write("p.c", format!("#include \"{}\"\n", header.display()));
    folder.c2smt("p.c").expect(REFUSED, "limit.h is saved as UTF-16");
}

#[test]
fn other_kinds_of_file_are_named() {
    Folder::with("; a script\n(set-logic QF_BV)\n").c2smt("p.c").expect(REFUSED, "SMT-LIB script");
    Folder::with(b"\x1f\x8b\x08\0").c2smt("p.c").expect(REFUSED, "compressed with gzip");
    Folder::with(b"\x7fELF\x02\0\0").c2smt("p.c").expect(REFUSED, "binary file");
    Folder::new().c2smt("p.c").expect(REFUSED, "cannot read p.c");
}

#[test]
fn bad_c_gets_a_place_and_a_cause() {
    for (program, message) in [
        ("int main(void) {\n return y; }", "p.c:2: `y` is not declared"),
        ("int main(void) {\n int x = 1\n}", "p.c:3: expected `;`, found `}`"),
        ("\nsize x;", "p.c:2: unknown type `size`"),
        ("int main(void) { goto out; }", "p.c:1: the label `out` is not defined"),
        ("int main(void) { assert\u{a0}(0); }", "p.c:1: stray U+00A0"),
        ("int main(void) {", "the file ends"),
        ("struct { long long x : 40; } s; typeof(s.x + 1) y;", "inferred from a bit-field's width"),
        ("struct s { struct s x; };", "incomplete type"),
    ] {
        assert_eq!(Folder::with(program).c2smt("p.c").expect(REFUSED, message).stdout, "");
    }
}

#[test]
fn odd_names_stay_text() {
    let (folder, name) = (Folder::new(), "a\"|\\\n(assert false)*/ \u{e9}.c");
    let message = "one\\n(assert false) */ \\\\";
    folder.write(name, format!("int in(void); int main(void) {{ int caf\u{e9}$ = in(), or = caf\u{e9}$ * caf\u{e9}$; __CPROVER_assert(or, \"{message}\"); }}"));
    let run = |flags: &[&str]| Run::from(folder.command(C2SMT).args(flags).arg(name).output().unwrap());
    assert_eq!(solve(&run(&[]).expect(0, "or@1").stdout), "sat\n");
    let json: serde_json::Value =
        serde_json::from_str(&run(&["--verify", "--json", "--harness", "h.c"]).stdout).unwrap();
    assert_eq!(json["property"]["file"], name);
    assert_eq!(json["property"]["message"], "one\n(assert false) */ \\");
    assert_eq!(json["trace"][1]["name"], "caf\u{e9}$");
    folder.shell("gcc -w -c h.c").expect(0, "");
}

#[test]
fn json_covers_every_outcome() {
    for (statement, status, verdict) in [
        ("", SAFE, "safe"),
        ("assert(0);", UNSAFE, "unsafe"),
        ("for (int i = 0; i < 9; i++);", UNDECIDED, "undecided"),
        ("}", REFUSED, "refused"),
    ] {
        let run = verify(&format!("int main(void) {{ {statement} }}"), "--json --unwind 2").expect(status, "");
        assert_eq!(serde_json::from_str::<serde_json::Value>(&run.stdout).unwrap()["verdict"], verdict);
    }
}

#[test]
fn a_broken_solver_is_an_error_and_never_a_verdict() {
    let folder = Folder::with("int main(void) { int x; assert(x != 5); }");
    for (script, status, message) in [
        ("exit 3", REFUSED, "ended without an answer"),
        ("kill -9 $$", REFUSED, "ended without an answer"),
        ("echo sat", REFUSED, "ended without an answer"),
        ("echo '(error \"no\")'; echo unsat", REFUSED, "gave no verdict"),
        ("echo sat; echo '((x@1 #x00000000))'", REFUSED, "does not satisfy"),
        ("echo unknown", UNDECIDED, "answered `unknown`"),
        ("exec sleep 100", UNDECIDED, "time limit"),
    ] {
        folder.write("solver.sh", script);
        let timeout = if script.contains("sleep") { 0.3 } else { 60.0 };
        folder
            .shell(&format!("c2smt --verify --timeout {timeout} --solver 'sh solver.sh' p.c"))
            .expect(status, message);
    }
    folder.c2smt("--verify --solver ./missing p.c").expect(REFUSED, "cannot be started");
}

#[test]
fn the_time_limit_covers_reading_the_program() {
    let folder = Folder::with("int main(void) {}");
    folder.write("stuck.sh", "exec sleep 5");
    folder.shell("CC='sh stuck.sh' c2smt --verify --timeout 0.1 p.c").expect(UNDECIDED, "time limit");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with("int main(void) { int s; for (int i = 0; i < 9000; i++) s = s * s + i; assert(s); }");
    assert_eq!(folder.shell("c2smt p.c | head -c 1").expect(0, ";").stderr, "");
}

#[test]
fn a_harness_never_replaces_the_program() {
    verify("int main(void) { assert(0); }", "--harness ./p.c").expect(REFUSED, "would overwrite");
}

#[test]
fn takes_each_files_flags_from_compile_commands() {
    let folder = Folder::new();
    folder.write("src/a.c", "#include <assert.h>\n#include <a.h>\nint a(int x) { assert(x != 9); return N + A; }");
    folder.write("other/b.c", "#ifdef GONE\n#error\n#endif\nint b(void) { return N + sizeof TEXT; }");
    folder.write("include/a.h", "#define A 100\n");
    folder.write("src/harness.c", "#include <a.h>\nint main(void) { assert(a(X) + b() == A + 34); }");
    folder.write("build/flags.rsp", "-DN=20 -DGONE -U GONE");
    let database = |extra: &str| {
        let commands = serde_json::json!([
            { "directory": ".", "file": "../src/a.c", "arguments": ["cc", "-I", "../include", "-DN=10", "-DNDEBUG", extra] },
            { "directory": ".", "file": "../other/b.c", "command": r#"cc @flags.rsp '-DTEXT="a b"' -O2 -c -o b.o"# },
            { "directory": ".", "file": "c.cpp", "command": "c++" },
        ]);
        folder.write("build/compile_commands.json", commands.to_string());
    };
    database("-Wall");
    folder.c2smt("--verify -DX=0 src/harness.c build/compile_commands.json").expect(SAFE, "");
    folder.c2smt("--verify -DX=9 src/harness.c build/compile_commands.json").expect(UNSAFE, "x != 9");
    folder.c2smt("--verify -DX=0 --compile-commands build src/harness.c src/a.c").expect(UNSAFE, "`b` has no body");
    for (flag, message) in [("-m32", "has -m32; pass --32"), ("-fshort-enums", "not supported"), ("-I", "no value")] {
        database(flag);
        folder.c2smt("build/compile_commands.json").expect(REFUSED, message);
    }
    folder.write("build/compile_commands.json", "[{");
    folder.c2smt("build/compile_commands.json").expect(REFUSED, "line 1 column 2");
}
