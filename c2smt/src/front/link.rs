//! What is settled across the units of a program: the library's names, and assembler names.

use hashbrown::HashMap;

use super::ast::{Function, FunctionId, Program, Storage, Symbol};
use crate::source::{Fault, fault};

/// As in glibc, a program that defines these changes the allocator of the whole library.
const INTERPOSED: [&str; 4] = ["malloc", "calloc", "realloc", "free"];

/// Offers the functions parsed so far to the program as the library.
///
/// The program gets copies, so that its own `strncmp` does not change what the model of `strcmp` does.
pub fn export_library(program: &mut Program) {
    program.functions.iter_mut().for_each(|function| function.library = true);
    for id in program.function_ids() {
        let name = program[id].name.clone();
        if program.externals.contains_key(&*name) && !INTERPOSED.contains(&&*name) {
            let copy = FunctionId(program.functions.len() as u32);
            program.functions.push(Function { used: false, ..program[id].clone() });
            program.externals.insert(name.to_string(), Symbol::Function(copy));
        }
    }
}

/// Orders the constructors and destructors, and looks into assembler names.
pub fn finish(program: &mut Program) -> Result<(), Fault> {
    let by_priority = |priority: fn(&Function) -> Option<u64>| {
        let is_hook = |&id: &FunctionId| priority(&program[id]).is_some();
        let mut hooks: Vec<FunctionId> = program.definitions.iter().copied().filter(is_hook).collect();
        hooks.sort_by_key(|&id| priority(&program[id]));
        hooks
    };
    (program.constructors, program.destructors) =
        (by_priority(|function| function.constructor), by_priority(|function| function.destructor));
    refuse_second_names(program)
}

/// Mostly an assembler name only picks a variant of a library function. Where it makes one thing of two that we
/// keep apart, the one that is not defined must not pass for something arbitrary.
fn refuse_second_names(program: &mut Program) -> Result<(), Fault> {
    let mut named: HashMap<String, Vec<Symbol>> = HashMap::new();
    for (label, symbol) in std::mem::take(&mut program.assembler_names) {
        let plain = program.externals.get(&label).copied();
        named.entry(label).or_insert_with(|| plain.into_iter().collect()).push(symbol);
    }
    let mut groups: Vec<_> = named.into_iter().collect();
    groups.sort_by(|a, b| a.0.cmp(&b.0));
    for (label, symbols) in groups.into_iter().filter(|(_, symbols)| symbols.iter().any(|&other| other != symbols[0])) {
        let is_defined = |id: FunctionId| program[id].body.is_some() || program[id].library;
        let has_definition = symbols.iter().any(|&symbol| matches!(symbol, Symbol::Function(id) if is_defined(id)));
        for symbol in symbols {
            match symbol {
                Symbol::Function(id) => program[id].is_renamed |= has_definition,
                Symbol::Variable(id) if program[id].used && program[id].storage == Storage::Undefined => {
                    return fault(program[id].at, format!("two names for the variable `{label}` are not supported"));
                }
                Symbol::Variable(_) => {}
            }
        }
    }
    Ok(())
}
