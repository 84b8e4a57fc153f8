//! Floating point, through the library and in scripts.

mod generate;
mod random;
mod scripts;
