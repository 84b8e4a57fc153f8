"""What a worker does with a c2smt proof."""

import json
import shutil
import subprocess
import sysconfig
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .inputs import Inputs, reading_arguments

# Any other verdict may be another on the next run, with more time or memory.
LASTING_VERDICTS = ("safe", "unsafe")

# One proof in the report.
Entry = dict[str, Any]


@dataclass(frozen=True)
class Proof:
    arguments: list[str]
    folder: Path


def prove(proof: Proof, earlier_inputs: str | None) -> Entry | None:
    """Runs a proof. It gives None instead if the hash of its inputs is still `earlier_inputs`."""
    c2smt = _c2smt()
    if earlier_inputs is not None:
        reading, inputs = _run(c2smt, proof, reading_arguments(proof.arguments))
        if reading.returncode == 0 and inputs == earlier_inputs:
            return None
    start = time.monotonic()
    flags = [flag for flag in ("--verify", "--json") if flag not in proof.arguments]
    process, inputs = _run(c2smt, proof, [*flags, *proof.arguments])
    try:
        result = json.loads(process.stdout)
    except ValueError:
        return failure(proof, process.stderr.strip() or f"c2smt ended with status {process.returncode}")
    if result["verdict"] == "safe" and process.returncode != 0:
        # The proof holds, but a file that its flags ask for could not be written.
        return failure(proof, process.stderr.strip())
    return {
        "verdict": result["verdict"],
        "arguments": proof.arguments,
        "inputs": inputs if result["verdict"] in LASTING_VERDICTS else None,
        "seconds": round(time.monotonic() - start, 3),
        "result": result,
    }


def failure(proof: Proof, cause: str) -> Entry:
    """The entry of a proof for which c2smt gave no report."""
    return {"verdict": "error", "arguments": proof.arguments, "error": cause}


def _c2smt() -> Path:
    """The one that was installed with this package, or else the one on the path."""
    found = shutil.which("c2smt", path=sysconfig.get_path("scripts")) or shutil.which("c2smt")
    if found is None:
        raise FileNotFoundError("the worker has no c2smt")
    return Path(found).resolve()


def _run(c2smt: Path, proof: Proof, arguments: list[str]) -> tuple[subprocess.CompletedProcess[str], str | None]:
    """Runs c2smt, and hashes the proof's inputs as that run saw them."""
    with tempfile.TemporaryDirectory() as scratch:
        inputs = Inputs(c2smt, proof.arguments, proof.folder, Path(scratch))
        process = subprocess.run(
            [c2smt, *arguments],
            cwd=proof.folder,
            env=inputs.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
        return process, inputs.digest()
