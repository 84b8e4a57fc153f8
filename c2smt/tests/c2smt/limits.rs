//! Absurd inputs are refused, large ones work, and damaged ones never crash; all under a cap on memory.

use crate::support::{Folder, REFUSED, Run};

fn capped(program: &str, flags: &str) -> Run {
    let folder = Folder::new();
    folder.write("p.i", program);
    folder.shell(&format!("ulimit -v 2000000; c2smt {flags} p.i"))
}

fn nested(open: &str, middle: &str, close: &str, depth: usize) -> String {
    format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
}

/// Programs that nest in each way that C can.
fn towers(depth: usize) -> Vec<String> {
    let statements = [
        format!("return {};", nested("(", "x", ")", depth)),
        format!("return {};", nested("- ", "x", "", depth)),
        format!("return {};", nested("x ? 1 : ", "x", "", depth)),
        format!("return {};", nested("f(", "x", ")", depth)),
        format!("return {};", nested("", "x", " + x + x + x + x + x + x + x + x + x + x", depth)),
        nested("{", "", "}", depth),
        nested("if (x) ", ";", "", depth),
        format!("int {};", nested("(*", "p", ")", depth)),
        format!("int y = {};", nested("{", "1", "}", depth)),
        nested("struct { ", "int i;", " } s;", depth),
    ];
    statements.iter().map(|statement| format!("int f(int); int main(void) {{ int x; {statement} }}")).collect()
}

#[test]
fn deep_nesting_works_and_absurd_nesting_is_refused() {
    towers(4_000).iter().for_each(|program| _ = capped(program, "").expect(0, "(check-sat)"));
    towers(50_000).iter().for_each(|program| _ = capped(program, "").expect(REFUSED, "nested more than"));
}

#[test]
fn nesting_that_the_text_hides_is_bounded_too() {
    let returning = |value: String| format!("int f(int); int main(void) {{ int x; return {value}; }}");
    capped(&returning(nested("(", "x", " ?: x)", 100)), "").expect(0, "(check-sat)");
    capped(&returning(nested("({ __auto_type a = ", "x", "; a; })", 100)), "").expect(0, "(check-sat)");
    let chain = format!("{})", "+x".repeat(30_000));
    capped(&returning(nested("f(", "x", &chain, 2)), "").expect(REFUSED, "nested more than");
    let types: String = (0..6_000).map(|n| format!("typedef t{n} *t{};", n + 1)).collect();
    capped(&format!("typedef int t0; {types}"), "").expect(REFUSED, "nested more than");
}

#[test]
fn function_types_that_double_at_each_level_are_compared_quickly() {
    let tower = |name: char| -> String {
        (0..60).map(|n| format!("typedef void (*{name}{})({name}{n}, {name}{n});", n + 1)).collect()
    };
    for (base, is_same) in [("int", 1), ("long", 0)] {
        let types = format!("typedef int t0; typedef {base} u0; {} {}", tower('t'), tower('u'));
        let check = format!("_Static_assert(__builtin_types_compatible_p(t60, u60) == {is_same}, \"\");");
        capped(&format!("{types} {check} int main(void) {{}}"), "").expect(0, "(check-sat)");
    }
}

#[test]
fn many_returns_past_many_arrays_fit_in_memory() {
    let (arrays, returns): (String, String) =
        (0..5_000).map(|n| (format!("int a{n}[1];"), format!("if (x == {n}) return 0;"))).unzip();
    capped(&format!("int main(void) {{ int x; {arrays} {returns} assert(x); }}"), "").expect(0, "(check-sat)");
}

#[test]
fn absurd_sizes_are_refused() {
    capped("int main(void) {}", "--unwind 4000000000").expect(REFUSED, "--unwind must be between");
    capped("int main(void) {}", "--unwind 0").expect(REFUSED, "--unwind must be between");
    capped("int a[1ull << 40][1ull << 40];", "").expect(REFUSED, "too large");
    capped("char a[] = {[0 ... 1000000000] = 1};", "").expect(REFUSED, "more than");
}

#[test]
fn a_script_does_not_grow_with_the_size_of_an_array() {
    let program =
        "char a[1ull << 40]; int main(void) { long i, j; a[i] = 1; memset(a + 5, 2, 1ull << 39); assert(a[j] < 3); }";
    assert!(capped(program, "").expect(0, "QF_BV").stdout.len() < 2_000);
}

#[test]
fn a_script_grows_linearly_with_the_bound() {
    let program =
        "int main(void) { unsigned n, s = 0; for (unsigned i = 0; i < n; i++) s += nondet(); assert(s != 7); }";
    let [small, large] =
        [100, 1000].map(|unwind| capped(program, &format!("--unwind {unwind}")).expect(0, "").stdout.len());
    assert!(large < small * 11, "{small} bytes became {large}");
}

#[test]
fn a_list_linked_through_integers_stays_small() {
    let program = "struct node { int value; struct node *next; } head = {0, &head};
        #define NEXT(p) (*(struct node **)((unsigned long)(p) + 8))
        int main(void) {
          while (nondet()) { struct node *n = malloc(16); n->value = nondet(); NEXT(n) = head.next; head.next = n; }
          for (struct node *p = &head, *q; (unsigned long)(q = NEXT(p)) != (unsigned long)&head; p = NEXT(p))
            if (q->value < 0) NEXT(p) = NEXT(q);
          assert(head.next->value != 1);
        }";
    assert!(capped(program, "--unwind 6").expect(0, "").stdout.len() < 100_000);
}

#[test]
fn damaged_programs_never_panic() {
    let sources = [
        include_str!("../programs/aggregates.c"),
        include_str!("../programs/control.c"),
        include_str!("../programs/extensions.c"),
        include_str!("../programs/integers.c"),
        include_str!("../programs/old_style.c"),
        include_str!("../programs/pointers.c"),
    ];
    let folder = Folder::new();
    let count = std::env::var("C2SMT_MUTANTS").map_or(600, |count| count.parse().unwrap());
    let mut accepted = 0;
    for seed in 0..count {
        let mut random = fastrand::Rng::with_seed(seed);
        let text: String =
            random.choice(sources).unwrap().split_inclusive('\n').filter(|line| !line.starts_with('#')).collect();
        let is_word = |c: u8| c.is_ascii_alphanumeric() || c == b'_';
        let mut words: Vec<&[u8]> = text.as_bytes().chunk_by(|&a, &b| is_word(a) && is_word(b)).collect();
        let solid: Vec<usize> = (0..words.len()).filter(|&at| !words[at].trim_ascii().is_empty()).collect();
        for _ in 0..random.u8(1..3) {
            let [at, from] = [(); 2].map(|()| *random.choice(&solid).unwrap());
            // A word from close by is likelier to be in scope, and so to get past the parser.
            let near =
                (at.saturating_sub(from % 60)..at).find(|&other| words[other].first().is_some_and(|&c| is_word(c)));
            words[at] = match near.filter(|_| words[at].first().is_some_and(|&c| is_word(c))) {
                Some(near) => words[near],
                None if random.bool() => words[from],
                None => b"",
            };
        }
        let mut options = c2smt::Options::new([folder.write("p.i", words.concat())]);
        options.unwind = Some(4);
        match std::panic::catch_unwind(|| c2smt::translate(&options)) {
            Ok(result) => accepted += u64::from(result.is_ok()),
            Err(_) => panic!("seed {seed} panics:\n{}", String::from_utf8_lossy(&words.concat())),
        }
    }
    assert!(accepted > count / 50 && accepted < count, "{accepted} of {count} were accepted");
}
