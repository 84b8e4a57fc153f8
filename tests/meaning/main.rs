//! The input layer changes no meaning, on seeded cases. `fuzz/fuzz_targets/meaning.rs` drives the same oracle.

mod oracle;

use self::oracle::Choices;

const CASES: u64 = 300;
/// More choices than any case makes.
const CHOICE_BYTES: usize = 4096;

fn on_seeded_cases(check: fn(&mut Choices<'_>)) {
    for seed in 0..CASES {
        let mut bytes = [0; CHOICE_BYTES];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        check(&mut Choices(&bytes));
    }
}

#[test]
fn a_script_gets_its_replies_however_it_is_laid_out_and_delivered() {
    on_seeded_cases(oracle::check_script);
}

#[test]
fn a_cnf_gets_its_answer_however_it_is_laid_out_and_delivered() {
    on_seeded_cases(oracle::check_cnf);
}

#[test]
fn damaged_text_gets_the_same_errors_however_it_is_delivered() {
    on_seeded_cases(oracle::check_damaged_text);
}

#[test]
fn a_damaged_archive_gets_the_right_replies_or_none() {
    on_seeded_cases(oracle::check_damaged_archive);
}
