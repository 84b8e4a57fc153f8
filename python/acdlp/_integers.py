"""Integers that are computed from words and formulas, such as `BV2Int(x)` and `Sum([If(p, 1, 0) for p in ps])`.

There are no integer constants, since the solver gives each integer a word that is wide enough for its bounds.
"""

from __future__ import annotations

import functools
import operator
from typing import Any, TypeAlias, TypeGuard

from . import _native
from ._booleans import BoolRef, If, is_bool
from ._expressions import Context, ExprRef, SortRef, binary, build, coerce, flatten, has_op, wrap

__all__ = [
    "Abs", "ArithRef", "ArithSortRef", "IntNumRef", "IntSort", "IntVal", "Product", "Sum", "is_add", "is_arith",
    "is_arith_sort", "is_ge", "is_gt", "is_idiv", "is_int", "is_int_value", "is_le", "is_lt", "is_mod", "is_mul",
    "is_sub",
]  # fmt: skip

Operand: TypeAlias = "ArithRef | BoolRef | int"


class ArithSortRef(SortRef, kind="Int"):
    """The sort of integers."""

    def is_int(self) -> bool:
        return True

    def is_real(self) -> bool:
        return False

    def _literal(self, value: Any) -> _native.Term:
        is_number = isinstance(value, int) or (isinstance(value, str) and value.removeprefix("-").isdecimal())
        return self._sort.literal(int(value)) if is_number else super()._literal(value)

    def _convert(self, value: ExprRef) -> _native.Term:
        return If(value, 1, 0)._term if is_bool(value) else super()._convert(value)


class ArithRef(ExprRef, kind="Int"):
    """An integer expression. Division is Euclidean, as in SMT-LIB."""

    def is_int(self) -> bool:
        return True

    def is_real(self) -> bool:
        return False

    def __pos__(self) -> ArithRef:
        return self

    def __neg__(self) -> ArithRef:
        return build("-", self)

    def __add__(self, other: Operand) -> ArithRef:
        return binary("+", self, other)

    def __radd__(self, other: Operand) -> ArithRef:
        return binary("+", other, self)

    def __sub__(self, other: Operand) -> ArithRef:
        return binary("-", self, other)

    def __rsub__(self, other: Operand) -> ArithRef:
        return binary("-", other, self)

    def __mul__(self, other: Operand) -> ArithRef:
        return binary("*", self, other)

    def __rmul__(self, other: Operand) -> ArithRef:
        return binary("*", other, self)

    def __truediv__(self, other: Operand) -> ArithRef:
        return binary("div", self, other)

    def __rtruediv__(self, other: Operand) -> ArithRef:
        return binary("div", other, self)

    def __mod__(self, other: Operand) -> ArithRef:
        return binary("mod", self, other)

    def __rmod__(self, other: Operand) -> ArithRef:
        return binary("mod", other, self)

    def __lt__(self, other: Operand) -> BoolRef:
        return binary("<", self, other)

    def __le__(self, other: Operand) -> BoolRef:
        return binary("<=", self, other)

    def __gt__(self, other: Operand) -> BoolRef:
        return binary(">", self, other)

    def __ge__(self, other: Operand) -> BoolRef:
        return binary(">=", self, other)


class IntNumRef(ArithRef, kind="IntNumeral"):
    """An integer value."""

    def as_long(self) -> int:
        return self._term.number

    def as_string(self) -> str:
        return str(self.as_long())

    def py_value(self) -> int:
        return self.as_long()


def IntSort(ctx: Context | None = None) -> ArithSortRef:
    return ArithSortRef(_native.Sort.INT)


def IntVal(val: int | str, ctx: Context | None = None) -> IntNumRef:
    return IntSort().cast(val)


def _combine(op: str, args: Any, step: Any, neutral: int) -> Any:
    operands = flatten(args)
    if any(isinstance(operand, ExprRef) for operand in operands):
        terms = coerce(operands)
        if terms[0].sort in (_native.Sort.INT, _native.Sort.BOOL):
            return build(op, *map(IntSort().cast, operands))
        operands = [wrap(term) for term in terms]
    return functools.reduce(step, operands, neutral)


def Sum(*args: Any) -> Any:
    """The sum of the arguments, or of one list: words, integers, or formulas that count 0 or 1."""
    return _combine("+", args, operator.add, 0)


def Product(*args: Any) -> Any:
    """The product of the arguments, or of one list."""
    return _combine("*", args, operator.mul, 1)


def Abs(arg: Any) -> Any:
    return If(arg > 0, arg, -arg)


def is_arith(a: object) -> TypeGuard[ArithRef]:
    return isinstance(a, ArithRef)


def is_int(a: object) -> TypeGuard[ArithRef]:
    return isinstance(a, ArithRef)


def is_int_value(a: object) -> TypeGuard[IntNumRef]:
    return isinstance(a, IntNumRef)


def is_arith_sort(s: object) -> TypeGuard[ArithSortRef]:
    return isinstance(s, ArithSortRef)


def is_sub(a: Any) -> bool:
    return has_op(a, "-") and a.num_args() > 1


def is_add(a: object) -> bool:
    return has_op(a, "+")


def is_mul(a: object) -> bool:
    return has_op(a, "*")


def is_idiv(a: object) -> bool:
    return has_op(a, "div")


def is_mod(a: object) -> bool:
    return has_op(a, "mod")


def is_le(a: object) -> bool:
    return has_op(a, "<=")


def is_lt(a: object) -> bool:
    return has_op(a, "<")


def is_ge(a: object) -> bool:
    return has_op(a, ">=")


def is_gt(a: object) -> bool:
    return has_op(a, ">")
