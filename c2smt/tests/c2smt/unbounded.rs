//! Proofs for every number of iterations, their obligations, and SV-COMP task files.

use crate::support::{Folder, REFUSED, SAFE, UNDECIDED, UNSAFE, solve, verify};

const HEAD: &str = "#include <stdlib.h>\n#include <string.h>\nint nondet_int(void); unsigned nondet_unsigned(void);\n";

/// Each program is safe with the first text in place of `@`. With the second it fails, though only in long runs.
const PAIRS: &[(&str, &str, [&str; 2])] = &[
    ("", "int main() { unsigned i = 0, s = 0; while (nondet_int()) i++, s += 3; assert(s == 3 * i @); }", ["", "&& i < 1u << 30"]),
    ("", "int main() { int x = 0; while (nondet_int()) if (@) x++; assert(x >= 0); }", ["x < 1000000", "1"]),
    ("", "int main() { unsigned x = 0; while (nondet_int()) x += x < 99999999 ? 4 : @; assert(x % 4 == 0); }", ["8", "6"]),
    (
        "",
        "int main() { unsigned n = nondet_unsigned(), t = 0;
           for (unsigned i = 0; i < n; i++) for (unsigned j = 0; j < i; j++) { assert(j + 1 < n @); t++; }
           while (n > 0) n--;
           assert(n == 0); }",
        ["", "&& t < 4000000000u"],
    ),
    (
        "",
        "int main() { int x = 0, y = 0; if (nondet_int()) goto b;
           a: if (x == 1000000) { assert(y == @); return 0; } x++, y++;
           b: if (nondet_int()) goto a;
           if (nondet_int()) goto b; }",
        ["1000000", "999999"],
    ),
    (
        "",
        "unsigned count(unsigned n) { unsigned i = 0; while (i < n) i++; return i; }
         int main() { unsigned a = nondet_unsigned(), b = nondet_unsigned(); assert(count(a) + count(b) == a + b @); }",
        ["", "&& a != 123456789"],
    ),
    (
        "--all-checks",
        "int main() { unsigned n = nondet_unsigned(); char *p = malloc(n + 1ul), *q = p;
           for (unsigned i = 0; i < n; i++) *q++ = 1;
           q[@] = 0; }",
        ["0", "n > 9999999"],
    ),
    (
        "--all-checks",
        "struct { int next, items[100000]; } ring;
         int main() { for (;;) { ring.items[ring.next++] = nondet_int(); if (ring.next @ 100000) ring.next = 0; } }",
        [">=", ">"],
    ),
    (
        "",
        "int a, b; int main() { int *p = &a;
           for (unsigned i = 0; nondet_int(); i++) { *p = 1; if (i == 99999999) p = @; }
           assert(b == 0); }",
        ["&a", "&b"],
    ),
    (
        "",
        "int table[4]; int main() { int *p = &table[0], other = 0;
           for (unsigned i = 0; nondet_int(); i++) { table[i % 4] = 1; if (i == 99999999) memcpy(@, p, 2); }
           assert(other == 0); }",
        ["&table[2]", "&other"],
    ),
    (
        "--pointer-check",
        "int main() { int *p = malloc(4); for (unsigned i = 0; ; i++) { *p = 1; if (i == 99999999) { free(p); @ } } }",
        ["break;", ""],
    ),
    (
        "--pointer-check",
        "int main() { int *p = 0; for (unsigned i = 0; nondet_int(); i++) { int x; if (p) *p = 1; if (i == 99999999) p = @; } }",
        ["0", "&x"],
    ),
    (
        "--pointer-check",
        "int a; int main() { int *p = &a;
           for (unsigned i = 0; nondet_int(); i++) { int *q = malloc(4); if (p) *p = 1; if (i == 99999999) p = @; free(q); } }",
        ["0", "q"],
    ),
    (
        "--pointer-check",
        "int *walk(unsigned n, unsigned depth) { int x; return depth == 99999999 ? @ : n ? walk(n - 1, depth + 1) : 0; }
         int main() { int *p = walk(nondet_unsigned(), 0); if (p) *p = 1; }",
        ["0", "&x"],
    ),
    (
        "",
        "char c, *all[100]; int main() {
           for (unsigned i = 0; nondet_int(); i++) if (i == 99999999) all[nondet_unsigned() % 100] = &c;
           if (all[3] == &c) assert((size_t)all[3] @); }",
        ["!= 0", "% 2 == 0"],
    ),
    (
        "",
        "int main() { size_t last = 0;
           for (unsigned i = 0; nondet_int(); i++) {
             char x; size_t own = __CPROVER_POINTER_OBJECT(&x); assert(i != 99999999 || own == @); last = own; } }",
        ["__CPROVER_POINTER_OBJECT(&x)", "last"],
    ),
    (
        "--memory-leak-check --property __CPROVER__start.memory-leak.1",
        "int main() { for (unsigned i = 0; nondet_int(); i++) { void *p = malloc(4); if (@) free(p); } }",
        ["1", "i != 99999999"],
    ),
    (
        "--memory-leak-check",
        "int main() { for (unsigned i = 0; nondet_int(); i++) { void *p = malloc(4); if (@) free(p); } }",
        ["1", "i != 99999999"],
    ),
    (
        "",
        "unsigned add(unsigned m, unsigned n) { return n == 0 ? m : add(m + 1, n - 1) + @; }
         int main() { unsigned m = nondet_unsigned(), n = nondet_unsigned(); assert(add(m, n) == m + n); }",
        ["0", "(n == 99999999)"],
    ),
    (
        "",
        "unsigned calls; void down(unsigned n) { if (n) { calls++; down(n - 1); } }
         int main() { unsigned n = nondet_unsigned(); down(n); assert(calls == n @); }",
        ["", "&& calls < 99999999"],
    ),
    (
        "",
        "int main() { unsigned a = 1, b = 2, c = 3, t;
           for (unsigned i = 0; nondet_int(); i++) { t = a, a = b, b = c, c = i == 99999999 ? @ : t; assert(a != b); } }",
        ["t", "b"],
    ),
    (
        "",
        "int main() { float x = 0; while (nondet_int()) { x = x < 1000000 ? x + 1 : 0; assert(x <= @); } }",
        ["2000000", "999999"],
    ),
    (
        "--apply-loop-contracts",
        "int main() { unsigned n = nondet_unsigned(), s = 0, i = 0;
           while (i < n) __CPROVER_loop_invariant(i <= n) { i++; s += 2; }
           while (s > 0) s--, i += @;
           assert(i == n); }",
        ["0", "s == 99999999"],
    ),
];

#[test]
fn each_kind_of_loop_is_proved_and_its_obligations_hold() {
    for (flags, program, [safe, _]) in PAIRS {
        let folder = Folder::with(format!("{HEAD}{}", program.replace('@', safe)));
        folder.c2smt(&format!("--verify {flags} --obligations proof.smt2 p.c")).expect(SAFE, "Invariants:");
        let script = folder.shell("cat proof.smt2").stdout;
        assert!(["; Initiation of", "; Consecution of", "; Safety"].iter().all(|title| script.contains(title)));
        assert_eq!(solve(&script), "unsat\n".repeat(script.matches("(check-sat)").count()), "{program}");
    }
}

#[test]
fn a_bug_beyond_any_bound_is_never_proved_away() {
    for (flags, program, [_, failing]) in PAIRS {
        let run = verify(&format!("{HEAD}{}", program.replace('@', failing)), &format!("{flags} --timeout 1"));
        assert!([Some(UNDECIDED), Some(UNSAFE)].contains(&run.status), "{program}\n{}{}", run.stdout, run.stderr);
    }
}

#[test]
fn a_cut_does_not_hide_a_broken_contract() {
    let undecided = |flags: &str, program: &str, reason: &str| {
        verify(&format!("{HEAD}int g; {program}"), &format!("{flags} --timeout 2")).expect(UNDECIDED, reason);
    };
    undecided(
        "--apply-loop-contracts",
        "void f(unsigned n, unsigned depth) { int before = g;
           if (depth == 99999999) g = 1;
           else if (n) { while (nondet_int()) __CPROVER_loop_invariant(1) f(n - 1, depth + 1); assert(g == before); } }
         int main() { f(nondet_unsigned(), 0); }",
        "recursion through code that has a contract",
    );
    undecided(
        "--enforce-contract f",
        "void r(unsigned, unsigned); void f(unsigned n, unsigned depth) __CPROVER_assigns() { r(n, depth); }
         void r(unsigned n, unsigned depth) { if (depth == 99999999) g = 1; else if (n) (depth == 5000 ? f : r)(n - 1, depth + 1); }
         int main() { r(nondet_unsigned(), 0); }",
        "recursion through code that has a contract",
    );
    undecided(
        "--replace-call-with-contract f",
        "int twice(int *p, unsigned n) {
           for (unsigned i = 0; i < n; i++) if (i > 99999999 && !__CPROVER_is_fresh(p, 4)) return 0;
           return 1; }
         void f(int *p, unsigned n) __CPROVER_requires(twice(p, n)); int main() { f(&g, nondet_unsigned()); }",
        "in a contract lists",
    );
    undecided(
        "--replace-call-with-contract f",
        "void targets(unsigned n) { for (unsigned i = 0; i < n; i++) if (i == 99999999) __CPROVER_object_whole(&g); }
         void f(unsigned n) __CPROVER_assigns(targets(n)); int main() { f(nondet_unsigned()); assert(g == 0); }",
        "in a contract lists",
    );
}

#[test]
fn the_json_has_the_invariants_and_what_resisted() {
    let json = |bound: &str, flags: &str| {
        let program = PAIRS[0].1.replace('@', bound);
        serde_json::from_str::<serde_json::Value>(&verify(&format!("{HEAD}{program}"), flags).stdout).unwrap()
    };
    let invariant = &json("", "--json")["invariants"][0];
    assert_eq!((&invariant["line"], &invariant["k"]), (&4.into(), &1.into()));
    assert_eq!((&invariant["name"], &invariant["condition"]), (&"main.0".into(), &"s == 3 * i".into()));
    let resisted = &json("&& i < 1u << 30", "--json --timeout 3")["resisted"];
    assert!(resisted["loop"]["message"].as_str().unwrap().contains("main.0"));
    assert!(resisted["property"]["source"].as_str().unwrap().contains("s == 3 * i"));
}

#[test]
fn a_bound_turns_the_prover_off() {
    verify(&format!("{HEAD}{}", PAIRS[0].1.replace('@', "")), "--unwind 5").expect(UNDECIDED, "needs more unwinding");
}

#[test]
fn a_proof_by_unrolling_has_obligations_too() {
    let folder = Folder::with("int main() { int n = nondet_int() & 3, i = 0; while (i < n) i++; assert(i == n); }");
    folder.c2smt("--verify --unwind 5 --obligations proof.smt2 p.c").expect(SAFE, "");
    let script = folder.shell("cat proof.smt2").stdout;
    assert!(script.contains("; Safety"));
    assert_eq!(solve(&script), "unsat\n".repeat(script.matches("(check-sat)").count()));
}

#[test]
fn a_certified_proof_says_so_and_one_without_a_certificate_is_undecided() {
    verify(&format!("{HEAD}{}", PAIRS[0].1.replace('@', "")), "--certify").expect(SAFE, "Certified:");
    let bounded = "int main() { unsigned x = nondet_int(); assert(x / 3 * 3 <= x); }";
    verify(bounded, "--certify").expect(SAFE, "Certified:");
    verify(bounded, "--certify --solver z3").expect(REFUSED, "--certify needs acdlp-smt");
    verify("int main() { float x; assert(!(x * x < 0)); }", "--certify").expect(UNDECIDED, "gave no certificate");
}

#[test]
fn invariants_show_what_is_never_reached_and_claim_no_line_without_a_run() {
    let program = "int main() { unsigned i = 0; while (nondet_int()) i += 2;\n\
                   if (i % 2)\n assert(i == 5);\n if (i == 4000000000u)\n i = 0;\n }";
    verify(program, "--coverage")
        .expect(SAFE, "Never reached: 1 assertion")
        .expect(SAFE, "not reached: 3; not decided: 5");
}

#[test]
fn a_task_gives_the_file_the_data_model_and_the_entry() {
    let folder = Folder::with("int start() { if (sizeof(long) == 8) reach_error(); } int main() { reach_error(); }");
    folder.write("properties/unreach-call.prp", "CHECK( init(start()), LTL(G ! call(reach_error())) )\n");
    let task = |property: &str, model: &str| {
        let properties =
            format!("properties:\n  - property_file: ../properties/{property}.prp\n    expected_verdict: true");
        let text = format!(
            "format_version: '2.0'\ninput_files: '../p.c'\n{properties}\noptions:\n  language: C\n  data_model: {model}\n"
        );
        folder.write("tasks/p.yml", text);
        folder.c2smt("--verify tasks/p.yml")
    };
    task("unreach-call", "ILP32").expect(SAFE, "");
    task("unreach-call", "LP64").expect(UNSAFE, "");
    folder.c2smt("--verify --32 tasks/p.yml").expect(REFUSED, "its data model LP64 is not that of the flags");
    task("termination", "LP64").expect(REFUSED, "it has no property unreach-call.prp");
    folder.write("tasks/p.yml", "input_files: [");
    folder.c2smt("--verify tasks/p.yml").expect(REFUSED, "tasks/p.yml: not YAML");
}
