//! The flags that decide what the formula says.

use std::ffi::OsString;
use std::path::PathBuf;

use c2smt::{DataModel, MallocFailure, Options};
use clap::{Args, ValueHint};

use crate::checks::{CheckFlags, FlagsWithoutEffect};

/// The command line, with each long flag that a compiler spells with one dash given two.
pub fn command_line() -> Vec<OsString> {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    for word in words.iter_mut().skip(1).take_while(|word| *word != "--") {
        let Some(text) = word.to_str() else { continue };
        if matches!(text, "-include" | "-funsigned-char" | "-fsigned-char") || text.starts_with("-std=") {
            *word = format!("-{text}").into();
        }
    }
    words
}

/// One `NAME:N` of `--unwindset`.
fn named_bound(text: &str) -> Result<(String, u32), &'static str> {
    let (name, bound) = text.rsplit_once(':').ok_or("expected a loop and its bound, such as main.0:5")?;
    Ok((name.to_owned(), bound.parse().map_err(|_| "the bound after the colon is not a number")?))
}

#[derive(Args)]
pub struct TranslationFlags {
    /// The C files of the program; a compile_commands.json or an SV-COMP task (.yml) stands for all that it lists
    #[arg(required_unless_present = "completions", value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    /// Take each file's -I, -D and the like from this compile_commands.json, or its folder
    #[arg(long, value_name = "PATH", help_heading = "Program", value_hint = ValueHint::AnyPath)]
    compile_commands: Option<PathBuf>,
    /// Search this folder for headers
    #[arg(short = 'I', value_name = "DIR", help_heading = "Program", value_hint = ValueHint::DirPath)]
    include_dirs: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]", help_heading = "Program")]
    defines: Vec<String>,
    /// Include this header before each file; also spelt -include
    #[arg(long = "include", value_name = "FILE", help_heading = "Program", value_hint = ValueHint::FilePath)]
    forced_includes: Vec<PathBuf>,
    /// Preprocess for this dialect, such as c99; also spelt -std= [default: gnu11]
    #[arg(long = "std", value_name = "DIALECT", overrides_with = "standard", help_heading = "Program")]
    standard: Option<String>,
    /// Make plain char unsigned; also spelt -funsigned-char
    #[arg(long, alias = "funsigned-char", overrides_with = "fsigned_char", help_heading = "Program")]
    unsigned_char: bool,
    #[arg(long, hide = true)]
    fsigned_char: bool,
    /// 16-bit int, and 32-bit long and pointers (LP32)
    #[arg(long = "16", overrides_with_all = ["ilp32", "lp64"], help_heading = "Program")]
    lp32: bool,
    /// 32-bit long and pointers (ILP32)
    #[arg(long = "32", overrides_with = "lp64", help_heading = "Program")]
    ilp32: bool,
    /// 64-bit long and pointers (LP64, the default)
    #[arg(long = "64", help_heading = "Program")]
    lp64: bool,
    /// Start at this function, with arbitrary arguments
    #[arg(long, value_name = "NAME", default_value = "main", help_heading = "Program")]
    function: String,
    /// Drop the last definition of a function, so that a stub in an earlier file takes its place
    #[arg(long, value_name = "NAME", help_heading = "Program")]
    remove_function_body: Vec<String>,
    /// Link each static function f of x.c as __CPROVER_file_local_x_c_f
    #[arg(long, help_heading = "Program")]
    export_file_local_symbols: bool,

    /// Let any allocation return null
    #[arg(long, overrides_with = "no_malloc_may_fail", help_heading = "Environment")]
    malloc_may_fail: bool,
    #[arg(long, hide = true)]
    no_malloc_may_fail: bool,
    /// Return null for an allocation that is too large for --object-bits
    #[arg(long, help_heading = "Environment")]
    malloc_fail_null: bool,
    /// Lay pointers out as CBMC does: N bits number the object, and the rest are the offset
    #[arg(long, value_name = "N", overrides_with = "object_bits", help_heading = "Environment")]
    object_bits: Option<u32>,
    /// Start static variables with arbitrary values, unless they are const
    #[arg(long, help_heading = "Environment")]
    nondet_static: bool,
    /// Let each read of a volatile object give any value
    #[arg(long, help_heading = "Environment")]
    nondet_volatile: bool,

    /// Run each loop's head at most N times, and recurse at most N deep
    #[arg(long, value_name = "N", help_heading = "Bounds")]
    unwind: Option<u32>,
    /// Bound single loops, as in main.0:5,strlen.0:9, or a function's recursion, as in walk:3
    #[arg(long, value_name = "LOOP:N", value_delimiter = ',', value_parser = named_bound, help_heading = "Bounds")]
    unwindset: Vec<(String, u32)>,
    /// Leave out of the script the paths that the bound cuts short
    #[arg(long, overrides_with = "unwinding_assertions", help_heading = "Bounds")]
    no_unwinding_assertions: bool,
    /// The default; accepted because CBMC's users write it
    #[arg(long, hide = true)]
    unwinding_assertions: bool,

    /// Check a function against its contract; f/g takes the contract of g
    #[arg(long, alias = "enforce-contract-rec", value_name = "NAME", help_heading = "Contracts")]
    enforce_contract: Vec<String>,
    /// Use a function's contract in place of its body
    #[arg(long, value_name = "NAME", help_heading = "Contracts")]
    replace_call_with_contract: Vec<String>,
    /// Prove each loop that has a contract by induction, without unwinding it
    #[arg(long, help_heading = "Contracts")]
    apply_loop_contracts: bool,

    #[command(flatten, next_help_heading = "Checks")]
    checks: CheckFlags,
    #[command(flatten, next_help_heading = None)]
    _without_effect: FlagsWithoutEffect,
}

impl TranslationFlags {
    pub fn options(&self) -> Options {
        let mut options = Options::new(&self.files);
        options.compile_commands.clone_from(&self.compile_commands);
        options.include_dirs.clone_from(&self.include_dirs);
        options.defines.clone_from(&self.defines);
        options.forced_includes.clone_from(&self.forced_includes);
        options.standard.clone_from(&self.standard);
        options.unsigned_char = self.unsigned_char;
        options.data_model = match (self.lp32, self.ilp32) {
            (true, _) => DataModel::Lp32,
            (_, true) => DataModel::Ilp32,
            _ => DataModel::Lp64,
        };
        options.removed_bodies.clone_from(&self.remove_function_body);
        options.export_file_local_symbols = self.export_file_local_symbols;
        let may_fail = self.malloc_may_fail || self.checks.standard_checks && !self.no_malloc_may_fail;
        options.malloc_failure = match (may_fail, self.malloc_fail_null) {
            (true, _) => MallocFailure::AtAnyCall,
            (_, true) => MallocFailure::IfTooLarge,
            _ => MallocFailure::Never,
        };
        options.object_bits = self.object_bits;
        options.nondet_static = self.nondet_static;
        options.nondet_volatile = self.nondet_volatile;
        options.unwindset.clone_from(&self.unwindset);
        options.function.clone_from(&self.function);
        options.unwind = self.unwind;
        options.unwinding_assertions = !self.no_unwinding_assertions;
        options.enforced_contracts.clone_from(&self.enforce_contract);
        options.replaced_contracts.clone_from(&self.replace_call_with_contract);
        options.apply_loop_contracts = self.apply_loop_contracts;
        options.checks = self.checks.checks();
        options
    }
}
