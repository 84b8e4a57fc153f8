"""Formulas: the connectives, `If`, `Distinct`, and constraints on how many formulas hold."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeGuard

from . import _native
from ._expressions import (
    Const,
    Context,
    ExprRef,
    FreshConst,
    SortRef,
    binary,
    build,
    coerce,
    flatten,
    has_op,
    split_names,
    wrap,
    wrap_sort,
)
from ._native import Z3Exception

__all__ = [
    "And", "AtLeast", "AtMost", "Bool", "BoolRef", "BoolSort", "BoolSortRef", "BoolVal", "BoolVector", "Bools",
    "Distinct", "FreshBool", "If", "Implies", "Not", "Or", "PbEq", "PbGe", "PbLe", "Xor", "is_and", "is_bool",
    "is_distinct", "is_eq", "is_false", "is_implies", "is_not", "is_or", "is_true", "mk_not",
]  # fmt: skip


class BoolSortRef(SortRef, kind="Bool"):
    """The sort of formulas."""

    def _literal(self, value: Any) -> _native.Term:
        return self._sort.literal(value) if isinstance(value, bool) else super()._literal(value)


class BoolRef(ExprRef, kind="Bool"):
    """A formula. In a sum or a product it counts 0 or 1."""

    def __and__(self, other: BoolRef | bool) -> BoolRef:
        return And(self, other)

    def __or__(self, other: BoolRef | bool) -> BoolRef:
        return Or(self, other)

    def __xor__(self, other: BoolRef | bool) -> BoolRef:
        return Xor(self, other)

    def __invert__(self) -> BoolRef:
        return Not(self)

    def __add__(self, other: Any) -> Any:
        return If(self, 1, 0) + other

    def __radd__(self, other: Any) -> Any:
        return self + other

    def __mul__(self, other: Any) -> Any:
        return If(self, If(other, 1, 0) if isinstance(other, BoolRef) else other, 0)

    def __rmul__(self, other: Any) -> Any:
        return self * other

    def py_value(self) -> bool | None:
        return {"true": True, "false": False}.get(self._term.op)


_BOOL = BoolSortRef(_native.Sort.BOOL)
formula = _BOOL._term_for


def BoolSort(ctx: Context | None = None) -> BoolSortRef:
    return _BOOL


def BoolVal(val: object, ctx: Context | None = None) -> BoolRef:
    return _BOOL.cast(bool(val))


def Bool(name: str | int, ctx: Context | None = None) -> BoolRef:
    """A Boolean constant."""
    return Const(name, _BOOL)


def Bools(names: str | Iterable[str], ctx: Context | None = None) -> list[BoolRef]:
    """A Boolean constant for each name, as in `Bools("p q r")`."""
    return [Bool(name) for name in split_names(names)]


def BoolVector(prefix: str, sz: int, ctx: Context | None = None) -> list[BoolRef]:
    """The constants `prefix__0`, `prefix__1` and so on."""
    return [Bool(f"{prefix}__{index}") for index in range(sz)]


def FreshBool(prefix: str = "b", ctx: Context | None = None) -> BoolRef:
    return FreshConst(_BOOL, prefix)


def _connect(op: str, args: Sequence[Any]) -> BoolRef:
    return BoolRef(_native.apply(op, [formula(arg) for arg in args]))


def And(*args: Any) -> BoolRef:
    """The conjunction of the arguments, or of one list."""
    operands = flatten(args)
    return _connect("and", operands) if operands else BoolVal(True)


def Or(*args: Any) -> BoolRef:
    """The disjunction of the arguments, or of one list."""
    operands = flatten(args)
    return _connect("or", operands) if operands else BoolVal(False)


def Not(a: BoolRef | bool, ctx: Context | None = None) -> BoolRef:
    return _connect("not", (a,))


def mk_not(a: BoolRef) -> BoolRef:
    """The negation of `a`, without a double one."""
    return a.arg(0) if is_not(a) else Not(a)


def Xor(a: BoolRef | bool, b: BoolRef | bool, ctx: Context | None = None) -> BoolRef:
    return _connect("xor", (a, b))


def Implies(a: BoolRef | bool, b: BoolRef | bool, ctx: Context | None = None) -> BoolRef:
    return _connect("=>", (a, b))


def If(a: BoolRef | bool, b: Any, c: Any, ctx: Context | None = None) -> Any:
    """`b` where `a` holds, and otherwise `c`."""
    return wrap(_native.apply("ite", [formula(a), *coerce((b, c))]))


def Distinct(*args: Any) -> BoolRef:
    """No two of the arguments, or of one list, are equal."""
    terms = coerce(flatten(args))
    if not terms:
        raise Z3Exception("Distinct needs at least one expression")
    return wrap(_native.apply("distinct", terms)) if len(terms) > 1 else BoolVal(True)


def _compare_weight(op: str, pairs: Iterable[tuple[Any, int]], bound: int) -> BoolRef:
    """Compares the weight of the formulas that hold with `bound`, in signed words that neither can overflow."""
    weighted = list(pairs)
    largest = max(abs(bound), sum(abs(weight) for _, weight in weighted))
    word = wrap_sort(_native.Sort.bit_vec(largest.bit_length() + 1))
    summands = [If(condition, word.cast(weight), 0) for condition, weight in weighted]
    return binary(op, build("bvadd", *summands) if summands else word.cast(0), bound)


def PbLe(args: Iterable[tuple[Any, int]], k: int, ctx: Context | None = None) -> BoolRef:
    """The weights of the pairs whose formulas hold add up to at most `k`."""
    return _compare_weight("bvsle", args, k)


def PbGe(args: Iterable[tuple[Any, int]], k: int, ctx: Context | None = None) -> BoolRef:
    """The weights of the pairs whose formulas hold add up to at least `k`."""
    return _compare_weight("bvsge", args, k)


def PbEq(args: Iterable[tuple[Any, int]], k: int, ctx: Context | None = None) -> BoolRef:
    """The weights of the pairs whose formulas hold add up to `k`."""
    return _compare_weight("=", args, k)


def AtMost(*args: Any) -> BoolRef:
    """`AtMost(p, q, r, 2)`: at most 2 of the formulas hold."""
    *formulas, bound = flatten(args)
    return PbLe([(condition, 1) for condition in flatten(formulas)], bound)


def AtLeast(*args: Any) -> BoolRef:
    """`AtLeast(p, q, r, 2)`: at least 2 of the formulas hold."""
    *formulas, bound = flatten(args)
    return PbGe([(condition, 1) for condition in flatten(formulas)], bound)


def is_bool(a: object) -> TypeGuard[BoolRef]:
    return isinstance(a, ExprRef) and a._term.sort == _native.Sort.BOOL


def is_true(a: object) -> bool:
    return has_op(a, "true")


def is_false(a: object) -> bool:
    return has_op(a, "false")


def is_and(a: object) -> bool:
    return has_op(a, "and")


def is_or(a: object) -> bool:
    return has_op(a, "or")


def is_not(a: object) -> bool:
    return has_op(a, "not")


def is_implies(a: object) -> bool:
    return has_op(a, "=>")


def is_eq(a: object) -> bool:
    return has_op(a, "=")


def is_distinct(a: object) -> bool:
    return has_op(a, "distinct")
