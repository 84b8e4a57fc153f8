"""acdlp-cluster on queries: the tree, a worker's solver, and the whole program."""

import gzip
import itertools
import json
import os
import random
import signal
import subprocess
import sys
import time

import psutil
import pytest
from acdlp import Z3Exception, _native
from acdlp.cluster import search, worker
from acdlp.cluster.command import main
from acdlp.cluster.tree import ROOT, Tree

PROGRAM = [sys.executable, "-m", "acdlp.cluster"]


def factoring(number, bits):
    """Asks for two factors of so many bits."""
    product = f"(bvmul ((_ zero_extend {bits}) x) ((_ zero_extend {bits}) y))"
    return f"""(declare-const x (_ BitVec {bits})) (declare-const y (_ BitVec {bits}))
        (assert (= {product} (_ bv{number} {2 * bits}))) (assert (bvult (_ bv1 {bits}) x)) (assert (bvule x y))"""


def pigeons(count, holes):
    """Puts each pigeon in a hole of its own, through a function that no simplification sees through."""
    seats = [f"(seat p{index})" for index in range(count)]
    lines = ["(declare-fun seat ((_ BitVec 4)) (_ BitVec 4))"]
    lines += [f"(declare-const p{index} (_ BitVec 4))" for index in range(count)]
    lines += [f"(assert (bvult {seat} (_ bv{holes} 4)))" for seat in seats]
    lines += [f"(assert (not (= {a} {b})))" for a, b in itertools.combinations(seats, 2)]
    return "\n".join(lines)


PRIME = factoring(2**28 - 57, 15)
COMPOSITE = factoring(38917 * 57349, 16)
FACTORS = f"((x #b{38917:016b}) (y #b{57349:016b}))"
HOPELESS = factoring(62572945766673345636184134293 * 77385179166226086393904054693, 96) + "(check-sat)"


@pytest.fixture
def run(client, tmp_path, capfd):
    """Runs a script on the shared cluster. It gives the exit status, the words of the output, and the trace."""

    def run(script, *flags):
        query, trace = tmp_path / "query.smt2", tmp_path / "trace.jsonl"
        query.write_bytes(script.encode() if isinstance(script, str) else script)
        status = main(
            ["--scheduler", client.scheduler.address, "--budget", "0.002", "--trace", str(trace), *flags, str(query)]
        )
        return status, capfd.readouterr().out.split(), [json.loads(line) for line in trace.read_text().splitlines()]

    return run


def address_of(script, tmp_path):
    """That of the script's last hard check."""
    (tmp_path / "probe.smt2").write_text(script)
    asked = []
    _native.run_script(
        str(tmp_path / "probe.smt2"), 0, None, None, 0.001, lambda _, at, __: asked.append(at) or ("timeout", "", [])
    )
    return asked[-1]


def test_the_leaves_cover_exactly_what_is_not_refuted():
    names = "abcdef"
    points = [set(zip(names, values)) for values in itertools.product((False, True), repeat=len(names))]
    for seed in range(200):
        rng, tree, conflicts = random.Random(seed), Tree(), []
        while tree.leaves:
            cube = rng.choice(sorted(tree.leaves))
            free = sorted(set(names) - dict(cube).keys())
            if free and rng.random() < 0.6:
                tree.split(cube, rng.sample(free, min(len(free), rng.randint(1, 2))))
            else:
                conflicts.append({literal for literal in cube if rng.random() < 0.8})
                tree.refute(conflicts[-1], [len(conflicts)])
            for point in points:
                covering = sum(point.issuperset(leaf) for leaf in tree.leaves)
                assert covering == 1 or (covering == 0 and any(conflict <= point for conflict in conflicts))
        assert tree.core == set(range(1, len(conflicts) + 1))


def test_a_refutation_closes_other_cubes_that_hold_its_literals():
    tree = Tree()
    tree.split(ROOT, ["p", "q"])
    tree.refute([("q", True)], [])
    assert tree.leaves == {(("p", False), ("q", False)), (("p", True), ("q", False))}


def test_decisions_are_terms_that_another_solver_reads(tmp_path):
    address = address_of(HOPELESS, tmp_path)
    first, second = (_native.CubeSolver(HOPELESS.encode(), address, 0, None) for _ in range(2))
    decisions, deadline = [], time.monotonic() + 60
    while not decisions and time.monotonic() < deadline:
        assert first.solve([], 0.3) == "timeout"
        decisions = first.decisions(3)
    assert len(set(decisions)) == 3
    assert second.solve([("(= x y)", False), (decisions[0], True), (decisions[0], False)], 60) == "unsat"
    assert second.core() == ([], [1, 2])
    with pytest.raises(Z3Exception, match="one formula"):
        second.solve([("x", True)], 1)


def test_a_worker_refuses_a_script_that_it_reads_differently(tmp_path):
    with pytest.raises(Z3Exception, match="other formulas"):
        _native.CubeSolver(HOPELESS.replace("bvule", "bvuge").encode(), address_of(HOPELESS, tmp_path), 0, None)


def test_values_that_are_no_model_give_unknown(tmp_path, capfd):
    (tmp_path / "query.smt2").write_text(HOPELESS)
    for values in ["(_ bv3 96) (_ bv5 96)", "(_ bv3 96)", "true true"]:
        _native.run_script(str(tmp_path / "query.smt2"), 0, None, None, 0.001, lambda *_, v=values: ("sat", v, []))
        assert capfd.readouterr().out == "unknown\n"


def test_an_unsatisfiable_query_is_split_again_and_again(run):
    status, words, trace = run(PRIME + "(check-sat)", "--cubes", "24")
    assert (status, words) == (0, ["unsat"])
    assert max(line["literals"] for line in trace) > search.MAX_SPLIT_FORMULAS
    # Each of the two workers has read the script once.
    assert sum(line["reading"] > 0 for line in trace) <= 2


def test_a_model_comes_back_from_a_compressed_script(run):
    status, words, trace = run(gzip.compress(f"{COMPOSITE} (check-sat) (get-value (x y))".encode()))
    assert (status, words) == (0, ["sat", *FACTORS.split()])
    assert trace[-1]["answer"] == "sat"


def test_a_script_with_scopes_cores_and_errors_prints_what_the_solver_would(run):
    script = f"""(set-option :produce-unsat-cores true) (declare-const idle Bool) (declare-const tight Bool)
        (push 1) (declare-const x Bool) (assert x) (check-sat) (get-value (x)) (pop 1) (get-value (x))
        (push 1) {pigeons(9, 9)} (assert (! idle :named spare))
        {" ".join(f"(assert (=> tight (not (= (seat p{index}) #x8))))" for index in range(9))}
        (check-sat-assuming (tight)) (get-unsat-assumptions) (get-unsat-core) (check-sat) (get-value (tight)) (pop 1)
        {PRIME} (check-sat) (exit) (check-sat)"""
    alone = subprocess.run(["acdlp-smt"], input=script, capture_output=True, text=True, check=False)
    status, words, trace = run(script, "--cubes", "4")
    assert (status, words) == (alone.returncode, alone.stdout.split())
    assert status == 1 and "(tight)" in words
    assert {2, 4} <= {line["check"] for line in trace if line["literals"] > 0}


def test_a_timeout_gives_unknown_and_frees_the_workers(run, client):
    _, words, _ = run(HOPELESS + "(get-info :reason-unknown)", "--timeout", "1")
    assert words == ["unknown", "(:reason-unknown", "timeout)"]
    plugins = client.run(lambda dask_worker: [name for name in dask_worker.plugins if "acdlp" in name])
    assert list(plugins.values()) == [[], []]


@pytest.mark.parametrize("trouble", ["memout", "raises"])
def test_one_cube_without_an_answer_makes_the_check_unknown(run, monkeypatch, trouble):
    def solve(check, cube, budget, decisions):
        if not cube:
            return worker.Outcome("timeout", decisions=["p", "q"])
        if not all(value for _, value in cube):
            return worker.Outcome("unsat", literals=[0, 1])
        if trouble == "raises":
            raise RuntimeError("planted")
        return worker.Outcome(trouble)

    monkeypatch.setattr(worker, "solve", solve)
    _, words, trace = run(HOPELESS, "--cubes", "4")
    assert words == ["unknown"]
    assert [line["answer"] for line in trace].count("unsat") == 3


@pytest.mark.parametrize(("script", "reply"), [(PRIME, "unsat"), (COMPOSITE, "sat")], ids=["unsat", "sat"])
def test_a_worker_that_is_killed_in_a_cube_loses_nothing(run, client, monkeypatch, tmp_path, script, reply):
    real_solve, victim = worker.solve, tmp_path / "victim"

    def solve(check, cube, budget, decisions):
        """Kills its worker once: with the only model in hand, or else with a cube refuted and not yet reported."""
        outcome = real_solve(check, cube, budget, decisions)
        if outcome.answer == reply and not victim.exists():
            victim.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return outcome

    monkeypatch.setattr(worker, "solve", solve)
    _, words, _ = run(script + "(check-sat)", "--cubes", "4")
    assert words == [reply]
    client.wait_for_workers(2)
    assert int(victim.read_text()) not in client.run(os.getpid).values()


def test_local_workers_listen_on_loopback_only_and_end_with_ctrl_c(tmp_path):
    query, trace = tmp_path / "query.smt2", tmp_path / "trace.jsonl"
    query.write_text(HOPELESS)
    command = [*PROGRAM, "--workers", "2", "--budget", "0.1", "--trace", trace, query]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as program:
        try:
            while not (trace.exists() and trace.read_text()) and program.poll() is None:
                time.sleep(0.05)
            family = [psutil.Process(program.pid), *psutil.Process(program.pid).children(recursive=True)]
            sockets = [socket for process in family for socket in process.net_connections()]
        finally:
            program.send_signal(signal.SIGINT)
        assert program.communicate(timeout=60) == ("", "")
    assert program.returncode == 130
    assert {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    _, alive = psutil.wait_procs(family[1:], timeout=2)
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []


def test_an_easy_script_on_the_standard_input_is_answered():
    answered = subprocess.run([*PROGRAM, "-"], input="(check-sat)", capture_output=True, text=True, check=True)
    assert (answered.stdout, answered.stderr) == ("sat\n", "")


def test_bad_input_is_named(tmp_path, capfd):
    query = tmp_path / "query.smt2"
    assert main([str(query)]) == 1
    assert f"cannot read {query}" in capfd.readouterr().err
    query.write_text("(check-sat)")
    assert main(["--trace", str(query), str(query)]) == 1
    assert query.read_text() == "(check-sat)"
    for flags in (["--workers", "0"], ["--budget", "nan"], ["--rerun"]):
        with pytest.raises(SystemExit, match="2"):
            main([*flags, str(query)])
