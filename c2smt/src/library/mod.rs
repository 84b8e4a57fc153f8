//! Models of the C library, written in C and linked on demand.
//!
//! Before the program is read, only the heads of the models are declared. Afterwards, each unit that defines something
//! which the program uses is parsed, and then the units that those use. A program that calls `strlen` gets `text.c` and
//! what that needs; one that calls nothing gets none.
//!
//! The library has a namespace of its own, so that a program's `strncmp` does not change the model of `strcmp`.

mod elementary;
mod units;

use hashbrown::{HashMap, HashSet};

use crate::front::add_unit;
use crate::front::ast::{FunctionId, Program, Storage, Symbol};
use crate::front::types::Signature;
use crate::ir::Function;
use crate::lower::{Model, model};
use crate::options::Options;
use crate::source::Diagnostic;
pub use elementary::Elementary;
use units::{COMMON, Definition, Linkage, UNITS, Unit};

/// What only the models call. `lower/catalogue.rs` says what each means.
const PRIMITIVES: &str = "
    void *__c2smt_bytes(size_t, const char *);
    void __c2smt_refuse(const char *);
    size_t __c2smt_greatest(size_t);
    int __c2smt_result(void);
    void __c2smt_strings(char **, char *);
";

/// The library's names, between its declaration and its linking.
pub struct Library {
    names: HashMap<String, Symbol>,
}

fn definitions() -> impl Iterator<Item = (&'static Unit, &'static Definition)> {
    UNITS.iter().flat_map(|unit| unit.definitions.iter().map(move |definition| (unit, definition)))
}

/// Declares the models, so that a call without a declaration has the right type.
pub fn declare(program: &mut Program) -> Result<Library, Diagnostic> {
    let mut text = format!("{COMMON}{PRIMITIVES}");
    text.extend(definitions().filter_map(|(_, definition)| definition.head.as_deref()).flat_map(|head| [head, ";\n"]));
    add_unit(program, "<library>", &text)?;
    let library = Library { names: program.externals.clone() };
    for (_, helper) in definitions().filter(|(_, definition)| definition.linkage == Linkage::Helper) {
        program.externals.remove(&helper.name);
    }
    Ok(library)
}

impl Library {
    /// Lets the program call a function of its own, such as `remove`, before it declares it.
    pub fn forget_prototypes(&self, program: &mut Program) {
        for (_, definition) in definitions() {
            if let Some(copy) = self.copy_of(program, &definition.name) {
                let result = program[copy].signature.result.clone();
                program[copy].signature = Signature { result, parameters: None, variadic: false }.into();
            }
        }
    }

    fn original(&self, name: &str) -> Option<FunctionId> {
        function_named(&self.names, name)
    }

    /// What the program means by `name`, if that is a model's copy which it has not defined.
    fn copy_of(&self, program: &Program, name: &str) -> Option<FunctionId> {
        function_named(&program.externals, name).filter(|&id| program[id].library && Some(id) != self.original(name))
    }

    /// Gives bodies to the models that the program uses.
    pub fn link(mut self, program: &mut Program, options: &Options) -> Result<(), Diagnostic> {
        let is_used = |name: &str| match program.externals.get(name) {
            Some(&Symbol::Function(id)) => program[id].used && program[id].body.is_none() && program[id].library,
            Some(&Symbol::Variable(id)) => program[id].used && program[id].storage == Storage::Undefined,
            None => false,
        };
        let uses_errno = is_used("__errno_location") || is_used("errno");
        let mut wanted: HashSet<&str> = helpers_of_lowering(program, options).into_iter().collect();
        for (_, definition) in definitions() {
            let is_variable = matches!(program.externals.get(&definition.name), Some(Symbol::Variable(_)));
            if is_variable == (definition.linkage == Linkage::Variable) && is_used(&definition.name) {
                wanted.insert(&definition.name);
                // The unit then defines the program's own `extern` variable.
                if is_variable {
                    self.names.insert(definition.name.clone(), program.externals[&definition.name]);
                }
            }
        }

        let [checked, uses_errno] = [options.checks.pointer, uses_errno].map(u8::from);
        let preamble = format!("{COMMON}enum {{ CHECKED = {checked}, ERRNO_IS_USED = {uses_errno} }};\n");
        let mut waiting: Vec<&Unit> = UNITS.iter().collect();
        loop {
            let is_needed = |definition: &Definition| {
                let is_called = |id: FunctionId| program[id].used && program[id].body.is_none();
                wanted.contains(&*definition.name) || self.original(&definition.name).is_some_and(is_called)
            };
            let Some(next) = waiting.iter().position(|unit| unit.definitions.iter().any(is_needed)) else { break };
            self.add(program, waiting.remove(next), &preamble)?;
        }
        for (_, definition) in definitions().filter(|(_, definition)| wanted.contains(&*definition.name)) {
            if let Some((copy, original)) = self.copy_of(program, &definition.name).zip(self.original(&definition.name))
            {
                program[copy].signature = program[original].signature.clone();
                program[copy].body = program[original].body.clone();
            }
        }
        Ok(())
    }

    /// Parses `unit` in the library's namespace.
    fn add(&mut self, program: &mut Program, unit: &Unit, preamble: &str) -> Result<(), Diagnostic> {
        let own: Vec<FunctionId> = unit.definitions.iter().filter_map(|found| self.original(&found.name)).collect();
        // A program may replace the allocator for the library too. Its functions are set aside meanwhile.
        let replaced: Vec<_> =
            own.iter().filter(|&&id| !program[id].library).map(|&id| (id, program[id].clone())).collect();
        own.iter().for_each(|&id| program[id].library = true);
        let (first_function, first_definition) = (program.functions.len(), program.definitions.len());

        std::mem::swap(&mut program.externals, &mut self.names);
        let parsed =
            add_unit(program, "<library>", &format!("{preamble}# 1 \"<library>/{}\"\n{}", unit.name, unit.text));
        std::mem::swap(&mut program.externals, &mut self.names);

        program.functions[first_function..].iter_mut().for_each(|function| function.library = true);
        own.iter().for_each(|&id| program[id].library = true);
        replaced.into_iter().for_each(|(id, function)| program[id] = function);
        let defined = program.definitions.split_off(first_definition);
        let hooks: Vec<FunctionId> = defined.into_iter().filter(|&id| program[id].destructor.is_some()).collect();
        program.definitions.extend(hooks);
        parsed
    }
}

fn function_named(names: &HashMap<String, Symbol>, name: &str) -> Option<FunctionId> {
    if let Some(&Symbol::Function(id)) = names.get(name) { Some(id) } else { None }
}

/// The helpers that no C code calls, but lowering will.
fn helpers_of_lowering(program: &Program, options: &Options) -> Vec<&'static str> {
    let mut helpers = Vec::new();
    let mut bodiless = program.functions.iter().filter(|function| function.used && function.body.is_none());
    if options.checks.pointer && bodiless.any(|function| matches!(model(&function.name), Some(Model::Print(_)))) {
        helpers.extend(["check_printed_string", "check_stream", "check_format"]);
    }
    let main = function_named(&program.externals, "main").filter(|_| options.function == "main");
    let parameters = main.and_then(|id| program[id].body.as_ref()).map_or(&[][..], |body| &body.parameters);
    if parameters.iter().skip(1).any(|&id| program[id].used) {
        helpers.push("argument_vector");
    }
    helpers
}

/// The helper of this name, if it was linked.
pub fn helper(program: &Program, name: &str) -> Option<FunctionId> {
    let id = program.function_ids().find(|&id| program[id].library && *program[id].name == *name)?;
    program[id].body.is_some().then_some(id)
}

/// Whether the loops of `function` ignore the bound while constants control them, as one over a literal format does.
pub fn is_unrolled(function: &Function) -> bool {
    function.is_hidden && function.name.starts_with("unrolled_")
}
