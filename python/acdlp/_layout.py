"""Breaks text into lines where z3py does.

A document is text, a list of documents, or one of the classes here. A `Group` goes on one line if it fits there.
Otherwise each `Break` that is directly in it starts a new line, at the indentation of the `Indent`s around it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

Document: TypeAlias = "str | list[Document] | Break | Indent | Group"


@dataclass
class Break:
    """A place for a new line, with the text that stands there when there is none."""

    flat: str = " "


@dataclass
class Indent:
    columns: int
    body: Document


@dataclass
class Group:
    body: Document
    flat: str = field(init=False)

    def __post_init__(self) -> None:
        self.flat = _flat(self.body)


def _flat(document: Document) -> str:
    if isinstance(document, Break | Group):
        return document.flat
    if isinstance(document, Indent):
        return _flat(document.body)
    return document if isinstance(document, str) else "".join(map(_flat, document))


def joined(parts: Iterable[Document], separator: str = ",", space: str = " ") -> Document:
    """The parts, with a separator and a break between each two."""
    pieces: list[Document] = []
    for part in parts:
        pieces += [separator, Break(space), part]
    return pieces[2:]


def lines(document: Document, width: int) -> list[str]:
    finished, line = [], ""
    stack: list[tuple[Iterator[Document], int]] = [(iter([document]), 0)]
    while stack:
        parts, indentation = stack[-1]
        match next(parts, None):
            case None:
                stack.pop()
            case str(text):
                line += text
            case Break():
                finished.append(line)
                line = " " * indentation
            case Indent(columns, body):
                stack.append((iter([body]), indentation + columns))
            case Group() as group if len(line) + len(group.flat) <= width:
                line += group.flat
            case Group(body):
                stack.append((iter([body]), indentation))
            case list(children):
                stack.append((iter(children), indentation))
    return [*finished, line]
