"""Decides one check on the workers: hands out cubes, and splits those that use up their budget.

A split costs work, since both halves learn much the same. So a cube is split only while there are fewer cubes than
workers. Otherwise it runs again with a larger budget, and the worker that has just come free, which knows it, takes it.
"""

import contextlib
import functools
import json
import math
import queue
import time
import uuid
import warnings
import zlib
from dataclasses import dataclass
from typing import TextIO

from distributed import Client, Future

from . import worker
from .errors import complain, job_failure
from .tree import ROOT, Cube, Tree

# Some methods start anew at each run, so budgets must grow. Slowly, since idle workers wait for one to end.
BUDGET_GROWTH = 1.25
# Each formula of a split doubles the cubes, and suits fewer of them than the one before.
MAX_SPLIT_FORMULAS = 4
# How often the workers are counted. They may come and go.
CENSUS_SECONDS = 2.0

# The name of an answer, the values of a model, and the positions of the assumptions in a core.
Verdict = tuple[str, str, list[int]]


@dataclass(frozen=True)
class Settings:
    budget: float
    # How many open cubes to aim for, if not one for each worker.
    cubes: int | None = None
    seed: int = 0
    mebibytes: int | None = None


@dataclass(frozen=True)
class Run:
    """One turn of a cube on a worker."""

    number: int
    # The run that had to end before this one could be made.
    parent: int | None
    cube: Cube
    budget: float


class Search:
    def __init__(self, client: Client, script: bytes, address: tuple[int, int], settings: Settings) -> None:
        self.client = client
        self.settings = settings
        self.check = worker.Check(uuid.uuid4().hex, address, settings.seed, settings.mebibytes)
        self.tree = Tree()
        self._runs_made = 0
        self._running: dict[Future, Run] = {}
        self._ended: queue.SimpleQueue[Future] = queue.SimpleQueue()
        # Why a leaf was given up. It stays in the tree.
        self._given_up: dict[Cube, str] = {}
        self._census = (-math.inf, 0)
        with warnings.catch_warnings():
            # Dask advises to scatter large data. That would die with its worker, and the result of a task is made again.
            warnings.filterwarnings("ignore", message="Sending large graph")
            self._script = client.submit(bytes, zlib.compress(script, 1), key=f"script-{self.check.name}")

    def decide(self, deadline: float | None, trace: TextIO | None) -> Verdict:
        """Searches until `deadline`, which is by `time.monotonic`. `trace` gets a line for each run that ends."""
        try:
            self._start(ROOT, self.settings.budget, None)
            while self._open_cubes() > 0:
                try:
                    ended = self._ended.get(timeout=None if deadline is None else max(0, deadline - time.monotonic()))
                except queue.Empty:
                    return "timeout", "", []
                run = self._running.pop(ended, None)
                if run is None:
                    continue  # It was cancelled.
                outcome = self._outcome(ended)
                if trace is not None:
                    print(self._trace_line(run, outcome), file=trace)
                if outcome.answer == "sat":
                    return "sat", outcome.values, []
                self._follow_up(run, outcome)
        finally:
            self._stop_workers()
        if self.tree.leaves:
            return self._given_up[min(self.tree.leaves)], "", []
        return "unsat", "", sorted(self.tree.core)

    def _open_cubes(self) -> int:
        return len(self.tree.leaves - self._given_up.keys())

    def _wanted_cubes(self) -> int:
        if self.settings.cubes is not None:
            return self.settings.cubes
        if time.monotonic() > self._census[0] + CENSUS_SECONDS:
            self._census = (time.monotonic(), sum(self.client.nthreads().values()))
        return self._census[1]

    def _start(self, cube: Cube, budget: float, parent: int | None) -> None:
        run = Run(self._runs_made, parent, cube, budget)
        self._runs_made += 1
        # Dask would search the parts of a plain argument for its own keys, so they travel inside the function.
        job = functools.partial(
            worker.solve, check=self.check, cube=cube, budget=budget, decisions=_formulas_for(self._wanted_cubes())
        )
        key = f"cube-{self.check.name}-{run.number}"
        # Older runs go first, so that a cube with a model is not kept waiting by the endless turns of others.
        future = self.client.submit(job, self._script, key=key, priority=-run.number)
        self._running[future] = run
        future.add_done_callback(self._ended.put)

    @staticmethod
    def _outcome(future: Future) -> worker.Outcome:
        cause = job_failure(future)
        if cause is None:
            return future.result()
        complain(f"warning: a cube has no answer: {cause}")
        return worker.Outcome("failed")

    def _follow_up(self, run: Run, outcome: worker.Outcome) -> None:
        if outcome.answer == "unsat":
            self.tree.refute((run.cube[position] for position in outcome.literals), outcome.assumptions)
            self._cancel_refuted()
        elif outcome.answer == "timeout":
            self._split_or_extend(run, outcome.decisions)
        else:
            self._given_up[run.cube] = outcome.answer

    def _split_or_extend(self, run: Run, decisions: list[str]) -> None:
        # The cube's own place is free too.
        room = self._wanted_cubes() - self._open_cubes() + 1
        decided = {formula for formula, _ in run.cube}
        formulas = [formula for formula in decisions if formula not in decided][: _formulas_for(room)]
        if not formulas:
            self._start(run.cube, run.budget * BUDGET_GROWTH, run.number)
            return
        for child in self.tree.split(run.cube, formulas):
            self._start(child, self.settings.budget, run.number)

    def _cancel_refuted(self) -> None:
        """Takes back the runs of cubes that are no longer leaves. One that has begun goes on to the end of its budget."""
        refuted = [future for future, run in self._running.items() if run.cube not in self.tree.leaves]
        for future in refuted:
            del self._running[future]
        if refuted:
            self.client.cancel(refuted)

    def _trace_line(self, run: Run, outcome: worker.Outcome) -> str:
        entry = {"check": self.check.address[0] + 1, "run": run.number, "parent": run.parent, "literals": len(run.cube)}
        times = {"seconds": round(outcome.seconds, 4), "reading": round(outcome.reading_seconds, 4)}
        return json.dumps(entry | {"answer": outcome.answer} | times)

    def _stop_workers(self) -> None:
        # The answer stands even if the scheduler or a worker is gone by now.
        with contextlib.suppress(Exception):
            self.client.cancel([*self._running, self._script])
            self.client.run(worker.release, self.check.name, on_error="ignore")


def _formulas_for(cubes: int) -> int:
    """How many formulas a split takes to give at least that many cubes."""
    return min(max(cubes - 1, 0).bit_length(), MAX_SPLIT_FORMULAS)
