//! Any bytes, as the choices of a layout and a delivery: no change of meaning. `tests/meaning` has the oracle.
#![no_main]

#[path = "../../tests/meaning/oracle/mod.rs"]
mod oracle;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let checks = [oracle::check_script, oracle::check_cnf, oracle::check_damaged_text, oracle::check_damaged_archive];
    if let Some((&first, choices)) = input.split_first() {
        checks[usize::from(first) % checks.len()](&mut oracle::Choices(choices));
    }
});
