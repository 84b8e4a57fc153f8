"""Arrays."""

from __future__ import annotations

from typing import Any, TypeGuard

from . import _native
from ._expressions import Const, ExprRef, SortRef, flatten, has_op, sort_of, term_of, wrap, wrap_sort
from ._native import Z3Exception

__all__ = [
    "Array", "ArrayRef", "ArraySort", "ArraySortRef", "K", "Select", "Store", "Update", "is_K", "is_array",
    "is_array_sort", "is_const_array", "is_select", "is_store",
]  # fmt: skip

_ONE_INDEX = "acdlp does not support arrays with several indices; use an array of arrays, or Concat"


class ArraySortRef(SortRef, kind="Array"):
    """The sort of the arrays from one sort to another."""

    def domain(self) -> Any:
        return wrap_sort(self._sort.parts[0])

    def range(self) -> Any:
        return wrap_sort(self._sort.parts[1])


class ArrayRef(ExprRef, kind="Array"):
    """An array expression. `a[i]` reads it."""

    def domain(self) -> Any:
        return self.sort().domain()

    def range(self) -> Any:
        return self.sort().range()

    def __getitem__(self, arg: Any) -> Any:
        return Select(self, arg)

    # Otherwise Python would read it at 0, 1, 2 and so on for ever.
    __iter__ = None


def ArraySort(*sig: SortRef) -> ArraySortRef:
    """The sort of arrays, from those of the index and of the element."""
    sorts = [sort_of(sort) for sort in flatten(sig)]
    if len(sorts) != 2:
        raise Z3Exception(_ONE_INDEX if len(sorts) > 2 else "ArraySort needs the sorts of the index and the element")
    if _native.Sort.INT in sorts:
        raise Z3Exception("acdlp does not support Int in an array sort; use a bit-vector")
    return ArraySortRef(_native.Sort.array(*sorts))


def Array(name: str | int, *sorts: SortRef) -> ArrayRef:
    """A constant array, from the sorts of the index and of the element."""
    return Const(name, ArraySort(*sorts))


def K(dom: SortRef, v: Any) -> ArrayRef:
    """The array that holds `v` at every index of the sort `dom`."""
    element = term_of(v)
    return wrap(element.everywhere(ArraySort(dom, wrap_sort(element.sort))._sort.parts[0]))


def _access(op: str, array: Any, operands: Any, count: int) -> Any:
    term, operands = term_of(array), flatten(operands)
    if not term.sort.parts:
        raise Z3Exception(f"an array is expected, not {array}")
    if len(operands) != count:
        raise Z3Exception(_ONE_INDEX if len(operands) > count else f"{op} has too few arguments")
    terms = [wrap_sort(sort)._term_for(operand) for sort, operand in zip(term.sort.parts, operands)]
    return wrap(_native.apply(op, [term, *terms]))


def Select(a: ExprRef, *args: Any) -> Any:
    """`a[i]`."""
    return _access("select", a, args, 1)


def Store(a: ExprRef, *args: Any) -> ArrayRef:
    """`Store(a, i, v)` is like `a`, but holds `v` at `i`."""
    return _access("store", a, args, 2)


Update = Store


def is_array(a: object) -> TypeGuard[ArrayRef]:
    return isinstance(a, ArrayRef)


def is_array_sort(a: object) -> bool:
    """Whether an expression has an array sort, as a `Lambda` has too."""
    return isinstance(a.sort() if isinstance(a, ExprRef) else a, ArraySortRef)


def is_const_array(a: object) -> bool:
    return has_op(a, "const")


def is_K(a: object) -> bool:
    return has_op(a, "const")


def is_select(a: object) -> bool:
    return has_op(a, "select")


def is_store(a: object) -> bool:
    return has_op(a, "store")
