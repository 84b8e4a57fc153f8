"""What a worker does with a cube. Each of its threads keeps one solver, with all that it has learnt."""

import threading
import time
import zlib
from dataclasses import dataclass, field

from .._native import CubeSolver
from .tree import Cube


@dataclass(frozen=True)
class Check:
    """One check of a script. No two have the same `name`, in any run."""

    name: str
    address: tuple[int, int]
    seed: int
    mebibytes: int | None


@dataclass
class Outcome:
    # `sat`, `unsat`, `timeout`, or another reason for `unknown`.
    answer: str
    # The time on the cube, and that of reading the script first.
    seconds: float = 0.0
    reading_seconds: float = 0.0
    # After `sat`.
    values: str = ""
    # After `unsat`: the positions of the assumptions, and of the cube's literals, that it rests on.
    assumptions: list[int] = field(default_factory=list)
    literals: list[int] = field(default_factory=list)
    # After `timeout`: formulas to split on, best first.
    decisions: list[str] = field(default_factory=list)


# By thread: the name of a check, and its solver.
_solvers: dict[int, tuple[str, CubeSolver]] = {}


def solve(packed_script: bytes, check: Check, cube: Cube, budget: float, decisions: int) -> Outcome:
    start = time.monotonic()
    solver = _solver_for(packed_script, check)
    ready = time.monotonic()
    outcome = Outcome(solver.solve(cube, budget), reading_seconds=ready - start)
    if outcome.answer == "sat":
        outcome.values = solver.values()
    elif outcome.answer == "unsat":
        outcome.assumptions, outcome.literals = solver.core()
    elif outcome.answer == "timeout" and decisions > 0:
        outcome.decisions = solver.decisions(decisions)
    outcome.seconds = time.monotonic() - ready
    return outcome


def _solver_for(packed_script: bytes, check: Check) -> CubeSolver:
    thread = threading.get_ident()
    kept = _solvers.get(thread)
    if kept is None or kept[0] != check.name:
        solver = CubeSolver(zlib.decompress(packed_script), check.address, check.seed, check.mebibytes)
        kept = _solvers[thread] = (check.name, solver)
    return kept[1]


def release(name: str) -> None:
    """Stops and frees the solvers of a check that is over."""
    for thread, (own_name, solver) in list(_solvers.items()):
        if own_name == name:
            solver.interrupt()
            _solvers.pop(thread, None)
