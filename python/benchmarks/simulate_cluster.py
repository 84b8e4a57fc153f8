"""Predicts the time of a check on more workers, from the cube times that `acdlp-cluster --trace` measured.

    acdlp-cluster --cubes 256 --trace runs.jsonl query.smt2
    python python/benchmarks/simulate_cluster.py runs.jsonl 16 256

It is a simulation: each run takes its measured time on whichever worker is free first. A real worker that has seen fewer
cubes has learnt less, and must encode the query first. Start-up and the network are left out too.
The trace of a check that answered `unknown` predicts nothing.
"""

import collections
import heapq
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

Run = dict[str, Any]


def simulate(runs: Sequence[Run], workers: int) -> float:
    """The time at which the runs of one check give its answer. A run can start once its parent has ended."""
    children = collections.defaultdict(list)
    for run in runs:
        children[run["parent"]].append(run)
    # Each worker reads the script once.
    free_at = [max(run["reading"] for run in runs)] * workers
    ready = [(0.0, run["run"], run) for run in children[None]]
    last_end, models = 0.0, []
    while ready:
        ready_at, number, run = heapq.heappop(ready)
        end = max(ready_at, heapq.heappop(free_at)) + run["seconds"]
        heapq.heappush(free_at, end)
        last_end = max(last_end, end)
        if run["answer"] == "sat":
            models.append(end)
        for child in children[number]:
            heapq.heappush(ready, (end, child["run"], child))
    return min(models, default=last_end)


def main() -> None:
    checks = collections.defaultdict(list)
    for run in map(json.loads, Path(sys.argv[1]).read_text().splitlines()):
        checks[run["check"]].append(run)
    for workers in map(int, sys.argv[2:]):
        print(f"{workers} workers: {sum(simulate(runs, workers) for runs in checks.values()):.1f} s (simulated)")


if __name__ == "__main__":
    main()
