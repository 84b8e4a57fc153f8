//! The `acdlp-smt` program, run as its users run it.
#![cfg(unix)]

mod certificates;
mod commands;
mod dimacs;
mod errors;
mod files;
mod flags;
mod harness;
mod limits;
mod manual;
mod rejections;
mod repl;
mod stalls;
mod standing_in;
