//! Any bytes, as a script: no panic, no hang and no runaway memory.
#![no_main]

use std::time::Duration;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut options = acdlp_smt::Options::default();
    options.timeout = Some(Duration::from_millis(5));
    // A full buffer ends the run as a closed pipe would.
    let _ = acdlp_smt::run(input, &mut [0; 1 << 16][..], &options);
});
