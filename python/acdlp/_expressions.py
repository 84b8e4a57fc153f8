"""Sorts, declarations and expressions of any theory, and how Python's values are coerced to them.

Each object is a handle on something in the native store. `wrap` gives a term the class for its kind, so `x + 1` on a
`BitVecRef` is a `BitVecRef`. Each theory's module registers its classes, by the `kind` in their headers.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Self, TypeGuard

from . import _kinds, _native, _printer
from ._native import Z3Exception

if TYPE_CHECKING:
    from ._booleans import BoolRef

__all__ = [
    "AstRef", "AstVector", "Const", "Consts", "Context", "DeclareSort", "ExprRef", "FreshConst", "FreshFunction",
    "FuncDeclRef", "Function", "SortRef", "Z3Exception", "eq", "is_app", "is_app_of", "is_ast", "is_const", "is_expr",
    "is_func_decl", "is_sort", "is_var", "main_ctx", "pp", "simplify", "substitute",
]  # fmt: skip

_EXPRESSION_CLASSES: dict[str, type[ExprRef]] = {}
_SORT_CLASSES: dict[str, type[SortRef]] = {}
_fresh_numbers = itertools.count()


class Context:
    """Accepted wherever z3py takes one. Every expression can be used in every context and on every thread."""


_MAIN_CONTEXT = Context()


def main_ctx() -> Context:
    """The context of every expression."""
    return _MAIN_CONTEXT


class AstRef:
    """A sort, a declaration or an expression."""

    ctx = _MAIN_CONTEXT

    def _key(self) -> object:
        raise NotImplementedError

    def sexpr(self) -> str:
        """This in SMT-LIB."""
        raise NotImplementedError

    def eq(self, other: AstRef) -> bool:
        """Whether the two are built alike."""
        return self._key() == other._key()

    def __eq__(self, other: object) -> Any:
        return isinstance(other, AstRef) and self.eq(other)

    def __hash__(self) -> int:
        return hash(self._key())

    def hash(self) -> int:
        return hash(self)

    def get_id(self) -> int:
        return hash(self)

    def translate(self, target: Context) -> Self:
        return self

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


class SortRef(AstRef):
    """A sort. One from `DeclareSort` has this very class."""

    def __init__(self, sort: _native.Sort) -> None:
        self._sort = sort

    def __init_subclass__(cls, kind: str = "") -> None:
        if kind:
            _SORT_CLASSES[kind] = cls

    def _key(self) -> object:
        return self._sort

    def __repr__(self) -> str:
        return _printer.sort_text(self._sort)

    def sexpr(self) -> str:
        return self._sort.sexpr()

    def kind(self) -> int:
        """One of the constants `Z3_*_SORT`."""
        return _kinds._SORTS.index(self._sort.kind)

    def name(self) -> str:
        return {"Declared": repr(self), "BitVec": "bv"}.get(self._sort.kind, self._sort.kind)

    def cast(self, val: Any) -> Any:
        """`val`, an expression or a Python value, as an expression of this sort."""
        return wrap(self._term_for(val))

    def _term_for(self, value: Any) -> _native.Term:
        if not isinstance(value, ExprRef):
            return self._literal(value)
        return value._term if value._term.sort == self._sort else self._convert(value)

    def _literal(self, value: Any) -> _native.Term:
        raise Z3Exception(f"sort mismatch: {value!r} cannot be converted to an expression of sort {self}")

    def _convert(self, value: ExprRef) -> _native.Term:
        raise Z3Exception(f"sort mismatch: expected {self}, but {value} has sort {value.sort()}")


class ExprRef(AstRef):
    """An expression. One whose sort is from `DeclareSort` has this very class."""

    def __init__(self, term: _native.Term) -> None:
        self._term = term

    def __init_subclass__(cls, kind: str = "") -> None:
        if kind:
            _EXPRESSION_CLASSES[kind] = cls

    def _key(self) -> object:
        return self._term

    def __repr__(self) -> str:
        return _printer.render(_printer.expression(self._term))

    def sexpr(self) -> str:
        return self._term.sexpr()

    def get_id(self) -> int:
        return self._term.id

    def sort(self) -> Any:
        return wrap_sort(self._term.sort)

    def sort_kind(self) -> int:
        return self.sort().kind()

    def __eq__(self, other: object) -> BoolRef:  # type: ignore[override]
        return False if other is None else binary("=", self, other)  # type: ignore[return-value]

    def __ne__(self, other: object) -> BoolRef:  # type: ignore[override]
        return True if other is None else binary("distinct", self, other)  # type: ignore[return-value]

    def __hash__(self) -> int:
        return self._term.id

    def __bool__(self) -> bool:
        """An equation holds if its sides are built alike, which lets expressions be keys of a `dict`."""
        op, args = self._term.op, self._term.args
        if op == "=" and len(args) == 2:
            return args[0] == args[1]
        if op not in ("true", "false"):
            raise Z3Exception("Symbolic expressions cannot be cast to concrete Boolean values.")
        return op == "true"

    def decl(self) -> FuncDeclRef:
        """The function or the operator at its head."""
        if not is_app(self):
            raise Z3Exception("a quantifier or a bound variable has no declaration")
        function = self._term.function
        return _Operator(self._term) if function is None else FuncDeclRef(function)

    def kind(self) -> int:
        return self.decl().kind()

    def params(self) -> list[int]:
        return self._term.indices

    def num_args(self) -> int:
        return len(self.children())

    def arg(self, idx: int) -> Any:
        args = self._term.args
        if not 0 <= idx < len(args):
            raise Z3Exception(f"the expression has no argument {idx}")
        return wrap(args[idx])

    def children(self) -> list[Any]:
        return [wrap(arg) for arg in self._term.args]


class FuncDeclRef(AstRef):
    """A declared function or constant. Call it to apply it."""

    def __init__(self, function: _native.Function) -> None:
        self._function = function

    def _key(self) -> object:
        return self._function

    def _signature(self) -> tuple[list[_native.Sort], _native.Sort]:
        return self._function.domain, self._function.range

    def __repr__(self) -> str:
        return self.name()

    def sexpr(self) -> str:
        domain, result = self._signature()
        return f"(declare-fun {self._symbol()} ({' '.join(sort.sexpr() for sort in domain)}) {result.sexpr()})"

    def _symbol(self) -> str:
        return self._function.symbol

    def name(self) -> str:
        return self._function.name

    def kind(self) -> int:
        """One of the constants `Z3_OP_*`."""
        return _kinds.Z3_OP_UNINTERPRETED

    def params(self) -> list[int]:
        return []

    def arity(self) -> int:
        return len(self._signature()[0])

    def domain(self, i: int) -> Any:
        return wrap_sort(self._signature()[0][i])

    def range(self) -> Any:
        return wrap_sort(self._signature()[1])

    def __call__(self, *args: Any) -> Any:
        given, domain = flatten(args), self._function.domain
        if len(given) != len(domain):
            raise Z3Exception(f"{self} takes {len(domain)} arguments, not {len(given)}")
        return wrap(self._function.apply([wrap_sort(sort)._term_for(arg) for sort, arg in zip(domain, given)]))


class _Operator(FuncDeclRef):
    """A built-in operator, known by one of its applications."""

    def __init__(self, example: _native.Term) -> None:
        self._example = example

    def _key(self) -> object:
        example = self._example
        return (example.op, *example.indices, *self._signature()[0][:2], example.sort) if example.args else example

    def _signature(self) -> tuple[list[_native.Sort], _native.Sort]:
        return [arg.sort for arg in self._example.args], self._example.sort

    def __repr__(self) -> str:
        return _printer.operator_name(self._example.op) if self._example.args else repr(wrap(self._example))

    def _symbol(self) -> str:
        return self.name()

    def name(self) -> str:
        op = self._example.op
        return self._numeral_name() if op == "numeral" else {"ite": "if"}.get(op, op)

    def _numeral_name(self) -> str:
        return wrap_sort(self._example.sort).name()

    def kind(self) -> int:
        return _kinds._operator_kind(self._example)

    def params(self) -> list[int]:
        return self._example.indices

    def __call__(self, *args: Any) -> Any:
        example, given, domain = self._example, flatten(args), self._signature()[0]
        if not domain:
            return wrap(example)
        sorts = itertools.chain(domain, itertools.repeat(domain[-1]))
        terms = [wrap_sort(sort)._term_for(arg) for sort, arg in zip(sorts, given)]
        if example.op == "const":
            return wrap(terms[0].everywhere(example.sort.parts[0]))
        return wrap(_native.apply(example.op, terms, example.indices))


class AstVector(list[Any]):
    """A list of expressions that prints as z3py's does."""

    def __init__(self, v: Iterable[Any] | None = None, ctx: Context | None = None) -> None:
        super().__init__(v or ())

    def __repr__(self) -> str:
        return _printer.render(_document(self))

    def __contains__(self, item: object) -> bool:
        return isinstance(item, AstRef) and any(item.eq(element) for element in self)

    def push(self, v: AstRef) -> None:
        self.append(v)

    def sexpr(self) -> str:
        return "(ast-vector" + "".join(f"\n  {element.sexpr()}" for element in self) + ")"


def _document(value: Any) -> _printer.Document:
    if isinstance(value, list | tuple):
        return _printer.listed(map(_document, value), "()" if isinstance(value, tuple) else "[]")
    return _printer.expression(value._term) if isinstance(value, ExprRef) else str(value)


def pp(a: Any) -> None:
    """Prints an expression, or a list of them, broken into lines."""
    print(_printer.render(_document(a)))


def wrap(term: _native.Term) -> Any:
    return _EXPRESSION_CLASSES.get(term.kind, ExprRef)(term)


def wrap_sort(sort: _native.Sort) -> Any:
    return _SORT_CLASSES.get(sort.kind, SortRef)(sort)


def term_of(value: Any) -> _native.Term:
    """The term of an expression, or of a Python value that needs no sort to be one."""
    if isinstance(value, ExprRef):
        return value._term
    if isinstance(value, int):
        return (_native.Sort.BOOL if isinstance(value, bool) else _native.Sort.INT).literal(value)
    if isinstance(value, float):
        raise Z3Exception(f"acdlp does not support reals such as {value}; FPVal({value}, Float64()) is a float")
    raise Z3Exception(f"an expression is expected, not {value!r}")


def sort_of(sort: Any) -> _native.Sort:
    if not isinstance(sort, SortRef):
        raise Z3Exception(f"a sort is expected, not {sort!r}")
    return sort._sort


def coerce(values: Sequence[Any]) -> list[_native.Term]:
    """Terms of one sort. Python's values take that of the expressions, and Booleans among integers count 0 or 1."""
    sorts = [value._term.sort for value in values if isinstance(value, ExprRef)]
    if len(sorts) == len(values) and sorts.count(sorts[0] if sorts else None) == len(sorts):  # type: ignore[arg-type]
        return [value._term for value in values]
    sorts = sorts or [term_of(value).sort for value in values]
    has_number = any(type(value) is int for value in values)
    is_counting = _native.Sort.INT in sorts or (has_number and sorts[0] == _native.Sort.BOOL)
    sort = wrap_sort(_native.Sort.INT if is_counting else sorts[0])
    return [sort._term_for(value) for value in values]


def build(op: str, *args: Any, indices: Sequence[int] = ()) -> Any:
    """Applies an SMT-LIB operator to expressions as they are."""
    return wrap(_native.apply(op, [term_of(arg) for arg in args], indices))


def binary(op: str, left: Any, right: Any) -> Any:
    """Applies an SMT-LIB operator to two operands of one sort."""
    return wrap(_native.apply(op, coerce((left, right))))


def flatten(args: Sequence[Any]) -> Sequence[Any]:
    """z3py takes `And(a, b)` and `And([a, b])` alike, and a context at the end."""
    if args and isinstance(args[-1], Context):
        args = args[:-1]
    if len(args) == 1 and isinstance(args[0], list | tuple | set | frozenset | Iterator):
        return list(args[0])
    return args


def split_names(names: str | Iterable[str]) -> Iterable[str]:
    return names.split() if isinstance(names, str) else names


def has_op(a: Any, *ops: str) -> bool:
    return isinstance(a, ExprRef) and a._term.op in ops


def DeclareSort(name: str, ctx: Context | None = None) -> SortRef:
    """An uninterpreted sort."""
    return SortRef(_native.Sort.declared(str(name)))


def Function(name: str | int, *sig: SortRef | Sequence[SortRef]) -> FuncDeclRef:
    """An uninterpreted function. The last sort is that of its result."""
    sorts = [sort_of(sort) for sort in flatten(sig)]
    if not sorts:
        raise Z3Exception("Function needs at least the sort of its result")
    if _native.Sort.INT in sorts:
        raise Z3Exception(f"acdlp does not support Int in the declaration of {name}; use a bit-vector and BV2Int")
    return FuncDeclRef(_native.Function(f"k!{name}" if isinstance(name, int) else name, sorts[:-1], sorts[-1]))


def FreshFunction(*sig: SortRef | Sequence[SortRef]) -> FuncDeclRef:
    """A function with a new name."""
    return Function(f"f!{next(_fresh_numbers)}", *sig)


def Const(name: str | int, sort: SortRef) -> Any:
    """A constant. Two with the same name and sort are the same."""
    return wrap(Function(name, sort)._function.apply(()))


def Consts(names: str | Iterable[str], sort: SortRef) -> list[Any]:
    """A constant for each name, as in `Consts("a b c", sort)`."""
    return [Const(name, sort) for name in split_names(names)]


def FreshConst(sort: SortRef, prefix: str = "c") -> Any:
    """A constant with a new name."""
    return Const(f"{prefix}!{next(_fresh_numbers)}", sort)


def simplify(a: ExprRef, *arguments: Any, **keywords: Any) -> Any:
    """An equal expression, and a value if `a` has no symbols. It takes none of Z3's options for the form."""
    if arguments or keywords:
        raise Z3Exception(f"acdlp does not support the option {[*arguments, *keywords][0]} of simplify")
    return wrap(_native.simplify(term_of(a)))


def substitute(t: ExprRef, *m: Any) -> Any:
    """`t` with the first of each pair replaced by the second, all at once."""
    pairs = m[0] if len(m) == 1 and not (isinstance(m[0], tuple) and m[0] and is_expr(m[0][0])) else m
    return wrap(_native.substitute(term_of(t), [(term_of(old), term_of(new)) for old, new in pairs]))


def eq(a: AstRef, b: AstRef) -> bool:
    """Whether the two are built alike."""
    return a.eq(b)


def is_ast(a: object) -> TypeGuard[AstRef]:
    return isinstance(a, AstRef)


def is_sort(s: object) -> TypeGuard[SortRef]:
    return isinstance(s, SortRef)


def is_func_decl(a: object) -> TypeGuard[FuncDeclRef]:
    return isinstance(a, FuncDeclRef)


def is_expr(a: object) -> TypeGuard[ExprRef]:
    return isinstance(a, ExprRef)


def is_app(a: object) -> bool:
    return is_expr(a) and not has_op(a, "forall", "exists", "lambda", "bound variable")


def is_const(a: Any) -> bool:
    return is_app(a) and not a._term.args


def is_var(a: object) -> bool:
    return has_op(a, "bound variable")


def is_app_of(a: Any, k: int) -> bool:
    return is_app(a) and a.kind() == k
