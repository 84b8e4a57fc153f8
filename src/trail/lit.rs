//! Boolean variables and literals.

use std::fmt;
use std::ops::{BitXor, Not};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub(crate) struct Var(u32);

impl Var {
    #[inline]
    pub(crate) fn from_index(index: usize) -> Var {
        Var(index as u32)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that holds when the variable has `value`.
    #[inline]
    pub(crate) fn lit(self, value: bool) -> Lit {
        Lit(self.0 << 1 | u32::from(!value))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Lit(u32);

impl Lit {
    /// Variable 0 is true on every trail.
    pub(crate) const TRUE: Lit = Lit(0);
    pub(crate) const FALSE: Lit = Lit(1);
    /// No trail has it, so it can mark a gap in a table.
    pub(crate) const INVALID: Lit = Lit(u32::MAX);

    #[inline]
    pub(crate) fn from_index(index: usize) -> Lit {
        Lit(index as u32)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    #[inline]
    pub(crate) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// Of the two literals `a` and `b`, the one that `self` is not.
    #[inline]
    pub(crate) fn other_of(self, a: Lit, b: Lit) -> Lit {
        Lit(self.0 ^ a.0 ^ b.0)
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// Negates the literal if the flag is set.
impl BitXor<bool> for Lit {
    type Output = Lit;

    #[inline]
    fn bitxor(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_positive() { "" } else { "-" }, self.var().0)
    }
}
