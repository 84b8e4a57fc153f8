//! Builds inputs whose replies are known, disguises them in ways that must not matter, and compares.
//!
//! A layout chooses blanks, comments and line ends. A delivery chooses an encoding, a compression, and the pieces in
//! which the bytes arrive. Every choice is read from a string of bytes, which may be seeded or come from a fuzzer.

mod cnf;
mod delivery;
mod script;

use std::io::Read;
use std::time::Duration;

use acdlp_smt::Options;

use self::delivery::{Pieces, encode, pack};

/// The source of every choice. Once it runs out, each choice is the first.
pub struct Choices<'a>(pub &'a [u8]);

impl Choices<'_> {
    /// A number below `bound`, which is at most 65,536.
    fn below(&mut self, bound: usize) -> usize {
        let mut byte = || self.0.split_off_first().map_or(0, |&byte| usize::from(byte));
        (if bound > 256 { byte() << 8 | byte() } else { byte() }) % bound
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }
}

/// All that a run writes, or why it fails.
fn replies(input: impl Read, timeout: Option<Duration>) -> Result<String, String> {
    let (mut options, mut output) = (Options::default(), Vec::new());
    options.timeout = timeout;
    acdlp_smt::run(input, &mut output, &options).map_err(|error| error.to_string())?;
    Ok(String::from_utf8(output).expect("replies are UTF-8"))
}

fn replies_when_delivered(text: &str, choices: &mut Choices<'_>) -> Result<String, String> {
    let mut bytes = encode(text, choices);
    if choices.one_in(2) {
        bytes = pack(&bytes, choices);
    }
    // A time limit puts a second scanner on the text's way, even if it is never reached.
    let timeout = choices.one_in(2).then_some(Duration::from_secs(3600));
    replies(Pieces::new(&bytes, choices), timeout)
}

pub fn check_script(choices: &mut Choices<'_>) {
    let (text, expected) = script::generate(choices);
    assert_eq!(replies_when_delivered(&text, choices), Ok(expected), "{text:?}");
}

/// The engine is deterministic, so the same clauses give the same model.
pub fn check_cnf(choices: &mut Choices<'_>) {
    let cnf = cnf::Cnf::generate(choices);
    let expected = replies(cnf.plain().as_bytes(), None).unwrap();
    assert_eq!(expected.starts_with("s SATISFIABLE"), cnf.is_satisfiable(), "{}", cnf.plain());
    let text = cnf.laid_out(cnf.clause_count(), choices);
    assert_eq!(replies_when_delivered(&text, choices), Ok(expected), "{text:?}");
    let miscount = cnf.clause_count().checked_sub(choices.below(2) + 1).filter(|_| choices.one_in(2));
    let text = cnf.laid_out(miscount.unwrap_or(cnf.clause_count() + 1), choices);
    assert!(replies_when_delivered(&text, choices).is_err(), "{text:?}");
}

fn any_text(choices: &mut Choices<'_>) -> String {
    if choices.one_in(2) {
        return script::generate(choices).0;
    }
    let cnf = cnf::Cnf::generate(choices);
    cnf.laid_out(cnf.clause_count(), choices)
}

pub fn check_damaged_text(choices: &mut Choices<'_>) {
    let mut characters: Vec<char> = any_text(choices).chars().collect();
    for _ in 0..=choices.below(3) {
        let place = choices.below(characters.len().min(1 << 16));
        characters[place] = choices.pick(&['(', ')', '|', '"', ';', '\r', '\n', ' ', 'c', '%', '0', '-']);
    }
    let text: String = characters.into_iter().collect();
    assert_eq!(replies_when_delivered(&text, choices), replies(text.as_bytes(), None), "{text:?}");
}

pub fn check_damaged_archive(choices: &mut Choices<'_>) {
    let text = any_text(choices);
    let mut bytes = pack(text.as_bytes(), choices);
    let place = choices.below(bytes.len().min(1 << 16)).max(delivery::SIGNATURE_BYTES);
    bytes[place] ^= 1 << choices.below(8);
    let found = replies(&bytes[..], None);
    let is_refusal = |output: &String| output.starts_with("(error \"line 1 column 1: ") && output.lines().count() == 1;
    assert!(found.as_ref().map_or(true, is_refusal) || found == replies(text.as_bytes(), None), "{text:?}: {found:?}");
}
