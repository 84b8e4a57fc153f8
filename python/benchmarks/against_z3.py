"""Times the same z3py programs under `acdlp` and `z3`. It prints CPU seconds, the best of three fresh processes."""

import importlib
import subprocess
import sys
import time
from typing import Any

TERMS = 100_000
CHECKS = 10_000
RUNS = 3


def build_terms(z: Any) -> int:
    """Each round makes five new terms."""
    words = z.BitVecs("a b c d", 32)
    term = words[0]
    for step in range(TERMS // 5):
        word = words[step % 4]
        term = z.If(z.ULT(term, word), term + step, (term ^ word) * word)
    return term.size()


def small_query(z: Any, step: int) -> list[Any]:
    x, y = z.BitVecs("x y", 16)
    return [x + y == step, z.ULT(x, y), x & 7 == step % 11, z.UGT(x, 100)]


def check_in_scopes(z: Any) -> int:
    solver, satisfiable = z.Solver(), 0
    for step in range(CHECKS):
        solver.push()
        solver.add(small_query(z, step))
        satisfiable += solver.check() == z.sat
        solver.pop()
    return satisfiable


def check_with_new_solvers(z: Any) -> int:
    """It reads each model too."""
    satisfiable = 0
    for step in range(CHECKS):
        solver = z.Solver()
        solver.add(small_query(z, step))
        if solver.check() == z.sat:
            satisfiable += solver.model()[z.BitVec("x", 16)].as_long() > 100
    return satisfiable


TASKS = {task.__name__: task for task in (build_terms, check_in_scopes, check_with_new_solvers)}


def measure(package: str, task: str) -> tuple[float, str]:
    """The time of one run, and its result."""
    seconds, result = subprocess.check_output([sys.executable, __file__, package, task], text=True).split()
    return float(seconds), result


def main() -> None:
    if len(sys.argv) == 3:
        package, start = importlib.import_module(sys.argv[1]), time.process_time()
        result = TASKS[sys.argv[2]](package)
        print(time.process_time() - start, result)
        return
    print(f"{'':24}{'acdlp':>8}{'z3':>8}")
    for task in TASKS:
        ours, theirs = (min(measure(package, task) for _ in range(RUNS)) for package in ("acdlp", "z3"))
        if ours[1] != theirs[1]:
            sys.exit(f"{task} gave {ours[1]} under acdlp, but {theirs[1]} under z3")
        print(f"{task:24}{ours[0]:8.2f}{theirs[0]:8.2f}", flush=True)


if __name__ == "__main__":
    main()
