//! Any bytes, as DIMACS CNF: no panic, no hang, no runaway memory, and no model that fails its check.
#![no_main]

use std::io::Read;
use std::time::Duration;

use acdlp_smt::{Answer, Options, UnknownReason};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut options = Options::default();
    options.timeout = Some(Duration::from_millis(5));
    // The comment marks the input as DIMACS. A full buffer ends the run as a closed pipe would.
    if let Ok(report) = acdlp_smt::run(b"c\n".chain(input), &mut [0; 1 << 16][..], &options) {
        assert_ne!(report.cnf_answer, Some(Answer::Unknown(UnknownReason::Incomplete)));
    }
});
