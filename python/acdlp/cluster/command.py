"""The command line of `acdlp-cluster`."""

import argparse
import importlib.util
import math
import os
import signal
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TextIO

from .. import _native
from .connection import Connection
from .errors import ClusterError, complain

# Long beside the milliseconds that Dask takes for a job, and short enough to keep workers from waiting for a split.
DEFAULT_BUDGET = 1.0
# Beyond any use, and within what the solver's clock and seeds hold.
MAX_SECONDS = 1e9
MAX_NUMBER = 2**40
INTERRUPTED = 128 + signal.SIGINT

EXAMPLES = """\
examples:
  acdlp-cluster --workers 8 query.smt2              split each hard check-sat over 8 local processes
  acdlp-cluster --scheduler tcp://HOST:8786 q.smt2  use a Dask cluster that is running
  acdlp-cluster proofs.toml                         run a list of c2smt proofs, but for those that are unchanged

exit status:
  a query: 0; 1 if a command or the input was rejected
  proofs:  0 all safe; 10 one is unsafe; else 6 one is refused or in error; else 5 one is undecided
  either:  1 if the work could not be done; 2 for a bad command line"""


def _within(convert: Callable[[str], float], least: float, most: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= (value := convert(text)) <= most:
            raise argparse.ArgumentTypeError(f"expected a number from {least:g} to {most:g}")
        return value

    return number


def parse(words: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="acdlp-cluster",
        description="Runs an SMT-LIB query, or a list of c2smt proofs, on many processes or machines.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    count, natural = _within(int, 1, MAX_NUMBER), _within(int, 0, MAX_NUMBER)
    parser.add_argument(
        "file", metavar="FILE", help="a script, or - for the standard input; or a list of proofs (.toml)"
    )
    parser.add_argument("--version", action="version", version=f"acdlp-cluster {_native.VERSION}")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", metavar="N", type=count, help="start N local workers [default: one for each core]")
    where.add_argument("--scheduler", metavar="ADDRESS", help="use the workers of this Dask scheduler")

    query, proofs = parser.add_argument_group("a query").add_argument, parser.add_argument_group("proofs").add_argument
    seconds, budget = _within(float, 0, MAX_SECONDS), _within(float, 0.001, MAX_SECONDS)
    for_query = [
        query("--timeout", metavar="SECONDS", type=seconds, help="answer unknown when one check-sat takes longer"),
        query("--memory-limit", metavar="MB", type=natural, help="give up a cube when its process holds more memory"),
        query("--seed", metavar="N", type=natural, help="seed every random choice [default: 0]"),
        query("--budget", metavar="SECONDS", type=budget, help="the time before a cube may be split [default: 1]"),
        query("--cubes", metavar="N", type=count, help="how many open cubes to aim for [default: one for each worker]"),
        query("--trace", metavar="FILE", type=Path, help="write the time of each run of a cube, as lines of JSON"),
    ]
    for_proofs = [
        proofs(
            "--report", metavar="FILE", type=Path, help="the report [default: beside the list, as NAME.report.json]"
        ),
        proofs("--rerun", action="store_const", const=True, help="run the unchanged proofs too"),
    ]
    arguments = parser.parse_args(words)
    arguments.is_list = arguments.file.endswith(".toml")
    for flag in for_query if arguments.is_list else for_proofs:
        if getattr(arguments, flag.dest) is not None:
            parser.error(
                f"{flag.option_strings[0]} is not for {'a list of proofs' if arguments.is_list else 'a query'}"
            )
    return arguments


def main(words: Sequence[str] | None = None) -> int:
    arguments = parse(words)
    # Leave as after Ctrl-C: stop the workers, and write the report.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if not all(map(importlib.util.find_spec, ("distributed", "tqdm"))):
            raise ClusterError('it needs Dask and tqdm: pip install "acdlp[cluster]"')
        with Connection(arguments.workers or _cores(), arguments.scheduler) as connection:
            return _run_proofs(arguments, connection) if arguments.is_list else _run_query(arguments, connection)
    except BrokenPipeError:
        # The reader has all that it wanted.
        return 0
    except (ClusterError, OSError) as error:
        complain(error)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _run_proofs(arguments: argparse.Namespace, connection: Connection) -> int:
    from .proofs import run_list

    path = Path(arguments.file)
    return run_list(path, arguments.report or path.with_suffix(".report.json"), bool(arguments.rerun), connection)


def _run_query(arguments: argparse.Namespace, connection: Connection) -> int:
    path = None if arguments.file == "-" else arguments.file
    seed, mebibytes, budget = arguments.seed or 0, arguments.memory_limit or None, arguments.budget or DEFAULT_BUDGET
    trace = connection.enter_context(_open_trace(arguments.trace, path)) if arguments.trace else None

    def decide(script: bytes, address: tuple[int, int], seconds: float | None) -> tuple[str, str, list[int]]:
        deadline = math.inf if seconds is None else time.monotonic() + seconds
        # It imports Dask, which an easy query need not wait for.
        from .search import Search, Settings

        search = Search(connection.client(), script, address, Settings(budget, arguments.cubes, seed, mebibytes))
        return search.decide(deadline, trace)

    return _native.run_script(path, seed, arguments.timeout or None, mebibytes, budget, decide)


def _open_trace(trace: Path, script: str | None) -> TextIO:
    if script is not None and trace.exists() and trace.samefile(script):
        raise ClusterError(f"the trace would overwrite {script}")
    return trace.open("w", buffering=1)
