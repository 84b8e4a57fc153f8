"""The build backend: maturin's, with the native programs added to each wheel.

maturin builds either a module or programs. Programs that were entry points of the module would start an interpreter for
every query, so they are built by cargo, under the same profile, and go into the wheel's folder of scripts.
"""

import base64
import hashlib
import itertools
import json
import subprocess
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin
from maturin import (  # noqa: F401
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

# Each package has a program of its own name.
PACKAGES = ["acdlp-smt", "c2smt", "acdlp-check"]
EXECUTABLE_FILE = 0o100755

Settings = Mapping[str, Any] | None


def build_wheel(wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None) -> str:
    name = maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
    add_programs(Path(wheel_directory, name), build_programs(config_settings))
    return name


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    name = maturin.build_editable(wheel_directory, config_settings, metadata_directory)
    add_programs(Path(wheel_directory, name), build_programs(config_settings))
    return name


def build_programs(settings: Settings) -> list[Path]:
    """Builds the programs for the profile and the target that maturin was given."""
    words = [part for word in maturin.get_maturin_pep517_args(settings) for part in word.split("=", 1)]
    chosen = {"--profile": "release"}
    chosen.update((flag, value) for flag, value in itertools.pairwise(words) if flag in ("--profile", "--target"))
    command = ["cargo", "build", "--locked", "--bins", "--message-format=json-render-diagnostics"]
    command += [f"{flag}={value}" for flag, value in chosen.items()]
    # With the module's package, the solver has the features that maturin has just built it with.
    command += [f"--package={package}" for package in [*PACKAGES, "acdlp-python"]]
    messages = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    built = [Path(path) for message in messages if (path := json.loads(message).get("executable"))]
    return [path for path in built if path.stem in PACKAGES]


def add_programs(wheel: Path, programs: list[Path]) -> None:
    """Rewrites the wheel with `programs` in it, and in its record of files."""
    with zipfile.ZipFile(wheel) as archive:
        files = [(entry, archive.read(entry)) for entry in archive.infolist()]
    record_entry, record = next(file for file in files if file[0].filename.endswith(".dist-info/RECORD"))
    files.remove((record_entry, record))
    scripts = record_entry.filename.replace(".dist-info/RECORD", ".data/scripts")
    for program in programs:
        entry, content = zipfile.ZipInfo(f"{scripts}/{program.name}"), program.read_bytes()
        entry.external_attr = EXECUTABLE_FILE << 16
        files.append((entry, content))
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        record += f"{entry.filename},sha256={digest},{len(content)}\n".encode()
    with zipfile.ZipFile(wheel, "w") as archive:
        for entry, content in [*files, (record_entry, record)]:
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
