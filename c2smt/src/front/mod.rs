//! The C front end: source files to one linked, typed syntax tree.

pub mod ast;
mod constant;
mod directives;
mod layout;
mod lexer;
mod link;
mod literal;
mod overlay;
mod parser;
mod preprocess;
mod sizes;
pub mod text;
pub mod types;

pub use constant::{float_bits, integer_value};

use crate::options::Options;
use crate::source::{Diagnostic, Fault};
use ast::Program;

const BUILTINS: &str = include_str!("builtins.c");

/// Preprocesses, parses and links the files of `options`.
pub fn read(options: &Options) -> Result<Program, Diagnostic> {
    let mut program = Program::new(options.data_model);
    add_unit(&mut program, "<built-in>", BUILTINS)?;
    add_unit(&mut program, "<library>", crate::library::MODELS)?;
    link::export_library(&mut program);
    for path in &options.files {
        let text = preprocess::preprocess(path, options)?;
        add_unit(&mut program, &path.to_string_lossy(), &text)?;
    }
    link::finish(&mut program).map_err(|Fault { at, message }| program.files.diagnostic(at, message))?;
    Ok(program)
}

fn add_unit(program: &mut Program, name: &str, text: &str) -> Result<(), Diagnostic> {
    lexer::tokenize(name, text, &mut program.files)
        .and_then(|tokens| parser::parse(program, tokens))
        .map_err(|Fault { at, message }| program.files.diagnostic(at, message))
}
