//! What is settled across the units of a program: which definition counts, and which names mean the same.

use hashbrown::HashMap;

use super::ast::{Function, FunctionId, Program, Storage, Symbol};
use super::verifier_variables;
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

/// Settles what each name stands for, and orders the constructors and destructors.
pub fn finish(program: &mut Program) -> Result<(), Fault> {
    verifier_variables::define(program);
    if program.options.export_file_local_symbols {
        export_file_local_functions(program);
    }
    for name in program.options.removed_bodies.clone() {
        remove_body(program, &name);
    }
    warn_of_second_definitions(program);
    let by_priority = |priority: fn(&Function) -> Option<u64>| {
        let is_hook = |&id: &FunctionId| priority(&program[id]).is_some();
        let mut hooks: Vec<FunctionId> = program.definitions.iter().copied().filter(is_hook).collect();
        hooks.sort_by_key(|&id| priority(&program[id]));
        hooks
    };
    (program.constructors, program.destructors) =
        (by_priority(|function| function.constructor), by_priority(|function| function.destructor));
    link_assembler_names(program)
}

/// Renames each static function `f` that `x.c` defines to `__CPROVER_file_local_x_c_f`, and links it with what
/// other files declare under that name. If they define it too, their stub takes its place.
fn export_file_local_functions(program: &mut Program) {
    for id in program.definitions.clone() {
        if !program[id].is_internal || program[id].library {
            continue;
        }
        let file = program.files.name(program[id].at.file).rsplit(['/', '\\']).next().unwrap_or_default();
        let file = file.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let name = format!("__CPROVER_file_local_{file}_{}", program[id].name);
        if let Some(&Symbol::Function(external)) = program.externals.get(&name) {
            if program[external].body.is_some() {
                let replaced = std::mem::take(&mut program[id].definitions);
                program[external].definitions.extend(replaced);
                (program[id].body, program[id].alias_of) = (None, Some(external));
            } else {
                program[external].alias_of = Some(id);
            }
        }
        program[id].name = name.into();
    }
}

/// Drops the last definition of `name`. One in a header is dropped from every file that includes it.
fn remove_body(program: &mut Program, name: &str) {
    let last_place = |id: FunctionId| program[id].definitions.last().map(|definition| definition.at);
    let mut named: Vec<FunctionId> = program.definitions.clone();
    named.retain(|&id| *program[id].name == *name && last_place(id).is_some());
    let Some(place) = named.last().and_then(|&id| last_place(id)) else { return };
    named.retain(|&id| last_place(id) == Some(place));
    for id in named {
        program[id].definitions.pop();
        program[id].choose_definition();
        program[id].is_removed = true;
    }
}

fn warn_of_second_definitions(program: &mut Program) {
    for function in &program.functions {
        if let Some(second) = function.definitions.iter().filter(|definition| !definition.weak).nth(1) {
            let first = program.files.show(function.at);
            let message = format!("`{}` is defined twice; the definition at {first} counts", function.name);
            program.warnings.push(Fault { at: second.at, message });
        }
    }
}

/// Mostly an assembler name only picks a variant of a library function. Where it makes one thing of two that we
/// keep apart, the one that is not defined must not pass for something arbitrary.
fn link_assembler_names(program: &mut Program) -> Result<(), Fault> {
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
        let original = symbols.iter().find_map(|&symbol| match symbol {
            Symbol::Function(id) if program[id].body.is_some() && !program[id].library => Some(id),
            _ => None,
        });
        for symbol in symbols {
            match symbol {
                Symbol::Function(id) if original.is_some() => program[id].alias_of = original,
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
