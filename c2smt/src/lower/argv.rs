//! The arguments of `main`.

use super::{Lowering, convert};
use crate::front::ast;
use crate::front::types::Type;
use crate::ir::Expr;

/// The most arguments that `main` is given. Any more would overflow the size of `argv` under ILP32.
const MAX_ARGC: i32 = 1 << 28;

impl Lowering<'_> {
    /// `argv`: `count` arbitrary strings, and then a null pointer. A program that never looks gets nothing.
    pub(super) fn argument_vector(&mut self, parameter: &ast::Variable, count: &Expr, ty: &Type) -> Expr {
        self.assume_between(count, ty, 1, MAX_ARGC);
        if !parameter.used {
            return self.size(0);
        }
        let count = convert(count.clone(), self.shape(ty), self.size_shape());
        let arguments = vec![self.argument(count, &self.model.size_type())];
        self.call_helper("argument_vector", arguments, &parameter.ty)
    }

    /// `envp`: any number of such strings.
    pub(super) fn environment_vector(&mut self, parameter: &ast::Variable) -> Expr {
        if parameter.used { self.call_helper("environment_vector", Vec::new(), &parameter.ty) } else { self.size(0) }
    }
}
