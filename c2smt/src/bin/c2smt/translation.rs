//! The flags that decide what the formula says.

use std::path::PathBuf;

use c2smt::{DataModel, Options};
use clap::{Args, ValueHint};

#[derive(Args)]
pub struct TranslationFlags {
    /// The C files of the program
    #[arg(required_unless_present = "completions", value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    /// Search this folder for headers
    #[arg(short = 'I', value_name = "DIR", help_heading = "Program", value_hint = ValueHint::DirPath)]
    include_dirs: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]", help_heading = "Program")]
    defines: Vec<String>,
    /// 32-bit long and pointers (ILP32)
    #[arg(long = "32", overrides_with = "lp64", help_heading = "Program")]
    ilp32: bool,
    /// 64-bit long and pointers (LP64, the default)
    #[arg(long = "64", help_heading = "Program")]
    lp64: bool,
    /// Start at this function, with arbitrary arguments
    #[arg(long, value_name = "NAME", default_value = "main", help_heading = "Program")]
    function: String,

    /// Run each loop's head at most N times, and recurse at most N deep
    #[arg(long, value_name = "N", help_heading = "Bounds")]
    unwind: Option<u32>,
    /// Leave out of the script the paths that the bound cuts short
    #[arg(long, overrides_with = "unwinding_assertions", help_heading = "Bounds")]
    no_unwinding_assertions: bool,
    /// The default; accepted because CBMC's users write it
    #[arg(long, hide = true)]
    unwinding_assertions: bool,

    /// Check array indices
    #[arg(long, help_heading = "Checks")]
    bounds_check: bool,
    /// Check that dereferenced pointers point into live objects
    #[arg(long, help_heading = "Checks")]
    pointer_check: bool,
    /// Check for division by zero
    #[arg(long, help_heading = "Checks")]
    div_by_zero_check: bool,
    /// Check for overflow of signed arithmetic, which otherwise wraps
    #[arg(long, help_heading = "Checks")]
    signed_overflow_check: bool,
    /// Check shift distances, and left shifts of negative values
    #[arg(long, help_heading = "Checks")]
    undefined_shift_check: bool,
}

impl TranslationFlags {
    pub fn options(&self) -> Options {
        let mut options = Options::new(&self.files);
        options.include_dirs.clone_from(&self.include_dirs);
        options.defines.clone_from(&self.defines);
        options.data_model = if self.ilp32 { DataModel::Ilp32 } else { DataModel::Lp64 };
        options.function.clone_from(&self.function);
        options.unwind = self.unwind;
        options.unwinding_assertions = !self.no_unwinding_assertions;
        options.checks.bounds = self.bounds_check;
        options.checks.pointer = self.pointer_check;
        options.checks.div_by_zero = self.div_by_zero_check;
        options.checks.signed_overflow = self.signed_overflow_check;
        options.checks.undefined_shift = self.undefined_shift_check;
        options
    }
}
