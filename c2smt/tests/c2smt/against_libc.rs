//! Compares the models of the C library with the real one, on the random input that `tests/library` makes.

use std::path::Path;

use crate::support::{Folder, UNSAFE, solve};

fn seeds() -> u32 {
    std::env::var("C2SMT_LIBRARY_SEEDS").map_or(1, |seeds| seeds.parse().unwrap())
}

/// A folder in which `p.c` is the driver `name`.
fn folder_of(name: &str) -> Folder {
    let drivers = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/library");
    let folder = Folder::with(std::fs::read(drivers.join(format!("{name}.c"))).unwrap());
    for header in ["cases.h", "reals.h"] {
        folder.write(header, std::fs::read(drivers.join(header)).unwrap());
    }
    folder
}

fn compare(name: &str, cases: u32) {
    let folder = folder_of(name);
    for seed in 0..seeds() {
        let defines = format!("-DSEED={seed} -DCASES={cases}");
        let observed =
            folder.native(&format!("-fno-builtin -frounding-math -DNATIVE {defines} p.c -lm")).expect(0, "ull,").stdout;
        folder.write("expected.h", observed);
        let checks =
            "--bounds-check --pointer-check --div-by-zero-check --signed-overflow-check --undefined-shift-check";
        let run = folder.c2smt(&format!("--verify --json --all-properties --unwind 1000 {checks} {defines} p.c"));
        let report: serde_json::Value = serde_json::from_str(&run.expect(UNSAFE, "").stdout).unwrap();
        let properties = report["properties"].as_array().unwrap().iter();
        let failures: Vec<_> = properties.filter(|property| property["status"] == "failure").collect();
        assert!(failures.len() == 1 && failures[0]["message"] == "the end", "seed {seed}: {failures:#?}");
    }
}

/// The model of each function must allow the result that glibc gives, or else a proof could be wrong.
#[test]
fn transcendental_ranges_hold_the_real_results() {
    let folder = folder_of("transcendental");
    for seed in 0..seeds() {
        let defines = format!("-DSEED={seed} -DCASES=168");
        let calls = folder.native(&format!("-fno-builtin -frounding-math -DNATIVE {defines} p.c -lm")).expect(0, "sin");
        let queries: String = calls.stdout.lines().map(|line| format!("  __CPROVER_assume({line});\n")).collect();
        let same = "int same(long double a, long double b) { return a == b || a != a && b != b; }";
        let main = format!("int main(void) {{\n{queries}  __CPROVER_assert(0, \"the end\");\n}}");
        folder.write("q.c", format!("#define _GNU_SOURCE\n#include <math.h>\n{same}\n{main}"));
        let script = folder.c2smt("q.c").expect(0, "(check-sat)").stdout;
        assert_eq!(solve(&script), "sat\n", "seed {seed}:\n{queries}");
    }
}

macro_rules! drivers {
    ($($name:ident: $cases:literal),*) => {$(
        #[test]
        fn $name() {
            compare(stringify!($name), $cases);
        }
    )*};
}

drivers!(strings: 40, wide: 30, numbers: 100, printing: 150, scanning: 200, options: 150, floats: 150, decimals: 150);
