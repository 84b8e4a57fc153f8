"""`ForAll`, `Exists` and `Lambda`. The store binds one variable at a time, so a list of them is a nest of binders."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias, TypeGuard

from . import _native, _printer
from ._arrays import Select
from ._booleans import BoolRef, formula
from ._expressions import ExprRef, flatten, term_of, wrap, wrap_sort
from ._native import Z3Exception

__all__ = [
    "Exists", "ForAll", "Lambda", "QuantifierRef", "is_quantifier",
]  # fmt: skip

Variables: TypeAlias = ExprRef | Sequence[ExprRef]


class QuantifierRef(BoolRef, kind="Binder"):
    """A quantified formula, or a `Lambda`."""

    def is_forall(self) -> bool:
        return self._term.op == "forall"

    def is_exists(self) -> bool:
        return self._term.op == "exists"

    def is_lambda(self) -> bool:
        return self._term.op == "lambda"

    def __getitem__(self, arg: Any) -> Any:
        return Select(self, arg)

    __iter__ = None

    def num_vars(self) -> int:
        return len(_printer.unnest(self._term)[0])

    def var_name(self, idx: int) -> str:
        return repr(wrap(_printer.unnest(self._term)[0][idx]))

    def var_sort(self, idx: int) -> Any:
        return wrap_sort(_printer.unnest(self._term)[0][idx].sort)

    def body(self) -> Any:
        return wrap(_printer.unnest(self._term)[1])

    def children(self) -> list[Any]:
        return [self.body()]


def _bind(binder: str, variables: Variables, body: _native.Term) -> QuantifierRef:
    constants = flatten([variables])
    if not constants:
        raise Z3Exception(f"{binder} needs at least one variable")
    for constant in reversed(constants):
        body = body.bind(binder, term_of(constant))
    return wrap(body)


def ForAll(
    vs: Variables,
    body: BoolRef | bool,
    weight: int = 1,
    qid: str = "",
    skid: str = "",
    patterns: Sequence[Any] = (),
    no_patterns: Sequence[Any] = (),
) -> QuantifierRef:
    """`body` holds for all values of the constants `vs`. The other arguments are hints to Z3, and have no effect."""
    return _bind("forall", vs, formula(body))


def Exists(
    vs: Variables,
    body: BoolRef | bool,
    weight: int = 1,
    qid: str = "",
    skid: str = "",
    patterns: Sequence[Any] = (),
    no_patterns: Sequence[Any] = (),
) -> QuantifierRef:
    """`body` holds for some values of the constants `vs`. The other arguments are hints to Z3, and have no effect."""
    return _bind("exists", vs, formula(body))


def Lambda(vs: Variables, body: Any) -> QuantifierRef:
    """The array that holds `body` at each value of one constant."""
    if len(flatten([vs])) > 1:
        raise Z3Exception("acdlp does not support a Lambda with several variables")
    return _bind("lambda", vs, term_of(body))


def is_quantifier(a: object) -> TypeGuard[QuantifierRef]:
    return isinstance(a, QuantifierRef)
