//! The arguments of `main`.

use std::rc::Rc;

use super::places::Place;
use super::{Lowering, convert};
use crate::front::ast;
use crate::front::types::Type;
use crate::ir::{Action, Allocation, Arithmetic, Expr, Lifetime, Via};

/// The most arguments that `main` is given. Any more would overflow the size of `argv` under ILP32.
const MAX_ARGC: i32 = 1 << 28;

impl Lowering<'_> {
    /// `argv`: `argc` arbitrary pointers, and then a null one.
    pub(super) fn argument_vector(&mut self, parameter: &ast::Variable, count: &Expr, ty: &Type) -> Expr {
        self.assume_between(count, ty, 1, MAX_ARGC);
        let slot = Rc::new(self.size_of(&parameter.ty));
        let count = convert(count.clone(), self.shape(ty), self.size_shape());
        let last =
            Rc::new(Expr::Arithmetic { op: Arithmetic::Mul, signed: false, left: count.into(), right: slot.clone() });
        let size = Expr::Arithmetic { op: Arithmetic::Add, signed: false, left: last.clone(), right: slot };
        let vector = self.temporary();
        let allocation = Allocation::untyped(parameter.name.clone(), Lifetime::Static);
        self.emit(Action::Allocate(vector, size, allocation.into()));
        let end = Expr::Advance(self.address_in(vector).into(), last);
        self.write(&Place::at(end, Via::Name, &parameter.ty), self.size(0), None);
        self.address_in(vector)
    }
}
