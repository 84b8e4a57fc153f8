"""Formulas from SMT-LIB text, and as SMT-LIB text."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from . import _native
from ._expressions import AstVector, Context, ExprRef, FuncDeclRef, SortRef, wrap
from ._native import Z3Exception

__all__ = ["parse_smt2_file", "parse_smt2_string"]


def _declared_sorts(sorts: Iterable[_native.Sort]) -> Iterable[_native.Sort]:
    for sort in sorts:
        yield from [sort] if sort.kind == "Declared" else _declared_sorts(sort.parts)


def _sort_declarations(sorts: Iterable[_native.Sort]) -> list[str]:
    return [f"(declare-sort {sort.sexpr()} 0)" for sort in dict.fromkeys(_declared_sorts(sorts))]


def _signatures(functions: Iterable[_native.Function]) -> list[_native.Sort]:
    return [sort for function in functions for sort in (*function.domain, function.range)]


def script(formulas: Iterable[ExprRef]) -> str:
    """The commands that declare and assert `formulas`."""
    terms = [formula._term for formula in formulas]
    functions = _native.symbols(terms)
    commands = _sort_declarations(_signatures(functions))
    commands += [FuncDeclRef(function).sexpr() for function in functions]
    commands += [f"(assert {term.sexpr()})" for term in terms]
    return "".join(f"{command}\n" for command in commands)


def read_file(path: str | os.PathLike[str]) -> str:
    try:
        return Path(path).read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise Z3Exception(f"cannot read {path}: {error}") from error


def decoded(text: str | bytes) -> str:
    return text.decode() if isinstance(text, bytes) else text


def _quoted(name: str) -> str:
    return f"|{name}|"


def _preamble(sorts: Mapping[str, SortRef], functions: Mapping[str, _native.Function]) -> str:
    """Declares the given things under their own names, and defines each name that the text has for one instead."""
    commands = _sort_declarations([*(sort._sort for sort in sorts.values()), *_signatures(functions.values())])
    commands += [
        f"(define-sort {_quoted(name)} () {sort.sexpr()})" for name, sort in sorts.items() if name != repr(sort)
    ]
    commands += [FuncDeclRef(function).sexpr() for function in dict.fromkeys(functions.values())]
    for name, function in functions.items():
        if name != function.name:
            parameters = [f"x!{position}" for position in range(len(function.domain))]
            signature = " ".join(f"({x} {sort.sexpr()})" for x, sort in zip(parameters, function.domain))
            body = f"({function.symbol} {' '.join(parameters)})" if parameters else function.symbol
            commands.append(f"(define-fun {_quoted(name)} ({signature}) {function.range.sexpr()} {body})")
    return "\n".join(commands)


def parse_smt2_string(
    s: str | bytes,
    sorts: Mapping[str, SortRef] | None = None,
    decls: Mapping[str, Any] | None = None,
    ctx: Context | None = None,
) -> AstVector:
    """The assertions of a script. It may use the names in `sorts` and `decls` without declaring them."""
    declarations = {
        name: value.decl() if isinstance(value, ExprRef) else value for name, value in (decls or {}).items()
    }
    for name, declaration in declarations.items():
        if type(declaration) is not FuncDeclRef:
            raise Z3Exception(f"decls needs a declared constant or function for {name}")
    reader = _native.Reader()
    reader.read(_preamble(sorts or {}, {name: value._function for name, value in declarations.items()}))
    return AstVector(wrap(term) for term, _ in reader.read(decoded(s)))


def parse_smt2_file(
    f: str | os.PathLike[str],
    sorts: Mapping[str, SortRef] | None = None,
    decls: Mapping[str, Any] | None = None,
    ctx: Context | None = None,
) -> AstVector:
    """`parse_smt2_string` of a file."""
    return parse_smt2_string(read_file(f), sorts, decls)
