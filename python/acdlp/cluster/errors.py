"""Failures, and what the program says of them."""

import sys
from typing import Any


class ClusterError(Exception):
    """A cause for which the program ends, in words for the user."""


def complain(message: object) -> None:
    print(f"acdlp-cluster: {message}", file=sys.stderr)


def job_failure(future: Any) -> str | None:
    """Why a job that has ended has no result, if it has none.

    Dask runs a job again if its worker dies. It fails only the job that seems to kill one worker after another.
    """
    if future.cancelled():
        return "it was cancelled, or the scheduler is gone"
    error = future.exception()
    return None if error is None else f"{type(error).__name__}: {error}"
