"""A hash of all that a c2smt proof depends on, so that a rerun can skip it.

The sources count as the preprocessor gives them. That covers every header, and also a new one that hides an old one
along the include path. To see that text, c2smt gets a `CC` that runs the real compiler and keeps a copy of its output.
"""

import functools
import hashlib
import json
import os
import re
import shlex
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

# c2smt's own choices, in its order.
COMPILERS = ("cc", "gcc", "clang")

COPYING_COMPILER = """\
set -f
$ACDLP_CC "$@" >"$ACDLP_COPY.part"
status=$?
tee -a "$ACDLP_COPY" <"$ACDLP_COPY.part" || exit
exit $status
"""

# The flags that c2smt takes only with --verify: those that stand alone, and those with a value.
VERIFYING_SWITCHES = {"--verify", "--all-properties", "--certify", "--trace", "--full-trace", "--coverage"}
VERIFYING_OPTIONS = {"--solver", "--timeout", "--lcov", "--sarif", "--harness", "--obligations"}


def reading_arguments(arguments: Sequence[str]) -> list[str]:
    """Arguments with which c2smt reads the same program, and then stops."""
    kept, words = ["--show-loops"], iter(arguments)
    for word in words:
        if word in VERIFYING_OPTIONS:
            next(words, None)
        elif word not in VERIFYING_SWITCHES and word.partition("=")[0] not in VERIFYING_OPTIONS:
            kept.append(word)
    return kept


class Inputs:
    """Watches one run of c2smt. Make it just before the run, and give the run its `environment`."""

    def __init__(self, c2smt: Path, arguments: Sequence[str], folder: Path, scratch: Path) -> None:
        self._scratch = scratch
        self._copy = scratch / "preprocessed"
        self._copy.write_bytes(b"")
        programs = [_program_digest(program) for program in (c2smt, *_solvers(c2smt, arguments, folder))]
        files = [_file_digest(path) for path in _unpreprocessed_files(arguments, folder)]
        self._known_before = json.dumps([list(arguments), programs, files])
        self.environment = dict(os.environ)
        compiler = os.environ.get("CC", "").strip() or next(filter(shutil.which, COMPILERS), None)
        # c2smt splits CC at white space.
        self._is_watching = len(str(scratch).split()) == 1 and compiler is not None
        if self._is_watching:
            (scratch / "cc").write_text(COPYING_COMPILER)
            self.environment.update(
                CC=f"/bin/sh {scratch}/cc", ACDLP_CC=str(compiler), ACDLP_COPY=str(self._copy), TMPDIR=str(scratch)
            )

    def digest(self) -> str | None:
        """After the run. It is None if the inputs are not known."""
        if not self._is_watching:
            return None
        # Line markers name c2smt's temporary folders, which differ from run to run.
        temporary = re.escape(os.fsencode(self._scratch)) + rb"/\.tmp\w+"
        text = re.sub(temporary, b"", self._copy.read_bytes())
        return hashlib.sha256(self._known_before.encode() + text).hexdigest()


def _solvers(c2smt: Path, arguments: Sequence[str], folder: Path) -> Iterator[Path]:
    """Each program that c2smt may take for its solver, and each file or program that its command names."""
    names = [str(c2smt.with_name("acdlp-smt")), "acdlp-smt"]
    for before, word in zip(["", *arguments], arguments):
        if before == "--solver" or word.startswith("--solver="):
            names += shlex.split(word.removeprefix("--solver="))
    for name in names:
        if os.path.isfile(folder / name):
            yield folder / name
        if os.sep not in name and (found := shutil.which(name)):
            yield Path(found)


def _unpreprocessed_files(arguments: Sequence[str], folder: Path) -> Iterator[Path]:
    """The files that c2smt may read by itself: preprocessed C, SV-COMP tasks, and what a task or a build names."""
    for path in (folder / word for word in arguments):
        if path.suffix == ".json" and os.path.isfile(path):
            yield from (source for source in _files_of_build(path) if source.suffix == ".i" and source.is_file())
        elif path.suffix in (".i", ".yml", ".yaml") and os.path.isfile(path):
            yield path
            if path.suffix != ".i":
                yield from _files_of_task(path)


def _files_of_build(database: Path) -> list[Path]:
    """The sources in a `compile_commands.json`, past any links. c2smt reports a file that is not one."""
    try:
        entries = json.loads(database.read_bytes())
        return [(database.parent / entry["directory"] / entry["file"]).resolve() for entry in entries]
    except (ValueError, KeyError, TypeError):
        return []


def _files_of_task(task: Path) -> list[Path]:
    import yaml  # Dask depends on it.

    try:
        content = yaml.safe_load(task.read_bytes())
        sources = content["input_files"]
        names = [sources] if isinstance(sources, str) else list(sources)
        names += [entry["property_file"] for entry in content["properties"] if "property_file" in entry]
        return [task.parent / name for name in names if (task.parent / name).is_file()]
    except (yaml.YAMLError, KeyError, TypeError) as error:
        raise ValueError(f"{task.name} is not an SV-COMP task: {error}") from error


def _file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _program_digest(path: Path) -> str:
    status = path.stat()
    return _digest_of_version(path, status.st_ctime_ns, status.st_size)


@functools.cache
def _digest_of_version(path: Path, _changed_at: int, _size: int) -> str:
    """A program is large, and the same for each proof."""
    return _file_digest(path)
