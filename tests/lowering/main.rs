//! Records, `lambda`, quantifiers and integer terms: in scripts with known replies, and in random cases against brute
//! force.

mod generate;
mod random;
mod scripts;
