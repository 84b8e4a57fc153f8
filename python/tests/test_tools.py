"""The build backend, and the simulation of a cluster."""

import os
import runpy
import subprocess
import sys
import zipfile
from pathlib import Path

PYTHON = Path(__file__).parent.parent


def test_pip_installs_the_programs_that_are_added_to_a_wheel(tmp_path):
    wheel, program = tmp_path / "sample-1-py3-none-any.whl", tmp_path / "greet"
    program.write_text("#!/bin/sh\necho hello\n")
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("sample-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: sample\nVersion: 1\n")
        archive.writestr("sample-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        archive.writestr("sample-1.dist-info/RECORD", "sample-1.dist-info/RECORD,,\n")
    runpy.run_path(str(PYTHON / "backend/with_programs.py"))["add_programs"](wheel, [program])
    install = [sys.executable, "-m", "pip", "install", "--no-index", "--prefix", tmp_path / "prefix", wheel]
    subprocess.run(install, check=True, capture_output=True, env=os.environ | {"PIP_DISABLE_PIP_VERSION_CHECK": "1"})
    assert subprocess.check_output([tmp_path / "prefix/bin/greet"], text=True) == "hello\n"


def test_the_simulation_waits_for_parents_and_for_workers():
    simulate = runpy.run_path(str(PYTHON / "benchmarks/simulate_cluster.py"))["simulate"]
    runs = [{"run": 0, "parent": None, "seconds": 1, "reading": 0.5, "answer": "timeout"}]
    runs += [{"run": number, "parent": 0, "seconds": number, "reading": 0, "answer": "unsat"} for number in (1, 2, 3)]
    assert [simulate(runs, workers) for workers in (1, 2, 16)] == [7.5, 5.5, 4.5]
    runs[2]["answer"] = "sat"
    assert simulate(runs, 16) == 3.5
