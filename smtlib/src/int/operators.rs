//! The arithmetic, bitwise and comparison operators of [`Int`].

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Mul, Neg, Shl, Shr, Sub, SubAssign};

use super::Int;
use super::Repr::{Big, Small};

/// A checked 128-bit product is slow, and most factors fit in 64 bits.
#[inline]
fn small_product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

macro_rules! binary_operator {
    ($trait:ident, $method:ident, $small:expr) => {
        impl $trait<&Int> for &Int {
            type Output = Int;
            #[inline(always)]
            fn $method(self, other: &Int) -> Int {
                if let (Small(a), Small(b)) = (&self.0, &other.0)
                    && let Some(value) = $small(*a, *b)
                {
                    return Int(Small(value));
                }
                self.slowly(other, |a, b| a.$method(b))
            }
        }
        binary_operator!(@forward $trait, $method, Int, Int, |a, b| (&a).$method(&b));
        binary_operator!(@forward $trait, $method, Int, &Int, |a, b| (&a).$method(b));
        binary_operator!(@forward $trait, $method, &Int, Int, |a, b| a.$method(&b));
        binary_operator!(@forward $trait, $method, Int, i32, |a, b| (&a).$method(&Int::from(b)));
        binary_operator!(@forward $trait, $method, &Int, i32, |a, b| a.$method(&Int::from(b)));
    };
    (@forward $trait:ident, $method:ident, $left:ty, $right:ty, |$a:ident, $b:ident| $body:expr) => {
        impl $trait<$right> for $left {
            type Output = Int;
            #[inline(always)]
            fn $method(self, $b: $right) -> Int {
                let $a = self;
                $body
            }
        }
    };
}

binary_operator!(Add, add, i128::checked_add);
binary_operator!(Sub, sub, i128::checked_sub);
binary_operator!(Mul, mul, small_product);
binary_operator!(BitAnd, bitand, |a: i128, b: i128| Some(a & b));
binary_operator!(BitOr, bitor, |a: i128, b: i128| Some(a | b));
binary_operator!(BitXor, bitxor, |a: i128, b: i128| Some(a ^ b));

impl<T> AddAssign<T> for Int
where
    for<'a> &'a Int: Add<T, Output = Int>,
{
    #[inline]
    fn add_assign(&mut self, other: T) {
        *self = &*self + other;
    }
}

impl<T> SubAssign<T> for Int
where
    for<'a> &'a Int: Sub<T, Output = Int>,
{
    #[inline]
    fn sub_assign(&mut self, other: T) {
        *self = &*self - other;
    }
}

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        Int::ZERO - self
    }
}

impl Neg for Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

impl Shl<u32> for &Int {
    type Output = Int;
    #[inline]
    fn shl(self, count: u32) -> Int {
        match self.0 {
            Small(value) if count < 127 && self.bit_length() + count < 127 => Int(Small(value << count)),
            _ => Int::from_big(&*self.big() << count),
        }
    }
}

impl Shr<u32> for &Int {
    type Output = Int;
    #[inline]
    fn shr(self, count: u32) -> Int {
        match &self.0 {
            Small(value) => Int(Small(value >> count.min(127))),
            Big(value) => Int::from_big(&**value >> count),
        }
    }
}

impl Ord for Int {
    #[inline(always)]
    fn cmp(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => a.cmp(b),
            _ => self.compare_slowly(other),
        }
    }
}

impl PartialOrd for Int {
    #[inline(always)]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
