//! Compares the models of the C library with the real one, on the random input that `tests/library` makes.

use std::path::Path;

use crate::support::{Folder, UNSAFE};

fn compare(name: &str, cases: u32) {
    let drivers = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/library");
    let folder = Folder::with(std::fs::read(drivers.join(format!("{name}.c"))).unwrap());
    folder.write("cases.h", std::fs::read(drivers.join("cases.h")).unwrap());
    let seeds = std::env::var("C2SMT_LIBRARY_SEEDS").map_or(1, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let defines = format!("-DSEED={seed} -DCASES={cases}");
        let observed = folder.native(&format!("-fno-builtin -DNATIVE {defines} p.c")).expect(0, "ull,").stdout;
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

macro_rules! drivers {
    ($($name:ident: $cases:literal),*) => {$(
        #[test]
        fn $name() {
            compare(stringify!($name), $cases);
        }
    )*};
}

drivers!(strings: 40, wide: 30, numbers: 100, printing: 150, scanning: 200, options: 150);
