"""The cubes of one check, as the leaves of a tree.

A cube is a conjunction of literals, and the root is the empty one. A split replaces a leaf by one child for each value
of some formulas. So the leaves cover every model at all times, whatever those formulas are. A leaf goes only when it is
refuted, and the check is `unsat` only when none is left.

A refutation often needs only part of its cube. If `p and q` is refuted by `q` alone, `not p and q` goes too.
"""

import itertools
from collections.abc import Iterable, Sequence

# A formula in SMT-LIB, and its value.
Literal = tuple[str, bool]
Cube = tuple[Literal, ...]

ROOT: Cube = ()


class Tree:
    def __init__(self) -> None:
        self.leaves: set[Cube] = {ROOT}
        # The positions of the check's assumptions that some refutation rests on.
        self.core: set[int] = set()
        self._conflicts: list[frozenset[Literal]] = []

    def split(self, cube: Cube, formulas: Sequence[str]) -> list[Cube]:
        """Replaces a leaf by its children, and returns those that are not refuted yet."""
        self.leaves.remove(cube)
        children = [
            cube + tuple(zip(formulas, values)) for values in itertools.product((False, True), repeat=len(formulas))
        ]
        children = [child for child in children if not any(conflict.issubset(child) for conflict in self._conflicts)]
        self.leaves.update(children)
        return children

    def refute(self, literals: Iterable[Literal], assumptions: Iterable[int]) -> None:
        """Takes note that `literals` have no model together with these assumptions of the check."""
        conflict = frozenset(literals)
        self._conflicts.append(conflict)
        self.core.update(assumptions)
        self.leaves = {leaf for leaf in self.leaves if not conflict.issubset(leaf)}
