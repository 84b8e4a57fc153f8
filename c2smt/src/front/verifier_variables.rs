//! The variables that CBMC and ESBMC define for every program.

use super::ast::{Expr, ExprKind, Initial, Program, Storage, Symbol};
use super::types::{Kind, Type, VarId};
use crate::options::{MallocFailure, Options};

/// The variable in which `free` may record its argument.
pub const DEALLOCATED: &str = "__CPROVER_deallocated";

/// The variable that `fesetround` sets: 0 rounds to nearest, 1 down, 2 up, 3 toward zero, and 4 ties away from zero.
pub const ROUNDING_MODE: &str = "__CPROVER_rounding_mode";

/// Whether `name` is reserved by a verifier. Without a definition, it must not pass for something arbitrary.
pub fn is_verifier_name(name: &str) -> bool {
    ["__CPROVER_", "__ESBMC_", "__VERIFIER_"].iter().any(|prefix| name.starts_with(prefix))
}

/// The type and first value of the variable `name`, if it is one that we model.
pub fn predefined(name: &str, options: &Options) -> Option<(Type, u128)> {
    let model = options.data_model;
    Some(match name {
        // 0 stands for rounding to nearest.
        ROUNDING_MODE | "__ESBMC_rounding_mode" => (model.int(), 0),
        "__CPROVER_thread_id" => (model.size_type(), 0),
        "__CPROVER_max_malloc_size" => (model.size_type(), options.max_malloc_size().into()),
        "__CPROVER_malloc_may_fail" => (Kind::Bool.into(), (options.malloc_failure == MallocFailure::AtAnyCall).into()),
        "__CPROVER_malloc_failure_mode" => (model.int(), (options.malloc_failure != MallocFailure::Never).into()),
        "__CPROVER_malloc_failure_mode_return_null" => (model.int(), 1),
        "__CPROVER_malloc_failure_mode_assert_then_assume" => (model.int(), 2),
        DEALLOCATED => (Type::void().pointer(), 0),
        _ => return None,
    })
}

/// Defines those of them that the program only declares.
pub fn define(program: &mut Program) {
    for (name, &symbol) in &program.externals {
        let (Symbol::Variable(id), Some((ty, value))) = (symbol, predefined(name, &program.options)) else { continue };
        let variable = &mut program.variables[id.0 as usize];
        let has_its_type =
            variable.ty.is_pointer() == ty.is_pointer() && program.model.size(&variable.ty) == program.model.size(&ty);
        if variable.storage == Storage::Undefined && variable.ty.is_scalar() && has_its_type {
            let value = Expr::new(ExprKind::Integer(value), ty, variable.at);
            variable.initializer = Some(vec![Initial { offset: 0, bits: None, value }]);
            (variable.storage, variable.is_private) = (Storage::Static, true);
        }
    }
    let is_mode = |&id: &VarId| matches!(&*program[id].name, ROUNDING_MODE | "__ESBMC_rounding_mode");
    let statics = (0..program.variables.len() as u32).map(VarId).filter(|&id| program[id].storage == Storage::Static);
    program.rounding_modes = statics.filter(is_mode).collect();
}
