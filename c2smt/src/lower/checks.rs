//! Marks the program's own operations with the checks in force at each.

use super::expressions::is_nonzero;
use super::{Lowering, convert};
use crate::front::ast;
use crate::front::types::Type;
use crate::ir::{Action, Argument, Expr, FunctionId};
use crate::options::Checks;
use crate::source::Location;

impl Lowering<'_> {
    pub(super) fn checks_at(&self, at: Location) -> Checks {
        let mut checks = at.switches.applied_to(self.program.options.checks);
        // The compiler folds the initialisers of static variables, and the library's models wrap on purpose.
        if self.is_library || self.body.is_none() {
            (checks.conversion, checks.unsigned_overflow) = (false, false);
        }
        if self.is_library {
            (checks.pointer_overflow, checks.pointer_primitive, checks.alignment) = (false, false, false);
        }
        checks
    }

    /// The `Arithmetic` of the operator at `at`.
    pub(super) fn checked_arithmetic(&self, operation: Expr, at: Location) -> Expr {
        let checks = self.checks_at(at);
        let applies =
            checks.div_by_zero || checks.signed_overflow || checks.unsigned_overflow || checks.undefined_shift;
        if applies { Expr::Checked(checks, operation.into()) } else { operation }
    }

    /// The `Advance` of the operator at `at`.
    pub(super) fn checked_advance(&self, operation: Expr, at: Location) -> Expr {
        let checks = self.checks_at(at);
        if checks.pointer_overflow { Expr::Checked(checks, operation.into()) } else { operation }
    }

    /// `value`, of type `from`, converted by `cast`. As in CBMC, the check leaves enums alone.
    pub(super) fn checked_conversion(&self, value: Expr, from: &Type, cast: &ast::Expr) -> Expr {
        let (checks, old, new) = (self.checks_at(cast.at), self.shape(from), self.shape(&cast.ty));
        let is_plain_integer = |ty: &Type| ty.is_integer() && !ty.is_bool() && ty.enumeration.is_none();
        let keeps_all =
            if old.signed == new.signed { old.width <= new.width } else { new.signed && old.width < new.width };
        if checks.conversion && is_plain_integer(from) && is_plain_integer(&cast.ty) && !keeps_all {
            return Expr::Checked(checks, Expr::Convert(value.into(), old, new).into());
        }
        convert(value, old, new)
    }

    /// The read or query at `at`, where a pragma in the middle of a statement may have changed the checks.
    pub(super) fn checked_access(&self, value: Expr, at: Location) -> Expr {
        let (own, usual) = (self.checks_at(at), self.checks_at(self.at));
        let on_memory = |checks: Checks| (checks.bounds, checks.pointer, checks.pointer_primitive);
        let accesses = matches!(value, Expr::Load(..) | Expr::Query(..));
        if accesses && on_memory(own) != on_memory(usual) { Expr::Checked(own, value.into()) } else { value }
    }

    /// The pointer through which `place` is accessed.
    pub(super) fn checked_alignment(&self, pointer: Expr, place: &ast::Expr) -> Expr {
        let align = self.model.align(&place.ty);
        if self.checks_at(place.at).alignment && align > 1 { Expr::Aligned(pointer.into(), align) } else { pointer }
    }

    /// GCC does not define a count of zeros for zero itself. As in CBMC, that belongs to the bounds check.
    pub(super) fn check_bit_count(&mut self, callee: FunctionId, arguments: &[Argument]) {
        let name = self.program[callee].name.trim_end_matches('l');
        if let ("__builtin_clz" | "__builtin_ctz", [word]) = (name, arguments)
            && self.checks_at(self.at).bounds
            && !self.is_library
        {
            self.emit(Action::Require(is_nonzero(word.value.clone(), word.shape), format!("`{name}` of zero").into()));
        }
    }
}
