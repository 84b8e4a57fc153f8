"""Models. One is a copy, so it stays as it is when its solver moves on."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from . import _native, _printer
from ._expressions import AstVector, Context, ExprRef, FreshConst, FuncDeclRef, SortRef, term_of, wrap, wrap_sort
from ._layout import Document, Group, Indent, joined
from ._native import Z3Exception

__all__ = ["FuncEntry", "FuncInterp", "ModelRef"]


def _maps_to(left: Document, value: ExprRef) -> Document:
    return Group(joined([left, _printer.expression(value._term)], " ->"))


class FuncEntry:
    """A function's result at one tuple of arguments."""

    def __init__(self, args: list[Any], result: Any) -> None:
        self._args, self._result = args, result

    def num_args(self) -> int:
        return len(self._args)

    def arg_value(self, idx: int) -> Any:
        return self._args[idx]

    def value(self) -> Any:
        return self._result

    def as_list(self) -> list[Any]:
        return [*self._args, self._result]

    def __repr__(self) -> str:
        return repr(self.as_list())

    def _document(self) -> Document:
        args = [_printer.expression(arg._term) for arg in self._args]
        return _maps_to(_printer.listed(args, "()") if len(args) > 1 else args[0], self._result)


class FuncInterp:
    """A function in a model: some entries, and one result for all other arguments."""

    def __init__(self, arity: int, entries: list[FuncEntry], otherwise: Any) -> None:
        self._arity, self._entries, self._otherwise = arity, entries, otherwise

    def arity(self) -> int:
        return self._arity

    def num_entries(self) -> int:
        return len(self._entries)

    def entry(self, idx: int) -> FuncEntry:
        return self._entries[idx]

    def else_value(self) -> Any:
        return self._otherwise

    def as_list(self) -> list[Any]:
        return [*(entry.as_list() for entry in self._entries), self._otherwise]

    def __repr__(self) -> str:
        return _printer.render(self._document())

    def _document(self) -> Document:
        return _printer.listed([*(entry._document() for entry in self._entries), _maps_to("else", self._otherwise)])

    def _body(self) -> str:
        """Its definition in SMT-LIB, over the parameters `x!0`, `x!1` and so on."""
        choices = []
        for entry in self._entries:
            equations = [f"(= x!{position} {arg.sexpr()})" for position, arg in enumerate(entry._args)]
            condition = f"(and {' '.join(equations)})" if len(equations) > 1 else equations[0]
            choices.append(f"(ite {condition} {entry._result.sexpr()}\n    ")
        return "".join(choices) + self._otherwise.sexpr() + ")" * len(choices)


class ModelRef:
    """The values that a check found. `m[x]` is that of `x`, or `None` if no formula mentions it."""

    def __init__(self, model: _native.Model) -> None:
        self._model = model

    def eval(self, t: ExprRef, model_completion: bool = False) -> Any:
        """The value of `t`. Symbols that the model lacks stay as they are, or with `model_completion` get values."""
        term = self._model.evaluate(term_of(t), bool(model_completion))
        return wrap(term if term.is_value else self._search_value(term))

    evaluate = eval

    def _search_value(self, term: _native.Term) -> _native.Term:
        """What is left of `term` may be a quantifier without symbols. Then a solver of its own finds its value."""
        elements = [symbol.apply(()) for symbol in _native.symbols([term]) if not symbol.domain]
        is_closed = len(elements) == len(_native.symbols([term])) and all(element.is_value for element in elements)
        if not is_closed or term.sort.kind in ("Array", "Declared", "Int") or term.is_open:
            return term
        solver, result = _native.Solver(0, 1, None), FreshConst(wrap_sort(term.sort))._term
        for formula in [_native.apply("=", [result, term]), *self._model.choices()]:
            solver.add(formula)
        return solver.model().evaluate(result, True) if solver.check((), None) == "sat" else term

    def get_interp(self, decl: FuncDeclRef | ExprRef) -> Any:
        """The value of a constant, or the `FuncInterp` of a function, or `None`."""
        if isinstance(decl, ExprRef) and decl._term.op == "constant":
            decl = decl.decl()
        if type(decl) is not FuncDeclRef:
            raise Z3Exception(f"a declared constant or function is expected, not {decl}; eval takes any expression")
        table = self._model.interpretation(decl._function)
        if table is None:
            return None
        entries = [FuncEntry([wrap(arg) for arg in args], wrap(result)) for args, result in table[0]]
        return FuncInterp(decl.arity(), entries, wrap(table[1])) if decl.arity() else wrap(table[1])

    def __getitem__(self, idx: int | FuncDeclRef | ExprRef | SortRef) -> Any:
        if isinstance(idx, int):
            return self.decls()[idx]
        return self.get_universe(idx) if isinstance(idx, SortRef) else self.get_interp(idx)

    def decls(self) -> list[FuncDeclRef]:
        """The constants and then the functions, each in the order of their declarations."""
        return sorted(map(FuncDeclRef, self._model.symbols()), key=lambda decl: decl.arity() > 0)

    def __len__(self) -> int:
        return len(self._model.symbols())

    def __iter__(self) -> Iterator[FuncDeclRef]:
        return iter(self.decls())

    def _elements(self) -> list[_native.Term]:
        """The elements of declared sorts that the model mentions."""
        values = []
        for entries, otherwise in filter(None, map(self._model.interpretation, self._model.symbols())):
            values += [otherwise, *(value for args, result in entries for value in (*args, result))]
        return [symbol.apply(()) for symbol in _native.symbols(values)]

    def sorts(self) -> list[SortRef]:
        return [wrap_sort(sort) for sort in dict.fromkeys(element.sort for element in self._elements())]

    def num_sorts(self) -> int:
        return len(self.sorts())

    def get_sort(self, idx: int) -> SortRef:
        return self.sorts()[idx]

    def get_universe(self, s: SortRef) -> AstVector | None:
        return AstVector(wrap(element) for element in self._elements() if element.sort == s._sort) or None

    def translate(self, target: Context) -> ModelRef:
        return self

    def __deepcopy__(self, memo: object) -> ModelRef:
        return self

    def __repr__(self) -> str:
        def definition(decl: FuncDeclRef) -> Document:
            value, head = self[decl], f"{decl} = "
            body = value._document() if isinstance(value, FuncInterp) else _printer.expression(value._term)
            return [head, Indent(len(head), body)]

        return _printer.render(_printer.listed(map(definition, self)))

    def sexpr(self) -> str:
        """The model as SMT-LIB definitions."""
        definitions = []
        for decl in self:
            value = self[decl]
            signature = " ".join(f"(x!{position} {decl.domain(position).sexpr()})" for position in range(decl.arity()))
            body = value._body() if isinstance(value, FuncInterp) else value.sexpr()
            definitions.append(f"(define-fun {decl._symbol()} ({signature}) {decl.range().sexpr()}\n  {body})")
        return "\n".join(definitions)
