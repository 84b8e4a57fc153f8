"""Decides one check on the workers: hands out cubes, and splits those that use up their budget.

A split costs work, since both halves learn much the same. So a cube is split only while there are fewer cubes than
workers. Otherwise it runs again with a larger budget, and the worker that has just come free, which knows it, takes it.
"""

import collections
import contextlib
import functools
import itertools
import json
import math
import queue
import time
import uuid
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
        self.check = worker.Check(script, address, settings.seed, settings.mebibytes)
        self.tree = Tree()
        self._numbers = itertools.count()
        # Oldest first, so that a cube with a model is not kept waiting by the endless turns of others.
        self._waiting: collections.deque[Run] = collections.deque()
        self._running: dict[Future, Run] = {}
        self._ended: queue.SimpleQueue[Future] = queue.SimpleQueue()
        # Why a leaf was given up. It stays in the tree.
        self._given_up: dict[Cube, str] = {}
        self._workers = 1
        self._next_census = -math.inf

    def decide(self, deadline: float, trace: TextIO | None) -> Verdict:
        """Searches until `deadline`, which is by `time.monotonic`. `trace` gets a line for each run that ends."""
        self.client.register_plugin(self.check)
        try:
            return self._search(deadline, trace)
        finally:
            # The answer stands even if the scheduler or a worker is gone by now.
            with contextlib.suppress(Exception):
                self.client.cancel(list(self._running))
                self.client.unregister_worker_plugin(self.check.name)

    def _search(self, deadline: float, trace: TextIO | None) -> Verdict:
        self._plan(ROOT, self.settings.budget, None)
        while self._open_cubes() > 0:
            time_left = deadline - time.monotonic()
            if time_left <= 0:
                return "timeout", "", []
            self._count_workers()
            self._hand_out()
            try:
                ended = self._ended.get(timeout=min(time_left, CENSUS_SECONDS))
            except queue.Empty:
                continue
            run, outcome = self._running.pop(ended), _outcome(ended)
            if trace is not None:
                print(self._trace_line(run, outcome), file=trace)
            if outcome.answer == "sat":
                return "sat", outcome.values, []
            self._follow_up(run, outcome)
        if self.tree.leaves:
            return self._given_up[min(self.tree.leaves)], "", []
        return "unsat", "", sorted(self.tree.core)

    def _open_cubes(self) -> int:
        return len(self.tree.leaves - self._given_up.keys())

    def _wanted_cubes(self) -> int:
        return self.settings.cubes or self._workers

    def _count_workers(self) -> None:
        """Each thread of a Dask worker counts as one. With none, a job waits in the scheduler for the first."""
        if time.monotonic() >= self._next_census:
            self._workers = max(1, sum(self.client.nthreads().values()))
            self._next_census = time.monotonic() + CENSUS_SECONDS

    def _plan(self, cube: Cube, budget: float, parent: int | None) -> None:
        self._waiting.append(Run(next(self._numbers), parent, cube, budget))

    def _hand_out(self) -> None:
        """Dask gets only as many runs as there are workers. The others can still be dropped if their cube is refuted."""
        while self._waiting and len(self._running) < self._workers:
            run = self._waiting.popleft()
            if run.cube in self.tree.leaves:
                decisions = _formulas_for(self._wanted_cubes())
                job = functools.partial(worker.solve, self.check.name, run.cube, run.budget, decisions)
                future = self.client.submit(job, key=f"cube-{uuid.uuid4().hex}")
                self._running[future] = run
                future.add_done_callback(self._ended.put)

    def _follow_up(self, run: Run, outcome: worker.Outcome) -> None:
        if outcome.answer == "unsat":
            self.tree.refute((run.cube[position] for position in outcome.literals), outcome.assumptions)
        elif outcome.answer != "timeout":
            self._given_up[run.cube] = outcome.answer
        elif run.cube in self.tree.leaves:
            self._split_or_extend(run, outcome.decisions)

    def _split_or_extend(self, run: Run, decisions: list[str]) -> None:
        # The cube's own place is free too.
        room = self._wanted_cubes() - self._open_cubes() + 1
        decided = {formula for formula, _ in run.cube}
        formulas = [formula for formula in decisions if formula not in decided][: _formulas_for(room)]
        if not formulas:
            self._plan(run.cube, run.budget * BUDGET_GROWTH, run.number)
            return
        for child in self.tree.split(run.cube, formulas):
            self._plan(child, self.settings.budget, run.number)

    def _trace_line(self, run: Run, outcome: worker.Outcome) -> str:
        entry = {"check": self.check.address[0] + 1, "run": run.number, "parent": run.parent, "literals": len(run.cube)}
        times = {"seconds": round(outcome.seconds, 4), "reading": round(outcome.reading_seconds, 4)}
        return json.dumps(entry | {"answer": outcome.answer} | times)


def _outcome(future: Future) -> worker.Outcome:
    cause = job_failure(future)
    if cause is None:
        return future.result()
    complain(f"warning: a cube has no answer: {cause}")
    return worker.Outcome("interrupted")


def _formulas_for(cubes: int) -> int:
    """How many formulas a split takes to give at least that many cubes."""
    return min(max(cubes - 1, 0).bit_length(), MAX_SPLIT_FORMULAS)
