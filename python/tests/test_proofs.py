"""acdlp-cluster on lists of c2smt proofs."""

import json
import os
import pty
import subprocess
import sys
import termios

import pytest
from acdlp.cluster import proofs
from acdlp.cluster.command import main

BOUNDED = """#include <assert.h>
#include "limit.h"
unsigned nondet(void);
int main(void) { assert(nondet() % 10 < LIMIT); }
"""
LOOP = 'int nondet(void); int main(void) { int n = 0; while (nondet()) n++; __CPROVER_assert(n != 50, "n"); }\n'


@pytest.fixture
def project(tmp_path):
    for folder in ("near", "far"):
        (tmp_path / folder).mkdir()
    (tmp_path / "bounded.c").write_text(BOUNDED)
    (tmp_path / "loop.c").write_text(LOOP)
    (tmp_path / "far/limit.h").write_text('#include "ten.h"\n#define LIMIT TEN\n')
    (tmp_path / "far/ten.h").write_text("#ifndef TEN\n#define TEN 10\n#endif\n")
    return tmp_path


@pytest.fixture
def run(client, project):
    """Runs a list. It gives the exit status, and each proof's verdict with whether it was skipped."""

    def run(listed, *flags):
        (project / "proofs.toml").write_text(f'common = "-I near -I far"\n[proofs]\n{listed}')
        status = main(["--scheduler", client.scheduler.address, *flags, str(project / "proofs.toml")])
        entries = json.loads((project / "proofs.report.json").read_text())["proofs"]
        return status, {name: (entry["verdict"], entry.get("skipped")) for name, entry in entries.items()}

    return run


def test_each_verdict_is_reported_and_only_lasting_ones_are_skipped(run, capfd):
    listed = """good = "bounded.c"
        bad = ["bounded.c", "-DTEN=9"]
        open = "loop.c --unwind 3"
        missing = "nowhere.c"
        typo = "bounded.c --no-such-flag"
    """
    verdicts = {"good": "safe", "bad": "unsafe", "open": "undecided", "missing": "refused", "typo": "error"}
    assert run(listed) == (10, {name: (verdict, False) for name, verdict in verdicts.items()})
    assert "UNSAFE    bad: bounded.c:4: assertion" in capfd.readouterr().out
    assert run(listed) == (10, {name: (verdict, name in ("good", "bad")) for name, verdict in verdicts.items()})
    assert run('good = "bounded.c"\nopen = "loop.c --unwind 3"')[0] == 5
    assert run('good = "bounded.c"', "--rerun") == (0, {"good": ("safe", False)})


@pytest.mark.parametrize("flags", ["", "--32 --timeout 50 --trace"])
def test_a_change_to_a_nested_header_or_a_new_header_runs_the_proof_again(run, project, flags):
    listed = f'one = "bounded.c {flags}"'
    assert [run(listed)[1]["one"] for _ in range(2)] == [("safe", False), ("safe", True)]
    (project / "far/ten.h").write_text("#define TEN 9\n")
    assert run(listed)[1]["one"] == ("unsafe", False)
    (project / "near/limit.h").write_text("#define LIMIT 11\n")
    assert run(listed)[1]["one"] == ("safe", False)
    assert run(f'one = "bounded.c {flags} --bounds-check"')[1]["one"] == ("safe", False)


def test_a_change_to_the_preprocessed_file_of_a_task_runs_the_proof_again(run, project):
    (project / "task.yml").write_text("input_files: task.i\nproperties:\n- property_file: unreach-call.prp\n")
    source = "void reach_error(void); int main(void) { if (%d) reach_error(); }\n"
    (project / "task.i").write_text(source % 0)
    assert [run('one = "task.yml"')[1]["one"] for _ in range(2)] == [("safe", False), ("safe", True)]
    (project / "task.i").write_text(source % 1)
    assert run('one = "task.yml"')[1]["one"] == ("unsafe", False)


def test_a_change_to_a_preprocessed_file_of_a_build_runs_the_proof_again(run, project):
    entry = {"directory": str(project), "file": "generated.c", "arguments": ["cc", "-c", "generated.c"]}
    (project / "compile_commands.json").write_text(json.dumps([entry]))
    (project / "generated.c").symlink_to("generated.i")
    for holds, verdict in [(1, "safe"), (0, "unsafe")]:
        (project / "generated.i").write_text(f'int main(void) {{ __CPROVER_assert({holds}, "it"); }}\n')
        assert run('one = "compile_commands.json"')[1]["one"] == (verdict, False)


def test_a_change_to_the_script_of_a_solver_runs_the_proof_again(run, project):
    listed = 'one = ["bounded.c", "-DTEN=9", "--solver", "sh solver.sh"]'
    (project / "solver.sh").write_text("exec acdlp-smt\n")
    assert [run(listed)[1]["one"] for _ in range(2)] == [("unsafe", False), ("unsafe", True)]
    (project / "solver.sh").write_text("exit 1\n")
    assert run(listed)[1]["one"] == ("refused", False)


def test_an_interrupted_run_claims_nothing_and_keeps_earlier_results(run, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    run('one = "bounded.c"')
    with monkeypatch.context() as patch:
        patch.setattr(proofs, "_run_all", interrupt)
        assert run('one = "bounded.c"') == (130, {"one": ("not run", None)})
    assert run('one = "bounded.c"') == (0, {"one": ("safe", True)})


def test_a_terminal_shows_a_progress_bar(client, project):
    (project / "list.toml").write_text('[proofs]\na = "bounded.c -I far"\nb = "bounded.c -I far --32"')
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command = [sys.executable, "-m", "acdlp.cluster", "--scheduler", client.scheduler.address, "list.toml"]
    printed = subprocess.run(
        command, cwd=project, stdout=subprocess.PIPE, stderr=terminal, text=True, check=True
    ).stdout
    os.close(terminal)
    assert b"0/2" in os.read(screen, 4096)
    os.close(screen)
    assert printed == "SAFE      a\nSAFE      b\n2 safe; 0 unchanged. The report is list.report.json\n"


@pytest.mark.parametrize(
    "text", ["", "[proofs", "[proofs]\na = 3", "[proofs]\na = '\"'", "comon = ''\n[proofs]\na = ''"]
)
def test_a_bad_list_is_refused(project, capfd, text):
    (project / "list.toml").write_text(text)
    assert main([str(project / "list.toml")]) == 1
    assert "cannot read" in capfd.readouterr().err


def test_a_file_that_is_no_report_is_not_replaced(project, capfd):
    (project / "list.toml").write_text('[proofs]\na = "bounded.c"')
    assert main(["--report", str(project / "bounded.c"), str(project / "list.toml")]) == 1
    assert "is not a report" in capfd.readouterr().err
    assert (project / "bounded.c").read_text() == BOUNDED
