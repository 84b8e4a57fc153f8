//! Which of the solver's mechanisms the cases have reached.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The layers that a QF_AUFBV case can reach, under `src/`.
const LAYERS: [&str; 8] = ["certify", "solver", "theory", "simplify", "strategy", "encode", "engine", "domain"];

/// By mechanism: how many cases reached it.
#[derive(Default)]
pub struct Coverage(BTreeMap<&'static str, u64>);

impl Coverage {
    pub fn add_case(&mut self, reached: impl IntoIterator<Item = &'static str>) {
        reached.into_iter().for_each(|mechanism| *self.0.entry(mechanism).or_default() += 1);
    }

    pub fn missing<'a>(&self, mechanisms: &'a BTreeSet<String>) -> Vec<&'a str> {
        mechanisms.iter().map(String::as_str).filter(|mechanism| !self.0.contains_key(mechanism)).collect()
    }

    pub fn print(&self) {
        self.0.iter().for_each(|(mechanism, cases)| println!("{cases:>10} cases reached: {mechanism}"));
    }
}

/// Every name that the solver's source passes to `testing::reached`.
pub fn mechanisms_in_source() -> BTreeSet<String> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut pending: Vec<_> = LAYERS.iter().map(|layer| source.join(layer)).collect();
    let mut mechanisms = BTreeSet::new();
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        // These cases have no floats. `tests/float` must reach what that file names.
        if path.ends_with("domain/floats.rs") {
            continue;
        }
        for call in fs::read_to_string(&path).unwrap().split("reached(\"").skip(1) {
            mechanisms.insert(call.split('"').next().unwrap().to_owned());
        }
    }
    assert!(mechanisms.contains("restart"), "the source was not read");
    mechanisms
}
