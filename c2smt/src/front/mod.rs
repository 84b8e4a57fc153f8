//! The C front end: source files to one linked, typed syntax tree.

pub mod ast;
mod compile_commands;
mod constant;
pub mod contracts;
mod directives;
pub mod encoding;
mod float_literal;
mod layout;
mod lexer;
mod link;
mod literal;
mod overlay;
mod parser;
mod preprocess;
mod sizes;
mod switches;
mod task;
pub mod text;
pub mod types;
mod verifier_variables;

pub use constant::{float_value, integer_value};
pub use switches::Switches;
pub use task::with_tasks_read;
pub use verifier_variables::{DEALLOCATED, ROUNDING_MODE, is_verifier_name};

use crate::options::Options;
use crate::source::{Diagnostic, Fault};
use ast::Program;

const BUILTINS: &str = include_str!("builtins.c");

/// Preprocesses, parses and links the files of `options`.
pub fn read(options: &Options) -> Result<Program, Diagnostic> {
    let most_bits = options.data_model.pointer_bits() - 2;
    if options.object_bits.is_some_and(|bits| !(1..=most_bits).contains(&bits)) {
        return Err(Diagnostic::new(format!("--object-bits must be between 1 and {most_bits}")));
    }
    let mut program = Program::new(options);
    add_unit(&mut program, "<built-in>", BUILTINS)?;
    let library = crate::library::declare(&mut program)?;
    link::export_library(&mut program);
    library.forget_prototypes(&mut program);
    for unit in compile_commands::units(options)? {
        let text = preprocess::preprocess(&unit, options)?;
        add_unit(&mut program, &unit.path.to_string_lossy(), &text)?;
    }
    library.link(&mut program, options)?;
    link::finish(&mut program).map_err(|Fault { at, message }| program.files.diagnostic(at, message))?;
    contracts::apply(&mut program).map_err(Diagnostic::new)?;
    Ok(program)
}

pub fn add_unit(program: &mut Program, name: &str, text: &str) -> Result<(), Diagnostic> {
    lexer::tokenize(name, text, &mut program.files)
        .and_then(|tokens| parser::parse(program, tokens))
        .map_err(|Fault { at, message }| program.files.diagnostic(at, message))
}
