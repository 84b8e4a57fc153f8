//! Writes C stubs that feed a counterexample's inputs to the compiled program.

use std::fmt::Write;

use acdlp_smtlib::BitVec;

use crate::front::ast::{Function, FunctionId, Program, Storage, Symbol, Variable};
use crate::front::encoding::decode;
use crate::front::types::{Family, Kind, Type, VarId};
use crate::ir::Source;
use crate::lower::{Model, Primitive, model, primitive};
use crate::options::{DataModel, Options};
use crate::source::{Diagnostic, one_line};

/// The size given to an `extern` array whose declaration has none.
const UNKNOWN_SIZE: u64 = 1 << 16;

/// One arbitrary value of the failing execution.
pub struct Feed {
    pub name: String,
    pub source: Source,
    /// Where it lies in its variable.
    pub offset: u64,
    pub value: BitVec,
}

/// The harness, and the names of the inputs that it cannot set.
pub fn write(
    program: &Program,
    options: &Options,
    property: &Diagnostic,
    feeds: &[Feed],
    has_floats: bool,
) -> (String, Vec<String>) {
    let entry = program.entry(&options.function).ok().map(|id| &program[id]).filter(|entry| &*entry.name != "main");
    let is_fed = |feed: &&Feed| match feed.source {
        Source::Call(_) | Source::Undefined(_) => true,
        Source::Argument => entry.is_some(),
        Source::Returned | Source::Uninitialized => false,
    };
    let unreplayed: Vec<String> = feeds.iter().filter(|feed| !is_fed(feed)).map(|feed| feed.name.clone()).collect();
    let is_defined = |symbol: &Symbol| matches!(*symbol, Symbol::Function(id) if program[id].body.is_some());
    let watches =
        property.message.starts_with("reach_error()") && program.externals.get("reach_error").is_some_and(is_defined);
    let mut text =
        heading(options, property, &unreplayed, watches, has_floats) + PRELUDE + if watches { WATCH } else { "" };
    let needs_stub = |&id: &FunctionId| {
        let function = &program[id];
        let is_programs = !function.library || program.externals.get(&*function.name) == Some(&Symbol::Function(id));
        let is_replayed = || feeds.iter().any(|feed| feed.source == Source::Call(id));
        function.used && is_programs && (function.body.is_none() || is_replayed())
    };
    for id in program.function_ids().filter(needs_stub) {
        text += &stub(program, id, feeds).unwrap_or_default();
    }
    for (variable, id) in
        program.variables.iter().zip(0..).filter(|(variable, _)| variable.storage == Storage::Undefined)
    {
        text += &definition(program, variable, feeds.iter().filter(|feed| feed.source == Source::Undefined(VarId(id))));
    }
    text.extend(entry.map(|entry| entry_call(program, entry, feeds)));
    (text, unreplayed)
}

/// It includes no header, whose declarations could clash with the stubs.
const PRELUDE: &str = "
static void c2smt_stop(const char *why, int failed) {
  extern int dprintf(int, const char *, ...);
  dprintf(2, \"%s\\n\", why);
  if (failed) __builtin_abort();
  __builtin_exit(0);
}
";

/// The program's own `reach_error` may do nothing, so its call is caught on the way in.
const WATCH: &str = "
void reach_error();
__attribute__((no_instrument_function)) void __cyg_profile_func_enter(void *function, void *caller) {
  if (function == (void *)reach_error) c2smt_stop(\"reach_error() is called\", 1);
}
";

fn heading(options: &Options, property: &Diagnostic, unreplayed: &[String], watches: bool, has_floats: bool) -> String {
    let checks = options.checks;
    let flags = [
        (options.data_model == DataModel::Ilp32, " -m32"),
        (!checks.signed_overflow, " -fwrapv"),
        (watches, " -finstrument-functions"),
        (has_floats, " -frounding-math -ffp-contract=off"),
        (has_floats && options.data_model == DataModel::Ilp32, " -msse2 -mfpmath=sse"),
        (has_floats && checks.checks_float_casts(), " -fsanitize=float-cast-overflow -fno-sanitize-recover"),
        (checks.bounds || checks.pointer, " -fsanitize=address"),
        (
            checks.bounds || checks.pointer || checks.div_by_zero || checks.signed_overflow || checks.undefined_shift,
            " -fsanitize=undefined -fno-sanitize-recover",
        ),
    ];
    let flags: String = flags.iter().filter(|(is_needed, _)| *is_needed).map(|(_, flag)| *flag).collect();
    let mut lines = vec![
        format!("Replays a counterexample of c2smt: {}", Diagnostic { source: None, ..property.clone() }),
        format!("Build it with `cc{flags} PROGRAM.c THIS-FILE.c{}`", if has_floats { " -lm" } else { "" }),
    ];
    if !unreplayed.is_empty() {
        lines.push(format!("The failure may also depend on values that no stub can set: {}", unreplayed.join(", ")));
    }
    // A final full stop keeps a backslash in a name from joining the next line to the comment.
    lines.iter().map(|line| format!("// {}.\n", one_line(line))).collect()
}

fn type_name(ty: &Type, model: DataModel) -> String {
    let sign = if ty.is_signed() { "signed" } else { "unsigned" };
    match (&ty.kind, model.size(ty).unwrap_or(1)) {
        (Kind::Void, _) => "void".to_owned(),
        (Kind::Bool, _) => "_Bool".to_owned(),
        (Kind::Integer { .. }, 1) => format!("{sign} char"),
        (Kind::Integer { .. }, 2) => format!("{sign} short"),
        (Kind::Integer { .. }, 4) => if ty.is_signed() { "int" } else { "unsigned" }.to_owned(),
        (Kind::Integer { .. }, 8) => format!("{sign} long long"),
        (Kind::Integer { .. }, _) => format!("{sign} __int128"),
        (Kind::Float(..), 4) => "float".to_owned(),
        (Kind::Float(..), 8) => "double".to_owned(),
        (Kind::Float(_, family), _) => if *family == Family::Standard { "long double" } else { "_Float128" }.to_owned(),
        (Kind::Record(_), size) => format!("struct {{ char bytes[{size}]; }}"),
        _ => "void *".to_owned(),
    }
}

/// A constant of the type, with exactly the bits of `value`.
fn constant(value: &BitVec, ty: &Type, model: DataModel) -> String {
    match (value.width(), value.signed().to::<i32>()) {
        (width, _) if ty.is_real() => {
            let bytes: Vec<String> =
                (0..width).step_by(8).map(|low| value.extract(low + 7, low).unsigned().to_string()).collect();
            let (name, bytes) = (type_name(ty, model), bytes.join(", "));
            format!("/* {} */ (union {{ unsigned char bytes[16]; {name} value; }}){{{{{bytes}}}}}.value", decode(value))
        }
        _ if ty.is_pointer() => format!("(void *){}ul", value.unsigned()),
        (_, Some(small)) if small >= 0 || ty.is_signed() => small.to_string(),
        (..=64, _) => format!("{}ull", value.unsigned()),
        (width, _) => format!(
            "(unsigned __int128){}ull << 64 | {}ull",
            value.extract(width - 1, 64).unsigned(),
            value.extract(63, 0).unsigned()
        ),
    }
}

fn stub(program: &Program, id: FunctionId, feeds: &[Feed]) -> Option<String> {
    let Function { name, signature, no_return, .. } = &program[id];
    let parameter = signature.parameters.iter().flatten().next().filter(|_| !program[id].library);
    let test = parameter.map_or("int".to_owned(), |ty| type_name(ty, program.model));
    let body = match primitive(name) {
        Some(Primitive::Assert) => {
            format!("void {name}({test} holds) {{ if (!holds) c2smt_stop(\"assertion failed\", 1); }}")
        }
        _ if name.starts_with("__builtin_") => return None,
        Some(Primitive::Assume) => {
            format!("void {name}({test} holds) {{ if (!holds) c2smt_stop(\"assumption not met\", 0); }}")
        }
        Some(Primitive::Error) => format!("void {name}(void) {{ c2smt_stop(\"{name}() is called\", 1); }}"),
        Some(_) if name.starts_with("__CPROVER_") || name.starts_with("__VERIFIER_") => format!("void {name}() {{}}"),
        Some(_) => return None,
        _ if model(name).is_some_and(|kind| !matches!(kind, Model::Ranged(..) | Model::Fraction)) => return None,
        _ if *no_return => format!("void {name}() {{ c2smt_stop(\"the path ends\", 0); }}"),
        _ if signature.result.is_void() => format!("void {name}() {{}}"),
        _ => {
            let (ty, result) = (type_name(&signature.result, program.model), &signature.result);
            let values: Vec<String> = feeds
                .iter()
                .filter(|feed| feed.source == Source::Call(id))
                .map(|feed| constant(&feed.value, result, program.model))
                .collect();
            if values.is_empty() {
                return Some(format!(
                    "\ntypedef {ty} {name}_result;\n{name}_result {name}() {{ return ({name}_result){{0}}; }}\n"
                ));
            }
            let (count, values) = (values.len(), values.join(", "));
            let storage = if result.is_real() { "" } else { "static " };
            format!(
                "{ty} {name}() {{\n  {storage}{ty} values[] = {{{values}}};\n  static unsigned next;\n  \
                 return next < {count} ? values[next++] : 0;\n}}"
            )
        }
    };
    Some(format!("\n{body}\n"))
}

/// Defines an `extern` variable as its bytes. Those that a header only declares are left to the C library.
fn definition<'a>(program: &Program, variable: &Variable, feeds: impl Iterator<Item = &'a Feed>) -> String {
    let size = program.model.size(&variable.ty).unwrap_or(UNKNOWN_SIZE);
    let mut bytes = String::new();
    for feed in feeds {
        let value = feed.value.zero_extend(feed.value.width().next_multiple_of(8) - feed.value.width());
        for (low, offset) in (0..value.width()).step_by(8).zip(feed.offset.min(size)..size) {
            let _ = write!(bytes, "[{offset}] = {}, ", value.extract(low + 7, low).unsigned());
        }
    }
    if !variable.used || matches!(&*variable.name, "stdin" | "stdout" | "stderr") {
        return String::new();
    }
    format!("\n__attribute__((aligned(16))) unsigned char {}[{size}] = {{{}}};\n", variable.name, bytes.trim_end())
}

/// Calls the function that `--function` named, before any `main` that the program has.
fn entry_call(program: &Program, entry: &Function, feeds: &[Feed]) -> String {
    let parameters = entry.body.iter().flat_map(|body| &body.parameters).map(|&id| &program[id].ty);
    let values = feeds.iter().filter(|feed| feed.source == Source::Argument);
    let argument = |(ty, feed): (&Type, &Feed)| match ty.pointee().filter(|_| feed.value.width() == 1) {
        Some(_) if feed.value.is_zero() => "0".to_owned(),
        Some(pointee) => format!("__builtin_calloc(1, {})", program.model.size(pointee).unwrap_or(1)),
        None => constant(&feed.value, ty, program.model),
    };
    let scalars = parameters.filter(|ty| ty.is_scalar());
    let types: Vec<String> = scalars.clone().map(|ty| type_name(ty, program.model)).collect();
    let arguments: Vec<String> = scalars.zip(values).map(argument).collect();
    let (name, result) = (&entry.name, type_name(&entry.signature.result, program.model));
    format!(
        "\n{result} {name}({});\n__attribute__((weak)) int main(void) {{ return 0; }}\n\
         __attribute__((constructor)) static void c2smt_start(void) {{\n  {name}({});\n  \
         c2smt_stop(\"nothing failed\", 0);\n}}\n",
        types.join(", "),
        arguments.join(", ")
    )
}
