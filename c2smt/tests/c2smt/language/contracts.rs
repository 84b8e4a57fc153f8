//! Function contracts and loop contracts.

use super::under;
use crate::support::{SAFE, UNDECIDED};

const MACROS: &str = "#define requires __CPROVER_requires\n#define ensures __CPROVER_ensures\n\
    #define assigns __CPROVER_assigns\n#define frees __CPROVER_frees\n#define fresh __CPROVER_is_fresh\n\
    #define old __CPROVER_old\n#define result __CPROVER_return_value\n#define invariant __CPROVER_loop_invariant\n\
    #define decreases __CPROVER_decreases\nint global;\n";

/// Enforces the contract of `void f(int *p, int *q)`, which fails as `failure` says, or else holds.
#[track_caller]
fn enforce(contract_and_body: &str, failure: Option<&str>) {
    let declarations = format!("{MACROS}void f(int *p, int *q) {contract_and_body}");
    let setting = under("--all-checks --enforce-contract f --apply-loop-contracts").with(&declarations);
    match failure {
        Some(text) => setting.fails("int *p, *q; f(p, q);", text),
        None => setting.safe("int *p, *q; f(p, q);"),
    };
}

#[test]
fn an_enforced_function_keeps_its_promises() {
    let both = "requires(fresh(p, 8) && fresh(q, 4))";
    enforce(&format!("{both} assigns(*p) ensures(*p == old(*q) && *q == old(*q)) {{ *p = *q; p = 0; }}"), None);
    enforce(&format!("{both} assigns(*p) ensures(*p == old(*p)) {{ *p = *q; }}"), Some("postcondition of `f`"));
    enforce("requires(fresh(p, 4) || !p) assigns(p: *p) { if (p) *p = 0; }", None);
    enforce("requires(fresh(p, 4) || !p) assigns(*p) { *p = 0; }", Some(""));
    enforce("ensures(global == 0) {}", Some("postcondition"));
    enforce("requires(fresh(p, 8) && __CPROVER_pointer_in_range_dfcc(p, q, p)) ensures(*p == *q) {}", None);
    enforce("requires(fresh(p, 8) && __CPROVER_pointer_equals(q, p + 1)) assigns(p[1]) { *q = 0; }", None);
}

#[test]
fn an_enforced_function_changes_only_its_targets() {
    let fresh = "requires(fresh(p, 16))";
    let unlisted = Some("assigns clause");
    enforce(&format!("{fresh} assigns(*p) {{ p[1] = p[1]; }}"), unlisted);
    enforce(&format!("{fresh} assigns(__CPROVER_object_upto(p, 8)) {{ memset(p, 0, 9); }}"), unlisted);
    enforce(&format!("{fresh} assigns(__CPROVER_object_from(p + 2)) {{ p[3] = p[2] = 0; }}"), None);
    enforce(&format!("{fresh} assigns(__CPROVER_object_from(p + 2)) {{ p[1] = 0; }}"), unlisted);
    enforce(&format!("{fresh} assigns(__CPROVER_object_whole(p + 2)) {{ p[0] = 0; }}"), None);
    enforce(&format!("{fresh} assigns(*p > 0: *p) {{ if (*p > 0) *p = 0; }}"), None);
    enforce(&format!("{fresh} assigns(*p > 0: *p) {{ if (*p >= 0) *p = 0; }}"), unlisted);
    enforce("{ static int calls; int a[2], *b = malloc(4); calls = a[0] = *b = 1; free(b); }", None);
    enforce("{ global = 1; }", Some("does not list `global`"));
    enforce("assigns(global) { global = 1; }", None);
    enforce(&format!("{fresh} {{ free(p); }}"), Some("frees clause"));
    enforce(&format!("{fresh} frees(p) ensures(__CPROVER_was_freed(p)) {{ free(p); }}"), None);
}

#[test]
fn a_replaced_call_gives_only_its_contract() {
    let declarations = format!(
        "{MACROS}int *f(int *p, int *q) requires(fresh(p, 4) && fresh(q, 4) && *p > 0) assigns(*p)\n\
         ensures(*p < old(*p) && fresh(result, 8)); void g(void *p) frees(p);"
    );
    under("--all-checks --replace-call-with-contract f --replace-call-with-contract g")
        .with(&declarations)
        .safe("int a[2] = {5, 6}, b = 7; f(a, &b)[1] = 0; assert(a[0] < 5 && a[1] == 6 && b == 7);")
        .fails("int a = 5, b; f(&a, &b); assert(a == 4);", "assertion")
        .fails("int a = 0, b; f(&a, &b);", "precondition of `f`")
        .fails("int a[2] = {1, 1}; f(a, a + 1);", "precondition of `f`")
        .fails("int a = 5, b; f(&a, &b)[2] = 0;", "outside its object's bounds")
        .fails("char *p = malloc(1); g(p); *p = 0;", "freed memory");
    under("--replace-call-with-contract h").with(&declarations).refused("", "no declaration of `h` has a contract");
}

#[test]
fn predicates_of_the_program_set_their_arguments() {
    let list = format!(
        "{MACROS}struct node {{ int value; struct node *next; }};\n\
         _Bool is_node(struct node *n) {{ return fresh(n, sizeof *n) && n->value > 0; }}\n\
         _Bool is_list(struct node *n, int length) {{ return length ? is_node(n) && is_list(n->next, length - 1) : !n; }}\n\
         int f(struct node *n) requires(is_list(n, 2)) ensures(result > 0) {{ return n->next->value; }}\n\
         int g(struct node *n) requires(is_list(n, 1)) {{ return n->next->value; }}\n\
         unsigned h(unsigned n) ensures(result == n) {{ return n ? h(n - 1) + 1 : 0; }}"
    );
    under("--all-checks --enforce-contract f --enforce-contract g --enforce-contract h")
        .with(&list)
        .safe("struct node *n; f(n);")
        .fails("struct node *n; g(n);", "null pointer")
        .safe("unsigned n; h(n);");
}

#[test]
fn a_loop_is_proved_by_induction() {
    let count = |clauses: &str, body: &str| {
        format!("unsigned n, i = 0, other = 7; while (i < n) {clauses} {{ {body} }} assert(i == n && other == 7);")
    };
    under("--unwind 1 --apply-loop-contracts")
        .with(MACROS)
        .safe(&count("assigns(i) invariant(i <= n) decreases(n - i)", "int step = 1; i += step;"))
        .safe(&count("invariant(i <= n && i >= __CPROVER_loop_entry(i)) decreases(other, n - i)", "i++;"))
        .fails(&count("invariant(i < n)", "i++;"), "on entry")
        .fails(&count("invariant(i <= n)", "i += 2;"), "is kept")
        .fails(&count("invariant(1)", "i++;"), "assertion")
        .fails(&count("invariant(i <= n) decreases(i)", "i++;"), "decreases")
        .fails(&count("assigns(i) invariant(i <= n)", "i++; other = 7;"), "does not list `other`")
        .fails(&count("invariant(i <= n)", "if (++i == 900) break;"), "assertion")
        .refused(&format!("goto in; {}", count("invariant(1)", "in: i++;")), "a jump into a loop");
    under("--unwind 1").with(MACROS).gives(&count("invariant(i <= n)", "i++;"), UNDECIDED, "");
}

#[test]
fn the_targets_of_a_loop_are_inferred() {
    let declarations = format!("{MACROS}void late(int i) {{ if (i == 50) global = 1; }}");
    let fill = "int a[99] = {0}, b[2] = {0}; for (int i = 0; i < 99; i++) invariant(0 <= i && i <= 99) { a[i] = b[0] = i; late(i); }";
    under("--all-checks --apply-loop-contracts")
        .with(&declarations)
        .safe(&format!("{fill} assert(!b[1]);"))
        .fails(&format!("{fill} assert(!a[70]);"), "assertion")
        .fails(&format!("{fill} assert(!global);"), "assertion")
        .fails(
            "int x = 0; for (int i = 0; i < 9; i++) invariant(1) for (int j = 0; j < i; j++) invariant(1) x = 1; assert(!x);",
            "assertion",
        )
        .safe(
            "unsigned n; char *p = malloc(n); unsigned i; for (i = 0; i < n; i++)\n\
             invariant(i <= n && __CPROVER_forall { unsigned k; k < i ==> p[k] == 1 }) p[i] = 1;\n\
             assert(n < 500 || p[499] == 1);",
        );
}

#[test]
fn no_write_is_lost_to_a_pointer_that_a_contract_made_arbitrary() {
    let walk =
        |clause: &str| format!("int a[9] = {{0}}, *p = a; for (int i = 0; i < 9; i++) invariant({clause}) *p++ = 1;");
    let declarations =
        format!("{MACROS}int *f(int *p) ensures(result); void g(char *p) assigns(__CPROVER_object_upto(p, 8));");
    under("--apply-loop-contracts --replace-call-with-contract f --replace-call-with-contract g")
        .with(&declarations)
        .fails(&format!("{} assert(!a[5]);", walk("1")), "no contract keeps in an object")
        .safe(&walk("0 <= i && i <= 9 && p == a + i"))
        .fails("int x = 0; *f(&x) = 1; assert(!x);", "no contract keeps in an object")
        .fails("char a[4] = {0}; g(a); assert(!a[0]);", "neither null nor in a live object")
        .gives("char a[8]; g(a); g(0);", SAFE, "Assumed: these keep their contracts: f, g");
}

#[test]
fn no_clause_goes_unchecked_in_silence() {
    let twice = |second: &str| format!("{MACROS}int f(int x) requires(x > 0); int f(int x) {second} {{ return x; }}");
    under("--enforce-contract f")
        .with(&twice("ensures(result > 5)"))
        .refused("f(1);", "another contract")
        .with(&twice("requires(x > 0)"))
        .safe("f(1);")
        .gives("", SAFE, "nothing calls `f`");
    under("--apply-loop-contracts --memory-leak-check")
        .with(MACROS)
        .refused("for (int i = 0; i < 2; i++) invariant(1) malloc(1);", "leaks in a loop");
}

#[test]
fn loops_are_named_and_bounded_as_by_goto_instrument() {
    let loops = "for (int i = 0; i < 9; i++) invariant(1) {} for (int i = 0; i < 4; i++) assert(i < 4);";
    under("--apply-loop-contracts --unwind 1 --unwindset main.1:4").with(MACROS).safe(loops);
    under("--apply-loop-contracts --unwind 9 --unwindset main.1:3").with(MACROS).gives(loops, UNDECIDED, "main.1");
}

#[test]
fn what_a_replaced_call_allocates_must_be_freed() {
    let declarations = format!("{MACROS}int *make(void) ensures(fresh(result, 4));");
    under("--replace-call-with-contract make --memory-leak-check --malloc-may-fail")
        .with(&declarations)
        .safe("int *p = make(); assert(p); free(p);")
        .fails("make();", "memory leak");
}
