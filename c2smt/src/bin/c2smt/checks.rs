//! The flags that choose the built-in checks, and those of CBMC that change nothing here.

use c2smt::Checks;
use clap::Args;

/// What follows `-W`. `-Wp,` is no warning: it passes flags to the preprocessor.
fn warning(text: &str) -> Result<String, &'static str> {
    if text.starts_with("p,") { Err("give the preprocessor's flags directly") } else { Ok(text.to_owned()) }
}

#[derive(Args)]
pub struct CheckFlags {
    /// Check for undefined behaviour: the next nine checks
    #[arg(long)]
    all_checks: bool,
    /// Check array indices and lengths
    #[arg(long)]
    bounds_check: bool,
    /// Check that dereferenced pointers point into live objects
    #[arg(long)]
    pointer_check: bool,
    /// Check for division by zero
    #[arg(long)]
    div_by_zero_check: bool,
    /// Check for overflow of signed arithmetic, which otherwise wraps
    #[arg(long)]
    signed_overflow_check: bool,
    /// Check shift distances, and left shifts of negative values
    #[arg(long)]
    undefined_shift_check: bool,
    /// Check that pointer arithmetic stays within an object
    #[arg(long)]
    pointer_overflow_check: bool,
    /// Check that __CPROVER_r_ok and its kin are given null or valid pointers
    #[arg(long)]
    pointer_primitive_check: bool,
    /// Check that dereferenced pointers are aligned for their type
    #[arg(long)]
    alignment_check: bool,
    /// Check that floats are in range where they are converted to integers
    #[arg(long)]
    float_cast_check: bool,
    /// Check that unsigned arithmetic does not wrap
    #[arg(long)]
    unsigned_overflow_check: bool,
    /// Check that conversions to integer types keep the value, but for any fraction
    #[arg(long)]
    conversion_check: bool,
    /// Check that every allocation is freed before the entry function returns
    #[arg(long)]
    memory_leak_check: bool,
    /// Check that no infinity arises from finite numbers
    #[arg(long)]
    float_overflow_check: bool,
    /// Check for floating-point division by zero
    #[arg(long)]
    float_div_by_zero_check: bool,
    /// Check that no NaN arises from numbers
    #[arg(long)]
    nan_check: bool,
    /// Do what CBMC 6 does by default; --no-bounds-check and the like take one check away again
    #[arg(long, overrides_with = "no_standard_checks")]
    pub standard_checks: bool,
    #[arg(long, hide = true)]
    no_standard_checks: bool,
    #[arg(long, hide = true)]
    no_bounds_check: bool,
    #[arg(long, hide = true)]
    no_pointer_check: bool,
    #[arg(long, hide = true)]
    no_div_by_zero_check: bool,
    #[arg(long, hide = true)]
    no_signed_overflow_check: bool,
    #[arg(long, hide = true)]
    no_undefined_shift_check: bool,
    #[arg(long, hide = true)]
    no_pointer_primitive_check: bool,
}

// CBMC's flags that cannot change a verdict here. They tune CBMC itself, or name a default of ours.
#[derive(Args)]
pub struct FlagsWithoutEffect {
    #[arg(long, hide = true)]
    slice_formula: bool,
    #[arg(long, hide = true)]
    drop_unused_functions: bool,
    #[arg(long, hide = true)]
    flush: bool,
    #[arg(long, hide = true, aliases = ["bitwuzla", "boolector", "cvc4", "cvc5", "yices", "z3"])]
    smt2: bool,
    #[arg(long, hide = true, aliases = ["external-sat-solver", "external-smt2-solver"])]
    sat_solver: Option<String>,
    #[arg(long, hide = true, aliases = ["arrays-uf-always", "arrays-uf-never", "refine-arrays"])]
    no_array_field_sensitivity: bool,
    #[arg(long, hide = true)]
    max_field_sensitivity_array_size: Option<u64>,
    #[arg(long, hide = true)]
    verbosity: Option<u32>,
    #[arg(long, hide = true)]
    stop_on_fail: bool,
    #[arg(long, hide = true)]
    little_endian: bool,
    #[arg(long, hide = true)]
    dfcc: Option<String>,
    /// A compiler's warnings.
    #[arg(short = 'W', hide = true, value_parser = warning)]
    warnings: Vec<String>,
}

impl CheckFlags {
    pub fn checks(&self) -> Checks {
        let mut checks = if self.all_checks { Checks::all() } else { Checks::default() };
        let standard = |is_asked: bool, is_excluded: bool| (is_asked || self.standard_checks) && !is_excluded;
        checks.bounds = standard(checks.bounds || self.bounds_check, self.no_bounds_check);
        checks.pointer = standard(checks.pointer || self.pointer_check, self.no_pointer_check);
        checks.div_by_zero = standard(checks.div_by_zero || self.div_by_zero_check, self.no_div_by_zero_check);
        checks.signed_overflow =
            standard(checks.signed_overflow || self.signed_overflow_check, self.no_signed_overflow_check);
        checks.undefined_shift =
            standard(checks.undefined_shift || self.undefined_shift_check, self.no_undefined_shift_check);
        checks.pointer_overflow |= self.pointer_overflow_check;
        checks.pointer_primitive =
            standard(checks.pointer_primitive || self.pointer_primitive_check, self.no_pointer_primitive_check);
        checks.alignment |= self.alignment_check;
        checks.unsigned_overflow |= self.unsigned_overflow_check;
        checks.conversion |= self.conversion_check;
        checks.memory_leak |= self.memory_leak_check;
        checks.float_cast |= self.float_cast_check;
        checks.float_overflow |= self.float_overflow_check;
        checks.float_div_by_zero |= self.float_div_by_zero_check;
        checks.nan |= self.nan_check;
        checks
    }
}
