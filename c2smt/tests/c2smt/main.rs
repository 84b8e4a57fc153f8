//! Tests of c2smt as its users see it. They need `gcc`, and use the workspace's solver.

mod against_gcc;
mod against_libc;
mod command_line;
mod generator;
mod language;
mod library;
mod limits;
mod manual;
mod missed_failures;
mod programs;
mod random_loops;
mod reports;
mod support;
mod unbounded;
mod verdicts;
