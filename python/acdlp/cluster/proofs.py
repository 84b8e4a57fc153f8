"""Runs a list of c2smt proofs side by side, and writes one report. The last report says which of them to skip."""

import collections
import functools
import json
import os
import shlex
import tomllib
from pathlib import Path
from typing import Any

from distributed import Client, as_completed
from tqdm import tqdm

from .connection import Connection
from .errors import ClusterError, job_failure
from .prover import LASTING_VERDICTS, Entry, Proof, failure, prove

REPORT_FORMAT = "acdlp-cluster 1"
NOT_RUN = "not run"
# c2smt's exit statuses. The first of these verdicts that some proof has gives the status of the whole list.
STATUSES = {"unsafe": 10, "error": 6, "refused": 6, "undecided": 5, "safe": 0}


def run_list(path: Path, report: Path, reruns_all: bool, connection: Connection) -> int:
    """Prints each verdict, and returns the exit status."""
    proofs = read_list(path)
    earlier = _read_report(report)
    lasting = {} if reruns_all else {name: kept for name in proofs if (kept := _lasting(earlier.get(name)))}
    # Until a proof has run, the report keeps its last result apart. So an interrupted run loses none.
    entries: dict[str, Entry] = {name: {"verdict": NOT_RUN, "earlier": lasting.get(name)} for name in proofs}
    _write_report(report, entries)
    try:
        _run_all(connection.client(), proofs, lasting, entries)
    finally:
        _write_report(report, entries)
    for name, entry in entries.items():
        print(_line(name, entry))
    counts = collections.Counter(entry["verdict"] for entry in entries.values())
    totals = ", ".join(f"{counts[verdict]} {verdict}" for verdict in reversed(STATUSES) if counts[verdict])
    print(f"{totals}; {sum(entry['skipped'] for entry in entries.values())} unchanged. The report is {report}")
    return next(status for verdict, status in STATUSES.items() if counts[verdict])


def read_list(path: Path) -> dict[str, Proof]:
    try:
        content = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        if unknown := sorted(content.keys() - {"common", "proofs"}):
            raise ValueError(f"it has the key `{unknown[0]}`, but only `common` and `[proofs]` are known")
        listed = content.get("proofs")
        if not isinstance(listed, dict) or not listed:
            raise ValueError("it has no entry under `[proofs]`")
        common, folder = _words("common", content.get("common", [])), path.absolute().parent
        return {name: Proof(common + _words(name, given), folder) for name, given in listed.items()}
    except (OSError, ValueError) as error:
        raise ClusterError(f"cannot read {path}: {error}") from error


def _words(key: str, given: object) -> list[str]:
    if isinstance(given, str):
        return shlex.split(given)
    if isinstance(given, list) and all(isinstance(word, str) for word in given):
        return given
    raise ValueError(f"`{key}` must be a string or a list of strings; a name with a dot needs quotes")


def _run_all(client: Client, proofs: dict[str, Proof], lasting: dict[str, Entry], entries: dict[str, Entry]) -> None:
    names = {}
    for name, proof in proofs.items():
        last = lasting.get(name, {})
        # What took longest starts first, so that the run does not end with one busy worker.
        job, priority = functools.partial(prove, proof, last.get("inputs")), round(last.get("seconds", 0))
        names[client.submit(job, pure=False, priority=priority)] = name
    # With `disable=None` the bar shows on a terminal only.
    with tqdm(total=len(names), unit="proof", leave=False, disable=None) as bar:
        counts: collections.Counter[str] = collections.Counter()
        for future in as_completed(names, loop=client.loop):
            name = names[future]
            cause = job_failure(future)
            entry = future.result() if cause is None else failure(proofs[name], cause)
            entries[name] = (entry or lasting[name]) | {"skipped": entry is None}
            counts[entries[name]["verdict"]] += 1
            bar.set_postfix(counts, refresh=False)
            bar.update()


def _line(name: str, entry: Entry) -> str:
    result = entry.get("result", {})
    line = f"{entry['verdict'].upper():10}{name}"
    if message := result.get("property") or result.get("reason"):
        place = f"{message['file']}:{message['line']}: " if message["file"] and message["line"] else ""
        line += f": {place}{message['message'].splitlines()[0]}"
    elif entry.get("error"):
        line += f": {entry['error'].splitlines()[0]}"
    elif result.get("vacuous"):
        line += ": vacuous, since the assumptions exclude every run"
    return line + (" (unchanged)" if entry["skipped"] else "")


def _lasting(entry: Any) -> Entry | None:
    """The result in an entry of the last report that holds for as long as its inputs do."""
    if isinstance(entry, dict) and entry.get("verdict") == NOT_RUN:
        entry = entry.get("earlier")
    return (
        entry if isinstance(entry, dict) and entry.get("verdict") in LASTING_VERDICTS and entry.get("inputs") else None
    )


def _read_report(path: Path) -> dict[str, Any]:
    """The entries of the last report. A file that is something else must not be replaced."""
    try:
        content = json.loads(path.read_bytes())
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise ClusterError(f"cannot read {path}: {error}") from error
    except ValueError:
        content = None
    is_report = isinstance(content, dict) and content.get("format") == REPORT_FORMAT
    if not is_report or not isinstance(content.get("proofs"), dict):
        raise ClusterError(f"{path} is not a report; remove it, or choose another file with --report")
    return content["proofs"]


def _write_report(path: Path, entries: dict[str, Entry]) -> None:
    """Replaces the file in one step, so that it is never half written."""
    draft = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        draft.write_text(json.dumps({"format": REPORT_FORMAT, "proofs": entries}, indent=2) + "\n")
        draft.replace(path)
    except OSError as error:
        raise ClusterError(f"cannot write {path}: {error.strerror}") from error
