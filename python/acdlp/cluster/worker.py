"""What a worker does with a cube. Each of its threads keeps one solver, with all that it has learnt."""

import threading
import time
import uuid
import zlib
from dataclasses import dataclass, field

from distributed import WorkerPlugin, get_worker

from .._native import CubeSolver
from .tree import Cube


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


class Check(WorkerPlugin):
    """One check of a script. As a plugin it reaches every worker, also one that joins or restarts later."""

    def __init__(self, script: bytes, address: tuple[int, int], seed: int, mebibytes: int | None) -> None:
        self.name = f"acdlp-{uuid.uuid4().hex}"
        self.address = address
        self._packed_script = zlib.compress(script, level=1)
        self._options = (seed, mebibytes)
        # By thread.
        self._solvers: dict[int, CubeSolver] = {}

    def solver(self) -> tuple[CubeSolver, float]:
        """This thread's solver, and the seconds that it took just now to read the script for it."""
        thread, start = threading.get_ident(), time.monotonic()
        if thread in self._solvers:
            return self._solvers[thread], 0.0
        self._solvers[thread] = CubeSolver(zlib.decompress(self._packed_script), self.address, *self._options)
        return self._solvers[thread], time.monotonic() - start

    def teardown(self, worker: object) -> None:
        """Dask calls it when the check is over, and then drops the plugin with its solvers."""
        for solver in list(self._solvers.values()):
            solver.interrupt()


def solve(check: str, cube: Cube, budget: float, decisions: int) -> Outcome:
    """Runs a cube of the check with that name. If the budget ends first, it finds up to so many `decisions`."""
    plugin = get_worker().plugins.get(check)
    if plugin is None:
        return Outcome("interrupted")
    solver, reading_seconds = plugin.solver()
    start = time.monotonic()
    outcome = Outcome(solver.solve(cube, budget), reading_seconds=reading_seconds)
    if outcome.answer == "sat":
        outcome.values = solver.values()
    elif outcome.answer == "unsat":
        outcome.assumptions, outcome.literals = solver.core()
    elif outcome.answer == "timeout" and decisions > 0:
        outcome.decisions = solver.decisions(decisions)
    outcome.seconds = time.monotonic() - start
    return outcome
