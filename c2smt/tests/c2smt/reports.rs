//! Properties, traces, coverage and SARIF, and what a verdict says about itself.

use serde_json::{Value, json};

use crate::support::{Folder, REFUSED, SAFE, UNDECIDED, UNSAFE, solve, verify};

fn report(program: &str, flags: &str) -> Value {
    let run = verify(program, &format!("--json --all-properties {flags}"));
    serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{}", run.stderr))
}

/// Each property's name and status, in the order of the report.
fn statuses(report: &Value) -> Vec<String> {
    let line = |property: &Value| format!("{} {}", property["name"], property["status"]).replace('"', "");
    report["properties"].as_array().unwrap().iter().map(line).collect()
}

const SEVERAL: &str = "int nondet(void);
int pick(int i) { int a[2] = {0}; return a[i]; }
int main(void) {
  int x = nondet();
  assert(x != 4);
  assert((x & 1) <= 1); assert(x != 4);
  if (x * 2 == 1) assert(x);
  if (x > 9) pick(x);
  return 8 / x;
}";

#[test]
fn every_property_has_a_status_and_the_first_failure_comes_first() {
    let report = report(SEVERAL, "--bounds-check --div-by-zero-check");
    let expected = [
        "main.assertion.1 failure",
        "main.assertion.3 failure",
        "pick.array_bounds.1 failure",
        "main.division-by-zero.1 failure",
        "main.assertion.2 success",
        "main.assertion.4 unreached",
    ];
    assert_eq!(statuses(&report), expected);
    assert_eq!((&report["name"], &report["property"]["line"]), (&json!("main.assertion.1"), &json!(5)));
    assert_eq!(report["inputs"][0]["value"], "4");
}

#[test]
fn the_first_failure_is_the_first_to_run() {
    let program = "void late(int x) { assert(x != 1); } void early(int x) { assert(x * x != 1369); }
        int main(void) { int x; early(x); late(x); assert(0); }";
    assert_eq!(report(program, "")["name"], "early.assertion.1");
}

#[test]
fn properties_are_listed_and_chosen_by_name() {
    let folder = Folder::with(SEVERAL);
    let listed =
        folder.c2smt("--show-properties --bounds-check p.c").expect(0, "[main.assertion.4] p.c:7: assertion\n");
    assert_eq!(listed.stdout.lines().count(), 5);
    folder.c2smt("--show-properties --json p.c").expect(0, "\"name\": \"main.assertion.1\"");
    folder.c2smt("--verify --property main.assertion.2 p.c").expect(SAFE, "Checked: only main.assertion.2");
    folder.c2smt("--verify --property main.assertion.3 p.c").expect(UNSAFE, "UNSAFE: p.c:6");
    folder.c2smt("--verify --bounds-check --property pick.array_bounds.1 p.c").expect(UNSAFE, "UNSAFE: p.c:2");
    folder.c2smt("--verify --property main.assertion.9 p.c").expect(REFUSED, "no property `main.assertion.9`");
    for (name, answer) in [("main.assertion.2", "unsat\n"), ("main.assertion.3", "sat\n")] {
        assert_eq!(solve(&folder.c2smt(&format!("--property {name} p.c")).stdout), answer);
    }
}

#[test]
fn a_property_is_not_called_proved_while_the_bound_cuts_a_path() {
    let program = "int main(void) { int n, i; for (i = 0; i < n; i++) assert(i < 5); assert(n != 1); }";
    assert_eq!(statuses(&report(program, "--unwind 3")), ["main.assertion.2 failure", "main.assertion.1 bounded"]);
    verify(program, "--unwind 3 --property main.assertion.1").expect(UNDECIDED, "--unwindset main.0:6");
    verify("int main(void) { char s[9]; s[8] = 0; strlen(s); }", "--unwind 2").expect(UNDECIDED, "strlen.0:4");
    Folder::with(program).c2smt("--show-loops p.c").expect(0, "[main.0] p.c:1: int main");
}

#[test]
fn a_proof_says_what_it_covers() {
    let program =
        "void *malloc(unsigned long); void log_it(void); int main(void) { log_it(); return *(int *)malloc(4); }";
    let run = verify(program, "--bounds-check").expect(SAFE, "Checked: 0 assertions, bounds\nNot checked: pointer, ");
    run.expect(SAFE, "return anything: log_it").expect(SAFE, "allocation succeeds");
    let json = report(program, "--bounds-check");
    assert_eq!((&json["checked"], &json["bodiless"]), (&json!(["bounds"]), &json!(["log_it"])));
    assert_eq!((&json["unchecked"][0], &json["allocation"]), (&json!("pointer"), &json!("succeed")));
    assert_eq!(report(program, "--malloc-may-fail --malloc-fail-null")["allocation"], "may-fail");
    assert_eq!(report("int main(void) {}", "")["allocation"], Value::Null);
}

#[test]
fn a_vacuous_proof_shows() {
    let program =
        |statements| format!("#include <assert.h>\n#include <stdlib.h>\nint main(void) {{ int x; {statements} }}");
    let vacuous = program("__CPROVER_assume(x * x == 2); assert(x);");
    verify(&vacuous, "--all-properties").expect(SAFE, "the assumptions exclude every run");
    assert_eq!(statuses(&report(&vacuous, "")), ["main.assertion.1 unreached"]);
    for (statements, status) in [
        ("__CPROVER_assume(x == 77); assert(x); exit(0);", "success"),
        ("assert(x * 2 != 1); for (;;);", "success"),
        ("if (x * 2 == 1) assert(0);", "success"),
        ("if (x * 2 == 1) assert(0 && \"never\");", "success"),
        ("if (x * 2 == 1) reach_error();", "success"),
        ("if (x * 2 == 1) assert(x);", "unreached"),
        ("return 0; assert(x);", "unreached"),
    ] {
        let json = report(&program(statements), "");
        assert_eq!(
            (&json["vacuous"], &json["properties"][0]["status"]),
            (&json!(false), &json!(status)),
            "{statements}"
        );
    }
}

const SLICED: &str = "enum state { IDLE, BUSY = 4 }; int nondet(void);
int noise, table[4];
int twice(int used, int unused) {
  return used + used;
}
int main(void) {
  enum state state = BUSY;
  const char *name = \"abc\";
  int index = 1, other = 2, ok = 0;
  for (int i = 0; i < 3; i++) noise += i;
  table[other] = 7;
  table[index] = twice(state, other);
  char letter = name[index];
  if (nondet() == 3)
    ok = 1;
  assert(ok || table[1] + letter != 106);
}";

#[test]
fn a_trace_shows_what_the_failure_depends_on() {
    let run = verify(SLICED, "").expect(UNSAFE, "");
    for step in [
        "state = 4 (BUSY)",
        "name = \"abc\"",
        "index = 1",
        "ok = 0",
        "call twice",
        " used = 4",
        "| return used + used;",
        "table[1] = 8",
        "letter = 98 ('b')",
        "| if (nondet() == 3)",
    ] {
        assert!(run.stdout.contains(step), "no {step:?} in {}", run.stdout);
    }
    let whole = verify(SLICED, "--full-trace").stdout;
    for step in ["noise = ", "other = 2", "unused = 2", "table[2] = 7"] {
        assert!(!run.stdout.contains(step) && whole.contains(step), "{step:?} in {}", run.stdout);
    }
}

#[test]
fn a_trace_shows_a_test_that_is_always_true() {
    verify("int main(void) {\nif (1 /* was a guard */)\nassert(0);\n}", "")
        .expect(UNSAFE, "| if (1 /* was a guard */)");
}

#[test]
fn a_trace_shows_where_memory_was_freed_and_folds_long_loops() {
    let program = "int main(void) {\nint *p = malloc(4), *q = malloc(4);\nfree(q);\nfree(p);\nreturn *p; }";
    let run = verify(program, "--pointer-check").expect(UNSAFE, "| free(p);");
    assert!(!run.stdout.contains("free(q)"), "{}", run.stdout);
    let run = verify("int main(void) { int i = 0; while (i < 500) i++; assert(!i); }", "").expect(UNSAFE, "i = 500");
    assert!(run.stdout.lines().count() < 25, "{}", run.stdout);
}

#[test]
fn each_failure_gets_a_trace_on_request() {
    let json = report(SEVERAL, "--div-by-zero-check --trace");
    assert_eq!(json["properties"][2]["counterexample"]["inputs"][0]["value"], "0");
    verify(SEVERAL, "--div-by-zero-check --trace").expect(UNSAFE, "Also fails: p.c:9: division by zero");
}

#[test]
fn coverage_names_the_lines_that_no_run_reaches() {
    let folder = Folder::with(
        "int never(void) {\n  return 1;\n}\nint main(void) {\n  int x, y = 0;\n  __CPROVER_assume(x * x > 9);\n  \
         if (x == 2)\n    y = never();\n  else if (x == 5)\n    y = 2;\n  return y;\n}",
    );
    folder.c2smt("--verify --lcov c.info p.c").expect(SAFE, "p.c: 6 of 8; not reached: 2, 8");
    folder.shell("cat c.info").expect(0, "SF:p.c\nDA:2,0\nDA:5,1\n").expect(0, "LF:8\nLH:6\nend_of_record\n");
}

#[test]
fn sarif_has_each_failure_with_its_place_and_flow() {
    let folder = Folder::new();
    folder.write("a b.c", SEVERAL);
    let log = |arguments: &str, status| {
        folder.shell(&format!("c2smt --verify --all-properties --sarif log {arguments}")).expect(status, "");
        serde_json::from_str::<Value>(&folder.shell("cat log").stdout).unwrap()["runs"][0].take()
    };
    let run = log("\"$(pwd -P)/a b.c\"", UNSAFE);
    let levels: Vec<&Value> = run["results"].as_array().unwrap().iter().map(|result| &result["level"]).collect();
    assert_eq!(levels, ["error", "error", "warning"]);
    let place = json!({ "artifactLocation": { "uri": "a%20b.c" }, "region": { "startLine": 5 } });
    assert_eq!(run["results"][0]["locations"][0]["physicalLocation"], place);
    let first = &run["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"][0];
    assert_eq!(first["location"]["message"]["text"], "nondet() = 4");
    assert_eq!(log("missing.c", REFUSED)["invocations"][0]["executionSuccessful"], false);
}

#[test]
fn one_solver_serves_all_questions_about_a_bound() {
    let folder = Folder::with("int main(void) { unsigned char x, y; while (x) x &= x - 1; assert(y * y != 2); }");
    folder.write("solver.sh", "echo >> starts; tee -a sent | acdlp-smt");
    let count = |flag: &str, what: &str| {
        let line = format!(
            "rm -f starts sent; c2smt --verify --unwind 9 --solver 'sh solver.sh {flag}' p.c >/dev/null && {what}"
        );
        folder.shell(&line).expect(0, "").stdout.trim().parse::<u32>().unwrap()
    };
    assert_eq!(count("--incremental", "wc -l < starts"), 1);
    assert_eq!(count("--incremental", "grep -c 'declare-fun x@' sent"), 1);
    assert!(count("", "wc -l < starts") > 1);
}

#[test]
fn a_solver_that_hangs_after_the_verdict_does_not_take_it_away() {
    let folder = Folder::with("int main(void) { int x; assert(x * x != 2); assert(0); }");
    folder.write("solver.sh", "exec sleep 100");
    let run = folder.shell("c2smt --verify --solver 'sh solver.sh' p.c").expect(UNSAFE, "assertion: UNKNOWN");
    run.expect(UNSAFE, "1 not decided");
}

#[test]
fn progress_is_told_while_the_solver_works() {
    let folder = Folder::new();
    let mut options = c2smt::Options::new([folder.write("p.c", "int main(void) { int x; assert(x != 5); }")]);
    options.unwind = Some(3);
    let mut solving = c2smt::Solving::default();
    solving.command = Some("sh -c 'sleep 1; echo unknown'".to_owned());
    let mut lines = Vec::new();
    c2smt::verify_with_progress(&options, &solving, |progress| lines.push(progress.to_string())).unwrap();
    assert!(lines.iter().filter(|line| line.ends_with(" s: solving at --unwind 3")).count() > 1, "{lines:?}");
}
